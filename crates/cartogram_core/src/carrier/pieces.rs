//! The parts of regions that lie in single triangles. Each moves rigidly with its triangle, so
//! what is tessellated once never turns over.

use super::bisection::NONE;
use super::{Carrier, Mesh};
use crate::dataset::Dataset;
use crate::geometry::{DVec2, Ring, sides};

/// The part of one region inside one triangle.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The triangle's nodes.
    pub nodes: [u32; 3],
    /// Rings to fill by the non-zero rule. A point (u, v) lies u of the way from the first node
    /// to the second, and v of the way to the third.
    pub rings: Vec<Vec<[f64; 2]>>,
}

impl Carrier {
    pub fn pieces(&self, dataset: &Dataset, region: usize) -> Vec<Piece> {
        let to_mesh =
            |ring: &Ring| ring.iter().map(|&point| self.placement.to_mesh(point)).collect();
        let mut pieces = Vec::new();
        let rings = dataset.polygons(region).flatten().map(to_mesh).collect();
        hand_down(&self.mesh, 0, rings, &self.shares[region], &mut pieces);
        pieces
    }
}

fn hand_down(
    mesh: &Mesh,
    cell: u32,
    rings: Vec<Ring>,
    shares: &[(u32, f64)],
    into: &mut Vec<Piece>,
) {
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
            hand_down(mesh, child, half, shares, into);
        }
        return;
    }
    // Clipping leaves rings of no area along the cuts, in triangles that the region does not cover.
    let triangle = mesh.triangle_of(cell);
    if shares.binary_search_by_key(&triangle, |&(other, _)| other).is_ok() {
        let axes = mesh.axes(triangle);
        let local = |ring: &Ring| ring.iter().map(|&point| axes.along(point).to_array()).collect();
        into.push(Piece { nodes: here.corners, rings: rings.iter().map(local).collect() });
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
