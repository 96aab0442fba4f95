//! The energy's parts and the constraints, put together: their value, their gradient and the
//! factor of their matrix.

use std::sync::Arc;

use glam::DMat2;

use super::areas::AreaConstraints;
use super::bearings::Bearings;
use super::matrix::{BlockLayout, Hessian, Pattern, State};
use super::moorings::Moorings;
use super::outlines::Outlines;
use super::spreading::Spreading;
use super::strain::Strain;
use super::weights::{Exactness, RegionGoal, Softening, Weights};
use crate::base::geometry::{Bounds, DVec2};
use crate::base::slicing::{is_sliced, pause};
use crate::mesh::{Coverage, Legs};
use crate::solver::Factorisation;
use crate::solver::backends::NewFactorisation;
use crate::solver::sparse::BlockFactor;

/// The energy and the constraints at one state.
#[derive(Clone, Default)]
pub(super) struct Evaluation {
    pub energy: f64,
    pub areas: Vec<f64>,
    pub centroids: Vec<DVec2>,
    /// The energy's gradient by the centroids.
    pub pulls: Vec<DVec2>,
    /// The Lagrangian's gradient. In a pressure's place it holds the constraint.
    pub gradient: Vec<DVec2>,
}

pub(super) struct EnergySystem {
    pub coverage: Arc<Coverage>,
    pub layout: BlockLayout,
    pub goals: Vec<RegionGoal>,
    weights: Weights,
    softening: Softening,
    pub strain: Strain,
    /// The area that each triangle should get. It is empty unless there is a density.
    triangle_targets: Vec<f64>,
    spreading: Spreading,
    outlines: Outlines,
    bearings: Bearings,
    moorings: Moorings,
    areas: AreaConstraints,
    pub hessian: Hessian,
    /// The strain's part, which another thread puts together meanwhile.
    strain_hessian: Hessian,
    factor: Box<dyn Factorisation>,
    /// The rim's nodes, which never move, and the pairs that they are in.
    pinned: Vec<u32>,
    pinned_pairs: Vec<u32>,
    /// The nodes of triangles that hold land.
    land_nodes: Vec<u32>,
    /// The longer side of the plain map.
    width: f64,
    neighbours: Vec<[u32; 2]>,
}

/// What distortion is measured from.
#[derive(Clone, Copy)]
pub(crate) enum Reference<'a> {
    /// The map with these nodes, by the whole energy.
    Map(&'a [DVec2]),
    /// A shape for each triangle, which each solve is given, by the strain and the moorings alone.
    Shapes,
    /// The same, and a place for each region's centroid. That doubles the cost of a factor.
    ShapesAndCentroids,
}

/// What a frame between two poses is fitted to.
pub(crate) struct TweenGoal {
    /// One for each region.
    pub areas: Vec<f64>,
    /// One for each triangle.
    pub shapes: Vec<Legs>,
    /// A place for each node, to which those on land are moored.
    pub nodes: Arc<[DVec2]>,
    /// Where the regions' centroids are tethered, if they are.
    pub centroids: Option<Vec<DVec2>>,
}

impl EnergySystem {
    pub async fn new(
        coverage: Arc<Coverage>,
        reference: Reference<'_>,
        factorisation: NewFactorisation,
    ) -> Self {
        let (plain, is_whole) = match reference {
            Reference::Map(nodes) => (nodes, true),
            Reference::Shapes | Reference::ShapesAndCentroids => (coverage.mesh.rest(), false),
        };
        // Each part asks the pattern for the blocks that it will fill.
        let mut pattern = Pattern::new(&coverage, !matches!(reference, Reference::Shapes));
        let layout = pattern.layout;
        let areas = AreaConstraints::new(&coverage, &mut pattern);
        let mut at_rest = Evaluation::default();
        areas.measure(plain, &mut at_rest);
        let neighbours = coverage.neighbours();
        pause().await;
        let (outlines, bearings) = if is_whole {
            outlines_and_bearings(&coverage, plain, &at_rest, &neighbours, &mut pattern).await
        } else {
            (Outlines::none(layout.regions), Bearings::none(layout.regions))
        };
        let weights = Weights::new(
            coverage.crowding(),
            coverage.arrangement.plan.sea,
            coverage.has_a_density(),
        );

        let is_on_the_rim = |&block: &u32| {
            (block as usize) < layout.nodes && coverage.mesh.is_on_the_rim(block as usize)
        };
        let touches_the_rim = |pair: &u32| pattern.pairs[*pair as usize].iter().any(is_on_the_rim);
        let pinned_pairs = (0..pattern.pairs.len() as u32).filter(touches_the_rim).collect();
        let of_the_land = || {
            let strain = Strain::new(&coverage, plain, &at_rest.areas, &weights);
            (strain, land_nodes(&coverage), width_of_the_land(&coverage, plain))
        };
        // Any other factorisation would not pause.
        let (factor, (strain, land_nodes, width)) = if is_sliced() {
            let factor = BlockFactor::analysing(layout.matrix(), &pattern.pairs).await;
            pause().await;
            (Box::new(factor) as Box<dyn Factorisation>, of_the_land())
        } else {
            rayon::join(|| factorisation(layout.matrix(), &pattern.pairs), of_the_land)
        };
        let hessian = Hessian::new(pattern);
        Self {
            layout,
            goals: at_rest
                .areas
                .iter()
                .map(|&plain| RegionGoal { plain, ..RegionGoal::default() })
                .collect(),
            strain,
            triangle_targets: Vec::new(),
            spreading: Spreading::default(),
            weights,
            softening: Softening::NONE,
            outlines,
            bearings,
            moorings: Moorings::default(),
            areas,
            factor,
            pinned: (0..layout.nodes as u32).filter(is_on_the_rim).collect(),
            pinned_pairs,
            strain_hessian: hessian.of_the_mesh(),
            hessian,
            land_nodes,
            width,
            neighbours,
            coverage,
        }
    }

