//! The energy's parts and the constraints, put together: their value, their gradient and the
//! factor of their matrix.

use std::sync::Arc;

use glam::DMat2;

use super::areas::Areas;
use super::bearings::Bearings;
use super::matrix::{Hessian, Layout, Pattern, State};
use super::outlines::Outlines;
use super::strain::Strain;
use super::weights::{Ease, Exactness, Wants, Weights};
use crate::carrier::{Carrier, Spot};
use crate::geometry::{Bounds, DVec2};
use crate::sparse::Factor;

/// The energy and the constraints at one state.
#[derive(Clone, Default)]
pub(super) struct Reading {
    pub energy: f64,
    pub areas: Vec<f64>,
    pub centroids: Vec<DVec2>,
    /// The energy's gradient by the centroids.
    pub pulls: Vec<DVec2>,
    /// The Lagrangian's gradient. In a pressure's place it holds the constraint.
    pub gradient: Vec<DVec2>,
}

pub(super) struct System {
    pub carrier: Arc<Carrier>,
    pub layout: Layout,
    pub wants: Vec<Wants>,
    weights: Weights,
    ease: Ease,
    pub strain: Strain,
    outlines: Outlines,
    bearings: Bearings,
    areas: Areas,
    pub hessian: Hessian,
    factor: Factor,
    /// The rim's nodes, which never move, and the pairs that they are in.
    pinned: Vec<u32>,
    pinned_pairs: Vec<u32>,
    /// The nodes of triangles that hold land.
    ashore: Vec<u32>,
    /// The longer side of the plain map.
    width: f64,
    neighbours: Vec<[u32; 2]>,
}

impl System {
    /// Measures distortion from the map whose nodes are `plain`.
    pub fn new(carrier: Arc<Carrier>, plain: &[DVec2]) -> Self {
        let (mesh, mut pattern, mut at_rest) =
            (&carrier.mesh, Pattern::new(&carrier), Reading::default());
        let (layout, areas, neighbours) =
            (pattern.layout, Areas::new(&carrier, &mut pattern), carrier.neighbours());
        areas.measure(plain, &mut at_rest);
        let outlines = Outlines::new(&carrier, plain, &at_rest.areas, &mut pattern);
        let places = || {
            (0..layout.regions)
                .map(|r| outlines.best_place(r, plain, at_rest.areas[r].sqrt()))
                .collect()
        };
        let points = if layout.has_centroids() { at_rest.centroids.clone() } else { places() };
        let bearings = Bearings::new(points, at_rest.areas.iter().sum(), &neighbours, &mut pattern);
        let weights = Weights::new(carrier.crowding());
        let rim: Vec<bool> =
            mesh.rest().iter().map(|node| node.abs().max_element() == 1.0).collect();
        let (on_rim, pairs) =
            (|block: &u32| rim.get(*block as usize) == Some(&true), &pattern.pairs);
        let mut is_ashore = vec![false; layout.nodes];
        for &(triangle, _) in &carrier.shares.items {
            mesh.triangles[triangle as usize]
                .iter()
                .for_each(|&node| is_ashore[node as usize] = true);
        }
        let runs = carrier.outlines.iter().flat_map(|outline| &outline.runs.items);
        let starts =
            runs.map(|run| mesh.place(Spot { triangle: run.triangle, along: run.from }, plain));
        Self {
            layout,
            wants: at_rest.areas.iter().map(|&plain| Wants { plain, ..Wants::default() }).collect(),
            strain: Strain::new(&carrier, plain, &at_rest.areas, &weights),
            weights,
            ease: Ease::default(),
            outlines,
            bearings,
            areas,
            factor: Factor::new(layout.matrix(), pairs),
            pinned: (0..layout.nodes as u32).filter(on_rim).collect(),
            pinned_pairs: (0..pairs.len() as u32)
                .filter(|&p| pairs[p as usize].iter().any(on_rim))
                .collect(),
            hessian: Hessian::new(pattern),
            ashore: (0..layout.nodes as u32).filter(|&node| is_ashore[node as usize]).collect(),
            width: starts.fold(Bounds::EMPTY, Bounds::with).size().max_element(),
            neighbours,
            carrier,
        }
    }

