//! Shape distortion: the symmetric difference over the union, at equal area and the best shift.
//!
//! Like the paper, this shifts a raster by whole pixels, but only vertically: each row is kept as
//! exact spans, which can slide by any amount.

use crate::base::geometry::{DVec2, Ring, area_and_centroid, ring_area, sides};

/// Rows per unit of length, for a region of area 1, that measure it to about 0.001.
pub(super) const FINE: f64 = 160.0;
/// A hairline can be millions of rows long, and covers nothing worth counting.
const MOST_ROWS_OF_A_SIDE: i64 = 100_000;
/// The search starts with strides of a tenth of the region's width.
const STRIDES_PER_UNIT: f64 = 10.0;
const DIRECTIONS: [(i64, i64); 8] =
    [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)];

/// A region at area 1, about its centroid.
struct Silhouette {
    /// Sorted by row, and then from the left.
    spans: Vec<Span>,
    area: f64,
    /// The centroid of its largest part.
    core: DVec2,
}

#[derive(Clone, Copy)]
struct Span {
    row: i64,
    from: f64,
    to: f64,
}

/// Where a side crosses a row.
struct RowCrossing {
    row: i64,
    x: f64,
    winding: i32,
}

#[derive(Clone, Copy, Default)]
struct Shift {
    x: f64,
    rows: i64,
}

/// `fineness` is the rows per unit of length.
pub(crate) fn distortion(before: &[Ring], after: &[Ring], fineness: f64) -> f64 {
    let (Some(a), Some(b)) = (Silhouette::of(before, fineness), Silhouette::of(after, fineness))
    else {
        return 1.0;
    };
    // A scattered region's centroid can lie in the sea, so also try laying the largest parts together.
    let apart = a.core - b.core;
    let by_cores = Shift { x: apart.x, rows: (apart.y * fineness).round() as i64 };
    let mut shift = Shift::default();
    let mut least = a.distance(&b, shift);
    if a.distance(&b, by_cores) < least {
        shift = by_cores;
        least = a.distance(&b, by_cores);
    }

    let mut stride = (fineness / STRIDES_PER_UNIT) as i64;
    while stride > 0 {
        let moved = |(x, y): (i64, i64)| Shift {
            x: shift.x + (x * stride) as f64 / fineness,
            rows: shift.rows + y * stride,
        };
        let mut tries =
            DIRECTIONS.map(moved).into_iter().map(|shift| (shift, a.distance(&b, shift)));
        match tries.find(|(_, distance)| *distance < least) {
            Some((better, distance)) => {
                shift = better;
                least = distance;
            }
            None => stride /= 2,
        }
    }
    least.max(0.0)
}

impl Silhouette {
    /// `None` if the rings enclose nothing.
    fn of(rings: &[Ring], fineness: f64) -> Option<Self> {
        let (area, centroid) = area_and_centroid(rings);
        let largest = rings
            .iter()
            .max_by(|a, b| ring_area(a).total_cmp(&ring_area(b)))
            .filter(|_| area > 0.0)?;
        let normalised = |point: DVec2| (point - centroid) / area.sqrt();
        let mut crossings = Vec::new();
        for (a, b) in rings.iter().flat_map(|ring| sides(ring)) {
            add_crossings(normalised(a), normalised(b), fineness, &mut crossings);
        }
        let spans = spans_between(crossings);
        Some(Self {
            area: spans.iter().map(|span| span.to - span.from).sum(),
            core: normalised(area_and_centroid([largest]).1),
            spans,
        })
    }

    /// The symmetric difference over the union, once `other` is shifted.
    fn distance(&self, other: &Self, shift: Shift) -> f64 {
        let common = self.common_area(other, shift);
        1.0 - common / (self.area + other.area - common).max(f64::MIN_POSITIVE)
    }

    fn common_area(&self, other: &Self, shift: Shift) -> f64 {
        let mut ours = 0;
        let mut theirs = 0;
        let mut sum = 0.0;
        while let (Some(a), Some(b)) = (self.spans.get(ours), other.spans.get(theirs)) {
            let b = Span { row: b.row + shift.rows, from: b.from + shift.x, to: b.to + shift.x };
            if a.row == b.row {
                sum += (a.to.min(b.to) - a.from.max(b.from)).max(0.0);
            }
            // Whichever ends first can meet nothing more.
            if (a.row, a.to) < (b.row, b.to) { ours += 1 } else { theirs += 1 }
        }
        sum
    }
}

fn add_crossings(a: DVec2, b: DVec2, fineness: f64, into: &mut Vec<RowCrossing>) {
    let first = (a.y.min(b.y) * fineness).ceil() as i64;
    let end = (a.y.max(b.y) * fineness).ceil() as i64;
    for row in first..end.min(first.saturating_add(MOST_ROWS_OF_A_SIDE)) {
        let x = a.x + (b.x - a.x) * (row as f64 / fineness - a.y) / (b.y - a.y);
        into.push(RowCrossing { row, x, winding: if b.y < a.y { 1 } else { -1 } });
    }
}

fn spans_between(mut crossings: Vec<RowCrossing>) -> Vec<Span> {
    crossings.sort_unstable_by(|a, b| a.row.cmp(&b.row).then(a.x.total_cmp(&b.x)));
    let mut spans = Vec::new();
    for row in crossings.chunk_by(|a, b| a.row == b.row) {
        let mut winding = 0;
        for [from, to] in row.array_windows() {
            winding += from.winding;
            if winding > 0 {
                spans.push(Span { row: from.row, from: from.x, to: to.x });
            }
        }
    }
    spans
}
