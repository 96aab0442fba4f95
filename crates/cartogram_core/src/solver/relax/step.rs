//! Newton's method on the energy and its constraints. No step flips a triangle.
//!
//! A solve has three phases: long steps towards the areas, settling the shapes, and correcting
//! whatever error is left. A *miss* is the logarithm of an area over its target.

use std::sync::Arc;

use super::limiting::{LimitedStep, StepLimiter};
use super::matrix::State;
use super::mixing::Mixing;
use super::system::{EnergySystem, Evaluation, Reference, TweenGoal};
use super::weights::{Exactness, Softening};
use crate::base::geometry::DVec2;
use crate::mesh::Coverage;
use crate::solver::{Backends, SolveGauge};

/// A phase gives up after this many steps that get it no nearer, since the mesh is then at fault.
const PATIENCE: u32 = 10;

/// The long steps end once every miss is this small. Each of them needs a new factor, which the
/// next phase saves.
const NEAR: f64 = 0.07;
/// A solve that has a factor from the one before skips them from farther away, to keep it.
const NEAR_WITH_A_FACTOR: f64 = 0.5;
/// A long step aims at a miss of at most this, a factor of 7. Farther aims only shorten the step
/// that the mesh can take.
const LONGEST_STAGE: f64 = 2.0;
/// The softening follows the largest miss up to this. More would leave a shape far from the true one.
const MOST_SOFTENING: f64 = 3.0;
/// A long step got nearer if it left at most this share of the best miss so far.
const APPROACH_PROGRESS: f64 = 0.9;
/// When long steps stall, the regions with more than this share of the largest miss are stuck.
const STUCK_SHARE: f64 = 0.5;

/// The most of its area that a triangle may lose in one step. The later the phase, the more its
/// steps rely on a linear model, which a triangle near collapse breaks.
const LOSS_WHILE_APPROACHING: f64 = 0.9;
const LOSS_WHILE_CONVERGING: f64 = 0.7;
const LOSS_WHILE_CORRECTING: f64 = 0.5;

/// A factor costs several steps, so it serves for this many. That also fills the mixing's memory.
const FACTOR_LIFE: u32 = 7;
/// It then serves for as long as each step shrinks to this share of the last.
const CONTRACTION: f64 = 0.6;
/// A fresh factor's step is halved up to this many times. An old one's is not: a new factor does better.
const HALVINGS: u32 = 8;
/// A fresh factor whose step could be taken to this share was exact enough to be made more so.
const GOOD_STEP: f64 = 0.25;
/// Three good factors in a row take the exactness from 0 to 1.
const EXACTNESS_GAIN: f64 = 0.34;
/// If a nearly exact matrix is indefinite, a partly exact one is tried before the surely positive one.
const NEARLY_EXACT: f64 = 0.8;
const PARTLY_EXACT: f64 = 0.6;
/// Above this exactness a step is Newton's own, and its length tells how far the answer is.
const NEWTON_EXACT: f64 = 0.9;
/// Below this exactness there is no safer matrix to fall back on.
const SAFEST: f64 = 0.05;
/// Shapes do not count as settled while a miss is larger, since correcting it would move them again.
const SETTLED_MISS: f64 = 0.02;
/// The weight of a squared miss in the merit of a step. More would refuse good steps along the
/// curved constraints.
const PENALTY: f64 = 0.3;
/// The merit may rise by this share, which is the rounding of its sum.
const MERIT_ROUNDING: f64 = 1e-13;

/// While correcting, a factor is kept as long as each step at least halves the miss.
const GOOD_CORRECTION: f64 = 0.5;
/// A fresh factor that leaves more than this share of the miss has stalled.
const STALLED_CORRECTION: f64 = 0.9;

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StopRule {
    /// The largest miss.
    pub tolerance: f64,
    /// The longest step that land may still want to take, as a share of the map's width.
    pub settled: f64,
    /// The most steps towards better shapes. After them only the areas are corrected.
    pub shaping: u32,
    /// Whether to give up on regions that are stuck, so that the others get their areas.
    pub may_concede: bool,
    pub max_steps: u32,
}

/// The work that a solve took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub steps: u32,
    pub factorisations: u32,
}

/// What the last factor is good for.
#[derive(Clone, Copy, PartialEq)]
enum FactorState {
    /// It is worth another step.
    Usable,
    /// The state has moved on too far.
    Stale,
    /// Rounding gave it a zero pivot, or steps that need not lead to a minimum. Its one step is
    /// checked like any other, but it is never used again.
    Failed,
}

