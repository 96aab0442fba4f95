//! Resolves a style's [`Coloring`] against the data.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::natural_groups::{CROWDED, natural_groups};
use super::neighbours::color_indices;
use super::scheme::{FillKind, FillSource};
use super::{ColorScale, Fill, FillScheme, LabelledScale, Swatch, ThemeColors};
use crate::base::{Error, Result, Setting};
use crate::dataset::{Dataset, Era, RegionField, RegionTexts, Series, Status};
use crate::input::same_name;
use crate::picture::text::DatePrecision;
use crate::picture::{Language, MapGeometry};
use crate::show::{Coloring, Rgba, Style};

/// The top of the scale of distortion. Beyond it a region is no longer recognised.
const WORST_DISTORTION: f64 = 0.6;
/// A ratio whose scale ends in this range reads best as a percentage.
const PERCENT_RATIOS: RangeInclusive<f64> = 0.005..=1.0;
/// How deep the grey is of a region whose colour is not given, and of the categories beyond the palette.
const NEUTRAL_GREY: f32 = 0.12;
const OTHERS_GREY: f32 = 0.16;
/// A crowded map with no groups has the palette mixed this far into its first colour.
const CALMING: f32 = 0.6;

/// What a [`FillScheme`] is made with.
pub(crate) struct SchemeBuilder<'a> {
    pub style: &'a Style,
    pub colors: &'a ThemeColors,
    pub language: &'a Language,
    pub geometry: &'a MapGeometry,
    /// All that are shown. A colour means the same in each.
    pub statistics: Vec<&'a Dataset>,
    /// Each region's group.
    pub groups: Option<&'a RegionField<u32>>,
    pub tolerance: f64,
}

