//! Gathers the evidence for one way to join a table.

use rustc_hash::FxHashSet;

use super::evidence::{JoinEvidence, Testimony};
use super::placing::KeyPair;
use super::{Join, KeySource};
use crate::dataset::hints::{ColumnHints, Hint, names_a_place};
use crate::input::{Reading, Table, same_name};

/// What is the same for every way to join a table.
pub(super) struct TableFacts<'a> {
    /// The rows that pass the filters.
    rows: Vec<usize>,
    /// The columns that could hold the values.
    amounts: Vec<usize>,
    /// `Reading::key`.
    key: Option<&'a str>,
}

impl<'a> TableFacts<'a> {
    pub fn new(
        table: &Table,
        hints: &[ColumnHints],
        rows: Vec<usize>,
        reading: &'a Reading,
    ) -> Self {
        let amounts = match reading.value.as_ref().and_then(|name| table.find_column(name)) {
            Some(value) => vec![value],
            None => (0..hints.len()).filter(|&index| hints[index].could_be_amounts()).collect(),
        };
        Self { rows, amounts, key: reading.key.as_deref() }
    }

    /// What other columns say of it is not known yet.
    pub fn evidence_for(&self, join: &Join, pairs: &[KeyPair]) -> JoinEvidence {
        let KeyPair { source, index } = pairs[0];
        let is_used = self.used_keys(join);
        let used: Vec<usize> = (0..is_used.len()).filter(|&key| is_used[key]).collect();
        let regions: Vec<usize> = used.iter().filter_map(|&key| join.region_of_key[key]).collect();
        let ambiguous = join.ambiguous_keys.iter().filter(|&&key| is_used[key]).count();
        let leaves_one = self.amounts.iter().any(|column| !join.columns.contains(column));
        JoinEvidence {
            keys: used.len(),
            fitting_keys: regions.len() + ambiguous,
            regions: FxHashSet::from_iter(regions).len(),
            hints: source.hints,
            is_headed_as_a_place: self.is_headed_as_a_place(source),
            counts_from_one: counts_from_one(&join.keys.distinct),
            is_of_groups: !index.tells_most_apart,
            is_first_column: source.columns[0] == 0,
            has_the_propertys_name: index.name.eq_ignore_ascii_case(&source.texts.name),
            is_plain: pairs.len() == 1 && source.is_a_whole_column(),
            leaves_amounts: leaves_one || self.amounts.is_empty(),
            names: Testimony::None,
        }
    }

    /// Whether each distinct key has a row that passes the filters.
    fn used_keys(&self, join: &Join) -> Vec<bool> {
        let all_pass = self.rows.len() == join.keys.codes.len();
        let mut is_used = vec![all_pass; join.keys.distinct.len()];
        if !all_pass {
            for &row in &self.rows {
                is_used[join.keys.code(row)] = true;
            }
        }
        is_used
    }

    /// So is a column that the user has named as the key, and a code that was put together.
    fn is_headed_as_a_place(&self, source: &KeySource) -> bool {
        let heading = &source.texts.name;
        let is_the_key = self.key.is_some_and(|key| same_name(key, heading));
        let says_so = source.hints.heading == Hint::Code && names_a_place(heading);
        is_the_key || says_so || source.columns.len() > 1
    }
}

fn counts_from_one(keys: &[String]) -> bool {
    keys.iter().filter_map(|key| key.parse::<usize>().ok()).all(|number| number <= keys.len())
}
