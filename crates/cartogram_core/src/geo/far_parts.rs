//! Tells the parts of a map that lie far from the rest.

use crate::base::geometry::{Bounds, DVec2, polygon_area};
use crate::input::Map;

/// The parts nearest the middle make the main map until it holds this share of the land. It is
/// over a half, so that the larger of two far groups is the main one.
const CORE_SHARE: f64 = 0.6;
/// Any other part joins if its gap is below this share of the main map's longer side.
const NEAR: f64 = 0.5;
/// What one pass leaves out may be near what it took in later. Chains of islands need few more.
const PASSES: usize = 3;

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
