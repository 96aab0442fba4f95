//! Lets a map reach in between the page's text, wherever it has no land.
//!
//! A world map is empty under the title and highest in the middle, so it can be a good deal larger than
//! the box between the bands of text.

use glam::{Vec2, vec2};

use crate::picture::Box2;

/// The map grows in steps of this factor, up to so many of them.
const GROWTH: f32 = 1.01;
const MOST_STEPS: i32 = 40;
/// It may leave the middle by this many steps to either side, each of this share of the page's width.
const SIDE_STEPS: i32 = 6;
const SIDE_STEP: f32 = 0.008;

/// The largest box within `bounds` for a map's `reach`, such that its `silhouette` touches none of the
/// `obstacles`. It is at least as large as fits in `clear`.
pub(super) fn nested(
    reach: Box2,
    silhouette: &[Box2],
    obstacles: &[Box2],
    clear: Box2,
    bounds: Box2,
) -> Box2 {
    let least_scale = (clear.size() / reach.size()).min_element();
    let mut best = clear;
    for step in 1..=MOST_STEPS {
        let scale = least_scale * GROWTH.powi(step);
        let size = reach.size() * scale;
        let shifts =
            (0..=2 * SIDE_STEPS).map(|index| (index + 1) / 2 * if index % 2 == 0 { 1 } else { -1 });
        let lefts = shifts.map(|shift| {
            clear.centre().x - size.x / 2.0 + shift as f32 * SIDE_STEP * bounds.width()
        });
        let placed = |left: f32| {
            let columns = silhouette.iter().map(|column| Box2 {
                min: (column.min - reach.min) * scale + Vec2::X * left,
                max: (column.max - reach.min) * scale + Vec2::X * left,
            });
            let bottom = free_height(columns, obstacles, clear, bounds)?;
            Some(Box2 { min: vec2(left, bottom), max: vec2(left, bottom) + size })
        };
        let mut within_the_sides =
            lefts.filter(|left| *left >= bounds.min.x && left + size.x <= bounds.max.x);
        match within_the_sides.find_map(placed) {
            Some(found) => best = found,
            None => break,
        }
    }
    best
}

/// How far to raise some columns so that they lie midway between the obstacles above and below `clear`.
/// `None` if they do not fit.
fn free_height(
    columns: impl Iterator<Item = Box2>,
    obstacles: &[Box2],
    clear: Box2,
    bounds: Box2,
) -> Option<f32> {
    let mut least = f32::NEG_INFINITY;
    let mut most = f32::INFINITY;
    for column in columns {
        least = least.max(bounds.min.y - column.min.y);
        most = most.min(bounds.max.y - column.max.y);
        for obstacle in
            obstacles.iter().filter(|one| one.min.x < column.max.x && column.min.x < one.max.x)
        {
            if obstacle.centre().y > clear.centre().y {
                most = most.min(obstacle.min.y - column.max.y);
            } else {
                least = least.max(obstacle.max.y - column.min.y);
            }
        }
    }
    (least <= most).then_some(least.midpoint(most))
}
