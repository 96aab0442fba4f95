//! GeoJSON, RFC 7946, and the older files that carry a `crs`.

use geojson::{GeoJson, GeometryValue, PolygonType};

use super::json_error;
use crate::error::{Error, Result};
use crate::geometry::{DVec2, Polygon};
use crate::model::{Feature, Map, Quirks, System};

pub(super) fn read(name: &str, text: &str) -> Result<Map> {
    let (mut features, mut system, mut quirks) = (Vec::new(), System::Unknown, Quirks::default());
    // Some files have a feature on each line.
    for parsed in serde_json::Deserializer::from_str(text).into_iter() {
        match parsed.map_err(|error| json_error(name, "GeoJSON", &error))? {
            GeoJson::FeatureCollection(mut all) => {
                let crs = all
                    .foreign_members
                    .and_then(|mut members| members.remove("crs"))
                    .unwrap_or_default();
                system = System::named(crs["properties"]["name"].as_str().unwrap_or_default());
                features.append(&mut all.features);
            }
            GeoJson::Feature(feature) => features.push(feature),
            GeoJson::Geometry(geometry) => features.push(geometry.into()),
        }
    }
    let features = features.into_iter().enumerate().map(|(index, feature)| {
        let mut polygons = Vec::new();
        if let Some(geometry) = feature.geometry {
            collect(geometry.value, &mut polygons, &mut quirks).ok_or_else(|| {
                let remedy = "Give every position an x and a y.";
                Error::input("a position has fewer than two numbers", remedy)
                    .in_file(name)
                    .at(format!("feature {}", index + 1))
            })?;
        }
        Ok(Feature::new(feature.id, feature.properties.unwrap_or_default(), polygons))
    });
    let features = features.collect::<Result<_>>()?;
    Ok(Map { system, ..Map::new(name, features, quirks)? })
}

/// Points and lines have no area, and are passed over.
fn collect(geometry: GeometryValue, into: &mut Vec<Polygon>, quirks: &mut Quirks) -> Option<()> {
    match geometry {
        GeometryValue::Polygon { coordinates } => into.push(polygon(&coordinates, quirks)?),
        GeometryValue::MultiPolygon { coordinates } => {
            for rings in &coordinates {
                into.push(polygon(rings, quirks)?);
            }
        }
        GeometryValue::GeometryCollection { geometries } => {
            quirks.collections += 1;
            for member in geometries {
                collect(member.value, into, quirks)?;
            }
        }
        _ => {}
    }
    Some(())
}

fn polygon(rings: &PolygonType, quirks: &mut Quirks) -> Option<Polygon> {
    quirks.heights +=
        usize::from(rings.iter().flatten().next().is_some_and(|first| first.as_slice().len() > 2));
    let point = |p: &geojson::Position| p.as_slice().first_chunk().copied().map(DVec2::from_array);
    rings.iter().map(|ring| ring.iter().map(point).collect()).collect()
}
