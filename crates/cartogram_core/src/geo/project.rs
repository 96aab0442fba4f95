//! Takes a map in longitude and latitude to an equal-area plane that suits its extent.

use rayon::prelude::*;

use super::planes::web_mercator_to_degrees;
use super::{Plane, unwrap};
use crate::base::geometry::{DVec2, Ring, runs_backwards, sides};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, limits};
use crate::input::{CoordinateSystem, Feature, Map, Projection, Reading};

/// A side longer than this many degrees is divided, since it becomes a curve.
const LONGEST_SIDE: f64 = 0.5;
/// The farthest that degrees reach. Some maps count to 360, and rounding leaves them a little past it.
const REACH_OF_DEGREES: DVec2 = DVec2::new(360.5, 90.01);
/// Beyond this, or below its inverse, powers of a length would overflow while solving.
const LARGEST_COORDINATE: f64 = 1e30;

/// What a map's numbers measure.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coordinates {
    Degrees,
    Planar,
}

/// A map in the projection of web maps is first taken back to degrees.
pub(super) fn coordinates_of(map: &mut Map, reading: &Reading) -> Result<Coordinates> {
    if map.system == CoordinateSystem::WebMercator && !reading.planar {
        web_mercator_to_degrees(map.features.iter_mut().flat_map(Feature::points_mut))?;
        map.system = CoordinateSystem::Unknown;
    }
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
    let is_declared_planar = reading.planar || map.system != CoordinateSystem::Unknown;
    if reach.cmple(REACH_OF_DEGREES).all() && !is_declared_planar {
        return Ok(Coordinates::Degrees);
    }
    if reading.projection.is_some() {
        let message =
            message![Setting::Projection, " has no effect, since the map is projected already"];
        map.note(Diagnostic::new(DiagnosticKind::NoEffect, message));
    }
    Ok(Coordinates::Planar)
}

/// Projects a map that is in degrees, and returns its plane. Any other map stays as it is.
pub(super) fn to_plane(
    map: &mut Map,
    coordinates: Coordinates,
    chosen: Option<Projection>,
) -> Result<Option<Plane>> {
    if coordinates == Coordinates::Planar {
        return Ok(None);
    }
    let extent = unwrap::lay_out(map);
    let all_sides = map.polygons().flatten().flat_map(|ring| sides(ring));
    limits::VERTICES.check(all_sides.map(|(a, b)| parts_of_side(a, b)).sum(), &map.name)?;
    let plane = Plane::for_extent(extent, map, chosen)?;
    map.features.par_iter_mut().for_each(|feature| {
        for ring in feature.polygons.iter_mut().flatten() {
            *ring = project_ring(ring, &plane);
        }
    });
    Ok(Some(plane))
}

fn parts_of_side(a: DVec2, b: DVec2) -> usize {
    ((b - a).abs().max_element() / LONGEST_SIDE).ceil().max(1.0) as usize
}

fn project_ring(ring: &[DVec2], plane: &Plane) -> Ring {
    let mut projected = Ring::with_capacity(ring.len());
    for (a, b) in sides(ring) {
        projected.push(plane.project(a));
        let parts = parts_of_side(a, b);
        for part in 1..parts {
            let between = if runs_backwards(a, b) {
                b + (a - b) * ((parts - part) as f64 / parts as f64)
            } else {
                a + (b - a) * (part as f64 / parts as f64)
            };
            projected.push(plane.project(between));
        }
    }
    projected.dedup();
    projected
}
