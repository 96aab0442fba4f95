//! The density-equalizing transform as compute in Bevy's render graph.
//!
//! A solver's thread sends a job to the render world and waits. Each rendered frame records a
//! batch of whole iterations behind a done flag, and a copy of the result that is read whenever
//! it arrives. Neither the main thread nor the render thread ever waits for the GPU.

mod batch;
mod buffers;
mod choosing;
mod errors;
mod link;
mod node;
mod pipelines;
mod slot;
#[cfg(test)]
mod tests;

use bevy::core_pipeline::schedule::camera_driver;
use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapter, RenderDevice, RenderGraph, RenderGraphSystems};
use bevy::render::{RenderApp, RenderStartup};

pub(crate) use link::GpuLink;

pub(crate) struct GpuPlugin;

impl Plugin for GpuPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(GpuLink::none("there is no renderer"));
    }

    fn finish(&self, app: &mut App) {
        // There, no solver has a thread on which to wait for the GPU.
        if cfg!(target_family = "wasm") {
            return;
        }
        let Some(world) = app.get_sub_app(RenderApp).map(SubApp::world) else { return };
        let (link, jobs) =
            GpuLink::to(world.resource::<RenderAdapter>(), world.resource::<RenderDevice>());
        app.insert_resource(link);
        let Some(jobs) = jobs else { return };
        app.sub_app_mut(RenderApp)
            .insert_resource(jobs)
            .add_systems(RenderStartup, node::reset)
            .add_systems(
                RenderGraph,
                node::transform.in_set(RenderGraphSystems::Render).before(camera_driver),
            );
    }
}
