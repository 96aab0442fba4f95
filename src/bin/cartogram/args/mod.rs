//! The command line. Its names and meanings are a promise to scripts.
//!
//! A flag that is given changes the show, and one that is not leaves the show's own setting.

mod inputs;
mod keys;
mod kiosk;
mod picture;
mod solving;

use std::path::{Path, PathBuf};

use bevy_cartogram::Renderer;
use cartogram_core::internal::files::Output;
use cartogram_core::{Error, Result, Show};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

pub use inputs::{InputFlags, InputKind, extension, time_of, what_is_drawn};
pub use keys::binding;
pub use kiosk::{BakeArguments, ExhibitArguments, KioskArguments};
pub use picture::PictureFlags;
pub use solving::SolverFlags;

const EXAMPLES: &str = "\
Examples:
  cartogram                                           play the demo
  cartogram play population.csv                       a table of countries, states or provinces, on a bundled map
  cartogram play states.geojson cases.csv             your own map and table, in the studio
  cartogram record states.geojson cases.csv -o a.mp4  the same as a film
  cartogram solve states.geojson cases.csv -o a.svg   one date, as a picture to edit
  cartogram kiosk first.toml second.toml              two saved shows, as an exhibit

Exit status: 0 done; 2 bad input, nothing written; 3 written, but a region missed the tolerance; 1 anything else.";

const RECORD_EXAMPLES: &str = "\
Examples:
  cartogram record -o demo.gif
  cartogram record states.geojson cases.csv -o still.png --time 2021 --labels values --theme dark
  cartogram record show.toml -o page.html
  cartogram record story.toml -o film.mp4 --audio music.mp3 --subtitles film.vtt
  cartogram record show.toml -o preview.mp4 --draft
  cartogram record show.toml -o portrait.mp4 --size 1080x1920";

const SOLVE_EXAMPLES: &str = "\
Examples:
  cartogram solve states.geojson cases.csv -o last.geojson
  cartogram solve states.geojson cases.csv -o 2021.svg --time 2021 --title Cases
  cartogram solve states.geojson cases.csv -o frames/ --report report.json";

const KIOSK_EXAMPLES: &str = "\
Examples:
  cartogram kiosk first.toml second.toml --monitor 2 --heartbeat alive
  cartogram kiosk exhibit/
  cartogram kiosk show.toml --bind 1=play --bind Enter=restart --no-touch";

/// Cartograms that move through time: true areas, and no overlap in any frame.
#[derive(Parser)]
#[command(name = "cartogram", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Play a cartogram in the studio
    Play(PlayArguments),
    /// Record a film, an interactive page, a still or a folder of frames. Needs no display
    #[command(after_help = RECORD_EXAMPLES)]
    Record(RecordArguments),
    /// Play shows unattended, full screen
    #[command(after_help = KIOSK_EXAMPLES)]
    Kiosk(KioskArguments),
    /// Gather shows, their data, fonts and baked frames in a folder that a kiosk can run anywhere
    Exhibit(ExhibitArguments),
    /// Solve shows ahead of time, so that a kiosk starts at once
    Bake(BakeArguments),
    /// Write a cartogram as GeoJSON or SVG, or every frame to a folder
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(SolveArguments),
    /// Write the inputs and the flags as a show file
    Save(SaveArguments),
    /// Write the undeformed equal-area map that `solve` starts from
    Project(ProjectArguments),
    /// Show what was read, joined and left over
    Check(InputFlags),
    /// List the bundled maps
    Maps(MapsArguments),
    /// Time one iteration of the transform, on the CPU and on the GPU
    Benchmark(InputFlags),
}

/// Everything that makes a show.
#[derive(Args, Clone)]
pub struct Flags {
    #[command(flatten)]
    pub inputs: InputFlags,
    #[command(flatten)]
    pub solving: SolverFlags,
    #[command(flatten)]
    pub picture: PictureFlags,
}

impl Flags {
    pub fn change(&self, show: &mut Show) {
        self.inputs.change(show);
        self.solving.change(&mut show.solver);
        self.picture.change(show);
    }

    /// Fails if writing to `path` would overwrite an input, or be overwritten by the report.
    pub fn refuse_as_output(&self, show: &Show, path: &Path) -> Result<()> {
        if self.solving.report.as_ref().is_some_and(|report| Output::clashes(report, path)) {
            let error = Error::input(
                "this is both the output and the report",
                "Give --report another name.",
            );
            return Err(error.in_file(path.display()));
        }
        self.inputs.refuse_as_output(show, path)
    }

    /// The one show that the command line describes.
    pub fn show(&self) -> Result<Show> {
        let mut show = self.inputs.named()?;
        // Scripts count on the number of such a film's frames, and the demo's story would add to it.
        if self.inputs.files.is_empty() && self.picture.is_bare() {
            show = show.without_its_story();
        }
        self.change(&mut show);
        show.validate()?;
        Ok(show)
    }
}

#[derive(Parser)]
pub struct PlayArguments {
    /// Start paused on this step, spelled as in the table
    #[arg(long, value_name = "T")]
    pub time: Option<String>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args)]
pub struct RecordArguments {
    /// film.mp4, film.webm, film.mov, film.gif, page.html, still.png or FOLDER/
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    /// The step for a still, spelled as in the table [default: the last]
    #[arg(long, value_name = "T")]
    pub time: Option<String>,
    /// The scene for a still, counted from 1, with its caption and highlight
    #[arg(long, value_name = "N", conflicts_with = "time", value_parser = clap::value_parser!(u32).range(1..))]
    pub scene: Option<u32>,
    /// Also write the captions as subtitles: FILE.vtt or FILE.srt
    #[arg(long, value_name = "FILE")]
    pub subtitles: Option<PathBuf>,
    /// Who draws. `auto` takes a hardware GPU if there is one, and `cpu` needs no graphics driver
    #[arg(long, default_value = "auto", value_parser = one_of(&[("auto", Renderer::Auto), ("cpu", Renderer::Cpu), ("gpu", Renderer::Gpu)]))]
    pub renderer: Renderer,
    /// A small, quick preview, of the same length and proportions
    #[arg(long)]
    pub draft: bool,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args)]
pub struct SolveArguments {
    /// out.geojson, out.svg, out.csv or FOLDER/
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    /// Write GeoJSON in longitude and latitude, and not on the equal-area plane
    #[arg(long)]
    pub lonlat: bool,
    /// The step for a single output, spelled as in the table [default: the last]
    #[arg(long, value_name = "T")]
    pub time: Option<String>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args)]
pub struct SaveArguments {
    /// show.toml
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Args)]
pub struct ProjectArguments {
    /// The date whose borders to keep, if they change [default: the last step]
    #[arg(long, value_name = "T")]
    pub time: Option<String>,
    /// base.geojson
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    #[command(flatten)]
    pub inputs: InputFlags,
}

#[derive(Args)]
pub struct MapsArguments {
    /// List only those that have this in their name or description, as their country's code, or as a region
    pub word: Option<String>,
}

/// Replaces a setting if its flag was given.
fn set<T: Clone, S: From<T>>(setting: &mut S, flag: &Option<T>) {
    if let Some(given) = flag {
        *setting = given.clone().into();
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
