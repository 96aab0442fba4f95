//! Lets another thread see how a solve is going.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

/// The latest state of relaxing. Clones show the same.
#[derive(Clone, Default)]
pub struct SolveGauge(Arc<Needles>);

#[derive(Default)]
struct Needles {
    steps: AtomicU32,
    /// The bits of an `f64`.
    error: AtomicU64,
}

impl SolveGauge {
    /// The steps taken so far, over all solves.
    pub fn steps(&self) -> u32 {
        self.0.steps.load(Ordering::Relaxed)
    }

    /// The largest error of a region before the last step.
    pub fn error(&self) -> f64 {
        f64::from_bits(self.0.error.load(Ordering::Relaxed))
    }

    /// `miss` is the largest logarithm of an area over its target.
    pub(super) fn count_a_step(&self, miss: f64) {
        self.0.error.store((-(-miss).exp_m1()).to_bits(), Ordering::Relaxed);
        self.0.steps.fetch_add(1, Ordering::Relaxed);
    }
}
