//! The map and the table that a dataset starts from. A table alone gets the bundled map that it fits.

use super::borders::date_features;
use super::bundled_choice::BundledChoice;
use super::density::{bundled_map_for_density, gives_the_values};
use super::reshape::{MatchedTable, with_repeats_written_out};
use crate::base::slicing::{end_the_slice, pause};
use crate::base::{Error, Result};
use crate::input::{Map, Reading, Source, Table};

/// A map and a table as they were read.
pub(crate) struct Inputs {
    pub map: Map,
    pub table: Option<Table>,
    /// If the map was chosen by the table's keys, the matches that were found on the way.
    pub(super) matched: Option<MatchedTable>,
}

impl Inputs {
    /// The map's layer, and the table's sheet and encoding, become those that `reading` asks for.
    pub fn new(map: Map, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        let table = table.map(|table| table.reread_for(reading)).transpose()?;
        if let Some(table) = &table {
            table.refuse_if_empty()?;
        }
        let mut map = map.reread_for(reading)?;
        date_features(&mut map, reading)?;
        Ok(Self { map, table: table.map(with_repeats_written_out), matched: None })
    }

    /// Reads the files. Without a map, it takes the bundled one that the table fits.
    pub async fn read(
        map: Option<&Source>,
        table: Option<&Source>,
        reading: &Reading,
    ) -> Result<Self> {
        let table = table.map(|file| Table::from_source(file, reading)).transpose()?;
        end_the_slice().await;
        match (map, table) {
            (Some(file), table) => {
                let map = Map::from_source(file, reading)?;
                pause().await;
                Self::new(map, table.as_ref(), reading)
            }
            (None, Some(table)) => Self::on_a_bundled_map(table, reading),
            (None, None) if gives_the_values(reading) => {
                Self::new(bundled_map_for_density(reading)?, None, reading)
            }
            (None, None) => Err(Error::input(
                "the show has no map and no table",
                "Name one or both, as in table = \"values.csv\".",
            )),
        }
    }

    fn on_a_bundled_map(table: Table, reading: &Reading) -> Result<Self> {
        let table = with_repeats_written_out(table);
        let BundledChoice { map, matched, .. } = BundledChoice::for_table(&table, reading)?;
        Ok(Self { map, table: Some(table), matched: Some(matched) })
    }
}
