//! The unknowns, the energy's parts, and the bordered matrix [H Cᵀ; C −ε] that holds them all.

use std::sync::Arc;

use glam::DMat2;

use super::areas::Areas;
use super::bearings::Bearings;
use super::outlines::Outlines;
use super::strain::Strain;
use crate::carrier::{Carrier, NONE};
use crate::geometry::{Bounds, DVec2};
use crate::sparse::{Blocks, Factor};
use crate::tune;

/// The unknowns: the nodes, then a place for each region, then a pressure for each.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(super) all: Vec<DVec2>,
    pub(super) layout: Layout,
}

impl State {
    pub fn nodes(&self) -> &[DVec2] {
        &self.all[..self.layout.nodes]
    }

    /// The state of a method that has only nodes.
    pub fn bare(nodes: &[DVec2]) -> Self {
        Self { all: nodes.to_vec(), layout: Layout { nodes: nodes.len(), regions: 0 } }
    }

    /// The state `along` the straight line from this one to another, or beyond it.
    pub fn toward(&self, other: &Self, along: f64) -> Self {
        Self {
            all: self.all.iter().zip(&other.all).map(|(a, b)| *a + (*b - *a) * along).collect(),
            ..*self
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub nodes: usize,
    pub regions: usize,
}

impl Layout {
    pub fn place(self, region: usize) -> usize {
        self.nodes + region
    }

    pub fn pressure(self, region: usize) -> usize {
        self.nodes + self.regions + region
    }

    pub fn len(self) -> usize {
        self.nodes + 2 * self.regions
    }
}

/// What one region is asked to become.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wants {
    pub plain: f64,
    pub area: f64,
    /// The root of `area`, and of `area` over `plain`.
    pub size: f64,
    pub scale: f64,
    /// How much its strain counts, and its outline. About 1.
    pub weight: f64,
    pub hold: f64,
    pub give: f64,
}

/// The places of the matrix's blocks off the diagonal, while the parts ask for them.
pub(super) struct Pattern {
    pub layout: Layout,
    pairs: Vec<[u32; 2]>,
    /// The pair of each triangle's side opposite each corner. Its lower node comes first.
    pub sides: Vec<[u32; 3]>,
    /// The last pair that tied each node to a region's unknown.
    ties: Vec<u32>,
}

impl Pattern {
    fn new(carrier: &Carrier) -> Self {
        let mesh = &carrier.mesh;
        let layout = Layout { nodes: mesh.rest().len(), regions: carrier.plain.len() };
        let (sides, ties) = (vec![[NONE; 3]; mesh.triangles.len()], vec![NONE; layout.nodes]);
        let mut pattern = Self { layout, pairs: Vec::new(), sides, ties };
        for (triangle, corner) in mesh.edges() {
            let ([a, b], other) = (mesh.side(triangle, corner), mesh.across[triangle][corner]);
            let pair = pattern.add([a.min(b), a.max(b)]);
            pattern.sides[triangle][corner] = pair;
            if other != NONE {
                pattern.sides[other as usize][mesh.facing(other as usize, triangle)] = pair;
            }
        }
        pattern
    }

    pub fn add(&mut self, pair: [u32; 2]) -> u32 {
        self.pairs.push(pair);
        self.pairs.len() as u32 - 1
    }

