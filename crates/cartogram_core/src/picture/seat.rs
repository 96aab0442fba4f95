//! Where a region's label sits, and how much room it has there.

use glam::{BVec4A, Vec2, Vec4, vec2};

use super::{Rect, Rider};
use crate::carrier::Carrier;
use crate::dataset::Dataset;
use crate::geometry::{Bounds, DVec2, Ring, area_and_centroid, polygon_area, spans_at, thinned};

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
                let middle = seat.bounds(nodes).centre();
                for (score, at) in scores.iter_mut().zip(places.iter().map(|place| place.at(nodes)))
                {
                    *score += outline.room(at, LABEL) - 0.12 * at.distance(middle);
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
    pub fn outline(&self, nodes: &[Vec2]) -> Sides {
        let mut sides = Vec::with_capacity(self.rings.iter().map(|ring| ring.len() / 4 + 1).sum());
        for ring in &self.rings {
            // A ring ends where it starts, and is padded with sides of no length there.
            let start = ring.first().map_or(Vec2::ZERO, |rider| rider.at(nodes));
            let mut before = start;
            for four in ring.get(1..).unwrap_or_default().chunks(4) {
                let [a, b, c, d] =
                    std::array::from_fn(|at| four.get(at).map_or(start, |rider| rider.at(nodes)));
                sides.push([
                    Vec4::new(before.x, a.x, b.x, c.x),
                    Vec4::new(before.y, a.y, b.y, c.y),
                    Vec4::new(a.x, b.x, c.x, d.x),
                    Vec4::new(a.y, b.y, c.y, d.y),
                ]);
                before = d;
            }
        }
        Sides(sides)
    }

    pub fn bounds(&self, nodes: &[Vec2]) -> Rect {
        Rect::of(self.rings.iter().take(1).flatten().map(|rider| rider.at(nodes)))
    }
}

/// An outline's sides, four at a time: the x and the y of their starts, and of their ends.
pub(super) struct Sides(Vec<[Vec4; 4]>);

impl Sides {
    /// How many times a box of this `size`, centred on a point, can be magnified and stay inside.
    pub fn room(&self, centre: Vec2, size: Vec2) -> f32 {
        let (mut least, mut crossings, scale) = (Vec4::INFINITY, BVec4A::FALSE, 2.0 / size);
        for &[ax, ay, bx, by] in &self.0 {
            let (ax, bx) = ((ax - centre.x) * scale.x, (bx - centre.x) * scale.x);
            let (ay, by) = ((ay - centre.y) * scale.y, (by - centre.y) * scale.y);
            let turn = ax * by - ay * bx;
            let spans = ay.cmple(Vec4::ZERO) ^ by.cmple(Vec4::ZERO);
            crossings ^= spans & !(turn.cmpgt(Vec4::ZERO) ^ by.cmpgt(ay));
            // A growing square meets a side once no axis parts them: its own two, or the side's normal.
            let length = (bx - ax).abs() + (by - ay).abs();
            let across = turn.abs() / length.max(Vec4::splat(f32::MIN_POSITIVE));
            let apart = |a: Vec4, b: Vec4| a.min(b).max(-a.max(b));
            least = least.min(apart(ax, bx).max(apart(ay, by)).max(across));
        }
        if crossings.bitmask().count_ones() % 2 == 1 { least.min_element() } else { 0.0 }
    }
}
