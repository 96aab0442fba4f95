//! A show as the source of all of a cartogram's components.

use bevy::prelude::*;
use cartogram_core::Show;

use crate::cartogram::Source;
use crate::shown::fail;
use crate::{
    Cartogram, CartogramFailed, CartogramSettings, CartogramStatus, CartogramStory, CartogramStyle,
    Playback, ShowAsset,
};

/// A whole [`Show`]. Spawn one to get its cartogram, playing over and over.
///
/// Whenever this component or its asset changes, it sets the entity's [`Cartogram`],
/// [`CartogramSettings`], [`CartogramStyle`], [`CartogramStory`] and [timing](Playback::timing).
/// Only what differs is done again.
#[derive(Component, Clone, Debug)]
#[require(Cartogram = Cartogram::of(Source::Awaited), Playback = Playback::looping())]
pub struct CartogramShow(Origin);

#[derive(Clone, Debug)]
enum Origin {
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
        Self(Origin::Value(show.into()))
    }
}

impl From<Handle<ShowAsset>> for CartogramShow {
    fn from(handle: Handle<ShowAsset>) -> Self {
        Self(Origin::Asset(handle))
    }
}

type Parts<'a> = (
    &'a mut Cartogram,
    &'a mut CartogramSettings,
    &'a mut CartogramStyle,
    &'a mut CartogramStory,
    &'a mut Playback,
);

pub(crate) fn apply(
    mut cartograms: Query<(Entity, Ref<CartogramShow>, Parts, &mut CartogramStatus)>,
    (assets, server): (Res<Assets<ShowAsset>>, Res<AssetServer>),
    mut events: MessageReader<AssetEvent<ShowAsset>>,
    mut failures: MessageWriter<CartogramFailed>,
) {
    let events: Vec<_> = events.read().collect();
    for (
        entity,
        origin,
        (mut cartogram, mut settings, mut style, mut story, mut playback),
        mut status,
    ) in &mut cartograms
    {
        let show: &Show = match &origin.0 {
            Origin::Value(show) if origin.is_changed() => show,
            Origin::Value(_) => continue,
            Origin::Asset(handle) => {
                match (assets.get(handle), crate::assets::failure(&server, handle.id().untyped())) {
                    (Some(show), _)
                        if origin.is_changed()
                            || events.iter().any(|event| {
                                event.is_added(handle) || event.is_modified(handle)
                            }) =>
                    {
                        show
                    }
                    (_, Some(error)) if status.error.as_ref() != Some(&error) => {
                        fail(entity, error, &mut status, &mut failures);
                        continue;
                    }
                    _ => continue,
                }
            }
        };
        let new = Cartogram::of_show(show);
        let is_same = matches!((&cartogram.source, &new.source), (Source::Files(a), Source::Files(b)) if a == b);
        // After a failure, what is shown may not be what the components say.
        if !is_same
            || cartogram.reading != new.reading
            || (status.error.is_some() && **style == show.style)
        {
            *cartogram = new;
        }
        settings.set_if_neq(show.solver.clone().into());
        style.set_if_neq(show.style.clone().into());
        story.set_if_neq(CartogramStory::of_show(show));
        playback.timing = show.timing;
    }
}
