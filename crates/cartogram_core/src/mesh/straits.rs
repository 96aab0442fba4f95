//! Gives a narrow strait triangles of its own.
//!
//! Two coasts that share a node cannot part. Where the sea is soft and their lands drift away from each
//! other, each would be drawn out into a spike.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Placement;
use super::bisection::Bisection;
use crate::arrangement::{Arrangement, Survey};
use crate::base::geometry::DVec2;

/// A polygon with less than this share of the land is carried along by the larger coast.
const LARGE: f64 = 1e-3;
/// Each round halves the triangles in a strait, so their sides become up to 32 times as short.
const ROUNDS: usize = 10;
/// The survey sees a narrow strait as a border of fewer points than this.
const POINTS_OF_A_BORDER: usize = 4;

/// A point of a large polygon's outline, and the cell that it was last found in.
struct OutlinePoint {
    place: DVec2,
    polygon: usize,
    cell: u32,
}

/// Divides the triangles around each node that two large lands share without bordering on each other.
pub(super) fn open_straits(tree: &mut Bisection, arrangement: &Arrangement, placement: Placement) {
    let survey = Survey::of(&arrangement.land);
    let mut points = outline_points(tree, arrangement, placement);
    for _ in 0..ROUNDS {
        let shared = nodes_in_straits(tree, &points, &survey);
        let corners = |point: &OutlinePoint| tree.cells[point.cell as usize].corners;
        points.retain(|point| corners(point).iter().any(|node| shared.contains(node)));
        for point in &points {
            tree.deepen(point.cell, 1);
        }
        for point in &mut points {
            point.cell = tree.descend(point.cell, point.place);
        }
    }
}

fn outline_points(
    tree: &Bisection,
    arrangement: &Arrangement,
    placement: Placement,
) -> Vec<OutlinePoint> {
    let polygons = &arrangement.land.polygons;
    let land: f64 = polygons.iter().map(|polygon| polygon.area).sum();
    let mut points = Vec::new();
    let mut cell = 0;
    for polygon in (0..polygons.len()).filter(|&one| polygons[one].area > LARGE * land) {
        for &point in arrangement.shape(polygon).iter().flat_map(|shape| &shape[0]) {
            let place = placement.to_mesh(point);
            cell = tree.descend(tree.climb(cell, place), place);
            points.push(OutlinePoint { place, polygon, cell });
        }
    }
    points
}

/// Those with a polygon that borders on none of the others there.
fn nodes_in_straits(tree: &Bisection, points: &[OutlinePoint], survey: &Survey) -> FxHashSet<u32> {
    let mut polygons_at: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for point in points {
        for node in tree.cells[point.cell as usize].corners {
            let polygons = polygons_at.entry(node).or_default();
            if !polygons.contains(&point.polygon) {
                polygons.push(point.polygon);
            }
        }
    }
    let borders_on_any = |polygon: usize, others: &[usize]| {
        let borders =
            others.iter().filter_map(|other| survey.surroundings[polygon].borders.get(other));
        borders.map(Vec::len).any(|points| points >= POINTS_OF_A_BORDER)
    };
    polygons_at
        .retain(|_, here| here.len() > 1 && !here.iter().all(|&one| borders_on_any(one, here)));
    polygons_at.into_keys().collect()
}
