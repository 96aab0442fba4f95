//! Chooses the columns and the properties that name the regions, and says which region each key is.
//!
//! | Step | File |
//! |---|---|
//! | List where a key may stand in the table, and which keys the map has | `sources`, `split_codes`, `map_keys` |
//! | Join by each pair that has keys in common | `candidates`, `overlaps`, `asked`, `qualifiers`, `placing` |
//! | Weigh the evidence for each | `table_facts`, `evidence` |
//! | Take the best, and say what is in doubt | `choice`, `second_pass` |

mod asked;
mod candidates;
mod choice;
mod evidence;
mod map_keys;
mod overlaps;
mod placing;
mod qualifiers;
mod second_pass;
mod sources;
mod split_codes;
mod table_facts;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Diagnostic, DiagnosticKind, Setting, some_of};
use crate::input::{Column, Map};
pub(super) use candidates::{JoinCandidate, JoinCandidates};
pub(super) use map_keys::{MapKeys, properties_named, tells_most_apart};
pub(super) use sources::KeySource;

/// The most names that a note gives for one merged region.
const MERGED_NAMES_SHOWN: usize = 4;

/// How the rows of a table meet the features of a map.
#[derive(Clone, Debug)]
pub(super) struct Join {
    /// Each row's key, under the heading of its column, or those of its columns as in `state+county`.
    pub keys: Column,
    /// The table's columns that the keys come from.
    pub columns: Vec<usize>,
    pub properties: Vec<String>,
    pub regions: Vec<JoinedRegion>,
    /// The region that each distinct key names.
    pub region_of_key: Vec<Option<usize>>,
    /// The keys that name no region since they fit several.
    pub ambiguous_keys: Vec<usize>,
    /// The other columns that name regions, and so are not values.
    pub naming_columns: Vec<usize>,
    /// The map's regions come and go, so a region may have one row and the table several dates.
    pub map_has_dates: bool,
    /// What was joined in another way, and what is in doubt.
    pub notes: Vec<Diagnostic>,
}

/// Features that share a key are one region.
#[derive(Clone, Debug)]
pub(super) struct JoinedRegion {
    pub key: String,
    pub features: Vec<usize>,
}

impl JoinedRegion {
    /// Takes each feature's key. A feature with an empty one is a region by itself.
    pub fn group(keys: impl Iterator<Item = String>) -> Vec<Self> {
        let mut regions: Vec<Self> = Vec::new();
        let mut region_of_key: FxHashMap<String, usize> = FxHashMap::default();
        for (feature, key) in keys.enumerate() {
            match region_of_key.get(&key) {
                Some(&region) if !key.is_empty() => regions[region].features.push(feature),
                _ => {
                    region_of_key.insert(key.clone(), regions.len());
                    regions.push(Self { key, features: vec![feature] });
                }
            }
        }
        regions
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.features.iter().any(|feature| other.features.binary_search(feature).is_ok())
    }
}

impl Join {
    pub fn region_of_row(&self, row: usize) -> Option<usize> {
        self.region_of_key[self.keys.code(row)]
    }

    /// The regions that some key of the table names.
    pub fn matched_regions(&self) -> FxHashSet<usize> {
        self.region_of_key.iter().flatten().copied().collect()
    }

    /// The distinct keys that name a region.
    pub fn joined_keys(&self) -> impl Iterator<Item = &str> {
        let all = self.keys.distinct.iter().zip(&self.region_of_key);
        all.filter(|(_, region)| region.is_some()).map(|(key, _)| key.as_str())
    }

    /// As `Reading::map_key` would name them.
    pub fn property(&self) -> String {
        self.properties.join("+")
    }

    /// Follows a map that has lost features. `numbers` are those of the features that it had.
    pub fn keep_remaining_features(&mut self, numbers: &[usize], map: &Map) {
        let index_of_number: FxHashMap<usize, usize> = map
            .features
            .iter()
            .enumerate()
            .map(|(index, feature)| (feature.number, index))
            .collect();
        let mut renumbered = Vec::with_capacity(self.regions.len());
        for mut region in std::mem::take(&mut self.regions) {
            let remaining =
                region.features.iter().filter_map(|&old| index_of_number.get(&numbers[old]));
            region.features = remaining.copied().collect();
            if region.features.is_empty() {
                renumbered.push(None);
            } else {
                renumbered.push(Some(self.regions.len()));
                self.regions.push(region);
            }
        }
        for region in &mut self.region_of_key {
            *region = region.and_then(|old| renumbered[old]);
        }
        // Only now is it known which features are drawn together.
        if map.dating.is_none()
            && let Some(note) =
                self.note_on_merged_features(map).or_else(|| self.note_on_namesakes(map))
        {
            self.notes.insert(0, note.in_file(&map.name));
        }
    }

    fn merged_regions(&self) -> impl Iterator<Item = &JoinedRegion> + Clone {
        self.regions.iter().filter(|region| region.features.len() > 1)
    }

    /// A note, if some regions are made of features with different names.
    fn note_on_merged_features(&self, map: &Map) -> Option<Diagnostic> {
        let mut merged = Vec::new();
        for region in self.merged_regions() {
            let names: BTreeSet<String> =
                region.features.iter().filter_map(|&index| map.features[index].name()).collect();
            if names.len() > 1 {
                merged.push(
                    names.into_iter().take(MERGED_NAMES_SHOWN).collect::<Vec<_>>().join(" + "),
                );
            }
        }
        if merged.is_empty() {
            return None;
        }
        let message =
            format!("features with one {:?} are one region: {}", self.property(), some_of(merged));
        Some(Diagnostic::new(DiagnosticKind::Presumed, message))
    }

    /// A note, if the features of one region lie in different groups, as counties of one name do in different states.
    fn note_on_namesakes(&self, map: &Map) -> Option<Diagnostic> {
        for property in map.property_names() {
            let text = |index: usize| map.features[index].text(property);
            let differs = |region: &&JoinedRegion| {
                region.features.iter().any(|&index| text(index) != text(region.features[0]))
            };
            let namesakes: Vec<&str> =
                self.merged_regions().filter(differs).map(|region| region.key.as_str()).collect();
            if !namesakes.is_empty() && !tells_most_apart(map, property) {
                let message = message![
                    format!(
                        "features called {} are one region each, although their {property:?} differs. ",
                        some_of(namesakes)
                    ),
                    "If they are namesakes, add a column for it and join by both, with ",
                    Setting::MapKey.set_to(format!("{}+{property}", self.property())),
                ];
                return Some(Diagnostic::new(DiagnosticKind::Presumed, message));
            }
        }
        None
    }
}
