//! What regions and their groups are called.

use rustc_hash::FxHashSet;

use crate::dataset::Dataset;
use crate::error::Result;
use crate::model::Style;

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

pub(super) struct Names {
    pub full: Vec<String>,
    pub short: Vec<String>,
    /// Each region's group, where 0 is none, and the groups' names.
    pub groups: Option<(Vec<u32>, Vec<String>)>,
}

impl Names {
    pub fn new(style: &Style, dataset: &Dataset) -> Result<Self> {
        let column = |name: &Option<String>, setting: &str| {
            name.as_ref().map(|name| dataset.needed_texts(name, setting)).transpose()
        };
        let mut full: Vec<String> =
            dataset.regions().iter().map(|region| region.name().to_owned()).collect();
        for (name, own) in full
            .iter_mut()
            .zip(column(&style.names, "--names")?.iter().flat_map(|texts| texts.latest()))
        {
            if !own.is_empty() {
                *name = own.to_owned();
            }
        }
        let is_short = |text: &str| {
            (1..=6).contains(&text.chars().count()) && text.contains(char::is_alphabetic)
        };
        let found = || {
            let mut named = SHORT.into_iter().filter_map(|name| Some((name, dataset.texts(name)?)));
            named
                .find(|(name, texts)| {
                    // Codes that many regions share, as counties do their state's, name none of them.
                    let codes: FxHashSet<_> =
                        texts.latest().filter(|text| is_short(text)).collect();
                    name.ends_with("label") && texts.distinct.len() > 1
                        || 2 * codes.len() > full.len()
                })
                .map(|(_, texts)| texts)
        };
        let given = column(&style.abbreviations, "--abbreviations")?.or_else(found);
        let mut short: Vec<String> = match &given {
            Some(texts) => texts
                .latest()
                .map(|text| {
                    if text.contains(char::is_alphabetic) || style.abbreviations.is_some() {
                        text
                    } else {
                        ""
                    }
                    .to_owned()
                })
                .collect(),
            None => dataset
                .regions()
                .iter()
                .map(|region| if is_short(region.key()) { region.key() } else { "" }.to_owned())
                .collect(),
        };
        short
            .iter_mut()
            .zip(&full)
            .filter(|(short, name)| short.is_empty() || short == name)
            .for_each(|(short, name)| *short = abbreviated(name));
        let groups = column(&style.groups, "--groups")?.map(|texts| {
            (
                (0..full.len()).map(|region| texts.codes.get(usize::MAX, region)).collect(),
                texts.distinct,
            )
        });
        Ok(Self { full, short, groups })
    }

    pub fn characters(&self) -> FxHashSet<char> {
        let groups = self.groups.iter().flat_map(|(_, names)| names);
        self.full.iter().chain(&self.short).chain(groups).flat_map(|name| name.chars()).collect()
    }
}

/// The initials of a name of several words, or the start of a single one.
pub(super) fn abbreviated(name: &str) -> String {
    let words = name.split([' ', '-']).filter_map(|word| word.chars().next());
    let initials: Vec<char> = words.filter(|initial| initial.is_uppercase()).take(3).collect();
    match name.chars().count() {
        _ if initials.len() > 1 => {
            initials.into_iter().flat_map(|initial| [initial, '.']).collect()
        }
        _ if !name.contains(char::is_alphabetic) => name.to_owned(),
        ..=5 => name.to_owned(),
        _ => name.chars().take(4).collect::<String>().trim_end().to_owned() + ".",
    }
}

/// A long name on two lines, broken at the space or hyphen nearest its middle.
pub(super) fn broken(name: &str) -> Vec<&str> {
    let gaps = name
        .match_indices([' ', '-'])
        .map(|(at, _)| at + 1)
        .filter(|&at| at > 2 && at + 2 < name.len());
    match gaps.min_by_key(|at| at.abs_diff(name.len() / 2)).filter(|_| name.chars().count() > 9) {
        Some(at) => vec![name[..at].trim_end(), &name[at..]],
        None => vec![name],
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
