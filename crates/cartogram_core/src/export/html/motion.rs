//! The motion of the mesh's nodes, in as few numbers as keep the areas true.
//!
//! Each node but the first few was made halfway between two others, its parents. What is stored is its
//! *detail*: how far it is from that middle. Details are small, and most hardly change. Each is fitted
//! roughly at first, and then more closely if it has a large part in the error of a region's area.

use std::collections::{BTreeMap, BTreeSet};

use glam::Vec2;
use rayon::prelude::*;
use serde::Serialize;

use super::curve::{Curve, CurveFitter};
use super::numbering::packed;
use crate::picture::{CutBody, MapGeometry, MeshPoint};
use crate::solver::Frame;

/// The pixels by which a detail may be wrong. A node's errors add up over its ancestors, to about
/// the error of a simplified border.
const ROUGHEST: f32 = 0.16;
/// A region's area may differ from the solver's by this share, or by so many square pixels. With the
/// solver's usual 1%, that stays under 2%.
const AREA_ERROR: f32 = 0.0075;
const UNSEEN_AREA: f32 = 0.25;
/// A detail's unit is halved at most so often. It is then near the precision of an `f32`.
const MOST_HALVINGS: u8 = 10;
/// Each round refines the details that can do at least this share of the harm that the worst can do.
const WORTH_REFINING: f32 = 0.35;
/// Each round halves the worst units, so this many are far more than any fault needs.
const MOST_ROUNDS: usize = 40;

/// A track's nodes at each of the times between which they move in straight lines.
#[derive(Default)]
pub(super) struct SolvedMotion {
    times: Vec<f64>,
    nodes: Vec<Vec<Vec2>>,
    /// For each time, whether each parcel's area shows a value.
    counted: Vec<Vec<bool>>,
}

impl SolvedMotion {
    pub fn add(&mut self, time: f64, frame: &Frame, geometry: &MapGeometry) {
        self.times.push(time);
        self.nodes.push(geometry.unscaled_nodes_of(frame));
        self.counted.push(frame.counted_parcels());
    }
}

/// The same as it is stored.
#[derive(Serialize)]
pub(super) struct FittedMotion {
    times: Vec<f64>,
    /// The local units that the numbers of a detail count, unless that was halved.
    unit: f32,
    halvings: Vec<u8>,
    /// One for each node. It is empty if nothing rides on the node.
    #[serde(serialize_with = "by_column")]
    details: Vec<Curve>,
}

/// How many knots each curve has, and then the samples, the x and the y of all knots. Each compresses best alone.
fn by_column<S: serde::Serializer>(curves: &[Curve], serializer: S) -> Result<S::Ok, S::Error> {
    let changes: Vec<Vec<i64>> = curves.iter().map(Curve::changes).collect();
    let counts = packed(changes.iter().map(|list| list.len() as i64 / 3));
    let column = |at: usize| packed(changes.iter().flatten().skip(at).step_by(3).copied());
    [counts, column(0), column(1), column(2)].serialize(serializer)
}

/// How far a body's area is from the solver's at one sample, as a multiple of what is allowed.
#[derive(Clone, Copy, Default)]
struct AreaFault {
    excess: f32,
    sample: usize,
}

/// Fits the motion of a track at one scale.
pub(super) struct MotionFitter<'a> {
    /// Each node's two, which come before it, unless it has none.
    parents: Vec<Option<[u32; 2]>>,
    is_needed: Vec<bool>,
    bodies: Vec<&'a CutBody>,
    /// The most pixels that a local unit ever spans.
    scale: f32,
}

impl<'a> MotionFitter<'a> {
    /// Points ride on the `used` nodes.
    pub fn new(geometry: &'a MapGeometry, level: usize, used: &[u32], scale: f32) -> Self {
        let strata = geometry.strata_at(level, true).into_iter();
        let bodies = strata.flat_map(|stratum| geometry.cut_bodies(stratum)).collect();
        let parents = geometry.node_parents();
        Self { is_needed: with_ancestors(used, &parents), parents, bodies, scale }
    }

    pub fn fit(&self, solved: &SolvedMotion) -> FittedMotion {
        let mut fitted = FittedMotion {
            times: solved.times.clone(),
            unit: ROUGHEST / self.scale,
            halvings: vec![0; self.parents.len()],
            details: vec![Curve::default(); self.parents.len()],
        };
        let true_areas = self.true_areas(solved);
        self.fit_details(&mut fitted, solved, |node| self.is_needed[node]);
        for _ in 0..MOST_ROUNDS {
            let mut refined = BTreeSet::new();
            for (body, fault) in self.bodies.iter().zip(self.worst_faults(&fitted, &true_areas)) {
                if fault.excess > 1.0 {
                    refined.extend(self.most_harmful(body, &solved.nodes[fault.sample], &fitted));
                }
            }
            if refined.is_empty() {
                break;
            }
            for &node in &refined {
                fitted.halvings[node] += 1;
            }
            self.fit_details(&mut fitted, solved, |node| refined.contains(&node));
        }
        fitted
    }

    fn fit_details(
        &self,
        fitted: &mut FittedMotion,
        solved: &SolvedMotion,
        is_chosen: impl Fn(usize) -> bool + Sync,
    ) {
        let FittedMotion { unit, halvings, details, .. } = fitted;
        let chosen = details.par_iter_mut().enumerate().filter(|(node, _)| is_chosen(*node));
        chosen.for_each(|(node, curve)| {
            let unit = halved(*unit, halvings[node]);
            let mut fitter = CurveFitter::new(1.0);
            for ((nodes, &time), sample) in solved.nodes.iter().zip(&solved.times).zip(0..) {
                let detail = nodes[node] - self.middle_of_parents(node, nodes);
                fitter.add_at(sample, time, &(detail / unit).to_array());
            }
            *curve = fitter.finish();
        });
    }

