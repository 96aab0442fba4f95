//! Finds where the mesh's facets would show.
//!
//! A border bends wherever it passes from one triangle to the next. On a winding coast that is
//! lost among the coast's own bends; on a long straight border it is a visible corner.

use super::{Carrier, Run};
use crate::geometry::{DVec2, sides};

/// A corner shows if its angle times the length beside it exceeds this share of the map's size:
/// about 3° beside 50 pixels, at 4K.
const VISIBLE: f64 = 0.0012;
/// How strongly a border's own winding hides a corner.
const MASKING: f64 = 12.0;
const MOST_LEVELS: f64 = 6.0;

/// How many times to bisect each triangle so that no corner shows, on average over some frames.
pub(crate) fn kinks(carrier: &Carrier, frames: &[&[DVec2]]) -> Vec<u8> {
    let mut sums = vec![0.0; carrier.mesh.triangles.len()];
    for nodes in frames {
        sums.iter_mut().zip(corners(carrier, nodes)).for_each(|(sum, size)| *sum += size.sqrt());
    }
    // On a crowded map a corner is one among thousands of the regions' own.
    let visible = VISIBLE * 6f64.powf(carrier.crowding());
    // Each bisection shortens a triangle by √2, and its share of the bend by as much.
    let levels = |sum: &f64| {
        ((sum / frames.len() as f64).powi(2) / visible).log2().ceil().clamp(0.0, MOST_LEVELS) as u8
    };
    sums.iter().map(levels).collect()
}

/// For each triangle, its worst corner's angle times its length, over the root of the map's area.
fn corners(carrier: &Carrier, nodes: &[DVec2]) -> Vec<f64> {
    let mesh = &carrier.mesh;
    let width = carrier.plain.iter().sum::<f64>().sqrt();
    let mut worst = vec![0.0f64; mesh.triangles.len()];
    let image = |triangle: u32, direction: DVec2| {
        let ([a, b, c], [p, q, r]) =
            (mesh.corners(triangle as usize, mesh.rest()), mesh.corners(triangle as usize, nodes));
        ((q - p) * direction.dot(b - a) + (r - p) * direction.dot(c - a)) / a.distance_squared(b)
    };
    let chord = |run: &Run| {
        let ([a, b, c], step) =
            (mesh.corners(run.triangle as usize, mesh.rest()), run.to - run.from);
        (b - a) * step.x + (c - a) * step.y
    };
    for (before, after) in carrier.outlines.iter().flat_map(|o| o.runs.iter()).flat_map(sides) {
        let direction = (chord(&before) + chord(&after)).normalize_or_zero();
        let (u, v) = (image(before.triangle, direction), image(after.triangle, direction));
        let angle = u.perp_dot(v).abs() / (u.length() * v.length()).max(1e-300);
        let leg = |run: &Run| {
            let [a, b, _] = mesh.corners(run.triangle as usize, mesh.rest());
            a.distance(b)
        };
        let path = before.length * leg(&before) + after.length * leg(&after);
        let winding =
            (1.0 - (chord(&before) + chord(&after)).length() / path.max(1e-300)).max(0.0).sqrt();
        let seen = angle * angle / (angle + MASKING * winding + 1e-9);
        for run in [before, after] {
            let size = seen * image(run.triangle, direction).length() * leg(&run) / width;
            worst[run.triangle as usize] = worst[run.triangle as usize].max(size);
        }
    }
    worst
}
