//! Where a region's label sits, and how much room it has there.

use glam::{Vec2, vec2};

use super::{Rect, Rider};
use crate::carrier::Carrier;
use crate::dataset::Dataset;
use crate::geometry::{
    Bounds, DVec2, Ring, area_and_centroid, polygon_area, sides, spans_at, thinned,
};

/// The shape of a usual label.
const LABEL: Vec2 = vec2(2.0, 1.0);

/// A region's largest part.
pub(super) struct Seat {
    /// Its rough outline, and the holes that matter.
    pub rings: Vec<Vec<Rider>>,
    /// The roomiest place on the plain map, and the one over the whole series. Each stays with the
    /// land under it, so a label never jumps.
    anchors: [Rider; 2],
}

impl Seat {
    pub fn new(
        carrier: &Carrier,
        dataset: &Dataset,
        region: usize,
        rest: &[Vec2],
        previews: &[Vec<Vec2>],
    ) -> Self {
        const ROWS: usize = 17;
        let largest =
            dataset.polygons(region).max_by(|a, b| polygon_area(a).total_cmp(&polygon_area(b)));
        let Some(polygon) = largest else {
            return Self { rings: Vec::new(), anchors: Default::default() };
        };
        let ((area, centroid), bounds) = (area_and_centroid(polygon), Bounds::of(&polygon[0]));
        let mut rough: Vec<Ring> =
            polygon.iter().map(|ring| thinned(ring, area.abs().sqrt() / 25.0)).collect();
        rough.retain(|ring| ring.len() > 2);
        let ride = |ring: &Ring| Rider::line(carrier, ring.iter().chain(ring.first()).copied());
        let mut seat = Self {
            rings: rough.iter().map(ride).collect(),
            anchors: [Rider::under(carrier, centroid); 2],
        };
        let marks = |from: f64, to: f64, count: usize| {
            (0..count).map(move |n| from + (to - from) * (n as f64 + 0.5) / count as f64)
        };
        let row = |y: f64| {
            spans_at(&rough, y)
                .into_iter()
                .flat_map(move |[a, b]| marks(a, b, 9).map(move |x| DVec2::new(x, y)))
        };
        let places: Vec<Rider> = marks(bounds.min.y, bounds.max.y, ROWS)
            .flat_map(row)
            .map(|point| Rider::under(carrier, point))
            .collect();
        let best = |poses: &mut dyn Iterator<Item = &[Vec2]>| {
            let mut scores = vec![0.0; places.len()];
            for nodes in poses {
                let outline = seat.outline(nodes);
                let middle = Rect::of(outline.iter().map(|side| side[0])).centre();
                for (score, at) in scores.iter_mut().zip(places.iter().map(|place| place.at(nodes)))
                {
                    *score += room(&outline, at, LABEL) - 0.12 * at.distance(middle);
                }
            }
            places
                .iter()
                .zip(scores)
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(seat.anchors[0], |(place, _)| *place)
        };
        let spread = previews.iter().step_by(previews.len().div_ceil(4).max(1));
        seat.anchors = [best(&mut [rest].into_iter()), best(&mut spread.map(Vec::as_slice))];
        seat
    }

    /// The label's place, so far along the morph from the plain map.
    pub fn anchor(&self, nodes: &[Vec2], morphed: f32) -> Vec2 {
        self.anchors[0].at(nodes).lerp(self.anchors[1].at(nodes), morphed)
    }

    /// The sides as they lie now.
    pub fn outline(&self, nodes: &[Vec2]) -> Vec<[Vec2; 2]> {
        let mut outline = Vec::with_capacity(self.rings.iter().map(Vec::len).sum());
        for ring in &self.rings {
            let points: Vec<Vec2> = ring.iter().map(|rider| rider.at(nodes)).collect();
            outline.extend(sides(&points).map(<[Vec2; 2]>::from));
        }
        outline
    }

    pub fn bounds(&self, nodes: &[Vec2]) -> Rect {
        Rect::of(self.rings.iter().take(1).flatten().map(|rider| rider.at(nodes)))
    }
}

/// How many times a box of this `size`, centred on a point, can be magnified and stay inside an outline.
pub(super) fn room(outline: &[[Vec2; 2]], centre: Vec2, size: Vec2) -> f32 {
    let (mut least, mut is_inside, scale) = (f32::INFINITY, false, 2.0 / size);
    for &[a, b] in outline {
        let (a, b) = ((a - centre) * scale, (b - centre) * scale);
        is_inside ^= (a.y <= 0.0) != (b.y <= 0.0) && (a.perp_dot(b) > 0.0) == (b.y > a.y);
        // A growing square meets a side once no axis parts them: its own two, or the side's normal.
        let across = a.perp_dot(b).abs() / (b - a).abs().element_sum().max(f32::MIN_POSITIVE);
        least = least.min(a.min(b).max(-a.max(b)).max_element().max(across));
    }
    if is_inside { least } else { 0.0 }
}
