//! A map alone: its properties are the table. It may repeat a shape for each date, or a value for each part.

use rustc_hash::{FxHashMap, FxHashSet};

use super::borders::date_features;
use super::density::{DensityFiles, table_of_sums};
use super::hints::{ColumnHints, Hint};
use super::join::{Join, JoinedRegion, properties_named};
use super::layout;
use super::reshape::with_dates_in_one_column;
use crate::base::geometry::{PointKey, point_key};
use crate::base::{Diagnostic, DiagnosticKind, Result, Setting, limits, some_of};
use crate::input::{
    CellValue, Column, DatedHeading, Feature, Lifetime, Map, Reading, RowSource, Table,
    TableBuilder,
};

/// The heading of the first column, which joins each row to its feature.
pub(super) const FEATURE_NUMBER: &str = "feature number";

/// The properties of all of a map's features.
pub(super) struct OwnValues {
    table: Table,
}

impl OwnValues {
    /// Where a shape is repeated for each date, the map keeps only its last feature.
    pub fn take_from(map: &mut Map, reading: &Reading) -> Result<Self> {
        let own_numbers: Vec<usize> = map.features.iter().map(|feature| feature.number).collect();
        let table = properties_as_table(map, &own_numbers)?;
        let is_time = |column: &Column| {
            ColumnHints::of(column).heading == Hint::Time && column.distinct.len() > 1
        };
        if reading.time_column.is_none() && !table.columns.iter().any(is_time) {
            return Ok(Self { table });
        }
        let mut last_of_shape: FxHashMap<Vec<PointKey>, usize> = FxHashMap::default();
        for feature in &map.features {
            last_of_shape.insert(shape_key(feature), feature.number);
        }
        let numbers: Vec<usize> =
            map.features.iter().map(|feature| last_of_shape[&shape_key(feature)]).collect();
        // A few shapes that are there twice are a fault of the map, and are repaired as overlaps.
        if 4 * last_of_shape.len() > 3 * numbers.len() {
            return Ok(Self { table });
        }
        let table = properties_as_table(map, &numbers)?;
        let mut is_kept = own_numbers.iter().zip(&numbers).map(|(own, kept)| own == kept);
        map.features.retain(|_| is_kept.next() == Some(true));
        Ok(Self { table: with_dates_in_one_column(&table, reading)? })
    }

    /// What the files of density have on each feature of a map that is laid out.
    pub fn from_density(files: &mut DensityFiles, map: &Map) -> Result<Self> {
        Ok(Self { table: table_of_sums(files, map, FEATURE_NUMBER)? })
    }

    /// Joins the rows to the features that the map still has, once it is laid out.
    pub fn joined_to(self, map: &Map, reading: &Reading) -> Result<(Table, Join)> {
        let of_all = by_number(&self.table, map);
        let kept: Vec<usize> = (0..self.table.row_count())
            .filter(|&row| of_all.region_of_row(row).is_some())
            .collect();
        let table = self.table.with_rows(&kept);
        let join = by_number(&table, map);
        Ok(with_parts_merged(&table, &join, map, reading)?.unwrap_or((table, join)))
    }
}

/// The table of a map whose borders change: a row for each feature on each date on which one starts,
/// unless its properties have dates of their own. Any other map loses its dating, and gets no table.
pub(super) fn table_of_a_dated_map(map: &mut Map, reading: &Reading) -> Result<Option<Table>> {
    let Some(dating) = map.dating.clone() else { return Ok(None) };
    if !dating.is_certain || (dating.properties.len() == 1 && repeats_one_map(map)) {
        date_features(map, &Reading { valid_from: Some(String::new()), ..reading.clone() })?;
        return Ok(None);
    }
    let mut names = map.property_names();
    names.retain(|name| !map.is_dated_by(name));
    let has_dates = |name: &&str| DatedHeading::parse(name).is_some();
    let asks_for_others = reading.time_column.as_ref().is_some_and(|name| !map.is_dated_by(name));
    let starts = if asks_for_others || names.iter().any(has_dates) {
        vec![None]
    } else {
        names.insert(0, &dating.properties[0]);
        starts_of(map, &dating.properties[0])
    };
    limits::CELLS.check(names.len() * starts.len() * map.latest_features().count(), &map.name)?;
    let mut builder = TableBuilder::new(&map.name, &names);
    for start in starts {
        for feature in features_with_rows(map, start.as_ref().map(|(moment, _)| *moment)) {
            let date = start.iter().map(|(_, text)| text.clone());
            let others =
                names[start.iter().len()..].iter().map(|name| property_as_cell(feature, name));
            builder.push(feature.number as u32, date.chain(others));
        }
    }
    let mut table = builder.finish();
    table.row_source = RowSource::Features;
    Ok(Some(table))
}

/// Whether every date has the same shapes.
fn repeats_one_map(map: &Map) -> bool {
    let latest: FxHashSet<Vec<PointKey>> = map.latest_features().map(shape_key).collect();
    map.features.iter().all(|feature| latest.contains(&shape_key(feature)))
}

/// Each moment at which a feature starts, and how its `property` spells that.
fn starts_of(map: &Map, property: &str) -> Vec<Option<(f64, String)>> {
    let start = |feature: &Feature| Some((feature.lifetime.first, feature.text(property)?));
    let mut starts: Vec<(f64, String)> = map.features.iter().filter_map(start).collect();
    starts.retain(|(moment, _)| moment.is_finite());
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts.dedup_by_key(|(moment, _)| *moment);
    starts.into_iter().map(Some).collect()
}

