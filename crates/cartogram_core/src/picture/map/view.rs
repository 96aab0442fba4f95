//! Which part of a map is seen, and how large.

use glam::Vec2;

use super::{PosedMap, SIZE};
use crate::picture::Box2;
use crate::show::{FocusChange, Shot};
use crate::solver::TotalArea;

/// A close-up leaves this share of its regions' size around them, and this much more, so that a
/// tiny region is seen with its surroundings.
const CLOSE_UP_MARGIN: f32 = 0.06;
const LEAST_CLOSE_UP_MARGIN: f32 = 0.012 * SIZE;
/// Two views whose scales differ by less than this share have no fixed point within reach.
const SAME_SCALE: f32 = 1e-3;
/// With a total area in proportion, the camera closes in on a small total, so that the map is never
/// much below this share of its largest width. Near the largest total it hardly moves.
const LEAST_APPARENT_SIZE: f32 = 0.55;
/// Labels keep this many units from the page's text, which may lie on a veil.
const AROUND_THE_TEXT: f32 = 1.5;
/// The most boxes of text that a page lays over a pane.
pub(crate) const TEXT_BOXES: usize = 9;

/// The part of a page that holds one map, in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pane {
    /// A box with no text in it. The plain map and close-ups are fitted here.
    pub clear: Box2,
    /// Where the whole series is fitted. It may reach in between the page's text, where the map has no land.
    pub(crate) whole: Box2,
    /// What may be drawn on.
    pub bounds: Box2,
    /// The page's text within those bounds. Unused boxes are empty.
    pub(crate) text: [Box2; TEXT_BOXES],
}

impl Pane {
    /// One that has no text in it, and may be drawn on a little beyond its edge, so that a coast there is whole.
    pub(crate) fn within(clear: Box2, unit: f32) -> Self {
        const BLEED: f32 = 0.6;
        Self {
            clear,
            whole: clear,
            bounds: clear.grown(BLEED * unit),
            text: [Box2::EMPTY; TEXT_BOXES],
        }
    }
}

/// How a map appears on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapViewport {
    /// Pixels for each local unit.
    pub scale: f32,
    /// The [page's unit](crate::picture::Page::unit).
    pub unit: f32,
    /// What may be drawn on, in local units.
    pub clip: Box2,
    /// Where the page's text lies over that.
    pub(super) covered: [Box2; TEXT_BOXES],
}

impl MapViewport {
    /// For a map that has no page, and no edge.
    pub const fn boundless(scale: f32, unit: f32) -> Self {
        Self { scale, unit, clip: Box2::ALL, covered: [Box2::EMPTY; TEXT_BOXES] }
    }

    /// What a style's widths are measured in: a pixel of a picture 1080 high, in local units.
    pub(super) fn style_pixel(self) -> f32 {
        self.unit / 10.0 / self.scale
    }
}

/// A map in a pane of a page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The local point in the middle of the pane's clear box.
    pub centre: Vec2,
    /// Pixels for each local unit.
    pub scale: f32,
    /// The pane.
    pub pane: Pane,
}

impl View {
    /// The view at one scale for a whole series, so that it does not breathe, with the land in the middle.
    /// It widens where the map outgrows what was expected, and never narrows.
    pub fn whole(posed: &PosedMap, pane: Pane) -> Self {
        let plain = posed.plain_bounds;
        let covered = posed.covered.scaled(share_in_view(posed)).shifted(posed.middle);
        let seen = plain.towards(covered, posed.morphed).union(posed.bounds);
        Self::fitting(seen, pane.clear.towards(pane.whole, posed.morphed), pane)
    }

    /// Shows what is `seen` in a box of the page.
    fn fitting(seen: Box2, within: Box2, pane: Pane) -> Self {
        let scale = (within.size() / seen.size().max(Vec2::splat(1e-3))).min_element();
        Self {
            centre: seen.centre() + (pane.clear.centre() - within.centre()) / scale,
            scale,
            pane,
        }
    }

    /// How far it has left the view of the whole, from 0 up to 1 once land may lie under the page's text.
    pub(crate) fn departure(self, posed: &PosedMap) -> f32 {
        /// This much zoom, or a move by this share of the pane, counts as having left.
        const FAR: f32 = 0.12;
        let whole = Self::whole(posed, self.pane);
        let zoom = (self.scale / whole.scale).ln().max(0.0);
        let shift =
            self.centre.distance(whole.centre) * self.scale / self.pane.clear.size().min_element();
        ((zoom + shift) / FAR).min(1.0)
    }

    /// The view of some regions as they are now, or of the whole if there are none.
    pub fn of(posed: &PosedMap, pane: Pane, regions: &[usize]) -> Self {
        let whole = Self::whole(posed, pane);
        let all = regions
            .iter()
            .filter_map(|&region| posed.bounds_of(region))
            .fold(Box2::EMPTY, Box2::union);
        if all == Box2::EMPTY {
            return whole;
        }
        let margin = CLOSE_UP_MARGIN * all.size().max_element() + LEAST_CLOSE_UP_MARGIN;
        let close = Self::fitting(all.grown(margin), pane.clear, pane);
        Self { scale: close.scale.max(whole.scale), ..close }
    }

    /// The view while a story moves from one shot to another.
    pub fn following(posed: &PosedMap, pane: Pane, focus: &FocusChange) -> Self {
        let of_shot = |shot: &Shot| Self::of(posed, pane, &shot.regions).moved(shot.pan, shot.zoom);
        of_shot(&focus.from).towards(of_shot(&focus.to), focus.along)
    }

    /// Moved by some local units, and so many times closer.
    #[must_use]
    pub fn moved(self, pan: Vec2, zoom: f32) -> Self {
        Self { centre: self.centre + pan, scale: self.scale * zoom, ..self }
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
        self.pane.clear.centre() + (point - self.centre) * self.scale
    }

    /// From the page's pixels to local units.
    pub fn to_local(self, point: Vec2) -> Vec2 {
        self.centre + (point - self.pane.clear.centre()) / self.scale
    }

    /// How the map appears, on a page with this unit.
    pub fn viewport(self, unit: f32) -> MapViewport {
        let to_local =
            |Box2 { min, max }: Box2| Box2 { min: self.to_local(min), max: self.to_local(max) };
        let covered = self.pane.text.map(|text| to_local(text.grown(AROUND_THE_TEXT * unit)));
        MapViewport { scale: self.scale, unit, clip: to_local(self.pane.bounds), covered }
    }
}

/// The share of the largest total's width that the camera holds.
fn share_in_view(posed: &PosedMap) -> f32 {
    let size = posed.size_beside_the_largest();
    if posed.frame.model.settings.area != TotalArea::Proportional || size >= 1.0 {
        return size.max(1.0);
    }
    // The fourth powers round off the corner of the larger of the two.
    let floor = LEAST_APPARENT_SIZE.powi(4);
    size / ((size.powi(4) + floor) / (1.0 + floor)).powf(0.25)
}
