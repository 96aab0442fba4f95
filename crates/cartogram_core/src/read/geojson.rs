//! GeoJSON, RFC 7946, and the older files that carry a `crs`.

use geojson::{GeoJson, GeometryValue, JsonValue, PolygonType};

use super::json_error;
use crate::error::{Error, Result};
use crate::geometry::{DVec2, Polygon};
use crate::model::{Feature, Map};

pub(super) fn read(name: &str, text: &str) -> Result<Map> {
    let parsed = serde_json::from_str(text).map_err(|e| json_error(name, "GeoJSON", &e))?;
    let (features, crs) = match parsed {
        GeoJson::FeatureCollection(all) => {
            (all.features, all.foreign_members.and_then(|mut members| members.remove("crs")))
        }
        GeoJson::Feature(feature) => (vec![feature], None),
        GeoJson::Geometry(geometry) => (vec![geometry.into()], None),
    };
    let features = features.into_iter().enumerate().map(|(index, feature)| {
        let mut polygons = Vec::new();
        if let Some(geometry) = feature.geometry {
            collect(geometry.value, &mut polygons).ok_or_else(|| {
                let remedy = "Give every position an x and a y.";
                Error::input("a position has fewer than two numbers", remedy)
                    .in_file(name)
                    .at(format!("feature {}", index + 1))
            })?;
        }
        Ok(Feature { id: feature.id, properties: feature.properties.unwrap_or_default(), polygons })
    });
    let mut map = Map::new(name, features.collect::<Result<_>>()?)?;
    map.declared_planar = crs.as_ref().is_some_and(is_planar);
    Ok(map)
}

/// Points and lines have no area, and are passed over.
fn collect(geometry: GeometryValue, into: &mut Vec<Polygon>) -> Option<()> {
    match geometry {
        GeometryValue::Polygon { coordinates } => into.push(polygon(&coordinates)?),
        GeometryValue::MultiPolygon { coordinates } => {
            for rings in &coordinates {
                into.push(polygon(rings)?);
            }
        }
        GeometryValue::GeometryCollection { geometries } => {
            for member in geometries {
                collect(member.value, into)?;
            }
        }
        _ => {}
    }
    Some(())
}

fn polygon(rings: &PolygonType) -> Option<Polygon> {
    let point = |p: &geojson::Position| p.as_slice().first_chunk().copied().map(DVec2::from_array);
    rings.iter().map(|ring| ring.iter().map(point).collect()).collect()
}

/// Whether a `crs` member says that the plane is a local one. A projected system that it names
/// by a code shows in the size of the coordinates instead.
fn is_planar(crs: &JsonValue) -> bool {
    let name = crs["properties"]["name"].as_str().unwrap_or_default().to_lowercase();
    ["cartesian", "planar", "local_cs", "engcrs"].iter().any(|word| name.contains(word))
}
