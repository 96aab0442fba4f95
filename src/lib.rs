//! Cartograms that move through time, for Bevy.
//!
//! Add [`CartogramPlugin`](struct@CartogramPlugin) and spawn a [`Cartogram`]:
//!
//! ```no_run
#![doc = include_str!("../examples/minimal.rs")]
//! ```
//!
//! | To | Use |
//! |---|---|
//! | choose the columns and dates | [`Cartogram::with_reading`] |
//! | choose the method and the back end | [`CartogramSettings`] |
//! | play, pause, seek and loop | [`Playback`] |
//! | follow values from a game or a feed | [`LiveValues`] |
//! | read areas, errors and outlines | [`ShownFrame`] |
//! | attach entities to regions | [`CartogramRegion`] |
//! | learn of progress and failures | [`CartogramStatus`], [`CartogramFailed`] |
//!
//! The mathematics is in [`cartogram_core`], which needs no Bevy.

mod annotate;
mod assets;
mod camera;
mod components;
mod draw;
mod gpu;
mod playback;
mod plugin;
mod solving;

pub use assets::{MapAsset, TableAsset};
pub use camera::CartogramCamera;
pub use cartogram_core;
pub use components::{
    Backend, Cartogram, CartogramFailed, CartogramRegion, CartogramSettings, CartogramStatus,
    CartogramStyle, CartogramSystems, LiveValues, ShownFrame,
};
#[doc(hidden)]
pub use gpu::GpuLink;
pub use playback::Playback;
pub use plugin::CartogramPlugin;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// What most apps need.
pub mod prelude {
    pub use crate::{
        Cartogram, CartogramCamera, CartogramFailed, CartogramPlugin, CartogramRegion,
        CartogramSettings, CartogramStatus, CartogramStyle, CartogramSystems, LiveValues, Playback,
        ShownFrame,
    };
}
