//! Solves the frames of one dataset, by whichever strategy its settings name.

use std::sync::Arc;

use super::keyframe::Keyframe;
use super::segments::boundaries;
use super::walk::{Purpose, Walk};
use crate::base::geometry::DVec2;
use crate::base::slicing::{BoxedWork, finish};
use crate::base::{Error, Result};
use crate::dataset::Dataset;
use crate::solver::Dates;
use crate::solver::det::TransformJob;
use crate::solver::{
    Backends, Engine, Frame, Model, Settings, SolveQuality, State, Strategy, Targets, Work, meshing,
};

/// Solves the frames of one [`Dataset`], all on one mesh.
///
/// ```
/// # use cartogram_core::*;
/// # fn main() -> Result<()> {
/// let dataset = demo::dataset();
/// let time = dataset.series().step_named("2050")? as f64;
/// let frame = Solver::still(&dataset, &Settings::default(), time)?;
/// assert!(frame.max_error() < 0.01);
/// # Ok(()) }
/// ```
pub struct Solver {
    pub(crate) model: Arc<Model>,
    pub(crate) engine: Engine,
    /// The number of the frame that each segment of the series starts on, and then the last.
    pub(super) boundaries: Vec<i64>,
    /// For the cumulative strategy, the state at each boundary from frame 0 that has been reached.
    pub(super) checkpoints: Vec<State>,
}

impl Solver {
    /// Builds a mesh that suits every date of the series.
    pub fn new(dataset: &Dataset, settings: &Settings) -> Result<Self> {
        Self::on(Backends::cpu(), dataset, settings, None)
    }

    /// Solves one [time](crate::Series), on a mesh built for it alone.
    pub fn still(dataset: &Dataset, settings: &Settings, time: f64) -> Result<Frame> {
        Self::on(Backends::cpu(), dataset, settings, Some(time))?.frame(time)
    }

    /// A solver on other backends, for one time or for all.
    #[doc(hidden)]
    pub fn on(
        backends: Backends,
        dataset: &Dataset,
        settings: &Settings,
        only: Option<f64>,
    ) -> Result<Self> {
        finish(Self::for_all(backends, &[Dates { dataset, only }], settings))
    }

