//! Finds a map's features by their keys, however those are spelled.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Error, Result, Setting, some_of};
use crate::dataset::selectors::features_named;
use crate::input::{Map, Reading, bare_name, loosened};

/// A column with more distinct cells than a map can have features is screened by the first so many.
const CELLS_SCREENED: usize = 250_000;

/// Every key of a map with the properties that have it, for telling quickly which could fit a column.
pub(in crate::dataset) struct MapKeys<'a> {
    pub map: &'a Map,
    pub properties: Vec<&'a str>,
    /// By each key, loosened, and by its bare name.
    holders: FxHashMap<String, Vec<usize>>,
    /// The features that each of the user's aliases names, by the loosened alias.
    aliases: FxHashMap<String, Vec<usize>>,
}

impl<'a> MapKeys<'a> {
    pub fn new(map: &'a Map, reading: &Reading) -> Result<Self> {
        let mut keys = Self {
            map,
            properties: map
                .property_names()
                .into_iter()
                .filter(|name| !map.is_dated_by(name))
                .collect(),
            holders: Default::default(),
            aliases: Default::default(),
        };
        for (alias, region) in &reading.aliases {
            let numbers = features_named(map, region, Setting::Aliases)?;
            let features = (0..map.features.len())
                .filter(|&index| numbers.contains(&map.features[index].number));
            keys.aliases.insert(loosened(alias).into_owned(), features.collect());
        }
        for (index, property) in keys.properties.iter().enumerate() {
            let own = map.features.iter().flat_map(|feature| feature.keys(property));
            for key in own.chain(keys.aliases.keys().cloned()) {
                for spelling in
                    [Some(loosened(&key).into_owned()), bare_name(&key)].into_iter().flatten()
                {
                    add_once(keys.holders.entry(spelling).or_default(), index);
                }
            }
        }
        Ok(keys)
    }

    /// How many of each property's keys are among some cells. Two spellings of one key count once.
    pub fn count_by_property(&self, cells: &[String]) -> Vec<usize> {
        let find = |cell: &String| {
            let loose = self.holders.get_key_value(&*loosened(cell));
            loose.or_else(|| self.holders.get_key_value(&bare_name(cell)?))
        };
        let hits: FxHashMap<&String, &Vec<usize>> =
            cells.iter().take(CELLS_SCREENED).filter_map(find).collect();
        let mut counts = vec![0; self.properties.len()];
        for &property in hits.into_values().flatten() {
            counts[property] += 1;
        }
        counts
    }

    pub fn index(&self, property: &'a str) -> PropertyIndex<'_> {
        let mut index = PropertyIndex {
            name: property,
            tells_most_apart: tells_most_apart(self.map, property),
            aliases: &self.aliases,
            exact: Default::default(),
            loose: Default::default(),
            bare: Default::default(),
        };
        for (feature, own) in self.map.features.iter().enumerate() {
            for key in own.keys(property) {
                if let Some(bare) = bare_name(&key) {
                    add_once(index.bare.entry(bare).or_default(), feature);
                }
                add_once(index.loose.entry(loosened(&key).into_owned()).or_default(), feature);
                add_once(index.exact.entry(key).or_default(), feature);
            }
        }
        index
    }
}

/// The lists are filled in rising order.
fn add_once(list: &mut Vec<usize>, item: usize) {
    if list.last() != Some(&item) {
        list.push(item);
    }
}

/// One property, or several as in `name+state`.
pub(in crate::dataset) fn properties_named<'a>(map: &'a Map, wanted: &str) -> Result<Vec<&'a str>> {
    let names = map.property_names();
    let find = |wanted: &str| {
        let exact = names.iter().find(|name| **name == wanted);
        exact
            .or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(wanted.trim())))
            .copied()
    };
    let found =
        find(wanted).map(|name| vec![name]).or_else(|| wanted.split('+').map(find).collect());
    found.ok_or_else(|| {
        let remedy = message!["Give ", Setting::MapKey, format!(" one of {}.", some_of(&names))];
        let error = Error::input(format!("no feature has the property {wanted:?}"), remedy);
        error.in_file(&map.name).offering(&names)
    })
}

/// Whether a property has more different texts than half the features, as a name or a code has.
pub(in crate::dataset) fn tells_most_apart(map: &Map, property: &str) -> bool {
    2 * distinct_texts(map, property) > map.latest_features().count()
}

/// How many different texts a property has at one time.
pub(super) fn distinct_texts(map: &Map, property: &str) -> usize {
    map.latest_features()
        .filter_map(|feature| feature.text(property))
        .collect::<FxHashSet<_>>()
        .len()
}

/// The indices of the features by the keys that one property gives them.
pub(in crate::dataset) struct PropertyIndex<'a> {
    pub name: &'a str,
    /// Whether it names the features, so that two with one key are namesakes or parts. A property that
    /// many share, such as a county's state, puts them in groups instead.
    pub tells_most_apart: bool,
    aliases: &'a FxHashMap<String, Vec<usize>>,
    exact: FxHashMap<String, Vec<usize>>,
    loose: FxHashMap<String, Vec<usize>>,
    bare: FxHashMap<String, Vec<usize>>,
}

/// The features that a cell names, in rising order.
#[derive(Clone, Copy)]
pub(super) struct KeyHit<'a> {
    pub features: &'a [usize],
    /// They are found only without the words for their kind.
    pub is_by_bare_name: bool,
}

impl PropertyIndex<'_> {
    /// By an alias, or else by the most exact spelling that any feature has.
    pub(super) fn find(&self, cell: &str) -> Option<KeyHit<'_>> {
        let loose = loosened(cell);
        match self
            .aliases
            .get(&*loose)
            .or_else(|| self.exact.get(cell))
            .or_else(|| self.loose.get(&*loose))
        {
            Some(features) => Some(KeyHit { features, is_by_bare_name: false }),
            None => {
                Some(KeyHit { features: self.bare.get(&bare_name(cell)?)?, is_by_bare_name: true })
            }
        }
    }

    pub(super) fn find_alias(&self, key: &str) -> Option<&[usize]> {
        self.aliases.get(&*loosened(key)).map(Vec::as_slice)
    }

    pub(super) fn has_shared_keys(&self) -> bool {
        self.loose.values().chain(self.bare.values()).any(|features| features.len() > 1)
    }
}
