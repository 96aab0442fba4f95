//! Counts the keys that each column of a table has in common with each property of a map.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Error, Result, Setting, some_of};
use crate::input::{CellValue, Map, Reading, Table, loosened};

/// Two columns are compared on about this many rows, spread over the table.
const ROWS_COMPARED: usize = 500;

/// Every key of a map, loosened, with the properties that have it.
pub(in crate::dataset) struct MapKeys<'a> {
    map: &'a Map,
    properties: Vec<&'a str>,
    holders: FxHashMap<String, Vec<usize>>,
}

/// A column and a property that have keys in common.
#[derive(Clone)]
pub(super) struct KeyMatch {
    pub column: usize,
    pub property: String,
    /// How many of the column's distinct cells are keys, and how many it has.
    pub matches: usize,
    cells: usize,
    has_same_name: bool,
    has_words: bool,
    /// Its numbers fit the codes by chance, since a column of names says otherwise.
    is_refuted: bool,
}

/// All of a table's matches with one map, in the order of the columns and then of the properties.
pub(in crate::dataset) struct KeyMatches(pub(super) Vec<KeyMatch>);

/// How well a table suits a map.
pub(in crate::dataset) struct Fit {
    /// How many keys the best join would match.
    pub matches: usize,
    /// How many its column has.
    pub keys: usize,
    /// Whether a column of words fits. Numbers may do so by chance.
    pub has_names: bool,
}

impl<'a> MapKeys<'a> {
    pub fn new(map: &'a Map) -> Self {
        let properties = map.property_names();
        let mut holders: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (index, property) in properties.iter().enumerate() {
            for key in map.features.iter().flat_map(|feature| feature.keys(property)) {
                let list = holders.entry(loosened(&key).into_owned()).or_default();
                if list.last() != Some(&index) {
                    list.push(index);
                }
            }
        }
        Self { map, properties, holders }
    }

    pub fn matches(&self, table: &Table) -> KeyMatches {
        let mut found = Vec::new();
        for (index, column) in table.columns.iter().enumerate() {
            let counts = self.count_by_property(&column.distinct);
            let has_words =
                column.distinct.iter().any(|cell| CellValue::parse(cell) == CellValue::Text);
            for (property, matches) in
                self.properties.iter().zip(counts).filter(|(_, count)| *count > 0)
            {
                found.push(KeyMatch {
                    column: index,
                    property: (*property).to_owned(),
                    matches,
                    cells: column.distinct.len(),
                    has_same_name: property.eq_ignore_ascii_case(&column.name),
                    has_words,
                    is_refuted: false,
                });
            }
        }
        refute_chance_matches(&mut found, self.map, table);
        KeyMatches(found)
    }

    /// How many of each property's keys are among some cells. Two spellings of one key count once.
    fn count_by_property(&self, cells: &[String]) -> Vec<usize> {
        let hits: FxHashMap<&String, &Vec<usize>> =
            cells.iter().filter_map(|cell| self.holders.get_key_value(&*loosened(cell))).collect();
        let mut counts = vec![0; self.properties.len()];
        for &property in hits.into_values().flatten() {
            counts[property] += 1;
        }
        counts
    }
}

impl KeyMatches {
    pub fn fit(&self, map: &Map, table: &Table, reading: &Reading) -> Fit {
        let key_column = reading.key.as_ref().and_then(|heading| table.find_column(heading));
        let properties = allowed_properties(map, reading).unwrap_or_default();
        let allowed = self.0.iter().filter(|one| properties.contains(&one.property.as_str()));
        let best = allowed
            .clone()
            .filter(|one| {
                one.is_deliberate() && key_column.is_none_or(|column| column == one.column)
            })
            .max_by_key(|one| one.matches);
        Fit {
            matches: best.map_or(0, |best| best.matches),
            keys: best.map_or(1, |best| best.cells),
            has_names: key_column.is_none() && allowed.clone().any(KeyMatch::is_of_names),
        }
    }
}

impl KeyMatch {
    /// Whether the column seems meant as keys. A column of counts can hit many codes by chance.
    pub fn is_deliberate(&self) -> bool {
        !self.is_refuted && (self.has_words || self.is_mostly_keys())
    }

    fn is_mostly_keys(&self) -> bool {
        2 * self.matches > self.cells
    }

    fn is_of_names(&self) -> bool {
        self.has_words && self.matches > 1 && self.is_mostly_keys()
    }

    /// Matches that may be chance count half.
    fn weight(&self) -> usize {
        if self.is_deliberate() { self.matches } else { self.matches / 2 }
    }

    /// The greatest is the best.
    pub fn rank(&self) -> (bool, usize, bool) {
        (!self.is_refuted, self.weight(), self.has_same_name)
    }
}

/// The property that `Reading::map_key` names, or else all.
pub(super) fn allowed_properties<'a>(map: &'a Map, reading: &Reading) -> Result<Vec<&'a str>> {
    let names = map.property_names();
    let Some(wanted) = &reading.map_key else { return Ok(names) };
    let exact = names.iter().find(|name| *name == wanted);
    if let Some(name) =
        exact.or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(wanted)))
    {
        return Ok(vec![name]);
    }
    let remedy = message!["Give ", Setting::MapKey, format!(" one of {}.", some_of(&names))];
    let error = Error::input(format!("no feature has the property {wanted:?}"), remedy);
    Err(error.in_file(&map.name).offering(names))
}

/// Checks each serious match of numbers against the best match of names.
fn refute_chance_matches(all: &mut [KeyMatch], map: &Map, table: &Table) {
    let Some(names) =
        all.iter().filter(|one| one.is_of_names()).max_by_key(|one| one.matches).cloned()
    else {
        return;
    };
    for numbers in all.iter_mut().filter(|one| !one.has_words && !one.has_same_name) {
        if 2 * numbers.weight() > names.matches {
            numbers.is_refuted = disagree(numbers, &names, map, table);
        }
    }
}

/// Whether most rows that both can place have the code of one feature and the name of another.
fn disagree(codes: &KeyMatch, names: &KeyMatch, map: &Map, table: &Table) -> bool {
    let loose = |key: &str| loosened(key).into_owned();
    let mut known_codes = FxHashSet::default();
    let mut known_names = FxHashSet::default();
    let mut true_pairs = FxHashSet::default();
    for feature in &map.features {
        let own_names: Vec<String> =
            feature.keys(&names.property).map(|name| loose(&name)).collect();
        for code in feature.keys(&codes.property).map(|code| loose(&code)) {
            true_pairs.extend(own_names.iter().map(|name| (code.clone(), name.clone())));
            known_codes.insert(code);
        }
        known_names.extend(own_names);
    }

    let mut placed = 0;
    let mut agreed = 0;
    for row in (0..table.row_count()).step_by(table.row_count().div_ceil(ROWS_COMPARED).max(1)) {
        let code = loose(table.columns[codes.column].cell(row));
        let name = loose(table.columns[names.column].cell(row));
        if known_codes.contains(&code) && known_names.contains(&name) {
            placed += 1;
            agreed += usize::from(true_pairs.contains(&(code, name)));
        }
    }
    2 * agreed < placed
}
