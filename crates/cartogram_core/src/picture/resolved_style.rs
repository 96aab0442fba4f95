//! A style, resolved against the data: all that is the same in every frame.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::cards::Cards;
use super::color::{FillScheme, SchemeBuilder};
use super::lines::line_kinds;
use super::map::layers::{self, LayerLines, LayerPoints};
use super::map::{Label, LabelAnchor, MapTexture, cells, inset_names};
use super::text::{DatePrecision, Names, source_line};
use super::{Face, Language, MapGeometry, ThemeColors, Typesetter};
use crate::base::slicing::{end_the_slice, pause};
use crate::base::{Diagnostic, DiagnosticKind, Result, Setting, some_of};
use crate::dataset::{Dataset, Series};
use crate::input::Source;
use crate::show::{Film, Grid, Storyboard, Style};
use crate::solver::Frame;

/// The most glyphs of one face that are drawn beforehand: all of an alphabet, but not of Chinese.
const GLYPHS_DRAWN_AHEAD: usize = 300;

/// The regions' labels keep away from so many of the largest places. More would leave them nowhere.
const MOST_AVOIDED: usize = 40;

/// How one statistic of a show is drawn.
pub(super) struct StatisticStyle {
    pub dataset: Dataset,
    pub scheme: FillScheme,
    pub precision: DatePrecision,
    pub title: String,
    /// Whether it counts whole things, of which there are no fractions to show.
    pub is_whole: bool,
}

impl StatisticStyle {
    /// A value between two dates is rounded if it counts whole things.
    pub fn shown(&self, value: f64) -> f64 {
        if self.is_whole { value.round() } else { value }
    }
}

/// A PNG file, and its width over its height.
pub(super) struct Logo {
    pub bytes: Arc<[u8]>,
    pub aspect: f32,
}

/// Everything needed to compose any frame of a show.
pub struct ResolvedStyle {
    /// What it was made from.
    pub style: Style,
    /// The story that it was made for.
    pub storyboard: Storyboard,
    /// The map.
    pub geometry: Arc<MapGeometry>,
    /// The colours.
    pub colors: ThemeColors,
    /// The fonts.
    pub fonts: Arc<Typesetter>,
    /// The way of writing.
    pub language: Language,
    /// What is drawn in place of the fills, if anything is.
    pub texture: Option<Arc<MapTexture>>,
    /// What a curator has to say of each region.
    pub cards: Cards,
    /// What could not be drawn as asked.
    pub diagnostics: Vec<Diagnostic>,
    pub(super) names: Names,
    pub(super) labels: Vec<Label>,
    /// One for each territory. They are the geometry's, unless they make room for places.
    pub(super) label_anchors: Arc<[LabelAnchor]>,
    /// How large each region is over the series.
    pub(super) region_sizes: Vec<f64>,
    /// For each of the geometry's contacts, whether it is ever drawn as each kind of line.
    pub(super) line_kinds: Vec<[bool; 3]>,
    pub(super) statistics: Vec<StatisticStyle>,
    pub(super) layer_lines: Vec<LayerLines>,
    pub(super) layer_points: Vec<LayerPoints>,
    pub(crate) subtitle: String,
    pub(crate) source: String,
    pub(super) logo: Option<Logo>,
    pub(super) has_second_map: bool,
    /// One for each of the geometry's insets.
    pub(super) inset_names: Vec<String>,
    /// Every character of the page, apart from the regions' names.
    page_characters: BTreeSet<char>,
}

