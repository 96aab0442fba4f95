//! Tells quickly which of the many maps of provinces a table could be of, so that only those are read.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hints::{CELLS_JUDGED, ColumnHints};
use super::join::KeySource;
use crate::input::{Reading, Table, bare_name, bundled, loosened};

/// Most countries number their provinces from 1, so only a long list of such numbers tells of one.
pub(super) const CONVINCING_NUMBERS: usize = 30;
/// The same for single letters.
const CONVINCING_LETTERS: usize = 10;
/// The most maps that are read and joined.
const MOST_PROVINCE_MAPS: usize = 8;

/// The maps of provinces that have the most keys of any one column, or of the headings.
pub(super) fn likely_provinces(table: &Table, reading: &Reading) -> Vec<&'static str> {
    let sources = KeySource::all_of(table, &ColumnHints::of_each(table));
    let headings: Vec<String> = table.headings().map(str::to_owned).collect();
    let aliased: Vec<String> = reading.aliases.iter().map(|(_, region)| region.clone()).collect();
    let could_be_keys = sources
        .iter()
        .filter(|source| source.has_words() || source.hints.seem_codes() || source.columns == [0]);
    let mut best_weights = FxHashMap::<&str, usize>::default();
    for cells in could_be_keys.map(|source| &source.texts.distinct).chain([&headings, &aliased]) {
        for (map, weight) in weights_by_map(&cells[..cells.len().min(CELLS_JUDGED)]) {
            let best = best_weights.entry(map).or_default();
            *best = weight.max(*best);
        }
    }
    let mut ranked: Vec<(&str, usize)> = best_weights.into_iter().collect();
    ranked.sort_by_key(|&(map, weight)| (std::cmp::Reverse(weight), map));
    let most = ranked.first().map_or(0, |(_, weight)| *weight);
    ranked
        .into_iter()
        .take(MOST_PROVINCE_MAPS)
        .filter(|(_, weight)| 2 * weight > most)
        .map(|(map, _)| map)
        .collect()
}

/// How many of some cells each map has. A number or a letter weighs half as much as a word, so
/// that it crowds out no map that has the table's names.
fn weights_by_map(cells: &[String]) -> FxHashMap<&'static str, usize> {
    let is_a_number = |cell: &&String| !cell.contains(char::is_alphabetic);
    let is_a_letter = |cell: &&String| !is_a_number(cell) && cell.len() == 1;
    let words = cells.iter().filter(|cell| !is_a_number(cell) && !is_a_letter(cell));
    let mut weights = FxHashMap::default();
    for (counts, least, weight) in [
        (counts_by_map(words), 1, 2),
        (counts_by_map(cells.iter().filter(is_a_letter)), CONVINCING_LETTERS, 1),
        (counts_by_map(cells.iter().filter(is_a_number)), CONVINCING_NUMBERS, 1),
    ] {
        for (map, count) in counts.into_iter().filter(|(_, count)| *count >= least) {
            *weights.entry(map).or_default() += weight * count;
        }
    }
    weights
}

fn counts_by_map<'a>(cells: impl Iterator<Item = &'a String>) -> FxHashMap<&'static str, usize> {
    static MAPS_BY_KEY: LazyLock<FxHashMap<String, FxHashSet<&str>>> = LazyLock::new(maps_by_key);
    let mut counts = FxHashMap::default();
    for &map in cells.filter_map(|cell| MAPS_BY_KEY.get(&plainest(cell))).flatten() {
        *counts.entry(map).or_default() += 1;
    }
    counts
}

fn maps_by_key() -> FxHashMap<String, FxHashSet<&'static str>> {
    let mut index = FxHashMap::<String, FxHashSet<&str>>::default();
    for map in bundled::list() {
        for key in map.keys() {
            index.entry(plainest(key)).or_default().insert(map.name);
        }
    }
    index
}

/// Capitals would keep a name from being bared.
fn plainest(key: &str) -> String {
    bare_name(&key.to_lowercase()).unwrap_or_else(|| loosened(key).into_owned())
}
