//! A projected map, joined to its values.

use std::sync::Arc;

use super::bundled_choice::CONVINCING_MATCHES;
use super::chosen_steps::ChosenSteps;
use super::join::Join;
use super::leftovers::Leftovers;
use super::observations::Observations;
use super::prepare::{Prepared, prepare};
use super::series::SeriesSteps;
use super::{Borders, Density, Inputs, Region, Series, Summary, layout};
use crate::base::geometry::Bounds;
use crate::base::slicing::{end_the_slice, finish, pause};
use crate::base::{Diagnostic, Error, Result, Setting, some_of};
use crate::geo::PlaneLayout;
use crate::input::{Map, Reading, Source, Table, bundled, same_name};

/// A map on an equal-area plane, with a value for each region at each step. Cheap to clone.
///
/// ```
/// # use cartogram_core::*;
/// let table = Table::from_bytes("votes.csv", b"state,votes\nOhio,17\nIndiana,11\nUtah,6\n")?;
/// let dataset = Dataset::new(Bundled::UsStates.map()?, Some(&table), &Reading::default())?;
/// let [ohio, indiana] = [dataset.region_named("Ohio")?, dataset.region_named("Indiana")?];
/// assert_eq!(dataset.series().value(0.0, ohio), Some(17.0));
/// assert!(dataset.neighbors(ohio).contains(&indiana));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dataset {
    pub(crate) map: Arc<Map>,
    regions: Arc<[Region]>,
    pub(crate) series: Arc<Series>,
    pub(crate) origin: Arc<Origin>,
    summary_lines: Arc<[String]>,
    diagnostics: Arc<[Diagnostic]>,
    /// The diagnostics as text.
    warnings: Arc<[String]>,
}

/// What a dataset was made from, for reading more of it later.
#[derive(Debug)]
pub(crate) struct Origin {
    pub table: Table,
    pub(super) join: Join,
    pub reading: Reading,
    pub plane_layout: PlaneLayout,
    summary: Summary,
    pub(super) unknown_keys: Vec<String>,
}

impl Dataset {
    /// Projects the map and joins the table to it. Without a table, the values come from the
    /// map's own properties.
    pub fn new(map: Map, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        finish(Self::joining(map, table, reading))
    }

    /// The same, as work that can be done in slices.
    #[doc(hidden)]
    pub async fn joining(map: Map, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        Self::of_inputs(Inputs::new(map, table, reading)?, reading).await
    }

    /// Reads a map and a table, either of which may be left out, and joins them.
    #[doc(hidden)]
    pub async fn from_sources(
        map: Option<&Source>,
        table: Option<&Source>,
        reading: &Reading,
    ) -> Result<Self> {
        Self::of_inputs(Inputs::read(map, table, reading).await?, reading).await
    }

    async fn of_inputs(inputs: Inputs, reading: &Reading) -> Result<Self> {
        let is_on_a_chosen_map = inputs.matched.is_some();
        end_the_slice().await;
        let prepared = prepare(inputs, reading).await?;
        pause().await;
        let observations = layout::read(&prepared.table, &prepared.join, reading)?;
        pause().await;
        Self::of_observations(prepared, observations, reading, is_on_a_chosen_map)
    }

