//! Solves a segment frame by frame, with hidden frames wherever a blend would fold or stray.
//!
//! A [`Walk`] does about one solve in each call of [`Walk::step`], so that its caller can stop or
//! pause between any two.

use std::sync::Arc;

use super::Solver;
use super::blends::{TimedBlend, waypoint};
use crate::base::Result;
use crate::base::geometry::DVec2;
use crate::solver::{Frame, Method, Model, SolveQuality, State, Strategy, Targets, Work};

/// Shown frames may be taken from a blend that strays by about this share of the tolerance, which
/// is what solved frames keep.
const LEAP_STRAY: f64 = 0.2;
/// How often a blend that fails may be halved. The paper's frames come from separate solves that
/// seldom blend, and each halving costs it a whole run of the transform.
const HALVINGS_FOR_SHAPE: u32 = 9;
const HALVINGS_FOR_PAPER: u32 = 3;
/// The last motion is repeated only if the squared cosine between the last change of the values and
/// the next is above this, and the next is at most this many times as large.
const LEAST_LIKENESS: f64 = 0.6;
const FARTHEST_GUESS: f64 = 3.0;
/// A guess in which a triangle keeps less than this share of its area is a worse start than none.
const LEAST_GUESSED_AREA: f64 = 0.4;

/// A solved frame, as it is stored.
#[derive(Clone, Debug)]
pub(crate) struct Keyframe {
    pub time: f64,
    pub nodes: Arc<[DVec2]>,
    /// Its number, unless it is hidden.
    pub frame: Option<i64>,
    /// No safe blend leads to it, so the keyframe before it is held until the halfway point.
    pub is_cut: bool,
    pub work: Work,
}

impl Keyframe {
    pub(super) fn into_frame(self, model: &Arc<Model>) -> Frame {
        Frame::at(model, self.time, self.nodes, self.work)
    }
}

/// What a walk's keyframes are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Every numbered frame is wanted, and nothing between them.
    Frames,
    /// Any instant may be shown, so every blend must be safe.
    Playing,
}

/// A solved frame that further frames can be solved from.
#[derive(Clone)]
struct Solved {
    time: f64,
    targets: Targets,
    state: State,
}

impl Solved {
    fn end_of_a_blend(&self) -> (f64, &[DVec2]) {
        (self.time, self.state.nodes())
    }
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
}

impl Walk {
    /// A walk from a segment's first frame to its last, both included.
    pub fn new(solver: &Solver, segment: usize, purpose: Purpose) -> Self {
        let first = solver.boundaries[segment];
        Self {
            segment,
            purpose,
            last_frame: solver.boundaries.get(segment + 1).copied().unwrap_or(first),
            frame: first,
            here: None,
            earlier: None,
            pending: Vec::new(),
            may_leap: false,
        }
    }

    pub fn is_done(&self) -> bool {
        self.here.is_some() && self.frame == self.last_frame
    }

    /// Does the next piece of work, and returns the keyframes that it completed, in order of time.
    /// The solver must have done nothing else since the step before.
    pub fn step(&mut self, solver: &mut Solver) -> Result<Vec<Keyframe>> {
        let strategy = solver.model.settings.strategy();
        let keys = match self.here.clone() {
            None => vec![self.start(solver)?],
            Some(here) if !self.pending.is_empty() => Vec::from_iter(self.bridge(solver, &here)?),
            Some(here) if self.may_leap && strategy == Strategy::Anchored => {
                self.leap(solver, here)?
            }
            Some(here) => Vec::from_iter(self.advance(solver, here)?),
        };
        let reached_a_new_checkpoint = strategy == Strategy::Cumulative
            && self.is_done()
            && self.last_frame > 0
            && solver.checkpoints.len() == self.segment;
        if reached_a_new_checkpoint {
            solver.checkpoints.extend(self.here.as_ref().map(|here| here.state.clone()));
        }
        Ok(keys)
    }

