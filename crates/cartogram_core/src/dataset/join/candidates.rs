//! Every serious way to join a table to one map, with the evidence for each.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::asked::Asked;
use super::evidence::{JoinEvidence, Testimony};
use super::map_keys::PropertyIndex;
use super::overlaps::Overlap;
use super::placing::KeyPair;
use super::qualifiers::with_qualifiers;
use super::split_codes::split_codes;
use super::table_facts::TableFacts;
use super::{Join, KeySource, MapKeys};
use crate::base::Result;
use crate::dataset::hints::ColumnHints;
use crate::dataset::selection::rows_that_pass;
use crate::input::{Reading, Table};

/// Two joins are compared on about this many rows, spread over the table.
const ROWS_COMPARED: usize = 500;

/// One way to join.
pub(in crate::dataset) struct JoinCandidate {
    pub join: Join,
    pub evidence: JoinEvidence,
    /// Whether it agrees with `Reading::key` and `Reading::map_key`. The others only bear witness.
    pub is_allowed: bool,
}

pub(in crate::dataset) struct JoinCandidates {
    /// From the best down.
    pub(super) all: Vec<JoinCandidate>,
    /// The rows on which they are compared.
    sample: Vec<usize>,
}

impl JoinCandidates {
    pub fn find(
        keys: &MapKeys,
        table: &Table,
        hints: &[ColumnHints],
        reading: &Reading,
    ) -> Result<Self> {
        let asked = Asked::new(keys.map, table, reading)?;
        // A filter that is wrong is reported later, with what its column holds.
        let passing = rows_that_pass(table, &reading.filters).ok().filter(|rows| !rows.is_empty());
        let rows = passing.unwrap_or_else(|| (0..table.row_count()).collect());
        let sample: Vec<usize> =
            rows.iter().copied().step_by(rows.len().div_ceil(ROWS_COMPARED).max(1)).collect();

        let mut sources = KeySource::all_of(table, hints);
        sources.extend(split_codes(table, hints, asked.columns.as_deref(), keys, &sample));

        let overlaps = Overlap::strongest(keys, &sources, &asked);
        let used: FxHashSet<usize> = overlaps.iter().map(|overlap| overlap.property).collect();
        let index_of = |property: usize| (property, keys.index(keys.properties[property]));
        let indices: FxHashMap<usize, PropertyIndex> = used.into_par_iter().map(index_of).collect();
        let pair_of = |overlap: &Overlap| KeyPair {
            source: &sources[overlap.source],
            index: &indices[&overlap.property],
        };
        let pairs: Vec<KeyPair> = overlaps.iter().map(pair_of).collect();

        let facts = TableFacts::new(table, hints, rows, reading);
        let candidate = |&first: &KeyPair| {
            let own = with_qualifiers(first, &pairs, &asked, &sample);
            let join = Join::by_pairs(keys.map, &own);
            JoinCandidate {
                evidence: facts.evidence_for(&join, &own),
                is_allowed: asked.allows(&own),
                join,
            }
        };
        let all = pairs.par_iter().map(candidate).collect();
        let mut candidates = Self { all, sample };
        candidates.hear_the_names();
        candidates.sort();
        Ok(candidates)
    }

    pub fn best(&self) -> Option<&JoinCandidate> {
        self.all
            .iter()
            .find(|candidate| candidate.is_allowed && candidate.evidence.fitting_keys > 0)
    }

    /// The most regions that a column of words fits. Numbers alone may fit by chance.
    pub fn most_names(&self) -> usize {
        let of_names = self.all.iter().filter(|candidate| candidate.is_of_names());
        of_names.map(|candidate| candidate.evidence.fitting_keys).max().unwrap_or(0)
    }

    /// Whether another column says in which group of the map's features each row lies, and a join agrees.
    pub fn has_groups_that_confirm(&self, candidate: &JoinCandidate) -> bool {
        let mut is_confirmed = false;
        for groups in self.all.iter().filter(|other| other.evidence.is_of_groups) {
            // Some counties are called as their states are. A column of such names is one of states.
            if groups.is_of_names() && groups.join.keys.distinct == candidate.join.keys.distinct {
                return false;
            }
            is_confirmed |=
                groups.evidence.has_words() && self.agree(candidate, groups) == Some(true);
        }
        is_confirmed && candidate.evidence.is_mostly_keys()
    }

    /// For a map that none of the table's names fit, although they fit another.
    pub fn doubt_bare_numbers(&mut self) {
        for candidate in &mut self.all {
            if candidate.evidence.names == Testimony::None {
                candidate.evidence.names = Testimony::Contradicts;
            }
        }
        self.sort();
    }

    /// The sort is stable, so the first of equals wins.
    fn sort(&mut self) {
        self.all.sort_by(|a, b| b.evidence.score().total_cmp(&a.evidence.score()));
    }

    /// The share of the rows that both place which they put in the same land. `None` if there are none.
    pub(super) fn agreement(&self, a: &Join, b: &Join) -> Option<f64> {
        let mut placed = 0;
        let mut agreed = 0;
        for &row in &self.sample {
            if let (Some(ours), Some(theirs)) = (a.region_of_row(row), b.region_of_row(row)) {
                placed += 1;
                agreed += u32::from(a.regions[ours].overlaps(&b.regions[theirs]));
            }
        }
        (placed > 0).then(|| f64::from(agreed) / f64::from(placed))
    }

    /// Whether they do that with most of those rows.
    pub(super) fn agree(&self, a: &JoinCandidate, b: &JoinCandidate) -> Option<bool> {
        self.agreement(&a.join, &b.join).map(|share| share > 0.5)
    }

    /// Checks each join by numbers against those by words.
    fn hear_the_names(&mut self) {
        let testimonies: Vec<Testimony> =
            self.all.iter().map(|candidate| self.testimony_on(candidate)).collect();
        for (candidate, names) in self.all.iter_mut().zip(testimonies) {
            candidate.evidence.names = names;
        }
    }

    fn testimony_on(&self, numbers: &JoinCandidate) -> Testimony {
        let own = &numbers.evidence;
        let is_a_witness =
            |other: &&JoinCandidate| other.evidence.has_words() && other.evidence.is_mostly_keys();
        let mut testimony = Testimony::None;
        for names in self.all.iter().filter(is_a_witness) {
            // Codes under the property's own name outweigh a shorter list of names.
            let outweighs = own.has_the_propertys_name && own.regions > names.evidence.regions;
            match self.agree(numbers, names) {
                Some(true) if own.is_mostly_keys() => return Testimony::Confirms,
                Some(false) if names.is_of_names() && !outweighs => {
                    testimony = Testimony::Contradicts
                }
                _ => {}
            }
        }
        testimony
    }
}

impl JoinCandidate {
    pub fn is_of_names(&self) -> bool {
        self.evidence.has_words()
            && self.evidence.fitting_keys > 1
            && self.evidence.is_mostly_keys()
    }
}