    /// A state with these nodes, each region's copy where it fits best, and no pressure.
    pub fn state_at(&self, nodes: &[DVec2]) -> State {
        let mut all = nodes.to_vec();
        all.extend(self.outlines.best_places(nodes, &self.coverage.areas(nodes)));
        all.resize(self.layout.state(), DVec2::ZERO);
        State { all, nodes: nodes.len(), is_settled: false }
    }

    /// Sets the areas to reach, and with them every weight of the energy.
    pub fn aim(&mut self, targets: &[f64], softening: Softening) {
        if softening != self.softening || !self.goals.iter().map(|goal| &goal.area).eq(targets) {
            self.softening = softening;
            self.weights.aim(&mut self.goals, targets, &self.neighbours, softening);
            self.strain.aim(
                &self.coverage,
                &self.goals,
                &self.triangle_targets,
                &self.weights,
                softening,
            );
            self.bearings.aim(targets);
        }
    }

    /// Sets the area that each triangle should get. [`aim`](Self::aim) must follow.
    pub fn spread(&mut self, triangle_targets: Vec<f64>) {
        self.spreading = Spreading::new(&self.coverage, &triangle_targets);
        self.triangle_targets = triangle_targets;
        // No target is zero, so the next aim is new.
        self.goals[0].area = 0.0;
    }

    /// Like [`aim`](Self::aim), for a system that measures from [shapes](Reference::Shapes).
    pub fn aim_at_shapes(&mut self, TweenGoal { areas, shapes, nodes, centroids }: &TweenGoal) {
        self.weights.aim(&mut self.goals, areas, &self.neighbours, Softening::NONE);
        self.strain.aim_at_shapes(&self.coverage, shapes, areas);
        self.moorings = Moorings::new(&self.coverage, &self.land_nodes, nodes);
        if let Some(centroids) = centroids {
            self.bearings.tether(centroids, areas);
        }
    }

    /// The farthest that a step moves any land, as a share of the map's width.
    pub fn motion(&self, step: &[DVec2]) -> f64 {
        let squares = self.land_nodes.iter().map(|&node| step[node as usize].length_squared());
        squares.fold(0.0, f64::max).sqrt() / self.width
    }

    fn bearing_points<'a>(&self, unknowns: &'a [DVec2], centroids: &'a [DVec2]) -> &'a [DVec2] {
        if self.layout.has_centroids() {
            centroids
        } else {
            &unknowns[self.layout.place(0)..self.layout.pressure(0)]
        }
    }

    /// The energy is infinite if a triangle is flipped, and the rest then means nothing.
    pub fn evaluate(&self, unknowns: &[DVec2], evaluation: &mut Evaluation) {
        let mut by_strain = vec![DVec2::ZERO; self.layout.nodes];
        let (of_strain, ()) = rayon::join(
            || self.strain.evaluate(unknowns, &mut by_strain),
            || self.evaluate_regions(unknowns, evaluation),
        );
        evaluation.energy += of_strain;
        for (sum, slope) in evaluation.gradient.iter_mut().zip(by_strain) {
            *sum += slope;
        }
        for &node in &self.pinned {
            evaluation.gradient[node as usize] = DVec2::ZERO;
        }
    }

