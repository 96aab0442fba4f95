//! Finds which column of the table names which property of the map.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::keys::{Index, loosened};
use super::{Cell, rescue};
use crate::error::{Error, Result, some_of};
use crate::model::{Column, Map, Reading, Table};

/// How the rows of a table meet the features of a map.
#[derive(Debug)]
pub(crate) struct Join {
    pub column: usize,
    pub property: String,
    /// Each region's key and features. Features that share a key are one region.
    pub regions: Vec<(String, Vec<usize>)>,
    /// The region that each distinct cell of the key column names.
    pub region_of_cell: Vec<Option<usize>>,
    /// Other columns that name regions too, and so are not values.
    pub other_keys: Vec<usize>,
    /// What was joined in another way, and where two ways disagree.
    pub notes: Vec<String>,
}

/// A column and a property that have keys in common.
#[derive(Clone)]
pub(super) struct Candidate<'a> {
    pub column: usize,
    pub property: &'a str,
    pub matches: usize,
    /// Most of the column's cells are keys. A column of counts can hit many codes by chance.
    deliberate: bool,
    same_name: bool,
    has_words: bool,
    /// Its numbers fit the codes by chance, since a column of names says otherwise.
    is_refuted: bool,
}

/// How well a table suits a map.
pub(crate) struct Fit {
    /// How many keys the best join would match, and how many its column has.
    pub matches: usize,
    pub keys: usize,
    /// Whether a column of words fits, which numbers may do by chance.
    pub has_names: bool,
}

impl Candidate<'_> {
    fn is_of_names(&self, table: &Table) -> bool {
        self.has_words
            && self.matches > 1
            && 2 * self.matches > table.columns[self.column].distinct.len()
    }

    fn rank(&self) -> (bool, usize, bool) {
        (
            !self.is_refuted,
            if self.deliberate { self.matches } else { self.matches / 2 },
            self.same_name,
        )
    }

    /// Whether most rows that both can place have a key for one feature and a name for another.
    fn disagrees(&self, witness: &Self, map: &Map, table: &Table) -> bool {
        let loose = |text: &str| loosened(text).into_owned();
        let (mut pairs, mut known) =
            (FxHashSet::default(), [FxHashSet::default(), FxHashSet::default()]);
        for feature in map.features.iter() {
            let [keys, names] = [self, witness]
                .map(|one| feature.keys(one.property).map(|key| loose(&key)).collect::<Vec<_>>());
            pairs.extend(
                keys.iter().flat_map(|key| names.iter().map(|name| [key.clone(), name.clone()])),
            );
            known[0].extend(keys);
            known[1].extend(names);
        }
        let rows = (0..table.lines.len()).step_by(table.lines.len().div_ceil(500).max(1));
        let cells =
            rows.map(|row| [self, witness].map(|one| loose(table.columns[one.column].cell(row))));
        let placed: Vec<_> =
            cells.filter(|[key, name]| known[0].contains(key) && known[1].contains(name)).collect();
        2 * placed.iter().filter(|pair| pairs.contains(*pair)).count() < placed.len()
    }
}

impl Join {
    pub fn find(map: &Map, table: &Table, reading: &Reading) -> Result<Self> {
        let columns = match &reading.key {
            Some(heading) => vec![table.column(heading, "--key")?],
            None => (0..table.columns.len()).collect(),
        };
        let (properties, all) =
            (properties(map, reading)?, candidates(map, table, &map.property_names()));
        let allowed = || {
            all.iter().filter(|candidate| {
                columns.contains(&candidate.column) && properties.contains(&candidate.property)
            })
        };
        let Some(best) = allowed().rev().max_by_key(|candidate| candidate.rank()) else {
            return Err(no_match(map, table, columns[0], &properties));
        };
        let mut join = Self::on(map, table, best.column, best.property);
        for rival in allowed().filter(|rival| rival.rank() == best.rank()).skip(1).take(50) {
            if rival.column == best.column
                && join.contradicts(&Self::on(map, table, rival.column, rival.property))
            {
                let heading = &table.columns[best.column].name;
                let cause = format!(
                    "column {heading:?} fits the map's properties {:?} and {:?} equally well, \
                     but they name different regions",
                    best.property, rival.property
                );
                return Err(Error::input(cause, "Choose one with --map-key.").in_file(&table.name));
            }
        }
        let is_key = |c: &&Candidate| c.deliberate && 2 * c.matches > best.matches;
        join.other_keys = all.iter().filter(is_key).map(|candidate| candidate.column).collect();
        let names = |features: &[usize]| {
            features
                .iter()
                .map(|&index| map.features[index].called())
                .filter(|name| !name.starts_with("feature "))
                .collect::<BTreeSet<_>>()
        };
        let merged = join
            .regions
            .iter()
            .filter(|(_, features)| features.len() > 1)
            .map(|(_, features)| names(features))
            .filter(|names| names.len() > 1);
        let merged: Vec<String> =
            merged.map(|names| names.into_iter().take(4).collect::<Vec<_>>().join(" + ")).collect();
        join.notes.extend((!merged.is_empty()).then(|| {
            format!(
                "{}: features with one {:?} are one region: {}",
                map.name,
                best.property,
                some_of(merged)
            )
        }));
        rescue::rescue(&mut join, map, table, &all);
        Ok(join)
    }

    pub fn fit(map: &Map, table: &Table, reading: &Reading) -> Fit {
        let named = reading.key.as_ref().and_then(|heading| table.column(heading, "").ok());
        let all = candidates(map, table, &properties(map, reading).unwrap_or_default());
        let best = all
            .iter()
            .filter(|candidate| {
                candidate.deliberate && named.is_none_or(|column| column == candidate.column)
            })
            .max_by_key(|candidate| candidate.matches);
        let (matches, keys) =
            best.map_or((0, 1), |best| (best.matches, table.columns[best.column].distinct.len()));
        Fit {
            matches,
            keys,
            has_names: named.is_none() && all.iter().any(|one| one.is_of_names(table)),
        }
    }

