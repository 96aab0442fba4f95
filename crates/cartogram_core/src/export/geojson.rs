//! Planar GeoJSON in full precision, with each feature's own properties and id.

use std::io::{self, Write};

use geojson::{JsonObject, JsonValue};
use rayon::prelude::*;

use crate::dataset::Dataset;
use crate::error::{Error, Result};
use crate::frames::Frame;
use crate::geometry::{DVec2, Ring};
use crate::model::{Feature, Map, Reading, System, Table};
use crate::series::Status;

impl Frame {
    /// Writes one feature for each of the map's, with `cartogram_value` and `cartogram_error`
    /// added, and `cartogram_status` where the value is not a positive number from the table.
    pub fn write_geojson(&self, out: impl Write) -> io::Result<()> {
        self.write_features(out, |ring| ring)
    }

    /// The same in longitude and latitude, by undoing the main map's projection. Areas are true on the globe.
    pub fn write_geojson_in_degrees(&self, out: impl Write) -> io::Result<()> {
        let refusal = |cause: &str| {
            let error = Error::input(cause, "Leave out --lonlat.");
            Err(io::Error::new(io::ErrorKind::InvalidInput, error))
        };
        let Some(plane) = &self.dataset().origin.chart.main else {
            return refusal("the map came projected, so its longitudes are not known");
        };
        let is_on_the_globe = |region: usize| {
            self.plane_rings(region).flatten().all(|point| plane.unproject(point).is_some())
        };
        if !(0..self.dataset().regions().len()).into_par_iter().all(is_on_the_globe) {
            return refusal("the cartogram reaches past the edge of the globe");
        }
        self.write_features(out, |ring| {
            ring.into_iter().filter_map(|point| plane.unproject(point)).collect()
        })
    }

    fn write_features(
        &self,
        out: impl Write,
        place: impl Fn(Ring) -> Ring + Sync,
    ) -> io::Result<()> {
        let (dataset, errors) = (self.dataset(), self.errors());
        let of_region = |(index, region): (usize, &crate::Region)| {
            let mut added = JsonObject::new();
            added.insert("cartogram_value".into(), self.series.value(self.time, index).into());
            added.insert("cartogram_error".into(), errors[index].into());
            let status = self.series.status_at(self.time, index);
            if status != Status::Measured {
                added.insert(
                    "cartogram_status".into(),
                    serde_json::to_value(status).unwrap_or_default(),
                );
            }
            let mut rings = self.plane_rings(index).map(&place);
            let text = |&number: &usize| {
                (number, feature(&dataset.map.features[number], &added, &mut rings))
            };
            region.features.iter().map(text).collect::<Vec<_>>()
        };
        let mut features: Vec<_> =
            dataset.regions().par_iter().enumerate().flat_map_iter(of_region).collect();
        features.sort_unstable_by_key(|&(number, _)| number);
        collection(out, features.into_iter().map(|(_, text)| text))
    }
}

impl Dataset {
    /// Writes the undeformed equal-area map, with all of its detail.
    pub fn write_geojson(&self, out: impl Write) -> io::Result<()> {
        self.map.write_geojson(out)
    }
}

impl Map {
    /// The map on the equal-area plane that a [`Dataset`] would use. The table matters only for its insets, and for which regions are kept.
    pub fn projected(mut self, table: Option<&Table>, reading: &Reading) -> Result<Self> {
        crate::prepare::prepare(&mut self, table, reading)?;
        self.system = System::Planar;
        Ok(self)
    }

    /// Writes the map's polygons, properties and ids.
    pub fn write_geojson(&self, out: impl Write) -> io::Result<()> {
        let text =
            |own: &Feature| feature(own, &JsonObject::new(), &mut own.polygons.iter().flatten());
        collection(out, self.features.par_iter().map(text).collect::<Vec<_>>())
    }
}

fn collection(out: impl Write, features: impl IntoIterator<Item = Vec<u8>>) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    out.write_all(br#"{"type":"FeatureCollection","features":["#)?;
    for (index, text) in features.into_iter().enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&text)?;
    }
    out.write_all(b"\n]}\n")?;
    out.flush()
}

/// Takes as many of `rings` as the feature has.
fn feature(
    own: &Feature,
    added: &JsonObject,
    rings: &mut impl Iterator<Item: AsRef<[DVec2]>>,
) -> Vec<u8> {
    let points: usize = own.polygons.iter().flatten().map(Vec::len).sum();
    let mut text = Vec::with_capacity(56 * points + 512);
    let mut properties = own.properties.clone();
    properties.extend(added.clone());
    let mut head = JsonObject::from_iter([("type".to_owned(), "Feature".into())]);
    head.extend(
        own.id.iter().map(|id| ("id".to_owned(), serde_json::to_value(id).unwrap_or_default())),
    );
    head.insert("properties".into(), properties.into());
    text.extend(JsonValue::Object(head).to_string().bytes());
    text.pop();
    let single = own.polygons.len() == 1;
    text.extend(match single {
        true => r#","geometry":{"type":"Polygon","coordinates":"#.bytes(),
        false => r#","geometry":{"type":"MultiPolygon","coordinates":["#.bytes(),
    });
    for polygon in &own.polygons {
        text.push(b'[');
        rings.take(polygon.len()).for_each(|points| ring(&mut text, points.as_ref()));
        text.pop();
        text.extend(b"],");
    }
    text.pop();
    text.extend(if single { "}}" } else { "]}}" }.bytes());
    text
}

/// Writes a closed ring and a comma.
fn ring(text: &mut Vec<u8>, points: &[DVec2]) {
    let mut digits = zmij::Buffer::new();
    text.push(b'[');
    for point in points.iter().chain(points.first()) {
        text.push(b'[');
        text.extend_from_slice(digits.format_finite(point.x).as_bytes());
        text.push(b',');
        text.extend_from_slice(digits.format_finite(point.y).as_bytes());
        text.extend_from_slice(b"],");
    }
    text.pop();
    text.extend(b"],");
}
