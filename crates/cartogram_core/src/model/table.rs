use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, some_of};

/// A column that stores each distinct cell once, so that each is parsed and joined once.
#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub distinct: Vec<String>,
    /// For each row, an index into `distinct`.
    pub codes: Vec<u32>,
}

impl Column {
    pub fn cell(&self, row: usize) -> &str {
        &self.distinct[self.codes[row] as usize]
    }
}

/// Rows of text under headings. Nothing is interpreted until it meets a map in a
/// [`Dataset`](crate::Dataset). Cheap to clone.
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) name: String,
    pub(crate) columns: Arc<[Column]>,
    /// Each row's line in the file.
    pub(crate) lines: Arc<[u32]>,
    /// The rows that had more cells than there are headings, with how many.
    pub(crate) ragged: Arc<[(usize, usize)]>,
    pub(crate) has_semicolons: bool,
    /// The longest line above its headings.
    pub(crate) title: Option<String>,
    /// Which part of the file this is, if there was a choice.
    pub(crate) note: Option<String>,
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
        rows.into_iter().zip(2..).for_each(|(row, line)| builder.push(line, row));
        builder.finish()
    }

    /// The column with this heading, which the user asked for with `flag`.
    pub(crate) fn column(&self, heading: &str, flag: &str) -> Result<usize> {
        let names = || self.columns.iter().map(|column| column.name.as_str());
        let loosely = |name: &str| same_name(name, heading);
        names().position(|name| name == heading).or_else(|| names().position(loosely)).ok_or_else(
            || {
                let remedy = format!("Give {flag} one of {}.", some_of(names()));
                Error::input(format!("there is no column {heading:?}"), remedy).in_file(&self.name)
            },
        )
    }

    /// Places an error at a row.
    pub(crate) fn at_row(&self, row: usize, error: Error) -> Error {
        let is_of_a_map = self.columns[0].name == "feature number";
        error.in_file(&self.name).at(format!(
            "{} {}",
            if is_of_a_map { "feature" } else { "line" },
            self.lines[row]
        ))
    }
}

/// Whether two names differ at most in letter case and outer spaces.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// Fills a [`Table`] row by row.
pub(crate) struct TableBuilder {
    name: String,
    columns: Vec<Column>,
    lines: Vec<u32>,
    codes: Vec<FxHashMap<String, u32>>,
}

impl TableBuilder {
    pub fn new(name: &str, headings: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let column = |name: &str| Column { name: name.into(), distinct: vec![], codes: vec![] };
        let columns: Vec<_> = headings.into_iter().map(|h| column(h.as_ref().trim())).collect();
        let codes = vec![FxHashMap::default(); columns.len()];
        Self { name: name.to_owned(), columns, lines: Vec::new(), codes }
    }

    /// Cells that a short row lacks are empty.
    pub fn push(&mut self, line: u32, cells: impl IntoIterator<Item: AsRef<str>>) {
        let mut cells = cells.into_iter();
        for (column, codes) in self.columns.iter_mut().zip(&mut self.codes) {
            let cell = cells.next();
            let cell = cell.as_ref().map_or("", |cell| {
                cell.as_ref()
                    .trim_matches(|c: char| c.is_whitespace() || c.is_control() || c == '\u{200b}')
            });
            let code = codes.get(cell).copied().unwrap_or_else(|| {
                let code = codes.len() as u32;
                codes.insert(cell.to_owned(), code);
                code
            });
            column.codes.push(code);
        }
        self.lines.push(line);
    }

    pub fn finish(mut self) -> Table {
        for (column, codes) in self.columns.iter_mut().zip(self.codes) {
            column.distinct = vec![String::new(); codes.len()];
            for (cell, code) in codes {
                column.distinct[code as usize] = cell;
            }
        }
        Table {
            name: self.name,
            columns: self.columns.into(),
            lines: self.lines.into(),
            ragged: [].into(),
            has_semicolons: false,
            title: None,
            note: None,
        }
    }
}
