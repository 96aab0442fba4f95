//! A raster that says which polygon covers each cell. Unlike shared vertices, it finds neighbours
//! on a map whose borders do not quite match.

use crate::base::geometry::{Bounds, DVec2, Polygon, sides};

pub(super) struct LandGrid {
    corner: DVec2,
    /// The side of a cell.
    pub cell: f64,
    pub columns: usize,
    pub rows: usize,
    owners: Vec<u32>,
}

const SEA: u32 = u32::MAX;

impl LandGrid {
    /// Nothing but sea, with so many cells along the longer side of a box.
    pub fn over(bounds: Bounds, cells: usize) -> Self {
        let cell = bounds.size().max_element() / cells as f64;
        let columns = (bounds.size().x / cell).ceil().max(1.0) as usize;
        let rows = (bounds.size().y / cell).ceil().max(1.0) as usize;
        Self { corner: bounds.min, cell, columns, rows, owners: vec![SEA; columns * rows] }
    }

    /// Gives a polygon the cells whose middles it covers.
    pub fn fill(&mut self, polygon: &Polygon, owner: usize) {
        let mut crossings: Vec<(usize, f64)> = Vec::new();
        for (a, b) in polygon.iter().flat_map(|ring| sides(ring)) {
            let a = (a - self.corner) / self.cell - 0.5;
            let b = (b - self.corner) / self.cell - 0.5;
            let first = a.y.min(b.y).ceil() as usize;
            let end = (a.y.max(b.y).ceil() as usize).min(self.rows);
            for row in first..end {
                crossings.push((row, a.x + (b.x - a.x) * (row as f64 - a.y) / (b.y - a.y)));
            }
        }
        crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for &[(row, from), (_, to)] in crossings.as_chunks().0 {
            let [first, end] = [from, to].map(|x| (x.ceil() as usize).min(self.columns));
            self.owners[row * self.columns..][first..end].fill(owner as u32);
        }
    }

    /// `None` for the sea.
    pub fn owner(&self, column: usize, row: usize) -> Option<usize> {
        let is_inside = column < self.columns && row < self.rows;
        let owner = if is_inside { self.owners[row * self.columns + column] } else { SEA };
        (owner != SEA).then_some(owner as usize)
    }

    pub fn owner_at(&self, point: DVec2) -> Option<usize> {
        let in_cells = (point - self.corner) / self.cell;
        if in_cells.min_element() < 0.0 {
            return None;
        }
        self.owner(in_cells.x as usize, in_cells.y as usize)
    }

    pub fn middle(&self, column: usize, row: usize) -> DVec2 {
        self.corner + (DVec2::new(column as f64, row as f64) + 0.5) * self.cell
    }

    /// Each cell, as its column and its row.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let columns = self.columns;
        (0..self.rows).flat_map(move |row| (0..columns).map(move |column| (column, row)))
    }
}
