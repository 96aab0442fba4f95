//! Finds the row of headings in a grid of cells: below any titles, and above the data.

mod stacked;
mod title;

use csv::StringRecord;
use rustc_hash::FxHashSet;

use super::{CellValue, TableDate};

/// Headings are looked for in this many rows, which leaves most of a sample as data to judge by.
const DEEPEST_HEADINGS: usize = 40;
/// A column with a larger share of dates holds dates, whatever stands at its top.
const MOSTLY_DATES: f32 = 0.7;
/// Two headings that are years lie at most this far apart. Two values that look like years seldom do.
const WIDEST_YEAR_GAP: u32 = 25;

#[derive(Clone, Copy, PartialEq)]
enum CellKind {
    Blank,
    Missing,
    Text,
    /// A date, which may be a number too.
    Date,
    Number,
}

use CellKind::{Blank, Date, Missing, Number, Text};

impl CellKind {
    fn of(cell: &str) -> Self {
        let cell = cell.trim();
        match CellValue::parse(cell) {
            _ if cell.is_empty() => Blank,
            CellValue::Missing => Missing,
            _ if TableDate::parse(cell).is_some() => Date,
            CellValue::Text => Text,
            CellValue::Number { .. } => Number,
        }
    }
}

/// A row of cells, and its line in the file.
pub(super) struct GridRow {
    pub line: u32,
    pub cells: StringRecord,
}

/// What stands above a table's data.
pub(super) struct Headings {
    /// One for each column.
    pub names: Vec<String>,
    /// The index of the last row that they take.
    pub last_row: usize,
    /// Pairs of a code in a full row above the headings, and the heading under it.
    pub codes: Vec<(String, String)>,
    pub title: Option<String>,
}

impl Headings {
    /// `None` if the table starts with its data.
    pub fn find(rows: &[GridRow]) -> Option<Self> {
        let sample = Sample::new(rows);
        let main = sample.heading_row()?;
        let stack = sample.stack_around(main);
        let names = sample.stacked_names(&stack);
        let above = stack.start.checked_sub(1).filter(|&row| sample.filled(row) == names.len());
        let codes = above.into_iter().flat_map(|row| &rows[row].cells).map(str::to_owned);
        Some(Self {
            codes: codes.zip(names.clone()).collect(),
            names,
            last_row: stack.end - 1,
            title: title::title_in(&rows[..stack.start]),
        })
    }
}

/// The first rows of a file, and what kind each of their cells is.
struct Sample<'a> {
    rows: &'a [GridRow],
    kinds: Vec<Vec<CellKind>>,
}

impl<'a> Sample<'a> {
    fn new(rows: &'a [GridRow]) -> Self {
        let kinds = rows.iter().map(|row| row.cells.iter().map(CellKind::of).collect());
        Self { rows, kinds: kinds.collect() }
    }

    /// The index of the fullest row that names the columns of numbers below it, and has no data above it.
    fn heading_row(&self) -> Option<usize> {
        let searched = 0..self.rows.len().min(DEEPEST_HEADINGS);
        let possible = searched.filter(|&row| !self.is_comment(row) && !self.is_below_data(row));
        let plain = possible.clone().filter(|&row| self.looks_like_headings(row));
        // Reversed, so that the first of equals wins.
        let best = plain.rev().max_by_key(|&row| self.merit(row));
        let best = best.filter(|&row| !self.is_lone_title(row));
        best.or_else(|| possible.into_iter().find(|&row| self.has_numbers_as_headings(row)))
    }

    fn is_below_data(&self, row: usize) -> bool {
        (0..row).any(|above| {
            self.is_data_above(above, row) || self.has_the_same_dates_above(above, row)
        })
    }

    /// A row such as `name,all ages,0,1,2`: a word stands above nothing but numbers, or the numbers count up.
    fn has_numbers_as_headings(&self, row: usize) -> bool {
        let mut words = self.columns_of(row, Text);
        let names_numbers =
            words.any(|column| self.share_below(row, column, &[Number, Date]) == 1.0);
        let starts_with_text = self.kinds[row][0] != Number;
        let counts_alone =
            self.counts_up(row) && row + 1 < self.rows.len() && !self.counts_up(row + 1);
        (names_numbers && self.count(row, &[Number]) > 0) || (starts_with_text && counts_alone)
    }

