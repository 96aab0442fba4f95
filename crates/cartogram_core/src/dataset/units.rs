//! Brings numbers to one unit where rows have different ones, and checks the letters after them.

use super::selection::Selection;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, some_of};
use crate::input::{Column, Suffix, folded, magnitude_named};

/// The headings, folded, of a column of powers of ten, and of one of units or scales in words.
const EXPONENT_HEADINGS: &[&str] =
    &["unitmult", "unitmultiplier", "powercodecode", "scalarid", "exponent"];
#[rustfmt::skip]
const UNIT_HEADINGS: &[&str] = &[
    "unit", "units", "unitmeasure", "unitofmeasure", "uom", "scale", "scalarfactor", "multiplier",
    "magnitude", "powercode", "currency", "einheit", "unite", "unidad", "unidade",
];
/// The words for no power of ten.
const ONES: &[&str] = &["unit", "units", "ones", "1"];
/// No unit is a larger power of ten.
const HIGHEST_EXPONENT: i32 = 18;

/// Whether a column of numbers is about the unit of the others. One headed `units` may well count them.
pub(super) fn is_about_units(heading: &str) -> bool {
    let heading = folded(heading);
    [EXPONENT_HEADINGS, UNIT_HEADINGS].concat().contains(&heading.as_str()) && heading != "units"
}

/// What each row's numbers are multiplied by.
#[derive(Default)]
pub(super) struct RowScales<'a> {
    /// A column, and the factor for each of its distinct cells.
    scaling: Option<(&'a Column, Vec<f64>)>,
    pub notes: Vec<Diagnostic>,
}

impl<'a> RowScales<'a> {
    /// A unit that all rows share changes no area, so their numbers stay as they are written.
    pub fn find(selection: &Selection<'a>, values: &[usize]) -> Self {
        let mut scales = Self::default();
        for (_, column) in selection.free_columns().filter(|(index, _)| !values.contains(index)) {
            let heading = folded(&column.name);
            let is_exponents = EXPONENT_HEADINGS.contains(&heading.as_str());
            if !is_exponents && !UNIT_HEADINGS.contains(&heading.as_str()) {
                continue;
            }
            let mut cells = selection.used_cells(column);
            cells.retain(|cell| !cell.is_empty());
            let counts_things =
                heading == "units" && cells.iter().all(|cell| cell.parse::<f64>().is_ok());
            if cells.len() > 1 && !counts_things {
                scales.add(column, &cells, is_exponents);
            }
        }
        scales
    }

    fn add(&mut self, column: &'a Column, cells: &[&str], is_exponents: bool) {
        let unit_of =
            |cell: &str| if is_exponents { Unit::of_exponent(cell) } else { Unit::of_words(cell) };
        let differs =
            format!("column {:?} differs between rows: {}. ", column.name, some_of(cells));
        let message = if cells.iter().any(|cell| unit_of(cell).name != unit_of(cells[0]).name) {
            message![
                differs,
                "If those are different units, the areas cannot be compared. Keep one with ",
                Setting::Filters
            ]
        } else if self.scaling.is_none() {
            self.scaling = Some((
                column,
                column.distinct.iter().map(|cell| 10f64.powi(unit_of(cell).exponent)).collect(),
            ));
            message![differs, "Each number was multiplied by its own row's"]
        } else {
            // A second column says the same in another way, as a code and its label do.
            return;
        };
        self.notes.push(Diagnostic::new(DiagnosticKind::Presumed, message));
    }

    pub fn of_row(&self, row: usize) -> f64 {
        self.scaling.as_ref().map_or(1.0, |(column, factors)| factors[column.code(row)])
    }
}

/// A unit, apart from its power of ten.
#[derive(Debug, PartialEq)]
struct Unit {
    name: String,
    exponent: i32,
}

impl Unit {
    fn of_exponent(cell: &str) -> Self {
        match cell.parse::<i32>() {
            Ok(exponent) if (-HIGHEST_EXPONENT..=HIGHEST_EXPONENT).contains(&exponent) => {
                Self { name: String::new(), exponent }
            }
            _ => Self::of_words(cell),
        }
    }

    /// `1000 t`, `Millions of euros` or `THS_T`.
    fn of_words(cell: &str) -> Self {
        let mut unit = Self { name: String::new(), exponent: 0 };
        for word in cell
            .split([' ', '_'])
            .map(folded)
            .filter(|word| word != "of" && !ONES.contains(&word.as_str()))
        {
            let zeros =
                word.strip_prefix('1').filter(|zeros| zeros.bytes().all(|digit| digit == b'0'));
            match zeros.map(|zeros| zeros.len() as i32).or_else(|| magnitude_named(&word)) {
                Some(exponent) => unit.exponent = (unit.exponent + exponent).min(HIGHEST_EXPONENT),
                None => unit.name += &word,
            }
        }
        unit
    }
}

/// A letter after a number is a flag or a power of ten. This refuses cells that leave that open, and
/// returns a note where one reading is only the likelier.
pub(super) fn check_letters<'a>(
    cells: impl Iterator<Item = &'a str>,
) -> Result<Option<Diagnostic>> {
    let mut count = 0;
    let mut like_magnitudes = Vec::new();
    let mut magnitude = None;
    let mut capital_flag = None;
    for cell in cells.filter(|cell| cell.contains(|c: char| c.is_ascii_digit())) {
        count += 1;
        match Suffix::of(cell) {
            Suffix::Flag('k' | 'm') => like_magnitudes.push(cell),
            Suffix::Flag('A'..='Z') => capital_flag = capital_flag.or(Some(cell)),
            Suffix::Flag('b') if magnitude.is_some() => like_magnitudes.push(cell),
            Suffix::Magnitude(_) => magnitude = magnitude.or(Some(cell)),
            _ => {}
        }
    }
    let remedy = "Write such numbers in full, or as 1.2M with no space, and leave flags out.";
    match (magnitude, capital_flag, like_magnitudes.first()) {
        (Some(magnitude), Some(flag), _) | (Some(magnitude), _, Some(&flag)) => Err(Error::input(
            format!("{magnitude:?} seems to end in a power of ten, but {flag:?} in a flag"),
            remedy,
        )),
        (_, _, Some(cell)) if 2 * like_magnitudes.len() > count => Err(Error::input(
            format!("the letter of {cell:?} could be a flag or a power of ten"),
            remedy,
        )),
        (_, _, Some(cell)) => {
            let message = format!(
                "the letter of {cell:?} was read as a flag. If it is a power of ten, leave out the space"
            );
            Ok(Some(Diagnostic::new(DiagnosticKind::Presumed, message)))
        }
        (Some(cell), ..) if cell.ends_with(['B', 'T']) => {
            let message = format!(
                "the letter of {cell:?} was read as a power of ten. If it is a flag, take it out"
            );
            Ok(Some(Diagnostic::new(DiagnosticKind::Presumed, message)))
        }
        _ => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_parted_from_its_power_of_ten() {
        for (cell, name, exponent) in [
            ("1000 t", "t", 3),
            ("t", "t", 0),
            ("Millions of euros", "euros", 6),
            ("THS_T", "t", 3),
            ("Units", "", 0),
            ("100 g", "g", 2),
        ] {
            assert_eq!(Unit::of_words(cell), Unit { name: name.into(), exponent }, "{cell}");
        }
    }
}
