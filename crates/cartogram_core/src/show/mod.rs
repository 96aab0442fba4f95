//! A show: the inputs and every setting as one versioned file, its story, and the solving of all
//! that the story needs.

mod cache;
mod color;
pub mod demo;
mod file;
mod film;
mod last_good;
mod narration;
mod offers;
mod rewriting;
mod session;
mod solver;
mod story;
mod story_clock;
mod story_moment;
mod storyboard;
mod style;
mod style_setters;
mod subtitles;
mod translations;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::slicing::finish;
use crate::base::{Diagnostic, DiagnosticKind, Output, Result, Setting};
use crate::dataset::{Dataset, Inputs};
use crate::input::{Map, Reading, Source, Table, companion_paths};
use crate::solver::{Settings, TotalArea};
pub use cache::BakedFrames;
pub use color::Rgba;
pub(crate) use file::explained;
pub use film::{Film, FrameRate};
pub use last_good::LastGoodCopy;
pub use offers::OfferedStatistic;
pub use session::{Resumption, STRIDES_AHEAD, SolveCommand, SolveEvent, SolveSession, SolveStep};
pub use solver::{Arrival, BakedSources, ShowSolver};
pub use story::{Beside, Note, Scene, Timing};
pub use story_clock::{Cue, SceneSpan, eased, progress};
pub use story_moment::{
    Caption, FocusChange, NoteTarget, RegionChange, Shot, ShownNote, StoryMoment,
};
pub use storyboard::{SecondMap, StoryOutline, Storyboard, Track, TrackTime};
pub use style::{Coloring, Grid, LabelEdit, Labels, Layer, Style, Theme};
pub use subtitles::SubtitleFormat;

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
    /// The statistics that a kiosk's visitors can choose from. Without any, they are the table's.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub statistics: Vec<OfferedStatistic>,
    /// The scenes of its story. Without any, it plays from the first step to the last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub story: Vec<Scene>,
}

impl Show {
    /// A show of a map and a table, either of which may be left out, with the usual settings.
    pub fn new(map: Option<Source>, table: Option<Source>) -> Self {
        Self { map, table, ..Self::default() }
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

    /// The same show, playing once from the first step to the last.
    #[doc(hidden)]
    #[must_use]
    pub fn without_its_story(&self) -> Self {
        Self { story: Vec::new(), loops: false, ..self.clone() }
    }

    /// The files that it uses, apart from bundled ones.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut Source> {
        self.map
            .iter_mut()
            .chain(&mut self.table)
            .chain(&mut self.reading.density)
            .chain(self.style.files_mut())
            .chain(&mut self.film.audio)
            .chain(self.story.iter_mut().flat_map(|scene| &mut scene.narration))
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
        notes.extend(self.missing_translations());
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
        self.statistics.iter().try_for_each(OfferedStatistic::validate)?;
        self.film.validate()
    }

    /// Fails if writing to `path` would overwrite one of the show's files.
    #[doc(hidden)]
    pub fn refuse_as_output(&self, path: &Path) -> Result<()> {
        Output::refuse_inputs(path, &self.paths())
    }
}
