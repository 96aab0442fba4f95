//! Asks for a file, and does with it what it was wanted for.

use std::path::PathBuf;

use bevy_egui::egui;
use cartogram_core::{Layer, Source};
use egui_file_dialog::{DialogState, FileDialog};

use super::{Document, Studio, exhibit, export};
use crate::args::extension;

#[derive(Clone, Copy, PartialEq)]
pub enum FilePurpose {
    Open,
    Save,
    Export,
    Font,
    TitleFont,
    FallbackFont,
    Logo,
    Layer,
    Audio,
    /// Of the scene with this index.
    Narration(usize),
    Exhibit,
    AnotherShow,
}

pub struct FilePicker {
    purpose: FilePurpose,
    dialog: FileDialog,
}

impl FilePicker {
    pub fn open(purpose: FilePurpose, document: &Document) -> Self {
        let dialog = FileDialog::new()
            .initial_directory(document.folder())
            // Its search field is black in any theme, so dark text could not be read in it.
            .show_search(false)
            .anchor(egui::Align2::CENTER_CENTER, egui::Vec2::ZERO);
        let mut dialog = match purpose {
            FilePurpose::Open => dialog.title("Open a show, a map or a table"),
            FilePurpose::Save => dialog.title("Save the show").default_file_name("show.toml"),
            FilePurpose::Export => dialog
                .title("Export a still (.png, .svg), a film (.mp4, .webm, .mov, .gif) or a page (.html)")
                .default_file_name("cartogram.png"),
            FilePurpose::Exhibit => dialog.title("Name the exhibit's new folder").default_file_name("exhibit"),
            _ => dialog.title("Choose a file"),
        };
        if matches!(purpose, FilePurpose::Save | FilePurpose::Export | FilePurpose::Exhibit) {
            dialog.save_file();
        } else {
            dialog.pick_file();
        }
        Self { purpose, dialog }
    }
}

pub fn show(context: &egui::Context, studio: &mut Studio) {
    let Some(FilePicker { purpose, dialog }) = &mut studio.panels.picker else { return };
    let purpose = *purpose;
    if *dialog.update(context).state() == DialogState::Open {
        return;
    }
    let picked = dialog.take_picked();
    studio.panels.picker = None;
    if let Some(path) = picked {
        use_the_file(studio, purpose, path);
    }
}

fn use_the_file(studio: &mut Studio, purpose: FilePurpose, path: PathBuf) {
    let file = Source::new(&path);
    let document = &mut *studio.document;
    match purpose {
        FilePurpose::Open => document.open(&[path]),
        FilePurpose::Save => save(studio, path),
        FilePurpose::Export => export::picture(studio, path),
        FilePurpose::Exhibit => exhibit::export(studio, path),
        FilePurpose::AnotherShow => studio.panels.exhibit.others.push(path),
        FilePurpose::Audio => document.edit(|show| show.film.audio = Some(file)),
        FilePurpose::Narration(index) => document.edit(|show| {
            if let Some(scene) = show.story.get_mut(index) {
                scene.narration = Some(file);
            }
        }),
        FilePurpose::Font => document.edit(|show| show.style.font = Some(file)),
        FilePurpose::TitleFont => document.edit(|show| show.style.title_font = Some(file)),
        FilePurpose::FallbackFont => document.edit(|show| show.style.fallback_fonts.push(file)),
        FilePurpose::Logo => document.edit(|show| show.style.logo = Some(file)),
        FilePurpose::Layer => document.edit(|show| show.style.layers.push(Layer::new(file))),
    }
}

/// Adds `.toml` if the name lacks it. The dialog has asked only about replacing the name as it was typed.
fn save(studio: &mut Studio, typed: PathBuf) {
    if extension(&typed) == "toml" {
        return studio.document.save(typed);
    }
    let path = typed.with_added_extension("toml");
    if path.exists() {
        let error = cartogram_core::Error::input(
            "that file is there already",
            "To replace it, type its whole name.",
        );
        studio.document.tell(Err(error.in_file(path.display())));
    } else {
        studio.document.save(path);
    }
}
