//! GeoPackage: an SQLite database, read in memory, whose geometry is well-known binary.

use geo_traits::{
    CoordTrait, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    MultiPolygonTrait, PolygonTrait,
};
use geojson::{JsonObject, JsonValue};
use rusqlite::Connection;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;

use super::archive::took_the_largest;
use crate::base::geometry::{DVec2, Polygon, Ring};
use crate::base::{Error, Place, Result, Setting, limits};
use crate::input::tidy::Oddities;
use crate::input::{CoordinateSystem, Feature, Map, same_name};

/// Where the database's header says whether it has a write-ahead log, which one in memory cannot have.
const JOURNAL_MODE: std::ops::Range<usize> = 18..20;
/// A layer may be a view that never ends. SQLite may take this many steps for each byte of the file,
/// where reading a table takes less than one.
const STEPS_PER_BYTE: usize = 100;
const STEPS_BETWEEN_CHECKS: usize = 10_000;
/// A geometry's header, before its box.
const HEADER: usize = 8;

/// A table of polygons.
struct VectorLayer {
    table: String,
    geometry: String,
    system: CoordinateSystem,
    rows: i64,
}

fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(
        format!("cannot read it as a GeoPackage: {cause}"),
        "Export the map again, as a GeoPackage or GeoJSON.",
    )
    .in_file(name)
}

/// Reads the layer that is `wanted`, or else the one with the most features.
pub(super) fn read(name: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Map> {
    let database = open(bytes).map_err(|cause| damaged(name, cause))?;
    let layers = layers(&database).map_err(|cause| damaged(name, cause))?;
    let names: Vec<&str> = layers.iter().map(|layer| layer.table.as_str()).collect();
    let allowed =
        layers.iter().filter(|layer| wanted.is_none_or(|wanted| same_name(&layer.table, wanted)));
    let layer = match (allowed.max_by_key(|layer| layer.rows), wanted) {
        (Some(layer), _) => layer,
        (None, Some(wanted)) if !names.is_empty() => {
            let error = Error::unknown_name(format!("it has no layer {wanted:?}"), wanted, names);
            return Err(error.about(Setting::MapLayer).in_file(name));
        }
        (None, _) => return Err(damaged(name, "it has no layer of polygons")),
    };
    limits::FEATURES.check(layer.rows as usize, name)?;
    let mut map = Map::new(name, features(name, &database, layer)?, Oddities::default())?;
    map.system = layer.system.clone();
    if wanted.is_none() && layers.len() > 1 {
        map.note(took_the_largest(&layer.table, &names, Setting::MapLayer));
    }
    Ok(map)
}

fn open(bytes: &[u8]) -> rusqlite::Result<Connection> {
    let mut bytes = bytes.to_vec();
    if let Some(mode) = bytes.get_mut(JOURNAL_MODE) {
        mode.fill(1);
    }
    let mut database = Connection::open_in_memory()?;
    database.deserialize_read_exact(rusqlite::MAIN_DB, &bytes[..], bytes.len(), true)?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, bytes.len().try_into().unwrap_or(i32::MAX))?;
    let mut checks_left = STEPS_PER_BYTE * bytes.len() / STEPS_BETWEEN_CHECKS;
    let is_spent = move || {
        checks_left = checks_left.saturating_sub(1);
        checks_left == 0
    };
    database.progress_handler(STEPS_BETWEEN_CHECKS as i32, Some(is_spent))?;
    Ok(database)
}

fn layers(database: &Connection) -> rusqlite::Result<Vec<VectorLayer>> {
    let mut query = database.prepare(
        "SELECT table_name, column_name, organization, organization_coordsys_id, definition
        FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
        WHERE geometry_type_name NOT LIKE '%POINT' AND geometry_type_name NOT LIKE '%LINESTRING'",
    )?;
    let layers = query.query_map([], |row| {
        let table: String = row.get(0)?;
        let count = format!("SELECT count(*) FROM {}", quoted(&table));
        Ok(VectorLayer {
            rows: database.query_row(&count, [], |row| row.get(0))?,
            table,
            geometry: row.get(1)?,
            system: system_of(row.get(2)?, row.get(3)?, row.get(4)?),
        })
    })?;
    layers.collect()
}

