//! Decides whether a table's decimal mark is a point or a comma.

use super::{CellValue, Column, Decimal, Table};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting};

/// What some cells tell of the mark.
#[derive(Default)]
struct Evidence<'a> {
    /// A cell that can be read only with a decimal point, such as `1.5`.
    needs_point: Option<&'a str>,
    /// One that can be read only with a decimal comma.
    needs_comma: Option<&'a str>,
    /// One that can be read both ways, such as `1,234`.
    doubtful: Option<&'a str>,
    /// Whether there is a whole number from 1 to 999.
    has_small: bool,
    /// Whether there is a larger one whose thousands are not set apart by either mark.
    has_ungrouped: bool,
}

impl<'a> Evidence<'a> {
    fn of(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut found = Self::default();
        for cell in cells {
            let CellValue::Number { with_point, with_comma } = CellValue::parse(cell) else {
                continue;
            };
            match (with_point, with_comma) {
                (Some(a), Some(b)) if a != b => found.doubtful = found.doubtful.or(Some(cell)),
                (Some(whole), Some(_)) if whole.abs() < 1000.0 => found.has_small |= whole != 0.0,
                (Some(_), Some(_)) => found.has_ungrouped = true,
                (Some(_), None) => found.needs_point = found.needs_point.or(Some(cell)),
                (None, _) => found.needs_comma = found.needs_comma.or(Some(cell)),
            }
        }
        found
    }

    /// What all the table's columns of numbers tell.
    fn of_table(table: &'a Table) -> Self {
        let columns = table.columns.iter().filter(|column| has_no_text(column));
        Self::of(columns.flat_map(|column| &column.distinct).map(String::as_str))
    }

    /// The mark, if some cell needs one and none needs the other.
    fn certain_mark(&self) -> Option<Decimal> {
        match (self.needs_point, self.needs_comma) {
            (Some(_), None) => Some(Decimal::Point),
            (None, Some(_)) => Some(Decimal::Comma),
            _ => None,
        }
    }
}

/// The mark of some cells of a table, and a warning if it had to be presumed.
pub(crate) fn decimal_mark<'a>(
    table: &'a Table,
    cells: impl Iterator<Item = &'a str>,
) -> Result<(Decimal, Option<Diagnostic>)> {
    let own = Evidence::of(cells);
    if let (Some(point), Some(comma)) = (own.needs_point, own.needs_comma) {
        let cause = format!("{point:?} has a decimal point, but {comma:?} has a decimal comma");
        return Err(ask_for_the_mark(table, cause));
    }
    if let Some(mark) = own.certain_mark() {
        return Ok((mark, None));
    }
    let Some(doubtful) = own.doubtful else { return Ok((Decimal::Point, None)) };
    if let Some(mark) = Evidence::of_table(table).certain_mark() {
        return Ok((mark, None));
    }
    let has_comma = doubtful.contains(',');
    // Where cells are parted by semicolons, a point usually sets thousands apart, but not always.
    if !has_comma && table.has_semicolons && own.has_small && !own.has_ungrouped {
        return Err(ask_for_the_mark(
            table,
            format!("{doubtful:?} could have decimals or thousands"),
        ));
    }
    // Beside `5000`, the comma of `1,234` does not set thousands apart.
    let is_comma =
        if has_comma { own.has_ungrouped } else { table.has_semicolons && !own.has_ungrouped };
    let mark = if is_comma { Decimal::Comma } else { Decimal::Point };
    Ok((mark, Some(presumed(doubtful, mark).in_file(&table.name))))
}

fn has_no_text(column: &Column) -> bool {
    column.distinct.iter().all(|cell| CellValue::parse(cell) != CellValue::Text)
}

fn ask_for_the_mark(table: &Table, cause: String) -> Error {
    let remedy = message![
        "Say which mark is the decimal one, with ",
        Setting::Decimal.set_to("point"),
        " or ",
        Setting::Decimal.set_to("comma"),
        "."
    ];
    Error::input(cause, remedy).in_file(&table.name).offering(["point", "comma"])
}

fn presumed(cell: &str, mark: Decimal) -> Diagnostic {
    let (other, other_name) = match mark {
        Decimal::Point => (Decimal::Comma, "comma"),
        Decimal::Comma => (Decimal::Point, "point"),
    };
    let read = CellValue::parse(cell).with(mark).unwrap_or_default();
    let otherwise = CellValue::parse(cell).with(other).unwrap_or_default();
    let doubt = format!("{cell:?} was read as {read}. If it means {otherwise}, add ");
    let message = message![doubt, Setting::Decimal.set_to(other_name)];
    Diagnostic::new(DiagnosticKind::Presumed, message).offering([other_name])
}
