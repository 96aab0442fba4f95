//! Points that move with the mesh, in the form that a renderer needs.

use glam::Vec2;

use crate::base::geometry::{DVec2, Ring};
use crate::mesh::{Mesh, Outline, TrianglePoint};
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
    fn new(mesh: &Mesh, point: TrianglePoint) -> Self {
        Self { nodes: mesh.triangles[point.triangle as usize], along: point.along.as_vec2() }
    }

    /// The one under a point of the map's plane, or the nearest on the rim.
    pub(super) fn under(mesh: &Mesh, point: DVec2) -> Self {
        let inside = mesh.placement.to_mesh(point).clamp(DVec2::NEG_ONE, DVec2::ONE);
        Self::new(mesh, mesh.locate(inside))
    }

    /// A line on the map's plane, with a point wherever it may bend.
    pub(super) fn line(mesh: &Mesh, points: impl Iterator<Item = DVec2>) -> Vec<Self> {
        Outline::open(mesh, points).into_iter().map(|point| Self::new(mesh, point)).collect()
    }

    /// The same for a ring. It ends where it starts.
    pub(super) fn ring(mesh: &Mesh, ring: &Ring) -> Vec<Self> {
        Self::line(mesh, ring.iter().chain(ring.first()).copied())
    }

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
