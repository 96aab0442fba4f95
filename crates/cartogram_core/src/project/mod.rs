//! Takes a map in longitude and latitude to an equal-area plane that suits its extent.

mod planes;
mod unwrap;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::geometry::{Bounds, DVec2, Ring, orient, ring_area, runs_backwards, sides};
use crate::model::Map;
pub(crate) use planes::Plane;

/// A side longer than this many degrees is divided, since it becomes a curve.
const LONGEST_SIDE: f64 = 0.5;

/// Projects the map unless it is planar, and orients its rings. Returns the plane that it chose.
pub(crate) fn project(map: &mut Map, planar: bool) -> Result<Option<Plane>> {
    let bounds = map.bounds();
    let reach = bounds.min.abs().max(bounds.max.abs());
    if reach.max_element() > 1e100 || bounds.size().max_element() < 1e-100 {
        let remedy = "Export the map in degrees or in metres.";
        let error = Error::input("its coordinates are too large or too small to measure", remedy);
        return Err(error.in_file(&map.name));
    }
    // Rounding leaves some world maps a little past their limits.
    let degrees = reach.x <= 360.5 && reach.y <= 90.01 && !planar && !map.declared_planar;
    let plane = degrees.then(|| {
        let extent = unwrap::lay_out(map);
        Plane::for_extent(extent, map)
    });
    map.features.par_iter_mut().for_each(|feature| {
        for polygon in &mut feature.polygons {
            if let Some(plane) = &plane {
                polygon.iter_mut().for_each(|ring| *ring = project_ring(ring, plane));
            }
            orient(polygon);
        }
        feature.polygons.retain(|polygon| encloses_something(&polygon[0]));
    });
    let before = map.features.len();
    map.features.retain(|feature| !feature.polygons.is_empty());
    if map.features.is_empty() {
        let remedy = "Use a map whose regions enclose some area.";
        return Err(Error::input("every polygon is flat", remedy).in_file(&map.name));
    }
    if before > map.features.len() {
        let count = crate::error::counted(before - map.features.len(), "feature");
        map.notes.push(format!("{}: left out {count} with no area", map.name));
    }
    Ok(plane)
}

fn encloses_something(ring: &Ring) -> bool {
    ring_area(ring) > 1e-12 * Bounds::of(ring).size().length_squared()
}

fn project_ring(ring: &[DVec2], plane: &Plane) -> Ring {
    let mut projected = Ring::with_capacity(ring.len());
    for (a, b) in sides(ring) {
        projected.push(plane.project(a));
        let length = (b - a).abs().max_element();
        if length > LONGEST_SIDE {
            let parts = (length / LONGEST_SIDE).ceil() as usize;
            let between = |part: usize| match runs_backwards(a, b) {
                true => b + (a - b) * ((parts - part) as f64 / parts as f64),
                false => a + (b - a) * (part as f64 / parts as f64),
            };
            projected.extend((1..parts).map(|part| plane.project(between(part))));
        }
    }
    projected.dedup();
    projected
}
