//! What a solver builds before its first frame, and which of its frames go on the screen.

use std::path::PathBuf;
use std::sync::Arc;

use cartogram_core::internal::picture::{MapGeometry, ResolvedStyle};
use cartogram_core::internal::slicing::pause;
use cartogram_core::internal::solving::{
    Arrival, Backends, BakedFrames, BakedSources, ShowSolver, Snapshot,
};
use cartogram_core::internal::story::{SecondMap, Storyboard, TrackTime};
use cartogram_core::internal::transform::TransformBackend;
use cartogram_core::{
    Dataset, Diagnostic, Error, Frame, Result, Settings, Style, Timeline, Timing,
};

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
    /// Frames that were given as an asset, or why they could not be loaded.
    pub baked: Option<Result<Arc<BakedFrames>>>,
    /// What is on the screen, to morph from if it is another statistic of the same regions.
    pub on_screen: Option<OnScreen>,
    /// The style on the screen, whose fonts may serve again.
    pub earlier_style: Option<Arc<ResolvedStyle>>,
    /// The one time to solve, if no other will be shown.
    pub only: Option<f64>,
    /// Whether Bevy will draw it, and so needs triangles and glyphs.
    pub has_a_renderer: bool,
}

/// What a solver finds on the screen when it starts.
pub(super) struct OnScreen {
    pub shown: Snapshot,
    /// What the playback asks for. The frame that is shown may only stand in for that.
    pub wanted: Snapshot,
}

/// What a solver has once its mesh is built.
#[derive(Clone)]
pub(crate) struct PreparedShow {
    /// What the storyboard was made from.
    pub story: CartogramStory,
    pub storyboard: Storyboard,
    /// One for each of the storyboard's tracks, and then the arrival's.
    pub timelines: Vec<Timeline>,
    pub arrival: Option<Arrival>,
    pub plain: Frame,
    /// One for each stratum, or none if Bevy does not draw it.
    pub fills: Arc<[Tessellation]>,
    pub was_baked: bool,
    /// Why the frames that were given are not played.
    pub unused_frames: Option<Diagnostic>,
}

impl SolverInputs {
    /// Reads the data and builds the mesh, which may take seconds.
    pub async fn prepare(self) -> Result<(ShowSolver, PreparedShow, ResolvedStyle)> {
        let dataset = self.make_dataset.await?;
        pause().await;
        let storyboard = Storyboard::of_outline(self.story.outline(&self.timing), &dataset)?;
        let backends = Backends::with_transform(self.transform?);
        let frames = self.baked.as_ref().and_then(|baked| baked.as_deref().ok());
        let baked = BakedSources { frames, folder: self.cache.as_deref() };
        let mut solver = match self.only {
            Some(time) => {
                ShowSolver::of_one_time(backends, &storyboard, &self.settings, time).await?
            }
            None => ShowSolver::new(backends, &storyboard, &self.settings, baked).await?,
        };
        pause().await;
        let arrival = match self.on_screen {
            Some(OnScreen { shown, wanted }) if is_another_statistic(&shown.dataset, &dataset) => {
                let ends_at = dataset.series().time_like(wanted.dataset.series(), wanted.time);
                Some(solver.add_arrival(shown, ends_at)?)
            }
            _ => None,
        };

        let plain = solver.plain();
        let geometry = Arc::new(MapGeometry::new(&plain, &storyboard).await);
        let mut fills = Vec::new();
        if self.has_a_renderer {
            for stratum in &geometry.strata {
                fills.push(Tessellation::new(&geometry, stratum).await);
            }
        }
        let resolved = ResolvedStyle::new(
            &self.style,
            &storyboard,
            &plain,
            geometry,
            self.earlier_style.as_deref(),
        )
        .await?;
        if self.has_a_renderer {
            resolved.draw_glyphs().await;
        }

        let timelines = solver.timelines.clone();
        let prepared = PreparedShow {
            story: self.story,
            storyboard,
            timelines,
            arrival,
            plain,
            fills: fills.into(),
            was_baked: solver.was_baked,
            unused_frames: self.baked.filter(|_| !solver.was_baked).map(why_unused),
        };
        Ok((solver, prepared, resolved))
    }
}

fn why_unused(baked: Result<Arc<BakedFrames>>) -> Diagnostic {
    let of_another_show = || {
        let cause = "the baked frames are of other data or settings, so the show is solved";
        Error::input(cause, "Bake this very show again.")
    };
    baked.err().unwrap_or_else(of_another_show).diagnostic().clone()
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
