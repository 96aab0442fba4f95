//! The lines around regions.

use glam::Vec2;

use super::{OwnOutline, PosedMap};
use crate::picture::map::{MapGeometry, MapViewport, MeshPoint};
use crate::picture::{Line, LineSet, Marks};
use crate::show::RegionChange;

/// The width of an outline, in pixels of a picture 1080 high.
const OUTLINE: f32 = 2.2;
/// An outline is at least this many of the picture's own pixels wide.
const THINNEST_OUTLINE: f32 = 2.0;

/// A line at which a region ends.
pub struct RegionEdge<'a> {
    /// Its points.
    pub points: &'a [MeshPoint],
    /// The regions to its left and to its right.
    pub regions: [Option<usize>; 2],
}

impl OwnOutline {
    /// That of a region which stands out, in a picture with so many pixels for one of a picture 1080 high.
    pub(crate) fn usual_width(style_pixel: f32) -> f32 {
        OUTLINE.max(THINNEST_OUTLINE / style_pixel)
    }
}

impl PosedMap {
    pub(super) fn draw_outlines(&self, marks: &mut Marks, viewport: MapViewport) {
        for set in self.outlines(viewport) {
            let mut paths = Vec::new();
            for line in &set.lines {
                let points: Vec<Vec2> =
                    line.points.iter().map(|point| point.at(&self.nodes)).collect();
                viewport.clip.clip(a_pixel_apart(&points, viewport.scale), &mut paths);
            }
            if !paths.is_empty() {
                marks.stroke(paths, set.width * viewport.style_pixel(), set.color);
            }
        }
    }

    /// The app's own outlines, and over them those of the regions that stand out.
    pub fn outlines(&self, viewport: MapViewport) -> Vec<LineSet<'_>> {
        let RegionChange { from, to, along } = &self.emphasis.highlight;
        // A region that stays picked out must not fade halfway.
        let mut steady: Vec<usize> =
            to.iter().copied().filter(|region| from.contains(region)).collect();
        steady.extend(&self.emphasis.outlined);
        let width = OwnOutline::usual_width(viewport.scale * viewport.style_pixel());
        let mut pens = self.own_outlines();
        for (regions, opacity) in [(from.clone(), 1.0 - along), (to.clone(), *along), (steady, 1.0)]
        {
            if !regions.is_empty() && opacity > 0.0 {
                pens.push((
                    OwnOutline { color: self.resolved.colors.text.faded(opacity), width },
                    regions,
                ));
            }
        }
        pens.iter().flat_map(|(pen, regions)| self.lines_around(regions, *pen, viewport)).collect()
    }

    /// Each kind, with the regions that have it.
    fn own_outlines(&self) -> Vec<(OwnOutline, Vec<usize>)> {
        let mut kinds: Vec<(OwnOutline, Vec<usize>)> = Vec::new();
        for (&region, &outline) in self.emphasis.outlines.iter().filter(|(_, own)| own.width > 0.0)
        {
            match kinds.iter_mut().find(|(kind, _)| *kind == outline) {
                Some((_, regions)) => regions.push(region),
                None => kinds.push((outline, vec![region])),
            }
        }
        kinds
    }

    /// The lines that stay, those that go and those that come. Each has a parcel of its region on both hands.
    fn lines_around(
        &self,
        regions: &[usize],
        pen: OwnOutline,
        viewport: MapViewport,
    ) -> Vec<LineSet<'_>> {
        let geometry = &self.resolved.geometry;
        let strengths = [1.0, 1.0 - self.handed_over, self.handed_over];
        let mut sets = strengths
            .map(|strength| LineSet::empty("outlines", [pen.color.faded(strength); 2], pen.width));
        let is_outlined = |hand: &Option<usize>| hand.is_some_and(|one| regions.contains(&one));
        let level = MapGeometry::level(viewport.scale);
        for border in geometry.lines_between_parcels(level, self.frame.opening == 1.0) {
            let outlined_hands = self.handover().eras().map(|era| {
                let hands = geometry.contacts.regions(border.contact, era);
                hands.iter().position(is_outlined).filter(|_| hands[0] != hands[1])
            });
            let (set, hand) = match outlined_hands {
                [Some(hand), Some(_)] => (0, hand),
                [Some(hand), None] => (1, hand),
                [None, Some(hand)] => (2, hand),
                [None, None] => continue,
            };
            let parcels = Some([[border.parcel, border.other][hand] as usize; 2]);
            sets[set].lines.push(Line { points: &border.points, parcels, fades_as: None });
        }
        let is_seen = |set: &LineSet| !set.lines.is_empty() && set.color.bytes()[3] > 0;
        sets.into_iter().filter(is_seen).collect()
    }

    /// Every line at which a region ends at the nearer step, at so many pixels for each local unit.
    pub fn edges(&self, scale: f32) -> impl Iterator<Item = RegionEdge<'_>> {
        let geometry = &self.resolved.geometry;
        let era = self.nearer_era();
        let borders =
            geometry.lines_between_parcels(MapGeometry::level(scale), self.frame.opening == 1.0);
        borders
            .map(|border| RegionEdge {
                points: &border.points,
                regions: geometry.contacts.regions(border.contact, era),
            })
            .filter(|edge| edge.regions[0] != edge.regions[1])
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
