//! What an app spawns, sets and reads. The systems that act on it are in the layers below.

mod cartogram;
mod playback;
mod regions;
mod shown;
mod status;

use bevy::prelude::*;

pub use cartogram::{
    Cartogram, CartogramCache, CartogramSettings, CartogramStory, CartogramStyle, Highlight,
    LiveValues,
};
pub(crate) use cartogram::{CartogramData, Pointed};
pub use playback::{Playback, StepDirection};
pub use regions::{CartogramPlace, CartogramRegion, RegionColor, RegionGroup, RegionMesh};
pub(crate) use shown::FramePair;
pub use shown::ShownFrame;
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
            .add_message::<CartogramFailed>()
            .init_resource::<LogSpelling>();
    }
}
