//! The way from one cold solve to the next, for the anchored strategy.
//!
//! Only a few *poses* of a segment are solved with the whole energy. Every frame is then fitted to a
//! mix of the poses on either side. That fit is nearly convex, so its answer follows the mix evenly,
//! even between poses that lie in different minima.

use super::solved::Solved;
use crate::base::Result;
use crate::base::geometry::DVec2;
use crate::mesh::{MeshPose, nodes_between};
use crate::solver::{Engine, Model, SolveQuality, State, Targets, TweenGoal};

/// Where shapes settle, a pose follows each visible change of this size. The frames between are then
/// within a thousandth of the map's width of where the whole energy would put them.
const SETTLED_SPACING: f64 = 0.03;
/// Elsewhere each pose is a cold solve, which costs as much as a hundred frames.
const UNSETTLED_SPACING: f64 = 0.6;
/// Only a pose knows where within the regions the people live, so a density needs more of them, on its own dates.
const SPACING_FOR_A_DENSITY: f64 = 0.25;

/// How much the values have visibly changed by each frame of a segment. It rises evenly within a
/// step, and not at all while they stand still.
struct Odometer {
    first_frame: i64,
    readings: Vec<f64>,
}

impl Odometer {
    fn new(model: &Model, first_frame: i64, last_frame: i64) -> Self {
        let mut readings = vec![0.0];
        let mut frame = first_frame;
        while frame < last_frame {
            let next = last_frame.min(model.step_after(frame));
            let [before, after] = [frame, next].map(|frame| model.targets(model.time_of(frame)));
            let change = if after.same_as(&before) { 0.0 } else { after.visible_distance(&before) };
            let start = readings[readings.len() - 1];
            let frames = next - frame;
            readings.extend((1..=frames).map(|done| start + change * done as f64 / frames as f64));
            frame = next;
        }
        Self { first_frame, readings }
    }

    fn total(&self) -> f64 {
        self.readings[self.readings.len() - 1]
    }

    fn at(&self, model: &Model, time: f64) -> f64 {
        let frames = (time * model.frames_per_step() as f64 - self.first_frame as f64).max(0.0);
        let last = self.readings.len() - 1;
        let before = self.readings[last.min(frames as usize)];
        let after = self.readings[last.min(frames as usize + 1)];
        before + (after - before) * frames.fract()
    }

    /// How far a time is on the way between two poses, from 0 to 1.
    fn along(&self, model: &Model, [from, to]: &[Waypost; 2], time: f64) -> f64 {
        let [start, now, end] = [from.time, time, to.time].map(|time| self.at(model, time));
        if end > start { ((now - start) / (end - start)).clamp(0.0, 1.0) } else { 0.0 }
    }

    /// Frames that divide the segment into parts of about this much change, without its ends.
    fn frames_apart(&self, spacing: f64) -> Vec<i64> {
        let parts = (self.total() / spacing).ceil().max(1.0);
        let part_of = |reading: f64| (reading / self.total() * parts) as u64;
        let pairs = self.readings.array_windows().zip(self.first_frame + 1..);
        let starts_a_part =
            |&[before, now]: &[f64; 2]| now < self.total() && part_of(now) > part_of(before);
        pairs.filter(|(pair, _)| starts_a_part(pair)).map(|(_, frame)| frame).collect()
    }

    /// The same, each moved to the nearest frame that starts a step.
    fn steps_apart(&self, spacing: f64, per_step: i64) -> Vec<i64> {
        let nearest = |frame: i64| (frame + per_step / 2).div_euclid(per_step) * per_step;
        let inside = self.first_frame + 1..self.first_frame + self.readings.len() as i64 - 1;
        let mut frames: Vec<i64> = self.frames_apart(spacing).into_iter().map(nearest).collect();
        frames.dedup();
        frames.retain(|frame| inside.contains(frame));
        frames
    }
}

/// A route whose poses are being solved, one in each step.
pub(super) struct RoutePlanner {
    odometer: Odometer,
    poses: Vec<Solved>,
    end: Solved,
    /// The latest is first.
    frames_left: Vec<i64>,
    /// Whether each pose is solved from the one before.
    is_warm: bool,
}

