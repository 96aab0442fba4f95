//! Chooses the column and the property that name the regions, and says which region each key is.

mod matching;
mod second_pass;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, some_of};
use crate::input::{KeyIndex, Map, Reading, Table};
pub(super) use matching::{Fit, KeyMatches, MapKeys};
use matching::{KeyMatch, allowed_properties};

/// The most pairs that tie with the best one and are checked against it. Each takes a pass over the map.
const MOST_RIVALS: usize = 50;
/// The most names that a note gives for one merged region.
const MERGED_NAMES_SHOWN: usize = 4;

/// How the rows of a table meet the features of a map.
#[derive(Debug)]
pub(super) struct Join {
    pub column: usize,
    pub property: String,
    pub regions: Vec<JoinedRegion>,
    /// The region that each distinct cell of the key column names.
    pub region_of_cell: Vec<Option<usize>>,
    /// The columns that name regions, and so are not values.
    pub key_columns: Vec<usize>,
    /// What was joined in another way, and where two ways disagree.
    pub notes: Vec<Diagnostic>,
}

/// Features that share a key are one region.
#[derive(Debug)]
pub(super) struct JoinedRegion {
    pub key: String,
    pub features: Vec<usize>,
}

impl Join {
    /// Takes the best of the `matches` that `reading` allows.
    pub fn new(map: &Map, table: &Table, matches: &KeyMatches, reading: &Reading) -> Result<Self> {
        let key_column =
            reading.key.as_ref().map(|heading| table.required_column(heading, Setting::Key));
        let key_column = key_column.transpose()?;
        let properties = allowed_properties(map, reading)?;
        let is_allowed = |one: &&KeyMatch| {
            key_column.is_none_or(|column| column == one.column)
                && properties.contains(&one.property.as_str())
        };
        let allowed: Vec<&KeyMatch> = matches.0.iter().filter(is_allowed).collect();
        // Reversed, so that the first of equals wins.
        let Some(best) = allowed.iter().rev().max_by_key(|one| one.rank()) else {
            return Err(no_match(map, table, key_column.unwrap_or(0), &properties));
        };

        let mut join = Self::on(map, table, best);
        for rival in
            allowed.iter().filter(|one| one.rank() == best.rank()).skip(1).take(MOST_RIVALS)
        {
            if rival.column == best.column && join.contradicts(&Self::on(map, table, rival)) {
                return Err(two_properties_fit(table, best, rival));
            }
        }
        let is_key = |one: &&KeyMatch| one.is_deliberate() && 2 * one.matches > best.matches;
        join.key_columns = matches.0.iter().filter(is_key).map(|one| one.column).collect();
        second_pass::join_the_rest(&mut join, map, table, &matches.0);
        Ok(join)
    }

    /// Row `i` of a table made from the map's own properties belongs to feature `i`.
    pub fn by_position(table: &Table) -> Self {
        let numbers = &table.columns[0];
        let region =
            |row: usize| JoinedRegion { key: numbers.cell(row).to_owned(), features: vec![row] };
        Self {
            column: 0,
            property: numbers.name.clone(),
            regions: (0..table.row_count()).map(region).collect(),
            region_of_cell: (0..table.row_count()).map(Some).collect(),
            key_columns: Vec::new(),
            notes: Vec::new(),
        }
    }

    fn on(map: &Map, table: &Table, pair: &KeyMatch) -> Self {
        let regions = regions_by_key(map, &pair.property);
        let index = key_index(map, &regions, &pair.property);
        let mut join = Self {
            column: pair.column,
            property: pair.property.clone(),
            regions,
            region_of_cell: table.columns[pair.column]
                .distinct
                .iter()
                .map(|cell| index.find(cell))
                .collect(),
            key_columns: Vec::new(),
            notes: Vec::new(),
        };
        join.split_unmatched_regions();
        join
    }

    pub fn region_of_row(&self, table: &Table, row: usize) -> Option<usize> {
        self.region_of_cell[table.columns[self.column].code(row)]
    }

    /// The regions that some key of the table names.
    pub fn matched_regions(&self) -> FxHashSet<usize> {
        self.region_of_cell.iter().flatten().copied().collect()
    }

