//! Shape distortion: the symmetric difference over the union, at equal area and the best shift.
//!
//! Like the paper, this shifts a raster by whole pixels, but only vertically: each row is kept as
//! exact spans, which can slide by any amount.

use crate::geometry::{DVec2, Ring, area_and_centroid, ring_area, sides};

/// Rows per unit of length, for a region of area 1, that measure it to about 0.001.
pub(super) const FINE: f64 = 160.0;

/// The spans that a region covers, sorted by row and then from the left.
struct Spans(Vec<(i64, f64, f64)>);

/// `fineness` is the rows per unit of length.
pub(crate) fn distortion(before: &[Ring], after: &[Ring], fineness: f64) -> f64 {
    let (Some((a, core_a)), Some((b, core_b))) =
        (Spans::of(before, fineness), Spans::of(after, fineness))
    else {
        return 1.0;
    };
    let both = a.area() + b.area();
    let distance = |(x, rows): (f64, i64)| {
        let common = a.common(&b, x, rows);
        1.0 - common / (both - common).max(f64::MIN_POSITIVE)
    };
    // A scattered region's centroid can lie in the sea, so also try laying the largest parts together.
    let starts =
        [(0.0, 0), (core_a.x - core_b.x, ((core_a.y - core_b.y) * fineness).round() as i64)];
    let [from_centroids, from_cores] = starts.map(|start| (distance(start), start));
    let (mut least, mut shift) =
        if from_cores.0 < from_centroids.0 { from_cores } else { from_centroids };
    let mut stride = (fineness / 10.0) as i64;
    while stride > 0 {
        let moves = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)];
        let tries = moves
            .into_iter()
            .map(|(x, y)| (shift.0 + (x * stride) as f64 / fineness, shift.1 + y * stride));
        match tries.map(|shift| (distance(shift), shift)).find(|(value, _)| *value < least) {
            Some(better) => (least, shift) = better,
            None => stride /= 2,
        }
    }
    least.max(0.0)
}

impl Spans {
    /// The region at area 1 about its centroid, and the centroid of its largest part.
    fn of(rings: &[Ring], fineness: f64) -> Option<(Self, DVec2)> {
        let (area, centroid) = area_and_centroid(rings);
        let largest = rings
            .iter()
            .max_by(|a, b| ring_area(a).total_cmp(&ring_area(b)))
            .filter(|_| area > 0.0)?;
        let unit = |point: DVec2| (point - centroid) / area.sqrt();
        let mut crossings: Vec<(i64, f64, i32)> = Vec::new();
        for (a, b) in rings.iter().flat_map(|ring| sides(ring)).map(|(a, b)| (unit(a), unit(b))) {
            let [first, last] = [a.y.min(b.y), a.y.max(b.y)].map(|y| (y * fineness).ceil() as i64);
            // A hairline can be millions of rows long, and covers nothing worth counting.
            for row in first..last.min(first + 100_000) {
                let x = a.x + (b.x - a.x) * (row as f64 / fineness - a.y) / (b.y - a.y);
                crossings.push((row, x, if b.y < a.y { 1 } else { -1 }));
            }
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut spans = Vec::new();
        for row in crossings.chunk_by(|a, b| a.0 == b.0) {
            let mut winding = 0;
            for [from, to] in row.array_windows() {
                winding += from.2;
                if winding > 0 {
                    spans.push((from.0, from.1, to.1));
                }
            }
        }
        Some((Self(spans), unit(area_and_centroid([largest]).1)))
    }

    fn area(&self) -> f64 {
        self.0.iter().map(|(_, from, to)| to - from).sum()
    }

    /// What this has in common with `other`, once that is shifted.
    fn common(&self, other: &Self, x: f64, rows: i64) -> f64 {
        let (mut ours, mut theirs, mut sum) = (0, 0, 0.0);
        while let (Some(a), Some(b)) = (self.0.get(ours), other.0.get(theirs)) {
            let b = (b.0 + rows, b.1 + x, b.2 + x);
            if a.0 == b.0 {
                sum += (a.2.min(b.2) - a.1.max(b.1)).max(0.0);
            }
            if (a.0, a.2) < (b.0, b.2) { ours += 1 } else { theirs += 1 }
        }
        sum
    }
}
