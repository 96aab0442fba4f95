//! The parts of regions that lie in single triangles. Each moves rigidly with its triangle, so
//! what is tessellated once never turns over.

use super::Mesh;
use super::bisection::{NONE, TreeCell};
use crate::base::geometry::{DVec2, Ring, ring_area, sides};

/// The part of one region inside one triangle.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// The triangle's nodes.
    pub nodes: [u32; 3],
    /// Rings to fill by the non-zero rule. A point (u, v) lies u of the way from the first node
    /// to the second, and v of the way to the third.
    pub rings: Vec<Ring>,
}

impl Mesh {
    /// The pieces of what some rings on the map's plane enclose.
    pub fn pieces(&self, rings: &[Ring]) -> Vec<Piece> {
        let to_mesh =
            |ring: &Ring| ring.iter().map(|&point| self.placement.to_mesh(point)).collect();
        let mut pieces = Vec::new();
        let rings = rings.iter().map(to_mesh).collect();
        hand_down(self, 0, rings, &mut pieces);
        pieces
    }
}

/// Passes rings down the hierarchy, and clips them at each division.
fn hand_down(mesh: &Mesh, cell: u32, rings: Vec<Ring>, into: &mut Vec<Piece>) {
    /// Clipping leaves rings of no area along the cuts, in triangles that the region does not cover.
    const NO_AREA: f64 = 1e-12;
    let here = &mesh.tree.cells[cell as usize];
    if here.child != NONE {
        for (child, half) in (here.child..).zip(halves(here, rings)) {
            if !half.is_empty() {
                hand_down(mesh, child, half, into);
            }
        }
        return;
    }
    let axes = mesh.axes(mesh.triangle_of(cell));
    let along_the_legs = |ring: &Ring| ring.iter().map(|&point| axes.along(point)).collect();
    let rings: Vec<Ring> = rings.iter().map(along_the_legs).collect();
    if rings.iter().map(|ring| ring_area(ring)).sum::<f64>().abs() > NO_AREA {
        into.push(Piece { nodes: here.corners, rings });
    }
}

/// What lies in each of a cell's two children.
fn halves(cell: &TreeCell, rings: Vec<Ring>) -> [Vec<Ring>; 2] {
    let mut first = Vec::new();
    let mut second = Vec::new();
    for ring in rings {
        match ring.iter().filter(|&&point| cell.side(point) < 0.0).count() {
            0 => first.push(ring),
            all if all == ring.len() => second.push(ring),
            _ => {
                first.extend(clip(&ring, |point| cell.side(point)));
                second.extend(clip(&ring, |point| -cell.side(point)));
            }
        }
    }
    [first, second]
}

/// What lies where `side` is not negative, by Sutherland and Hodgman's method.
fn clip(ring: &Ring, side: impl Fn(DVec2) -> f64) -> Option<Ring> {
    let mut kept = Ring::new();
    for (a, b) in sides(ring) {
        let here = side(a);
        let there = side(b);
        if here >= 0.0 {
            kept.push(a);
        }
        if here * there < 0.0 {
            kept.push(a.lerp(b, here / (here - there)));
        }
    }
    (kept.len() > 2).then_some(kept)
}
