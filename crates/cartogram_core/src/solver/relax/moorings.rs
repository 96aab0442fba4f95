//! Weak springs that keep a frame between two poses where those poses are.
//!
//! Strain does not mind where a triangle lies. Without the springs only the soft, far sea would
//! hold the land, and the rounding in a sliver's equations could outweigh that and carry the whole
//! map away.

use super::anchor::Anchor;
use super::matrix::Hessian;
use crate::base::geometry::DVec2;
use crate::mesh::Coverage;

/// The stiffness of all the springs together, for each region of a map of area 1. From a tenth of
/// this to ten times it, a world series keeps its place equally well.
const MOORING: f64 = 1.0;

/// By default there are none.
#[derive(Default)]
pub(super) struct Moorings {
    /// Each with its node.
    anchors: Vec<(usize, Anchor)>,
}

impl Moorings {
    /// `places` has a place for every node of the mesh. Only the `land_nodes` are tied to theirs.
    pub fn new(coverage: &Coverage, land_nodes: &[u32], places: &[DVec2]) -> Self {
        let total = MOORING * coverage.region_count() as f64 / coverage.land_area();
        let stiffness = total / land_nodes.len() as f64;
        let moored = |node: usize| (node, Anchor { place: places[node], stiffness });
        Self { anchors: land_nodes.iter().map(|&node| moored(node as usize)).collect() }
    }

    /// Adds the gradient, and returns the energy.
    pub fn evaluate(&self, nodes: &[DVec2], gradient: &mut [DVec2]) -> f64 {
        let mut energy = 0.0;
        for &(node, anchor) in &self.anchors {
            energy += anchor.energy(nodes[node]);
            gradient[node] += anchor.gradient(nodes[node]);
        }
        energy
    }

    pub fn add_hessian(&self, hessian: &mut Hessian) {
        for &(node, anchor) in &self.anchors {
            hessian.blocks.diagonal[node] += anchor.hessian();
        }
    }
}
