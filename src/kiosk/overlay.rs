//! Draws the controls and the card over the page.

use bevy::prelude::*;
use cartogram_core::internal::picture::Marks;

use super::playlist::Playlist;
use super::visitor::Visitor;
use super::{Controls, KioskPlugin};
use crate::camera::CartogramCamera;
use crate::components::{Playback, ShownFrame};
use crate::draw::{Canvas, PartOf};
use crate::solving::Solving;

/// Above the page, which lies at 10.
const HEIGHT: f32 = 20.0;

#[derive(Component)]
pub(super) struct Overlay;

pub(super) fn spawn(world: &mut World, camera: Entity) {
    world.spawn((
        Name::new("controls"),
        Overlay,
        Canvas::default(),
        PartOf(camera),
        ChildOf(camera),
    ));
}

pub(super) fn draw(
    visitor: Res<Visitor>,
    playlist: Res<Playlist>,
    kiosk: Res<KioskPlugin>,
    mut cameras: Query<(&mut CartogramCamera, &Camera)>,
    cartograms: Query<(&Playback, &ShownFrame, &Solving)>,
    overlay: Single<(&mut Canvas, &mut Transform), With<Overlay>>,
) {
    let Some(cartogram) = playlist.cartogram().filter(|_| kiosk.touch) else { return };
    let Ok((playback, shown, solving)) = cartograms.get(cartogram) else { return };
    let Ok((mut camera, screen)) = cameras.get_mut(playlist.camera) else { return };
    let (Some(resolved), Some(frame)) = (&shown.resolved, &shown.frame) else { return };
    let Some(scale_factor) = screen.target_scaling_factor() else { return };

    let series = solving.prepared.plain.series();
    let controls = Controls::new(camera.size, series.steps() > 1, playlist.has_others());
    let along = series.clock_at(playback.time) / series.end().max(1.0);
    let mut marks = Marks::default();
    controls.draw(&mut marks, &resolved.colors, playback.playing, along as f32);
    if let Some(chosen) =
        visitor.chosen.filter(|chosen| chosen.region < frame.dataset().regions().len())
        && let Some(pane) = camera.layout.panes.last().map(|pane| pane.clear)
    {
        controls.draw_card(&mut marks, resolved, &frame.snapshot(), chosen.region, pane, chosen.at);
    }

    camera.inset.max_inset.y = controls.inset() / scale_factor;
    let (mut canvas, mut transform) = overlay.into_inner();
    canvas.set_if_neq(Canvas::new(marks, resolved));
    transform.set_if_neq(camera.page_transform(scale_factor, HEIGHT));
}
