//! A piece of land that has let go of its neighbours, and its way from the plain map to its hinge.

use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, polygon_area, ring_area};
use crate::geo::overlay;

/// Water that is caught between a piece and its hinge is filled in, up to this share of the piece.
const LARGEST_FILLED_GAP: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LoosePiece {
    /// Its body, and then its islands.
    pub polygons: Vec<usize>,
    /// The point of its border that it shrinks about.
    pub hinge: DVec2,
    /// What its lengths are multiplied by.
    pub scale: f64,
    /// How far the hinge moves.
    pub shift: DVec2,
    /// How far it has swung out of the straight way at half time, to keep clear of other land.
    pub detour: DVec2,
}

impl LoosePiece {
    /// Where a point of the plain map is, once the seams are so far open, from 0 to 1.
    pub fn moved(&self, point: DVec2, opening: f64) -> DVec2 {
        self.hinge_at(opening) + (point - self.hinge) * self.scale_at(opening)
    }

    /// The inverse of [`moved`](Self::moved).
    pub fn origin_of(&self, point: DVec2, opening: f64) -> DVec2 {
        self.hinge + (point - self.hinge_at(opening)) / self.scale_at(opening)
    }

    pub fn moved_polygon(&self, polygon: &Polygon, opening: f64) -> Polygon {
        let moved = |ring: &Ring| ring.iter().map(|&point| self.moved(point, opening)).collect();
        polygon.iter().map(moved).collect()
    }

    fn hinge_at(&self, opening: f64) -> DVec2 {
        self.hinge + self.shift * opening + self.detour * (4.0 * opening * (1.0 - opening))
    }

    pub fn scale_at(&self, opening: f64) -> f64 {
        1.0 + (self.scale - 1.0) * opening
    }
}

/// The largest thing that other land leaves of a polygon, if it leaves any.
pub(super) fn trimmed(polygon: Polygon, others: &[Ring]) -> Option<Polygon> {
    if others.is_empty() {
        return Some(polygon);
    }
    let remains = overlay::difference(&polygon, others);
    remains.into_iter().max_by(|a, b| polygon_area(a).total_cmp(&polygon_area(b)))
}

/// The same, with the slivers of water between it and the other land filled in.
pub(super) fn welded(mut polygon: Polygon, others: &[Ring]) -> Option<Polygon> {
    let largest_gap = LARGEST_FILLED_GAP * polygon_area(&polygon);
    let bounds = Bounds::of(&polygon[0]);
    let lakes = polygon.split_off(1);
    let together = overlay::difference(&[&polygon[..], others].concat(), &[]);
    for mut gap in together.into_iter().flat_map(|shape| shape.into_iter().skip(1)) {
        gap.reverse();
        if ring_area(&gap) < largest_gap && Bounds::of(&gap).gap(bounds) == 0.0 {
            polygon.push(gap);
        }
    }
    polygon.extend(lakes);
    let mut welded = trimmed(polygon, others)?;
    for ring in &mut welded {
        remove_spikes(ring);
    }
    welded.retain(|ring| ring.len() > 2);
    Some(welded)
}

/// Rounding leaves a crack of no width where a filled gap meets the piece. There the ring turns right back.
fn remove_spikes(ring: &mut Ring) {
    /// A length below this share of the ring's size is rounding.
    const ROUNDING: f64 = 1e-9;
    let shortest = ROUNDING * Bounds::of(&*ring).size().length();
    let is_a_spike = |ring: &Ring, at: usize| {
        let back = ring[(at + ring.len() - 1) % ring.len()] - ring[at];
        let ahead = ring[(at + 1) % ring.len()] - ring[at];
        let turns_back = back.dot(ahead) > 0.0
            && back.perp_dot(ahead).abs() < shortest * back.length().max(ahead.length());
        turns_back || ahead.length() < shortest
    };
    while ring.len() > 2
        && let Some(at) = (0..ring.len()).find(|&at| is_a_spike(ring, at))
    {
        ring.remove(at);
    }
}
