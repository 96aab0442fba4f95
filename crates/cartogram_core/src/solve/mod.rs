//! Turns a dataset into frames.

mod engine;
mod meshing;
mod model;
mod total_area;

use std::sync::Arc;

use crate::dataset::Dataset;
use crate::det::{Backend, Cpu};
use crate::error::Result;
use crate::frames::Frame;
use crate::model::{Settings, Strategy};
pub use engine::Work;
pub(crate) use engine::{Care, Engine, Targets};
pub(crate) use meshing::frame_of;
pub use model::Subject;
pub(crate) use model::{Model, Shares};
pub(crate) use total_area::AreaRule;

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
    pub(crate) boundaries: Vec<i64>,
    /// For the cumulative strategy, the nodes at each boundary that has been reached.
    pub(crate) checkpoints: Vec<crate::relax::State>,
}

impl Solver {
    /// Builds a mesh that suits every date of the series.
    pub fn new(dataset: &Dataset, settings: &Settings) -> Result<Self> {
        Self::on(Box::new(Cpu), dataset, settings, None)
    }

    /// Solves one [time](crate::Series), on a mesh built for it alone.
    pub fn still(dataset: &Dataset, settings: &Settings, time: f64) -> Result<Frame> {
        Self::on(Box::new(Cpu), dataset, settings, Some(time))?.frame(time)
    }

    /// A solver whose transform runs on `backend`, for one time or for all.
    #[doc(hidden)]
    pub fn on(
        backend: Box<dyn Backend>,
        dataset: &Dataset,
        settings: &Settings,
        only: Option<f64>,
    ) -> Result<Self> {
        Self::for_all(backend, std::slice::from_ref(dataset), settings, only)
    }

    /// A solver for the first of some statistics, with a mesh that suits them all.
    pub(crate) fn for_all(
        backend: Box<dyn Backend>,
        datasets: &[Dataset],
        settings: &Settings,
        only: Option<f64>,
    ) -> Result<Self> {
        settings.validate()?;
        let only = only.filter(|_| settings.strategy() != Strategy::Cumulative);
        let (model, engine) = meshing::prepare(backend, datasets, settings, only)?;
        Ok(Self::of(model, engine))
    }

    pub(crate) fn of(model: Arc<Model>, engine: Engine) -> Self {
        Self {
            boundaries: crate::frames::boundaries(&model),
            model,
            engine,
            checkpoints: Vec::new(),
        }
    }

    /// Turns to another model on the same mesh.
    pub(crate) fn adopt(&mut self, model: &Arc<Model>) {
        if !Arc::ptr_eq(model, &self.model) {
            (self.model, self.boundaries) = (model.clone(), crate::frames::boundaries(model));
            self.checkpoints.clear();
            if model.settings.strategy() == Strategy::Cumulative {
                self.engine.measure_from(&model.carrier, model.carrier.mesh.rest());
            }
        }
    }

    /// How many frames the series has: `frames_per_step` for each step but the last, and that one.
    pub fn frame_count(&self) -> usize {
        self.model.last_frame() as usize + 1
    }

    /// The undeformed map.
    pub fn plain(&self) -> Frame {
        Frame::at(&self.model, -1.0, self.model.carrier.mesh.rest().into(), Work::default())
    }

    /// Solves one [time](crate::Series) from the plain map. With the cumulative strategy it is
    /// reached through every frame before it.
    pub fn frame(&mut self, time: f64) -> Result<Frame> {
        let time = if time > 0.0 { time.min(self.model.dataset.series().end()) } else { 0.0 };
        let state = match self.model.settings.strategy() {
            Strategy::Cumulative => self.accumulate(time)?,
            _ => self.engine.cold(&self.model.targets(time), Care::Still)?,
        };
        Ok(Frame::at(&self.model, time, state.nodes().into(), self.engine.take_work()))
    }

    /// Solves one time from the plain map, and returns the map before the first iteration and after
    /// each one. A frame's [`work`](Frame::work) counts the iterations and the steps that led to it.
    pub fn iterations(&mut self, time: f64) -> Result<Vec<Frame>> {
        let (time, carrier) =
            (time.max(0.0).min(self.model.dataset.series().end()), &self.model.carrier);
        self.engine.measure_from(carrier, carrier.mesh.rest());
        let [moves, steps] = self.engine.trace(&self.model.targets(time))?;
        let iterations = moves.len() as u32 - 1;
        let moves = moves
            .iter()
            .zip(0..)
            .map(|(nodes, iterations)| (nodes, Work { iterations, ..Work::default() }));
        let steps = steps.iter().zip(0..).skip(1).map(|(nodes, relax_steps)| {
            (nodes, Work { iterations, relax_steps, ..Work::default() })
        });
        let frame = |(nodes, work): (&Vec<_>, Work)| {
            Frame::at(&self.model, time, carrier.mesh.tree.prolonged(nodes).into(), work)
        };
        Ok(moves.chain(steps).map(frame).collect())
    }

    /// The name of the GPU adapter that runs the transform, or `None` if the CPU does.
    pub fn adapter(&self) -> Option<String> {
        self.engine.adapter()
    }

    /// The transform's job for a time, from the plain map.
    #[doc(hidden)]
    pub fn job(&self, time: f64) -> crate::det::Job {
        self.engine.cold_job(&self.model.targets(time))
    }
}
