//! What a solver builds before its first frame, and which of its frames go on the screen.

use std::path::PathBuf;
use std::sync::Arc;

use cartogram_core::internal::picture::{MapGeometry, ResolvedStyle};
use cartogram_core::internal::solving::{Arrival, Backends, ShowSolver, Snapshot};
use cartogram_core::internal::story::{SecondMap, StoryOutline, Storyboard, TrackTime};
use cartogram_core::internal::transform::TransformBackend;
use cartogram_core::{Dataset, Frame, Result, Settings, Style, Timeline, Timing};

use super::sources::MakeDataset;
use crate::components::{CartogramStory, FramePair};
use crate::tessellation::Tessellation;

/// What a solver is started with.
pub(super) struct SolverInputs {
    pub make_dataset: MakeDataset,
    pub settings: Settings,
    pub style: Style,
    pub story: CartogramStory,
    pub timing: Timing,
    pub transform: Result<Box<dyn TransformBackend>>,
    pub cache: Option<PathBuf>,
    /// What is on the screen, to morph from if it is another statistic of the same regions.
    pub on_screen: Option<Snapshot>,
    /// The style on the screen, whose fonts may serve again.
    pub earlier_style: Option<Arc<ResolvedStyle>>,
    /// The one time to solve, if no other will be shown.
    pub only: Option<f64>,
    /// Whether Bevy will draw it, and so needs triangles and glyphs.
    pub has_a_renderer: bool,
}

/// What a solver has once its mesh is built.
pub(crate) struct PreparedShow {
    pub storyboard: Storyboard,
    /// One for each of the storyboard's tracks, and then the arrival's.
    pub timelines: Vec<Timeline>,
    pub arrival: Option<Arrival>,
    pub plain: Frame,
    /// One for each stratum, or none if Bevy does not draw it.
    pub fills: Vec<Tessellation>,
    pub was_baked: bool,
}

impl SolverInputs {
    /// Reads the data and builds the mesh, which may take seconds.
    pub fn prepare(self) -> Result<(ShowSolver, PreparedShow, ResolvedStyle)> {
        let dataset = (self.make_dataset)()?;
        let CartogramStory { scenes, loops, beside } = &self.story;
        let outline =
            StoryOutline { scenes, loops: *loops, beside: beside.as_ref(), timing: &self.timing };
        let storyboard = Storyboard::of_outline(outline, &dataset)?;
        let backends = Backends::with_transform(self.transform?);
        let mut solver = match self.only {
            Some(time) => ShowSolver::of_one_time(backends, &storyboard, &self.settings, time)?,
            None => ShowSolver::new(backends, &storyboard, &self.settings, self.cache.as_deref())?,
        };
        let morphs_from =
            self.on_screen.filter(|shown| is_another_statistic(&shown.dataset, &dataset));
        let arrival = morphs_from.map(|shown| solver.add_arrival(shown)).transpose()?;

        let plain = solver.plain();
        let geometry = Arc::new(MapGeometry::new(&plain, &storyboard));
        let strata = geometry.strata.iter().filter(|_| self.has_a_renderer);
        let fills = strata.map(|stratum| Tessellation::new(&geometry, stratum)).collect();
        let resolved = ResolvedStyle::new(
            &self.style,
            &storyboard,
            &plain,
            geometry,
            self.earlier_style.as_deref(),
        )?;
        if self.has_a_renderer {
            resolved.draw_glyphs();
        }

        let timelines = solver.timelines.clone();
        let prepared = PreparedShow {
            storyboard,
            timelines,
            arrival,
            plain,
            fills,
            was_baked: solver.was_baked,
        };
        Ok((solver, prepared, resolved))
    }
}

fn is_another_statistic(shown: &Dataset, new: &Dataset) -> bool {
    shown.series().name() != new.series().name() && shown.has_regions_of(new)
}

impl PreparedShow {
    /// The tracks on the screen, with their times, while the main map shows `at`.
    pub(super) fn tracks_shown(&self, at: TrackTime) -> impl Iterator<Item = TrackTime> + use<> {
        let beside = match self.storyboard.beside {
            Some(SecondMap::Track(track)) => Some(self.same_date_in(track, at)),
            Some(SecondMap::Plain) | None => None,
        };
        [at].into_iter().chain(beside)
    }

    fn same_date_in(&self, track: usize, at: TrackTime) -> TrackTime {
        // The storyboard does not know the arrival's track.
        let at = match self.arrival {
            Some(arrival) if arrival.track == at.track => {
                TrackTime { track: 0, time: arrival.ends_at }
            }
            _ => at,
        };
        TrackTime { track, time: self.storyboard.time_in(track, at) }
    }

    /// The frames for a time, as `pick` finds them in a timeline.
    pub fn frames(
        &self,
        at: TrackTime,
        pick: impl Fn(&Timeline, f64) -> Option<Frame>,
    ) -> Option<FramePair> {
        let main = pick(&self.timelines[at.track], at.time)?;
        let beside = match self.storyboard.beside {
            Some(SecondMap::Track(track)) => {
                Some(pick(&self.timelines[track], self.same_date_in(track, at).time)?)
            }
            Some(SecondMap::Plain) => Some(main.clone()),
            None => None,
        };
        Some(FramePair { main, beside })
    }

    pub(super) fn plain_frames(&self) -> FramePair {
        FramePair {
            main: self.plain.clone(),
            beside: self.storyboard.beside.map(|_| self.plain.clone()),
        }
    }

    /// Moves the playheads. Returns whether that leaves anything to solve.
    pub(super) fn seek(&self, at: TrackTime) -> bool {
        let mut has_work = false;
        for shown in self.tracks_shown(at) {
            has_work |= self.timelines[shown.track].seek(shown.time);
        }
        has_work
    }

    /// The share of the storyboard that is solved. A track counts by its length.
    pub(super) fn progress(&self) -> f64 {
        let mut solved = 0.0;
        let mut all = 0.0;
        for track in 0..self.storyboard.tracks.len() {
            let length = self.storyboard.steps(track).max(2) as f64 - 1.0;
            solved += length * self.timelines[track].progress();
            all += length;
        }
        solved / all
    }

    /// Makes the solver drop the series at the end of its present frame.
    pub(super) fn interrupt(&self) {
        for timeline in &self.timelines {
            timeline.interrupt();
        }
    }
}
