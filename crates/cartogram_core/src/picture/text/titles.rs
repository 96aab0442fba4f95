//! The title and the source line of a picture whose style gives none.

use std::path::Path;

use super::Language;
use crate::arrangement::Arrangement;
use crate::dataset::Dataset;
use crate::input::bundled::credit;
use crate::show::Style;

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

/// The style's own credits or the usual ones, and then how the land was arranged.
pub(crate) fn source_line(
    style: &Style,
    dataset: &Dataset,
    arrangement: &Arrangement,
    language: &Language,
) -> String {
    let mut parts = match &style.source {
        Some(own) => vec![own.clone()],
        None => credits(dataset, language),
    };
    if arrangement.plan.densities.iter().any(|density| *density != 1.0) {
        let sharing = language.word("Islands are sized by where people live");
        parts.extend((!sharing.is_empty()).then(|| format!("{sharing} (GeoNames)")));
    }
    if !arrangement.plan.pieces.is_empty() {
        parts.push(language.word("Some borders are drawn apart").to_owned());
    }
    parts.retain(|part| !part.is_empty());
    parts.join("  ·  ")
}

fn credits(dataset: &Dataset, language: &Language) -> Vec<String> {
    let table = &dataset.origin.table.name;
    let file = Path::new(table).file_name().unwrap_or_default().to_string_lossy();
    let source = format!("{}: {}", language.word("Source"), credit(table).unwrap_or(&file));
    let map = credit(&dataset.map.name).map(|maker| format!("{}: {maker}", language.word("Map")));
    [source].into_iter().chain(map).collect()
}
