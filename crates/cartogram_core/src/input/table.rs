//! A table as it was read: text under headings.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{CellValue, Source, same_name};
use crate::base::{Diagnostic, Error, Place, Result, Setting, some_of};

/// A column that stores each distinct cell once, so that each is parsed and joined once.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// In order of appearance.
    pub distinct: Vec<String>,
    /// For each row, an index into `distinct`.
    pub codes: Vec<u32>,
}

impl Column {
    /// A column with one cell for each row.
    pub fn new(name: &str, cells: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let mut builder = ColumnBuilder::new(name);
        for cell in cells {
            builder.push(cell.as_ref());
        }
        builder.finish()
    }

    pub fn code(&self, row: usize) -> usize {
        self.codes[row] as usize
    }

    pub fn cell(&self, row: usize) -> &str {
        &self.distinct[self.code(row)]
    }

    /// One column for several, whose cell is `text` of the first row that has the same cells in all.
    pub fn merged(name: &str, parts: &[&Self], text: impl Fn(usize) -> String) -> Self {
        let mut codes = parts[0].codes.clone();
        for part in &parts[1..] {
            let mut code_of_pair = FxHashMap::default();
            for (code, &other) in codes.iter_mut().zip(&part.codes) {
                let next = code_of_pair.len() as u32;
                *code = *code_of_pair.entry((*code, other)).or_insert(next);
            }
        }
        let mut texts = ColumnBuilder::new(name);
        for (row, code) in codes.iter_mut().enumerate() {
            // Codes count up in order of appearance.
            if *code as usize == texts.codes.len() {
                texts.push(&text(row));
            }
            *code = texts.codes[*code as usize];
        }
        Self { codes, ..texts.finish() }
    }
}

/// What a table's rows were in its file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RowSource {
    Lines,
    /// The table is made of a map's properties.
    Features,
}

/// A row with more cells than there are headings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LongRow {
    pub row: usize,
    pub cells: usize,
}

/// A table's file, and the choices with which it was read.
#[derive(Clone, Debug)]
pub(super) struct TableFile {
    pub source: Source,
    pub sheet: Option<String>,
    pub encoding: Option<String>,
}

/// Rows of text under headings. Nothing is interpreted until it meets a map in a
/// [`Dataset`](crate::Dataset). Cheap to clone.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) name: String,
    pub(crate) columns: Arc<[Column]>,
    /// Each row's line in the file, or the number of its feature.
    pub(crate) lines: Arc<[u32]>,
    pub(crate) row_source: RowSource,
    pub(crate) long_rows: Arc<[LongRow]>,
    pub(crate) has_semicolons: bool,
    /// The longest line above its headings.
    pub(crate) title: Option<String>,
    /// Pairs of a code that stood above a heading, and that heading. A setting may name a column by either.
    pub(super) heading_codes: Vec<(String, String)>,
    /// What was presumed in reading it, such as which part of the file it is.
    pub(crate) notes: Vec<Diagnostic>,
    /// Kept since a `Reading` may still ask for another sheet or encoding.
    pub(super) file: Option<TableFile>,
}

impl Table {
    /// A table built in code. `name` stands for the file's name in messages.
    ///
    /// ```
    /// # use cartogram_core::Table;
    /// let table = Table::from_rows("votes", ["state", "votes"], [["OH", "17"], ["VT", "3"]]);
    /// ```
    pub fn from_rows<R: IntoIterator<Item: AsRef<str>>>(
        name: &str,
        headings: impl IntoIterator<Item: AsRef<str>>,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        let mut builder = TableBuilder::new(name, headings);
        // The headings are line 1.
        for (row, line) in rows.into_iter().zip(2..) {
            builder.push(line, row);
        }
        builder.finish()
    }

