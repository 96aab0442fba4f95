//! All the series that one show needs, solved on one mesh, a step at a time.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::{Baked, BakedFrames, Cache};
use super::{Storyboard, TrackTime};
use crate::base::Result;
use crate::base::slicing::{finish, pause};
use crate::solver::Dates;
use crate::solver::{Backends, Frame, Model, Settings, Snapshot};
use crate::timeline::{SegmentJob, Solver, Timeline};

/// A solver, and a timeline for each track of a storyboard.
pub struct ShowSolver {
    solver: Solver,
    /// One for each track, and then any that were added.
    pub timelines: Vec<Timeline>,
    /// How many of them are the storyboard's. Only those are baked.
    tracks: usize,
    /// The segment that is partly solved.
    job: Option<SegmentJob>,
    /// The file to write once everything is solved.
    unwritten: Option<PathBuf>,
    /// Whether that file is there already, and is worth writing again only with the morph from the plain map.
    is_written_but_for_its_intro: bool,
    /// Whether the frames came from a baked file.
    pub was_baked: bool,
    /// A restored solver prepares to relax only once it has to.
    can_relax: bool,
}

/// Where frames that were solved before may be.
#[derive(Clone, Copy, Default)]
pub struct BakedSources<'a> {
    /// A file that is in memory.
    pub frames: Option<&'a BakedFrames>,
    /// A cache, in which new frames are stored too.
    pub folder: Option<&'a Path>,
}

impl<'a> BakedSources<'a> {
    /// A cache alone.
    pub fn in_folder(folder: &'a Path) -> Self {
        Self { frames: None, folder: Some(folder) }
    }
}

/// A morph into a show from what was on the screen before it.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// The index of its timeline.
    pub track: usize,
    /// The time of the show's own statistic at which it ends.
    pub ends_at: f64,
}

impl ShowSolver {
    /// Builds the mesh, or takes it and the frames from where they were baked.
    pub async fn new(
        backends: Backends,
        storyboard: &Storyboard,
        settings: &Settings,
        baked: BakedSources<'_>,
    ) -> Result<Self> {
        settings.validate()?;
        let (given, settings) =
            match baked.frames.and_then(|all| all.for_show(storyboard, settings)) {
                Some((frames, their_settings)) => (Some(frames), their_settings),
                None => (None, settings.clone()),
            };
        let settings = &settings;
        let cache = baked.folder.map(|folder| Cache::new(folder, storyboard, settings));
        let found = given.or_else(|| cache.as_ref().and_then(Cache::find));
        let is_up_to_date = found.as_ref().is_some_and(Baked::has_todays_name);
        let lacked_its_intro = found.as_ref().is_some_and(Baked::lacks_the_intro);
        pause().await;
        let mut show_solver = match found {
            Some(baked) => {
                let (solver, timelines) = baked.restore(backends, storyboard, settings).await?;
                Self { was_baked: true, can_relax: false, ..Self::of(solver, timelines) }
            }
            None => {
                let dates: Vec<Dates> = storyboard
                    .statistics()
                    .map(|(_, dataset)| Dates { dataset, only: None })
                    .collect();
                let solver = Solver::for_all(backends, &dates, settings).await?;
                let timelines = storyboard.empty_timelines(&solver.model)?;
                Self::of(solver, timelines)
            }
        };
        show_solver.unwritten =
            cache.filter(|_| !is_up_to_date || lacked_its_intro).map(|cache| cache.file());
        show_solver.is_written_but_for_its_intro = is_up_to_date;
        Ok(show_solver)
    }

    /// Solves one time of a storyboard that has no story, on a mesh built for it alone.
    pub async fn of_one_time(
        backends: Backends,
        storyboard: &Storyboard,
        settings: &Settings,
        time: f64,
    ) -> Result<Self> {
        if time < 0.0 {
            return Self::new(backends, storyboard, settings, BakedSources::default()).await;
        }
        let time_in = |track: usize| storyboard.time_in(track, TrackTime { track: 0, time });
        let dates: Vec<Dates> = storyboard
            .statistics()
            .map(|(track, dataset)| Dates { dataset, only: Some(time_in(track)) })
            .collect();
        let mut solver = Solver::for_all(backends, &dates, settings).await?;
        let mut timelines = storyboard.empty_timelines(&solver.model)?;
        for (track, timeline) in timelines.iter_mut().enumerate() {
            solver.adopt(&timeline.model).await;
            *timeline = Timeline::of_one_frame(solver.solve_frame(time_in(track)).await?);
        }
        Ok(Self::of(solver, timelines))
    }

