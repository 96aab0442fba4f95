//! How much each place of the map is ever stretched, so that its borders keep the detail that is then seen.
//!
//! A region that shrinks as a whole can still have a few headlands that swell, and hold much of its area.

use glam::DMat2;
use rayon::prelude::*;

use crate::base::geometry::DVec2;
use crate::mesh::Mesh;

pub(super) struct LocalStretch<'a> {
    mesh: &'a Mesh,
    /// For each triangle, how many times as long as at rest any line in it gets.
    most: Vec<f64>,
}

impl<'a> LocalStretch<'a> {
    /// Over some poses of the mesh's nodes.
    pub fn new(mesh: &'a Mesh, poses: &[&[DVec2]]) -> Self {
        let legs = |triangle: usize, nodes: &[DVec2]| {
            let [a, b, c] = mesh.corners(triangle, nodes);
            DMat2::from_cols(b - a, c - a)
        };
        let most_of = |triangle: usize| {
            let from_rest = legs(triangle, mesh.rest()).inverse();
            poses
                .iter()
                .map(|nodes| longest_stretch(legs(triangle, nodes) * from_rest))
                .fold(0.0, f64::max)
        };
        Self { mesh, most: (0..mesh.triangles.len()).into_par_iter().map(most_of).collect() }
    }

    /// At a point of the map's plane.
    pub fn at(&self, point: DVec2) -> f64 {
        let inside = self.mesh.placement.to_mesh(point).clamp(DVec2::NEG_ONE, DVec2::ONE);
        self.most[self.mesh.locate(inside).triangle as usize]
    }
}

/// The larger singular value: the size of the part that turns and scales, plus that of the part that skews.
fn longest_stretch(DMat2 { x_axis, y_axis }: DMat2) -> f64 {
    ((x_axis - y_axis.perp()).length() + (x_axis + y_axis.perp()).length()) / 2.0
}
