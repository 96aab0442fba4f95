//! The panel of the chosen scene.

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};
use cartogram_core::{Note, Scene};

use super::name_of;
use crate::studio::Studio;
use crate::studio::dialog::FilePurpose;
use crate::studio::widgets::{file_row, row};

/// What a length starts from, once the user takes charge of it.
const USUAL_SECONDS: f64 = 3.0;
const MOST_SECONDS: f64 = 600.0;

pub fn panel(ui: &mut Ui, studio: &mut Studio) {
    let count = studio.document.show.story.len();
    let Some(index) = studio.panels.story.chosen.filter(|&index| index < count) else { return };
    ui.separator();
    ui.horizontal(|ui| {
        ui.strong(format!("Scene {}", index + 1));
        let hint =
            "Gives it the date, the camera, the pinned regions and the statistic that you see";
        if ui.button("Use this view").on_hover_text(hint).clicked() {
            studio.retake_scene(index);
        }
        if ui.button("Done").clicked() {
            studio.panels.story = Default::default();
        }
    });
    let captions_wait = studio.document.show.timing.captions_wait;
    let scene = &mut studio.document.show.story[index];
    ui.push_id(index, |ui| {
        caption(ui, &mut scene.caption, std::mem::take(&mut studio.panels.story.wants_the_caption));
        timing(ui, scene, captions_wait);
        regions(ui, "Highlight", &mut scene.highlight);
        regions(ui, "Follows", &mut scene.focus);
    });
    if file_row(ui, "Narration", &mut scene.narration) {
        studio.pick_a_file(FilePurpose::Narration(index));
    }
    notes(ui, studio, index);
}

/// Enter ends it, and Shift+Enter starts a new line.
fn caption(ui: &mut Ui, text: &mut String, wants_the_keys: bool) {
    let field = egui::TextEdit::multiline(text)
        .hint_text("Caption")
        .desired_rows(2)
        .desired_width(f32::INFINITY)
        .return_key(KeyboardShortcut::new(Modifiers::SHIFT, Key::Enter));
    let field = ui.add(field);
    if wants_the_keys {
        field.request_focus();
        field.scroll_to_me(None);
    } else if ui.input(|input| input.key_pressed(Key::Enter) && !input.modifiers.shift) {
        field.surrender_focus();
    }
}

fn timing(ui: &mut Ui, scene: &mut Scene, captions_wait: bool) {
    let usual = captions_wait && scene.narration.is_none();
    let mut waits = scene.wait.unwrap_or(usual);
    if ui.checkbox(&mut waits, "The words wait for the date").changed() {
        scene.wait = Some(waits).filter(|&waits| waits != usual);
    }
    seconds(ui, "Plays for", &mut scene.seconds);
    seconds(ui, "Stays for", &mut scene.hold);
}

fn seconds(ui: &mut Ui, name: &str, setting: &mut Option<f64>) {
    row(ui, name, |ui| {
        let mut is_automatic = setting.is_none();
        if ui.checkbox(&mut is_automatic, "Automatic").changed() {
            *setting = (!is_automatic).then_some(USUAL_SECONDS);
        }
        if let Some(seconds) = setting {
            let field = egui::DragValue::new(seconds).speed(0.1).suffix(" s");
            ui.add(field.range(0.0..=MOST_SECONDS).clamp_existing_to_range(false));
        }
    });
}

fn regions(ui: &mut Ui, name: &str, regions: &mut Vec<String>) {
    if regions.is_empty() {
        return;
    }
    row(ui, name, |ui| {
        if ui.small_button("×").on_hover_text("None").clicked() {
            regions.clear();
        }
        ui.add(egui::Label::new(regions.join(", ")).truncate());
    });
}

fn notes(ui: &mut Ui, studio: &mut Studio, index: usize) {
    let notes = &mut studio.document.show.story[index].notes;
    let mut removed = None;
    for (number, note) in notes.iter_mut().enumerate() {
        let target = note.region.clone().unwrap_or_else(|| "A place".to_owned());
        ui.push_id(("note", number), |ui| {
            row(ui, &target, |ui| {
                ui.add(
                    egui::TextEdit::singleline(&mut note.text)
                        .hint_text("Note")
                        .desired_width(140.0),
                );
                if ui.small_button("×").on_hover_text("Remove the note").clicked() {
                    removed = Some(number);
                }
            })
        });
    }
    if let Some(number) = removed {
        notes.remove(number);
    }
    let pinned =
        studio.dataset().zip(studio.pins.last()).map(|(dataset, &pin)| name_of(&dataset, pin));
    let place = studio.panels.last_tap.filter(|_| pinned.is_some());
    ui.horizontal(|ui| {
        ui.label("Add a note on");
        let hint = "Click on the map first";
        let on_the_region = ui.add_enabled(pinned.is_some(), egui::Button::new("the region"));
        let on_the_place = ui.add_enabled(place.is_some(), egui::Button::new("the very spot"));
        let mut note = Note::default();
        if on_the_region.on_disabled_hover_text(hint).clicked() {
            note.region.clone_from(&pinned);
        } else if on_the_place.on_disabled_hover_text(hint).clicked() {
            note.place = place;
        } else {
            return;
        }
        note.text = pinned.unwrap_or_default();
        studio.document.show.story[index].notes.push(note);
        studio.pins.clear();
    });
}
