//! Makes a table of a grid of cells, for delimited text and spreadsheets alike.
//!
//! Footers and rows of units need no finding. They name no region, so the join passes them over.

use csv::StringRecord;

use crate::base::{Error, Result, limits};
use crate::input::headings::{GridRow, Headings};
use crate::input::table::LongRow;
use crate::input::{Column, Table, TableBuilder};

/// How many rows are looked at to find the separator and the headings.
pub(super) const SAMPLE: usize = 120;
/// A first heading with more commas than this is a list in prose, and not packed columns.
const MOST_PACKED_COLUMNS: usize = 20;

pub(super) fn table(name: &str, rows: impl Iterator<Item = GridRow>) -> Result<Table> {
    let mut rows = rows.filter(|row| has_text_from(&row.cells, 0));
    let mut sample: Vec<GridRow> = rows.by_ref().take(SAMPLE).collect();
    let Some(widest) = sample.iter().map(|row| row.cells.len()).max() else {
        let remedy = "Use a table with a column of region names and a column of numbers.";
        return Err(Error::input("the table is empty", remedy).in_file(name));
    };
    limits::COLUMNS.check(widest, name)?;

    let mut title = None;
    let mut heading_codes = Vec::new();
    let mut builder = TableBuilder::with_numbered_columns(name, widest);
    if let Some(headings) = Headings::find(&sample) {
        title = headings.title;
        heading_codes = headings.codes;
        builder = TableBuilder::new(name, headings.names);
        sample.drain(..=headings.last_row);
    }

    let mut long_rows = Vec::new();
    for (index, row) in sample.into_iter().chain(rows).enumerate() {
        limits::CELLS.check(index * builder.column_count(), name)?;
        if has_text_from(&row.cells, builder.column_count()) {
            long_rows.push(LongRow { row: index, cells: row.cells.len() });
        }
        builder.push(row.line, &row.cells);
    }
    let table = builder.finish();
    if table.row_count() == 0 {
        let remedy = "Export it again, with its rows.";
        return Err(Error::input("the table has headings and no rows", remedy).in_file(name));
    }
    Ok(Table {
        long_rows: long_rows.into(),
        title,
        heading_codes,
        ..with_first_column_unpacked(table)
    })
}

fn has_text_from(cells: &StringRecord, column: usize) -> bool {
    cells.iter().skip(column).any(|cell| !cell.trim().is_empty())
}

/// A first column such as `unit,geo\time` packs several, which become columns of their own.
fn with_first_column_unpacked(table: Table) -> Table {
    let first = &table.columns[0];
    let names: Vec<&str> = first.name.split('\\').next().unwrap_or_default().split(',').collect();
    let is_packed = !first.name.contains(", ")
        && (2..=MOST_PACKED_COLUMNS).contains(&names.len())
        && first.distinct.iter().all(|cell| cell.split(',').count() == names.len());
    if !is_packed {
        return table;
    }
    let rows = (0..table.row_count()).map(|row| first.cell(row).split(','));
    let parts = Table::from_rows("", names, rows);
    let columns: Vec<Column> = [&parts.columns[..], &table.columns[1..]].concat();
    table.with_columns(columns)
}
