//! Pans, zooms, points and taps, with a mouse or with fingers.

use bevy::camera::{NormalizedRenderTarget, RenderTarget};
use bevy::input::mouse::MouseScrollUnit;
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowEvent};
use cartogram_core::internal::View;

use super::{CartogramCamera, CartogramTapped};
use crate::Cartogram;
use crate::draw::Drawn;

const ZOOMS: [f32; 2] = [0.5, 200.0];
/// The finger that stands for the mouse.
const MOUSE: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    Down,
    Moved,
    Up,
    /// The mouse has left the window, or the system has taken a touch away.
    Lost,
    /// So many notches of the wheel.
    Wheel(f32),
}

/// One thing that a finger or the mouse did, in physical pixels from a viewport's lower left corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finger {
    pub id: u64,
    pub phase: Phase,
    pub at: Vec2,
}

/// What was done over a camera's viewport in this frame, in order, and what is held on its maps.
#[derive(Component, Default)]
pub(crate) struct Fingers {
    pub done: Vec<Finger>,
    mouse: Option<Vec2>,
    /// Each with where it is, and where it came down for as long as it may be a tap.
    held: Vec<(u64, Vec2, Option<Vec2>)>,
}

pub(crate) fn read_fingers(
    mut events: MessageReader<WindowEvent>,
    mut cameras: Query<(&mut Fingers, &Camera, &RenderTarget)>,
    primary: Query<Entity, With<PrimaryWindow>>,
) {
    let events: Vec<&WindowEvent> = events.read().collect();
    for (mut fingers, camera, target) in &mut cameras {
        fingers.done.clear();
        let (Some(NormalizedRenderTarget::Window(own)), Some(viewport), Some(factor)) = (
            target.normalize(primary.single().ok()),
            camera.physical_viewport_rect(),
            camera.target_scaling_factor(),
        ) else {
            continue;
        };
        let place = |logical: Vec2| {
            Vec2::new(
                logical.x * factor - viewport.min.x as f32,
                viewport.max.y as f32 - logical.y * factor,
            )
        };
        for event in &events {
            let (window, id, phase, at) = match event {
                WindowEvent::CursorMoved(moved) => {
                    (moved.window, MOUSE, Phase::Moved, Some(place(moved.position)))
                }
                WindowEvent::CursorLeft(left) => (left.window, MOUSE, Phase::Lost, fingers.mouse),
                WindowEvent::MouseButtonInput(input) if input.button == MouseButton::Left => (
                    input.window,
                    MOUSE,
                    if input.state.is_pressed() { Phase::Down } else { Phase::Up },
                    fingers.mouse,
                ),
                WindowEvent::MouseWheel(wheel) => (
                    wheel.window,
                    MOUSE,
                    Phase::Wheel(
                        wheel.y / if wheel.unit == MouseScrollUnit::Pixel { 50.0 } else { 1.0 },
                    ),
                    fingers.mouse,
                ),
                WindowEvent::TouchInput(touch) => {
                    let phase = match touch.phase {
                        TouchPhase::Started => Phase::Down,
                        TouchPhase::Moved => Phase::Moved,
                        TouchPhase::Ended => Phase::Up,
                        TouchPhase::Canceled => Phase::Lost,
                    };
                    (touch.window, touch.id, phase, Some(place(touch.position)))
                }
                _ => continue,
            };
            if let Some(at) = at.filter(|_| window == own.entity()) {
                fingers.mouse =
                    if id == MOUSE { Some(at).filter(|_| phase != Phase::Lost) } else { None };
                fingers.done.push(Finger { id, phase, at });
            }
        }
    }
}

impl CartogramCamera {
    fn view_at(&self, at: Vec2) -> Option<(Entity, View)> {
        self.views.iter().copied().find(|(_, view)| view.pane.contains(at))
    }

    /// Moves what lies at one point to another, and magnifies it there.
    fn drag(&mut self, from: Vec2, to: Vec2, factor: f32) {
        let Some((_, view)) = self.view_at(from).or(self.views.first().copied()) else { return };
        let factor = (self.zoom * factor).clamp(ZOOMS[0], ZOOMS[1]) / self.zoom;
        let centre = view.to_local(from) - (to - view.pane.centre()) / (view.scale * factor);
        // The map cannot be dragged out of reach.
        let shift = centre
            .clamp(Vec2::splat(-0.8 * Cartogram::SIZE), Vec2::splat(0.8 * Cartogram::SIZE))
            - view.centre;
        (self.pan, self.zoom, self.flight) = (self.pan + shift, self.zoom * factor, None);
        self.views.iter_mut().for_each(|(_, view)| {
            (view.centre, view.scale) = (view.centre + shift, view.scale * factor)
        });
    }
}

impl Fingers {
    /// Follows one finger. Returns whether it has tapped.
    fn follow(&mut self, Finger { id, phase, at }: Finger, camera: &mut CartogramCamera) -> bool {
        let is_on_map = camera.interactive && camera.view_at(at).is_some();
        match (phase, self.held.iter().position(|(other, ..)| *other == id)) {
            (Phase::Wheel(notches), _) if is_on_map => camera.drag(at, at, 1.2f32.powf(notches)),
            (Phase::Down, _) if is_on_map => {
                self.held.retain(|(other, ..)| *other != id);
                self.held.iter_mut().for_each(|(.., start)| *start = None);
                self.held.push((id, at, self.held.is_empty().then_some(at)));
            }
            (Phase::Moved, Some(index))
                if self.held[index]
                    .2
                    .is_none_or(|start| start.distance(at) > 1.2 * camera.layout.unit) =>
            {
                let (_, before, _) = std::mem::replace(&mut self.held[index], (id, at, None));
                match (index, self.held.get(1 - index.min(1))) {
                    (2.., _) => {}
                    (_, Some(&(_, other, _))) => camera.drag(
                        before.midpoint(other),
                        at.midpoint(other),
                        at.distance(other).max(1.0) / before.distance(other).max(1.0),
                    ),
                    _ => camera.drag(before, at, 1.0),
                }
            }
            (Phase::Up | Phase::Lost, Some(index)) => {
                return self.held.remove(index).2.is_some() && phase == Phase::Up;
            }
            _ => {}
        }
        false
    }

    /// Lets go of a finger that the system never said was lifted.
    #[cfg(feature = "kiosk")]
    pub fn release(&mut self) {
        (self.held, self.mouse) = default();
    }
}

pub(crate) fn steer(
    mut cameras: Query<(Entity, &mut CartogramCamera, &mut Fingers)>,
    sheets: Query<&Drawn>,
    mut taps: MessageWriter<CartogramTapped>,
) {
    for (entity, mut camera, mut fingers) in &mut cameras {
        let region_at = |camera: &CartogramCamera, at: Vec2| {
            camera
                .view_at(at)
                .and_then(|(map, view)| sheets.get(map).ok()?.sheet.region_at(view.to_local(at)))
        };
        for finger in fingers.done.clone() {
            if fingers.follow(finger, &mut camera) {
                taps.write(CartogramTapped {
                    camera: entity,
                    region: region_at(&camera, finger.at),
                    at: finger.at,
                });
            }
        }
        let pointed =
            fingers.mouse.filter(|_| camera.interactive).and_then(|at| region_at(&camera, at));
        camera.reborrow().map_unchanged(|camera| &mut camera.pointed).set_if_neq(pointed);
    }
}