    /// All but the strain.
    fn evaluate_regions(&self, unknowns: &[DVec2], evaluation: &mut Evaluation) {
        let places = self.layout.place(0);
        let pressures = self.layout.pressure(0);
        evaluation.gradient.clear();
        evaluation.gradient.resize(unknowns.len(), DVec2::ZERO);
        evaluation.energy = self.outlines.evaluate(
            unknowns,
            places,
            &self.goals,
            self.softening,
            &mut evaluation.gradient,
        );
        evaluation.energy += self.spreading.evaluate(unknowns, &mut evaluation.gradient);
        evaluation.energy += self.moorings.evaluate(unknowns, &mut evaluation.gradient);
        self.areas.measure(unknowns, evaluation);
        let points = self.bearing_points(unknowns, &evaluation.centroids);
        evaluation.energy +=
            self.bearings.evaluate(points, &self.goals, self.softening, &mut evaluation.pulls);
        if !self.layout.has_centroids() {
            let pulled = evaluation.gradient[places..].iter_mut().zip(&mut evaluation.pulls);
            for (place, pull) in pulled {
                *place += std::mem::take(pull);
            }
        }
        self.areas.add_gradient(unknowns, &unknowns[pressures..], evaluation);
        for ((miss, area), goal) in
            evaluation.gradient[pressures..].iter_mut().zip(&evaluation.areas).zip(&self.goals)
        {
            miss.x = (area / goal.area).ln();
        }
    }

    /// Factors the matrix, and says whether its steps lead to a minimum. With no `exactness` the
    /// Hessian is positive, and they always do.
    pub async fn factor(
        &mut self,
        unknowns: &[DVec2],
        evaluation: &Evaluation,
        exactness: Exactness,
    ) -> bool {
        let points = self.bearing_points(unknowns, &evaluation.centroids);
        let hessian = &mut self.hessian;
        let of_strain = || {
            self.strain_hessian.blocks.clear();
            self.strain.add_hessian(unknowns, exactness.negative, &mut self.strain_hessian);
        };
        let of_regions = || {
            hessian.blocks.clear();
            self.outlines.add_hessian(
                unknowns,
                &self.goals,
                self.softening,
                exactness.flat,
                hessian,
            );
            self.bearings.add_hessian(points, &self.goals, self.softening, exactness.flat, hessian);
            self.spreading.add_hessian(unknowns, exactness.negative, hessian);
            self.moorings.add_hessian(hessian);
            self.areas.add_hessian(
                unknowns,
                evaluation,
                &self.goals,
                exactness.negative,
                self.softening,
                hessian,
            );
        };
        rayon::join(of_strain, of_regions);
        hessian.blocks.add(&self.strain_hessian.blocks);
        for &pair in self.pinned_pairs.iter() {
            hessian.blocks.pairs[pair as usize] = DMat2::ZERO;
        }
        for &node in self.pinned.iter() {
            hessian.blocks.diagonal[node as usize] = DMat2::IDENTITY;
        }
        let negative_pivots = if is_sliced() {
            self.factor.factor_in_slices(&hessian.blocks).await
        } else {
            self.factor.factor(&hessian.blocks)
        };
        negative_pivots == Some(self.layout.multipliers())
    }

    /// Replaces the right-hand side for a state's blocks by their step.
    pub fn solve(&mut self, vector: &mut Vec<DVec2>) {
        vector.resize(self.layout.matrix(), DVec2::ZERO);
        self.factor.solve(vector);
        vector.truncate(self.layout.state());
    }
}

async fn outlines_and_bearings(
    coverage: &Coverage,
    plain: &[DVec2],
    at_rest: &Evaluation,
    neighbours: &[[u32; 2]],
    pattern: &mut Pattern,
) -> (Outlines, Bearings) {
    let outlines = Outlines::new(coverage, plain, &at_rest.areas, pattern).await;
    let points = if pattern.layout.has_centroids() {
        at_rest.centroids.clone()
    } else {
        outlines.best_places(plain, &at_rest.areas)
    };
    let sea = coverage.arrangement.plan.sea;
    (outlines, Bearings::new(points, at_rest.areas.iter().sum(), neighbours, sea, pattern))
}

fn land_nodes(coverage: &Coverage) -> Vec<u32> {
    let mut is_on_land = vec![false; coverage.mesh.rest().len()];
    for &(triangle, _) in &coverage.shares.items {
        for node in coverage.mesh.triangles[triangle as usize] {
            is_on_land[node as usize] = true;
        }
    }
    (0..is_on_land.len() as u32).filter(|&node| is_on_land[node as usize]).collect()
}

