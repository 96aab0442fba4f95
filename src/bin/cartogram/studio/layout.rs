//! Where the panels go, around the picture.

use bevy::prelude::*;
use bevy_cartogram::internal::Iterations;
use bevy_cartogram::prelude::*;
use bevy_egui::EguiContexts;
use bevy_egui::egui::{self, Color32};

use super::dialog::{self, FilePurpose};
use super::{
    Document, Panels, Studio, banner, exhibit, export, import, languages, leaving, regions,
    shortcuts, solver, steering, story, style, transport, widgets,
};
use crate::check::what_was_read;
use crate::progress::with_flags;

const SETTINGS_WIDTH: f32 = 300.0;
/// Both are dark enough for white text.
const ERROR_FILL: Color32 = Color32::from_rgb(0xa8, 0x2a, 0x24);
const NOTICE_FILL: Color32 = Color32::from_rgb(0x2c, 0x4a, 0x6e);

type Steered<'a> = (
    Entity,
    &'a mut Playback,
    &'a mut Highlight,
    Option<&'a mut Iterations>,
    &'a ShownFrame,
    &'a CartogramStatus,
);

pub fn draw(
    mut commands: Commands,
    mut contexts: EguiContexts,
    mut document: ResMut<Document>,
    mut panels: ResMut<Panels>,
    keys: Res<ButtonInput<KeyCode>>,
    cartogram: Single<Steered>,
    mut camera: Single<&mut CartogramCamera>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let (entity, mut playback, mut pins, iterations, shown, status) = cartogram.into_inner();
    let has_iterations = iterations.is_some();
    let studio = &mut Studio {
        document: &mut document,
        panels: &mut panels,
        playback: &mut playback,
        pins: &mut pins,
        camera: &mut camera,
        iterations,
        wants_iterations: has_iterations,
        shown,
        status,
    };
    if let Some(resolved) = shown.resolved_style() {
        widgets::match_the_picture(context, resolved, &mut studio.panels.fonts);
        studio.follow(resolved.dataset());
    }
    shortcuts::press(context, &keys, studio);
    draw_panels(context, studio);
    if studio.panels.has_quit {
        commands.write_message(AppExit::Success);
    }
    let keeps_iterations = studio.wants_iterations && !studio.playback.playing;
    if keeps_iterations && !has_iterations {
        commands.entity(entity).insert(Iterations::default());
    } else if has_iterations && !keeps_iterations {
        commands.entity(entity).remove::<Iterations>();
    }
    Ok(())
}

pub fn draw_panels(context: &egui::Context, studio: &mut Studio) {
    let whole = egui::UiBuilder::new()
        .layer_id(egui::LayerId::background())
        .max_rect(context.viewport_rect());
    let mut root = egui::Ui::new(context.clone(), "window".into(), whole);
    if import::show(&mut root, studio.document) {
        studio.camera.interactive = false;
    } else {
        draw_around_the_picture(&mut root, studio);
    }
    export::finish(studio);
    exhibit::window(context, studio);
    leaving::ask(context, studio);
    dialog::show(context, studio);
    // A drag of a slider, or all that is typed in a field, is one step to undo.
    if !context.egui_wants_keyboard_input() && !context.input(|input| input.pointer.any_down()) {
        studio.document.record();
    }
}

fn draw_around_the_picture(root: &mut egui::Ui, studio: &mut Studio) {
    let context = &root.ctx().clone();
    studio.rest_on_the_chosen_scene();
    if !studio.panels.is_hidden {
        let texts: Vec<String> =
            studio.document.show.own_texts().into_iter().map(String::from).collect();
        let panel = egui::Panel::right("settings").resizable(false).exact_size(SETTINGS_WIDTH);
        let scrolled = egui::ScrollArea::vertical().auto_shrink(false);
        panel.show(root, |ui| scrolled.show(ui, |ui| settings(ui, studio)));
        studio.document.show.keep_translations(&texts);
        egui::Panel::bottom("story").show(root, |ui| story::strip::show(ui, studio));
    }
    egui::Panel::bottom("transport").show(root, |ui| transport::bar(ui, studio));
    if !studio.panels.is_hidden {
        banner::show(root, studio);
    }
    let picture = root.available_rect_before_wrap();
    message(context, studio, picture);
    regions::tooltip(context, studio);
    fit_the_camera(context, studio.camera, picture);
}

