//! Chooses the bundled map for a table that comes alone, by scoring the best join on each.

use std::sync::LazyLock;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::hints::{CELLS_JUDGED, ColumnHints};
use super::join::{Candidate, KeySource};
use super::reshape::MatchedTable;
use crate::base::{Diagnostic, DiagnosticKind, Error, Message, Result, Setting, counted, some_of};
use crate::input::{Map, Reading, Table, bare_name, bundled, loosened, words_of};

/// So many matching keys are no accident, even in a table that has mostly others.
pub(super) const CONVINCING_MATCHES: usize = 25;
/// Nor are this many names, where a name is longer than a code.
const CONVINCING_NAMES: usize = 3;
const LONGEST_CODE: usize = 3;
/// Most countries number their provinces from 1. Only a long list of such numbers, that fills a map, tells which.
const CONVINCING_NUMBERS: usize = 30;
const FULL_MAP: f64 = 0.9;
/// The most maps of provinces that are read and joined.
const MOST_PROVINCE_MAPS: usize = 8;
/// A map with this share of the best score is close.
const CLOSE: f64 = 0.8;
/// A table that fills a map scores this much more than one that has a few of its regions.
const FOR_A_FULL_MAP: f64 = 0.5;
/// Tables of one country's provinces are a little rarer than those of countries or of US states.
const FOR_PROVINCES: f64 = 0.9;
/// A heading that names another kind of region than the map has. It outweighs a tie, but not many keys.
const FOR_ANOTHER_KIND: f64 = 0.6;
/// A join that puts the map's features in groups, such as counties by their state, has a better map.
const FOR_GROUPS: f64 = 0.3;

/// The kinds of region that bundled maps have.
#[derive(Clone, Copy, Debug, PartialEq)]
enum RegionKind {
    Country,
    UsState,
    UsCounty,
    Province,
}

use RegionKind::{Country, Province, UsCounty, UsState};

/// Words of headings, and the kinds that each may mean.
#[rustfmt::skip]
const KINDS_BY_WORD: &[(&[&str], &[RegionKind])] = &[
    (&["country", "countries", "nation", "pais", "pays", "economy"], &[Country]),
    (&["fips", "geofips", "geoid"], &[UsState, UsCounty]),
    (&["state", "states"], &[UsState, Province]),
    (&["county", "counties"], &[UsCounty, Province]),
    (&["province", "provincia", "canton", "kanton", "prefecture", "bundesland", "estado", "uf", "departement"], &[Province]),
];

/// How a table does on one bundled map.
pub(super) struct BundledChoice {
    pub map: Map,
    pub matched: MatchedTable,
    kind: RegionKind,
}

impl BundledChoice {
    pub fn for_table(table: &Table, reading: &Reading) -> Result<Self> {
        let names = [bundled::MAPS, &likely_provinces(table, reading)].concat();
        let outcomes: Vec<Result<Self>> =
            names.par_iter().map(|name| Self::new(name, table, reading)).collect();
        // A setting that suits one map may not suit another. It is wrong only if it suits none.
        if let (true, Err(error)) = (outcomes.iter().all(Result::is_err), &outcomes[0]) {
            return Err(error.clone());
        }
        let mut trials: Vec<Self> = outcomes.into_iter().flatten().collect();
        if reading.key.is_none() && trials.iter().any(|trial| trial.matched.candidates.has_names())
        {
            trials.iter_mut().for_each(|trial| trial.matched.candidates.doubt_bare_numbers());
        }
        trials.retain(Self::is_convincing);
        trials.sort_by(|a, b| b.score().total_cmp(&a.score()));
        Self::best_of(trials, &table.name)
    }

    fn new(name: &str, table: &Table, reading: &Reading) -> Result<Self> {
        let map = bundled::map(name)?;
        let kind = match name {
            "world" => Country,
            "us-states" => UsState,
            "us-counties" => UsCounty,
            _ => Province,
        };
        Ok(Self { matched: MatchedTable::new(table, &map, reading)?, map, kind })
    }

