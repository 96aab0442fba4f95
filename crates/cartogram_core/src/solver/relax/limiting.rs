//! Keeps a step from crushing any triangle.
//!
//! On a hard map a handful of triangles each allow only a fraction of Newton's step. So a longer
//! step is tried first, and those few are pushed open again.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::DMat2;

use crate::base::Rows;
use crate::base::geometry::{DVec2, pick, triangle_area};
use crate::mesh::Mesh;

/// How many times longer than the safe step the first try is. Longer ones need so much pushing that
/// they leave slivers, which shorten every later step.
const BOLDNESS: f64 = 2.0;
/// A triangle is pushed once it has less than the first share of its least area, and up to the
/// second. The gap keeps two neighbours from pushing each other to and fro.
const CRUSHED: f64 = 0.7;
const REOPENED: f64 = 1.3;
/// Pushing that takes more than one push for so many triangles is going round in circles.
const TRIANGLES_PER_PUSH: usize = 2;

/// A step that no triangle minds.
pub(super) struct LimitedStep {
    /// As a share of the step that was proposed.
    pub length: f64,
    pub unknowns: Vec<DVec2>,
}

pub(super) struct StepLimiter {
    mesh: Arc<Mesh>,
    /// The triangles around each node.
    stars: Rows<u32>,
}

impl StepLimiter {
    pub fn new(mesh: Arc<Mesh>) -> Self {
        let corners = mesh.triangles.as_flattened().iter().zip(0..);
        let stars =
            Rows::grouped(mesh.rest().len(), corners.map(|(&node, at)| (node as usize, at / 3)));
        Self { mesh, stars }
    }

    /// Takes up to `longest` of a step, so that no triangle loses much more than the share `loss` of
    /// its area. A node that is pushed gives way as far as its block of `stiffness` lets it.
    pub fn limit(
        &self,
        start: &[DVec2],
        step: &[DVec2],
        longest: f64,
        loss: f64,
        stiffness: &[DMat2],
    ) -> LimitedStep {
        let taken = |length: f64| {
            let unknowns =
                start.iter().zip(step).map(|(start, step)| *start + *step * length).collect();
            LimitedStep { length, unknowns }
        };
        let safe = self.safe_length(start, step, loss);
        if safe >= longest {
            return taken(longest);
        }
        let mut bold = taken(longest.min(BOLDNESS * safe));
        if self.mend(start, &mut bold.unknowns, loss, stiffness) { bold } else { taken(safe) }
    }

    /// The longest step, up to 1, along which no triangle loses more than the share `loss`.
    fn safe_length(&self, nodes: &[DVec2], step: &[DVec2], loss: f64) -> f64 {
        let mut steepest = loss;
        for &corners in &self.mesh.triangles {
            let [p, q, r] = pick(nodes, corners);
            let [dp, dq, dr] = pick(step, corners);
            // The area changes by a s² + 2 b s.
            let area = (q - p).perp_dot(r - p);
            let a = (dq - dp).perp_dot(dr - dp);
            let b = ((q - p).perp_dot(dr - dp) + (dq - dp).perp_dot(r - p)) / 2.0;
            if a.abs() + 2.0 * b.abs() > loss * area && b * b > a * loss * area {
                steepest = steepest.max(((b * b - a * loss * area).sqrt() - b) / area);
            }
        }
        loss / steepest
    }

    /// Pushes open each triangle that has been crushed since `before`. Returns whether that worked.
    fn mend(&self, before: &[DVec2], moved: &mut [DVec2], loss: f64, stiffness: &[DMat2]) -> bool {
        let mesh = &*self.mesh;
        let area =
            |triangle: u32, nodes: &[DVec2]| triangle_area(mesh.corners(triangle as usize, nodes));
        let least = |triangle: u32| (1.0 - loss) * area(triangle, before);
        let is_crushed = |triangle: u32, nodes: &[DVec2]| {
            let now = area(triangle, nodes);
            now.is_nan() || now < CRUSHED * least(triangle)
        };
        let mut crushed: VecDeque<u32> = (0..mesh.triangles.len() as u32)
            .filter(|&triangle| is_crushed(triangle, moved))
            .collect();
        let mut pushes_left = mesh.triangles.len() / TRIANGLES_PER_PUSH;
        while let Some(triangle) = crushed.pop_front() {
            if !is_crushed(triangle, moved) {
                continue;
            }
            if pushes_left == 0 {
                return false;
            }
            pushes_left -= 1;
            let corners = mesh.triangles[triangle as usize];
            let lack = REOPENED * least(triangle) - area(triangle, moved);
            push_open(mesh, corners, moved, stiffness, lack);
            let around = corners.iter().flat_map(|&node| &self.stars[node as usize]);
            crushed.extend(around.filter(|&&other| is_crushed(other, moved)));
        }
        true
    }
}

/// Adds this much to a triangle's area, to first order, by the move that costs the least.
fn push_open(mesh: &Mesh, corners: [u32; 3], nodes: &mut [DVec2], stiffness: &[DMat2], area: f64) {
    let [a, b, c] = pick(nodes, corners);
    let slopes = [c - b, a - c, b - a].map(|side| side.perp() / 2.0);
    let moves: [DVec2; 3] = std::array::from_fn(|corner| {
        let node = corners[corner] as usize;
        if mesh.is_on_the_rim(node) {
            DVec2::ZERO
        } else {
            stiffness[node].inverse() * slopes[corner]
        }
    });
    let gain: f64 = moves.iter().zip(slopes).map(|(step, slope)| step.dot(slope)).sum();
    for (node, step) in corners.into_iter().zip(moves) {
        nodes[node as usize] += step * (area / gain);
    }
}