    /// Row `i` of a table made from the map's own properties belongs to feature `i`.
    pub fn by_position(table: &Table) -> Self {
        let rows = 0..table.lines.len();
        Self {
            column: 0,
            property: table.columns[0].name.clone(),
            regions: rows.clone().map(|i| (table.columns[0].cell(i).to_owned(), vec![i])).collect(),
            region_of_cell: rows.map(Some).collect(),
            other_keys: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn on(map: &Map, table: &Table, column: usize, property: &str) -> Self {
        let mut regions: Vec<(String, Vec<usize>)> = Vec::new();
        let mut exact = FxHashMap::default();
        for (index, feature) in map.features.iter().enumerate() {
            let key = feature.keys(property).next().unwrap_or_default();
            let region = match key.is_empty() {
                true => regions.len(),
                false => *exact.entry(key.clone()).or_insert(regions.len()),
            };
            if region == regions.len() {
                regions.push((key, Vec::new()));
            }
            regions[region].1.push(index);
        }
        let names = regions.iter().zip(0..).flat_map(|((_, features), region)| {
            map.features[features[0]].keys(property).map(move |key| (key, region))
        });
        let index = Index::new(names);
        let region_of_cell =
            table.columns[column].distinct.iter().map(|cell| index.find(cell)).collect();
        let mut join = Self {
            column,
            property: property.to_owned(),
            regions,
            region_of_cell,
            other_keys: vec![],
            notes: vec![],
        };
        join.part_the_unmatched();
        join
    }

    /// A key that no row has, such as a placeholder, does not make its features one region.
    fn part_the_unmatched(&mut self) {
        let matched: FxHashSet<usize> = self.region_of_cell.iter().flatten().copied().collect();
        for region in (0..self.regions.len()).filter(|region| !matched.contains(region)) {
            let key = self.regions[region].0.clone();
            let others = self.regions[region].1.split_off(1);
            self.regions.extend(others.into_iter().map(|feature| (key.clone(), vec![feature])));
        }
    }

    /// Whether two joins of one column send a cell to different features.
    fn contradicts(&self, other: &Self) -> bool {
        let both = self.region_of_cell.iter().zip(&other.region_of_cell);
        both.filter_map(|(a, b)| a.zip(*b))
            .any(|(a, b)| self.regions[a].1[0] != other.regions[b].1[0])
    }
}

fn properties<'a>(map: &'a Map, reading: &Reading) -> Result<Vec<&'a str>> {
    let names = map.property_names();
    let Some(wanted) = &reading.map_key else { return Ok(names) };
    let exact = names.iter().find(|name| *name == wanted);
    match exact.or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(wanted))) {
        Some(name) => Ok(vec![name]),
        None => Err(Error::input(
            format!("no feature has the property {wanted:?}"),
            format!("Give --map-key one of {}.", some_of(names)),
        )
        .in_file(&map.name)),
    }
}

/// Every pair with a key in common, in the order of the columns and then of the properties.
fn candidates<'a>(map: &Map, table: &Table, properties: &[&'a str]) -> Vec<Candidate<'a>> {
    let mut holders: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, property) in properties.iter().enumerate() {
        for key in map.features.iter().flat_map(|feature| feature.keys(property)) {
            let list = holders.entry(loosened(&key).into_owned()).or_default();
            if list.last() != Some(&index) {
                list.push(index);
            }
        }
    }
    let mut found = Vec::new();
    for (column, Column { name, distinct, .. }) in table.columns.iter().enumerate() {
        let mut matches = vec![0; properties.len()];
        let hits = distinct.iter().filter_map(|cell| holders.get_key_value(&*loosened(cell)));
        for list in hits.collect::<FxHashMap<_, _>>().into_values() {
            list.iter().for_each(|&property| matches[property] += 1);
        }
        let words = distinct.iter().any(|cell| Cell::parse(cell) == Cell::Text);
        for (&property, matches) in properties.iter().zip(matches).filter(|(_, n)| *n > 0) {
            let deliberate = words || 2 * matches > distinct.len();
            let same_name = property.eq_ignore_ascii_case(name);
            found.push(Candidate {
                column,
                property,
                matches,
                deliberate,
                same_name,
                has_words: words,
                is_refuted: false,
            });
        }
    }
    if let Some(witness) =
        found.iter().filter(|one| one.is_of_names(table)).max_by_key(|one| one.matches).cloned()
    {
        for rival in found
            .iter_mut()
            .filter(|one| !one.has_words && !one.same_name && 2 * one.rank().1 > witness.matches)
        {
            rival.is_refuted = rival.disagrees(&witness, map, table);
            rival.deliberate &= !rival.is_refuted;
        }
    }
    found
}

fn no_match(map: &Map, table: &Table, column: usize, properties: &[&str]) -> Error {
    let column = &table.columns[column];
    let sample = |name: &&str| Some(format!("{name}={}", map.features[0].text(name)?));
    let cause = format!(
        "no keys match {}: column {:?} holds {}, and the map's first feature has {}",
        map.name,
        column.name,
        some_of(&column.distinct),
        match some_of(properties.iter().filter_map(sample)) {
            none if none.is_empty() => "no properties".to_owned(),
            some => some,
        },
    );
    let remedy = "Use a table and a map that name their regions alike, \
                  and choose the pair with --key and --map-key.";
    Error::input(cause, remedy).in_file(&table.name)
}
