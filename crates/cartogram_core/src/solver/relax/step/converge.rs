//! The second phase: settling the shapes, by steps that each lower a merit.

use super::{FactorState, LOSS_WHILE_CONVERGING, Relaxer};
use crate::base::geometry::DVec2;
use crate::base::slicing::pause;
use crate::solver::relax::limiting::LimitedStep;
use crate::solver::relax::matrix::State;
use crate::solver::relax::system::Evaluation;
use crate::solver::relax::weights::Exactness;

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
/// Each matrix of a solve that proves indefinite multiplies that gain by this, since it wasted a factor.
const CAUTION: f64 = 0.3;
/// Less exactness than this gains nothing over the surely positive matrix.
const LEAST_EXACTNESS: f64 = 0.15;
/// Above this exactness a step is Newton's own, and its length tells how far the answer is.
const NEWTON_EXACT: f64 = 0.9;
/// Below this exactness there is no safer matrix to fall back on.
const SAFEST: f64 = 0.05;
/// Shapes do not count as settled while a miss is larger, since correcting it would move them again.
const SETTLED_MISS: f64 = 0.02;
/// The weight of a squared miss in the merit of a step. More would refuse good steps along the
/// curved constraints.
const PENALTY: f64 = 0.3;
/// No step may raise a miss beyond this. A speck counts for too little in the merit to prevent that.
const LARGEST_NEW_MISS: f64 = 0.5;
/// The merit may rise by this share, which is the rounding of its sum.
const MERIT_ROUNDING: f64 = 1e-13;

/// A state that shaping passed through, whose areas were nearly true.
pub(super) struct Foothold {
    pub state: State,
    pub miss: f64,
}

impl Relaxer {
    /// Near the answer, keeps each factor while it serves, and makes the next more exact if the
    /// last one's first step went well. Returns the last foothold that a step set out from, if any.
    pub(super) async fn converge(
        &mut self,
        state: &mut State,
        settled: f64,
        limit: u32,
    ) -> Option<Foothold> {
        let mut foothold = None;
        let mut last_size = f64::INFINITY;
        let mut factor_age = 0;
        let mut next_exactness = self.exactness;
        // One short step proves little, unless it is Newton's own or follows another short one.
        let mut trusts_a_short_step =
            self.factor == FactorState::Usable && self.exactness > NEWTON_EXACT;
        self.mixing.forget();
        while self.effort.steps < limit {
            let miss = self.worst_miss(&self.now);
            if miss < SETTLED_MISS {
                foothold = Some(Foothold { state: state.clone(), miss });
            }
            let exactness = if next_exactness < LEAST_EXACTNESS { 0.0 } else { next_exactness };
            let is_fresh = self.refactor_if_needed(state, Exactness::of(exactness)).await;
            factor_age = if is_fresh { 1 } else { factor_age + 1 };
            let proposed = self.step_for(state, self.downhill()).await;
            let size = self.size_of(&proposed);
            let mut step = self.mixing.mix(&proposed, &self.stiffness);
            let motion = self.system.motion(&step).max(self.system.motion(&proposed));
            let length = self.search(state, &mut step, if is_fresh { HALVINGS } else { 1 }).await;

            let is_steady = motion < settled / 4.0 || (motion < settled && trusts_a_short_step);
            let is_stuck = length == 0.0 && is_fresh && self.exactness < SAFEST;
            state.is_settled = is_steady && self.worst_miss(&self.now) < SETTLED_MISS;
            if is_stuck || state.is_settled {
                break;
            }
            if is_fresh {
                next_exactness = self.exactness_after(length);
            }
            self.keep_factor_if(
                length == 1.0 && (factor_age < FACTOR_LIFE || size < CONTRACTION * last_size),
            );
            last_size = size;
            trusts_a_short_step = motion < 2.0 * settled;
            self.mixing.remember(proposed, step);
        }
        foothold
    }

    /// How exact the next factor should be, if this much of a fresh one's step was taken.
    fn exactness_after(&self, length: f64) -> f64 {
        if length > GOOD_STEP {
            let gain = EXACTNESS_GAIN * CAUTION.powi(self.indefinite as i32);
            (self.exactness + gain).min(1.0)
        } else {
            self.exactness / 2.0
        }
    }

    /// Takes as much of a step as lowers the merit, and leaves in `step` what was taken.
    async fn search(&mut self, state: &mut State, step: &mut [DVec2], tries: u32) -> f64 {
        let first = self.system.layout.pressure(0);
        let pressures = along(&state.all[first..], &step[first..], 1.0);
        let before = self.merit(&self.now, &pressures);
        let mut longest = 1.0;
        for _ in 0..tries {
            pause().await;
            let LimitedStep { length, unknowns: moved } =
                self.limited(state, step, longest, LOSS_WHILE_CONVERGING);
            self.system.evaluate(&moved, &mut self.trial);
            let is_better =
                self.merit(&self.trial, &pressures) <= before + MERIT_ROUNDING * before.abs();
            if is_better
                && self.worst_miss(&self.trial) < LARGEST_NEW_MISS.max(self.worst_miss(&self.now))
            {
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

    /// A step's length, with each unknown weighed by its stiffness.
    fn size_of(&self, step: &[DVec2]) -> f64 {
        let terms = self
            .stiffness
            .iter()
            .zip(step)
            .map(|(stiffness, entry)| stiffness * entry.length_squared());
        terms.sum::<f64>().sqrt()
    }
}

fn along(start: &[DVec2], step: &[DVec2], length: f64) -> Vec<DVec2> {
    start.iter().zip(step).map(|(start, step)| *start + *step * length).collect()
}
