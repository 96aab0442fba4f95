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

use glam::{DMat2, DVec4};

use super::matrix::{Hessian, outer};
use super::weights::{Ease, Wants, Weights};
use crate::carrier::Carrier;
use crate::geometry::{DVec2, pick, triangle_area};

struct Triangle {
    nodes: [u32; 3],
    /// Half the gradients of the second and third nodes' hat functions.
    hats: [DVec2; 2],
    stiffness: f64,
    pull: f64,
    barrier: f64,
}

/// What a triangle's weights are made of, whatever the targets.
struct Ground {
    area: f64,
    /// The stiffness of its sea, and the barrier that it has even with no land.
    sea: f64,
    floor: f64,
}

pub(super) struct Strain {
    triangles: Vec<Triangle>,
    grounds: Vec<Ground>,
}

#[inline(always)]
fn conjugate(number: DVec2) -> DVec2 {
    DVec2::new(number.x, -number.y)
}

impl Triangle {
    #[inline(always)]
    fn legs(&self, nodes: &[DVec2]) -> (DVec2, DVec2) {
        let [a, b, c] = pick(nodes, self.nodes);
        (b - a, c - a)
    }

    #[inline(always)]
    fn jacobian(&self, nodes: &[DVec2]) -> (DVec2, DVec2) {
        let ([g, h], (u, v)) = (self.hats, self.legs(nodes));
        let (by_x, by_y) = (u * g.x + v * h.x, (u * g.y + v * h.y).perp());
        (by_x - by_y, by_x + by_y)
    }
}

impl Strain {
    /// Measures strain from the nodes `plain`, where the regions have the areas `sizes`.
    pub fn new(carrier: &Carrier, plain: &[DVec2], sizes: &[f64], weights: &Weights) -> Self {
        let (mesh, regions) = (&carrier.mesh, sizes.len() as f64);
        let land: f64 = sizes.iter().sum();
        let both = |(index, &weight): (usize, &f64)| {
            let [a, b, c] = mesh.corners(index, plain);
            let area = triangle_area([a, b, c]);
            let hats = [(a - c).perp() / (4.0 * area), (b - a).perp() / (4.0 * area)];
            let sea = weights.sea
                * regions
                * (area * (1.0 - carrier.land(index)) / land).min(weights.widest_sea * weight);
            let floor = weights.floor * regions * weight + weights.sea_barrier * sea;
            let triangle = Triangle {
                nodes: mesh.triangles[index],
                hats,
                stiffness: 0.0,
                pull: 0.0,
                barrier: 0.0,
            };
            (triangle, Ground { area, sea, floor })
        };
        let (triangles, grounds) = mesh.weights.iter().enumerate().map(both).unzip();
        Self { triangles, grounds }
    }

    pub fn aim(&mut self, carrier: &Carrier, wants: &[Wants], weights: &Weights, ease: Ease) {
        let terms = |want: &Wants| {
            let (density, softness) = (want.weight / want.plain, 1.0 / want.firmness - 1.0);
            let pull = weights.land * density / want.scale;
            DVec4::new(pull / want.scale, pull, weights.land_barrier * density, softness)
        };
        let terms: Vec<DVec4> = wants.iter().map(terms).collect();
        let raised = ease.bracing();
        for ((triangle, ground), owners) in
            self.triangles.iter_mut().zip(&self.grounds).zip(carrier.owners.iter())
        {
            let mut land = DVec4::ZERO;
            for &(region, share) in owners.iter().filter(|(_, share)| *share > 0.0) {
                land += terms[region as usize] * share;
            }
            triangle.stiffness = land.x * ground.area + ground.sea;
            triangle.pull = land.y * ground.area + ground.sea;
            triangle.barrier = (land.z * ground.area + ground.floor / (1.0 + land.w)) * raised;
        }
    }

