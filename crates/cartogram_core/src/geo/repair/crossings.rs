//! Counts the places where a feature's sides cross each other.

use crate::base::geometry::{Bounds, DVec2, Polygon};

/// Sides are first compared in runs of this many, by their boxes.
const RUN: usize = 8;
/// The comparisons that a feature may take: this many for each run, and this many more. Real
/// coasts take far fewer. A comb of long sides would take quadratic time.
const COMPARISONS_PER_RUN: usize = 4000;
const SPARE_COMPARISONS: usize = 1_000_000;

pub(super) struct Crossings {
    pub found: usize,
    /// The comparisons ran out, so there may be more.
    pub gave_up: bool,
}

/// Some successive sides of a ring.
struct SideRun<'a> {
    starts: &'a [DVec2],
    /// Where the last side ends.
    end: DVec2,
    bounds: Bounds,
}

impl SideRun<'_> {
    fn side(&self, at: usize) -> [DVec2; 2] {
        [self.starts[at], *self.starts.get(at + 1).unwrap_or(&self.end)]
    }

    fn crossings_with(&self, other: &Self) -> usize {
        let is_same_run = std::ptr::eq(self, other);
        let mut found = 0;
        for at in 0..self.starts.len() {
            let side @ [a, b] = self.side(at);
            if a.max(b).cmpge(other.bounds.min).all() && a.min(b).cmple(other.bounds.max).all() {
                // Within a run each pair counts once, and a side cannot cross the next one.
                let first = if is_same_run { at + 2 } else { 0 };
                found += (first..other.starts.len())
                    .filter(|&there| cross(side, other.side(there)))
                    .count();
            }
        }
        found
    }
}

/// Sweeps from the left, and stops once it has found `most`.
pub(super) fn count(polygons: &[Polygon], most: usize) -> Crossings {
    let runs = runs_from_the_left(polygons);
    let mut budget = COMPARISONS_PER_RUN * runs.len() + SPARE_COMPARISONS;
    let mut found = 0;
    for (index, run) in runs.iter().enumerate() {
        if found >= most || budget == 0 {
            return Crossings { found, gave_up: budget == 0 };
        }
        for other in runs[index..].iter().take_while(|other| other.bounds.min.x <= run.bounds.max.x)
        {
            let boxes_meet =
                other.bounds.min.y <= run.bounds.max.y && run.bounds.min.y <= other.bounds.max.y;
            budget = budget.saturating_sub(if boxes_meet { RUN * RUN } else { 1 });
            if boxes_meet {
                found += run.crossings_with(other);
            }
        }
    }
    Crossings { found, gave_up: false }
}

fn runs_from_the_left(polygons: &[Polygon]) -> Vec<SideRun<'_>> {
    let mut runs = Vec::new();
    for ring in polygons.iter().flatten() {
        for (index, starts) in ring.chunks(RUN).enumerate() {
            let end = *ring.get((index + 1) * RUN).unwrap_or(&ring[0]);
            runs.push(SideRun { starts, end, bounds: Bounds::of(starts).with(end) });
        }
    }
    runs.sort_unstable_by(|a, b| a.bounds.min.x.total_cmp(&b.bounds.min.x));
    runs
}

/// Whether each side has the other's ends strictly on opposite hands.
fn cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
        && (d - c).perp_dot(a - c) * (d - c).perp_dot(b - c) < 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A ring whose long, slanted teeth all lie in each other's boxes, and never cross.
    fn comb(teeth: u32) -> Vec<Polygon> {
        let mut ring = Vec::new();
        for tooth in (0..teeth).map(f64::from) {
            ring.extend([DVec2::new(tooth, 0.0), DVec2::new(tooth + 1e6, 1e6)]);
        }
        ring.extend([DVec2::new(f64::from(teeth), 0.0), DVec2::new(0.0, -1.0)]);
        vec![vec![ring]]
    }

    #[test]
    fn a_search_that_is_cut_short_says_so() {
        let small = count(&comb(100), 1);
        assert!(small.found == 0 && !small.gave_up);
        let large = count(&comb(5000), 1);
        assert!(large.found == 0 && large.gave_up);
    }
}