impl SchemeBuilder<'_> {
    pub async fn build(&self, dataset: &Dataset) -> Result<FillScheme> {
        let mut scheme = match &self.style.color {
            Coloring::Auto => match self.by_a_column_named_color(dataset) {
                Some(scheme) => scheme,
                None => self.by_groups_or_neighbours(dataset).await,
            },
            Coloring::Neighbors => self.by_neighbours(&self.colors.palette).await,
            Coloring::Column(name) => self.by_column(dataset, name)?,
            Coloring::Category(name) => {
                self.by_categories(dataset, &dataset.required_texts(name, Setting::Color)?)
            }
            Coloring::Growth => self.by_growth(dataset)?,
            Coloring::Error => self.by_measure(FillSource::Error, "Area error", self.tolerance),
            Coloring::Distortion => {
                self.by_measure(FillSource::Distortion, "Shape distortion", WORST_DISTORTION)
            }
        };
        if self.colors_by_the_groups_column() {
            scheme.group_colors = self.colors_of_the_groups(&scheme);
        }
        self.explain_stand_ins(&mut scheme, dataset.series());
        Ok(scheme)
    }

    fn explain_stand_ins(&self, scheme: &mut FillScheme, series: &Series) {
        let has_an_empty_step = (0..series.steps()).any(|step| series.is_empty(step));
        if scheme.has_gaps() || series.has(Status::NoData) || has_an_empty_step {
            scheme.swatches.push(self.swatch(
                FillKind::NoData,
                Fill::no_data(self.colors),
                "No data",
            ));
        }
        if series.has(Status::Filled) {
            scheme.swatches.push(self.swatch(
                FillKind::FilledGap,
                Fill::filled_gap(self.colors.palette[0]),
                "Gap filled in",
            ));
        }
        if series.has(Status::Zero) || series.has(Status::Negative) {
            scheme.swatches.push(self.swatch(
                FillKind::Sliver,
                Fill::sliver(self.colors),
                "Zero or less",
            ));
        }
    }

    fn swatch(&self, explains: FillKind, fill: Fill, english: &str) -> Swatch {
        Swatch { fill, meaning: self.language.word(english).to_owned(), explains }
    }

    fn colors_by_the_groups_column(&self) -> bool {
        let (Coloring::Column(name) | Coloring::Category(name)) = &self.style.color else {
            return false;
        };
        self.style.groups.as_ref().is_some_and(|groups| same_name(groups, name))
    }

    /// Each group gets the colour that a scheme gives a member of it.
    fn colors_of_the_groups(&self, scheme: &FillScheme) -> Option<Vec<Rgba>> {
        let FillSource::Colors(field) = &scheme.source else { return None };
        let groups = &self.groups?.cells;
        let mut colors = vec![self.colors.blank; count_of(groups)];
        for (&group, color) in groups.iter().zip(&field.cells) {
            colors[group as usize] = color.unwrap_or(self.colors.blank);
        }
        Some(colors)
    }

    async fn by_groups_or_neighbours(&self, dataset: &Dataset) -> FillScheme {
        let Some(groups) = self.groups else {
            return FillScheme {
                group_colors: Some(vec![self.colors.blank]),
                ..self.without_groups().await
            };
        };
        let colors = self.colors_apart(groups, &self.colors.palette).await;
        let own = self.statistics[0].series();
        let series = dataset.series();
        let steps = if groups.steps() == 1 { 1 } else { series.steps() };
        let row_at = |step: usize| groups.row_like(own, series, step);
        let cells =
            (0..steps).flat_map(row_at).map(|&group| Some(colors[group as usize])).collect();
        FillScheme {
            group_colors: Some(colors),
            ..of_colors(RegionField { regions: groups.regions, cells })
        }
    }

    async fn without_groups(&self) -> FillScheme {
        let dataset = self.statistics[0];
        let palette = &self.colors.palette;
        if dataset.borders().most_regions <= CROWDED {
            return self.by_neighbours(palette).await;
        }
        let latest = dataset.series().era_at(dataset.series().end());
        let parcels = self.geometry.neighbouring_parcels().await;
        let neighbours: Vec<[usize; 2]> = regions_of(&parcels, latest).collect();
        match natural_groups(dataset, &neighbours) {
            Some(groups) => self.by_lasting_groups(groups, palette).await,
            None if !self.style.palette.is_empty() => self.by_neighbours(palette).await,
            None => {
                let calmed = |color: &Rgba| color.mixed(palette[0], CALMING);
                self.by_neighbours(&palette.iter().map(calmed).collect::<Vec<_>>()).await
            }
        }
    }

    /// A region that takes over from another keeps its colour.
    async fn by_neighbours(&self, palette: &[Rgba]) -> FillScheme {
        self.by_lasting_groups(self.statistics[0].borders().lineages(), palette).await
    }

    async fn by_lasting_groups(&self, groups: Vec<u32>, palette: &[Rgba]) -> FillScheme {
        let groups = RegionField { regions: groups.len(), cells: groups };
        let colors = self.colors_apart(&groups, palette).await;
        of_colors(groups.map(|group| Some(colors[group as usize])))
    }

    /// A colour for each group, that differs from those of all that it ever borders on.
    async fn colors_apart(&self, groups: &RegionField<u32>, palette: &[Rgba]) -> Vec<Rgba> {
        let series = self.statistics[0].series();
        let parcels = self.geometry.neighbouring_parcels().await;
        let mut holdings: Vec<(usize, &[u32])> =
            (0..series.steps()).map(|step| (series.era_index(step), groups.row(step))).collect();
        holdings.dedup();
        let mut neighbours = FxHashSet::default();
        for (era, groups) in holdings {
            let regions = regions_of(&parcels, &series.borders.eras[era]);
            neighbours.extend(regions.map(|pair| pair.map(|region| groups[region] as usize)));
        }
        let indices =
            color_indices(count_of(&groups.cells), &Vec::from_iter(neighbours), palette.len());
        indices.into_iter().map(|index| palette[index]).collect()
    }

    fn by_a_column_named_color(&self, dataset: &Dataset) -> Option<FillScheme> {
        let mut columns = ["color", "colour"].into_iter().filter_map(|name| dataset.texts(name));
        columns.find_map(|texts| self.by_given_colors(&texts))
    }

    /// The colours that a column names, if that is what it mostly holds.
    fn by_given_colors(&self, texts: &RegionTexts) -> Option<FillScheme> {
        let colors: Vec<Option<Rgba>> =
            texts.distinct.iter().map(|text| text.parse().ok()).collect();
        if 2 * colors.iter().flatten().count() < colors.len() {
            return None;
        }
        let neutral = self.colors.grey(NEUTRAL_GREY);
        Some(of_colors(texts.codes.map(|code| colors[code as usize].or(Some(neutral)))))
    }

    fn by_column(&self, dataset: &Dataset, name: &str) -> Result<FillScheme> {
        if let Some((over, under)) = as_a_ratio(dataset, name) {
            return self.by_ratio(dataset, over, under);
        }
        if let Some(texts) = dataset.texts(name)
            && !texts.are_numbers()
            && !dataset.statistics().iter().any(|statistic| statistic == name)
        {
            return Ok(self
                .by_given_colors(&texts)
                .unwrap_or_else(|| self.by_categories(dataset, &texts)));
        }
        let numbers = dataset.numbers(name)?;
        let scale = ColorScale::spanning(&numbers.cells, false, &self.style.palette, self.colors);
        Ok(on_a_scale(FillSource::Numbers(numbers), name, scale))
    }

    fn by_ratio(&self, dataset: &Dataset, over: &str, under: &str) -> Result<FillScheme> {
        let dividends = dataset.numbers(over)?;
        let divisors = dataset.numbers(under)?;
        let steps = dividends.steps().max(divisors.steps());
        let ratio =
            |step: usize, region: usize| dividends.get(step, region) / divisors.get(step, region);
        let ratios = RegionField::from_fn(steps, dataset.regions().len(), ratio);
        let mut scale =
            ColorScale::spanning(&ratios.cells, false, &self.style.palette, self.colors);
        scale.is_percent = PERCENT_RATIOS.contains(&scale.top());
        Ok(on_a_scale(FillSource::Numbers(ratios), &format!("{over} / {under}"), scale))
    }

    /// The categories with the largest values get the palette, and the rest share a grey.
    fn by_categories(&self, dataset: &Dataset, texts: &RegionTexts) -> FillScheme {
        let largest_first = self.categories_by_size(dataset.series(), texts);
        let grey = self.colors.grey(OTHERS_GREY);
        let mut colors = vec![Some(grey); texts.distinct.len()];
        // The first text is the empty one.
        colors[0] = None;
        let mut swatches = Vec::new();
        for (&code, &color) in largest_first.iter().zip(&self.colors.palette) {
            colors[code] = Some(color);
            swatches.push(Swatch {
                fill: Fill::plain(color),
                meaning: self.language.category(dataset, &texts.distinct[code]),
                explains: FillKind::Color(color),
            });
        }
        if largest_first.len() > self.colors.palette.len() {
            swatches.push(self.swatch(FillKind::Color(grey), Fill::plain(grey), "Other"));
        }
        FillScheme { swatches, ..of_colors(texts.codes.map(|code| colors[code as usize])) }
    }

    /// The codes of the categories that occur. They are sized by the show's first statistic, so
    /// that each has one colour in all.
    fn categories_by_size(&self, series: &Series, texts: &RegionTexts) -> Vec<usize> {
        let first = self.statistics[0].series();
        let mut sizes = vec![0.0; texts.distinct.len()];
        for region in 0..texts.codes.regions {
            let size: f64 =
                (0..first.steps()).filter_map(|step| first.value(step as f64, region)).sum();
            for step in
                (0..series.steps()).filter(|&step| series.value(step as f64, region).is_some())
            {
                sizes[texts.codes.get(step, region) as usize] += size.max(f64::MIN_POSITIVE);
            }
        }
        let mut codes: Vec<usize> = (1..sizes.len()).filter(|&code| sizes[code] > 0.0).collect();
        codes.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        codes
    }

    fn by_growth(&self, dataset: &Dataset) -> Result<FillScheme> {
        let rates = growth_rates(dataset)?;
        let mut of_all_statistics = Vec::new();
        for statistic in &self.statistics {
            of_all_statistics.extend(growth_rates(statistic)?.cells);
        }
        let scale =
            ColorScale::spanning(&of_all_statistics, true, &self.style.palette, self.colors);
        let title = if is_yearly(dataset.series()) { "Change per year" } else { "Change per step" };
        Ok(on_a_scale(FillSource::Numbers(rates), self.language.word(title), scale))
    }

    fn by_measure(&self, source: FillSource, english_title: &str, top: f64) -> FillScheme {
        on_a_scale(
            source,
            self.language.word(english_title),
            ColorScale::up_to(top, &self.style.palette, self.colors),
        )
    }
}

