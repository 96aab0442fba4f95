//! Gives each column of a joined table its role, from its heading, its cells and the other columns.

use super::hints::{CellFacts, ColumnHints, Hint};
use super::selection::Selection;
use super::units::is_about_units;
use crate::input::{CellValue, Column};

/// Numbers that count up by one are row numbers from this many rows on, or if they start at 0 or stand before the key.
const SURE_RUN: usize = 5;
/// Numbers that follow another column's order are its ranks from this many rows on, or wherever they
/// stand before the key.
const SURE_RANKS: usize = 4;
/// Columns are compared on this many rows, and a rank is compared with this many columns on each side.
const ROWS_COMPARED: usize = 2000;
const NEIGHBOURS: usize = 20;

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It joins the rows to the regions.
    Key,
    /// It says something of each region in words.
    Name,
    /// It holds dates, or a part of them.
    Date,
    /// It sorts rows into kinds, such as sexes or units.
    Dimension,
    /// It holds numbers that an area could show.
    Amount,
    /// Its numbers are codes.
    Code,
    /// They are places in an order.
    Rank,
    /// They say where something lies, or describe a shape or another number.
    Coordinate,
    /// They count the rows.
    RowNumber,
}

impl Role {
    /// What such a column holds, in words.
    pub fn description(self) -> &'static str {
        match self {
            Self::Key => "keys",
            Self::Name => "names",
            Self::Date => "dates",
            Self::Dimension => "kinds",
            Self::Amount => "amounts",
            Self::Code => "codes",
            Self::Rank => "ranks",
            Self::Coordinate => "coordinates or notes",
            Self::RowNumber => "row numbers",
        }
    }

    /// The role of dated columns, by what their headings have beside the date.
    pub(super) fn of_a_stem(stem: &str) -> Self {
        match Hint::of(stem) {
            Hint::Rank => Self::Rank,
            Hint::Incidental => Self::Coordinate,
            _ => Self::Amount,
        }
    }

    /// The role of a column that has not met a map.
    pub(super) fn by_hints(hints: ColumnHints) -> Self {
        match hints.heading {
            _ if !hints.cells.are_numbers && hints.cells.are_dates => Self::Date,
            _ if !hints.cells.are_numbers => Self::Name,
            Hint::Time => Self::Date,
            Hint::Rank => Self::Rank,
            Hint::RowNumber => Self::RowNumber,
            Hint::Coordinate | Hint::Incidental => Self::Coordinate,
            _ if hints.seem_codes() => Self::Code,
            _ => Self::Amount,
        }
    }
}

/// A column's role, and how sure that is.
#[derive(Clone, Copy)]
pub(super) struct ColumnRole {
    pub role: Role,
    pub holds_numbers: bool,
    /// Only the pattern of its numbers says that they are no amounts.
    pub is_by_pattern: bool,
}

pub(super) fn role_of(selection: &Selection, index: usize) -> ColumnRole {
    let column = &selection.table.columns[index];
    let hints = ColumnHints::with_cells(&column.name, CellFacts::of(selection.used_cells(column)));
    let plain =
        |role| ColumnRole { role, holds_numbers: hints.cells.are_numbers, is_by_pattern: false };
    match Role::by_hints(hints) {
        _ if selection.join.columns.contains(&index) => plain(Role::Key),
        Role::Name if selection.varies_within_a_region(column) || column.distinct.len() == 1 => {
            plain(Role::Dimension)
        }
        Role::Amount if is_about_units(&column.name) => plain(Role::Dimension),
        Role::Amount
            if hints.heading != Hint::Amount && selection.join.naming_columns.contains(&index) =>
        {
            plain(Role::Code)
        }
        Role::Amount if index == 0 && column.name.is_empty() => plain(Role::RowNumber),
        Role::Amount if hints.heading != Hint::Amount && hints.cells.are_whole_numbers => {
            match pattern_of(selection, index) {
                Some(role) => ColumnRole { is_by_pattern: true, ..plain(role) },
                None => plain(Role::Amount),
            }
        }
        role => plain(role),
    }
}