    fn middle_of_parents(&self, node: usize, nodes: &[Vec2]) -> Vec2 {
        self.parents[node]
            .map_or(Vec2::ZERO, |[a, b]| nodes[a as usize].midpoint(nodes[b as usize]))
    }

    /// As the page's script finds them.
    fn nodes_at(&self, fitted: &FittedMotion, sample: usize) -> Vec<Vec2> {
        let mut nodes = vec![Vec2::ZERO; self.parents.len()];
        for node in (0..nodes.len()).filter(|&node| self.is_needed[node]) {
            let detail = fitted.details[node].pair_at(sample, &fitted.times);
            let unit = halved(fitted.unit, fitted.halvings[node]);
            nodes[node] = self.middle_of_parents(node, &nodes) + detail * unit;
        }
        nodes
    }

    /// At each time, each body's area if that shows a value.
    fn true_areas(&self, solved: &SolvedMotion) -> Vec<Vec<Option<f32>>> {
        let areas = |(nodes, counted): (&Vec<Vec2>, &Vec<bool>)| {
            self.bodies
                .iter()
                .map(|body| counted[body.parcel].then(|| area_of(body, nodes)))
                .collect()
        };
        solved.nodes.par_iter().zip(&solved.counted).map(areas).collect()
    }

    /// One for each body.
    fn worst_faults(
        &self,
        fitted: &FittedMotion,
        true_areas: &[Vec<Option<f32>>],
    ) -> Vec<AreaFault> {
        let faults_at = |sample: usize| {
            let nodes = self.nodes_at(fitted, sample);
            let fault = |(body, wanted): (&&CutBody, &Option<f32>)| {
                let Some(wanted) = wanted else { return AreaFault::default() };
                let allowed = (AREA_ERROR * wanted).max(UNSEEN_AREA / self.scale.powi(2));
                AreaFault { excess: (area_of(body, &nodes) - wanted).abs() / allowed, sample }
            };
            self.bodies.iter().zip(&true_areas[sample]).map(fault).collect()
        };
        let worse = |one: Vec<AreaFault>, other: Vec<AreaFault>| {
            one.into_iter()
                .zip(other)
                .map(|(a, b)| if b.excess > a.excess { b } else { a })
                .collect()
        };
        (0..true_areas.len()).into_par_iter().map(faults_at).reduce_with(worse).unwrap_or_default()
    }

    /// The nodes whose details, as they are rounded now, can change a body's area the most.
    fn most_harmful(&self, body: &CutBody, nodes: &[Vec2], fitted: &FittedMotion) -> Vec<usize> {
        let mut gradients = area_gradients(body, nodes);
        let mut harms = Vec::new();
        // A detail also moves each descendant of its node, by half as much for each generation.
        while let Some((node, gradient)) = gradients.pop_last() {
            for parent in self.parents[node].into_iter().flatten() {
                *gradients.entry(parent as usize).or_default() += gradient / 2.0;
            }
            if fitted.halvings[node] < MOST_HALVINGS {
                harms.push((node, gradient.length() * halved(fitted.unit, fitted.halvings[node])));
            }
        }
        let worst = harms.iter().map(|(_, harm)| *harm).fold(0.0, f32::max);
        harms.retain(|(_, harm)| *harm >= WORTH_REFINING * worst);
        harms.into_iter().map(|(node, _)| node).collect()
    }
}

/// How a body's area changes as each node that it rides on moves.
fn area_gradients(body: &CutBody, nodes: &[Vec2]) -> BTreeMap<usize, Vec2> {
    let mut gradients = BTreeMap::new();
    for [from, to] in body.rings.iter().flat_map(|ring| ring.array_windows()) {
        let outward = (from.at(nodes) - to.at(nodes)).perp() / 2.0;
        for MeshPoint { nodes: corners, along } in [from, to] {
            for (&node, weight) in corners.iter().zip([1.0 - along.x - along.y, along.x, along.y]) {
                *gradients.entry(node as usize).or_default() += weight * outward;
            }
        }
    }
    gradients
}

fn halved(unit: f32, halvings: u8) -> f32 {
    unit / f32::from(1u16 << halvings)
}

/// For each node, whether it is one of these or an ancestor of one.
fn with_ancestors(nodes: &[u32], parents: &[Option<[u32; 2]>]) -> Vec<bool> {
    let mut is_among = vec![false; parents.len()];
    for &node in nodes {
        is_among[node as usize] = true;
    }
    for node in (0..parents.len()).rev() {
        for parent in parents[node].into_iter().flatten() {
            is_among[parent as usize] |= is_among[node];
        }
    }
    is_among
}

fn area_of(body: &CutBody, nodes: &[Vec2]) -> f32 {
    body.rings.iter().map(|ring| signed_area(ring, nodes)).sum::<f32>().abs()
}

/// Measured from its first point, so that a small ring far from the origin keeps its digits.
fn signed_area(ring: &[MeshPoint], nodes: &[Vec2]) -> f32 {
    let mut points = ring.iter().map(|point| point.at(nodes));
    let Some(origin) = points.next() else { return 0.0 };
    let mut twice = 0.0;
    let mut before = Vec2::ZERO;
    for point in points {
        twice += before.perp_dot(point - origin);
        before = point - origin;
    }
    twice / 2.0
}
