//! The title and the source line of a picture whose style gives none.

use std::path::Path;

use super::Language;
use crate::dataset::Dataset;
use crate::input::bundled::credit;

/// Headings are often in small letters, but these are never written so.
const ACRONYMS: [&str; 17] = [
    "gdp", "gni", "gnp", "gva", "bip", "pib", "co2", "eur", "usd", "gbp", "chf", "ppp", "pps",
    "un", "eu", "uk", "hiv",
];

/// The name of the values, or else of their table, as words.
pub(crate) fn title_of(dataset: &Dataset) -> String {
    let name = dataset.series().name().trim();
    let says_nothing =
        name.is_empty() || name.eq_ignore_ascii_case("value") || name.starts_with("column ");
    if !says_nothing {
        return as_words(name);
    }
    let table = &dataset.origin.table;
    let file = Path::new(&table.name).file_stem().unwrap_or_default().to_string_lossy();
    as_words(&table.title.clone().unwrap_or_else(|| file.replace('-', " ")))
}

/// `gdp_per_head` becomes `GDP per head`.
fn as_words(name: &str) -> String {
    let written =
        |word: &str| if ACRONYMS.contains(&word) { word.to_uppercase() } else { word.to_owned() };
    let words: Vec<String> = name.replace('_', " ").split_whitespace().map(written).collect();
    let sentence = words.join(" ");
    let mut letters = sentence.chars();
    let capital = letters.next().into_iter().flat_map(char::to_uppercase);
    capital.chain(letters).collect()
}

pub(crate) fn source_line(dataset: &Dataset, language: &Language) -> String {
    let table = &dataset.origin.table.name;
    let file = Path::new(table).file_name().unwrap_or_default().to_string_lossy();
    let source = format!("{}: {}", language.word("Source"), credit(table).unwrap_or(&file));
    match credit(&dataset.map.name) {
        Some(maker) => format!("{source}  ·  {}: {maker}", language.word("Map")),
        None => source,
    }
}
