//! Takes points and lines of the plain map along with the loose pieces, and finds what lies at a point.

use rayon::prelude::*;

use super::Arrangement;
use crate::base::geometry::{Bounds, DVec2, encloses, nearest_on_ring, nearest_on_side, sides};

/// A point in the sea goes with a piece whose coast is within this share of the map's longer side.
const COASTAL_REACH: f64 = 1e-3;
/// A line is tested for seams at points this share of that side apart, which is about three pixels.
const LINE_SPACING: f64 = 2e-3;

impl Arrangement {
    /// The index of the loose piece that a point of the plain map goes with.
    fn piece_at(&self, point: DVec2) -> Option<usize> {
        self.piece_of(self.loose_polygon_at(point)?)
    }

    /// The loose polygon that a point of the plain map goes with: it lies on it, or off its coast.
    fn loose_polygon_at(&self, point: DVec2) -> Option<usize> {
        let reach = COASTAL_REACH * self.land.bounds.size().max_element();
        let is_near =
            |polygon: &usize| self.land.polygons[*polygon].bounds.grown(reach).contains(point);
        if !self.piece_of_polygon.keys().any(is_near) {
            return None;
        }
        let near: Vec<usize> = (0..self.land.polygons.len()).filter(is_near).collect();
        let under = near.iter().copied().find(|&one| encloses(self.land.shape(one), point));
        let polygon = under.or_else(|| self.nearest_coast(&near, point, reach))?;
        self.piece_of(polygon).map(|_| polygon)
    }

    /// The nearest of some polygons to a point in the water, if it is within `reach`.
    fn nearest_coast(&self, polygons: &[usize], point: DVec2, reach: f64) -> Option<usize> {
        let mut nearest = None;
        let mut least = reach;
        for &polygon in polygons {
            let rings = self.land.shape(polygon);
            let distance = if rings.len() > 1 && encloses([&rings[0]], point) {
                // A lake goes with the land around it, unless an enclave's coast is near.
                reach / 2.0
            } else {
                distance_within(&rings[0], point, reach)
            };
            if distance < least {
                least = distance;
                nearest = Some(polygon);
            }
        }
        nearest
    }

    /// Where a point of the plain map is, once the seams are so far open.
    pub fn moved(&self, point: DVec2, opening: f64) -> DVec2 {
        self.carried(point, opening).1
    }

    /// The index of the loose piece that a point goes with, and where it is [`moved`](Self::moved) to.
    pub fn carried(&self, point: DVec2, opening: f64) -> (Option<usize>, DVec2) {
        let Some(polygon) = self.loose_polygon_at(point) else { return (None, point) };
        let index = self.piece_of_polygon[&polygon];
        let piece = &self.plan.pieces[index];
        let at_the_hinge = piece.moved(point, 1.0);
        // A place on what was trimmed off stays with its parcel, on the new border.
        let correction = match self.shape(polygon) {
            Some(shape)
                if !encloses(shape, at_the_hinge) && encloses(self.land.shape(polygon), point) =>
            {
                nearest_on_ring(&shape[0], at_the_hinge) - at_the_hinge
            }
            _ => DVec2::ZERO,
        };
        (Some(index), piece.moved(point, opening) + correction * opening)
    }

    /// The polygon at a point, once the seams are so far open.
    pub fn polygon_at(&self, point: DVec2, opening: f64) -> Option<usize> {
        let holds = |polygon: usize, point: DVec2| {
            self.land.polygons[polygon].bounds.contains(point)
                && encloses(self.land.shape(polygon), point)
        };
        let mut fixed = (0..self.land.polygons.len()).filter(|&one| self.piece_of(one).is_none());
        if let Some(polygon) = fixed.find(|&polygon| holds(polygon, point)) {
            return Some(polygon);
        }
        if opening == 1.0 {
            let found = self.loose_shapes.iter().find(|(_, shape)| encloses(*shape, point));
            return found.map(|(polygon, _)| *polygon);
        }
        self.plan.pieces.iter().find_map(|piece| {
            let origin = piece.origin_of(point, opening);
            piece.polygons.iter().copied().find(|&polygon| holds(polygon, origin))
        })
    }

    /// The inverse of [`moved`](Self::moved), on land. The sea stays where it is.
    pub fn origin_of(&self, point: DVec2, opening: f64) -> DVec2 {
        if self.plan.pieces.is_empty() {
            return point;
        }
        match self.polygon_at(point, opening).and_then(|polygon| self.piece_of(polygon)) {
            Some(piece) => self.plan.pieces[piece].origin_of(point, opening),
            None => point,
        }
    }

    /// The stretches of a line of the plain map that go with one loose piece or with none, at their hinges.
    pub fn torn_at_the_seams(&self, line: &[DVec2]) -> Vec<(Option<usize>, Vec<DVec2>)> {
        let bounds = Bounds::of(line);
        let is_near = |&polygon: &usize| self.land.polygons[polygon].bounds.gap(bounds) == 0.0;
        if !self.piece_of_polygon.keys().any(is_near) {
            return vec![(None, line.to_vec())];
        }
        let spacing = LINE_SPACING * self.land.bounds.size().max_element();
        let mut points = vec![line[0]];
        for &[from, to] in line.array_windows() {
            let steps = (from.distance(to) / spacing).ceil();
            points.extend((1..=steps as usize).map(|step| from.lerp(to, step as f64 / steps)));
        }
        let carried: Vec<(Option<usize>, DVec2)> =
            points.into_par_iter().map(|point| (self.piece_at(point), point)).collect();
        let at_its_hinge = |&(piece, point): &(Option<usize>, DVec2)| {
            piece.map_or(point, |piece| self.plan.pieces[piece].moved(point, 1.0))
        };
        let stretches = carried.chunk_by(|a, b| a.0 == b.0);
        stretches
            .map(|stretch| (stretch[0].0, stretch.iter().map(at_its_hinge).collect()))
            .collect()
    }
}

/// From a point to a ring, or `reach` if that is less. Few sides are at the point's height, and the rest cost little.
fn distance_within(ring: &[DVec2], point: DVec2, reach: f64) -> f64 {
    sides(ring)
        .filter(|(a, b)| a.y.min(b.y) - reach < point.y && point.y < a.y.max(b.y) + reach)
        .map(|(a, b)| nearest_on_side(a, b, point).distance(point))
        .fold(reach, f64::min)
}
