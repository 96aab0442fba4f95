//! How a point in the map file's coordinates reaches the plane, and how it comes back.

use super::Plane;
use crate::base::counted;
use crate::base::geometry::{Bounds, DVec2};

/// A point belongs to an inset up to this share of its size beyond its box, so that a town on the
/// coast goes with its land.
const INSET_MARGIN: f64 = 0.05;

/// The main map's plane, and those of its insets.
#[derive(Debug)]
pub(crate) struct PlaneLayout {
    /// `None` if the map came projected.
    pub main: Option<Plane>,
    pub(crate) insets: Vec<Inset>,
}

#[derive(Debug)]
pub(crate) struct Inset {
    pub plane: Option<Plane>,
    /// The box around it on its own plane.
    pub bounds: Bounds,
    /// How far it was moved from there.
    pub shift: DVec2,
}

impl Inset {
    fn holds(&self, point: DVec2) -> bool {
        self.bounds.gap(Bounds::of([&point])) <= INSET_MARGIN * self.bounds.size().max_element()
    }
}

impl PlaneLayout {
    pub fn project(&self, point: DVec2) -> DVec2 {
        for inset in &self.insets {
            let projected = forward(inset.plane.as_ref(), point);
            if inset.holds(projected) {
                return projected + inset.shift;
            }
        }
        forward(self.main.as_ref(), point)
    }

    /// The index of the inset that a point of the plane lies in.
    pub fn inset_at(&self, point: DVec2) -> Option<usize> {
        self.insets.iter().position(|inset| inset.holds(point - inset.shift))
    }

    /// `None` for a point that is off the globe.
    pub fn unproject(&self, point: DVec2) -> Option<DVec2> {
        match self.inset_at(point).map(|index| &self.insets[index]) {
            Some(inset) => backward(inset.plane.as_ref(), point - inset.shift),
            None => backward(self.main.as_ref(), point),
        }
    }

    /// Such as `Equal Earth, with 2 insets`.
    pub fn description(&self) -> String {
        let plane = self.main.as_ref().map_or("planar, as given", Plane::name);
        match self.insets.len() {
            0 => plane.to_owned(),
            count => format!("{plane}, with {}", counted(count, "inset")),
        }
    }
}

fn forward(plane: Option<&Plane>, point: DVec2) -> DVec2 {
    plane.map_or(point, |plane| plane.project(plane.nearest_turn(point)))
}

fn backward(plane: Option<&Plane>, point: DVec2) -> Option<DVec2> {
    plane.map_or(Some(point), |plane| plane.unproject(point))
}
