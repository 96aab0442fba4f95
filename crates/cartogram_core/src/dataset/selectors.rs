//! Finds the features that the user names, to keep them, leave them out or move them.

use rustc_hash::FxHashSet;

use crate::base::{Error, Result, Setting};
use crate::input::{Feature, Map, Reading, WITH_DATA, loosened, same_name};

/// Whether only the regions that the table has rows for are wanted.
pub(super) fn wants_only_data(reading: &Reading) -> bool {
    reading.only.iter().any(|name| name == WITH_DATA)
}

/// Applies `Reading::only` and `Reading::exclude`, as far as they name features.
pub(super) fn keep_named_features(map: &mut Map, reading: &Reading) -> Result<()> {
    let mut kept = FxHashSet::default();
    for selector in reading.only.iter().filter(|name| *name != WITH_DATA) {
        kept.extend(features_named(map, selector, Setting::Only)?);
    }
    let mut excluded = FxHashSet::default();
    for selector in &reading.exclude {
        excluded.extend(features_named(map, selector, Setting::Exclude)?);
    }
    map.features.retain(|feature| kept.is_empty() || kept.contains(&feature.number));
    map.features.retain(|feature| !excluded.contains(&feature.number));
    if map.features.is_empty() {
        let remedy = message!["Change ", Setting::Only, " or ", Setting::Exclude, "."];
        return Err(Error::input("no region is left", remedy).in_file(&map.name));
    }
    Ok(())
}

/// The numbers of the features that `PROPERTY=TEXT` names. A bare text is looked for in every
/// property, and the one in which it names the fewest features counts.
pub(super) fn features_named(map: &Map, selector: &str, setting: Setting) -> Result<Vec<usize>> {
    let all = map.property_names();
    let (property, text) = split_selector(selector, &all);
    let searched = property.map_or(all, |property| vec![property]);
    let found = searched.iter().map(|property| features_with(map, property, text));
    if let Some(fewest) = found.filter(|numbers| !numbers.is_empty()).min_by_key(Vec::len) {
        return Ok(fewest);
    }
    let cause = message![setting, format!(" names {selector:?}, which no region is")];
    Err(Error::unknown_name(cause, text, known_names(map, property)).in_file(&map.name))
}

/// The property before an `=`, if the map has it, and the text to look for.
fn split_selector<'a, 'b>(selector: &'a str, properties: &[&'b str]) -> (Option<&'b str>, &'a str) {
    if let Some((name, text)) = selector.split_once('=')
        && let Some(property) = properties.iter().find(|property| same_name(property, name))
    {
        return (Some(property), text);
    }
    (None, selector)
}

fn features_with(map: &Map, property: &str, text: &str) -> Vec<usize> {
    let wanted = loosened(text);
    let has_it = |feature: &&Feature| feature.keys(property).any(|key| loosened(&key) == wanted);
    map.features.iter().filter(has_it).map(|feature| feature.number).collect()
}

/// The distinct texts of a property, or else the features' names.
fn known_names(map: &Map, property: Option<&str>) -> Vec<String> {
    let names = map.features.iter().filter_map(|feature| match property {
        Some(property) => feature.text(property),
        None => Some(feature.called()),
    });
    let mut seen = FxHashSet::default();
    names.filter(|name| seen.insert(name.clone())).collect()
}
