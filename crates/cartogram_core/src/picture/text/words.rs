//! The picture's own words, and the names of countries and continents, in each language that has them.
//!
//! Both files have a line for each language: its code, and then its words, all parted by bars.

use std::collections::BTreeMap;

/// The first line is English. Its first four words are a thousand, a million, a billion and a trillion.
const WORDS: &str = include_str!("../../../assets/words.txt");
/// The first line has each country's two-letter code, and each continent's English name.
const PLACE_NAMES: &str = include_str!("../../../assets/place-names.txt");
/// The metric prefixes are understood in any language.
const METRIC_PREFIXES: &str = "|k|M|G|T";

pub(super) fn english() -> Vec<&'static str> {
    entries(WORDS.lines().next().unwrap_or_default()).collect()
}

/// Whether the picture has its words in a language.
pub(super) fn has_language(code: &str) -> bool {
    line_of(WORDS, code, "").is_some()
}

/// A language's words by their English form. Those that it lacks stay English.
pub(super) fn translations(code: &str, country: &str) -> BTreeMap<String, String> {
    let line = line_of(WORDS, code, country).unwrap_or(METRIC_PREFIXES);
    let pairs = english().into_iter().zip(entries(line));
    pairs.map(|(english, word)| (english.to_owned(), word.to_owned())).collect()
}

/// The names of countries by their codes, and of continents by their English names.
pub(super) fn place_names(code: &str, country: &str) -> BTreeMap<&'static str, &'static str> {
    let keys = entries(PLACE_NAMES.lines().next().unwrap_or_default());
    let line = line_of(PLACE_NAMES, code, country).or(line_of(PLACE_NAMES, "en", ""));
    keys.zip(entries(line.unwrap_or_default())).filter(|(_, name)| !name.is_empty()).collect()
}

/// The line of a language as one country writes it, or else the language's own.
fn line_of(file: &'static str, code: &str, country: &str) -> Option<&'static str> {
    // Hong Kong writes the traditional characters, as Taiwan does.
    let country = if (code, country) == ("zh", "HK") { "TW" } else { country };
    let starting = |start: String| file.lines().find(|line| line.starts_with(&start));
    starting(format!("{code}-{country}|")).or_else(|| starting(format!("{code}|")))
}

fn entries(line: &'static str) -> impl Iterator<Item = &'static str> {
    line.split('|').skip(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_has_every_word_and_names_the_countries() {
        for line in WORDS.lines().filter(|line| !line.starts_with("en")) {
            let tag = line.split('|').next().unwrap();
            let (code, country) = tag.split_once('-').unwrap_or((tag, ""));
            assert_eq!(entries(line).count(), english().len(), "{tag}");
            assert_ne!(place_names(code, country)["DE"], "Germany", "{tag}");
        }
    }
}
