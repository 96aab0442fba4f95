//! The flags of the solver.

use std::path::PathBuf;

use cartogram_core::{Backend, Method, Sea, Seams, Settings, Strategy, TotalArea};
use clap::Args;

use super::{one_of, pair, set};

#[derive(Args, Clone)]
#[command(next_help_heading = "Solving")]
pub struct SolverFlags {
    /// `shape` gives exact areas and good shapes; `paper` is the published method [default: shape]
    #[arg(long, value_parser = one_of(&[("shape", Method::Shape), ("paper", Method::Paper)]))]
    method: Option<Method>,
    /// Where the transform runs. `gpu` accepts a software adapter [default: auto]
    #[arg(long, value_parser = one_of(&[("auto", Backend::Auto), ("cpu", Backend::Cpu), ("gpu", Backend::Gpu)]))]
    backend: Option<Backend>,
    /// Where each frame starts [default: anchored for shape, direct for paper]
    #[arg(long, value_parser = one_of(&[
        ("anchored", Strategy::Anchored), ("direct", Strategy::Direct), ("cumulative", Strategy::Cumulative)]))]
    strategy: Option<Strategy>,
    /// How the total area follows the total value: constant, proportional or MIN..MAX [default: constant]
    #[arg(long, value_name = "RULE")]
    area: Option<TotalArea>,
    /// The steps whose totals set the scale of --area [default: all]
    #[arg(long, value_name = "T..T", value_parser = pair("..", "FIRST..LAST"))]
    area_interval: Option<(String, String)>,
    /// `auto` lets a large, empty region go of some neighbours, so that it keeps its shape [default: none, or auto in pictures of a bundled map]
    #[arg(long, value_parser = one_of(&[("none", Seams::None), ("auto", Seams::Auto)]))]
    seams: Option<Seams>,
    /// `narrow` draws separate lands together [default: plain, or narrow in pictures]
    #[arg(long, value_parser = one_of(&[("plain", Sea::Plain), ("narrow", Sea::Narrow)]))]
    sea: Option<Sea>,
    /// The largest error that a region may keep [default: 0.01]
    #[arg(long, value_name = "E")]
    tolerance: Option<f64>,
    /// The most iterations for one solve [default: 512]
    #[arg(long, value_name = "N")]
    max_iterations: Option<u32>,
    /// Frames solved from one step to the next [default: 10]
    #[arg(long, value_name = "N")]
    frames_per_step: Option<u32>,
    /// The side of the density raster [default: 1024 for paper]
    #[arg(long, value_name = "N")]
    grid: Option<u32>,
    /// The background's density over the map's mean, for paper [default: 1]
    #[arg(long, value_name = "RATIO")]
    background_density: Option<f64>,
    /// The share of the raster that the map spans, for paper [default: 0.9]
    #[arg(long, value_name = "S")]
    fit: Option<f64>,
    /// Write the measures, timings and substituted values of every frame
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
}

impl SolverFlags {
    pub fn change(&self, settings: &mut Settings) {
        set(&mut settings.method, &self.method);
        set(&mut settings.backend, &self.backend);
        set(&mut settings.strategy, &self.strategy);
        set(&mut settings.area, &self.area);
        set(&mut settings.area_interval, &self.area_interval);
        set(&mut settings.seams, &self.seams);
        set(&mut settings.sea, &self.sea);
        settings.for_pictures = true;
        set(&mut settings.tolerance, &self.tolerance);
        set(&mut settings.max_iterations, &self.max_iterations);
        set(&mut settings.frames_per_step, &self.frames_per_step);
        set(&mut settings.grid, &self.grid);
        set(&mut settings.background_density, &self.background_density);
        set(&mut settings.fit, &self.fit);
    }
}
