//! Joins the keys that the best pair of a column and a property left over, through other pairs.

use std::collections::BTreeMap;

use super::matching::KeyMatch;
use super::{Join, key_index};
use crate::base::{Diagnostic, DiagnosticKind, counted, some_of};
use crate::input::{Column, Map, Table};

/// The most other pairs that are asked. Each takes a pass over the table.
const MOST_PAIRS: usize = 40;

/// What another pair says of one key: that pair's own cell beside it, and the region that this names.
#[derive(Clone, Copy)]
struct Opinion<'a> {
    cell: &'a str,
    region: usize,
}

/// A region that another pair proposes for a key that has none.
struct Proposal<'a> {
    region: usize,
    property: &'a str,
}

/// A key is joined only if every pair proposes the same region, and no other key is given that region.
pub(super) fn join_the_rest(join: &mut Join, map: &Map, table: &Table, matches: &[KeyMatch]) {
    let keys = &table.columns[join.column];
    let matched = join.matched_regions();
    let others =
        matches.iter().filter(|pair| pair.column != join.column || pair.property != join.property);

    // Both are by the key's code.
    let mut proposals: BTreeMap<usize, Vec<Proposal>> = BTreeMap::new();
    let mut conflicts: BTreeMap<usize, String> = BTreeMap::new();
    for pair in others.filter(|pair| 2 * pair.matches >= matched.len()).take(MOST_PAIRS) {
        let opinions = opinions_of(pair, join, map, table);
        if !is_reliable(&opinions, join, matched.len()) {
            continue;
        }
        for (key, opinion) in opinions.into_iter().enumerate() {
            let Some(Opinion { cell, region }) = opinion else { continue };
            match join.region_of_cell[key] {
                None => proposals
                    .entry(key)
                    .or_default()
                    .push(Proposal { region, property: &pair.property }),
                Some(known) if known != region && pair.column != join.column => {
                    let heading = &table.columns[pair.column].name;
                    conflicts
                        .entry(key)
                        .or_insert(format!("{} ({heading} {cell})", keys.distinct[key]));
                }
                Some(_) => {}
            }
        }
    }

    proposals.retain(|_, own| {
        own.iter().all(|one| one.region == own[0].region && !matched.contains(&one.region))
    });
    let joined = accept_undisputed(join, keys, &proposals);
    if !joined.is_empty() {
        let count = counted(joined.len(), "key");
        let message = format!("joined {count} that {:?} lacks: {}", join.property, some_of(joined));
        join.notes.push(Diagnostic::new(DiagnosticKind::Presumed, message).in_file(&table.name));
    }
    if !conflicts.is_empty() {
        let mut conflicts: Vec<String> = conflicts.into_values().collect();
        conflicts.sort();
        let message = format!(
            "another column names a different region, and was overruled, for {}",
            some_of(conflicts)
        );
        join.notes.push(Diagnostic::new(DiagnosticKind::Presumed, message).in_file(&table.name));
    }
}

/// What a pair says of each key.
fn opinions_of<'a>(
    pair: &KeyMatch,
    join: &Join,
    map: &Map,
    table: &'a Table,
) -> Vec<Option<Opinion<'a>>> {
    let index = key_index(map, &join.regions, &pair.property);
    let opinion = |cell: &'a str| Some(Opinion { cell, region: index.find(cell)? });
    let cells = cells_beside_keys(&table.columns[join.column], &table.columns[pair.column]);
    cells.into_iter().map(|cell| cell.and_then(opinion)).collect()
}

/// For each key, the cell that all of its rows have in another column, if they have only one.
fn cells_beside_keys<'a>(keys: &Column, other: &'a Column) -> Vec<Option<&'a str>> {
    let mut first_code = vec![None; keys.distinct.len()];
    let mut varies = vec![false; keys.distinct.len()];
    for (&key, &code) in keys.codes.iter().zip(&other.codes) {
        varies[key as usize] |= *first_code[key as usize].get_or_insert(code) != code;
    }
    let steady = first_code.into_iter().zip(varies).map(|(code, varies)| code.filter(|_| !varies));
    steady.map(|code| Some(other.distinct[code? as usize].as_str())).collect()
}

/// A pair is believed if it confirms half of the join, and contradicts at most one key in twenty.
fn is_reliable(opinions: &[Option<Opinion>], join: &Join, matched: usize) -> bool {
    let mut compared = 0;
    let mut agreed = 0;
    for (opinion, known) in opinions.iter().zip(&join.region_of_cell) {
        if let (Some(opinion), Some(known)) = (opinion, known) {
            compared += 1;
            agreed += usize::from(opinion.region == *known);
        }
    }
    20 * agreed >= 19 * compared && 2 * agreed >= matched
}

/// Joins each key whose region no other key claims. Returns a phrase for each, for the note.
fn accept_undisputed(
    join: &mut Join,
    keys: &Column,
    proposals: &BTreeMap<usize, Vec<Proposal>>,
) -> Vec<String> {
    let mut claims: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (&key, own) in proposals {
        claims.entry(own[0].region).or_default().push(key);
    }
    let mut joined = Vec::new();
    for (region, claimants) in claims {
        if let [key] = claimants[..] {
            join.region_of_cell[key] = Some(region);
            join.regions[region].key = keys.distinct[key].clone();
            joined.push(format!("{} by {}", keys.distinct[key], proposals[&key][0].property));
        }
    }
    joined
}
