//! Asks before opening another show, or quitting, discards work.

use std::path::PathBuf;

use bevy_egui::egui;

use super::Studio;

/// What the user has asked for, which would end the present show.
#[derive(Clone)]
pub enum Departure {
    Quit,
    Open(Vec<PathBuf>),
}

/// Goes ahead once nothing would be lost, or the user has said to.
pub fn ask(context: &egui::Context, studio: &mut Studio) {
    let Some(departure) = studio.document.departure.clone() else { return };
    let ends_an_export = matches!(departure, Departure::Quit) && studio.panels.export.is_some();
    if studio.document.is_saved() && !ends_an_export {
        return depart(studio, departure);
    }
    // It is choosing where to save.
    if studio.panels.picker.is_some() {
        return;
    }
    let modal =
        egui::Modal::new("leaving".into()).show(context, |ui| question(ui, studio, departure));
    if modal.should_close() {
        studio.document.departure = None;
    }
}

fn question(ui: &mut egui::Ui, studio: &mut Studio, departure: Departure) {
    let is_saved = studio.document.is_saved();
    let words = match departure {
        _ if is_saved => "An export is under way. The studio will quit when that is done.",
        Departure::Quit => "Save the changes before quitting?",
        Departure::Open(_) => "Save the changes before opening another?",
    };
    ui.add_space(6.0);
    ui.strong(words);
    if let Some(error) = &studio.document.error {
        ui.label(crate::progress::with_flags(error.diagnostic()));
    }
    ui.add_space(10.0);
    ui.horizontal(|ui| {
        let is_entered = ui.input(|input| input.key_pressed(egui::Key::Enter))
            && ui.memory(|memory| memory.focused().is_none());
        if !is_saved && (ui.button("Save them").clicked() || is_entered) {
            studio.save();
        }
        if ui.button(if is_saved { "Quit now" } else { "Discard them" }).clicked() {
            depart(studio, departure);
        }
        if ui.button("Cancel").clicked() {
            studio.document.departure = None;
        }
    });
}

fn depart(studio: &mut Studio, departure: Departure) {
    studio.document.departure = None;
    match departure {
        Departure::Quit => studio.panels.has_quit = true,
        Departure::Open(paths) => studio.document.open_at_once(&paths),
    }
}
