//! Newton's method on the energy and its constraints. No step flips a triangle.
//!
//! A solve has three phases: long steps towards the areas, settling the shapes, and correcting
//! whatever error is left.

use std::sync::Arc;

use super::matrix::State;
use super::mixing::Mixing;
use super::system::{Reading, System};
use super::weights::{Ease, Exactness};
use crate::carrier::Carrier;
use crate::geometry::DVec2;

/// The long steps end once every area is this near, in its logarithm. A solve that has a factor
/// from the one before skips them from farther away.
const NEAR: f64 = 0.07;
const NEAR_WITH_A_FACTOR: f64 = 0.5;
/// A long step aims at most this far, in the logarithm of an area.
const STAGE: f64 = 4.0;
/// The most of its area that a triangle may lose in one step of each phase.
const LOSS: [f64; 3] = [0.9, 0.7, 0.5];
/// A factor serves for this many steps, and then for as long as each shrinks to this share of the last.
const LIFE: u32 = 7;
const CONTRACTION: f64 = 0.6;
/// The weight of a squared miss in the merit of a step.
const PENALTY: f64 = 0.3;
/// A phase gives up after this many steps that get it no nearer.
const PATIENCE: u32 = 10;

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// The largest logarithm of an area over its target.
    pub tolerance: f64,
    /// The longest step that land may still want to take, as a share of the map's width.
    pub settled: f64,
    /// The most steps towards better shapes. After them only the areas are corrected.
    pub shaping: u32,
    pub max_steps: u32,
}

/// The work that a solve took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub steps: u32,
    pub factorisations: u32,
}

/// Keeps the matrix's pattern and its last factor from one solve to the next.
pub(crate) struct Relaxer {
    system: System,
    /// Whether the factor is worth another step.
    usable: bool,
    /// How much of the Hessian's negative part the last factor had.
    exactness: f64,
    /// The diagonal of the factored matrix: the norm in which steps are compared.
    stiffness: Vec<f64>,
    mixing: Mixing,
    now: Reading,
    trial: Reading,
    effort: Effort,
    /// While it is set, it gains the nodes before each step.
    pub trail: Option<Vec<Vec<DVec2>>>,
}

impl Relaxer {
    /// Measures distortion from the map whose nodes are `plain`.
    pub fn new(carrier: Arc<Carrier>, plain: &[DVec2]) -> Self {
        Self {
            system: System::new(carrier, plain),
            usable: false,
            exactness: 0.0,
            stiffness: Vec::new(),
            mixing: Mixing::default(),
            now: Reading::default(),
            trial: Reading::default(),
            effort: Effort::default(),
            trail: None,
        }
    }

    /// Drops the factor, so that what follows depends on nothing that went before.
    pub fn forget(&mut self) {
        (self.usable, self.exactness) = (false, 0.0);
    }

    /// A state to start from, afresh.
    pub fn start_at(&mut self, nodes: &[DVec2]) -> State {
        self.forget();
        self.system.state_at(nodes)
    }

    /// The same from a state on a mesh that this one refines.
    pub fn start_from(&mut self, coarser: &State) -> State {
        self.forget();
        let mut all = self.system.carrier.mesh.tree.prolonged(coarser.nodes());
        all.extend(&coarser.all[coarser.nodes..]);
        State { all, nodes: self.system.layout.nodes }
    }

    /// Moves `state` to the least distorted map with these areas, or as near as it gets.
    pub fn settle(&mut self, state: &mut State, targets: &[f64], goal: Goal) -> Effort {
        // Inside the pool, handing work to another thread costs far less.
        rayon::scope(|_| {
            self.approach(state, targets, goal.max_steps);
            self.system.aim(targets, Ease::default());
            self.system.read(&state.all, &mut self.now);
            // Only rounding can flip a triangle, in a map at the limit of its digits.
            if self.now.energy.is_finite() {
                // A part of the steps is kept for the areas, which matter most.
                let shaping = goal.shaping.min((goal.max_steps - self.effort.steps) / 4 * 3);
                self.converge(state, goal.settled, self.effort.steps + shaping);
                self.correct(state, goal.tolerance, goal.max_steps);
            }
        });
        std::mem::take(&mut self.effort)
    }

