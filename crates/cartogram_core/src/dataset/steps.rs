//! Puts the dates of a table in order, and finds a step by its date.

use std::ops::Range;

use crate::base::{Error, Result, Setting};
use crate::input::{CellValue, DateOrder, PartOfYear, TableDate, last_moment_of, words_of};

/// What plain numbers mean in the place of dates.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numbers {
    AreSteps,
    /// They are a spreadsheet's days, if they are of that size.
    MayBeSerialDays,
    /// After a year, they are weeks and not months.
    AreWeeks,
}

impl Numbers {
    pub fn under(heading: &str) -> Self {
        let names_weeks = |word: &String| {
            word.ends_with("week")
                || (word.len() > 1 && PartOfYear::numbered(word, 1) == Some(PartOfYear::Week(1)))
        };
        // "dat" starts date, Datum and data.
        if heading.to_lowercase().contains("dat") {
            Self::MayBeSerialDays
        } else if words_of(heading).iter().any(names_weeks) {
            Self::AreWeeks
        } else {
            Self::AreSteps
        }
    }
}

/// The steps that a list of texts stands for.
#[derive(Default)]
pub(super) struct Steps {
    pub labels: Vec<String>,
    pub positions: Vec<f64>,
    /// Empty unless every text is a date.
    pub dates: Vec<TableDate>,
    /// The step of each text.
    pub of_text: Vec<usize>,
}

impl Steps {
    /// Texts that are neither all dates nor all numbers are steps in the order given.
    pub fn of(texts: &[&str], order: Option<DateOrder>, meaning: Numbers) -> Result<Self> {
        let numbers: Option<Vec<f64>> =
            texts.iter().map(|text| CellValue::parse(text).number()).collect();
        let respelled = TableDate::respelled(texts, meaning == Numbers::AreWeeks);
        let mut dates = read_dates(&Vec::from_iter(respelled.iter().map(AsRef::as_ref)), order)?;
        if let (None, Some(numbers), Numbers::MayBeSerialDays) = (&dates, &numbers, meaning) {
            dates = numbers.iter().map(|&days| TableDate::of_serial(days)).collect();
        }
        let positions = match (&dates, numbers) {
            (Some(dates), _) => TableDate::positions(dates),
            (None, Some(numbers)) => numbers,
            (None, None) => positions_of_words(texts),
        };

        let mut by_time: Vec<usize> = (0..texts.len()).collect();
        by_time.sort_by(|&a, &b| positions[a].total_cmp(&positions[b]));
        let mut steps = Self { of_text: vec![0; texts.len()], ..Self::default() };
        for index in by_time {
            // Two spellings of one date are one step.
            if steps.positions.last() != Some(&positions[index]) {
                steps.positions.push(positions[index]);
                steps.labels.push(texts[index].to_owned());
                steps.dates.extend(dates.as_ref().map(|dates| dates[index]));
            }
            steps.of_text[index] = steps.labels.len() - 1;
        }
        Ok(steps)
    }
}

/// In the order given. Months or quarters are put in the calendar's, unless they run on over New Year.
fn positions_of_words(texts: &[&str]) -> Vec<f64> {
    let as_given = || (0..texts.len()).map(|index| index as f64).collect();
    let parts: Option<Vec<PartOfYear>> = texts.iter().map(|text| PartOfYear::parse(text)).collect();
    let Some(parts) = parts else { return as_given() };
    let falls = parts.array_windows().filter(|[before, after]| after < before).count();
    if falls == 1 && parts.last() < parts.first() && parts.len() > 2 {
        return as_given();
    }
    parts.iter().map(|part| parts.iter().filter(|other| *other < part).count() as f64).collect()
}

