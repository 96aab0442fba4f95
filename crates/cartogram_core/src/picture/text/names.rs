//! What regions and their groups are called.

use rustc_hash::FxHashSet;

use crate::base::{Result, Setting};
use crate::dataset::{Dataset, RegionTexts};
use crate::show::Style;

/// A code of more characters than this is no shorter than most names.
const LONGEST_CODE: usize = 6;
/// A name of more characters than this goes on two lines.
const LONGEST_LINE: usize = 9;

/// Columns that hold short names, from the best.
const SHORT: [&str; 10] = [
    "label",
    "regionlabel",
    "abbreviation",
    "abbrev",
    "abbr",
    "postal",
    "stusps",
    "iso_a3",
    "adm0_a3",
    "code",
];

pub(crate) struct Names {
    pub full: Vec<String>,
    pub short: Vec<String>,
    pub groups: Option<Groups>,
}

pub(crate) struct Groups {
    /// An index into `names` for each region.
    pub of_region: Vec<u32>,
    /// The first is empty, and stands for no group.
    pub names: Vec<String>,
}

impl Names {
    pub fn new(style: &Style, dataset: &Dataset) -> Result<Self> {
        let column = |name: &Option<String>, setting: Setting| {
            name.as_ref().map(|name| dataset.required_texts(name, setting)).transpose()
        };
        let full = full_names(dataset, column(&style.names, Setting::Names)?);
        let mut short = match column(&style.abbreviations, Setting::Abbreviations)? {
            Some(chosen) => chosen.latest().map(str::to_owned).collect(),
            None => codes(dataset),
        };
        for (short, full) in short.iter_mut().zip(&full) {
            if short.is_empty() || short == full {
                *short = abbreviated(full);
            }
        }
        let groups = column(&style.groups, Setting::Groups)?;
        let groups = groups.map(|texts| Groups {
            of_region: texts.codes.latest().to_vec(),
            names: texts.distinct,
        });
        Ok(Self { full, short, groups })
    }

    pub fn characters(&self) -> FxHashSet<char> {
        let groups = self.groups.iter().flat_map(|groups| &groups.names);
        self.full.iter().chain(&self.short).chain(groups).flat_map(|name| name.chars()).collect()
    }
}

/// A region keeps its own name where the `chosen` column is empty.
fn full_names(dataset: &Dataset, chosen: Option<RegionTexts>) -> Vec<String> {
    let mut names: Vec<String> =
        dataset.regions().iter().map(|region| region.name().to_owned()).collect();
    for (name, text) in names.iter_mut().zip(chosen.iter().flat_map(RegionTexts::latest)) {
        if !text.is_empty() {
            *name = text.to_owned();
        }
    }
    names
}

/// Each region's code, from a column of them or else from its key. Empty where it has none.
fn codes(dataset: &Dataset) -> Vec<String> {
    let kept_if = |text: &str, is_kept: bool| if is_kept { text.to_owned() } else { String::new() };
    match SHORT.into_iter().find_map(|name| column_of_codes(dataset, name)) {
        Some(texts) => {
            texts.latest().map(|text| kept_if(text, text.contains(char::is_alphabetic))).collect()
        }
        None => dataset
            .regions()
            .iter()
            .map(|region| kept_if(region.key(), is_a_code(region.key())))
            .collect(),
    }
}

fn column_of_codes(dataset: &Dataset, name: &str) -> Option<RegionTexts> {
    let texts = dataset.texts(name)?;
    let is_meant_for_labels = name.ends_with("label") && texts.distinct.len() > 1;
    // Codes that many regions share, as counties do their state's, name none of them.
    let codes: FxHashSet<&str> = texts.latest().filter(|text| is_a_code(text)).collect();
    let tells_most_apart = 2 * codes.len() > dataset.regions().len();
    (is_meant_for_labels || tells_most_apart).then_some(texts)
}

fn is_a_code(text: &str) -> bool {
    text.chars().count() <= LONGEST_CODE && text.contains(char::is_alphabetic)
}

/// Up to three initials of a name of several words, or the first four letters of a longer word.
pub(crate) fn abbreviated(name: &str) -> String {
    let first_letters = name.split([' ', '-']).filter_map(|word| word.chars().next());
    let initials: Vec<char> =
        first_letters.filter(|initial| initial.is_uppercase()).take(3).collect();
    if initials.len() > 1 {
        return initials.into_iter().flat_map(|initial| [initial, '.']).collect();
    }
    if name.chars().count() <= 5 || !name.contains(char::is_alphabetic) {
        return name.to_owned();
    }
    format!("{}.", name.chars().take(4).collect::<String>().trim_end())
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::maps::{self, Partition};

    #[test]
    fn codes_are_short_names_only_if_they_tell_regions_apart() {
        let short = |[a, b, c, d]: [&str; 4]| {
            let table = format!("name,value,STUSPS\nr0,1,{a}\nr1,2,{b}\nr2,3,{c}\nr3,4,{d}");
            let dataset = maps::dataset(Partition::new(4, 1, 0).features(), &table);
            Names::new(&Style::default(), &dataset).unwrap().short
        };
        assert_eq!(short(["CA", "OR", "WA", "NV"]), ["CA", "OR", "WA", "NV"]);
        assert_eq!(short(["CA", "CA", "OR", "OR"]), ["r0", "r1", "r2", "r3"].map(abbreviated));
    }
}
