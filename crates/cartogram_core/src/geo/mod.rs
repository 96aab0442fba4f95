//! Puts a map on an equal-area plane, with its insets, and repairs its polygons.

mod far_parts;
mod insets;
pub(crate) mod overlay;
mod plane_layout;
mod planes;
mod project;
mod repair;
mod unwrap;

pub(crate) use far_parts::far_parts;
pub(crate) use insets::InsetSides;
pub(crate) use plane_layout::PlaneLayout;
pub(crate) use planes::Plane;

use crate::base::{Error, Result};
use crate::input::{Map, Reading};

/// Projects a map, sets its insets beside it, and repairs it.
pub(crate) fn lay_out(map: &mut Map, reading: &Reading, sides: &InsetSides) -> Result<PlaneLayout> {
    let coordinates = project::coordinates_of(map, reading)?;
    let moved = insets::take_parts(map, sides, coordinates, reading.projection)?;
    if map.polygons().next().is_none() {
        let remedy = "Leave the main map's regions without one, or give them the side C.";
        return Err(Error::input("every region is in an inset", remedy));
    }
    let main = project::to_plane(map, coordinates, reading.projection)?;
    let insets = insets::put_back(map, moved, coordinates)?;
    repair::repair(map)?;
    Ok(PlaneLayout { main, insets })
}
