//! The energy of single triangles.
//!
//! A triangle's Jacobian is kept as two complex numbers: z, its part that scales and turns, and w,
//! its part that shears. Then det = |z|² − |w|², and the energy is
//!
//! ```text
//! stiffness (|z|² + |w|²) − 2 pull Re z + barrier (|w|² + (Im z)²) / det
//! ```
//!
//! The first two terms ask for one scale and no turn. The third is infinite when the triangle is
//! flat, and does not depend on its size. It resists turning too, or a bay that has grown a
//! thousandfold could twist either way at no cost, and the map would remember which.

use glam::DMat2;

use super::matrix::{Hessian, outer};
use super::weights::{RegionGoal, Softening, Weights};
use crate::base::geometry::{DVec2, conjugate, pick, triangle_area};
use crate::mesh::{Coverage, Legs};

/// Between two poses, what each region counts for whatever its size, where all land counts for as
/// much as there are regions. With less, small regions lose their shapes to large ones.
const TWEEN_REGION: f64 = 3.0;
/// What all triangles count for in the same way. With less, the map wanders in its soft sea.
const TWEEN_FLOOR: f64 = 0.3;
/// The barrier beside the stiffness, about as on the plain map.
const TWEEN_BARRIER: f64 = 0.3;

struct StrainedTriangle {
    nodes: [u32; 3],
    /// Half the gradients of the second and third nodes' hat functions.
    hats: [DVec2; 2],
    stiffness: f64,
    pull: f64,
    barrier: f64,
}

/// What a triangle's weights are made of, whatever the targets.
struct FixedWeights {
    area: f64,
    /// The stiffness of its sea, and the barrier that it has even with no land.
    sea: f64,
    floor: f64,
}

/// What land adds to a triangle's weights, for each unit of area.
#[derive(Clone, Copy, Default)]
struct LandWeights {
    stiffness: f64,
    pull: f64,
    barrier: f64,
    /// How far a squeezed region lowers the barrier that every triangle has.
    softness: f64,
}

impl LandWeights {
    fn of(goal: &RegionGoal, weights: &Weights) -> Self {
        let density = goal.weight / goal.plain;
        let pull = weights.land * density / goal.scale;
        Self {
            stiffness: pull / goal.scale,
            pull,
            barrier: weights.land_barrier * density,
            softness: 1.0 / goal.firmness - 1.0,
        }
    }

    /// The same for land with so many times its region's mean density. It counts by the area that it will have.
    fn at_a_density(self, density: f64) -> Self {
        /// Empty land counts as if it had this density more, so that it is not crushed into folds.
        const LEAST_PROMINENCE: f64 = 0.05;
        let prominence = (density + LEAST_PROMINENCE) / (1.0 + LEAST_PROMINENCE);
        Self {
            stiffness: self.stiffness * prominence / density,
            pull: self.pull * prominence / density.sqrt(),
            barrier: self.barrier * prominence,
            ..self
        }
    }

    fn add(&mut self, other: Self, share: f64) {
        self.stiffness += other.stiffness * share;
        self.pull += other.pull * share;
        self.barrier += other.barrier * share;
        self.softness += other.softness * share;
    }
}

pub(super) struct Strain {
    triangles: Vec<StrainedTriangle>,
    fixed_weights: Vec<FixedWeights>,
}

fn hats_of([u, v]: Legs) -> [DVec2; 2] {
    let scale = (2.0 * u.perp_dot(v)).recip();
    [-v.perp() * scale, u.perp() * scale]
}

impl StrainedTriangle {
    #[inline(always)]
    fn legs(&self, nodes: &[DVec2]) -> (DVec2, DVec2) {
        let [a, b, c] = pick(nodes, self.nodes);
        (b - a, c - a)
    }

