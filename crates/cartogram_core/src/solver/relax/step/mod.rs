//! Newton's method on the energy and its constraints. No step flips a triangle.
//!
//! A solve has three phases: `approach`, `converge` and `correct`. With a density, `spread` comes before
//! them. They share the factor that is kept here.
//! A *miss* is the logarithm of an area over its target.

mod approach;
mod converge;
mod correct;
mod spread;

use std::sync::Arc;

use super::limiting::{LimitedStep, StepLimiter};
use super::matrix::State;
use super::mixing::Mixing;
use super::system::{EnergySystem, Evaluation, Reference, TweenGoal};
use super::weights::{Exactness, Softening};
use crate::base::geometry::DVec2;
use crate::base::slicing::{in_the_pool, pause};
use crate::mesh::Coverage;
use crate::solver::{Backends, SolveGauge, Targets};

/// A phase gives up after this many steps that get it no nearer, since the mesh is then at fault.
const PATIENCE: u32 = 10;

/// The most of its area that a triangle may lose in one step. The later the phase, the more its
/// steps rely on a linear model, which a triangle near collapse breaks.
const LOSS_WHILE_APPROACHING: f64 = 0.9;
const LOSS_WHILE_CONVERGING: f64 = 0.7;
const LOSS_WHILE_CORRECTING: f64 = 0.5;

/// If a nearly exact matrix is indefinite, a partly exact one is tried before the surely positive one.
const NEARLY_EXACT: f64 = 0.8;
const PARTLY_EXACT: f64 = 0.6;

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
    pub(in crate::solver) async fn new(
        coverage: Arc<Coverage>,
        reference: Reference<'_>,
        backends: &Backends,
    ) -> Self {
        Self {
            limiter: StepLimiter::new(coverage.mesh.clone()),
            system: EnergySystem::new(coverage, reference, backends.factorisation).await,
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

    pub fn coverage(&self) -> &Coverage {
        &self.system.coverage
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
    pub async fn settle(&mut self, state: &mut State, targets: &Targets, stop: StopRule) -> Effort {
        in_the_pool(async {
            state.is_settled = false;
            if targets.spread.is_some() {
                self.spread(state, targets, stop).await;
            }
            let Some(attainable) = self.approach(state, &targets.areas, stop).await else { return };
            self.system.aim(&attainable, Softening::NONE);
            self.finish(state, stop).await;
            state.is_settled &= attainable == targets.areas;
        })
        .await;
        std::mem::take(&mut self.effort)
    }

    /// Moves `state` to the map with these areas whose triangles are most like these shapes.
    pub async fn fit(&mut self, state: &mut State, goal: &TweenGoal, stop: StopRule) -> Effort {
        self.system.aim_at_shapes(goal);
        in_the_pool(self.finish(state, stop)).await;
        std::mem::take(&mut self.effort)
    }

    /// The two phases near the answer.
    async fn finish(&mut self, state: &mut State, stop: StopRule) {
        state.is_settled = false;
        self.indefinite = 0;
        self.system.evaluate(&state.all, &mut self.now);
        // Only rounding can flip a triangle, in a map at the limit of its digits.
        if !self.now.energy.is_finite() {
            return;
        }
        // A quarter of the steps is kept for the areas, which matter most.
        let shaping = stop.shaping.min((stop.max_steps - self.effort.steps) / 4 * 3);
        let foothold = self.converge(state, stop.settled, self.effort.steps + shaping).await;
        self.correct(state, stop.tolerance, stop.max_steps).await;

        // Shaping can wedge a squeezed region among slivers, where no correction frees it.
        if let Some(foothold) = foothold
            && self.worst_miss(&self.now) > foothold.miss.max(stop.tolerance)
        {
            *state = foothold.state;
            self.forget();
            self.system.evaluate(&state.all, &mut self.now);
            self.correct(state, stop.tolerance, stop.max_steps).await;
        }
    }

    /// How much of a step can be taken, up to `longest`, and where that leads.
    fn limited(&self, state: &State, step: &[DVec2], longest: f64, loss: f64) -> LimitedStep {
        self.limiter.limit(&state.all, step, longest, loss, &self.system.hessian.blocks.diagonal)
    }

    fn accept_trial(&mut self, state: &mut State, moved: Vec<DVec2>) {
        state.all = moved;
        std::mem::swap(&mut self.now, &mut self.trial);
    }

    /// Returns whether it made a new factor.
    async fn refactor_if_needed(&mut self, state: &State, exactness: Exactness) -> bool {
        let is_needed = self.factor != FactorState::Usable;
        if is_needed {
            self.refactor(state, exactness).await;
        }
        is_needed
    }

    /// Factors with as much of `exactness` as still leads to a minimum.
    async fn refactor(&mut self, state: &State, mut exactness: Exactness) {
        self.factor = loop {
            pause().await;
            self.effort.factorisations += 1;
            if self.system.factor(&state.all, &self.now, exactness).await {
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
    async fn step_for(&mut self, state: &State, mut right: Vec<DVec2>) -> Vec<DVec2> {
        if let Some(trail) = &mut self.trail {
            trail.push(state.nodes().to_vec());
        }
        pause().await;
        self.effort.steps += 1;
        self.gauge.count_a_step(self.worst_miss(&self.now));
        self.system.solve(&mut right);
        pause().await;
        if !right.iter().sum::<DVec2>().is_finite() {
            right.fill(DVec2::ZERO);
        }
        right
    }

    fn downhill(&self) -> Vec<DVec2> {
        self.now.gradient.iter().map(|slope| -*slope).collect()
    }

    fn misses(&self, evaluation: &Evaluation) -> impl Iterator<Item = f64> {
        evaluation.gradient[self.system.layout.pressure(0)..].iter().map(|entry| entry.x)
    }

    fn worst_miss(&self, evaluation: &Evaluation) -> f64 {
        self.misses(evaluation).fold(0.0, |most, miss| miss.abs().max(most))
    }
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
