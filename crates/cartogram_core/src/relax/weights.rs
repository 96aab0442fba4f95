//! How much each part of the energy counts.
//!
//! The numbers come from a search over many maps for low shape and position error in few steps,
//! with large regions favoured by eye. `docs/method.md` says what each trades against. They
//! depend on the data alone: a weight that followed the solve would give the energy several minima.

use crate::geometry::DVec2;

/// What one region is asked to become.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wants {
    pub plain: f64,
    pub area: f64,
    /// The root of `area`, and of `area` over `plain`.
    pub size: f64,
    pub scale: f64,
    /// How much its strain counts, and its outline. About 1 for a region of average area.
    pub weight: f64,
    pub hold: f64,
    /// Falls from 1 towards 0 for a region that its neighbours will squeeze to a sliver.
    pub firmness: f64,
}

/// The weights of strain, most of which depend on how crowded a map is. The barriers are the part
/// that is not convex, so raising them beside the stiffnesses brings back several minima.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    /// The stiffness of land, and its barrier.
    pub land: f64,
    pub land_barrier: f64,
    /// The same for sea, for each unit of area.
    pub sea: f64,
    pub sea_barrier: f64,
    /// A sea triangle counts for at most this many average ones, so the far sea is soft.
    pub widest_sea: f64,
    /// The barrier that every triangle has, however small.
    pub floor: f64,
    /// The powers of its area by which a region's strain and outline count.
    favour: [f64; 2],
    /// How soon a squeezed region gives up its shape.
    yielding: f64,
}

impl Weights {
    /// On a crowded map a firmer sea keeps coastal regions from splaying like petals, and large
    /// regions are favoured less.
    pub fn new(crowding: f64) -> Self {
        let between = |few: f64, many: f64| few * (many / few).powf(crowding);
        Self {
            land: between(0.9, 0.4),
            land_barrier: between(0.2, 0.05),
            sea: between(0.1, 0.5),
            sea_barrier: 1.5,
            widest_sea: between(2.0, 16.0),
            floor: 0.06,
            favour: [between(0.75, 0.375), between(0.6, 0.24)],
            yielding: 0.02 * (1.0 - crowding),
        }
    }

    /// Sets each region's target, and the weights that follow from all of them.
    pub fn aim(&self, wants: &mut [Wants], targets: &[f64], neighbours: &[[u32; 2]]) {
        /// An outline's weight beside its region's strain.
        const HOLD: f64 = 2.0;
        /// A region counts as at least this share of an average one.
        const LEAST_PROMINENCE: f64 = 0.05;
        for (want, &area) in wants.iter_mut().zip(targets) {
            (want.area, want.size, want.scale) = (area, area.sqrt(), (area / want.plain).sqrt());
        }
        // The mean of its neighbours' scales, each counted by about the length of their border.
        let mut around: Vec<_> =
            wants.iter().map(|want| DVec2::new(want.scale, 1.0) * 1e-12).collect();
        for &[a, b] in neighbours {
            let (a, b) = (a as usize, b as usize);
            let length = wants[a].plain.min(wants[b].plain).sqrt();
            around[a] += DVec2::new(wants[b].scale, 1.0) * length;
            around[b] += DVec2::new(wants[a].scale, 1.0) * length;
        }
        let mean = targets.iter().sum::<f64>() / targets.len() as f64;
        for (want, around) in wants.iter_mut().zip(around) {
            let (squeeze, prominence) =
                (around.x / around.y / want.scale, want.area / mean + LEAST_PROMINENCE);
            want.firmness = 1.0 / (1.0 + self.yielding * squeeze * squeeze);
            want.weight = prominence.powf(self.favour[0]) * want.firmness;
            want.hold = HOLD * prominence.powf(self.favour[1]) * want.firmness.sqrt();
        }
    }
}

/// How far the energy is softened while the answer is still far away: 0 for the energy itself.
/// A rounder, better braced energy lets Newton's steps be long.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Ease(pub f64);

impl Ease {
    /// Below this, a distance or an angle costs its square, and above it its size.
    pub fn knee(self) -> f64 {
        0.03 + 0.06 * self.0
    }

    /// What the barriers are multiplied by.
    pub fn bracing(self) -> f64 {
        1.0 + 1.6 * self.0
    }
}

/// How much of the true curvature a Hessian has, from 0 to 1. At 0 it is surely positive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Exactness {
    /// Of the terms that can make it indefinite.
    pub negative: f64,
    /// Of the flatness of costs beyond their knee, which makes steps overshoot.
    pub flat: f64,
}

impl Exactness {
    pub fn of(negative: f64) -> Self {
        Self { negative, flat: 0.4 + 0.6 * negative }
    }
}
