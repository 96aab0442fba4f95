//! The displacement t(d) − t(d₀) at a point, from the eight integral images.
//!
//! The map t is linear in the density, so the difference is one evaluation on d − d₀.

use super::TransformPlan;
use crate::base::geometry::DVec2;

/// The eight integral images at one point. "Up" is towards row 0, as in the paper.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Images {
    /// α, β, γ, δ: up and left, down and left, down and right, up and right.
    pub quadrants: [f64; 4],
    /// αₜ, βₜ, γₜ, δₜ: the wedges that open up, left, down and right.
    pub wedges: [f64; 4],
}

/// Equation 2 of the paper, less its factor 1 / 2C, at a point of the unit square.
pub(super) fn pull(at: DVec2, images: &Images) -> DVec2 {
    let (DVec2 { x, y }, point) = (at, DVec2::new);
    let (q1, q3) = if y < x {
        (point(1.0, 1.0 + y - x), point(x - y, 0.0))
    } else {
        (point(1.0 - y + x, 1.0), point(0.0, y - x))
    };
    let (q2, q4) = if x + y < 1.0 {
        (point(x + y, 0.0), point(0.0, x + y))
    } else {
        (point(1.0, x + y - 1.0), point(x + y - 1.0, 1.0))
    };
    let [alpha, beta, gamma, delta] = images.quadrants;
    let [up, left, down, right] = images.wedges;
    q1 * alpha
        + q2 * beta
        + q3 * gamma
        + q4 * delta
        + point((up + down) * x + left, (left + right) * y + up)
}

/// A node's displacement in mesh units, given the images of d − d₀ at its pixel. A node outside
/// the raster takes the motion of the raster's edge, fading to nothing at the rim.
pub(super) fn displacement(
    plan: &TransformPlan,
    node: DVec2,
    pixel: DVec2,
    images: &Images,
    grid: usize,
) -> DVec2 {
    let side = grid as f64;
    let outside = node.abs().max_element() - plan.window;
    let fade = if outside > 1e-9 { (1.0 - outside / (1.0 - plan.window)).max(0.0) } else { 1.0 };
    pull(pixel / side, images) * (fade * plan.window / (side * side))
}
