//! Years, quarters, months, ISO weeks, dates and times.

use std::ops::Range;

use jiff::civil::{Date, DateTime, ISOWeekDate, Weekday};
use pure_rust_locales::{Locale, locale_match};

use super::cell::is_digits;
use super::{CellValue, DateOrder, folded};

/// No spelling of a date is longer, so longer text is not looked at.
const LONGEST_DATE: usize = 48;
/// Other numbers of four digits are more likely to be values.
const YEARS: Range<i16> = 1000..3000;
/// The years of a date such as `20200406`. The range is narrower, since large counts look the same.
const YEARS_OF_PACKED_DATES: Range<i16> = 1800..2200;
/// The numbers that are taken for a spreadsheet's days: from 1927 to 2119.
const SERIAL_DAYS: Range<f64> = 10_000.0..80_000.0;
/// Whatever stands between the parts of a date, and says nothing.
const SEPARATORS: [&str; 18] = [
    "-", "–", "/", ".", ",", " ", "_", "st", "nd", "rd", "th", "de", "年", "月", "日", "년", "월",
    "일",
];
const MONTH_LANGUAGES: [Locale; 7] = [
    Locale::en_US,
    Locale::de_DE,
    Locale::fr_FR,
    Locale::es_ES,
    Locale::it_IT,
    Locale::pt_PT,
    Locale::nl_NL,
];

/// The start of a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TableDate {
    start: DateTime,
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
    /// A week, or a season such as 2019/20, which is best shown as it is spelled.
    Other,
}

