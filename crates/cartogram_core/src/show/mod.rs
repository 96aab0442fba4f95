//! A show: the inputs and every setting as one versioned file, its story, and the solving of all
//! that the story needs.

mod cache;
mod color;
pub mod demo;
mod file;
mod last_good;
mod session;
mod solver;
mod story;
mod story_clock;
mod storyboard;
mod style;
mod style_setters;

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::slicing::finish;
use crate::base::{Diagnostic, DiagnosticKind, Error, Output, Result, Setting};
use crate::dataset::{Dataset, Inputs};
use crate::input::{Map, Reading, Source, Table, companion_paths, decode};
use crate::solver::{Settings, TotalArea};
pub use cache::BakedFrames;
pub use color::Rgba;
pub use last_good::LastGoodCopy;
pub use session::{Resumption, STRIDES_AHEAD, SolveCommand, SolveEvent, SolveSession, SolveStep};
pub use solver::{Arrival, BakedSources, ShowSolver};
pub use story::{Beside, Scene, Timing};
pub use story_clock::{Caption, RegionChange, StoryMoment, eased, progress};
pub use storyboard::{SecondMap, StoryOutline, Storyboard, Track, TrackTime};
pub use style::{Coloring, Grid, LabelEdit, Labels, Layer, Style, Theme};

/// Everything that makes a picture or a film. It is stored as TOML.
///
/// ```
/// # use cartogram_core::*;
/// # fn main() -> Result<()> {
/// let mut show = demo::show();
/// show.style.theme = Theme::Dark;
/// assert_eq!(Show::from_toml("copy", &show.to_toml()?)?, show);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Show {
    version: file::Version,
    /// Unset, it is the bundled map that the table's keys fit.
    pub map: Option<Source>,
    /// Unset, the values are the map's own properties.
    pub table: Option<Source>,
    /// A second map to show beside the first.
    pub beside: Option<Beside>,
    /// Whether it ends by morphing back to its start, so that a film of it loops.
    #[serde(rename = "loop")]
    pub loops: bool,
    /// Which numbers to take.
    pub reading: Reading,
    /// How to solve.
    pub solver: Settings,
    /// How it looks.
    pub style: Style,
    /// How fast it plays.
    pub timing: Timing,
    /// What it is recorded as.
    pub film: Film,
    /// The scenes of its story. Without any, it plays from the first step to the last.
    pub story: Vec<Scene>,
}

/// What a [`Show`] is recorded as.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Film {
    /// The width and the height in pixels. Unset, 1920 by 1080, or half that for a GIF.
    pub size: Option<[u32; 2]>,
    /// Frames a second. Unset, 30, or 20 for a GIF.
    pub fps: Option<u32>,
    /// Whether the background is left out, where the format can do that.
    pub transparent: bool,
}

impl Film {
    /// The least and the most that a side can be. The most is WebGPU's baseline limit for a texture.
    pub const SIDES: std::ops::RangeInclusive<u32> = 16..=8192;
    /// The size of a picture whose format has none of its own.
    pub const USUAL_SIZE: [u32; 2] = [1920, 1080];
    /// No screen shows more frames a second.
    const RATES: std::ops::RangeInclusive<u32> = 1..=240;

    fn validate(&self) -> Result<()> {
        if let Some([width, height]) = self.size
            && !(Self::SIDES.contains(&width) && Self::SIDES.contains(&height))
        {
            let cause = format!("a picture cannot be {width}x{height}");
            return Err(
                Error::input(cause, "Give each side from 16 to 8192 pixels.").about(Setting::Size)
            );
        }
        if let Some(fps) = self.fps.filter(|fps| !Self::RATES.contains(fps)) {
            let cause = format!("a film cannot have {fps} frames a second");
            return Err(Error::input(cause, "Use 1 to 240.").about(Setting::Fps));
        }
        Ok(())
    }
}

impl Show {
    /// A show of a map and a table, either of which may be left out, with the usual settings.
    pub fn new(map: Option<Source>, table: Option<Source>) -> Self {
        Self { map, table, ..Self::default() }
    }

    /// Reads a show file. The files that it names are found from its folder, and read when needed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let file = Source::new(path.as_ref());
        let mut show = Self::from_toml(&file.name(), &decode(&file.bytes()?, None))?;
        let folder = file.path().parent().unwrap_or(Path::new(""));
        for named in show.files_mut() {
            *named = Source::new(folder.join(named.path()));
        }
        Ok(show)
    }

    /// Writes a show file, whole or not at all, with its paths relative to its folder.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let mut stored = self.clone();
        self.refuse_as_output(path)?;
        for file in stored.files_mut() {
            *file = file.moved(file::relative(file.path(), path));
        }
        let text = stored.to_toml()?;
        Output::replace(path, |mut file| file.write_all(text.as_bytes()))
    }

    /// The same show with the contents of its files in memory, as they are on the disk now.
    pub fn loaded(mut self) -> Result<Self> {
        for file in self.files_mut() {
            // What came from a pipe cannot be read again.
            let is_a_pipe = file.path().metadata().is_ok_and(|found| !found.is_file());
            *file = if is_a_pipe { file.loaded()? } else { Source::new(file.path()).loaded()? };
        }
        Ok(self)
    }

    /// The files that it uses, apart from bundled ones.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut Source> {
        self.map
            .iter_mut()
            .chain(&mut self.table)
            .chain(&mut self.reading.density)
            .chain(self.style.files_mut())
            .filter(|file| file.is_file())
    }

    /// The paths of those files, and of any that may go with a shapefile.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for file in self.clone().files_mut() {
            paths.push(file.path().to_owned());
            paths.extend(companion_paths(file.path()));
        }
        paths
    }

    /// Reads the map and the table, and joins them.
    pub fn dataset(&self) -> Result<Dataset> {
        finish(Dataset::from_sources(self.map.as_ref(), self.table.as_ref(), &self.reading))
    }

    /// Reads the map and the table.
    pub fn read(&self) -> Result<(Map, Option<Table>)> {
        let inputs = finish(Inputs::read(self.map.as_ref(), self.table.as_ref(), &self.reading))?;
        Ok((inputs.map, inputs.table))
    }

    /// A note for each setting that has no effect, or that hides what the data would show.
    pub fn diagnostics(&self, dataset: &Dataset) -> Vec<Diagnostic> {
        let mut notes = self.solver.diagnostics_for(dataset);
        if self.solver.area == TotalArea::Constant
            && let Some(growth) = dataset.series().unseen_growth()
        {
            let percent = 100.0 * (growth - 1.0);
            let message = message![
                format!("the total changes by {percent:.0}% while the shares hardly do, "),
                "so the map will barely move. Try ",
                Setting::Area.set_to("proportional"),
            ];
            notes.push(Diagnostic::new(DiagnosticKind::Advice, message));
        }
        notes
    }

    /// The [diagnostics](Self::diagnostics) as text, a line each.
    pub fn notes(&self, dataset: &Dataset) -> Vec<String> {
        Diagnostic::lines(&self.diagnostics(dataset))
    }

    /// Refuses the first number that is out of range.
    pub fn validate(&self) -> Result<()> {
        self.solver.validate()?;
        self.style.validate()?;
        self.timing.validate(&self.story)?;
        self.film.validate()
    }

    /// Fails if writing to `path` would overwrite one of the show's files.
    #[doc(hidden)]
    pub fn refuse_as_output(&self, path: &Path) -> Result<()> {
        Output::refuse_inputs(path, &self.paths())
    }
}
