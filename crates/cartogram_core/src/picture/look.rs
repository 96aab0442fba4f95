//! A style, resolved against the data: all that is the same in every frame.

use std::path::Path;
use std::sync::Arc;

use super::borders::SEA;
use super::labels::{self, Label};
use super::language::Dating;
use super::layers::{self, Places, Strokes};
use super::names::Names;
use super::paint::{Paint, Painter};
use super::{Artwork, Colors, Face, Language, Rider, Typesetter};
use crate::bundled::credit;
use crate::dataset::Dataset;
use crate::error::{Result, some_of};
use crate::frames::Frame;
use crate::model::{Rgba, Source, Style};
use crate::series::Series;
use crate::show::Plot;
use crate::solve::Subject;

/// One statistic of a show.
pub(super) struct Topic {
    pub dataset: Dataset,
    pub paint: Paint,
    pub dating: Dating,
    pub title: String,
}

/// A PNG file, and its width over its height.
pub(super) struct Logo {
    pub bytes: Arc<[u8]>,
    pub aspect: f32,
}

/// Everything needed to compose any frame of a show.
pub struct Look {
    /// What it was made from.
    pub style: Style,
    /// The map.
    pub artwork: Arc<Artwork>,
    /// The colours.
    pub colors: Colors,
    /// The fonts.
    pub fonts: Arc<Typesetter>,
    /// The way of writing.
    pub language: Language,
    /// What could not be drawn as asked.
    pub warnings: Vec<String>,
    pub(super) names: Names,
    pub(super) labels: Vec<Label>,
    pub(super) topics: Vec<Topic>,
    pub(super) layers: Vec<Strokes>,
    pub(super) places: Vec<Places>,
    pub(super) subtitle: String,
    pub(super) source: String,
    pub(super) logo: Option<Logo>,
    pub(super) captions: Vec<String>,
    pub(super) panes: usize,
}

/// Lines of one kind: what they are called, their colour and width, and each one's points.
pub(crate) type Lines<'a> = (&'a str, Rgba, f32, Vec<&'a [Rider]>);

impl Look {
    /// `frame` is any of the plot's. The fonts of an `earlier` look are used again if they are the same.
    pub fn new(
        style: &Style,
        plot: &Plot,
        frame: &Frame,
        artwork: Arc<Artwork>,
        earlier: Option<&Self>,
    ) -> Result<Self> {
        style.validate()?;
        let (dataset, colors, language) =
            (plot.dataset(0), Colors::of(style), Language::of(style)?);
        let files = |style: &Style| {
            (
                [&style.font, &style.bold_font, &style.title_font].map(Clone::clone),
                style.fallback_fonts.clone(),
            )
        };
        let kept = earlier
            .filter(|earlier| files(&earlier.style) == files(style))
            .map(|earlier| earlier.fonts.clone());
        let fonts = kept.map_or_else(|| Typesetter::new(style).map(Arc::new), Ok)?;
        let names = Names::new(style, dataset)?;
        let painter = Painter {
            statistics: plot.statistics().map(|(_, dataset)| dataset).collect(),
            groups: names.groups.as_ref().map(|(groups, _)| &groups[..]),
            style,
            colors: &colors,
            language: &language,
            artwork: &artwork,
            tolerance: frame.model.settings.tolerance,
        };
        let topic = |(_, dataset): (usize, &Dataset)| {
            let title = style.title.clone().unwrap_or_else(|| heading(dataset));
            Ok(Topic {
                dataset: dataset.clone(),
                paint: painter.paint(dataset)?,
                dating: Dating::of(dataset.series()),
                title,
            })
        };
        let topics = plot.statistics().map(topic).collect::<Result<Vec<_>>>()?;
        let own = style.layers.iter().map(|layer| layers::read(layer, dataset, &artwork, &colors));
        let (own, places): (Vec<_>, Vec<_>) = own.collect::<Result<_>>()?;
        let mut look = Self {
            layers: layers::grid(style.grid, dataset, &artwork, &colors)
                .into_iter()
                .chain(own)
                .collect(),
            labels: labels::prepare(style, &names, &places, dataset, &artwork, &fonts),
            subtitle: style
                .subtitle
                .clone()
                .unwrap_or_else(|| language.word("Each region’s area shows its value").to_owned()),
            source: style.source.clone().unwrap_or_else(|| source_line(dataset, &language)),
            logo: style.logo.as_ref().map(Logo::read).transpose()?,
            captions: plot.captions().map(str::to_owned).collect(),
            panes: 1 + usize::from(plot.beside.is_some()),
            style: style.clone(),
            warnings: Vec::new(),
            artwork,
            colors,
            fonts,
            language,
            names,
            topics,
            places,
        };
        look.warnings.extend(look.missing_characters());
        Ok(look)
    }

