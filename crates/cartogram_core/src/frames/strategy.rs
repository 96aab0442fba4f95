//! Solves a segment frame by frame, with hidden frames wherever a blend would fold or stray.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::Frame;
use super::blend::Blend;
use crate::error::Result;
use crate::geometry::DVec2;
use crate::metrics::area_errors;
use crate::model::{Method, Settings, Strategy};
use crate::relax::State;
use crate::solve::{Care, Model, Solver, Targets, Work};

/// A blend is about linear in the root of an area, so over a change of d in its logarithm it
/// strays by about d² / 16. Hidden frames are placed to keep that within this share of the tolerance.
const PLANNED_STRAY: f64 = 0.5;
/// A blend is accepted if its error is within this share of the tolerance at the instants tried,
/// which leaves room for the little that a parabola can rise between them.
const ACCEPTED_STRAY: f64 = 0.95;
/// Shown frames may be taken from a blend that strays by about this share of the tolerance.
const LEAP_STRAY: f64 = 0.2;
const INSTANTS: [f64; 5] = [0.5, 0.3, 0.7, 0.15, 0.85];

/// A solved frame.
#[derive(Clone, Debug)]
pub(super) struct Key {
    pub time: f64,
    pub nodes: Arc<[DVec2]>,
    /// Its number, unless it is hidden.
    pub frame: Option<i64>,
    /// No safe blend leads to it, so the key before it is held until the halfway point.
    pub cut: bool,
    pub work: Work,
}

#[derive(Clone)]
struct Pose {
    time: f64,
    targets: Targets,
    state: State,
}

/// Takes each key in order of time, and may ask to stop.
pub(super) type Sink<'a> = &'a mut dyn FnMut(Key) -> ControlFlow<()>;

struct Walk<'a> {
    solver: &'a mut Solver,
    sink: Sink<'a>,
    stopped: bool,
    /// Whether anyone will look between the frames.
    blended: bool,
    /// The pose before the present one, from which the next is guessed.
    earlier: Option<Pose>,
}

