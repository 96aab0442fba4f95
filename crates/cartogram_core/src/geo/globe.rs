//! Takes a cartogram from its plane back to longitude and latitude, as RFC 7946 wants them.

use rayon::prelude::*;

use super::project::divided;
use super::{PlaneLayout, overlay, repair, unwrap};
use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, orient};

/// A side is straight on the plane, and a reader takes it as straight in degrees or as a great circle.
/// Sides are divided to this share of the map, so that the three hardly differ.
const LONGEST_SIDE: f64 = 1e-3;
/// Halving the interval this often finds the scale to a millionth, so frames in a row do not jitter.
const HALVINGS: usize = 20;
/// The share of its size by which the map keeps clear of the globe's edge, where a pole is a line.
const CLEARANCE: f64 = 0.005;

/// Each feature's polygons in degrees, cut at the antimeridian. A cartogram that reaches past the
/// edge of the globe is first shrunk until it fits, so its areas keep their ratios.
pub(crate) fn on_the_globe(
    features: &[Vec<Polygon>],
    layout: &PlaneLayout,
) -> Option<Vec<Vec<Polygon>>> {
    let points: Vec<DVec2> =
        features.iter().flatten().flat_map(|polygon| &polygon[0]).copied().collect();
    let bounds = Bounds::of(&points);
    let fit = Fit::of(points, bounds.centre(), layout);
    let longest = LONGEST_SIDE * bounds.size().max_element();
    let in_degrees = |ring: &Ring| {
        divided(ring, longest).map(|point| layout.degrees_at(fit.apply(point))).collect()
    };
    let feature = |polygons: &Vec<Polygon>| {
        let polygons: Option<Vec<Polygon>> =
            polygons.iter().map(|rings| rings.iter().map(in_degrees).collect()).collect();
        Some(repair::made_valid(polygons?.into_iter().flat_map(cut_at_the_antimeridian).collect()))
    };
    features.par_iter().map(feature).collect()
}

/// A shrinking about a point.
#[derive(Clone, Copy)]
struct Fit {
    centre: DVec2,
    scale: f64,
}

impl Fit {
    /// The least shrinking that brings all the points onto the globe.
    fn of(mut points: Vec<DVec2>, centre: DVec2, layout: &PlaneLayout) -> Self {
        // The globe is convex on the plane, so a point that is on it stays on it.
        let off_the_globe = |points: &[DVec2], scale: f64| -> Vec<DVec2> {
            let fit = Self { centre, scale: scale * (1.0 + CLEARANCE) };
            points
                .par_iter()
                .copied()
                .filter(|&point| layout.degrees_at(fit.apply(point)).is_none())
                .collect()
        };
        points = off_the_globe(&points, 1.0);
        if points.is_empty() {
            return Self { centre: DVec2::ZERO, scale: 1.0 };
        }
        let mut fitting = 0.0f64;
        let mut too_large = 1.0;
        for _ in 0..HALVINGS {
            let middle = fitting.midpoint(too_large);
            let left = off_the_globe(&points, middle);
            if left.is_empty() {
                fitting = middle;
            } else {
                too_large = middle;
                points = left;
            }
        }
        Self { centre, scale: fitting }
    }

    fn apply(self, point: DVec2) -> DVec2 {
        self.centre + (point - self.centre) * self.scale
    }
}

/// The parts of a polygon, each with longitudes from −180° to 180°.
fn cut_at_the_antimeridian(mut polygon: Polygon) -> Vec<Polygon> {
    unwrap::make_continuous(&mut polygon);
    orient(&mut polygon);
    let bounds = Bounds::of(&polygon[0]);
    let first_turn = ((bounds.min.x + 180.0) / 360.0).floor() as i32;
    let last_turn = ((bounds.max.x - 180.0) / 360.0).ceil() as i32;
    let mut parts = Vec::new();
    for turn in first_turn..=last_turn {
        let middle = 360.0 * f64::from(turn);
        let mut own = if first_turn == last_turn {
            vec![polygon.clone()]
        } else {
            overlay::difference(
                &polygon,
                &[turn_around(middle - 360.0), turn_around(middle + 360.0)],
            )
        };
        for point in own.iter_mut().flatten().flatten() {
            *point =
                DVec2::new((point.x - middle).clamp(-180.0, 180.0), point.y.clamp(-90.0, 90.0));
        }
        parts.append(&mut own);
    }
    parts
}

/// A box over one whole turn of longitude, which reaches past both poles.
fn turn_around(middle: f64) -> Ring {
    let corners = [[-180.0, -100.0], [180.0, -100.0], [180.0, 100.0], [-180.0, 100.0]];
    corners.map(|[x, y]| DVec2::new(middle + x, y)).to_vec()
}
