//! Notices values that do not add up, such as rates. An area cannot show those honestly.

use crate::base::{Diagnostic, DiagnosticKind, Setting};
use crate::input::{Reading, words_of};

#[rustfmt::skip]
const RATE_WORDS: &[&str] = &[
    "rate", "rates", "ratio", "percent", "percentage", "pct", "share", "proportion", "per", "percap",
    "capita", "hab", "density", "average", "avg", "mean", "median", "index", "expectancy", "exp",
    "incidence", "prevalence", "quote", "anteil", "taux", "tasa",
];

/// Looks at the `name` of the values, at what the filters chose, and at the `cells` themselves.
pub(super) fn rate_warning<'a>(
    name: &'a str,
    reading: &'a Reading,
    mut cells: impl Iterator<Item = &'a str>,
) -> Option<Diagnostic> {
    let including = reading.filters.iter().filter(|(heading, _)| !heading.ends_with('!'));
    let mut descriptions = [name].into_iter().chain(including.map(|(_, text)| text.as_str()));
    let sign = descriptions
        .find(|text| names_a_rate(text))
        .or_else(|| cells.find(|cell| cell.contains('%')))?;
    let message = message![
        format!("{sign:?} looks like a rate or a percentage. "),
        "Area is for things that add up: size the regions by a count, and colour them by this with ",
        Setting::Color,
    ];
    Some(Diagnostic::new(DiagnosticKind::Advice, message))
}

fn names_a_rate(text: &str) -> bool {
    let words = words_of(text);
    // An amount "at annual rates" is a quarter's, times four.
    let is_annualised = words.join(" ").contains("at annual rate");
    text.contains('%')
        || (!is_annualised && words.iter().any(|word| RATE_WORDS.contains(&word.as_str())))
}
