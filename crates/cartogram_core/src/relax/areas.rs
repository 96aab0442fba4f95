//! The constraints: the logarithm of each region's area over its target is zero.
//!
//! Nodes inside a region do not change its area, so it is a shoelace sum over the mesh edges
//! across which the region's share changes.

use glam::DMat2;

use super::system::{Hessian, Pattern, Wants};
use crate::carrier::{Carrier, NONE};
use crate::geometry::DVec2;
use crate::rows::Rows;

/// An edge's term in a region's shoelace sum.
struct Term {
    nodes: [u32; 2],
    /// The pairs that tie the region's pressure to the two nodes.
    pairs: [u32; 2],
    /// The pair of the edge itself.
    edge: u32,
    /// Half of the region's share on the left less that on the right.
    weight: f64,
}

pub(super) struct Areas {
    terms: Rows<Term>,
}

impl Areas {
    pub fn new(carrier: &Carrier, pattern: &mut Pattern) -> Self {
        let (mesh, mut terms) = (&carrier.mesh, Rows::default());
        let mut share_of = vec![0.0; mesh.triangles.len()];
        for (region, shares) in carrier.shares.iter().enumerate() {
            shares.iter().for_each(|&(triangle, share)| share_of[triangle as usize] = share);
            for &(triangle, share) in shares {
                for (corner, other) in mesh.across[triangle as usize].into_iter().enumerate() {
                    let beyond = if other == NONE { 0.0 } else { share_of[other as usize] };
                    if beyond != share && (beyond == 0.0 || triangle < other) {
                        let ([a, b], weight) =
                            (mesh.side(triangle as usize, corner), (share - beyond) / 2.0);
                        let (nodes, weight) =
                            if a < b { ([a, b], weight) } else { ([b, a], -weight) };
                        let pairs =
                            nodes.map(|node| pattern.tie(pattern.layout.pressure(region), node));
                        terms.items.push(Term {
                            nodes,
                            pairs,
                            edge: pattern.sides[triangle as usize][corner],
                            weight,
                        });
                    }
                }
            }
            terms.close_row();
            shares.iter().for_each(|&(triangle, _)| share_of[triangle as usize] = 0.0);
        }
        Self { terms }
    }

    /// Each term's ends, from a point near the region, which keeps a speck's digits.
    fn ends<'a>(
        &'a self,
        region: usize,
        nodes: &'a [DVec2],
    ) -> impl Iterator<Item = (&'a Term, [DVec2; 2])> {
        let terms = &self.terms[region];
        let origin =
            terms.get(terms.len() / 2).map_or(DVec2::ZERO, |term| nodes[term.nodes[0] as usize]);
        terms.iter().map(move |term| (term, term.nodes.map(|node| nodes[node as usize] - origin)))
    }

    /// Adds the force of the pressures, given the regions' present areas.
    pub fn add_gradient(
        &self,
        nodes: &[DVec2],
        pressures: &[DVec2],
        areas: &[f64],
        gradient: &mut [DVec2],
    ) {
        for (region, (pressure, area)) in pressures.iter().zip(areas).enumerate() {
            let scale = pressure.x / area;
            for (term, [a, b]) in self.ends(region, nodes) {
                gradient[term.nodes[0] as usize] -= b.perp() * (term.weight * scale);
                gradient[term.nodes[1] as usize] += a.perp() * (term.weight * scale);
            }
        }
    }

    /// Adds the constraints' rows, and the curvature of the pressures times `exactness`.
    pub fn add_hessian(
        &self,
        y: &[DVec2],
        first: usize,
        areas: &[f64],
        wants: &[Wants],
        exactness: f64,
        hessian: &mut Hessian,
    ) {
        for (region, (area, want)) in areas.iter().zip(wants).enumerate() {
            let pressure = exactness * y[first + region].x;
            for (term, [a, b]) in self.ends(region, y) {
                let weight = term.weight / area;
                for (pair, slope) in term.pairs.into_iter().zip([-b.perp(), a.perp()]) {
                    hessian.blocks.pairs[pair as usize].x_axis += slope * weight;
                }
                hessian.blocks.pairs[term.edge as usize] +=
                    DMat2::from_cols_array(&[0.0, -1.0, 1.0, 0.0]) * (weight * pressure);
            }
            // A little give keeps the matrix regular where the mesh cannot meet every target. The
            // block's second unknown is unused.
            hessian.blocks.diagonal[first + region] =
                DMat2::from_diagonal(DVec2::new(-crate::tune!("GIVE", 1e-4) / want.weight, 1.0));
        }
    }
}