/// The role that some whole numbers show by how they run.
fn pattern_of(selection: &Selection, index: usize) -> Option<Role> {
    let columns = &selection.table.columns;
    let own = first_numbers(selection, &columns[index])?;
    let is_before_the_key = selection.join.columns.iter().all(|&key| index < key);
    if counts_rows(&own, selection) && (is_before_the_key || own[0] == 0.0 || own.len() >= SURE_RUN)
    {
        return Some(Role::RowNumber);
    }
    if (own.len() < SURE_RANKS && !is_before_the_key) || !could_be_ranks(&own) {
        return None;
    }
    let around = index.saturating_sub(NEIGHBOURS)..columns.len().min(index + NEIGHBOURS + 1);
    let mut others = around.filter_map(|other| first_numbers(selection, &columns[other]));
    others.any(|other| ranks(&own, &other)).then_some(Role::Rank)
}

/// A column's numbers in the first joined rows, if each has one.
fn first_numbers(selection: &Selection, column: &Column) -> Option<Vec<f64>> {
    let rows = selection.joined.iter().take(ROWS_COMPARED);
    rows.map(|joined| CellValue::parse(column.cell(joined.row)).number()).collect()
}

/// Whether each number is its row's index, plus 0 or 1.
fn counts_rows(numbers: &[f64], selection: &Selection) -> bool {
    let rows = selection.joined.iter().map(|joined| joined.row as f64);
    let offsets: Vec<f64> = numbers.iter().zip(rows).map(|(number, row)| number - row).collect();
    numbers.len() > 1 && offsets[0] <= 1.0 && offsets.iter().all(|offset| *offset == offsets[0])
}

/// Whether they run from 1 to about their count.
fn could_be_ranks(numbers: &[f64]) -> bool {
    let highest = numbers.iter().copied().fold(0.0, f64::max) as usize;
    numbers.contains(&1.0) && (numbers.len() / 2..=2 * numbers.len()).contains(&highest)
}

/// Whether a higher number always goes with a smaller one of the `others`. If those could be ranks
/// themselves, each number must be exactly its place.
fn ranks(numbers: &[f64], others: &[f64]) -> bool {
    let mut pairs: Vec<(f64, f64)> = numbers.iter().copied().zip(others.iter().copied()).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    let falls = pairs.is_sorted_by(|a, b| a.1 >= b.1) && pairs[0].1 > pairs[pairs.len() - 1].1;
    let is_its_place = |&(rank, value): &(f64, f64)| {
        rank == (1 + pairs.partition_point(|other| other.1 > value)) as f64
    };
    falls && (!could_be_ranks(others) || pairs.iter().all(is_its_place))
}

/// A cell that cannot be read, in a column that was probably meant as amounts: `12 500 hab.`, or `about 70`.
pub(super) fn unread_amount<'a>(selection: &Selection<'a>, index: usize) -> Option<&'a str> {
    let column = &selection.table.columns[index];
    if role_of(selection, index).role != Role::Name
        || selection.join.naming_columns.contains(&index)
    {
        return None;
    }
    let hint = Hint::of(&column.name);
    let is_like_an_amount = |cell: &&&str| match hint {
        Hint::Amount => cell.contains(|c: char| c.is_ascii_digit()),
        Hint::None => {
            cell.starts_with(|c: char| c.is_ascii_digit() || !c.is_alphanumeric())
                && cell.contains(|c: char| c.is_ascii_digit())
        }
        _ => false,
    };
    let cells = selection.used_cells(column);
    let are_most = 2 * cells.iter().filter(is_like_an_amount).count() > cells.len();
    cells.into_iter().find(|cell| are_most && CellValue::parse(cell) == CellValue::Text)
}