/// Keeps the matrix's pattern and its last factor from one solve to the next.
pub(crate) struct Relaxer {
    system: EnergySystem,
    limiter: StepLimiter,
    factor: FactorState,
    /// How much of the Hessian's negative part the last factor had.
    exactness: f64,
    /// How many matrices of this solve were indefinite.
    indefinite: u32,
    /// The diagonal of the factored matrix: the norm in which steps are compared.
    stiffness: Vec<f64>,
    mixing: Mixing,
    now: Evaluation,
    trial: Evaluation,
    effort: Effort,
    gauge: SolveGauge,
    /// While it is set, it gains the nodes before each step.
    pub trail: Option<Vec<Vec<DVec2>>>,
}

impl Relaxer {
    pub(in crate::solver) fn new(
        coverage: Arc<Coverage>,
        reference: Reference,
        backends: &Backends,
    ) -> Self {
        Self {
            limiter: StepLimiter::new(coverage.mesh.clone()),
            system: EnergySystem::new(coverage, reference, backends.factorisation),
            gauge: backends.gauge.clone(),
            factor: FactorState::Stale,
            exactness: 0.0,
            indefinite: 0,
            stiffness: Vec::new(),
            mixing: Mixing::default(),
            now: Evaluation::default(),
            trial: Evaluation::default(),
            effort: Effort::default(),
            trail: None,
        }
    }

    /// Drops the factor, so that what follows depends on nothing that went before.
    pub fn forget(&mut self) {
        self.factor = FactorState::Stale;
        self.exactness = 0.0;
        }

    /// A state to start from, afresh.
    pub fn start_at(&mut self, nodes: &[DVec2]) -> State {
        self.forget();
        self.system.state_at(nodes)
    }

    /// The same from a state on a mesh that this one refines.
    pub fn start_from(&mut self, coarser: &State) -> State {
        self.forget();
        let mut all = self.system.coverage.mesh.tree.prolonged(coarser.nodes());
        all.extend(&coarser.all[coarser.nodes..]);
        State { all, nodes: self.system.layout.nodes, is_settled: false }
    }

    /// Moves `state` to the least distorted map with these areas, or as near as it gets.
    pub fn settle(&mut self, state: &mut State, targets: &[f64], stop: StopRule) -> Effort {
        // Inside the pool, handing work to another thread costs far less.
        rayon::scope(|_| {
            state.is_settled = false;
            let mut attainable = targets.to_vec();
            while !self.approach(state, &attainable, stop.max_steps) {
                if !stop.may_concede || self.effort.steps >= stop.max_steps || !self.concede(state, &mut attainable) {
                    return;
                }
            }
            self.system.aim(&attainable, Softening::NONE);
            self.finish(state, stop);
            state.is_settled &= attainable == targets;
        });
        std::mem::take(&mut self.effort)
    }

    /// Moves `state` to the map with these areas whose triangles are most like these shapes.
    pub fn fit(&mut self, state: &mut State, goal: &TweenGoal, stop: StopRule) -> Effort {
        self.system.aim_at_shapes(goal);
        rayon::scope(|_| self.finish(state, stop));
        std::mem::take(&mut self.effort)
    }

    /// The two phases near the answer.
    fn finish(&mut self, state: &mut State, stop: StopRule) {
        span!("finish"); // TMP
        state.is_settled = false;
        self.indefinite = 0;
        self.system.evaluate(&state.all, &mut self.now);
        // Only rounding can flip a triangle, in a map at the limit of its digits.
        if !self.now.energy.is_finite() {
            return;
        }
        // A quarter of the steps is kept for the areas, which matter most.
        let shaping = stop.shaping.min((stop.max_steps - self.effort.steps) / 4 * 3);
        self.converge(state, stop.settled, self.effort.steps + shaping);
        self.correct(state, stop.tolerance, stop.max_steps);
    }

