//! The energy that keeps a region's outline: how far its border lies from a scaled copy of the
//! plain one, placed wherever fits best.
//!
//! The distance is taken across the border, so neighbours of different scales can slide along
//! what they share. It grows linearly once it is large, so a region that has to bend gives way
//! and does not drag its neighbours along. To first order it is the area that the two outlines
//! do not share.

use glam::DMat2;

use super::matrix::{Hessian, Pattern, outer};
use super::weights::{Ease, Wants};
use crate::carrier::{Carrier, Run, Spot};
use crate::geometry::{Bounds, DVec2, Ring, area_and_centroid, pick, sides};
use crate::rows::Rows;

/// What sliding along a border costs, beside moving across it.
const SLIDE: f64 = 0.11;
/// What turning a straight border costs.
const TURN: f64 = 0.2;
/// Lengths in units of the root of a region's area: how far off a part may lie and still be of
/// the main body, how far normals are averaged, and below what thickness a ring counts less.
const BODY_GAP: f64 = 1.5;
const SMOOTHING: f64 = 0.17;
const THIN: f64 = 0.08;

/// Beyond this many regions each is a few pixels wide. Their outlines, and with them their places
/// and bearings, are then left to the strain, which halves the memory.
const MOST_OUTLINES: usize = 12_000;

/// A point of a border that stands for one run of it.
struct Sample {
    triangle: u32,
    nodes: [u32; 3],
    shares: [f64; 3],
    /// The pairs that tie the region's place to the three nodes.
    pairs: [u32; 3],
    /// From the region's centre on the plain map, in units of the root of its area.
    offset: DVec2,
    normal: DVec2,
    /// In the same units, less what its winding adds.
    length: f64,
    /// How the three nodes' motion across the border turns it.
    turning: [f64; 3],
    across: DVec2,
    /// What turning it costs: most for a straight run, on which a kink would show.
    rigidity: f64,
}

pub(super) struct Outlines {
    samples: Rows<Sample>,
}

impl Outlines {
    pub fn new(carrier: &Carrier, plain: &[DVec2], sizes: &[f64], pattern: &mut Pattern) -> Self {
        let mut outlines = Self { samples: Rows::default() };
        if sizes.len() > MOST_OUTLINES {
            sizes.iter().for_each(|_| outlines.samples.close_row());
            return outlines;
        }
        for (region, (outline, size)) in carrier.outlines.iter().zip(sizes).enumerate() {
            let start = |run: &Run| {
                carrier.mesh.place(Spot { triangle: run.triangle, along: run.from }, plain)
            };
            let rings: Vec<Ring> =
                outline.runs.iter().map(|runs| runs.iter().map(start).collect()).collect();
            let body = main_body(&rings);
            let (area, centre) = area_and_centroid(body.iter().map(|&ring| &rings[ring]));
            let unit = size.sqrt();
            for &ring in &body {
                let weight = (area / size).clamp(0.1, 1.0) / unit;
                let normals = smooth_normals(&rings[ring], unit);
                for ((run, (a, b)), normal) in
                    outline.runs[ring].iter().zip(sides(&rings[ring])).zip(normals)
                {
                    let (nodes, along) =
                        (carrier.mesh.triangles[run.triangle as usize], run.from.midpoint(run.to));
                    let chord = a.distance(b).max(1e-9 * unit);
                    let step = (run.to - run.from) / chord;
                    outlines.samples.items.push(Sample {
                        triangle: run.triangle,
                        nodes,
                        shares: [1.0 - along.x - along.y, along.x, along.y],
                        pairs: nodes.map(|node| pattern.tie(pattern.layout.place(region), node)),
                        offset: (a.midpoint(b) - centre) / unit,
                        normal: normal.normalize_or(DVec2::X),
                        length: chord * normal.length() * weight,
                        turning: [-step.x - step.y, step.x, step.y].map(|rate| rate * unit),
                        across: (b - a).perp() / chord,
                        rigidity: TURN
                            * (run.from.distance(run.to) / run.length.max(1e-300)).min(1.0).powi(4),
                    });
                }
            }
            outlines.samples.close_row();
        }
        outlines
    }

    /// Where a region's scaled copy lies best on the deformed border, by least squares.
    pub fn best_place(&self, region: usize, nodes: &[DVec2], size: f64) -> DVec2 {
        let samples = &self.samples[region];
        let total: f64 = samples.iter().map(|sample| sample.length + 1e-12).sum();
        let place = |s: &Sample| (s.point(nodes) - s.offset * size) * ((s.length + 1e-12) / total);
        samples.iter().map(place).sum()
    }

