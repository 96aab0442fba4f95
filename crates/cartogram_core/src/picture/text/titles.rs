//! The title and the source line of a picture whose style gives none.

use std::path::Path;

use super::Language;
use crate::arrangement::Arrangement;
use crate::dataset::{Dataset, VALUES_IN_CODE};
use crate::input::bundled::credit;
use crate::show::{Grid, Style};

/// Headings are often in small letters, but these are never written so.
const ACRONYMS: [&str; 18] = [
    "gdp", "gni", "gnp", "gva", "bip", "pib", "co2", "eur", "usd", "gbp", "chf", "ppp", "pps",
    "un", "eu", "uk", "us", "hiv",
];

impl Language {
    /// The name of a dataset's values, or else of their table, as words.
    pub fn title_of(&self, dataset: &Dataset) -> String {
        self.heading(dataset.series().name(), &title_of(dataset))
    }

    /// A statistic's name as words.
    pub fn statistic_name(&self, name: &str) -> String {
        self.heading(name, &as_words(name))
    }

    /// A translation may be of a column's name as the table has it, or of the words that this becomes.
    fn heading(&self, column: &str, words: &str) -> String {
        match self.translated(column) {
            untranslated if untranslated == column => self.translated(words).to_owned(),
            translated => with_a_capital(translated),
        }
    }
}

fn title_of(dataset: &Dataset) -> String {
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
    with_a_capital(&words.join(" "))
}

pub(super) fn with_a_capital(text: &str) -> String {
    let mut letters = text.chars();
    let capital = letters.next().into_iter().flat_map(char::to_uppercase);
    capital.chain(letters).collect()
}

/// The style's own credits or the usual ones, and then how the land was arranged.
pub(crate) fn source_line(
    style: &Style,
    dataset: &Dataset,
    arrangement: &Arrangement,
    language: &Language,
    side_of_a_cell: f64,
) -> String {
    let mut parts = match &style.source {
        Some(own) => vec![language.translated(own).to_owned()],
        None => credits(dataset, language),
    };
    if style.grid == Grid::Cells && dataset.origin.plane_layout.is_on_the_earth() {
        let kilometres = language.round_number(side_of_a_cell / 1000.0);
        parts.push(format!("□ = {kilometres} × {kilometres} km"));
    }
    if arrangement.spread.is_none()
        && arrangement.plan.densities.iter().any(|density| *density != 1.0)
    {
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
    let mut files = vec![&dataset.origin.table.name];
    files.extend(
        dataset
            .series()
            .density
            .iter()
            .flat_map(|density| [&density.sources[0], &density.sources[density.sources.len() - 1]]),
    );
    files.dedup();
    files.retain(|file| *file != VALUES_IN_CODE);
    let names: Vec<String> = files.into_iter().map(|file| credit_for(file)).collect();
    let source =
        (!names.is_empty()).then(|| format!("{}: {}", language.word("Source"), names.join(", ")));
    let map = credit(&dataset.map.name).map(|maker| format!("{}: {maker}", language.word("Map")));
    source.into_iter().chain(map).collect()
}

/// The maker of a bundled file, or else the file's name.
fn credit_for(path: &str) -> String {
    let file = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
    credit(path).unwrap_or(&file).to_owned()
}
