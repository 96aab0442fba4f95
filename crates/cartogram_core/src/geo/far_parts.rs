//! Tells the parts of a map that lie far from the rest.

use crate::base::geometry::{Bounds, DVec2, Polygon, polygon_area};
use crate::input::{Feature, Map};

/// The parts nearest the middle make the main map until it holds this share of the land. It is
/// over a half, so that the larger of two far groups is the main one.
const CORE_SHARE: f64 = 0.6;
/// Any other part joins if its gap is below this share of the main map's longer side.
const NEAR: f64 = 0.5;
/// What one pass leaves out may be near what it took in later. Chains of islands need few more.
const PASSES: usize = 3;
/// A feature is remote if its largest polygon is this share of the mainland's longer side from it, as
/// Okinawa is from Kyushu, or Madeira from Portugal.
const REMOTE: f64 = 0.18;
/// The mainland is the polygons that are at least this share of an average feature.
const MAINLAND: f64 = 0.5;

/// For each polygon of a projected map, whether it lies far from the main body of the land.
pub(crate) fn far_parts(map: &Map) -> Vec<bool> {
    let boxes: Vec<Bounds> = map.polygons().map(|polygon| Bounds::of(&polygon[0])).collect();
    let areas: Vec<f64> = map.polygons().map(|polygon| polygon_area(polygon).abs()).collect();
    let total: f64 = areas.iter().sum();
    let middle: DVec2 =
        boxes.iter().zip(&areas).map(|(bounds, area)| bounds.centre() * (area / total)).sum();

    let remoteness = |part: usize| boxes[part].centre().distance_squared(middle);
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b)));

    let mut main = Bounds::EMPTY;
    let mut main_area = 0.0;
    let mut is_far = vec![true; boxes.len()];
    for _ in 0..PASSES {
        for &part in &order {
            let is_near = main.gap(boxes[part]) < NEAR * main.size().max_element();
            if is_far[part] && (main_area < CORE_SHARE * total || is_near) {
                is_far[part] = false;
                main = main.union(boxes[part]);
                main_area += areas[part];
            }
        }
    }
    is_far
}

/// For each feature of a projected map, whether open sea sets it apart, though a chain of islets may lead to it.
pub(super) fn remote_features(map: &Map) -> Vec<bool> {
    let area = |polygon: &Polygon| polygon_area(polygon).abs();
    let average = map.polygons().map(area).sum::<f64>() / map.features.len() as f64;
    let large = map.polygons().filter(|polygon| area(polygon) >= MAINLAND * average);
    let mainland: Vec<Bounds> = large.map(|polygon| Bounds::of(&polygon[0])).collect();
    let side = mainland.iter().copied().fold(Bounds::EMPTY, Bounds::union).size().max_element();
    let is_remote = |feature: &Feature| {
        let largest = feature.polygons.iter().max_by(|a, b| area(a).total_cmp(&area(b)));
        let own = largest.map(|polygon| Bounds::of(&polygon[0]));
        own.is_some_and(|own| mainland.iter().all(|land| land.gap(own) > REMOTE * side))
    };
    map.features.iter().map(|feature| !mainland.is_empty() && is_remote(feature)).collect()
}