/// How many groups there are, if regions are in these.
fn count_of(groups: &[u32]) -> usize {
    groups.iter().max().map_or(0, |&last| last as usize + 1)
}

/// The regions that hold some pairs of parcels in an era.
fn regions_of(parcels: &[[usize; 2]], era: &Era) -> impl Iterator<Item = [usize; 2]> {
    parcels.iter().filter_map(|&[a, b]| Some([era.region_of(a)?, era.region_of(b)?]))
}

fn of_colors(colors: RegionField<Option<Rgba>>) -> FillScheme {
    FillScheme {
        source: FillSource::Colors(colors),
        scale: None,
        swatches: Vec::new(),
        group_colors: None,
    }
}

fn on_a_scale(source: FillSource, title: &str, colors: ColorScale) -> FillScheme {
    FillScheme {
        source,
        scale: Some(LabelledScale { title: title.to_owned(), colors }),
        swatches: Vec::new(),
        group_colors: None,
    }
}

/// A name such as `deaths/cases` that is no column's, split where most of its halves are.
fn as_a_ratio<'a>(dataset: &Dataset, name: &'a str) -> Option<(&'a str, &'a str)> {
    let columns = dataset.columns();
    let is_known = |name: &str| columns.iter().any(|column| same_name(column, name));
    if is_known(name) {
        return None;
    }
    let splits = name.match_indices('/').map(|(at, _)| (name[..at].trim(), name[at + 1..].trim()));
    splits.max_by_key(|(over, under)| u8::from(is_known(over)) + u8::from(is_known(under)))
}