/// `None` unless every text is a date. All must have the day and the month in one order.
pub(super) fn read_dates(
    texts: &[&str],
    order: Option<DateOrder>,
) -> Result<Option<Vec<TableDate>>> {
    if texts.iter().any(|text| TableDate::parse(text).is_none()) {
        return Ok(None);
    }
    if let Some(order) = order {
        return read_in_order(texts, order).map(Some).map_err(|misfit| {
            let cause = message![
                format!("{misfit:?} is not a date in the order that "),
                Setting::Dates,
                " gives"
            ];
            Error::input(cause, "Correct it, or give the other order.")
        });
    }
    match (read_in_order(texts, DateOrder::DayFirst), read_in_order(texts, DateOrder::MonthFirst)) {
        (Ok(day_first), Ok(month_first)) => {
            match day_first.iter().zip(&month_first).position(|(a, b)| a != b) {
                None => Ok(Some(day_first)),
                // One date alone has no order to get wrong, and is shown as it is spelled.
                Some(_) if texts.len() == 1 => Ok(None),
                Some(doubtful) => Err(ask_for_the_order(texts[doubtful])),
            }
        }
        (Ok(dates), Err(_)) | (Err(_), Ok(dates)) => Ok(Some(dates)),
        (Err(month_first), Err(day_first)) => {
            let cause = format!("{day_first:?} has the day first, but {month_first:?} the month");
            Err(Error::input(cause, "Write all dates alike."))
        }
    }
}

/// Fails with the first text that is no date in this order.
fn read_in_order<'a>(texts: &[&'a str], order: DateOrder) -> Result<Vec<TableDate>, &'a str> {
    texts.iter().map(|&text| TableDate::parse_in(text, order).ok_or(text)).collect()
}

fn ask_for_the_order(text: &str) -> Error {
    let orders @ [day_first, month_first] = ["day-first", "month-first"];
    let remedy = message![
        "Say which, with ",
        Setting::Dates.set_to(day_first),
        " or ",
        Setting::Dates.set_to(month_first),
        "."
    ];
    Error::input(format!("{text:?} could have the day or the month first"), remedy).offering(orders)
}

/// The steps of a series.
#[derive(Clone, Copy)]
pub(super) struct Calendar<'a> {
    pub labels: &'a [String],
    pub dates: &'a [TableDate],
}

impl Calendar<'_> {
    /// The last [moment](crate::input::Lifetime) of a step, if the steps are dates or numbers.
    pub fn moment(&self, step: usize) -> Option<f64> {
        let is_numbered =
            |label: Option<&String>| label.is_some_and(|label| CellValue::is_number(label));
        let has_moments = !self.dates.is_empty()
            || (is_numbered(self.labels.first()) && is_numbered(self.labels.last()));
        last_moment_of(&self.labels[step], self.dates.get(step).copied()).filter(|_| has_moments)
    }

    /// Some of its steps.
    pub fn part(self, steps: Range<usize>) -> Self {
        Self {
            labels: &self.labels[steps.clone()],
            dates: self.dates.get(steps).unwrap_or_default(),
        }
    }

    /// The step that is spelled like this, or that has this date.
    pub fn step(&self, text: &str) -> Result<usize> {
        self.find(text, |wanted| self.seconds().position(|seconds| seconds == wanted))
    }

    /// The same, or for a date between two steps, the later one.
    pub fn step_from(&self, text: &str) -> Result<usize> {
        self.find(text, |wanted| self.seconds().position(|seconds| seconds >= wanted))
    }

    /// The same, or for a date between two steps, the earlier one.
    pub fn step_until(&self, text: &str) -> Result<usize> {
        self.find(text, |wanted| self.seconds().rposition(|seconds| seconds <= wanted))
    }

    fn seconds(&self) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        self.dates.iter().map(|date| date.seconds())
    }

    /// Looks for the spelling first. `by_date` then takes the date in seconds.
    fn find(&self, text: &str, by_date: impl FnOnce(f64) -> Option<usize>) -> Result<usize> {
        let by_spelling = self.labels.iter().position(|label| label == text.trim());
        let found = by_spelling.or_else(|| by_date(TableDate::parse(text.trim())?.seconds()));
        found.ok_or_else(|| self.no_such_step(text))
    }

    fn no_such_step(&self, text: &str) -> Error {
        let cause = format!("the table has no step {text:?}");
        match self.labels {
            [only] if only.is_empty() => {
                Error::input(cause, "The table has no dates, so leave the time out.")
            }
            all => Error::input(
                cause,
                format!("Its steps run from {} to {}.", all[0], all[all.len() - 1]),
            )
            .offering(all),
        }
    }
}