fn system_of(
    authority: Option<String>,
    code: Option<i64>,
    definition: Option<String>,
) -> CoordinateSystem {
    let by_code = match (authority, code) {
        (Some(authority), Some(code @ 1..)) => {
            CoordinateSystem::named(&format!("{authority}:{code}"))
        }
        // The standard's codes for an undefined system, which writers also use when they know of none.
        _ => CoordinateSystem::Unknown,
    };
    match (by_code, definition) {
        (CoordinateSystem::Unusable { .. }, Some(text)) if text.contains('[') => {
            CoordinateSystem::named(&text)
        }
        (system, _) => system,
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// rusqlite's own list panics on a name that is not UTF-8.
fn column_names(database: &Connection, table: &str) -> rusqlite::Result<Vec<String>> {
    let mut query = database.prepare("SELECT name FROM pragma_table_xinfo(?) WHERE hidden != 1")?;
    query
        .query_map([table], |row| {
            Ok(String::from_utf8_lossy(row.get_ref(0)?.as_bytes()?).into_owned())
        })?
        .collect()
}

fn features(name: &str, database: &Connection, layer: &VectorLayer) -> Result<Vec<Feature>> {
    let failure = |cause: rusqlite::Error| damaged(name, cause);
    let mut query =
        database.prepare(&format!("SELECT * FROM {}", quoted(&layer.table))).map_err(failure)?;
    let columns = column_names(database, &layer.table).map_err(failure)?;
    let mut rows = query.query([]).map_err(failure)?;
    let mut features = Vec::new();
    let mut vertices = 0;
    while let Some(row) = rows.next().map_err(failure)? {
        let mut feature = Feature::new(None, JsonObject::new(), Vec::new());
        for (index, column) in columns.iter().enumerate() {
            let value = row.get_ref(index).map_err(failure)?;
            if !same_name(column, &layer.geometry) {
                feature.properties.insert(column.clone(), to_json(value));
            } else if let ValueRef::Blob(blob) = value {
                let place = Place::Feature(features.len() + 1);
                feature.polygons = polygons_of(blob)
                    .ok_or_else(|| damaged(name, "a shape is damaged, or has curves").at(place))?;
            }
        }
        vertices += feature.polygons.iter().flatten().map(Vec::len).sum::<usize>();
        limits::VERTICES.check(vertices, name)?;
        features.push(feature);
    }
    Ok(features)
}

fn to_json(value: ValueRef) -> JsonValue {
    match value {
        ValueRef::Integer(number) => number.into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into(),
        ValueRef::Null | ValueRef::Blob(_) => JsonValue::Null,
    }
}

/// The header's flags say how many numbers the box has that comes before the geometry.
fn polygons_of(blob: &[u8]) -> Option<Vec<Polygon>> {
    let flags = blob.strip_prefix(b"GP")?.get(1)?;
    let numbers_in_the_box = [0, 4, 6, 6, 8].get(usize::from(flags >> 1 & 7))?;
    let binary = blob.get(HEADER + 8 * numbers_in_the_box..)?;
    let mut polygons = Vec::new();
    collect_polygons(&wkb::reader::read_wkb(binary).ok()?, &mut polygons);
    polygons.iter().flatten().flatten().all(|point| point.is_finite()).then_some(polygons)
}

fn collect_polygons(geometry: &impl GeometryTrait<T = f64>, into: &mut Vec<Polygon>) {
    match geometry.as_type() {
        GeometryType::Polygon(polygon) => into.push(rings_of(polygon)),
        GeometryType::MultiPolygon(parts) => {
            into.extend(parts.polygons().map(|polygon| rings_of(&polygon)))
        }
        GeometryType::GeometryCollection(members) => {
            for member in members.geometries() {
                collect_polygons(&member, into);
            }
        }
        _ => {}
    }
}

fn rings_of(polygon: &impl PolygonTrait<T = f64>) -> Polygon {
    polygon.exterior().into_iter().chain(polygon.interiors()).map(|ring| points_of(&ring)).collect()
}

fn points_of(ring: &impl LineStringTrait<T = f64>) -> Ring {
    ring.coords().map(|point| DVec2::new(point.x(), point.y())).collect()
}
