//! Reads the chosen cells of a table into a value for each region at each step.

use std::ops::Range;

use super::cells::{CellReader, RowValue, StepSource};
use super::hints::Hint;
use super::rates::rate_warning;
use super::selection::Selection;
use super::steps::{Calendar, Steps};
use super::units::{RowScales, check_letters};
use super::value_grid::ValueGrid;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, counted, limits, some_of};
use crate::input::{CellValue, Column, TableDate, decimal_mark};

/// How the headings start of columns that say what is counted.
const NAMING_HEADINGS: [&str; 6] =
    ["indicator", "series", "variable", "measure", "item", "subject"];

/// The table's numbers, as written.
#[derive(Default)]
pub(super) struct Observations {
    /// What the numbers are called.
    pub name: String,
    /// The indices of the columns that they are from.
    pub columns: Vec<usize>,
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
    /// The rows that pass the filters and name no region.
    pub unjoined_rows: Vec<usize>,
    /// The last step's values whose keys are not on the map.
    pub unjoined: Vec<RowValue>,
    /// Those whose keys are, if there are any of the others to compare them with.
    pub joined: Vec<RowValue>,
    /// What had to be presumed, or looks wrong.
    pub notes: Vec<Diagnostic>,
}

impl Observations {
    /// Values that come from no table: a row for each step, with a value for each of so many regions.
    pub fn of_rows(labels: &[&str], rows: &[&[f64]], regions: usize) -> Result<Self> {
        let refusal = |cause: String| {
            Error::input(
                cause,
                format!("Give {regions} finite values for each step. NaN is no data."),
            )
        };
        if let Some(given) = rows.iter().map(|row| row.len()).find(|&given| given != regions) {
            let [given, regions] = [counted(given, "value"), counted(regions, "region")];
            return Err(refusal(format!("the values do not fit the map: {given} for {regions}")));
        }
        if rows.is_empty() {
            return Err(refusal("the values do not fit the map: there are none".to_owned()));
        }
        if rows.iter().copied().flatten().any(|value| value.abs() >= CellValue::TOO_LARGE) {
            return Err(refusal("the values do not fit the map: one is too large".to_owned()));
        }
        Ok(Self {
            labels: labels.iter().map(|&label| label.to_owned()).collect(),
            positions: (0..labels.len()).map(|step| step as f64).collect(),
            values: rows.concat(),
            ..Self::default()
        })
    }

    pub fn calendar(&self) -> Calendar<'_> {
        Calendar { labels: &self.labels, dates: &self.dates }
    }

    /// Reads the selected rows of some `columns`. Steps with no numbers at either end are left out.
    pub fn read(
        selection: &Selection,
        heading: &str,
        indices: &[usize],
        steps: &Steps,
        source: &StepSource,
    ) -> Result<Self> {
        let table = selection.table;
        let regions = selection.join.regions.len();
        limits::STEPS.check(steps.labels.len(), &table.name)?;
        limits::VALUES.check(steps.labels.len() * regions, &table.name)?;
        let scales = RowScales::find(selection, indices);
        let columns: Vec<&Column> = indices.iter().map(|&index| &table.columns[index]).collect();
        let used: Vec<&str> =
            columns.iter().flat_map(|column| selection.used_cells(column)).collect();
        let cells = || used.iter().copied();
        let letters = check_letters(cells()).map_err(|error| error.in_file(&table.name))?;
        let (mark, doubt) = match selection.reading.decimal {
            Some(mark) => (mark, None),
            None => decimal_mark(table, cells())?,
        };

        let reader = CellReader { selection, columns: &columns, source, mark, scales: &scales };
        let mut grid = ValueGrid::new(selection, &steps.labels);
        let totals = grid.fill(&reader)?;
        let kept = grid.steps_with_numbers()?;
        let slots = kept.start * regions..kept.end * regions;
        let name = name_of_values(selection, heading);
        let notes = [
            doubt,
            letters,
            totals,
            note_on_blank_steps(&steps.labels, &kept),
            rate_warning(name, selection.reading, cells()),
        ];
        Ok(Self {
            name: name.to_owned(),
            columns: indices.to_vec(),
            unjoined_rows: selection.unjoined.clone(),
            unjoined: reader.values_at(kept.end - 1, &selection.unjoined),
            joined: if selection.unjoined.is_empty() {
                Vec::new()
            } else {
                reader.joined_values_at(kept.end - 1)
            },
            notes: notes
                .into_iter()
                .flatten()
                .chain(scales.notes)
                .map(|note| note.in_file(&table.name))
                .collect(),
            labels: steps.labels[kept.clone()].to_vec(),
            positions: steps.positions[kept.clone()].to_vec(),
            dates: steps.dates.get(kept).unwrap_or_default().to_vec(),
            values: grid.values[slots.clone()].to_vec(),
            rows: grid.rows[slots].to_vec(),
        })
    }
}

/// A heading that says nothing gives way to the one text of a column such as `Indicator Name`.
fn name_of_values<'a>(selection: &Selection<'a>, heading: &'a str) -> &'a str {
    if !heading.is_empty() && !heading.eq_ignore_ascii_case("value") {
        return heading;
    }
    for column in selection.table.columns.iter() {
        let is_naming =
            NAMING_HEADINGS.iter().any(|word| column.name.to_lowercase().starts_with(word));
        if is_naming
            && let [only] = selection.used_cells(column)[..]
            && Hint::of(&column.name) != Hint::Code
            && !CellValue::is_number(only)
        {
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
