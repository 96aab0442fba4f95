//! Follows live values, one solved stride at a time.

use std::collections::VecDeque;
use std::f64::consts::LN_2;

use bevy::prelude::*;
use cartogram_core::internal::solving::{STRIDES_AHEAD, SolveCommand};
use cartogram_core::{Error, Frame, Stride};

use super::pacing::{NextStride, Pacing};
use super::starting::{Stale, Starting};
use super::worker::Worker;
use super::{PlayMode, Solving};
use crate::components::{LiveValues, Playback, ShownFrame};

#[derive(Default)]
pub(crate) struct Live {
    goal: Goal,
    /// The newest values that were sent to the solver, and their number.
    values: Vec<f64>,
    request: u64,
    /// Whether no more strides will come for them.
    is_settled: bool,
    /// Why values could not be used, until some can.
    pub(super) refusal: Option<Error>,
    /// The stride under way, and how far along it the map is.
    under_way: Option<(Stride, f64)>,
    waiting: VecDeque<Stride>,
    /// The most, in logarithms of area a second.
    speed: f64,
    pacing: Pacing,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Goal {
    #[default]
    LiveValues,
    /// The values have gone, and the map is on its way back to the series.
    Series,
}

impl Live {
    pub(super) fn receive(&mut self, stride: Stride) {
        self.waiting.push_back(stride);
        self.pacing.note_a_stride();
        self.refusal = None;
    }

    /// Returns the error, unless the values before were refused for the same reason.
    pub(super) fn settle(&mut self, request: u64, error: Option<Error>) -> Option<Error> {
        self.is_settled = request == self.request;
        let earlier = std::mem::replace(&mut self.refusal, error);
        self.refusal.clone().filter(|_| self.refusal != earlier)
    }

    /// Whether the map is at rest on the latest live values.
    pub(super) fn has_caught_up(&self) -> bool {
        self.goal == Goal::LiveValues && self.is_at_rest() && self.refusal.is_none()
    }

    fn is_at_rest(&self) -> bool {
        self.is_settled && self.under_way.is_none() && self.waiting.is_empty()
    }

    fn is_aimed_at(&self, values: &[f64]) -> bool {
        let bits = |value: &f64| value.to_bits();
        self.goal == Goal::LiveValues
            && self.request > 0
            && self.values.iter().map(bits).eq(values.iter().map(bits))
    }

    fn aim(&mut self, goal: Goal, values: Vec<f64>, shown: &Frame, worker: &Worker) {
        self.goal = goal;
        self.request += 1;
        self.is_settled = false;
        self.values.clone_from(&values);
        worker.send(SolveCommand::Follow { start: shown.clone(), values, request: self.request });
    }

    fn pace(&mut self, seconds: f64) -> f64 {
        let rest = self.under_way.iter().map(|(stride, along)| (1.0 - along) * stride.extent());
        let in_hand = rest.chain(self.waiting.iter().map(Stride::extent)).sum();
        let next = if self.is_settled {
            NextStride::None
        } else if self.waiting.len() < STRIDES_AHEAD {
            NextStride::Due
        } else {
            NextStride::NotYetWanted
        };
        self.pacing.pace(seconds, in_hand, next)
    }

    /// The stride to move along, and how far along it the map is.
    fn take_stride(&mut self, worker: &Worker) -> Option<(Stride, f64)> {
        if let Some(under_way) = self.under_way.take() {
            return Some(under_way);
        }
        let next = self.waiting.pop_front()?;
        worker.send(SolveCommand::StrideTaken);
        Some((next, 0.0))
    }

    /// Moves along the strides for `seconds`. `None` if nothing moved.
    fn advance(&mut self, mut seconds: f64, worker: &Worker) -> Option<Frame> {
        if seconds <= 0.0 {
            return None;
        }
        let pace = self.pace(seconds);
        let mut frame = None;
        while let Some((stride, along)) = self.take_stride(worker) {
            // `max` passes over the NaN of a stride that goes nowhere.
            let duration = (stride.length() / self.speed).max(stride.extent() / pace).max(0.0);
            let to_its_end = (1.0 - along) * duration;
            if to_its_end > seconds {
                let along = along + seconds / duration;
                frame = Some(stride.sample(along));
                self.under_way = Some((stride, along));
                break;
            }
            seconds -= to_its_end;
            frame = Some(stride.sample(1.0));
        }
        frame
    }
}

impl Solving {
    /// Moves towards the live values for `seconds`. `None` if nothing moved.
    pub fn follow_live_values(&mut self, seconds: f64) -> Option<Frame> {
        let PlayMode::Live(live) = &mut self.mode else { return None };
        let frame = live.advance(seconds, &self.worker);
        if live.goal == Goal::Series && live.is_at_rest() {
            self.worker.send(SolveCommand::StopFollowing);
            self.mode = PlayMode::Series { on_screen: None };
        }
        frame
    }

    fn aim_at_live_values(&mut self, values: &LiveValues, shown: &Frame) {
        if !matches!(self.mode, PlayMode::Live(_)) {
            self.mode = PlayMode::Live(default());
        }
        let PlayMode::Live(live) = &mut self.mode else { return };
        live.speed = values.doublings_per_second.max(0.0) * LN_2;
        if !live.is_aimed_at(&values.values) {
            live.aim(Goal::LiveValues, values.values.clone(), shown, &self.worker);
            self.prepared.interrupt();
        }
    }

    fn aim_back_at_the_series(&mut self, time: f64, shown: &Frame) {
        if let PlayMode::Live(live) = &mut self.mode
            && live.goal == Goal::LiveValues
        {
            let values = self.prepared.plain.dataset().series().values_at(time);
            live.aim(Goal::Series, values, shown, &self.worker);
        }
    }
}

type Follows<'a> = (Entity, &'a mut Solving, Option<&'a LiveValues>, &'a ShownFrame, &'a Playback);
type BeingReplaced = Or<(With<Stale>, With<Starting>)>;

pub(super) fn send_live_values(mut cartograms: Query<Follows>, replaced: Query<(), BeingReplaced>) {
    for (entity, mut solving, values, shown, playback) in &mut cartograms {
        let Some(frame) = &shown.frame else { continue };
        let is_for_the_next_map = |live: &LiveValues| {
            replaced.contains(entity) && live.values.len() != frame.dataset().regions().len()
        };
        match values {
            Some(values) if is_for_the_next_map(values) => {}
            Some(values) => solving.aim_at_live_values(values, frame),
            None => solving.aim_back_at_the_series(playback.time, frame),
        }
    }
}
