//! Draws what the core composes: a map as one mesh of fills and one of lines, whose vertices
//! move, and everything else as a [`Canvas`] of lyon shapes and text.

mod canvas;
mod ink;
mod map;
mod meshes;
mod tessellate;

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use cartogram_core::Rgba;

pub use canvas::Canvas;
pub(crate) use canvas::paint;
pub(crate) use ink::InkPlugin;
#[cfg(feature = "film")]
pub(crate) use map::FilmClock;
pub(crate) use map::{Drawn, Twin, annotate, find_sights, pose};
pub(crate) use meshes::{write_maps, write_regions};
pub(crate) use tessellate::Tessellation;

/// An entity that the plugin spawned, and the one whose render layers it shares.
#[derive(Component)]
pub(crate) struct Part(pub Entity);

pub(crate) fn color(color: Rgba) -> Color {
    let [red, green, blue, alpha] = color.bytes();
    Color::srgba_u8(red, green, blue, alpha)
}

pub(crate) fn share_layers(
    mut commands: Commands,
    parts: Query<(Entity, Ref<Part>)>,
    added: Query<(), Added<Part>>,
    layers: Query<Ref<RenderLayers>, Without<Part>>,
    mut removed: RemovedComponents<RenderLayers>,
) {
    let removed: Vec<Entity> = removed.read().collect();
    if added.is_empty() && removed.is_empty() && !layers.iter().any(|layers| layers.is_changed()) {
        return;
    }
    for (entity, part) in &parts {
        match layers.get(part.0) {
            Ok(layers) if layers.is_changed() || part.is_added() => {
                _ = commands.entity(entity).try_insert((*layers).clone())
            }
            Err(_) if removed.contains(&part.0) => {
                _ = commands.entity(entity).try_remove::<RenderLayers>()
            }
            _ => {}
        }
    }
}