    /// The pair of a node and a region's unknown. All of one unknown's ties are asked for together.
    pub fn tie(&mut self, unknown: usize, node: u32) -> u32 {
        let pair = [node, unknown as u32];
        if self.pairs.get(self.ties[node as usize] as usize) != Some(&pair) {
            self.ties[node as usize] = self.add(pair);
        }
        self.ties[node as usize]
    }
}

pub(super) struct Hessian {
    pub blocks: Blocks,
    sides: Vec<[u32; 3]>,
}

impl Hessian {
    /// `between[k]` has the rows of the corner after `k`, and the columns of the one after that.
    #[inline(always)]
    pub fn add_triangle(
        &mut self,
        triangle: usize,
        nodes: [u32; 3],
        own: [DMat2; 3],
        between: [DMat2; 3],
    ) {
        for corner in 0..3 {
            self.blocks.diagonal[nodes[corner] as usize] += own[corner];
            let in_order = nodes[(corner + 1) % 3] < nodes[(corner + 2) % 3];
            let block = if in_order { between[corner] } else { between[corner].transpose() };
            self.blocks.pairs[self.sides[triangle][corner] as usize] += block;
        }
    }
}

#[inline(always)]
pub(super) fn outer(rows: DVec2, columns: DVec2) -> DMat2 {
    DMat2::from_cols(rows * columns.x, rows * columns.y)
}

/// The energy and the constraints at one state.
#[derive(Clone, Default)]
pub(super) struct Reading {
    pub energy: f64,
    pub areas: Vec<f64>,
    /// The Lagrangian's gradient. In a pressure's place it holds the constraint.
    pub gradient: Vec<DVec2>,
}

pub(super) struct System {
    pub carrier: Arc<Carrier>,
    pub layout: Layout,
    pub wants: Vec<Wants>,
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
    pub ashore: Vec<u32>,
    /// The longer side of the plain map.
    pub width: f64,
    neighbours: Vec<[u32; 2]>,
}

impl System {
    /// Measures distortion from the map whose nodes are `plain`.
    pub fn new(carrier: Arc<Carrier>, plain: &[DVec2]) -> Self {
        let (mesh, sizes, mut pattern) =
            (&carrier.mesh, carrier.areas(plain), Pattern::new(&carrier));
        let outlines = Outlines::new(&carrier, plain, &sizes, &mut pattern);
        let areas = Areas::new(&carrier, &mut pattern);
        let neighbours = carrier.neighbours();
        let bearings =
            Bearings::new(&outlines.centres, sizes.iter().sum(), &neighbours, &mut pattern);
        let on_rim = |node: &u32| {
            mesh.rest().get(*node as usize).is_some_and(|p| p.abs().max_element() == 1.0)
        };
        let (layout, pairs) = (pattern.layout, &pattern.pairs);
        let mut is_ashore = vec![false; layout.nodes];
        for &(triangle, _) in &carrier.shares.items {
            mesh.triangles[triangle as usize]
                .iter()
                .for_each(|&node| is_ashore[node as usize] = true);
        }
        let starts = carrier.outlines.iter().flat_map(|outline| &outline.runs.items);
        let starts = starts.map(|run| {
            mesh.place(crate::carrier::Spot { triangle: run.triangle, along: run.from }, plain)
        });
        Self {
            layout,
            wants: sizes.iter().map(|&plain| Wants { plain, ..Wants::default() }).collect(),
            strain: Strain::new(&carrier, plain, &sizes),
            outlines,
            bearings,
            areas,
            factor: Factor::new(layout.len(), pairs),
            pinned: (0..layout.nodes as u32).filter(on_rim).collect(),
            pinned_pairs: (0..pairs.len() as u32)
                .filter(|&p| pairs[p as usize].iter().any(on_rim))
                .collect(),
            hessian: Hessian {
                blocks: Blocks::zeros(layout.len(), pairs.len()),
                sides: pattern.sides,
            },
            ashore: (0..layout.nodes as u32).filter(|&node| is_ashore[node as usize]).collect(),
            width: Bounds::of(&starts.collect::<Vec<_>>()).size().max_element(),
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
            .map(|(r, area)| self.outlines.best_place(r, nodes, area.sqrt()));
        let mut all: Vec<DVec2> = nodes.iter().copied().chain(places).collect();
        all.resize(self.layout.len(), DVec2::ZERO);
        State { all, layout: self.layout }
    }

    /// Sets the areas to reach, and with them every weight of the energy.
    pub fn aim(&mut self, targets: &[f64]) {
        if self.wants.iter().map(|want| &want.area).eq(targets) {
            return;
        }
        let mean = targets.iter().sum::<f64>() / targets.len() as f64;
        let growth: Vec<f64> = targets
            .iter()
            .zip(&self.wants)
            .map(|(area, want)| (area / want.plain).sqrt())
            .collect();
        let mut contrast = vec![(1e-9, 1e-9); targets.len()];
        for &[a, b] in &self.neighbours {
            for (a, b) in [(a as usize, b as usize), (b as usize, a as usize)] {
                let share = self.wants[a].plain.min(self.wants[b].plain).sqrt();
                contrast[a].0 += share * growth[b] / growth[a];
                contrast[a].1 += share;
            }
        }
        for ((want, &area), (sum, share)) in self.wants.iter_mut().zip(targets).zip(contrast) {
            let c: f64 = sum / share;
            let give = 1.0 / (1.0 + tune!("CONTRAST", 2.13e-05) * c.powf(tune!("CPOW", 1.5)));
            let weight = (area / mean).powf(tune!("FAVOUR", 0.639)) * give;
            let hold = tune!("HOLD", 1.0) * (area / mean).powf(tune!("FAVOURH", 0.0799)) * give;
            *want = Wants {
                area,
                size: area.sqrt(),
                scale: (area / want.plain).sqrt(),
                weight,
                hold,
                give,
                ..*want
            };
        }
        self.strain.aim(&self.carrier, &self.wants);
    }

    /// The energy is infinite if a triangle is flipped.
    pub fn read(&self, y: &[DVec2], reading: &mut Reading) {
        let (places, pressures) = (self.layout.place(0), self.layout.pressure(0));
        let gradient = &mut reading.gradient;
        gradient.clear();
        gradient.resize(y.len(), DVec2::ZERO);
        reading.energy = self.strain.evaluate(y, gradient);
        if reading.energy.is_infinite() {
            return;
        }
        reading.energy += self.outlines.evaluate(y, places, &self.wants, gradient);
        reading.energy += self.bearings.evaluate(
            &y[places..pressures],
            &self.wants,
            &mut gradient[places..pressures],
        );
        reading.areas = self.carrier.areas(y);
        self.areas.add_gradient(y, &y[pressures..], &reading.areas, gradient);
        for ((miss, area), want) in
            gradient[pressures..].iter_mut().zip(&reading.areas).zip(&self.wants)
        {
            miss.x = (area / want.area).ln();
        }
        self.pinned.iter().for_each(|&node| gradient[node as usize] = DVec2::ZERO);
    }

    /// Factors the matrix, and says whether its steps lead to a minimum. With no `exactness` the
    /// Hessian is positive, and they always do.
    pub fn factor(&mut self, y: &[DVec2], areas: &[f64], exactness: f64, robust: f64) -> bool {
        let (places, hessian) = (self.layout.place(0), &mut self.hessian);
        hessian.blocks.clear();
        self.strain.add_hessian(y, exactness, hessian);
        self.outlines.add_hessian(y, places, &self.wants, robust, hessian);
        self.bearings.add_hessian(y, places, &self.wants, robust, hessian);
        self.areas.add_hessian(y, self.layout.pressure(0), areas, &self.wants, exactness, hessian);
        self.pinned_pairs
            .iter()
            .for_each(|&pair| hessian.blocks.pairs[pair as usize] = DMat2::ZERO);
        self.pinned
            .iter()
            .for_each(|&node| hessian.blocks.diagonal[node as usize] = DMat2::IDENTITY);
        self.factor.factor(&hessian.blocks) == Some(self.layout.regions)
    }

    pub fn solve(&mut self, vector: &mut [DVec2]) {
        self.factor.solve(vector);
    }
}
