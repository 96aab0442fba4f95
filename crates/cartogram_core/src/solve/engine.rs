//! The three ways to reach a set of areas, for either method: from the plain map, from a nearby
//! frame, and by correcting the areas alone.

use std::sync::Arc;
use std::time::Instant;

use crate::carrier::Carrier;
use crate::det::{Backend, Guard, Iteration, Job, Plan};
use crate::error::Result;
use crate::geometry::DVec2;
use crate::model::{Method, Settings};
use crate::relax::{Goal, Relaxer, State};

/// The most iterations of the transform that open a cold start of the shape method.
const OPENING_MOVES: u32 = 8;
/// The most nodes times steps that one solve spends on shapes.
const SHAPING_BUDGET: usize = 250_000;

/// The area that each region should get, in mesh units.
#[derive(Clone, Debug)]
pub(crate) struct Targets {
    pub areas: Vec<f64>,
    pub counted: Vec<bool>,
}

impl Targets {
    /// The largest logarithm of the ratio of a region's two areas.
    pub fn distance(&self, areas: &[f64]) -> f64 {
        let ratio = |(a, b): (&f64, &f64)| if a > b { a / b } else { b / a };
        self.areas.iter().zip(areas).map(ratio).fold(1.0, f64::max).ln()
    }

    /// Whether they differ only by the rounding of a change of scale.
    pub fn same_as(&self, other: &Self) -> bool {
        self.distance(&other.areas) < 1e-13
    }
}

/// How far shapes are left to settle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Care {
    /// On the coarse mesh, whose answer is only a start.
    Sketch,
    Still,
    /// A frame that other frames, solved apart from it, must meet without a visible step.
    Anchor,
    /// A frame of a series. What it leaves unsettled, the next one takes up.
    Frame,
    /// A frame between two shown ones, or one that a live viewer is waiting for.
    Passing,
}

impl Care {
    fn goal(self, settings: &Settings) -> Goal {
        let (settled, shaping) = match self {
            Self::Sketch => (2e-4, 60),
            Self::Still => (2e-4, 150),
            Self::Anchor => (3e-5, 150),
            Self::Frame => (1.5e-4, 14),
            Self::Passing => (2e-3, 2),
        };
        // Frames leave most of the tolerance to the blends between them.
        let tolerance = if self == Self::Sketch { 0.01 } else { settings.tolerance / 5.0 };
        Goal { tolerance, settled, shaping, max_steps: settings.max_iterations }
    }
}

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

pub(crate) struct Engine {
    backend: Box<dyn Backend>,
    settings: Settings,
    binds_total: bool,
    /// The mesh on which the transform runs.
    base: Arc<Carrier>,
    plan: Arc<Plan>,
    /// For the shape method: a relaxer on that mesh, made when needed, and one on the frames' mesh.
    coarse: Option<Relaxer>,
    fine: Option<Relaxer>,
    /// Answers already found, on the coarse mesh and on the final one.
    sketches: Vec<(Targets, State)>,
    last_cold: Option<(Targets, Care, State)>,
    pub work: Work,
}

impl Engine {
    /// The raster covers the square from `-window` to `window`.
    pub fn new(
        backend: Box<dyn Backend>,
        settings: &Settings,
        binds_total: bool,
        base: Arc<Carrier>,
        window: f64,
    ) -> Self {
        let relaxes = settings.method == Method::Shape;
        Self {
            backend,
            settings: settings.clone(),
            binds_total: binds_total && !relaxes,
            plan: Arc::new(Plan::new(&base, window)),
            coarse: None,
            base,
            fine: None,
            sketches: Vec::new(),
            last_cold: None,
            work: Work::default(),
        }
    }

    fn relaxes(&self) -> bool {
        self.settings.method == Method::Shape
    }

    pub fn base(&self) -> &Carrier {
        &self.base
    }

    /// Gives back the coarse factor's memory, when no more cold starts are expected.
    pub fn free_coarse(&mut self) {
        self.coarse = None;
    }

    /// Starts again on another coarse mesh.
    pub fn rebase(&mut self, base: Arc<Carrier>) {
        self.plan = Arc::new(Plan::new(&base, self.plan.window()));
        (self.base, self.coarse, self.sketches) = (base, None, Vec::new());
    }

    /// Sets the mesh that frames use, a refinement of the coarse one, and the map that their
    /// distortion is measured from.
    pub fn measure_from(&mut self, carrier: &Arc<Carrier>, plain: &[DVec2]) {
        if self.relaxes() {
            let started = Instant::now();
            self.fine = None;
            self.fine = Some(Relaxer::new(carrier.clone(), plain));
            self.work.seconds += started.elapsed().as_secs_f64();
        }
    }

    /// A state for nodes on the final mesh, from which to go on as if they had just been solved.
    pub fn resume(&mut self, nodes: &[DVec2]) -> State {
        self.fine.as_mut().map_or_else(|| State::bare(nodes), |fine| fine.start_at(nodes))
    }