    pub fn evaluate(
        &self,
        y: &[DVec2],
        places: usize,
        wants: &[Wants],
        ease: Ease,
        gradient: &mut [DVec2],
    ) -> f64 {
        let mut energy = 0.0;
        let knee = ease.knee();
        for ((samples, want), place) in self.samples.iter().zip(wants).zip(places..) {
            let (inverse, mut total) = (want.size.recip(), DVec2::ZERO);
            for sample in samples {
                let (miss, pull) = sample.miss(y, y[place], inverse);
                let (distance, weight) =
                    ((knee * knee + miss.dot(pull)).sqrt(), want.hold * sample.length);
                let force = pull * (weight * inverse / distance);
                let angle = (0..3)
                    .map(|k| y[sample.nodes[k] as usize] * sample.turning[k])
                    .sum::<DVec2>()
                    .dot(sample.across)
                    * inverse;
                energy += weight * (distance + sample.rigidity * angle * angle);
                let twist = sample.across * (2.0 * weight * sample.rigidity * angle * inverse);
                for k in 0..3 {
                    gradient[sample.nodes[k] as usize] +=
                        force * sample.shares[k] + twist * sample.turning[k];
                }
                total += force;
            }
            gradient[place] -= total;
        }
        energy
    }

    /// With no `flat` this is the Hessian of a parabola that lies above the energy.
    pub fn add_hessian(
        &self,
        y: &[DVec2],
        wants: &[Wants],
        ease: Ease,
        flat: f64,
        hessian: &mut Hessian,
    ) {
        let places = hessian.layout.place(0);
        let knee = ease.knee();
        for ((samples, want), place) in self.samples.iter().zip(wants).zip(places..) {
            let inverse = want.size.recip();
            for sample in samples {
                let (miss, pull) = sample.miss(y, y[place], inverse);
                let squared = knee * knee + miss.dot(pull);
                let metric = outer(sample.normal, sample.normal) + DMat2::IDENTITY * SLIDE;
                let weight = want.hold * sample.length * inverse * inverse;
                let block =
                    (metric - outer(pull, pull * (flat / squared))) * (weight / squared.sqrt());
                let twist = outer(sample.across, sample.across * (2.0 * weight * sample.rigidity));
                let of = |k: usize, l: usize| {
                    block * (sample.shares[k] * sample.shares[l])
                        + twist * (sample.turning[k] * sample.turning[l])
                };
                let (own, between) =
                    ([of(0, 0), of(1, 1), of(2, 2)], [of(1, 2), of(2, 0), of(0, 1)]);
                hessian.add_triangle(sample.triangle as usize, sample.nodes, own, between);
                hessian.blocks.diagonal[place] += block;
                for (pair, share) in sample.pairs.into_iter().zip(sample.shares) {
                    hessian.blocks.pairs[pair as usize] -= block * share;
                }
            }
        }
    }
}

impl Sample {
    #[inline(always)]
    fn point(&self, nodes: &[DVec2]) -> DVec2 {
        let [a, b, c] = pick(nodes, self.nodes);
        a + (b - a) * self.shares[1] + (c - a) * self.shares[2]
    }

    /// How far the sample is from its place on the copy, and that times the metric.
    #[inline(always)]
    fn miss(&self, nodes: &[DVec2], place: DVec2, inverse_size: f64) -> (DVec2, DVec2) {
        let miss = (self.point(nodes) - place) * inverse_size - self.offset;
        (miss, self.normal * self.normal.dot(miss) + miss * SLIDE)
    }
}

/// The largest ring and those near it. A far island cannot keep its place on a scaled copy.
fn main_body(rings: &[Ring]) -> Vec<usize> {
    let areas: Vec<f64> = rings.iter().map(|ring| crate::geometry::ring_area(ring)).collect();
    let mut by_size: Vec<usize> = (0..rings.len()).collect();
    by_size.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let (mut body, largest) = (vec![by_size[0]], areas[by_size[0]].abs());
    let (mut bounds, mut area) = (Bounds::of(&rings[by_size[0]]), largest);
    for &ring in by_size[1..].iter().filter(|&&ring| areas[ring].abs() > 0.003 * largest) {
        let own = Bounds::of(&rings[ring]);
        if bounds.gap(own) < BODY_GAP * area.sqrt() {
            body.push(ring);
            (bounds, area) = (bounds.union(own), area + areas[ring].max(0.0));
        }
    }
    body
}

/// Each side's normal, averaged along the ring. It is short where the border winds or the ring is
/// thin, since moving such a border uncovers little area.
fn smooth_normals(ring: &Ring, unit: f64) -> Vec<DVec2> {
    let mut along = vec![0.0];
    sides(ring).for_each(|(a, b)| along.push(along[along.len() - 1] + a.distance(b)));
    let length = along[ring.len()];
    if length == 0.0 {
        return vec![DVec2::ZERO; ring.len()];
    }
    let at = |distance: f64| {
        let distance = distance.rem_euclid(length);
        let side = along.partition_point(|&start| start <= distance).min(ring.len()) - 1;
        let share = (distance - along[side]) / (along[side + 1] - along[side]).max(1e-300);
        ring[side].lerp(ring[(side + 1) % ring.len()], share)
    };
    let reach = (SMOOTHING * unit).min(length / 8.0);
    let thickness = (crate::geometry::ring_area(ring).abs() / length / (THIN * unit)).min(1.0);
    let normal = |&[start, end]: &[f64; 2]| {
        let middle = (start + end) / 2.0;
        (at(middle + reach) - at(middle - reach)).perp() * (thickness / (2.0 * reach))
    };
    along.array_windows().map(normal).collect()
}
