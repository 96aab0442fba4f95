//! Years, quarters, months, ISO weeks, dates and times.

use jiff::civil::{Date, DateTime, ISOWeekDate, Weekday};
use pure_rust_locales::{Locale, locale_match};

use super::folded;
use crate::model::DateOrder;

/// The start of a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instant {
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

impl Instant {
    /// Reads any usual spelling of a date, with the month first where it could be either.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_in(text, DateOrder::MonthFirst)
            .or_else(|| Self::parse_in(text, DateOrder::DayFirst))
    }

    /// Reads a year, a quarter, a month, an ISO week or a day, which a time may follow. `order`
    /// applies to dates such as `4/6/2020`. One with points always has the day first.
    pub fn parse_in(text: &str, order: DateOrder) -> Option<Self> {
        if text.len() > 48 || !text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let Some(colon) = text.find(':') else {
            return Self::date(text.strip_suffix(".0").unwrap_or(text), order);
        };
        let (date, time) = text.split_at(text[..colon].rfind([' ', 'T'])?);
        let (day, time) = (
            Self::date(date.trim_end_matches([',', ' ']), order)
                .filter(|day| day.period == Period::Day)?,
            time[1..].to_uppercase(),
        );
        let (clock, half) = [("AM", 0), ("PM", 12)]
            .into_iter()
            .find_map(|(word, half)| Some((time.strip_suffix(word)?, Some(half))))
            .unwrap_or((&time, None));
        let (hour, rest) = clock.split_once(':')?;
        let hour = digits::<i8>(hour).map(|hour| half.map_or(hour, |half| hour % 12 + half))?;
        let whole =
            format!("{}T{hour:02}:{}", day.start.date(), rest.replace("UTC", "Z").replace(' ', ""));
        let pieces = jiff::fmt::temporal::Pieces::parse(&whole).ok()?;
        Some(Self {
            start: pieces.date().to_datetime(pieces.time()?),
            offset: pieces.to_numeric_offset().map_or(0, |zone| zone.seconds()),
            ..day
        })
    }

    fn date(text: &str, order: DateOrder) -> Option<Self> {
        use Token::{Digits, Word};
        let on = |date: Date, period: Period| {
            (1000..3000).contains(&date.year()).then_some(Self {
                start: date.into(),
                offset: 0,
                period,
            })
        };
        let of = |year: i16, month: i16, day: i16, period: Period| {
            on(Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?, period)
        };
        let full = |year: i16, length: usize| {
            if length == 2 { year + if year < 50 { 2000 } else { 1900 } } else { year }
        };
        if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return of(digits(&text[..4])?, digits(&text[4..6])?, digits(&text[6..])?, Period::Day)
                .filter(|day| (1800..2200).contains(&day.start.year()));
        }
        // A year may be followed by its own code, as in `1990 [YR1990]`.
        let text = text.split_once(" [").map_or(text, |(date, _)| date);
        let (has_points, is_number) =
            (text.contains('.'), super::Cell::parse(text) != super::Cell::Text);
        match tokens(text)?[..] {
            [Digits(year, 4)] if text.len() == 4 => of(year, 1, 1, Period::Year),
            _ if is_number => None,
            [Word("FY" | "YR"), Digits(year, 4)] => of(year, 1, 1, Period::Year),
            [Digits(year, 4), Word("Q" | "q" | "T"), Digits(quarter, 1)]
            | [Word("Q" | "q" | "T"), Digits(quarter, 1), Digits(year, 4)] => {
                of(year, 3 * quarter - 2, 1, Period::Quarter)
            }
            [Digits(year, 4), Word("W" | "w"), Digits(week, 1 | 2)] => {
                on(ISOWeekDate::new(year, week as i8, Weekday::Monday).ok()?.date(), Period::Other)
            }
            [Digits(year, 4), Digits(next, length @ (2 | 4))]
                if next == (year + 1) % 10i16.pow(length as u32)
                    && (next > 12 || text.contains('/')) =>
            {
                of(year, 1, 1, Period::Other)
            }
            [Digits(year, 4), Word("M" | "m"), Digits(month, 1 | 2)]
            | [Digits(year, 4), Digits(month, 1 | 2)]
            | [Digits(month, 1 | 2), Digits(year, 4)] => of(year, month, 1, Period::Month),
            [Digits(year, 4), Digits(month, 1 | 2), Digits(day, 1 | 2)] => {
                of(year, month, day, Period::Day)
            }
            [Digits(a, 1 | 2), Digits(b, 1 | 2), Digits(year, length @ (2 | 4))] => {
                let (month, day) =
                    if order == DateOrder::MonthFirst && !has_points { (a, b) } else { (b, a) };
                of(full(year, length), month, day, Period::Day)
            }
            [Word(month), Digits(year, 4)] | [Digits(year, 4), Word(month)] => {
                of(year, month_named(month)?, 1, Period::Month)
            }
            [Word(month), Digits(year, 2)] if text.contains('-') => {
                of(full(year, 2), month_named(month)?, 1, Period::Month)
            }
            [Digits(day, 1 | 2), Word(month), Digits(year, length @ (2 | 4))]
            | [Word(month), Digits(day, 1 | 2), Digits(year, length @ (2 | 4))]
            | [Digits(year, length @ 4), Word(month), Digits(day, 1 | 2)] => {
                of(full(year, length), month_named(month)?, day, Period::Day)
            }
            _ => None,
        }
    }

    /// The day that a spreadsheet counts as this number.
    pub fn of_serial(days: f64) -> Option<Self> {
        let start = DateTime::constant(1899, 12, 30, 0, 0, 0, 0)
            .checked_add(jiff::SignedDuration::from_secs((days * 86_400.0).round() as i64));
        Some(Self {
            start: start.ok().filter(|_| (10_000.0..80_000.0).contains(&days))?,
            offset: 0,
            period: Period::Day,
        })
    }

    /// A heading that is a date, or has one beside a stem as `pop_1990` does: the stem and the date.
    pub fn in_heading(heading: &str) -> Option<(&str, &str)> {
        if Self::parse(heading).is_some() {
            return Some(("", heading));
        }
        let starts = heading.char_indices().filter(|&(at, c)| {
            at > 0 && c.is_ascii_digit() && !heading[..at].ends_with(|c: char| c.is_ascii_digit())
        });
        let last = starts
            .map(|(at, _)| heading.split_at(at))
            .find(|(_, date)| Self::parse(date).is_some());
        let (year, stem) = heading.split_at_checked(4)?;
        last.or_else(|| {
            Self::parse(year).filter(|_| stem.starts_with([' ', '_'])).map(|_| (stem, year))
        })
    }

    pub fn start(self) -> DateTime {
        self.start
    }

    /// Seconds since 1970.
    pub fn seconds(self) -> f64 {
        let epoch = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
        self.start.duration_since(epoch).as_secs_f64() - f64::from(self.offset)
    }

    /// Where each instant lies in time. If all start a month they are counted in months, so that
    /// years, quarters and months are evenly spaced although their lengths differ.
    pub fn positions(instants: &[Self]) -> Vec<f64> {
        let monthly = instants.iter().all(|i| i.start == i.start.first_of_month().start_of_day());
        let months = |i: &Self| 12.0 * f64::from(i.start.year()) + f64::from(i.start.month());
        let zoned = instants.iter().any(|instant| instant.offset != 0);
        instants.iter().map(|i| if monthly && !zoned { months(i) } else { i.seconds() }).collect()
    }
}

