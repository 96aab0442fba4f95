//! The bar that plays, scrubs and steps.

use bevy_cartogram::internal::StepDirection;
use bevy_egui::egui::{self, Ui};
use cartogram_core::Series;

use super::{Studio, shortcuts};

pub const SPEEDS: [f64; 7] = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0];
/// The stub of the progress line while a solver starts, which shows that something is happening.
const WHILE_PREPARING: f32 = 0.02;

pub fn bar(ui: &mut Ui, studio: &mut Studio) {
    ui.add_space(5.0);
    ui.horizontal(|ui| controls(ui, studio));
    ui.add_space(2.0);
}

fn controls(ui: &mut Ui, studio: &mut Studio) {
    let Some(dataset) = studio.dataset() else {
        ui.spinner();
        ui.label("Building the mesh");
        return;
    };
    let play = egui::Button::new(if studio.playback.playing { "Pause" } else { "Play" });
    if ui.add_sized([56.0, 22.0], play).on_hover_text(shortcuts::HELP).clicked() {
        studio.play_or_pause();
    }
    if ui.button("◂").on_hover_text("The step before (Left)").clicked() {
        studio.step(StepDirection::Back);
    }
    if ui.button("▸").on_hover_text("The step after (Right)").clicked() {
        studio.step(StepDirection::Forward);
    }
    // From the right, so that the slider gets what is left.
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        ui.toggle_value(&mut studio.panels.is_hidden, "Picture only")
            .on_hover_text("Hides the settings (P)");
        speed(ui, &mut studio.playback.speed);
        ui.checkbox(&mut studio.playback.looping, "Loop");
        story(ui, studio);
        slider(ui, studio, dataset.series());
    });
}

fn speed(ui: &mut Ui, chosen: &mut f64) {
    let list =
        egui::ComboBox::from_id_salt("speed").width(56.0).selected_text(format!("{chosen}×"));
    list.show_ui(ui, |ui| {
        for speed in SPEEDS {
            ui.selectable_value(chosen, speed, format!("{speed}×"));
        }
    });
}

fn story(ui: &mut Ui, studio: &mut Studio) {
    if studio.document.show.story.is_empty() {
        return;
    }
    let is_told = studio.playback.story_seconds().is_some();
    if ui
        .selectable_label(is_told, "Story")
        .on_hover_text("Tells the story from its start (S)")
        .clicked()
    {
        if is_told { studio.playback.seek(studio.playback.time) } else { studio.tell_story() }
    }
}

/// A line below it shows how much is solved, until all is.
fn slider(ui: &mut Ui, studio: &mut Studio, series: &Series) {
    ui.spacing_mut().slider_width = ui.available_width().max(20.0);
    let mut clock = series.clock_at(studio.playback.time);
    let slider =
        egui::Slider::new(&mut clock, 0.0..=series.end()).show_value(false).smart_aim(false);
    let response = ui.add_enabled(series.steps() > 1, slider);
    if response.changed() {
        studio.playback.seek(series.time_at(clock));
    }
    let solved = if studio.status.is_preparing() {
        WHILE_PREPARING
    } else {
        studio.status.progress() as f32
    };
    if solved < 1.0 {
        let start = response.rect.left_bottom();
        let stroke = egui::Stroke::new(2.0, ui.visuals().weak_text_color());
        ui.painter().hline(start.x..=start.x + response.rect.width() * solved, start.y, stroke);
    }
}
