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

impl Plugin for CartogramPlugin {
    fn build(&self, app: &mut App) {
        use CartogramSystems::{Advance, Annotate, Deform, Load, Solve};
        let posing =
            (camera::choose_subjects, draw::pose, camera::frame_the_maps, draw::find_sights);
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
            )
            .add_systems(
                Update,
                (
                    (
                        show::apply,
                        solving::notice_changes,
                        solving::start.run_if(any_with_component::<solving::Stale>),
                    )
                        .chain()
                        .in_set(Load),
                    (
                        solving::take_over.run_if(any_with_component::<solving::Starting>),
                        solving::restyle,
                        solving::report,
                        solving::send_live_values,
                        solving::trace.run_if(any_with_component::<solving::Iterations>),
                    )
                        .chain()
                        .in_set(Solve),
                    playback::advance.in_set(Advance),
                    (
                        posing.chain(),
                        regions::follow_regions,
                        regions::follow_places.run_if(any_with_component::<crate::CartogramPlace>),
                    )
                        .chain()
                        .in_set(Deform),
                ),
            );
        if app.world().contains_resource::<Assets<ColorMaterial>>() {
            app.add_plugins(draw::InkPlugin).add_systems(
                Update,
                (
                    (
                        draw::write_maps,
                        draw::write_regions.run_if(any_with_component::<crate::RegionMesh>),
                    )
                        .chain()
                        .after(regions::follow_places)
                        .in_set(Deform),
                    (draw::annotate, draw::paint, draw::share_layers).chain().in_set(Annotate),
                ),
            );
        }
    }

    /// Lyon's plugin may be added only once, and the app may add it after this one.
    fn finish(&self, app: &mut App) {
        if app.is_plugin_added::<draw::InkPlugin>() && !app.is_plugin_added::<ShapePlugin>() {
            ShapePlugin.build(app);
        }
    }
}
