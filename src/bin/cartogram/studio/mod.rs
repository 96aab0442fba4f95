//! `cartogram play`: a window in which to steer a show, save it and export it.
//!
//! The [`Document`] is the one source of truth. Panels edit it, and the cartogram follows it.

mod browser;
mod document;
mod export;
mod keys;
mod looks;
mod regions;
mod solver;
mod steering;
mod transport;
mod widgets;

use std::collections::BTreeSet;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy_cartogram::internal::Iterations;
use bevy_cartogram::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};
use cartogram_core::internal::Plot;
use cartogram_core::{Dataset, Error, Result};

use crate::args::{Kind, PlayArguments, time_of};
use crate::verdict::Verdict;
use crate::{progress, window};
use browser::{Browser, Purpose};
use document::Document;
use export::Export;

/// What the window leaves behind when it closes.
struct Outcome {
    verdict: Verdict,
    adapter: Option<String>,
    /// Why nothing could ever be shown.
    failure: Option<Error>,
    /// The steps that are in the report already.
    reported: BTreeSet<i64>,
}

#[derive(Resource, Clone)]
struct Shared(Arc<Mutex<Option<Outcome>>>);

/// What the panels remember.
#[derive(Resource, Default)]
struct Panels {
    is_hidden: bool,
    browser: Option<Browser>,
    export: Option<Export>,
    search: String,
    wants_search: bool,
    /// The table's statistics and columns, and the dataset that they are of.
    choices: (Vec<String>, Vec<String>, Option<Dataset>),
    /// The address of the fonts that egui has.
    fonts: usize,
}

/// All that a panel may read and change.
struct Desk<'a> {
    document: &'a mut Document,
    panels: &'a mut Panels,
    playback: &'a mut Playback,
    pins: &'a mut Vec<usize>,
    camera: &'a mut CartogramCamera,
    iterations: Option<Mut<'a, Iterations>>,
    shown: &'a ShownFrame,
    status: &'a CartogramStatus,
}

impl Desk<'_> {
    /// The show's own statistic.
    fn dataset(&self) -> Option<Dataset> {
        self.panels.choices.2.clone()
    }
}

