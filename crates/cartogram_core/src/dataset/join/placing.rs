//! Joins a table by one or more pairs of a source of keys and a property.

use rustc_hash::FxHashSet;

use super::map_keys::PropertyIndex;
use super::{Join, JoinedRegion, KeySource};
use crate::input::{Column, Feature, Map};

/// A source of keys, and the property that it is compared with.
#[derive(Clone, Copy)]
pub(super) struct KeyPair<'a> {
    pub source: &'a KeySource<'a>,
    pub index: &'a PropertyIndex<'a>,
}

/// What a key names.
#[derive(Clone, Copy, PartialEq)]
enum Placing {
    Region(usize),
    /// Only without the words for its kind, so a key that is spelled better comes first.
    RegionByBareName(usize),
    Several,
    Nothing,
}

impl Join {
    /// A row belongs to the features that fit it in every pair.
    pub(super) fn by_pairs(map: &Map, pairs: &[KeyPair]) -> Self {
        let (keys, first_rows) = keys_of(pairs);
        let regions = regions_by_key(map, pairs);
        let mut region_of_feature = vec![0; map.features.len()];
        for (index, region) in regions.iter().enumerate() {
            for &feature in &region.features {
                region_of_feature[feature] = index;
            }
        }
        let placings: Vec<Placing> =
            first_rows.into_iter().map(|row| place(pairs, row, &region_of_feature)).collect();
        let mut columns: Vec<usize> =
            pairs.iter().flat_map(|pair| &pair.source.columns).copied().collect();
        columns.dedup();
        let mut join = Self {
            keys,
            columns,
            properties: pairs.iter().map(|pair| pair.index.name.to_owned()).collect(),
            regions,
            region_of_key: undisputed(&placings),
            ambiguous_keys: (0..placings.len())
                .filter(|&key| placings[key] == Placing::Several)
                .collect(),
            naming_columns: Vec::new(),
            map_has_dates: map.dating.is_some(),
            notes: Vec::new(),
        };
        // On a map with dates, such features are the versions of one region.
        if !join.map_has_dates {
            join.split_unmatched_regions();
        }
        join
    }

    /// A key that no row has, such as a placeholder, does not make its features one region.
    fn split_unmatched_regions(&mut self) {
        let matched = self.matched_regions();
        for region in (0..self.regions.len()).filter(|region| !matched.contains(region)) {
            let key = self.regions[region].key.clone();
            for feature in self.regions[region].features.split_off(1) {
                self.regions.push(JoinedRegion { key: key.clone(), features: vec![feature] });
            }
        }
    }
}

/// Each row's key, and the first row of each distinct one.
fn keys_of(pairs: &[KeyPair]) -> (Column, Vec<usize>) {
    let parts: Vec<&Column> = pairs.iter().map(|pair| &*pair.source.texts).collect();
    let mut names: Vec<&str> = parts.iter().map(|part| part.name.as_str()).collect();
    names.dedup();
    let text = |row: usize| parts.iter().map(|part| part.cell(row)).collect::<Vec<_>>().join(", ");
    let keys = if let [only] = parts[..] {
        only.clone()
    } else {
        Column::merged(&names.join("+"), &parts, text)
    };
    let mut first_rows = Vec::with_capacity(keys.distinct.len());
    for (row, &code) in keys.codes.iter().enumerate() {
        if code as usize == first_rows.len() {
            first_rows.push(row);
        }
    }
    (keys, first_rows)
}

/// A bundled map has no parts, so its namesakes stay apart.
fn regions_by_key(map: &Map, pairs: &[KeyPair]) -> Vec<JoinedRegion> {
    let key_of = |feature: &Feature| {
        let parts: Vec<String> =
            pairs.iter().filter_map(|pair| feature.keys(pair.index.name).next()).collect();
        parts.join(", ")
    };
    let keys = map.features.iter().map(key_of);
    if map.is_bundled() && pairs.iter().any(|pair| pair.index.name == "name") {
        return keys
            .zip(0..)
            .map(|(key, feature)| JoinedRegion { key, features: vec![feature] })
            .collect();
    }
    JoinedRegion::group(keys)
}

fn place(pairs: &[KeyPair], row: usize, region_of_feature: &[usize]) -> Placing {
    let Some((features, is_by_bare_name)) = features_of(pairs, row) else {
        return Placing::Nothing;
    };
    match one_region(&features, region_of_feature) {
        None if features.is_empty() => Placing::Nothing,
        None => Placing::Several,
        Some(region) if is_by_bare_name => Placing::RegionByBareName(region),
        Some(region) => Placing::Region(region),
    }
}

/// The features that fit a row in every pair, and whether that took a bare name.
fn features_of(pairs: &[KeyPair], row: usize) -> Option<(Vec<usize>, bool)> {
    let cells: Vec<&str> = pairs.iter().map(|pair| pair.source.texts.cell(row)).collect();
    if let Some(features) = pairs[0].index.find_alias(&cells.join(", ")) {
        return Some((features.to_vec(), false));
    }
    let first = pairs[0].index.find(cells[0])?;
    let mut features = first.features.to_vec();
    // A blank beside the first part says nothing against any feature.
    for (pair, cell) in pairs.iter().zip(cells).skip(1).filter(|(_, cell)| !cell.is_empty()) {
        let fitting = pair.index.find(cell)?.features;
        features.retain(|feature| fitting.binary_search(feature).is_ok());
    }
    Some((features, first.is_by_bare_name))
}

/// The region of some features, if all have the same.
fn one_region(features: &[usize], region_of_feature: &[usize]) -> Option<usize> {
    let first = region_of_feature[*features.first()?];
    features.iter().all(|&feature| region_of_feature[feature] == first).then_some(first)
}

/// A bare name gets a region only if no other key does. Beside `Moscow`, `Moscow Oblast` is another place.
fn undisputed(placings: &[Placing]) -> Vec<Option<usize>> {
    let mut claimed = FxHashSet::default();
    let mut disputed = FxHashSet::default();
    for placing in placings {
        if let Placing::Region(region) | Placing::RegionByBareName(region) = *placing
            && !claimed.insert(region)
        {
            disputed.insert(region);
        }
    }
    let region_of = |placing: &Placing| match *placing {
        Placing::Region(region) => Some(region),
        Placing::RegionByBareName(region) if !disputed.contains(&region) => Some(region),
        _ => None,
    };
    placings.iter().map(region_of).collect()
}
