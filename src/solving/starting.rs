//! Notices what has changed, starts a solver for it, and puts that in charge once it is ready.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::internal::solving::{Arrival, Resumption, Snapshot, SolveCommand};
use cartogram_core::internal::story::{SecondMap, StoryMoment, TrackTime};
use cartogram_core::{Frame, Result, Timeline};

use super::prepared::{OnScreen, PreparedShow, SolverInputs};
use super::restyling::{RequestedLook, Restyling};
use super::sources::LoadedFiles;
use super::worker::{Worker, WorkerEvent, Workplace};
use super::{Iterations, PlayMode, Solving};
use crate::assets::{MapAsset, TableAsset};
use crate::components::{
    Cartogram, CartogramBaked, CartogramCache, CartogramData, CartogramSettings, CartogramSlices,
    CartogramStatus, CartogramStory, CartogramStyle, Failures, LiveValues, Playback, ShownFrame,
};
use crate::gpu::GpuLink;

/// A cartogram whose solver is yet to be started.
#[derive(Component)]
pub(super) struct Stale;

/// With a time, it says that no other will be shown, so that only this one is solved.
#[derive(Component)]
pub(crate) struct OnlyTime(pub Option<f64>);

/// A solver that will take over once it has something to show.
#[derive(Component)]
pub(super) struct Starting {
    pub worker: Worker,
    prepared: Option<(Arc<PreparedShow>, Arc<ResolvedStyle>)>,
    /// Its likeness of the frame on the screen, from which it will follow live values.
    resumed: Option<Frame>,
    /// The playback's time when it was started.
    started_at: f64,
}

/// A cartogram whose live values stand still, while its next solver makes a likeness of that frame.
#[derive(Component)]
pub(crate) struct Held;

type Edited = Or<(Changed<Cartogram>, Changed<CartogramBaked>, Changed<CartogramSettings>)>;

pub(super) fn notice_changes(
    mut commands: Commands,
    edited: Query<Entity, (With<Cartogram>, Edited)>,
    retold: Query<(Entity, &CartogramStatus, Has<Solving>), Changed<CartogramStory>>,
    all: Query<(Entity, &Cartogram)>,
    mut maps: MessageReader<AssetEvent<MapAsset>>,
    mut tables: MessageReader<AssetEvent<TableAsset>>,
) {
    for entity in &edited {
        commands.entity(entity).insert(Stale);
    }
    // A solver that works may well have the new story's frames. Restyling finds that out.
    for (entity, status, has_a_solver) in &retold {
        if !has_a_solver || status.error.is_some() {
            commands.entity(entity).insert(Stale);
        }
    }
    let maps: Vec<_> = maps.read().collect();
    let tables: Vec<_> = tables.read().collect();
    for (entity, cartogram) in &all {
        let CartogramData::Assets(map, table) = &cartogram.data else { continue };
        if maps.iter().any(|event| event.is_modified(map))
            || tables.iter().any(|event| event.is_modified(table))
        {
            commands.entity(entity).insert(Stale);
        }
    }
}

/// The components that say what to solve.
#[derive(QueryData)]
pub(super) struct Requested {
    cartogram: &'static Cartogram,
    settings: &'static CartogramSettings,
    style: &'static CartogramStyle,
    story: &'static CartogramStory,
    playback: &'static Playback,
    cache: Option<&'static CartogramCache>,
    baked: Option<&'static CartogramBaked>,
    has_live_values: Has<LiveValues>,
    shown: &'static ShownFrame,
    only: Option<&'static OnlyTime>,
}

impl RequestedItem<'_, '_> {
    /// `None` while its assets load.
    fn inputs(
        &self,
        files: &LoadedFiles,
        gpu: &GpuLink,
        has_a_renderer: bool,
    ) -> Option<SolverInputs> {
        let baked = match self.baked {
            Some(baked) => Some(files.frames_of(baked)?),
            None => None,
        };
        Some(SolverInputs {
            make_dataset: files.dataset_of(self.cartogram)?,
            baked,
            settings: (**self.settings).clone(),
            style: (**self.style).clone(),
            story: self.story.clone(),
            timing: self.playback.timing,
            transform: gpu.backend(self.settings.backend),
            cache: self.cache.map(|folder| folder.to_path_buf()),
            on_screen: self.on_screen(),
            earlier_style: self.shown.resolved.clone(),
            only: self.only.and_then(|only| only.0),
            has_a_renderer,
        })
    }

    /// `None` if there is nothing to morph from.
    fn on_screen(&self) -> Option<OnScreen> {
        // A story says for itself which statistic is shown when, and live values leave the series aside.
        if self.playback.story_seconds().is_some() || self.has_live_values {
            return None;
        }
        let resolved = self.shown.resolved_style()?;
        let time = self.playback.moment(&resolved.storyboard).at.time;
        // A morph cannot end partway through the one from the plain map.
        let time = if time < 0.0 { time.round() } else { time };
        let wanted = Snapshot { dataset: resolved.dataset().clone(), time };
        Some(OnScreen { shown: self.shown.frame()?.snapshot(), wanted })
    }
}

/// One solver is prepared at a time, or dragging a slider would start dozens.
type Startable = (With<Stale>, Without<Starting>);

