//! A show as the source of all of a cartogram's components.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;
use cartogram_core::Show;

use crate::assets::{self, ShowAsset};
use crate::components::{
    Cartogram, CartogramData, CartogramSettings, CartogramStatus, CartogramStory, CartogramStyle,
    Failures, Playback,
};
use crate::schedule::LoadSystems;

pub(crate) struct ShowPlugin;

impl Plugin for ShowPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(Update, apply_shows.in_set(LoadSystems::ApplyShows));
    }
}

/// A whole [`Show`]. Spawn one to get its cartogram, playing over and over.
///
/// Whenever this component or its asset changes, it sets the entity's [`Cartogram`],
/// [`CartogramSettings`], [`CartogramStyle`], [`CartogramStory`] and [timing](Playback::timing).
/// Only what differs is done again.
#[derive(Component, Clone, Debug)]
#[require(Cartogram = Cartogram::of(CartogramData::Awaited), Playback = Playback::looping())]
pub struct CartogramShow(ShowOrigin);

#[derive(Clone, Debug)]
enum ShowOrigin {
    Value(Box<Show>),
    Asset(Handle<ShowAsset>),
}

impl CartogramShow {
    /// The bundled example, with its story.
    pub fn demo() -> Self {
        cartogram_core::demo::show().into()
    }
}

impl From<Show> for CartogramShow {
    fn from(show: Show) -> Self {
        Self(ShowOrigin::Value(show.into()))
    }
}

impl From<Handle<ShowAsset>> for CartogramShow {
    fn from(handle: Handle<ShowAsset>) -> Self {
        Self(ShowOrigin::Asset(handle))
    }
}

/// The components that a show sets.
#[derive(QueryData)]
#[query_data(mutable)]
struct ShowParts {
    cartogram: &'static mut Cartogram,
    settings: &'static mut CartogramSettings,
    style: &'static mut CartogramStyle,
    story: &'static mut CartogramStory,
    playback: &'static mut Playback,
    status: &'static mut CartogramStatus,
}

impl ShowPartsItem<'_, '_> {
    fn set_from(&mut self, show: &Show) {
        // After a failure, what is shown may not be what the components say.
        let must_try_again = self.status.error.is_some() && **self.style == show.style;
        if must_try_again || !self.cartogram.is_of_show(show) {
            *self.cartogram = Cartogram::of_show(show);
        }
        self.settings.set_if_neq(show.solver.clone().into());
        self.style.set_if_neq(show.style.clone().into());
        self.story.set_if_neq(CartogramStory::of_show(show));
        self.playback.timing = show.timing;
    }
}

fn apply_shows(
    mut cartograms: Query<(Entity, Ref<CartogramShow>, ShowParts)>,
    shows: Res<Assets<ShowAsset>>,
    server: Res<AssetServer>,
    mut events: MessageReader<AssetEvent<ShowAsset>>,
    mut failures: Failures,
) {
    let events: Vec<_> = events.read().collect();
    for (entity, origin, mut parts) in &mut cartograms {
        match &origin.0 {
            ShowOrigin::Value(show) if origin.is_changed() => parts.set_from(show),
            ShowOrigin::Value(_) => {}
            ShowOrigin::Asset(handle) => {
                let has_arrived =
                    events.iter().any(|event| event.is_added(handle) || event.is_modified(handle));
                if let Some(show) = shows.get(handle).filter(|_| origin.is_changed() || has_arrived)
                {
                    parts.set_from(show);
                } else if let Some(error) = assets::failure(&server, handle.id().untyped())
                    && parts.status.error.as_ref() != Some(&error)
                {
                    failures.report(entity, error, &mut parts.status);
                }
            }
        }
    }
}
