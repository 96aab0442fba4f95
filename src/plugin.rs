//! The one plugin that apps add, which is made of a small plugin for each job.

use bevy::prelude::*;

use crate::assets::AssetsPlugin;
use crate::camera::PageCameraPlugin;
use crate::components::ComponentsPlugin;
use crate::draw::DrawPlugin;
use crate::gpu::GpuPlugin;
use crate::picking::RegionPickingPlugin;
use crate::playing::PlayingPlugin;
use crate::regions::RegionsPlugin;
use crate::schedule::SchedulePlugin;
use crate::show::ShowPlugin;
use crate::solving::SolvingPlugin;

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

impl Plugin for CartogramPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((
            SchedulePlugin,
            AssetsPlugin,
            ComponentsPlugin,
            ShowPlugin,
            GpuPlugin,
            SolvingPlugin,
            PlayingPlugin,
            DrawPlugin,
            RegionsPlugin,
            RegionPickingPlugin,
            PageCameraPlugin,
        ));
        #[cfg(feature = "3d")]
        app.add_plugins(crate::solids::SolidsPlugin);
    }
}
