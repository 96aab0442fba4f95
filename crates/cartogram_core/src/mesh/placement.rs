//! Where the mesh lies on the map's plane.

use crate::base::geometry::{Bounds, DVec2};

/// Where the mesh's square, from −1 to 1, lies on the map's plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub centre: DVec2,
    /// Map units per mesh unit.
    pub scale: f64,
}

impl Placement {
    /// Centres a map, with its longer side spanning the share `fit` of the square.
    pub fn fitting(bounds: Bounds, fit: f64) -> Self {
        Self { centre: bounds.centre(), scale: bounds.size().max_element() / (2.0 * fit) }
    }

    pub fn to_mesh(self, point: DVec2) -> DVec2 {
        (point - self.centre) * self.scale.recip()
    }

    pub fn to_map(self, point: DVec2) -> DVec2 {
        self.centre + point * self.scale
    }
}
