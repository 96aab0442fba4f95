//! Finds where the mesh's facets would show.
//!
//! A border bends wherever it passes from one triangle to the next. On a winding coast that is
//! lost among the coast's own bends; on a long straight border it is a visible corner.

use super::{Coverage, Mesh, Run};
use crate::base::geometry::{DVec2, sides};

/// A corner shows if its angle times the length beside it exceeds this share of the map's size:
/// about 3° beside 50 pixels, at 4K.
const VISIBLE: f64 = 0.0012;
/// How strongly a border's own winding hides a corner.
const MASKING: f64 = 12.0;
/// Six bisections turn a triangle into 64. More would cost every step of every solve.
const MOST_LEVELS: f64 = 6.0;
/// On the most crowded map a corner is one among thousands of the regions' own, and may be this
/// many times as large.
const CROWDED_ALLOWANCE: f64 = 6.0;

/// How many times to bisect each triangle so that no corner shows, on average over some frames.
pub(crate) fn kinks(coverage: &Coverage, frames: &[&[DVec2]]) -> Vec<u8> {
    let mut sums = vec![0.0; coverage.mesh.triangles.len()];
    for nodes in frames {
        for (sum, size) in sums.iter_mut().zip(corners(coverage, nodes)) {
            *sum += size.sqrt();
        }
    }
    let visible = VISIBLE * CROWDED_ALLOWANCE.powf(coverage.crowding());
    // Each bisection shortens a triangle by √2, and its share of the bend by as much.
    let levels = |sum: &f64| {
        ((sum / frames.len() as f64).powi(2) / visible).log2().ceil().clamp(0.0, MOST_LEVELS) as u8
    };
    sums.iter().map(levels).collect()
}

/// For each triangle, its worst corner's angle times its length, over the root of the map's area.
fn corners(coverage: &Coverage, nodes: &[DVec2]) -> Vec<f64> {
    let mesh = &*coverage.mesh;
    let width = coverage.land_area().sqrt();
    let mut worst = vec![0.0f64; mesh.triangles.len()];
    let rings = coverage.outlines.iter().flat_map(|outline| outline.runs.iter());
    for (before, after) in rings.flat_map(sides) {
        let straight = chord(mesh, &before) + chord(mesh, &after);
        let direction = straight.normalize_or_zero();
        let incoming = deformed(mesh, before.triangle, direction, nodes);
        let outgoing = deformed(mesh, after.triangle, direction, nodes);
        let angle =
            incoming.perp_dot(outgoing).abs() / (incoming.length() * outgoing.length()).max(1e-300);

        let path = before.length * leg(mesh, &before) + after.length * leg(mesh, &after);
        let winding = (1.0 - straight.length() / path.max(1e-300)).max(0.0).sqrt();
        let seen_angle = angle * angle / (angle + MASKING * winding + 1e-9);
        for (run, stretched) in [(before, incoming), (after, outgoing)] {
            let size = seen_angle * stretched.length() * leg(mesh, &run) / width;
            worst[run.triangle as usize] = worst[run.triangle as usize].max(size);
        }
    }
    worst
}

/// From a run's start to its end, on the undeformed mesh.
fn chord(mesh: &Mesh, run: &Run) -> DVec2 {
    let [a, b, c] = mesh.corners(run.triangle as usize, mesh.rest());
    let step = run.to - run.from;
    (b - a) * step.x + (c - a) * step.y
}

/// The undeformed length of the legs of a run's triangle.
fn leg(mesh: &Mesh, run: &Run) -> f64 {
    let [a, b, _] = mesh.corners(run.triangle as usize, mesh.rest());
    a.distance(b)
}

/// What a triangle's deformation makes of a direction.
fn deformed(mesh: &Mesh, triangle: u32, direction: DVec2, nodes: &[DVec2]) -> DVec2 {
    let [a, b, c] = mesh.corners(triangle as usize, mesh.rest());
    let [p, q, r] = mesh.corners(triangle as usize, nodes);
    ((q - p) * direction.dot(b - a) + (r - p) * direction.dot(c - a)) / a.distance_squared(b)
}
