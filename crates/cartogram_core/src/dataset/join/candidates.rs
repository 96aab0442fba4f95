//! Every serious way to join a table to one map, with the evidence for each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::asked::Asked;
use super::evidence::{Evidence, Testimony};
use super::map_keys::PropertyIndex;
use super::placing::KeyPair;
use super::qualifiers::with_qualifiers;
use super::sources::SplitCode;
use super::{Join, KeySource, MapKeys};
use crate::base::Result;
use crate::dataset::hints::{ColumnHints, Hint, names_a_place};
use crate::dataset::selection::rows_that_pass;
use crate::input::{Reading, Table, same_name};

/// The most pairs of words, and the most of numbers, that are joined in full. Each takes a pass over the map.
const MOST_PAIRS: usize = 20;
/// Two joins are compared on about this many rows, spread over the table.
const ROWS_COMPARED: usize = 500;

/// One way to join.
pub(in crate::dataset) struct Candidate {
    pub join: Join,
    pub evidence: Evidence,
    /// Whether it agrees with `Reading::key` and `Reading::map_key`. The others only bear witness.
    pub is_allowed: bool,
}

pub(in crate::dataset) struct Candidates {
    /// From the best down.
    pub(super) all: Vec<Candidate>,
    /// The rows on which they are compared.
    sample: Vec<usize>,
}

/// A source and a property that have keys in common, by their indices.
#[derive(Clone, Copy)]
struct Overlap {
    source: usize,
    property: usize,
    keys: usize,
}

impl Candidates {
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
        let split_codes = SplitCode::all_of(table, hints, asked.columns.as_deref());
        let fitting = split_codes.iter().filter(|code| nearly_all_fit(code, keys, table, &sample));
        sources.extend(fitting.take(MOST_PAIRS).map(|code| KeySource::concatenated(table, code)));

        let overlaps = strongest_overlaps(keys, &sources, &asked);
        let used: FxHashSet<usize> = overlaps.iter().map(|overlap| overlap.property).collect();
        let indices: FxHashMap<usize, PropertyIndex> = used
            .into_iter()
            .map(|property| (property, keys.index(keys.properties[property])))
            .collect();
        let pair_of = |overlap: &Overlap| KeyPair {
            source: &sources[overlap.source],
            index: &indices[&overlap.property],
        };
        let pairs: Vec<KeyPair> = overlaps.iter().map(pair_of).collect();

        let mut all = Vec::new();
        for &first in &pairs {
            let own = with_qualifiers(first, &pairs, &asked, &sample);
            let join = Join::by_pairs(keys.map, &own);
            let evidence = evidence_for(&join, &own, table, hints, &rows, reading);
            all.push(Candidate { join, evidence, is_allowed: asked.allows(&own) });
        }
        let mut candidates = Self { all, sample };
        candidates.hear_the_names();
        candidates.sort();
        Ok(candidates)
    }

    pub fn best(&self) -> Option<&Candidate> {
        self.all
            .iter()
            .find(|candidate| candidate.is_allowed && candidate.evidence.fitting_keys > 0)
    }

    /// Whether a column of words fits the map, which numbers alone may do by chance.
    pub fn has_names(&self) -> bool {
        self.all.iter().any(Candidate::is_of_names)
    }

    /// Whether another column says in which group of the map's features each row lies, and a join agrees.
    pub fn has_groups_that_confirm(&self, candidate: &Candidate) -> bool {
        let groups = self
            .all
            .iter()
            .filter(|other| other.evidence.is_of_groups && other.evidence.has_words());
        // Some counties are called as their states are. A column of such names is one of states.
        let is_itself = |groups: &Candidate| {
            groups.is_of_names() && groups.join.keys.distinct == candidate.join.keys.distinct
        };
        let agrees = |groups: &Candidate| {
            self.agreement(&candidate.join, &groups.join).is_some_and(|share| share > 0.5)
        };
        candidate.evidence.is_mostly_keys()
            && !groups.clone().any(is_itself)
            && groups.clone().any(agrees)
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
                let theirs = &b.regions[theirs].features;
                placed += 1;
                agreed += u32::from(
                    a.regions[ours]
                        .features
                        .iter()
                        .any(|feature| theirs.binary_search(feature).is_ok()),
                );
            }
        }
        (placed > 0).then(|| f64::from(agreed) / f64::from(placed))
    }

    /// Checks each join by numbers against those by words.
    fn hear_the_names(&mut self) {
        let testimonies: Vec<Testimony> =
            self.all.iter().map(|candidate| self.testimony_on(candidate)).collect();
        for (candidate, names) in self.all.iter_mut().zip(testimonies) {
            candidate.evidence.names = names;
        }
    }

    fn testimony_on(&self, numbers: &Candidate) -> Testimony {
        let mut testimony = Testimony::None;
        for names in self
            .all
            .iter()
            .filter(|other| other.evidence.has_words() && other.evidence.is_mostly_keys())
        {
            match self.agreement(&numbers.join, &names.join) {
                Some(share) if share > 0.5 && numbers.evidence.is_mostly_keys() => {
                    return Testimony::Confirms;
                }
                Some(share)
                    if share < 0.5
                        && names.is_of_names()
                        && !numbers.evidence.has_the_propertys_name =>
                {
                    testimony = Testimony::Contradicts;
                }
                _ => {}
            }
        }
        testimony
    }
}

