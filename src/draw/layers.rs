//! What lies above what, and which cameras see it.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;

/// The z of each part of a map, from the bottom up.
pub(crate) mod heights {
    pub const FILLS: f32 = 0.0;
    /// Where seams are open, the fills and the lines of the lower strata lie in a stack this high, under the top one's fills.
    pub const LOWER_STRATA: f32 = 0.04;
    /// A region with a mesh of its own takes its fill's place, under the borders.
    pub const REGION_MESHES: f32 = 0.05;
    pub const LINES: f32 = 0.1;
    /// What an app attaches to a region.
    pub const REGIONS: f32 = 0.2;
    pub const DOTS: f32 = 0.25;
    pub const LABELS: f32 = 0.3;
}

/// Whether a camera sees an entity, given the render layers that each has, if any.
pub(crate) fn sees(camera: Option<&RenderLayers>, entity: Option<&RenderLayers>) -> bool {
    camera.unwrap_or_default().intersects(entity.unwrap_or_default())
}

/// Marks an entity that the plugin spawned, with the one whose render layers it shares.
#[derive(Component, Clone, Copy)]
pub(crate) struct PartOf(pub Entity);

pub(super) fn share_render_layers(
    mut commands: Commands,
    parts: Query<(Entity, Ref<PartOf>)>,
    added: Query<(), Added<PartOf>>,
    layers: Query<Ref<RenderLayers>, Without<PartOf>>,
    mut removed: RemovedComponents<RenderLayers>,
) {
    let removed: Vec<Entity> = removed.read().collect();
    if added.is_empty() && removed.is_empty() && !layers.iter().any(|layers| layers.is_changed()) {
        return;
    }
    for (entity, part) in &parts {
        match layers.get(part.0) {
            Ok(layers) if layers.is_changed() || part.is_added() => {
                commands.entity(entity).try_insert((*layers).clone());
            }
            Err(_) if removed.contains(&part.0) => {
                commands.entity(entity).try_remove::<RenderLayers>();
            }
            _ => {}
        }
    }
}
