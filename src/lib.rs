//! Cartograms that move through time, for Bevy.
//!
//! Add [`CartogramPlugin`](struct@CartogramPlugin) and spawn a [`Cartogram`] or a [`CartogramShow`]:
//!
//! ```no_run
#![doc = include_str!("../examples/minimal.rs")]
//! ```
//!
//! | To | Use |
//! |---|---|
//! | build a map and its values in code | [`MapShape`](cartogram_core::MapShape), [`Dataset::from_values`](cartogram_core::Dataset::from_values) |
//! | choose the columns and dates | [`Cartogram::with_reading`] |
//! | choose the method and the back end | [`CartogramSettings`] |
//! | set the title, colours, labels and fonts | [`CartogramStyle`] |
//! | tell a story, or show two maps | [`CartogramStory`] |
//! | take all of that from a show file | [`CartogramShow`] |
//! | frame it on a page, pan, zoom and fly | [`CartogramCamera`] |
//! | play, pause, seek and loop | [`Playback`] |
//! | follow values from a game or a feed | [`LiveValues`] |
//! | read areas and errors, and map points both ways | [`ShownFrame`] |
//! | pick, colour and texture regions | [`CartogramRegion`], [`Highlight`], [`RegionColor`], [`RegionMesh`] |
//! | hide or replace a label, and outline a region | [`RegionLabel`], [`RegionOutline`] |
//! | raise it in a 3D scene, or wrap it on a globe | `Cartogram3d`, with the feature `3d` |
//! | run without threads, or play baked frames | [`CartogramSlices`], [`CartogramBaked`] |
//! | move a region to another group | [`RegionGroup`] |
//! | pin an entity to a place | [`CartogramPlace`] |
//! | learn of progress and failures | [`CartogramStatus`], [`CartogramFailed`] |
//! | record a film | `Recording`, with the feature `film` |
//! | run an exhibit | `KioskPlugin`, with the feature `kiosk` |
//!
//! The mathematics is in [`cartogram_core`], which needs no Bevy.

// The layers, in the order in which data flows. Each uses only those above it.
mod schedule;

mod assets;

mod components;

mod show;

mod gpu;

mod tessellation;

mod solving;

mod playing;

mod draw;

mod regions;

mod picking;

#[cfg(feature = "3d")]
mod solids;

mod camera;

mod plugin;

#[cfg(feature = "film")]
mod film;

#[cfg(feature = "kiosk")]
mod reloading;

#[cfg(feature = "kiosk")]
mod kiosk;

pub use assets::{BakedAsset, MapAsset, ShowAsset, TableAsset};
pub use camera::{CartogramCamera, CartogramTapped};
pub use cartogram_core;
pub use components::{
    Cartogram, CartogramBaked, CartogramCache, CartogramClock, CartogramFailed, CartogramPlace,
    CartogramRegion, CartogramSettings, CartogramSlices, CartogramStatus, CartogramStory,
    CartogramStyle, Highlight, LiveValues, Playback, RegionColor, RegionGroup, RegionLabel,
    RegionMesh, RegionOutline, ShownFrame,
};
#[cfg(feature = "3d")]
pub use components::{Cartogram3d, RegionHeight};
#[cfg(feature = "film")]
pub use film::{Progress, Recording, Renderer};
#[cfg(feature = "kiosk")]
pub use kiosk::{KioskAction, KioskPlugin, KioskShow};
pub use plugin::CartogramPlugin;
pub use schedule::CartogramSystems;
pub use show::CartogramShow;

/// What the `cartogram` command and the tests need. Like every other hidden item, it may change in any release.
#[doc(hidden)]
pub mod internal {
    // For the studio.
    pub use crate::components::{LogSpelling, StepDirection};
    #[cfg(feature = "kiosk")]
    pub use crate::kiosk::leave_monitor;
    #[cfg(feature = "kiosk")]
    pub use crate::reloading::{LastGood, Watcher};
    pub use crate::solving::{Iterations, TracedIteration};

    // For rendering with no window.
    #[cfg(feature = "film")]
    pub use crate::film::{OffscreenTarget, renderer};

    // For tests that look at what is drawn.
    pub use crate::draw::Canvas;
    #[cfg(feature = "kiosk")]
    pub use crate::kiosk::{Control, Controls, Menu};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/plugin.md")]
struct Manual;

/// What most apps need.
pub mod prelude {
    pub use crate::{
        Cartogram, CartogramCamera, CartogramClock, CartogramFailed, CartogramPlace,
        CartogramPlugin, CartogramRegion, CartogramSettings, CartogramShow, CartogramStatus,
        CartogramStory, CartogramStyle, CartogramSystems, CartogramTapped, Highlight, LiveValues,
        Playback, RegionColor, RegionGroup, RegionLabel, RegionMesh, RegionOutline, ShownFrame,
    };
    #[cfg(feature = "3d")]
    pub use crate::{Cartogram3d, RegionHeight};
}
