//! `cartogram play`: a window, with a transport bar and the usual keys.

use std::process::ExitCode;
use std::sync::{Arc, Mutex};

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};
use cartogram_core::{Error, Result};

use crate::args::PlayArguments;
use crate::inputs::time_of;
use crate::renderer;
use crate::verdict::Verdict;

const SPEEDS: [f64; 7] = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0];
const KEYS: &str = "Space: play or pause\nLeft, Right: step\nHome, End: first or last step\n\
                    Up, Down: speed\nL: loop\nDrag, wheel: pan and zoom\nF: fit the map\nEscape: quit";

/// What the window leaves behind when it closes.
struct Outcome {
    verdict: Verdict,
    status: CartogramStatus,
    /// The steps that are in the report already.
    reported: std::collections::BTreeSet<i64>,
}

#[derive(Resource, Clone)]
struct Shared(Arc<Mutex<Option<Outcome>>>);

pub fn run(PlayArguments { inputs, solving, picture, time }: &PlayArguments) -> Result<ExitCode> {
    let (settings, dataset) = (solving.settings()?, inputs.dataset()?);
    let mut playback = picture.playback();
    if time.is_some() {
        (playback.time, playback.playing) = (time_of(&dataset, time.as_deref())?, false);
    }
    require_display()?;
    let verdict = Verdict::new(solving, inputs, &settings)?.of_blends();
    let shared = Shared(Arc::new(Mutex::new(Some(Outcome {
        verdict,
        status: default(),
        reported: default(),
    }))));
    let size = picture.size.unwrap_or(UVec2::new(1280, 720));
    let window = Window { title: "cartogram".into(), resolution: size.into(), ..default() };
    let mut app = App::new();
    app.add_plugins(
        renderer::plugins()?.set(WindowPlugin { primary_window: Some(window), ..default() }),
    )
    .add_plugins((CartogramPlugin, EguiPlugin::default()))
    .insert_resource(shared.clone())
    .add_systems(
        Update,
        (keys.before(CartogramSystems::Advance), watch.after(CartogramSystems::Advance)),
    )
    .add_systems(EguiPrimaryContextPass, transport);
    app.world_mut().spawn(inputs.camera(&dataset, picture));
    app.world_mut().spawn((
        Cartogram::from_dataset(dataset),
        CartogramSettings::new(settings, solving.backend),
        playback,
    ));
    let exit = app.run();
    if let Some(Outcome { verdict, status, .. }) =
        shared.0.lock().ok().and_then(|mut outcome| outcome.take())
    {
        status.error().map_or(Ok(()), |error| Err(error.clone()))?;
        verdict.finish(status.adapter().map(str::to_owned))?;
    }
    Ok(if exit.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Without this check, the window system panics.
fn require_display() -> Result<()> {
    #[cfg(all(unix, not(target_os = "macos")))]
    if let Err(cause) = x11rb::connect(None) {
        let remedy = "Run it on a desktop, or write a film instead: cartogram record -o film.mp4";
        return Err(Error::input(
            format!("there is no display to open a window on ({cause})"),
            remedy,
        ));
    }
    Ok(())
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
    outcome.status = status.clone();
    if status.error().is_some() {
        exit.write(AppExit::error());
    }
    let Some(frame) = shown.frame().filter(|_| shown.is_changed() && shown.is_current()) else {
        return;
    };
    match frame.time() >= 0.0 && outcome.reported.insert(frame.time() as i64) {
        true => outcome.verdict.add(frame),
        false => outcome.verdict.watch(frame),
    }
    let title = format!("cartogram {}", frame.series().label(frame.time()));
    if window.title != title {
        window.title = title;
    }
}

fn toggle(playback: &mut Playback, end: f64) {
    playback.playing = !playback.playing;
    if playback.playing && !playback.looping && playback.time >= end {
        playback.time = 0.0;
    }
}

fn keys(
    keys: Res<ButtonInput<KeyCode>>,
    cartogram: Single<(&mut Playback, &ShownFrame)>,
    mut camera: Single<&mut CartogramCamera>,
    mut exit: MessageWriter<AppExit>,
) {
    let (mut playback, shown) = cartogram.into_inner();
    let end = shown.frame().map_or(0.0, |frame| frame.series().end());
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::Space => toggle(&mut playback, end),
            KeyCode::ArrowLeft => {
                (playback.time, playback.playing) = ((playback.time.ceil() - 1.0).max(0.0), false)
            }
            KeyCode::ArrowRight => {
                (playback.time, playback.playing) = (playback.time.floor() + 1.0, false)
            }
            KeyCode::Home => playback.time = 0.0,
            KeyCode::End => playback.time = end,
            KeyCode::ArrowUp => {
                playback.speed = (playback.speed * 2.0).min(SPEEDS[SPEEDS.len() - 1])
            }
            KeyCode::ArrowDown => playback.speed = (playback.speed / 2.0).max(SPEEDS[0]),
            KeyCode::KeyL => playback.looping = !playback.looping,
            KeyCode::KeyF => (camera.zoom, camera.pan) = (1.0, Vec2::ZERO),
            KeyCode::Escape => _ = exit.write(AppExit::Success),
            _ => {}
        }
    }
}

