//! `cartogram solve`: geometry, without drawing it.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use bevy_cartogram::internal::renderer;
use cartogram_core::internal::files::Output;
use cartogram_core::internal::solving::Backends;
use cartogram_core::{Backend, Dataset, Film, Frame, Method, Result, Settings, Show, Solver, Svg};

use crate::accuracy::Accuracy;
use crate::args::{SolveArguments, extension, time_of};
use crate::progress;

/// The exit status when the output is written but a region missed the tolerance.
const MISSED: u8 = 3;
/// Starting a renderer repays itself after about this many frames of the paper's method.
const FRAMES_WORTH_A_GPU: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum OutputKind {
    GeoJson,
    Csv,
    Svg,
    /// A GeoJSON file for each frame.
    Folder,
}

impl OutputKind {
    fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            _ if Output::names_folder(path) => Ok(Self::Folder),
            "geojson" | "json" => Ok(Self::GeoJson),
            "csv" => Ok(Self::Csv),
            "svg" => Ok(Self::Svg),
            _ => Err(Output::unknown_format(path, ".geojson, .svg, .csv or /")),
        }
    }
}

/// One run of the command, once its arguments have been checked.
struct SolveRun<'a> {
    show: &'a Show,
    dataset: &'a Dataset,
    /// The one time to solve, unless every frame is wanted.
    time: Option<f64>,
    kind: OutputKind,
    in_degrees: bool,
    output: Output,
    accuracy: Accuracy,
}

pub fn run(
    SolveArguments { flags, output: path, time, lonlat }: &SolveArguments,
) -> Result<ExitCode> {
    let kind = OutputKind::of(path)?;
    let mut show = flags.show()?;
    show.solver.for_pictures = kind == OutputKind::Svg;
    if kind == OutputKind::Svg && show.beside.is_some() {
        progress::warn("--beside has no effect on an SVG, which holds one map");
    }
    if never_uses_a_gpu(&show.solver) {
        // With no renderer to serve, this thread joins the pool instead of waiting for it.
        _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
    }
    let dataset = show.dataset()?;
    flags.inputs.tell_of(&dataset);
    progress::warn_of(&show.solver.diagnostics_for(&dataset));
    let is_every_frame = kind == OutputKind::Folder && time.is_none();
    let time = if is_every_frame { None } else { Some(time_of(&dataset, time.as_deref())?) };
    flags.refuse_as_output(&show, path)?;
    let output =
        if kind == OutputKind::Folder { Output::folder(path)? } else { Output::file(path)? };
    let accuracy = Accuracy::new(flags, &show)?;

    let mut run = SolveRun {
        show: &show,
        dataset: &dataset,
        time,
        kind,
        in_degrees: *lonlat,
        output,
        accuracy,
    };
    let adapter = if run.wants_a_renderer() {
        renderer::with_gpu(show.solver.backend, |gpu| run.solve(Backends::with_transform(gpu)))?
    } else {
        run.solve(Backends::cpu())?
    };
    run.output.finish()?;
    let met_the_tolerance = run.accuracy.finish(adapter)?;
    Ok(if met_the_tolerance { ExitCode::SUCCESS } else { ExitCode::from(MISSED) })
}

fn never_uses_a_gpu(settings: &Settings) -> bool {
    settings.backend == Backend::Cpu
        || (settings.backend == Backend::Auto && settings.method == Method::Shape)
}

impl SolveRun<'_> {
    fn wants_a_renderer(&self) -> bool {
        let settings = &self.show.solver;
        let all_frames = (self.dataset.series().steps() - 1) * settings.frames_per_step as usize;
        let is_long = self.time.is_none() && all_frames >= FRAMES_WORTH_A_GPU;
        settings.backend == Backend::Gpu
            || (!never_uses_a_gpu(settings) && is_long && renderer::has_hardware())
    }

    /// Solves and writes. Returns the GPU adapter that did the work, if one did.
    fn solve(&mut self, backends: Backends) -> Result<Option<String>> {
        let bar = progress::Bar::new("solving", backends.gauge.clone());
        let mut solver = Solver::on(backends, self.dataset, &self.show.solver, self.time)?;
        if let Some(time) = self.time {
            let frame = solver.frame(time)?;
            drop(bar);
            self.write(0, &frame)?;
        } else {
            let frames = solver.frame_count();
            solver.for_each_frame(|number, frame| {
                bar.reach(number + 1, frames);
                self.write(number, &frame)
            })?;
        }
        Ok(solver.adapter())
    }

    fn write(&mut self, number: usize, frame: &Frame) -> Result<()> {
        self.accuracy.add(frame);
        let output = &self.output;
        match self.kind {
            OutputKind::GeoJson => {
                output.write(&output.path(), |file| self.write_geojson(frame, file))
            }
            OutputKind::Csv => output.write(&output.path(), |file| frame.write_csv(file)),
            OutputKind::Svg => {
                let mut picture = Svg::new(
                    frame,
                    &self.show.style,
                    self.show.film.size.unwrap_or(Film::USUAL_SIZE),
                )?;
                progress::warn_of(picture.diagnostics());
                output.write(&output.path(), |file| picture.write(frame, file))
            }
            OutputKind::Folder => output.write(&output.frame_path(number, "geojson"), |file| {
                self.write_geojson(frame, file)
            }),
        }
    }

    fn write_geojson(&self, frame: &Frame, file: File) -> io::Result<()> {
        if self.in_degrees {
            frame.write_geojson_in_degrees(file)
        } else {
            frame.write_geojson(file)
        }
    }
}
