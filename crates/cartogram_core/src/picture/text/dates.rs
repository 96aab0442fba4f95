//! Dates as people write them.

use jiff::Span;
use jiff::civil::{DateTime, Time};
use pure_rust_locales::{Locale, locale_match};

use super::Language;
use crate::dataset::Series;
use crate::input::Period;

/// With fewer steps than this, dates that all start a month or a year may do so by chance.
const STEPS_FOR_A_PATTERN: usize = 3;

/// How finely a series is dated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DatePrecision {
    Years,
    Quarters,
    Months,
    Days,
    Minutes,
    /// Its steps are shown as they are spelled.
    Spelled,
}

impl DatePrecision {
    pub fn of(series: &Series) -> Self {
        let Some(first) = series.dates.first() else { return Self::Spelled };
        let all = |holds: fn(DateTime) -> bool| series.dates.iter().all(|date| holds(date.start()));
        let has_a_pattern = series.steps() >= STEPS_FOR_A_PATTERN;
        if series.dates.iter().any(|date| date.period == Period::Other)
            || !all(|start| start.second() == 0)
        {
            Self::Spelled
        } else if first.period == Period::Quarter {
            Self::Quarters
        } else if !all(|start| start.time() == Time::midnight()) {
            Self::Minutes
        } else if !all(|start| start.day() == 1) || (first.period == Period::Day && !has_a_pattern)
        {
            Self::Days
        } else if all(|start| start.month() == 1) && (first.period == Period::Year || has_a_pattern)
        {
            Self::Years
        } else {
            Self::Months
        }
    }
}

impl Language {
    /// The date at a time. It runs on between steps that lie several years, months or days apart, as the values do.
    pub(crate) fn date(&self, series: &Series, precision: DatePrecision, time: f64) -> String {
        if precision == DatePrecision::Spelled || series.dates.is_empty() {
            return series.label(time).to_owned();
        }
        let (before, after, along) = series.around(time);
        let from = series.dates[before].start();
        let passed = span_passed(from, series.dates[after].start(), along, precision);
        self.write_date(
            passed.and_then(|span| from.checked_add(span).ok()).unwrap_or(from),
            precision,
        )
    }

    pub(crate) fn write_date(&self, date: DateTime, precision: DatePrecision) -> String {
        match precision {
            DatePrecision::Years => date.year().to_string(),
            DatePrecision::Quarters => self.write_quarter(date),
            DatePrecision::Months => self.write_month(date),
            DatePrecision::Days | DatePrecision::Spelled => self.write_day(date),
            DatePrecision::Minutes => {
                format!("{}, {:02}:{:02}", self.write_day(date), date.hour(), date.minute())
            }
        }
    }

    fn write_quarter(&self, date: DateTime) -> String {
        let letter = if matches!(&*self.code, "fr" | "es" | "it" | "pt") { 'T' } else { 'Q' };
        format!("{letter}{} {}", (date.month() + 2) / 3, date.year())
    }

    fn write_month(&self, date: DateTime) -> String {
        match &*self.code {
            "ko" => format!("{}년 {}월", date.year(), date.month()),
            "ja" | "zh" => format!("{}年{}月", date.year(), date.month()),
            _ => format!("{} {}", self.month_name(date), date.year()),
        }
    }

    fn write_day(&self, date: DateTime) -> String {
        let year = date.year();
        let month = self.month_name(date);
        let day = date.day();
        match &*self.code {
            "ko" => format!("{} {day}일", self.write_month(date)),
            "ja" | "zh" => format!("{}{day}日", self.write_month(date)),
            "de" | "da" | "nb" | "nn" | "fi" | "cs" | "sk" | "sl" | "hr" | "et" => {
                format!("{day}. {month} {year}")
            }
            "hu" => format!("{year}. {month} {day}."),
            _ if self.locale == Locale::en_US => format!("{month} {day}, {year}"),
            _ => format!("{day} {month} {year}"),
        }
    }

    fn month_name(&self, date: DateTime) -> &'static str {
        locale_match!(self.locale => LC_TIME::ABMON)[date.month() as usize - 1].trim()
    }

    /// Text with every character that numbers and dates may need.
    pub(crate) fn sample(&self, precision: DatePrecision) -> String {
        let months = (1..=12).map(|month| {
            self.write_date(DateTime::constant(2000, month, 1, 0, 0, 0, 0), precision)
        });
        let numbers = [1234.0, 1.5e4, 1.5e6, 1.5e8, 1.5e9, 1.5e12].map(|number| self.value(number));
        months.chain(numbers).chain(["0123456789%+−≈".to_owned()]).collect()
    }
}

/// The whole years, months or days that have passed so far along from one date to another.
fn span_passed(from: DateTime, to: DateTime, along: f64, precision: DatePrecision) -> Option<Span> {
    // Rounding must not hold a date back when it is exactly due.
    let passed = |whole: i64| (whole as f64 * along + 1e-9) as i64;
    let years = i64::from(to.year() - from.year());
    match precision {
        DatePrecision::Years => Span::new().try_years(passed(years)).ok(),
        DatePrecision::Months => {
            Span::new().try_months(passed(12 * years + i64::from(to.month() - from.month()))).ok()
        }
        DatePrecision::Days => {
            Span::new().try_days(passed(to.duration_since(from).as_hours() / 24)).ok()
        }
        _ => None,
    }
}