    fn start(&mut self, solver: &mut Solver) -> Result<Keyframe> {
        let model = solver.model.clone();
        let time = model.time_of(self.frame);
        let targets = model.targets(time);
        let is_cumulative = model.settings.strategy() == Strategy::Cumulative;
        let state = if self.frame < 0 {
            if is_cumulative {
                solver.engine.measure_from_rest(&model.coverage);
            }
            solver.engine.resume(model.mesh().rest())
        } else if is_cumulative {
            solver.checkpoint(self.segment)?
        } else {
            solver.engine.cold(&targets, SolveQuality::Anchor)?
        };
        Ok(self.arrive(solver, Solved { time, targets, state }, Some(self.frame)))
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
    fn leap(&mut self, solver: &mut Solver, from: Solved) -> Result<Vec<Keyframe>> {
        self.may_leap = false;
        let model = solver.model.clone();
        let allowed_stray = 2.0 * LEAP_STRAY * model.settings.tolerance;
        let start = self.frame;
        let end = self.end_of_a_leap(&model, &from);
        let time = model.time_of(end);
        let targets = model.targets(time);
        if end < start + 2 || targets.same_as(&from.targets) {
            return Ok(Vec::new());
        }
        let state = if end == self.last_frame {
            solver.engine.cold(&targets, SolveQuality::Anchor)?
        } else {
            self.solve_from_a_guess(solver, &from, &targets, SolveQuality::Frame)?
        };
        let to = Solved { time, targets, state };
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

    /// The rest of the step is divided into equal leaps, each short enough for its blend.
    fn end_of_a_leap(&self, model: &Model, from: &Solved) -> i64 {
        let per_step = model.frames_per_step();
        let next_step = self.last_frame.min((self.frame.div_euclid(per_step) + 1) * per_step);
        let change = model.targets(model.time_of(next_step)).distance(&from.targets);
        // By the rule in `blends` this strays by half of `LEAP_STRAY`, which leaves room for the shapes.
        let longest = (8.0 * (LEAP_STRAY * model.settings.tolerance)).sqrt();
        let leaps = (change / longest).ceil().max(1.0) as i64;
        self.frame + (next_step - self.frame) / leaps
    }

    /// Solves the next shown frame, or a hidden one on the way to it.
    fn advance(&mut self, solver: &mut Solver, from: Solved) -> Result<Option<Keyframe>> {
        let model = solver.model.clone();
        let frame = self.frame + 1;
        let time = model.time_of(frame);
        let targets = model.targets(time);
        if targets.same_as(&from.targets) {
            self.earlier = None;
            return Ok(Some(self.arrive(solver, Solved { time, ..from }, Some(frame))));
        }
        let is_anchored = model.settings.strategy() == Strategy::Anchored;
        let (solved, frame) = if is_anchored
            && let Some(time) = waypoint(&model, &from.targets, from.time, time)
        {
            let targets = model.targets(time);
            let state = self.solve_from_a_guess(solver, &from, &targets, SolveQuality::Passing)?;
            (Solved { time, targets, state }, None)
        } else {
            let state = match self.strategy_for(&model, frame) {
                Strategy::Anchored => {
                    self.solve_from_a_guess(solver, &from, &targets, SolveQuality::Frame)?
                }
                Strategy::Direct => solver.engine.cold(&targets, SolveQuality::Anchor)?,
                Strategy::Cumulative => solver.deform_further(from.state.nodes(), &targets)?,
            };
            (Solved { time, targets, state }, Some(frame))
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

    fn strategy_for(&self, model: &Model, frame: i64) -> Strategy {
        let is_in_the_intro = frame < 0;
        match model.settings.strategy() {
            Strategy::Cumulative if frame > 0 => Strategy::Cumulative,
            // The next segment starts with this very solve.
            _ if frame == self.last_frame => Strategy::Direct,
            _ if is_in_the_intro && model.settings.method == Method::Paper => Strategy::Direct,
            _ if is_in_the_intro => Strategy::Anchored,
            strategy => strategy,
        }
    }

    /// Moves on to the nearest pending frame if the blend to it is safe. Otherwise it solves a
    /// hidden frame halfway there, which is then the nearest.
    fn bridge(&mut self, solver: &mut Solver, from: &Solved) -> Result<Option<Keyframe>> {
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
        let state = solver.engine.warm(start, &targets, SolveQuality::AreasOnly)?;
        next.halvings_left -= 1;
        let middle = Pending {
            solved: Solved { time, targets, state },
            frame: None,
            halvings_left: next.halvings_left,
        };
        self.pending.extend([next, middle]);
        Ok(None)
    }

    /// Solves from a guess that repeats the last motion, as far as the values repeat theirs.
    fn solve_from_a_guess(
        &self,
        solver: &mut Solver,
        from: &Solved,
        targets: &Targets,
        quality: SolveQuality,
    ) -> Result<State> {
        let guess =
            self.earlier.as_ref().and_then(|earlier| guess(&solver.model, earlier, from, targets));
        solver.engine.warm(guess.unwrap_or_else(|| from.state.clone()), targets, quality)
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

/// Goes on along the line from `earlier` through `now`, if the regions' widths are about to do so.
fn guess(model: &Model, earlier: &Solved, now: &Solved, next: &Targets) -> Option<State> {
    let mut last_squared = 0.0;
    let mut next_squared = 0.0;
    let mut product = 0.0;
    for ((earlier, now), next) in
        earlier.targets.areas.iter().zip(&now.targets.areas).zip(&next.areas)
    {
        let last_change = 1.0 - (earlier / now).sqrt();
        let next_change = (next / now).sqrt() - 1.0;
        last_squared += last_change * last_change;
        next_squared += next_change * next_change;
        product += last_change * next_change;
    }
    let is_alike =
        product > 0.0 && product * product > LEAST_LIKENESS * last_squared * next_squared;
    if !is_alike || product >= FARTHEST_GUESS * last_squared {
        return None;
    }
    let guess = earlier.state.toward(&now.state, 1.0 + product / last_squared);
    keeps_its_triangles(model, &guess, &now.state).then_some(guess)
}

fn keeps_its_triangles(model: &Model, guess: &State, now: &State) -> bool {
    let mut areas = model.mesh().areas(guess.nodes()).zip(model.mesh().areas(now.nodes()));
    areas.all(|(guessed, present)| guessed > LEAST_GUESSED_AREA * present)
}
