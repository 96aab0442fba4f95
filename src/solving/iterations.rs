//! The iterations of one solve, for the studio to step through.

use bevy::prelude::*;
use cartogram_core::Frame;
use cartogram_core::internal::solving::SolveCommand;

use super::Solving;
use crate::components::Playback;

/// Shows one iteration of a solve in place of the series, for as long as it is there.
#[derive(Component, Default)]
pub struct Iterations {
    /// Which of the frames is shown.
    pub index: usize,
    /// The frames for the playback's time, once they are solved.
    pub frames: Vec<TracedIteration>,
    /// The time that the solver was last asked for.
    asked: Option<f64>,
}

/// The map after one iteration. Its errors are kept, since a graph reads them in every frame.
pub struct TracedIteration {
    /// The map.
    pub frame: Frame,
    /// The largest area error.
    pub max_error: f64,
    /// The mean area error.
    pub mean_error: f64,
}

impl Iterations {
    pub(super) fn ask_again(&mut self) {
        self.asked = None;
    }

    pub(super) fn receive(&mut self, time: f64, frames: Vec<Frame>) {
        let measured = |frame: Frame| TracedIteration {
            max_error: frame.max_error(),
            mean_error: frame.mean_error(),
            frame,
        };
        if self.asked == Some(time) {
            self.frames = frames.into_iter().map(measured).collect();
        }
    }
}

pub(super) fn ask(mut cartograms: Query<(&Solving, &Playback, &mut Iterations)>) {
    for (solving, playback, mut iterations) in &mut cartograms {
        if iterations.asked != Some(playback.time) {
            *iterations = Iterations { asked: Some(playback.time), ..default() };
            solving.worker.send(SolveCommand::Trace { time: playback.time });
        }
    }
}