    #[inline(always)]
    fn jacobian(&self, nodes: &[DVec2]) -> (DVec2, DVec2) {
        let [g, h] = self.hats;
        let (u, v) = self.legs(nodes);
        let by_x = u * g.x + v * h.x;
        let by_y = (u * g.y + v * h.y).perp();
        (by_x - by_y, by_x + by_y)
    }
}

impl Strain {
    /// Measures strain from the nodes `plain`, where the regions have these `areas`.
    pub fn new(coverage: &Coverage, plain: &[DVec2], areas: &[f64], weights: &Weights) -> Self {
        let mesh = &coverage.mesh;
        let regions = areas.len() as f64;
        let land: f64 = areas.iter().sum();
        let mut triangles = Vec::with_capacity(mesh.triangles.len());
        let mut fixed_weights = Vec::with_capacity(mesh.triangles.len());
        for (index, &share_of_mesh) in mesh.weights.iter().enumerate() {
            let [a, b, c] = mesh.corners(index, plain);
            let area = triangle_area([a, b, c]);
            let hats = hats_of([b - a, c - a]);
            let nodes = mesh.triangles[index];
            triangles.push(StrainedTriangle {
                nodes,
                hats,
                stiffness: 0.0,
                pull: 0.0,
                barrier: 0.0,
            });

            let sea_area = area * (1.0 - coverage.land(index)) / land;
            let sea = weights.sea * regions * sea_area.min(weights.widest_sea * share_of_mesh);
            let floor = weights.floor * regions * share_of_mesh + weights.sea_barrier * sea;
            fixed_weights.push(FixedWeights { area, sea, floor });
        }
        Self { triangles, fixed_weights }
    }

    /// Gives each triangle the weights of the regions that cover it. `targets` has the area that each
    /// should get, or is empty if that follows from its regions alone.
    pub fn aim(
        &mut self,
        coverage: &Coverage,
        goals: &[RegionGoal],
        targets: &[f64],
        weights: &Weights,
        softening: Softening,
    ) {
        let of_regions: Vec<LandWeights> =
            goals.iter().map(|goal| LandWeights::of(goal, weights)).collect();
        let bracing = softening.bracing();
        for (index, (triangle, fixed)) in
            self.triangles.iter_mut().zip(&self.fixed_weights).enumerate()
        {
            let owners = &coverage.owners[index];
            let mut land = LandWeights::default();
            for &(region, share) in owners.iter().filter(|(_, share)| *share > 0.0) {
                land.add(of_regions[region as usize], share);
            }
            if let Some(target) = targets.get(index).filter(|target| **target > 0.0) {
                let growth =
                    |&(region, share): &(u32, f64)| share * goals[region as usize].scale.powi(2);
                let if_even =
                    fixed.area * owners.iter().map(growth).sum::<f64>() / coverage.land(index);
                land = land.at_a_density(target / if_even);
            }
            triangle.stiffness = land.stiffness * fixed.area + fixed.sea;
            triangle.pull = land.pull * fixed.area + fixed.sea;
            triangle.barrier =
                (land.barrier * fixed.area + fixed.floor / (1.0 + land.softness)) * bracing;
        }
    }

    /// Makes each triangle want a shape of its own, in regions of these `areas`. It counts by its
    /// share of all land, by its share of each region, and a little whatever it holds.
    pub fn aim_at_shapes(&mut self, coverage: &Coverage, shapes: &[Legs], areas: &[f64]) {
        let regions = areas.len() as f64;
        let mean_area = coverage.land_area() / regions;
        let per_area: Vec<f64> =
            areas.iter().map(|area| mean_area.recip() + TWEEN_REGION / area).collect();
        for (index, (triangle, &legs)) in self.triangles.iter_mut().zip(shapes).enumerate() {
            let of_owner =
                |&(region, share): &(u32, f64)| share.max(0.0) * per_area[region as usize];
            let of_land = coverage.owners[index].iter().map(of_owner).sum::<f64>()
                * legs[0].perp_dot(legs[1])
                / 2.0;
            let weight = of_land + TWEEN_FLOOR * regions * coverage.mesh.weights[index];
            triangle.hats = hats_of(legs);
            triangle.stiffness = weight;
            triangle.pull = weight;
            triangle.barrier = TWEEN_BARRIER * weight;
        }
    }