    /// From far away, takes long steps on a positive Hessian, each aimed at a stage on the way.
    fn approach(&mut self, state: &mut State, targets: &[f64], limit: u32) -> bool {
        let mut best = f64::INFINITY;
        let mut stalled = 0;
        let mut length = 0.0;
        while self.effort.steps < limit && stalled < PATIENCE {
            let needed = self.growths_needed(state, targets);
            let worst = largest(&needed);
            let near_enough =
                if self.factor == FactorState::Usable { NEAR_WITH_A_FACTOR } else { tune!("NEAR", 0.25) };
            let is_nearer = worst < APPROACH_PROGRESS * best;
            let overshoots = length == 1.0 && !is_nearer;
            if worst < near_enough || (overshoots && worst < tune!("OVS", 1.0)) {
                return true;
            }
            if is_nearer {
                best = worst;
                stalled = 0;
            } else {
                stalled += 1;
            }
            dbgl!(2, "   far {worst:.2} {}", needed.iter().filter(|g| g.abs() > worst / 2.0).count()); // TMP
            let share = (tune!("STAGE", LONGEST_STAGE) / worst).min(1.0);
            let part_way = |(target, growth): (&f64, &f64)| target * (growth * (share - 1.0)).exp();
            let stage: Vec<f64> = targets.iter().zip(&needed).map(part_way).collect();
            self.system.aim(&stage, Softening(worst.min(MOST_SOFTENING)));
            length = self.take_long_step(state, if overshoots { 0.5 } else { 1.0 });
            if length == 0.0 {
                break;
            }
        }
        false
    }

    /// The logarithm of what each region's area must still be multiplied by.
    fn growths_needed(&self, state: &State, targets: &[f64]) -> Vec<f64> {
        let areas = self.system.coverage.areas(state.nodes());
        targets.iter().zip(areas).map(|(target, area)| (target / area).ln()).collect()
    }

    /// Lets the regions that are farthest from their targets keep the areas that they have.
    /// Returns whether there were any.
    fn concede(&self, state: &State, targets: &mut [f64]) -> bool {
        let needed = self.growths_needed(state, targets);
        let stuck_beyond = STUCK_SHARE * largest(&needed);
        let mut has_conceded = false;
        for (target, growth) in targets.iter_mut().zip(needed).filter(|(_, growth)| growth.abs() > stuck_beyond) {
            *target /= growth.exp();
            has_conceded = true;
        }
        has_conceded
    }

    /// Returns how much of the step was taken, which is at most `longest`.
    fn take_long_step(&mut self, state: &mut State, longest: f64) -> f64 {
        self.system.evaluate(&state.all, &mut self.now);
        if !self.now.energy.is_finite() {
            return 0.0;
        }
        self.refactor(state, Exactness::default());
        self.keep_factor_if(false);
        // It is the root of an area that grows in proportion to the step.
        let mut right = self.downhill();
        for growth in &mut right[self.system.layout.pressure(0)..] {
            growth.x = 2.0 * (growth.x / 2.0).exp_m1();
        }
        let step = self.step_for(state, right);
        let LimitedStep { length, unknowns: moved } = self.limited(state, &step, longest, LOSS_WHILE_APPROACHING);
        dbgl!(2, "   A len {length:.3} miss {:.3} E {:.3} motion {:.5}", self.worst_miss(&self.now), self.now.energy, self.system.motion(&step)); // TMP
        if !self.system.coverage.mesh.is_unfolded(&moved) {
            return 0.0;
        }
        state.all = moved;
        length
    }

    /// Near the answer, keeps each factor while it serves, and makes the next more exact if the
    /// last one's first step went well.
    fn converge(&mut self, state: &mut State, settled: f64, limit: u32) {
        let mut last_size = f64::INFINITY;
        let mut factor_age = 0;
        let mut next_exactness = self.exactness;
        // One short step proves little, unless it is Newton's own or follows another short one.
        let mut trusts_a_short_step =
            self.factor == FactorState::Usable && self.exactness > NEWTON_EXACT;
        self.mixing.forget();
        while self.effort.steps < limit {
            let is_fresh = self.refactor_if_needed(state, Exactness::of(if next_exactness < 0.15 { 0.0 } else { next_exactness }));
            factor_age = if is_fresh { 1 } else { factor_age + 1 };
            let mut right = self.downhill();
            if tune!("ROOT", 0.0) > 0.0 { for growth in &mut right[self.system.layout.pressure(0)..] { growth.x = 2.0 * (growth.x / 2.0).exp_m1(); } }
            let proposed = self.step_for(state, right);
            let size = self.size_of(&proposed);
            let mut step = self.mixing.mix(&proposed, &self.stiffness);
            let motion = self.system.motion(&step).max(self.system.motion(&proposed));
            let length = self.search(state, &mut step, if is_fresh { HALVINGS } else { 1 });

            dbgl!(2, "   C fresh {is_fresh} ex {:.2} f{} len {length:.3} miss {:.4} E {:.4} motion {motion:.5}", self.exactness, self.effort.factorisations, self.worst_miss(&self.now), self.now.energy); // TMP
            let is_steady = motion < settled / 4.0 || (motion < settled && trusts_a_short_step);
            let is_stuck = length == 0.0 && is_fresh && self.exactness < SAFEST;
            state.is_settled = is_steady && self.worst_miss(&self.now) < tune!("SM", SETTLED_MISS);
            if is_stuck || state.is_settled {
                break;
            }
            if is_fresh && length > GOOD_STEP {
                next_exactness = (self.exactness + EXACTNESS_GAIN * tune!("BACK", 0.3).powi(self.indefinite as i32)).min(1.0);
            } else if is_fresh {
                next_exactness = self.exactness / 2.0;
            }
            self.keep_factor_if(
                length >= tune!("KEEP", 1.0) && (factor_age < tune!("LIFE", FACTOR_LIFE as f64) as u32 || size < CONTRACTION * last_size),
            );
            last_size = size;
            trusts_a_short_step = motion < 2.0 * settled;
            self.mixing.remember(proposed, step);
        }
    }