    fn best(&self) -> Option<&Candidate> {
        self.matched.candidates.best()
    }

    fn regions(&self) -> usize {
        self.best().map_or(0, |best| best.evidence.regions)
    }

    fn coverage(&self) -> f64 {
        self.regions() as f64 / self.map.features.len() as f64
    }

    fn is_convincing(&self) -> bool {
        let Some(Candidate { evidence, join, .. }) = self.best() else { return false };
        if evidence.is_unlikely() || !evidence.leaves_amounts {
            return false;
        }
        if self.kind == Province && !self.matched.candidates.has_names() && !evidence.has_words() {
            return evidence.regions >= CONVINCING_NUMBERS && self.coverage() >= FULL_MAP;
        }
        let joined_keys = join
            .keys
            .distinct
            .iter()
            .zip(&join.region_of_key)
            .filter(|(_, region)| region.is_some());
        let names =
            joined_keys.filter(|(key, _)| evidence.has_words() && key.len() > LONGEST_CODE).count();
        let are_many = evidence.is_backed() && evidence.fitting_keys >= CONVINCING_MATCHES;
        evidence.is_mostly_keys() || are_many || names >= CONVINCING_NAMES
    }

    fn score(&self) -> f64 {
        let Some(best) = self.best() else { return 0.0 };
        let for_rarity = if matches!(self.kind, Province | UsCounty) { FOR_PROVINCES } else { 1.0 };
        let for_the_heading =
            if self.is_named_by(best) == Some(false) { FOR_ANOTHER_KIND } else { 1.0 };
        let has_groups = self.kind == UsCounty
            && !best.join.properties.iter().any(|property| property == "id" || property == "name");
        let for_groups = if has_groups { FOR_GROUPS } else { 1.0 };
        best.evidence.score()
            * (1.0 + FOR_A_FULL_MAP * self.coverage())
            * for_rarity
            * for_the_heading
            * for_groups
    }

    /// Whether the key's heading names this map's kind of region. `None` if it names no kind.
    fn is_named_by(&self, best: &Candidate) -> Option<bool> {
        let words = words_of(&best.join.keys.name);
        let mut named = KINDS_BY_WORD
            .iter()
            .filter(|(list, _)| words.iter().any(|word| list.contains(&word.as_str())))
            .peekable();
        named.peek()?;
        Some(named.any(|(_, kinds)| kinds.contains(&self.kind)))
    }

    /// A tie is refused. But the maps of provinces came later, so one of those only casts doubt on an earlier map.
    fn best_of(trials: Vec<Self>, table: &str) -> Result<Self> {
        let mut trials = trials.into_iter();
        let Some(mut best) = trials.next() else {
            let cause = "its keys fit no bundled map: the world's countries, a country's states or provinces, or US counties";
            return Err(Error::input(cause, "Name a map before the table.").in_file(table));
        };
        let rivals: Vec<Self> =
            trials.filter(|other| other.score() >= CLOSE * best.score()).collect();
        let names: Vec<String> =
            [&best].into_iter().chain(&rivals).map(|trial| trial.map.name.clone()).collect();
        let ties = |rival: &Self| {
            rival.regions() == best.regions()
                && (best.kind == Province || matches!(rival.kind, Country | UsState))
        };
        if rivals.iter().any(ties) {
            let cause = format!("its keys fit {} equally well", names.join(" and "));
            return Err(Error::input(cause, "Name one of them before the table.")
                .offering(names)
                .in_file(table));
        }
        let notes = [Some(best.note()), best.doubt(&names)];
        best.map.notes.extend(notes.into_iter().flatten().map(|note| note.in_file(table)));
        Ok(best)
    }

