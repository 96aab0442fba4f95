//! Esri shapefiles, read by the shapefile crate.

use std::io::Cursor;
use std::sync::Arc;

use shapefile::record::polygon::GenericPolygon;
use shapefile::record::traits::HasXY;
use shapefile::{ReadableShape, Shape};

use super::archive::Archive;
use super::dbase;
use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, encloses, ring_area};
use crate::base::{Error, Place, Result, limits};
use crate::input::tidy::Oddities;
use crate::input::{CoordinateSystem, Feature, Map, Source, decode};

pub(super) const MAGIC: [u8; 4] = 9994u32.to_be_bytes();

const FILE_HEADER: usize = 100;
/// A record starts with its number, and then its length in 16-bit words.
const RECORD_HEADER: usize = 8;
pub(super) const EXPORT_AGAIN: &str = "Download or export it again, with its .dbf and .prj.";
/// Comparing this many pairs of boxes takes about as long as repairing one fault does.
const PAIRS_PER_FAULT: usize = 10_000;
/// A hole may touch its outer ring, so it counts as inside if two of this many points are.
const POINTS_TRIED: usize = 5;

/// The files that make up a shapefile, wherever they came from.
pub(super) struct Shapefile<'a> {
    shp: &'a [u8],
    dbf: Option<Arc<[u8]>>,
    prj: Option<Arc<[u8]>>,
    cpg: Option<Arc<[u8]>>,
    shx: Option<Arc<[u8]>>,
}

impl<'a> Shapefile<'a> {
    /// With the companions that lie beside a loose `.shp`.
    pub fn beside(source: &Source, shp: &'a [u8]) -> Result<Self> {
        Self::with_companions(shp, |ending| source.companion(ending))
    }

    /// With the companions of the member at `path`.
    pub fn in_archive(archive: &mut Archive, path: &str, shp: &'a [u8]) -> Result<Self> {
        Self::with_companions(shp, |ending| Ok(archive.read_beside(path, ending)?.map(Arc::from)))
    }

    fn with_companions(
        shp: &'a [u8],
        mut read: impl FnMut(&str) -> Result<Option<Arc<[u8]>>>,
    ) -> Result<Self> {
        Ok(Self { shp, dbf: read("dbf")?, prj: read("prj")?, cpg: read("cpg")?, shx: read("shx")? })
    }

    pub fn read(&self, name: &str) -> Result<Map> {
        let refusal = |cause: &str| Error::input(cause, EXPORT_AGAIN).in_file(name);
        let Some(dbf) = &self.dbf else {
            let remedy = "Keep the files together, or zip them.";
            return Err(Error::input("a shapefile needs its .dbf beside it", remedy).in_file(name));
        };
        let code_page = self.cpg.as_ref().map(|cpg| decode(cpg, None));
        let records = dbase::records(name, dbf, code_page.as_deref())?;
        let Some(mut rest) = self.shp.get(FILE_HEADER..).filter(|_| self.shp.starts_with(&MAGIC))
        else {
            return Err(refusal("this is not a shapefile"));
        };

        let mut features = Vec::new();
        let mut vertices = 0;
        let mut oddities = Oddities::default();
        let starts = self.starts_by_the_index().filter(|starts| starts.len() == records.len());
        for (properties, number) in records.into_iter().zip(1..) {
            if let Some(starts) = &starts {
                rest = &self.shp[starts[number - 1]..];
            }
            let shape = take_shape(&mut rest);
            let Some(rings) = shape.and_then(|shape| rings_of(&shape, &mut oddities)) else {
                return Err(refusal("its shape is damaged or missing").at(Place::Feature(number)));
            };
            // An index may name one large shape any number of times.
            vertices += rings.iter().map(Vec::len).sum::<usize>();
            limits::VERTICES.check(vertices, name)?;
            if let Some(properties) = properties {
                features.push(Feature::new(None, properties, nest(rings, name)?));
            }
        }
        if starts.is_none() && rest.len() > RECORD_HEADER {
            return Err(refusal("it has more shapes than its .dbf has rows"));
        }
        let mut map = Map::new(name, features, oddities)?;
        if let Some(prj) = &self.prj {
            map.system = CoordinateSystem::named(&decode(prj, None));
        }
        Ok(map)
    }

