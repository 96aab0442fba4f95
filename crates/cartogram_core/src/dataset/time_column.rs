//! Finds the column of dates in a long table, and the step of each of its cells.

use std::cmp::Reverse;

use super::hints::{CellFacts, Hint, is_a_word_for_time, mentions_time};
use super::selection::Selection;
use super::steps::{Numbers, Steps};
use super::totals::names_a_total;
use crate::base::{Error, Result, Setting, some_of};
use crate::input::{CellValue, Column, PartOfYear, Table, TableDate};

/// A column that could hold the dates.
struct TimeColumn {
    index: usize,
    /// Its distinct cells.
    steps: usize,
    /// Several regions have each of its cells, as they have dates and not amounts that look like years.
    is_shared: bool,
    /// No region has the same cell twice.
    is_unique: bool,
    /// It holds dates, and not only numbers of steps.
    holds_dates: bool,
    /// Its heading has a word for time.
    is_named: bool,
    /// That word stands by itself, as the "date" of `last update` does not.
    is_plainly_named: bool,
}

impl TimeColumn {
    /// A column of dates or steps that tells a region's rows apart, or that is one date throughout.
    fn new<'a>(selection: &Selection<'a>, index: usize, column: &'a Column) -> Option<Self> {
        let mut cells = selection.used_cells(column);
        cells.retain(|cell| !names_a_total(cell));
        let facts = CellFacts::of(cells.iter().copied());
        let are_parts =
            cells.len() > 1 && cells.iter().all(|cell| PartOfYear::parse(cell).is_some());
        let counts_steps =
            is_a_word_for_time(&column.name) && cells.iter().all(|cell| CellValue::is_number(cell));
        if !facts.are_dates && !are_parts && !counts_steps {
            return None;
        }
        let is_named = mentions_time(&column.name) && Hint::of(&column.name) != Hint::Amount;
        let has_one_region =
            selection.joined.iter().all(|joined| joined.region == selection.joined[0].region);
        let is_shared = cells.len() < selection.joined.len() || has_one_region;
        let could_be_amounts = facts.are_numbers
            && !is_named
            && (!is_shared || Hint::of(&column.name) == Hint::Amount);
        let may_have_a_row_a_region =
            is_named && (cells.len() == 1 || (facts.are_dates && selection.join.map_has_dates));
        if could_be_amounts
            || !(may_have_a_row_a_region || selection.varies_within_a_region(column))
        {
            return None;
        }
        Some(Self {
            index,
            steps: cells.len(),
            is_shared: 2 * cells.len() <= selection.joined.len() || !facts.are_numbers || is_named,
            is_unique: selection.is_unique_within_regions(column),
            holds_dates: facts.are_dates,
            is_named,
            is_plainly_named: Hint::of(&column.name) == Hint::Time,
        })
    }

    fn rank(&self) -> [bool; 5] {
        [self.is_shared, self.is_unique, self.holds_dates, self.is_named, self.is_plainly_named]
    }
}

/// The error that asks which of some columns is meant.
pub(super) fn ask_which<'a>(
    table: &Table,
    headings: impl Iterator<Item = &'a str> + Clone,
    claim: &str,
    setting: Setting,
) -> Error {
    let cause = format!("the columns {} {claim}", some_of(headings.clone()));
    Error::input(cause, message!["Choose one with ", setting, "."])
        .in_file(&table.name)
        .offering(headings)
}

pub(super) fn take_time_column(selection: &mut Selection) -> Result<Option<usize>> {
    let time = match &selection.reading.time_column {
        Some(name) => Some(selection.table.required_column(name, Setting::TimeColumn)?),
        None => find_time_column(selection)?,
    };
    if let Some(time) = time {
        selection.take(time);
    }
    Ok(time)
}

fn find_time_column(selection: &Selection) -> Result<Option<usize>> {
    let mut found: Vec<TimeColumn> = selection
        .free_columns()
        .filter_map(|(index, column)| TimeColumn::new(selection, index, column))
        .collect();
    found.sort_by_key(|column| Reverse(column.rank()));
    if let [first, second, ..] = &found[..] {
        let is_unnamed_dates = first.is_unique && first.holds_dates && !first.is_named;
        if is_unnamed_dates && first.rank() == second.rank() && first.steps == second.steps {
            let both =
                [first, second].map(|column| selection.table.columns[column.index].name.as_str());
            return Err(ask_which(
                selection.table,
                both.into_iter(),
                "could each hold the dates",
                Setting::TimeColumn,
            ));
        }
    }
    Ok(found.first().map(|column| column.index))
}

/// The steps, and the step of each distinct cell. A total over all dates has none.
pub(super) fn steps_in_a_column(
    selection: &Selection,
    dates: &Column,
) -> Result<(Steps, Vec<Option<usize>>)> {
    let mut codes = selection.used_codes(dates);
    if codes.iter().any(|&code| !names_a_total(&dates.distinct[code])) {
        codes.retain(|&code| !names_a_total(&dates.distinct[code]));
    }
    let texts: Vec<&str> = codes.iter().map(|&code| dates.distinct[code].as_str()).collect();
    let steps = Steps::of(&texts, selection.reading.dates, Numbers::under(&dates.name))
        .map_err(|error| error.in_file(&selection.table.name))?;
    if steps.dates.is_empty() {
        refuse_a_few_bad_dates(selection, dates, &texts)?;
    }
    let mut step_of_code = vec![None; dates.distinct.len()];
    for (code, &step) in codes.into_iter().zip(&steps.of_text) {
        step_of_code[code] = Some(step);
    }
    Ok((steps, step_of_code))
}

/// Among dates, a cell that is none is a mistake. Where most cells are words, they name the steps.
fn refuse_a_few_bad_dates(selection: &Selection, dates: &Column, texts: &[&str]) -> Result<()> {
    let bad: Vec<&str> =
        texts.iter().copied().filter(|text| TableDate::parse(text).is_none()).collect();
    if bad.is_empty()
        || 2 * bad.len() >= texts.len()
        || texts.iter().all(|text| CellValue::is_number(text))
    {
        return Ok(());
    }
    let mut rows = selection.joined.iter().map(|joined| joined.row);
    let row = rows.find(|&row| dates.cell(row) == bad[0]).unwrap_or(0);
    let cause = format!("{:?} in column {:?} is not a date", bad[0], dates.name);
    let error = Error::input(cause, "Write dates as 2020, 2020-Q2, 2020-04 or 2020-04-06.");
    Err(selection.table.at_row(row, error))
}
