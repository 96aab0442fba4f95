//! Finds the dates and the numbers in a table. It has one of three layouts: one value for each
//! region, a row for each region and date (long), or a column for each date (wide).

use std::cmp::Reverse;

use super::join::Join;
use super::observations::{Observations, StepSource};
use super::selection::{CELLS_JUDGED, Selection, is_number};
use super::steps::{Numbers, Steps};
use crate::base::{Error, Result, Setting, some_of};
use crate::input::{Column, Reading, Table, TableDate, same_name};

/// How the headings start of columns that describe a region. They are taken only if there is no other.
const INCIDENTAL: [&str; 6] =
    ["geographic area", "colorgroup", "cartogram_id", "color.", "latitude", "longitude"];
const TIME_WORDS: [&str; 14] = [
    "year", "date", "time", "period", "month", "week", "day", "step", "jahr", "datum", "année",
    "año", "fecha", "anno",
];
/// A column holds dates if more than this many of ten cells do. The others are reported later, by line.
const DATES_IN_TEN: usize = 7;

/// Columns whose headings are one stem and a date, such as `pop_1990` and `pop_2000`.
struct DatedColumns<'a> {
    stem: &'a str,
    columns: Vec<usize>,
    dates: Vec<&'a str>,
}

/// A column that could hold the dates.
struct TimeColumn {
    index: usize,
    /// No region has the same cell twice.
    is_unique: bool,
    /// It holds dates, and not only numbers of steps.
    holds_dates: bool,
    /// Its heading has one of the `TIME_WORDS`.
    is_named: bool,
}

impl TimeColumn {
    fn rank(&self) -> (bool, bool, bool) {
        (self.is_unique, self.holds_dates, self.is_named)
    }
}

/// The numbers that `reading` asks for.
pub(super) fn read(table: &Table, join: &Join, reading: &Reading) -> Result<Observations> {
    let mut selection = Selection::new(table, join, reading)?;
    let families = dated_columns(&selection);
    let mut value = None;
    if let Some(name) = &reading.value {
        if table.find_column(name).is_none()
            && let Some(family) = families.iter().find(|family| same_name(family.stem, name))
        {
            return read_wide(&selection, family);
        }
        let column = table.required_column(name, Setting::Value)?;
        selection.take(column);
        value = Some(column);
    }
    let time = take_time_column(&mut selection)?;
    // Reversed, so that the first of equals wins.
    let largest_family = families.iter().rev().max_by_key(|family| family.columns.len());
    match (time, value, largest_family) {
        (Some(time), Some(value), _) => read_long(&selection, time, value),
        (Some(time), None, _) => read_long(&selection, time, only_value_column(&selection)?),
        (None, Some(value), _) => read_undated(&selection, value),
        (None, None, Some(family)) => read_wide(&selection, family),
        (None, None, None) => read_undated(&selection, number_columns(&selection)?[0]),
    }
}

/// All that `Reading::value` could name.
pub(super) fn statistics(table: &Table, join: &Join, reading: &Reading) -> Result<Vec<String>> {
    let mut selection = Selection::new(table, join, reading)?;
    let mut names = Vec::new();
    if take_time_column(&mut selection)?.is_none() {
        for family in dated_columns(&selection) {
            names.push(family.stem.to_owned());
            for column in family.columns {
                selection.take(column);
            }
        }
    }
    let single = number_columns(&selection).unwrap_or_default();
    names.extend(headings_of(table, &single).map(str::to_owned));
    Ok(names)
}

fn headings_of<'a>(table: &'a Table, columns: &[usize]) -> impl Iterator<Item = &'a str> + Clone {
    columns.iter().map(|&index| table.columns[index].name.as_str())
}

/// The error that asks which of some columns is meant.
fn ask_which(table: &Table, columns: &[usize], claim: &str, setting: Setting) -> Error {
    let headings = headings_of(table, columns);
    let cause = format!("the columns {} {claim}", some_of(headings.clone()));
    Error::input(cause, message!["Choose one with ", setting, "."])
        .in_file(&table.name)
        .offering(headings)
}

fn take_time_column(selection: &mut Selection) -> Result<Option<usize>> {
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
        .filter_map(|(index, column)| as_time_column(selection, index, column))
        .collect();
    found.sort_by_key(|column| Reverse(column.rank()));
    if let [first, second, ..] = &found[..] {
        let steps = |column: &TimeColumn| {
            selection.used_codes(&selection.table.columns[column.index]).len()
        };
        let is_unnamed_dates =
            |column: &TimeColumn| column.is_unique && column.holds_dates && !column.is_named;
        if is_unnamed_dates(first) && is_unnamed_dates(second) && steps(first) == steps(second) {
            let both = [first.index, second.index];
            return Err(ask_which(
                selection.table,
                &both,
                "could each hold the dates",
                Setting::TimeColumn,
            ));
        }
    }
    Ok(found.first().map(|column| column.index))
}

/// A column of dates or steps that tells a region's rows apart, or that is one date throughout.
fn as_time_column<'a>(
    selection: &Selection<'a>,
    index: usize,
    column: &'a Column,
) -> Option<TimeColumn> {
    let cells = selection.used_cells(column);
    let judged = &cells[..cells.len().min(CELLS_JUDGED)];
    let dates = judged.iter().filter(|cell| TableDate::parse(cell).is_some()).count();
    let holds_dates = 10 * dates > DATES_IN_TEN * judged.len();
    let counts_steps = TIME_WORDS.iter().any(|word| word.eq_ignore_ascii_case(&column.name))
        && cells.iter().all(|cell| is_number(cell));
    if !holds_dates && !counts_steps {
        return None;
    }
    let is_named = TIME_WORDS.iter().any(|word| column.name.to_lowercase().contains(word));
    if !(selection.varies_within_a_region(column) || (is_named && cells.len() == 1)) {
        return None;
    }
    Some(TimeColumn {
        index,
        is_unique: selection.is_unique_within_regions(column),
        holds_dates,
        is_named,
    })
}

