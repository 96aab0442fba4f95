//! All the series that one show needs, solved on one mesh by one thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Frame, Timeline, bake};
use crate::dataset::Dataset;
use crate::det::Backend;
use crate::error::Result;
use crate::model::Settings;
use crate::show::{Plot, Track};
use crate::solve::{Model, Solver, Subject};

/// A solver, and a timeline for each track of a plot.
pub struct Programme {
    solver: Solver,
    /// One for each track, and then any that were added.
    pub timelines: Vec<Timeline>,
    /// The file to bake to once everything is solved, and how many tracks go in it.
    oven: Option<(PathBuf, usize)>,
    /// Whether the frames came from a baked file.
    pub was_baked: bool,
    /// A restored solver prepares to relax only once it has to.
    is_cold: bool,
}

impl Programme {
    /// Builds the mesh, or takes it and the frames from `cache` if they were baked there.
    pub fn new(
        backend: Box<dyn Backend>,
        plot: &Plot,
        settings: &Settings,
        cache: Option<&Path>,
    ) -> Result<Self> {
        settings.validate()?;
        let datasets: Vec<Dataset> =
            plot.statistics().map(|(_, dataset)| dataset.clone()).collect();
        let file = cache.map(|folder| bake::file_for(folder, plot, settings));
        let (solver, solved) = match file.as_deref().and_then(bake::read) {
            Some(baked) => baked
                .restore(backend, &datasets[0], settings)
                .map(|(solver, solved)| (solver, Some(solved)))?,
            None => (Solver::for_all(backend, &datasets, settings, None)?, None),
        };
        let (model, budget) = (&solver.model, settings.memory_budget / datasets.len());
        let timeline = |(index, track): (usize, &Track)| {
            let model = match track {
                _ if index == 0 => model.clone(),
                Track::Statistic(dataset) => Arc::new(model.of_statistic(dataset)?),
                Track::Bridge(ends) => Arc::new(model.of_bridge((**ends).clone())?),
            };
            Ok(Timeline::of(model, budget))
        };
        let timelines: Vec<Timeline> =
            plot.tracks.iter().enumerate().map(timeline).collect::<Result<_>>()?;
        let was_baked = solved.is_some();
        timelines
            .iter()
            .zip(solved.unwrap_or_default())
            .for_each(|(timeline, keys)| timeline.restore(keys));
        let oven = file.filter(|_| !was_baked).map(|file| (file, timelines.len()));
        Ok(Self { solver, timelines, oven, was_baked, is_cold: was_baked })
    }

    fn model(&self) -> &Arc<Model> {
        &self.timelines[0].model
    }

    /// Adds a timeline that morphs from something else on the same regions into the first track.
    pub fn add_arrival(&mut self, from: Subject) -> Result<usize> {
        let dataset = self.model().dataset.clone();
        let to =
            Subject { time: dataset.series().time_like(from.dataset.series(), from.time), dataset };
        let model = self.model().of_bridge([from, to])?;
        self.timelines.push(Timeline::of(Arc::new(model), self.model().settings.memory_budget));
        Ok(self.timelines.len() - 1)
    }

    /// The undeformed map.
    pub fn plain(&self) -> Frame {
        Frame::at(self.model(), -1.0, self.model().carrier.mesh.rest().into(), Default::default())
    }

    /// The name of the GPU adapter that runs the transform, if one does.
    pub fn adapter(&self) -> Option<String> {
        self.solver.adapter()
    }

    /// The solver, turned to the first track.
    pub fn solver(&mut self) -> &mut Solver {
        self.warm_up();
        self.solver.adopt(&self.timelines[0].model);
        &mut self.solver
    }

    fn warm_up(&mut self) {
        if std::mem::take(&mut self.is_cold) {
            let carrier = self.model().carrier.clone();
            self.solver.engine.measure_from(&carrier, carrier.mesh.rest());
        }
    }

    /// Solves a stretch of whichever of the `shown` tracks is least ahead, or else of any other.
    /// Returns `false` if nothing was left to solve.
    pub fn solve_next(&mut self, shown: &[usize]) -> Result<bool> {
        let need =
            |track: usize| Some((!shown.contains(&track), self.timelines[track].lead()?, track));
        let Some((.., track)) = (0..self.timelines.len()).filter_map(need).min() else {
            return Ok(false);
        };
        self.warm_up();
        self.timelines[track].solve_next(&mut self.solver).map(|_| true)
    }

    /// Stores what is solved in the cache, unless there is none or that was done.
    pub fn bake(&mut self) -> Result<()> {
        let Some((file, tracks)) = self.oven.take() else { return Ok(()) };
        bake::write(&file, &self.solver, &self.timelines[..tracks])
    }
}