    fn note(&self) -> Diagnostic {
        let keys = counted(self.regions(), "key");
        let mut message = Message::from(format!("drawn on {}, which {keys} fit", self.map.name));
        let is_mostly_empty = 4 * self.regions() < self.map.features.len();
        if is_mostly_empty {
            let advice = " leaves out the regions that have no row";
            message = message![message, ". ", Setting::Only.set_to("data"), advice];
        }
        Diagnostic::new(DiagnosticKind::Presumed, message)
    }

    /// `close` are the names of this map and of its rivals.
    fn doubt(&self, close: &[String]) -> Option<Diagnostic> {
        let best = self.best()?;
        // Five digits fit a county by chance too seldom to matter.
        let is_only_numbers = !best.evidence.has_words()
            && !self.matched.candidates.has_names()
            && self.kind != UsCounty;
        let doubt = if close.len() > 1 {
            format!("its keys also fit {}", some_of(&close[1..]))
        } else if is_only_numbers && (self.kind == Province || self.is_named_by(best) != Some(true))
        {
            format!(
                "only the numbers in {:?} say that it is of {}, and other codes look the same",
                best.join.keys.name, self.map.name
            )
        } else {
            return None;
        };
        let message = format!("{doubt}. To choose the map, name it before the table");
        Some(Diagnostic::new(DiagnosticKind::Presumed, message).offering(close))
    }
}

/// The maps of provinces that have the most keys of any one column, or of the headings.
fn likely_provinces(table: &Table, reading: &Reading) -> Vec<&'static str> {
    let sources = KeySource::all_of(table, &ColumnHints::of_each(table));
    let headings: Vec<String> = table.headings().map(str::to_owned).collect();
    let aliased: Vec<String> = reading.aliases.iter().map(|(_, region)| region.clone()).collect();
    let could_be_keys = sources
        .iter()
        .filter(|source| source.has_words() || source.hints.seem_codes() || source.columns == [0]);
    let mut best_counts = FxHashMap::<&str, usize>::default();
    for cells in could_be_keys.map(|source| &source.texts.distinct).chain([&headings, &aliased]) {
        for (map, count) in counts_by_map(&cells[..cells.len().min(CELLS_JUDGED)]) {
            let best = best_counts.entry(map).or_default();
            *best = count.max(*best);
        }
    }
    let mut ranked: Vec<(&str, usize)> = best_counts.into_iter().collect();
    ranked.sort_by_key(|&(map, count)| (std::cmp::Reverse(count), map));
    let most = ranked.first().map_or(0, |(_, count)| *count);
    ranked
        .into_iter()
        .take(MOST_PROVINCE_MAPS)
        .filter(|(_, count)| 2 * count > most)
        .map(|(map, _)| map)
        .collect()
}

/// How many of some cells each map of provinces has. Numbers count only if they are many, and then
/// as half, so that they crowd out no map that has the table's names.
fn counts_by_map(cells: &[String]) -> FxHashMap<&'static str, usize> {
    static MAPS_BY_KEY: LazyLock<FxHashMap<String, FxHashSet<&str>>> = LazyLock::new(|| {
        let mut index = FxHashMap::<String, FxHashSet<&str>>::default();
        for map in bundled::list() {
            for key in map.keys() {
                index.entry(plainest(key)).or_default().insert(map.name);
            }
        }
        index
    });
    let mut words = FxHashMap::<&str, usize>::default();
    let mut numbers = FxHashMap::<&str, usize>::default();
    for cell in cells {
        let counts = if cell.contains(char::is_alphabetic) { &mut words } else { &mut numbers };
        for map in MAPS_BY_KEY.get(&plainest(cell)).into_iter().flatten() {
            *counts.entry(map).or_default() += 1;
        }
    }
    for (map, count) in numbers.into_iter().filter(|(_, count)| *count >= CONVINCING_NUMBERS) {
        *words.entry(map).or_default() += count / 2;
    }
    words
}

fn plainest(key: &str) -> String {
    bare_name(key).unwrap_or_else(|| loosened(key).into_owned())
}
