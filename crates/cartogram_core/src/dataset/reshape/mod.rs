//! Brings tables of other shapes to the one that the join expects: a row for each region, and
//! dates in one column.

mod date_columns;
mod repeats;

use rustc_hash::FxHashSet;

use super::hints::ColumnHints;
use super::join::{Join, JoinCandidate, JoinCandidates, MapKeys};
use crate::base::slicing::{end_the_slice, pause};
use crate::base::{Result, limits};
use crate::input::{
    CellValue, Column, Map, PartOfYear, Reading, Table, TableBuilder, TableDate, loosened,
};
use date_columns::is_of_years;
pub(super) use date_columns::with_dates_in_one_column;
pub(super) use repeats::with_repeats_written_out;

/// A table in that shape, and the ways to join it to one map.
pub(super) struct MatchedTable {
    pub table: Table,
    pub candidates: JoinCandidates,
}

impl MatchedTable {
    pub async fn new(table: &Table, map: &Map, reading: &Reading) -> Result<Self> {
        let keys = MapKeys::new(map, reading)?;
        pause().await;
        let as_it_stands = Self::of_rows(table, &keys, reading).await;
        pause().await;
        match with_regions_in_rows(table, as_it_stands.as_ref().ok(), &keys, reading)? {
            Some(reshaped) => Self::of_rows(&reshaped, &keys, reading).await,
            None => as_it_stands,
        }
    }

    async fn of_rows(table: &Table, keys: &MapKeys<'_>, reading: &Reading) -> Result<Self> {
        let table = with_months_in_rows(table, reading)?;
        let table = with_dates_in_one_column(&table, reading)?;
        end_the_slice().await;
        let candidates =
            JoinCandidates::find(keys, &table, &ColumnHints::of_each(&table), reading)?;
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
    let in_rows = as_it_stands.and_then(|matched| matched.candidates.best());
    if let Some(headings) = headings_of_regions(table, in_rows, keys, reading)? {
        return unpivoted(table, &headings).map(Some);
    }
    let has_no_headings = table.headings().any(is_a_value)
        && in_rows.is_some_and(|rows| heading_is_a_key(&rows.join));
    Ok(has_no_headings.then(|| with_headings_as_a_row(table)))
}

/// The headings that name regions, if they make a better join than the best one `in_rows`.
fn headings_of_regions(
    table: &Table,
    in_rows: Option<&JoinCandidate>,
    keys: &MapKeys,
    reading: &Reading,
) -> Result<Option<FxHashSet<String>>> {
    let could_be_a_region = |column: &&Column| {
        let is_empty =
            || column.distinct.iter().all(|cell| CellValue::parse(cell) == CellValue::Missing);
        TableDate::parse(&column.name).is_none()
            && (ColumnHints::of(column).cells.are_numbers || is_empty())
    };
    // Numbers among headings are no amounts, so they are given a code's heading.
    let headings = Table::from_rows(
        "",
        ["code"],
        table.columns.iter().filter(could_be_a_region).map(|column| [&column.name]),
    );
    let by_any_column = Reading { map_key: reading.map_key.clone(), ..Reading::default() };
    let candidates =
        JoinCandidates::find(keys, &headings, &ColumnHints::of_each(&headings), &by_any_column)?;
    let Some(best) = candidates.best().filter(|best| beats(best, in_rows)) else { return Ok(None) };
    let rows = (0..headings.row_count()).filter(|&row| best.join.region_of_row(row).is_some());
    Ok(Some(rows.map(|row| headings.columns[0].cell(row).to_owned()).collect()))
}

fn beats(in_headings: &JoinCandidate, in_rows: Option<&JoinCandidate>) -> bool {
    let own = &in_headings.evidence;
    if own.regions < 2 || !(own.has_words() || own.is_mostly_keys()) {
        return false;
    }
    match in_rows.map(|rows| &rows.evidence) {
        None => true,
        // Its values fit some codes by chance.
        Some(other) if !other.is_backed() => own.is_mostly_keys() || own.regions > other.regions,
        // Headings that are numbers, such as ages, give way to a column that is known to hold keys.
        Some(other) => own.regions > other.regions && (own.has_words() || !other.is_mostly_keys()),
    }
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
fn unpivoted(table: &Table, region_headings: &FxHashSet<String>) -> Result<Table> {
    let first_region =
        table.headings().position(|heading| region_headings.contains(heading)).unwrap_or(0);
    let is_label = |&index: &usize| index == 0 || holds_only_dates_and_words(&table.columns[index]);
    let (labels, regions) = table.columns.split_at((0..first_region).take_while(is_label).count());
    stacked(table, &Vec::from_iter(labels), &Vec::from_iter(regions), "region")
}

/// A table with a row for each year and a column for each month or quarter, as a long one.
fn with_months_in_rows(table: &Table, reading: &Reading) -> Result<Table> {
    let is_a_part = |column: &&Column| PartOfYear::parse(&column.name).is_some();
    let (parts, others): (Vec<&Column>, Vec<&Column>) = table.columns.iter().partition(is_a_part);
    let names_a_column = [&reading.value, &reading.time_column]
        .into_iter()
        .flatten()
        .any(|name| table.find_column(name).is_some());
    let has_years = || others.iter().any(|column| is_of_years(column) && column.distinct.len() > 1);
    if parts.len() < 2 || names_a_column || !has_years() {
        return Ok(table.clone());
    }
    stacked(table, &others, &parts, "period")
}

/// A row for each cell of the columns of `values`. It has the `labels`, the cell's heading under
/// the name `kind`, and the cell.
fn stacked(table: &Table, labels: &[&Column], values: &[&Column], kind: &str) -> Result<Table> {
    limits::ROWS.check(values.len() * table.row_count(), &table.name)?;
    let label_headings = labels.iter().map(|column| column.name.as_str());
    let mut builder = TableBuilder::new(&table.name, label_headings.chain([kind, "value"]));
    for (row, &line) in table.lines.iter().enumerate() {
        if values.iter().all(|column| column.cell(row).is_empty()) {
            continue;
        }
        for column in values {
            let label_cells = labels.iter().map(|label| label.cell(row));
            builder.push(line, label_cells.chain([column.name.as_str(), column.cell(row)]));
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
