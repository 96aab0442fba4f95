//! `cartogram benchmark`: milliseconds for one iteration of the transform, as in the paper's table.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use bevy_cartogram::internal::renderer;
use cartogram_core::internal::solving::Backends;
use cartogram_core::internal::transform::{
    CpuTransform, TransformBackend, TransformIteration, TransformJob,
};
use cartogram_core::{Backend, Method, Result, Settings, Solver};

use crate::args::InputFlags;
use crate::progress;

const GRIDS: [u32; 4] = [256, 512, 1024, 2048];
/// Fewer than the transform's patience, so that it never stops early.
const ITERATIONS: u32 = 30;

/// In milliseconds.
struct CpuTimes {
    scalar: f64,
    fast: f64,
    copy: f64,
}

struct GpuTimes {
    adapter: String,
    /// Milliseconds on each raster.
    iterations: Vec<f64>,
}

pub fn run(inputs: &InputFlags) -> Result<ExitCode> {
    let dataset = inputs.show()?.dataset()?;
    let mut settings = Settings::default();
    settings.method = Method::Paper;
    let time = dataset.series().end();
    let job = Solver::on(Backends::cpu(), &dataset, &settings, Some(time))?.job(time);
    let jobs = GRIDS.map(|grid| TransformJob {
        grid,
        tolerance: 0.0,
        max_iterations: ITERATIONS,
        ..job.clone()
    });
    let on_cpu: Vec<CpuTimes> = jobs.iter().map(time_the_cpu).collect::<Result<_>>()?;
    let on_gpu = renderer::with_gpu(Backend::Gpu, |gpu| time_the_gpu(gpu, &jobs));
    let on_gpu =
        on_gpu.inspect_err(|error| progress::warn(progress::with_flags(error.diagnostic()))).ok();
    println!("map: {}\nmesh: {} nodes", dataset.summary_parts().map, job.start.len());
    print_table(&on_cpu, on_gpu.as_ref());
    Ok(ExitCode::SUCCESS)
}

fn time_the_cpu(job: &TransformJob) -> Result<CpuTimes> {
    Ok(CpuTimes {
        scalar: scalar(job),
        fast: per_iteration(&mut CpuTransform, job)?,
        copy: copy(job),
    })
}

fn time_the_gpu(mut gpu: Box<dyn TransformBackend>, jobs: &[TransformJob]) -> Result<GpuTimes> {
    let iterations = jobs.iter().map(|job| per_iteration(&mut *gpu, job)).collect::<Result<_>>()?;
    Ok(GpuTimes { adapter: gpu.adapter().unwrap_or_default(), iterations })
}

fn print_table(on_cpu: &[CpuTimes], on_gpu: Option<&GpuTimes>) {
    if let Some(GpuTimes { adapter, .. }) = on_gpu {
        let caveat = if renderer::has_hardware() {
            ""
        } else {
            " (software: this says nothing of a real GPU)"
        };
        println!("GPU: {adapter}{caveat}");
    }
    println!("\nMilliseconds for one iteration");
    println!("  grid   scalar      CPU     copy      GPU   scalar/CPU  CPU/copy");
    for (index, CpuTimes { scalar, fast, copy }) in on_cpu.iter().enumerate() {
        let grid = GRIDS[index];
        let gpu = on_gpu.map_or("-".to_owned(), |gpu| format!("{:.3}", gpu.iterations[index]));
        println!(
            "{grid:>6} {scalar:>8.3} {fast:>8.3} {copy:>8.3} {gpu:>8} {:>12.1} {:>9.1}",
            scalar / fast,
            fast / copy
        );
    }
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
fn per_iteration(backend: &mut dyn TransformBackend, job: &TransformJob) -> Result<f64> {
    let iterations = backend.run(job)?.iterations;
    Ok(best(3, || backend.run(job)) / f64::from(iterations.max(1)))
}

fn scalar(job: &TransformJob) -> f64 {
    let mut iteration = TransformIteration::new(job);
    best(5, || iteration.advance_scalar())
}

/// One raster of `f32`, which is the least that any method must touch.
fn copy(job: &TransformJob) -> f64 {
    let source = vec![1.0f32; job.grid.pow(2) as usize];
    let mut target = vec![0.0f32; source.len()];
    best(50, || black_box(&mut target).copy_from_slice(black_box(&source)))
}
