//! Tells whether two spellings are the same key.

use std::borrow::Cow;

use super::cell::is_digits;

/// Words for a kind of region, and the small words that go with them. `City` is none of them, since
/// a city is often a region beside the one that it is named for.
#[rustfmt::skip]
const KIND_WORDS: &[&str] = &[
    "county", "parish", "borough", "census", "area", "municipality", "municipio", "state", "province",
    "provincia", "prefecture", "region", "regione", "canton", "kanton", "department", "departement",
    "departamento", "estado", "voivodeship", "wojewodztwo", "oblast", "область", "governorate",
    "district", "autonomous", "freistaat", "ken", "sheng", "of", "the", "de", "du", "di",
];
/// The same for scripts without spaces.
const KIND_ENDINGS: [&str; 8] = ["自治区", "自治區", "省", "市", "県", "府", "都", "县"];

/// Whether two names differ at most in letter case and outer spaces.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// A name without its case, spaces and punctuation, and without the accents of Latin letters.
/// Other scripts stay as they are, since different names there may be spelled alike in Latin.
pub fn folded(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for c in name.chars().filter(|c| c.is_alphanumeric()) {
        match c {
            // Accented Latin letters, and the full-width forms of ASCII.
            '\u{80}'..='\u{2af}' | '\u{1e00}'..='\u{1eff}' | '\u{ff01}'..='\u{ff5e}' => {
                let ascii = deunicode::deunicode_char(c).unwrap_or_default();
                folded.push_str(&ascii.to_ascii_lowercase());
            }
            // Modifier letters, and accents that stand alone.
            '\u{2b0}'..='\u{36f}' => {}
            _ => folded.extend(c.to_lowercase()),
        }
    }
    folded
}

/// A name folded, or a whole number without leading zeros or a `.0`. Other codes keep their punctuation.
pub(crate) fn loosened(key: &str) -> Cow<'_, str> {
    // An apostrophe is how a spreadsheet is told to keep leading zeros.
    let key = key.trim().trim_start_matches('\'');
    if key.contains(char::is_alphabetic) {
        return folded(&key.replace('&', "and")).into();
    }
    let whole = key.strip_suffix(".0").unwrap_or(key);
    if whole.is_empty() || !is_digits(whole) {
        return key.into();
    }
    match whole.trim_start_matches('0') {
        "" => "0".into(),
        digits => digits.into(),
    }
}

/// A name, folded, without the words that only say what kind of region it is, or how it is governed.
/// `Kent County` becomes `kent`, and `Province of Almería` becomes `almeria`.
/// A footnote's mark goes too. `None` for a number or a code, which has no such words.
pub(crate) fn bare_name(key: &str) -> Option<String> {
    if !key.contains(|c: char| c.is_alphabetic() && !c.is_ascii_uppercase()) && !key.contains(' ') {
        return None;
    }
    let key = key.split('[').next()?;
    let key = key
        .strip_suffix(['/', ')'])
        .map_or(key, |rest| rest.trim_end_matches(|c: char| c.is_ascii_digit()));
    let key = KIND_ENDINGS.iter().find_map(|ending| key.strip_suffix(ending)).unwrap_or(key);
    let words =
        key.split([' ', ',', '-', '_', '(', ')']).map(|word| folded(&word.replace('&', "and")));
    let kept = words.filter(|word| !KIND_WORDS.contains(&word.as_str()));
    let bare: String =
        kept.map(|word| if word == "saint" { "st".to_owned() } else { word }).collect();
    // What is left must not pass for a code, as the 12 of `District 12` would.
    (bare.len() > 2 && bare.contains(char::is_alphabetic)).then_some(bare)
}

/// The words of a heading, folded. A capital after a small letter starts one, as in `lifeExp`.
pub(crate) fn words_of(text: &str) -> Vec<String> {
    let mut apart = String::new();
    for c in text.chars() {
        if c.is_uppercase() && apart.ends_with(char::is_lowercase) {
            apart.push(' ');
        }
        apart.push(c);
    }
    apart.split(|c: char| !c.is_alphabetic()).map(folded).filter(|word| !word.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_name_lacks_only_its_kind() {
        for (name, bare) in [
            ("Kent County", "kent"),
            ("Province of Almería", "almeria"),
            ("Saint Louis County, Missouri", "stlouismissouri"),
            ("广东省", "广东"),
            ("東京都", "東京"),
            ("Ohio[2]", "ohio"),
            ("Ohio 2/", "ohio"),
            ("Kansas City", "kansascity"),
        ] {
            assert_eq!(bare_name(name).unwrap(), bare);
        }
    }
}
