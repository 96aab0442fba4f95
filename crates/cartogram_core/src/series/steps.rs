//! Puts the dates of a table in order, and finds a step by its date.

use super::{Cell, Instant};
use crate::error::{Error, Result};
use crate::model::DateOrder;

/// The steps that a list of texts stands for.
#[derive(Default)]
pub(super) struct Steps {
    pub labels: Vec<String>,
    pub positions: Vec<f64>,
    /// Empty unless every text is a date.
    pub dates: Vec<Instant>,
    /// The step of each text.
    pub of_text: Vec<usize>,
}

impl Steps {
    /// Texts that are neither all dates nor all numbers are steps in the order given. Numbers that
    /// `may_be_serial` are taken for a spreadsheet's dates if they are of that size.
    pub fn of(texts: &[&str], order: Option<DateOrder>, may_be_serial: bool) -> Result<Self> {
        let numbers: Option<Vec<f64>> =
            texts.iter().map(|text| Cell::parse(text).number()).collect();
        let serial = || {
            numbers
                .as_ref()
                .filter(|_| may_be_serial)?
                .iter()
                .map(|&days| Instant::of_serial(days))
                .collect()
        };
        let dates = dates(texts, order)?.or_else(serial);
        let places = dates
            .as_deref()
            .map(Instant::positions)
            .or(numbers)
            .unwrap_or_else(|| (0..texts.len()).map(|index| index as f64).collect());
        let mut order: Vec<usize> = (0..texts.len()).collect();
        order.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let mut steps = Self { of_text: vec![0; texts.len()], ..Self::default() };
        for index in order {
            if steps.positions.last() != Some(&places[index]) {
                steps.positions.push(places[index]);
                steps.labels.push(texts[index].to_owned());
                steps.dates.extend(dates.as_ref().map(|dates| dates[index]));
            }
            steps.of_text[index] = steps.labels.len() - 1;
        }
        Ok(steps)
    }
}

fn dates(texts: &[&str], order: Option<DateOrder>) -> Result<Option<Vec<Instant>>> {
    let read = |order: DateOrder| {
        texts.iter().map(|text| Instant::parse_in(text, order)).collect::<Option<Vec<_>>>()
    };
    let misfit = |order: DateOrder| {
        texts
            .iter()
            .find(|text| Instant::parse_in(text, order).is_none())
            .copied()
            .unwrap_or_default()
    };
    let refusal = |cause: String, remedy: &str| Err(Error::input(cause, remedy));
    match (
        order,
        order.map_or_else(
            || [DateOrder::DayFirst, DateOrder::MonthFirst].map(read),
            |order| [read(order), None],
        ),
    ) {
        // One date alone has no order to get wrong, and is shown as it is spelled.
        (_, [Some(a), Some(b)]) if a != b && texts.len() == 1 => Ok(None),
        (_, [Some(a), Some(b)]) if let Some(at) = a.iter().zip(&b).position(|(a, b)| a != b) => {
            refusal(
                format!("{:?} could have the day or the month first", texts[at]),
                "Say which, with --dates day-first or --dates month-first.",
            )
        }
        (_, [Some(dates), _] | [_, Some(dates)]) => Ok(Some(dates)),
        _ if texts.iter().any(|text| Instant::parse(text).is_none()) => Ok(None),
        (Some(order), _) => refusal(
            format!("{:?} is not a date in the order that --dates gives", misfit(order)),
            "Correct it, or change the flag.",
        ),
        (None, _) => {
            let cause = format!(
                "{:?} has the day first, but {:?} the month",
                misfit(DateOrder::MonthFirst),
                misfit(DateOrder::DayFirst)
            );
            refusal(cause, "Write all dates alike.")
        }
    }
}

/// The steps of a series.
pub(super) struct Calendar<'a> {
    pub labels: &'a [String],
    pub dates: &'a [Instant],
}

impl Calendar<'_> {
    /// The step that is spelled like this, or that has this date.
    pub fn step(&self, text: &str) -> Result<usize> {
        let by_date = || {
            Instant::parse(text.trim()).and_then(|wanted| {
                self.dates.iter().position(|date| date.seconds() == wanted.seconds())
            })
        };
        self.labels.iter().position(|label| label == text.trim()).or_else(by_date).ok_or_else(
            || {
                let remedy = match self.labels {
                    [only] if only.is_empty() => {
                        "The table has no dates, so leave the time out.".to_owned()
                    }
                    all => format!("Its steps run from {} to {}.", all[0], all[all.len() - 1]),
                };
                Error::input(format!("the table has no step {text:?}"), remedy)
            },
        )
    }

    /// One end of a range: the step itself, or the nearest inside the range if it is a date between two.
    pub fn bound(&self, text: &str, is_start: bool) -> Result<usize> {
        let inside = |wanted: Instant| match is_start {
            true => self.dates.iter().position(|date| date.seconds() >= wanted.seconds()),
            false => self.dates.iter().rposition(|date| date.seconds() <= wanted.seconds()),
        };
        self.step(text).or_else(|error| Instant::parse(text.trim()).and_then(inside).ok_or(error))
    }
}
