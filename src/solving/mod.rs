//! Gives each cartogram a thread that solves ahead of its playhead.

mod live;
mod sources;
mod worker;

use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};
use cartogram_core::internal::{Cue, Look};
use cartogram_core::{Backend, Frame, Result, Style, Timeline};

use crate::shown::fail;
use crate::{CartogramFailed, CartogramStatus, CartogramStyle, Playback, ShownFrame};
pub(crate) use live::send_live_values;

pub(crate) use sources::{Stale, notice_changes, start};
pub(crate) use worker::Ready;
use worker::Worker;

/// The solver whose frames are shown.
#[derive(Component)]
pub(crate) struct Solving {
    worker: Worker,
    pub ready: Arc<Ready>,
    /// What is on the screen, unless that is a stand-in.
    pub cue: Option<Cue>,
    /// How far the morph from the statistic shown before has got, while it lasts.
    pub arriving: Option<f64>,
    live: Option<live::Live>,
}

/// A solver that will take over once it has something to show.
#[derive(Component)]
pub(crate) struct Starting(Worker);

/// The style that was last set about.
#[derive(Component)]
pub(crate) struct Styled(Style);

#[derive(Component)]
pub(crate) struct Restyling(Task<Result<Look>>);

/// Shows one iteration of a solve in place of the series, for as long as it is there.
#[derive(Component, Default)]
pub struct Iterations {
    /// Which of the frames is shown.
    pub index: usize,
    /// The frames for the playback's time, once they are solved, each with its largest error and its mean.
    pub frames: Vec<(Frame, [f64; 2])>,
    asked: Option<f64>,
}

impl Ready {
    /// The tracks and the times that a cue puts on the screen: the map's, and the one's beside it.
    fn wanted(&self, cue: &Cue) -> impl Iterator<Item = (usize, f64)> + Clone + use<> {
        let beside = self.plot.beside.flatten().map(|track| {
            let arrived = self.arrival.filter(|(arrival, _)| *arrival == cue.track);
            let (from, time) = arrived.map_or((cue.track, cue.time), |(_, time)| (0, time));
            (track, self.plot.time_in(track, from, time))
        });
        [(cue.track, cue.time)].into_iter().chain(beside)
    }

    /// The frames for a cue, as `pick` finds them.
    pub fn frames(
        &self,
        cue: &Cue,
        pick: impl Fn(&Timeline, f64) -> Option<Frame>,
    ) -> Option<(Frame, Option<Frame>)> {
        let mut frames = self.wanted(cue).map(|(track, time)| pick(&self.timelines[track], time));
        let first = frames.next()??;
        let second = frames
            .next()
            .map_or(Some(self.plot.beside.map(|_| first.clone())), |frame| frame.map(Some))?;
        Some((first, second))
    }

    /// Has what a cue needs solved first.
    fn seek(&self, cue: &Cue, worker: &Worker) {
        let has_work =
            self.wanted(cue).filter(|&(track, time)| self.timelines[track].seek(time)).count() > 0;
        if has_work {
            worker.wake(self.wanted(cue).map(|(track, _)| track));
        }
    }
}

impl Solving {
    pub fn seek(&self, cue: &Cue) {
        self.ready.seek(cue, &self.worker);
    }
}

/// Puts a solver in charge once it can go on from what is shown. One that fails leaves the last good one playing.
pub(crate) fn take_over(
    mut commands: Commands,
    mut starting: Query<(Entity, &Starting, &Playback, &ShownFrame, &mut CartogramStatus)>,
    mut failures: MessageWriter<CartogramFailed>,
) {
    for (entity, Starting(worker), playback, shown, mut status) in &mut starting {
        if let Some(error) = worker.take_error() {
            fail(entity, error, &mut status, &mut failures);
            commands.entity(entity).remove::<Starting>();
            continue;
        }
        let Some((ready, look)) = worker.ready() else { continue };
        let cue = ready
            .arrival
            .map_or_else(|| playback.cue(&ready.plot), |(track, _)| Cue { track, ..default() });
        ready.wanted(&cue).for_each(|(track, time)| _ = ready.timelines[track].seek(time));
        worker.wake(ready.wanted(&cue).map(|(track, _)| track));
        let near = ready.frames(&cue, |timeline, time| {
            timeline.nearest(time).filter(|frame| (frame.time() - time).abs() < 1.0)
        });
        let first = || {
            shown
                .frame
                .is_none()
                .then(|| (ready.plain.clone(), ready.plot.beside.map(|_| ready.plain.clone())))
        };
        let Some((frame, beside)) = near.or_else(first) else { continue };
        status.error = None;
        commands.entity(entity).queue(move |mut entity: EntityWorldMut| {
            if let Some(Starting(worker)) = entity.take() {
                entity
                    .get_mut::<Iterations>()
                    .into_iter()
                    .for_each(|mut iterations| iterations.asked = None);
                let solving = Solving {
                    worker,
                    cue: None,
                    arriving: ready.arrival.map(|_| 0.0),
                    live: None,
                    ready,
                };
                entity.insert((
                    solving,
                    ShownFrame {
                        frame: Some(frame),
                        beside,
                        cue,
                        is_current: false,
                        look: Some(look),
                    },
                ));
            }
        });
    }
}