impl Candidate {
    pub fn is_of_names(&self) -> bool {
        self.evidence.has_words()
            && self.evidence.fitting_keys > 1
            && self.evidence.is_mostly_keys()
    }
}

/// Any two short codes make one that fits somewhere, so nearly all must.
fn nearly_all_fit(code: &SplitCode, keys: &MapKeys, table: &Table, sample: &[usize]) -> bool {
    let of_parts = sample.iter().filter(|&&row| !code.is_of_a_whole(table, row));
    let texts = Vec::from_iter(FxHashSet::from_iter(of_parts.map(|&row| code.text(table, row))));
    keys.count_by_property(&texts)
        .into_iter()
        .any(|count| count > 0 && 4 * count >= 3 * texts.len())
}

/// In the order of the sources, and then of the properties.
fn strongest_overlaps(keys: &MapKeys, sources: &[KeySource], asked: &Asked) -> Vec<Overlap> {
    let mut all = Vec::new();
    for (source, own) in sources.iter().enumerate() {
        let counts = keys.count_by_property(&own.texts.distinct).into_iter().enumerate();
        all.extend(counts.filter(|(_, keys)| *keys > 0).map(|(property, keys)| Overlap {
            source,
            property,
            keys,
        }));
    }
    all.sort_by_key(|overlap| {
        let source = &sources[overlap.source];
        let is_asked_for = asked.allows_a_part(source, keys.properties[overlap.property]);
        let is_mostly_keys = 2 * overlap.keys > source.texts.distinct.len();
        std::cmp::Reverse((
            is_asked_for,
            source.has_words() || source.hints.seem_codes(),
            is_mostly_keys || source.has_words(),
            overlap.keys,
        ))
    });
    let (words, numbers): (Vec<Overlap>, Vec<Overlap>) =
        all.into_iter().partition(|overlap| sources[overlap.source].has_words());
    let mut kept: Vec<Overlap> =
        [words, numbers].into_iter().flat_map(|list| list.into_iter().take(MOST_PAIRS)).collect();
    kept.sort_by_key(|overlap| (overlap.source, overlap.property));
    kept
}

fn evidence_for(
    join: &Join,
    pairs: &[KeyPair],
    table: &Table,
    hints: &[ColumnHints],
    rows: &[usize],
    reading: &Reading,
) -> Evidence {
    let mut is_used = vec![rows.len() == table.row_count(); join.keys.distinct.len()];
    if rows.len() < table.row_count() {
        for &row in rows {
            is_used[join.keys.code(row)] = true;
        }
    }
    let used_keys = || (0..is_used.len()).filter(|&key| is_used[key]);
    let regions: Vec<usize> = used_keys().filter_map(|key| join.region_of_key[key]).collect();
    let source = pairs[0].source;
    let holds_the_values =
        |index: usize| match reading.value.as_ref().and_then(|name| table.find_column(name)) {
            Some(value) => index == value,
            None => hints[index].could_be_amounts(),
        };
    let is_the_key = reading.key.as_ref().is_some_and(|key| same_name(key, &source.texts.name));
    let has_amounts_at_all = (0..hints.len()).any(holds_the_values);
    Evidence {
        keys: used_keys().count(),
        fitting_keys: regions.len()
            + join.ambiguous_keys.iter().filter(|&&key| is_used[key]).count(),
        regions: FxHashSet::from_iter(regions).len(),
        hints: source.hints,
        is_headed_as_a_place: is_the_key
            || source.columns.len() > 1
            || (source.hints.heading == Hint::Code && names_a_place(&source.texts.name)),
        counts_from_one: counts_from_one(&join.keys.distinct),
        is_of_groups: !pairs[0].index.tells_most_apart,
        is_first_column: source.columns[0] == 0,
        has_the_propertys_name: pairs[0].index.name.eq_ignore_ascii_case(&source.texts.name),
        is_plain: pairs.len() == 1 && matches!(source.texts, std::borrow::Cow::Borrowed(_)),
        leaves_amounts: !has_amounts_at_all
            || (0..hints.len())
                .any(|index| !join.columns.contains(&index) && holds_the_values(index)),
        names: Testimony::None,
    }
}

fn counts_from_one(keys: &[String]) -> bool {
    let numbers: Vec<usize> = keys.iter().filter_map(|key| key.parse().ok()).collect();
    numbers.iter().all(|&number| number <= keys.len())
}