impl ResolvedStyle {
    /// `frame` is any of the storyboard's. The fonts of an `earlier` style are used again if they are the same.
    pub async fn new(
        style: &Style,
        storyboard: &Storyboard,
        frame: &Frame,
        geometry: Arc<MapGeometry>,
        earlier: Option<&Self>,
    ) -> Result<Self> {
        style.validate()?;
        let dataset = storyboard.dataset(0);
        let colors = ThemeColors::of(style);
        let language = Language::of(style)?;
        let names = Names::new(style, dataset, &language)?;
        end_the_slice().await;
        let statistics = statistic_styles(&SchemeBuilder {
            statistics: storyboard.statistics().map(|(_, dataset)| dataset).collect(),
            groups: names.groups.of_region.as_ref(),
            style,
            colors: &colors,
            language: &language,
            geometry: &geometry,
            tolerance: frame.model.settings.tolerance,
        })
        .await?;
        pause().await;
        let (layer_lines, layer_points) = layers_of(style, dataset, &geometry, &colors)?;
        let usual_subtitle = language.word("Each region’s area shows its value");
        let own_subtitle = style.subtitle.as_deref().map(|text| language.translated(text));
        let subtitle = own_subtitle.unwrap_or(usual_subtitle).to_owned();
        let source = source_line(
            style,
            dataset,
            geometry.arrangement(),
            &language,
            cells::side_of_a_cell(dataset),
        );
        let texts = [&subtitle, &source].into_iter();
        let texts = texts.chain(layer_points.iter().flat_map(|layer| &layer.labels));
        let texts = texts.map(String::as_str).chain(storyboard.texts());
        let page_characters = characters_of(texts, &statistics, &language);

        let characters = page_characters.iter().copied().chain(names.characters()).collect();
        let fonts = match earlier {
            Some(earlier) if earlier.has_the_fonts_for(style, &characters) => earlier.fonts.clone(),
            _ => Arc::new(Typesetter::new(style, &language, &characters)?),
        };
        pause().await;
        let notes =
            [language.missing_words(style), names.missing(style), missing(&fonts, &characters)];
        let region_sizes = region_sizes(dataset);
        let label_anchors = match layer_points.last().filter(|_| style.places > 0) {
            Some(places) => {
                geometry
                    .anchors_away_from(
                        &places.points[..places.points.len().min(MOST_AVOIDED)],
                        frame,
                    )
                    .await
            }
            None => geometry.label_anchors.clone(),
        };
        let labels =
            Label::all(style, &names, &layer_points, dataset, &region_sizes, &fonts).await?;
        Ok(Self {
            label_anchors,
            labels,
            line_kinds: line_kinds(&geometry, dataset.series(), names.groups.of_region.as_ref()),
            region_sizes,
            inset_names: inset_names(dataset, &names, &geometry),
            logo: style.logo.as_ref().map(Logo::read).transpose()?,
            texture: texture_of(style, dataset, &geometry, earlier)?,
            cards: Cards::new(style, dataset, &language)?,
            has_second_map: storyboard.beside.is_some(),
            style: style.clone(),
            diagnostics: notes.into_iter().flatten().collect(),
            subtitle,
            source,
            storyboard: storyboard.clone(),
            page_characters,
            geometry,
            colors,
            fonts,
            language,
            names,
            statistics,
            layer_lines,
            layer_points,
        })
    }

    /// Every character that it may have to draw.
    pub(crate) fn characters(&self) -> BTreeSet<char> {
        self.page_characters.iter().copied().chain(self.names.characters()).collect()
    }

    /// The language chooses among the system's fonts.
    fn has_the_fonts_for(&self, style: &Style, characters: &BTreeSet<char>) -> bool {
        let own = &self.style;
        own.font == style.font
            && own.bold_font == style.bold_font
            && own.title_font == style.title_font
            && own.fallback_fonts == style.fallback_fonts
            && own.language == style.language
            && self.fonts.missing(characters).is_empty()
    }

    /// Draws the glyphs that are likely to be needed, so that no frame has to wait for many.
    pub async fn draw_glyphs(&self) {
        let titles = self.statistics.iter().flat_map(|statistic| statistic.title.chars()).collect();
        self.draw_ahead(&self.page_characters, Face::Regular).await;
        self.draw_ahead(&self.page_characters, Face::Bold).await;
        self.draw_ahead(&self.names.characters().into_iter().collect(), Face::Bold).await;
        self.draw_ahead(&titles, Face::Title).await;
    }

    async fn draw_ahead(&self, characters: &BTreeSet<char>, face: Face) {
        let text: String = characters.iter().take(GLYPHS_DRAWN_AHEAD).collect();
        for placed in &self.fonts.line(&text, face).glyphs {
            pause().await;
            self.fonts.atlas().tile(&placed.glyph);
        }
    }

    /// The statistic that a series is, or else the first.
    pub(super) fn statistic(&self, series: &Series) -> &StatisticStyle {
        let found = self
            .statistics
            .iter()
            .find(|statistic| std::ptr::eq(statistic.dataset.series(), series));
        found.unwrap_or(&self.statistics[0])
    }

    /// Each region's group at a step of any series. It is empty if there are no groups.
    pub(super) fn groups_at(&self, series: &Series, step: usize) -> &[u32] {
        let groups = self.names.groups.of_region.as_ref();
        groups.map_or(&[], |groups| groups.row_like(self.dataset().series(), series, step))
    }

    /// The show's own statistic.
    pub fn dataset(&self) -> &Dataset {
        &self.statistics[0].dataset
    }

    /// The heading over a series.
    pub fn title(&self, series: &Series) -> &str {
        &self.statistic(series).title
    }

    /// The name that a region is shown under.
    pub fn name(&self, region: usize) -> &str {
        &self.names.full[region]
    }

    /// The date at a time of a series.
    pub fn date(&self, series: &Series, time: f64) -> String {
        let statistic = self.statistic(series);
        let has_its_dates = series.labels() == statistic.dataset.series().labels();
        let precision = if has_its_dates { statistic.precision } else { DatePrecision::of(series) };
        self.language.date(series, precision, time)
    }

    /// The logo's PNG file.
    pub fn logo(&self) -> Option<&Arc<[u8]>> {
        self.logo.as_ref().map(|logo| &logo.bytes)
    }
}

