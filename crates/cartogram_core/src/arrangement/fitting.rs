//! Slides a shrunken piece against the land at its hinge, until they share a border.

use super::land_grid::LandGrid;
use crate::base::geometry::{Bounds, DVec2, Polygon, polygon_area, sides};

/// The cells along the side of the raster in which a piece is fitted, and across the piece itself.
const CELLS_AROUND: usize = 400;
const CELLS_ACROSS: usize = 64;
/// A piece may slide this far from its hinge, in units of the root of its area, and is tried at so
/// many places on either side along each axis.
const FARTHEST_SLIDE: f64 = 0.6;
const SLIDES: i32 = 20;
/// What is weighed against a shared border as long as the root of the piece's area: losing all of
/// the piece under other land, bordering on a stranger for that length, and sliding that far.
/// With these, a piece loses 1 or 2% of its area for a hinge that the eye takes as a border.
const COST_OF_TRIMMING: f64 = 14.0;
const COST_OF_A_STRANGER: f64 = 3.0;
const COST_OF_SLIDING: f64 = 1.0;
/// The hinge ends this far from its point, in the same units. Land beyond that is a stranger's.
const HINGE_REACH: f64 = 0.7;
/// A longer shared border than this gains nothing, since it ties the piece's shape to its neighbours' again.
const LONGEST_HINGE: f64 = 0.9;
/// Any contact is worth this much, so that a piece never floats if it can touch.
const WORTH_OF_CONTACT: f64 = 10.0;

/// A shrunken body as points, over a raster of the other land.
pub(super) struct Fitting {
    /// Its maker fills it with the land that reaches into the box `around`.
    pub grid: LandGrid,
    pub around: Bounds,
    inside: Vec<DVec2>,
    /// They are `1 / CELLS_ACROSS` of `size` apart.
    outline: Vec<DVec2>,
    /// The root of the body's area.
    size: f64,
}

impl Fitting {
    pub fn of(body: &Polygon) -> Self {
        let size = polygon_area(body).sqrt();
        let around = Bounds::of(&body[0]).grown(FARTHEST_SLIDE * size);
        let grid = LandGrid::over(around, CELLS_AROUND);
        Self { inside: points_inside(body), outline: points_along(body, size), grid, around, size }
    }

    /// The move that gives the longest border with its neighbours for the least loss.
    pub fn best_slide(&self, hinge_point: DVec2, holders: &[usize]) -> DVec2 {
        let reach = HINGE_REACH * self.size;
        self.cheapest_slide(|slide| {
            let mut hinge = 0.0;
            let mut with_strangers = 0.0;
            for point in self.outline.iter().map(|point| point + slide) {
                let Some(owner) = self.grid.owner_at(point) else { continue };
                let is_at_the_hinge =
                    holders.contains(&owner) && point.distance(hinge_point) < reach;
                let length = if is_at_the_hinge { &mut hinge } else { &mut with_strangers };
                *length += 1.0 / CELLS_ACROSS as f64;
            }
            let worth = f64::min(hinge, LONGEST_HINGE) + WORTH_OF_CONTACT * f64::min(hinge, 0.1);
            COST_OF_TRIMMING * self.covered_share(slide) + COST_OF_A_STRANGER * with_strangers
                - worth
        })
    }

    /// The move that takes it out from under other land.
    pub fn clearest_slide(&self) -> DVec2 {
        self.cheapest_slide(|slide| COST_OF_TRIMMING * self.covered_share(slide))
    }

    fn cheapest_slide(&self, cost_of: impl Fn(DVec2) -> f64) -> DVec2 {
        let mut best = DVec2::ZERO;
        let mut least = f64::INFINITY;
        for x in -SLIDES..=SLIDES {
            for y in -SLIDES..=SLIDES {
                let slide = DVec2::new(x.into(), y.into()) * (FARTHEST_SLIDE / f64::from(SLIDES));
                let cost = cost_of(slide * self.size) + COST_OF_SLIDING * slide.length_squared();
                if cost < least {
                    least = cost;
                    best = slide * self.size;
                }
            }
        }
        best
    }

    fn covered_share(&self, slide: DVec2) -> f64 {
        let is_covered = |point: &&DVec2| self.grid.owner_at(*point + slide).is_some();
        self.inside.iter().filter(is_covered).count() as f64 / self.inside.len().max(1) as f64
    }
}

fn points_inside(polygon: &Polygon) -> Vec<DVec2> {
    let mut grid = LandGrid::over(Bounds::of(&polygon[0]), CELLS_ACROSS);
    grid.fill(polygon, 0);
    let covered = grid.cells().filter(|&(column, row)| grid.owner(column, row).is_some());
    covered.map(|(column, row)| grid.middle(column, row)).collect()
}

/// Evenly spaced points along the outer ring, which pass over its finer bends.
fn points_along(polygon: &Polygon, size: f64) -> Vec<DVec2> {
    let spacing = size / CELLS_ACROSS as f64;
    let mut last = polygon[0][0];
    let mut points = vec![last];
    for (_, to) in sides(&polygon[0]) {
        while last.distance(to) >= spacing {
            last = last.move_towards(to, spacing);
            points.push(last);
        }
    }
    points
}
