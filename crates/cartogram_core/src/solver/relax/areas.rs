//! Each region's area and centroid, and their derivatives. The constraint on a region is that the
//! logarithm of its area over its target is zero.
//!
//! Nodes inside a region change neither, so both are shoelace sums over the mesh edges across
//! which the region's share changes.

use glam::DMat2;

use super::matrix::{Hessian, Pattern, outer};
use super::system::Evaluation;
use super::weights::{RegionGoal, Softening};
use crate::base::Rows;
use crate::base::geometry::DVec2;
use crate::mesh::{Coverage, Mesh, NONE};

/// A little give in each constraint keeps the matrix regular where the mesh cannot meet them all.
/// It slows a step's correction by about this share, and does not move the answer.
const GIVE: f64 = 1e-5;

/// An edge's term in a region's shoelace sum.
struct ShoelaceTerm {
    nodes: [u32; 2],
    /// The pairs that tie the two nodes to the region's pressure, and to the pull on its centroid.
    to_pressure: [u32; 2],
    to_pull: [u32; 2],
    /// The pair of the edge itself.
    edge: u32,
    /// Half of the region's share on the left less that on the right.
    weight: f64,
}

impl ShoelaceTerm {
    /// The term of the side opposite a corner. `None` if the region's share is the same across it,
    /// or if the triangle there has the term.
    fn of_side(
        mesh: &Mesh,
        share_of: &[f64],
        region: usize,
        triangle: u32,
        corner: usize,
        pattern: &mut Pattern,
    ) -> Option<Self> {
        let other = mesh.across[triangle as usize][corner];
        let share = share_of[triangle as usize];
        let beyond = if other == NONE { 0.0 } else { share_of[other as usize] };
        if beyond == share || (beyond != 0.0 && other < triangle) {
            return None;
        }
        let mut nodes = mesh.side(triangle as usize, corner);
        let mut weight = (share - beyond) / 2.0;
        if nodes[0] > nodes[1] {
            nodes.reverse();
            weight = -weight;
        }
        Some(Self {
            nodes,
            to_pressure: nodes.map(|node| pattern.tie(pattern.layout.pressure(region), node)),
            to_pull: [NONE; 2],
            edge: pattern.sides[triangle as usize][corner],
            weight,
        })
    }
}

pub(super) struct AreaConstraints {
    terms: Rows<ShoelaceTerm>,
    /// The pair that ties each region's centroid to the pull on it.
    links: Vec<u32>,
}

impl AreaConstraints {
    pub fn new(coverage: &Coverage, pattern: &mut Pattern) -> Self {
        let layout = pattern.layout;
        let mut terms = Rows::<ShoelaceTerm>::default();
        let mut links = Vec::new();
        // One region's shares at a time, by triangle.
        let mut share_of = vec![0.0; coverage.mesh.triangles.len()];
        for (region, shares) in coverage.shares.iter().enumerate() {
            let first = terms.items.len();
            for &(triangle, share) in shares {
                share_of[triangle as usize] = share;
            }
            for &(triangle, _) in shares {
                let of_side = |corner: usize| {
                    ShoelaceTerm::of_side(
                        &coverage.mesh,
                        &share_of,
                        region,
                        triangle,
                        corner,
                        pattern,
                    )
                };
                terms.items.extend((0..3).filter_map(of_side));
            }
            for &(triangle, _) in shares {
                share_of[triangle as usize] = 0.0;
            }
            if layout.has_centroids() {
                for term in &mut terms.items[first..] {
                    term.to_pull = term.nodes.map(|node| pattern.tie(layout.pull(region), node));
                }
                links.push(
                    pattern.add([layout.pull(region) as u32, layout.centroid(region) as u32]),
                );
            }
            terms.close_row();
        }
        Self { terms, links }
    }

    /// Each term with its ends, measured from a point near the region, which keeps a speck's digits.
    fn ends(
        &self,
        region: usize,
        nodes: &[DVec2],
        origin: DVec2,
    ) -> impl Iterator<Item = (&ShoelaceTerm, [DVec2; 2])> {
        self.terms[region].iter().map(move |term| {
            (term, [nodes[term.nodes[0] as usize] - origin, nodes[term.nodes[1] as usize] - origin])
        })
    }

    pub fn measure(&self, nodes: &[DVec2], evaluation: &mut Evaluation) {
        evaluation.areas.clear();
        evaluation.centroids.clear();
        for (region, terms) in self.terms.iter().enumerate() {
            let origin = terms
                .get(terms.len() / 2)
                .map_or(DVec2::ZERO, |term| nodes[term.nodes[0] as usize]);
            let mut area = 0.0;
            let mut moment = DVec2::ZERO;
            for (term, [a, b]) in self.ends(region, nodes, origin) {
                let part = term.weight * a.perp_dot(b);
                area += part;
                moment += (a + b) * part;
            }
            let area = area.max(f64::MIN_POSITIVE);
            evaluation.areas.push(area);
            evaluation.centroids.push(origin + moment / (3.0 * area));
        }
    }

    /// Adds the force of the pressures, and of the pulls on the centroids.
    pub fn add_gradient(&self, nodes: &[DVec2], pressures: &[DVec2], evaluation: &mut Evaluation) {
        for (region, pressure) in pressures.iter().enumerate() {
            let area = evaluation.areas[region];
            let pressure = pressure.x / area;
            let pull = evaluation.pulls[region] / (3.0 * area);
            for (term, [a, b]) in self.ends(region, nodes, evaluation.centroids[region]) {
                let outward = term.weight * (pressure + pull.dot(a + b));
                let along = pull * (term.weight * a.perp_dot(b));
                evaluation.gradient[term.nodes[0] as usize] += along - b.perp() * outward;
                evaluation.gradient[term.nodes[1] as usize] += along + a.perp() * outward;
            }
        }
    }

    /// Adds the rows of the areas and centroids, and the curvature of their forces times `exactness`.
    pub fn add_hessian(
        &self,
        unknowns: &[DVec2],
        evaluation: &Evaluation,
        goals: &[RegionGoal],
        exactness: f64,
        softening: Softening,
        hessian: &mut Hessian,
    ) {
        let layout = hessian.layout;
        let blocks = &mut hessian.blocks;
        for (region, (area, goal)) in evaluation.areas.iter().zip(goals).enumerate() {
            let pressure = exactness * unknowns[layout.pressure(region)].x;
            let pull = evaluation.pulls[region] * (exactness / 3.0);
            for (term, [a, b]) in self.ends(region, unknowns, evaluation.centroids[region]) {
                let weight = term.weight / area;
                let slopes = [-b.perp() * weight, a.perp() * weight];
                let shift = DMat2::IDENTITY * (weight * a.perp_dot(b) / 3.0);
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
            let give = GIVE * softening.slack() / goal.weight.max(1.0);
            blocks.diagonal[layout.pressure(region)] = DMat2::from_diagonal(DVec2::new(-give, 1.0));
            if let Some(&link) = self.links.get(region) {
                blocks.diagonal[layout.pull(region)] = DMat2::IDENTITY * (-give * area);
                blocks.pairs[link as usize] = -DMat2::IDENTITY;
            }
        }
    }
}