    /// A state with these nodes, each region's copy where it fits best, and no pressure.
    pub fn state_at(&self, nodes: &[DVec2]) -> State {
        let areas = self.carrier.areas(nodes);
        let places = areas
            .iter()
            .enumerate()
            .map(|(r, area)| self.outlines.best_place(r, nodes, area.abs().sqrt()));
        let mut all: Vec<DVec2> = nodes.iter().copied().chain(places).collect();
        all.resize(self.layout.state(), DVec2::ZERO);
        State { all, nodes: nodes.len() }
    }

    /// Sets the areas to reach, and with them every weight of the energy.
    pub fn aim(&mut self, targets: &[f64], ease: Ease) {
        if ease != self.ease || !self.wants.iter().map(|want| &want.area).eq(targets) {
            self.ease = ease;
            self.weights.aim(&mut self.wants, targets, &self.neighbours);
            self.strain.aim(&self.carrier, &self.wants, &self.weights, ease);
        }
    }

    /// The farthest that a step moves any land, as a share of the map's width.
    pub fn motion(&self, step: &[DVec2]) -> f64 {
        self.ashore
            .iter()
            .map(|&node| step[node as usize].length_squared())
            .fold(0.0, f64::max)
            .sqrt()
            / self.width
    }

    fn bearing_points<'a>(&self, y: &'a [DVec2], centroids: &'a [DVec2]) -> &'a [DVec2] {
        if self.layout.has_centroids() {
            centroids
        } else {
            &y[self.layout.place(0)..self.layout.pressure(0)]
        }
    }

    /// The energy is infinite if a triangle is flipped, and nothing else is then read.
    pub fn read(&self, y: &[DVec2], reading: &mut Reading) {
        let (places, pressures) = (self.layout.place(0), self.layout.pressure(0));
        reading.gradient.clear();
        reading.gradient.resize(y.len(), DVec2::ZERO);
        reading.energy = self.strain.evaluate(y, &mut reading.gradient);
        if reading.energy.is_infinite() {
            return;
        }
        reading.energy +=
            self.outlines.evaluate(y, places, &self.wants, self.ease, &mut reading.gradient);
        self.areas.measure(y, reading);
        let points = self.bearing_points(y, &reading.centroids);
        reading.energy +=
            self.bearings.evaluate(points, &self.wants, self.ease, &mut reading.pulls);
        if !self.layout.has_centroids() {
            let pulled = reading.gradient[places..].iter_mut().zip(&mut reading.pulls);
            pulled.for_each(|(place, pull)| *place += std::mem::take(pull));
        }
        self.areas.add_gradient(y, &y[pressures..], reading);
        for ((miss, area), want) in
            reading.gradient[pressures..].iter_mut().zip(&reading.areas).zip(&self.wants)
        {
            miss.x = (area / want.area).ln();
        }
        self.pinned.iter().for_each(|&node| reading.gradient[node as usize] = DVec2::ZERO);
    }

    /// Factors the matrix, and says whether its steps lead to a minimum. With no `exactness` the
    /// Hessian is positive, and they always do.
    pub fn factor(&mut self, y: &[DVec2], reading: &Reading, exactness: Exactness) -> bool {
        let (points, hessian) = (self.bearing_points(y, &reading.centroids), &mut self.hessian);
        hessian.blocks.clear();
        self.strain.add_hessian(y, exactness.negative, hessian);
        self.outlines.add_hessian(y, &self.wants, self.ease, exactness.flat, hessian);
        self.bearings.add_hessian(points, &self.wants, self.ease, exactness.flat, hessian);
        self.areas.add_hessian(y, reading, &self.wants, exactness.negative, hessian);
        self.pinned_pairs
            .iter()
            .for_each(|&pair| hessian.blocks.pairs[pair as usize] = DMat2::ZERO);
        self.pinned
            .iter()
            .for_each(|&node| hessian.blocks.diagonal[node as usize] = DMat2::IDENTITY);
        self.factor.factor(&hessian.blocks) == Some(self.layout.multipliers())
    }