    /// Where each record starts, if there is a sound index. An editor may put a changed shape at
    /// the end of the file, and leave the old one where it was.
    fn starts_by_the_index(&self) -> Option<Vec<usize>> {
        let entries = self.shx.as_ref()?.get(FILE_HEADER..)?.as_chunks::<RECORD_HEADER>().0;
        let start = |&[a, b, c, d, ..]: &[u8; RECORD_HEADER]| {
            let start = usize::try_from(u32::from_be_bytes([a, b, c, d])).ok()?.checked_mul(2)?;
            (FILE_HEADER..self.shp.len()).contains(&start).then_some(start)
        };
        entries.iter().map(start).collect()
    }
}

/// The crate is given one record at a time. Its own reader does not skip to the end that a record
/// states, so one padded record would shift every later shape.
fn take_shape(rest: &mut &[u8]) -> Option<Shape> {
    let (&[_, _, _, _, words @ ..], after) = rest.split_first_chunk::<RECORD_HEADER>()?;
    let length = i32::from_be_bytes(words).checked_mul(2)?;
    let (record, after) = after.split_at_checked(usize::try_from(length).ok()?)?;
    *rest = after;
    Shape::read_from(&mut Cursor::new(record), length).ok()
}

/// A shape that is not a polygon has no rings. `None` if a coordinate is not a number.
fn rings_of(shape: &Shape, oddities: &mut Oddities) -> Option<Vec<Ring>> {
    let rings = match shape {
        Shape::Polygon(polygon) => plane_rings(polygon),
        Shape::PolygonM(polygon) => plane_rings(polygon),
        Shape::PolygonZ(polygon) => {
            oddities.polygons_with_heights += 1;
            plane_rings(polygon)
        }
        _ => Vec::new(),
    };
    rings.iter().flatten().all(|point| point.is_finite()).then_some(rings)
}

fn plane_rings<P: HasXY>(polygon: &GenericPolygon<P>) -> Vec<Ring> {
    let on_the_plane = |point: &P| DVec2::new(point.x(), point.y());
    polygon.rings().iter().map(|ring| ring.points().iter().map(on_the_plane).collect()).collect()
}

/// Outer rings run clockwise. Each other ring is a hole of the smallest that holds it, or else is
/// an outer one after all. The crate only lists the rings, in any order.
fn nest(rings: Vec<Ring>, name: &str) -> Result<Vec<Polygon>> {
    let (outer, inner): (Vec<Ring>, Vec<Ring>) =
        rings.into_iter().partition(|ring| ring_area(ring) <= 0.0);
    limits::FAULTS.check(outer.len().saturating_mul(inner.len()) / PAIRS_PER_FAULT, name)?;
    let boxes: Vec<Bounds> = outer.iter().map(Bounds::of).collect();
    let areas: Vec<f64> = outer.iter().map(|ring| -ring_area(ring)).collect();
    let mut polygons: Vec<Polygon> = outer.into_iter().map(|ring| vec![ring]).collect();
    for ring in inner {
        let own = Bounds::of(&ring);
        let mut around: Vec<usize> =
            (0..boxes.len()).filter(|&at| boxes[at].union(own) == boxes[at]).collect();
        if around.len() > 1 {
            around.retain(|&at| holds(&polygons[at][0], &ring));
        }
        match around.into_iter().min_by(|&a, &b| areas[a].total_cmp(&areas[b])) {
            Some(smallest) => polygons[smallest].push(ring),
            None => polygons.push(vec![ring]),
        }
    }
    Ok(polygons)
}

fn holds(outer: &Ring, hole: &Ring) -> bool {
    hole.iter().take(POINTS_TRIED).filter(|&&point| encloses([outer], point)).count() > 1
}
