//! `cartogram solve`: geometry, without drawing it.

use std::process::ExitCode;

use bevy_cartogram::Backend;
use cartogram_core::internal::{self, Cpu};
use cartogram_core::{Method, Result, Solver};

use crate::args::SolveArguments;
use crate::inputs::{extension, time_of};
use crate::verdict::Verdict;
use crate::{outputs, progress, renderer};

/// The exit status when the output is written but a region missed the tolerance.
const MISSED: u8 = 3;
/// Starting a renderer repays itself after about this many frames of the paper's method.
const FRAMES_WORTH_A_GPU: usize = 20;

pub fn run(arguments: &SolveArguments) -> Result<ExitCode> {
    let SolveArguments { inputs, solving, output: path, time } = arguments;
    let (all, svg) = (outputs::is_folder(path), extension(path) == "svg");
    if !all && !svg && !["geojson", "json"].contains(&extension(path).as_str()) {
        return Err(outputs::unknown_format(path, ".geojson, .svg or /"));
    }
    let settings = solving.settings()?;
    if solving.backend == Backend::Cpu
        || (solving.backend == Backend::Auto && settings.method == Method::Shape)
    {
        // With no renderer to serve, this thread joins the pool instead of waiting for it.
        _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
    }
    let dataset = inputs.dataset()?;
    let only = (!all || time.is_some()).then(|| time_of(&dataset, time.as_deref())).transpose()?;
    let output = outputs::open(path, inputs)?;
    let mut verdict = Verdict::new(solving, inputs, &settings)?;

    let mut work = |backend: Box<dyn internal::Backend>| {
        let spinner = progress::spinner("solving");
        let mut solver = Solver::on(backend, &dataset, &settings, only)?;
        if let Some(time) = only {
            let frame = solver.frame(time)?;
            let path = if all { output.frame_path(0, "geojson") } else { output.path() };
            outputs::write(&output, &path, |file| {
                if svg && !all { frame.write_svg(file) } else { frame.write_geojson(file) }
            })?;
            verdict.add(&frame);
        } else {
            drop(spinner);
            let bar = progress::bar("solving", solver.frame_count());
            solver.for_each_frame(|number, frame| {
                verdict.add(&frame);
                bar.inc(1);
                outputs::write(&output, &output.frame_path(number, "geojson"), |file| {
                    frame.write_geojson(file)
                })
            })?;
        }
        Ok(solver.adapter())
    };
    let frames = if only.is_some() {
        1
    } else {
        (dataset.series().steps() - 1) * settings.frames_per_step as usize
    };
    let worth_a_gpu = || {
        settings.method == Method::Paper && frames >= FRAMES_WORTH_A_GPU && renderer::has_hardware()
    };
    let adapter = match solving.backend {
        Backend::Gpu => renderer::with_gpu(Backend::Gpu, work)?,
        Backend::Auto if worth_a_gpu() => renderer::with_gpu(Backend::Auto, work)?,
        _ => work(Box::new(Cpu))?,
    };
    output.finish()?;
    let met = verdict.finish(adapter)?;
    // The process is about to end, which frees a large map faster than dropping it would.
    std::mem::forget(dataset);
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::from(MISSED) })
}
