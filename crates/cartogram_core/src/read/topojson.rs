//! TopoJSON: polygons that share their borders as numbered arcs.

use std::collections::BTreeMap;

use geojson::{JsonObject, feature::Id};
use serde::Deserialize;

use super::json_error;
use crate::error::{Error, Result, some_of, suggestion};
use crate::geometry::{DVec2, Polygon, Ring};
use crate::limits;
use crate::model::{Feature, Map, Quirks, same_name};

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

impl Object {
    fn vertices(&self, arcs: &[Ring]) -> usize {
        fn of(numbers: &serde_json::Value, arcs: &[Ring]) -> usize {
            let arc = numbers
                .as_i64()
                .and_then(|number| arcs.get(usize::try_from(number.max(!number)).ok()?));
            numbers.as_array().map_or(arc.map_or(0, Vec::len), |list| {
                list.iter().map(|inner| of(inner, arcs)).sum()
            })
        }
        of(&self.arcs, arcs)
            + self.geometries.iter().map(|member| member.vertices(arcs)).sum::<usize>()
    }
}

pub(super) fn is_topology(text: &str) -> bool {
    text.contains("\"Topology\"")
}

/// Takes the object that is `wanted`, or else the one with the most polygons: files often add a merged outline beside the regions.
pub(super) fn read(name: &str, text: &str, wanted: Option<&str>) -> Result<Map> {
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
    let shapes = |object: &Object| {
        object
            .geometries
            .iter()
            .chain([object])
            .filter(|one| one.kind.as_ref().is_some_and(|kind| kind.contains("Polygon")))
            .count()
    };
    let layers: Vec<String> = topology
        .objects
        .iter()
        .filter(|(_, object)| shapes(object) > 1)
        .map(|(layer, _)| layer.clone())
        .collect();
    let names: Vec<String> = topology.objects.keys().cloned().collect();
    let chosen = topology
        .objects
        .into_iter()
        .filter(|(layer, _)| wanted.is_none_or(|wanted| same_name(layer, wanted)))
        .max_by_key(|(_, object)| shapes(object));
    let note = chosen.as_ref().filter(|_| layers.len() > 1 && wanted.is_none());
    let note = note.map(|(layer, _)| {
        format!(
            "{name}: read {layer:?}, the largest of {}. --map-layer chooses another",
            some_of(&layers)
        )
    });
    let members = match (chosen, wanted) {
        (Some((_, object)), _) if object.geometries.is_empty() => vec![object],
        (Some((_, object)), _) => object.geometries,
        (None, Some(wanted)) => {
            return Err(Error::input(
                format!("it has no object {wanted:?}"),
                suggestion(wanted, names.iter().map(String::as_str)),
            )
            .in_file(name));
        }
        (None, None) => Vec::new(),
    };
    // A short file can use one long arc any number of times.
    limits::VERTICES.check(members.iter().map(|member| member.vertices(&arcs)).sum(), name)?;
    let features = members.into_iter().enumerate().map(|(index, member)| {
        let polygons =
            polygons(&member, &arcs).ok_or_else(|| broken(format!("geometry {}", index + 1)))?;
        Ok(Feature::new(member.id, member.properties.unwrap_or_default(), polygons))
    });
    Ok(Map::new(name, features.collect::<Result<_>>()?, Quirks::default())?.with_note(note))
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
        // Each arc starts where the one before ended.
        ring.pop();
        match number.as_i64()? {
            n @ 0.. => ring.extend(arcs.get(usize::try_from(n).ok()?)?),
            n => ring.extend(arcs.get(usize::try_from(!n).ok()?)?.iter().rev()),
        }
    }
    Some(ring)
}
