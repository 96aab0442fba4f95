//! The maps that come with the crate, so that a table alone is enough.
//!
//! `assets/README.md` in this crate gives the sources, their licences and the changes made to them.

use crate::error::{Error, Result, suggestion};
use crate::model::Map;

/// The names of the maps: the world's countries at 1:50 million, and the states and the counties
/// of the United States. In a path, write `bundled:world`.
pub const MAPS: &[&str] = &["world", "us-states", "us-counties"];

/// One of the [`MAPS`].
pub fn map(name: &str) -> Result<Map> {
    Map::from_bytes(&format!("bundled:{name}"), bytes(name)?)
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
