//! Each region's area and centroid, and their derivatives. The constraint on a region is that the
//! logarithm of its area over its target is zero.
//!
//! Nodes inside a region change neither, so both are shoelace sums over the mesh edges across
//! which the region's share changes.

use glam::DMat2;

use super::matrix::{Hessian, Pattern, outer};
use super::system::Reading;
use super::weights::Wants;
use crate::carrier::{Carrier, NONE};
use crate::geometry::DVec2;
use crate::rows::Rows;

/// A little give in each constraint keeps the matrix regular where the mesh cannot meet them all.
/// It slows a step's correction by about this share, and does not move the answer.
const GIVE: f64 = 1e-5;

/// An edge's term in a region's shoelace sum.
struct Term {
    nodes: [u32; 2],
    /// The pairs that tie the two nodes to the region's pressure, and to the pull on its centroid.
    to_pressure: [u32; 2],
    to_pull: [u32; 2],
    /// The pair of the edge itself.
    edge: u32,
    /// Half of the region's share on the left less that on the right.
    weight: f64,
}

pub(super) struct Areas {
    terms: Rows<Term>,
    /// The pair that ties each region's centroid to the pull on it.
    links: Vec<u32>,
}

impl Areas {
    pub fn new(carrier: &Carrier, pattern: &mut Pattern) -> Self {
        let (mesh, layout, mut terms, mut links) =
            (&carrier.mesh, pattern.layout, Rows::default(), Vec::new());
        let mut share_of = vec![0.0; mesh.triangles.len()];
        for (region, shares) in carrier.shares.iter().enumerate() {
            let first = terms.items.len();
            shares.iter().for_each(|&(triangle, share)| share_of[triangle as usize] = share);
            for &(triangle, share) in shares {
                for (corner, other) in mesh.across[triangle as usize].into_iter().enumerate() {
                    let beyond = if other == NONE { 0.0 } else { share_of[other as usize] };
                    if beyond != share && (beyond == 0.0 || triangle < other) {
                        let ([a, b], weight) =
                            (mesh.side(triangle as usize, corner), (share - beyond) / 2.0);
                        let (nodes, weight) =
                            if a < b { ([a, b], weight) } else { ([b, a], -weight) };
                        let to_pressure =
                            nodes.map(|node| pattern.tie(layout.pressure(region), node));
                        let edge = pattern.sides[triangle as usize][corner];
                        terms.items.push(Term {
                            nodes,
                            to_pressure,
                            to_pull: [NONE; 2],
                            edge,
                            weight,
                        });
                    }
                }
            }
            if layout.has_centroids() {
                for term in &mut terms.items[first..] {
                    term.to_pull = term.nodes.map(|node| pattern.tie(layout.pull(region), node));
                }
                links.push(
                    pattern.add(
                        [layout.pull(region), layout.centroid(region)].map(|block| block as u32),
                    ),
                );
            }
            terms.close_row();
            shares.iter().for_each(|&(triangle, _)| share_of[triangle as usize] = 0.0);
        }
        Self { terms, links }
    }

    /// Each term with its ends, measured from a point near the region, which keeps a speck's digits.
    fn ends(
        &self,
        region: usize,
        nodes: &[DVec2],
        origin: DVec2,
    ) -> impl Iterator<Item = (&Term, [DVec2; 2])> {
        self.terms[region].iter().map(move |term| {
            (term, [nodes[term.nodes[0] as usize] - origin, nodes[term.nodes[1] as usize] - origin])
        })
    }

    pub fn measure(&self, nodes: &[DVec2], reading: &mut Reading) {
        reading.areas.clear();
        reading.centroids.clear();
        for (region, terms) in self.terms.iter().enumerate() {
            let origin = terms
                .get(terms.len() / 2)
                .map_or(DVec2::ZERO, |term| nodes[term.nodes[0] as usize]);
            let (mut area, mut moment) = (0.0, DVec2::ZERO);
            for (term, [a, b]) in self.ends(region, nodes, origin) {
                let part = term.weight * a.perp_dot(b);
                (area, moment) = (area + part, moment + (a + b) * part);
            }
            let area = area.max(f64::MIN_POSITIVE);
            reading.areas.push(area);
            reading.centroids.push(origin + moment / (3.0 * area));
        }
    }

    /// Adds the force of the pressures, and of the pulls on the centroids.
    pub fn add_gradient(&self, nodes: &[DVec2], pressures: &[DVec2], reading: &mut Reading) {
        for (region, pressure) in pressures.iter().enumerate() {
            let area = reading.areas[region];
            let (pressure, pull) = (pressure.x / area, reading.pulls[region] / (3.0 * area));
            for (term, [a, b]) in self.ends(region, nodes, reading.centroids[region]) {
                let (outward, along) = (
                    term.weight * (pressure + pull.dot(a + b)),
                    pull * (term.weight * a.perp_dot(b)),
                );
                reading.gradient[term.nodes[0] as usize] += along - b.perp() * outward;
                reading.gradient[term.nodes[1] as usize] += along + a.perp() * outward;
            }
        }
    }

    /// Adds the rows of the areas and centroids, and the curvature of their forces times `exactness`.
    pub fn add_hessian(
        &self,
        y: &[DVec2],
        reading: &Reading,
        wants: &[Wants],
        exactness: f64,
        hessian: &mut Hessian,
    ) {
        let (layout, blocks) = (hessian.layout, &mut hessian.blocks);
        for (region, (area, want)) in reading.areas.iter().zip(wants).enumerate() {
            let (pressure, pull) = (
                exactness * y[layout.pressure(region)].x,
                reading.pulls[region] * (exactness / 3.0),
            );
            for (term, [a, b]) in self.ends(region, y, reading.centroids[region]) {
                let weight = term.weight / area;
                let (slopes, shift) = (
                    [-b.perp() * weight, a.perp() * weight],
                    DMat2::IDENTITY * (weight * a.perp_dot(b) / 3.0),
                );
                for (end, slope) in slopes.into_iter().enumerate() {
                    blocks.pairs[term.to_pressure[end] as usize].x_axis += slope;
                    if let Some(to_pull) = blocks.pairs.get_mut(term.to_pull[end] as usize) {
                        *to_pull += outer(slope, (a + b) / 3.0) + shift;
                    }
                    blocks.diagonal[term.nodes[end] as usize] +=
                        outer(slope, pull) + outer(pull, slope);
                }
                let twist = weight * (pressure + pull.dot(a + b));
                blocks.pairs[term.edge as usize] +=
                    DMat2::from_cols_array(&[0.0, -twist, twist, 0.0])
                        + outer(slopes[0], pull)
                        + outer(pull, slopes[1]);
            }
            // A pressure is one number. Its block's second unknown is unused.
            let give = GIVE / want.weight.max(1.0);
            blocks.diagonal[layout.pressure(region)] = DMat2::from_diagonal(DVec2::new(-give, 1.0));
            if let Some(&link) = self.links.get(region) {
                blocks.diagonal[layout.pull(region)] = DMat2::IDENTITY * (-give * area);
                blocks.pairs[link as usize] = -DMat2::IDENTITY;
            }
        }
    }
}