/// Keeps the page clear of the panels, and gives it the pointer only where nothing covers it.
fn fit_the_camera(context: &egui::Context, camera: &mut CartogramCamera, picture: egui::Rect) {
    let is_covered = |at: egui::Pos2| {
        !picture.contains(at)
            || context.layer_id_at(at).is_some_and(|layer| layer != egui::LayerId::background())
    };
    camera.interactive =
        !context.pointer_hover_pos().is_some_and(is_covered) && !context.egui_is_using_pointer();
    let panels = context.viewport_rect().max - picture.max;
    camera.inset.min_inset = Vec2::new(picture.min.x, picture.min.y) * context.zoom_factor();
    camera.inset.max_inset = Vec2::new(panels.x, panels.y) * context.zoom_factor();
}

fn settings(ui: &mut egui::Ui, studio: &mut Studio) {
    ui.add_space(8.0);
    ui.horizontal(|ui| file_buttons(ui, studio));
    if ui.button("Export an exhibit").on_hover_text("A folder for a kiosk (Ctrl+Shift+E)").clicked()
    {
        studio.panels.exhibit.is_open = true;
    }
    export::progress(ui, studio);
    ui.add_space(4.0);
    regions::find(ui, studio);
    story::scene::panel(ui, studio);
    regions::history(ui, studio);
    widgets::section(ui, "Values", true, |ui| {
        steering::values(ui, studio);
        if studio.document.show.table.is_some() && ui.button("How the table is read").clicked() {
            studio.open_the_import();
        }
    });
    widgets::section(ui, "Method", true, |ui| steering::method(ui, studio));
    widgets::section(ui, "Picture", true, |ui| style::picture(ui, studio));
    widgets::section(ui, "Words", false, |ui| style::words(ui, studio));
    widgets::section(ui, "Translations", false, |ui| languages::panel(ui, studio));
    widgets::section(ui, "House style", false, |ui| style::house(ui, studio));
    widgets::section(ui, "Film", false, |ui| export::settings(ui, studio));
    widgets::section(ui, "Kiosk", false, |ui| exhibit::panel(ui, studio));
    widgets::section(ui, "Solver", false, |ui| solver::panel(ui, studio));
    widgets::section(ui, "What was read", false, |ui| notes(ui, studio));
}

fn file_buttons(ui: &mut egui::Ui, studio: &mut Studio) {
    for (name, hint, purpose) in [
        (
            "Open",
            "A show, a map or a table (Ctrl+O). Or drop files on the window",
            FilePurpose::Open,
        ),
        ("Save as", "A show file (Ctrl+S saves)", FilePurpose::Save),
        ("Export", "A still, an SVG, a film or a web page (Ctrl+E)", FilePurpose::Export),
    ] {
        if ui.button(name).on_hover_text(hint).clicked() {
            studio.pick_a_file(purpose);
        }
    }
    ui.weak(if studio.document.is_saved() { "" } else { "not saved" });
}

fn notes(ui: &mut egui::Ui, studio: &Studio) {
    let read = studio.dataset().map(|dataset| what_was_read(&studio.document.show, &dataset));
    for line in read.into_iter().flatten().chain(studio.status.diagnostics().iter().map(with_flags))
    {
        ui.label(line);
    }
}

/// The latest error, or else what was last done, over the top of the picture.
fn message(context: &egui::Context, studio: &mut Studio, picture: egui::Rect) {
    let error = studio.document.error.as_ref().or(studio.status.error());
    let (text, fill) = match (error, studio.document.notice()) {
        (Some(error), _) => (with_flags(error.diagnostic()), ERROR_FILL),
        (None, Some(notice)) => (notice.to_owned(), NOTICE_FILL),
        (None, None) => return,
    };
    let contents = |ui: &mut egui::Ui| {
        ui.set_max_width((picture.width() - 60.0).clamp(100.0, 640.0));
        ui.colored_label(Color32::WHITE, text);
        if studio.document.error.is_some() && ui.button("Dismiss").clicked() {
            studio.document.error = None;
        }
    };
    let frame = egui::Frame::new().fill(fill).corner_radius(5.0).inner_margin(10.0);
    egui::Area::new("message".into())
        .pivot(egui::Align2::CENTER_TOP)
        .fixed_pos(picture.center_top() + egui::vec2(0.0, 12.0))
        .show(context, |ui| frame.show(ui, contents));
}
