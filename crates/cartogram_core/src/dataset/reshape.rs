//! Brings tables of other shapes to the one that the join expects: a row for each region, and
//! dates in one column.

use rustc_hash::FxHashSet;

use super::join::{Join, KeyMatches, MapKeys};
use crate::base::{Result, limits};
use crate::input::{CellValue, Column, KeyIndex, Map, Reading, Table, TableBuilder, TableDate};

/// A table in that shape, and the keys that it has in common with one map.
pub(super) struct MatchedTable {
    pub table: Table,
    pub matches: KeyMatches,
}

impl MatchedTable {
    pub fn new(table: &Table, map: &Map, reading: &Reading) -> Result<Self> {
        let keys = MapKeys::new(map);
        let table = with_regions_in_rows(table, map, &keys, reading)?;
        let table = with_dates_in_one_column(&table, reading).unwrap_or(table);
        Ok(Self { matches: keys.matches(&table), table })
    }
}

/// If headings name regions, the table has a column for each, or else it never had headings.
fn with_regions_in_rows(
    table: &Table,
    map: &Map,
    keys: &MapKeys,
    reading: &Reading,
) -> Result<Table> {
    let undated = table.headings().filter(|heading| TableDate::parse(heading).is_none());
    let headings = Table::from_rows("", ["heading"], undated.map(|heading| [heading]));
    let heading_matches = keys.matches(&headings);
    let by_any_column = Reading { map_key: reading.map_key.clone(), ..Reading::default() };
    let in_headings = heading_matches.fit(map, &headings, &by_any_column).matches;
    if in_headings == 0 {
        return Ok(table.clone());
    }
    let matches = keys.matches(table);
    if in_headings > 1 && in_headings > matches.fit(map, table, reading).matches {
        let join = Join::new(map, &headings, &heading_matches, &Reading::default())?;
        let region_rows =
            (0..headings.row_count()).filter(|&row| join.region_of_row(&headings, row).is_some());
        return unpivoted(table, &region_rows.map(|row| headings.columns[0].cell(row)).collect());
    }
    if table.headings().any(is_a_value) && key_heading_names_a_region(table, map, &matches, reading)
    {
        return Ok(with_headings_as_a_row(table));
    }
    Ok(table.clone())
}

fn is_a_value(heading: &str) -> bool {
    !heading.is_empty() && CellValue::parse(heading) != CellValue::Text
}

fn key_heading_names_a_region(
    table: &Table,
    map: &Map,
    matches: &KeyMatches,
    reading: &Reading,
) -> bool {
    let Ok(join) = Join::new(map, table, matches, reading) else { return false };
    let index = KeyIndex::new(join.regions.iter().map(|region| region.key.clone()).zip(0..));
    index.find(&table.columns[join.column].name).is_some()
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
    table
}

/// The columns of a date that is spread over several.
enum DateColumns {
    Quarters { year: usize, quarter: usize },
    Months { year: usize, month: usize },
    Days { year: usize, month: usize, day: usize },
}

/// Columns named year, and month, quarter or day, become one. `None` if there are no such columns.
fn with_dates_in_one_column(table: &Table, reading: &Reading) -> Option<Table> {
    let parts = DateColumns::find(table, reading)?;
    if table.row_count() == 0 {
        return None;
    }
    TableDate::parse(&parts.date(table, 0))?;
    let dates = Column::new("date", (0..table.row_count()).map(|row| parts.date(table, row)));
    let others = (0..table.columns.len()).filter(|index| !parts.indices().contains(index));
    Some(table.with_columns(others.map(|index| table.columns[index].clone()).chain([dates])))
}

impl DateColumns {
    /// A column that the user names in a filter, or as the time, is left alone.
    fn find(table: &Table, reading: &Reading) -> Option<Self> {
        let filtered = reading.filters.iter().map(|(heading, _)| heading);
        let asked_for: Vec<&String> = filtered.chain(&reading.time_column).collect();
        let free_column = |name: &str| {
            let is_asked_for = asked_for.iter().any(|heading| heading.eq_ignore_ascii_case(name));
            table.find_column(name).filter(|_| !is_asked_for)
        };
        if free_column("date").is_some() {
            return None;
        }
        let year = free_column("year")?;
        match (free_column("month"), free_column("day")) {
            (Some(month), Some(day)) => Some(Self::Days { year, month, day }),
            (Some(month), None) => Some(Self::Months { year, month }),
            (None, _) => Some(Self::Quarters { year, quarter: free_column("quarter")? }),
        }
    }

    fn indices(&self) -> Vec<usize> {
        match *self {
            Self::Quarters { year, quarter } => vec![year, quarter],
            Self::Months { year, month } => vec![year, month],
            Self::Days { year, month, day } => vec![year, month, day],
        }
    }

    fn date(&self, table: &Table, row: usize) -> String {
        let cell = |column: usize| table.columns[column].cell(row);
        match *self {
            Self::Quarters { year, quarter } => {
                let prefix = if cell(quarter).starts_with(['Q', 'q']) { "" } else { "Q" };
                format!("{}-{prefix}{}", cell(year), cell(quarter))
            }
            Self::Months { year, month } => format!("{}-{}", cell(year), cell(month)),
            Self::Days { year, month, day } => {
                format!("{}-{}-{}", cell(year), cell(month), cell(day))
            }
        }
    }
}