    /// Whether a row has three numbers or more, which start at 0 or 1 and rise in equal steps.
    fn counts_up(&self, row: usize) -> bool {
        let cells = self.columns_of(row, Number).map(|column| self.rows[row].cells[column].trim());
        let numbers: Option<Vec<u32>> = cells.map(|cell| cell.parse().ok()).collect();
        let Some([first @ (0 | 1), second, rest @ ..]) = numbers.as_deref() else { return false };
        let step = second.saturating_sub(*first);
        let expected = (1..).map(|index| u64::from(*second) + index * u64::from(step));
        step > 0
            && !rest.is_empty()
            && rest.iter().zip(expected).all(|(&number, expected)| u64::from(number) == expected)
    }

    /// Rows are compared by their distinct cells, then by their filled ones, and then by whether data follows.
    fn merit(&self, row: usize) -> (usize, usize, bool) {
        let distinct: FxHashSet<&str> = self.rows[row].cells.iter().map(str::trim).collect();
        (distinct.len(), self.filled(row), self.is_followed_by_data(row))
    }

    fn looks_like_headings(&self, row: usize) -> bool {
        if self.heads_a_column_of_dates(row) {
            return true;
        }
        !self.holds_data(row) && (self.names_numbers(row) || self.heads_only_text(row))
    }

    /// A first row such as `year,01,02`: after the word for the dates, regions' codes may be headings.
    fn heads_a_column_of_dates(&self, row: usize) -> bool {
        row == 0 && self.kinds[row][0] == Text && self.share_below(row, 0, &[Date]) == 1.0
    }

    /// A number is data. So is a date above dates, unless it is one of a run of years.
    fn holds_data(&self, row: usize) -> bool {
        let mut dated = self.columns_of(row, Date);
        let is_among_dates =
            dated.any(|column| self.share_below(row, column, &[Date]) > MOSTLY_DATES);
        self.count(row, &[Number]) > 0 || (is_among_dates && !self.has_a_run_of_dates(row))
    }

    fn has_a_run_of_dates(&self, row: usize) -> bool {
        let dates = self.columns_of(row, Date).map(|column| self.rows[row].cells[column].trim());
        let years: Vec<i32> = dates.filter_map(|date| date.parse().ok()).collect();
        let has_two_near_years =
            matches!(years[..], [a, b] if (1..=WIDEST_YEAR_GAP).contains(&a.abs_diff(b)));
        self.count(row, &[Date]) > 2 || has_two_near_years
    }

    /// Some word or date stands above a column that is at least half numbers.
    fn names_numbers(&self, row: usize) -> bool {
        let mut named = self.columns_of(row, Text).chain(self.columns_of(row, Date));
        named.any(|column| self.share_below(row, column, &[Number, Date]) >= 0.5)
    }

    /// In a table with no numbers at all, the first row has the headings.
    fn heads_only_text(&self, row: usize) -> bool {
        let has_numbers_below = (row + 1..self.rows.len()).any(|below| self.has_numbers(below));
        row == 0 && !has_numbers_below && self.count(row, &[Date]) != 1
    }

    /// A line that starts with `#` is a comment, unless numbers follow it at once.
    fn is_comment(&self, row: usize) -> bool {
        let has_no_data_below = row + 1 < self.rows.len() && self.count(row + 1, &[Number]) == 0;
        self.rows[row].cells[0].starts_with('#') && has_no_data_below
    }

    /// Whether a row `above` is data. A line such as `Rows: 51` is not: it is set apart from the
    /// table, or is narrower than it.
    fn is_data_above(&self, above: usize, row: usize) -> bool {
        let has_blank_line =
            self.rows[above..=row].windows(2).any(|pair| pair[1].line > pair[0].line + 1);
        let is_apart = has_blank_line || self.rows[above].cells[0].ends_with(':');
        self.count(above, &[Number]) > 0 && self.filled(above) >= self.filled(row) && !is_apart
    }

