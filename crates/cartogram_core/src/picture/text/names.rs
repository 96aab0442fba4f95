//! What regions and their groups are called. A label is always words: never a code of some database,
//! and never an abbreviation that the user did not bring.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Language;
use super::short_names::{is_a_postal_code, short_names};
use crate::base::{Diagnostic, DiagnosticKind, Result, Setting};
use crate::dataset::{Dataset, RegionField, RegionTexts};
use crate::input::{Feature, bundled};
use crate::show::{Labels, Rgba, Style};

/// A name of more characters than this goes on two lines.
const LONGEST_LINE: usize = 9;
/// The longest code that is only capitals. GOA and ULM are as short, so a column is judged as a whole.
const LONGEST_CODE_OF_CAPITALS: usize = 3;
/// A last word that this share of the names have, and at least so many, says what kind of region they are.
const COMMON_WORD: f64 = 0.3;
const LEAST_WITH_A_COMMON_WORD: usize = 5;

pub(crate) struct Names {
    /// A region that has no name has its key here.
    pub full: Vec<String>,
    /// What labels say. It is empty for a region that has no name, or whose label is hidden.
    pub labels: Vec<String>,
    /// What they say where that does not fit. It may be empty.
    pub short: Vec<String>,
    pub groups: Groups,
}

pub(crate) struct Groups {
    /// An index into `texts` for each region, at the steps of the show's own statistic. `None` if the
    /// style has no groups.
    pub of_region: Option<RegionField<u32>>,
    /// As the column has them. The first is empty, and stands for no group.
    pub texts: Vec<String>,
    /// As they are shown.
    pub names: Vec<String>,
}

impl Names {
    pub fn new(style: &Style, dataset: &Dataset, language: &Language) -> Result<Self> {
        let column = |name: &Option<String>, setting: Setting| {
            name.as_ref().map(|name| dataset.required_texts(name, setting)).transpose()
        };
        let mut labels = names_in_words(dataset, language);
        // On a map with dates, such a word tells a territory from the state that it became.
        if dataset.map.dating.is_none() && !dataset.map.has_given_names {
            labels = without_the_kind_of_region(&labels);
        }
        let chosen = column(&style.names, Setting::Names)?;
        for (label, text) in labels.iter_mut().zip(chosen.iter().flat_map(RegionTexts::latest)) {
            if !text.is_empty() {
                text.clone_into(label);
            }
        }
        let short = match column(&style.abbreviations, Setting::Abbreviations)? {
            Some(chosen) => chosen.latest().map(str::to_owned).collect(),
            None => short_names(dataset, &labels),
        };
        let (texts, of_region) = match column(&style.groups, Setting::Groups)? {
            Some(RegionTexts { distinct, codes }) => (distinct, Some(codes)),
            None => (vec![String::new()], None),
        };
        let names = texts.iter().map(|name| language.category(dataset, name)).collect();
        let groups = Groups { of_region, texts, names };
        let own_names = dataset.regions().iter().map(|region| region.name());
        let or_its_own =
            |(label, own): (&String, &str)| if label.is_empty() { own } else { label }.to_owned();
        let full = labels.iter().zip(own_names).map(or_its_own).collect();
        let mut names = Self { full, labels, short, groups };
        names.edit(style, dataset)?;
        for name in names.full.iter_mut().chain(&mut names.labels).filter(|name| !name.is_empty()) {
            *name = language.translated(name).to_owned();
        }
        Ok(names)
    }

    fn edit(&mut self, style: &Style, dataset: &Dataset) -> Result<()> {
        for (name, edit) in &style.label {
            let region = dataset.region_named(name)?;
            if let Some(text) = &edit.text {
                self.full[region].clone_from(text);
                self.labels[region].clone_from(text);
                self.short[region].clear();
            }
            if edit.hide {
                self.labels[region].clear();
                self.short[region].clear();
            }
        }
        Ok(())
    }

    /// A note if labels are wanted, and the regions have only codes.
    pub fn missing(&self, style: &Style) -> Option<Diagnostic> {
        let has_none = self.labels.iter().chain(&self.short).all(String::is_empty);
        (has_none && style.labels != Labels::None).then(|| {
            let message = message![
                "the regions have codes and no names, so they get no labels. To show a column, codes too, give ",
                Setting::Names.set_to("COLUMN"),
            ];
            Diagnostic::new(DiagnosticKind::Advice, message)
        })
    }

    pub fn characters(&self) -> FxHashSet<char> {
        let groups = &self.groups.names;
        self.full.iter().chain(&self.short).chain(groups).flat_map(|name| name.chars()).collect()
    }
}

impl Language {
    /// A category's name. The bundled world's continents need no translation of the style's.
    pub(crate) fn category(&self, dataset: &Dataset, name: &str) -> String {
        let is_a_continent = dataset.map.is_bundled() && !is_a_code(name);
        let bundled = self.place_name(name).filter(|_| is_a_continent);
        self.translated(bundled.unwrap_or(name)).to_owned()
    }
}

