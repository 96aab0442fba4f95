//! The strip of scenes under the picture.

use bevy_egui::egui::{self, Ui};

use super::order::{self, SceneState};
use crate::studio::Studio;

const CARD: egui::Vec2 = egui::vec2(150.0, 56.0);
const CARD_MARGIN: f32 = 5.0;

/// The index of the scene that is being dragged.
struct DraggedScene(usize);

pub fn show(ui: &mut Ui, studio: &mut Studio) {
    ui.add_space(4.0);
    ui.horizontal(|ui| buttons(ui, studio));
    if let Some(dataset) = studio.dataset().filter(|_| !studio.document.show.story.is_empty()) {
        let states = order::states(&studio.document.show.story, &dataset);
        egui::ScrollArea::horizontal()
            .show(ui, |ui| ui.horizontal(|ui| cards(ui, studio, &states)));
    }
    ui.add_space(2.0);
}

fn buttons(ui: &mut Ui, studio: &mut Studio) {
    let hint =
        "A scene of the date, the camera, the pinned regions and the statistic that you see (A)";
    if ui.button("Add a scene").on_hover_text(hint).clicked() {
        studio.add_scene();
    }
    if let Some(index) = studio.panels.story.chosen {
        let is_last = index + 1 == studio.document.show.story.len();
        if ui.button("Play from here").clicked() {
            studio.preview_from(index);
        }
        if ui.add_enabled(index > 0, egui::Button::new("Earlier")).clicked() {
            studio.move_scene(index, index - 1);
        }
        if ui.add_enabled(!is_last, egui::Button::new("Later")).clicked() {
            studio.move_scene(index, index + 1);
        }
        if ui.button("Delete").clicked() {
            studio.delete_scene(index);
        }
    }
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        let redo = ui.add_enabled(studio.document.history.can_redo(), egui::Button::new("Redo"));
        if redo.on_hover_text("Ctrl+Shift+Z").clicked() {
            studio.document.redo();
        }
        let undo = ui.add_enabled(studio.document.history.can_undo(), egui::Button::new("Undo"));
        if undo.on_hover_text("Ctrl+Z").clicked() {
            studio.document.undo();
        }
    });
}

/// A click chooses a scene, a double click plays from it, and dragging moves it.
fn cards(ui: &mut Ui, studio: &mut Studio, states: &[SceneState]) {
    let mut moved = None;
    for (index, state) in states.iter().enumerate() {
        let response = card(ui, studio, index, state);
        response.dnd_set_drag_payload(DraggedScene(index));
        if let Some(dragged) =
            response.dnd_hover_payload::<DraggedScene>().filter(|one| one.0 != index)
        {
            let within = response.rect.expand(ui.spacing().item_spacing.x / 2.0);
            let edge = if dragged.0 < index { within.right() } else { within.left() };
            ui.painter().vline(edge, response.rect.y_range(), ui.visuals().selection.stroke);
        }
        if let Some(dragged) = response.dnd_release_payload::<DraggedScene>() {
            moved = Some((dragged.0, index)).filter(|(from, _)| *from < states.len());
        } else if response.double_clicked() {
            studio.preview_from(index);
        } else if response.clicked() {
            studio.choose_scene(index);
        }
        if studio.panels.story.wants_the_caption && studio.panels.story.chosen == Some(index) {
            response.scroll_to_me(None);
        }
    }
    if let Some((from, to)) = moved {
        studio.move_scene(from, to);
    }
}

fn card(ui: &mut Ui, studio: &Studio, index: usize, state: &SceneState) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(CARD, egui::Sense::click_and_drag());
    let is_chosen = studio.panels.story.chosen == Some(index);
    let visuals = ui.style().interact_selectable(&response, is_chosen);
    let is_on = studio.shown.moment().scene == Some(index);
    let edge = if is_on { ui.visuals().selection.stroke } else { egui::Stroke::NONE };
    ui.painter().rect(rect, 4.0, visuals.weak_bg_fill, edge, egui::StrokeKind::Inside);

    let statistic = (studio.panels.statistics.len() > 1).then_some(&state.statistic);
    let mut heading = vec![(index + 1).to_string()];
    heading.extend(
        [&state.date].into_iter().chain(statistic).filter(|part| !part.is_empty()).cloned(),
    );
    let caption = &studio.document.show.story[index].caption;
    let mut corner = rect.min + egui::Vec2::splat(CARD_MARGIN);
    for (text, size, rows) in [(heading.join(" · "), 13.0, 1), (caption.clone(), 11.5, 2)] {
        let font = egui::FontId::proportional(size);
        let width = CARD.x - 2.0 * CARD_MARGIN;
        let mut job = egui::text::LayoutJob::simple(text, font, visuals.text_color(), width);
        job.wrap.max_rows = rows;
        let galley = ui.painter().layout_job(job);
        let height = galley.size().y;
        ui.painter().galley(corner, galley, visuals.text_color());
        corner.y += height;
    }
    response
}