    /// Adds the gradient, and returns the energy: infinite if a triangle is flipped.
    pub fn evaluate(&self, nodes: &[DVec2], gradient: &mut [DVec2]) -> f64 {
        let mut energy = 0.0;
        for triangle in &self.triangles {
            let (z, w) = triangle.jacobian(nodes);
            let (zz, ww) = (z.length_squared(), w.length_squared());
            if zz <= ww {
                return f64::INFINITY;
            }
            let Triangle { nodes: [a, b, c], hats: [g, h], stiffness, pull, barrier } = *triangle;
            let inverse = (zz - ww).recip();
            let turn = z.y * z.y;
            energy += stiffness * (zz + ww) - 2.0 * pull * z.x + barrier * (ww + turn) * inverse;
            let resistance = barrier * inverse * inverse;
            let by_z = z * (stiffness - resistance * (ww + turn))
                + DVec2::new(-pull, barrier * inverse * z.y);
            let by_w = w * (stiffness + resistance * (zz + turn));
            let (by_x, by_y) = ((by_z + by_w) * 2.0, (by_z - by_w).perp() * 2.0);
            let (second, third) = (by_x * g.x + by_y * g.y, by_x * h.x + by_y * h.y);
            gradient[a as usize] -= second + third;
            gradient[b as usize] += second;
            gradient[c as usize] += third;
        }
        energy
    }

    /// Adds the Hessian. Its one negative term is scaled by `exactness`.
    pub fn add_hessian(&self, nodes: &[DVec2], exactness: f64, hessian: &mut Hessian) {
        for (index, triangle) in self.triangles.iter().enumerate() {
            let ((z, w), [g, h]) = (triangle.jacobian(nodes), triangle.hats);
            let (zz, ww) = (z.length_squared(), w.length_squared());
            let inverse = (zz - ww).recip();
            let resistance = triangle.barrier * inverse * inverse;
            let turn = z.y * z.y;
            let on_z = 2.0 * (triangle.stiffness - exactness * resistance * (ww + turn));
            let on_w = 2.0 * (triangle.stiffness + resistance * (zz + turn));
            let (zs, ws) =
                ([g.rotate(z), h.rotate(z)], [conjugate(g).rotate(w), conjugate(h).rotate(w)]);
            let scale = 4.0 * resistance * inverse;
            let (twice_w, both, twice_z) = (2.0 * ww * scale, (zz + ww) * scale, 2.0 * zz * scale);
            let turning =
                |k: usize| triangle.hats[k].perp() - (zs[k] - ws[k]) * (2.0 * z.y * inverse);
            let (turning, on_turn) = ([turning(0), turning(1)], 2.0 * triangle.barrier * inverse);
            let block = |k: usize, l: usize| {
                let turn = triangle.hats[k].rotate(conjugate(triangle.hats[l]));
                let (along, across) = (turn.x * (on_z + on_w), turn.y * (on_z - on_w));
                DMat2::from_cols_array(&[along, across, -across, along])
                    + outer(zs[k], zs[l] * twice_w - ws[l] * both)
                    + outer(ws[k], ws[l] * twice_z - zs[l] * both)
                    + outer(turning[k], turning[l] * on_turn)
            };
            let (bb, bc, cc) = (block(0, 0), block(0, 1), block(1, 1));
            // Moving all three nodes together changes nothing, which gives the first one's blocks.
            let (ab, ca) = (-(bb + bc.transpose()), -(cc + bc.transpose()));
            hessian.add_triangle(
                index,
                triangle.nodes,
                [-(ab + ca.transpose()), bb, cc],
                [bc, ca, ab],
            );
        }
    }

    /// The longest step, up to 1, along which no triangle loses more than the share `loss`.
    pub fn reach(&self, nodes: &[DVec2], step: &[DVec2], loss: f64) -> f64 {
        let mut steepest = loss;
        for triangle in &self.triangles {
            let ((u, v), (du, dv)) = (triangle.legs(nodes), triangle.legs(step));
            // The area changes by a s² + 2 b s.
            let (area, a, b) =
                (u.perp_dot(v), du.perp_dot(dv), (u.perp_dot(dv) + du.perp_dot(v)) / 2.0);
            if a.abs() + 2.0 * b.abs() > loss * area && b * b > a * loss * area {
                steepest = steepest.max(((b * b - a * loss * area).sqrt() - b) / area);
            }
        }
        loss / steepest
    }
}
