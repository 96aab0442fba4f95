//! Reads the chosen cells of a table as numbers, each with its region and its step.

use super::selection::{JoinedRow, Selection};
use super::totals::SlotEntry;
use super::units::RowScales;
use crate::base::{Error, Result};
use crate::input::{CellValue, Column, Decimal};

/// A row's number at one step.
#[derive(Clone, Copy)]
pub(super) struct RowValue {
    pub row: usize,
    pub value: f64,
}

/// What tells the step of a cell.
pub(super) enum StepSource<'a> {
    /// In a wide table: the step of each of the columns that are read.
    Column(&'a [usize]),
    /// In a long one: the step of each distinct cell in the column of dates.
    Row { dates: &'a Column, step_of_code: Vec<Option<usize>> },
}

impl StepSource<'_> {
    /// `nth` counts among the columns that are read. `None` for a date that no region has.
    fn step(&self, row: usize, nth: usize) -> Option<usize> {
        match self {
            Self::Column(steps) => Some(steps[nth]),
            Self::Row { dates, step_of_code } => step_of_code[dates.code(row)],
        }
    }
}

pub(super) struct CellReader<'a> {
    pub selection: &'a Selection<'a>,
    pub columns: &'a [&'a Column],
    pub source: &'a StepSource<'a>,
    pub mark: Decimal,
    pub scales: &'a RowScales<'a>,
}

impl CellReader<'_> {
    /// Visits the cells of the joined rows, column by column.
    pub fn for_each(&self, mut visit: impl FnMut(SlotEntry)) -> Result<()> {
        let regions = self.selection.join.regions.len();
        for (nth, column) in self.columns.iter().enumerate() {
            let numbers: Vec<Option<f64>> =
                column.distinct.iter().map(|cell| self.number(cell)).collect();
            for &JoinedRow { row, region } in &self.selection.joined {
                let Some(step) = self.source.step(row, nth) else { continue };
                let number =
                    numbers[column.code(row)].ok_or_else(|| self.not_a_number(column, row))?;
                visit(SlotEntry {
                    slot: step * regions + region,
                    row,
                    value: number * self.scales.of_row(row),
                });
            }
        }
        Ok(())
    }

    /// The numbers that some rows have at a step.
    pub fn values_at(&self, step: usize, rows: &[usize]) -> Vec<RowValue> {
        let mut found = Vec::new();
        for &row in rows {
            for (nth, column) in self.columns.iter().enumerate() {
                if self.source.step(row, nth) == Some(step)
                    && let Some(value) = CellValue::parse(column.cell(row)).with(self.mark)
                {
                    found.push(RowValue { row, value: value * self.scales.of_row(row) });
                }
            }
        }
        found
    }

    pub fn joined_values_at(&self, step: usize) -> Vec<RowValue> {
        self.values_at(step, &Vec::from_iter(self.selection.joined.iter().map(|joined| joined.row)))
    }

    /// NaN if it is missing. Among numbers, a letter by itself is a flag on a value that is withheld.
    fn number(&self, cell: &str) -> Option<f64> {
        match CellValue::parse(cell) {
            CellValue::Missing => Some(f64::NAN),
            CellValue::Text if cell.len() == 1 && cell.starts_with(char::is_alphabetic) => {
                Some(f64::NAN)
            }
            value => value.with(self.mark),
        }
    }

    fn not_a_number(&self, column: &Column, row: usize) -> Error {
        let cause = format!("{:?} in column {:?} is not a number", column.cell(row), column.name);
        let example = if self.mark == Decimal::Point { "1234.5" } else { "1234,5" };
        let remedy = format!("Write it like {example}, or leave the cell empty if it is missing.");
        self.selection.table.at_row(row, Error::input(cause, remedy))
    }
}