    /// Takes as much of a step as lowers the merit, and leaves in `step` what was taken.
    fn search(&mut self, state: &mut State, step: &mut [DVec2], tries: u32) -> f64 {
        let first = self.system.layout.pressure(0);
        let pressures = along(&state.all[first..], &step[first..], 1.0);
        let before = self.merit(&self.now, &pressures);
        let mut longest = 1.0;
        for _ in 0..tries {
            let LimitedStep { length, unknowns: moved } = self.limited(state, step, longest, LOSS_WHILE_CONVERGING);
            self.system.evaluate(&moved, &mut self.trial);
            if self.merit(&self.trial, &pressures) <= before + MERIT_ROUNDING * before.abs() && self.worst_miss(&self.trial) < tune!("MAXMISS", 0.5).max(self.worst_miss(&self.now)) {
                for ((entry, to), from) in step.iter_mut().zip(&moved).zip(&state.all) {
                    *entry = to - from;
                }
                self.accept_trial(state, moved);
                return length;
            }
            longest = length / 2.0;
        }
        0.0
    }

    /// How much of a step can be taken, up to `longest`, and where that leads.
    fn limited(&self, state: &State, step: &[DVec2], longest: f64, loss: f64) -> LimitedStep {
        self.limiter.limit(&state.all, step, longest, loss, &self.system.hessian.blocks.diagonal)
    }

    /// The augmented Lagrangian, at these pressures.
    fn merit(&self, evaluation: &Evaluation, pressures: &[DVec2]) -> f64 {
        let mut merit = evaluation.energy;
        for ((miss, pressure), goal) in
            self.misses(evaluation).zip(pressures).zip(&self.system.goals)
        {
            let penalty = PENALTY * (goal.weight + pressure.x.abs());
            merit += miss * (pressure.x + penalty * miss);
        }
        merit
    }

    /// Corrects only the areas, by the move that costs the least energy.
    fn correct(&mut self, state: &mut State, tolerance: f64, limit: u32) {
        let mut stalled = 0;
        while self.worst_miss(&self.now) >= tolerance
            && self.effort.steps < limit
            && stalled < PATIENCE
        {
            let is_fresh = self.refactor_if_needed(state, Exactness::default());
            let mut right = self.downhill();
            right[..self.system.layout.pressure(0)].fill(DVec2::ZERO);
            let step = self.step_for(state, right);
            let LimitedStep { length, unknowns: moved } = self.limited(state, &step, 1.0, LOSS_WHILE_CORRECTING);
            self.system.evaluate(&moved, &mut self.trial);

            let is_unfolded = self.trial.energy.is_finite();
            let share_left = if is_unfolded {
                self.worst_miss(&self.trial) / self.worst_miss(&self.now)
            } else {
                f64::INFINITY
            };
            dbgl!(2, "   R fresh {is_fresh} len {length:.3} miss {:.4} left {share_left:.3}", self.worst_miss(&self.now)); // TMP
            if share_left < 1.0 || (is_fresh && is_unfolded) {
                self.accept_trial(state, moved);
            }
            self.keep_factor_if(share_left < GOOD_CORRECTION);
            if is_fresh && share_left > STALLED_CORRECTION {
                stalled += 1;
            }
        }
    }

    fn accept_trial(&mut self, state: &mut State, moved: Vec<DVec2>) {
        state.all = moved;
        std::mem::swap(&mut self.now, &mut self.trial);
    }

