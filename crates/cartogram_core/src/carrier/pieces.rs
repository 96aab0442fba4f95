//! The parts of regions that lie in single triangles. Each moves rigidly with its triangle, so
//! what is tessellated once never turns over.

use super::bisection::NONE;
use super::{Carrier, Mesh};
use crate::geometry::{DVec2, Ring, ring_area, sides};

/// The part of one region inside one triangle.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// The triangle's nodes.
    pub nodes: [u32; 3],
    /// Rings to fill by the non-zero rule. A point (u, v) lies u of the way from the first node
    /// to the second, and v of the way to the third.
    pub rings: Vec<Ring>,
}

impl Carrier {
    /// The pieces of what some rings on the map's plane enclose.
    pub fn pieces(&self, rings: &[Ring]) -> Vec<Piece> {
        let to_mesh =
            |ring: &Ring| ring.iter().map(|&point| self.placement.to_mesh(point)).collect();
        let mut pieces = Vec::new();
        let rings = rings.iter().map(to_mesh).collect();
        hand_down(&self.mesh, 0, rings, &mut pieces);
        pieces
    }
}

fn hand_down(mesh: &Mesh, cell: u32, rings: Vec<Ring>, into: &mut Vec<Piece>) {
    let here = &mesh.tree.cells[cell as usize];
    if here.child != NONE {
        let mut halves = [Vec::new(), Vec::new()];
        for ring in rings {
            match ring.iter().filter(|&&point| here.side(point) < 0.0).count() {
                0 => halves[0].push(ring),
                all if all == ring.len() => halves[1].push(ring),
                _ => {
                    halves[0].extend(clip(&ring, |point| here.side(point)));
                    halves[1].extend(clip(&ring, |point| -here.side(point)));
                }
            }
        }
        for (child, half) in (here.child..).zip(halves).filter(|(_, half)| !half.is_empty()) {
            hand_down(mesh, child, half, into);
        }
        return;
    }
    // Clipping leaves rings of no area along the cuts, in triangles that the region does not cover.
    let axes = mesh.axes(mesh.triangle_of(cell));
    let local = |ring: &Ring| ring.iter().map(|&point| axes.along(point)).collect();
    let rings: Vec<Ring> = rings.iter().map(local).collect();
    if rings.iter().map(|ring| ring_area(ring)).sum::<f64>().abs() > 1e-12 {
        into.push(Piece { nodes: here.corners, rings });
    }
}

/// What lies where `side` is not negative, by Sutherland and Hodgman's method.
fn clip(ring: &Ring, side: impl Fn(DVec2) -> f64) -> Option<Ring> {
    let mut kept = Ring::new();
    for (a, b) in sides(ring) {
        let (here, there) = (side(a), side(b));
        if here >= 0.0 {
            kept.push(a);
        }
        if here * there < 0.0 {
            kept.push(a.lerp(b, here / (here - there)));
        }
    }
    (kept.len() > 2).then_some(kept)
}
