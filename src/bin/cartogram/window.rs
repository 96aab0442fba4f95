//! An app with a window.

use std::io::{IsTerminal, stderr};

use bevy::log::tracing_subscriber::fmt::Layer;
use bevy::log::{BoxedFmtLayer, Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::{Monitor, PrimaryMonitor};
use bevy::winit::WinitPlugin;
use bevy_cartogram::internal::{LogSpelling, renderer};
use cartogram_core::{Result, Spelling};

/// Starts Bevy's log, with errors and whatever else `filter` lets through.
pub fn log(app: &mut App, filter: &str) {
    // A log in a file or a journal gets no colours.
    let fmt_layer = |_: &mut App| -> Option<BoxedFmtLayer> {
        Some(Box::new(Layer::default().with_writer(stderr).with_ansi(stderr().is_terminal())))
    };
    // The command tells of a cartogram's failures itself.
    let filter = format!("error,{filter},bevy_cartogram::components::status=off,wgpu_hal=off");
    LogPlugin { level: Level::ERROR, filter, fmt_layer, ..default() }.build(app);
}

/// What happens when the user closes the window.
#[derive(PartialEq)]
pub enum Closing {
    AtOnce,
    ByTheApp,
}

/// `filter` says what is logged, and `size` is in logical pixels.
pub fn app(size: Option<[u32; 2]>, filter: &str, closing: Closing) -> Result<App> {
    // Without this check, the window system panics.
    #[cfg(all(unix, not(target_os = "macos")))]
    if let Err(cause) = reach_the_display() {
        let remedy = "Run it on a desktop, or write a film instead: cartogram record -o film.mp4";
        return Err(cartogram_core::Error::input(
            format!("there is no display to open a window on ({cause})"),
            remedy,
        ));
    }
    let window = Window {
        title: "cartogram".into(),
        resolution: size.unwrap_or([1440, 810]).into(),
        ..default()
    };
    let close_when_requested = closing == Closing::AtOnce;
    let plugins = renderer::plugins()?
        .set(WindowPlugin { primary_window: Some(window), close_when_requested, ..default() })
        .set(renderer::render_plugin()?)
        .add_after::<AssetPlugin>(WinitPlugin::default())
        .add_after::<WindowPlugin>(bevy::a11y::AccessibilityPlugin)
        .add(PipelinedRenderingPlugin);
    let mut app = App::new();
    log(&mut app, filter);
    app.insert_resource(LogSpelling(Spelling::Flags)).add_plugins(plugins);
    app.add_systems(Startup, keep_the_driver_loaded);
    if size.is_none() {
        app.add_systems(Startup, fit_a_small_monitor);
    }
    Ok(app)
}

/// A laptop whose screen is scaled by 150% has less room than the usual window takes.
fn fit_a_small_monitor(
    mut window: Single<&mut Window>,
    monitor: Single<&Monitor, With<PrimaryMonitor>>,
) {
    let room = monitor.physical_size().as_vec2() / monitor.scale_factor as f32;
    if window.size().cmpgt(room).any() {
        window.set_maximized(true);
    }
}

/// Tries the display that the window system will choose: Wayland's if one is named, and otherwise X11's.
#[cfg(all(unix, not(target_os = "macos")))]
fn reach_the_display() -> std::result::Result<(), String> {
    let named = |variable: &str| std::env::var_os(variable).filter(|value| !value.is_empty());
    // This socket is open already, and serves only once.
    if named("WAYLAND_SOCKET").is_some() {
        return Ok(());
    }
    let Some(display) = named("WAYLAND_DISPLAY") else {
        return x11rb::connect(None).map(drop).map_err(|cause| cause.to_string());
    };
    let socket =
        std::path::PathBuf::from(named("XDG_RUNTIME_DIR").unwrap_or_default()).join(display);
    let connection = std::os::unix::net::UnixStream::connect(&socket);
    connection.map(drop).map_err(|cause| format!("Wayland at {}: {cause}", socket.display()))
}

/// Otherwise a thread that is still compiling a shader may unload the driver while the process exits,
/// which ends it with a signal and not with its status.
fn keep_the_driver_loaded(adapter: Res<bevy::render::renderer::RenderAdapter>) {
    std::mem::forget(adapter.clone());
}