    /// A solver for the first of some statistics, with a mesh that suits them all.
    pub(crate) async fn for_all(
        backends: Backends,
        statistics: &[Dates<'_>],
        settings: &Settings,
    ) -> Result<Self> {
        settings.validate()?;
        let (model, engine) = meshing::prepare(backends, statistics, settings).await?;
        Ok(Self::of(model, engine))
    }

    pub(crate) fn of(model: Model, engine: Engine) -> Self {
        Self {
            boundaries: boundaries(&model),
            model: Arc::new(model),
            engine,
            checkpoints: Vec::new(),
        }
    }

    /// Whether this solver can solve a model: its mesh, its regions and its settings are the same.
    pub(super) fn carries(&self, model: &Model) -> bool {
        let own = &self.model;
        Arc::ptr_eq(&own.coverage, &model.coverage)
            || (own.mesh().rest() == model.mesh().rest()
                && own.coverage.shares.items == model.coverage.shares.items
                && own.settings == model.settings)
    }

    /// `owner` is what a message calls the thing that holds the model.
    pub(super) fn refuse_another_mesh(&self, model: &Model, owner: &str) -> Result<()> {
        if self.carries(model) {
            return Ok(());
        }
        let cause = format!("the solver has another mesh than the {owner}");
        Err(Error::input(cause, format!("Pass the solver that the {owner} was made with.")))
    }

    /// Turns to another model on the same mesh.
    pub(crate) async fn adopt(&mut self, model: &Arc<Model>) {
        if Arc::ptr_eq(model, &self.model) {
            return;
        }
        self.model = model.clone();
        self.boundaries = boundaries(model);
        self.checkpoints.clear();
        if model.settings.strategy() == Strategy::Cumulative {
            self.engine.measure_from_rest(&model.coverage).await;
        }
    }

    /// How many frames the series has: `frames_per_step` for each step but the last, and that one.
    pub fn frame_count(&self) -> usize {
        self.model.last_frame() as usize + 1
    }

    /// The undeformed map.
    pub fn plain(&self) -> Frame {
        Frame::plain(&self.model)
    }

    /// Solves one [time](crate::Series) from the plain map. With the cumulative strategy it is
    /// reached through every frame before it.
    pub fn frame(&mut self, time: f64) -> Result<Frame> {
        finish(self.solve_frame(time))
    }

    pub(crate) async fn solve_frame(&mut self, time: f64) -> Result<Frame> {
        let time = self.within_the_series(time);
        let state = match self.model.settings.strategy() {
            Strategy::Cumulative => self.accumulate(time).await?,
            _ => self.engine.cold(&self.model.targets(time), SolveQuality::Still).await?,
        };
        Ok(Frame::at(&self.model, time, state.nodes().into(), self.engine.take_work()))
    }

    /// NaN becomes the start.
    fn within_the_series(&self, time: f64) -> f64 {
        if time > 0.0 { time.min(self.model.dataset.series().end()) } else { 0.0 }
    }

    /// Solves every frame in order, and hands each to `each` with its number.
    pub fn for_each_frame(
        &mut self,
        mut each: impl FnMut(usize, Frame) -> Result<()>,
    ) -> Result<()> {
        let mut next = 0;
        // Segment 0 is the morph from the plain map. A series of one step still has a segment 1.
        for segment in 1..self.boundaries.len().max(3) - 1 {
            let mut walk = Walk::new(self, segment, Purpose::Frames);
            while !walk.is_done() {
                for key in finish(walk.step(self))? {
                    // A segment starts on the frame that the one before it ended on.
                    if key.frame == Some(next as i64) {
                        each(next, key.into_frame(&self.model))?;
                        next += 1;
                    }
                }
            }
        }
        Ok(())
    }

    /// Solves one time from the plain map, and returns the map before the first iteration and after
    /// each one. A frame's [`work`](Frame::work) counts the iterations and the steps that led to it.
    pub fn iterations(&mut self, time: f64) -> Result<Vec<Frame>> {
        finish(self.trace(time))
    }

    pub(crate) async fn trace(&mut self, time: f64) -> Result<Vec<Frame>> {
        let time = self.within_the_series(time);
        self.engine.measure_from_rest(&self.model.coverage).await;
        let trace = self.engine.trace(&self.model.targets(time)).await?;
        let frame = |nodes: &[DVec2], work: Work| {
            Frame::at(&self.model, time, self.model.mesh().tree.prolonged(nodes).into(), work)
        };
        let mut frames = Vec::new();
        let mut work = Work::default();
        for (nodes, iterations) in trace.transform.iter().zip(0..) {
            work.iterations = iterations;
            frames.push(frame(nodes, work));
        }
        // Relaxing starts where the transform ended.
        for nodes in trace.relaxing.iter().skip(1) {
            work.relax_steps += 1;
            frames.push(frame(nodes, work));
        }
        Ok(frames)
    }

    /// The name of the GPU adapter that runs the transform, or `None` if the CPU does.
    pub fn adapter(&self) -> Option<String> {
        self.engine.adapter()
    }

    /// The transform's job for a time, from the plain map.
    #[doc(hidden)]
    pub fn job(&self, time: f64) -> TransformJob {
        self.engine.cold_job(&self.model.targets(time))
    }

    /// Where the cumulative strategy stands when a segment starts. It is boxed, since a walk asks for
    /// it and it takes walks.
    pub(super) fn checkpoint(&mut self, segment: usize) -> BoxedWork<'_, Result<State>> {
        Box::pin(self.walk_to_checkpoint(segment))
    }

    async fn walk_to_checkpoint(&mut self, segment: usize) -> Result<State> {
        if self.checkpoints.is_empty() {
            self.checkpoints
                .push(self.engine.cold(&self.model.targets(0.0), SolveQuality::Anchor).await?);
        }
        // Each walk leaves the next checkpoint as it ends.
        while self.checkpoints.len() < segment {
            let mut walk = Walk::new(self, self.checkpoints.len(), Purpose::Frames);
            while !walk.is_done() {
                walk.step(self).await?;
            }
        }
        Ok(self.checkpoints[segment - 1].clone())
    }

    /// The cumulative strategy's state at a time.
    async fn accumulate(&mut self, time: f64) -> Result<State> {
        let segment =
            self.boundaries.partition_point(|&frame| self.model.time_of(frame) <= time) - 1;
        let mut walk = Walk::new(self, segment, Purpose::Frames);
        let mut reached: Option<Keyframe> = None;
        let mut seconds = 0.0;
        let mut walked_to = f64::NEG_INFINITY;
        while walked_to < time && !walk.is_done() {
            for key in walk.step(self).await? {
                walked_to = key.time;
                if key.time <= time {
                    seconds += key.work.seconds;
                    reached = Some(key);
                }
            }
        }
        let Some(key) = reached else { return self.checkpoint(segment).await };
        self.engine.work = Work { seconds, ..key.work };
        if key.time == time {
            return Ok(State::bare(&key.nodes));
        }
        self.deform_further(&key.nodes, &self.model.targets(time)).await
    }

    /// Solves with `nodes` as the map to deform.
    pub(super) async fn deform_further(
        &mut self,
        nodes: &[DVec2],
        targets: &Targets,
    ) -> Result<State> {
        self.engine.measure_from(&self.model.coverage, nodes).await;
        let start = self.engine.resume(nodes);
        self.engine.warm(start, targets, SolveQuality::Frame).await
    }
}
