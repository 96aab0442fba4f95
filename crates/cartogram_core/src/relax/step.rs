//! Newton's method on the energy and its constraints. No step flips a triangle.

use std::sync::Arc;

use super::matrix::State;
use super::mixing::Mixing;
use super::system::{Reading, System};
use crate::carrier::Carrier;
use crate::geometry::DVec2;
use crate::tune;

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
    /// The diagonal of the factored matrix: the norm in which steps are mixed.
    stiffness: Vec<f64>,
    mixing: Mixing,
    now: Reading,
    trial: Reading,
    effort: Effort,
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
        all.extend(&coarser.all[coarser.nodes().len()..]);
        State { all, nodes: self.system.layout.nodes }
    }

    /// Moves `state` to the least distorted map with these areas, or as near as it gets.
    pub fn settle(&mut self, state: &mut State, targets: &[f64], goal: Goal) -> Effort {
        self.approach(state, targets, goal.max_steps);
        // A part of the steps is kept for the areas, which matter most.
        let shaping = goal.shaping.min((goal.max_steps - self.effort.steps) * 3 / 4);
        self.converge(state, goal, self.effort.steps + shaping);
        self.correct(state, goal.tolerance, goal.max_steps);
        std::mem::take(&mut self.effort)
    }

    /// The largest logarithm of an area over its target, in a reading.
    fn miss(&self, reading: &Reading) -> f64 {
        reading.gradient[self.system.layout.pressure(0)..]
            .iter()
            .fold(0.0, |most, miss| miss.x.abs().max(most))
    }

    /// From far away, takes long steps on a positive Hessian, each aimed at a stage on the way.
    fn approach(&mut self, state: &mut State, targets: &[f64], limit: u32) {
        let pressures = self.system.layout.pressure(0);
        let (mut best, mut stalled) = (f64::INFINITY, 0);
        while self.effort.steps < limit && stalled < 12 {
            let areas = self.system.carrier.areas(state.nodes());
            let misses: Vec<f64> =
                targets.iter().zip(&areas).map(|(target, area)| (target / area).ln()).collect();
            let far = misses.iter().fold(0.0, |most, miss| miss.abs().max(most));
            if far < tune!("NEAR", 0.07) {
                break;
            }
            (best, stalled) = if far < 0.98 * best { (far, 0) } else { (best, stalled + 1) };
            let share = (tune!("STAGE", 4.0) / far).min(1.0);
            let stage: Vec<f64> =
                areas.iter().zip(&misses).map(|(area, miss)| area * (miss * share).exp()).collect();
            self.system.aim(&stage, far.min(3.0));
            self.system.read(&state.all, &mut self.now);
            self.refactor(state, 0.0, tune!("ROB0", 0.0));
            let mut step: Vec<DVec2> = self.now.gradient.iter().map(|slope| -*slope).collect();
            let p = tune!("POWER", 0.5);
            step[pressures..].iter_mut().for_each(|miss| miss.x = (miss.x * p).exp_m1() / p);
            self.system.solve(&mut step);
            self.effort.steps += 1;
            let length = self.system.strain.reach(&state.all, &step, tune!("LOSS", 0.9));
            self.system.strain.brace(&state.all, &step, tune!("LOSS", 0.9));
            if tune!("TRACE", 0.0) > 0.0 {
                eprintln!("  approach far {far:.3} length {length:.3}");
            }
            let moved: Vec<DVec2> =
                state.all.iter().zip(&step).map(|(y, step)| *y + *step * length).collect();
            self.usable = false;
            if !self.system.carrier.mesh.is_unfolded(&moved) {
                break;
            }
            state.all = moved;
        }
        self.system.aim(targets, 0.0);
        self.system.read(&state.all, &mut self.now);
    }

    fn refactor(&mut self, state: &State, mut exactness: f64, robust: f64) {
        loop {
            self.effort.factorisations += 1;
            if self.system.factor(&state.all, &self.now, exactness, robust) || exactness == 0.0 {
                break;
            }
            if tune!("TRACE", 0.0) > 0.0 {
                eprintln!("  indefinite at {exactness}");
            }
            exactness = if exactness > 0.8 { 0.6 } else { 0.0 };
        }
        let diagonal = &self.system.hessian.blocks.diagonal[..self.system.layout.pressure(0)];
        self.stiffness =
            diagonal.iter().map(|block| block.x_axis.x.abs() + block.y_axis.y.abs()).collect();
        (self.usable, self.exactness) = (true, exactness);
        self.mixing.forget();
    }

    /// Near the answer, keeps each factor for as long as its steps shrink quickly.
    fn converge(&mut self, state: &mut State, goal: Goal, limit: u32) {
        let (mut last, mut trust, mut age) = (f64::INFINITY, 0, 0);
        self.mixing.forget();
        while self.effort.steps < limit {
            let fresh = !self.usable;
            if fresh {
                let exactness = if trust > 0 {
                    (self.exactness + tune!("EXSTEP", 0.33)).min(1.0)
                } else {
                    self.exactness * tune!("EXDROP", 0.5)
                };
                self.refactor(
                    state,
                    exactness,
                    tune!("ROB1", 0.4) + (tune!("ROB2", 1.0) - tune!("ROB1", 0.4)) * exactness,
                );
                age = 0;
            }
            age += 1;
            let mut proposed: Vec<DVec2> = self.now.gradient.iter().map(|slope| -*slope).collect();
            self.system.solve(&mut proposed);
            self.effort.steps += 1;
            let size = self
                .stiffness
                .iter()
                .zip(&proposed)
                .map(|(k, step)| k * step.length_squared())
                .sum::<f64>()
                .sqrt();
            let mut step = self.mixing.mix(&proposed, &self.stiffness);
            let longest = |step: &[DVec2]| {
                self.system
                    .ashore
                    .iter()
                    .fold(0.0, |most, &n| step[n as usize].length_squared().max(most))
            };
            let motion = longest(&step).max(longest(&proposed)).sqrt() / self.system.width;
            let length = self.search(state, &mut step, fresh);
            if tune!("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "  {} ex {:.1} size {size:.2e} motion {motion:.2e} length {length:.3} miss {:.2e} E {:.6}",
                    if fresh { "F" } else { " " },
                    self.exactness,
                    self.miss(&self.now),
                    self.now.energy
                );
            }
            if motion < goal.settled && self.miss(&self.now) < 0.02 {
                break;
            }
            if length == 0.0 && fresh && self.exactness == 0.0 {
                break;
            }
            if fresh {
                trust = i32::from(length >= tune!("TRUST", 0.26));
            }
            self.usable = length == 1.0
                && (fresh
                    || size < tune!("CONTRACT", 0.6) * last
                    || age < tune!("MINAGE", 7.0) as i32)
                && motion < tune!("STALE", 1.0);
            last = size;
            self.mixing.remember(proposed, step);
        }
    }

    /// Takes as much of a step as lowers the merit, and leaves in `step` what was taken.
    fn search(&mut self, state: &mut State, step: &mut [DVec2], persist: bool) -> f64 {
        let first = self.system.layout.pressure(0);
        let pressures: Vec<f64> =
            state.all[first..].iter().zip(&step[first..]).map(|(p, dp)| p.x + dp.x).collect();
        let merit = |reading: &Reading, wants: &[super::system::Wants]| {
            let terms = reading.gradient[first..].iter().zip(&pressures).zip(wants);
            let term = |((miss, pressure), want): ((&DVec2, &f64), &super::system::Wants)| {
                miss.x
                    * (pressure + tune!("PENALTY", 0.3) * (want.weight + pressure.abs()) * miss.x)
            };
            reading.energy + terms.map(term).sum::<f64>()
        };
        let before = merit(&self.now, &self.system.wants);
        let mut length = self.system.strain.reach(&state.all, step, tune!("LOSS2", 0.7));
        let mut moved = state.all.clone();
        for _ in 0..if persist { 8 } else { 1 } {
            moved
                .iter_mut()
                .zip(&state.all)
                .zip(&*step)
                .for_each(|((to, y), step)| *to = *y + *step * length);
            self.system.read(&moved, &mut self.trial);
            if merit(&self.trial, &self.system.wants) <= before + 1e-13 * before.abs() {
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
        let first = self.system.layout.pressure(0);
        let mut failures = 0;
        while self.miss(&self.now) >= tolerance && self.effort.steps < limit && failures < 8 {
            let fresh = !self.usable;
            if fresh {
                self.refactor(state, 0.0, 0.0);
            }
            let mut step = vec![DVec2::ZERO; state.all.len()];
            step[first..]
                .iter_mut()
                .zip(&self.now.gradient[first..])
                .for_each(|(to, miss)| *to = -*miss);
            self.system.solve(&mut step);
            self.effort.steps += 1;
            let length = self.system.strain.reach(&state.all, &step, 0.5);
            let moved: Vec<DVec2> =
                state.all.iter().zip(&step).map(|(y, step)| *y + *step * length).collect();
            self.system.read(&moved, &mut self.trial);
            let ratio = if self.trial.energy.is_finite() {
                self.miss(&self.trial) / self.miss(&self.now)
            } else {
                f64::INFINITY
            };
            if tune!("TRACE", 0.0) > 0.0 {
                eprintln!("  correct {fresh} miss {:.2e} ratio {ratio:.3}", self.miss(&self.now));
            }
            if ratio < 1.0 || (fresh && ratio.is_finite()) {
                state.all = moved;
                std::mem::swap(&mut self.now, &mut self.trial);
            }
            self.usable = ratio < 0.5;
            failures += u32::from(fresh && ratio > 0.9);
        }
    }
}