/// Those that exist at a moment, if there is one, and have no next version yet.
fn features_with_rows(map: &Map, moment: Option<f64>) -> Vec<&Feature> {
    let Some(moment) = moment else { return map.features.iter().collect() };
    let mut existing: Vec<&Feature> =
        map.features.iter().filter(|one| one.lifetime.contains(moment)).collect();
    existing.sort_by(|a, b| a.lifetime.first.total_cmp(&b.lifetime.first));
    let newest: FxHashMap<String, Lifetime> =
        existing.iter().map(|one| (one.called(), one.lifetime)).collect();
    existing.retain(|one| !one.lifetime.gives_way_to(newest[&one.called()]));
    existing
}

/// A row for each feature. The first column has one of `numbers` for each.
fn properties_as_table(map: &Map, numbers: &[usize]) -> Result<Table> {
    let mut names = map.property_names();
    names.retain(|name| *name != "id");
    limits::CELLS.check(names.len() * map.features.len(), &map.name)?;
    let mut builder = TableBuilder::new(&map.name, [FEATURE_NUMBER].iter().chain(&names));
    for (feature, number) in map.features.iter().zip(numbers) {
        let cells = names.iter().map(|name| property_as_cell(feature, name));
        builder.push(feature.number as u32, [number.to_string()].into_iter().chain(cells));
    }
    let mut table = builder.finish();
    table.row_source = RowSource::Features;
    Ok(table)
}

fn property_as_cell(feature: &Feature, name: &str) -> String {
    match feature.properties.get(name).and_then(|value| value.as_f64()) {
        Some(number) => CellValue::written(number),
        None => feature.text(name).unwrap_or_default(),
    }
}

/// The same for two features with the same points, wherever their rings start.
fn shape_key(feature: &Feature) -> Vec<PointKey> {
    let mut points: Vec<PointKey> =
        feature.polygons.iter().flatten().flatten().copied().map(point_key).collect();
    points.sort_unstable();
    points
}

/// Each feature is a region, whose key is its number.
fn by_number(table: &Table, map: &Map) -> Join {
    let region = |(index, feature): (usize, &Feature)| JoinedRegion {
        key: feature.number.to_string(),
        features: vec![index],
    };
    join_by_keys(
        table.columns[0].clone(),
        map.features.iter().enumerate().map(region).collect(),
        FEATURE_NUMBER,
    )
}

pub(super) fn join_by_keys(keys: Column, regions: Vec<JoinedRegion>, property: &str) -> Join {
    let region_of_key: FxHashMap<&String, usize> =
        regions.iter().map(|region| &region.key).zip(0..).collect();
    Join {
        region_of_key: keys.distinct.iter().map(|key| region_of_key.get(key).copied()).collect(),
        keys,
        columns: vec![0],
        properties: vec![property.to_owned()],
        regions,
        ambiguous_keys: Vec::new(),
        naming_columns: Vec::new(),
        map_has_dates: false,
        notes: Vec::new(),
    }
}

/// A map whose islands are features of their own often gives each the whole region's value. If features
/// with one key all have the same values, they become one region, with the rows of the first.
fn with_parts_merged(
    table: &Table,
    join: &Join,
    map: &Map,
    reading: &Reading,
) -> Result<Option<(Table, Join)>> {
    let asked = reading.map_key.as_ref().or(reading.key.as_ref());
    let properties = asked.and_then(|names| properties_named(map, names).ok());
    let key_of = |feature: &Feature| match &properties {
        Some(properties) => properties
            .iter()
            .map(|name| feature.text(name))
            .collect::<Option<Vec<_>>>()
            .map(|parts| parts.join(", ")),
        None => feature.name(),
    };
    let regions = regions_by_key(map, key_of);
    if regions.len() == map.features.len() {
        return Ok(None);
    }
    let values = layout::read(table, join, reading)?.values;
    let series_of = |feature: usize| {
        values[feature..]
            .iter()
            .step_by(map.features.len())
            .map(|value| value.to_bits())
            .collect::<Vec<_>>()
    };
    let repeats = |region: &JoinedRegion| {
        region.features.iter().all(|&feature| series_of(feature) == series_of(region.features[0]))
    };
    // Where many regions have one value, as with seats, namesakes have it by chance.
    let different: FxHashSet<Vec<u64>> =
        regions.iter().map(|region| series_of(region.features[0])).collect();
    if !regions.iter().all(repeats)
        || (properties.is_none() && 2 * different.len() <= regions.len())
    {
        return Ok(None);
    }

    let key_of_first: FxHashMap<usize, &String> =
        regions.iter().map(|region| (region.features[0], &region.key)).collect();
    let key_of_row = |row: usize| key_of_first.get(&join.region_of_row(row)?);
    let rows: Vec<usize> =
        (0..table.row_count()).filter(|&row| key_of_row(row).is_some()).collect();
    let property = properties.map_or("name".to_owned(), |names| names.join("+"));
    let keys = Column::new(&property, rows.iter().filter_map(|&row| key_of_row(row)));
    let merged = some_of(
        regions.iter().filter(|region| region.features.len() > 1).map(|region| &region.key),
    );
    let mut join = join_by_keys(keys, regions, &property);
    if asked.is_none() {
        let message = message![
            format!(
                "features with one name and one value are parts of one region, which has it once: {merged}. "
            ),
            Setting::MapKey,
            " names the property that tells regions apart",
        ];
        join.notes.push(Diagnostic::new(DiagnosticKind::Presumed, message).in_file(&map.name));
    }
    Ok(Some((table.with_rows(&rows), join)))
}

/// A feature without a key is a region by itself, under its number.
fn regions_by_key(map: &Map, key_of: impl Fn(&Feature) -> Option<String>) -> Vec<JoinedRegion> {
    JoinedRegion::group(map.features.iter().map(|feature| {
        key_of(feature)
            .filter(|key| !key.is_empty())
            .unwrap_or_else(|| format!("feature {}", feature.number))
    }))
}
