//! Draws a [`Cartogram3d`]: each region as a solid of Bevy's own kind, and lines and labels as ink over those.

mod ink;
mod labels;
mod lines;
mod materials;
mod meshes;
mod picking;
mod places;
mod relief;
mod sight;

use bevy::picking::PickingSystems;
use bevy::prelude::*;

use crate::components::{Cartogram3d, CartogramRegion, ShownFrame, Solid};
use crate::schedule::{AnnotateSystems, DeformSystems};

pub(crate) struct SolidsPlugin;

impl Plugin for SolidsPlugin {
    fn build(&self, app: &mut App) {
        let has_solids = any_with_component::<Cartogram3d>;
        let placing = (sight::find, relief::shape, places::stand_regions, places::stand_places);
        let placing = placing.chain().in_set(DeformSystems::RaiseSolids);
        app.add_observer(flatten).add_systems(Update, placing.run_if(has_solids));
        let has_a_renderer = app.world().contains_resource::<Assets<StandardMaterial>>()
            && app.world().contains_resource::<Assets<ColorMaterial>>();
        if !has_a_renderer {
            return;
        }
        let drawing = (meshes::write, materials::dress, materials::fill_the_sea, lines::write);
        let drawing =
            drawing.chain().after(places::stand_places).in_set(DeformSystems::RaiseSolids);
        let labelling = labels::write.in_set(AnnotateSystems::LabelSolids);
        app.add_plugins(ink::SolidInkPlugin)
            .add_systems(
                PreUpdate,
                picking::hit_solids.in_set(PickingSystems::Backend).run_if(has_solids),
            )
            .add_systems(Update, (drawing, labelling).run_if(has_solids));
    }
}

/// Marks a child that the plugin spawned for a solid, apart from its regions.
#[derive(Component)]
struct SolidPart;

/// A cartogram that is no solid any more is drawn in 2D again.
fn flatten(
    removed: On<Remove, Cartogram3d>,
    mut commands: Commands,
    children: Query<&Children>,
    parts: Query<(), With<SolidPart>>,
    mut regions: Query<&mut Transform, With<CartogramRegion>>,
    mut frames: Query<&mut ShownFrame>,
) {
    let cartogram = removed.entity;
    for &child in children.get(cartogram).into_iter().flatten() {
        if parts.contains(child) {
            commands.entity(child).try_despawn();
        } else if let Ok(mut transform) = regions.get_mut(child) {
            transform.rotation = Quat::IDENTITY;
            commands
                .entity(child)
                .try_remove::<(Mesh3d, MeshMaterial3d<StandardMaterial>, materials::Dressed)>();
        }
    }
    if let Ok(mut shown) = frames.get_mut(cartogram) {
        shown.set_changed();
    }
    commands.entity(cartogram).try_remove::<(
        Solid,
        relief::Relief,
        sight::Sight,
        materials::Sea,
        lines::LineInk,
        labels::LabelInk,
    )>();
}
