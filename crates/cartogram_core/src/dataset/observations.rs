//! Reads the chosen cells of a table into a value for each region at each step.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::rates::rate_warning;
use super::selection::{JoinedRow, Selection, filters_on};
use super::steps::Steps;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, counted, limits, some_of};
use crate::input::{CellValue, Column, Combine, Decimal, TableDate, decimal_mark};

/// Stands for the row of a value that the table does not have.
pub(super) const NO_ROW: u32 = u32::MAX;

/// How the headings start of columns that say what is counted.
const NAMING_HEADINGS: [&str; 6] =
    ["indicator", "series", "variable", "measure", "item", "subject"];
/// A column with at most this many texts sorts rows into kinds, such as sexes or units.
const MOST_KINDS: usize = 12;

/// The table's numbers, as written.
#[derive(Default)]
pub(super) struct Observations {
    /// What the numbers are called.
    pub name: String,
    /// Each step as the table spells it, in order of time.
    pub labels: Vec<String>,
    /// Each step's place in time, in any unit.
    pub positions: Vec<f64>,
    /// Step by step, one per region. NaN is missing.
    pub values: Vec<f64>,
    /// The table's row for each value, or `NO_ROW`.
    pub rows: Vec<u32>,
    /// Each step's date, or none unless all have one.
    pub dates: Vec<TableDate>,
    /// The last step's values whose keys are not on the map.
    pub unjoined: Vec<UnjoinedValue>,
    /// What had to be presumed, or looks wrong.
    pub notes: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub(super) struct UnjoinedValue {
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

impl Observations {
    /// Values that come from no table: a row for each step.
    pub fn of_rows(labels: &[&str], rows: &[&[f64]]) -> Self {
        Self {
            labels: labels.iter().map(|&label| label.to_owned()).collect(),
            positions: (0..labels.len()).map(|step| step as f64).collect(),
            values: rows.concat(),
            ..Self::default()
        }
    }

    /// Reads the selected rows of some `columns`. Steps with no numbers at either end are left out.
    pub fn read(
        selection: &Selection,
        heading: &str,
        columns: &[usize],
        steps: &Steps,
        source: &StepSource,
    ) -> Result<Self> {
        let table = selection.table;
        let regions = selection.join.regions.len();
        limits::STEPS.check(steps.labels.len(), &table.name)?;
        limits::VALUES.check(steps.labels.len() * regions, &table.name)?;
        let columns: Vec<&Column> = columns.iter().map(|&index| &table.columns[index]).collect();
        let cells = || columns.iter().flat_map(|column| selection.used_cells(column));
        let (mark, doubt) = match selection.reading.decimal {
            Some(mark) => (mark, None),
            None => decimal_mark(table, cells())?,
        };

        let mut grid = ValueGrid::new(selection, &steps.labels, mark);
        for (nth, column) in columns.iter().enumerate() {
            grid.add_column(column, |row| source.step(row, nth))?;
        }
        let kept = grid.steps_with_numbers()?;
        let slots = kept.start * regions..kept.end * regions;
        let name = name_of_values(selection, heading);
        let notes = [
            doubt,
            note_on_blank_steps(&steps.labels, &kept),
            rate_warning(name, selection.reading, cells()),
        ];
        Ok(Self {
            name: name.to_owned(),
            unjoined: unjoined_values(selection, &columns, source, kept.end - 1, mark),
            notes: notes.into_iter().flatten().map(|note| note.in_file(&table.name)).collect(),
            labels: steps.labels[kept.clone()].to_vec(),
            positions: steps.positions[kept.clone()].to_vec(),
            dates: steps.dates.get(kept).unwrap_or_default().to_vec(),
            values: grid.values[slots.clone()].to_vec(),
            rows: grid.rows[slots].to_vec(),
        })
    }
}

/// A slot for each region at each step, while they are being filled.
struct ValueGrid<'a> {
    selection: &'a Selection<'a>,
    labels: &'a [String],
    mark: Decimal,
    regions: usize,
    values: Vec<f64>,
    rows: Vec<u32>,
    /// How many values a slot's mean is of, where that is more than one.
    counts: FxHashMap<usize, f64>,
}

impl<'a> ValueGrid<'a> {
    fn new(selection: &'a Selection<'a>, labels: &'a [String], mark: Decimal) -> Self {
        let regions = selection.join.regions.len();
        let slots = labels.len() * regions;
        Self {
            selection,
            labels,
            mark,
            regions,
            values: vec![f64::NAN; slots],
            rows: vec![NO_ROW; slots],
            counts: FxHashMap::default(),
        }
    }

    fn add_column(
        &mut self,
        column: &Column,
        step_of_row: impl Fn(usize) -> Option<usize>,
    ) -> Result<()> {
        let parsed: Vec<CellValue> =
            column.distinct.iter().map(|cell| CellValue::parse(cell)).collect();
        for &JoinedRow { row, region } in &self.selection.joined {
            let Some(step) = step_of_row(row) else { continue };
            let slot = step * self.regions + region;
            let earlier_row = std::mem::replace(&mut self.rows[slot], row as u32);
            if earlier_row != NO_ROW && self.selection.reading.combine.is_none() {
                return Err(self.second_value(
                    earlier_row as usize,
                    JoinedRow { row, region },
                    step,
                ));
            }
            let cell = parsed[column.code(row)];
            match cell.with(self.mark) {
                Some(number) => self.combine(slot, number),
                None if cell == CellValue::Missing => {}
                None => return Err(self.not_a_number(column, row)),
            }
        }
        Ok(())
    }

