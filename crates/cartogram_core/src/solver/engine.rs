//! The ways to reach a set of areas, for either method: from the plain map, or from a nearby frame.

use std::sync::Arc;

use web_time::Instant;

use super::det::{
    CpuTransform, Guard, TransformIteration, TransformJob, TransformOutcome, TransformPlan,
};
use super::relax::{Effort, Reference, Relaxer, State, TweenGoal};
use super::{AreaRule, Backends, Method, Settings, SolveQuality, Targets};
use crate::base::Result;
use crate::base::geometry::DVec2;
use crate::base::slicing::{is_sliced, pause};
use crate::mesh::Coverage;

/// The most iterations of the transform that open a cold start of the shape method. The first few
/// move land a long way at little cost. Later ones mostly add bends that relaxing must undo.
const OPENING_MOVES: u32 = 8;
/// With a density, one in so many of the paper's iterations is kept for the regions' own areas.
const SHARE_FOR_THE_REGIONS: u32 = 4;
/// A GPU measures areas in `f32`, and must not stop just outside the tolerance.
const F32_MARGIN: f64 = 0.999;

/// What it took to solve a frame, with the hidden frames before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Work {
    /// Iterations of the density-equalizing transform.
    pub iterations: u32,
    /// Steps of relaxing, each one back-substitution.
    pub relax_steps: u32,
    /// Factorisations of the relaxing matrix.
    pub factorisations: u32,
    /// Frames solved only to keep the blend from the previous frame true.
    pub hidden_frames: u32,
    /// Time on the clock.
    pub seconds: f64,
}

impl Work {
    /// Adds the work for a frame that was thrown away.
    pub(crate) fn include(&mut self, other: Self) {
        self.iterations += other.iterations;
        self.relax_steps += other.relax_steps;
        self.factorisations += other.factorisations;
        self.seconds += other.seconds;
    }
    fn add(&mut self, effort: Effort, started: Instant) {
        self.relax_steps += effort.steps;
        self.factorisations += effort.factorisations;
        self.seconds += started.elapsed().as_secs_f64();
    }
}

/// The nodes after each move of a solve. Both lists begin with where they start.
pub(crate) struct SolveTrace {
    pub transform: Vec<Vec<DVec2>>,
    pub relaxing: Vec<Vec<DVec2>>,
}

/// An answer that is kept for when the same targets come up again.
struct KnownAnswer {
    targets: Targets,
    quality: SolveQuality,
    state: State,
}

/// An answer on the coarse mesh.
#[derive(Clone)]
pub(super) struct Probe {
    pub state: State,
    /// Whether the solve ended before its budget did.
    pub has_steps_left: bool,
}

/// A probe that is kept for when the same targets come up again.
struct KnownProbe {
    targets: Targets,
    probe: Probe,
    /// Its steps on all meshes so far, which share one budget.
    steps: u32,
}

pub(crate) struct Engine {
    backends: Backends,
    settings: Settings,
    /// Whether the transform must also reach the map's total area.
    binds_total: bool,
    /// The mesh on which the transform runs.
    coarse: Arc<Coverage>,
    plan: Arc<TransformPlan>,
    /// Only the shape method has relaxers. This one is made when it is needed.
    coarse_relaxer: Option<Relaxer>,
    /// This one is on the mesh that frames use.
    fine_relaxer: Option<Relaxer>,
    /// On the same mesh, for the frames between poses, with whether it tethers them. It is made when it is needed.
    tween_relaxer: Option<(bool, Relaxer)>,
    /// Some may be on a mesh that the coarse one refines.
    probes: Vec<KnownProbe>,
    last_cold: Option<KnownAnswer>,
    pub work: Work,
}

impl Engine {
    pub fn new(
        backends: Backends,
        settings: &Settings,
        area: &AreaRule,
        coarse: Arc<Coverage>,
    ) -> Self {
        Self {
            backends,
            settings: settings.clone(),
            binds_total: area.is_binding() && settings.method == Method::Paper,
            plan: Arc::new(TransformPlan::new(&coarse, settings.raster_span())),
            coarse,
            coarse_relaxer: None,
            fine_relaxer: None,
            tween_relaxer: None,
            probes: Vec::new(),
            last_cold: None,
            work: Work::default(),
        }
    }