fn transport(
    mut contexts: EguiContexts,
    cartogram: Single<(&mut Playback, &ShownFrame, &CartogramStatus)>,
    mut camera: Single<&mut CartogramCamera>,
) -> bevy::ecs::error::Result {
    let ((mut playback, shown, status), context) = (cartogram.into_inner(), contexts.ctx_mut()?);
    context.set_theme(egui::Theme::Light);
    // The keys belong to the transport, and would otherwise also press whatever was clicked last.
    context.memory_mut(egui::Memory::stop_text_input);
    let whole = egui::UiBuilder::new()
        .layer_id(egui::LayerId::background())
        .max_rect(context.viewport_rect());
    let mut root = egui::Ui::new(context.clone(), "window".into(), whole);
    let bar = egui::Panel::bottom("transport").show(&mut root, |ui| {
        ui.add_space(4.0);
        ui.horizontal(|ui| controls(ui, &mut playback, shown, status));
        ui.add_space(2.0);
    });
    let over_bar =
        context.pointer_hover_pos().is_some_and(|pointer| bar.response.rect.contains(pointer));
    camera.bottom_inset = bar.response.rect.height();
    camera.interactive = !over_bar && !context.egui_is_using_pointer();
    Ok(())
}

fn controls(
    ui: &mut egui::Ui,
    playback: &mut Playback,
    shown: &ShownFrame,
    status: &CartogramStatus,
) {
    let Some(series) = shown.frame().map(cartogram_core::Frame::series) else {
        ui.spinner();
        ui.label("Building the mesh");
        return;
    };
    let button = egui::Button::new(if playback.playing { "Pause" } else { "Play" });
    if ui.add_sized([56.0, 20.0], button).on_hover_text(KEYS).clicked() {
        toggle(playback, series.end());
    }
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        let backend = if status.adapter().is_some() { "GPU" } else { "CPU" };
        let solved =
            egui::Label::new(format!("{:.0}% solved, {backend}", 100.0 * status.progress()));
        ui.add_sized([110.0, 20.0], solved)
            .on_hover_text(status.adapter().unwrap_or("No GPU is used for solving"));
        egui::ComboBox::from_id_salt("speed")
            .width(64.0)
            .selected_text(format!("{}×", playback.speed))
            .show_ui(ui, |ui| {
                SPEEDS.into_iter().for_each(|speed| {
                    _ = ui.selectable_value(&mut playback.speed, speed, format!("{speed}×"))
                });
            });
        ui.checkbox(&mut playback.looping, "Loop");
        ui.spacing_mut().slider_width = ui.available_width();
        let mut clock = series.clock_at(playback.time);
        let slider = egui::Slider::new(&mut clock, 0.0..=series.end())
            .show_value(false)
            .smart_aim(false)
            .trailing_fill(true);
        if ui.add_enabled(series.steps() > 1, slider).changed() {
            playback.time = series.time_at(clock);
        }
    });
}
