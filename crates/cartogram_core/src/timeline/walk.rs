//! Solves a segment frame by frame, with hidden frames wherever a blend would fold or stray.
//!
//! A [`Walk`] does about one solve in each call of [`Walk::step`], so that its caller can stop or
//! pause between any two.

use super::Solver;
use super::blends::{ACCEPTED_STRAY, TimedBlend, waypoint};
use super::keyframe::Keyframe;
use super::route::{Route, RoutePlanner};
use super::solved::Solved;
use super::trial::TrialStep;
use crate::base::Result;
use crate::solver::{Method, Model, SolveQuality, State, Strategy, Targets, Work};

/// An exported frame may be taken from a blend that strays by this share of the tolerance, which is
/// twice what solved frames keep.
const EXPORTED_STRAY: f64 = 0.4;
/// How often a blend that fails may be halved. The paper's frames come from separate solves that
/// seldom blend, and each halving costs it a whole run of the transform.
const HALVINGS_FOR_SHAPE: u32 = 9;
const HALVINGS_FOR_PAPER: u32 = 3;

/// What a walk's keyframes are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Every numbered frame is wanted, and nothing between them.
    Frames,
    /// Any instant may be shown, so every blend must be safe.
    Playing,
}

/// A solved frame that waits for a safe blend to lead to it.
struct Pending {
    solved: Solved,
    frame: Option<i64>,
    halvings_left: u32,
}

pub(super) struct Walk {
    segment: usize,
    purpose: Purpose,
    last_frame: i64,
    /// The number of the last shown frame that was reached.
    frame: i64,
    /// The newest keyframe, once the walk has started.
    here: Option<Solved>,
    /// The solved frame before it, from which the next is guessed.
    earlier: Option<Solved>,
    /// The nearest in time is last.
    pending: Vec<Pending>,
    /// Whether `here` is a shown frame from which no leap has been tried yet.
    may_leap: bool,
    guide: Guide,
    trial: Option<TrialStep>,
}

/// What a walk's frames are solved by.
enum Guide {
    /// Each by itself, as the direct and the cumulative strategies do.
    None,
    /// The start is known, and the end is not.
    Unplanned,
    Planning(Box<RoutePlanner>),
    Route(Box<Route>),
}

impl Walk {
    /// A walk from a segment's first frame to its last, both included.
    pub fn new(solver: &Solver, segment: usize, purpose: Purpose) -> Self {
        let first = solver.boundaries[segment];
        let settings = &solver.model.settings;
        let is_in_the_intro = first < 0 && settings.method == Method::Shape;
        let has_a_route = is_in_the_intro || settings.strategy() == Strategy::Anchored;
        Self {
            segment,
            purpose,
            last_frame: solver.boundaries.get(segment + 1).copied().unwrap_or(first),
            frame: first,
            here: None,
            earlier: None,
            pending: Vec::new(),
            may_leap: false,
            trial: None,
            guide: if has_a_route { Guide::Unplanned } else { Guide::None },
        }
    }

    pub fn is_done(&self) -> bool {
        self.here.is_some() && self.frame == self.last_frame
    }

    /// Does the next piece of work, and returns the keyframes that it completed, in order of time.
    /// The solver must have done nothing else since the step before.
    pub async fn step(&mut self, solver: &mut Solver) -> Result<Vec<Keyframe>> {
        let strategy = solver.model.settings.strategy();
        let keys = match (self.here.clone(), &self.guide) {
            (None, _) => vec![self.start(solver).await?],
            (Some(here), Guide::Unplanned | Guide::Planning(_)) => {
                self.plan(solver, here).await?;
                Vec::new()
            }
            (Some(here), _) if !self.pending.is_empty() => {
                Vec::from_iter(self.bridge(solver, &here).await?)
            }
            (Some(here), Guide::Route(route)) if self.may_leap => {
                if self.trial.is_none() && !route.goes_straight_from(here.time) {
                    self.trial = TrialStep::starting(&solver.model, &here, self.frame);
                }
                self.leap(solver, here).await?
            }
            (Some(here), _) => Vec::from_iter(self.advance(solver, here).await?),
        };
        let keys = self.after_any_trial(solver, keys).await;
        let reached_a_new_checkpoint = strategy == Strategy::Cumulative
            && self.is_done()
            && self.last_frame > 0
            && solver.checkpoints.len() == self.segment;
        if reached_a_new_checkpoint {
            solver.checkpoints.extend(self.here.as_ref().map(|here| here.state.clone()));
        }
        Ok(keys)
    }

