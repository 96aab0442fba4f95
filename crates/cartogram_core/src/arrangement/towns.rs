//! Counts the people of the bundled towns on each polygon.

use rayon::prelude::*;

use super::Land;
use crate::base::geometry::{Bounds, DVec2, Polygon, nearest_on_side, sides};
use crate::geo::PlaneLayout;

/// Eight bytes a town, as `scripts/prepare_assets.py` writes them.
const TOWNS: &[u8] = include_bytes!("../../assets/towns.bin");
/// A town that lies off the land belongs to a coast within this many metres. A world map's coast
/// is out by that much, and would lose Mumbai and Lagos.
const COASTAL_REACH: f64 = 12_000.0;

struct Town {
    place: DVec2,
    people: f64,
}

/// The towns on one polygon, or on several.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    pub towns: usize,
    pub people: f64,
}

impl Census {
    pub fn add(&mut self, other: Self) {
        self.towns += other.towns;
        self.people += other.people;
    }
}

/// One for each polygon. The map must have come in degrees.
pub(super) fn take_census(land: &Land, layout: &PlaneLayout) -> Vec<Census> {
    let towns = towns_from_the_south(land.bounds.grown(COASTAL_REACH), layout);
    let claims: Vec<Vec<(usize, f64)>> = (0..land.polygons.len())
        .into_par_iter()
        .map(|polygon| towns_near(land.shape(polygon), land.polygons[polygon].bounds, &towns))
        .collect();

    let mut owners = vec![None; towns.len()];
    for (polygon, claimed) in claims.iter().enumerate() {
        for &(town, distance) in claimed {
            if owners[town].is_none_or(|(_, least)| distance < least) {
                owners[town] = Some((polygon, distance));
            }
        }
    }
    let mut census = vec![Census::default(); land.polygons.len()];
    for (town, owner) in towns.iter().zip(owners) {
        if let Some((polygon, _)) = owner {
            census[polygon].add(Census { towns: 1, people: town.people });
        }
    }
    census
}

fn towns_from_the_south(within: Bounds, layout: &PlaneLayout) -> Vec<Town> {
    let read = |&[x0, x1, y0, y1, p0, p1, p2, p3]: &[u8; 8]| {
        let longitude = f64::from(i16::from_le_bytes([x0, x1])) / 100.0;
        let latitude = f64::from(i16::from_le_bytes([y0, y1])) / 100.0;
        Town {
            place: layout.project(DVec2::new(longitude, latitude)),
            people: f64::from(u32::from_le_bytes([p0, p1, p2, p3])),
        }
    };
    let all = TOWNS.as_chunks().0.par_iter().map(read);
    let mut towns: Vec<Town> = all.filter(|town| within.contains(town.place)).collect();
    towns.sort_by(|a, b| a.place.y.total_cmp(&b.place.y));
    towns
}

/// The index of each town that is on a polygon or off its coast, and its distance from the land.
fn towns_near(polygon: &Polygon, bounds: Bounds, towns: &[Town]) -> Vec<(usize, f64)> {
    let reach = bounds.grown(COASTAL_REACH);
    let southmost = towns.partition_point(|town| town.place.y < reach.min.y);
    let candidates: Vec<(usize, DVec2)> = (southmost..towns.len())
        .map(|town| (town, towns[town].place))
        .take_while(|(_, place)| place.y <= reach.max.y)
        .filter(|(_, place)| reach.contains(*place))
        .collect();

    let mut is_inside = vec![false; candidates.len()];
    let mut distances = vec![f64::INFINITY; candidates.len()];
    for (a, b) in polygon.iter().flat_map(|ring| sides(ring)) {
        let around = Bounds::of([&a, &b]).grown(COASTAL_REACH);
        let first = candidates.partition_point(|(_, place)| place.y < around.min.y);
        let end = candidates.partition_point(|(_, place)| place.y <= around.max.y);
        for at in first..end {
            let (_, place) = candidates[at];
            is_inside[at] ^= passes_east_of(a, b, place);
            if around.contains(place) {
                distances[at] = distances[at].min(nearest_on_side(a, b, place).distance(place));
            }
        }
    }
    let distance = |at: usize| if is_inside[at] { 0.0 } else { distances[at] };
    let measured = candidates.iter().enumerate().map(|(at, (town, _))| (*town, distance(at)));
    measured.filter(|(_, distance)| *distance <= COASTAL_REACH).collect()
}

fn passes_east_of(a: DVec2, b: DVec2, point: DVec2) -> bool {
    (a.y <= point.y) != (b.y <= point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
}
