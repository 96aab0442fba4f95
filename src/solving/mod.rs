//! Gives each cartogram a thread that solves ahead of its playhead.
//!
//! A cartogram that is new or changed is [`Stale`](starting::Stale). It gets a
//! [`Starting`](starting::Starting) solver, which becomes its [`Solving`] one once it has something
//! to show. Until then the old solver plays on.

mod iterations;
mod live;
mod prepared;
mod restyling;
mod sources;
mod starting;
mod status;
mod worker;

use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::internal::solving::Arrival;
use cartogram_core::internal::story::{StoryMoment, TrackTime};

use crate::components::{CartogramStatus, Failures};
use crate::schedule::{CartogramSystems, LoadSystems};
pub use iterations::{Iterations, TracedIteration};
use live::Live;
pub(crate) use prepared::PreparedShow;
#[cfg(feature = "film")]
pub(crate) use starting::OnlyTime;
use worker::{Worker, WorkerEvent};

pub(crate) struct SolvingPlugin;

impl Plugin for SolvingPlugin {
    fn build(&self, app: &mut App) {
        let starting = (
            starting::notice_changes,
            starting::start.run_if(any_with_component::<starting::Stale>),
        );
        let solving = (
            starting::take_over.run_if(any_with_component::<starting::Starting>),
            receive_events,
            restyling::finish,
            restyling::start,
            status::update,
            live::send_live_values,
            iterations::ask.run_if(any_with_component::<Iterations>),
        );
        app.add_systems(Update, starting.chain().in_set(LoadSystems::StartSolvers))
            .add_systems(Update, solving.chain().in_set(CartogramSystems::Solve));
    }
}

/// The solver whose frames are shown.
#[derive(Component)]
pub(crate) struct Solving {
    worker: Worker,
    pub prepared: Arc<PreparedShow>,
    pub mode: PlayMode,
}

/// Where a cartogram's frames come from.
pub(crate) enum PlayMode {
    /// From the time or the story that the playback asks for.
    Series {
        /// What is on the screen, unless that is a stand-in.
        on_screen: Option<StoryMoment>,
    },
    /// From the morph out of the statistic that was shown before.
    Arriving { arrival: Arrival, along: f64 },
    /// From the [`Iterations`] of one solve.
    Stepping,
    /// From strides towards live values.
    Live(Live),
}

impl PlayMode {
    pub fn is_showing(&self, moment: &StoryMoment) -> bool {
        matches!(self, Self::Series { on_screen: Some(shown) } if shown == moment)
    }

    /// Starts or stops stepping through iterations. Live values come first.
    pub fn set_stepping(&mut self, has_iterations: bool) {
        match self {
            Self::Series { .. } | Self::Arriving { .. } if has_iterations => *self = Self::Stepping,
            Self::Stepping if !has_iterations => *self = Self::Series { on_screen: None },
            _ => {}
        }
    }
}

impl Solving {
    /// Has what is shown at this time solved first.
    pub fn seek(&self, at: TrackTime) {
        if self.prepared.seek(at) {
            self.worker.solve(&self.prepared, at);
        }
    }
}

fn receive_events(
    mut cartograms: Query<(Entity, &mut Solving, &mut CartogramStatus, Option<&mut Iterations>)>,
    mut failures: Failures,
) {
    for (entity, mut solving, mut status, mut iterations) in &mut cartograms {
        while let Some(event) = solving.worker.next_event() {
            match (event, &mut solving.mode, &mut iterations) {
                (WorkerEvent::Failed(error), ..) => failures.report(entity, error, &mut status),
                (WorkerEvent::Traced { time, frames }, _, Some(iterations)) => {
                    iterations.receive(time, frames)
                }
                (WorkerEvent::Stride(stride), PlayMode::Live(live), _) => live.receive(stride),
                (WorkerEvent::Settled { request }, PlayMode::Live(live), _) => live.settle(request),
                // Whatever asked for it has gone.
                _ => {}
            }
        }
    }
}
