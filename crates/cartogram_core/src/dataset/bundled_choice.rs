//! Chooses the bundled map for a table that comes alone, by scoring the best join on each.

use rayon::prelude::*;

use super::join::{Join, JoinCandidate};
use super::province_index::{CONVINCING_NUMBERS, likely_provinces};
use super::reshape::MatchedTable;
use crate::base::slicing::finish;
use crate::base::{Diagnostic, DiagnosticKind, Error, Message, Result, Setting, counted, some_of};
use crate::input::{Map, Reading, Table, bundled, words_of};

/// So many matching keys are no accident, even in a table that has mostly others.
pub(super) const CONVINCING_MATCHES: usize = 25;
/// Nor are this many names, where a name is longer than a code.
const CONVINCING_NAMES: usize = 3;
const LONGEST_CODE: usize = 3;
/// Numbers or single letters choose a map of provinces only if they fill this share of it.
const FULL_MAP: f64 = 0.9;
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

/// Counties that lie in the states beside them explain two columns, where the states explain one.
const FOR_NESTING: f64 = 2.0;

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
        if reading.key.is_none() {
            doubt_numbers_beside_names(&mut trials);
        }
        trials.retain(Self::is_convincing);
        trials.sort_by(|a, b| b.score().total_cmp(&a.score()));
        Self::best_of(trials, &table.name, reading)
    }

    fn new(name: &str, table: &Table, reading: &Reading) -> Result<Self> {
        let map = bundled::map(name)?;
        let kind = match name {
            "world" => Country,
            "us-states" => UsState,
            "us-counties" => UsCounty,
            _ => Province,
        };
        Ok(Self { matched: finish(MatchedTable::new(table, &map, reading))?, map, kind })
    }

    fn best(&self) -> Option<&JoinCandidate> {
        self.matched.candidates.best()
    }

    fn regions(&self) -> usize {
        self.best().map_or(0, |best| best.evidence.regions)
    }

    fn is_backed(&self) -> bool {
        self.best().is_some_and(|best| best.evidence.is_backed())
    }

    fn has_names(&self) -> bool {
        self.matched.candidates.most_names() > 0
    }

    fn coverage(&self) -> f64 {
        self.regions() as f64 / self.map.features.len() as f64
    }

    fn is_convincing(&self) -> bool {
        let Some(JoinCandidate { evidence, join, .. }) = self.best() else { return false };
        if evidence.is_unlikely() || !evidence.leaves_amounts {
            return false;
        }
        if self.kind == Province && !self.has_names() && !evidence.has_words() {
            return evidence.regions >= CONVINCING_NUMBERS && self.coverage() >= FULL_MAP;
        }
        // Single letters label anything.
        let has_only_letters = join.joined_keys().all(|key| key.len() == 1);
        if self.kind == Province && has_only_letters && self.coverage() < FULL_MAP {
            return false;
        }
        let is_a_name = |key: &&str| evidence.has_words() && key.len() > LONGEST_CODE;
        let names = join.joined_keys().filter(is_a_name).count();
        let are_many = evidence.is_backed() && evidence.fitting_keys >= CONVINCING_MATCHES;
        evidence.is_mostly_keys() || are_many || names >= CONVINCING_NAMES
    }

    fn score(&self) -> f64 {
        let Some(best) = self.best() else { return 0.0 };
        let for_rarity = if matches!(self.kind, Province | UsCounty) { FOR_PROVINCES } else { 1.0 };
        let for_the_heading =
            if self.is_named_by(best) == Some(false) { FOR_ANOTHER_KIND } else { 1.0 };
        let for_groups = if best.evidence.is_of_groups { FOR_GROUPS } else { 1.0 };
        let for_nesting = if self.is_nested(best) { FOR_NESTING } else { 1.0 };
        best.evidence.score()
            * (1.0 + FOR_A_FULL_MAP * self.coverage())
            * for_rarity
            * for_the_heading
            * for_groups
            * for_nesting
    }

    /// Whether the table also says in which state each county lies: in words, or as the first part of its code.
    fn is_nested(&self, best: &JoinCandidate) -> bool {
        if is_a_split_code(&best.join) {
            self.is_named_by(best) == Some(true)
        } else {
            self.matched.candidates.has_groups_that_confirm(best)
        }
    }

    /// Whether the key's heading names this map's kind of region. `None` if it names no kind.
    fn is_named_by(&self, best: &JoinCandidate) -> Option<bool> {
        let columns = &best.join.columns;
        let finest =
            if is_a_split_code(&best.join) { columns[columns.len() - 1] } else { columns[0] };
        let words = words_of(&self.matched.table.columns[finest].name);
        let mut named = KINDS_BY_WORD
            .iter()
            .filter(|(list, _)| words.iter().any(|word| list.contains(&word.as_str())))
            .peekable();
        named.peek()?;
        Some(named.any(|(_, kinds)| kinds.contains(&self.kind)))
    }

    /// A tie is refused. But any few codes fit some country's provinces, so those only cast doubt on the world or the US.
    fn best_of(trials: Vec<Self>, table: &str, reading: &Reading) -> Result<Self> {
        let mut trials = trials.into_iter();
        let Some(mut best) = trials.next() else {
            let cause = "its keys fit no bundled map: the world's countries, a country's states or provinces, or US counties";
            return Err(Error::input(cause, "Name a map before the table.").in_file(table));
        };
        let is_close = |other: &Self| {
            other.score() >= CLOSE * best.score() && (other.is_backed() || !best.is_backed())
        };
        let rivals: Vec<Self> = trials.filter(is_close).collect();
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
        let notes = [Some(best.note(reading)), best.doubt(&names)];
        best.map.notes.extend(notes.into_iter().flatten().map(|note| note.in_file(table)));
        Ok(best)
    }

    fn note(&self, reading: &Reading) -> Diagnostic {
        let keys = counted(self.regions(), "key");
        let mut message = Message::from(format!("drawn on {}, which {keys} fit", self.map.name));
        let is_mostly_empty = 4 * self.regions() < self.map.features.len();
        if is_mostly_empty && reading.only.is_empty() {
            let advice = " leaves out the regions that have no row";
            message = message![message, ". ", Setting::Only.set_to("data"), advice];
        }
        Diagnostic::new(DiagnosticKind::Presumed, message)
    }

    fn is_by_a_few_short_codes(&self, best: &JoinCandidate) -> bool {
        let are_short = best.join.joined_keys().all(|key| key.len() <= LONGEST_CODE);
        let has_other_names = !best.evidence.has_words() && self.has_names();
        are_short
            && !has_other_names
            && self.coverage() < 0.5
            && self.is_named_by(best) != Some(true)
    }

    /// `close` are the names of this map and of its rivals.
    fn doubt(&self, close: &[String]) -> Option<Diagnostic> {
        let best = self.best()?;
        // Five digits fit a county by chance too seldom to matter.
        let is_only_numbers =
            !best.evidence.has_words() && !self.has_names() && self.kind != UsCounty;
        let doubt = if close.len() > 1 {
            format!("its keys also fit {}", some_of(&close[1..]))
        } else if is_only_numbers && (self.kind == Province || self.is_named_by(best) != Some(true))
        {
            format!(
                "only the numbers in {:?} say that it is of {}, and other codes look the same",
                best.join.keys.name, self.map.name
            )
        } else if self.kind == Province && self.is_by_a_few_short_codes(best) {
            format!("only a few short codes say that it is of {}", self.map.name)
        } else {
            return None;
        };
        let message = format!("{doubt}. To choose the map, name it before the table");
        Some(Diagnostic::new(DiagnosticKind::Presumed, message).offering(close))
    }
}

/// Where the table's names fit one map, numbers that fit another do so by chance. That does not hold
/// for codes that are headed as that map's, or that are far too many for the names of some provinces,
/// such as North and South.
fn doubt_numbers_beside_names(trials: &mut [BundledChoice]) {
    let most_names = |of_provinces: bool| {
        let convincing = trials
            .iter()
            .filter(|trial| (trial.kind == Province) == of_provinces && trial.is_convincing());
        convincing.map(|trial| trial.matched.candidates.most_names()).max().unwrap_or(0)
    };
    let of_provinces = most_names(true);
    let of_the_others = most_names(false);
    for trial in trials {
        let is_headed_so = trial.best().is_some_and(|best| trial.is_named_by(best) == Some(true));
        let outnumbers = trial.regions() > of_provinces
            && (is_headed_so || of_the_others == 0 || trial.kind == UsCounty);
        let stands = trial.is_backed() && outnumbers;
        if of_provinces + of_the_others > 0 && !stands {
            trial.matched.candidates.doubt_bare_numbers();
        }
    }
}

fn is_a_split_code(join: &Join) -> bool {
    join.columns.len() > join.properties.len()
}
