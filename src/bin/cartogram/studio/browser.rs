//! A dialog that picks a file.

use std::path::{Path, PathBuf};

use bevy_egui::egui;
use cartogram_core::{Layer, Source};

use super::{Desk, Document, Export};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Save,
    Export,
    Font,
    TitleFont,
    FallbackFont,
    Logo,
    Layer,
}

pub struct Browser {
    purpose: Purpose,
    folder: PathBuf,
    /// Whether each is a file, and its name.
    entries: Vec<(bool, String)>,
    name: String,
    /// The file that the user has been warned is there already.
    warned: Option<PathBuf>,
    is_new: bool,
}

impl Browser {
    pub fn new(purpose: Purpose, document: &Document) -> Self {
        let near = document.file.clone().or_else(|| document.show.paths().into_iter().next());
        let folder = near
            .and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()))
            .or_else(|| std::env::current_dir().ok());
        let name = match purpose {
            Purpose::Save => "show.toml",
            Purpose::Export => "cartogram.png",
            _ => "",
        };
        let mut browser = Self {
            purpose,
            folder: PathBuf::new(),
            entries: Vec::new(),
            name: name.into(),
            warned: None,
            is_new: true,
        };
        browser.enter(folder.unwrap_or_default());
        browser
    }

    fn enter(&mut self, folder: PathBuf) {
        let entries = std::fs::read_dir(&folder).into_iter().flatten().flatten();
        self.entries = entries
            .map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned()))
            .filter(|(_, name)| !name.starts_with('.'))
            .collect();
        self.entries.sort_by_key(|(is_file, name)| (*is_file, name.to_lowercase()));
        self.folder = folder;
    }

    /// Returns whether a file was chosen.
    fn list(&mut self, ui: &mut egui::Ui) -> bool {
        let (mut entered, mut is_chosen) = (None, false);
        ui.horizontal(|ui| {
            entered =
                self.folder.parent().filter(|_| ui.button("Up").clicked()).map(Path::to_owned);
            ui.add(egui::Label::new(self.folder.to_string_lossy()).truncate());
        });
        egui::ScrollArea::vertical()
            .min_scrolled_height(220.0)
            .max_height(220.0)
            .auto_shrink(false)
            .show_rows(ui, 20.0, self.entries.len(), |ui, rows| {
                for (is_file, name) in &self.entries[rows] {
                    let response = ui.selectable_label(
                        *name == self.name,
                        if *is_file { name.clone() } else { format!("{name}/") },
                    );
                    match (response.clicked(), is_file) {
                        (true, true) => {
                            (self.name, is_chosen) = (name.clone(), response.double_clicked())
                        }
                        (true, false) => entered = Some(self.folder.join(name)),
                        _ => {}
                    }
                }
            });
        entered.into_iter().for_each(|folder| self.enter(folder));
        is_chosen
    }

    /// Returns the path once it is settled.
    fn contents(&mut self, ui: &mut egui::Ui) -> Option<PathBuf> {
        let (title, verb) = match self.purpose {
            Purpose::Open => ("Open a show, a map or a table", "Open"),
            Purpose::Save => ("Save the show", "Save"),
            Purpose::Export => {
                ("Export this date as .png or .svg, or the film as .mp4, .webm or .gif", "Export")
            }
            _ => ("Choose a file", "Choose"),
        };
        ui.set_width(460.0);
        ui.strong(title);
        let mut is_chosen = self.list(ui);
        let mut field =
            egui::TextEdit::singleline(&mut self.name).desired_width(f32::INFINITY).show(ui);
        is_chosen |=
            field.response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        // The dialog's first frame only measures it, and takes no focus.
        if is_chosen || self.is_new {
            self.is_new = !field.response.has_focus();
            field.response.request_focus();
            field
                .state
                .cursor
                .set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
            field.state.store(ui.ctx(), field.response.id);
        }
        let mut path = self.folder.join(self.name.trim());
        if self.purpose == Purpose::Save
            && crate::args::extension(&path) != "toml"
            && !path.is_dir()
        {
            path.add_extension("toml");
        }
        let is_warned = self.warned.as_ref() == Some(&path);
        ui.horizontal(|ui| {
            is_chosen |= ui.button(if is_warned { "Replace it" } else { verb }).clicked();
            if ui.button("Cancel").clicked() {
                ui.close();
            }
            ui.colored_label(
                ui.visuals().warn_fg_color,
                if is_warned { "That file is there already." } else { "" },
            );
        });
        match is_chosen {
            true if path.is_dir() => {
                self.name.clear();
                self.enter(path);
            }
            true if matches!(self.purpose, Purpose::Save | Purpose::Export)
                && path.exists()
                && !is_warned =>
            {
                self.warned = Some(path)
            }
            _ => return is_chosen.then_some(path),
        }
        None
    }
}

pub fn show(context: &egui::Context, desk: &mut Desk) {
    let Some(browser) = &mut desk.panels.browser else { return };
    let (purpose, dialog) = (
        browser.purpose,
        egui::Modal::new("browser".into()).show(context, |ui| browser.contents(ui)),
    );
    desk.panels.browser.take_if(|_| dialog.inner.is_some() || dialog.should_close());
    let Some(path) = dialog.inner else { return };
    let (document, file) = (&mut *desk.document, Source::new(&path));
    match purpose {
        Purpose::Open => document.open(&[path]),
        Purpose::Save => document.save(path),
        Purpose::Export => {
            desk.panels.export =
                Some(Export::start(document.show.clone(), path, desk.playback.time))
        }
        Purpose::Font => document.edit(|show| show.style.font = Some(file)),
        Purpose::TitleFont => document.edit(|show| show.style.title_font = Some(file)),
        Purpose::FallbackFont => document.edit(|show| show.style.fallback_fonts.push(file)),
        Purpose::Logo => document.edit(|show| show.style.logo = Some(file)),
        Purpose::Layer => document.edit(|show| show.style.layers.push(Layer::new(file))),
    }
}