    /// A table of numbers, with a key at the start of each row. The first heading is that of the keys, and the
    /// others may be dates. NaN is an empty cell.
    ///
    /// ```
    /// # use cartogram_core::*;
    /// let rows = [("OH", [18.0, 17.0]), ("PA", [20.0, 19.0])];
    /// let table = Table::from_numbers("electors", ["state", "2020", "2024"], rows);
    /// let reading = Reading::default().with_only_data();
    /// let dataset = Dataset::new(Bundled::UsStates.map()?, Some(&table), &reading)?;
    /// assert_eq!(dataset.series().value(1.0, dataset.region_named("Ohio")?), Some(17.0));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_numbers<K: Into<String>, N: IntoIterator<Item = f64>>(
        name: &str,
        headings: impl IntoIterator<Item: AsRef<str>>,
        rows: impl IntoIterator<Item = (K, N)>,
    ) -> Self {
        let cell =
            |number: f64| if number.is_nan() { String::new() } else { CellValue::written(number) };
        let cells =
            |(key, numbers): (K, N)| [key.into()].into_iter().chain(numbers.into_iter().map(cell));
        Self::from_rows(name, headings, rows.into_iter().map(cells))
    }

    pub(crate) fn row_count(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn headings(&self) -> impl Iterator<Item = &str> + Clone {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// The same rows with other columns.
    pub(crate) fn with_columns(&self, columns: impl IntoIterator<Item = Column>) -> Self {
        Self { columns: columns.into_iter().collect(), ..self.clone() }
    }

    /// Some of its rows. It has none that is too long.
    pub(crate) fn with_rows(&self, rows: &[usize]) -> Self {
        let column = |all: &Column| Column::new(&all.name, rows.iter().map(|&row| all.cell(row)));
        let lines = rows.iter().map(|&row| self.lines[row]).collect();
        Self { lines, long_rows: [].into(), ..self.with_columns(self.columns.iter().map(column)) }
    }

    /// The index of the column with this heading: exactly, in any letter case, or by its code.
    pub(crate) fn find_column(&self, heading: &str) -> Option<usize> {
        let exact = self.headings().position(|name| name == heading);
        let in_any_case = |wanted: &str| self.headings().position(|name| same_name(name, wanted));
        let by_code = || self.heading_codes.iter().find(|(code, _)| same_name(code, heading));
        exact.or_else(|| in_any_case(heading)).or_else(|| in_any_case(&by_code()?.1))
    }

    pub(crate) fn column_named(&self, heading: &str) -> Option<&Column> {
        Some(&self.columns[self.find_column(heading)?])
    }

    /// The index of the column that the user asked for with a setting.
    pub(crate) fn required_column(&self, heading: &str, setting: Setting) -> Result<usize> {
        self.find_column(heading).ok_or_else(|| {
            let remedy =
                message!["Give ", setting, format!(" one of {}.", some_of(self.headings()))];
            let error = Error::input(format!("there is no column {heading:?}"), remedy);
            error.in_file(&self.name).offering(self.headings())
        })
    }

    /// The same for a setting that may name several, as in `state+county`.
    pub(crate) fn required_columns(&self, headings: &str, setting: Setting) -> Result<Vec<usize>> {
        if let Some(column) = self.find_column(headings) {
            return Ok(vec![column]);
        }
        headings.split('+').map(|heading| self.required_column(heading, setting)).collect()
    }

    /// Refuses a table with nothing in it, which only [`from_rows`](Self::from_rows) can make.
    pub(crate) fn refuse_if_empty(&self) -> Result<()> {
        let cause = match (self.columns.len(), self.row_count()) {
            (0, _) => "the table has no columns",
            (_, 0) => "the table has no rows",
            _ => return Ok(()),
        };
        let remedy = "Use a table with a column of region names and a column of numbers.";
        Err(Error::input(cause, remedy).in_file(&self.name))
    }

    /// Where a row stands in the file.
    pub(crate) fn place_of(&self, row: usize) -> Place {
        let number = self.lines[row] as usize;
        match self.row_source {
            RowSource::Lines => Place::Line(number),
            RowSource::Features => Place::Feature(number),
        }
    }

    /// Places an error at a row.
    pub(crate) fn at_row(&self, row: usize, error: Error) -> Error {
        error.in_file(&self.name).at(self.place_of(row))
    }
}

/// Fills a [`Table`] row by row.
pub(crate) struct TableBuilder {
    name: String,
    columns: Vec<ColumnBuilder>,
    lines: Vec<u32>,
}

impl TableBuilder {
    pub fn new(name: &str, headings: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let columns = headings.into_iter().map(|heading| ColumnBuilder::new(heading.as_ref()));
        Self { name: name.to_owned(), columns: columns.collect(), lines: Vec::new() }
    }

    /// For a file that has no headings: `column 1`, `column 2` and so on.
    pub fn with_numbered_columns(name: &str, count: usize) -> Self {
        Self::new(name, (1..=count).map(|number| format!("column {number}")))
    }

    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    /// Cells that a short row lacks are empty.
    pub fn push(&mut self, line: u32, cells: impl IntoIterator<Item: AsRef<str>>) {
        let mut cells = cells.into_iter();
        for column in &mut self.columns {
            column.push(cells.next().as_ref().map_or("", AsRef::as_ref));
        }
        self.lines.push(line);
    }

    pub fn finish(self) -> Table {
        Table {
            name: self.name,
            columns: self.columns.into_iter().map(ColumnBuilder::finish).collect(),
            lines: self.lines.into(),
            row_source: RowSource::Lines,
            long_rows: [].into(),
            has_semicolons: false,
            title: None,
            heading_codes: Vec::new(),
            notes: Vec::new(),
            file: None,
        }
    }
}

struct ColumnBuilder {
    name: String,
    codes: Vec<u32>,
    code_of_cell: FxHashMap<String, u32>,
}

impl ColumnBuilder {
    fn new(name: &str) -> Self {
        Self { name: name.trim().to_owned(), codes: Vec::new(), code_of_cell: FxHashMap::default() }
    }

    fn push(&mut self, cell: &str) {
        let cell = cell.trim_matches(is_invisible);
        let code = match self.code_of_cell.get(cell) {
            Some(&code) => code,
            None => {
                let code = self.code_of_cell.len() as u32;
                self.code_of_cell.insert(cell.to_owned(), code);
                code
            }
        };
        self.codes.push(code);
    }

    fn finish(self) -> Column {
        let mut distinct = vec![String::new(); self.code_of_cell.len()];
        for (cell, code) in self.code_of_cell {
            distinct[code as usize] = cell;
        }
        Column { name: self.name, distinct, codes: self.codes }
    }
}

fn is_invisible(c: char) -> bool {
    const ZERO_WIDTH_SPACE: char = '\u{200b}';
    c.is_whitespace() || c.is_control() || c == ZERO_WIDTH_SPACE
}
