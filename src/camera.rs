//! A camera that fits the map, and can pan and zoom.

use bevy::input::mouse::{AccumulatedMouseScroll, MouseScrollUnit};
use bevy::prelude::*;
use bevy::window::PrimaryWindow;

use crate::ShownFrame;
use crate::draw::Drawn;

/// A 2D camera that keeps every [`Cartogram`](crate::Cartogram) in view, under a title and the date.
///
/// It frames the whole series and not each frame, so the view does not breathe.
#[derive(Component, Clone, Debug)]
#[require(Camera2d, Camera = paper_camera(), Visibility)]
#[non_exhaustive]
pub struct CartogramCamera {
    /// The heading.
    pub title: String,
    /// A line of credit at the foot.
    pub source: String,
    /// Whether dragging pans and the wheel zooms.
    pub interactive: bool,
    /// How many times closer it is than the view that fits.
    pub zoom: f32,
    /// How far it is from the middle of that view, in world units.
    pub pan: Vec2,
    /// The logical pixels at the bottom to keep clear, for the app's own controls.
    pub bottom_inset: f32,
    /// All that the series has been seen to cover.
    covered: Rect,
}

fn paper_camera() -> Camera {
    Camera { clear_color: crate::draw::color(0xfbfaf7).into(), ..default() }
}

impl Default for CartogramCamera {
    fn default() -> Self {
        let (title, source) = default();
        Self {
            title,
            source,
            interactive: true,
            zoom: 1.0,
            pan: Vec2::ZERO,
            bottom_inset: 0.0,
            covered: Rect::EMPTY,
        }
    }
}

impl CartogramCamera {
    /// A camera with a heading.
    pub fn titled(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..default() }
    }
}

/// The parts of the view, in logical pixels from its centre, with y up.
pub(crate) struct Page {
    pub header: Rect,
    pub map: Rect,
    pub footer: Rect,
    /// A hundredth of the view's shorter side.
    pub unit: f32,
}

impl Page {
    pub fn of(camera: &Camera, settings: &CartogramCamera) -> Option<Self> {
        let half = camera.logical_viewport_size()? / 2.0;
        let unit = half.min_element() / 50.0;
        let band = |bottom: f32, top: f32| {
            Rect::new(4.0 * unit - half.x, bottom, half.x - 4.0 * unit, top)
        };
        let (top, bottom) = (half.y - 2.5 * unit, settings.bottom_inset + unit - half.y);
        let (header, footer) = (band(top - 8.0 * unit, top), band(bottom, bottom + 4.0 * unit));
        let map = band(footer.max.y + unit, header.min.y - unit);
        (!map.is_empty()).then_some(Self { header, map, footer, unit })
    }
}

pub(crate) fn steer(
    mut cameras: Query<(&mut CartogramCamera, &Camera, &Transform)>,
    windows: Query<&Window, With<PrimaryWindow>>,
    input: (Option<Res<ButtonInput<MouseButton>>>, Option<Res<AccumulatedMouseScroll>>),
    mut last_pointer: Local<Option<Vec2>>,
) {
    let pointer = windows.iter().find_map(|window| {
        Some((window.cursor_position()? - window.size() / 2.0) * Vec2::new(1.0, -1.0))
    });
    let before = std::mem::replace(&mut *last_pointer, pointer);
    let (Some(pointer), (Some(buttons), Some(scroll))) = (pointer, input) else { return };
    for (mut settings, camera, transform) in
        cameras.iter_mut().filter(|(settings, ..)| settings.interactive)
    {
        if let Some(before) = before.filter(|_| {
            buttons.pressed(MouseButton::Left) && !buttons.just_pressed(MouseButton::Left)
        }) {
            settings.pan -= (pointer - before) * transform.scale.x;
        }
        let notches =
            scroll.delta.y / if scroll.unit == MouseScrollUnit::Pixel { 50.0 } else { 1.0 };
        if let Some(page) = Page::of(camera, &settings).filter(|_| notches != 0.0) {
            let zoom = (settings.zoom * 1.2f32.powf(notches)).clamp(0.5, 500.0);
            // The place under the pointer stays there.
            let shift =
                (pointer - page.map.center()) * transform.scale.x * (1.0 - settings.zoom / zoom);
            (settings.pan, settings.zoom) = (settings.pan + shift, zoom);
        }
    }
}

pub(crate) fn frame_the_map(
    mut cameras: Query<(&mut CartogramCamera, &Camera, &mut Transform)>,
    cartograms: Query<(&Drawn, &ShownFrame, &GlobalTransform)>,
    mut known: Local<Vec<Rect>>,
) {
    let (mut plain, mut reach, mut shown, mut morphed) =
        (Rect::EMPTY, Rect::EMPTY, Rect::EMPTY, 1.0f32);
    for (drawn, frame, transform) in &cartograms {
        let add = |all: Rect, own: Rect| {
            let corners = [own.min, own.max, own.min.with_x(own.max.x), own.max.with_x(own.min.x)];
            corners.into_iter().fold(all, |all, corner| {
                all.union_point(transform.transform_point(corner.extend(0.0)).xy())
            })
        };
        (plain, reach) =
            (add(plain, drawn.artwork().plain_bounds), add(reach, drawn.artwork().reach));
        shown = add(shown, drawn.bounds);
        morphed = frame.frame().map_or(morphed, |frame| morphed.min(1.0 + frame.time() as f32));
    }
    // Which stand-in is shown depends on timing, and a film must not.
    let waiting = cartograms.iter().any(|(_, frame, _)| !frame.is_current());
    if plain.is_empty() {
        return;
    }
    let replaced = std::mem::replace(&mut *known, vec![plain, reach]) != *known;
    for (mut settings, camera, mut transform) in &mut cameras {
        let Some(page) = Page::of(camera, &settings) else { continue };
        // The reach is an estimate. The view widens where the map outgrows it, and never narrows.
        let covered = &mut settings.bypass_change_detection().covered;
        *covered = if replaced { reach } else { covered.union(reach) };
        *covered = if morphed < 1.0 || waiting { *covered } else { covered.union(shown) };
        let view = Rect {
            min: plain.min.lerp(covered.min, morphed),
            max: plain.max.lerp(covered.max, morphed),
        }
        .union(shown);
        let scale = (view.size() / page.map.size()).max_element() / settings.zoom.max(1e-3);
        let centre = view.center() + settings.pan - page.map.center() * scale;
        let placed = Transform::from_translation(centre.extend(transform.translation.z));
        transform.set_if_neq(placed.with_scale(Vec3::new(scale, scale, 1.0)));
    }
}