/// Each region's name, or an empty text if there is nothing but its code.
fn names_in_words(dataset: &Dataset, language: &Language) -> Vec<String> {
    let first_features =
        dataset.regions().iter().map(|region| &dataset.map.features[region.features[0]]);
    if dataset.map.is_bundled() {
        return first_features.map(|feature| bundled_name(feature, language)).collect();
    }
    let own: Vec<&str> = dataset.regions().iter().map(|region| region.name()).collect();
    if dataset.map.has_given_names {
        return first_features.map(|feature| feature.name().unwrap_or_default()).collect();
    }
    if !are_codes(own.iter().copied()) || own.iter().all(|name| is_a_postal_code(name)) {
        return own.into_iter().map(without_a_code_in_brackets).collect();
    }
    let in_a_column = || Some(column_of_names(dataset)?.latest().map(str::to_owned).collect());
    in_a_column().unwrap_or_else(|| countries_by_code(&own, language))
}

/// In English the map's own name serves, unless the atlas has abbreviated it.
fn bundled_name(feature: &Feature, language: &Language) -> String {
    let own = feature.text("name").unwrap_or_default();
    let translated = feature.text("iso_a2").and_then(|code| language.place_name(&code));
    match translated {
        Some(name) if !language.is_english() || own.contains('.') => name.to_owned(),
        _ => own,
    }
}

/// The names of the countries with these codes, if that is what most are.
fn countries_by_code(codes: &[&str], language: &Language) -> Vec<String> {
    let mut by_code = FxHashMap::default();
    for feature in bundled::map("world").iter().flat_map(|world| &world.features) {
        let own_codes = ["iso_a2", "iso_a3"].into_iter().filter_map(|code| feature.text(code));
        by_code.extend(own_codes.map(|code| (code, bundled_name(feature, language))));
    }
    // About one in three pairs of letters is some country's, so provinces' codes would often fit.
    let are_countries =
        5 * codes.iter().filter(|code| by_code.contains_key(**code)).count() > 4 * codes.len();
    let name =
        |code: &&str| by_code.get(*code).filter(|_| are_countries).cloned().unwrap_or_default();
    codes.iter().map(name).collect()
}

/// The column or the property with a different text in words for the most regions, if that is most of them.
fn column_of_names(dataset: &Dataset) -> Option<RegionTexts> {
    let is_words = |text: &&str| {
        text.contains(char::is_alphabetic) && !is_a_code(text) && text.parse::<Rgba>().is_err()
    };
    let statistics = dataset.statistics();
    let mut best = None;
    let mut most = dataset.regions().len() / 2;
    for column in dataset.columns().iter().filter(|column| !statistics.contains(column)) {
        let Some(texts) = dataset.texts(column) else { continue };
        let named = texts.latest().filter(is_words).collect::<FxHashSet<&str>>().len();
        if named > most {
            most = named;
            best = Some(texts);
        }
    }
    best
}

fn are_codes<'a>(texts: impl ExactSizeIterator<Item = &'a str>) -> bool {
    let count = texts.len();
    2 * texts.filter(|text| text.is_empty() || is_a_code(text)).count() > count
}

/// Such as `ZAF`, `UKI3`, `BR-SP` or `01001`.
pub(super) fn is_a_code(text: &str) -> bool {
    let is_of_a_code = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || "-_.".contains(c);
    let is_short = |part: &str| part.len() <= LONGEST_CODE_OF_CAPITALS;
    let has_a_digit = text.contains(|c: char| c.is_ascii_digit());
    let is_one_letter = text.len() == 1 && !has_a_digit;
    !is_one_letter
        && text.chars().all(is_of_a_code)
        && (has_a_digit || text.split('-').all(is_short))
}

/// `Aichi Prefecture` becomes `Aichi`, if many others are prefectures too.
fn without_the_kind_of_region(names: &[String]) -> Vec<String> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for (_, last) in names.iter().filter_map(|name| name.rsplit_once(' ')) {
        *counts.entry(last).or_default() += 1;
    }
    let least = LEAST_WITH_A_COMMON_WORD.max((COMMON_WORD * names.len() as f64) as usize);
    let shortened = |name: &String| match name.rsplit_once(' ') {
        Some((rest, last)) if counts[last] >= least => rest.to_owned(),
        _ => name.clone(),
    };
    names.iter().map(shortened).collect()
}

/// `Burgenland (AT)` becomes `Burgenland`.
fn without_a_code_in_brackets(name: &str) -> String {
    match name.strip_suffix(')').and_then(|open| open.rsplit_once(" (")) {
        Some((words, code)) if is_a_code(code) => words.to_owned(),
        _ => name.to_owned(),
    }
}

/// A long name on two lines, broken at the space or hyphen nearest its middle.
pub(crate) fn broken(name: &str) -> Vec<&str> {
    let after_gaps = name.match_indices([' ', '-']).map(|(at, _)| at + 1);
    // A line of one or two letters would look lost.
    let breaks = after_gaps.filter(|&at| at > 2 && at + 2 < name.len());
    match breaks.min_by_key(|at| at.abs_diff(name.len() / 2)) {
        Some(at) if name.chars().count() > LONGEST_LINE => vec![name[..at].trim_end(), &name[at..]],
        _ => vec![name],
    }
}
