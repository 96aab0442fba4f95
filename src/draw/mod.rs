//! Draws what the core composes: a map as meshes of fills, lines and dots that the vertex shader
//! moves, and everything else as a [`Canvas`] of lyon shapes and text.

mod canvas;
mod glyphs;
mod ink;
mod labels;
mod layers;
mod map;
mod meshes;
mod pose_texture;
mod vertices;
mod viewport;

use bevy::prelude::*;
use bevy_prototype_lyon::plugin::ShapePlugin;
use cartogram_core::Rgba;

use crate::components::RegionMesh;
use crate::schedule::{AnnotateSystems, DeformSystems};
pub use canvas::Canvas;
pub(crate) use layers::{PartOf, heights, sees};
#[cfg(feature = "film")]
pub(crate) use map::FilmClock;
pub(crate) use map::{Drawn, SecondMapOf};
// What drawing in 3D has in common with this.
#[cfg(feature = "3d")]
pub(crate) use {
    glyphs::TextMaterials,
    ink::{COLOR, TEXEL, attribute, mesh, specialize_for},
    meshes::image_of,
    vertices::{CORNERS, last_square},
};

pub(crate) struct DrawPlugin;

impl Plugin for DrawPlugin {
    fn build(&self, app: &mut App) {
        // Picking and places need posed maps even where nothing is drawn.
        app.add_systems(Update, map::pose.in_set(DeformSystems::Pose))
            .add_systems(Update, viewport::find_viewports.in_set(DeformSystems::FindViewports));
        if has_a_renderer(app.world()) {
            let vertices = (
                meshes::clear_solids,
                meshes::write_maps,
                meshes::write_regions.run_if(any_with_component::<RegionMesh>),
            );
            let marks = (canvas::paint, layers::share_render_layers);
            app.add_plugins(ink::InkPlugin)
                .add_systems(Update, vertices.chain().in_set(DeformSystems::WriteVertices))
                .add_systems(Update, labels::annotate.in_set(AnnotateSystems::Labels))
                .add_systems(Update, marks.chain().in_set(AnnotateSystems::Paint));
        } else {
            // A film that the CPU draws has labels too.
            let annotate = labels::annotate.run_if(resource_exists::<map::FilmClock>);
            app.add_systems(Update, annotate.in_set(AnnotateSystems::Labels));
        }
    }

    /// Lyon's plugin may be added only once, and the app may add it after this one.
    fn finish(&self, app: &mut App) {
        if app.is_plugin_added::<ink::InkPlugin>() && !app.is_plugin_added::<ShapePlugin>() {
            ShapePlugin.build(app);
        }
    }
}

fn has_a_renderer(world: &World) -> bool {
    world.contains_resource::<Assets<ColorMaterial>>()
}

pub(crate) fn color(color: Rgba) -> Color {
    let [red, green, blue, alpha] = color.bytes();
    Color::srgba_u8(red, green, blue, alpha)
}
