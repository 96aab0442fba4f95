//! The last phase: correcting whatever error is left in the areas.

use super::{LOSS_WHILE_CORRECTING, PATIENCE, Relaxer};
use crate::base::geometry::DVec2;
use crate::solver::relax::matrix::State;
use crate::solver::relax::weights::Exactness;

/// While correcting, a factor is kept as long as each step at least halves the miss.
const GOOD_CORRECTION: f64 = 0.5;
/// A fresh factor that leaves more than this share of the miss has stalled.
const STALLED_CORRECTION: f64 = 0.9;

impl Relaxer {
    /// Corrects only the areas, by the move that costs the least energy.
    pub(super) async fn correct(&mut self, state: &mut State, tolerance: f64, limit: u32) {
        let mut stalled = 0;
        while self.worst_miss(&self.now) >= tolerance
            && self.effort.steps < limit
            && stalled < PATIENCE
        {
            let is_fresh = self.refactor_if_needed(state, Exactness::default()).await;
            let mut right = self.downhill();
            right[..self.system.layout.pressure(0)].fill(DVec2::ZERO);
            let step = self.step_for(state, right).await;
            let moved = self.limited(state, &step, 1.0, LOSS_WHILE_CORRECTING).unknowns;
            self.system.evaluate(&moved, &mut self.trial);

            let is_unfolded = self.trial.energy.is_finite();
            let share_left = if is_unfolded {
                self.worst_miss(&self.trial) / self.worst_miss(&self.now)
            } else {
                f64::INFINITY
            };
            if share_left < 1.0 || (is_fresh && is_unfolded) {
                self.accept_trial(state, moved);
            }
            self.keep_factor_if(share_left < GOOD_CORRECTION);
            if is_fresh && share_left > STALLED_CORRECTION {
                stalled += 1;
            }
        }
    }
}