    /// Returns whether it made a new factor.
    fn refactor_if_needed(&mut self, state: &State, exactness: Exactness) -> bool {
        let is_needed = self.factor != FactorState::Usable;
        if is_needed {
            self.refactor(state, exactness);
        }
        is_needed
    }

    /// Factors with as much of `exactness` as still leads to a minimum.
    fn refactor(&mut self, state: &State, mut exactness: Exactness) {
        self.factor = loop {
            self.effort.factorisations += 1;
            if self.system.factor(&state.all, &self.now, exactness) {
                break FactorState::Usable;
            }
            self.indefinite += 1;
            if exactness.negative == 0.0 {
                break FactorState::Failed;
            }
            exactness.negative = if exactness.negative > NEARLY_EXACT { PARTLY_EXACT } else { 0.0 };
        };
        let diagonal = &self.system.hessian.blocks.diagonal[..self.system.layout.pressure(0)];
        self.stiffness =
            diagonal.iter().map(|block| block.x_axis.x.abs() + block.y_axis.y.abs()).collect();
        self.exactness = exactness.negative;
        self.mixing.forget();
    }

    fn keep_factor_if(&mut self, it_served_well: bool) {
        if self.factor == FactorState::Usable && !it_served_well {
            self.factor = FactorState::Stale;
        }
    }

    /// The factor's answer to a right-hand side, or no step at all if that is not finite.
    fn step_for(&mut self, state: &State, mut right: Vec<DVec2>) -> Vec<DVec2> {
        span!("step_for"); // TMP
        if let Some(trail) = &mut self.trail {
            trail.push(state.nodes().to_vec());
        }
        self.effort.steps += 1;
        self.gauge.count_a_step(self.worst_miss(&self.now));
        self.system.solve(&mut right);
        if !right.iter().sum::<DVec2>().is_finite() {
            right.fill(DVec2::ZERO);
        }
        right
    }

    fn downhill(&self) -> Vec<DVec2> {
        self.now.gradient.iter().map(|slope| -*slope).collect()
    }

    /// A step's length, with each unknown weighed by its stiffness.
    fn size_of(&self, step: &[DVec2]) -> f64 {
        let terms = self
            .stiffness
            .iter()
            .zip(step)
            .map(|(stiffness, entry)| stiffness * entry.length_squared());
        terms.sum::<f64>().sqrt()
    }

    fn misses(&self, evaluation: &Evaluation) -> impl Iterator<Item = f64> {
        evaluation.gradient[self.system.layout.pressure(0)..].iter().map(|entry| entry.x)
    }

    fn worst_miss(&self, evaluation: &Evaluation) -> f64 {
        self.misses(evaluation).fold(0.0, |most, miss| miss.abs().max(most))
    }
}

fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |most, number| number.abs().max(most))
}

fn along(start: &[DVec2], step: &[DVec2], length: f64) -> Vec<DVec2> {
    start.iter().zip(step).map(|(start, step)| *start + *step * length).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;
    use crate::maps::Partition;
    use crate::solver::sparse::BlockFactor;
    use crate::solver::{Blocks, Factorisation};
    use crate::{Settings, Solver};

    static MOST_USES: AtomicU32 = AtomicU32::new(0);

    /// Factors rightly, but reports each time that it failed.
    struct AlwaysFailing {
        inner: BlockFactor,
        uses: u32,
    }

    impl Factorisation for AlwaysFailing {
        fn factor(&mut self, matrix: &Blocks) -> Option<usize> {
            self.uses = 0;
            self.inner.factor(matrix).and(None)
        }

        fn solve(&mut self, vector: &mut [DVec2]) {
            self.uses += 1;
            MOST_USES.fetch_max(self.uses, Ordering::Relaxed);
            self.inner.solve(vector);
        }
    }

    #[test]
    fn a_failed_factor_is_never_used_again() {
        let map = Partition::new(3, 3, 2);
        let mut backends = Backends::cpu();
        backends.factorisation = |count, pairs| {
            Box::new(AlwaysFailing { inner: BlockFactor::new(count, pairs), uses: 0 })
        };
        let mut solver =
            Solver::on(backends, &map.dataset(&[map.values(1.0)]), &Settings::default(), None)
                .unwrap();
        assert!(solver.frame(0.0).unwrap().is_unfolded());
        assert_eq!(MOST_USES.load(Ordering::Relaxed), 1);
    }
}
