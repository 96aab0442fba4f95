//! Where in a table a key may stand: in a column, in a part of its cells, or in several columns of digits.

use std::borrow::Cow;

use crate::dataset::hints::{CELLS_JUDGED, ColumnHints};
use crate::input::{Column, Table, is_digits};

/// What may stand between two parts of a cell.
const SEPARATORS: [&str; 6] = [", ", ": ", " - ", " – ", "|", "/"];
/// A code at the end of a cell has a prefix at least this long. `DE11` is one code, and `geoId06` has one.
const SHORTEST_PREFIX: usize = 4;

/// A text for each row that may be a key, or a part of one.
pub(in crate::dataset) struct KeySource<'a> {
    pub texts: Cow<'a, Column>,
    /// The table's columns that it comes from.
    pub columns: Vec<usize>,
    pub hints: ColumnHints,
}

impl<'a> KeySource<'a> {
    /// Each column, and then the two parts of each whose cells have two.
    pub fn all_of(table: &'a Table, hints: &[ColumnHints]) -> Vec<Self> {
        let whole = table.columns.iter().zip(hints).enumerate();
        let mut sources: Vec<Self> = whole
            .map(|(index, (column, &hints))| Self {
                texts: Cow::Borrowed(column),
                columns: vec![index],
                hints,
            })
            .collect();
        for (index, column) in table.columns.iter().enumerate() {
            if !hints[index].cells.are_numbers
                && !hints[index].cells.are_dates
                && mostly_splits(column)
            {
                sources.extend([0, 1].map(|part| Self::part_of(column, index, part)));
            }
        }
        sources
    }

    fn part_of(column: &Column, index: usize, part: usize) -> Self {
        let text = |row: usize| {
            split(column.cell(row)).map_or(column.cell(row), |parts| parts[part]).to_owned()
        };
        let texts = Column::merged(&column.name, &[column], text);
        Self { hints: ColumnHints::of(&texts), texts: Cow::Owned(texts), columns: vec![index] }
    }

    pub fn is_a_whole_column(&self) -> bool {
        matches!(self.texts, Cow::Borrowed(_))
    }

    /// Numbers may fit a map's codes by chance. Words hardly do.
    pub fn has_words(&self) -> bool {
        !self.hints.cells.are_numbers
    }
}

/// A few commas are part of names, as in `Korea, North`.
fn mostly_splits(column: &Column) -> bool {
    let judged = &column.distinct[..column.distinct.len().min(CELLS_JUDGED)];
    2 * judged.iter().filter(|cell| split(cell).is_some()).count() > judged.len()
}

/// The two parts of a cell: a name and its code, a name and where it lies, or a prefix and a code.
fn split(cell: &str) -> Option<[&str; 2]> {
    let in_brackets = cell.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let at_a_separator = || SEPARATORS.iter().find_map(|separator| cell.rsplit_once(separator));
    let is_a_code = |word: &str| {
        let is_in_capitals =
            !word.contains(char::is_lowercase) && word.split('-').all(|part| part.len() <= 3);
        is_in_capitals || word.contains(|c: char| c.is_ascii_digit())
    };
    let after_a_code = || cell.split_once(' ').filter(|(first, _)| is_a_code(first));
    let before_a_code = || {
        cell.rsplit_once(' ')
            .filter(|(_, last)| is_a_code(last) && last.contains(char::is_alphabetic))
    };
    let after_a_number = cell.split_once(' ').filter(|(first, _)| is_digits(first));
    let (head, tail) = after_a_number
        .or(in_brackets)
        .or_else(at_a_separator)
        .or_else(after_a_code)
        .or_else(before_a_code)
        .or_else(|| after_leading_digits(cell))
        .or_else(|| before_final_digits(cell))?;
    Some([head.trim(), tail.trim()])
}

/// `13東京都`, or `01-Ain`.
fn after_leading_digits(cell: &str) -> Option<(&str, &str)> {
    let name = cell.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_a_name =
        name.len() < cell.len() && name.len() > 2 && !name.contains(|c: char| c.is_ascii_digit());
    is_a_name.then(|| cell.split_at(cell.len() - name.len()))
}

/// `0500000US10001`.
fn before_final_digits(cell: &str) -> Option<(&str, &str)> {
    let prefix = cell.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_a_code =
        prefix.len() >= SHORTEST_PREFIX && cell.len() >= prefix.len() + 2 && !prefix.contains(' ');
    is_a_code.then(|| cell.split_at(prefix.len()))
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn a_cell_splits_where_its_key_starts() {
        for (cell, parts) in [
            ("0500000US10001", Some(["0500000US", "10001"])),
            ("Kent County, Delaware", Some(["Kent County", "Delaware"])),
            ("11 Rondônia", Some(["11", "Rondônia"])),
            ("Costa Rica (CRI)", Some(["Costa Rica", "CRI"])),
            ("DE: Germany", Some(["DE", "Germany"])),
            ("Kent County DE", Some(["Kent County", "DE"])),
            ("13東京都", Some(["13", "東京都"])),
            ("BR-AC Acre", Some(["BR-AC", "Acre"])),
            ("04 Balears, Illes", Some(["04", "Balears, Illes"])),
            ("DE11", None),
            ("Zone 12", None),
            ("New York", None),
        ] {
            assert_eq!(split(cell), parts, "{cell}");
        }
    }
}
