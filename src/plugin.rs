use bevy::prelude::*;

use crate::assets::{MapLoader, TableLoader};
use crate::{
    CartogramFailed, CartogramSystems, MapAsset, TableAsset, annotate, camera, draw, gpu, playback,
    solving,
};

/// Solves, plays and draws every [`Cartogram`](crate::Cartogram).
///
/// Add it after Bevy's own plugins. It needs only [`AssetPlugin`]: without a renderer it solves on
/// the CPU and draws nothing. It spawns no window or camera.
#[derive(Default)]
#[non_exhaustive]
pub struct CartogramPlugin {}

/// The plugin with its defaults, so that it can be added like a unit struct.
#[expect(
    non_upper_case_globals,
    reason = "it stands in for a unit struct, which could not gain fields"
)]
pub const CartogramPlugin: CartogramPlugin = CartogramPlugin {};

impl Plugin for CartogramPlugin {
    fn build(&self, app: &mut App) {
        use CartogramSystems::{Advance, Annotate, Deform, Load, Solve};
        app.init_asset::<MapAsset>()
            .init_asset::<TableAsset>()
            .init_asset_loader::<MapLoader>()
            .init_asset_loader::<TableLoader>()
            .add_message::<CartogramFailed>()
            .add_plugins(gpu::GpuPlugin)
            .configure_sets(Update, (Load, Solve, Advance, Deform, Annotate).chain())
            .add_systems(
                Update,
                (
                    (solving::notice_changes, solving::start).chain().in_set(Load),
                    (solving::take_over, solving::report, solving::send_live_values)
                        .chain()
                        .in_set(Solve),
                    playback::advance.in_set(Advance),
                    (draw::spawn_parts, draw::restyle, draw::deform).chain().in_set(Deform),
                    (camera::steer, camera::frame_the_map).chain().in_set(Annotate),
                ),
            );
        if app.world().contains_resource::<Assets<ColorMaterial>>() {
            app.add_plugins(draw::BorderPlugin);
        }
        if app.world().contains_resource::<Assets<Font>>() {
            use annotate::{place_captions, size_labels, spawn_captions, spawn_labels};
            let systems = (spawn_labels, spawn_captions, size_labels, place_captions).chain();
            app.init_resource::<annotate::Fonts>()
                .add_systems(Update, systems.in_set(Annotate).after(camera::frame_the_map));
        }
    }
}
