//! The energy that gives each triangle its own area, where the values have a density.
//!
//! A triangle of area A that should have the area a costs `weight (A/a − 1 − ln(A/a))`. With weights in
//! proportion to the masses, that is the Kullback–Leibler divergence of the areas from them. It is not a
//! constraint: a mesh has about as many triangles as coordinates, and would have no freedom left for shape.

use super::matrix::{Hessian, outer};
use crate::base::geometry::{DVec2, pick, triangle_area};
use crate::mesh::Coverage;

/// Its weight beside the strain of the same land. With half of it, shapes are a little rounder, but nearly a
/// tenth of the people live where the area is off by over 10%.
const FIRMNESS: f64 = 60.0;
/// Empty land counts as if it held this share of an even spread, or it would not shrink as far as it should.
const FOR_EMPTY_LAND: f64 = 0.003;

struct SpreadTriangle {
    index: usize,
    nodes: [u32; 3],
    target: f64,
    weight: f64,
}

#[derive(Default)]
pub(super) struct Spreading {
    triangles: Vec<SpreadTriangle>,
}

impl Spreading {
    /// `targets` has an area for each triangle, or is empty.
    pub fn new(coverage: &Coverage, targets: &[f64]) -> Self {
        let mesh = &coverage.mesh;
        let per_area = FIRMNESS * coverage.region_count() as f64 / coverage.land_area();
        let mut triangles = Vec::new();
        for (index, (&target, plain)) in targets.iter().zip(mesh.areas(mesh.rest())).enumerate() {
            if target > 0.0 {
                let weight = per_area * coverage.land(index) * (target + FOR_EMPTY_LAND * plain);
                triangles.push(SpreadTriangle {
                    index,
                    nodes: mesh.triangles[index],
                    target,
                    weight,
                });
            }
        }
        Self { triangles }
    }

    /// Adds the gradient, and returns the energy. No triangle may be flipped.
    pub fn evaluate(&self, nodes: &[DVec2], gradient: &mut [DVec2]) -> f64 {
        let mut energy = 0.0;
        for triangle in &self.triangles {
            let corners = pick(nodes, triangle.nodes);
            let area = triangle_area(corners).max(f64::MIN_POSITIVE);
            let ratio = area / triangle.target;
            energy += triangle.weight * (ratio - 1.0 - ratio.ln());
            let pressure = triangle.weight * (ratio - 1.0) / area;
            for (node, slope) in triangle.nodes.into_iter().zip(slopes_of_the_area(corners)) {
                gradient[node as usize] += slope * pressure;
            }
        }
        energy
    }

    /// Adds the Hessian. The curvature of the area itself, which is indefinite, is scaled by `exactness`.
    pub fn add_hessian(&self, nodes: &[DVec2], exactness: f64, hessian: &mut Hessian) {
        let turn = outer(DVec2::X, DVec2::Y) - outer(DVec2::Y, DVec2::X);
        for triangle in &self.triangles {
            let corners = pick(nodes, triangle.nodes);
            let area = triangle_area(corners);
            let ratio = area / triangle.target;
            // With the true curvature, a triangle that is too large would be aimed through zero.
            let curvature = triangle.weight * ratio.max(1.0) / (area * area);
            let twist = turn * (exactness * triangle.weight * (ratio - 1.0) / area / 2.0);
            let slopes = slopes_of_the_area(corners);
            let block = |k: usize, l: usize| outer(slopes[k], slopes[l] * curvature);
            let own = [block(0, 0), block(1, 1), block(2, 2)];
            let between = [block(1, 2) + twist, block(2, 0) + twist, block(0, 1) + twist];
            hessian.add_triangle(triangle.index, triangle.nodes, own, between);
        }
    }
}

fn slopes_of_the_area([a, b, c]: [DVec2; 3]) -> [DVec2; 3] {
    [(c - b).perp() / 2.0, (a - c).perp() / 2.0, (b - a).perp() / 2.0]
}