    /// Values from 1000 to 2999 look like years, but lie under the real ones.
    fn has_the_same_dates_above(&self, above: usize, row: usize) -> bool {
        self.count(row, &[Date]) > 0
            && self.filled(above) + 1 >= self.filled(row)
            && self.columns_of(row, Date).all(|column| self.kinds[above].get(column) == Some(&Date))
    }

    fn is_followed_by_data(&self, row: usize) -> bool {
        let Some(next) = self.rows.get(row + 1) else { return false };
        next.line == self.rows[row].line + 1 && self.has_numbers(row + 1)
    }

    /// A title above a table without headings is one cell, or is much narrower than the rows.
    fn is_lone_title(&self, row: usize) -> bool {
        let Some(next) = self.kinds.get(row + 1) else { return false };
        3 * self.filled(row) <= self.filled(row + 1)
            || (self.kinds[row].len() == 1 && next.len() > 1)
    }

    fn has_numbers(&self, row: usize) -> bool {
        self.count(row, &[Number, Date]) > 0
    }

    fn count(&self, row: usize, wanted: &[CellKind]) -> usize {
        self.kinds[row].iter().filter(|kind| wanted.contains(kind)).count()
    }

    fn filled(&self, row: usize) -> usize {
        self.kinds[row].len() - self.count(row, &[Blank])
    }

    fn columns_of(&self, row: usize, kind: CellKind) -> impl Iterator<Item = usize> {
        (0..self.kinds[row].len()).filter(move |&column| self.kinds[row][column] == kind)
    }

    /// The share of the known cells below one that are of these kinds.
    fn share_below(&self, row: usize, column: usize, wanted: &[CellKind]) -> f32 {
        let below = self.kinds[row + 1..].iter().filter_map(|kinds| kinds.get(column));
        let known = below.filter(|kind| !matches!(kind, Blank | Missing));
        let matching = known.clone().filter(|kind| wanted.contains(kind)).count();
        matching as f32 / known.count().max(1) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub(super) fn grid(text: &str) -> Vec<GridRow> {
        let lines = text.lines().zip(1..).filter(|(text, _)| !text.is_empty());
        let row = |(text, line): (&str, u32)| GridRow { line, cells: text.split(',').collect() };
        lines.map(row).collect()
    }

    fn heading_line(text: &str) -> Option<u32> {
        let rows = grid(text);
        Sample::new(&rows).heading_row().map(|row| rows[row].line)
    }

    #[test]
    fn each_rule_finds_its_headings() {
        for (rule, text, line) in [
            ("names above numbers", "Title\nname,n\nOhio,5", Some(2)),
            ("codes after a word for the dates", "year,1,2\n2000,5,6\n2001,7,8", Some(1)),
            ("a row with a number is data", "Ohio,5\nIowa,6", None),
            ("a date above dates is data", "Ohio,2000,x1\nIowa,2001,x2", None),
            ("but a run of years is not", "name,2000,2010\nOhio,1500,2900", Some(1)),
            ("values lie under the real years", ",2000,2001\nOhio,1500,1510\nIowa,7,8", Some(1)),
            ("a table of text", "name,color\nOhio,red", Some(1)),
            ("a comment", "# one,two,three\nname,n,\nOhio,5,6", Some(2)),
            ("a count that is set apart", "Rows,51\n\nname,n\nOhio,5", Some(3)),
            ("a count after a colon", "Rows:,51\nname,n\nOhio,5", Some(2)),
            ("a word among numbers", "name,all,10,20\nOhio,5,2,3\nIowa,9,4,5", Some(1)),
            ("numbers that count up", "name,0,1,2\nOhio,5,2,3", Some(1)),
            ("marks for withheld values", "name,n\nOhio,(D)\nIowa,(NA)\nUtah,5", Some(1)),
            ("a title above no headings", "Counts\n1,5,6\n2,7,8", None),
        ] {
            assert_eq!(heading_line(text), line, "{rule}");
        }
    }
}