    /// The largest logarithm of an area over its target, in a reading.
    fn miss(&self, reading: &Reading) -> f64 {
        let misses = &reading.gradient[self.system.layout.pressure(0)..];
        misses.iter().fold(0.0, |most, miss| miss.x.abs().max(most))
    }

    /// The factor's answer to a right-hand side, or no step at all if that is not finite.
    fn step_for(&mut self, state: &State, mut right: Vec<DVec2>) -> Vec<DVec2> {
        self.trail.iter_mut().for_each(|trail| trail.push(state.nodes().to_vec()));
        self.effort.steps += 1;
        self.system.solve(&mut right);
        if !right.iter().sum::<DVec2>().is_finite() {
            right.fill(DVec2::ZERO);
        }
        right
    }

    fn downhill(&self) -> Vec<DVec2> {
        self.now.gradient.iter().map(|slope| -*slope).collect()
    }

    /// From far away, takes long steps on a positive Hessian, each aimed at a stage on the way.
    fn approach(&mut self, state: &mut State, targets: &[f64], limit: u32) {
        let (mut best, mut stalled) = (f64::INFINITY, 0);
        while self.effort.steps < limit && stalled < PATIENCE {
            let areas = self.system.carrier.areas(state.nodes());
            let misses: Vec<f64> =
                targets.iter().zip(&areas).map(|(target, area)| (target / area).ln()).collect();
            let far = misses.iter().fold(0.0, |most, miss| miss.abs().max(most));
            if far < if self.usable { NEAR_WITH_A_FACTOR } else { NEAR } {
                break;
            }
            (best, stalled) = if far < 0.98 * best { (far, 0) } else { (best, stalled + 1) };
            let staged = |(area, miss): (&f64, &f64)| area * (miss * (STAGE / far).min(1.0)).exp();
            self.system.aim(
                &areas.iter().zip(&misses).map(staged).collect::<Vec<_>>(),
                Ease(far.min(3.0)),
            );
            self.system.read(&state.all, &mut self.now);
            if !self.now.energy.is_finite() {
                break;
            }
            self.refactor(state, Exactness::default());
            self.usable = false;
            // It is the root of an area that grows in proportion to the step.
            let mut right = self.downhill();
            right[self.system.layout.pressure(0)..]
                .iter_mut()
                .for_each(|miss| miss.x = 2.0 * (miss.x / 2.0).exp_m1());
            let step = self.step_for(state, right);
            let moved =
                along(&state.all, &step, self.system.strain.reach(&state.all, &step, LOSS[0]));
            if !self.system.carrier.mesh.is_unfolded(&moved) {
                break;
            }
            state.all = moved;
        }
    }

    /// Factors with as much of `exactness` as still leads to a minimum.
    fn refactor(&mut self, state: &State, mut exactness: Exactness) {
        self.effort.factorisations += 1;
        while !self.system.factor(&state.all, &self.now, exactness) && exactness.negative > 0.0 {
            self.effort.factorisations += 1;
            exactness.negative = if exactness.negative > 0.8 { 0.6 } else { 0.0 };
        }
        let diagonal = &self.system.hessian.blocks.diagonal[..self.system.layout.pressure(0)];
        self.stiffness =
            diagonal.iter().map(|block| block.x_axis.x.abs() + block.y_axis.y.abs()).collect();
        (self.usable, self.exactness) = (true, exactness.negative);
        self.mixing.forget();
    }

