//! The regions' areas and densities, and the paper's rule for stopping.

use super::{TransformJob, TransformPlan};
use crate::base::geometry::{DVec2, triangle_area};
use crate::mesh::measures::{area_errors, relative_error};

/// The transform stops when its largest error has not fallen for this many iterations.
pub const PATIENCE: u32 = 32;
/// The cells' mean error counts this much beside a region's, so it may be five times the tolerance.
pub const CELL_ERROR_WEIGHT: f64 = 0.2;

#[derive(Default)]
pub(super) struct Densities {
    pub triangles: Vec<f64>,
    /// With any cells after them, as for the contrasts.
    pub regions: Vec<f64>,
    /// Each region's density less the background's. The mean over the raster is 1.
    pub contrasts: Vec<f64>,
    /// The background's density less that mean.
    pub background: f64,
    pub max_error: f64,
    /// The sum of the differences between the cells' shares of the land and those that they should have.
    pub misplaced: f64,
}

impl Densities {
    pub fn measure(&mut self, job: &TransformJob, nodes: &[DVec2]) {
        let plan = &*job.plan;
        self.triangles.clear();
        self.triangles
            .extend((0..plan.triangles.len()).map(|t| triangle_area(plan.corners(t, nodes))));
        let part = |&(triangle, share): &(u32, f64)| share * self.triangles[triangle as usize];
        self.regions.clear();
        self.regions.extend(plan.shares.iter().map(|row| row.iter().map(part).sum::<f64>()));

        let (areas, of_cells) = self.regions.split_at(plan.regions);
        let (targets, for_cells) = job.targets.split_at(plan.regions);
        let land = areas.iter().sum::<f64>();
        let wanted = targets.iter().sum::<f64>();
        let raster = 4.0 * plan.window * plan.window;
        let background = (raster - wanted) / (raster - land).max(1e-6 * raster);
        self.background = background - 1.0;
        self.contrasts.clear();
        let densities =
            job.targets.iter().zip(&self.regions).map(|(mass, area)| mass / area.max(1e-30));
        self.contrasts.extend(densities.map(|density| density - background));

        let total_error = if job.binds_total { relative_error(land, wanted) } else { 0.0 };
        self.misplaced = of_cells
            .iter()
            .zip(for_cells)
            .map(|(area, target)| (area / land - target / wanted).abs())
            .sum();
        let total_error = total_error.max(CELL_ERROR_WEIGHT * self.misplaced);
        let errors = area_errors(areas, targets, &job.counted);
        // With no region to bind, the job is to get back to the targets as they are.
        let unbound = areas.iter().zip(targets).map(|(&o, &w)| relative_error(o, w));
        self.max_error = if job.counted.contains(&true) {
            errors.flatten().fold(total_error, f64::max)
        } else {
            unbound.fold(total_error, f64::max)
        };
    }

    /// A triangle's mean density less the background's.
    #[inline(always)]
    pub fn contrast(&self, plan: &TransformPlan, triangle: u32) -> f64 {
        if triangle as usize >= plan.triangles.len() {
            return 0.0;
        }
        let part = |&(region, share): &(u32, f64)| share * self.contrasts[region as usize];
        plan.owners[triangle as usize].iter().map(part).sum()
    }
}

/// Watches the error from one iteration to the next.
pub(super) struct Stopping {
    best: f64,
    best_at: u32,
}

impl Stopping {
    pub fn new() -> Self {
        Self { best: f64::INFINITY, best_at: 0 }
    }

    pub fn is_done(&mut self, job: &TransformJob, iteration: u32, areas: &Densities) -> bool {
        let Densities { max_error, misplaced, .. } = *areas;
        // While cells still move towards their areas, a desert country may first get worse.
        if max_error + misplaced < self.best {
            self.best = max_error + misplaced;
            self.best_at = iteration;
        }
        (max_error < job.tolerance && iteration >= job.min_iterations)
            || iteration >= job.max_iterations.min(self.best_at + PATIENCE)
    }
}
