//! Keeps a step from folding the mesh. The published field alone flips triangles after some tens
//! of iterations, and shortening the whole step stalls it, so the step is mended where it fails.

use super::{Guard, TransformPlan};
use crate::base::geometry::{DVec2, triangle_area};

/// A crushed triangle is pushed back to this share of the area that it would have at the scale
/// of its neighbourhood. It counts as crushed at half of that.
pub const FLOOR: f64 = 0.1;
/// Opening moves stop before any triangle falls to this share, so that relaxing starts in health.
pub const OPENING_FLOOR: f64 = 0.4;
/// Rounds of pushing crushed triangles open.
pub const SWEEPS: u32 = 8;
/// Rounds of leaving in place the nodes of triangles that would still flip.
pub const HOLDS: u32 = 6;
/// A triangle counts as flipped once its area is this small beside the squares of its legs, so
/// that what passes in `f32` passes in `f64`.
pub const MARGIN: f64 = 1e-5;

#[derive(Default)]
pub(super) struct Mending {
    /// Each node's star's area over its undeformed area.
    scales: Vec<f64>,
    /// The area that each triangle would have at the scale of its neighbourhood.
    expected: Vec<f64>,
    /// The sum of the pushes on each node, and their number.
    pushes: Vec<(DVec2, f64)>,
    /// The nodes to move at the end of a round.
    touched: Vec<u32>,
    /// The triangles to look at in a round, and which they are.
    suspects: Vec<u32>,
    suspected: Vec<bool>,
}

impl Mending {
    pub fn new(plan: &TransformPlan) -> Self {
        let nodes = plan.stars.len();
        let triangles = plan.triangles.len();
        Self {
            scales: vec![0.0; nodes],
            expected: vec![0.0; triangles],
            pushes: vec![(DVec2::ZERO, 0.0); nodes],
            touched: Vec::with_capacity(nodes),
            suspects: Vec::with_capacity(triangles),
            suspected: vec![false; triangles],
        }
    }

    /// Mends `trial`, a step from `nodes`, and says whether it may be taken.
    pub fn pass(
        &mut self,
        plan: &TransformPlan,
        guard: Guard,
        areas: &[f64],
        nodes: &[DVec2],
        trial: &mut [DVec2],
    ) -> bool {
        for ((scale, star), rest) in
            self.scales.iter_mut().zip(plan.stars.iter()).zip(&plan.rest_stars)
        {
            *scale = star.iter().map(|at| areas[*at as usize / 3]).sum::<f64>() / rest;
        }
        let floor = if guard == Guard::Stop { OPENING_FLOOR } else { FLOOR / 2.0 };
        self.suspects.clear();
        for (triangle, corners) in plan.triangles.iter().enumerate() {
            let scale = |corner: usize| self.scales[corners[corner] as usize];
            let a = scale(0);
            let b = scale(1);
            let c = scale(2);
            let least = if a < b { a } else { b };
            self.expected[triangle] = plan.rest_areas[triangle] * if least < c { least } else { c };
            let corners = plan.corners(triangle, trial);
            if triangle_area(corners) < floor * self.expected[triangle] || is_flipped(corners) {
                self.suspects.push(triangle as u32);
            }
        }
        if guard == Guard::Stop || self.suspects.is_empty() {
            return self.suspects.is_empty();
        }
        for &triangle in self.suspects.iter() {
            self.suspected[triangle as usize] = true;
        }
        (0..SWEEPS).for_each(|_| self.push_open(plan, trial));
        (0..HOLDS).for_each(|_| self.hold(plan, nodes, trial));
        for &triangle in self.suspects.iter() {
            self.suspected[triangle as usize] = false;
        }
        !self.suspects.iter().any(|&triangle| is_flipped(plan.corners(triangle as usize, trial)))
    }

    /// Moves the nodes of each crushed triangle along the gradient of its area.
    fn push_open(&mut self, plan: &TransformPlan, trial: &mut [DVec2]) {
        for &triangle in &self.suspects {
            let [a, b, c] = plan.corners(triangle as usize, trial);
            let floor = FLOOR * self.expected[triangle as usize];
            let area = triangle_area([a, b, c]);
            if area >= floor / 2.0 {
                continue;
            }
            let gradients = [c - b, a - c, b - a].map(|side| side.perp() / 2.0);
            let amount = (floor - area)
                / gradients.iter().map(|g| g.length_squared()).sum::<f64>().max(1e-36);
            for (node, gradient) in plan.triangles[triangle as usize].into_iter().zip(gradients) {
                note(&mut self.pushes, &mut self.touched, node, gradient * amount);
            }
        }
        self.settle(plan, |node, push| trial[node] += push * plan.freedom[node]);
    }

    fn hold(&mut self, plan: &TransformPlan, nodes: &[DVec2], trial: &mut [DVec2]) {
        for &triangle in
            self.suspects.iter().filter(|&&t| is_flipped(plan.corners(t as usize, trial)))
        {
            for node in plan.triangles[triangle as usize] {
                note(&mut self.pushes, &mut self.touched, node, DVec2::ZERO);
            }
        }
        self.settle(plan, |node, _| trial[node] = nodes[node]);
    }

    /// Moves the touched nodes all at once, as a GPU would, and suspects the triangles around them.
    fn settle(&mut self, plan: &TransformPlan, mut apply: impl FnMut(usize, DVec2)) {
        for node in self.touched.drain(..) {
            let (sum, count) = std::mem::take(&mut self.pushes[node as usize]);
            apply(node as usize, sum / count);
            for triangle in plan.stars[node as usize].iter().map(|at| at / 3) {
                if !std::mem::replace(&mut self.suspected[triangle as usize], true) {
                    self.suspects.push(triangle);
                }
            }
        }
    }
}

fn note(pushes: &mut [(DVec2, f64)], touched: &mut Vec<u32>, node: u32, push: DVec2) {
    let (sum, count) = &mut pushes[node as usize];
    if *count == 0.0 {
        touched.push(node);
    }
    *sum += push;
    *count += 1.0;
}

fn is_flipped([a, b, c]: [DVec2; 3]) -> bool {
    triangle_area([a, b, c]) <= MARGIN * (a.distance_squared(b) + a.distance_squared(c))
}
