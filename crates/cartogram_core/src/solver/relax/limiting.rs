//! Keeps a step from crushing any triangle.
//!
//! On a hard map a handful of triangles would each allow only a fraction of Newton's step. So the
//! step is as long as nearly all triangles allow, and the few others are pushed open again.

use std::collections::VecDeque;

use glam::DMat2;

use crate::base::Rows;
use crate::base::geometry::{DVec2, pick, triangle_area};
use crate::mesh::Mesh;

pub(super) struct StepLimiter {
    /// The triangles around each node.
    stars: Rows<u32>,
}

/// How long a step may be.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// With no triangle crushed.
    pub safe: f64,
    /// With few enough crushed to mend them.
    pub bold: f64,
}

/// The longest steps, up to 1, along which triangles lose no more than the share `loss`.
pub(super) fn reach(mesh: &Mesh, nodes: &[DVec2], step: &[DVec2], loss: f64) -> Reach {
    let mut lengths = Vec::new();
    for &corners in &mesh.triangles {
        let [p, q, r] = pick(nodes, corners);
        let [dp, dq, dr] = pick(step, corners);
        // The area changes by a s² + 2 b s.
        let area = (q - p).perp_dot(r - p);
        let a = (dq - dp).perp_dot(dr - dp);
        let b = ((q - p).perp_dot(dr - dp) + (dq - dp).perp_dot(r - p)) / 2.0;
        if a.abs() + 2.0 * b.abs() > loss * area && b * b > a * loss * area {
            let steepness = ((b * b - a * loss * area).sqrt() - b) / area;
            lengths.extend((steepness > loss).then(|| loss / steepness));
        }
    }
    let safe = lengths.iter().copied().fold(1.0, f64::min);
    let mendable = (mesh.triangles.len() as f64 * tune!("MEND", 0.01)) as usize;
    let bold = if lengths.len() > mendable { *lengths.select_nth_unstable_by(mendable, f64::total_cmp).1 } else { 1.0 };
    Reach { safe, bold: bold.min(safe * tune!("BOLD", 100.0)) }
}

impl StepLimiter {
    pub fn new(mesh: &Mesh) -> Self {
        let corners = mesh.triangles.as_flattened().iter().zip(0..);
        Self { stars: Rows::grouped(mesh.rest().len(), corners.map(|(&node, at)| (node as usize, at / 3))) }
    }

    /// Pushes open each triangle that has lost more than the share `loss` since `before`. A node
    /// gives way as far as its block of `stiffness` lets it. Returns whether that worked.
    pub fn mend(&self, mesh: &Mesh, before: &[DVec2], moved: &mut [DVec2], stiffness: &[DMat2], loss: f64) -> bool {
        let least = |triangle: u32| (1.0 - loss) * triangle_area(mesh.corners(triangle as usize, before));
        let area = |triangle: u32, nodes: &[DVec2]| triangle_area(mesh.corners(triangle as usize, nodes));
        let slack = tune!("SLACK", 0.7);
        let mut crushed: VecDeque<u32> = (0..mesh.triangles.len() as u32).filter(|&triangle| area(triangle, moved) < slack * least(triangle)).collect();
        let first = crushed.len();
        let mut pushes_left = (mesh.triangles.len() as f64 * tune!("PUSH", 0.5)) as usize;
        while let Some(triangle) = crushed.pop_front() {
            if area(triangle, moved) >= slack * least(triangle) {
                continue;
            }
            if pushes_left == 0 {
                dbgl!(2, "      mend failed {first}"); // TMP
                return false;
            }
            pushes_left -= 1;
            let lack = tune!("OVER", 1.3) * least(triangle) - area(triangle, moved);
            let corners = mesh.triangles[triangle as usize];
            push_open(mesh, corners, moved, stiffness, lack);
            for &other in corners.iter().flat_map(|&node| &self.stars[node as usize]) {
                if area(other, moved) < slack * least(other) {
                    crushed.push_back(other);
                }
            }
        }
        dbgl!(3, "      mended {first} left {pushes_left}"); // TMP
        true
    }
}

/// Adds this much to a triangle's area, to first order, by the move that costs the least.
fn push_open(mesh: &Mesh, corners: [u32; 3], nodes: &mut [DVec2], stiffness: &[DMat2], area: f64) {
    let [a, b, c] = pick(nodes, corners);
    let slopes = [c - b, a - c, b - a].map(|side| side.perp() / 2.0);
    let moves: [DVec2; 3] = std::array::from_fn(|corner| {
        let node = corners[corner] as usize;
        let is_on_the_rim = mesh.rest()[node].abs().max_element() == 1.0;
        if is_on_the_rim { DVec2::ZERO } else { stiffness[node].inverse() * slopes[corner] }
    });
    let gain: f64 = moves.iter().zip(slopes).map(|(step, slope)| step.dot(slope)).sum();
    for (node, step) in corners.into_iter().zip(moves) {
        nodes[node as usize] += step * (area / gain);
    }
}
