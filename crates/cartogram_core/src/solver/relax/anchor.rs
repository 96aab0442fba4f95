//! A spring from a point to a fixed place.

use glam::DMat2;

use crate::base::geometry::DVec2;

#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub place: DVec2,
    pub stiffness: f64,
}

impl Anchor {
    pub fn energy(self, point: DVec2) -> f64 {
        self.stiffness * point.distance_squared(self.place)
    }

    pub fn gradient(self, point: DVec2) -> DVec2 {
        (point - self.place) * (2.0 * self.stiffness)
    }

    pub fn hessian(self) -> DMat2 {
        DMat2::IDENTITY * (2.0 * self.stiffness)
    }
}