    fn relaxes(&self) -> bool {
        self.settings.method == Method::Shape
    }

    pub fn coarse(&self) -> &Arc<Coverage> {
        &self.coarse
    }

    /// Gives back the coarse factor's memory, when no more cold starts are expected.
    pub fn free_coarse(&mut self) {
        self.coarse_relaxer = None;
    }

    /// Moves on to a refinement of the coarse mesh. Every probe must then be made again.
    pub fn set_coarse(&mut self, coarse: Arc<Coverage>) {
        self.plan = Arc::new(TransformPlan::new(&coarse, self.plan.window()));
        self.coarse = coarse;
        self.coarse_relaxer = None;
    }

    /// Sets the mesh that frames use, a refinement of the coarse one, and the map that their
    /// distortion is measured from.
    pub async fn measure_from(&mut self, coverage: &Arc<Coverage>, plain: &[DVec2]) {
        if self.relaxes() {
            let started = Instant::now();
            // The old one goes first, so that two factors are never in memory at once.
            self.fine_relaxer = None;
            self.fine_relaxer =
                Some(Relaxer::new(coverage.clone(), Reference::Map(plain), &self.backends).await);
            self.work.seconds += started.elapsed().as_secs_f64();
        }
    }

    /// The same, measuring from the undeformed map.
    pub async fn measure_from_rest(&mut self, coverage: &Arc<Coverage>) {
        self.measure_from(coverage, coverage.mesh.rest()).await;
    }

    /// A state for nodes on the final mesh, from which to go on as if they had just been solved.
    pub fn resume(&mut self, nodes: &[DVec2]) -> State {
        match &mut self.fine_relaxer {
            Some(relaxer) => relaxer.start_at(nodes),
            None => State::bare(nodes),
        }
    }

