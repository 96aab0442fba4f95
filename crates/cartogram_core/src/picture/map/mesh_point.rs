//! Points that move with the mesh, in the form that a renderer needs.

use glam::Vec2;

use crate::base::geometry::Ring;
use crate::picture::Box2;

/// A fixed point of one triangle. It names the triangle's nodes, so it needs no mesh to be placed.
#[derive(Clone, Copy, Debug, Default)]
pub struct MeshPoint {
    /// The nodes of its triangle.
    pub nodes: [u32; 3],
    /// How far it lies from the first node towards the second, and towards the third.
    pub along: Vec2,
}

impl MeshPoint {
    /// Where it is when the mesh's nodes are at `nodes`.
    #[inline(always)]
    pub fn at(&self, nodes: &[Vec2]) -> Vec2 {
        let a = nodes[self.nodes[0] as usize];
        let b = nodes[self.nodes[1] as usize];
        let c = nodes[self.nodes[2] as usize];
        a + (b - a) * self.along.x + (c - a) * self.along.y
    }
}

pub(super) fn bounds_at(points: &[MeshPoint], nodes: &[Vec2]) -> Box2 {
    Box2::of(points.iter().map(|point| point.at(nodes)))
}

pub(super) fn ring_at(points: &[MeshPoint], nodes: &[Vec2]) -> Ring {
    points.iter().map(|point| point.at(nodes).as_dvec2()).collect()
}
