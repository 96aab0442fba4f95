//! A line above the picture, for as long as a part of the table is left out or its reading is in doubt.

use bevy_egui::egui::{self, Color32, Ui};
use cartogram_core::{Dataset, DiagnosticKind};

use super::Studio;
use crate::progress::with_flags;

/// Amber, and dark enough for white text.
const FILL: Color32 = Color32::from_rgb(0x8a, 0x5a, 0x00);

pub fn show(root: &mut Ui, studio: &mut Studio) {
    let Some(text) = studio.panels.banner.clone() else { return };
    let contents = |ui: &mut Ui| {
        if ui.button("Hide").clicked() {
            studio.panels.banner = None;
        }
        if ui.button("Review").clicked() {
            studio.open_the_import();
        }
        let text = egui::Label::new(egui::RichText::new(text).color(Color32::WHITE)).truncate();
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| ui.add(text));
    };
    let from_the_right = egui::Layout::right_to_left(egui::Align::Center);
    let panel = egui::Panel::top("banner")
        .resizable(false)
        .frame(egui::Frame::new().fill(FILL).inner_margin(6.0));
    panel.show(root, |ui| ui.horizontal(|ui| ui.with_layout(from_the_right, contents)));
}

/// What the banner says of a dataset, if anything.
pub fn text_for(dataset: &Dataset) -> Option<String> {
    let summary = dataset.summary_parts();
    if summary.unknown_keys > 0 {
        let keys = if summary.unknown_keys == 1 { "key is" } else { "keys are" };
        let share = 100.0 * summary.left_out;
        return Some(format!(
            "{} {keys} not on the map, with {share:.1}% of the total.",
            summary.unknown_keys
        ));
    }
    let mut notes = dataset.diagnostics().iter();
    notes
        .find(|note| note.kind() == DiagnosticKind::Presumed && !note.candidates().is_empty())
        .map(with_flags)
}