    /// Every character of the page, apart from the regions' names.
    fn prose(&self) -> String {
        let of_topic = |topic: &Topic| {
            let (series, paint) = (topic.dataset.series(), &topic.paint);
            let key = paint
                .swatches
                .iter()
                .map(|(_, name)| name)
                .chain(paint.scale.iter().map(|(title, _)| title));
            let steps = series.labels().iter().filter(|_| topic.dating == Dating::Spelled);
            key.chain(steps).chain([&topic.title]).cloned().collect::<String>()
                + series.name()
                + &self.language.sample(topic.dating)
        };
        let places = self.places.iter().flat_map(|places| &places.points).map(|(_, label)| label);
        let own = self
            .captions
            .iter()
            .chain([&self.subtitle, &self.source])
            .chain(places)
            .chain(self.style.words.values());
        own.cloned().chain(self.topics.iter().map(of_topic)).collect()
    }

    fn missing_characters(&self) -> Option<String> {
        let missing =
            self.fonts.missing(self.names.characters().into_iter().chain(self.prose().chars()));
        let named = some_of(missing.iter().map(|&c| format!("{c} (U+{:04X})", u32::from(c))));
        (!missing.is_empty())
            .then(|| format!("no font has {named}. Add one that does, with --fallback-font FILE"))
    }

    /// Draws the glyphs that are likely to be needed, so that no frame has to wait for many.
    pub fn draw_glyphs(&self) {
        let names: String = self
            .names
            .characters()
            .into_iter()
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .take(300)
            .collect();
        let titles: String = self.topics.iter().map(|topic| &*topic.title).collect();
        let prose: String = self
            .prose()
            .chars()
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .take(300)
            .collect();
        for (text, face) in [
            (&prose, Face::Regular),
            (&prose, Face::Bold),
            (&names, Face::Bold),
            (&titles, Face::Title),
        ] {
            for (font, glyph, _) in &self.fonts.line(text, face).glyphs {
                self.fonts.atlas().tile(font, *glyph);
            }
        }
    }

    /// The statistic that a series is, or else the first.
    pub(super) fn topic(&self, series: &Series) -> &Topic {
        self.topics
            .iter()
            .find(|topic| std::ptr::eq(topic.dataset.series(), series))
            .unwrap_or(&self.topics[0])
    }

    /// The show's own statistic.
    pub fn dataset(&self) -> &Dataset {
        &self.topics[0].dataset
    }

    /// The name that a region is shown under.
    pub fn name(&self, region: usize) -> &str {
        &self.names.full[region]
    }

    /// The date at a time of a series.
    pub fn date(&self, series: &Series, time: f64) -> String {
        let topic = self.topic(series);
        let dating = if series.labels() == topic.dataset.series().labels() {
            topic.dating
        } else {
            Dating::of(series)
        };
        self.language.date(series, dating, time)
    }

    /// A region's value, and a line that gives its share and its rank.
    pub fn facts(&self, Subject { dataset, time }: &Subject, region: usize) -> [String; 2] {
        let (series, language) = (dataset.series(), &self.language);
        let (Some(value), Some(rank)) = (series.value(*time, region), series.rank(*time, region))
        else {
            return [language.word("No data").to_owned(), String::new()];
        };
        let ranked = (0..dataset.regions().len())
            .filter(|&other| series.value(*time, other).is_some())
            .count();
        let share = language.percent(value / series.total(*time).max(f64::MIN_POSITIVE), false);
        let mut standing = format!(
            "{share} {} · {} {rank} / {ranked}",
            language.word("of the total"),
            language.word("Rank")
        );
        if series.status_at(*time, region) == crate::series::Status::Filled {
            standing = format!("{standing} · {}", language.word("Gap filled in"));
        }
        [language.exact(value), standing]
    }

