//! Smooths the deposits on one part into a raster for each layer.
//!
//! Each deposit is spread as a Gaussian over that part alone, so none of it is lost to the sea or to a neighbour.

use super::land_grid::LandGrid;
use crate::base::geometry::{Bounds, DVec2, Polygon};
use crate::dataset::{Census, CensusSource, Deposit};

/// The cells across one standard deviation.
const CELLS_PER_SCALE: f64 = 2.0;
/// The Gaussian is cut off at three standard deviations.
const RADIUS: usize = 6;
/// The land in a cell is measured at this many points along each side.
const POINTS_PER_CELL: usize = 4;
/// A part that covers less than this share of its box is scattered islets, and gets no raster.
const LEAST_FILLING: f64 = 0.01;

#[derive(Debug)]
pub(crate) struct PartRaster {
    /// The middle of the first cell.
    origin: DVec2,
    pub cell: f64,
    columns: usize,
    rows: usize,
    /// The share of each cell that is land.
    land: Vec<f32>,
    /// For each layer, that share times the density there over the part's mean.
    layers: Vec<Vec<f32>>,
}

impl PartRaster {
    /// One with no layers yet. `None` if the part is too small or too scattered for its density to vary.
    pub(super) fn over(shapes: &[&Polygon], area: f64, scale: f64) -> Option<Self> {
        let bounds = Bounds::of(shapes.iter().flat_map(|shape| &shape[0]));
        if bounds.size().max_element() < scale
            || area < LEAST_FILLING * bounds.size().element_product()
        {
            return None;
        }
        let cell = scale / CELLS_PER_SCALE;
        // A cell of margin lets any point of the land be read between four cells.
        let counts = (bounds.size() / cell).ceil() + 2.0;
        let corner = bounds.min - cell;
        let mut fine = LandGrid::over(
            Bounds { min: corner, max: corner + counts * cell },
            POINTS_PER_CELL * counts.max_element() as usize,
        );
        for shape in shapes {
            fine.fill(shape, 0);
        }
        let (columns, rows) = (counts.x as usize, counts.y as usize);
        let mut land = vec![0.0; columns * rows];
        for (column, row) in fine.cells().filter(|&(column, row)| fine.owner(column, row).is_some())
        {
            land[row / POINTS_PER_CELL * columns + column / POINTS_PER_CELL] +=
                1.0 / POINTS_PER_CELL.pow(2) as f32;
        }
        Some(Self { origin: corner + cell / 2.0, cell, columns, rows, land, layers: Vec::new() })
    }

    /// Adds the next layer.
    pub(super) fn add_layer<'a>(
        &mut self,
        deposits: impl Iterator<Item = &'a Deposit> + Clone,
        source: CensusSource,
    ) {
        /// A deposit with less land under its Gaussian lies on an islet that the raster does not see.
        const LEAST_LAND: f32 = 1e-3;
        let total: f64 = deposits.clone().map(|deposit| deposit.amount).sum();
        let mut amounts = vec![0.0; self.land.len()];
        for deposit in deposits.clone() {
            for (cell, weight) in self.cells_around(deposit.place) {
                amounts[cell] += weight * (deposit.amount / total) as f32;
            }
        }
        for (amount, land) in amounts.iter_mut().zip(self.blurred(&self.land)) {
            *amount /= land.max(LEAST_LAND);
        }
        let densities = self.blurred(&amounts);
        let land: f32 = self.land.iter().sum();
        let on_land: f32 =
            densities.iter().zip(&self.land).map(|(density, land)| density * land).sum();
        let census =
            Census { towns: if on_land > 0.0 { deposits.count() } else { 0 }, people: total };
        let floor = census.floor(source) as f32;
        let per_density = if on_land > 0.0 { (1.0 - floor) * land / on_land } else { 0.0 };
        let layer = densities
            .iter()
            .zip(&self.land)
            .map(|(density, land)| land * (floor + per_density * density));
        self.layers.push(layer.collect());
    }

    /// The four cells around a point, with their bilinear weights.
    fn cells_around(&self, point: DVec2) -> [(usize, f32); 4] {
        let last = DVec2::new((self.columns - 1) as f64, (self.rows - 1) as f64);
        let in_cells = ((point - self.origin) / self.cell).clamp(DVec2::ZERO, last);
        let first = in_cells.floor().min(last - 1.0);
        let along = (in_cells - first).as_vec2();
        let at = first.y as usize * self.columns + first.x as usize;
        [
            (at, (1.0 - along.x) * (1.0 - along.y)),
            (at + 1, along.x * (1.0 - along.y)),
            (at + self.columns, (1.0 - along.x) * along.y),
            (at + self.columns + 1, along.x * along.y),
        ]
    }

    fn blurred(&self, cells: &[f32]) -> Vec<f32> {
        let along_the_rows = blurred_and_transposed(cells, self.columns);
        blurred_and_transposed(&along_the_rows, self.rows)
    }

    /// For each layer, the mean density of the land around some points, over the part's mean.
    pub fn densities_around(&self, points: impl Iterator<Item = DVec2>) -> Vec<f32> {
        let mut sums = vec![0.0; self.layers.len()];
        let mut land = 0.0;
        for (cell, weight) in points.flat_map(|point| self.cells_around(point)) {
            land += weight * self.land[cell];
            for (sum, layer) in sums.iter_mut().zip(&self.layers) {
                *sum += weight * layer[cell];
            }
        }
        // An islet that the raster does not see is like the emptiest land.
        let emptiest = |layer: &Vec<f32>| self.densities_of(layer).fold(1.0, f32::min);
        sums.iter()
            .zip(&self.layers)
            .map(|(sum, layer)| if land > 1e-6 { sum / land } else { emptiest(layer) })
            .collect()
    }

    fn densities_of(&self, layer: &[f32]) -> impl Iterator<Item = f32> {
        layer
            .iter()
            .zip(&self.land)
            .filter(|(_, land)| **land > 0.0)
            .map(|(amount, land)| amount / land)
    }

    /// The highest density in any layer, over the part's mean.
    pub fn peak(&self) -> f64 {
        self.layers.iter().flat_map(|layer| self.densities_of(layer)).fold(1.0, f32::max).into()
    }

    /// The squared Hellinger distance between two layers, from 0 to 2.
    pub(super) fn difference(&self, [before, after]: [usize; 2]) -> f64 {
        let pairs = self.layers[before].iter().zip(&self.layers[after]);
        let squares: f32 = pairs.map(|(a, b)| (a.sqrt() - b.sqrt()).powi(2)).sum();
        (squares / self.land.iter().sum::<f32>().max(f32::MIN_POSITIVE)).into()
    }
}

/// Blurs each row of a raster, and makes it a column.
fn blurred_and_transposed(cells: &[f32], columns: usize) -> Vec<f32> {
    let mut kernel: [f32; 2 * RADIUS + 1] = std::array::from_fn(|at| {
        (-((at as f64 - RADIUS as f64) / CELLS_PER_SCALE).powi(2) / 2.0).exp() as f32
    });
    let sum: f32 = kernel.iter().sum();
    kernel = kernel.map(|weight| weight / sum);
    let rows = cells.len() / columns;
    let mut transposed = vec![0.0; cells.len()];
    for (row, cells) in cells.chunks(columns).enumerate() {
        for column in 0..columns {
            let weights = &kernel[RADIUS.saturating_sub(column)..];
            let near = &cells[column.saturating_sub(RADIUS)..];
            transposed[column * rows + row] =
                weights.iter().zip(near).map(|(weight, cell)| weight * cell).sum();
        }
    }
    transposed
}