impl RoutePlanner {
    /// The frames are the numbers of the two ends.
    pub fn new(
        model: &Model,
        start: Solved,
        end: Solved,
        [first_frame, last_frame]: [i64; 2],
    ) -> Self {
        let odometer = Odometer::new(model, first_frame, last_frame);
        // From a start that has not settled, warm solves would creep on, and then have to come back.
        let is_warm = start.state.is_settled && end.state.is_settled;
        let mut frames_left = match (is_warm, model.coverage.has_a_density()) {
            (true, _) => odometer.frames_apart(SETTLED_SPACING),
            (false, true) => odometer.steps_apart(SPACING_FOR_A_DENSITY, model.frames_per_step()),
            (false, false) => odometer.frames_apart(UNSETTLED_SPACING),
        };
        frames_left.extend(is_warm.then_some(last_frame));
        frames_left.reverse();
        Self { odometer, poses: vec![start], end, frames_left, is_warm }
    }

    /// Solves the next pose. Returns `false` if none was left.
    pub async fn step(&mut self, engine: &mut Engine, model: &Model) -> Result<bool> {
        let Some(frame) = self.frames_left.pop() else { return Ok(false) };
        let time = model.time_of(frame);
        let targets = model.targets(time);
        let state = if self.is_warm {
            let mut latest = self.poses.iter().rev();
            let guess = latest.next().unwrap_or(&self.end).guess(model, latest.next(), &targets);
            engine.warm(guess, &targets, SolveQuality::Frame).await?
        } else {
            engine.cold_aside(&targets).await?
        };
        self.poses.push(Solved { time, targets, state });
        Ok(true)
    }

    pub fn finish(mut self, model: &Model) -> Route {
        let warm_end = if self.is_warm { self.poses.pop() } else { None };
        let gap = warm_end.map(|warm| [&warm, &self.end].map(|end| Waypost::of(model, end)));
        self.poses.push(self.end);
        Route { odometer: self.odometer, poses: self.poses, gap, in_use: None, straight: None }
    }
}

/// A pose, ready to be mixed.
struct Waypost {
    shapes: MeshPose,
    nodes: Vec<DVec2>,
    /// Each region's area over its target. What a pose misses, the frames beside it do not try for.
    misses: Vec<f64>,
    time: f64,
}

impl Waypost {
    fn of(model: &Model, Solved { time, targets, state }: &Solved) -> Self {
        let nodes = state.nodes().to_vec();
        let areas = model.coverage.areas(&nodes);
        let misses = areas.iter().zip(&targets.areas).map(|(area, target)| area / target).collect();
        Self { shapes: MeshPose::of(&model.coverage, &nodes), nodes, misses, time: *time }
    }

    /// Makes this `share` of the change from one pose to another.
    fn change_like(&mut self, before: &Self, after: &Self, share: f64) {
        self.shapes.change_like(&before.shapes, &after.shapes, share);
        for ((node, before), after) in self.nodes.iter_mut().zip(&before.nodes).zip(&after.nodes) {
            *node += (after - before) * share;
        }
    }
}

/// The two ends of a step that was uneven, which stand in for the poses within it.
struct StraightStep {
    ends: [Waypost; 2],
    centroids: [Vec<DVec2>; 2],
}

pub(super) struct Route {
    odometer: Odometer,
    /// In order of time, with both ends.
    poses: Vec<Solved>,
    /// Where the warm solves ended, and where the segment does. Each pose makes up its share of the difference.
    gap: Option<[Waypost; 2]>,
    /// The index of the earlier of the two poses that were last mixed, and those two.
    in_use: Option<(usize, [Waypost; 2])>,
    /// The latest step that was uneven.
    straight: Option<StraightStep>,
}

impl Route {
    pub fn end(&self) -> &Solved {
        &self.poses[self.poses.len() - 1]
    }