    /// The keyframes that can be given out. If a step on trial ends with a lurch, the walk goes back to its start.
    async fn after_any_trial(&mut self, solver: &mut Solver, keys: Vec<Keyframe>) -> Vec<Keyframe> {
        let Solver { model, engine, .. } = solver;
        let Some(mut trial) = self.trial.take() else { return keys };
        trial.keys.extend(keys);
        if self.frame < self.end_of_the_step(model, trial.first_frame) {
            self.trial = Some(trial);
            return Vec::new();
        }
        let (Guide::Route(route), Some(end)) = (&mut self.guide, &self.here) else {
            return trial.keys;
        };
        if !trial.has_a_lurch(model) {
            return trial.keys;
        }
        route.go_straight(model, &trial.start, end);
        for key in trial.keys {
            engine.work.include(key.work);
        }
        let state = engine.start_tweening(&model.coverage, trial.start.state.nodes()).await;
        self.here = Some(Solved { state, ..trial.start });
        self.earlier = None;
        self.frame = trial.first_frame;
        Vec::new()
    }

    async fn start(&mut self, solver: &mut Solver) -> Result<Keyframe> {
        let model = solver.model.clone();
        let time = model.time_of(self.frame);
        let targets = model.targets(time);
        let is_cumulative = model.settings.strategy() == Strategy::Cumulative;
        let state = if self.frame < 0 {
            if is_cumulative {
                solver.engine.measure_from_rest(&model.coverage).await;
            }
            let mut plain = solver.engine.resume(model.mesh().rest());
            plain.is_settled = true;
            plain
        } else if is_cumulative {
            solver.checkpoint(self.segment).await?
        } else {
            solver.engine.cold(&targets, SolveQuality::Anchor).await?
        };
        Ok(self.arrive(solver, Solved { time, targets, state }, Some(self.frame)))
    }

    /// Solves the segment's end, and then one pose in each call.
    async fn plan(&mut self, solver: &mut Solver, start: Solved) -> Result<()> {
        let Solver { model, engine, .. } = solver;
        let Guide::Planning(mut planner) = std::mem::replace(&mut self.guide, Guide::Unplanned)
        else {
            let time = model.time_of(self.last_frame);
            let targets = model.targets(time);
            let state = engine.cold(&targets, SolveQuality::Anchor).await?;
            let end = Solved { time, targets, state };
            let planner = RoutePlanner::new(model, start, end, [self.frame, self.last_frame]);
            self.guide = Guide::Planning(Box::new(planner));
            return Ok(());
        };
        if planner.step(engine, model).await? {
            self.guide = Guide::Planning(planner);
        } else {
            let state = engine.start_tweening(&model.coverage, start.state.nodes()).await;
            self.here = Some(Solved { state, ..start });
            self.guide = Guide::Route(Box::new(planner.finish(model)));
        }
        Ok(())
    }

    /// Moves on to a solved frame, and makes it a keyframe.
    fn arrive(&mut self, solver: &mut Solver, solved: Solved, frame: Option<i64>) -> Keyframe {
        let key = keyframe(solver, solved.time, &solved.state, frame);
        self.frame = frame.unwrap_or(self.frame);
        self.may_leap = frame.is_some();
        self.here = Some(solved);
        key
    }

    /// Where values change slowly, solves one frame up to a step ahead. The frames before it lie
    /// on the blend, which is taken only if they are as true as solved ones would be.
    async fn leap(&mut self, solver: &mut Solver, from: Solved) -> Result<Vec<Keyframe>> {
        self.may_leap = false;
        let model = solver.model.clone();
        let allowed_stray = self.allowed_stray() * model.settings.tolerance;
        let start = self.frame;
        let end = self.end_of_a_leap(&model, &from);
        let time = model.time_of(end);
        let targets = model.targets(time);
        if end < start + 2 || targets.same_as(&from.targets) {
            return Ok(Vec::new());
        }
        let to = self.solve(solver, &from, time, targets).await?;
        let blend = TimedBlend::new(&model, from.end_of_a_blend(), to.end_of_a_blend());
        if !blend.is_some_and(|blend| blend.stays_within(allowed_stray)) {
            return Ok(Vec::new());
        }

        let mut keys = Vec::new();
        if self.purpose == Purpose::Frames {
            for frame in start + 1..end {
                let state =
                    from.state.toward(&to.state, (frame - start) as f64 / (end - start) as f64);
                keys.push(keyframe(solver, model.time_of(frame), &state, Some(frame)));
            }
        }
        keys.push(self.arrive(solver, to, Some(end)));
        self.earlier = Some(from);
        Ok(keys)
    }

    fn allowed_stray(&self) -> f64 {
        if self.purpose == Purpose::Frames { EXPORTED_STRAY } else { ACCEPTED_STRAY }
    }

    /// The last frame of the step that goes on from a frame, or of the segment if that ends sooner.
    fn end_of_the_step(&self, model: &Model, frame: i64) -> i64 {
        self.last_frame.min(model.step_after(frame))
    }