    /// Follows a map that has lost features. `numbers` are those of the features that it had.
    pub fn keep_remaining_features(&mut self, numbers: &[usize], map: &Map) {
        let index_of_number: FxHashMap<usize, usize> = map
            .features
            .iter()
            .enumerate()
            .map(|(index, feature)| (feature.number, index))
            .collect();
        let mut renumbered = Vec::with_capacity(self.regions.len());
        for mut region in std::mem::take(&mut self.regions) {
            let remaining =
                region.features.iter().filter_map(|&old| index_of_number.get(&numbers[old]));
            region.features = remaining.copied().collect();
            if region.features.is_empty() {
                renumbered.push(None);
            } else {
                renumbered.push(Some(self.regions.len()));
                self.regions.push(region);
            }
        }
        for region in &mut self.region_of_cell {
            *region = region.and_then(|old| renumbered[old]);
        }
        // Only now is it known which features are drawn together.
        if let Some(note) = self.note_on_merged_features(map) {
            self.notes.insert(0, note);
        }
    }

    /// A key that no row has, such as a placeholder, does not make its features one region.
    fn split_unmatched_regions(&mut self) {
        let matched = self.matched_regions();
        for region in (0..self.regions.len()).filter(|region| !matched.contains(region)) {
            let key = self.regions[region].key.clone();
            for feature in self.regions[region].features.split_off(1) {
                self.regions.push(JoinedRegion { key: key.clone(), features: vec![feature] });
            }
        }
    }

    /// Whether two joins of one column send a cell to different features.
    fn contradicts(&self, other: &Self) -> bool {
        let both = self.region_of_cell.iter().zip(&other.region_of_cell);
        let mut placed_by_both = both.filter_map(|(a, b)| a.zip(*b));
        placed_by_both.any(|(a, b)| self.regions[a].features[0] != other.regions[b].features[0])
    }

    /// A note, if some regions are made of features with different names.
    fn note_on_merged_features(&self, map: &Map) -> Option<Diagnostic> {
        let mut merged = Vec::new();
        for region in self.regions.iter().filter(|region| region.features.len() > 1) {
            let names: BTreeSet<String> =
                region.features.iter().filter_map(|&index| map.features[index].name()).collect();
            if names.len() > 1 {
                merged.push(
                    names.into_iter().take(MERGED_NAMES_SHOWN).collect::<Vec<_>>().join(" + "),
                );
            }
        }
        if merged.is_empty() {
            return None;
        }
        let message =
            format!("features with one {:?} are one region: {}", self.property, some_of(merged));
        Some(Diagnostic::new(DiagnosticKind::Presumed, message).in_file(&map.name))
    }
}

/// A feature without a key is a region by itself.
fn regions_by_key(map: &Map, property: &str) -> Vec<JoinedRegion> {
    let mut regions: Vec<JoinedRegion> = Vec::new();
    let mut region_of_key: FxHashMap<String, usize> = FxHashMap::default();
    for (index, feature) in map.features.iter().enumerate() {
        let key = feature.keys(property).next().unwrap_or_default();
        match region_of_key.get(&key) {
            Some(&region) if !key.is_empty() => regions[region].features.push(index),
            _ => {
                region_of_key.insert(key.clone(), regions.len());
                regions.push(JoinedRegion { key, features: vec![index] });
            }
        }
    }
    regions
}

/// Finds regions by the keys that a property gives their first features.
fn key_index(map: &Map, regions: &[JoinedRegion], property: &str) -> KeyIndex {
    let keys = regions.iter().enumerate().flat_map(|(index, region)| {
        map.features[region.features[0]].keys(property).map(move |key| (key, index))
    });
    KeyIndex::new(keys)
}

fn two_properties_fit(table: &Table, best: &KeyMatch, rival: &KeyMatch) -> Error {
    let cause = format!(
        "column {:?} fits the map's properties {:?} and {:?} equally well, but they name different regions",
        table.columns[best.column].name, best.property, rival.property
    );
    let error = Error::input(cause, message!["Choose one with ", Setting::MapKey, "."]);
    error.in_file(&table.name).offering([&best.property, &rival.property])
}

fn no_match(map: &Map, table: &Table, column: usize, properties: &[&str]) -> Error {
    let column = &table.columns[column];
    let sample = |name: &&str| Some(format!("{name}={}", map.features[0].text(name)?));
    let samples: Vec<String> = properties.iter().filter_map(sample).collect();
    let cause = format!(
        "no keys match {}: column {:?} holds {}, and the map's first feature has {}",
        map.name,
        column.name,
        some_of(&column.distinct),
        if samples.is_empty() { "no properties".to_owned() } else { some_of(samples) },
    );
    let remedy = message![
        "Use a table and a map that name their regions alike, and choose the pair with ",
        Setting::Key,
        " and ",
        Setting::MapKey,
        "."
    ];
    Error::input(cause, remedy).in_file(&table.name).offering(table.headings())
}
