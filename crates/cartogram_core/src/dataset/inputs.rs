//! The map and the table that a dataset starts from. A table alone gets the bundled map that it fits.

use rayon::prelude::*;

use super::join::Fit;
use super::reshape::MatchedTable;
use crate::base::{Diagnostic, DiagnosticKind, Error, Message, Result, Setting, counted};
use crate::input::{Map, Reading, Source, Table, bundled};

/// So many matching keys are no accident, even in a table that has mostly others.
const CONVINCING_MATCHES: usize = 25;
/// The one bundled map that lies within another.
const COUNTIES: &str = "us-counties";

/// A map and a table as they were read.
pub(crate) struct Inputs {
    pub map: Map,
    pub table: Option<Table>,
    /// If the map was chosen by the table's keys, the matches that were found on the way.
    pub(super) matched: Option<MatchedTable>,
}

/// How a table does on one bundled map.
struct BundledTrial {
    map: Map,
    matched: MatchedTable,
    fit: Fit,
    is_counties: bool,
}

impl Inputs {
    /// The map's layer, and the table's sheet and encoding, become those that `reading` asks for.
    pub fn new(map: Map, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        let table = table.map(|table| table.reread_for(reading)).transpose()?;
        if let Some(table) = &table {
            table.refuse_if_empty()?;
        }
        Ok(Self { map: map.reread_for(reading)?, table, matched: None })
    }

    /// Reads the files. Without a map, it takes the bundled one that the table fits.
    pub fn read(map: Option<&Source>, table: Option<&Source>, reading: &Reading) -> Result<Self> {
        let table = table.map(|file| Table::from_source(file, reading)).transpose()?;
        match (map, table) {
            (Some(file), table) => {
                Self::new(Map::from_source(file, reading)?, table.as_ref(), reading)
            }
            (None, Some(table)) => Self::on_a_bundled_map(table, reading),
            (None, None) => Err(Error::input(
                "the show has no map and no table",
                "Name one or both, as in table = \"values.csv\".",
            )),
        }
    }

    /// A table with the bundled map that most of its keys fit.
    fn on_a_bundled_map(table: Table, reading: &Reading) -> Result<Self> {
        let trials = bundled::MAPS.par_iter().map(|name| BundledTrial::new(name, &table, reading));
        let best =
            best_of(trials.collect::<Result<_>>()?).map_err(|error| error.in_file(&table.name))?;
        let note = best.note().in_file(&table.name);
        let mut map = best.map;
        map.notes.push(note);
        Ok(Self { map, table: Some(table), matched: Some(best.matched) })
    }
}

impl BundledTrial {
    fn new(name: &str, table: &Table, reading: &Reading) -> Result<Self> {
        let map = bundled::map(name)?;
        let matched = MatchedTable::new(table, &map, reading)?;
        let fit = matched.matches.fit(&map, &matched.table, reading);
        Ok(Self { map, matched, fit, is_counties: name == COUNTIES })
    }

    fn is_convincing(&self) -> bool {
        2 * self.fit.matches > self.fit.keys || self.fit.matches >= CONVINCING_MATCHES
    }

    fn note(&self) -> Diagnostic {
        let keys = counted(self.fit.matches, "key");
        let mut message = Message::from(format!("drawn on {}, which {keys} fit", self.map.name));
        let is_mostly_empty = 4 * self.fit.matches < self.map.features.len();
        if is_mostly_empty {
            let advice = " leaves out the regions that have no row";
            message = message![message, ". ", Setting::Only.set_to("data"), advice];
        }
        Diagnostic::new(DiagnosticKind::Presumed, message)
    }
}

fn best_of(mut trials: Vec<BundledTrial>) -> Result<BundledTrial> {
    // Small counts look like the short codes of states and countries, so names come first.
    if trials.iter().any(|trial| trial.fit.has_names) {
        trials.retain(|trial| trial.fit.has_names || trial.is_counties);
    }
    // Many counties share their names with states and countries, so a coarser map wins a tie with them.
    let coarser = trials.iter().filter(|trial| !trial.is_counties);
    let to_beat = coarser.map(|trial| trial.fit.matches).max();
    trials.retain(|trial| !trial.is_counties || Some(trial.fit.matches) > to_beat);

    trials.retain(BundledTrial::is_convincing);
    trials.sort_by_key(|trial| trial.fit.matches);
    match (trials.pop(), trials.pop()) {
        (Some(best), Some(next)) if best.fit.matches == next.fit.matches => {
            let cause =
                format!("its keys fit {} and {} equally well", next.map.name, best.map.name);
            let error = Error::input(cause, "Name one of them before the table.");
            Err(error.offering([next.map.name, best.map.name]))
        }
        (Some(best), _) => Ok(best),
        (None, _) => Err(Error::input(
            "its keys fit no bundled map: the world's countries, or US states or counties",
            "Name a map before the table.",
        )),
    }
}
