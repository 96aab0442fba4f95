//! The bundled example: the population of the world's countries from 1950 to 2100.
//!
//! `assets/README.md` in this crate gives the sources, their licences and the changes made to them.

use crate::model::{Map, Table};

/// A title for the example.
pub const TITLE: &str = "The world by population";
/// The credit that pictures of the example should carry.
pub const SOURCE: &str = "Data: UN World Population Prospects 2024. Map: Natural Earth.";

/// The countries of the world at 1:50 million, without Antarctica.
pub fn map() -> Map {
    Map::from_bytes("the bundled world map", include_bytes!("../assets/world.topojson"))
        .expect("the bundled map is tested to be valid")
}

/// Each country's population, every five years.
pub fn table() -> Table {
    Table::from_bytes("the bundled population table", include_bytes!("../assets/population.csv"))
        .expect("the bundled table is tested to be valid")
}
