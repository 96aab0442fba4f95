//! Notices what has changed, and starts a solver for it.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::{Dataset, Result, Show};

use super::worker::{Order, Worker};
use super::{Restyling, Starting};
use crate::cartogram::Source;
use crate::gpu::GpuLink;
use crate::{
    Cartogram, CartogramCache, CartogramSettings, CartogramStory, CartogramStyle, MapAsset,
    Playback, ShownFrame, TableAsset,
};

/// A cartogram whose solver is yet to be started.
#[derive(Component)]
pub(crate) struct Stale;

type Edited = Or<(Changed<Cartogram>, Changed<CartogramSettings>, Changed<CartogramStory>)>;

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

pub(super) type Joining = Box<dyn FnOnce() -> Result<Dataset> + Send>;

impl Sources<'_> {
    /// What makes a cartogram's dataset, off the main thread. `None` while its assets load.
    fn joining(&self, cartogram: &Cartogram) -> Option<Joining> {
        let reading = cartogram.reading.clone();
        let data = match cartogram.source.clone() {
            Source::Awaited => return None,
            Source::Dataset(dataset) => return Some(Box::new(|| Ok(dataset))),
            Source::Files([map, table]) => {
                let mut show = Show::new(map, table);
                show.reading = reading;
                return Some(Box::new(move || show.dataset()));
            }
            Source::Data(data) => data,
            Source::Assets(map, table) => match self.maps.get(&map).zip(self.tables.get(&table)) {
                Some((map, table)) => Arc::new(((**map).clone(), (**table).clone())),
                None => {
                    let error = [map.id().untyped(), table.id().untyped()]
                        .into_iter()
                        .find_map(|id| crate::assets::failure(&self.server, id))?;
                    return Some(Box::new(|| Err(error)));
                }
            },
        };
        Some(Box::new(move || Dataset::new(data.0.clone(), Some(&data.1), &reading)))
    }
}

type Wishes<'a> = (
    &'a CartogramSettings,
    &'a CartogramStyle,
    &'a CartogramStory,
    &'a Playback,
    Option<&'a CartogramCache>,
);
/// One solver is prepared at a time, or dragging a slider would start dozens.
type Startable = (With<Stale>, Without<Starting>);

pub(crate) fn start(
    mut commands: Commands,
    stale: Query<(Entity, &Cartogram, Wishes, &ShownFrame), Startable>,
    sources: Sources,
    gpu: Res<GpuLink>,
) {
    for (entity, cartogram, (settings, style, story, playback, cache), shown) in &stale {
        let Some(joining) = sources.joining(cartogram) else { continue };
        let mut show = Show::default();
        (show.solver, show.style, show.timing) =
            ((**settings).clone(), (**style).clone(), playback.timing);
        (show.story, show.loops, show.beside) =
            (story.scenes.clone(), story.loops, story.beside.clone());
        let from = shown
            .frame
            .as_ref()
            .filter(|_| playback.story_seconds().is_none())
            .map(|frame| frame.subject());
        let order = Order {
            joining,
            backend: gpu.backend(settings.backend),
            cache: cache.map(|cache| (**cache).clone()),
            from,
            earlier: shown.look.clone(),
            show,
        };
        commands
            .entity(entity)
            .remove::<(Stale, Restyling)>()
            .insert((Starting(Worker::spawn(order)), super::Styled((**style).clone())));
    }
}