    fn of(solver: Solver, timelines: Vec<Timeline>) -> Self {
        Self {
            solver,
            tracks: timelines.len(),
            timelines,
            job: None,
            unwritten: None,
            is_written_but_for_its_intro: false,
            was_baked: false,
            can_relax: true,
        }
    }

    /// That of the show's own statistic.
    fn model(&self) -> &Arc<Model> {
        &self.timelines[0].model
    }

    /// Adds a timeline that morphs from something else on the same regions into the first track, at its
    /// time `ends_at`.
    pub fn add_arrival(&mut self, from: Snapshot, ends_at: f64) -> Result<Arrival> {
        let dataset = self.model().dataset.clone();
        let model = self.model().of_morph([from, Snapshot { dataset, time: ends_at }])?;
        self.timelines.push(Timeline::of(Arc::new(model), self.model().settings.memory_budget));
        Ok(Arrival { track: self.timelines.len() - 1, ends_at })
    }

    /// The undeformed map.
    pub fn plain(&self) -> Frame {
        Frame::plain(self.model())
    }

    /// How many of the storyboard's frames are solved, and how many it has.
    pub fn frames_solved(&self) -> [usize; 2] {
        let mut solved = 0.0;
        let mut all = 0.0;
        for timeline in &self.timelines[..self.tracks] {
            let frames = timeline.model.last_frame() as f64 + 1.0;
            solved += frames * timeline.progress();
            all += frames;
        }
        [solved as usize, all as usize]
    }

    /// The name of the GPU adapter that runs the transform, if one does.
    pub fn adapter(&self) -> Option<String> {
        self.solver.adapter()
    }

    /// The solver, turned to the first track. A segment that was under way will start again, since
    /// it would not come out the same after other work.
    pub(super) async fn borrow_solver(&mut self) -> &mut Solver {
        self.job = None;
        self.prepare_to_relax().await;
        self.solver.adopt(&self.timelines[0].model).await;
        &mut self.solver
    }

    async fn prepare_to_relax(&mut self) {
        if !self.can_relax {
            self.solver.engine.measure_from_rest(&self.timelines[0].model.coverage).await;
            self.can_relax = true;
        }
    }

    /// Does about one solve, for the `shown` tracks before any other. Returns `false` if nothing
    /// was left to solve.
    pub async fn step(&mut self, shown: &[usize]) -> Result<bool> {
        let job = match self.job.take() {
            Some(job) => Some(job),
            None => self.next_job(shown).await?,
        };
        let Some(mut job) = job else { return Ok(false) };
        if job.step(&mut self.solver).await? {
            self.job = Some(job);
        }
        Ok(true)
    }

    async fn next_job(&mut self, shown: &[usize]) -> Result<Option<SegmentJob>> {
        // Among the shown tracks, or else among the others, the one that is least ahead comes first.
        let urgency =
            |track: usize| Some((!shown.contains(&track), self.timelines[track].lead()?, track));
        let Some((_, _, track)) = (0..self.timelines.len()).filter_map(urgency).min() else {
            return Ok(None);
        };
        self.prepare_to_relax().await;
        self.timelines[track].next_job(&mut self.solver).await
    }

    /// Solves all that is left, from the plain map on, and stores it in the cache. `watch` hears of each
    /// step, and an error of its own stops that.
    pub fn bake_all(&mut self, mut watch: impl FnMut(&Self) -> Result<()>) -> Result<()> {
        self.timelines[0].seek(f64::NEG_INFINITY);
        while finish(self.step(&[]))? {
            watch(self)?;
        }
        self.bake()
    }

    /// Stores what is solved in the cache, unless there is none or that was done.
    pub fn bake(&mut self) -> Result<()> {
        let Some(file) = self.unwritten.take() else { return Ok(()) };
        let baked = Baked::of(&self.solver, &self.timelines[..self.tracks]);
        if self.is_written_but_for_its_intro && baked.lacks_the_intro() {
            return Ok(());
        }
        baked.store(&file)
    }
}