    pub fn adapter(&self) -> Option<String> {
        self.backends.transform.adapter()
    }

    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work)
    }

    /// The transform's job from the plain map.
    pub fn cold_job(&self, targets: &Targets) -> TransformJob {
        self.job_for(targets, &self.coarse.triangle_targets(&targets.areas, targets.spread))
    }

    /// The same, with an area for each triangle if there is a density.
    fn job_for(&self, targets: &Targets, of_triangles: &[f64]) -> TransformJob {
        let most = self.settings.max_iterations;
        let mut areas = targets.areas.clone();
        areas.extend(self.plan.cell_targets(of_triangles));
        let mut counted = targets.counted.clone();
        counted.resize(areas.len(), false);
        TransformJob {
            plan: self.plan.clone(),
            start: bytemuck::cast_slice(self.coarse.mesh.rest()).to_vec(),
            targets: areas,
            counted,
            grid: self.settings.grid(),
            tolerance: self.settings.tolerance * F32_MARGIN,
            binds_total: self.binds_total,
            min_iterations: 0,
            max_iterations: if self.relaxes() { most.min(OPENING_MOVES) } else { most },
            guard: if self.relaxes() { Guard::Stop } else { Guard::Mend },
        }
    }

    /// Any other back end would block until its job is done.
    async fn run(&mut self, job: &TransformJob) -> Result<TransformOutcome> {
        if is_sliced() {
            Ok(CpuTransform::iterate(job).await)
        } else {
            self.backends.transform.run(job)
        }
    }

    async fn transform(&mut self, job: &TransformJob) -> Result<State> {
        let started = Instant::now();
        let outcome = self.run(job).await?;
        self.work.iterations += outcome.iterations;
        self.work.seconds += started.elapsed().as_secs_f64();
        Ok(State::bare(bytemuck::cast_slice(&outcome.nodes)))
    }

    /// Runs a job of the paper's method. With a density, its cells would keep the regions from their areas
    /// for long. So its last iterations leave the land within each region as it is, and only scale that.
    async fn transform_wholly(&mut self, job: TransformJob, targets: &Targets) -> Result<State> {
        if !self.coarse.has_a_density() {
            return self.transform(&job).await;
        }
        let for_the_regions = job.max_iterations / SHARE_FOR_THE_REGIONS;
        let spread = self
            .transform(&TransformJob {
                max_iterations: job.max_iterations - for_the_regions,
                ..job
            })
            .await?;
        let scaled =
            self.coarse.fitted_to(&targets.areas, self.coarse.mesh.areas(spread.nodes()).collect());
        let start = bytemuck::cast_slice(spread.nodes()).to_vec();
        self.transform(&TransformJob {
            start,
            max_iterations: for_the_regions,
            ..self.job_for(targets, &scaled)
        })
        .await
    }

    async fn new_coarse_relaxer(&self) -> Relaxer {
        Relaxer::new(self.coarse.clone(), Reference::Map(self.coarse.mesh.rest()), &self.backends)
            .await
    }

    /// The answer on the coarse mesh, which for the paper's method is the whole answer.
    async fn sketch(&mut self, targets: &Targets) -> Result<State> {
        match self.probes.iter().find(|known| known.targets.same_as(targets)) {
            Some(known) => Ok(known.probe.state.clone()),
            None if self.relaxes() => Ok(self.relax_coarsely(targets, None, 0).await?.probe.state),
            None => self.transform_wholly(self.cold_job(targets), targets).await,
        }
    }

    /// Solves on the coarse mesh, and keeps the answer for when these targets come up again.
    pub(super) async fn probe(&mut self, targets: &Targets, is_afresh: bool) -> Result<Probe> {
        let index = self.probes.iter().position(|known| known.targets.same_as(targets));
        let earlier = index.map(|index| self.probes.swap_remove(index));
        let spent = earlier.as_ref().map_or(0, |known| known.steps);
        let start = earlier.filter(|_| !is_afresh).map(|known| known.probe.state);
        let known = self.relax_coarsely(targets, start, spent).await?;
        let probe = known.probe.clone();
        self.probes.push(known);
        Ok(probe)
    }

    /// Goes on from a `start` on a coarser mesh, or else from the transform's opening moves. So many
    /// steps of the budget are `spent`.
    async fn relax_coarsely(
        &mut self,
        targets: &Targets,
        start: Option<State>,
        spent: u32,
    ) -> Result<KnownProbe> {
        let mut relaxer = match self.coarse_relaxer.take() {
            Some(relaxer) => relaxer,
            None => self.new_coarse_relaxer().await,
        };
        pause().await;
        let mut state = match start {
            Some(coarser) => relaxer.start_from(&coarser),
            None => relaxer.start_at(self.transform(&self.cold_job(targets)).await?.nodes()),
        };
        let started = Instant::now();
        let mut stop = SolveQuality::Sketch.stop_rule(&self.settings, &self.coarse);
        stop.max_steps = stop.max_steps.saturating_sub(spent);
        let effort = relaxer.settle(&mut state, targets, stop).await;
        self.work.add(effort, started);
        self.coarse_relaxer = Some(relaxer);
        let probe = Probe { state, has_steps_left: effort.steps < stop.max_steps };
        Ok(KnownProbe { targets: targets.clone(), probe, steps: spent + effort.steps })
    }

    /// Solves from the plain map. The answer, and whatever is solved from it, depends on nothing
    /// that this engine did before.
    pub async fn cold(&mut self, targets: &Targets, quality: SolveQuality) -> Result<State> {
        // One segment ends on the frame that the next one starts with.
        let state = match self.last_cold.take() {
            Some(known) if known.targets.same_as(targets) && known.quality == quality => {
                known.state
            }
            _ => self.solve_from_the_plain_map(targets, quality).await?,
        };
        if let Some(relaxer) = &mut self.fine_relaxer {
            relaxer.forget();
        }
        self.last_cold =
            Some(KnownAnswer { targets: targets.clone(), quality, state: state.clone() });
        Ok(state)
    }

    /// The same, for a frame that nothing will ask for again.
    pub async fn cold_aside(&mut self, targets: &Targets) -> Result<State> {
        self.solve_from_the_plain_map(targets, SolveQuality::Anchor).await
    }

    async fn solve_from_the_plain_map(
        &mut self,
        targets: &Targets,
        quality: SolveQuality,
    ) -> Result<State> {
        let sketch = self.sketch(targets).await?;
        let Some(relaxer) = &mut self.fine_relaxer else { return Ok(sketch) };
        let mut state = relaxer.start_from(&sketch);
        relax(relaxer, &mut state, targets, quality, &self.settings, &mut self.work).await;
        Ok(state)
    }

    /// Solves from a state that is near the answer. The transform always takes a step, so that a
    /// slow series does not freeze and then jump.
    pub async fn warm(
        &mut self,
        mut state: State,
        targets: &Targets,
        quality: SolveQuality,
    ) -> Result<State> {
        let Some(relaxer) = &mut self.fine_relaxer else {
            let start = bytemuck::cast_slice(state.nodes()).to_vec();
            let job = TransformJob { start, min_iterations: 1, ..self.cold_job(targets) };
            return self.transform_wholly(job, targets).await;
        };
        relax(relaxer, &mut state, targets, quality, &self.settings, &mut self.work).await;
        Ok(state)
    }

    /// Only one kind is kept, since tethered frames are rare.
    async fn tween_relaxer(&mut self, coverage: &Arc<Coverage>, is_tethered: bool) -> &mut Relaxer {
        let reference = if is_tethered { Reference::ShapesAndCentroids } else { Reference::Shapes };
        let relaxer = match self.tween_relaxer.take().filter(|(was, _)| *was == is_tethered) {
            Some((_, kept)) => kept,
            None => Relaxer::new(coverage.clone(), reference, &self.backends).await,
        };
        &mut self.tween_relaxer.insert((is_tethered, relaxer)).1
    }

    /// A state from which to [`tween`](Self::tween), afresh.
    pub async fn start_tweening(&mut self, coverage: &Arc<Coverage>, nodes: &[DVec2]) -> State {
        // It is far cheaper to make again than a segment is to solve.
        self.free_coarse();
        self.tween_relaxer(coverage, false).await.start_at(nodes)
    }

    /// Solves from a nearby state for a frame between two poses.
    pub async fn tween(
        &mut self,
        coverage: &Arc<Coverage>,
        mut state: State,
        goal: &TweenGoal,
    ) -> State {
        let started = Instant::now();
        let stop = SolveQuality::Tween.stop_rule(&self.settings, coverage);
        let effort = self
            .tween_relaxer(coverage, goal.centroids.is_some())
            .await
            .fit(&mut state, goal, stop)
            .await;
        self.work.add(effort, started);
        state
    }

    /// Solves from the plain map, and keeps every move.
    pub async fn trace(&mut self, targets: &Targets) -> Result<SolveTrace> {
        let job = self.cold_job(targets);
        let mut iteration = TransformIteration::new(&job);
        let mut transform = vec![self.coarse.mesh.rest().to_vec()];
        for _ in 0..self.run(&job).await?.iterations {
            pause().await;
            iteration.advance();
            transform.push(bytemuck::cast_slice(iteration.nodes()).to_vec());
        }
        let relaxing = self.trace_relaxing(&transform[transform.len() - 1], targets).await;
        Ok(SolveTrace { transform, relaxing })
    }

    async fn trace_relaxing(&mut self, opened: &[DVec2], targets: &Targets) -> Vec<Vec<DVec2>> {
        let Some(mut fine) = self.fine_relaxer.take() else { return Vec::new() };
        let uncounted = &mut Work::default();
        let mut coarse = self.new_coarse_relaxer().await;
        let mut sketch = coarse.start_at(opened);
        coarse.trail = Some(Vec::new());
        relax(&mut coarse, &mut sketch, targets, SolveQuality::Sketch, &self.settings, uncounted)
            .await;

        let mut state = fine.start_from(&sketch);
        fine.trail = coarse.trail;
        relax(&mut fine, &mut state, targets, SolveQuality::Still, &self.settings, uncounted).await;
        fine.forget();
        let mut trail = fine.trail.take().unwrap_or_default();
        trail.push(state.nodes().to_vec());
        self.fine_relaxer = Some(fine);
        trail
    }
}

async fn relax(
    relaxer: &mut Relaxer,
    state: &mut State,
    targets: &Targets,
    quality: SolveQuality,
    settings: &Settings,
    work: &mut Work,
) {
    let started = Instant::now();
    let stop = quality.stop_rule(settings, relaxer.coverage());
    let effort = relaxer.settle(state, targets, stop).await;
    work.add(effort, started);
}
