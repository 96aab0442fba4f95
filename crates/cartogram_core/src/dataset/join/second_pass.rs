//! Joins the keys that the best pair of a column and a property left over, through other pairs.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Join, JoinCandidate};
use crate::base::{Diagnostic, DiagnosticKind, counted, some_of};
use crate::input::Column;

/// What another pair says of one key: that pair's own cell beside it, and the region that this names.
#[derive(Clone, Copy)]
struct Opinion<'a> {
    cell: &'a str,
    region: usize,
}

/// A region that another pair proposes for a key that has none.
struct Proposal {
    region: usize,
    property: String,
}

/// A key is joined only if every pair proposes the same region, and no other key is given that region.
pub(super) fn join_the_rest<'a>(join: &mut Join, others: impl Iterator<Item = &'a JoinCandidate>) {
    let matched = join.matched_regions();

    // Both are by the key's code.
    let mut proposals: BTreeMap<usize, Vec<Proposal>> = BTreeMap::new();
    let mut conflicts: BTreeMap<usize, String> = BTreeMap::new();
    for other in others
        .filter(|other| other.evidence.is_backed() && 2 * other.evidence.regions >= matched.len())
        .map(|other| &other.join)
    {
        let opinions = opinions_of(other, join);
        if !is_reliable(&opinions, join, matched.len()) {
            continue;
        }
        for (key, opinion) in opinions.into_iter().enumerate() {
            let Some(Opinion { cell, region }) = opinion else { continue };
            match join.region_of_key[key] {
                None => proposals
                    .entry(key)
                    .or_default()
                    .push(Proposal { region, property: other.property() }),
                Some(known) if known != region && other.columns != join.columns => {
                    let conflict =
                        format!("{} ({} {cell})", join.keys.distinct[key], other.keys.name);
                    conflicts.entry(key).or_insert(conflict);
                }
                Some(_) => {}
            }
        }
    }

    proposals.retain(|_, own| {
        own.iter().all(|one| one.region == own[0].region && !matched.contains(&one.region))
    });
    let joined = accept_undisputed(join, &proposals);
    if !joined.is_empty() {
        let count = counted(joined.len(), "key");
        let message =
            format!("joined {count} that {:?} lacks: {}", join.property(), some_of(joined));
        join.notes.push(Diagnostic::new(DiagnosticKind::Presumed, message));
    }
    if !conflicts.is_empty() {
        let mut conflicts: Vec<String> = conflicts.into_values().collect();
        conflicts.sort();
        let message = format!(
            "another column names a different region, and was overruled, for {}",
            some_of(conflicts)
        );
        join.notes.push(Diagnostic::new(DiagnosticKind::Presumed, message));
    }
}

/// What another join says of each key. It says nothing where its region is several of ours.
fn opinions_of<'a>(other: &'a Join, join: &Join) -> Vec<Option<Opinion<'a>>> {
    let regions = join.regions.iter().enumerate();
    let region_of_feature: FxHashMap<usize, usize> = regions
        .flat_map(|(index, region)| region.features.iter().map(move |&feature| (feature, index)))
        .collect();
    let opinion = |code: usize| {
        let features = &other.regions[other.region_of_key[code]?].features;
        let region = region_of_feature[&features[0]];
        let is_one_of_ours = features.iter().all(|feature| region_of_feature[feature] == region);
        is_one_of_ours.then(|| Opinion { cell: &other.keys.distinct[code], region })
    };
    codes_beside_keys(&join.keys, &other.keys)
        .into_iter()
        .map(|code| code.and_then(opinion))
        .collect()
}

/// For each key, the code that all of its rows have in another column, if they have only one.
fn codes_beside_keys(keys: &Column, other: &Column) -> Vec<Option<usize>> {
    let mut first_code = vec![None; keys.distinct.len()];
    let mut varies = vec![false; keys.distinct.len()];
    for (&key, &code) in keys.codes.iter().zip(&other.codes) {
        varies[key as usize] |=
            *first_code[key as usize].get_or_insert(code as usize) != code as usize;
    }
    first_code.into_iter().zip(varies).map(|(code, varies)| code.filter(|_| !varies)).collect()
}

/// A pair is believed if it confirms half of the join, and contradicts at most one key in twenty.
fn is_reliable(opinions: &[Option<Opinion>], join: &Join, matched: usize) -> bool {
    let mut compared = 0;
    let mut agreed = 0;
    for (opinion, known) in opinions.iter().zip(&join.region_of_key) {
        if let (Some(opinion), Some(known)) = (opinion, known) {
            compared += 1;
            agreed += usize::from(opinion.region == *known);
        }
    }
    20 * agreed >= 19 * compared && 2 * agreed >= matched
}

/// Joins each key whose region no other key claims. Returns a phrase for each, for the note.
fn accept_undisputed(join: &mut Join, proposals: &BTreeMap<usize, Vec<Proposal>>) -> Vec<String> {
    let mut claims: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (&key, own) in proposals {
        claims.entry(own[0].region).or_default().push(key);
    }
    let mut joined = Vec::new();
    for (region, claimants) in claims {
        if let [key] = claimants[..] {
            join.region_of_key[key] = Some(region);
            join.ambiguous_keys.retain(|other| *other != key);
            join.regions[region].key = join.keys.distinct[key].clone();
            joined.push(format!("{} by {}", join.keys.distinct[key], proposals[&key][0].property));
        }
    }
    joined
}
