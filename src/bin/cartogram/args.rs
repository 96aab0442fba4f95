//! The command line. Its names and meanings are a promise to scripts.

use std::path::PathBuf;

use bevy::math::UVec2;
use bevy_cartogram::{Backend, Playback};
use cartogram_core::{Gaps, Method, Negatives, Reading, Result, Settings, Strategy, TotalArea};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  cartogram                                           play the demo
  cartogram play states.geojson cases.csv             your own map and table, in a window
  cartogram record states.geojson cases.csv -o a.mp4  the same as a film
  cartogram solve states.geojson cases.csv -o a.svg   one date, as a picture to edit

Exit status: 0 done; 2 bad input, nothing written; 3 written, but a region missed the tolerance; 1 anything else.";

/// Cartograms that move through time: true areas, and no overlap in any frame.
#[derive(Parser)]
#[command(name = "cartogram", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Play a cartogram in a window
    Play(PlayArguments),
    /// Record a film, a still or a folder of frames. Needs no display
    Record(RecordArguments),
    /// Write a cartogram as GeoJSON or SVG, or every frame to a folder
    Solve(SolveArguments),
    /// Write the undeformed equal-area map that `solve` starts from
    Project(ProjectArguments),
    /// Show what was read, joined and left over
    Check(Inputs),
    /// Time one iteration of the transform, on the CPU and on the GPU
    Benchmark(Inputs),
}

#[derive(Parser)]
pub struct PlayArguments {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub picture: Picture,
    /// Start paused on this step, spelled as in the table
    #[arg(long, value_name = "T")]
    pub time: Option<String>,
}

#[derive(Args)]
pub struct RecordArguments {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub picture: Picture,
    /// film.mp4, film.webm, still.png or FOLDER/
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    /// The step for a still, spelled as in the table [default: the last]
    #[arg(long, value_name = "T")]
    pub time: Option<String>,
    /// Frames a second
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=240))]
    pub fps: u32,
}

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub solving: Solving,
    /// out.geojson, out.svg or FOLDER/
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    /// The step for a single output, spelled as in the table [default: the last]
    #[arg(long, value_name = "T")]
    pub time: Option<String>,
}

#[derive(Args)]
pub struct ProjectArguments {
    #[command(flatten)]
    pub inputs: Inputs,
    /// base.geojson
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct Inputs {
    /// A GeoJSON or TopoJSON map [default: the demo's]
    #[arg(help_heading = None)]
    pub map: Option<PathBuf>,
    /// A CSV table [default: the map's own properties]
    #[arg(help_heading = None)]
    pub table: Option<PathBuf>,
    /// The table's column that names the regions [default: the one that matches most]
    #[arg(long, value_name = "COLUMN")]
    key: Option<String>,
    /// The map's property that names the regions
    #[arg(long, value_name = "PROPERTY")]
    map_key: Option<String>,
    /// The column of numbers
    #[arg(long, value_name = "COLUMN")]
    value: Option<String>,
    /// The column of dates in a long table
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// Read only the rows that have this text in this column. May be repeated
    #[arg(long = "where", value_name = "COLUMN=TEXT", value_parser = pair("=", "COLUMN=TEXT"))]
    filters: Vec<(String, String)>,
    /// The first step
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// The last step
    #[arg(long, value_name = "T")]
    to: Option<String>,
    /// The map is already projected, although its coordinates could be degrees
    #[arg(long)]
    planar: bool,
    /// Play every step for equally long, whatever time it spans
    #[arg(long)]
    even_steps: bool,
    /// The values are running totals: show the change at each step
    #[arg(long)]
    changes: bool,
    /// Average each value over this many steps
    #[arg(long, value_name = "STEPS")]
    smooth: Option<usize>,
    /// What a missing value inside a series becomes
    #[arg(long, value_name = "POLICY", default_value = "interpolate", value_parser = one_of(&[
        ("interpolate", Gaps::Interpolate), ("hold", Gaps::Hold), ("zero", Gaps::Zero), ("no-data", Gaps::NoData)]))]
    gaps: Gaps,
    /// What a negative value becomes
    #[arg(long, value_name = "POLICY", default_value = "zero", value_parser = one_of(&[
        ("zero", Negatives::Zero), ("missing", Negatives::Missing), ("refuse", Negatives::Refuse)]))]
    negatives: Negatives,
}

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// `shape` gives exact areas and good shapes; `paper` is the published method
    #[arg(long, default_value = "shape", value_parser = one_of(&[("shape", Method::Shape), ("paper", Method::Paper)]))]
    method: Method,
    /// Where the transform runs. `gpu` accepts a software adapter
    #[arg(long, default_value = "auto", value_parser = one_of(&[
        ("auto", Backend::Auto), ("cpu", Backend::Cpu), ("gpu", Backend::Gpu)]))]
    pub backend: Backend,
    /// Where each frame starts [default: anchored for shape, direct for paper]
    #[arg(long, value_parser = one_of(&[
        ("anchored", Strategy::Anchored), ("direct", Strategy::Direct), ("cumulative", Strategy::Cumulative)]))]
    strategy: Option<Strategy>,
    /// How the total area follows the total value: constant, proportional or MIN..MAX
    #[arg(long, value_name = "RULE", default_value = "constant")]
    area: TotalArea,
    /// The steps whose totals set the scale of --area [default: all]
    #[arg(long, value_name = "T..T", value_parser = pair("..", "FIRST..LAST"))]
    area_interval: Option<(String, String)>,
    /// The largest error that a region may keep
    #[arg(long, value_name = "E", default_value_t = Settings::default().tolerance)]
    tolerance: f64,
    /// The most iterations for one solve
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_iterations)]
    max_iterations: u32,
    /// Frames solved from one step to the next
    #[arg(long, value_name = "N", default_value_t = Settings::default().frames_per_step)]
    frames_per_step: u32,
    /// The side of the density raster [default: 1024 for paper]
    #[arg(long, value_name = "N")]
    grid: Option<u32>,
    /// The background's density over the map's mean, for paper
    #[arg(long, value_name = "RATIO", default_value_t = Settings::default().background_density)]
    background_density: f64,
    /// The share of the raster that the map spans, for paper
    #[arg(long, value_name = "S", default_value_t = Settings::default().fit)]
    fit: f64,
    /// Write the measures, timings and substituted values of every frame
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Picture")]
pub struct Picture {
    /// In pixels [default: 1920x1080 for a film, 1280x720 for a window]
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<UVec2>,
    /// The heading [default: the name of the values]
    #[arg(long, value_name = "TEXT")]
    pub title: Option<String>,
    /// How long a step lasts [default: about half a minute for the series]
    #[arg(long, value_name = "S", value_parser = seconds(1e-4))]
    seconds_per_step: Option<f64>,
    /// Seconds spent morphing from the plain map
    #[arg(long, value_name = "S", default_value_t = Playback::default().intro, value_parser = seconds(0.0))]
    intro: f64,
    /// Seconds spent resting on the last step
    #[arg(long, value_name = "S", default_value_t = Playback::default().hold, value_parser = seconds(0.0))]
    hold: f64,
}

