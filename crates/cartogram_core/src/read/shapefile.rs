//! Esri shapefiles. No count in the file is trusted beyond the bytes that are there.

use super::archive::Archive;
use super::{dbase, text};
use crate::error::{Error, Result};
use crate::geometry::{Bounds, DVec2, Polygon, Ring, encloses, ring_area};
use crate::limits;
use crate::model::{Feature, Map, Quirks, System};

pub(super) const MAGIC: [u8; 4] = 9994u32.to_be_bytes();
const HEADER: usize = 100;

pub(super) fn read(name: &str, archive: &mut Archive, member: &str) -> Result<Map> {
    let refusal = |cause: &str| {
        Error::input(cause, "Download or export it again, with its .dbf and .prj.").in_file(name)
    };
    let (shapes, encoding) = (
        archive.read(member)?,
        archive.beside(member, "cpg")?.and_then(|label| text::named(&text::decode(&label))),
    );
    let table = archive.beside(member, "dbf")?.ok_or_else(|| refusal("its .dbf is missing"))?;
    let records =
        dbase::records(name, &table, encoding)?.ok_or_else(|| refusal("its .dbf is damaged"))?;
    let mut rest = shapes
        .get(HEADER..)
        .filter(|_| shapes.starts_with(&MAGIC))
        .ok_or_else(|| refusal("this is not a shapefile"))?;
    let (mut features, mut quirks) = (Vec::new(), Quirks::default());
    for (properties, number) in records.into_iter().zip(1..) {
        let damaged = || refusal("its shape is damaged or missing").at(format!("record {number}"));
        let length = rest
            .get(4..)
            .and_then(|rest| rest.first_chunk())
            .map(|words| 2 * u32::from_be_bytes(*words) as usize)
            .ok_or_else(damaged)?;
        let record;
        (record, rest) = rest[8..].split_at_checked(length).ok_or_else(damaged)?;
        let polygons = nested(rings(record, &mut quirks).ok_or_else(damaged)?, name)?;
        features.extend(properties.map(|properties| Feature::new(None, properties, polygons)));
    }
    if rest.len() > 8 {
        return Err(refusal("it has more shapes than its .dbf has rows"));
    }
    let system = archive
        .beside(member, "prj")?
        .map_or(System::Unknown, |text| System::named(&text::decode(&text)));
    Ok(Map { system, ..Map::new(name, features, quirks)? })
}

/// A record that is not a polygon has none.
fn rings(record: &[u8], quirks: &mut Quirks) -> Option<Vec<Ring>> {
    let number = |at: usize| {
        record.get(at..)?.first_chunk().map(|bytes| u32::from_le_bytes(*bytes) as usize)
    };
    let kind @ (5 | 15 | 25) = number(0)? else { return Some(Vec::new()) };
    quirks.heights += usize::from(kind == 15);
    let (parts, count) = (number(36)?, number(40)?);
    let points = record
        .get(parts.checked_mul(4)?.checked_add(44)?..)?
        .as_chunks::<8>()
        .0
        .as_chunks::<2>()
        .0
        .get(..count)?;
    let ring = |part: usize| {
        let own = points.get(
            number(44 + 4 * part)?..if part + 1 < parts { number(48 + 4 * part)? } else { count },
        )?;
        own.iter()
            .map(|point| {
                Some(DVec2::from(point.map(f64::from_le_bytes))).filter(|point| point.is_finite())
            })
            .collect()
    };
    (0..parts).map(ring).collect()
}

/// Outer rings run clockwise. Each other ring is a hole of the smallest that holds it, or else is an outer one after all.
fn nested(rings: Vec<Ring>, name: &str) -> Result<Vec<Polygon>> {
    let (mut outer, inner): (Vec<Ring>, Vec<Ring>) =
        rings.into_iter().partition(|ring| ring_area(ring) <= 0.0);
    limits::FAULTS.check(outer.len().saturating_mul(inner.len()) / 10_000, name)?;
    let (boxes, areas): (Vec<Bounds>, Vec<f64>) =
        outer.iter().map(|ring| (Bounds::of(ring), -ring_area(ring))).unzip();
    let mut polygons: Vec<Polygon> = outer.drain(..).map(|ring| vec![ring]).collect();
    for ring in inner {
        let own = Bounds::of(&ring);
        let around: Vec<usize> =
            (0..boxes.len()).filter(|&at| boxes[at].union(own) == boxes[at]).collect();
        let holds = |&&at: &&usize| {
            around.len() == 1
                || ring.iter().take(5).filter(|&&point| encloses(&polygons[at][..1], point)).count()
                    > 1
        };
        match around.iter().filter(holds).min_by(|&&a, &&b| areas[a].total_cmp(&areas[b])) {
            Some(&at) => polygons[at].push(ring),
            None => polygons.push(vec![ring]),
        }
    }
    Ok(polygons)
}