pub fn run(PlayArguments { flags, time }: &PlayArguments) -> Result<ExitCode> {
    let show = flags.show()?.loaded()?;
    let dataset = show.dataset()?;
    Plot::new(&show, &dataset)?;
    flags.inputs.warn_of(&dataset);
    show.notes(&dataset).iter().for_each(progress::warn);
    let mut playback = Playback::looping();
    if time.is_some() {
        playback.seek(time_of(&dataset, time.as_deref())?);
        playback.playing = false;
    }
    let outcome = Outcome {
        verdict: Verdict::new(flags, &show)?.of_blends(),
        adapter: None,
        failure: None,
        reported: default(),
    };
    let shared = Shared(Arc::new(Mutex::new(Some(outcome))));
    let mut app =
        window::app(flags.picture.size, "error,bevy_cartogram=warn,bevy_cartogram::shown=off")?;
    app.add_plugins((CartogramPlugin, EguiPlugin::default()));
    app.world_mut().spawn(CartogramCamera::default());
    app.world_mut().spawn((CartogramShow::from(show.clone()), playback));
    let file = flags.inputs.files.first().filter(|file| Kind::of(file) == Kind::Show).cloned();
    app.insert_resource(Document::new(show, file))
        .insert_resource(shared.clone())
        .init_resource::<Panels>()
        .add_systems(
            Update,
            (
                document::follow.before(CartogramSystems::Load),
                (watch, regions::pin).after(CartogramSystems::Advance),
            ),
        )
        .add_systems(EguiPrimaryContextPass, draw);
    let exit = app.run();
    if let Some(Outcome { verdict, adapter, failure, .. }) =
        shared.0.lock().ok().and_then(|mut outcome| outcome.take())
    {
        failure.map_or(Ok(()), Err)?;
        verdict.finish(adapter)?;
    }
    Ok(if exit.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Keeps the score, and puts the date in the window's title.
fn watch(
    cartogram: Single<(Ref<ShownFrame>, &CartogramStatus)>,
    mut window: Single<&mut Window>,
    shared: Res<Shared>,
    mut exit: MessageWriter<AppExit>,
) {
    let (shown, status) = cartogram.into_inner();
    let Ok(mut outcome) = shared.0.lock() else { return };
    let Some(outcome) = outcome.as_mut() else { return };
    outcome.adapter = status.adapter().map(str::to_owned);
    if let Some(error) = status.error().filter(|_| shown.frame().is_none()) {
        outcome.failure = Some(error.clone());
        exit.write(AppExit::error());
    }
    let Some(frame) = shown
        .frame()
        .filter(|frame| shown.is_changed() && shown.is_current() && !frame.is_between_statistics())
    else {
        return;
    };
    match frame.time() >= 0.0 && outcome.reported.insert(frame.time() as i64) {
        true => outcome.verdict.add(frame),
        false => outcome.verdict.watch(frame),
    }
    window
        .reborrow()
        .map_unchanged(|window| &mut window.title)
        .set_if_neq(format!("cartogram {}", frame.series().label(frame.time())));
}

type Steered<'a> = (
    Entity,
    &'a mut Playback,
    &'a mut Highlight,
    Option<&'a mut Iterations>,
    &'a ShownFrame,
    &'a CartogramStatus,
);

fn draw(
    mut commands: Commands,
    mut contexts: EguiContexts,
    (mut document, mut panels, held): (ResMut<Document>, ResMut<Panels>, Res<ButtonInput<KeyCode>>),
    cartogram: Single<Steered>,
    mut camera: Single<&mut CartogramCamera>,
) -> bevy::ecs::error::Result {
    let ((entity, mut playback, mut pins, iterations, shown, status), context) =
        (cartogram.into_inner(), contexts.ctx_mut()?);
    if let Some(look) = shown.look() {
        widgets::dress(context, look, &mut panels.fonts);
        let dataset = look.dataset();
        if !panels
            .choices
            .2
            .as_ref()
            .is_some_and(|known| std::ptr::eq(known.series(), dataset.series()))
        {
            pins.retain(|_| {
                panels.choices.2.as_ref().is_some_and(|known| known.has_regions_of(dataset))
            });
            panels.choices = (dataset.statistics(), dataset.columns(), Some(dataset.clone()));
        }
    }
    let (document, panels, was_stepping) = (&mut *document, &mut *panels, iterations.is_some());
    let desk = &mut Desk {
        document,
        panels,
        playback: &mut playback,
        pins: &mut pins,
        camera: &mut camera,
        iterations,
        shown,
        status,
    };
    if keys::press(context, &held, desk) {
        commands.write_message(AppExit::Success);
    }
    let whole = egui::UiBuilder::new()
        .layer_id(egui::LayerId::background())
        .max_rect(context.viewport_rect());
    let (mut root, mut is_stepping) =
        (egui::Ui::new(context.clone(), "window".into(), whole), was_stepping);
    if !desk.panels.is_hidden {
        let panel = egui::Panel::right("settings").resizable(false).exact_size(300.0);
        panel.show(&mut root, |ui| {
            egui::ScrollArea::vertical()
                .auto_shrink(false)
                .show(ui, |ui| settings(ui, desk, &mut is_stepping))
        });
    }
    egui::Panel::bottom("transport").show(&mut root, |ui| transport::bar(ui, desk));
    let (free, all) = (root.available_rect_before_wrap(), context.viewport_rect());
    export::finish(desk);
    messages(context, desk, free);
    browser::show(context, desk);
    regions::tooltip(context, desk);
    let is_covered = |at: egui::Pos2| {
        !free.contains(at)
            || context.layer_id_at(at).is_some_and(|layer| layer != egui::LayerId::background())
    };
    desk.camera.interactive =
        !context.pointer_hover_pos().is_some_and(is_covered) && !context.egui_is_using_pointer();
    desk.camera.inset.max_inset =
        Vec2::new(all.max.x - free.max.x, all.max.y - free.max.y) * context.zoom_factor();
    match (was_stepping, is_stepping && !desk.playback.playing) {
        (false, true) => _ = commands.entity(entity).insert(Iterations::default()),
        (true, false) => _ = commands.entity(entity).remove::<Iterations>(),
        _ => {}
    }
    Ok(())
}

fn settings(ui: &mut egui::Ui, desk: &mut Desk, is_stepping: &mut bool) {
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        for (name, hint, purpose) in [
            (
                "Open",
                "A show, a map or a table (Ctrl+O). Or drop files on the window",
                Purpose::Open,
            ),
            ("Save as", "A show file (Ctrl+S saves)", Purpose::Save),
            ("Export", "A still, an SVG or a film (Ctrl+E)", Purpose::Export),
        ] {
            if ui.button(name).on_hover_text(hint).clicked() {
                desk.panels.browser = Some(Browser::new(purpose, desk.document));
            }
        }
        ui.weak(if desk.document.is_saved() { "" } else { "not saved" });
    });
    export::progress(ui, desk);
    ui.add_space(4.0);
    regions::find(ui, desk);
    regions::history(ui, desk);
    widgets::section(ui, "Values", true, |ui| steering::values(ui, desk));
    widgets::section(ui, "Method", true, |ui| steering::method(ui, desk));
    widgets::section(ui, "Picture", true, |ui| looks::picture(ui, desk));
    widgets::section(ui, "Words", false, |ui| looks::words(ui, desk));
    widgets::section(ui, "House style", false, |ui| looks::house(ui, desk));
    widgets::section(ui, "Film", false, |ui| export::settings(ui, desk));
    widgets::section(ui, "Solver", false, |ui| solver::panel(ui, desk, is_stepping));
    widgets::section(ui, "What was read", false, |ui| {
        let notes = desk.dataset().map(|dataset| {
            [dataset.summary(), dataset.warnings(), &desk.document.show.notes(&dataset)].concat()
        });
        notes.iter().flatten().chain(desk.status.warnings()).for_each(|line| _ = ui.label(line));
    });
}

/// The latest error, or else what was last done, over the top of the picture.
fn messages(context: &egui::Context, desk: &mut Desk, free: egui::Rect) {
    let error = desk.document.error.as_ref().or(desk.status.error()).map(Error::to_string);
    let Some(text) = error.clone().or(desk.document.notice.clone().map(|(notice, _)| notice))
    else {
        return;
    };
    let fill = if error.is_some() {
        egui::Color32::from_rgb(0xa8, 0x2a, 0x24)
    } else {
        egui::Color32::from_rgb(0x2c, 0x4a, 0x6e)
    };
    egui::Area::new("message".into())
        .pivot(egui::Align2::CENTER_TOP)
        .fixed_pos(free.center_top() + egui::vec2(0.0, 12.0))
        .show(context, |ui| {
            egui::Frame::new().fill(fill).corner_radius(5.0).inner_margin(10.0).show(ui, |ui| {
                ui.set_max_width((free.width() - 60.0).clamp(100.0, 640.0));
                ui.colored_label(egui::Color32::WHITE, text);
                if desk.document.error.is_some() && ui.button("Dismiss").clicked() {
                    desk.document.error = None;
                }
            });
        });
}