impl Inputs {
    pub fn reading(&self) -> Reading {
        let mut reading = Reading::default();
        (reading.key, reading.map_key) = (self.key.clone(), self.map_key.clone());
        (reading.value, reading.time_column) = (self.value.clone(), self.time_column.clone());
        (reading.from, reading.to, reading.filters) =
            (self.from.clone(), self.to.clone(), self.filters.clone());
        (reading.planar, reading.even_steps, reading.changes) =
            (self.planar, self.even_steps, self.changes);
        (reading.smooth, reading.gaps, reading.negatives) =
            (self.smooth.unwrap_or(0), self.gaps, self.negatives);
        reading
    }
}

impl Solving {
    /// Also says which of the flags have no effect.
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        (settings.method, settings.strategy, settings.grid) =
            (self.method, self.strategy, self.grid);
        (settings.area, settings.area_interval) = (self.area, self.area_interval.clone());
        (settings.tolerance, settings.max_iterations) = (self.tolerance, self.max_iterations);
        (settings.background_density, settings.fit) = (self.background_density, self.fit);
        settings.frames_per_step = self.frames_per_step;
        settings.validate()?;
        settings.notes().iter().for_each(crate::progress::warn);
        Ok(settings)
    }
}

impl Picture {
    pub fn playback(&self) -> Playback {
        let mut playback = Playback::looping();
        (playback.seconds_per_step, playback.intro, playback.hold) =
            (self.seconds_per_step, self.intro, self.hold);
        playback.time = if self.intro > 0.0 { -1.0 } else { 0.0 };
        playback
    }
}

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    let chosen =
        |name: String| choices.iter().find(|(other, _)| *other == name).unwrap_or(&choices[0]).1;
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).map(chosen)
}

fn pair(
    separator: &'static str,
    form: &'static str,
) -> impl TypedValueParser<Value = (String, String)> {
    move |text: &str| {
        text.split_once(separator)
            .map(|(a, b)| (a.to_owned(), b.to_owned()))
            .ok_or(format!("write it as {form}"))
    }
}

fn seconds(least: f64) -> impl TypedValueParser<Value = f64> {
    move |text: &str| {
        let number = text.parse().ok().filter(|seconds| (least..=3600.0).contains(seconds));
        number.ok_or(format!("write a number of seconds from {least} to 3600"))
    }
}

/// The largest size is WebGPU's baseline limit for a texture.
fn size(text: &str) -> Result<UVec2, &'static str> {
    let side = |text: &str| text.parse().ok().filter(|side| (16..=8192).contains(side));
    let both = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(UVec2::new(side(width)?, side(height)?)));
    both.ok_or("write it as 1920x1080, with each side from 16 to 8192")
}
