//! Which part of a map is seen, and how large.

use glam::Vec2;

use super::{PosedMap, SIZE};
use crate::picture::Box2;
use crate::show::RegionChange;

/// A close-up leaves this share of its regions' size around them, and this much more, so that a
/// tiny region is seen with its surroundings.
const CLOSE_UP_MARGIN: f32 = 0.06;
const LEAST_CLOSE_UP_MARGIN: f32 = 0.012 * SIZE;
/// Two views whose scales differ by less than this share have no fixed point within reach.
const SAME_SCALE: f32 = 1e-3;
/// Lines and labels may reach this many of the page's units beyond a pane, so that a coast on its
/// edge is whole.
const BLEED: f32 = 0.6;

/// How a map appears on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapViewport {
    /// Pixels for each local unit.
    pub scale: f32,
    /// The [page's unit](crate::picture::Page::unit).
    pub unit: f32,
    /// What may be drawn on, in local units.
    pub clip: Box2,
}

impl MapViewport {
    /// What a style's widths are measured in: a pixel of a picture 1080 high, in local units.
    pub(super) fn style_pixel(self) -> f32 {
        self.unit / 10.0 / self.scale
    }
}

/// A map in a pane of a page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The local point in the middle of the pane.
    pub centre: Vec2,
    /// Pixels for each local unit.
    pub scale: f32,
    /// The pane.
    pub pane: Box2,
}

impl View {
    /// The view of a whole series, so that it does not breathe. It widens where the map outgrows
    /// what was expected, and never narrows.
    pub fn whole(posed: &PosedMap, pane: Box2) -> Self {
        let plain = posed.resolved.geometry.extent.plain;
        let covered = posed.covered;
        let seen = Box2 {
            min: plain.min.lerp(covered.min, posed.morphed),
            max: plain.max.lerp(covered.max, posed.morphed),
        };
        Self::fitting(seen.union(posed.bounds), pane)
    }

    fn fitting(seen: Box2, pane: Box2) -> Self {
        Self {
            centre: seen.centre(),
            scale: (pane.size() / seen.size().max(Vec2::splat(1e-3))).min_element(),
            pane,
        }
    }

    /// The view of some regions as they are now, or of the whole if there are none.
    pub fn of(posed: &PosedMap, pane: Box2, regions: &[usize]) -> Self {
        let whole = Self::whole(posed, pane);
        let anchors =
            regions.iter().filter_map(|&region| posed.resolved.geometry.label_anchors.get(region));
        let all = anchors.map(|anchor| anchor.bounds(&posed.nodes)).fold(Box2::EMPTY, Box2::union);
        if all == Box2::EMPTY {
            return whole;
        }
        let margin = CLOSE_UP_MARGIN * all.size().max_element() + LEAST_CLOSE_UP_MARGIN;
        let close = Self::fitting(all.grown(margin), pane);
        Self { scale: close.scale.max(whole.scale), ..close }
    }

    /// The view while a story moves from some regions to others.
    pub fn following(posed: &PosedMap, pane: Box2, focus: &RegionChange) -> Self {
        Self::of(posed, pane, &focus.from).towards(Self::of(posed, pane, &focus.to), focus.along)
    }

    /// So far along a flight to another view. The zoom changes at an even rate, about one fixed point.
    #[must_use]
    pub fn towards(self, other: Self, along: f32) -> Self {
        if along >= 1.0 {
            return other;
        }
        let scale = self.scale * (other.scale / self.scale).powf(along);
        // The centre moves in step with the width that is seen.
        let from = self.scale.recip();
        let to = other.scale.recip();
        let moved = if (to / from - 1.0).abs() < SAME_SCALE {
            along
        } else {
            (scale.recip() - from) / (to - from)
        };
        Self { centre: self.centre.lerp(other.centre, moved), scale, pane: other.pane }
    }

    /// From local units to the page's pixels.
    pub fn to_page(self, point: Vec2) -> Vec2 {
        self.pane.centre() + (point - self.centre) * self.scale
    }

    /// From the page's pixels to local units.
    pub fn to_local(self, point: Vec2) -> Vec2 {
        self.centre + (point - self.pane.centre()) / self.scale
    }

    /// How the map appears, on a page with this unit.
    pub fn viewport(self, unit: f32) -> MapViewport {
        let clip = self.pane.grown(BLEED * unit);
        MapViewport {
            scale: self.scale,
            unit,
            clip: Box2 { min: self.to_local(clip.min), max: self.to_local(clip.max) },
        }
    }
}
