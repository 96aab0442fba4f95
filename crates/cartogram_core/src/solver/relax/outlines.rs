//! The energy that keeps a region's outline: how far its border lies from a scaled copy of the
//! plain one, placed wherever fits best.
//!
//! The distance is taken across the border, so neighbours of different scales can slide along
//! what they share. It grows linearly once it is large, so a region that has to bend gives way
//! and does not drag its neighbours along. To first order it is the area that the two outlines
//! do not share.

use glam::DMat2;

use super::matrix::{Hessian, Pattern, outer};
use super::weights::{RegionGoal, Softening};
use crate::base::Rows;
use crate::base::geometry::{Bounds, DVec2, Ring, area_and_centroid, pick, ring_area, sides};
use crate::base::slicing::pause;
use crate::mesh::{Coverage, Mesh, Run};

/// What sliding along a border costs, beside moving across it.
const SLIDE: f64 = 0.11;
/// What turning a straight border costs.
const TURN: f64 = 0.2;
/// Lengths in units of the root of a region's area: how far off a part may lie and still be of
/// the main body, how far normals are averaged, and below what thickness a ring counts less.
const BODY_GAP: f64 = 1.5;
const SMOOTHING: f64 = 0.17;
const THIN: f64 = 0.08;

/// An islet with less than this share of the largest ring's area is not part of the main body.
const LEAST_BODY_PART: f64 = 0.003;
/// The outline of a scattered region counts by its main body's share of it, but for at least this.
const LEAST_BODY_SHARE: f64 = 0.1;

/// Beyond this many regions each is a few pixels wide. Their outlines, and with them their places
/// and bearings, are then left to the strain, which halves the memory.
const MOST_OUTLINES: usize = 12_000;

/// A point of a border that stands for one run of it.
struct BorderSample {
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
    samples: Rows<BorderSample>,
}

impl Outlines {
    /// `areas` are the regions' own when the nodes are at `plain`.
    pub async fn new(
        coverage: &Coverage,
        plain: &[DVec2],
        areas: &[f64],
        pattern: &mut Pattern,
    ) -> Self {
        let mut samples = Rows::default();
        for (region, &area) in areas.iter().enumerate() {
            pause().await;
            if areas.len() <= MOST_OUTLINES {
                add_samples(coverage, plain, region, area, pattern, &mut samples.items);
            }
            samples.close_row();
        }
        Self { samples }
    }

    pub fn none(regions: usize) -> Self {
        Self { samples: (0..regions).map(|_| None).collect() }
    }

    /// Where each region's copy of this area lies best on the deformed border, by least squares.
    pub fn best_places(&self, nodes: &[DVec2], areas: &[f64]) -> Vec<DVec2> {
        let regions = self.samples.iter().zip(areas);
        regions.map(|(samples, area)| best_place(samples, nodes, area.abs().sqrt())).collect()
    }

