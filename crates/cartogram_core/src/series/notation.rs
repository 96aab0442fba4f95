//! Decides whether a table's decimal mark is a point or a comma.

use super::Cell;
use crate::error::{Error, Result};
use crate::model::{Column, Decimal, Table};

/// What some columns' cells tell, each with a cell that shows it.
#[derive(Default)]
struct Evidence<'a> {
    /// Cells that can be read only with a point, and only with a comma.
    sure: [Option<&'a str>; 2],
    /// One such as `1,234`.
    doubtful: Option<&'a str>,
    /// Whether a whole number has three digits or fewer, and whether one has more, with nothing between them.
    has_small: bool,
    has_ungrouped: bool,
}

impl<'a> Evidence<'a> {
    fn of(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut found = Self::default();
        for cell in cells {
            match Cell::parse(cell) {
                Cell::Number([Some(a), Some(b)]) if a != b => {
                    found.doubtful = found.doubtful.or(Some(cell))
                }
                Cell::Number([Some(whole), Some(_)]) if whole.abs() < 1000.0 => {
                    found.has_small |= whole != 0.0
                }
                Cell::Number([Some(_), Some(_)]) => found.has_ungrouped = true,
                Cell::Number([point, _]) => {
                    _ = found.sure[usize::from(point.is_none())].get_or_insert(cell)
                }
                _ => {}
            }
        }
        found
    }
}

/// The mark of some cells of a table, and a warning if it had to be presumed.
pub(super) fn decimal_mark<'a>(
    table: &'a Table,
    cells: impl Iterator<Item = &'a str>,
) -> Result<(Decimal, Option<String>)> {
    const REMEDY: &str =
        "Say which mark is the decimal one, with --decimal point or --decimal comma.";
    let (own, refusal) =
        (
            Evidence::of(cells),
            |cause: String| Err(Error::input(cause, REMEDY).in_file(&table.name)),
        );
    let doubtful = match (own.sure, own.doubtful) {
        ([Some(point), Some(comma)], _) => {
            return refusal(format!(
                "{point:?} has a decimal point, but {comma:?} has a decimal comma"
            ));
        }
        ([_, Some(_)], _) => return Ok((Decimal::Comma, None)),
        ([Some(_), _], _) | (_, None) => return Ok((Decimal::Point, None)),
        (_, Some(doubtful)) => doubtful,
    };
    let is_numeric =
        |column: &&Column| column.distinct.iter().all(|cell| Cell::parse(cell) != Cell::Text);
    let others = Evidence::of(
        table
            .columns
            .iter()
            .filter(is_numeric)
            .flat_map(|column| &column.distinct)
            .map(String::as_str),
    );
    let mark = match (others.sure, doubtful.contains(',')) {
        ([Some(_), None], _) => return Ok((Decimal::Point, None)),
        ([None, Some(_)], _) => return Ok((Decimal::Comma, None)),
        (_, true) if own.has_ungrouped => Decimal::Comma,
        // Where cells are parted by semicolons, a point usually sets thousands apart, but not always.
        (_, false) if table.has_semicolons && own.has_small && !own.has_ungrouped => {
            return refusal(format!("{doubtful:?} could have decimals or thousands"));
        }
        _ => Decimal::Point,
    };
    let read = Cell::parse(doubtful).with(mark).unwrap_or_default();
    let (other, flag) =
        if mark == Decimal::Point { (Decimal::Comma, "comma") } else { (Decimal::Point, "point") };
    let otherwise = Cell::parse(doubtful).with(other).unwrap_or_default();
    Ok((
        mark,
        Some(format!(
            "{}: {doubtful:?} was read as {read}. If it means {otherwise}, add --decimal {flag}",
            table.name
        )),
    ))
}
