//! TopoJSON: polygons that share their borders as numbered arcs.

use std::collections::BTreeMap;

use geojson::{JsonObject, feature::Id};
use serde::Deserialize;

use super::json_error;
use crate::error::{Error, Result};
use crate::geometry::{DVec2, Polygon, Ring};
use crate::model::{Feature, Map};

#[derive(Deserialize)]
struct Topology {
    transform: Option<Transform>,
    arcs: Vec<Vec<geojson::Position>>,
    objects: BTreeMap<String, Object>,
}

#[derive(Deserialize)]
struct Transform {
    scale: [f64; 2],
    translate: [f64; 2],
}

#[derive(Deserialize)]
struct Object {
    #[serde(rename = "type")]
    kind: Option<String>,
    id: Option<Id>,
    properties: Option<JsonObject>,
    #[serde(default)]
    arcs: serde_json::Value,
    #[serde(default)]
    geometries: Vec<Object>,
}

pub(super) fn is_topology(text: &str) -> bool {
    text.contains("\"Topology\"")
}

/// Takes the object with the most members: files often add a merged outline beside the regions.
pub(super) fn read(name: &str, text: &str) -> Result<Map> {
    let topology: Topology =
        serde_json::from_str(text).map_err(|e| json_error(name, "TopoJSON", &e))?;
    let broken = |place: String| {
        Error::input("its arcs do not fit the topology", "Export the map again.")
            .in_file(name)
            .at(place)
    };
    let arcs = topology.arcs.iter().enumerate().map(|(index, arc)| {
        decode(arc, topology.transform.as_ref()).ok_or_else(|| broken(format!("arc {index}")))
    });
    let arcs: Vec<Ring> = arcs.collect::<Result<_>>()?;
    let members = match topology.objects.into_values().max_by_key(|o| o.geometries.len()) {
        Some(object) if object.geometries.is_empty() => vec![object],
        Some(object) => object.geometries,
        None => Vec::new(),
    };
    let features = members.into_iter().enumerate().map(|(index, member)| {
        let polygons =
            polygons(&member, &arcs).ok_or_else(|| broken(format!("geometry {}", index + 1)))?;
        Ok(Feature { id: member.id, properties: member.properties.unwrap_or_default(), polygons })
    });
    Map::new(name, features.collect::<Result<_>>()?)
}

/// With a transform, an arc is a list of whole-number steps.
fn decode(arc: &[geojson::Position], transform: Option<&Transform>) -> Option<Ring> {
    let mut at = DVec2::ZERO;
    let point = |position: &geojson::Position| {
        let point = DVec2::from_array(*position.as_slice().first_chunk()?);
        let Some(transform) = transform else { return Some(point) };
        at += point;
        let point = at * DVec2::from(transform.scale) + DVec2::from(transform.translate);
        point.is_finite().then_some(point)
    };
    arc.iter().map(point).collect()
}

fn polygons(object: &Object, arcs: &[Ring]) -> Option<Vec<Polygon>> {
    let polygon = |rings: &serde_json::Value| -> Option<Polygon> {
        rings.as_array()?.iter().map(|numbers| ring(numbers.as_array()?, arcs)).collect()
    };
    match object.kind.as_deref() {
        Some("Polygon") => Some(vec![polygon(&object.arcs)?]),
        Some("MultiPolygon") => object.arcs.as_array()?.iter().map(polygon).collect(),
        _ => {
            let members = object.geometries.iter().map(|member| polygons(member, arcs));
            Some(members.collect::<Option<Vec<_>>>()?.concat())
        }
    }
}

/// A negative number `n` is arc `!n`, reversed.
fn ring(numbers: &[serde_json::Value], arcs: &[Ring]) -> Option<Ring> {
    let mut ring = Ring::new();
    for number in numbers {
        match number.as_i64()? {
            n @ 0.. => ring.extend(arcs.get(usize::try_from(n).ok()?)?),
            n => ring.extend(arcs.get(usize::try_from(!n).ok()?)?.iter().rev()),
        }
    }
    Some(ring)
}
