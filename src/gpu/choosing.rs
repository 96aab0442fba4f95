//! Decides whether the GPU or the CPU runs a solver's jobs.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use cartogram_core::internal::transform::{
    CpuTransform, TransformBackend, TransformJob, TransformOutcome,
};
use cartogram_core::{Backend, Error, Message, Result, Setting};

use super::link::{GpuAdapter, GpuLink};

/// How long a silent renderer is waited for while the CPU could take over. Compiling the shaders
/// takes a driver a second or two.
const PATIENCE: Duration = Duration::from_secs(10);
/// The same when giving up is an error. An app that saves power may draw only once a minute.
const PATIENCE_WHEN_INSISTING: Duration = Duration::from_secs(90);
/// The CPU does this many iterations before the GPU's first result could be back, two frames later.
const FEW_ITERATIONS: u32 = 16;
/// The CPU is timed on this many.
const TIMED_ITERATIONS: u32 = 8;

impl GpuLink {
    /// The back end for a choice. It must run on a thread other than the app's, which it waits for.
    pub fn backend(&self, choice: Backend) -> Result<Box<dyn TransformBackend>> {
        match (choice, self.0.clone()) {
            (Backend::Gpu, Err(reason)) => Err(refusal(&reason)),
            (Backend::Gpu, Ok(adapter)) => {
                Ok(Box::new(OnlyGpu { adapter, patience: PATIENCE_WHEN_INSISTING }))
            }
            (Backend::Auto, Ok(adapter)) if adapter.is_hardware => {
                Ok(Box::new(FasterOfBoth::new(adapter, PATIENCE)))
            }
            _ => Ok(Box::new(CpuTransform)),
        }
    }
}

fn refusal(reason: &str) -> Error {
    let remedy =
        Message::from("Solve on the CPU, with ").and(Setting::Backend.set_to("cpu")).and(".");
    Error::system(format!("cannot solve on the GPU: {reason}"), remedy)
}

/// Runs every job on the GPU, and fails if that does.
pub(super) struct OnlyGpu {
    pub adapter: GpuAdapter,
    pub patience: Duration,
}

impl TransformBackend for OnlyGpu {
    fn run(&mut self, job: &TransformJob) -> Result<TransformOutcome> {
        let timed = self.adapter.run(job, self.patience).map_err(|reason| refusal(&reason))?;
        Ok(timed.outcome)
    }

    fn adapter(&self) -> Option<String> {
        Some(self.adapter.name.clone())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Winner {
    Undecided,
    Gpu,
    Cpu,
}

/// Gives long jobs to whichever ran the first of them faster. It does not change its mind unless the
/// GPU fails, since the two round differently, and a date that is solved again must come out the same.
pub(super) struct FasterOfBoth {
    adapter: GpuAdapter,
    patience: Duration,
    winner: Winner,
}

impl FasterOfBoth {
    pub fn new(adapter: GpuAdapter, patience: Duration) -> Self {
        Self { adapter, patience, winner: Winner::Undecided }
    }

    /// `None` if the GPU failed or lost.
    fn try_the_gpu(&mut self, job: &TransformJob) -> Option<TransformOutcome> {
        let ran = self.adapter.run(job, self.patience);
        let timed = ran.inspect_err(|reason| warn!("solving on the CPU, because {reason}")).ok()?;
        let wins = self.winner == Winner::Gpu
            || timed.seconds < seconds_on_the_cpu(job)? * f64::from(timed.outcome.iterations);
        wins.then_some(timed.outcome)
    }
}

impl TransformBackend for FasterOfBoth {
    fn run(&mut self, job: &TransformJob) -> Result<TransformOutcome> {
        if self.winner != Winner::Cpu && is_long(job) {
            let outcome = self.try_the_gpu(job);
            self.winner = if outcome.is_some() { Winner::Gpu } else { Winner::Cpu };
            if let Some(outcome) = outcome {
                return Ok(outcome);
            }
        }
        CpuTransform.run(job)
    }

    fn adapter(&self) -> Option<String> {
        (self.winner == Winner::Gpu).then(|| self.adapter.name.clone())
    }
}

/// A job that must take an iteration starts from the frame before, and needs only a few.
fn is_long(job: &TransformJob) -> bool {
    job.max_iterations > FEW_ITERATIONS && job.min_iterations == 0
}

/// For one iteration.
fn seconds_on_the_cpu(job: &TransformJob) -> Option<f64> {
    let short = TransformJob { max_iterations: TIMED_ITERATIONS, ..job.clone() };
    let started = Instant::now();
    let iterations = CpuTransform.run(&short).ok()?.iterations;
    Some(started.elapsed().as_secs_f64() / f64::from(iterations.max(1)))
}
