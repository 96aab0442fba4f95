//! What was read and joined, as `cartogram check` prints it.

use super::Series;
use super::prepare::Prepared;
use crate::base::{Diagnostic, counted};

/// A phrase on each part of a dataset.
#[derive(Clone, Debug)]
pub struct Summary {
    /// The map's file, features and vertices.
    pub map: String,
    plane: String,
    /// The table's file and rows.
    pub table: String,
    join: String,
    values: String,
    left_over: String,
    tidied: Vec<Diagnostic>,
}

impl Summary {
    pub(super) fn new(prepared: &Prepared, series: &Series, left_over: String) -> Self {
        let Prepared { map, plane_layout, table, join } = prepared;
        let dates = match series.label(0.0) {
            "" => String::new(),
            first => format!(", from {first} to {}", series.label(series.end())),
        };
        let name = if series.name().is_empty() { "one column per date" } else { series.name() };
        let features = counted(map.features.len(), "feature");
        Self {
            map: format!("{}, {features}, {} vertices", map.name, map.vertex_count()),
            plane: plane_layout.description(),
            table: format!("{}, {}", table.name, counted(table.row_count(), "row")),
            join: format!(
                "column {:?} to property {:?}, {} of {}",
                table.columns[join.column].name,
                join.property,
                join.matched_regions().len(),
                counted(join.regions.len(), "region"),
            ),
            values: format!("{name}, {}{dates}", counted(series.steps(), "step")),
            left_over,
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
        lines.extend(self.tidied.iter().map(|note| format!("tidied: {note}")));
        lines
    }
}
