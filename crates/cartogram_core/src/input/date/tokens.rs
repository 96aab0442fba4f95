//! Splits a date into its numbers and its words.

use crate::input::cell::is_digits;

/// Whatever stands between the parts of a date, and says nothing.
const SEPARATORS: [&str; 20] = [
    "-", "–", "/", ".", ",", " ", "_", ":", "st", "nd", "rd", "th", "de", "年", "年度", "月", "日",
    "년", "월", "일",
];

/// A run of digits with its length, or a run of letters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Digits(i16, usize),
    Word(&'a str),
}

/// `None` if the text has anything that no date does.
pub(super) fn tokens(text: &str) -> Option<Vec<Token<'_>>> {
    let mut found = Vec::new();
    for run in runs(text).filter(|run| !SEPARATORS.contains(run)) {
        if is_digits(run) && run.len() <= 4 {
            found.push(Token::Digits(whole_number(run)?, run.len()));
        } else if run.starts_with(char::is_alphabetic) {
            found.push(Token::Word(run));
        } else {
            return None;
        }
    }
    Some(found)
}

/// Each run of digits, each run of letters, and each other character.
pub(super) fn runs(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let end = if first.is_ascii_digit() {
            text.find(|c: char| !c.is_ascii_digit())
        } else if first.is_alphabetic() {
            text.find(|c: char| !c.is_alphabetic())
        } else {
            Some(first.len_utf8())
        };
        let (run, rest) = text.split_at(end.unwrap_or(text.len()));
        text = rest;
        Some(run)
    })
}

/// Unlike `str::parse`, this takes no sign.
pub(super) fn whole_number<T: std::str::FromStr>(text: &str) -> Option<T> {
    if is_digits(text) { text.parse().ok() } else { None }
}