    /// Replaces the right-hand side for a state's blocks by their step.
    pub fn solve(&mut self, vector: &mut Vec<DVec2>) {
        vector.resize(self.layout.matrix(), DVec2::ZERO);
        self.factor.solve(vector);
        vector.truncate(self.layout.state());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::maps::Partition;
    use crate::{Settings, Solver};

    /// A system, and a state near its answer in which every term is at work.
    fn example() -> (System, Vec<DVec2>, Vec<DVec2>) {
        let map = Partition::new(3, 2, 4);
        let frame =
            Solver::still(&map.dataset(&[map.values(0.6)]), &Settings::default(), 0.0).unwrap();
        let carrier = frame.model.carrier.clone();
        let mut system = System::new(carrier.clone(), carrier.mesh.rest());
        system.aim(&frame.model.targets(0.0).areas, Ease::default());
        let (mut y, mut random) = (system.state_at(&frame.nodes).all, fastrand::Rng::with_seed(1));
        y[system.layout.pressure(0)..]
            .iter_mut()
            .for_each(|pressure| pressure.x = 0.1 * (random.f64() - 0.5));
        let mut direction: Vec<_> =
            y.iter().map(|_| DVec2::new(random.f64(), random.f64()) - 0.5).collect();
        system.pinned.iter().for_each(|&node| direction[node as usize] = DVec2::ZERO);
        direction[system.layout.pressure(0)..].fill(DVec2::ZERO);
        (system, y, direction)
    }

    fn read_along(system: &System, y: &[DVec2], direction: &[DVec2], step: f64) -> Reading {
        let mut reading = Reading::default();
        system.read(
            &y.iter().zip(direction).map(|(y, d)| *y + *d * step).collect::<Vec<_>>(),
            &mut reading,
        );
        reading
    }

    #[test]
    fn the_gradient_is_the_slope_of_the_lagrangian() {
        let (system, y, direction) = example();
        let first = system.layout.pressure(0);
        let lagrangian = |step| {
            let reading = read_along(&system, &y, &direction, step);
            reading.energy
                + y[first..]
                    .iter()
                    .zip(&reading.gradient[first..])
                    .map(|(p, c)| p.x * c.x)
                    .sum::<f64>()
        };
        let measured = (lagrangian(1e-8) - lagrangian(-1e-8)) / 2e-8;
        let gradient = read_along(&system, &y, &direction, 0.0).gradient;
        let claimed: f64 = gradient.iter().zip(&direction).map(|(g, d)| g.dot(*d)).sum();
        assert!((measured / claimed - 1.0).abs() < 1e-5, "{measured} against {claimed}");
    }

    #[test]
    fn the_exact_factor_undoes_a_small_disturbance() {
        let (mut system, y, mut direction) = example();
        // The Hessian is exact along moves that keep the areas, but for the curvature of the bearings.
        system.bearings.keep_only_the_anchors();
        system.factor(&y, &read_along(&system, &y, &direction, 0.0), Exactness::of(1.0));
        system.solve(&mut direction);
        direction[system.layout.pressure(0)..].fill(DVec2::ZERO);
        let longest = direction.iter().map(|step| step.length()).fold(0.0, f64::max);
        direction.iter_mut().for_each(|step| *step /= longest);
        let [before, after] = [-1e-8, 1e-8].map(|step| read_along(&system, &y, &direction, step));
        let mut change: Vec<_> =
            after.gradient.iter().zip(&before.gradient).map(|(a, b)| (*a - *b) / 2e-8).collect();
        system.solve(&mut change);
        let nodes = system.layout.nodes;
        let worst =
            change[..nodes].iter().zip(&direction).map(|(a, b)| a.distance(*b)).fold(0.0, f64::max);
        assert!(worst < 1e-3, "a node of the direction came back {worst} off");
    }
}
