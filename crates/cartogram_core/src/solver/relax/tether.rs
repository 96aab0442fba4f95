//! The energy that holds land near given places, for frames that would otherwise lurch.
//!
//! When the total grows tenfold in a step, the shares make half of their change in its first frame.
//! Tethered, regions swell and shrink where they stand, and travel evenly over the step.

use glam::DMat2;

use super::matrix::Hessian;
use crate::base::geometry::DVec2;
use crate::mesh::{Coverage, Legs};

/// The cost of moving all land by the root of its area, beside that of a strain of 1 in all of it.
const STIFFNESS: f64 = 100.0;

/// A spring for each node, or none at all.
#[derive(Default)]
pub(super) struct Tether {
    springs: Vec<Spring>,
}

struct Spring {
    place: DVec2,
    stiffness: f64,
}

impl Tether {
    /// A node counts by the land around it, when the triangles have these `shapes`.
    pub fn new(coverage: &Coverage, places: &[DVec2], shapes: &[Legs]) -> Self {
        let per_area = tune!("TETHER", STIFFNESS) * coverage.region_count() as f64 / coverage.land_area().powi(2);
        let mut springs: Vec<Spring> = places.iter().map(|&place| Spring { place, stiffness: 0.0 }).collect();
        for (triangle, (corners, [u, v])) in coverage.mesh.triangles.iter().zip(shapes).enumerate() {
            let land = coverage.land(triangle) * u.perp_dot(*v) / 2.0;
            for &node in corners {
                springs[node as usize].stiffness += per_area * land / 3.0;
            }
        }
        Self { springs }
    }

    /// Adds the gradient, and returns the energy.
    pub fn evaluate(&self, nodes: &[DVec2], gradient: &mut [DVec2]) -> f64 {
        let mut energy = 0.0;
        for ((spring, node), slope) in self.springs.iter().zip(nodes).zip(gradient) {
            let stretch = node - spring.place;
            energy += spring.stiffness * stretch.length_squared();
            *slope += stretch * (2.0 * spring.stiffness);
        }
        energy
    }

    pub fn add_hessian(&self, hessian: &mut Hessian) {
        for (spring, block) in self.springs.iter().zip(&mut hessian.blocks.diagonal) {
            *block += DMat2::IDENTITY * (2.0 * spring.stiffness);
        }
    }
}
