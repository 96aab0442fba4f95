//! Planar GeoJSON in full precision, with each feature's own properties and id.
//!
//! The coordinates are written directly and on all threads, since a map has millions of them.

use std::io::{self, Write};

use geojson::{JsonObject, JsonValue};
use rayon::prelude::*;

use crate::base::geometry::{DVec2, Polygon, Ring};
use crate::base::{Error, Setting};
use crate::dataset::{Dataset, Status};
use crate::geo::on_the_globe;
use crate::input::{CoordinateSystem, Feature, Map};
use crate::solver::Frame;

/// Two numbers of 17 digits with their punctuation.
const BYTES_PER_POINT: usize = 45;

impl Frame {
    /// Writes one feature for each of the map's that exists at this time, with `cartogram_value` and `cartogram_error`
    /// added, and `cartogram_status` where the value is not a positive number from the table.
    pub fn write_geojson(&self, out: impl Write) -> io::Result<()> {
        self.write_features(out, &self.feature_polygons(), &self.dataset().map.system)
    }

    /// The same in longitude and latitude, by undoing the main map's projection, and cut at the
    /// antimeridian. Areas are true on the globe. A cartogram that would reach past the edge of the
    /// globe is shrunk until it fits.
    pub fn write_geojson_in_degrees(&self, out: impl Write) -> io::Result<()> {
        let layout = &self.dataset().origin.plane_layout;
        if !layout.is_on_the_earth() {
            return Err(not_in_degrees("the map came projected, so its longitudes are not known"));
        }
        match on_the_globe(&self.feature_polygons(), layout) {
            Some(polygons) => self.write_features(out, &polygons, &CoordinateSystem::Unknown),
            None => Err(not_in_degrees("the middle of the cartogram lies off the globe")),
        }
    }

    /// The polygons of each of the map's features. One that does not exist has none.
    fn feature_polygons(&self) -> Vec<Vec<Polygon>> {
        let mut features = vec![Vec::new(); self.dataset().map.features.len()];
        for own in self.all_polygons().into_iter().flatten() {
            features[own.feature].push(own.polygon);
        }
        features
    }

    fn write_features(
        &self,
        out: impl Write,
        polygons: &[Vec<Polygon>],
        system: &CoordinateSystem,
    ) -> io::Result<()> {
        let dataset = self.dataset();
        let mut added = vec![JsonObject::new(); polygons.len()];
        for (region, error) in self.errors().into_iter().enumerate() {
            for &feature in &dataset.regions()[region].features {
                added[feature] = self.added_properties(region, error);
            }
        }
        let are_fixed = dataset.borders().are_fixed();
        let features = (&dataset.map.features, added, polygons)
            .into_par_iter()
            .filter(|(_, _, polygons)| are_fixed || !polygons.is_empty());
        let texts =
            features.map(|(feature, added, polygons)| feature_text(feature, added, polygons));
        write_collection(out, system, texts.collect())
    }

    fn added_properties(&self, region: usize, error: Option<f64>) -> JsonObject {
        let mut added = JsonObject::new();
        added.insert("cartogram_value".into(), self.series.value(self.time, region).into());
        added.insert("cartogram_error".into(), error.into());
        let status = self.series.status_at(self.time, region);
        if status != Status::Measured {
            added.insert(
                "cartogram_status".into(),
                serde_json::to_value(status).unwrap_or_default(),
            );
        }
        added
    }
}

impl Dataset {
    /// Writes the undeformed equal-area map, with all of its detail.
    pub fn write_geojson(&self, out: impl Write) -> io::Result<()> {
        self.map.write_geojson(out)
    }
}

impl Map {
    /// Writes the map's polygons, properties and ids.
    pub fn write_geojson(&self, out: impl Write) -> io::Result<()> {
        let text = |feature: &Feature| feature_text(feature, JsonObject::new(), &feature.polygons);
        write_collection(out, &self.system, self.features.par_iter().map(text).collect())
    }
}

fn not_in_degrees(cause: &str) -> io::Error {
    let error = Error::input(cause, message!["Leave out ", Setting::InDegrees, "."]);
    io::Error::new(io::ErrorKind::InvalidInput, error)
}

fn write_collection(
    out: impl Write,
    system: &CoordinateSystem,
    features: Vec<Vec<u8>>,
) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    out.write_all(br#"{"type":"FeatureCollection","#)?;
    // RFC 7946 dropped this member, but it is how GDAL and QGIS learn that a file is not in degrees.
    if let CoordinateSystem::Projected(crs) = system {
        write!(
            out,
            r#""crs":{},"#,
            serde_json::json!({"type": "name", "properties": {"name": crs.text}})
        )?;
    }
    out.write_all(br#""features":["#)?;
    for (index, text) in features.into_iter().enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&text)?;
    }
    out.write_all(b"\n]}\n")?;
    out.flush()
}

/// A feature with these polygons in place of its own.
fn feature_text(feature: &Feature, added: JsonObject, polygons: &[Polygon]) -> Vec<u8> {
    let points: usize = polygons.iter().flatten().map(Vec::len).sum();
    let mut text = Vec::with_capacity(BYTES_PER_POINT * points);
    text.extend(br#"{"type":"Feature","#);
    if let Some(id) = &feature.id {
        text.extend(format!(r#""id":{},"#, serde_json::to_value(id).unwrap_or_default()).bytes());
    }
    let mut properties = feature.properties.clone();
    properties.extend(added);
    text.extend(format!(r#""properties":{},"#, JsonValue::Object(properties)).bytes());

    if let [polygon] = polygons {
        text.extend(br#""geometry":{"type":"Polygon","coordinates":"#);
        push_list(&mut text, polygon, push_ring);
    } else {
        text.extend(br#""geometry":{"type":"MultiPolygon","coordinates":"#);
        push_list(&mut text, polygons, |text, polygon| push_list(text, polygon, push_ring));
    }
    text.extend(b"}}");
    text
}

/// A JSON array.
fn push_list<T>(
    text: &mut Vec<u8>,
    items: impl IntoIterator<Item = T>,
    mut push_item: impl FnMut(&mut Vec<u8>, T),
) {
    text.push(b'[');
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            text.push(b',');
        }
        push_item(text, item);
    }
    text.push(b']');
}

/// GeoJSON repeats the first point at the end.
fn push_ring(text: &mut Vec<u8>, ring: &Ring) {
    push_list(text, ring.iter().chain(ring.first()), push_point);
}

fn push_point(text: &mut Vec<u8>, point: &DVec2) {
    let mut digits = zmij::Buffer::new();
    text.push(b'[');
    text.extend_from_slice(digits.format_finite(point.x).as_bytes());
    text.push(b',');
    text.extend_from_slice(digits.format_finite(point.y).as_bytes());
    text.push(b']');
}
