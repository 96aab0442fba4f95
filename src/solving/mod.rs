//! Gives each cartogram a thread that solves ahead of its playhead.

mod worker;

use std::sync::Arc;

use bevy::asset::LoadState;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::{Dataset, Error, Frame, Result, Stride};

use crate::components::Source;
use crate::gpu::GpuLink;
use crate::{
    Backend, Cartogram, CartogramFailed, CartogramSettings, CartogramStatus, LiveValues, MapAsset,
    Playback, ShownFrame, TableAsset,
};
pub(crate) use worker::Ready;
use worker::Worker;

/// A cartogram whose solver is yet to be started.
#[derive(Component)]
pub(crate) struct Stale;

/// The solver whose frames are shown.
#[derive(Component)]
pub(crate) struct Solving {
    worker: Worker,
    ready: Arc<Ready>,
    /// The time of the series that is on the screen, if one is.
    pub shown_time: Option<f64>,
    live: Option<Live>,
}

/// A solver that will take over once it has a mesh.
#[derive(Component)]
pub(crate) struct Starting(Worker);

struct Live {
    /// The stride under way, and how far along it the map is.
    stride: Option<(Stride, f64)>,
    /// In logarithms of area a second.
    speed: f64,
    /// The values have gone, and the map is on its way back to the series.
    returning: bool,
}

impl Solving {
    pub fn ready(&self) -> Arc<Ready> {
        self.ready.clone()
    }

    pub fn is_live(&self) -> bool {
        self.live.is_some()
    }

    pub fn seek(&self, time: f64) {
        if self.ready.timeline.seek(time) {
            self.worker.wake();
        }
    }

    /// Moves along the strides towards the live values for `seconds`. `None` if nothing moved.
    pub fn follow(&mut self, seconds: f64) -> Option<Frame> {
        let live = self.live.as_mut()?;
        let (mut left, mut frame) = (seconds * live.speed, None);
        while let Some((stride, along)) =
            live.stride.take().or_else(|| Some((self.worker.next_stride()?, 0.0)))
        {
            let needed = (1.0 - along) * stride.length();
            if needed > left {
                let along = along + left / stride.length();
                return Some(live.stride.insert((stride, along)).0.sample(along));
            }
            (left, frame) = (left - needed, Some(stride.sample(1.0)));
        }
        if live.returning && self.worker.stop_following_if_settled() {
            (self.live, self.shown_time) = (None, None);
        }
        frame
    }
}

type Edited = Or<(Changed<Cartogram>, Changed<CartogramSettings>)>;

pub(crate) fn notice_changes(
    mut commands: Commands,
    edited: Query<Entity, (With<Cartogram>, Edited)>,
    all: Query<(Entity, &Cartogram)>,
    mut maps: MessageReader<AssetEvent<MapAsset>>,
    mut tables: MessageReader<AssetEvent<TableAsset>>,
) {
    let (maps, tables): (Vec<_>, Vec<_>) = (maps.read().collect(), tables.read().collect());
    let reloaded = all.iter().filter(|(_, cartogram)| match &cartogram.source {
        Source::Assets(map, table) => {
            maps.iter().any(|event| event.is_modified(map))
                || tables.iter().any(|event| event.is_modified(table))
        }
        _ => false,
    });
    for entity in edited.iter().chain(reloaded.map(|(entity, _)| entity)) {
        commands.entity(entity).insert(Stale);
    }
}

#[derive(SystemParam)]
pub(crate) struct Sources<'w> {
    server: Res<'w, AssetServer>,
    maps: Res<'w, Assets<MapAsset>>,
    tables: Res<'w, Assets<TableAsset>>,
}

type Joining = Box<dyn FnOnce() -> Result<Dataset> + Send>;

