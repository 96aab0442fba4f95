//! The energy of single triangles.
//!
//! A triangle's Jacobian is kept as two complex numbers: z, its part that scales and turns, and w,
//! its part that shears. Then det = |z|² − |w|², and the energy is
//!
//! ```text
//! stiffness (|z|² + |w|²) − 2 pull Re z + barrier |w|² / det
//! ```
//!
//! The first two terms ask for one scale and no turn. The third is infinite when the triangle is
//! flat, and does not depend on its size.

use glam::DMat2;

use super::matrix::{Hessian, outer};
use super::system::Wants;
use crate::carrier::Carrier;
use crate::geometry::{DVec2, triangle_area};
use crate::tune;

struct Triangle {
    nodes: [u32; 3],
    /// Half the gradients of the second and third nodes' hat functions.
    hats: [DVec2; 2],
    area: f64,
    /// The stiffness of its sea, and the barrier that it has even with no land.
    sea: f64,
    floor: f64,
    stiffness: f64,
    pull: f64,
    barrier: f64,
    volume: f64,
    boost: f64,
}

pub(super) struct Strain {
    triangles: Vec<Triangle>,
}

fn conjugate(number: DVec2) -> DVec2 {
    DVec2::new(number.x, -number.y)
}

impl Triangle {
    #[inline(always)]
    fn jacobian(&self, nodes: &[DVec2]) -> (DVec2, DVec2) {
        let [a, b, c] = self.nodes.map(|node| nodes[node as usize]);
        let ([g, h], u, v) = (self.hats, b - a, c - a);
        (conjugate(g).rotate(u) + conjugate(h).rotate(v), g.rotate(u) + h.rotate(v))
    }
}

impl Strain {
    /// Measures strain from the nodes `plain`, where the regions have the areas `sizes`.
    pub fn new(carrier: &Carrier, plain: &[DVec2], sizes: &[f64]) -> Self {
        let (mesh, regions) = (&carrier.mesh, sizes.len() as f64);
        let (land, crowding) = (sizes.iter().sum::<f64>(), carrier.crowding());
        let triangle = |index: usize| {
            let [a, b, c] = mesh.corners(index, plain);
            let area = triangle_area([a, b, c]);
            let floor = tune!("FLOOR", 0.2) * regions * carrier.mesh.weights[index];
            let sea = (area * (1.0 - carrier.land(index)) / land)
                .min(tune!("SEACAP", 2.14) * 8f64.powf(crowding) * carrier.mesh.weights[index]);
            Triangle {
                nodes: mesh.triangles[index],
                hats: [a - c, b - a].map(|side| side.perp() / (4.0 * area)),
                area,
                sea: tune!("SEA", 0.05) * 15f64.powf(crowding) * regions * sea,
                floor,
                stiffness: 0.0,
                pull: 0.0,
                barrier: 0.0,
                volume: 0.0,
                boost: 1.0,
            }
        };
        Self { triangles: (0..mesh.triangles.len()).map(triangle).collect() }
    }

    pub fn aim(&mut self, carrier: &Carrier, wants: &[Wants], ease: f64) {
        let terms = |want: &Wants| {
            let density = want.weight / want.plain;
            let stiffness = tune!("STIFF", 0.9) * density;
            [
                stiffness / (want.scale * want.scale),
                stiffness / want.scale,
                tune!("LANDB", 0.05) * density,
                1.0 / want.firmness - 1.0,
            ]
        };
        let terms: Vec<glam::DVec4> = wants.iter().map(|want| terms(want).into()).collect();
        for (triangle, owners) in self.triangles.iter_mut().zip(carrier.owners.iter()) {
            let part = |&(region, share): &(u32, f64)| terms[region as usize] * share.max(0.0);
            let land = owners.iter().map(part).sum::<glam::DVec4>() * triangle.area;
            let firmness = 1.0 / (1.0 + tune!("SOFTEN", 1.0) * land.w / triangle.area);
            triangle.stiffness = land.x + triangle.sea;
            triangle.pull = land.y + triangle.sea;
            triangle.barrier =
                land.z + triangle.floor * firmness + tune!("SEAB", 5.0) * triangle.sea * firmness;
            triangle.boost = if ease > 0.0 { triangle.boost } else { 1.0 };
            triangle.barrier *= (1.0 + tune!("EASEB", 1.6) * ease) * triangle.boost;
            triangle.volume = triangle.boost * tune!("VOL", 0.05) * triangle.floor * firmness;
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
            let Triangle { stiffness, pull, barrier, hats, volume, .. } = *triangle;
            let inverse = (zz - ww).recip();
            energy += stiffness * (zz + ww) - 2.0 * pull * z.x + barrier * ww * inverse;
            let mean = (1.0 + zz - ww) / 2.0;
            energy += volume * (mean * mean * inverse).ln();
            let swell = volume * (inverse - mean.recip());
            let resistance = barrier * inverse * inverse;
            let by_z = (z * (stiffness - resistance * ww - swell) - DVec2::X * pull) * 2.0;
            let by_w = w * (2.0 * (stiffness + resistance * zz + swell));
            let [b, c] = hats.map(|hat| hat.rotate(by_z) + conjugate(hat).rotate(by_w));
            for (node, force) in triangle.nodes.into_iter().zip([-b - c, b, c]) {
                gradient[node as usize] += force;
            }
        }
        energy
    }