    pub fn adapter(&self) -> Option<String> {
        self.backend.adapter()
    }

    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work)
    }

    pub fn cold_job(&self, targets: &Targets) -> Job {
        let opening = self.relaxes();
        let most = self.settings.max_iterations;
        Job {
            plan: self.plan.clone(),
            start: bytemuck::cast_slice(self.base.mesh.rest()).to_vec(),
            targets: targets.areas.clone(),
            counted: targets.counted.clone(),
            grid: self.settings.grid(),
            // A GPU measures areas in f32, and must not stop just outside the tolerance.
            tolerance: self.settings.tolerance * 0.999,
            binds_total: self.binds_total,
            min_iterations: 0,
            max_iterations: if opening { most.min(OPENING_MOVES) } else { most },
            guard: if opening { Guard::Stop } else { Guard::Mend },
        }
    }

    fn transform(&mut self, job: &Job) -> Result<State> {
        let started = Instant::now();
        let outcome = self.backend.run(job)?;
        self.work.iterations += outcome.iterations;
        self.work.seconds += started.elapsed().as_secs_f64();
        Ok(State::bare(bytemuck::cast_slice(&outcome.nodes)))
    }

    /// The answer on the coarse mesh, which for the paper's method is the whole answer.
    fn sketch(&mut self, targets: &Targets) -> Result<State> {
        if let Some((_, state)) = self.sketches.iter().find(|(known, _)| known.same_as(targets)) {
            return Ok(state.clone());
        }
        let opened = self.transform(&self.cold_job(targets))?;
        if !self.relaxes() {
            return Ok(opened);
        }
        let coarse = self
            .coarse
            .get_or_insert_with(|| Relaxer::new(self.base.clone(), self.base.mesh.rest()));
        let mut state = coarse.start_at(opened.nodes());
        relax(coarse, &mut state, targets, Care::Sketch.goal(&self.settings), &mut self.work);
        Ok(state)
    }

    /// Solves on the coarse mesh, and keeps the answer for when these targets come up again.
    pub fn probe(&mut self, targets: &Targets) -> Result<State> {
        let state = self.sketch(targets)?;
        self.sketches.push((targets.clone(), state.clone()));
        Ok(state)
    }

    /// Solves from the plain map. The answer, and whatever is solved from it, depends on nothing
    /// that this engine did before.
    pub fn cold(&mut self, targets: &Targets, care: Care) -> Result<State> {
        let known = self
            .last_cold
            .take()
            .filter(|(known, then, _)| known.same_as(targets) && *then == care);
        let state = match known {
            Some((.., state)) => state,
            None => {
                let mut state = self.sketch(targets)?;
                if let Some(fine) = &mut self.fine {
                    state = fine.start_from(&state);
                    relax(fine, &mut state, targets, care.goal(&self.settings), &mut self.work);
                }
                state
            }
        };
        self.fine.iter_mut().for_each(Relaxer::forget);
        self.last_cold = Some((targets.clone(), care, state.clone()));
        Ok(state)
    }

    /// Solves from the plain map, and returns the nodes after each iteration of the transform and
    /// after each step of relaxing. Both lists start where the one before ended.
    pub fn trace(&mut self, targets: &Targets) -> Result<[Vec<Vec<DVec2>>; 2]> {
        let job = self.cold_job(targets);
        let (count, mut iteration) = (self.backend.run(&job)?.iterations, Iteration::new(&job));
        let mut moves = vec![self.base.mesh.rest().to_vec()];
        for _ in 0..count {
            iteration.advance();
            moves.push(bytemuck::cast_slice(iteration.nodes()).to_vec());
        }
        let Some(fine) = &mut self.fine else { return Ok([moves, Vec::new()]) };
        let mut coarse = Relaxer::new(self.base.clone(), self.base.mesh.rest());
        let mut state = coarse.start_at(&moves[count as usize]);
        coarse.trail = Some(Vec::new());
        relax(
            &mut coarse,
            &mut state,
            targets,
            Care::Sketch.goal(&self.settings),
            &mut Work::default(),
        );
        state = fine.start_from(&state);
        fine.trail = coarse.trail;
        relax(fine, &mut state, targets, Care::Still.goal(&self.settings), &mut Work::default());
        fine.forget();
        Ok([
            moves,
            fine.trail.take().into_iter().flatten().chain([state.nodes().to_vec()]).collect(),
        ])
    }

    /// Solves from a state that is near the answer. It always takes a step, so that a slow
    /// series does not freeze and then jump.
    pub fn warm(&mut self, mut state: State, targets: &Targets, care: Care) -> Result<State> {
        let Some(fine) = &mut self.fine else {
            let start = bytemuck::cast_slice(state.nodes()).to_vec();
            return self.transform(&Job { start, min_iterations: 1, ..self.cold_job(targets) });
        };
        relax(fine, &mut state, targets, care.goal(&self.settings), &mut self.work);
        Ok(state)
    }

    /// Makes the areas true, and otherwise moves as little as it can.
    pub fn correct(&mut self, mut state: State, targets: &Targets) -> Result<State> {
        let Some(fine) = &mut self.fine else { return self.warm(state, targets, Care::Passing) };
        let goal = Goal { shaping: 0, ..Care::Passing.goal(&self.settings) };
        relax(fine, &mut state, targets, goal, &mut self.work);
        Ok(state)
    }
}

fn relax(relaxer: &mut Relaxer, state: &mut State, targets: &Targets, goal: Goal, work: &mut Work) {
    let started = Instant::now();
    // On a very large mesh, the last steps move no region by a pixel and take most of the time.
    let affordable = (SHAPING_BUDGET / state.nodes().len()).max(6) as u32;
    let effort = relaxer.settle(
        state,
        &targets.areas,
        Goal { shaping: goal.shaping.min(affordable), ..goal },
    );
    work.relax_steps += effort.steps;
    work.factorisations += effort.factorisations;
    work.seconds += started.elapsed().as_secs_f64();
}