/// Measured at the borders' cuts alone, which are far fewer than their points.
fn width_of_the_land(coverage: &Coverage, nodes: &[DVec2]) -> f64 {
    let runs = coverage.outlines.iter().flat_map(|outline| &outline.runs.items);
    let cuts = runs.map(|run| coverage.mesh.place(run.start(), nodes));
    cuts.fold(Bounds::EMPTY, Bounds::with).size().max_element()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::slicing::finish;
    use crate::maps::Partition;
    use crate::{Settings, Solver};

    /// A system, and a state near its answer in which every term is at work.
    fn example() -> (EnergySystem, Vec<DVec2>, Vec<DVec2>) {
        let map = Partition::new(3, 2, 4);
        let frame =
            Solver::still(&map.dataset(&[map.values(0.6)]), &Settings::default(), 0.0).unwrap();
        let coverage = frame.model.coverage.clone();
        let mut system = finish(EnergySystem::new(
            coverage.clone(),
            Reference::Map(coverage.mesh.rest()),
            crate::solver::Backends::cpu().factorisation,
        ));
        system.aim(&frame.model.targets(0.0).areas, Softening::NONE);
        let mut unknowns = system.state_at(&frame.nodes).all;
        let mut random = fastrand::Rng::with_seed(1);
        for pressure in unknowns[system.layout.pressure(0)..].iter_mut() {
            pressure.x = 0.1 * (random.f64() - 0.5);
        }
        let mut direction: Vec<_> =
            unknowns.iter().map(|_| DVec2::new(random.f64(), random.f64()) - 0.5).collect();
        for &node in system.pinned.iter() {
            direction[node as usize] = DVec2::ZERO;
        }
        direction[system.layout.pressure(0)..].fill(DVec2::ZERO);
        (system, unknowns, direction)
    }

    fn evaluate_along(
        system: &EnergySystem,
        unknowns: &[DVec2],
        direction: &[DVec2],
        step: f64,
    ) -> Evaluation {
        let mut evaluation = Evaluation::default();
        system.evaluate(
            &unknowns
                .iter()
                .zip(direction)
                .map(|(unknowns, d)| *unknowns + *d * step)
                .collect::<Vec<_>>(),
            &mut evaluation,
        );
        evaluation
    }

    #[test]
    fn the_gradient_is_the_slope_of_the_lagrangian() {
        let (system, unknowns, direction) = example();
        let first = system.layout.pressure(0);
        let lagrangian = |step| {
            let evaluation = evaluate_along(&system, &unknowns, &direction, step);
            evaluation.energy
                + unknowns[first..]
                    .iter()
                    .zip(&evaluation.gradient[first..])
                    .map(|(p, c)| p.x * c.x)
                    .sum::<f64>()
        };
        let measured = (lagrangian(1e-8) - lagrangian(-1e-8)) / 2e-8;
        let gradient = evaluate_along(&system, &unknowns, &direction, 0.0).gradient;
        let claimed: f64 = gradient.iter().zip(&direction).map(|(g, d)| g.dot(*d)).sum();
        assert!((measured / claimed - 1.0).abs() < 1e-5, "{measured} against {claimed}");
    }

    #[test]
    fn the_exact_factor_undoes_a_small_disturbance() {
        let (mut system, unknowns, mut direction) = example();
        // The Hessian is exact along moves that keep the areas, but for the curvature of the bearings.
        system.bearings.keep_only_the_anchors();
        finish(system.factor(
            &unknowns,
            &evaluate_along(&system, &unknowns, &direction, 0.0),
            Exactness::of(1.0),
        ));
        system.solve(&mut direction);
        direction[system.layout.pressure(0)..].fill(DVec2::ZERO);
        let longest = direction.iter().map(|step| step.length()).fold(0.0, f64::max);
        for step in direction.iter_mut() {
            *step /= longest;
        }
        let [before, after] =
            [-1e-8, 1e-8].map(|step| evaluate_along(&system, &unknowns, &direction, step));
        let mut change: Vec<_> =
            after.gradient.iter().zip(&before.gradient).map(|(a, b)| (*a - *b) / 2e-8).collect();
        system.solve(&mut change);
        let nodes = system.layout.nodes;
        let worst =
            change[..nodes].iter().zip(&direction).map(|(a, b)| a.distance(*b)).fold(0.0, f64::max);
        assert!(worst < 1e-3, "a node of the direction came back {worst} off");
    }
}
