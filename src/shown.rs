//! What an app reads.

use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::internal::{Cue, Look};
use cartogram_core::{Backend, Error, Frame};

/// How solving a [`Cartogram`](crate::Cartogram) is going.
#[derive(Component, Clone, Debug, Default, PartialEq)]
pub struct CartogramStatus {
    pub(crate) progress: f64,
    pub(crate) backend: Option<Backend>,
    pub(crate) adapter: Option<String>,
    pub(crate) error: Option<Error>,
    pub(crate) warnings: Vec<String>,
    pub(crate) is_preparing: bool,
    pub(crate) was_baked: bool,
}

impl CartogramStatus {
    /// The share of the series that is solved and stored, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.progress
    }

    /// Whether the latest data, settings or style are still on their way to the screen.
    pub fn is_preparing(&self) -> bool {
        self.is_preparing
    }

    /// Whether the frames came from the [`CartogramCache`](crate::CartogramCache).
    pub fn was_baked(&self) -> bool {
        self.was_baked
    }

    /// Which back end did the work, once any has: [`Backend::Cpu`] or [`Backend::Gpu`].
    pub fn backend(&self) -> Option<Backend> {
        self.backend
    }

    /// The name of the GPU adapter that did the work, if one did.
    pub fn adapter(&self) -> Option<&str> {
        self.adapter.as_deref()
    }

    /// Why the latest data, settings or style could not be used.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// What could not be drawn or stored as asked, a line each. [The dataset](cartogram_core::Dataset::warnings) has its own.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// The frame that a [`Cartogram`](crate::Cartogram) shows now.
///
/// A *place* is a point in the map file's own coordinates, usually a longitude and a latitude.
/// A *local* point is in the space of the cartogram's entity.
#[derive(Component, Clone, Default)]
pub struct ShownFrame {
    pub(crate) frame: Option<Frame>,
    pub(crate) beside: Option<Frame>,
    pub(crate) cue: Cue,
    pub(crate) is_current: bool,
    pub(crate) look: Option<Arc<Look>>,
}

impl ShownFrame {
    /// The frame, once there is one.
    pub fn frame(&self) -> Option<&Frame> {
        self.frame.as_ref()
    }

    /// Whether it is the instant that the [`Playback`](crate::Playback) asks for, and not a stand-in for it.
    pub fn is_current(&self) -> bool {
        self.is_current
    }

    /// Where a place has gone.
    pub fn to_local(&self, place: [f64; 2]) -> Option<Vec2> {
        let frame = self.frame.as_ref()?;
        Some(self.look.as_ref()?.artwork.to_local(frame.map_point(frame.dataset().project(place))))
    }

    /// The place that a local point came from, if it is on the globe.
    pub fn to_place(&self, local: Vec2) -> Option<[f64; 2]> {
        let frame = self.frame.as_ref()?;
        frame.dataset().unproject(frame.unmap_point(self.look.as_ref()?.artwork.to_plane(local)))
    }

    /// The [index](crate::CartogramRegion::index) of the region at a local point.
    pub fn region_at(&self, local: Vec2) -> Option<usize> {
        self.frame.as_ref()?.region_at(self.look.as_ref()?.artwork.to_plane(local))
    }

    /// The style that it is drawn in, resolved against the data.
    #[doc(hidden)]
    pub fn look(&self) -> Option<&Arc<Look>> {
        self.look.as_ref()
    }
}

/// Says that a [`Cartogram`](crate::Cartogram) could not be loaded, solved or styled. It goes on
/// showing what it showed before.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct CartogramFailed {
    /// The cartogram.
    pub entity: Entity,
    /// The cause and the remedy.
    pub error: Error,
}

/// Reports a failure in the log, in the status and as a message.
pub(crate) fn fail(
    entity: Entity,
    error: Error,
    status: &mut CartogramStatus,
    failures: &mut MessageWriter<CartogramFailed>,
) {
    error!("{error}");
    status.error = Some(error.clone());
    failures.write(CartogramFailed { entity, error });
}
