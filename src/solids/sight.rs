//! How a solid appears to the first 3D camera that sees it.

use std::f32::consts::TAU;

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use cartogram_core::internal::picture::{MapViewport, Page, Sighting};

use super::relief::Relief;
use crate::components::{Cartogram, Cartogram3d};
use crate::draw::{Drawn, sees};

/// Solids are made again for each frame, so they never get the detail of a close-up: at most that of so
/// many pixels for each local unit.
const MOST_DETAIL: f32 = 4.0;

#[derive(Component, PartialEq)]
pub(super) struct Sight {
    clip_from_local: Mat4,
    /// In physical pixels.
    size: Vec2,
}

impl Sight {
    /// In pixels from the middle of the viewport, with y up. `None` behind the camera.
    fn on_screen(&self, point: Vec3) -> Option<Vec2> {
        let clip = self.clip_from_local * point.extend(1.0);
        (clip.w > 0.0).then(|| clip.xy() / clip.w * self.size / 2.0)
    }

    /// `None` if the region's top faces away there, as on the far side of a globe.
    pub fn of(&self, relief: &Relief, local: Vec2, region: Option<usize>) -> Option<Sighting> {
        let height = relief.height_of(region);
        let seen = |step: Vec2| self.on_screen(relief.footing(local + step).at(height));
        let at = seen(Vec2::ZERO)?;
        let magnification = (seen(Vec2::X)? - at).perp_dot(seen(Vec2::Y)? - at);
        (magnification > 0.0).then_some(Sighting { at, magnification })
    }

    fn viewport(&self, solid: &Cartogram3d) -> MapViewport {
        let along = |axis: Vec3| Some(self.on_screen(axis)?.distance(self.on_screen(Vec3::ZERO)?));
        let scale =
            Vec3::AXES.into_iter().filter_map(along).reduce(f32::max).unwrap_or(MOST_DETAIL);
        // A map of the world goes once round the globe.
        let stretch =
            if solid.is_a_globe { TAU * Cartogram3d::GLOBE_RADIUS / Cartogram::SIZE } else { 1.0 };
        MapViewport::boundless(
            (scale * stretch).clamp(f32::EPSILON, MOST_DETAIL),
            Page::unit_for(self.size),
        )
    }
}

type Seen<'a> = (
    Entity,
    &'a Cartogram3d,
    &'a mut Drawn,
    &'a GlobalTransform,
    Option<&'a RenderLayers>,
    Option<&'a Sight>,
);

pub(super) fn find(
    mut commands: Commands,
    mut solids: Query<Seen>,
    cameras: Query<(&Camera, &GlobalTransform, Option<&RenderLayers>), With<Camera3d>>,
) {
    for (entity, solid, mut drawn, placed, layers, earlier) in &mut solids {
        let mut seeing =
            cameras.iter().filter(|(camera, _, seen)| camera.is_active && sees(*seen, layers));
        let Some((camera, viewpoint, _)) = seeing.next() else { continue };
        let Some(size) = camera.physical_viewport_size() else { continue };
        let view_from_local = viewpoint.affine().inverse() * placed.affine();
        let sight = Sight {
            clip_from_local: camera.clip_from_view() * view_from_local,
            size: size.as_vec2(),
        };
        let viewport = sight.viewport(solid);
        if earlier != Some(&sight) || drawn.viewport != viewport {
            drawn.viewport = viewport;
            commands.entity(entity).try_insert(sight);
        }
    }
}