    pub(super) fn of_observations(
        Prepared { map, plane_layout, table, join, former_states, density }: Prepared,
        observations: Observations,
        reading: &Reading,
        is_on_a_chosen_map: bool,
    ) -> Result<Self> {
        let regions = Region::all_of(&map, &join);
        let leftovers = Leftovers::find(&table, &join, &observations, &regions, &map.name);
        if is_on_a_chosen_map && reading.only.is_empty() && reading.exclude.is_empty() {
            refuse_a_poor_fit(&map, &table, &join, &leftovers)?;
        }
        let chosen = ChosenSteps::of(observations, reading, &map, &table)?;
        let (map, borders, border_notes) = chosen.borders(map, &regions, &former_states)?;
        let density_notes = density.as_ref().map(|files| files.notes.clone());
        let density =
            density.map(|files| Density::new(files, &borders).map(Arc::new)).transpose()?;
        let (series, series_notes) =
            chosen.into_series(&borders.into(), &density, reading, &regions, &table)?;

        let mut diagnostics = map.notes.clone();
        diagnostics.extend(table.notes.clone());
        diagnostics.extend(join.notes.clone());
        diagnostics.extend(leftovers.notes.clone());
        diagnostics.extend(border_notes);
        diagnostics.extend(series_notes);
        diagnostics.extend(density_notes.into_iter().flatten());
        let (era, names) = (series.era_at(series.end()), regions.iter().map(Region::name));
        diagnostics.extend(density.and_then(|density| density.note_on_bare_regions(era, names)));
        let summary = Summary::new(&map, &plane_layout, &table, &join, &series, &leftovers);
        Ok(Self {
            map,
            regions: regions.into(),
            series: series.into(),
            summary_lines: summary.lines().into(),
            warnings: Diagnostic::lines(&diagnostics).into(),
            diagnostics: diagnostics.into(),
            origin: Arc::new(Origin {
                table,
                join,
                reading: reading.clone(),
                plane_layout,
                summary,
                unknown_keys: leftovers.unknown_keys,
            }),
        })
    }

