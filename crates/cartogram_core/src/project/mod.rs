//! Takes a map in longitude and latitude to an equal-area plane that suits its extent.

mod insets;
mod planes;
mod unwrap;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::geometry::{DVec2, Ring, runs_backwards, sides};
use crate::limits;
use crate::model::{Map, Reading, System};
pub(crate) use insets::{Chart, Sides, far_parts, lay_out};
pub(crate) use planes::Plane;

/// A side longer than this many degrees is divided, since it becomes a curve.
const LONGEST_SIDE: f64 = 0.5;

/// Whether the map is in degrees, after taking it there from the projection of web maps.
fn is_in_degrees(map: &mut Map, reading: &Reading) -> Result<bool> {
    const RADIUS: f64 = 6_378_137.0;
    if map.system == System::WebMercator && !reading.planar {
        let points =
            map.features.iter_mut().flat_map(|feature| &mut feature.polygons).flatten().flatten();
        points.for_each(|point| {
            *point = DVec2::new(point.x / RADIUS, (point.y / RADIUS).sinh().atan()) * 180.0
                / std::f64::consts::PI
        });
        map.system = System::Unknown;
    }
    let bounds = map.bounds();
    let reach = bounds.min.abs().max(bounds.max.abs());
    if reach.max_element() > 1e30 || bounds.size().max_element() < 1e-30 {
        return Err(Error::input(
            "its coordinates are too large or too small to measure",
            "Export the map in degrees or in metres.",
        )
        .in_file(&map.name));
    }
    // Rounding leaves some world maps a little past their limits.
    let could_be =
        reach.x <= 360.5 && reach.y <= 90.01 && !reading.planar && map.system == System::Unknown;
    if !could_be && reading.projection.is_some() {
        map.notes.push(format!(
            "{}: --projection has no effect, since the map is projected already",
            map.name
        ));
    }
    Ok(could_be)
}

/// Projects a map that is in degrees, and returns the plane that it chose.
fn project(map: &mut Map, reading: &Reading) -> Result<Plane> {
    let extent = unwrap::lay_out(map);
    let parts = |(a, b): (DVec2, DVec2)| 1 + ((b - a).abs().max_element() / LONGEST_SIDE) as usize;
    limits::VERTICES
        .check(map.polygons().flatten().flat_map(|ring| sides(ring)).map(parts).sum(), &map.name)?;
    let plane = Plane::for_extent(extent, map, reading.projection);
    map.features.par_iter_mut().for_each(|feature| {
        feature.polygons.iter_mut().flatten().for_each(|ring| *ring = project_ring(ring, &plane))
    });
    Ok(plane)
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