    /// Adds the gradient, and returns the energy. The regions' places start at block `places`.
    pub fn evaluate(
        &self,
        unknowns: &[DVec2],
        places: usize,
        goals: &[RegionGoal],
        softening: Softening,
        gradient: &mut [DVec2],
    ) -> f64 {
        let mut energy = 0.0;
        let knee = softening.knee();
        for ((samples, goal), place) in self.samples.iter().zip(goals).zip(places..) {
            let inverse = goal.size.recip();
            let mut total = DVec2::ZERO;
            for sample in samples {
                let (miss, pull) = sample.miss(unknowns, unknowns[place], inverse);
                let distance = (knee * knee + miss.dot(pull)).sqrt();
                let weight = goal.outline_weight * sample.length;
                let force = pull * (weight * inverse / distance);
                let angle = sample.turn(unknowns) * inverse;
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
        unknowns: &[DVec2],
        goals: &[RegionGoal],
        softening: Softening,
        flat: f64,
        hessian: &mut Hessian,
    ) {
        let places = hessian.layout.place(0);
        let knee = softening.knee();
        for ((samples, goal), place) in self.samples.iter().zip(goals).zip(places..) {
            if samples.is_empty() && hessian.layout.has_centroids() {
                // Nothing else has a use for this place, and the matrix must be regular.
                hessian.blocks.diagonal[place] = DMat2::IDENTITY;
            }
            let inverse = goal.size.recip();
            for sample in samples {
                let (miss, pull) = sample.miss(unknowns, unknowns[place], inverse);
                let squared = knee * knee + miss.dot(pull);
                let metric = outer(sample.normal, sample.normal) + DMat2::IDENTITY * SLIDE;
                let weight = goal.outline_weight * sample.length * inverse * inverse;
                let block =
                    (metric - outer(pull, pull * (flat / squared))) * (weight / squared.sqrt());
                let twist = outer(sample.across, sample.across * (2.0 * weight * sample.rigidity));
                let of = |k: usize, l: usize| {
                    block * (sample.shares[k] * sample.shares[l])
                        + twist * (sample.turning[k] * sample.turning[l])
                };
                let own = [of(0, 0), of(1, 1), of(2, 2)];
                let between = [of(1, 2), of(2, 0), of(0, 1)];
                hessian.add_triangle(sample.triangle as usize, sample.nodes, own, between);
                hessian.blocks.diagonal[place] += block;
                for (pair, share) in sample.pairs.into_iter().zip(sample.shares) {
                    hessian.blocks.pairs[pair as usize] -= block * share;
                }
            }
        }
    }
}

fn best_place(samples: &[BorderSample], nodes: &[DVec2], size: f64) -> DVec2 {
    // A speck inside one triangle has no length, and still needs a place.
    let weight = |sample: &BorderSample| sample.length + 1e-12;
    let total: f64 = samples.iter().map(weight).sum();
    let place = |sample: &BorderSample| {
        (sample.point(nodes) - sample.offset * size) * (weight(sample) / total)
    };
    samples.iter().map(place).sum()
}

/// A region's main body on the plain map, which its samples are measured against.
struct Body {
    region: usize,
    centre: DVec2,
    /// The root of the whole region's area.
    unit: f64,
    /// What a length on the map counts for.
    weight: f64,
}

/// Adds a sample for each run of a region's main body.
fn add_samples(
    coverage: &Coverage,
    plain: &[DVec2],
    region: usize,
    area: f64,
    pattern: &mut Pattern,
    into: &mut Vec<BorderSample>,
) {
    let mesh = &coverage.mesh;
    let runs = &coverage.outlines[region].runs;
    let cuts = |runs: &[Run]| runs.iter().map(|run| mesh.place(run.start(), plain)).collect();
    let rings: Vec<Ring> = runs.iter().map(cuts).collect();
    let body_rings = main_body(&rings);
    let (body_area, centre) = area_and_centroid(body_rings.iter().map(|&ring| &rings[ring]));
    let unit = area.sqrt();
    let body = Body {
        region,
        centre,
        unit,
        weight: (body_area / area).clamp(LEAST_BODY_SHARE, 1.0) / unit,
    };
    for ring in body_rings {
        let normals = smooth_normals(&rings[ring], unit);
        for ((run, ends), normal) in runs[ring].iter().zip(sides(&rings[ring])).zip(normals) {
            into.push(BorderSample::new(mesh, &body, run, ends, normal, pattern));
        }
    }
}

impl BorderSample {
    /// The run goes from `a` to `b` on the plain map.
    fn new(
        mesh: &Mesh,
        body: &Body,
        run: &Run,
        (a, b): (DVec2, DVec2),
        normal: DVec2,
        pattern: &mut Pattern,
    ) -> Self {
        let nodes = mesh.triangles[run.triangle as usize];
        let middle = run.from.midpoint(run.to);
        let chord = a.distance(b).max(1e-9 * body.unit);
        let step = (run.to - run.from) / chord;
        let straightness = (run.from.distance(run.to) / run.length.max(1e-300)).min(1.0);
        Self {
            triangle: run.triangle,
            nodes,
            shares: [1.0 - middle.x - middle.y, middle.x, middle.y],
            pairs: nodes.map(|node| pattern.tie(pattern.layout.place(body.region), node)),
            offset: (a.midpoint(b) - body.centre) / body.unit,
            normal: normal.normalize_or(DVec2::X),
            length: chord * normal.length() * body.weight,
            turning: [-step.x - step.y, step.x, step.y].map(|rate| rate * body.unit),
            across: (b - a).perp() / chord,
            // The fourth power leaves little to a run that winds even slightly.
            rigidity: TURN * straightness.powi(4),
        }
    }

    /// The angle through which the run has turned, to first order, times the region's size.
    #[inline(always)]
    fn turn(&self, nodes: &[DVec2]) -> f64 {
        let change: DVec2 = (0..3).map(|k| nodes[self.nodes[k] as usize] * self.turning[k]).sum();
        change.dot(self.across)
    }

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
    let areas: Vec<f64> = rings.iter().map(|ring| ring_area(ring)).collect();
    let mut by_size: Vec<usize> = (0..rings.len()).collect();
    by_size.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let mut body = vec![by_size[0]];
    let largest = areas[by_size[0]].abs();
    let mut bounds = Bounds::of(&rings[by_size[0]]);
    let mut area = largest;
    for &ring in by_size[1..].iter().filter(|&&ring| areas[ring].abs() > LEAST_BODY_PART * largest)
    {
        let own = Bounds::of(&rings[ring]);
        if bounds.gap(own) < BODY_GAP * area.sqrt() {
            body.push(ring);
            bounds = bounds.union(own);
            area += areas[ring].max(0.0);
        }
    }
    body
}

/// Each side's normal, averaged along the ring. It is short where the border winds or the ring is
/// thin, since moving such a border uncovers little area.
fn smooth_normals(ring: &Ring, unit: f64) -> Vec<DVec2> {
    let mut along = vec![0.0];
    for (a, b) in sides(ring) {
        along.push(along[along.len() - 1] + a.distance(b));
    }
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
    // On a small ring a longer reach would average opposite sides.
    let reach = (SMOOTHING * unit).min(length / 8.0);
    let thickness = (ring_area(ring).abs() / length / (THIN * unit)).min(1.0);
    let normal = |&[start, end]: &[f64; 2]| {
        let middle = (start + end) / 2.0;
        (at(middle + reach) - at(middle - reach)).perp() * (thickness / (2.0 * reach))
    };
    along.array_windows().map(normal).collect()
}
