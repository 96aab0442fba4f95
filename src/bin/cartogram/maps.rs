//! `cartogram maps`: the bundled maps.

use std::process::ExitCode;

use cartogram_core::bundled::{self, BundledMap};
use cartogram_core::internal::files::folded;
use cartogram_core::{Error, Result};

use crate::args::MapsArguments;
use crate::progress;

pub fn run(MapsArguments { word }: &MapsArguments) -> Result<ExitCode> {
    let word = word.as_deref().unwrap_or_default();
    let mut maps = bundled::list();
    // `DE` is Germany, and not every map with those letters in its name.
    if maps.iter().any(|map| is_of_the_country(map, word)) {
        maps.retain(|map| is_of_the_country(map, word));
    } else {
        maps.retain(|map| mentions(map, word));
    }
    if maps.is_empty() {
        return Err(Error::input(
            format!("no bundled map has {word:?}"),
            "Leave the word out to list them all.",
        ));
    }
    let width = maps.iter().map(|map| map.name.len()).max().unwrap_or(0);
    let lines: Vec<String> = maps
        .iter()
        .map(|map| format!("bundled:{:width$}  {}", map.name, map.description))
        .collect();
    progress::print(&lines).map(|()| ExitCode::SUCCESS)
}

fn is_of_the_country(map: &BundledMap, word: &str) -> bool {
    !word.is_empty() && map.country.eq_ignore_ascii_case(word)
}

fn mentions(map: &BundledMap, word: &str) -> bool {
    let word = folded(word);
    let is_described = [map.name, map.description].iter().any(|text| folded(text).contains(&word));
    is_described || map.keys().any(|key| folded(key) == word)
}