    /// Adds the gradient, and returns the energy: infinite if a triangle is flipped.
    pub fn evaluate(&self, nodes: &[DVec2], gradient: &mut [DVec2]) -> f64 {
        let mut energy = 0.0;
        for triangle in &self.triangles {
            let (z, w) = triangle.jacobian(nodes);
            let zz = z.length_squared();
            let ww = w.length_squared();
            if zz <= ww {
                return f64::INFINITY;
            }
            let StrainedTriangle { nodes: [a, b, c], hats: [g, h], stiffness, pull, barrier } =
                *triangle;
            let inverse = (zz - ww).recip();
            let turn = z.y * z.y;
            energy += stiffness * (zz + ww) - 2.0 * pull * z.x + barrier * (ww + turn) * inverse;
            let resistance = barrier * inverse * inverse;
            let by_z = z * (stiffness - resistance * (ww + turn))
                + DVec2::new(-pull, barrier * inverse * z.y);
            let by_w = w * (stiffness + resistance * (zz + turn));
            let by_x = (by_z + by_w) * 2.0;
            let by_y = (by_z - by_w).perp() * 2.0;
            let second = by_x * g.x + by_y * g.y;
            let third = by_x * h.x + by_y * h.y;
            gradient[a as usize] -= second + third;
            gradient[b as usize] += second;
            gradient[c as usize] += third;
        }
        energy
    }

    /// Adds the Hessian. Its one negative term is scaled by `exactness`.
    pub fn add_hessian(&self, nodes: &[DVec2], exactness: f64, hessian: &mut Hessian) {
        for (index, triangle) in self.triangles.iter().enumerate() {
            let (z, w) = triangle.jacobian(nodes);
            let [g, h] = triangle.hats;
            let zz = z.length_squared();
            let ww = w.length_squared();
            let inverse = (zz - ww).recip();
            let StrainedTriangle { stiffness, barrier, .. } = *triangle;
            let resistance = barrier * inverse * inverse;
            let turn = z.y * z.y;
            let on_z = 2.0 * (stiffness - exactness * resistance * (ww + turn));
            let on_w = 2.0 * (stiffness + resistance * (zz + turn));
            let zs = [g.rotate(z), h.rotate(z)];
            let ws = [conjugate(g).rotate(w), conjugate(h).rotate(w)];
            let scale = 4.0 * resistance * inverse;
            let twice_w = 2.0 * ww * scale;
            let both = (zz + ww) * scale;
            let twice_z = 2.0 * zz * scale;
            let turning =
                |k: usize| triangle.hats[k].perp() - (zs[k] - ws[k]) * (2.0 * z.y * inverse);
            let turning = [turning(0), turning(1)];
            let on_turn = 2.0 * barrier * inverse;
            let block = |k: usize, l: usize| {
                let turn = triangle.hats[k].rotate(conjugate(triangle.hats[l]));
                let along = turn.x * (on_z + on_w);
                let across = turn.y * (on_z - on_w);
                DMat2::from_cols_array(&[along, across, -across, along])
                    + outer(zs[k], zs[l] * twice_w - ws[l] * both)
                    + outer(ws[k], ws[l] * twice_z - zs[l] * both)
                    + outer(turning[k], turning[l] * on_turn)
            };
            let bb = block(0, 0);
            let bc = block(0, 1);
            let cc = block(1, 1);
            // Moving all three nodes together changes nothing, which gives the first one's blocks.
            let ab = -(bb + bc.transpose());
            let ca = -(cc + bc.transpose());
            hessian.add_triangle(
                index,
                triangle.nodes,
                [-(ab + ca.transpose()), bb, cc],
                [bc, ca, ab],
            );
        }
    }
}
