//! `cartogram benchmark`: milliseconds for one iteration of the transform, as in the paper's table.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use bevy_cartogram::internal::renderer;
use cartogram_core::internal::{self, Cpu, Iteration, Job};
use cartogram_core::{Backend, Method, Result, Settings, Solver};

use crate::args::Inputs;
use crate::progress;

const GRIDS: [u32; 4] = [256, 512, 1024, 2048];
/// Fewer than the transform's patience, so that it never stops early.
const ITERATIONS: u32 = 30;

pub fn run(inputs: &Inputs) -> Result<ExitCode> {
    let (dataset, mut settings) = (inputs.show()?.dataset()?, Settings::default());
    settings.method = Method::Paper;
    let time = dataset.series().end();
    let job = Solver::on(Box::new(Cpu), &dataset, &settings, Some(time))?.job(time);
    let jobs =
        GRIDS.map(|grid| Job { grid, tolerance: 0.0, max_iterations: ITERATIONS, ..job.clone() });
    let on_cpu =
        jobs.each_ref().map(|job| Ok([scalar(job), per_iteration(&mut Cpu, job)?, copy(job)]));
    let on_gpu = renderer::with_gpu(Backend::Gpu, |mut gpu| {
        let times: Result<Vec<f64>> =
            jobs.iter().map(|job| per_iteration(&mut *gpu, job)).collect();
        Ok((gpu.adapter().unwrap_or_default(), times?))
    });
    let on_gpu = on_gpu.inspect_err(|error| progress::warn(error)).ok();

    println!("{}\nmesh: {} nodes", dataset.summary()[0], job.start.len());
    if let Some((adapter, _)) = &on_gpu {
        let caveat = if renderer::has_hardware() {
            ""
        } else {
            " (software: this says nothing of a real GPU)"
        };
        println!("GPU: {adapter}{caveat}");
    }
    println!(
        "\nMilliseconds for one iteration\n  grid   scalar      CPU     copy      GPU   scalar/CPU  CPU/copy"
    );
    for (index, (grid, times)) in GRIDS.iter().zip(on_cpu).enumerate() {
        let [scalar, cpu, copy]: [f64; 3] = times?;
        let gpu =
            on_gpu.as_ref().map_or("-".to_owned(), |(_, times)| format!("{:.3}", times[index]));
        println!(
            "{grid:>6} {scalar:>8.3} {cpu:>8.3} {copy:>8.3} {gpu:>8} {:>12.1} {:>9.1}",
            scalar / cpu,
            cpu / copy
        );
    }
    Ok(ExitCode::SUCCESS)
}

/// The least of several tries, in milliseconds.
fn best<T>(tries: u32, mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let started = Instant::now();
        black_box(work());
        started.elapsed().as_secs_f64() * 1e3
    };
    (0..tries).map(once).fold(f64::INFINITY, f64::min)
}

/// Whole jobs, so the time includes setting up and, on a GPU, reading the result back.
fn per_iteration(backend: &mut dyn internal::Backend, job: &Job) -> Result<f64> {
    let iterations = backend.run(job)?.iterations;
    Ok(best(3, || backend.run(job)) / f64::from(iterations.max(1)))
}

fn scalar(job: &Job) -> f64 {
    let mut iteration = Iteration::new(job);
    best(5, || iteration.advance_scalar())
}

/// One raster of `f32`, which is the least that any method must touch.
fn copy(job: &Job) -> f64 {
    let source = vec![1.0f32; job.grid.pow(2) as usize];
    let mut target = vec![0.0f32; source.len()];
    best(50, || black_box(&mut target).copy_from_slice(black_box(&source)))
}
