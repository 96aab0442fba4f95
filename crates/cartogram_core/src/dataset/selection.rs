//! The rows of a table that pass the filters, and what their columns hold.

use rustc_hash::FxHashSet;

use super::join::Join;
use crate::base::{Error, Result, Setting, some_of};
use crate::input::{Column, Reading, Table, loosened, same_name};

/// A row that names a region.
#[derive(Clone, Copy)]
pub(super) struct JoinedRow {
    pub row: usize,
    pub region: usize,
}

/// The rows that pass the filters.
pub(super) struct Selection<'a> {
    pub table: &'a Table,
    pub join: &'a Join,
    pub reading: &'a Reading,
    pub joined: Vec<JoinedRow>,
    /// The rows that name no region.
    pub unjoined: Vec<usize>,
    /// Columns that already have a part to play.
    taken: Vec<usize>,
}

impl<'a> Selection<'a> {
    pub fn new(table: &'a Table, join: &'a Join, reading: &'a Reading) -> Result<Self> {
        let rows = rows_that_pass(table, &reading.filters)?;
        let mut taken = join.columns.clone();
        for (index, (heading, text)) in reading.filters.iter().enumerate() {
            let filter = Filter::new(table, &reading.filters, heading)?;
            if filter.leaves_one_text() {
                taken.push(filter.column);
            }
            let has_a_region =
                |rows: &[usize]| rows.iter().any(|&row| join.region_of_row(row).is_some());
            if !has_a_region(&rows)
                && !has_a_region(&rows_that_pass(table, &reading.filters[..=index])?)
            {
                return Err(nothing_passes(&table.columns[filter.column], heading, text)
                    .in_file(&table.name));
            }
        }
        refuse_long_rows(table, join)?;

        let mut selection =
            Self { table, join, reading, joined: Vec::new(), unjoined: Vec::new(), taken };
        for row in rows {
            match join.region_of_row(row) {
                Some(region) => selection.joined.push(JoinedRow { row, region }),
                None => selection.unjoined.push(row),
            }
        }
        Ok(selection)
    }

    /// Marks a column as having its part to play.
    pub fn take(&mut self, column: usize) {
        self.taken.push(column);
    }

    /// The columns with no part yet, and their indices.
    pub fn free_columns(&self) -> impl Iterator<Item = (usize, &'a Column)> {
        self.table.columns.iter().enumerate().filter(|(index, _)| !self.taken.contains(index))
    }

    /// The codes of the cells that the joined rows have in a column, in order of appearance.
    pub fn used_codes(&self, column: &Column) -> Vec<usize> {
        let mut seen = vec![false; column.distinct.len()];
        let codes = self.joined.iter().map(|joined| column.code(joined.row));
        codes.filter(|&code| !std::mem::replace(&mut seen[code], true)).collect()
    }

    /// Those cells themselves.
    pub fn used_cells(&self, column: &'a Column) -> Vec<&'a str> {
        self.used_codes(column).into_iter().map(|code| column.distinct[code].as_str()).collect()
    }

    /// Whether some region has two different cells in this column.
    pub fn varies_within_a_region(&self, column: &Column) -> bool {
        let mut first_code = vec![None; self.join.regions.len()];
        self.joined.iter().any(|&JoinedRow { row, region }| {
            *first_code[region].get_or_insert(column.code(row)) != column.code(row)
        })
    }

    /// Whether no region has the same cell twice in this column.
    pub fn is_unique_within_regions(&self, column: &Column) -> bool {
        let mut seen = FxHashSet::default();
        self.joined.iter().all(|joined| seen.insert((joined.region, column.code(joined.row))))
    }
}

/// The rows that pass some of `Reading::filters`.
pub(super) fn rows_that_pass(table: &Table, filters: &[(String, String)]) -> Result<Vec<usize>> {
    let mut rows: Vec<usize> = (0..table.row_count()).collect();
    for (heading, _) in filters {
        let filter = Filter::new(table, filters, heading)?;
        let column = &table.columns[filter.column];
        let passes: Vec<bool> = column.distinct.iter().map(|cell| filter.passes(cell)).collect();
        rows.retain(|&row| passes[column.code(row)]);
    }
    Ok(rows)
}

/// All the filters with one heading.
struct Filter<'a> {
    column: usize,
    texts: Vec<&'a str>,
    /// The heading ends in `!`, so a row must have none of the texts.
    excludes: bool,
}

impl<'a> Filter<'a> {
    fn new(table: &Table, filters: &'a [(String, String)], heading: &str) -> Result<Self> {
        let name = heading.strip_suffix('!');
        let alike = filters.iter().filter(|(other, _)| other == heading);
        Ok(Self {
            column: table.required_column(name.unwrap_or(heading), Setting::Filters)?,
            texts: alike.map(|(_, text)| text.as_str()).collect(),
            excludes: name.is_some(),
        })
    }

    fn passes(&self, cell: &str) -> bool {
        // A code is the same with and without its leading zeros.
        let is_same_code =
            |text: &str| !text.contains(char::is_alphabetic) && loosened(cell) == loosened(text);
        self.texts.iter().any(|text| same_name(cell, text) || is_same_code(text)) != self.excludes
    }

    fn leaves_one_text(&self) -> bool {
        !self.excludes && self.texts.len() == 1
    }
}

/// Each value that `Reading::filters` could have for a column, as `COLUMN=TEXT`.
pub(super) fn filters_on(column: &Column) -> impl Iterator<Item = String> {
    column.distinct.iter().map(|text| format!("{}={text}", column.name))
}

fn nothing_passes(column: &Column, heading: &str, text: &str) -> Error {
    let cause = format!("no row on the map has {heading}={text}");
    let error = Error::input(cause, format!("That column holds {}.", some_of(&column.distinct)));
    error.about(Setting::Filters).offering(filters_on(column))
}

/// In a row with too many cells, the numbers may be under the wrong headings.
fn refuse_long_rows(table: &Table, join: &Join) -> Result<()> {
    let Some(long) = table.long_rows.iter().find(|long| join.region_of_row(long.row).is_some())
    else {
        return Ok(());
    };
    let cause =
        format!("the row has {} cells, and the headings {}", long.cells, table.columns.len());
    let error = Error::input(cause, "Put quotes around any cell that contains the separator.");
    Err(table.at_row(long.row, error))
}
