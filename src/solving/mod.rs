//! Gives each cartogram a worker that solves ahead of its playhead.
//!
//! A cartogram that is new or changed is [`Stale`](starting::Stale). It gets a
//! [`Starting`](starting::Starting) solver, which becomes its [`Solving`] one once it has something
//! to show. Until then the old solver plays on.

mod iterations;
mod live;
mod pacing;
mod prepared;
mod restyling;
mod sources;
mod starting;
mod status;
mod worker;

use std::sync::Arc;

use bevy::platform::time::Instant;
use bevy::prelude::*;
use cartogram_core::Error;
use cartogram_core::internal::solving::Arrival;
use cartogram_core::internal::story::{StoryMoment, TrackTime};

use crate::components::{CartogramSlices, CartogramStatus, Failures};
use crate::schedule::{CartogramSystems, LoadSystems};
pub use iterations::{Iterations, TracedIteration};
use live::Live;
pub(crate) use prepared::PreparedShow;
pub(crate) use starting::Held;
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
            work_in_slices,
            starting::take_over.run_if(any_with_component::<starting::Starting>),
            receive_events,
            restyling::finish,
            restyling::start,
            live::send_live_values,
            status::update,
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

    /// Why the latest live values could not be used.
    fn refusal(&self) -> Option<&Error> {
        let Self::Live(live) = self else { return None };
        live.refusal.as_ref()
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

/// Each worker gets an equal share of the time that is left, so one that rests leaves more for the next.
fn work_in_slices(
    slices: Option<Res<CartogramSlices>>,
    mut solving: Query<&mut Solving>,
    mut starting: Query<&mut starting::Starting>,
) {
    let budget = slices.as_deref().copied().unwrap_or_default().each_frame;
    let in_charge = solving.iter_mut().map(|solving| &mut solving.into_inner().worker);
    let successors = starting.iter_mut().map(|starting| &mut starting.into_inner().worker);
    let workers: Vec<&mut Worker> = in_charge.chain(successors).collect();
    let started = Instant::now();
    for (left, worker) in (1..=workers.len() as u32).rev().zip(workers) {
        worker.work_for(budget.saturating_sub(started.elapsed()) / left);
    }
}

fn receive_events(
    mut cartograms: Query<(Entity, &mut Solving, &mut CartogramStatus, Option<&mut Iterations>)>,
    mut failures: Failures,
) {
    for (entity, mut solving, mut status, mut iterations) in &mut cartograms {
        let earlier_refusal = solving.mode.refusal().cloned();
        while let Some(event) = solving.worker.next_event() {
            match (event, &mut solving.mode, &mut iterations) {
                (WorkerEvent::Failed(error), ..) => failures.report(entity, error, &mut status),
                (WorkerEvent::Traced { time, frames }, _, Some(iterations)) => {
                    iterations.receive(time, frames)
                }
                (WorkerEvent::Stride(stride), PlayMode::Live(live), _) => live.receive(stride),
                (WorkerEvent::Settled { request, error }, PlayMode::Live(live), _) => {
                    if let Some(refusal) = live.settle(request, error) {
                        failures.report(entity, refusal, &mut status);
                    }
                }
                // Whatever asked for it has gone.
                _ => {}
            }
        }
        if solving.mode.refusal().is_none()
            && earlier_refusal.is_some()
            && status.error == earlier_refusal
        {
            status.error = None;
        }
    }
}
