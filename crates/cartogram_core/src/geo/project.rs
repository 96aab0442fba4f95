//! Takes a map in longitude and latitude to an equal-area plane that suits its extent.

use rayon::prelude::*;

use super::plane_layout::FileCoordinates;
use super::{Plane, unwrap};
use crate::base::geometry::{DVec2, Polygon, Ring, runs_backwards, sides};
use crate::base::slicing::{map_each, pause};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, limits};
use crate::input::{CoordinateSystem, Crs, Feature, Map, Projection, Reading, could_be_degrees};

/// A side longer than this many degrees is divided, since it becomes a curve.
const LONGEST_SIDE: f64 = 0.5;
/// A side of a projected map that is longer than this many of its units, usually metres, is divided
/// before it becomes degrees. That is about as long.
const LONGEST_PROJECTED_SIDE: f64 = 50e3;
/// Beyond this, or below its inverse, powers of a length would overflow while solving.
const LARGEST_COORDINATE: f64 = 1e30;

/// What a map's numbers measure.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coordinates {
    Degrees,
    Planar,
}

/// Brings a map to degrees, or else to a plane whose y grows upwards. Returns which, and how the
/// file's own coordinates relate to those.
pub(super) fn coordinates_of(
    map: &mut Map,
    reading: &Reading,
) -> Result<(Coordinates, FileCoordinates)> {
    let bounds = map.bounds();
    let reach = bounds.min.abs().max(bounds.max.abs());
    if reach.max_element() > LARGEST_COORDINATE
        || bounds.size().max_element() < LARGEST_COORDINATE.recip()
    {
        let cause = "its coordinates are too large or too small to measure";
        return Err(
            Error::input(cause, "Export the map in degrees or in metres.").in_file(&map.name)
        );
    }
    let is_declared_planar = reading.planar || reading.y_down;
    let file = match map.system.clone() {
        _ if reading.y_down => {
            map.features
                .iter_mut()
                .flat_map(Feature::points_mut)
                .for_each(|point| point.y = -point.y);
            FileCoordinates::Flipped
        }
        CoordinateSystem::Projected(crs)
            if crs.is_equal_area && (reading.planar || reading.projection.is_none()) =>
        {
            FileCoordinates::EqualArea(crs)
        }
        _ if is_declared_planar => FileCoordinates::Unchanged,
        CoordinateSystem::Projected(crs) => {
            if unproject(map, &crs)? {
                return Ok((Coordinates::Degrees, FileCoordinates::Unprojected(crs)));
            }
            warn_of_the_system(map, format!("some of it lies off the globe in {:?}", crs.name()));
            FileCoordinates::Unchanged
        }
        CoordinateSystem::Unusable { name, is_projected } => {
            warn_of_the_system(map, format!("its coordinate system {name:?} is not known"));
            if could_be_degrees(reach) && !is_projected {
                return Ok((Coordinates::Degrees, FileCoordinates::Unchanged));
            }
            FileCoordinates::Unchanged
        }
        CoordinateSystem::Unknown if could_be_degrees(reach) => {
            return Ok((Coordinates::Degrees, FileCoordinates::Unchanged));
        }
        CoordinateSystem::Unknown | CoordinateSystem::Planar => FileCoordinates::Unchanged,
    };
    if reading.projection.is_some() {
        let message =
            message![Setting::Projection, " has no effect, since the map is projected already"];
        map.note(Diagnostic::new(DiagnosticKind::NoEffect, message));
    }
    Ok((Coordinates::Planar, file))
}

fn warn_of_the_system(map: &mut Map, cause: String) {
    let message = format!(
        "{cause}, so its coordinates are taken as they are. If they are neither degrees nor \
        equal-area, convert it with `ogr2ogr -t_srs EPSG:4326 map.geojson FILE`"
    );
    map.note(Diagnostic::new(DiagnosticKind::Presumed, message));
}

/// Takes a projected map back to degrees. Returns false, and changes nothing, if a point has none.
fn unproject(map: &mut Map, crs: &Crs) -> Result<bool> {
    refuse_too_many_parts(map, LONGEST_PROJECTED_SIDE)?;
    let ring = |ring: &Ring| {
        divided(ring, LONGEST_PROJECTED_SIDE).map(|point| crs.to_degrees(point)).collect()
    };
    let polygon = |polygon: &Polygon| polygon.iter().map(ring).collect();
    let all: Option<Vec<Vec<Polygon>>> = map
        .features
        .par_iter()
        .map(|feature| feature.polygons.iter().map(polygon).collect())
        .collect();
    let Some(all) = all else { return Ok(false) };
    for (feature, polygons) in map.features.iter_mut().zip(all) {
        feature.polygons = polygons;
    }
    Ok(true)
}

/// Projects a map that is in degrees, and returns its plane. Any other map stays as it is.
pub(super) async fn to_plane(
    map: &mut Map,
    coordinates: Coordinates,
    chosen: Option<Projection>,
) -> Result<Option<Plane>> {
    if coordinates == Coordinates::Planar {
        return Ok(None);
    }
    let extent = unwrap::lay_out(map);
    refuse_too_many_parts(map, LONGEST_SIDE)?;
    let plane = Plane::for_extent(extent, map, chosen)?;
    pause().await;
    map_each(&mut map.features, |feature| {
        for ring in feature.polygons.iter_mut().flatten() {
            *ring = divided(ring, LONGEST_SIDE).map(|point| plane.project(point)).collect();
            ring.dedup();
        }
    })
    .await;
    Ok(Some(plane))
}

fn refuse_too_many_parts(map: &Map, longest: f64) -> Result<()> {
    let all_sides = map.polygons().flatten().flat_map(|ring| sides(ring));
    let parts = all_sides.map(|(a, b)| parts_of_side(a, b, longest));
    limits::VERTICES.check(parts.fold(0, usize::saturating_add), &map.name)
}

fn parts_of_side(a: DVec2, b: DVec2, longest: f64) -> usize {
    ((b - a).abs().max_element() / longest).ceil().max(1.0) as usize
}

/// A ring's points, with more on each side that is longer than `longest`. Neighbours get the same ones.
pub(super) fn divided(ring: &[DVec2], longest: f64) -> impl Iterator<Item = DVec2> {
    sides(ring).flat_map(move |(a, b)| {
        let parts = parts_of_side(a, b, longest);
        (0..parts).map(move |part| match part {
            0 => a,
            _ if runs_backwards(a, b) => b + (a - b) * ((parts - part) as f64 / parts as f64),
            _ => a + (b - a) * (part as f64 / parts as f64),
        })
    })
}
