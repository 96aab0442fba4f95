//! What an app spawns, sets and reads. The systems that act on it are in the layers below.

mod cartogram;
mod playback;
mod regions;
mod shown;
#[cfg(feature = "3d")]
mod solid;
mod status;

use bevy::prelude::*;

pub use cartogram::{
    Cartogram, CartogramBaked, CartogramCache, CartogramSettings, CartogramSlices, CartogramStory,
    CartogramStyle, Highlight, LiveValues,
};
pub(crate) use cartogram::{CartogramData, Pointed, Solid};
pub use playback::{CartogramClock, Playback, StepDirection};
pub use regions::{
    CartogramPlace, CartogramRegion, RegionColor, RegionGroup, RegionLabel, RegionMesh,
    RegionOutline,
};
pub(crate) use shown::FramePair;
pub use shown::ShownFrame;
#[cfg(feature = "3d")]
pub use solid::{Cartogram3d, RegionHeight};
pub(crate) use status::Failures;
pub use status::{CartogramFailed, CartogramStatus, LogSpelling};

pub(crate) struct ComponentsPlugin;

impl Plugin for ComponentsPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<CartogramSettings>()
            .register_type::<CartogramStyle>()
            .register_type::<CartogramPlace>()
            .register_type::<Highlight>()
            .register_type::<LiveValues>()
            .register_type::<Playback>()
            .register_type::<RegionColor>()
            .register_type::<RegionGroup>()
            .register_type::<RegionLabel>()
            .register_type::<RegionOutline>()
            .register_type::<CartogramClock>()
            .add_message::<CartogramFailed>()
            .init_resource::<LogSpelling>();
        #[cfg(feature = "3d")]
        app.register_type::<Cartogram3d>().register_type::<RegionHeight>();
        if cfg!(target_family = "wasm") {
            app.init_resource::<CartogramSlices>();
        }
    }
}
