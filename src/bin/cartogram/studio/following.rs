//! Makes the document follow the disk, and the cartogram follow the document. The window follows no monitor away.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_cartogram::internal::leave_monitor;
use bevy_cartogram::prelude::*;
use cartogram_core::Show;

use super::Document;

/// The show that the cartogram was last given.
#[derive(Resource, Default)]
struct HandedOver(Option<Show>);

pub fn plugin(app: &mut App) {
    let systems = (take_up_files, settle, finish_loading, hand_over);
    app.init_resource::<HandedOver>()
        .add_observer(leave_monitor)
        .add_systems(Update, systems.chain().before(CartogramSystems::Load));
}

fn take_up_files(mut document: ResMut<Document>, mut drops: MessageReader<FileDragAndDrop>) {
    let dropped: Vec<PathBuf> = drops.read().filter_map(dropped_file).collect();
    if dropped.is_empty() {
        document.reload_changed_files();
    } else {
        document.open(&dropped);
    }
}

fn dropped_file(event: &FileDragAndDrop) -> Option<PathBuf> {
    let FileDragAndDrop::DroppedFile { path_buf, .. } = event else { return None };
    Some(path_buf.clone())
}

/// Once the cartogram has caught up with the document, its status says whether that works.
fn settle(
    mut document: ResMut<Document>,
    handed_over: Res<HandedOver>,
    cartogram: Single<(&mut Playback, &CartogramStatus)>,
    mut camera: Single<&mut CartogramCamera>,
) {
    let (mut playback, status) = cartogram.into_inner();
    let has_caught_up = !status.is_preparing() && handed_over.0.as_ref() == Some(&document.show);
    if has_caught_up && document.settle(status.error()) {
        *playback = Playback::looping();
        playback.timing = document.show.timing;
        camera.fly_to([]);
    }
}

fn finish_loading(mut document: ResMut<Document>) {
    document.finish_loading();
}

fn hand_over(
    document: Res<Document>,
    mut handed_over: ResMut<HandedOver>,
    mut show: Single<&mut CartogramShow>,
) {
    if handed_over.0.as_ref() != Some(&document.show) {
        handed_over.0 = Some(document.show.clone());
        **show = document.show.clone().into();
    }
}
