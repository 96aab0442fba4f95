//! Weak springs that keep a frame between two poses where those poses are.
//!
//! Strain does not mind where a triangle lies. Without them only the soft, far sea would hold the
//! land, and the rounding in a sliver's equations could outweigh that and carry the whole map away.

use glam::DMat2;

use super::matrix::Hessian;
use crate::base::geometry::DVec2;
use crate::mesh::Coverage;

/// The stiffness of all the springs together, for each region of a map of area 1. From a tenth of
/// this to ten times it, a world series keeps its place equally well.
const MOORING: f64 = 1.0;

struct Spring {
    node: usize,
    place: DVec2,
}

/// By default there are none.
#[derive(Default)]
pub(super) struct Moorings {
    springs: Vec<Spring>,
    stiffness: f64,
}

impl Moorings {
    /// Ties each of the `land_nodes` to its one of the `places`, which has one for every node.
    pub fn new(coverage: &Coverage, land_nodes: &[u32], places: &[DVec2]) -> Self {
        let spring = |&node: &u32| Spring { node: node as usize, place: places[node as usize] };
        let total = MOORING * coverage.region_count() as f64 / coverage.land_area();
        Self {
            springs: land_nodes.iter().map(spring).collect(),
            stiffness: total / land_nodes.len() as f64,
        }
    }

    /// Adds the gradient, and returns the energy.
    pub fn evaluate(&self, nodes: &[DVec2], gradient: &mut [DVec2]) -> f64 {
        let mut energy = 0.0;
        for &Spring { node, place } in &self.springs {
            let moved = nodes[node] - place;
            energy += self.stiffness * moved.length_squared();
            gradient[node] += moved * (2.0 * self.stiffness);
        }
        energy
    }

    pub fn add_hessian(&self, hessian: &mut Hessian) {
        for spring in &self.springs {
            hessian.blocks.diagonal[spring.node] += DMat2::IDENTITY * (2.0 * self.stiffness);
        }
    }
}
