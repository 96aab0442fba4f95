//! How much each part of the energy counts.
//!
//! The numbers come from a search over many maps for low shape and position error in few steps,
//! with large regions favoured by eye. `docs/method.md` says what each trades against. They
//! depend on the data alone: a weight that followed the solve would give the energy several minima.

use crate::arrangement::SeaGive;

/// What one region is asked to become.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RegionGoal {
    pub plain: f64,
    pub area: f64,
    /// The root of `area`, and of `area` over `plain`.
    pub size: f64,
    pub scale: f64,
    /// How much its strain counts. About 1 for a region of average area.
    pub weight: f64,
    /// How much its outline counts.
    pub outline_weight: f64,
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
    strain_power: f64,
    outline_power: f64,
    /// An outline's weight beside its region's strain.
    outline: f64,
    /// How soon a squeezed region gives up its shape.
    yielding: f64,
}

impl Weights {
    /// On a crowded map a firmer sea keeps coastal regions from splaying like petals, and large
    /// regions are favoured less. The sea in an open seam, or one that narrows, is a tenth as stiff:
    /// a firm one would pass the strain of its change on to the coasts. A density leaves no outline
    /// like its plain one, so outlines then count for little.
    pub fn new(crowding: f64, sea: SeaGive, has_a_density: bool) -> Self {
        let between = |few: f64, many: f64| few * (many / few).powf(crowding);
        let (stiffness_of_sea, widest_sea) =
            if sea == SeaGive::Firm { (0.1, 2.0) } else { (0.01, 1.0) };
        Self {
            land: between(0.9, 0.4),
            land_barrier: between(0.2, 0.05),
            sea: between(stiffness_of_sea, 0.5),
            sea_barrier: 1.5,
            widest_sea: between(widest_sea, 16.0),
            floor: 0.06,
            strain_power: between(0.75, 0.375),
            outline_power: between(0.6, 0.24),
            outline: if has_a_density { 0.4 } else { 2.0 },
            yielding: 0.02 * (1.0 - crowding),
        }
    }

    /// Sets each region's target, and the weights that follow from all of them.
    pub fn aim(
        &self,
        goals: &mut [RegionGoal],
        targets: &[f64],
        neighbours: &[[u32; 2]],
        softening: Softening,
    ) {
        /// A region counts as at least this share of an average one.
        const LEAST_PROMINENCE: f64 = 0.05;
        for (goal, &area) in goals.iter_mut().zip(targets) {
            goal.area = area;
            goal.size = area.sqrt();
            goal.scale = (area / goal.plain).sqrt();
        }
        let scales_around = neighbours_scales(goals, neighbours);
        let yielding = if softening.lets_regions_yield() { self.yielding } else { 0.0 };
        let mean = targets.iter().sum::<f64>() / targets.len() as f64;
        for (goal, scale_around) in goals.iter_mut().zip(scales_around) {
            let squeeze = scale_around / goal.scale;
            let prominence = goal.area / mean + LEAST_PROMINENCE;
            goal.firmness = 1.0 / (1.0 + yielding * squeeze * squeeze);
            goal.weight = prominence.powf(self.strain_power) * goal.firmness;
            goal.outline_weight =
                self.outline * prominence.powf(self.outline_power) * goal.firmness.sqrt();
        }
    }
}

/// For each region, the mean of its neighbours' scales, each counted by about the length of their border.
fn neighbours_scales(goals: &[RegionGoal], neighbours: &[[u32; 2]]) -> Vec<f64> {
    // A trace of its own scale gives an island a mean too.
    const TRACE: f64 = 1e-12;
    let mut sums: Vec<f64> = goals.iter().map(|goal| goal.scale * TRACE).collect();
    let mut lengths = vec![TRACE; goals.len()];
    for pair in neighbours {
        let [a, b] = pair.map(|region| region as usize);
        let length = goals[a].plain.min(goals[b].plain).sqrt();
        for (own, other) in [(a, b), (b, a)] {
            sums[own] += goals[other].scale * length;
            lengths[own] += length;
        }
    }
    sums.iter().zip(lengths).map(|(sum, length)| sum / length).collect()
}

/// How far the energy is softened while the answer is still far away: 0 for the energy itself.
/// A rounder, better braced energy lets Newton's steps be long.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Softening(pub f64);

impl Softening {
    pub const NONE: Self = Self(0.0);
    /// Below this, a distance or an angle costs its square, and above it its size.
    pub fn knee(self) -> f64 {
        0.03 + 0.06 * self.0
    }

    /// Whether a squeezed region gives up its shape. On the way it must not: it would turn into a
    /// ribbon early, and a ribbon allows only short steps.
    fn lets_regions_yield(self) -> bool {
        self == Self::NONE
    }

    /// What the constraints' give is multiplied by. Far from the answer, a region that the mesh
    /// holds back may then lag, and does not shorten the steps of all the others. At the most
    /// softening it is a hundred.
    pub fn slack(self) -> f64 {
        4.6f64.powf(self.0)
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
    /// Some flatness is safe from the start, and it becomes whole as the negative terms do.
    pub fn of(negative: f64) -> Self {
        Self { negative, flat: 0.4 + 0.6 * negative }
    }
}