    fn combine(&mut self, slot: usize, number: f64) {
        let earlier = self.values[slot];
        self.values[slot] = match self.selection.reading.combine {
            _ if earlier.is_nan() => number,
            Some(Combine::Sum) => earlier + number,
            Some(Combine::Mean) => {
                let count = self.counts.entry(slot).or_insert(1.0);
                *count += 1.0;
                earlier + (number - earlier) / *count
            }
            Some(Combine::Min) => earlier.min(number),
            Some(Combine::Max) => earlier.max(number),
            Some(Combine::First) => earlier,
            Some(Combine::Last) | None => number,
        };
    }

    /// From the first step that has a number to the last.
    fn steps_with_numbers(&self) -> Result<Range<usize>> {
        let has_a_number = |row: &[f64]| row.iter().any(|value| !value.is_nan());
        let first = self.values.chunks(self.regions).position(has_a_number);
        let last = self.values.chunks(self.regions).rposition(has_a_number);
        let (Some(first), Some(last)) = (first, last) else {
            let table = self.selection.table;
            let remedy = message!["Choose another column with ", Setting::Value, "."];
            let error = Error::input("there are no numbers for any region of the map", remedy);
            return Err(error.in_file(&table.name).offering(table.headings()));
        };
        Ok(first..last + 1)
    }

    fn not_a_number(&self, column: &Column, row: usize) -> Error {
        let cause = format!("{:?} in column {:?} is not a number", column.cell(row), column.name);
        let example = if self.mark == Decimal::Point { "1234.5" } else { "1234,5" };
        let remedy = format!("Write it like {example}, or leave the cell empty if it is missing.");
        self.selection.table.at_row(row, Error::input(cause, remedy))
    }

    /// The error for two rows in one slot. It names the column that tells them apart, if one does.
    fn second_value(
        &self,
        first: usize,
        JoinedRow { row, region }: JoinedRow,
        step: usize,
    ) -> Error {
        let selection = self.selection;
        let key = &selection.join.regions[region].key;
        let label = &self.labels[step];
        let when = if label.is_empty() { String::new() } else { format!(" for {label}") };
        let cause =
            format!("{key:?} already has a value{when}, on {}", selection.table.place_of(first));

        let mut columns = selection.free_columns().map(|(_, column)| column);
        let differing = columns
            .find(|column| column.code(first) != column.code(row) && !selection.is_numeric(column));
        let or_add_up = message![", or add them up with ", Setting::Combine.set_to("sum"), "."];
        let error = match differing {
            Some(column) if column.distinct.len() <= MOST_KINDS => {
                let holds = format!(
                    "Column {:?} holds {}. Keep one kind with ",
                    column.name,
                    some_of(&column.distinct)
                );
                let filter = Setting::Filters.set_to(format!("{}=TEXT", column.name));
                Error::input(cause, message![holds, filter, or_add_up]).offering(filters_on(column))
            }
            Some(column) => {
                let name = &column.name;
                let theirs = format!(
                    "Their {name:?} is {:?} and {:?}. ",
                    column.cell(first),
                    column.cell(row)
                );
                let filter = Setting::Filters.set_to(format!("{name}!={}", column.cell(first)));
                let remedy = message![
                    theirs,
                    "Join by it with ",
                    Setting::Key,
                    ", drop one with ",
                    filter,
                    or_add_up
                ];
                Error::input(cause, remedy).offering([name])
            }
            None => {
                let name_dates = message!["Remove one, name the dates with ", Setting::TimeColumn];
                Error::input(
                    cause,
                    message![name_dates, ", or say how to merge them with ", Setting::Combine, "."],
                )
            }
        };
        selection.table.at_row(row, error)
    }
}

fn unjoined_values(
    selection: &Selection,
    columns: &[&Column],
    source: &StepSource,
    step: usize,
    mark: Decimal,
) -> Vec<UnjoinedValue> {
    let mut found = Vec::new();
    for &row in &selection.unjoined {
        for (nth, column) in columns.iter().enumerate() {
            if source.step(row, nth) == Some(step)
                && let Some(value) = CellValue::parse(column.cell(row)).with(mark)
            {
                found.push(UnjoinedValue { row, value });
            }
        }
    }
    found
}

/// A heading that says nothing gives way to the one text of a column such as `Indicator Name`.
fn name_of_values<'a>(selection: &Selection<'a>, heading: &'a str) -> &'a str {
    if !heading.is_empty() && !heading.eq_ignore_ascii_case("value") {
        return heading;
    }
    for column in selection.table.columns.iter() {
        let is_naming =
            NAMING_HEADINGS.iter().any(|word| column.name.to_lowercase().starts_with(word));
        if is_naming && let [only] = selection.used_cells(column)[..] {
            return only;
        }
    }
    heading
}

fn note_on_blank_steps(labels: &[String], kept: &Range<usize>) -> Option<Diagnostic> {
    let blank = [&labels[..kept.start], &labels[kept.end..]].concat();
    if blank.is_empty() {
        return None;
    }
    let message =
        format!("left out {} with no numbers: {}", counted(blank.len(), "date"), some_of(&blank));
    Some(Diagnostic::new(DiagnosticKind::LeftOut, message))
}
