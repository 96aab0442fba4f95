//! The maps that come with the crate, so that a table alone is enough.
//!
//! `assets/README.md` in this crate gives the sources, their licences and the changes made to them.

use super::Map;
use crate::base::{Error, Result};

/// The names of the maps: the world's countries at 1:50 million, and the states and the counties
/// of the United States. In a path, write `bundled:world`.
pub const MAPS: &[&str] = &["world", "us-states", "us-counties"];

const PREFIX: &str = "bundled:";

/// One of the [`MAPS`].
pub fn map(name: &str) -> Result<Map> {
    Map::parse_text(&format!("{PREFIX}{name}"), bytes(name)?, None)
}

/// The name of the bundled file that a path stands for, if it stands for one.
pub(crate) fn name_in(path: &str) -> Option<&str> {
    path.strip_prefix(PREFIX)
}

pub(super) fn bytes(name: &str) -> Result<&'static [u8]> {
    match name {
        "world" => Ok(include_bytes!("../../assets/world.topojson")),
        "us-states" => Ok(include_bytes!("../../assets/us-states.topojson")),
        "us-counties" => Ok(include_bytes!("../../assets/us-counties.topojson")),
        "population" => Ok(include_bytes!("../../assets/population.csv")),
        _ => Err(Error::unknown_name(format!("nothing named {name:?} is bundled"), name, MAPS)),
    }
}

/// Who made a bundled file, for the source line.
pub(crate) fn credit(path: &str) -> Option<&'static str> {
    match name_in(path)? {
        "world" => Some("Natural Earth"),
        "population" => Some("UN World Population Prospects 2024, projected after 2023"),
        _ => Some("U.S. Census Bureau"),
    }
}