impl Solver {
    /// Solves every frame in order, and hands each to `each` with its number.
    pub fn for_each_frame(
        &mut self,
        mut each: impl FnMut(usize, Frame) -> Result<()>,
    ) -> Result<()> {
        let (model, mut next, mut outcome) = (self.model.clone(), 0, Ok(()));
        for segment in 1..self.boundaries.len().max(3) - 1 {
            self.segment(segment, false, &mut |key| {
                if key.frame == Some(next as i64) {
                    outcome = each(next, Frame::at(&model, key.time, key.nodes, key.work));
                    next += 1;
                }
                if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            outcome.clone()?;
        }
        Ok(())
    }

    /// Solves a segment from its first frame to its last, both included.
    pub(super) fn segment(&mut self, segment: usize, blended: bool, sink: Sink) -> Result<()> {
        let first = self.boundaries[segment];
        let last = self.boundaries.get(segment + 1).copied().unwrap_or(first);
        let (model, strategy) = (self.model.clone(), self.model.settings.strategy());
        let time = model.time_of(first);
        if first < 0 && strategy == Strategy::Cumulative {
            self.engine.measure_from(&model.carrier, model.carrier.mesh.rest());
        }
        let state = match strategy {
            _ if first < 0 => self.engine.resume(model.carrier.mesh.rest()),
            Strategy::Cumulative => self.checkpoint(segment)?,
            _ => self.engine.cold(&model.targets(time), Care::Anchor)?,
        };
        let mut walk = Walk { solver: self, sink, stopped: false, blended, earlier: None };
        let mut pose = Pose { time, targets: model.targets(time), state };
        walk.emit(pose.time, &pose.state, Some(first), false);
        let mut frame = first;
        while frame < last {
            if walk.stopped {
                return Ok(());
            }
            if strategy == Strategy::Anchored
                && let Some((reached, next)) = walk.leap(&pose, frame, last)?
            {
                (frame, pose) = (reached, next);
                continue;
            }
            frame += 1;
            let strategy = match strategy {
                Strategy::Cumulative if frame > 0 => strategy,
                _ if frame == last || (frame < 0 && model.settings.method == Method::Paper) => {
                    Strategy::Direct
                }
                _ if frame < 0 => Strategy::Anchored,
                _ => strategy,
            };
            pose = walk.advance(pose, frame, strategy)?;
        }
        if strategy == Strategy::Cumulative && self.checkpoints.len() == segment && last > 0 {
            self.checkpoints.push(pose.state);
        }
        Ok(())
    }

    /// Where the cumulative strategy stands when a segment starts.
    fn checkpoint(&mut self, segment: usize) -> Result<State> {
        if self.checkpoints.is_empty() {
            self.checkpoints.push(self.engine.cold(&self.model.targets(0.0), Care::Anchor)?);
        }
        while self.checkpoints.len() < segment {
            self.segment(self.checkpoints.len(), false, &mut |_| ControlFlow::Continue(()))?;
        }
        Ok(self.checkpoints[segment - 1].clone())
    }

    /// The cumulative strategy's nodes at a time.
    pub(crate) fn accumulate(&mut self, time: f64) -> Result<State> {
        let model = self.model.clone();
        let segment = self.boundaries.partition_point(|&frame| model.time_of(frame) <= time) - 1;
        let (mut last, mut work) = (None, Work::default());
        self.segment(segment, false, &mut |key| {
            let (done, seconds) = (key.time >= time, work.seconds + key.work.seconds);
            if key.time <= time {
                (work, last) = (Work { seconds, ..key.work }, Some(key));
            }
            if done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        self.engine.work = work;
        match last {
            Some(key) if key.time == time => Ok(State::bare(&key.nodes)),
            Some(key) => self.onward(&key.nodes, &model.targets(time)),
            None => self.checkpoint(segment),
        }
    }

    /// Solves with `nodes` as the map to deform.
    fn onward(&mut self, nodes: &[DVec2], targets: &Targets) -> Result<State> {
        self.engine.measure_from(&self.model.carrier, nodes);
        let start = self.engine.resume(nodes);
        self.engine.warm(start, targets, Care::Frame)
    }
}

impl Walk<'_> {
    fn emit(&mut self, time: f64, state: &State, frame: Option<i64>, cut: bool) {
        let engine = &mut self.solver.engine;
        engine.work.hidden_frames += u32::from(frame.is_none());
        let work = if frame.is_some() { engine.take_work() } else { Work::default() };
        if !self.stopped {
            let key = Key { time, nodes: state.nodes().into(), frame, cut, work };
            self.stopped = (self.sink)(key).is_break();
        }
    }

    /// Where values change slowly, solves one frame up to a step ahead. The frames before it lie
    /// on the blend, which is taken only if they are as true as solved ones would be.
    fn leap(&mut self, from: &Pose, start: i64, last: i64) -> Result<Option<(i64, Pose)>> {
        let model = self.solver.model.clone();
        let (per_step, stray) =
            (i64::from(model.settings.frames_per_step), LEAP_STRAY * model.settings.tolerance);
        let mut end = last.min((start.div_euclid(per_step) + 1) * per_step);
        let change = model.targets(model.time_of(end)).distance(&from.targets.areas);
        end = start + (end - start) / (change / (8.0 * stray).sqrt()).ceil().clamp(1.0, 1e9) as i64;
        let (time, targets) = (model.time_of(end), model.targets(model.time_of(end)));
        if end < start + 2 || targets.same_as(&from.targets) {
            return Ok(None);
        }
        let to = match end == last {
            true => Pose { time, state: self.solver.engine.cold(&targets, Care::Anchor)?, targets },
            false => self.follow(from, time, targets, Care::Frame)?,
        };
        let blend = Blend::new(&model.carrier, from.state.nodes(), to.state.nodes());
        if !blend.is_some_and(|blend| {
            INSTANTS.into_iter().all(|along| error(&model, &blend, from, &to, along) <= 2.0 * stray)
        }) {
            return Ok(None);
        }
        for frame in (start + 1..end).filter(|_| !self.blended).collect::<Vec<_>>() {
            let state = from.state.toward(&to.state, (frame - start) as f64 / (end - start) as f64);
            self.emit(model.time_of(frame), &state, Some(frame), false);
        }
        self.emit(time, &to.state, Some(end), false);
        self.earlier = Some(from.clone());
        Ok(Some((end, to)))
    }

    /// Solves the next shown frame, and whatever must lie before it.
    fn advance(&mut self, mut from: Pose, frame: i64, strategy: Strategy) -> Result<Pose> {
        let model = self.solver.model.clone();
        let (time, targets) = (model.time_of(frame), model.targets(model.time_of(frame)));
        if targets.same_as(&from.targets) {
            let same = Pose { time, ..from };
            self.emit(same.time, &same.state, Some(frame), false);
            self.earlier = None;
            return Ok(same);
        }
        if model.settings.strategy() == Strategy::Anchored {
            while let Some(time) = waypoint(&model, &from, time).filter(|_| !self.stopped) {
                let next = self.follow(&from, time, model.targets(time), Care::Passing)?;
                from = self.arrive(from, next, None)?;
            }
        }
        let next = match strategy {
            Strategy::Anchored => self.follow(&from, time, targets, Care::Frame)?,
            Strategy::Direct => {
                Pose { time, state: self.solver.engine.cold(&targets, Care::Anchor)?, targets }
            }
            Strategy::Cumulative => {
                Pose { time, state: self.solver.onward(from.state.nodes(), &targets)?, targets }
            }
        };
        self.arrive(from, next, Some(frame))
    }

    /// Solves from a guess that repeats the last motion, as far as the values repeat theirs.
    fn follow(&mut self, from: &Pose, time: f64, targets: Targets, care: Care) -> Result<Pose> {
        let guess = self.earlier.as_ref().and_then(|earlier| {
            let areas = earlier.targets.areas.iter().zip(&from.targets.areas).zip(&targets.areas);
            let (mut last, mut both, mut next) = (0.0, 0.0, 0.0);
            for ((earlier, now), later) in areas {
                let (before, after) = (1.0 - (earlier / now).sqrt(), (later / now).sqrt() - 1.0);
                (last, both, next) =
                    (last + before * before, both + before * after, next + after * after);
            }
            let alike = both > 0.0 && both * both > 0.6 * last * next && both < 3.0 * last;
            alike.then(|| earlier.state.toward(&from.state, 1.0 + both / last))
        });
        let mesh = &self.solver.model.carrier.mesh;
        let healthy = |guess: &State| {
            mesh.areas(guess.nodes()).zip(mesh.areas(from.state.nodes())).all(|(a, b)| a > 0.4 * b)
        };
        let start = guess.filter(healthy).unwrap_or_else(|| from.state.clone());
        Ok(Pose { time, state: self.solver.engine.warm(start, &targets, care)?, targets })
    }

    fn arrive(&mut self, from: Pose, to: Pose, frame: Option<i64>) -> Result<Pose> {
        let depth = if self.solver.model.settings.method == Method::Paper { 3 } else { 9 };
        let cut = self.blended && !self.bridge(&from, &to, depth)?;
        self.emit(to.time, &to.state, frame, cut);
        self.earlier = Some(from);
        Ok(to)
    }

    /// Emits hidden frames until every blend from `from` to `to` is safe. Says whether the last is.
    fn bridge(&mut self, from: &Pose, to: &Pose, depth: u32) -> Result<bool> {
        let model = self.solver.model.clone();
        let blend = Blend::new(&model.carrier, from.state.nodes(), to.state.nodes());
        if depth == 0
            || self.stopped
            || blend.as_ref().is_some_and(|blend| is_true(&model, blend, from, to))
        {
            return Ok(blend.is_some());
        }
        let (time, halfway) = (from.time.midpoint(to.time), from.state.toward(&to.state, 0.5));
        let start = if model.carrier.mesh.is_unfolded(halfway.nodes()) {
            halfway
        } else {
            from.state.clone()
        };
        let targets = model.targets(time);
        let middle = Pose { time, state: self.solver.engine.correct(start, &targets)?, targets };
        let cut = !self.bridge(from, &middle, depth - 1)?;
        self.emit(middle.time, &middle.state, None, cut);
        self.bridge(&middle, to, depth - 1)
    }
}

/// The time of a hidden frame on the way to `end`, if the values change too much to go straight there.
fn waypoint(model: &Model, from: &Pose, end: f64) -> Option<f64> {
    let longest =
        (16.0 * PLANNED_STRAY * model.settings.tolerance.clamp(Settings::FINEST_BLEND, 0.01))
            .sqrt();
    let distance = |time: f64| model.targets(time).distance(&from.targets.areas);
    let whole = distance(end);
    let wanted = whole / (whole / longest).ceil();
    (whole > longest)
        .then(|| {
            let (mut near, mut far) = (from.time, end);
            for _ in 0..60 {
                let (middle, reached) = (near.midpoint(far), distance(near.midpoint(far)));
                if (reached - wanted).abs() < 0.02 * wanted {
                    return middle;
                }
                *if reached < wanted { &mut near } else { &mut far } = middle;
            }
            far
        })
        .filter(|&time| time < end)
}

/// Whether a blend is within the tolerance throughout, or no worse than its ends must make it.
fn is_true(model: &Model, blend: &Blend, from: &Pose, to: &Pose) -> bool {
    let error = |along: f64| error(model, blend, from, to, along);
    let tolerance = model.settings.tolerance.max(Settings::FINEST_BLEND);
    let ends = error(0.0).max(error(1.0));
    let allowed =
        if ends < tolerance / 2.0 { tolerance * ACCEPTED_STRAY } else { ends + tolerance / 2.0 };
    INSTANTS.into_iter().all(|along| error(along) <= allowed)
}

/// The largest error so far along a blend.
fn error(model: &Model, blend: &Blend, from: &Pose, to: &Pose, along: f64) -> f64 {
    let targets = model.targets(from.time + (to.time - from.time) * along);
    area_errors(&blend.areas(along), &targets.areas, &targets.counted).flatten().fold(0.0, f64::max)
}
