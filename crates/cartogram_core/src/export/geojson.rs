//! Planar GeoJSON in full precision, with each feature's own properties and id.
//!
//! The coordinates are written directly and on all threads, since a map has millions of them.

use std::io::{self, Write};

use geojson::{JsonObject, JsonValue};
use rayon::prelude::*;

use crate::base::geometry::{DVec2, Polygon, Ring};
use crate::base::{Error, Setting};
use crate::dataset::{Dataset, Status};
use crate::input::{Feature, Map};
use crate::solver::{Frame, NumberedPolygons};

/// Two numbers of 17 digits with their punctuation.
const BYTES_PER_POINT: usize = 45;

impl Frame {
    /// Writes one feature for each of the map's, with `cartogram_value` and `cartogram_error`
    /// added, and `cartogram_status` where the value is not a positive number from the table.
    pub fn write_geojson(&self, out: impl Write) -> io::Result<()> {
        self.write_features(out, self.all_polygons())
    }

    /// The same in longitude and latitude, by undoing the main map's projection. Areas are true on the globe.
    pub fn write_geojson_in_degrees(&self, out: impl Write) -> io::Result<()> {
        let Some(plane) = &self.dataset().origin.plane_layout.main else {
            return Err(not_in_degrees("the map came projected, so its longitudes are not known"));
        };
        let unproject = |polygons: &mut NumberedPolygons| {
            for point in polygons.values_mut().flatten().flatten() {
                *point = plane.unproject(*point)?;
            }
            Some(())
        };
        let mut all = self.all_polygons();
        match all.par_iter_mut().try_for_each(unproject) {
            Some(()) => self.write_features(out, all),
            None => Err(not_in_degrees("the cartogram reaches past the edge of the globe")),
        }
    }

    /// `all` has each region's polygons.
    fn write_features(&self, out: impl Write, all: Vec<NumberedPolygons>) -> io::Result<()> {
        let errors = self.errors();
        let regions = all.into_par_iter().enumerate();
        let mut features: Vec<(usize, Vec<u8>)> = regions
            .flat_map_iter(|(region, polygons)| self.features_of(region, polygons, errors[region]))
            .collect();
        features.sort_unstable_by_key(|&(index, _)| index);
        write_collection(out, features.into_iter().map(|(_, text)| text))
    }

    /// The text of each of a region's features, with its index in the map.
    fn features_of(
        &self,
        region: usize,
        polygons: NumberedPolygons,
        error: Option<f64>,
    ) -> Vec<(usize, Vec<u8>)> {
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
        let dataset = self.dataset();
        let land = &self.model.arrangement().land;
        let mut polygons = polygons.into_iter().peekable();
        let mut features = Vec::new();
        for &index in &dataset.regions()[region].features {
            let is_its_own =
                |(number, _): &(usize, Polygon)| land.polygons[*number].feature == index;
            let own: Vec<Polygon> = std::iter::from_fn(|| polygons.next_if(is_its_own))
                .map(|(_, shape)| shape)
                .collect();
            features.push((index, feature_text(&dataset.map.features[index], &added, &own)));
        }
        features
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
        let text = |feature: &Feature| feature_text(feature, &JsonObject::new(), &feature.polygons);
        write_collection(out, self.features.par_iter().map(text).collect::<Vec<_>>())
    }
}

fn not_in_degrees(cause: &str) -> io::Error {
    let error = Error::input(cause, message!["Leave out ", Setting::InDegrees, "."]);
    io::Error::new(io::ErrorKind::InvalidInput, error)
}

fn write_collection(
    out: impl Write,
    features: impl IntoIterator<Item = Vec<u8>>,
) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    out.write_all(br#"{"type":"FeatureCollection","features":["#)?;
    for (index, text) in features.into_iter().enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&text)?;
    }
    out.write_all(b"\n]}\n")?;
    out.flush()
}

/// A feature with these polygons in place of its own.
fn feature_text(feature: &Feature, added: &JsonObject, polygons: &[Polygon]) -> Vec<u8> {
    let points: usize = polygons.iter().flatten().map(Vec::len).sum();
    let mut text = Vec::with_capacity(BYTES_PER_POINT * points);
    text.extend(br#"{"type":"Feature","#);
    if let Some(id) = &feature.id {
        text.extend(format!(r#""id":{},"#, serde_json::to_value(id).unwrap_or_default()).bytes());
    }
    let mut properties = feature.properties.clone();
    properties.extend(added.clone());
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
