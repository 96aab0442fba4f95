//! Which part of a map is seen, and how large.

use glam::Vec2;

use super::{Rect, SIZE, Sheet};

/// How a sheet appears on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sight {
    /// Pixels for each local unit.
    pub scale: f32,
    /// The [page's unit](super::Page::unit).
    pub unit: f32,
    /// What may be drawn on, in local units.
    pub clip: Rect,
}

/// A sheet in a pane of a page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The local point in the middle of the pane.
    pub centre: Vec2,
    /// Pixels for each local unit.
    pub scale: f32,
    /// The pane.
    pub pane: Rect,
}

impl View {
    /// The view of a whole series, so that it does not breathe. It widens where the map outgrows
    /// what was expected, and never narrows.
    pub fn whole(sheet: &Sheet, pane: Rect) -> Self {
        let (plain, covered) = (sheet.look.artwork.plain, sheet.covered);
        let seen = Rect {
            min: plain.min.lerp(covered.min, sheet.morphed),
            max: plain.max.lerp(covered.max, sheet.morphed),
        };
        Self::fitting(seen.union(sheet.bounds), pane)
    }

    fn fitting(seen: Rect, pane: Rect) -> Self {
        Self {
            centre: seen.centre(),
            scale: (pane.size() / seen.size().max(Vec2::splat(1e-3))).min_element(),
            pane,
        }
    }

    /// The view of some regions as they are now, or of the whole if there are none.
    pub fn of(sheet: &Sheet, pane: Rect, regions: &[usize]) -> Self {
        let (whole, seats) = (Self::whole(sheet, pane), &sheet.look.artwork.seats);
        let all = regions
            .iter()
            .filter_map(|&region| seats.get(region))
            .map(|seat| seat.bounds(&sheet.nodes))
            .fold(Rect::EMPTY, Rect::union);
        if all.size().min_element() < 0.0 {
            return whole;
        }
        let close = Self::fitting(all.grown(0.06 * all.size().max_element() + 0.012 * SIZE), pane);
        Self { scale: close.scale.max(whole.scale), ..close }
    }

    /// So far along a flight to another view. The zoom changes at an even rate, about one fixed point.
    #[must_use]
    pub fn towards(self, other: Self, along: f32) -> Self {
        let scale = self.scale * (other.scale / self.scale).powf(along);
        let (from, to) = (self.scale.recip(), other.scale.recip());
        let moved = if (to / from - 1.0).abs() < 1e-3 {
            along
        } else {
            (scale.recip() - from) / (to - from)
        };
        if along >= 1.0 {
            other
        } else {
            Self { centre: self.centre.lerp(other.centre, moved), scale, pane: other.pane }
        }
    }

    /// From local units to the page's pixels.
    pub fn to_page(self, point: Vec2) -> Vec2 {
        self.pane.centre() + (point - self.centre) * self.scale
    }

    /// From the page's pixels to local units.
    pub fn to_local(self, point: Vec2) -> Vec2 {
        self.centre + (point - self.pane.centre()) / self.scale
    }

    /// How the sheet appears, on a page with this unit.
    pub fn sight(self, unit: f32) -> Sight {
        let clip = self.pane.grown(0.6 * unit);
        Sight {
            scale: self.scale,
            unit,
            clip: Rect { min: self.to_local(clip.min), max: self.to_local(clip.max) },
        }
    }
}
