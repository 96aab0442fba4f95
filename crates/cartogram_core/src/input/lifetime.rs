//! When a feature of a map exists.
//!
//! A *moment* is a number of years with a fraction. Plain numbers, such as the year 800 or the turns
//! of a game, lie on the same line.

use std::ops::Range;

use super::{CellValue, TableDate};

/// About a thirtieth of a second. It takes the end of a period back into it.
const INSTANT: f64 = 1e-9;
/// ArcGIS writes a date as the milliseconds since 1970. No year and no turn is as large as this.
const LEAST_MILLISECONDS: f64 = 1e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lifetime {
    pub first: f64,
    /// The first moment at which it no longer exists.
    pub end: f64,
    /// It gives way to a shape that starts at this moment or later. Many maps end one shape on the
    /// day, or in the year, that the next one starts.
    pub yields_from: f64,
}

impl Lifetime {
    pub const ALWAYS: Self =
        Self { first: f64::NEG_INFINITY, end: f64::INFINITY, yields_from: f64::INFINITY };

    pub fn contains(self, moment: f64) -> bool {
        self.first <= moment && moment < self.end
    }

    pub fn gives_way_to(self, other: Self) -> bool {
        other.first > self.first && other.first >= self.yields_from
    }
}

/// How a map says when its features exist.
#[derive(Clone, Debug)]
pub(crate) struct Dating {
    /// The one with the first dates, and then any with the last.
    pub properties: Vec<String>,
    /// Whether the dates are surely those of the shapes: the user said so, or shapes of different
    /// dates lie on each other. Otherwise they may be a governor's term.
    pub is_certain: bool,
}

/// The moments that a text stands for. `date` is that text as a table's date, if it is one.
pub(crate) fn moments_of(text: &str, date: Option<TableDate>) -> Option<Range<f64>> {
    if let Some(date) = date.or_else(|| TableDate::of_any_iso_day(text)) {
        return Some(date.moments());
    }
    let number = CellValue::parse(text).number()?;
    if number.abs() >= LEAST_MILLISECONDS {
        return Some(TableDate::of_milliseconds(number)?.moments());
    }
    Some(number..number + if number.fract() == 0.0 { 1.0 } else { 2.0 * INSTANT })
}

/// The last of those moments. A step that is a period, such as a year, is drawn as it was then.
pub(crate) fn last_moment_of(text: &str, date: Option<TableDate>) -> Option<f64> {
    moments_of(text, date).map(|moments| moments.end - INSTANT)
}
