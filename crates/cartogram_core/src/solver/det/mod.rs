//! The density-equalizing transform (DET) of Molchanov, Rave and Linsen, "Fast Time-Varying
//! Contiguous Cartograms Using Integral Images", moving the nodes of the mesh.
//!
//! One iteration is five stages. Each has a file here and a shader of the same name.
//!
//! | Stage | Makes |
//! |---|---|
//! | `areas` | the regions' areas and densities, and the decision to stop |
//! | `raster` | the density less its mean, by exact coverage |
//! | `integral` | its sums over rectangles and wedges |
//! | `field` | each node's displacement t(d) − t(d₀) |
//! | `guard` | the step, mended or refused where it would fold the mesh |

mod areas;
mod cpu;
mod field;
mod guard;
mod integral;
mod plan;
mod raster;
mod scalar;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use crate::base::Result;
pub use areas::{CELL_ERROR_WEIGHT, PATIENCE};
pub use cpu::{CpuTransform, TransformIteration};
pub use guard::{FLOOR, HOLDS, MARGIN, OPENING_FLOOR, SWEEPS};
pub use plan::TransformPlan;
pub use scalar::ScalarTrace;

/// What to do about a triangle that a step would crush.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// Push it open again, and go on.
    Mend,
    /// Stop before that step.
    Stop,
}

/// One run of the transform. Lengths and areas are in mesh units.
#[derive(Clone, Debug)]
pub struct TransformJob {
    /// The mesh and the regions on it.
    pub plan: Arc<TransformPlan>,
    /// Where the nodes start.
    pub start: Vec<[f64; 2]>,
    /// The area that each region should get, and then each of the plan's cells.
    pub targets: Vec<f64>,
    /// The regions that the tolerance binds.
    pub counted: Vec<bool>,
    /// The raster's side in pixels: a power of two.
    pub grid: u32,
    /// The largest error at which to stop.
    pub tolerance: f64,
    /// Whether the map's total area must be within the tolerance of its target too.
    pub binds_total: bool,
    /// The fewest iterations, even if the start is within the tolerance.
    pub min_iterations: u32,
    /// The most iterations.
    pub max_iterations: u32,
    /// What to do about a triangle that a step would crush.
    pub guard: Guard,
}

/// Where a [`TransformJob`] ended.
#[derive(Clone, Debug)]
pub struct TransformOutcome {
    /// The nodes. No triangle is flipped.
    pub nodes: Vec<[f64; 2]>,
    /// How many iterations ran.
    pub iterations: u32,
}

/// Something that runs the transform.
pub trait TransformBackend: Send + Sync {
    /// Runs a job to its end.
    fn run(&mut self, job: &TransformJob) -> Result<TransformOutcome>;

    /// The name of the GPU adapter that does the work, or `None` for the CPU.
    fn adapter(&self) -> Option<String>;
}
