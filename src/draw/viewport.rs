//! How large a map appears to an app's own camera.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use cartogram_core::internal::picture::{MapViewport, Page, SIZE};

use super::{Drawn, sees};
use crate::components::Solid;

/// A map that no [`CartogramCamera`](crate::CartogramCamera) frames is drawn for the first other camera that sees it.
pub(super) fn find_viewports(
    mut maps: Query<(&mut Drawn, &GlobalTransform, Option<&RenderLayers>), Without<Solid>>,
    cameras: Query<(&Camera, &GlobalTransform, Option<&RenderLayers>), With<Camera2d>>,
) {
    for (mut drawn, map_transform, layers) in &mut maps {
        if std::mem::take(&mut drawn.bypass_change_detection().is_framed) {
            continue;
        }
        let found = cameras
            .iter()
            .filter(|(camera, _, seen)| camera.is_active && sees(*seen, layers))
            .find_map(|(camera, camera_transform, _)| {
                viewport_of(camera, camera_transform, map_transform)
            });
        if let Some(viewport) = found.filter(|viewport| *viewport != drawn.viewport) {
            drawn.viewport = viewport;
        }
    }
}

fn viewport_of(
    camera: &Camera,
    camera_transform: &GlobalTransform,
    map: &GlobalTransform,
) -> Option<MapViewport> {
    let on_screen =
        |x: f32| camera.world_to_viewport(camera_transform, map.transform_point(Vec3::X * x)).ok();
    let logical_scale = on_screen(0.0)?.distance(on_screen(SIZE)?) / SIZE;
    let scale = logical_scale * camera.target_scaling_factor()?;
    let unit = Page::unit_for(camera.physical_viewport_size()?.as_vec2());
    (scale > 0.0).then_some(MapViewport::boundless(scale, unit))
}
