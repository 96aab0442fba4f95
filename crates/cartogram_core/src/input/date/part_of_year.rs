//! Halves, quarters, months and weeks, apart from their year.

use std::sync::LazyLock;

use pure_rust_locales::{Locale, locale_match};

use super::LONGEST_DATE;
use super::tokens::{Token, tokens, whole_number};
use crate::input::folded;

const MONTH_LANGUAGES: [Locale; 7] = [
    Locale::en_US,
    Locale::de_DE,
    Locale::fr_FR,
    Locale::es_ES,
    Locale::it_IT,
    Locale::pt_PT,
    Locale::nl_NL,
];
/// German and Dutch shorten March in a way that is not its start.
const MARCH: [&str; 3] = ["mrz", "mrt", "maerz"];

/// Each counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PartOfYear {
    Half(i16),
    Quarter(i16),
    Month(i16),
    Week(i16),
}

impl PartOfYear {
    /// Reads `Jan`, `3月`, `Q1`, `M01`, `2nd quarter` and the like.
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > LONGEST_DATE {
            return None;
        }
        if let Some(month) = text.strip_suffix(['月', '월']) {
            return Self::numbered("m", whole_number(month)?);
        }
        match tokens(text)?[..] {
            [Token::Word(month)] => month_named(month).map(Self::Month),
            [Token::Word(word), Token::Digits(number, 1 | 2)]
            | [Token::Digits(number, 1 | 2), Token::Word(word)] => Self::numbered(word, number),
            _ => None,
        }
    }

    /// By a word or a letter for the kind of part, and its number.
    pub fn numbered(word: &str, number: i16) -> Option<Self> {
        match (folded(word).as_str(), number) {
            ("s" | "h" | "half" | "semester" | "semestre" | "halbjahr", 1..=2) => {
                Some(Self::Half(number))
            }
            ("q" | "t" | "k" | "qtr" | "quarter" | "quartal" | "trimestre" | "kwartaal", 1..=4) => {
                Some(Self::Quarter(number))
            }
            (
                "m" | "month" | "monat" | "mois" | "mes" | "mese" | "maand" | "月" | "月份",
                1..=12,
            ) => Some(Self::Month(number)),
            ("w" | "wk" | "kw" | "week" | "woche" | "semaine" | "semana" | "settimana", 0..=53) => {
                Some(Self::Week(number))
            }
            _ => None,
        }
    }
}

/// A month by its name, or by three or more letters from the start of it.
pub(super) fn month_named(word: &str) -> Option<i16> {
    static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
        let names =
            MONTH_LANGUAGES.into_iter().flat_map(|locale| locale_match!(locale => LC_TIME::MON));
        names.map(|name| folded(name)).collect()
    });
    let word = folded(word);
    if MARCH.contains(&word.as_str()) {
        return Some(3);
    }
    let index = NAMES.iter().position(|name| word.len() >= 3 && name.starts_with(&word))?;
    Some((index % 12) as i16 + 1)
}

#[cfg(test)]
mod tests {
    use super::PartOfYear::{self, *};

    #[test]
    fn a_part_is_read_by_its_name_or_its_number() {
        for (text, part) in [
            ("Jan", Some(Month(1))),
            ("août", Some(Month(8))),
            ("11月", Some(Month(11))),
            ("M07", Some(Month(7))),
            ("2nd quarter", Some(Quarter(2))),
            ("KW 14", Some(Week(14))),
            ("H2", Some(Half(2))),
            ("Q5", None),
            ("Maine", None),
        ] {
            assert_eq!(PartOfYear::parse(text), part, "{text}");
        }
    }
}
