//! What was read and joined, as `cartogram check` prints it.

use super::join::Join;
use super::leftovers::Leftovers;
use super::own_values::FEATURE_NUMBER;
use super::{Borders, Series};
use crate::base::{Diagnostic, counted, printable, some_of};
use crate::geo::PlaneLayout;
use crate::input::{Map, Table};

/// A phrase on each part of a dataset.
#[derive(Clone, Debug)]
pub struct Summary {
    /// In one line: the value, the key, the map, the dates, and the share of the total that is left out.
    pub drawn: String,
    /// The share of the last step's total that has no place on the map.
    pub left_out: f64,
    /// How many keys name neither a region nor an aggregate.
    pub unknown_keys: usize,
    /// The map's file, features and vertices.
    pub map: String,
    plane: String,
    /// Only a map whose borders change has this phrase.
    borders: Option<String>,
    /// Only values that have a density within their regions have this one.
    density: Option<String>,
    /// The table's file and rows.
    pub table: String,
    join: String,
    values: String,
    left_over: String,
    tidied: Vec<Diagnostic>,
}

impl Summary {
    pub(super) fn new(
        map: &Map,
        plane_layout: &PlaneLayout,
        table: &Table,
        join: &Join,
        series: &Series,
        leftovers: &Leftovers,
    ) -> Self {
        let dates = match series.label(0.0) {
            "" => String::new(),
            first => format!(", from {first} to {}", series.label(series.end())),
        };
        let name = if series.name().is_empty() { "one column per date" } else { series.name() };
        let left_out = match leftovers.share {
            0.0 if leftovers.unknown_keys.is_empty() => "nothing is left out".to_owned(),
            0.0 => format!(
                "nothing is left out but {} with no value at the end",
                counted(leftovers.unknown_keys.len(), "key")
            ),
            share if share < 1e-4 => "under 0.01% of the total is left out".to_owned(),
            share => format!("{:.2}% of the total is left out", 100.0 * share),
        };
        let when = match (series.label(0.0), series.steps()) {
            ("", _) => "with no dates".to_owned(),
            (only, 1) => format!("for {only}"),
            (first, _) => format!("from {first} to {}", series.label(series.end())),
        };
        let key = match join.keys.name.as_str() {
            "" => format!(" by column {}", join.columns[0] + 1),
            FEATURE_NUMBER => String::new(),
            heading => format!(" by {heading:?}"),
        };
        let value = if series.name().is_empty() {
            "the dated columns".to_owned()
        } else {
            format!("{:?}", series.name())
        };
        Self {
            drawn: printable(&format!("{value}{key} on {}, {when}; {left_out}", map.name)),
            left_out: leftovers.share,
            unknown_keys: leftovers.unknown_keys.len(),
            map: format!("{}, {} vertices", map.description(), map.vertex_count()),
            plane: plane_layout.description(),
            borders: phrase_on_borders(map, &series.borders),
            density: series.density.as_ref().map(|density| density.description.clone()),
            table: format!("{}, {}", table.name, counted(table.row_count(), "row")),
            join: format!(
                "column {:?} to property {:?}, {} of {}",
                join.keys.name,
                join.property(),
                join.matched_regions().len(),
                counted(join.regions.len(), "region"),
            ),
            values: format!("{name}, {}{dates}", counted(series.steps(), "step")),
            left_over: leftovers.summary.clone(),
            tidied: map.tidied.clone(),
        }
    }

    pub(super) fn lines(&self) -> Vec<String> {
        let mut lines = vec![
            format!("map: {}", self.map),
            format!("plane: {}", self.plane),
            format!("table: {}", self.table),
            format!("join: {}", self.join),
            format!("values: {}", self.values),
            format!("left over: {}", self.left_over),
        ];
        lines.extend(self.borders.iter().map(|borders| format!("borders: {borders}")));
        lines.extend(self.density.iter().map(|density| format!("density: {density}")));
        lines.extend(self.tidied.iter().map(|note| format!("tidied: {note}")));
        lines.iter().map(|line| printable(line)).collect()
    }
}

fn phrase_on_borders(map: &Map, borders: &Borders) -> Option<String> {
    let by = match &map.dating {
        Some(dating) => format!("dated by {}", some_of(&dating.properties)),
        None => "with former states".to_owned(),
    };
    let maps = counted(borders.eras.len(), "different map");
    (!borders.are_fixed())
        .then(|| format!("{by}, {maps} on {}", counted(borders.parcels.len(), "parcel")))
}
