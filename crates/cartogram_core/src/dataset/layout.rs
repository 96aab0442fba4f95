//! Finds the dates and the numbers in a table. It has one of three layouts: one value for each
//! region, a row for each region and date (long), or a column for each date (wide).

use super::cells::StepSource;
use super::hints::Hint;
use super::join::Join;
use super::observations::Observations;
use super::roles::{ColumnRole, Role, role_of, unread_amount};
use super::selection::Selection;
use super::steps::{Numbers, Steps};
use super::time_column::{ask_which, steps_in_a_column, take_time_column};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, some_of};
use crate::input::{DatedHeading, Reading, Table, TableDate, folded, same_name};

/// The headings that say of a column that it is the value, and nothing else.
const VALUE_HEADINGS: [&str; 7] =
    ["value", "obsvalue", "valor", "valeur", "valore", "wert", "observation"];

/// What `Reading::value` can name: one column, or those whose headings are one stem and a date,
/// such as `pop_1990` and `pop_2000`.
struct Statistic<'a> {
    name: String,
    columns: Vec<usize>,
    /// One for each column. A single column has an empty one.
    dates: Vec<&'a str>,
    role: ColumnRole,
}

impl Statistic<'_> {
    fn is_dated(&self) -> bool {
        self.dates != [""]
    }

    fn is_amounts(&self) -> bool {
        self.role.role == Role::Amount
    }
}

/// The numbers that `reading` asks for.
pub(super) fn read(table: &Table, join: &Join, reading: &Reading) -> Result<Observations> {
    let mut selection = Selection::new(table, join, reading)?;
    if let Some(name) = &reading.value {
        return read_named(&mut selection, name);
    }
    let time = take_time_column(&mut selection)?;
    let all = all_statistics(&selection, time.is_none());
    let (chosen, doubt) = choose(&selection, &all, time.is_some())?;
    let mut observations = match time {
        Some(time) => read_long(&selection, time, chosen.columns[0])?,
        None => read_wide(&selection, chosen)?,
    };
    let notes = doubt.into_iter().chain(note_on_unread_amounts(&selection, chosen));
    observations.notes.extend(notes.map(|note| note.in_file(&table.name)));
    Ok(observations)
}

/// All that `Reading::value` could name.
pub(super) fn statistics(table: &Table, join: &Join, reading: &Reading) -> Result<Vec<String>> {
    let mut selection = Selection::new(table, join, reading)?;
    let time = take_time_column(&mut selection)?;
    let all = all_statistics(&selection, time.is_none());
    let mut amounts: Vec<&Statistic> = all.iter().collect();
    keep_if_any(&mut amounts, Statistic::is_amounts);
    Ok(amounts.into_iter().map(|statistic| statistic.name.clone()).collect())
}

fn read_named(selection: &mut Selection, name: &str) -> Result<Observations> {
    // A column with no heading is not what an empty stem means.
    if (selection.table.find_column(name).is_none() || name.is_empty())
        && let Some(family) =
            dated_columns(selection).iter().find(|family| same_name(&family.name, name))
    {
        return read_wide(selection, family);
    }
    let column = selection.table.required_column(name, Setting::Value)?;
    selection.take(column);
    match take_time_column(selection)? {
        Some(time) => read_long(selection, time, column),
        None => read_wide(selection, &single_column(selection, column)),
    }
}

/// The free columns of numbers, with the dated ones first if the table `may_be_wide`.
fn all_statistics<'a>(selection: &Selection<'a>, may_be_wide: bool) -> Vec<Statistic<'a>> {
    let mut all = if may_be_wide { dated_columns(selection) } else { Vec::new() };
    let mut is_dated = vec![false; selection.table.columns.len()];
    for &column in all.iter().flat_map(|family| &family.columns) {
        is_dated[column] = true;
    }
    let singles = selection.free_columns().filter(|(index, _)| !is_dated[*index]);
    all.extend(
        singles
            .map(|(index, _)| single_column(selection, index))
            .filter(|single| single.role.holds_numbers),
    );
    all
}

fn single_column<'a>(selection: &Selection<'a>, index: usize) -> Statistic<'a> {
    let name = selection.table.columns[index].name.clone();
    Statistic { name, columns: vec![index], dates: vec![""], role: role_of(selection, index) }
}

fn dated_columns<'a>(selection: &Selection<'a>) -> Vec<Statistic<'a>> {
    let mut families: Vec<Statistic> = Vec::new();
    for (index, column) in selection.free_columns() {
        let Some(DatedHeading { stem, date }) = DatedHeading::parse(&column.name) else { continue };
        match families.iter_mut().find(|family| same_name(&family.name, &stem)) {
            Some(family) => {
                family.columns.push(index);
                family.dates.push(date);
            }
            None => {
                let role = ColumnRole {
                    role: Role::of_a_stem(&stem),
                    holds_numbers: true,
                    is_by_pattern: false,
                };
                families.push(Statistic {
                    name: stem,
                    columns: vec![index],
                    dates: vec![date],
                    role,
                });
            }
        }
    }
    for family in &mut families {
        drop_parts_without_a_year(family);
    }
    // One `pop_2020` alone is an ordinary column, but a bare `2020` is a date.
    families.retain(|family| {
        family.columns.len() > 1
            || (family.name.is_empty() && TableDate::parse(family.dates[0]).is_some())
    });
    for family in
        families.iter_mut().filter(|family| family.is_amounts() && !family.name.is_empty())
    {
        let last = role_of(selection, family.columns[family.columns.len() - 1]);
        let has_words = !last.holds_numbers && !role_of(selection, family.columns[0]).holds_numbers;
        if last.role == Role::Rank || has_words {
            family.role = last;
        }
    }
    families
}

