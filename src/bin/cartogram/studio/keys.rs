//! The keyboard.

use bevy::prelude::{ButtonInput, KeyCode};
use bevy_egui::egui::{self, Key, Modifiers};
use cartogram_core::Theme;

use super::transport::SPEEDS;
use super::{Browser, Desk, Purpose};

pub const HELP: &str = "Space: play or pause\nLeft, Right: step\nHome, End: first or last step\nUp, Down: speed\nL: loop\nS: tell the story\n\
                        Drag, wheel: pan and zoom\nF: fit the map\n/: find a region\nD: dark or light\nP: picture only\n\
                        Ctrl+O, S, E: open, save, export\nEscape: unpin, or quit\nCtrl+Q: quit";

/// Acts on this frame's keys. Returns whether to quit.
pub fn press(context: &egui::Context, held: &ButtonInput<KeyCode>, desk: &mut Desk) -> bool {
    // A field has lost the focus by the time that its Escape is seen here.
    let was_typing =
        context.data_mut(|data| data.get_temp::<bool>(egui::Id::NULL)).unwrap_or(false);
    let is_typing = context.egui_wants_keyboard_input()
        || desk.panels.browser.is_some()
        || egui::Popup::is_any_open(context);
    context.data_mut(|data| data.insert_temp(egui::Id::NULL, is_typing));
    let pressed = |event: &egui::Event| {
        if let egui::Event::Key { key, pressed: true, modifiers, .. } = event {
            Some((*key, *modifiers))
        } else {
            None
        }
    };
    let keys: Vec<(Key, Modifiers)> =
        context.input(|input| input.events.iter().filter_map(pressed).collect());
    // On a slow machine, Ctrl may go down and up again within one frame.
    let had_control = held.any_just_released([KeyCode::ControlLeft, KeyCode::ControlRight]);
    for (key, modifiers) in keys {
        let speed = desk.playback.speed;
        match (key, modifiers.command || had_control, desk.document.file.clone()) {
            (Key::Q, true, _) => return true,
            (Key::S, true, Some(file)) if !modifiers.shift => desk.document.save(file),
            (Key::S, true, _) => {
                desk.panels.browser = Some(Browser::new(Purpose::Save, desk.document))
            }
            (Key::O, true, _) => {
                desk.panels.browser = Some(Browser::new(Purpose::Open, desk.document))
            }
            (Key::E, true, _) => {
                desk.panels.browser = Some(Browser::new(Purpose::Export, desk.document))
            }
            (Key::Escape, ..) if was_typing => {}
            (_, false, _) if is_typing => {}
            (Key::F, true, _) | (Key::Slash, ..) => {
                (desk.panels.wants_search, desk.panels.is_hidden) = (true, false)
            }
            (_, true, _) => {}
            (Key::Space, ..) => desk.toggle(),
            (Key::ArrowLeft | Key::ArrowRight, ..) => desk.step(key == Key::ArrowRight),
            (Key::Home, ..) => desk.playback.seek(0.0),
            (Key::End, ..) => desk.playback.seek(desk.end()),
            (Key::ArrowUp, ..) => desk.playback.speed = (speed * 2.0).min(SPEEDS[SPEEDS.len() - 1]),
            (Key::ArrowDown, ..) => desk.playback.speed = (speed / 2.0).max(SPEEDS[0]),
            (Key::L, ..) => desk.playback.looping ^= true,
            (Key::S, ..) => desk.tell_story(),
            (Key::F, ..) => desk.camera.fly_to([]),
            (Key::P, ..) => desk.panels.is_hidden ^= true,
            (Key::D, ..) => {
                desk.document.show.style.theme = if desk.document.show.style.theme == Theme::Dark {
                    Theme::Light
                } else {
                    Theme::Dark
                }
            }
            (Key::Escape, ..) if !desk.pins.is_empty() || desk.document.error.is_some() => {
                (*desk.pins, desk.document.error) = (Vec::new(), None)
            }
            (Key::Escape, ..) if desk.document.is_saved() && desk.panels.export.is_none() => {
                return true;
            }
            (Key::Escape, ..) => {
                desk.document.tell(Ok("Something is not saved yet. Ctrl+Q quits anyway.".into()))
            }
            _ => {}
        }
    }
    false
}