    /// The same map with other values: one row per step, one value per region, NaN for no data.
    /// Playing it morphs from each row to the next, so the rows can be different statistics.
    ///
    /// Where borders change, a row has those of the step that its label names, or else the latest.
    pub fn with_steps<'a>(
        &self,
        steps: impl IntoIterator<Item = (&'a str, &'a [f64])>,
    ) -> Result<Self> {
        let (labels, rows): (Vec<&str>, Vec<&[f64]>) = steps.into_iter().unzip();
        let observations = Observations::of_rows(&labels, &rows, self.regions.len())?;
        let steps = SeriesSteps::by_date(
            observations.calendar(),
            0..rows.len(),
            &self.series.borders,
            &self.series.density,
        );
        let series = Series::new(observations, steps, &Reading::default(), &self.regions)?;
        Ok(Self { summary_lines: [].into(), ..self.with_values(series, Vec::new()) })
    }

    /// A series of one step, within the borders that another has at a time. Land that has no value
    /// keeps the size that it has there.
    pub(crate) fn live_series(&self, values: &[f64], shown: &Series, time: f64) -> Result<Series> {
        let mut series = self.series_like(&[(values, shown, time)])?;
        series.keep_empty_land_as_in(shown, shown.nearest_step(time));
        Ok(series)
    }

    /// A series without dates. Each step has some values, and the borders and the density that
    /// another series has at a time.
    pub(crate) fn series_like(&self, steps: &[(&[f64], &Series, f64)]) -> Result<Series> {
        let rows: Vec<&[f64]> = steps.iter().map(|(values, ..)| *values).collect();
        let observations = Observations::of_rows(&vec![""; rows.len()], &rows, self.regions.len())?;
        let steps = SeriesSteps {
            steps: 0..rows.len(),
            borders: self.series.borders.clone(),
            eras: steps.iter().map(|(_, other, time)| self.series.era_like(other, *time)).collect(),
            density: self.series.density.clone(),
            density_times: steps
                .iter()
                .map(|(_, other, time)| self.series.density_time_like(other, *time))
                .collect(),
        };
        Series::new(observations, steps, &Reading::default(), &self.regions)
    }

    /// The names of the table's statistics: its columns of numbers, with dated ones as one.
    pub fn statistics(&self) -> Vec<String> {
        let Origin { table, join, reading, .. } = &*self.origin;
        layout::statistics(table, join, reading).unwrap_or_default()
    }

    /// The same map with another of the table's [statistics](Self::statistics).
    pub fn statistic(&self, name: &str) -> Result<Self> {
        let observations = self.observations_of(name)?;
        let mut reading = self.origin.reading.clone();
        // What was asked of a series does not apply to a statistic without dates.
        if observations.labels.len() == 1 {
            reading.from = None;
            reading.to = None;
            reading.changes = false;
            reading.every = None;
        }
        let table = &self.origin.table;
        let chosen = ChosenSteps::of(observations, &reading, &self.map, table)?;
        let (series, notes) = chosen.into_series(
            &self.series.borders,
            &self.series.density,
            &reading,
            &self.regions,
            table,
        )?;
        Ok(self.with_values(series, notes))
    }

    /// The numbers of one of the table's statistics, as written.
    pub(super) fn observations_of(&self, name: &str) -> Result<Observations> {
        let Origin { table, join, reading, .. } = &*self.origin;
        layout::read(table, join, &Reading { value: Some(name.to_owned()), ..reading.clone() })
    }

    fn with_values(&self, series: Series, diagnostics: Vec<Diagnostic>) -> Self {
        Self {
            series: series.into(),
            warnings: Diagnostic::lines(&diagnostics).into(),
            diagnostics: diagnostics.into(),
            ..self.clone()
        }
    }

    /// The index of the region with this name or key, in any letter case.
    pub fn region_named(&self, name: &str) -> Result<usize> {
        let by_key = self.regions.iter().position(|region| same_name(region.key(), name));
        let found = by_key
            .or_else(|| self.regions.iter().position(|region| same_name(region.name(), name)));
        found.ok_or_else(|| {
            let cause = format!("the map has no region {name:?}");
            Error::unknown_name(cause, name, self.regions.iter().map(Region::name))
        })
    }

    /// Where a point in the map file's own coordinates lies on the equal-area plane. If the file is
    /// projected and names its system, a longitude and a latitude on the map will do as well.
    pub fn project(&self, point: [f64; 2]) -> [f64; 2] {
        let layout = &self.origin.plane_layout;
        layout.project(layout.locate(point.into())).into()
    }

    /// The inverse of [`project`](Self::project), or `None` for a point that is off the globe.
    pub fn unproject(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        self.origin.plane_layout.in_the_file(point.into()).map(Into::into)
    }

    /// Whether another dataset has the same regions, in the same order.
    #[doc(hidden)]
    pub fn has_regions_of(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Region, &Region)| a.key() == b.key() && a.area == b.area;
        self.regions.len() == other.regions.len()
            && self.borders().has_the_parcels_of(other.borders())
            && self.regions.iter().zip(other.regions()).all(is_same)
    }

    /// The regions, in the order that every list of values and errors uses.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// The values.
    pub fn series(&self) -> &Series {
        &self.series
    }

    /// What was read and joined, a line each.
    pub fn summary(&self) -> &[String] {
        &self.summary_lines
    }

    /// The parts of that summary, each by itself.
    #[doc(hidden)]
    pub fn summary_parts(&self) -> &Summary {
        &self.origin.summary
    }

    /// What was left out, presumed or substituted.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The [diagnostics](Self::diagnostics) as text, a line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn with_series(&self, series: Arc<Series>) -> Self {
        Self { series, ..self.clone() }
    }

    pub(crate) fn borders(&self) -> &Borders {
        &self.series.borders
    }

    /// The box around the land of all dates.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::of(self.borders().land.polygons().flat_map(|polygon| &polygon[0]))
    }
}

/// A map that was chosen by a few keys is likely to be the wrong one, if most keys and most of the total have no place on it.
fn refuse_a_poor_fit(map: &Map, table: &Table, join: &Join, leftovers: &Leftovers) -> Result<()> {
    let matched = join.matched_regions().len();
    if leftovers.share <= 0.5
        || matched > leftovers.unknown_keys.len()
        || matched >= CONVINCING_MATCHES
    {
        return Ok(());
    }
    let cause = format!(
        "it fits {} best, but {:.0}% of its total has no place there: {}",
        map.name,
        100.0 * leftovers.share,
        some_of(&leftovers.unknown_keys)
    );
    let known_cause =
        leftovers.unknown_keys.iter().find_map(|key| bundled::why_it_lacks(&map.name, key));
    let cause = known_cause.map_or(cause.clone(), |known| format!("{cause} ({known})"));
    let remedy = message![
        "Name that map or another before the table, or pair keys with ",
        Setting::Aliases,
        "."
    ];
    Err(Error::input(cause, remedy).in_file(&table.name))
}
