//! The keyboard.

use bevy::prelude::{ButtonInput, KeyCode};
use bevy_cartogram::internal::StepDirection;
use bevy_egui::egui::{self, Key, Modifiers};
use cartogram_core::Theme;

use super::Studio;
use super::dialog::FilePurpose;
use super::leaving::Departure;
use super::transport::SPEEDS;

pub const HELP: &str = "\
Space: play or pause
Left, Right: step
Home, End: first or last step
Up, Down: speed
L: loop
S: tell the story
Drag, wheel: pan and zoom
A: add a scene
F: fit the map
/: find a region
D: dark or light
P: picture only
Ctrl+O, S, E: open, save, export
Ctrl+Shift+E: export an exhibit
Ctrl+Z, Ctrl+Shift+Z: undo, redo
Escape: unpin, or quit
Ctrl+Q: quit";

/// Acts on this frame's keys.
pub fn press(context: &egui::Context, held: &ButtonInput<KeyCode>, studio: &mut Studio) {
    let is_typing = context.egui_wants_keyboard_input()
        || studio.panels.picker.is_some()
        || studio.panels.exhibit.is_open
        || studio.document.departure.is_some()
        || egui::Popup::is_any_open(context);
    // A field has lost the focus by the time that its Escape is seen here.
    let was_typing = std::mem::replace(&mut studio.panels.was_typing, is_typing);
    // On a slow machine, Ctrl may go down and up again within one frame.
    let had_control = held.any_just_released([KeyCode::ControlLeft, KeyCode::ControlRight]);
    let had_shift = held.any_just_released([KeyCode::ShiftLeft, KeyCode::ShiftRight]);
    let keys: Vec<(Key, Modifiers)> =
        context.input(|input| input.events.iter().filter_map(pressed_key).collect());
    for (key, modifiers) in keys {
        match key {
            // The import panel hides all that the other keys would steer.
            _ if studio.document.import.is_some() && key != Key::Q => {}
            // A field has an undo of its own.
            Key::Z | Key::Y if is_typing => {}
            _ if modifiers.command || had_control => {
                press_with_control(key, modifiers.shift || had_shift, studio)
            }
            _ if is_typing => {}
            Key::Escape if was_typing => {}
            Key::Escape => escape(studio),
            _ => press_alone(key, studio),
        }
    }
}

fn pressed_key(event: &egui::Event) -> Option<(Key, Modifiers)> {
    let egui::Event::Key { key, pressed: true, modifiers, .. } = event else { return None };
    Some((*key, *modifiers))
}

fn press_with_control(key: Key, has_shift: bool, studio: &mut Studio) {
    match key {
        Key::Q => studio.document.departure = Some(Departure::Quit),
        Key::S if has_shift => studio.pick_a_file(FilePurpose::Save),
        Key::S => studio.save(),
        Key::O => studio.pick_a_file(FilePurpose::Open),
        Key::E if has_shift => studio.panels.exhibit.is_open = true,
        Key::E => studio.pick_a_file(FilePurpose::Export),
        Key::F => search(studio),
        Key::Z if has_shift => studio.document.redo(),
        Key::Z => studio.document.undo(),
        Key::Y => studio.document.redo(),
        _ => {}
    }
}

fn press_alone(key: Key, studio: &mut Studio) {
    let speed = studio.playback.speed;
    match key {
        Key::Slash => search(studio),
        Key::Space => studio.play_or_pause(),
        Key::ArrowLeft => studio.step(StepDirection::Back),
        Key::ArrowRight => studio.step(StepDirection::Forward),
        Key::Home => studio.playback.seek(0.0),
        Key::End => studio.playback.seek(studio.end()),
        Key::ArrowUp => studio.playback.speed = (speed * 2.0).min(SPEEDS[SPEEDS.len() - 1]),
        Key::ArrowDown => studio.playback.speed = (speed / 2.0).max(SPEEDS[0]),
        Key::L => studio.playback.looping = !studio.playback.looping,
        Key::S => studio.tell_story(),
        Key::A => studio.add_scene(),
        Key::F => studio.camera.fly_to([]),
        Key::P => studio.panels.is_hidden = !studio.panels.is_hidden,
        Key::D => {
            let theme = &mut studio.document.show.style.theme;
            *theme = if *theme == Theme::Dark { Theme::Light } else { Theme::Dark };
        }
        _ => {}
    }
}

fn search(studio: &mut Studio) {
    studio.panels.wants_search = true;
    studio.panels.is_hidden = false;
}

fn escape(studio: &mut Studio) {
    if !studio.pins.is_empty() || studio.document.error.is_some() {
        studio.pins.clear();
        studio.document.error = None;
    } else if studio.panels.story.chosen.is_some() {
        studio.panels.story = Default::default();
    } else {
        studio.document.departure = Some(Departure::Quit);
    }
}
