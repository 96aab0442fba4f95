//! Puts a map on an equal-area plane, with its insets, and repairs its polygons.

mod far_parts;
mod globe;
mod insets;
mod locating;
pub(crate) mod overlay;
mod plane_layout;
mod planes;
mod project;
mod repair;
mod unwrap;
mod weld;

pub(crate) use far_parts::far_parts;
pub(crate) use globe::on_the_globe;
pub(crate) use insets::InsetSides;
pub(crate) use locating::SortedPoints;
pub(crate) use plane_layout::{PlaneLayout, cannot_place_degrees};
pub(crate) use planes::{Parallel, Plane};
pub(crate) use repair::repair;

use crate::base::slicing::pause;
use crate::base::{Error, Result};
use crate::input::{CoordinateSystem, Map, Reading};
use plane_layout::FileCoordinates;

/// Projects a map, sets its insets beside it, and repairs it.
pub(crate) async fn lay_out(
    map: &mut Map,
    reading: &Reading,
    sides: &InsetSides,
) -> Result<PlaneLayout> {
    if !map.is_bundled() {
        weld::weld(map);
    }
    let (coordinates, file) = project::coordinates_of(map, reading)?;
    let moved = insets::take_parts(map, sides, coordinates, reading.projection)?;
    if map.polygons().next().is_none() {
        let remedy = "Leave the main map's regions without one, or give them the side C.";
        return Err(Error::input("every region is in an inset", remedy));
    }
    pause().await;
    let main = project::to_plane(map, coordinates, reading.projection).await?;
    let insets = insets::put_back(map, moved, coordinates)?;
    pause().await;
    repair(map).await?;
    pause().await;
    map.system = match (&main, &file) {
        (Some(plane), _) => CoordinateSystem::named(plane.definition()),
        (None, FileCoordinates::EqualArea(crs)) => CoordinateSystem::Projected(crs.clone()),
        (None, _) => CoordinateSystem::Planar,
    };
    Ok(PlaneLayout { main, insets, file, bounds: map.bounds() })
}