/// The grid, the places and the user's layers.
fn layers_of(
    style: &Style,
    dataset: &Dataset,
    geometry: &MapGeometry,
    colors: &ThemeColors,
) -> Result<(Vec<LayerLines>, Vec<LayerPoints>)> {
    let mut all_lines = match style.grid {
        Grid::None => Vec::new(),
        Grid::Cells => vec![cells::cell_lines(dataset, geometry, colors)],
        grid => vec![layers::grid(grid, dataset, geometry, colors)],
    };
    let mut all_points = Vec::new();
    for layer in &style.layers {
        let (lines, points) = layers::read(layer, dataset, geometry, colors)?;
        all_lines.push(lines);
        all_points.push(points);
    }
    if style.places > 0 {
        all_points.push(cells::largest_places(style.places as usize, dataset, geometry, colors)?);
    }
    Ok((all_lines, all_points))
}

/// They are summed over the start, the middle and the end of the series, and are never zero.
fn region_sizes(dataset: &Dataset) -> Vec<f64> {
    let series = dataset.series();
    let times = [0.0, 0.5, 1.0].map(|share| share * series.end());
    let size = |region: usize| times.map(|time| series.weight(time, region)).iter().sum::<f64>();
    (0..dataset.regions().len()).map(|region| size(region).max(f64::MIN_POSITIVE)).collect()
}

/// That of an `earlier` style serves again, if it is of the same file on the same map.
fn texture_of(
    style: &Style,
    dataset: &Dataset,
    geometry: &Arc<MapGeometry>,
    earlier: Option<&ResolvedStyle>,
) -> Result<Option<Arc<MapTexture>>> {
    let Some(file) = &style.texture else { return Ok(None) };
    match earlier
        .filter(|old| old.style.texture == style.texture && Arc::ptr_eq(&old.geometry, geometry))
    {
        Some(earlier) => Ok(earlier.texture.clone()),
        None => Ok(Some(MapTexture::read(file, dataset)?.into())),
    }
}

async fn statistic_styles(builder: &SchemeBuilder<'_>) -> Result<Vec<StatisticStyle>> {
    let mut styles = Vec::new();
    for &dataset in &builder.statistics {
        styles.push(StatisticStyle {
            dataset: dataset.clone(),
            scheme: builder.build(dataset).await?,
            precision: DatePrecision::of(dataset.series()),
            is_whole: builder.style.factor == 1.0 && dataset.series().is_whole(),
            title: match &builder.style.title {
                Some(title) => builder.language.translated(title).to_owned(),
                None => builder.language.title_of(dataset),
            },
        });
    }
    Ok(styles)
}

/// Those of some `texts`, and of all that the statistics and the language may put on the page.
fn characters_of<'a>(
    texts: impl Iterator<Item = &'a str>,
    statistics: &[StatisticStyle],
    language: &Language,
) -> BTreeSet<char> {
    let mut text: String = texts.collect();
    text.extend(language.words());
    for StatisticStyle { dataset, scheme, precision, title, .. } in statistics {
        text.extend([title, dataset.series().name(), &language.sample(*precision)]);
        text.extend(scheme.swatches.iter().map(|swatch| swatch.meaning.as_str()));
        text.extend(scheme.scale.iter().map(|scale| scale.title.as_str()));
        if *precision == DatePrecision::Spelled {
            text.extend(dataset.series().labels().iter().map(String::as_str));
        }
    }
    text.chars().collect()
}

fn missing(fonts: &Typesetter, characters: &BTreeSet<char>) -> Option<Diagnostic> {
    let missing = fonts.missing(characters);
    if missing.is_empty() {
        return None;
    }
    let named = some_of(missing.iter().map(|&c| format!("{c} (U+{:04X})", u32::from(c))));
    let message = message![
        format!("no font has {named}. Install one that does, or give "),
        Setting::FallbackFonts.set_to("FILE")
    ];
    Some(Diagnostic::new(DiagnosticKind::LeftOut, message))
}

impl Logo {
    /// Where a PNG file has its width and its height.
    const WIDTH_AT: usize = 16;
    const HEIGHT_AT: usize = 20;

    fn read(file: &Source) -> Result<Self> {
        let bytes = file.bytes()?;
        let side_at = |offset: usize| {
            let side = u32::from_be_bytes(*bytes.get(offset..)?.first_chunk()?);
            (1..=*Film::SIDES.end()).contains(&side).then_some(side as f32)
        };
        match (side_at(Self::WIDTH_AT), side_at(Self::HEIGHT_AT)) {
            (Some(width), Some(height)) if bytes.starts_with(b"\x89PNG") => {
                Ok(Self { aspect: width / height, bytes })
            }
            _ => Err(file.refusal(
                "the logo is not a PNG picture of at most 8192 pixels a side",
                "Save it as one.",
            )),
        }
    }
}
