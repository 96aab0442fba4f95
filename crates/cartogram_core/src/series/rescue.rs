//! Joins what the best pair of a column and a property left over, through other pairs that agree with it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::join::{Candidate, Join};
use super::keys::Index;
use crate::error::{counted, some_of};
use crate::model::{Map, Table};

/// The most other pairs that are asked.
const WITNESSES: usize = 40;

/// For each key, the cell that all of its rows have in another column.
fn companions(table: &Table, keys: usize, other: usize) -> Vec<Option<u32>> {
    let mut found = vec![None; table.columns[keys].distinct.len()];
    for (&key, &code) in table.columns[keys].codes.iter().zip(&table.columns[other].codes) {
        let seen = found[key as usize].get_or_insert(Some(code));
        *seen = seen.filter(|&seen| seen == code);
    }
    found.into_iter().map(Option::flatten).collect()
}

/// A key is joined only if every witness names the same region, and no other key is given that region.
pub(super) fn rescue(join: &mut Join, map: &Map, table: &Table, candidates: &[Candidate]) {
    let (cells, matched) = (
        &table.columns[join.column].distinct,
        join.region_of_cell.iter().flatten().copied().collect::<FxHashSet<usize>>(),
    );
    let is_other = |candidate: &&Candidate| {
        (candidate.column, candidate.property) != (join.column, &*join.property)
            && 2 * candidate.matches >= matched.len()
    };
    let (mut offers, mut conflicts) =
        (FxHashMap::<usize, Vec<(usize, &str)>>::default(), FxHashMap::default());
    for &Candidate { column, property, .. } in candidates.iter().filter(is_other).take(WITNESSES) {
        let keys = join.regions.iter().zip(0..).flat_map(|((_, features), region)| {
            map.features[features[0]].keys(property).map(move |key| (key, region))
        });
        let (index, other) = (Index::new(keys), &table.columns[column]);
        let said: Vec<_> = companions(table, join.column, column)
            .into_iter()
            .map(|code| Some((code?, index.find(&other.distinct[code? as usize])?)))
            .collect();
        let both = || {
            said.iter()
                .zip(&join.region_of_cell)
                .enumerate()
                .filter_map(|(cell, (said, known))| Some((cell, (*said)?, (*known)?)))
        };
        let agreed = both().filter(|(_, (_, said), known)| said == known).count();
        if 20 * agreed < 19 * both().count() || 2 * agreed < matched.len() {
            continue;
        }
        for (cell, (code, _), _) in
            both().filter(|(_, (_, said), known)| said != known && column != join.column)
        {
            conflicts.entry(cell).or_insert(format!(
                "{} ({} {})",
                cells[cell], other.name, other.distinct[code as usize]
            ));
        }
        for (cell, said) in
            said.iter().enumerate().filter(|(cell, _)| join.region_of_cell[*cell].is_none())
        {
            said.iter()
                .for_each(|&(_, region)| offers.entry(cell).or_default().push((region, property)));
        }
    }
    let is_sure = |offers: &&Vec<(usize, &str)>| {
        offers.iter().all(|(region, _)| *region == offers[0].0) && !matched.contains(&offers[0].0)
    };
    let mut sure: Vec<_> = offers
        .iter()
        .filter(|(_, offers)| is_sure(offers))
        .map(|(&cell, offers)| (offers[0], cell))
        .collect();
    sure.sort_unstable();
    let mut rescued = Vec::new();
    for claims in sure.chunk_by(|a, b| a.0.0 == b.0.0) {
        if let [((region, property), cell)] = *claims {
            (join.region_of_cell[cell], join.regions[region].0) =
                (Some(region), cells[cell].clone());
            rescued.push(format!("{} by {property}", cells[cell]));
        }
    }
    if !rescued.is_empty() {
        join.notes.push(format!(
            "{}: joined {} that {:?} lacks: {}",
            table.name,
            counted(rescued.len(), "key"),
            join.property,
            some_of(rescued)
        ));
    }
    let mut conflicts: Vec<String> = conflicts.into_values().collect();
    conflicts.sort();
    if !conflicts.is_empty() {
        join.notes.push(format!(
            "{}: another column names a different region, and was overruled, for {}",
            table.name,
            some_of(conflicts)
        ));
    }
}
