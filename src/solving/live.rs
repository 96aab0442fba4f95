//! Follows live values, one solved stride at a time.

use std::collections::VecDeque;
use std::f64::consts::LN_2;

use bevy::prelude::*;
use cartogram_core::internal::solving::SolveCommand;
use cartogram_core::{Dataset, Frame, Stride};

use super::worker::Worker;
use super::{PlayMode, Solving};
use crate::components::{LiveValues, Playback, ShownFrame};

#[derive(Default)]
pub(crate) struct Live {
    goal: Goal,
    /// The number of the newest values that were sent to the solver.
    request: u64,
    /// The stride under way, and how far along it the map is.
    under_way: Option<(Stride, f64)>,
    waiting: VecDeque<Stride>,
    /// In logarithms of area a second.
    speed: f64,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Goal {
    #[default]
    LiveValues,
    /// The values have gone, and the map is on its way back to the series.
    Series,
    /// The same, and the last stride of that way is solved.
    SeriesInReach,
}

impl Live {
    pub(super) fn receive(&mut self, stride: Stride) {
        self.waiting.push_back(stride);
    }

    pub(super) fn settle(&mut self, request: u64) {
        if self.goal == Goal::Series && request == self.request {
            self.goal = Goal::SeriesInReach;
        }
    }

    fn aim(&mut self, goal: Goal, values: Vec<f64>, shown: &Frame, worker: &Worker) {
        self.goal = goal;
        self.request += 1;
        worker.send(SolveCommand::Follow { start: shown.clone(), values, request: self.request });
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
    fn advance(&mut self, seconds: f64, worker: &Worker) -> Option<Frame> {
        let mut distance = seconds * self.speed;
        let mut frame = None;
        while let Some((stride, along)) = self.take_stride(worker) {
            let to_its_end = (1.0 - along) * stride.length();
            if to_its_end > distance {
                let along = along + distance / stride.length();
                frame = Some(stride.sample(along));
                self.under_way = Some((stride, along));
                break;
            }
            distance -= to_its_end;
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
        if live.goal == Goal::SeriesInReach && live.under_way.is_none() {
            self.worker.send(SolveCommand::StopFollowing);
            self.mode = PlayMode::Series { on_screen: None };
        }
        frame
    }

    fn aim_at_live_values(&mut self, values: Ref<LiveValues>, shown: &Frame) {
        let has_them = matches!(&self.mode, PlayMode::Live(live) if live.goal == Goal::LiveValues);
        if has_them && !values.is_changed() {
            return;
        }
        if !matches!(self.mode, PlayMode::Live(_)) {
            self.mode = PlayMode::Live(default());
        }
        if let PlayMode::Live(live) = &mut self.mode {
            live.speed = values.doublings_per_second.max(0.0) * LN_2;
            live.aim(Goal::LiveValues, values.values.clone(), shown, &self.worker);
        }
        self.prepared.interrupt();
    }

    fn aim_back_at_the_series(&mut self, time: f64, shown: &Frame) {
        if let PlayMode::Live(live) = &mut self.mode
            && live.goal == Goal::LiveValues
        {
            live.aim(
                Goal::Series,
                values_at(self.prepared.plain.dataset(), time),
                shown,
                &self.worker,
            );
        }
    }
}

fn values_at(dataset: &Dataset, time: f64) -> Vec<f64> {
    (0..dataset.regions().len())
        .map(|region| dataset.series().value(time, region).unwrap_or(f64::NAN))
        .collect()
}

pub(super) fn send_live_values(
    mut cartograms: Query<(&mut Solving, Option<Ref<LiveValues>>, &ShownFrame, &Playback)>,
) {
    for (mut solving, values, shown, playback) in &mut cartograms {
        let Some(frame) = &shown.frame else { continue };
        match values {
            Some(values) => solving.aim_at_live_values(values, frame),
            None => solving.aim_back_at_the_series(playback.time, frame),
        }
    }
}
