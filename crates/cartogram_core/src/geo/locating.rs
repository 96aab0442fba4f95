//! Finds the polygons that many points lie on.

use rayon::prelude::*;

use crate::base::geometry::{Bounds, DVec2, Polygon, nearest_on_side, sides};

/// Points from the south to the north, so that a side meets only those at its own height.
pub(crate) struct SortedPoints {
    /// Each with its index among those that were given.
    points: Vec<(u32, DVec2)>,
    /// How many were given. Any that is not finite lies nowhere.
    count: usize,
}

/// A point that lies on a polygon or near it.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub point: u32,
    /// It is 0 on the polygon.
    pub distance: f32,
}

/// The polygon that a point belongs to.
#[derive(Clone, Copy)]
pub(crate) struct NearestPolygon {
    pub polygon: u32,
    /// It is 0 on the polygon.
    pub distance: f32,
}

impl SortedPoints {
    pub fn new(given: &[DVec2]) -> Self {
        let numbered = (0..).zip(given.iter().copied());
        let mut points: Vec<(u32, DVec2)> = numbered.filter(|(_, at)| at.is_finite()).collect();
        points.par_sort_unstable_by(|a, b| a.1.y.total_cmp(&b.1.y));
        Self { points, count: given.len() }
    }

    /// For each point, the polygon that it lies on, or else the nearest within `reach`.
    pub fn nearest_among(&self, polygons: &[&Polygon], reach: f64) -> Vec<Option<NearestPolygon>> {
        let claims: Vec<Vec<Claim>> =
            polygons.par_iter().map(|polygon| self.claimed_by(polygon, reach)).collect();
        let mut nearest: Vec<Option<NearestPolygon>> = vec![None; self.count];
        for (claims, polygon) in claims.into_iter().zip(0..) {
            for Claim { point, distance } in claims {
                let known = &mut nearest[point as usize];
                if known.is_none_or(|known| distance < known.distance) {
                    *known = Some(NearestPolygon { polygon, distance });
                }
            }
        }
        nearest
    }

    /// The points that lie on a polygon, or within `reach` of it.
    pub fn claimed_by(&self, polygon: &Polygon, reach: f64) -> Vec<Claim> {
        let around = Bounds::of(&polygon[0]).grown(reach);
        let mut candidates = self.points[at_the_height_of(&self.points, around)].to_vec();
        candidates.retain(|(_, point)| around.contains(*point));

        let mut is_inside = vec![false; candidates.len()];
        let mut distances = vec![f64::INFINITY; candidates.len()];
        for (a, b) in polygon.iter().flat_map(|ring| sides(ring)) {
            let around = Bounds::of([&a, &b]).grown(reach);
            for at in at_the_height_of(&candidates, around) {
                let (_, point) = candidates[at];
                is_inside[at] ^= passes_east_of(a, b, point);
                if reach > 0.0 && around.contains(point) {
                    distances[at] = distances[at].min(nearest_on_side(a, b, point).distance(point));
                }
            }
        }
        let mut claims = Vec::new();
        for (at, &(point, _)) in candidates.iter().enumerate() {
            let distance = if is_inside[at] { 0.0 } else { distances[at] };
            if distance <= reach {
                claims.push(Claim { point, distance: distance as f32 });
            }
        }
        claims
    }
}

fn at_the_height_of(points: &[(u32, DVec2)], bounds: Bounds) -> std::ops::Range<usize> {
    let first = points.partition_point(|(_, point)| point.y < bounds.min.y);
    first..points.partition_point(|(_, point)| point.y <= bounds.max.y)
}

fn passes_east_of(a: DVec2, b: DVec2, point: DVec2) -> bool {
    (a.y <= point.y) != (b.y <= point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
}