    /// Near the answer, keeps each factor while it serves, and makes the next more exact if the
    /// last one's first step went well.
    fn converge(&mut self, state: &mut State, settled: f64, limit: u32) {
        let (mut last_size, mut age, mut next_exactness) = (f64::INFINITY, 0, self.exactness);
        // One short step proves little, unless it is Newton's own.
        let mut calm = self.usable && self.exactness > 0.9;
        self.mixing.forget();
        while self.effort.steps < limit {
            let fresh = !self.usable;
            if fresh {
                self.refactor(state, Exactness::of(next_exactness));
            }
            age = if fresh { 1 } else { age + 1 };
            let proposed = self.step_for(state, self.downhill());
            let size = self
                .stiffness
                .iter()
                .zip(&proposed)
                .map(|(k, step)| k * step.length_squared())
                .sum::<f64>()
                .sqrt();
            let mut step = self.mixing.mix(&proposed, &self.stiffness);
            let motion = self.system.motion(&step).max(self.system.motion(&proposed));
            let length = self.search(state, &mut step, if fresh { 8 } else { 1 });
            let steady = motion < settled / 4.0 || (motion < settled && calm);
            if (steady && self.miss(&self.now) < 0.02)
                || (length == 0.0 && fresh && self.exactness < 0.05)
            {
                break;
            }
            if fresh {
                next_exactness = if length > 0.25 {
                    (self.exactness + 0.34).min(1.0)
                } else {
                    self.exactness / 2.0
                };
            }
            self.usable = length == 1.0 && (age < LIFE || size < CONTRACTION * last_size);
            (last_size, calm) = (size, motion < 2.0 * settled);
            self.mixing.remember(proposed, step);
        }
    }

    /// Takes as much of a step as lowers the merit, and leaves in `step` what was taken.
    fn search(&mut self, state: &mut State, step: &mut [DVec2], tries: u32) -> f64 {
        let first = self.system.layout.pressure(0);
        let pressures = along(&state.all[first..], &step[first..], 1.0);
        let merit = |reading: &Reading| {
            let terms = reading.gradient[first..].iter().zip(&pressures).zip(&self.system.wants);
            terms.fold(reading.energy, |sum, ((miss, pressure), want)| {
                sum + miss.x * (pressure.x + PENALTY * (want.weight + pressure.x.abs()) * miss.x)
            })
        };
        let (before, mut length) =
            (merit(&self.now), self.system.strain.reach(&state.all, step, LOSS[1]));
        for _ in 0..tries {
            let moved = along(&state.all, step, length);
            self.system.read(&moved, &mut self.trial);
            if merit(&self.trial) <= before + 1e-13 * before.abs() {
                state.all = moved;
                std::mem::swap(&mut self.now, &mut self.trial);
                step.iter_mut().for_each(|step| *step *= length);
                return length;
            }
            length /= 2.0;
        }
        0.0
    }

    /// Corrects only the areas, by the move that costs the least energy.
    fn correct(&mut self, state: &mut State, tolerance: f64, limit: u32) {
        let (first, mut stalled) = (self.system.layout.pressure(0), 0);
        while self.miss(&self.now) >= tolerance && self.effort.steps < limit && stalled < PATIENCE {
            let fresh = !self.usable;
            if fresh {
                self.refactor(state, Exactness::default());
            }
            let mut right = self.downhill();
            right[..first].fill(DVec2::ZERO);
            let step = self.step_for(state, right);
            let moved =
                along(&state.all, &step, self.system.strain.reach(&state.all, &step, LOSS[2]));
            self.system.read(&moved, &mut self.trial);
            let unfolded = self.trial.energy.is_finite();
            let ratio = if unfolded {
                self.miss(&self.trial) / self.miss(&self.now)
            } else {
                f64::INFINITY
            };
            if ratio < 1.0 || (fresh && unfolded) {
                state.all = moved;
                std::mem::swap(&mut self.now, &mut self.trial);
            }
            self.usable = ratio < 0.5;
            stalled += u32::from(fresh && ratio > 0.9);
        }
    }
}

fn along(start: &[DVec2], step: &[DVec2], length: f64) -> Vec<DVec2> {
    start.iter().zip(step).map(|(start, step)| *start + *step * length).collect()
}