/// Beside real dates, a heading such as `Mar` or `Q1` is something else.
fn drop_parts_without_a_year(family: &mut Statistic) {
    let is_a_date = |date: &str| TableDate::parse(date).is_some();
    if family.dates.iter().any(|date| is_a_date(date)) {
        let pairs = family.columns.iter().copied().zip(family.dates.iter().copied());
        (family.columns, family.dates) = pairs.filter(|(_, date)| is_a_date(date)).unzip();
    }
}

/// Keeps those that are `preferred`, unless none is.
fn keep_if_any<'a, T>(all: &mut Vec<&'a T>, preferred: impl Fn(&'a T) -> bool) {
    if all.iter().any(|one| preferred(one)) {
        all.retain(|one| preferred(one));
    }
}

/// The statistic to show where none was asked for, and a note if another could have been meant.
fn choose<'a, 'b>(
    selection: &Selection,
    all: &'a [Statistic<'b>],
    has_a_time_column: bool,
) -> Result<(&'a Statistic<'b>, Option<Diagnostic>)> {
    let table = selection.table;
    let mut left: Vec<&Statistic> = all.iter().collect();
    keep_if_any(&mut left, Statistic::is_amounts);
    keep_if_any(&mut left, Statistic::is_dated);
    if has_a_time_column && left.len() > 1 {
        keep_if_any(&mut left, |one| {
            selection.varies_within_a_region(&table.columns[one.columns[0]])
        });
        keep_if_any(&mut left, |one| VALUE_HEADINGS.contains(&folded(&one.name).as_str()));
        let is_a_series =
            table.columns.iter().any(|column| selection.varies_within_a_region(column));
        if left.len() > 1 && is_a_series {
            return Err(ask_which(
                table,
                left.iter().map(|one| one.name.as_str()),
                "all hold numbers",
                Setting::Value,
            ));
        }
    }
    // Reversed, so that the first of equals wins.
    let Some(&chosen) = left.iter().rev().max_by_key(|one| one.columns.len()) else {
        let cause = format!("there are no numbers to show in {}", some_of(table.headings()));
        let remedy = message![
            "Add a column of plain numbers such as 1234.5, or name it with ",
            Setting::Value,
            "."
        ];
        return Err(Error::input(cause, remedy).in_file(&table.name).offering(table.headings()));
    };
    let is_sure = Hint::of(&chosen.name) == Hint::Amount;
    let passed_over = all
        .iter()
        .filter(|one| one.role.is_by_pattern && !is_sure && one.is_dated() == chosen.is_dated());
    left.extend(passed_over.filter(|_| chosen.is_amounts()));
    Ok((chosen, doubt_about(chosen, &left)))
}

/// `possible` includes the one that is `chosen`.
fn doubt_about(chosen: &Statistic, possible: &[&Statistic]) -> Option<Diagnostic> {
    let names = possible.iter().map(|one| one.name.as_str());
    let doubt = if !chosen.is_amounts() && !chosen.role.is_by_pattern {
        format!(
            "drew {:?}, although it seems to hold {} and not amounts. ",
            chosen.name,
            chosen.role.role.description()
        )
    } else if possible.len() > 1 {
        format!("drew {:?}, of the numbers in {}. ", chosen.name, some_of(names.clone()))
    } else {
        return None;
    };
    let message = message![doubt, "Choose with ", Setting::Value];
    Some(Diagnostic::new(DiagnosticKind::Presumed, message).offering(names))
}

/// A note, if a column before the one that is `chosen` would have been drawn but for its spelling.
fn note_on_unread_amounts(selection: &Selection, chosen: &Statistic) -> Option<Diagnostic> {
    let mut earlier = selection.free_columns().take_while(|(index, _)| *index < chosen.columns[0]);
    let (column, cell) =
        earlier.find_map(|(index, column)| Some((column, unread_amount(selection, index)?)))?;
    let doubt = format!(
        "passed over column {:?}, since {cell:?} is not a number. Write plain numbers there, or confirm with ",
        column.name
    );
    let message = message![doubt, Setting::Value.set_to(&chosen.name)];
    Some(Diagnostic::new(DiagnosticKind::Presumed, message).offering([&chosen.name]))
}

fn read_long(selection: &Selection, time: usize, value: usize) -> Result<Observations> {
    let dates = &selection.table.columns[time];
    let (steps, step_of_code) = steps_in_a_column(selection, dates)?;
    let source = StepSource::Row { dates, step_of_code };
    Observations::read(selection, &selection.table.columns[value].name, &[value], &steps, &source)
}

fn read_wide(selection: &Selection, statistic: &Statistic) -> Result<Observations> {
    let steps = Steps::of(&statistic.dates, selection.reading.dates, Numbers::AreSteps);
    let steps = steps.map_err(|error| error.in_file(&selection.table.name))?;
    let source = StepSource::Column(&steps.of_text);
    Observations::read(selection, &statistic.name, &statistic.columns, &steps, &source)
}
