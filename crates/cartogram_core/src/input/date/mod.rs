//! Years, quarters, months, ISO weeks, dates and times.

mod heading;
mod part_of_year;
mod tokens;

use std::borrow::Cow;
use std::ops::Range;

use jiff::civil::{Date, DateTime, ISOWeekDate, Weekday};
use jiff::{SignedDuration, Span, ToSpan};

use super::cell::is_digits;
use super::{CellValue, DateOrder};
pub(crate) use heading::DatedHeading;
pub(crate) use part_of_year::PartOfYear;
use part_of_year::month_named;
use tokens::{Token, tokens, whole_number};

/// No spelling of a date is longer, so longer text is not looked at.
const LONGEST_DATE: usize = 48;
/// Other numbers of four digits are more likely to be values.
const YEARS: Range<i16> = 1000..3000;
/// The years of a date such as `20200406`. The range is narrower, since large counts look the same.
const YEARS_OF_PACKED_DATES: Range<i16> = 1800..2200;
/// The numbers that are taken for a spreadsheet's days: from 1927 to 2119.
const SERIAL_DAYS: Range<f64> = 10_000.0..80_000.0;
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const SECONDS_IN_A_DAY: f64 = 86_400.0;
const LAST_WEEK: i16 = 53;
/// The most years that a span such as `1990-1995` has.
const LONGEST_SPAN: i16 = 100;

/// A period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TableDate {
    start: DateTime,
    /// The start of what follows it.
    end: DateTime,
    /// Seconds east of UTC, if the text gave a zone.
    offset: i32,
    pub period: Period,
}

/// What a date names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Period {
    Year,
    Quarter,
    Month,
    Day,
    /// A week, a half, a fiscal year or a span of years, which is best shown as it is spelled.
    Other,
}