pub(super) fn start(
    mut commands: Commands,
    stale: Query<(Entity, Requested), Startable>,
    files: LoadedFiles,
    gpu: Res<GpuLink>,
    slices: Option<Res<CartogramSlices>>,
    materials: Option<Res<Assets<ColorMaterial>>>,
) {
    let (workplace, gpu) = match slices {
        Some(_) => {
            (Workplace::Slices, &GpuLink::none("a solver with no thread cannot wait for it"))
        }
        None => (Workplace::OwnThread, &*gpu),
    };
    for (entity, requested) in &stale {
        let Some(inputs) = requested.inputs(&files, gpu, materials.is_some()) else { continue };
        let worker = Worker::start(inputs, workplace);
        let look =
            RequestedLook { style: (**requested.style).clone(), story: requested.story.clone() };
        let started_at = requested.playback.time;
        commands
            .entity(entity)
            .remove::<(Stale, Restyling)>()
            .insert((Starting { worker, prepared: None, resumed: None, started_at }, look));
    }
}

impl Starting {
    fn receive_events(&mut self) -> Result<()> {
        while let Some(event) = self.worker.next_event() {
            match event {
                WorkerEvent::Prepared(prepared, resolved) => {
                    self.prepared = Some((prepared, resolved))
                }
                WorkerEvent::Resumed(frame) => self.resumed = Some(frame),
                WorkerEvent::Failed(error) => return Err(error),
                // Nothing else has been asked of it yet.
                _ => {}
            }
        }
        Ok(())
    }

    /// The morph to play first, unless the playback has since come to rest at another time than its end.
    fn arrival(&self, playback: &Playback) -> Option<Arrival> {
        let (prepared, _) = self.prepared.as_ref()?;
        prepared.arrival.filter(|_| playback.playing || playback.time == self.started_at)
    }

    /// Sets the solver to work on its first picture, and returns that once it is there.
    fn first_picture(&self, playback: &Playback, shown: &ShownFrame) -> Option<ShownFrame> {
        let (prepared, resolved) = self.prepared.as_ref()?;
        let moment = match self.arrival(playback) {
            Some(arrival) => StoryMoment::at(TrackTime { track: arrival.track, time: 0.0 }),
            None => playback.moment(&prepared.storyboard),
        };
        prepared.seek(moment.at);
        self.worker.solve(prepared, moment.at);
        let frames = match prepared.frames(moment.at, within_a_step) {
            Some(frames) => frames,
            // The plain map is better than nothing, but the old picture is better still.
            None if shown.frame.is_none() => prepared.plain_frames(),
            None => return None,
        };
        let resolved = Some(resolved.clone());
        Some(ShownFrame {
            frame: Some(frames.main),
            beside: frames.beside,
            moment: moment.without_words(),
            is_current: false,
            resolved,
        })
    }

    /// All of the first picture with live values but its main frame. Only a second map needs the series.
    fn picture_around_live_values(
        &self,
        playback: &Playback,
        shown: &ShownFrame,
    ) -> Option<ShownFrame> {
        let (prepared, resolved) = self.prepared.as_ref()?;
        let beside = match prepared.storyboard.beside {
            Some(SecondMap::Track(_)) => self.first_picture(playback, shown)?.beside,
            Some(SecondMap::Plain) | None => prepared.plain_frames().beside,
        };
        Some(ShownFrame { beside, resolved: Some(resolved.clone()), is_current: true, ..default() })
    }
}

fn within_a_step(timeline: &Timeline, time: f64) -> Option<Frame> {
    timeline.nearest(time).filter(|frame| (frame.time() - time).abs() < 1.0)
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Successor {
    entity: Entity,
    starting: &'static mut Starting,
    playback: &'static Playback,
    shown: &'static ShownFrame,
    live: Option<&'static LiveValues>,
    is_held: Has<Held>,
    status: &'static mut CartogramStatus,
}

impl SuccessorItem<'_, '_> {
    fn first_picture(&self, commands: &mut Commands) -> Option<ShownFrame> {
        let Self { starting, playback, shown, .. } = self;
        let (Some(live), Some(on_screen)) = (self.live, shown.frame()) else {
            return starting.first_picture(playback, shown);
        };
        let around = starting.picture_around_live_values(playback, shown)?;
        if !self.is_held {
            let resumption = Resumption {
                shown: on_screen.clone(),
                values: live.values.clone(),
                time: playback.time,
            };
            starting.worker.send(SolveCommand::Resume(resumption));
            commands.entity(self.entity).insert(Held);
        }
        Some(ShownFrame { frame: Some(starting.resumed.clone()?), ..around })
    }
}

/// Puts a solver in charge once it can go on from what is shown. One that fails leaves the last good one playing.
pub(super) fn take_over(
    mut commands: Commands,
    mut cartograms: Query<Successor>,
    mut failures: Failures,
) {
    for mut successor in &mut cartograms {
        let entity = successor.entity;
        if let Err(error) = successor.starting.receive_events() {
            failures.report(entity, error, &mut successor.status);
            commands.entity(entity).remove::<(Starting, Held)>();
        } else if let Some(first) = successor.first_picture(&mut commands) {
            successor.status.error = None;
            let arrival = successor.starting.arrival(successor.playback);
            commands
                .entity(entity)
                .remove::<Held>()
                .queue(move |entity: EntityWorldMut| put_in_charge(entity, first, arrival));
        }
    }
}

fn put_in_charge(mut entity: EntityWorldMut, first: ShownFrame, arrival: Option<Arrival>) {
    let Some(Starting { worker, prepared: Some((prepared, _)), .. }) = entity.take() else {
        return;
    };
    if let Some(mut iterations) = entity.get_mut::<Iterations>() {
        iterations.ask_again();
    }
    if let (Some(arrival), Some(mut playback)) = (arrival, entity.get_mut::<Playback>())
        && playback.story_seconds().is_none()
    {
        playback.seek(arrival.ends_at);
    }
    let mode = match arrival {
        Some(arrival) => PlayMode::Arriving { arrival, along: 0.0 },
        None => PlayMode::Series { on_screen: None },
    };
    entity.insert((Solving { worker, prepared, mode }, first));
}
