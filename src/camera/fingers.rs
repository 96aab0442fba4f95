//! Turns a window's mouse and touch events into one kind of event, in the pixels of a page.

use bevy::camera::{NormalizedRenderTarget, RenderTarget};
use bevy::input::mouse::{MouseScrollUnit, MouseWheel};
use bevy::input::touch::TouchPhase;
use bevy::prelude::*;
use bevy::window::{PrimaryWindow, WindowEvent};

/// The finger that stands for the mouse.
const MOUSE: u64 = u64::MAX;
/// A touchpad scrolls by pixels. This many feel like one notch of a wheel.
const PIXELS_PER_NOTCH: f32 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FingerPhase {
    Down,
    Moved,
    Up,
    /// The mouse has left the window, or the system has taken a touch away.
    Lost,
    /// So many notches of the wheel.
    Wheel(f32),
}

/// One thing that a finger or the mouse did.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FingerEvent {
    pub id: u64,
    pub phase: FingerPhase,
    /// In physical pixels from the viewport's lower left corner.
    pub at: Vec2,
}

/// What was done over a camera's viewport.
#[derive(Component, Default)]
pub(crate) struct Fingers {
    /// In this frame, in order.
    pub events: Vec<FingerEvent>,
    /// Where the mouse is, unless it has left or a touch came after it.
    pub mouse: Option<Vec2>,
}

/// An event as the window gives it.
struct WindowFinger {
    window: Entity,
    id: u64,
    phase: FingerPhase,
    /// In logical pixels from the upper left corner. A button or the wheel has none.
    position: Option<Vec2>,
}

impl WindowFinger {
    fn of(event: &WindowEvent) -> Option<Self> {
        let mouse = |window, phase, position| Some(Self { window, id: MOUSE, phase, position });
        match event {
            WindowEvent::CursorMoved(moved) => {
                mouse(moved.window, FingerPhase::Moved, Some(moved.position))
            }
            WindowEvent::CursorLeft(left) => mouse(left.window, FingerPhase::Lost, None),
            WindowEvent::MouseButtonInput(input) if input.button == MouseButton::Left => {
                let phase =
                    if input.state.is_pressed() { FingerPhase::Down } else { FingerPhase::Up };
                mouse(input.window, phase, None)
            }
            WindowEvent::MouseWheel(wheel) => {
                mouse(wheel.window, FingerPhase::Wheel(notches(wheel)), None)
            }
            WindowEvent::TouchInput(touch) => Some(Self::of_a_touch(touch)),
            _ => None,
        }
    }

    fn of_a_touch(touch: &TouchInput) -> Self {
        let phase = match touch.phase {
            TouchPhase::Started => FingerPhase::Down,
            TouchPhase::Moved => FingerPhase::Moved,
            TouchPhase::Ended => FingerPhase::Up,
            TouchPhase::Canceled => FingerPhase::Lost,
        };
        Self { window: touch.window, id: touch.id, phase, position: Some(touch.position) }
    }
}

fn notches(wheel: &MouseWheel) -> f32 {
    if wheel.unit == MouseScrollUnit::Pixel { wheel.y / PIXELS_PER_NOTCH } else { wheel.y }
}

impl Fingers {
    fn add(
        &mut self,
        &WindowFinger { id, phase, position, .. }: &WindowFinger,
        viewport: URect,
        scale_factor: f32,
    ) {
        let on_the_page = |logical: Vec2| {
            let physical = logical * scale_factor;
            Vec2::new(physical.x - viewport.min.x as f32, viewport.max.y as f32 - physical.y)
        };
        let Some(at) = position.map(on_the_page).or(self.mouse) else { return };
        self.mouse = (id == MOUSE && phase != FingerPhase::Lost).then_some(at);
        self.events.push(FingerEvent { id, phase, at });
    }
}

pub(super) fn read_fingers(
    mut events: MessageReader<WindowEvent>,
    mut cameras: Query<(&mut Fingers, &Camera, &RenderTarget)>,
    primary: Query<Entity, With<PrimaryWindow>>,
) {
    let events: Vec<WindowFinger> = events.read().filter_map(WindowFinger::of).collect();
    for (mut fingers, camera, target) in &mut cameras {
        fingers.events.clear();
        let Some(NormalizedRenderTarget::Window(window)) = target.normalize(primary.single().ok())
        else {
            continue;
        };
        let Some(viewport) = camera.physical_viewport_rect() else { continue };
        let Some(scale_factor) = camera.target_scaling_factor() else { continue };
        for event in events.iter().filter(|event| event.window == window.entity()) {
            fingers.add(event, viewport, scale_factor);
        }
    }
}
