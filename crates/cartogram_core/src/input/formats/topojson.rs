//! TopoJSON: polygons that share their borders as numbered arcs.

use std::collections::BTreeMap;

use geojson::{JsonObject, JsonValue, feature::Id};
use serde::Deserialize;

use super::archive::took_the_largest;
use super::{json_error, point_of};
use crate::base::geometry::{DVec2, Polygon, Ring};
use crate::base::{Diagnostic, Error, Place, Result, Setting, limits};
use crate::input::tidy::Oddities;
use crate::input::{Feature, Map, same_name};

#[derive(Deserialize)]
struct Topology {
    transform: Option<Quantization>,
    arcs: Vec<Vec<geojson::Position>>,
    objects: BTreeMap<String, Object>,
}

#[derive(Deserialize)]
struct Quantization {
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
    arcs: JsonValue,
    #[serde(default)]
    geometries: Vec<Object>,
}

pub(super) fn is_topology(text: &str) -> bool {
    text.contains("\"Topology\"")
}

pub(super) fn read(name: &str, text: &str, layer: Option<&str>) -> Result<Map> {
    let mut topology: Topology =
        serde_json::from_str(text).map_err(|error| json_error(name, "TopoJSON", &error))?;
    let broken = |place: Place| {
        Error::input("its arcs do not fit the topology", "Export the map again.")
            .in_file(name)
            .at(place)
    };
    let mut arcs = Vec::with_capacity(topology.arcs.len());
    for (index, arc) in topology.arcs.iter().enumerate() {
        let points = decode_arc(arc, topology.transform.as_ref());
        arcs.push(points.ok_or_else(|| broken(Place::Arc(index)))?);
    }

    let chosen = topology.choose_layer(layer).map_err(|error| error.in_file(name))?;
    let note = if layer.is_none() { topology.note_on_choosing(&chosen) } else { None };
    let members = topology.objects.remove(&chosen).map(Object::into_members).unwrap_or_default();
    // A short file can use one long arc any number of times.
    limits::VERTICES.check(members.iter().map(|member| member.vertex_count(&arcs)).sum(), name)?;

    let mut features = Vec::with_capacity(members.len());
    for (member, number) in members.into_iter().zip(1..) {
        let polygons = member.polygons(&arcs).ok_or_else(|| broken(Place::Feature(number)))?;
        features.push(Feature::new(member.id, member.properties.unwrap_or_default(), polygons));
    }
    let mut map = Map::new(name, features, Oddities::default())?;
    if let Some(note) = note {
        map.note(note);
    }
    Ok(map)
}

impl Topology {
    /// The object that is `wanted`, or else the one with the most polygons: files often add a
    /// merged outline beside the regions.
    fn choose_layer(&self, wanted: Option<&str>) -> Result<String> {
        let allowed = self
            .objects
            .iter()
            .filter(|(name, _)| wanted.is_none_or(|wanted| same_name(name, wanted)));
        match (allowed.max_by_key(|(_, object)| object.polygon_count()), wanted) {
            (Some((name, _)), _) => Ok(name.clone()),
            (None, Some(wanted)) => {
                let cause = format!("it has no object {wanted:?}");
                Err(Error::unknown_name(cause, wanted, self.objects.keys())
                    .about(Setting::MapLayer))
            }
            (None, None) => Ok(String::new()),
        }
    }

    /// A note, if more than one object holds several polygons.
    fn note_on_choosing(&self, chosen: &str) -> Option<Diagnostic> {
        let layers = self.objects.iter().filter(|(_, object)| object.polygon_count() > 1);
        let names: Vec<&str> = layers.map(|(name, _)| name.as_str()).collect();
        (names.len() > 1).then(|| took_the_largest(chosen, &names, Setting::MapLayer))
    }
}

impl Object {
    fn is_polygonal(&self) -> bool {
        self.kind.as_ref().is_some_and(|kind| kind.contains("Polygon"))
    }

    fn polygon_count(&self) -> usize {
        self.geometries.iter().chain([self]).filter(|object| object.is_polygonal()).count()
    }

    /// The members of a collection, or else the object itself.
    fn into_members(self) -> Vec<Self> {
        if self.geometries.is_empty() { vec![self] } else { self.geometries }
    }

    fn vertex_count(&self, arcs: &[Ring]) -> usize {
        let of_members: usize =
            self.geometries.iter().map(|member| member.vertex_count(arcs)).sum();
        vertices_in(&self.arcs, arcs) + of_members
    }

    fn polygons(&self, arcs: &[Ring]) -> Option<Vec<Polygon>> {
        match self.kind.as_deref() {
            Some("Polygon") => Some(vec![polygon(&self.arcs, arcs)?]),
            Some("MultiPolygon") => {
                self.arcs.as_array()?.iter().map(|rings| polygon(rings, arcs)).collect()
            }
            _ => {
                let members = self.geometries.iter().map(|member| member.polygons(arcs));
                Some(members.collect::<Option<Vec<_>>>()?.concat())
            }
        }
    }
}

/// With a quantization, an arc is a list of whole-number steps.
fn decode_arc(arc: &[geojson::Position], quantization: Option<&Quantization>) -> Option<Ring> {
    let Some(Quantization { scale, translate }) = quantization else {
        return arc.iter().map(point_of).collect();
    };
    let mut points = Ring::with_capacity(arc.len());
    let mut sum = DVec2::ZERO;
    for step in arc {
        sum += point_of(step)?;
        points.push(sum * DVec2::from(*scale) + DVec2::from(*translate));
    }
    points.iter().all(|point| point.is_finite()).then_some(points)
}

/// The arc that a number stands for. A negative number `n` is arc `!n`, reversed.
fn arc_numbered(number: i64, arcs: &[Ring]) -> Option<&Ring> {
    let index = if number < 0 { !number } else { number };
    arcs.get(usize::try_from(index).ok()?)
}

/// The points of all the arcs in lists of any depth.
fn vertices_in(numbers: &JsonValue, arcs: &[Ring]) -> usize {
    match numbers {
        JsonValue::Array(list) => list.iter().map(|inner| vertices_in(inner, arcs)).sum(),
        _ => numbers.as_i64().and_then(|number| arc_numbered(number, arcs)).map_or(0, Vec::len),
    }
}

fn polygon(rings: &JsonValue, arcs: &[Ring]) -> Option<Polygon> {
    rings.as_array()?.iter().map(|numbers| ring(numbers.as_array()?, arcs)).collect()
}

fn ring(numbers: &[JsonValue], arcs: &[Ring]) -> Option<Ring> {
    let mut ring = Ring::new();
    for number in numbers {
        let number = number.as_i64()?;
        let arc = arc_numbered(number, arcs)?;
        // Each arc starts where the one before ended.
        ring.pop();
        if number < 0 {
            ring.extend(arc.iter().rev());
        } else {
            ring.extend(arc);
        }
    }
    Some(ring)
}