    /// Adds the Hessian. Its one negative term is scaled by `exactness`.
    pub fn add_hessian(&self, nodes: &[DVec2], exactness: f64, hessian: &mut Hessian) {
        for (index, triangle) in self.triangles.iter().enumerate() {
            let (z, w) = triangle.jacobian(nodes);
            let (zz, ww) = (z.length_squared(), w.length_squared());
            let inverse = (zz - ww).recip();
            let resistance = triangle.barrier * inverse * inverse;
            let half = 2.0 / (1.0 + zz - ww);
            let v = triangle.volume * (inverse - half);
            let bend = inverse * inverse - half * half / 2.0;
            let on_z = 2.0 * (triangle.stiffness - exactness * (resistance * ww + v));
            let on_w = 2.0 * (triangle.stiffness + resistance * zz + v.max(exactness * v));
            let [zs, ws] =
                [triangle.hats.map(|h| h.rotate(z)), triangle.hats.map(|h| conjugate(h).rotate(w))];
            let scale = 4.0 * resistance * inverse;
            let vv = 4.0 * triangle.volume * bend.max(exactness * bend);
            let block = |k: usize, l: usize| {
                let turn = triangle.hats[k].rotate(conjugate(triangle.hats[l]));
                let (along, across) = (turn.x * (on_z + on_w), turn.y * (on_z - on_w));
                DMat2::from_cols_array(&[along, across, -across, along])
                    + outer(
                        zs[k],
                        (zs[l] * (2.0 * ww) - ws[l] * (zz + ww)) * scale + (zs[l] - ws[l]) * vv,
                    )
                    + outer(
                        ws[k],
                        (ws[l] * (2.0 * zz) - zs[l] * (zz + ww)) * scale - (zs[l] - ws[l]) * vv,
                    )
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

    pub fn brace(&mut self, nodes: &[DVec2], step: &[DVec2], loss: f64) {
        for triangle in &mut self.triangles {
            let sides = |at: &[DVec2]| {
                let [a, b, c] = triangle.nodes.map(|node| at[node as usize]);
                (b - a, c - a)
            };
            let ((u, v), (du, dv)) = (sides(nodes), sides(step));
            let (area, a, b) =
                (u.perp_dot(v), du.perp_dot(dv), (u.perp_dot(dv) + du.perp_dot(v)) / 2.0);
            let steep = if b * b > a * loss * area {
                ((b * b - a * loss * area).sqrt() - b) / area / loss
            } else {
                0.0
            };
            let over = steep / tune!("BRACE", 1.7);
            triangle.boost = (triangle.boost
                * over.clamp(tune!("UNBRACE", 0.7), tune!("BRACEMAX", 4.0)))
            .clamp(1.0, 1e4);
        }
    }

    /// The longest step, up to 1, along which no triangle loses more than the share `loss`.
    pub fn reach(&self, nodes: &[DVec2], step: &[DVec2], loss: f64) -> f64 {
        let mut steepest = loss;
        for triangle in &self.triangles {
            let sides = |at: &[DVec2]| {
                let [a, b, c] = triangle.nodes.map(|node| at[node as usize]);
                (b - a, c - a)
            };
            let ((u, v), (du, dv)) = (sides(nodes), sides(step));
            // The area changes by a s² + 2 b s.
            let (area, a, b) =
                (u.perp_dot(v), du.perp_dot(dv), (u.perp_dot(dv) + du.perp_dot(v)) / 2.0);
            if a.min(0.0) + 2.0 * b.min(0.0) < -loss * area && b * b > a * loss * area {
                steepest = steepest.max(((b * b - a * loss * area).sqrt() - b) / area);
            }
        }
        loss / steepest
    }
}
