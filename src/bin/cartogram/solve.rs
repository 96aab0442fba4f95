//! `cartogram solve`: geometry, without drawing it.

use std::fs::File;
use std::process::ExitCode;

use bevy_cartogram::internal::renderer;
use cartogram_core::internal::{self, Cpu, Output};
use cartogram_core::{Backend, Film, Frame, Method, Result, Solver, Svg};

use crate::args::{SolveArguments, extension, time_of};
use crate::progress;
use crate::verdict::Verdict;

/// The exit status when the output is written but a region missed the tolerance.
const MISSED: u8 = 3;
/// Starting a renderer repays itself after about this many frames of the paper's method.
const FRAMES_WORTH_A_GPU: usize = 20;

pub fn run(
    SolveArguments { flags, output: path, time, lonlat }: &SolveArguments,
) -> Result<ExitCode> {
    let all = Output::names_folder(path);
    let svg = !all && extension(path) == "svg";
    if !all && !svg && !["geojson", "json", "csv"].contains(&extension(path).as_str()) {
        return Err(Output::unknown_format(path, ".geojson, .svg, .csv or /"));
    }
    let show = flags.show()?;
    let settings = &show.solver;
    settings.notes().iter().for_each(progress::warn);
    if svg && show.beside.is_some() {
        progress::warn("--beside has no effect on an SVG, which holds one map");
    }
    if settings.backend == Backend::Cpu
        || (settings.backend == Backend::Auto && settings.method == Method::Shape)
    {
        // With no renderer to serve, this thread joins the pool instead of waiting for it.
        _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
    }
    let dataset = show.dataset()?;
    flags.inputs.warn_of(&dataset);
    let only = (!all || time.is_some()).then(|| time_of(&dataset, time.as_deref())).transpose()?;
    flags.inputs.refuse_as_output(&show, path)?;
    let output = if all { Output::folder(path)? } else { Output::file(path)? };
    let mut verdict = Verdict::new(flags, &show)?;

    let write = |frame: &Frame, file: File| match lonlat {
        _ if !all && extension(path) == "csv" => frame.write_csv(file),
        true => frame.write_geojson_in_degrees(file),
        false => frame.write_geojson(file),
    };
    let mut work = |backend: Box<dyn internal::Backend>| {
        let spinner = progress::spinner("solving");
        let mut solver = Solver::on(backend, &dataset, settings, only)?;
        if let Some(time) = only {
            let frame = solver.frame(time)?;
            let path = if all { output.frame_path(0, "geojson") } else { output.path() };
            if svg {
                let mut picture =
                    Svg::new(&frame, &show.style, show.film.size.unwrap_or(Film::USUAL_SIZE))?;
                picture.warnings().iter().for_each(progress::warn);
                output.write(&path, |file| picture.write(&frame, file))?;
            } else {
                output.write(&path, |file| write(&frame, file))?;
            }
            verdict.add(&frame);
        } else {
            drop(spinner);
            let mut bar = progress::Bar::new("solving", solver.frame_count());
            solver.for_each_frame(|number, frame| {
                verdict.add(&frame);
                bar.reach(number + 1);
                output.write(&output.frame_path(number, "geojson"), |file| write(&frame, file))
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
    let adapter = match settings.backend {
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
