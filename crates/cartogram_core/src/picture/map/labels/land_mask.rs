//! A coarse raster of where the land is in one frame, for finding open sea.

use glam::Vec2;

use crate::picture::Box2;
use crate::picture::map::extent::Coast;

/// No more rows or columns than this are kept, however far a view reaches.
const MOST_CELLS: f32 = 1000.0;

pub(super) struct LandMask {
    corner: Vec2,
    cell: f32,
    columns: usize,
    /// Row by row.
    is_land: Vec<bool>,
}

impl LandMask {
    /// What the `coasts` enclose within a box, in cells of about this side.
    pub fn new<'a>(
        coasts: impl Iterator<Item = &'a Coast>,
        nodes: &[Vec2],
        within: Box2,
        cell: f32,
    ) -> Self {
        let size = within.size().max(Vec2::splat(cell));
        let cell = cell.max(size.max_element() / MOST_CELLS);
        let columns = (size.x / cell) as usize + 1;
        let rows = (size.y / cell) as usize + 1;
        // Each crossing of a row first marks the cell after it. A running sum then fills the spans.
        let mut is_land = vec![false; columns * rows];
        for coast in coasts {
            let mut points =
                coast.points.iter().map(|point| (point.at(nodes) - within.min) / cell - 0.5);
            let Some(mut a) = points.next() else { continue };
            let mut row_of_a = next_index(a.y);
            for b in points {
                let row_of_b = next_index(b.y);
                for row in row_of_a.min(row_of_b)..row_of_a.max(row_of_b).min(rows) {
                    let column = next_index(a.x + (b.x - a.x) * (row as f32 - a.y) / (b.y - a.y));
                    if column < columns {
                        is_land[row * columns + column] ^= true;
                    }
                }
                a = b;
                row_of_a = row_of_b;
            }
        }
        for row in is_land.chunks_mut(columns) {
            let mut is_inside = false;
            for cell in row {
                is_inside ^= *cell;
                *cell = is_inside;
            }
        }
        Self { corner: within.min, cell, columns, is_land }
    }

    pub fn is_land(&self, point: Vec2) -> bool {
        let Vec2 { x, y } = (point - self.corner) / self.cell;
        let is_inside = x >= 0.0 && y >= 0.0 && (x as usize) < self.columns && y < MOST_CELLS + 1.0;
        is_inside && self.is_land.get(y as usize * self.columns + x as usize) == Some(&true)
    }

    /// The share of a box that is land.
    pub fn share_of(&self, bounds: Box2) -> f32 {
        samples(bounds).filter(|&point| self.is_land(point)).count() as f32 / SAMPLES
    }
}

/// Rounds up, to between 0 and 65,536, which is beyond any mask's side.
/// A build for any x86-64 may not use SSE4.1, so `f32::ceil` would be a slow library call.
fn next_index(position: f32) -> usize {
    let below = position as u16;
    usize::from(below) + usize::from(f32::from(below) < position)
}

const SAMPLE_COLUMNS: u8 = 7;
const SAMPLE_ROWS: u8 = 3;
pub(super) const SAMPLES: f32 = (SAMPLE_COLUMNS * SAMPLE_ROWS) as f32;

/// A lattice of points over a label's box, from edge to edge.
pub(super) fn samples(bounds: Box2) -> impl Iterator<Item = Vec2> {
    let step = bounds.size() / Vec2::new((SAMPLE_COLUMNS - 1).into(), (SAMPLE_ROWS - 1).into());
    (0..SAMPLE_COLUMNS * SAMPLE_ROWS).map(move |index| {
        bounds.min
            + step * Vec2::new((index % SAMPLE_COLUMNS).into(), (index / SAMPLE_COLUMNS).into())
    })
}
