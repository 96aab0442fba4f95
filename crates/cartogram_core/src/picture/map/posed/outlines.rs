//! Draws lines around the regions that stand out.

use glam::Vec2;

use super::PosedMap;
use crate::picture::Marks;
use crate::picture::map::{MapGeometry, MapViewport};
use crate::show::RegionChange;

/// The width of an outline, in pixels of a picture 1080 high.
const OUTLINE: f32 = 2.2;
/// An outline is at least this many of the picture's own pixels wide.
const THINNEST_OUTLINE: f32 = 2.0;

impl PosedMap {
    pub(super) fn draw_outlines(&self, marks: &mut Marks, viewport: MapViewport) {
        let RegionChange { from, to, along } = &self.emphasis.highlight;
        // A region that stays picked out must not fade halfway.
        let mut steady: Vec<usize> =
            to.iter().copied().filter(|region| from.contains(region)).collect();
        steady.extend(&self.emphasis.outlined);
        let width = (OUTLINE * viewport.style_pixel()).max(THINNEST_OUTLINE / viewport.scale);
        for (regions, opacity) in [(from, 1.0 - along), (to, *along), (&steady, 1.0)] {
            if regions.is_empty() || opacity <= 0.0 {
                continue;
            }
            for (lines, strength) in self.outlines(regions, viewport) {
                marks.stroke(lines, width, self.resolved.colors.text.faded(opacity * strength));
            }
        }
    }

    /// The lines around some regions, and how strong they are: those that stay, that go and that come.
    fn outlines(&self, regions: &[usize], viewport: MapViewport) -> Vec<(Vec<Vec<Vec2>>, f32)> {
        let geometry = &self.resolved.geometry;
        let along = self.handed_over;
        let mut sets = vec![(Vec::new(), 1.0), (Vec::new(), 1.0 - along), (Vec::new(), along)];
        let level = MapGeometry::level(viewport.scale);
        for border in geometry.lines_between_parcels(level, self.frame.opening == 1.0) {
            let is_an_outline = self.handover().eras().map(|era| {
                let hands = geometry.contacts.regions(border.contact, era);
                hands[0] != hands[1] && hands.iter().flatten().any(|one| regions.contains(one))
            });
            let (lines, _) = match is_an_outline {
                [true, true] => &mut sets[0],
                [true, false] => &mut sets[1],
                [false, true] => &mut sets[2],
                [false, false] => continue,
            };
            let points: Vec<Vec2> =
                border.points.iter().map(|point| point.at(&self.nodes)).collect();
            viewport.clip.clip(a_pixel_apart(&points, viewport.scale), lines);
        }
        sets.retain(|(lines, strength)| !lines.is_empty() && *strength > 0.0);
        sets
    }
}

/// Points that lie within a pixel of each other only cost time. The last one always stays.
fn a_pixel_apart(points: &[Vec2], scale: f32) -> Vec<Vec2> {
    let mut kept: Vec<Vec2> = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        if index + 1 == points.len()
            || kept.last().is_none_or(|last| point.distance(*last) * scale > 1.0)
        {
            kept.push(point);
        }
    }
    kept
}