    /// Whether the values change no more after a time.
    pub fn has_ended_by(&self, model: &Model, time: f64) -> bool {
        self.odometer.at(model, time) >= (1.0 - 1e-9) * self.odometer.total()
    }

    /// From now on, fits the frames between two solved ones to a mix of those two, and tethers
    /// each region to the straight line between its two places.
    pub fn go_straight(&mut self, model: &Model, from: &Solved, to: &Solved) {
        self.straight = Some(StraightStep {
            ends: [from, to].map(|end| Waypost::of(model, end)),
            centroids: [from, to].map(|end| model.coverage.centroids(end.state.nodes())),
        });
    }

    pub fn goes_straight_from(&self, time: f64) -> bool {
        self.straight.as_ref().is_some_and(|step| step.ends[0].time == time)
    }

    /// Solves the frame at a time, from a nearby state.
    pub async fn solve(
        &mut self,
        engine: &mut Engine,
        model: &Model,
        start: State,
        time: f64,
        targets: &Targets,
    ) -> State {
        engine.tween(&model.coverage, start, &self.goal_at(model, time, targets)).await
    }

    /// The goal halfway between two solved frames. It mixes those two, and not the route's poses: where a
    /// speck swells, fits to the route do not settle, and a third one need not lie between two others.
    pub fn goal_halfway(&self, model: &Model, ends: [&Solved; 2], targets: &Targets) -> TweenGoal {
        let is_tethered =
            self.straight.as_ref().is_some_and(|step| ends[1].time <= step.ends[1].time);
        let centroids = is_tethered.then(|| {
            let [from, to] = ends.map(|end| model.coverage.centroids(end.state.nodes()));
            nodes_between(&from, &to, 0.5).to_vec()
        });
        TweenGoal {
            centroids,
            ..mixed(model, &ends.map(|end| Waypost::of(model, end)), 0.5, targets)
        }
    }

    fn goal_at(&mut self, model: &Model, time: f64, targets: &Targets) -> TweenGoal {
        if let Some(StraightStep { ends, centroids: [from, to] }) = &self.straight
            && time <= ends[1].time
        {
            let along = self.odometer.along(model, ends, time);
            let centroids = Some(nodes_between(from, to, along).to_vec());
            return TweenGoal { centroids, ..mixed(model, ends, along, targets) };
        }
        let around = self.wayposts_around(model, time);
        let (_, ends) = self.in_use.insert(around);
        mixed(model, ends, self.odometer.along(model, ends, time), targets)
    }

    fn wayposts_around(&mut self, model: &Model, time: f64) -> (usize, [Waypost; 2]) {
        let index =
            self.poses.partition_point(|pose| pose.time < time).clamp(1, self.poses.len() - 1) - 1;
        let wayposts = match self.in_use.take() {
            Some((known, both)) if known == index => both,
            Some((known, [_, later])) if known + 1 == index => {
                [later, self.waypost(model, index + 1)]
            }
            _ => [self.waypost(model, index), self.waypost(model, index + 1)],
        };
        (index, wayposts)
    }

    fn waypost(&self, model: &Model, index: usize) -> Waypost {
        let mut waypost = Waypost::of(model, &self.poses[index]);
        let is_an_end = index == 0 || index + 1 == self.poses.len();
        if !is_an_end && let Some([warm, cold]) = &self.gap {
            let share = self.odometer.at(model, waypost.time) / self.odometer.total();
            waypost.change_like(warm, cold, share);
        }
        waypost
    }
}

fn mixed(model: &Model, [from, to]: &[Waypost; 2], along: f64, targets: &Targets) -> TweenGoal {
    let misses = from.misses.iter().zip(&to.misses).map(|(from, to)| from + (to - from) * along);
    let areas: Vec<f64> =
        targets.areas.iter().zip(misses).map(|(area, miss)| area * miss).collect();
    let shapes = from.shapes.toward(&to.shapes, along, &model.coverage, &areas);
    let nodes = nodes_between(&from.nodes, &to.nodes, along);
    TweenGoal { areas, shapes, nodes, centroids: None }
}
