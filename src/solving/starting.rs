//! Notices what has changed, starts a solver for it, and puts that in charge once it is ready.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::internal::story::{StoryMoment, TrackTime};
use cartogram_core::{Frame, Result, Timeline};

use super::prepared::{PreparedShow, SolverInputs};
use super::restyling::{RequestedStyle, Restyling};
use super::sources::{LoadedFiles, MakeDataset};
use super::worker::{Worker, WorkerEvent};
use super::{Iterations, PlayMode, Solving};
use crate::assets::{MapAsset, TableAsset};
use crate::components::{
    Cartogram, CartogramCache, CartogramData, CartogramSettings, CartogramStatus, CartogramStory,
    CartogramStyle, Failures, Playback, ShownFrame,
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
    worker: Worker,
    prepared: Option<(Arc<PreparedShow>, Arc<ResolvedStyle>)>,
}

type Edited = Or<(Changed<Cartogram>, Changed<CartogramSettings>, Changed<CartogramStory>)>;

pub(super) fn notice_changes(
    mut commands: Commands,
    edited: Query<Entity, (With<Cartogram>, Edited)>,
    all: Query<(Entity, &Cartogram)>,
    mut maps: MessageReader<AssetEvent<MapAsset>>,
    mut tables: MessageReader<AssetEvent<TableAsset>>,
) {
    for entity in &edited {
        commands.entity(entity).insert(Stale);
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
    shown: &'static ShownFrame,
    only: Option<&'static OnlyTime>,
}

impl RequestedItem<'_, '_> {
    fn inputs(
        &self,
        make_dataset: MakeDataset,
        gpu: &GpuLink,
        has_a_renderer: bool,
    ) -> SolverInputs {
        // A story says for itself which statistic is shown when.
        let is_outside_the_story = self.playback.story_seconds().is_none();
        SolverInputs {
            make_dataset,
            settings: (**self.settings).clone(),
            style: (**self.style).clone(),
            story: self.story.clone(),
            timing: self.playback.timing,
            transform: gpu.backend(self.settings.backend),
            cache: self.cache.map(|folder| folder.to_path_buf()),
            on_screen: self.shown.frame().filter(|_| is_outside_the_story).map(Frame::snapshot),
            earlier_style: self.shown.resolved.clone(),
            only: self.only.and_then(|only| only.0),
            has_a_renderer,
        }
    }
}

/// One solver is prepared at a time, or dragging a slider would start dozens.
type Startable = (With<Stale>, Without<Starting>);

pub(super) fn start(
    mut commands: Commands,
    stale: Query<(Entity, Requested), Startable>,
    files: LoadedFiles,
    gpu: Res<GpuLink>,
    materials: Option<Res<Assets<ColorMaterial>>>,
) {
    for (entity, requested) in &stale {
        let Some(make_dataset) = files.dataset_of(requested.cartogram) else { continue };
        let worker = Worker::spawn(requested.inputs(make_dataset, &gpu, materials.is_some()));
        let style = RequestedStyle((**requested.style).clone());
        commands
            .entity(entity)
            .remove::<(Stale, Restyling)>()
            .insert((Starting { worker, prepared: None }, style));
    }
}

impl Starting {
    fn receive_events(&mut self) -> Result<()> {
        while let Some(event) = self.worker.next_event() {
            match event {
                WorkerEvent::Prepared(prepared, resolved) => {
                    self.prepared = Some((prepared, resolved))
                }
                WorkerEvent::Failed(error) => return Err(error),
                // Nothing else has been asked of it yet.
                _ => {}
            }
        }
        Ok(())
    }

    /// Sets the solver to work on its first picture, and returns that once it is there.
    fn first_picture(&self, playback: &Playback, shown: &ShownFrame) -> Option<ShownFrame> {
        let (prepared, resolved) = self.prepared.as_ref()?;
        let moment = match prepared.arrival {
            Some(arrival) => {
                StoryMoment { at: TrackTime { track: arrival.track, time: 0.0 }, ..default() }
            }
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
            moment,
            is_current: false,
            resolved,
        })
    }
}

fn within_a_step(timeline: &Timeline, time: f64) -> Option<Frame> {
    timeline.nearest(time).filter(|frame| (frame.time() - time).abs() < 1.0)
}

/// Puts a solver in charge once it can go on from what is shown. One that fails leaves the last good one playing.
pub(super) fn take_over(
    mut commands: Commands,
    mut cartograms: Query<(Entity, &mut Starting, &Playback, &ShownFrame, &mut CartogramStatus)>,
    mut failures: Failures,
) {
    for (entity, mut starting, playback, shown, mut status) in &mut cartograms {
        if let Err(error) = starting.receive_events() {
            failures.report(entity, error, &mut status);
            commands.entity(entity).remove::<Starting>();
        } else if let Some(first) = starting.first_picture(playback, shown) {
            status.error = None;
            commands
                .entity(entity)
                .queue(move |entity: EntityWorldMut| put_in_charge(entity, first));
        }
    }
}

fn put_in_charge(mut entity: EntityWorldMut, first: ShownFrame) {
    let Some(Starting { worker, prepared: Some((prepared, _)) }) = entity.take() else { return };
    if let Some(mut iterations) = entity.get_mut::<Iterations>() {
        iterations.ask_again();
    }
    let mode = match prepared.arrival {
        Some(arrival) => PlayMode::Arriving { arrival, along: 0.0 },
        None => PlayMode::Series { on_screen: None },
    };
    entity.insert((Solving { worker, prepared, mode }, first));
}
