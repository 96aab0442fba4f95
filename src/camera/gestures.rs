//! Pans, zooms, points and taps, with a mouse or with fingers.

use bevy::prelude::*;

use super::fingers::{FingerEvent, FingerPhase, Fingers};
use super::framing::FramedMap;
use super::{CartogramCamera, CartogramTapped};
use crate::components::Cartogram;
use crate::draw::Drawn;

/// Half size shows the whole map with room around it. At 200, the smallest countries fill a screen.
const LEAST_ZOOM: f32 = 0.5;
const MOST_ZOOM: f32 = 200.0;
/// About four notches of the wheel double the size.
const ZOOM_PER_NOTCH: f32 = 1.2;
/// How far the view's centre may go from the map's, so that the map cannot be dragged out of reach.
const REACH: f32 = 0.8 * Cartogram::SIZE;
/// A finger that moves less than this many of the page's units has only wobbled, and may still tap.
const WOBBLE: f32 = 1.2;

/// The fingers that are down on a camera's maps, in the order in which they came.
#[derive(Component, Default)]
pub(crate) struct HeldFingers(Vec<HeldFinger>);

struct HeldFinger {
    id: u64,
    at: Vec2,
    /// It is the only finger, and has not moved.
    may_tap: bool,
}

impl CartogramCamera {
    fn map_at(&self, at: Vec2) -> Option<FramedMap> {
        self.maps.iter().copied().find(|map| map.view.pane.bounds.contains(at))
    }

    fn region_at(&self, at: Vec2, maps: &Query<&Drawn>) -> Option<usize> {
        let map = self.map_at(at)?;
        maps.get(map.entity).ok()?.posed.region_at(map.view.to_local(at))
    }

    /// Moves what lies at one point to another, and magnifies it there.
    fn drag(&mut self, from: Vec2, to: Vec2, factor: f32) {
        let Some(FramedMap { view, .. }) = self.map_at(from).or(self.maps.first().copied()) else {
            return;
        };
        let factor = (self.zoom * factor).clamp(LEAST_ZOOM, MOST_ZOOM) / self.zoom;
        let centre = view.to_local(from) - (to - view.pane.clear.centre()) / (view.scale * factor);
        let shift = centre.clamp(Vec2::splat(-REACH), Vec2::splat(REACH)) - view.centre;
        self.pan += shift;
        self.zoom *= factor;
        self.flight = None;
        // The next event of this frame must find the maps where this one has left them.
        for map in &mut self.maps {
            map.view.centre += shift;
            map.view.scale *= factor;
        }
    }

    /// Follows one of two fingers, while the other rests on `pivot`.
    fn pinch(&mut self, from: Vec2, to: Vec2, pivot: Vec2) {
        let factor = to.distance(pivot).max(1.0) / from.distance(pivot).max(1.0);
        self.drag(from.midpoint(pivot), to.midpoint(pivot), factor);
    }
}

impl HeldFingers {
    /// Follows one event. Returns whether it ends a tap.
    fn follow(
        &mut self,
        FingerEvent { id, phase, at }: FingerEvent,
        camera: &mut CartogramCamera,
    ) -> bool {
        let is_covered = camera.covered.iter().any(|cover| cover.contains(at));
        let is_on_a_map = camera.interactive && !is_covered && camera.map_at(at).is_some();
        let held = self.0.iter().position(|finger| finger.id == id);
        match (phase, held) {
            (FingerPhase::Wheel(notches), _) if is_on_a_map => {
                camera.drag(at, at, ZOOM_PER_NOTCH.powf(notches))
            }
            (FingerPhase::Down, _) if is_on_a_map => self.put_down(id, at),
            (FingerPhase::Moved, Some(index)) => self.move_to(index, at, camera),
            (FingerPhase::Up, Some(index)) => return self.0.remove(index).may_tap,
            (FingerPhase::Lost, Some(index)) => _ = self.0.remove(index),
            _ => {}
        }
        false
    }

    fn put_down(&mut self, id: u64, at: Vec2) {
        self.0.retain(|finger| finger.id != id);
        for finger in &mut self.0 {
            finger.may_tap = false;
        }
        self.0.push(HeldFinger { id, at, may_tap: self.0.is_empty() });
    }

    fn move_to(&mut self, index: usize, to: Vec2, camera: &mut CartogramCamera) {
        let finger = &mut self.0[index];
        let from = finger.at;
        if finger.may_tap && from.distance(to) <= WOBBLE * camera.layout.unit {
            return;
        }
        finger.at = to;
        finger.may_tap = false;
        match (index, &self.0[..]) {
            (0, [_]) => camera.drag(from, to, 1.0),
            (0, [_, other, ..]) | (1, [other, ..]) => camera.pinch(from, to, other.at),
            // A third finger does nothing.
            _ => {}
        }
    }

    /// Lets go of fingers that the system never said were lifted.
    #[cfg(feature = "kiosk")]
    pub fn release(&mut self) {
        self.0.clear();
    }
}

pub(super) fn steer(
    mut cameras: Query<(Entity, &mut CartogramCamera, &Fingers, &mut HeldFingers)>,
    maps: Query<&Drawn>,
    mut taps: MessageWriter<CartogramTapped>,
) {
    for (entity, mut camera, fingers, mut held) in &mut cameras {
        for &event in &fingers.events {
            if held.follow(event, &mut camera) {
                taps.write(CartogramTapped {
                    camera: entity,
                    region: camera.region_at(event.at, &maps),
                    local: camera.map_at(event.at).map(|map| map.view.to_local(event.at)),
                    at: event.at,
                });
            }
        }
        let pointer = fingers.mouse.filter(|_| camera.interactive && camera.has_a_pointer);
        let pointed = pointer.and_then(|at| camera.region_at(at, &maps));
        if camera.pointed != pointed {
            camera.pointed = pointed;
        }
    }
}
