//! Finds what keeps a region from its area.

use super::Frame;
use crate::base::geometry::{Bounds, polygon_area};

/// Regions on ordinary maps change by up to this factor, and the solver reaches that easily.
const ORDINARY_GROWTH: f64 = 1000.0;
/// A region whose length is this many times its mean width is a hairline. Chile's is 25 times.
const HAIRLINE: f64 = 150.0;

/// Something about a region that makes its area hard to reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// It is this many times as long as it is wide.
    Hairline(f64),
    /// Its area must be multiplied by this much.
    Growth(f64),
    /// Its area must be divided by this much.
    Shrinkage(f64),
}

impl Obstacle {
    /// What stands in the way of a region in a frame, if anything does.
    pub fn of(frame: &Frame, region: usize) -> Option<Self> {
        let coverage = &frame.model.coverage;
        let arrangement = &coverage.arrangement;
        let land = &arrangement.land;
        let parcels = frame.parcels_of(region);
        let parts = || parcels.iter().flat_map(|&parcel| arrangement.parts_of(parcel));
        let shares = frame.shares().shares;
        let share: f64 = parts().map(|part| shares[part]).sum();
        let plain_area: f64 = parts().map(|part| coverage.plain_areas[part]).sum();
        let growth = share * coverage.land_area() / plain_area;
        let body = land.shape(land.largest(parcels.iter().flat_map(|&one| land.of_parcel(one)))?);
        let slenderness = Bounds::of(&body[0]).size().length_squared() / polygon_area(body);
        if slenderness > HAIRLINE && growth > 1.0 {
            Some(Self::Hairline(slenderness))
        } else if growth > ORDINARY_GROWTH {
            Some(Self::Growth(growth))
        } else {
            (growth < 1.0 / ORDINARY_GROWTH).then(|| Self::Shrinkage(1.0 / growth))
        }
    }
}