impl TableDate {
    /// Reads any usual spelling of a date, with the month first where it could be either.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_in(text, DateOrder::MonthFirst)
            .or_else(|| Self::parse_in(text, DateOrder::DayFirst))
    }

    /// Reads a year, a quarter, a month, an ISO week or a day, which a time may follow. `order`
    /// applies to dates such as `4/6/2020`. One with points always has the day first.
    pub fn parse_in(text: &str, order: DateOrder) -> Option<Self> {
        if text.len() > LONGEST_DATE || !text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let Some(colon) = text.find(':') else {
            // A data frame writes the year 2020 as `2020.0`.
            return Self::parse_date(text.strip_suffix(".0").unwrap_or(text), order);
        };
        let gap = text[..colon].rfind([' ', 'T'])?;
        let day = Self::parse_date(text[..gap].trim_end_matches([',', ' ']), order)?;
        if day.period != Period::Day {
            return None;
        }
        day.with_time(&text[gap + 1..].to_uppercase())
    }

    /// This day at a time such as `15:05`, `3:05 PM` or `12:30:00+02:00`.
    fn with_time(self, time: &str) -> Option<Self> {
        let clock = time.strip_suffix("AM").or(time.strip_suffix("PM"));
        let (hour, rest) = clock.unwrap_or(time).split_once(':')?;
        let mut hour: i8 = whole_number(hour)?;
        if clock.is_some() {
            hour = hour % 12 + if time.ends_with("PM") { 12 } else { 0 };
        }
        let rest = rest.replace("UTC", "Z").replace(' ', "");
        let iso = format!("{}T{hour:02}:{rest}", self.start.date());
        let pieces = jiff::fmt::temporal::Pieces::parse(&iso).ok()?;
        let start = pieces.date().to_datetime(pieces.time()?);
        Some(Self {
            start,
            end: start.saturating_add(1.second()),
            offset: pieces.to_numeric_offset().map_or(0, |zone| zone.seconds()),
            ..self
        })
    }

    fn on(date: Date, period: Period) -> Option<Self> {
        YEARS.contains(&date.year()).then(|| Self::starting(date.into(), period))
    }

    /// A period of no usual kind lasts a year, unless it is [told](Self::lasting) otherwise.
    fn starting(start: DateTime, period: Period) -> Self {
        let length = match period {
            Period::Year | Period::Other => 1.year(),
            Period::Quarter => 3.months(),
            Period::Month => 1.month(),
            Period::Day => 1.day(),
        };
        Self { start, end: start, offset: 0, period }.lasting(length)
    }

    fn lasting(self, length: Span) -> Self {
        Self { end: self.start.saturating_add(length), ..self }
    }

    /// A day of any year, such as the `9999-12-31` that stands for no end. A table's dates keep to
    /// likelier years, so that no amount is taken for one.
    pub fn of_any_iso_day(text: &str) -> Option<Self> {
        Some(Self::starting(text.parse::<Date>().ok()?.into(), Period::Day))
    }

    /// The day of a number of milliseconds since 1970.
    pub fn of_milliseconds(milliseconds: f64) -> Option<Self> {
        let instant = EPOCH.checked_add(SignedDuration::from_millis(milliseconds as i64)).ok()?;
        Some(Self::starting(instant.start_of_day(), Period::Day))
    }

    fn new(year: i16, month: i16, day: i16, period: Period) -> Option<Self> {
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Self::on(date, period)
    }

    /// A day written as eight digits, such as `20200406`, or a month as six.
    fn parse_packed(text: &str) -> Option<Self> {
        let year = whole_number(&text[..4]).filter(|year| YEARS_OF_PACKED_DATES.contains(year))?;
        let month = whole_number(&text[4..6])?;
        match &text[6..] {
            "" => Self::new(year, month, 1, Period::Month),
            day => Self::new(year, month, whole_number(day)?, Period::Day),
        }
    }

    /// Calendars other than ISO's have a week 0, or a week 53 where it has none. Those lie between its weeks.
    fn of_week(year: i16, week: i16) -> Option<Self> {
        let monday = |week: i16| {
            let date = ISOWeekDate::new(year, week.try_into().ok()?, Weekday::Monday);
            Some(date.ok()?.date())
        };
        let start = match (monday(week), week) {
            (Some(monday), _) => monday,
            (None, 0) => monday(1)?.checked_sub(3.days()).ok()?,
            (None, 53) => monday(52)?.checked_add(3.days()).ok()?,
            (None, _) => return None,
        };
        Some(Self::on(start, Period::Other)?.lasting(1.week()))
    }

    pub fn of_part(year: i16, part: PartOfYear) -> Option<Self> {
        match part {
            PartOfYear::Half(half) => {
                Some(Self::new(year, 6 * half - 5, 1, Period::Other)?.lasting(6.months()))
            }
            PartOfYear::Quarter(quarter) => Self::new(year, 3 * quarter - 2, 1, Period::Quarter),
            PartOfYear::Month(month) => Self::new(year, month, 1, Period::Month),
            PartOfYear::Week(week) => Self::of_week(year, week),
        }
    }

    /// A year and a number. By itself `2011-12` is December, `2011-13` a week, and `2012-13` a season.
    fn of_year_and_number(year: i16, number: i16, text: &str) -> Option<Self> {
        let is_next_year = number == (year + 1) % 100;
        let is_a_later_year = number > LAST_WEEK && number > year % 100;
        let is_a_month = (1..=12).contains(&number);
        if (is_next_year && (!is_a_month || text.contains('/'))) || is_a_later_year {
            let years = (number - year).rem_euclid(100) + 1;
            Some(Self::new(year, 1, 1, Period::Other)?.lasting(years.years()))
        } else if is_a_month {
            Self::new(year, number, 1, Period::Month)
        } else {
            Self::of_week(year, number)
        }
    }

    /// The dates of one series, spelled so that each can be read by itself. `2010-11` is a fiscal year
    /// beside `2009-10`, and a week beside `2010-14` or where the dates `are_called_weeks`.
    pub fn respelled<'a>(texts: &[&'a str], are_called_weeks: bool) -> Vec<Cow<'a, str>> {
        let as_written = || texts.iter().map(|&text| text.into()).collect();
        let pairs: Option<Vec<(i16, i16)>> =
            texts.iter().map(|text| year_and_number(text)).collect();
        let Some(pairs) = pairs else { return as_written() };
        let are_fiscal_years = pairs.iter().all(|&(year, next)| next == (year + 1) % 100);
        let highest = pairs.iter().map(|&(_, number)| number).max().unwrap_or(0);
        let separator = if are_fiscal_years && pairs.len() > 1 {
            "/"
        } else if highest <= LAST_WEEK && (highest > 12 || are_called_weeks) && !are_fiscal_years {
            "-W"
        } else {
            return as_written();
        };
        pairs.iter().map(|(year, number)| format!("{year}{separator}{number:02}").into()).collect()
    }

    fn parse_date(text: &str, order: DateOrder) -> Option<Self> {
        use Token::{Digits, Word};
        if matches!(text.len(), 6 | 8) && is_digits(text) {
            return Self::parse_packed(text);
        }
        // A date may be followed by its own code or by a remark, as in `1990 [YR1990]` or `2020 (p)`.
        let text = text.split_once(['[', '(']).map_or(text, |(date, _)| date);
        let text = text.trim_end_matches([' ', '*']);
        let is_month_first = order == DateOrder::MonthFirst && !text.contains('.');
        match tokens(text)?[..] {
            [Digits(year, 4)] if text.len() == 4 || text.contains(['年', '년']) => {
                Self::new(year, 1, 1, Period::Year)
            }
            // Provisional, estimated, revised or forecast.
            [Digits(year, 4), Word("p" | "e" | "r" | "f")] => Self::new(year, 1, 1, Period::Year),
            // Any other number, such as `2020.5`, is no date.
            _ if CellValue::parse(text) != CellValue::Text => None,
            [Word("YR"), Digits(year, 4)] => Self::new(year, 1, 1, Period::Year),
            [Word("FY"), Digits(year, length @ (2 | 4))]
            | [Word("FY"), Digits(year, length @ (2 | 4)), Digits(_, 2 | 4)] => {
                Self::new(full_year(year, length), 1, 1, Period::Other)
            }
            [Digits(year, 4), Digits(last, 4)] if (1..=LONGEST_SPAN).contains(&(last - year)) => {
                Some(Self::new(year, 1, 1, Period::Other)?.lasting((last - year + 1).years()))
            }
            [Digits(year, 4), Word("W" | "w"), Digits(week, 1 | 2), Digits(day @ 1..=7, 1)] => {
                let monday = Self::of_week(year, week)?.start.date();
                Self::on(monday.checked_add((day - 1).days()).ok()?, Period::Day)
            }
            [Digits(year, 4), Word(word), Digits(number, 1 | 2)]
            | [Digits(year, 4), Digits(number, 1 | 2), Word(word)]
            | [Word(word), Digits(number, 1 | 2), Digits(year, 4)]
            | [Digits(number, 1 | 2), Word(word), Digits(year, 4)]
                if let Some(part) = PartOfYear::numbered(word, number) =>
            {
                Self::of_part(year, part)
            }
            [Digits(year, 4), Digits(number, 2)] => Self::of_year_and_number(year, number, text),
            [Digits(year, 4), Digits(month, 1)] | [Digits(month, 1 | 2), Digits(year, 4)] => {
                Self::new(year, month, 1, Period::Month)
            }
            [Digits(year, 4), Digits(month, 1 | 2), Digits(day, 1 | 2)] => {
                Self::new(year, month, day, Period::Day)
            }
            [Digits(first, 1 | 2), Digits(second, 1 | 2), Digits(year, length @ (2 | 4))] => {
                let (month, day) = if is_month_first { (first, second) } else { (second, first) };
                Self::new(full_year(year, length), month, day, Period::Day)
            }
            [Word(month), Digits(year, 4)] | [Digits(year, 4), Word(month)] => {
                Self::new(year, month_named(month)?, 1, Period::Month)
            }
            [Word(month), Digits(year, 2)] if text.contains('-') => {
                Self::new(full_year(year, 2), month_named(month)?, 1, Period::Month)
            }
            [Digits(day, 1 | 2), Word(month), Digits(year, length @ (2 | 4))]
            | [Word(month), Digits(day, 1 | 2), Digits(year, length @ (2 | 4))]
            | [Digits(year, length @ 4), Word(month), Digits(day, 1 | 2)] => {
                Self::new(full_year(year, length), month_named(month)?, day, Period::Day)
            }
            _ => None,
        }
    }

    /// The day that a spreadsheet counts as this number.
    pub fn of_serial(days: f64) -> Option<Self> {
        const DAY_ZERO: DateTime = DateTime::constant(1899, 12, 30, 0, 0, 0, 0);
        if !SERIAL_DAYS.contains(&days) {
            return None;
        }
        let since = SignedDuration::from_secs((days * SECONDS_IN_A_DAY).round() as i64);
        Some(Self::starting(DAY_ZERO.checked_add(since).ok()?, Period::Day))
    }

    pub fn start(self) -> DateTime {
        self.start
    }

    /// Seconds since 1970.
    pub fn seconds(self) -> f64 {
        self.start.duration_since(EPOCH).as_secs_f64() - f64::from(self.offset)
    }

    /// From its start to its end, in years with a fraction.
    pub fn moments(self) -> Range<f64> {
        in_years(self.start)..in_years(self.end)
    }

    /// Where each date lies in time. If all start a month they are counted in months, so that
    /// years, quarters and months are evenly spaced although their lengths differ.
    pub fn positions(dates: &[Self]) -> Vec<f64> {
        let position = if dates.iter().all(|date| date.starts_a_month()) {
            Self::months
        } else {
            Self::seconds
        };
        dates.iter().copied().map(position).collect()
    }

    fn starts_a_month(self) -> bool {
        self.offset == 0 && self.start == self.start.first_of_month().start_of_day()
    }

    fn months(self) -> f64 {
        12.0 * f64::from(self.start.year()) + f64::from(self.start.month())
    }
}