/// The free columns that hold mostly numbers, and not codes for the regions unless nothing else
/// does. Never empty.
fn number_columns(selection: &Selection) -> Result<Vec<usize>> {
    let numeric = selection.free_columns().filter(|(_, column)| selection.is_numeric(column));
    let mut found: Vec<usize> = numeric.map(|(index, _)| index).collect();
    keep_if_any(&mut found, |index| holds_amounts(selection, index));
    if found.is_empty() {
        let table = selection.table;
        let cause = format!("there are no numbers to show in {}", some_of(table.headings()));
        let remedy = message![
            "Add a column of plain numbers such as 1234.5, or name it with ",
            Setting::Value,
            "."
        ];
        return Err(Error::input(cause, remedy).in_file(&table.name).offering(table.headings()));
    }
    Ok(found)
}

/// Keeps the columns that are `preferred`, unless none is.
fn keep_if_any(columns: &mut Vec<usize>, preferred: impl Fn(usize) -> bool) {
    if columns.iter().any(|&index| preferred(index)) {
        columns.retain(|&index| preferred(index));
    }
}

fn holds_amounts(selection: &Selection, index: usize) -> bool {
    let heading = selection.table.columns[index].name.to_lowercase();
    // A first column with no heading is the row numbers that a data frame leaves.
    let counts_rows = heading.is_empty() && index == 0;
    let is_incidental = INCIDENTAL.iter().any(|start| heading.starts_with(start));
    !counts_rows && !is_incidental && !selection.join.key_columns.contains(&index)
}

/// The one column of a long table whose numbers change through time.
fn only_value_column(selection: &Selection) -> Result<usize> {
    let columns = &selection.table.columns;
    let mut found = number_columns(selection)?;
    keep_if_any(&mut found, |index| selection.varies_within_a_region(&columns[index]));
    if found.len() > 1 && columns.iter().any(|column| selection.varies_within_a_region(column)) {
        return Err(ask_which(selection.table, &found, "all hold numbers", Setting::Value));
    }
    Ok(found[0])
}

fn dated_columns<'a>(selection: &Selection<'a>) -> Vec<DatedColumns<'a>> {
    let mut families: Vec<DatedColumns> = Vec::new();
    for (index, column) in selection.free_columns() {
        let Some((stem, date)) = TableDate::in_heading(&column.name) else { continue };
        let stem = stem.trim_matches(['_', ' ', '-', '.']);
        match families.iter_mut().find(|family| same_name(family.stem, stem)) {
            Some(family) => {
                family.columns.push(index);
                family.dates.push(date);
            }
            None => families.push(DatedColumns { stem, columns: vec![index], dates: vec![date] }),
        }
    }
    // One `pop_2020` alone is an ordinary column, but a bare `2020` is a date.
    families.retain(|family| family.columns.len() > 1 || family.stem.is_empty());
    families
}

fn read_long(selection: &Selection, time: usize, value: usize) -> Result<Observations> {
    let table = selection.table;
    let dates = &table.columns[time];
    let texts = selection.used_cells(dates);
    refuse_a_few_bad_dates(selection, dates, &texts)?;
    // "dat" starts date, Datum and data.
    let numbers = if dates.name.to_lowercase().contains("dat") {
        Numbers::MayBeSerialDays
    } else {
        Numbers::AreSteps
    };
    let steps = Steps::of(&texts, selection.reading.dates, numbers)
        .map_err(|error| error.in_file(&table.name))?;
    let mut step_of_code = vec![None; dates.distinct.len()];
    for (code, &step) in selection.used_codes(dates).into_iter().zip(&steps.of_text) {
        step_of_code[code] = Some(step);
    }
    let source = StepSource::Row { dates, step_of_code };
    Observations::read(selection, &table.columns[value].name, &[value], &steps, &source)
}

/// Among dates, a cell that is none is a mistake. Where most cells are words, they name the steps.
fn refuse_a_few_bad_dates(selection: &Selection, dates: &Column, texts: &[&str]) -> Result<()> {
    let bad: Vec<&str> =
        texts.iter().copied().filter(|text| TableDate::parse(text).is_none()).collect();
    if bad.is_empty() || 2 * bad.len() >= texts.len() || texts.iter().all(|text| is_number(text)) {
        return Ok(());
    }
    let mut rows = selection.joined.iter().map(|joined| joined.row);
    let row = rows.find(|&row| dates.cell(row) == bad[0]).unwrap_or(0);
    let cause = format!("{:?} in column {:?} is not a date", bad[0], dates.name);
    let error = Error::input(cause, "Write dates as 2020, 2020-Q2, 2020-04 or 2020-04-06.");
    Err(selection.table.at_row(row, error))
}

fn read_wide(selection: &Selection, family: &DatedColumns) -> Result<Observations> {
    let steps = Steps::of(&family.dates, selection.reading.dates, Numbers::AreSteps);
    let steps = steps.map_err(|error| error.in_file(&selection.table.name))?;
    Observations::read(
        selection,
        family.stem,
        &family.columns,
        &steps,
        &StepSource::Column(&steps.of_text),
    )
}

/// One step, which has no name.
fn read_undated(selection: &Selection, value: usize) -> Result<Observations> {
    let stem = &selection.table.columns[value].name;
    read_wide(selection, &DatedColumns { stem, columns: vec![value], dates: vec![""] })
}
