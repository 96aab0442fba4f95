use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::ecs::system::ScheduleSystem;
use bevy::picking::PickingSystems;
use bevy::picking::backend::PointerHits;
use bevy::prelude::*;
use bevy::window::WindowEvent;
use bevy_prototype_lyon::plugin::ShapePlugin;

use crate::assets::{MapLoader, ShowLoader, TableLoader};
use crate::{
    CartogramFailed, CartogramTapped, MapAsset, ShowAsset, TableAsset, camera, draw, gpu, picking,
    playback, regions, show, solving,
};

/// Solves, plays and draws every [`Cartogram`](crate::Cartogram).
///
/// Add it after Bevy's own plugins. It needs only [`AssetPlugin`]: without a renderer it solves on
/// the CPU and draws nothing. It spawns no window or camera, and takes no input.
#[derive(Default)]
#[non_exhaustive]
pub struct CartogramPlugin {}

/// The plugin with its defaults, so that it can be added like a unit struct.
#[expect(
    non_upper_case_globals,
    reason = "it stands in for a unit struct, which could not gain fields"
)]
pub const CartogramPlugin: CartogramPlugin = CartogramPlugin {};

/// The phases of a frame. They run in this order, in [`Update`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CartogramSystems {
    /// Starts solving what is new or changed. Change a cartogram, its settings or its style before this.
    Load,
    /// Trades orders and results with the solvers' threads. Set [`LiveValues`](crate::LiveValues) before this.
    Solve,
    /// Moves the [`Playback`](crate::Playback) and picks the [`ShownFrame`](crate::ShownFrame). Seek before this.
    Advance,
    /// Moves the regions, the places and the camera, and writes the vertices. Set highlights and colours before this.
    Deform,
    /// Sets the labels and draws the page.
    Annotate,
}

/// The systems of one set. Each is short and waits for the one before, so handing them from
/// thread to thread would cost more than they do.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Phase(CartogramSystems);

fn add_phase<M>(
    app: &mut App,
    set: CartogramSystems,
    systems: impl IntoScheduleConfigs<ScheduleSystem, M>,
) {
    let mut schedule = Schedule::new(Phase(set));
    schedule.set_executor(SingleThreadedExecutor::new()).add_systems(systems.chain());
    // It takes the whole world, which would make every unrelated system look ambiguous.
    let run = (move |world: &mut World| world.run_schedule(Phase(set))).ambiguous_with_all();
    app.add_schedule(schedule).add_systems(Update, run.in_set(set));
}

impl Plugin for CartogramPlugin {
    fn build(&self, app: &mut App) {
        use CartogramSystems::{Advance, Annotate, Deform, Load, Solve};
        app.init_asset::<MapAsset>()
            .init_asset::<TableAsset>()
            .init_asset::<ShowAsset>()
            .init_asset_loader::<MapLoader>()
            .init_asset_loader::<TableLoader>()
            .init_asset_loader::<ShowLoader>()
            .register_type::<crate::CartogramSettings>()
            .register_type::<crate::CartogramStyle>()
            .register_type::<crate::CartogramPlace>()
            .register_type::<crate::Highlight>()
            .register_type::<crate::LiveValues>()
            .register_type::<crate::Playback>()
            .register_type::<crate::RegionColor>()
            .add_message::<CartogramFailed>()
            .add_message::<CartogramTapped>()
            .add_message::<WindowEvent>()
            .add_message::<PointerHits>()
            .add_plugins(gpu::GpuPlugin)
            .add_observer(regions::spawn)
            .configure_sets(Update, (Load, Solve, Advance, Deform, Annotate).chain())
            .add_systems(
                PreUpdate,
                (
                    (camera::read_fingers, camera::steer).chain(),
                    picking::hit_regions.in_set(PickingSystems::Backend),
                )
                    .chain(),
            );
        add_phase(app, Load, (show::apply, solving::notice_changes, solving::start));
        let exchange = (
            solving::take_over,
            solving::restyle,
            solving::report,
            solving::send_live_values,
            solving::trace,
        );
        add_phase(app, Solve, exchange);
        add_phase(app, Advance, playback::advance);
        let posing = (
            camera::choose_subjects,
            draw::pose,
            camera::frame_the_maps,
            draw::find_sights,
            regions::follow_regions,
            regions::follow_places,
        );
        if app.world().contains_resource::<Assets<ColorMaterial>>() {
            app.add_plugins(draw::InkPlugin);
            add_phase(app, Deform, (posing.chain(), draw::write_maps, draw::write_regions));
            add_phase(app, Annotate, (draw::annotate, draw::paint, draw::share_layers));
        } else {
            add_phase(app, Deform, posing);
        }
    }

    /// Lyon's plugin may be added only once, and the app may add it after this one.
    fn finish(&self, app: &mut App) {
        if app.is_plugin_added::<draw::InkPlugin>() && !app.is_plugin_added::<ShapePlugin>() {
            ShapePlugin.build(app);
        }
    }
}
