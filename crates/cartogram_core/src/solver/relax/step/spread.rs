//! With a density, the phase before all others: long steps towards the triangles' own areas.

use super::{Relaxer, StopRule};
use crate::solver::Targets;
use crate::solver::relax::matrix::State;
use crate::solver::relax::weights::Softening;

/// It ends once the root mean square of the triangles' misses is this small. The next phases check each step.
const NEAR: f64 = 0.3;
/// A step aims to change a triangle's area by at most this logarithm.
const LONGEST_STAGE: f64 = 1.0;
/// It also ends after so many steps in a row that leave more than this share of the best miss so far.
const PROGRESS: f64 = 0.97;
const PATIENCE: u32 = 3;
/// The softening follows the miss, times this, up to the most that the next phase uses.
const SOFTENING_PER_MISS: f64 = 2.0;
const MOST_SOFTENING: f64 = 3.0;

impl Relaxer {
    /// Leaves the system spread as the targets ask. It takes at most half of the steps.
    pub(super) async fn spread(&mut self, state: &mut State, targets: &Targets, stop: StopRule) {
        let coverage = self.system.coverage.clone();
        let wanted = coverage.triangle_targets(&targets.areas, targets.spread);
        let mut best = f64::INFINITY;
        let mut stalled = 0;
        while self.effort.steps < stop.max_steps / 2 && stalled < PATIENCE {
            let areas: Vec<f64> = coverage.mesh.areas(state.nodes()).collect();
            let miss = self.usual_miss(&areas, &wanted);
            if miss < NEAR {
                break;
            }
            stalled = if miss < PROGRESS * best { 0 } else { stalled + 1 };
            best = best.min(miss);

            let (stage, of_regions) = self.stage_towards(&areas, &wanted, &targets.areas);
            self.system.spread(stage);
            self.system
                .aim(&of_regions, Softening((SOFTENING_PER_MISS * miss).min(MOST_SOFTENING)));
            if self.take_long_step(state, 1.0).await == 0.0 {
                break;
            }
        }
        self.system.spread(wanted);
    }

    /// Each triangle counts by the mean of the land that it has and the land that it should have.
    fn usual_miss(&self, areas: &[f64], wanted: &[f64]) -> f64 {
        let mut squares = 0.0;
        let mut weights = 0.0;
        for (triangle, (area, wanted)) in
            areas.iter().zip(wanted).enumerate().filter(|(_, (_, wanted))| **wanted > 0.0)
        {
            let weight = self.system.coverage.land(triangle) * (area + wanted);
            squares += weight * (area / wanted).ln().powi(2);
            weights += weight;
        }
        (squares / weights).sqrt()
    }

    /// The areas of the triangles and of the regions one step on the way. The land keeps its total.
    fn stage_towards(
        &self,
        areas: &[f64],
        wanted: &[f64],
        of_regions: &[f64],
    ) -> (Vec<f64>, Vec<f64>) {
        let most = LONGEST_STAGE.exp();
        let nearer = |(area, &wanted): (&f64, &f64)| {
            if wanted > 0.0 { wanted.clamp(area / most, area * most) } else { 0.0 }
        };
        let mut stage: Vec<f64> = areas.iter().zip(wanted).map(nearer).collect();
        let mut sums = self.system.coverage.sums(&stage);
        let scale = of_regions.iter().sum::<f64>() / sums.iter().sum::<f64>();
        for area in stage.iter_mut().chain(&mut sums) {
            *area *= scale;
        }
        (stage, sums)
    }
}
