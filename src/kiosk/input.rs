//! Turns keys and touches into a visitor's requests.

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::prelude::*;

use super::playlist::Playlist;
use super::visitor::{ChosenRegion, Visitor, VisitorRequest};
use super::{Control, Controls, KioskPlugin};
use crate::camera::{CartogramCamera, CartogramTapped, FingerEvent, FingerPhase, Fingers};

pub(super) fn quit_on_request(
    keys: If<Res<ButtonInput<KeyCode>>>,
    mut typed: If<MessageReader<KeyboardInput>>,
    mut exit: MessageWriter<AppExit>,
) {
    // On a slow machine, Ctrl may go down and up again within one frame.
    let control = [KeyCode::ControlLeft, KeyCode::ControlRight];
    let has_control = keys.any_pressed(control) || keys.any_just_released(control);
    if typed.read().any(|key| has_control && key.state.is_pressed() && is_q(key)) {
        exit.write(AppExit::Success);
    }
}

/// The key that says Q. A keyboard with no Latin letters has it where a US one does.
fn is_q(key: &KeyboardInput) -> bool {
    match &key.logical_key {
        Key::Character(letter) if letter.is_ascii() => letter.eq_ignore_ascii_case("q"),
        _ => key.key_code == KeyCode::KeyQ,
    }
}

pub(super) fn read_keys(
    kiosk: Res<KioskPlugin>,
    keys: If<Res<ButtonInput<KeyCode>>>,
    mut visitor: ResMut<Visitor>,
    mut requests: MessageWriter<VisitorRequest>,
) {
    for &(_, action) in kiosk.keys.iter().filter(|(key, _)| keys.just_pressed(*key)) {
        visitor.notice();
        requests.write(VisitorRequest::Press(Control::Button(action)));
    }
}

pub(super) fn read_touches(
    playlist: Res<Playlist>,
    controls: Res<Controls>,
    cameras: Query<(&CartogramCamera, &Fingers)>,
    mut visitor: ResMut<Visitor>,
    mut taps: MessageReader<CartogramTapped>,
    mut requests: MessageWriter<VisitorRequest>,
) {
    let Ok((camera, fingers)) = cameras.get(playlist.camera) else { return };
    if camera.interactive {
        let touched =
            fingers.events.iter().filter_map(|&finger| touch(&mut visitor, finger, &controls));
        requests.write_batch(touched.map(VisitorRequest::Press));
    }
    for tap in taps.read() {
        let is_on_the_left = tap.at.x < camera.size.x / 2.0;
        visitor.chosen = tap.region.map(|region| ChosenRegion { region, is_on_the_left });
    }
}

/// The control that a finger presses or slides, if any.
fn touch(
    visitor: &mut Visitor,
    FingerEvent { id, phase, at }: FingerEvent,
    controls: &Controls,
) -> Option<Control> {
    let control = match phase {
        FingerPhase::Down => controls.at(at),
        FingerPhase::Moved if visitor.sliding == Some(id) => {
            Some(Control::Slider(controls.along(at)))
        }
        _ => None,
    };
    if let Some(Control::Slider(_)) = control {
        visitor.sliding = Some(id);
    } else if visitor.sliding == Some(id) {
        visitor.sliding = None;
    }
    if phase == FingerPhase::Down && control.is_none() {
        visitor.menu = None;
    }
    // A mouse that only drifts is not a visitor.
    if !matches!(phase, FingerPhase::Moved | FingerPhase::Lost) || control.is_some() {
        visitor.notice();
    }
    control
}
