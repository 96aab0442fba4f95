//! Splits regions' rings where their neighbours change, and ranks each point by how much it matters.
//! Both neighbours then drop the same points from a border, so that a simpler map has no cracks.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::dataset::Dataset;
use crate::geometry::{DVec2, Ring, runs_backwards, sides};

/// Stands for the sea on one side of a border.
pub(super) const SEA: u32 = u32::MAX;

/// A stretch of a ring with one neighbour.
pub(super) struct Stretch {
    pub other: u32,
    /// Each point, and the largest error at which it is kept.
    points: Vec<(DVec2, f64)>,
}

impl Stretch {
    pub fn kept(&self, error: f64) -> impl Iterator<Item = DVec2> {
        self.points.iter().filter(move |(_, rank)| *rank >= error).map(|(point, _)| *point)
    }
}

/// A ring with an error of at most so much, unless it has shrunk to nothing.
pub(super) fn simplified(stretches: &[Stretch], error: f64) -> Option<Ring> {
    Some(stretches.iter().flat_map(|stretch| stretch.kept(error).skip(1)).collect())
        .filter(|ring: &Ring| ring.len() > 2)
}

/// Each region's rings. `magnified` is how many times longer each region's borders may be drawn.
pub(super) fn split(dataset: &Dataset, magnified: &[f64]) -> Vec<Vec<Vec<Stretch>>> {
    let key = |(a, b): (DVec2, DVec2)| {
        let ends = if runs_backwards(a, b) { [b, a] } else { [a, b] };
        ends.map(|end| (end + 0.0).to_array().map(f64::to_bits))
    };
    let mut owners = FxHashMap::<_, [u32; 2]>::default();
    for region in 0..magnified.len() as u32 {
        for side in dataset.polygons(region as usize).flatten().flat_map(|ring| sides(ring)) {
            owners.entry(key(side)).and_modify(|pair| pair[1] = region).or_insert([region, SEA]);
        }
    }
    let of_ring = |region: usize, ring: &Ring| {
        let other = |side| {
            owners.get(&key(side)).map_or(SEA, |&[a, b]| if a == region as u32 { b } else { a })
        };
        let (others, count): (Vec<u32>, usize) = (sides(ring).map(other).collect(), ring.len());
        let mut starts: Vec<usize> =
            (0..count).filter(|&at| others[at] != others[(at + count - 1) % count]).collect();
        if starts.is_empty() {
            starts.extend((0..count).reduce(|least, at| {
                if runs_backwards(ring[least], ring[at]) { at } else { least }
            }));
        }
        let stretch = |(start, end): (usize, usize)| {
            let (other, end) = (others[start], if end > start { end } else { end + count });
            let scale =
                magnified[region].max(magnified.get(other as usize).copied().unwrap_or(0.0));
            Stretch {
                other,
                points: ranked((start..=end).map(|at| ring[at % count]).collect(), scale),
            }
        };
        sides(&starts).map(stretch).collect()
    };
    let of_region = |region: usize| {
        dataset.polygons(region).flatten().map(|ring| of_ring(region, ring)).collect()
    };
    (0..magnified.len()).into_par_iter().map(of_region).collect()
}

/// Douglas and Peucker's method, run to the end, in the fixed direction that both neighbours share.
fn ranked(mut points: Vec<DVec2>, scale: f64) -> Vec<(DVec2, f64)> {
    let last = points.len() - 1;
    let inset = usize::from(points[0] == points[last]);
    let is_reversed = runs_backwards(points[inset], points[last - inset]);
    if is_reversed {
        points.reverse();
    }
    let mut ranked: Vec<(DVec2, f64)> =
        points.iter().map(|&point| (point, f64::INFINITY)).collect();
    let mut spans = vec![(0, last, f64::INFINITY)];
    while let Some((from, to, above)) = spans.pop() {
        let (a, way) = (points[from], points[to] - points[from]);
        let inverse = way.length_squared().max(f64::MIN_POSITIVE).recip();
        let error = |at: usize| {
            points[at]
                .distance_squared(a + way * ((points[at] - a).dot(way) * inverse).clamp(0.0, 1.0))
        };
        // Among equals the middle one is taken, or a long straight border would take quadratic time.
        let order = |a: &(f64, usize), b: &(f64, usize)| {
            a.0.total_cmp(&b.0)
                .then((2 * b.1).abs_diff(from + to).cmp(&(2 * a.1).abs_diff(from + to)))
        };
        if let Some((error, at)) = (from + 1..to).map(|at| (error(at), at)).max_by(order) {
            ranked[at].1 = (error.sqrt() * scale).min(above);
            spans.extend([(from, at, ranked[at].1), (at, to, ranked[at].1)]);
        }
    }
    if is_reversed {
        ranked.reverse();
    }
    ranked
}