    /// The logo's PNG file.
    pub fn logo(&self) -> Option<&Arc<[u8]>> {
        self.logo.as_ref().map(|logo| &logo.bytes)
    }

    /// Every line at a level of detail, in the order of drawing. Widths are for a picture 1080 high.
    pub(crate) fn lines(&self, level: usize) -> Vec<Lines<'_>> {
        let (style, colors, mut kinds) = (&self.style, &self.colors, [const { Vec::new() }; 3]);
        for ([a, b], line) in &self.artwork.details[level].borders {
            let parts_groups = || {
                self.names
                    .groups
                    .as_ref()
                    .is_some_and(|(groups, _)| groups[*a as usize] != groups[*b as usize])
            };
            kinds[if *b == SEA { 2 } else { usize::from(parts_groups()) }].push(&line[..]);
        }
        let ([inner, between, coast], width) = (
            kinds,
            style.border_width.unwrap_or(1.1 - 0.65 * self.artwork.carrier.crowding() as f32),
        );
        let borders = [
            ("borders", colors.border, width, inner),
            (
                "group-borders",
                colors.text.mixed(colors.border, 0.25),
                width.max(0.7) * 1.6,
                between,
            ),
            ("coast", colors.coast, style.coast_width, coast),
        ];
        let layers = self.layers.iter().map(|layer| {
            (
                &*layer.name,
                layer.color,
                layer.width,
                layer.lines.iter().map(Vec::as_slice).collect(),
            )
        });
        borders
            .into_iter()
            .chain(layers)
            .filter(|(_, _, width, lines)| *width > 0.0 && !lines.is_empty())
            .collect()
    }
}

impl Logo {
    fn read(file: &Source) -> Result<Self> {
        let bytes = file.bytes()?;
        let side = |at: usize| {
            bytes
                .get(at..)?
                .first_chunk()
                .map(|side| u32::from_be_bytes(*side))
                .filter(|side| (1..=8192).contains(side))
        };
        match (side(16), side(20)) {
            (Some(width), Some(height)) if bytes.starts_with(b"\x89PNG") => {
                Ok(Self { aspect: width as f32 / height as f32, bytes })
            }
            _ => Err(file.refusal(
                "the logo is not a PNG picture of at most 8192 pixels a side",
                "Save it as one.",
            )),
        }
    }
}

fn file_name(path: &str) -> String {
    Path::new(path).file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The name of the values, or else of their file, as words.
pub(super) fn heading(dataset: &Dataset) -> String {
    let name = dataset.series().name().trim();
    let file = Path::new(&dataset.origin.table.name)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace('-', " ");
    let words =
        if name.is_empty() || name.eq_ignore_ascii_case("value") || name.starts_with("column ") {
            dataset.origin.table.title.as_ref().unwrap_or(&file)
        } else {
            name
        }
        .replace('_', " ");
    let is_acronym = |word: &str| {
        "gdp gni gnp gva bip pib co2 eur usd gbp chf ppp pps un eu uk hiv"
            .split(' ')
            .any(|known| known == word)
    };
    let words: Vec<String> = words
        .split_whitespace()
        .map(|word| if is_acronym(word) { word.to_uppercase() } else { word.to_owned() })
        .collect();
    let words = words.join(" ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn source_line(dataset: &Dataset, language: &Language) -> String {
    let table = &dataset.origin.table.name;
    let source = format!(
        "{}: {}",
        language.word("Source"),
        credit(table).map_or_else(|| file_name(table), str::to_owned)
    );
    credit(&dataset.map.name).map_or_else(
        || source.clone(),
        |maker| format!("{source}  ·  {}: {maker}", language.word("Map")),
    )
}