impl Sources<'_> {
    /// What makes a cartogram's dataset, off the main thread. `None` while its assets load.
    fn joining(&self, cartogram: &Cartogram) -> Option<Joining> {
        let reading = cartogram.reading.clone();
        let data = match cartogram.source.clone() {
            Source::Dataset(dataset) => return Some(Box::new(|| Ok(dataset))),
            Source::Data(data) => data,
            Source::Assets(map, table) => match self.maps.get(&map).zip(self.tables.get(&table)) {
                Some((map, table)) => Arc::new(((**map).clone(), (**table).clone())),
                None => {
                    let error = [map.id().untyped(), table.id().untyped()]
                        .into_iter()
                        .find_map(|id| self.failure(id))?;
                    return Some(Box::new(|| Err(error)));
                }
            },
        };
        Some(Box::new(move || Dataset::new(data.0.clone(), Some(&data.1), &reading)))
    }

    fn failure(&self, id: bevy::asset::UntypedAssetId) -> Option<Error> {
        let LoadState::Failed(cause) = self.server.load_state(id) else { return None };
        let own = match &*cause {
            bevy::asset::AssetLoadError::AssetLoaderError(error) => {
                error.error().downcast_ref::<Error>().cloned()
            }
            _ => None,
        };
        own.or_else(|| {
            Some(Error::input(
                cause.to_string(),
                "Check the path, which starts in the assets folder.",
            ))
        })
    }
}

pub(crate) fn start(
    mut commands: Commands,
    stale: Query<(Entity, &Cartogram, &CartogramSettings, &Playback), With<Stale>>,
    sources: Sources,
    gpu: Res<GpuLink>,
) {
    for (entity, cartogram, settings, playback) in &stale {
        if let Some(joining) = sources.joining(cartogram) {
            let worker = Worker::spawn(
                joining,
                settings.solver.clone(),
                gpu.backend(settings.backend),
                playback.time,
            );
            commands.entity(entity).remove::<Stale>().insert(Starting(worker));
        }
    }
}

/// Puts a solver in charge once it is ready. One that fails leaves the last good one playing.
pub(crate) fn take_over(
    mut commands: Commands,
    mut starting: Query<(Entity, &Starting, &mut CartogramStatus)>,
    mut failures: MessageWriter<CartogramFailed>,
) {
    for (entity, Starting(worker), mut status) in &mut starting {
        if let Some(ready) = worker.ready() {
            status.error = None;
            commands.entity(entity).queue(move |mut entity: EntityWorldMut| {
                if let Some(Starting(worker)) = entity.take() {
                    let frame = Some(ready.plain.clone());
                    let solving = Solving { worker, ready, shown_time: None, live: None };
                    entity.insert((solving, ShownFrame { frame, is_current: false }));
                }
            });
        } else if let Some(error) = worker.take_error() {
            fail(entity, error, &mut status, &mut failures);
            commands.entity(entity).remove::<Starting>();
        }
    }
}

fn fail(
    entity: Entity,
    error: Error,
    status: &mut CartogramStatus,
    failures: &mut MessageWriter<CartogramFailed>,
) {
    error!("{error}");
    status.error = Some(error.clone());
    failures.write(CartogramFailed { entity, error });
}

pub(crate) fn report(
    mut cartograms: Query<(Entity, &Solving, &mut CartogramStatus)>,
    mut failures: MessageWriter<CartogramFailed>,
) {
    for (entity, solving, mut status) in &mut cartograms {
        if let Some(error) = solving.worker.take_error() {
            fail(entity, error, &mut status, &mut failures);
        }
        let (ready, adapter) = (&solving.ready, solving.worker.adapter());
        let backend = Some(if adapter.is_some() { Backend::Gpu } else { Backend::Cpu });
        let error = status.error.clone();
        status.set_if_neq(CartogramStatus {
            progress: ready.timeline.progress(),
            backend,
            adapter,
            error,
        });
    }
}

pub(crate) fn send_live_values(
    mut cartograms: Query<(&mut Solving, Option<Ref<LiveValues>>, &ShownFrame, &Playback)>,
) {
    for (solving, values, shown, playback) in &mut cartograms {
        let (Solving { worker, ready, live, .. }, Some(frame)) =
            (solving.into_inner(), &shown.frame)
        else {
            continue;
        };
        match (values, live.as_mut()) {
            (Some(values), under_way)
                if values.is_changed() || under_way.as_ref().is_none_or(|l| l.returning) =>
            {
                worker.follow(frame, values.values.clone());
                ready.timeline.interrupt();
                let stride = under_way.and_then(|live| live.stride.take());
                let speed = values.doublings_per_second.max(0.0) * std::f64::consts::LN_2;
                *live = Some(Live { stride, speed, returning: false });
            }
            (None, Some(live)) if !live.returning => {
                let (series, regions) =
                    (ready.plain.series(), ready.plain.dataset().regions().len());
                worker.follow(
                    frame,
                    (0..regions)
                        .map(|r| series.value(playback.time, r).unwrap_or(f64::NAN))
                        .collect(),
                );
                live.returning = true;
            }
            _ => {}
        }
    }
}