/// A run of digits with its length, or a run of letters.
#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Digits(i16, usize),
    Word(&'a str),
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
        Some(Self {
            start: pieces.date().to_datetime(pieces.time()?),
            offset: pieces.to_numeric_offset().map_or(0, |zone| zone.seconds()),
            ..self
        })
    }

    fn on(date: Date, period: Period) -> Option<Self> {
        YEARS.contains(&date.year()).then_some(Self { start: date.into(), offset: 0, period })
    }

    fn new(year: i16, month: i16, day: i16, period: Period) -> Option<Self> {
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Self::on(date, period)
    }

    /// A day written as eight digits, such as `20200406`.
    fn parse_packed(text: &str) -> Option<Self> {
        let year = whole_number(&text[..4]).filter(|year| YEARS_OF_PACKED_DATES.contains(year))?;
        Self::new(year, whole_number(&text[4..6])?, whole_number(&text[6..])?, Period::Day)
    }

    fn parse_date(text: &str, order: DateOrder) -> Option<Self> {
        use Token::{Digits, Word};
        if text.len() == 8 && is_digits(text) {
            return Self::parse_packed(text);
        }
        // A year may be followed by its own code, as in `1990 [YR1990]`.
        let text = text.split_once(" [").map_or(text, |(date, _)| date);
        let is_month_first = order == DateOrder::MonthFirst && !text.contains('.');
        match tokens(text)?[..] {
            [Digits(year, 4)] if text.len() == 4 => Self::new(year, 1, 1, Period::Year),
            // Any other number, such as `2020.5`, is no date.
            _ if CellValue::parse(text) != CellValue::Text => None,
            [Word("FY" | "YR"), Digits(year, 4)] => Self::new(year, 1, 1, Period::Year),
            [Digits(year, 4), Word("Q" | "q" | "T"), Digits(quarter, 1)]
            | [Word("Q" | "q" | "T"), Digits(quarter, 1), Digits(year, 4)] => {
                Self::new(year, 3 * quarter - 2, 1, Period::Quarter)
            }
            [Digits(year, 4), Word("W" | "w"), Digits(week, 1 | 2)] => {
                let monday = ISOWeekDate::new(year, week as i8, Weekday::Monday).ok()?;
                Self::on(monday.date(), Period::Other)
            }
            // A season, such as `2019/20`. But `2011-12` is December.
            [Digits(year, 4), Digits(next, length @ (2 | 4))]
                if next == (year + 1) % 10i16.pow(length as u32)
                    && (next > 12 || text.contains('/')) =>
            {
                Self::new(year, 1, 1, Period::Other)
            }
            [Digits(year, 4), Word("M" | "m"), Digits(month, 1 | 2)]
            | [Digits(year, 4), Digits(month, 1 | 2)]
            | [Digits(month, 1 | 2), Digits(year, 4)] => Self::new(year, month, 1, Period::Month),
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
        let since = jiff::SignedDuration::from_secs((days * 86_400.0).round() as i64);
        Some(Self { start: DAY_ZERO.checked_add(since).ok()?, offset: 0, period: Period::Day })
    }

    /// A heading that is a date, or has one beside a stem as `pop_1990` does: the stem and the date.
    pub fn in_heading(heading: &str) -> Option<(&str, &str)> {
        if Self::parse(heading).is_some() {
            return Some(("", heading));
        }
        let (year, rest) = heading.split_at_checked(4)?;
        for (at, _) in heading.match_indices(|c: char| c.is_ascii_digit()) {
            let (stem, date) = heading.split_at(at);
            let starts_a_number = at > 0 && !stem.ends_with(|c: char| c.is_ascii_digit());
            if starts_a_number && Self::parse(date).is_some() {
                return Some((stem, date));
            }
        }
        (rest.starts_with([' ', '_']) && Self::parse(year).is_some()).then_some((rest, year))
    }

    pub fn start(self) -> DateTime {
        self.start
    }

    /// Seconds since 1970.
    pub fn seconds(self) -> f64 {
        let epoch = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
        self.start.duration_since(epoch).as_secs_f64() - f64::from(self.offset)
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

/// A year of two digits lies between 1950 and 2049.
fn full_year(year: i16, digits: usize) -> i16 {
    match (digits, year) {
        (2, ..50) => 2000 + year,
        (2, _) => 1900 + year,
        _ => year,
    }
}

/// `None` if the text has anything that no date does.
fn tokens(text: &str) -> Option<Vec<Token<'_>>> {
    let mut found = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let run = leading_run(rest, first);
        rest = &rest[run.len()..];
        if SEPARATORS.contains(&run) {
            continue;
        }
        if first.is_ascii_digit() && run.len() <= 4 {
            found.push(Token::Digits(whole_number(run)?, run.len()));
        } else if first.is_alphabetic() {
            found.push(Token::Word(run));
        } else {
            return None;
        }
    }
    Some(found)
}

/// The digits or the letters that a text starts with, or else its `first` character alone.
fn leading_run(text: &str, first: char) -> &str {
    let end = if first.is_ascii_digit() {
        text.find(|c: char| !c.is_ascii_digit())
    } else if first.is_alphabetic() {
        text.find(|c: char| !c.is_alphabetic())
    } else {
        Some(first.len_utf8())
    };
    &text[..end.unwrap_or(text.len())]
}

/// A month by its name, or by three or more letters from the start of it.
fn month_named(word: &str) -> Option<i16> {
    let word = folded(word);
    if word.len() < 3 {
        return None;
    }
    for locale in MONTH_LANGUAGES {
        let names = locale_match!(locale => LC_TIME::MON);
        if let Some(index) = names.iter().position(|name| folded(name).starts_with(&word)) {
            return Some(index as i16 + 1);
        }
    }
    None
}

/// Unlike `str::parse`, this takes no sign.
fn whole_number<T: std::str::FromStr>(text: &str) -> Option<T> {
    if is_digits(text) { text.parse().ok() } else { None }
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
    fn numbers_and_impossible_dates_are_not_instants() {
        for text in
            ["", "12", "9999", "20201", "2020.5", "2020-13", "2021-W53", "2020-02-30", "éé2"]
        {
            assert_eq!(TableDate::parse(text), None, "{text}");
        }
    }
}
