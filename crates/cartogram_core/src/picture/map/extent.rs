//! The land that a view must hold. Specks far out at sea would only make the map small.

use glam::Vec2;

use super::MeshPoint;
use super::borders::SEA;
use super::mesh_point::{bounds_at, ring_at};
use super::strata::Border;
use crate::base::geometry::ring_area;
use crate::picture::Box2;

/// An island with less than this share of the land never widens the view: about 2 pixels a side at 1080p.
const LEAST_ISLAND: f32 = 8e-6;
/// One with this share always does.
const LARGE_ISLAND: f32 = 3e-3;
/// Any other may widen it by this many times its share, so an island of 0.1% by 15%.
const WIDENING_FOR_A_SHARE: f32 = 150.0;
/// An island that lies just off the coast may widen it by this much more.
const FREE_WIDENING: f32 = 0.04;
/// A whole region is kept in view from this share on, wherever it lies.
pub(super) const REGION_THAT_MATTERS: f32 = 1.2e-4;
/// The columns in which the land's top and bottom are known.
const COLUMNS: usize = 64;

pub(crate) struct Extent {
    /// Lines that enclose the land of any era.
    pub(super) coasts: Vec<Coast>,
    /// The box around the [middle](Self::middle) that they are expected to stay in, at the series' largest total.
    pub reach: Box2,
    /// Boxes within that one that cover them, from left to right.
    pub silhouette: Vec<Box2>,
    pub(super) is_centred: bool,
}

pub(super) struct Coast {
    pub points: Vec<MeshPoint>,
    pub contact: usize,
}

impl Coast {
    fn of(border: &Border) -> Self {
        Self { points: border.points.clone(), contact: border.contact }
    }
}

/// Whether a border is the coast of an island that has less than an area in every preview. Without
/// previews, none is known to.
pub(super) fn stays_a_speck(border: &Border, previews: &[Vec<Vec2>], area: f32) -> bool {
    !previews.is_empty() && previews.iter().all(|nodes| island_area(border, nodes) < area)
}

/// It is infinite for a border that is not all of an island's coast.
fn island_area(Border { points, other, .. }: &Border, nodes: &[Vec2]) -> f32 {
    let is_closed = points[0].at(nodes) == points[points.len() - 1].at(nodes);
    if *other == SEA && is_closed {
        ring_area(&ring_at(points, nodes)).abs() as f32
    } else {
        f32::INFINITY
    }
}

/// The outlines of the land, but for the islands that are too small for how far out they lie. `land` is
/// the area of all regions.
pub(super) fn coasts_worth_seeing<'a>(
    outlines: impl Iterator<Item = &'a Border>,
    previews: &[Vec<Vec2>],
    land: f32,
) -> Vec<Coast> {
    let (islands, large): (Vec<&Border>, Vec<&Border>) =
        outlines.partition(|border| stays_a_speck(border, previews, LARGE_ISLAND * land));
    let mut coasts: Vec<Coast> = large.into_iter().map(Coast::of).collect();
    let main_boxes: Vec<Box2> = previews.iter().map(|nodes| bounds_of(&coasts, nodes)).collect();
    for island in islands {
        let mut views = previews.iter().zip(&main_boxes);
        if views.any(|(nodes, &main)| is_worth_its_room(island, nodes, main, land)) {
            coasts.push(Coast::of(island));
        }
    }
    coasts
}

fn is_worth_its_room(island: &Border, nodes: &[Vec2], main: Box2, land: f32) -> bool {
    let share = island_area(island, nodes) / land;
    let widened = main.union(bounds_at(&island.points, nodes));
    let widening = (widened.size() / main.size()).max_element() - 1.0;
    let is_near = main == Box2::EMPTY || widening < FREE_WIDENING + WIDENING_FOR_A_SHARE * share;
    share >= LEAST_ISLAND && is_near
}

pub(super) fn bounds_of<'a>(coasts: impl IntoIterator<Item = &'a Coast>, nodes: &[Vec2]) -> Box2 {
    coasts.into_iter().map(|coast| bounds_at(&coast.points, nodes)).fold(Box2::EMPTY, Box2::union)
}

impl Extent {
    /// `seen` are the places that the land takes over the series, each from the middle of its date, and
    /// `margin` how rough those are.
    pub(super) fn new(coasts: Vec<Coast>, seen: &[Vec2], margin: f32) -> Self {
        let bounds = Box2::of(seen.iter().copied());
        let mut columns = vec![Box2::EMPTY; COLUMNS];
        let width = bounds.width() / COLUMNS as f32;
        for point in seen {
            let index = (((point.x - bounds.min.x) / width) as usize).min(COLUMNS - 1);
            let left = bounds.min.x + index as f32 * width;
            columns[index] = columns[index].union(Box2::new(left, point.y, left + width, point.y));
        }
        // A long, straight coast may pass through a column and have no point in it.
        let mut silhouette: Vec<Box2> =
            columns.into_iter().filter(|one| *one != Box2::EMPTY).collect();
        for index in 1..silhouette.len() {
            let before = silhouette[index - 1];
            if before.max.x + width / 2.0 < silhouette[index].min.x {
                silhouette.push(before.union(silhouette[index]));
            }
        }
        let silhouette = silhouette.into_iter().map(|column| column.grown(margin)).collect();
        Self { coasts, reach: bounds.grown(margin), silhouette, is_centred: true }
    }

    /// For a map whose land may lie anywhere in a box.
    pub(super) fn filling(coasts: Vec<Coast>, reach: Box2) -> Self {
        Self { coasts, reach, silhouette: vec![reach], is_centred: false }
    }

    /// What the camera keeps in place. Land that grows to one side would leave the other side of the page empty.
    pub(super) fn middle(&self, of_the_coasts: Box2) -> Vec2 {
        if self.is_centred { of_the_coasts.centre() } else { Vec2::ZERO }
    }
}
