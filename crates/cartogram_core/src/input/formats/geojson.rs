//! GeoJSON, RFC 7946, and the older files that carry a `crs`.

use geojson::{GeoJson, GeometryValue, JsonValue, PolygonType, Position};

use crate::base::geometry::{DVec2, Polygon};
use crate::base::{Error, Place, Result};
use crate::input::shape::MAP_IN_CODE;
use crate::input::tidy::Oddities;
use crate::input::{CoordinateSystem, Feature, Map};

/// What stands before each feature of a sequence, by RFC 8142.
const RECORD_SEPARATOR: char = '\x1e';

pub(super) fn read(name: &str, text: &str) -> Result<Map> {
    if text.starts_with(RECORD_SEPARATOR) {
        return read(name, &text.replace(RECORD_SEPARATOR, " "));
    }
    read_documents(name, text).or_else(|error| match without_empty_geometries(text) {
        Some(mended) => read_documents(name, &mended),
        None => Err(error),
    })
}

/// RFC 7946 lets a geometry have no coordinates, but the geojson crate refuses some that have none.
/// `None` if the text has no such geometry.
fn without_empty_geometries(text: &str) -> Option<String> {
    let is_empty = |after: &str| {
        after
            .trim_start_matches([':', '[', ']', ',', ' ', '\t', '\r', '\n'])
            .starts_with(['}', '"'])
    };
    if !text.split("\"coordinates\"").skip(1).any(is_empty) {
        return None;
    }
    let mut mended = String::new();
    for document in serde_json::Deserializer::from_str(text).into_iter() {
        let mut document = document.ok()?;
        clear_empty_geometries(&mut document);
        mended += &document.to_string();
    }
    Some(mended)
}

fn clear_empty_geometries(value: &mut JsonValue) {
    if value.get("coordinates").is_some_and(has_only_lists) {
        *value = serde_json::json!({"type": "MultiPolygon", "coordinates": []});
    } else if let Some(members) = value.as_array_mut() {
        members.iter_mut().for_each(clear_empty_geometries);
    } else {
        for key in ["features", "geometry", "geometries"] {
            value.get_mut(key).into_iter().for_each(clear_empty_geometries);
        }
    }
}

fn has_only_lists(value: &JsonValue) -> bool {
    value.as_array().is_some_and(|members| members.iter().all(has_only_lists))
}

fn read_documents(name: &str, text: &str) -> Result<Map> {
    let mut parsed = Vec::new();
    let mut system = CoordinateSystem::Unknown;
    // Some files have a feature on each line.
    for document in serde_json::Deserializer::from_str(text).into_iter() {
        let document = document.map_err(|error| json_error(name, "GeoJSON", &error))?;
        if let GeoJson::FeatureCollection(collection) = &document {
            system = system_of(collection);
        }
        parsed.append(&mut features_of(document));
    }
    map_of(name, parsed, system)
}

impl Map {
    /// A collection that is in memory, read as its file would be.
    ///
    /// ```
    /// # use cartogram_core::*;
    /// let ring = [[0.0, 50.0], [2.0, 50.0], [1.0, 51.0], [0.0, 50.0]];
    /// let feature = geojson::Feature::from(geojson::Geometry::new_polygon([ring]));
    /// let map = Map::from_geojson(geojson::FeatureCollection::from_iter([feature]))?;
    /// assert_eq!(Dataset::from_values(map, "People", &[1.0])?.regions().len(), 1);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_geojson(collection: geojson::FeatureCollection) -> Result<Self> {
        let system = system_of(&collection);
        map_of(MAP_IN_CODE, collection.features, system)
    }
}

fn map_of(name: &str, parsed: Vec<geojson::Feature>, system: CoordinateSystem) -> Result<Map> {
    let mut features = Vec::with_capacity(parsed.len());
    let mut oddities = Oddities::default();
    for (feature, number) in parsed.into_iter().zip(1..) {
        let mut polygons = Vec::new();
        if let Some(geometry) = feature.geometry
            && collect_polygons(geometry.value, &mut polygons, &mut oddities).is_none()
        {
            let error = Error::input(
                "a position has fewer than two numbers",
                "Give every position an x and a y.",
            );
            return Err(error.in_file(name).at(Place::Feature(number)));
        }
        features.push(Feature::new(feature.id, feature.properties.unwrap_or_default(), polygons));
    }
    Ok(Map { system, ..Map::new(name, features, oddities)? })
}

fn system_of(collection: &geojson::FeatureCollection) -> CoordinateSystem {
    CoordinateSystem::named(&crs_name(collection).unwrap_or_default())
}

fn crs_name(collection: &geojson::FeatureCollection) -> Option<String> {
    let properties = &collection.foreign_members.as_ref()?.get("crs")?["properties"];
    let by_code = || Some(format!("EPSG:{}", properties["code"].as_u64()?));
    properties["name"].as_str().map(str::to_owned).or_else(by_code)
}

/// A bare geometry counts as one feature.
pub(in crate::input) fn features_of(document: GeoJson) -> Vec<geojson::Feature> {
    match document {
        GeoJson::FeatureCollection(collection) => collection.features,
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![geometry.into()],
    }
}

/// `None` if the position has fewer than two numbers.
pub(in crate::input) fn point_of(position: &Position) -> Option<DVec2> {
    position.as_slice().first_chunk().copied().map(DVec2::from_array)
}

/// Points and lines have no area, and are passed over.
fn collect_polygons(
    geometry: GeometryValue,
    into: &mut Vec<Polygon>,
    oddities: &mut Oddities,
) -> Option<()> {
    match geometry {
        GeometryValue::Polygon { coordinates } => into.push(polygon(&coordinates, oddities)?),
        GeometryValue::MultiPolygon { coordinates } => {
            for rings in &coordinates {
                into.push(polygon(rings, oddities)?);
            }
        }
        GeometryValue::GeometryCollection { geometries } => {
            oddities.geometry_collections += 1;
            for member in geometries {
                collect_polygons(member.value, into, oddities)?;
            }
        }
        _ => {}
    }
    Some(())
}

fn polygon(rings: &PolygonType, oddities: &mut Oddities) -> Option<Polygon> {
    if rings.iter().flatten().next().is_some_and(|first| first.as_slice().len() > 2) {
        oddities.polygons_with_heights += 1;
    }
    rings.iter().map(|ring| ring.iter().map(point_of).collect()).collect()
}

/// Places a JSON parser's complaint in the file.
pub(in crate::input) fn json_error(name: &str, format: &str, error: &serde_json::Error) -> Error {
    // serde_json gives its complaint only with the place appended.
    let appended = format!(" at line {} column {}", error.line(), error.column());
    let complaint = error.to_string().replace(&appended, "");
    let remedy = if error.is_eof() {
        "The file ends too early: download or export it again."
    } else {
        "Correct the file there, or export the map again as GeoJSON."
    };
    let refusal =
        Error::input(format!("this is not valid {format}: {complaint}"), remedy).in_file(name);
    match error.line() {
        0 => refusal,
        line => refusal.at(Place::LineAndColumn(line, error.column())),
    }
}
