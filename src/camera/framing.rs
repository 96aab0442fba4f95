//! Decides what part of each map a camera sees, and puts the map in its pane.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use cartogram_core::internal::picture::{PosedMap, View};
use cartogram_core::internal::story::{FocusChange, progress};

use super::CartogramCamera;
use super::page::CameraPage;
use crate::components::ShownFrame;
use crate::draw::Drawn;

/// The seconds that a flight lasts. It answers a click, so it is quicker than a story's.
const FLIGHT: f64 = 1.2;
/// How far the page lies above the maps, which leaves room for what an app puts on them.
const PAGE_HEIGHT: f32 = 10.0;
/// A zoom of 0 would make a transform that has no inverse.
const LEAST_ZOOM: f32 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FramedMap {
    pub entity: Entity,
    pub view: View,
}

/// A move from the views that a camera had to those that it wants.
#[derive(Clone, Debug)]
pub(super) struct Flight {
    from: Vec<View>,
    seconds: f64,
}

impl Flight {
    pub fn starting_from(views: Vec<View>) -> Self {
        Self { from: views, seconds: 0.0 }
    }

    fn towards(&self, pane: usize, goal: View) -> View {
        self.from.get(pane).map_or(goal, |from| from.towards(goal, progress(self.seconds, FLIGHT)))
    }
}

impl CartogramCamera {
    fn fly_on(&mut self, seconds: f64) {
        if let Some(flight) = &mut self.flight {
            flight.seconds += seconds;
        }
        self.flight.take_if(|flight| flight.seconds >= FLIGHT);
    }

    /// `focus` is where the story looks.
    fn view(&self, pane_index: usize, posed: &PosedMap, focus: &FocusChange) -> View {
        let pane = self.layout.panes[pane_index];
        let fitted = if self.followed.is_empty() {
            View::following(posed, pane, focus)
        } else {
            View::of(posed, pane, &self.followed)
        };
        let goal = fitted.moved(self.pan, self.zoom.max(LEAST_ZOOM));
        self.flight.as_ref().map_or(goal, |flight| flight.towards(pane_index, goal))
    }

    /// From a page's pixels to the camera's own space, in which a unit is a logical pixel.
    pub(crate) fn page_transform(&self, scale_factor: f32, height: f32) -> Transform {
        Transform::from_translation((-self.size / 2.0 / scale_factor).extend(height))
            .with_scale(Vec2::splat(scale_factor.recip()).extend(1.0))
    }

    /// From a map's own space to the camera's.
    fn map_transform(&self, scale_factor: f32, view: View) -> Transform {
        let origin = (view.to_page(Vec2::ZERO) - self.size / 2.0) / scale_factor;
        Transform::from_translation(origin.extend(0.0))
            .with_scale(Vec2::splat(view.scale / scale_factor).extend(1.0))
    }
}

#[derive(SystemParam)]
pub(super) struct MapPlacer<'w, 's> {
    maps: Query<'w, 's, &'static mut Drawn>,
    transforms: Query<'w, 's, &'static mut Transform>,
}

impl MapPlacer<'_, '_> {
    /// The view of each map that is posed and has a pane.
    fn views(
        &self,
        camera: &CartogramCamera,
        entities: impl Iterator<Item = Entity>,
        focus: &FocusChange,
    ) -> Vec<FramedMap> {
        let mut framed = Vec::new();
        for (pane, entity) in entities.take(camera.layout.panes.len()).enumerate() {
            let Ok(drawn) = self.maps.get(entity) else { break };
            framed.push(FramedMap { entity, view: camera.view(pane, &drawn.posed, focus) });
        }
        framed
    }

    /// Tells a map how it appears. Returns whether it has moved in this frame.
    fn set_viewport(&mut self, map: FramedMap, unit: f32) -> bool {
        let Ok(mut drawn) = self.maps.get_mut(map.entity) else { return false };
        drawn.bypass_change_detection().is_framed = true;
        let viewport = map.view.viewport(unit);
        if drawn.viewport != viewport {
            drawn.viewport = viewport;
        }
        drawn.has_moved
    }

    fn place(&mut self, entity: Entity, transform: Transform) {
        if let Ok(mut own) = self.transforms.get_mut(entity) {
            own.set_if_neq(transform);
        }
    }
}

/// The cartogram belongs to the app and stays where it is, so the camera moves to it.
fn camera_transform(cartogram: &GlobalTransform, as_seen: Transform) -> Transform {
    GlobalTransform::from(cartogram.affine() * as_seen.compute_affine().inverse())
        .compute_transform()
}

pub(super) fn frame_the_maps(
    mut cameras: Query<(Entity, &mut CartogramCamera, &Camera, &mut CameraPage)>,
    cartograms: Query<(&ShownFrame, &GlobalTransform)>,
    mut placer: MapPlacer,
    time: Res<Time<Real>>,
) {
    for (entity, mut camera, screen, mut page) in &mut cameras {
        let camera = camera.bypass_change_detection();
        let (Some(cartogram), Some(scale_factor)) = (camera.shown, screen.target_scaling_factor())
        else {
            continue;
        };
        let Ok((shown, origin)) = cartograms.get(cartogram) else { continue };
        camera.fly_on(time.delta_secs_f64());
        let maps = placer.views(
            camera,
            [cartogram].into_iter().chain(page.second_map),
            &shown.moment.focus,
        );
        page.is_stale |= maps != camera.maps;
        placer.place(page.canvas, camera.page_transform(scale_factor, PAGE_HEIGHT));
        for &map in &maps {
            page.is_stale |= placer.set_viewport(map, camera.layout.unit);
            let as_seen = camera.map_transform(scale_factor, map.view);
            if map.entity == cartogram {
                placer.place(entity, camera_transform(origin, as_seen));
            } else {
                placer.place(map.entity, as_seen);
            }
        }
        camera.maps = maps;
    }
}
