//! The first phase: long steps towards the areas, from far away.

use super::{FactorState, LOSS_WHILE_APPROACHING, PATIENCE, Relaxer, StopRule};
use crate::solver::relax::limiting::LimitedStep;
use crate::solver::relax::matrix::State;
use crate::solver::relax::weights::{Exactness, Softening};

/// The long steps end once every miss is this small. Each of them needs a new factor, which the
/// next phase saves.
const NEAR: f64 = 0.25;
/// A solve that has a factor from the one before skips them from farther away, to keep it.
const NEAR_WITH_A_FACTOR: f64 = 0.5;
/// So does one whose whole steps overshoot within this miss, since the next phase checks each step.
const WITHIN_REACH: f64 = 1.0;
/// A long step aims at a miss of at most this, a factor of 7. Farther aims only shorten the step
/// that the mesh can take.
const LONGEST_STAGE: f64 = 2.0;
/// The softening follows the largest miss up to this. More would leave a shape far from the true one.
const MOST_SOFTENING: f64 = 3.0;
/// A long step got nearer if it left at most this share of the best miss so far.
const PROGRESS: f64 = 0.9;
/// Giving up on a region is worse than refining its mesh, so before that, less progress will do.
const LEAST_PROGRESS: f64 = 0.96;
/// When long steps stall, the regions with more than this share of the largest miss are stuck.
const STUCK_SHARE: f64 = 0.5;

impl Relaxer {
    /// Returns the areas that it came near, if any: the targets, but for regions that it gave up on.
    pub(super) async fn approach(
        &mut self,
        state: &mut State,
        targets: &[f64],
        stop: StopRule,
    ) -> Option<Vec<f64>> {
        let progress = if stop.may_concede { LEAST_PROGRESS } else { PROGRESS };
        let mut attainable = targets.to_vec();
        while !self.take_long_steps(state, &attainable, progress, stop.max_steps).await {
            let may_go_on = stop.may_concede && self.effort.steps < stop.max_steps;
            if !may_go_on || !self.concede(state, &mut attainable) {
                return None;
            }
        }
        Some(attainable)
    }

    /// Each is on a positive Hessian, and aims at a stage on the way. Returns whether they came near.
    async fn take_long_steps(
        &mut self,
        state: &mut State,
        targets: &[f64],
        progress: f64,
        limit: u32,
    ) -> bool {
        let mut best = f64::INFINITY;
        let mut stalled = 0;
        let mut length = 0.0;
        while self.effort.steps < limit && stalled < PATIENCE {
            let needed = self.growths_needed(state, targets);
            let worst = largest(&needed);
            let near_enough =
                if self.factor == FactorState::Usable { NEAR_WITH_A_FACTOR } else { NEAR };
            let is_nearer = worst < progress * best;
            let overshoots = length == 1.0 && !is_nearer;
            if worst < near_enough || (overshoots && worst < WITHIN_REACH) {
                return true;
            }
            if is_nearer {
                best = worst;
                stalled = 0;
            } else {
                stalled += 1;
            }
            let share = (LONGEST_STAGE / worst).min(1.0);
            let part_way = |(target, growth): (&f64, &f64)| target * (growth * (share - 1.0)).exp();
            let stage: Vec<f64> = targets.iter().zip(&needed).map(part_way).collect();
            self.system.aim(&stage, Softening(worst.min(MOST_SOFTENING)));
            length = self.take_long_step(state, if overshoots { 0.5 } else { 1.0 }).await;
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
        for (target, growth) in
            targets.iter_mut().zip(needed).filter(|(_, growth)| growth.abs() > stuck_beyond)
        {
            *target /= growth.exp();
            has_conceded = true;
        }
        has_conceded
    }

    /// Returns how much of the step was taken, which is at most `longest`.
    pub(super) async fn take_long_step(&mut self, state: &mut State, longest: f64) -> f64 {
        self.system.evaluate(&state.all, &mut self.now);
        if !self.now.energy.is_finite() {
            return 0.0;
        }
        self.refactor(state, Exactness::default()).await;
        self.keep_factor_if(false);
        // It is the root of an area that grows in proportion to the step.
        let mut right = self.downhill();
        for growth in &mut right[self.system.layout.pressure(0)..] {
            growth.x = 2.0 * (growth.x / 2.0).exp_m1();
        }
        let step = self.step_for(state, right).await;
        let LimitedStep { length, unknowns: moved } =
            self.limited(state, &step, longest, LOSS_WHILE_APPROACHING);
        if !self.system.coverage.mesh.is_unfolded(&moved) {
            return 0.0;
        }
        state.all = moved;
        length
    }
}

fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |most, number| number.abs().max(most))
}