/// `None` if the text has anything that no date does.
fn tokens(text: &str) -> Option<Vec<Token<'_>>> {
    let (mut found, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let is_alike = |c: char| {
            if first.is_ascii_digit() {
                c.is_ascii_digit()
            } else {
                first.is_alphabetic() && c.is_alphabetic()
            }
        };
        let run;
        (run, rest) =
            rest.split_at(rest.find(|c| !is_alike(c)).unwrap_or(rest.len()).max(first.len_utf8()));
        match run {
            _ if first.is_ascii_digit() => {
                found.push(Token::Digits(digits(run).filter(|_| run.len() <= 4)?, run.len()))
            }
            "-" | "–" | "/" | "." | "," | " " | "_" | "st" | "nd" | "rd" | "th" | "de" | "年"
            | "月" | "日" | "년" | "월" | "일" => {}
            _ if first.is_alphabetic() => found.push(Token::Word(run)),
            _ => return None,
        }
    }
    Some(found)
}

/// A month by its name or the start of it, in one of seven languages.
fn month_named(word: &str) -> Option<i16> {
    let word = Some(folded(word)).filter(|word| word.len() >= 3)?;
    let locales = [
        Locale::en_US,
        Locale::de_DE,
        Locale::fr_FR,
        Locale::es_ES,
        Locale::it_IT,
        Locale::pt_PT,
        Locale::nl_NL,
    ];
    let months = |locale: Locale| locale_match!(locale => LC_TIME::MON).iter().zip(1..);
    locales
        .into_iter()
        .flat_map(months)
        .find(|(name, _)| folded(name).starts_with(&word))
        .map(|(_, month)| month)
}

fn digits<T: std::str::FromStr>(text: &str) -> Option<T> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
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
            let seconds = |text| Instant::parse(text).unwrap().seconds();
            assert_eq!(seconds(text), seconds(same), "{text}");
        }
        assert_eq!(Instant::parse("1970-01-02").unwrap().seconds(), 86_400.0);
    }

    #[test]
    fn numbers_and_impossible_dates_are_not_instants() {
        for text in
            ["", "12", "9999", "20201", "2020.5", "2020-13", "2021-W53", "2020-02-30", "éé2"]
        {
            assert_eq!(Instant::parse(text), None, "{text}");
        }
    }
}