fn in_years(instant: DateTime) -> f64 {
    let passed = instant.duration_since(instant.first_of_year().start_of_day()).as_secs_f64();
    f64::from(instant.year()) + passed / (SECONDS_IN_A_DAY * f64::from(instant.days_in_year()))
}

/// A year of two digits lies between 1950 and 2049.
fn full_year(year: i16, digits: usize) -> i16 {
    match (digits, year) {
        (2, ..50) => 2000 + year,
        (2, _) => 1900 + year,
        _ => year,
    }
}

/// The two numbers of `2021-13` or `202113`.
fn year_and_number(text: &str) -> Option<(i16, i16)> {
    let (year, number) = text.split_once(['-', '–', '_']).or(text.split_at_checked(4))?;
    let fits = year.len() == 4 && (number.len() == 2 || (number.len() == 1 && text.len() > 5));
    let year = whole_number(year).filter(|year| fits && YEARS_OF_PACKED_DATES.contains(year))?;
    Some((year, whole_number(number)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_gives_the_start_of_its_period() {
        for (text, same) in [
            ("2020", "2020-01-01"),
            ("2020-Q2", "2020-04-01"),
            ("2020Q4", "2020-10-01"),
            ("2020M04", "2020-04-01"),
            ("2020-4", "2020-04-01"),
            ("2021-W01", "2021-01-04"),
            ("2020-W53", "2020-12-28"),
            ("2020/04/06", "2020-04-06"),
            ("Q2 2020", "2020-04-01"),
            ("04/2020", "2020-04-01"),
            ("April 2020", "2020-04-01"),
            ("Apr-20", "2020-04-01"),
            ("2019/20", "2019-01-01"),
            ("2019年", "2019-01-01"),
            ("2019年度", "2019-01-01"),
            ("2020 (p)", "2020-01-01"),
            ("1990-1995", "1990-01-01"),
            ("1990–95", "1990-01-01"),
            ("FY2019-20", "2019-01-01"),
            ("202011", "2020-11-01"),
            ("2020-S2", "2020-07-01"),
            ("H1 2020", "2020-01-01"),
            ("2. Quartal 2020", "2020-04-01"),
            ("2021-13", "2021-03-29"),
            ("2020-W15-3", "2020-04-08"),
            ("Mrz 2020", "2020-03-01"),
            ("mrt 2020", "2020-03-01"),
            ("2020.0", "2020-01-01"),
            ("1990 [YR1990]", "1990-01-01"),
            ("20200406", "2020-04-06"),
            ("06.04.2020", "2020-04-06"),
            ("1/22/20", "2020-01-22"),
            ("31/01/2024", "2024-01-31"),
            ("6 Apr 2020", "2020-04-06"),
            ("April 6th, 2020", "2020-04-06"),
            ("6. März 2020", "2020-03-06"),
            ("2020年4月6日", "2020-04-06"),
            ("4/6/2020 3:05 PM", "2020-04-06T15:05"),
            ("2020-04-06 12:30", "2020-04-06T12:30:00"),
            ("2020-04-06T12:30+02:00", "2020-04-06T10:30Z"),
        ] {
            let seconds = |text| TableDate::parse(text).unwrap().seconds();
            assert_eq!(seconds(text), seconds(same), "{text}");
        }
        assert_eq!(TableDate::parse("1970-01-02").unwrap().seconds(), 86_400.0);
    }

    #[test]
    fn a_year_and_a_number_are_read_by_their_company() {
        for (texts, are_called_weeks, wanted) in [
            (["2009-10", "2010-11"], false, ["2009/10", "2010/11"]),
            (["2010-10", "2010-11"], false, ["2010-10", "2010-11"]),
            (["2010-10", "2010-11"], true, ["2010-W10", "2010-W11"]),
            (["202109", "202114"], false, ["2021-W09", "2021-W14"]),
        ] {
            assert_eq!(TableDate::respelled(&texts, are_called_weeks), wanted);
        }
    }

    #[test]
    fn numbers_and_impossible_dates_are_not_instants() {
        for text in [
            "",
            "12",
            "9999",
            "20201",
            "2020.5",
            "202013",
            "2021-W54",
            "2020-Q5",
            "2020-02-30",
            "éé2",
        ] {
            assert_eq!(TableDate::parse(text), None, "{text}");
        }
    }
}
