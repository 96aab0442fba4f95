//! Counts the places where a feature's sides cross each other.

use crate::geometry::{Bounds, DVec2, Polygon};

/// Sides are first compared in runs of this many, by their boxes.
const RUN: usize = 8;

/// Stops at `most`. It also gives up on a comb of long sides, which would take quadratic time.
pub(super) fn count(polygons: &[Polygon], most: usize) -> usize {
    let mut runs: Vec<(Bounds, &[DVec2], DVec2)> = Vec::new();
    for ring in polygons.iter().flatten() {
        for (index, run) in ring.chunks(RUN).enumerate() {
            let end = *ring.get((index + 1) * RUN).unwrap_or(&ring[0]);
            runs.push((Bounds::of(run).with(end), run, end));
        }
    }
    runs.sort_unstable_by(|a, b| a.0.min.x.total_cmp(&b.0.min.x));
    let side = |(_, run, end): &(Bounds, &[DVec2], DVec2), at: usize| {
        [run[at], *run.get(at + 1).unwrap_or(end)]
    };
    let (mut found, mut budget) = (0, 4000 * runs.len() + 1_000_000);
    for (index, run) in runs.iter().enumerate() {
        for (apart, other) in
            runs[index..].iter().take_while(|other| other.0.min.x <= run.0.max.x).enumerate()
        {
            let meets = other.0.min.y <= run.0.max.y && run.0.min.y <= other.0.max.y;
            budget = budget.saturating_sub(if meets { RUN * RUN } else { 1 });
            for at in (0..run.1.len()).filter(|_| meets) {
                let own = side(run, at);
                if own[0].max(own[1]).cmpge(other.0.min).all()
                    && own[0].min(own[1]).cmple(other.0.max).all()
                {
                    found += (if apart == 0 { at + 2 } else { 0 }..other.1.len())
                        .filter(|&there| cross(own, side(other, there)))
                        .count();
                }
            }
        }
        if found >= most || budget == 0 {
            break;
        }
    }
    found
}

/// Whether each side has the other's ends strictly on opposite hands.
fn cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
        && (d - c).perp_dot(a - c) * (d - c).perp_dot(b - c) < 0.0
}
