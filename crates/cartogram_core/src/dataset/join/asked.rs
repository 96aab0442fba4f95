//! The columns and the properties that the user has chosen for the join.

use super::placing::KeyPair;
use super::{KeySource, properties_named};
use crate::base::{Result, Setting};
use crate::input::{Map, Reading, Table};

pub(super) struct Asked<'a> {
    pub columns: Option<Vec<usize>>,
    pub properties: Option<Vec<&'a str>>,
}

impl<'a> Asked<'a> {
    pub fn new(map: &'a Map, table: &Table, reading: &Reading) -> Result<Self> {
        let columns =
            reading.key.as_ref().map(|headings| table.required_columns(headings, Setting::Key));
        let properties = reading.map_key.as_ref().map(|names| properties_named(map, names));
        Ok(Self { columns: columns.transpose()?, properties: properties.transpose()? })
    }

    pub fn allows_a_part(&self, source: &KeySource, property: &str) -> bool {
        self.columns
            .as_ref()
            .is_none_or(|asked| source.columns.iter().all(|own| asked.contains(own)))
            && self.properties.as_ref().is_none_or(|asked| asked.contains(&property))
    }

    /// How many pairs a key must have, if the user has named several columns or properties.
    pub fn pair_count(&self) -> usize {
        self.columns.as_ref().map_or(1, Vec::len).max(self.properties.as_ref().map_or(1, Vec::len))
    }

    /// The first pair must be one that was asked for, and every one that was asked for must be used.
    pub fn allows(&self, pairs: &[KeyPair]) -> bool {
        let uses_column =
            |column: &usize| pairs.iter().any(|pair| pair.source.columns.contains(column));
        let uses_property = |property: &&str| pairs.iter().any(|pair| pair.index.name == *property);
        self.allows_a_part(pairs[0].source, pairs[0].index.name)
            && self.columns.iter().flatten().all(uses_column)
            && self.properties.iter().flatten().all(uses_property)
    }
}
