//! Brings tables of other shapes to the one that the join expects: a row for each region, and
//! dates in one column.

mod date_columns;
mod repeats;

use rustc_hash::FxHashSet;

use super::hints::ColumnHints;
use super::join::{Candidates, Join, MapKeys};
use crate::base::{Result, limits};
use crate::input::{CellValue, Column, Map, Reading, Table, TableBuilder, TableDate, loosened};
pub(super) use date_columns::with_dates_in_one_column;
pub(super) use repeats::with_repeats_written_out;

/// A table in that shape, and the ways to join it to one map.
pub(super) struct MatchedTable {
    pub table: Table,
    pub candidates: Candidates,
}

impl MatchedTable {
    pub fn new(table: &Table, map: &Map, reading: &Reading) -> Result<Self> {
        let keys = MapKeys::new(map, reading)?;
        let as_it_stands = Self::of_rows(table, &keys, reading);
        match with_regions_in_rows(table, as_it_stands.as_ref().ok(), &keys, reading)? {
            Some(reshaped) => Self::of_rows(&reshaped, &keys, reading),
            None => as_it_stands,
        }
    }

    fn of_rows(table: &Table, keys: &MapKeys, reading: &Reading) -> Result<Self> {
        let table = with_dates_in_one_column(table, reading)?;
        let candidates = Candidates::find(keys, &table, &ColumnHints::of_each(&table), reading)?;
        Ok(Self { table, candidates })
    }

    pub fn join(&self, map: &Map, reading: &Reading) -> Result<Join> {
        self.candidates.choose(map, &self.table, reading)
    }
}

/// If headings name regions, the table has a column for each, or else it never had headings.
fn with_regions_in_rows(
    table: &Table,
    as_it_stands: Option<&MatchedTable>,
    keys: &MapKeys,
    reading: &Reading,
) -> Result<Option<Table>> {
    let undated = table.headings().filter(|heading| TableDate::parse(heading).is_none());
    // Numbers among headings are no amounts, so they are given a code's heading.
    let headings = Table::from_rows("", ["code"], undated.map(|heading| [heading]));
    let by_any_column = Reading { map_key: reading.map_key.clone(), ..Reading::default() };
    let of_headings =
        Candidates::find(keys, &headings, &ColumnHints::of_each(&headings), &by_any_column)?;
    let Some(in_headings) = of_headings.best() else { return Ok(None) };
    let in_rows = as_it_stands.and_then(|matched| matched.candidates.best());
    let is_most = in_headings.evidence.is_mostly_keys() || in_headings.evidence.has_words();
    let regions = in_headings.evidence.regions;
    if is_most && regions > 1 && in_rows.is_none_or(|rows| in_headings.beats(rows)) {
        let region_rows =
            (0..headings.row_count()).filter(|&row| in_headings.join.region_of_row(row).is_some());
        return unpivoted(table, &region_rows.map(|row| headings.columns[0].cell(row)).collect())
            .map(Some);
    }
    let has_no_headings = table.headings().any(is_a_value)
        && in_rows.is_some_and(|rows| heading_is_a_key(&rows.join));
    Ok(has_no_headings.then(|| with_headings_as_a_row(table)))
}

fn is_a_value(heading: &str) -> bool {
    !heading.is_empty() && CellValue::parse(heading) != CellValue::Text
}

fn heading_is_a_key(join: &Join) -> bool {
    let heading = loosened(&join.keys.name);
    !heading.is_empty() && join.regions.iter().any(|region| loosened(&region.key) == heading)
}

fn with_headings_as_a_row(table: &Table) -> Table {
    let mut builder = TableBuilder::with_numbered_columns(&table.name, table.columns.len());
    builder.push(table.lines[0].saturating_sub(1), table.headings());
    for (row, &line) in table.lines.iter().enumerate() {
        builder.push(line, table.columns.iter().map(|column| column.cell(row)));
    }
    finish_like(builder, table)
}

/// A table with a column for each region, as a long one. The columns before the first region's say
/// what each row is.
fn unpivoted(table: &Table, region_headings: &FxHashSet<&str>) -> Result<Table> {
    let first_region =
        table.headings().position(|heading| region_headings.contains(heading)).unwrap_or(0);
    let is_label = |&index: &usize| index == 0 || holds_only_dates_and_words(&table.columns[index]);
    let (labels, regions) = table.columns.split_at((0..first_region).take_while(is_label).count());
    limits::ROWS.check(regions.len() * table.row_count(), &table.name)?;

    let label_headings = labels.iter().map(|column| column.name.as_str());
    let mut builder = TableBuilder::new(&table.name, label_headings.chain(["region", "value"]));
    for (row, &line) in table.lines.iter().enumerate() {
        if regions.iter().all(|column| column.cell(row).is_empty()) {
            continue;
        }
        for region in regions {
            let label_cells = labels.iter().map(|column| column.cell(row));
            builder.push(line, label_cells.chain([region.name.as_str(), region.cell(row)]));
        }
    }
    Ok(finish_like(builder, table))
}

fn holds_only_dates_and_words(column: &Column) -> bool {
    column
        .distinct
        .iter()
        .all(|cell| TableDate::parse(cell).is_some() || CellValue::parse(cell) == CellValue::Text)
}

/// The separator of the `original` still tells of its decimal mark.
fn finish_like(builder: TableBuilder, original: &Table) -> Table {
    let mut table = builder.finish();
    table.has_semicolons = original.has_semicolons;
    table.notes = original.notes.clone();
    table
}
