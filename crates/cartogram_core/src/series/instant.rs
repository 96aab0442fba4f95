//! Years, quarters, months, ISO weeks, dates and times.

use jiff::civil::{Date, DateTime, ISOWeekDate, Weekday};

/// The start of a period.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Instant {
    start: DateTime,
    /// Seconds east of UTC, if the text gave a zone.
    offset: i32,
}

impl Instant {
    /// Reads `2020`, `2020-Q2`, `2020-04`, `2020M04`, `2020-W15`, `2020-04-06` and
    /// `2020-04-06T12:30`, with or without seconds and a zone.
    pub fn parse(text: &str) -> Option<Self> {
        let on = |date: Date| Some(Self { start: date.into(), offset: 0 });
        let (year, rest) = text.split_at_checked(4)?;
        let year: i16 = digits(year).filter(|year| (1000..3000).contains(year))?;
        if rest.is_empty() {
            return on(Date::new(year, 1, 1).ok()?);
        }
        let period = rest.strip_prefix(['-', ' ', '/', '_']).unwrap_or(rest);
        let numbered = |letters: [char; 2]| period.strip_prefix(letters).and_then(digits::<i8>);
        if let Some(quarter) = numbered(['Q', 'q']).filter(|q| (1..=4).contains(q)) {
            return on(Date::new(year, 3 * quarter - 2, 1).ok()?);
        }
        if let Some(week) = numbered(['W', 'w']) {
            return on(ISOWeekDate::new(year, week, Weekday::Monday).ok()?.date());
        }
        let separated = period.len() < rest.len();
        if let Some(month) = numbered(['M', 'm']).or(digits(period).filter(|_| separated)) {
            return on(Date::new(year, month, 1).ok()?);
        }
        if !separated {
            return None;
        }
        let text = text.replace('/', "-");
        let pieces = jiff::fmt::temporal::Pieces::parse(&text).ok()?;
        let start = pieces.date().to_datetime(pieces.time().unwrap_or_default());
        Some(Self { start, offset: pieces.to_numeric_offset().map_or(0, |zone| zone.seconds()) })
    }

    /// A heading that is a date, or ends in a year as `pop_1990` does: the stem and the date.
    pub fn in_heading(heading: &str) -> Option<(&str, &str)> {
        if Self::parse(heading).is_some() {
            return Some(("", heading));
        }
        let (stem, year) = heading.split_at_checked(heading.len().checked_sub(4)?)?;
        let apart = !stem.ends_with(|c: char| c.is_ascii_digit());
        Self::parse(year).filter(|_| apart).map(|_| (stem, year))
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
