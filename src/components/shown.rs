//! The frame that is on the screen.

use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::internal::story::StoryMoment;
use cartogram_core::{Dataset, Frame};

/// The frame that a [`Cartogram`](crate::Cartogram) shows now.
///
/// A *place* is a point in the map file's own coordinates, usually a longitude and a latitude.
/// A *local* point is in the space of the cartogram's entity.
#[derive(Component, Clone, Default)]
pub struct ShownFrame {
    pub(crate) frame: Option<Frame>,
    pub(crate) beside: Option<Frame>,
    pub(crate) moment: StoryMoment,
    pub(crate) is_current: bool,
    pub(crate) resolved: Option<Arc<ResolvedStyle>>,
}

/// A frame, and the one for the second map if there is one.
pub(crate) struct FramePair {
    pub main: Frame,
    pub beside: Option<Frame>,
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
        let moved = frame.map_point(frame.dataset().project(place));
        Some(self.resolved.as_ref()?.geometry.to_local(moved))
    }

    /// The place that a local point came from, if it is on the globe.
    pub fn to_place(&self, local: Vec2) -> Option<[f64; 2]> {
        let frame = self.frame.as_ref()?;
        frame.dataset().unproject(frame.unmap_point(self.to_plane(local)?))
    }

    /// The [index](crate::CartogramRegion::index) of the region at a local point.
    pub fn region_at(&self, local: Vec2) -> Option<usize> {
        self.frame.as_ref()?.region_at(self.to_plane(local)?)
    }

    /// A region's polygons, as local points. Each has its outer ring, anticlockwise, and then its holes. No
    /// ring repeats its first point.
    pub fn polygons(&self, region: usize) -> Vec<Vec<Vec<Vec2>>> {
        let (Some(frame), Some(resolved)) = (&self.frame, &self.resolved) else {
            return Vec::new();
        };
        let local_ring = |ring: &Vec<[f64; 2]>| {
            ring.iter().map(|&point| resolved.geometry.to_local(point)).collect()
        };
        frame.polygons(region).iter().map(|rings| rings.iter().map(local_ring).collect()).collect()
    }

    /// The centroid of a region's largest polygon, as a local point. It may lie outside a crescent. The
    /// region's [entity](crate::CartogramRegion) is always inside.
    #[doc(alias = "centre", alias = "centroid")]
    pub fn center(&self, region: usize) -> Option<Vec2> {
        Some(self.resolved.as_ref()?.geometry.to_local(self.frame.as_ref()?.center(region)?))
    }

    /// The map and its values, once there is a frame. It knows each region's neighbours and properties.
    pub fn dataset(&self) -> Option<&Dataset> {
        self.frame.as_ref().map(Frame::dataset)
    }

    /// The style that it is drawn in, resolved against the data.
    #[doc(hidden)]
    pub fn resolved_style(&self) -> Option<&Arc<ResolvedStyle>> {
        self.resolved.as_ref()
    }

    /// What the story shows.
    #[doc(hidden)]
    pub fn moment(&self) -> &StoryMoment {
        &self.moment
    }

    fn to_plane(&self, local: Vec2) -> Option<[f64; 2]> {
        Some(self.resolved.as_ref()?.geometry.to_plane(local))
    }

    pub(crate) fn set_frames(&mut self, frames: FramePair) {
        self.frame = Some(frames.main);
        self.beside = frames.beside;
    }

    /// Shows a frame that belongs to no moment of the story.
    pub(crate) fn set_outside_the_story(&mut self, frame: Frame, is_current: bool) {
        self.frame = Some(frame);
        self.moment = default();
        self.is_current = is_current;
    }
}