    /// The rest of the step is divided into equal leaps, each short enough for its blend.
    fn end_of_a_leap(&self, model: &Model, from: &Solved) -> i64 {
        let next_step = self.end_of_the_step(model, self.frame);
        let change = model.targets(model.time_of(next_step)).distance(&from.targets);
        // By the rule in `blends` this strays by half of what is allowed, which leaves room for the shapes.
        let longest = (8.0 * self.allowed_stray() * model.settings.tolerance).sqrt();
        let leaps = (change / longest).ceil().max(1.0) as i64;
        self.frame + (next_step - self.frame) / leaps
    }

    /// Solves the next shown frame, or a hidden one on the way to it.
    async fn advance(&mut self, solver: &mut Solver, from: Solved) -> Result<Option<Keyframe>> {
        let model = solver.model.clone();
        let frame = self.frame + 1;
        let time = model.time_of(frame);
        let targets = model.targets(time);
        if targets.same_as(&from.targets) {
            self.earlier = None;
            return Ok(Some(self.arrive(solver, Solved { time, ..from }, Some(frame))));
        }
        let has_a_route = matches!(self.guide, Guide::Route(_));
        let on_the_way = has_a_route.then(|| waypoint(&model, &from.targets, from.time, time));
        let (solved, frame) = match on_the_way.flatten() {
            Some(time) => (self.solve(solver, &from, time, model.targets(time)).await?, None),
            None => (self.solve(solver, &from, time, targets).await?, Some(frame)),
        };
        self.earlier = Some(from);
        if self.purpose == Purpose::Frames {
            return Ok(Some(self.arrive(solver, solved, frame)));
        }
        let is_paper = model.settings.method == Method::Paper;
        let halvings_left = if is_paper { HALVINGS_FOR_PAPER } else { HALVINGS_FOR_SHAPE };
        self.pending.push(Pending { solved, frame, halvings_left });
        Ok(None)
    }

    /// Solves a later time than that of `from`, by the strategy.
    async fn solve(
        &mut self,
        solver: &mut Solver,
        from: &Solved,
        time: f64,
        targets: Targets,
    ) -> Result<Solved> {
        let model = solver.model.clone();
        let state = match &mut self.guide {
            // The next segment starts with this very solve.
            Guide::Route(route)
                if targets.same_as(&route.end().targets) && route.has_ended_by(&model, time) =>
            {
                route.end().state.with_rest_of(&from.state)
            }
            Guide::Route(route) => {
                let guess = from.guess(&model, self.earlier.as_ref(), &targets);
                route.solve(&mut solver.engine, &model, guess, time, &targets).await
            }
            _ if time > 0.0 && model.settings.strategy() == Strategy::Cumulative => {
                solver.deform_further(from.state.nodes(), &targets).await?
            }
            _ => solver.engine.cold(&targets, SolveQuality::Anchor).await?,
        };
        Ok(Solved { time, targets, state })
    }

    /// Moves on to the nearest pending frame if the blend to it is safe. Otherwise it solves a
    /// hidden frame halfway there, which is then the nearest.
    async fn bridge(&mut self, solver: &mut Solver, from: &Solved) -> Result<Option<Keyframe>> {
        let Some(mut next) = self.pending.pop() else { return Ok(None) };
        let model = solver.model.clone();
        let blend = TimedBlend::new(&model, from.end_of_a_blend(), next.solved.end_of_a_blend());
        if next.halvings_left == 0
            || blend.as_ref().is_some_and(TimedBlend::is_as_true_as_it_can_be)
        {
            let key = self.arrive(solver, next.solved, next.frame);
            return Ok(Some(Keyframe { is_cut: blend.is_none(), ..key }));
        }
        let time = from.time.midpoint(next.solved.time);
        let targets = model.targets(time);
        let halfway = from.state.toward(&next.solved.state, 0.5);
        let start =
            if model.mesh().is_unfolded(halfway.nodes()) { halfway } else { from.state.clone() };
        let state = match &self.guide {
            Guide::Route(route) => {
                let goal = route.goal_halfway(&model, [from, &next.solved], &targets);
                solver.engine.tween(&model.coverage, start, &goal).await
            }
            _ => solver.engine.warm(start, &targets, SolveQuality::AreasOnly).await?,
        };
        next.halvings_left -= 1;
        let middle = Pending {
            solved: Solved { time, targets, state },
            frame: None,
            halvings_left: next.halvings_left,
        };
        self.pending.extend([next, middle]);
        Ok(None)
    }
}

/// A shown frame takes the work that has been done since the one before, hidden frames included.
fn keyframe(solver: &mut Solver, time: f64, state: &State, frame: Option<i64>) -> Keyframe {
    let work = if frame.is_some() {
        solver.engine.take_work()
    } else {
        solver.engine.work.hidden_frames += 1;
        Work::default()
    };
    Keyframe { time, nodes: state.nodes().into(), frame, is_cut: false, work }
}
