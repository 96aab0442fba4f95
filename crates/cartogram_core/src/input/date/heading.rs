//! Finds the date in a heading such as `pop_1990`.

use super::tokens::runs;
use super::{PartOfYear, TableDate};

/// The most runs of digits, letters and marks in a date. `6 April 2020 12:30:00` has eleven.
const MOST_RUNS: usize = 11;
/// A heading of more runs than this is prose, and is not searched.
const LONGEST_HEADING: usize = 120;
const AROUND_A_STEM: [char; 11] = ['_', ' ', '-', '.', ',', ':', '(', ')', '[', ']', '*'];

/// A heading that has a date in it.
#[derive(Debug, PartialEq)]
pub(crate) struct DatedHeading<'a> {
    /// The rest of the heading, which may be empty.
    pub stem: String,
    pub date: &'a str,
}

impl<'a> DatedHeading<'a> {
    /// Takes the longest date in a heading. A month or a quarter with no year counts if it is all there is.
    pub fn parse(heading: &'a str) -> Option<Self> {
        if TableDate::parse(heading).is_some() || PartOfYear::parse(heading).is_some() {
            return Some(Self { stem: String::new(), date: heading });
        }
        let mut edges = vec![0];
        for run in runs(heading) {
            edges.push(edges[edges.len() - 1] + run.len());
        }
        if edges.len() > LONGEST_HEADING {
            return None;
        }
        let spans = (1..=MOST_RUNS).rev().flat_map(|length| edges.windows(length + 1));
        let mut spans = spans.map(|edges| (edges[0], edges[edges.len() - 1]));
        let (start, end) =
            spans.find(|&(start, end)| is_a_date(&heading[..start], &heading[start..end]))?;
        let parts =
            [&heading[..start], &heading[end..]].map(|part| part.trim_matches(AROUND_A_STEM));
        Some(Self { stem: parts.join(" ").trim().to_owned(), date: &heading[start..end] })
    }
}

/// The 2 of `co2_2019` belongs to the word `before` it, and is no month.
fn is_a_date(before: &str, text: &str) -> bool {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let ends_a_word = before.ends_with(char::is_alphabetic) && (1..4).contains(&digits);
    let is_trimmed =
        text.starts_with(char::is_alphanumeric) && text.ends_with(char::is_alphanumeric);
    is_trimmed && !ends_a_word && !text.contains(['(', '[']) && TableDate::parse(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_date_may_stand_anywhere() {
        for (heading, stem, date) in [
            ("pop_1990", "pop", "1990"),
            ("_2021_", "", "2021"),
            ("1990 men", "men", "1990"),
            ("co2_2019", "co2", "2019"),
            ("Cases (Jan 2020)", "Cases", "Jan 2020"),
            ("Output 2022 Q1 in euros", "Output in euros", "2022 Q1"),
            ("Feb", "", "Feb"),
        ] {
            assert_eq!(
                DatedHeading::parse(heading),
                Some(DatedHeading { stem: stem.into(), date })
            );
        }
        assert_eq!(DatedHeading::parse("B01001_001E"), None);
    }
}