fn is_yearly(series: &Series) -> bool {
    DatePrecision::of(series) == DatePrecision::Years
}

/// The change since the step before, or at the first step the change to come.
fn growth_rates(dataset: &Dataset) -> Result<RegionField<f64>> {
    let series = dataset.series();
    if series.steps() < 2 {
        let error = Error::input(
            "growth needs two dates, and the table has one",
            "Colour by something else.",
        );
        return Err(error.about(Setting::Color));
    }
    let is_yearly = is_yearly(series);
    let year = |step: usize| f64::from(series.dates[step].start().year());
    Ok(RegionField::from_fn(series.steps(), dataset.regions().len(), |step, region| {
        let step = step.max(1);
        let periods = if is_yearly { year(step) - year(step - 1) } else { 1.0 };
        growth_rate(
            series.value((step - 1) as f64, region),
            series.value(step as f64, region),
            periods,
        )
    }))
}

fn growth_rate(before: Option<f64>, after: Option<f64>, periods: f64) -> f64 {
    match (before, after) {
        (Some(0.0), Some(0.0)) => 0.0,
        // Growth from nothing counts as a doubling.
        (Some(0.0), Some(_)) => 1.0,
        (Some(before), Some(after)) => (after / before).powf(periods.recip()) - 1.0,
        _ => f64::NAN,
    }
}
