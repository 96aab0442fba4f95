//! What can be told of a table even if it cannot be drawn yet, for a panel in which to settle that.

use super::hints::ColumnHints;
use super::join::Join;
use super::leftovers::nearest_region;
use super::prepare::select_and_match;
use super::roles::{Role, role_of};
use super::selection::Selection;
use super::time_column::take_time_column;
use super::{Dataset, Inputs, Region, layout};
use crate::base::Result;
use crate::base::slicing::finish;
use crate::input::{Column, DatedHeading, Reading, Source, Table};

/// The rows that a preview shows, the most texts that it offers of a column, and the most keys to pair.
const ROWS_SHOWN: usize = 6;
const TEXTS_OFFERED: usize = 200;
const KEYS_OFFERED: usize = 200;

/// A table as one [`Reading`] finds it.
#[derive(Clone)]
#[non_exhaustive]
pub struct TablePreview {
    /// Empty if the file cannot be read at all.
    pub columns: Vec<PreviewColumn>,
    /// Every step, also outside the range that the reading keeps.
    pub steps: Vec<String>,
    /// The keys that are not on the map, each with the region that it may mean.
    pub unknown_keys: Vec<(String, Option<String>)>,
    /// The names of the regions that have no row.
    pub free_regions: Vec<String>,
    /// What is drawn, or why nothing can be.
    pub outcome: Result<Dataset>,
}

/// One column of a [`TablePreview`].
#[derive(Clone)]
#[non_exhaustive]
pub struct PreviewColumn {
    /// As in the table.
    pub heading: String,
    /// What it was found to be.
    pub role: Role,
    /// What `Reading::value` must be to draw it: its heading, or the stem that it shares with other dates.
    pub statistic: String,
    /// Whether it is drawn.
    pub is_the_value: bool,
    /// Whether it gives the steps.
    pub is_the_time: bool,
    /// Its cells in the first rows.
    pub first_cells: Vec<String>,
    /// Its first distinct texts, to filter by.
    pub texts: Vec<String>,
}

impl TablePreview {
    /// Reads as far as it can. Without a map, it takes the bundled one that the table fits.
    pub fn read(map: Option<&Source>, table: &Source, reading: &Reading) -> Self {
        let outcome = finish(Dataset::from_sources(map, Some(table), reading));
        let mut preview = Self {
            columns: Vec::new(),
            steps: Vec::new(),
            unknown_keys: Vec::new(),
            free_regions: Vec::new(),
            outcome: outcome.clone(),
        };
        if let Ok(dataset) = &outcome {
            preview.describe(&dataset.origin.table, Some(&dataset.origin.join), reading);
            preview.list_the_unmatched(dataset);
        } else if let Some((table, join)) = joined(map, table, reading) {
            preview.describe(&table, Some(&join), reading);
        } else if let Ok(table) = Table::from_source(table, reading) {
            preview.describe(&table, None, reading);
        }
        preview
    }

    fn describe(&mut self, table: &Table, join: Option<&Join>, reading: &Reading) {
        self.columns = table.columns.iter().map(PreviewColumn::by_hints).collect();
        let Some(Ok(mut selection)) = join.map(|join| Selection::new(table, join, reading)) else {
            return;
        };
        let statistics = layout::statistics(table, selection.join, reading).unwrap_or_default();
        let time = take_time_column(&mut selection).ok().flatten();
        let observations = layout::read(table, selection.join, reading).unwrap_or_default();
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.is_the_time = time == Some(index);
            column.is_the_value = observations.columns.contains(&index);
            column.role =
                if column.is_the_time { Role::Date } else { role_of(&selection, index).role };
            if let Some(dated) = DatedHeading::parse(&column.heading)
                .filter(|dated| statistics.contains(&dated.stem))
            {
                column.statistic = dated.stem;
            }
        }
        let adjusted = (!observations.labels.is_empty())
            .then(|| observations.adjusted(reading).ok())
            .flatten();
        self.steps = adjusted.map(|observations| observations.labels).unwrap_or_default();
    }

    fn list_the_unmatched(&mut self, dataset: &Dataset) {
        let matched = dataset.origin.join.matched_regions();
        let all = dataset.regions().iter().enumerate();
        let free: Vec<&Region> =
            all.filter(|(index, _)| !matched.contains(index)).map(|(_, region)| region).collect();
        let with_a_guess =
            |key: &String| (key.clone(), nearest_region(key, &free).map(str::to_owned));
        self.unknown_keys =
            dataset.origin.unknown_keys.iter().take(KEYS_OFFERED).map(with_a_guess).collect();
        self.free_regions = free.iter().map(|region| region.name().to_owned()).collect();
        self.free_regions.sort();
    }
}

impl PreviewColumn {
    fn by_hints(column: &Column) -> Self {
        let rows = 0..column.codes.len().min(ROWS_SHOWN);
        Self {
            heading: column.name.clone(),
            role: Role::by_hints(ColumnHints::of(column)),
            statistic: column.name.clone(),
            is_the_value: false,
            is_the_time: false,
            first_cells: rows.map(|row| column.cell(row).to_owned()).collect(),
            texts: column.distinct.iter().take(TEXTS_OFFERED).cloned().collect(),
        }
    }
}

fn joined(map: Option<&Source>, table: &Source, reading: &Reading) -> Option<(Table, Join)> {
    let inputs = finish(Inputs::read(map, Some(table), reading)).ok()?;
    let (map, matched) = finish(select_and_match(inputs, reading)).ok()?;
    let matched = matched?;
    let join = matched.join(&map, reading).ok()?;
    Some((matched.table, join))
}