type Restyled<'a> =
    (Entity, Ref<'a, CartogramStyle>, &'a mut Styled, &'a Solving, Option<&'a mut Restyling>);

/// Resolves a changed style on another thread. While a solver starts, it sees to that itself.
pub(crate) fn restyle(
    mut commands: Commands,
    mut cartograms: Query<(Restyled, &mut ShownFrame, &mut CartogramStatus), Without<Starting>>,
    mut failures: MessageWriter<CartogramFailed>,
) {
    for ((entity, style, mut styled, solving, task), mut shown, mut status) in &mut cartograms {
        if let Some(mut task) = task {
            match check_ready(&mut task.0) {
                Some(Ok(look)) => (shown.look, status.error) = (Some(look.into()), None),
                Some(Err(error)) => fail(entity, error, &mut status, &mut failures),
                None => continue,
            }
            commands.entity(entity).remove::<Restyling>();
        }
        if let Some(earlier) = shown.look.clone().filter(|_| styled.0 != **style) {
            styled.0 = (**style).clone();
            let (style, ready) = (styled.0.clone(), solving.ready.clone());
            let work = async move {
                Look::new(
                    &style,
                    &ready.plot,
                    &ready.plain,
                    earlier.artwork.clone(),
                    Some(&earlier),
                )
                .inspect(Look::draw_glyphs)
            };
            commands.entity(entity).insert(Restyling(AsyncComputeTaskPool::get().spawn(work)));
        }
    }
}

type Preparing = Or<(With<Stale>, With<Starting>, With<Restyling>)>;

pub(crate) fn report(
    mut cartograms: Query<(Entity, Option<&Solving>, &ShownFrame, &mut CartogramStatus)>,
    preparing: Query<(), Preparing>,
    mut failures: MessageWriter<CartogramFailed>,
) {
    for (entity, solving, shown, mut status) in &mut cartograms {
        if let Some(error) = solving.and_then(|solving| solving.worker.take_error()) {
            fail(entity, error, &mut status, &mut failures);
        }
        let mut now = CartogramStatus {
            error: status.error.clone(),
            is_preparing: preparing.contains(entity),
            ..default()
        };
        if let Some(Solving { worker, ready, .. }) = solving {
            let tracks = &ready.timelines[..ready.plot.tracks.len()];
            let steps = |track: usize| ready.plot.steps(track).max(2) as f64 - 1.0;
            let solved: f64 = tracks
                .iter()
                .enumerate()
                .map(|(track, timeline)| timeline.progress() * steps(track))
                .sum();
            (now.progress, now.was_baked, now.adapter) = (
                solved / (0..tracks.len()).map(steps).sum::<f64>(),
                ready.was_baked,
                worker.adapter(),
            );
            now.backend = Some(if now.adapter.is_some() { Backend::Gpu } else { Backend::Cpu });
            now.warnings = shown
                .look
                .iter()
                .flat_map(|look| &look.warnings)
                .cloned()
                .chain(worker.warning())
                .collect();
        }
        now.warnings
            .iter()
            .filter(|warning| !status.warnings.contains(warning))
            .for_each(|warning| warn!("{warning}"));
        status.set_if_neq(now);
    }
}

pub(crate) fn trace(mut cartograms: Query<(&Solving, &Playback, &mut Iterations)>) {
    for (solving, playback, mut iterations) in &mut cartograms {
        if iterations.asked != Some(playback.time) {
            *iterations = Iterations { asked: Some(playback.time), ..default() };
            solving.worker.trace(playback.time);
        } else if let Some(frames) = solving.worker.take_iterations() {
            iterations.frames = frames
                .into_iter()
                .map(|frame| (frame.clone(), [frame.max_error(), frame.mean_error()]))
                .collect();
        }
    }
}
