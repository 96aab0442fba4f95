//! Starts Bevy's renderer, after making sure that it will not panic for want of an adapter.

use std::time::Duration;

use bevy::app::PluginGroupBuilder;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::renderer::RenderDevice;
use bevy::window::ExitCondition;
use cartogram_core::internal::transform::TransformBackend;
use cartogram_core::{Backend, Error, Message, Result, Setting};

use super::adapter::WorkingAdapter;
use crate::gpu::GpuLink;
use crate::plugin::CartogramPlugin;

/// A GPU that takes longer has hung. A software one needs seconds for a frame of 8192².
const LONGEST_FRAME: Duration = Duration::from_secs(120);

/// Whether the adapter is a real GPU.
pub fn has_hardware() -> bool {
    WorkingAdapter::find().is_some_and(|adapter| adapter.is_hardware)
}

/// Bevy's plugin, set to choose an adapter that works.
pub fn render_plugin() -> Result<RenderPlugin> {
    let adapter = WorkingAdapter::find().ok_or_else(|| {
        let remedy = "Install your GPU's driver, or a software one (on Debian and Ubuntu, mesa-vulkan-drivers). \
                      `cartogram solve --backend cpu` and `cartogram record --renderer cpu` need none.";
        Error::input("there is no graphics adapter that works", remedy)
    })?;
    Ok(RenderPlugin { render_creation: adapter.settings().into(), ..default() })
}

fn plugins_that_do_not_draw() -> PluginGroupBuilder {
    PluginGroupBuilder::start::<DefaultPlugins>()
        .add(TaskPoolPlugin::default())
        .add(bevy::diagnostic::FrameCountPlugin)
        .add(bevy::time::TimePlugin)
        .add(TransformPlugin)
        .add(bevy::input::InputPlugin)
        .add(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .add(AssetPlugin { watch_for_changes_override: Some(false), ..default() })
}

/// As much of Bevy as drawing in 2D takes, with no window and no log.
pub fn plugins() -> Result<PluginGroupBuilder> {
    Ok(plugins_that_do_not_draw()
        .add(RenderPlugin { synchronous_pipeline_compilation: true, ..render_plugin()? })
        .add(ImagePlugin::default())
        .add(bevy::mesh::MeshPlugin)
        .add(bevy::camera::CameraPlugin)
        .add(bevy::core_pipeline::CorePipelinePlugin)
        .add(bevy::sprite::SpritePlugin)
        .add(bevy::sprite_render::SpriteRenderPlugin)
        .add(bevy::text::TextPlugin)
        .add(bevy::picking::PickingPlugin))
}

/// An app with no window, which the caller updates. `setup` adds to it before it is finished.
pub fn headless(setup: impl FnOnce(&mut App)) -> Result<App> {
    Ok(finished_app(plugins()?, setup))
}

/// The same with no renderer, which needs no graphics driver.
pub(super) fn without_a_renderer(setup: impl FnOnce(&mut App)) -> App {
    finished_app(plugins_that_do_not_draw(), setup)
}

fn finished_app(plugins: PluginGroupBuilder, setup: impl FnOnce(&mut App)) -> App {
    let mut app = App::new();
    app.add_plugins((plugins, CartogramPlugin));
    setup(&mut app);
    app.finish();
    app.cleanup();
    app
}

/// Runs one frame, and waits for the GPU to finish it.
pub fn update(app: &mut App) -> Result<()> {
    app.update();
    wait(app)
}

/// Waits for the GPU to finish all that it was given.
pub(super) fn wait(app: &App) -> Result<()> {
    let Some(device) = app.world().get_resource::<RenderDevice>() else { return Ok(()) };
    let polled =
        device.poll(wgpu::PollType::Wait { submission_index: None, timeout: Some(LONGEST_FRAME) });
    if polled.is_err() || app.should_exit().is_some() { Err(failure()) } else { Ok(()) }
}

pub(super) fn failure() -> Error {
    let smaller = Message::from("Try a smaller ").and(Setting::Size).and(" or ").and(Setting::Grid);
    Error::system("the renderer failed", smaller.and(", or update the GPU's driver."))
}

/// Runs `work` on another thread, with a back end that this thread's render graph serves.
pub fn with_gpu<T: Send>(
    choice: Backend,
    work: impl FnOnce(Box<dyn TransformBackend>) -> Result<T> + Send,
) -> Result<T> {
    let mut app = headless(|_| {})?;
    let backend = app.world().resource::<GpuLink>().backend(choice)?;
    std::thread::scope(|scope| {
        let thread = scope.spawn(|| work(backend));
        let mut served = Ok(());
        while !thread.is_finished() && served.is_ok() {
            served = update(&mut app);
            // Long enough to leave the solver's thread a core, and far shorter than a batch.
            std::thread::sleep(Duration::from_micros(200));
        }
        // Dropping the app releases a thread that is still waiting for it.
        drop(app);
        let outcome = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        served.and(outcome)
    })
}
