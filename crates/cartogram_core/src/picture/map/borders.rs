//! Splits parcels' rings where their neighbours change, and ranks each point by how much it matters.
//! Both neighbours then drop the same points from a border, so that a simpler map has no cracks.

use rustc_hash::FxHashMap;

use crate::arrangement::Arrangement;
use crate::base::geometry::{DVec2, Ring, SideKey, runs_backwards, side_key, sides};
use crate::base::slicing::pause;

/// Stands for the sea on one side of a border.
pub(crate) const SEA: u32 = u32::MAX;
/// Stands for a neighbour across a seam, which is drawn by itself.
pub(crate) const APART: u32 = u32::MAX - 1;

/// A stretch of a ring with one neighbour.
pub(crate) struct BorderStretch {
    pub other: u32,
    /// Each point, and the largest error at which it is kept.
    points: Vec<(DVec2, f64)>,
}

impl BorderStretch {
    pub fn kept(&self, error: f64) -> impl Iterator<Item = DVec2> {
        self.points.iter().filter(move |(_, rank)| *rank >= error).map(|(point, _)| *point)
    }
}

/// A ring with an error of at most so much, unless it has shrunk to nothing.
pub(crate) fn simplified(stretches: &[BorderStretch], error: f64) -> Option<Ring> {
    // Each stretch starts where the one before it ends.
    let ring: Ring = stretches.iter().flat_map(|stretch| stretch.kept(error).skip(1)).collect();
    (ring.len() > 2).then_some(ring)
}

/// The polygons on the two hands of every side of the plain map. The second may be the sea.
pub(super) struct SideOwners<'a> {
    arrangement: &'a Arrangement,
    owners: FxHashMap<SideKey, [u32; 2]>,
}

impl<'a> SideOwners<'a> {
    pub async fn new(arrangement: &'a Arrangement) -> Self {
        let mut owners = FxHashMap::<SideKey, [u32; 2]>::default();
        for polygon in 0..arrangement.land.polygons.len() as u32 {
            pause().await;
            for side in arrangement.land.shape(polygon as usize).iter().flat_map(|ring| sides(ring))
            {
                owners
                    .entry(side_key(side))
                    .and_modify(|pair| pair[1] = polygon)
                    .or_insert([polygon, SEA]);
            }
        }
        Self { arrangement, owners }
    }

    /// The two polygons of each side that has two.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let shared = self.owners.values().filter(|[_, second]| *second != SEA);
        shared.map(|pair| pair.map(|polygon| polygon as usize)).collect()
    }

    /// The parcel across a side of a polygon, or `SEA`, or `APART`.
    pub fn across(&self, side: (DVec2, DVec2), polygon: usize) -> u32 {
        let other = match self.owners.get(&side_key(side)) {
            Some(&[first, second]) if first as usize == polygon => second,
            Some(&[first, _]) => first,
            None => SEA,
        };
        let is_loose = |polygon: usize| self.arrangement.piece_of(polygon).is_some();
        match self.arrangement.land.polygons.get(other as usize) {
            None => SEA,
            Some(_) if is_loose(polygon) || is_loose(other as usize) => APART,
            Some(facts) => facts.parcel as u32,
        }
    }
}

/// `across` says what lies across each side. `magnified` says how many times longer a border with that may
/// be drawn at a point.
pub(super) fn split_ring(
    ring: &Ring,
    across: impl Fn((DVec2, DVec2)) -> u32,
    magnified: impl Fn(u32, DVec2) -> f64,
) -> Vec<BorderStretch> {
    let count = ring.len();
    let across: Vec<u32> = sides(ring).map(across).collect();
    let mut starts: Vec<usize> =
        (0..count).filter(|&at| across[at] != across[(at + count - 1) % count]).collect();
    if starts.is_empty() {
        // An enclave and its hole must start at the same point, so both take the least.
        starts.extend(
            (0..count).reduce(
                |least, at| {
                    if runs_backwards(ring[least], ring[at]) { at } else { least }
                },
            ),
        );
    }
    let mut stretches = Vec::new();
    for (start, next) in sides(&starts) {
        let other = across[start];
        let end = if next > start { next } else { next + count };
        let points = (start..=end).map(|at| ring[at % count]).collect();
        stretches
            .push(BorderStretch { other, points: ranked(points, |point| magnified(other, point)) });
    }
    stretches
}

/// Douglas and Peucker's method, run to the end, in the fixed direction that both neighbours share.
fn ranked(mut points: Vec<DVec2>, scale: impl Fn(DVec2) -> f64) -> Vec<(DVec2, f64)> {
    let last = points.len() - 1;
    // A closed stretch has one point at both ends, so those next to them tell its direction.
    let inset = usize::from(points[0] == points[last]);
    let is_reversed = runs_backwards(points[inset], points[last - inset]);
    if is_reversed {
        points.reverse();
    }
    let scales: Vec<f64> = points.iter().copied().map(scale).collect();
    let mut ranks = vec![f64::INFINITY; points.len()];
    let mut spans = vec![(0, last)];
    while let Some((from, to)) = spans.pop() {
        if let Some((farthest, distance)) = farthest_between(&points, &scales, from, to) {
            // No point outranks those that it lies between.
            ranks[farthest] = distance.min(ranks[from]).min(ranks[to]);
            spans.extend([(from, farthest), (farthest, to)]);
        }
    }
    let mut ranked: Vec<(DVec2, f64)> = points.into_iter().zip(ranks).collect();
    if is_reversed {
        ranked.reverse();
    }
    ranked
}

/// The index of the point between two others that lies farthest from their chord, and its distance.
fn farthest_between(
    points: &[DVec2],
    scales: &[f64],
    from: usize,
    to: usize,
) -> Option<(usize, f64)> {
    let start = points[from];
    let chord = points[to] - start;
    let inverse = chord.length_squared().max(f64::MIN_POSITIVE).recip();
    let squared_distance = |point: DVec2| {
        let along = ((point - start).dot(chord) * inverse).clamp(0.0, 1.0);
        point.distance_squared(start + chord * along)
    };
    // Among equals the middle one is taken, or a long straight border would take quadratic time.
    let off_centre = |at: usize| (2 * at).abs_diff(from + to);
    let measured = (from + 1..to).map(|at| (at, squared_distance(points[at]) * scales[at].powi(2)));
    let (at, squared) =
        measured.max_by(|a, b| a.1.total_cmp(&b.1).then(off_centre(b.0).cmp(&off_centre(a.0))))?;
    Some((at, squared.sqrt()))
}
