//! The panel in which a table is read: its columns' roles, its rows, its dates, and the keys that fit no region.

mod choices;
mod columns;

use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};
use bevy_egui::egui::{self, Ui};
use cartogram_core::internal::files::TablePreview;
use cartogram_core::{Diagnostic, Error, Reading, Setting, Show, Source};

use super::Document;
use crate::args::what_is_drawn;
use crate::progress::with_flags;

/// The settings that the panel has a control for.
const SETTLED_HERE: [Setting; 12] = [
    Setting::Key,
    Setting::MapKey,
    Setting::Aliases,
    Setting::Value,
    Setting::TimeColumn,
    Setting::Filters,
    Setting::Combine,
    Setting::Decimal,
    Setting::Dates,
    Setting::Sheet,
    Setting::Encoding,
    Setting::Every,
];

/// A show whose reading is being settled. The document keeps its own until this one is accepted.
pub struct Import {
    pub show: Show,
    preview: Option<TablePreview>,
    /// What the preview, or the one under way, is of.
    previewed: Option<(Option<Source>, Reading)>,
    reading: Option<Task<TablePreview>>,
    /// The column for which a filter is being made.
    filtered_column: Option<String>,
}

/// What the user has made of an import.
enum Verdict {
    Accepted,
    Cancelled,
}

impl Import {
    /// `None` for a show with no table.
    pub fn of(show: &Show) -> Option<Self> {
        show.table.as_ref()?;
        Some(Self {
            show: show.clone(),
            preview: None,
            previewed: None,
            reading: None,
            filtered_column: None,
        })
    }

    /// An import that can put right what went wrong with a show, if there is one.
    pub fn to_settle(show: &Show, error: &Error) -> Option<Self> {
        let facts = error.diagnostic();
        let offers_maps = facts.candidates().iter().any(|name| name.starts_with("bundled:"));
        let has_a_control = facts.setting().is_some_and(|setting| SETTLED_HERE.contains(&setting));
        Self::of(show).filter(|_| offers_maps || has_a_control)
    }

    /// Reads the table again on another thread, if a choice has changed.
    fn follow_the_choices(&mut self) {
        if let Some(preview) = self.reading.as_mut().and_then(check_ready) {
            self.preview = Some(preview);
            self.reading = None;
        }
        let wanted = (self.show.map.clone(), self.show.reading.clone());
        if self.reading.is_none() && self.previewed.as_ref() != Some(&wanted) {
            self.previewed = Some(wanted.clone());
            let (map, reading) = wanted;
            let table = self.show.table.clone().unwrap_or_default();
            let read = async move { TablePreview::read(map.as_ref(), &table, &reading) };
            self.reading = Some(AsyncComputeTaskPool::get().spawn(read));
        }
    }

    pub fn can_be_drawn(&self) -> bool {
        self.reading.is_none()
            && self.preview.as_ref().is_some_and(|preview| preview.outcome.is_ok())
    }

    fn heading(&self, ui: &mut Ui) -> Option<Verdict> {
        let table = self.show.table.as_ref()?.path().file_name().unwrap_or_default();
        ui.heading(format!("Reading {}", table.to_string_lossy()));
        let is_accepted =
            ui.add_enabled(self.can_be_drawn(), egui::Button::new("Draw it")).clicked();
        let is_cancelled = ui.button("Cancel").clicked();
        if self.reading.is_some() {
            ui.spinner();
        }
        is_accepted.then_some(Verdict::Accepted).or(is_cancelled.then_some(Verdict::Cancelled))
    }

    fn contents(&mut self, ui: &mut Ui) {
        let Some(preview) = &self.preview else { return };
        let doubts = match &preview.outcome {
            Ok(dataset) => {
                ui.strong(what_is_drawn(dataset));
                dataset.diagnostics()
            }
            Err(error) => std::slice::from_ref(error.diagnostic()),
        };
        // The keys that fit no region have a list of their own.
        for doubt in doubts
            .iter()
            .filter(|doubt| doubt.setting() != Some(Setting::Aliases) || preview.outcome.is_err())
        {
            question(ui, doubt, preview.outcome.is_err(), &mut self.show);
        }
        ui.separator();
        columns::table(ui, preview, &mut self.show.reading);
        ui.separator();
        ui.columns(2, |halves| {
            choices::map(&mut halves[0], &mut self.show);
            choices::dates(&mut halves[0], preview, &mut self.show.reading);
            choices::filters(
                &mut halves[0],
                preview,
                &mut self.show.reading,
                &mut self.filtered_column,
            );
            choices::insets(&mut halves[0], preview, &mut self.show.reading);
            choices::unknown_keys(&mut halves[1], preview, &mut self.show.reading);
        });
    }
}

/// A note or a refusal, with a button for each answer that it offers.
fn question(ui: &mut Ui, doubt: &Diagnostic, is_a_refusal: bool, show: &mut Show) {
    let color = if is_a_refusal { ui.visuals().error_fg_color } else { ui.visuals().text_color() };
    ui.colored_label(color, with_flags(doubt));
    if doubt.candidates().is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        for answer in doubt.candidates().iter().take(choices::MOST_ANSWERS) {
            if ui.button(format!("Use {answer}")).clicked() {
                choices::answer(show, doubt.setting(), answer);
            }
        }
    });
}

/// Fills the window while a table is being read. Returns whether it did.
pub fn show(root: &mut Ui, document: &mut Document) -> bool {
    let Some(import) = &mut document.import else { return false };
    let contents = |ui: &mut Ui| {
        let verdict = ui.horizontal(|ui| import.heading(ui)).inner;
        ui.separator();
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| import.contents(ui));
        verdict
    };
    let verdict = egui::CentralPanel::default().show(root, contents).inner;
    import.follow_the_choices();
    match verdict {
        Some(Verdict::Accepted) => document.accept_import(),
        Some(Verdict::Cancelled) => document.import = None,
        None => {}
    }
    true
}
