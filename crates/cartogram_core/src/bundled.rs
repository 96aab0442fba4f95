//! The maps that come with the crate, so that a table alone is enough.
//!
//! `assets/README.md` in this crate gives the sources, their licences and the changes made to them.

use rayon::prelude::*;

use crate::error::{Error, Result, counted, suggestion};
use crate::model::{Map, Reading, Table};
use crate::series::{Join, reshaped};

/// The names of the maps: the world's countries at 1:50 million, and the states and the counties
/// of the United States. In a path, write `bundled:world`.
pub const MAPS: &[&str] = &["world", "us-states", "us-counties"];

/// One of the [`MAPS`].
pub fn map(name: &str) -> Result<Map> {
    Map::from_bytes(&format!("bundled:{name}"), bytes(name)?)
}

/// The map that most of a table's keys fit.
pub(crate) fn map_for(table: &Table, reading: &Reading) -> Result<Map> {
    let fit = |name: &&str| {
        let map = map(name)?;
        Ok((Join::fit(&map, &reshaped(table, &map, reading)?, reading), map))
    };
    let mut fits = MAPS.par_iter().map(fit).collect::<Result<Vec<_>>>()?;
    let (counties, has_names) = (fits.pop(), fits.iter().any(|(fit, _)| fit.has_names));
    // Small counts look like the short codes of states and countries, so names come first.
    fits.retain(|(fit, _)| fit.has_names || !has_names);
    // Many counties share their names with states and countries, so a coarser map wins a tie with them.
    let counties =
        counties.filter(|(fit, _)| fits.iter().all(|(other, _)| fit.matches > other.matches));
    let mut fits: Vec<_> = fits
        .into_iter()
        .chain(counties)
        .filter(|(fit, _)| 2 * fit.matches > fit.keys || fit.matches >= 25)
        .map(|(fit, map)| (fit.matches, map))
        .collect();
    fits.sort_by_key(|(matches, _)| *matches);
    let refusal =
        |cause: String, remedy: &str| Err(Error::input(cause, remedy).in_file(&table.name));
    match (fits.pop(), fits.pop()) {
        (Some((a, best)), Some((b, next))) if a == b => refusal(
            format!("its keys fit {} and {} equally well", next.name, best.name),
            "Name one of them before the table.",
        ),
        (Some((matches, map)), _) => {
            let advice = if 4 * matches < map.features.len() {
                ". --only data leaves out the regions that have no row"
            } else {
                ""
            };
            let note = format!(
                "{}: drawn on {}, which {} fit{advice}",
                table.name,
                map.name,
                counted(matches, "key")
            );
            Ok(map.with_note(Some(note)))
        }
        (None, _) => refusal(
            "its keys fit no bundled map: the world's countries, or US states or counties".into(),
            "Name a map before the table.",
        ),
    }
}

pub(crate) fn bytes(name: &str) -> Result<&'static [u8]> {
    Ok(match name {
        "world" => include_bytes!("../assets/world.topojson"),
        "us-states" => include_bytes!("../assets/us-states.topojson"),
        "us-counties" => include_bytes!("../assets/us-counties.topojson"),
        "population" => include_bytes!("../assets/population.csv"),
        _ => {
            let cause = format!("nothing named {name:?} is bundled");
            return Err(Error::input(cause, suggestion(name, MAPS.iter().copied())));
        }
    })
}

/// Who made a bundled file, for the source line.
pub(crate) fn credit(path: &str) -> Option<&'static str> {
    match path.strip_prefix("bundled:")? {
        "world" => Some("Natural Earth"),
        "population" => Some("UN World Population Prospects 2024"),
        _ => Some("U.S. Census Bureau"),
    }
}
