//! The integral images at the nodes, in one sweep with SIMD, without ever storing an image.
//!
//! Let M be the mass to the left of a point in its row. Summing M over the rows above a point,
//! straight up or along either diagonal, gives three sums from which all eight images follow:
//! α itself, and the masses F and G left of the falling and the rising diagonal, whose difference
//! is the wedge αₜ. The other six need only the totals of whole lines.
//!
//! The raster is swept in bands small enough for the cache. Each band starts its sums at zero and
//! samples its own nodes as it passes them, so bands need nothing from each other until the end,
//! and the result does not depend on the number of threads.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::field::Images;
use super::raster::DensityEdge;
use crate::base::geometry::DVec2;

const BAND: usize = 16;
const LANES: usize = 16;

/// A smaller raster is swept sooner than a second thread wakes.
const THREADED_GRID: usize = 512;

/// Where a band's three sums stand, for each line that can pass through it.
struct Sums {
    straight: Vec<f32>,
    /// The line through corner (i, j) of the band is entry i − j + `BAND`.
    falling: Vec<f32>,
    /// The line through corner (i, j) of the band is entry i + j.
    rising: Vec<f32>,
}

struct Band {
    sums: Sums,
    /// The mass above each of the band's rows of corners, from its first.
    above: [f32; BAND + 1],
}

/// A node's share of the work: its pixel, and α, F and G over its own band.
#[derive(Clone, Copy, Default)]
struct NodeSample {
    node: u32,
    pixel: DVec2,
    sums: [f32; 3],
}

/// Sums over all bands so far, for lines numbered across the whole raster.
struct Totals {
    straight: Vec<f32>,
    /// Entry i − j + grid.
    falling: Vec<f32>,
    /// Entry i + j.
    rising: Vec<f32>,
    /// The mass above each row of corners.
    above: Vec<f32>,
}

pub(super) struct Sweep {
    grid: usize,
    level: Level,
    bands: Vec<Band>,
    /// One band of deposits for each thread.
    deposits: Vec<Vec<f32>>,
    /// In the order of their rows.
    samples: Vec<NodeSample>,
    row_starts: Vec<u32>,
    /// The edges that reach into each band.
    crossing: Vec<Vec<u32>>,
    totals: Totals,
}

impl Sweep {
    pub fn new(grid: usize, nodes: usize, edges: usize) -> Self {
        let line = || vec![0.0; grid + BAND + LANES];
        let sums = || Sums { straight: line(), falling: line(), rising: line() };
        let threads =
            if grid >= THREADED_GRID { rayon::current_num_threads().min(grid / BAND) } else { 1 };
        let diagonals = || vec![0.0; 2 * grid + 2];
        Self {
            grid,
            level: Level::new(),
            bands: (0..grid / BAND)
                .map(|_| Band { sums: sums(), above: [0.0; BAND + 1] })
                .collect(),
            deposits: vec![vec![0.0; BAND * (grid + LANES)]; threads],
            samples: vec![NodeSample::default(); nodes],
            row_starts: vec![0; grid + 2],
            crossing: (0..grid / BAND).map(|_| Vec::with_capacity(edges)).collect(),
            totals: Totals {
                straight: line(),
                falling: diagonals(),
                rising: diagonals(),
                above: line(),
            },
        }
    }

    /// Rasterises the edges over a density of `background`, and calls `found(node, pixel, images)`.
    pub fn run(
        &mut self,
        edges: &[DensityEdge],
        background: f64,
        pixels: impl Iterator<Item = DVec2> + Clone,
        mut found: impl FnMut(usize, DVec2, &Images),
    ) {
        self.sort_by_row(pixels);
        self.crossing.iter_mut().for_each(Vec::clear);
        for (edge, index) in edges.iter().zip(0..) {
            let bands = edge.rows().start / BAND..edge.rows().end.div_ceil(BAND);
            for crossing in self.crossing[bands].iter_mut() {
                crossing.push(index);
            }
        }
        let row_starts = &self.row_starts[..];
        let crossing = &self.crossing[..];
        let work = SweepInputs {
            grid: self.grid,
            level: self.level,
            edges,
            crossing,
            background,
            row_starts,
        };
        work.share_out(0, &mut self.bands, &mut self.samples, &mut self.deposits);

        let grid = self.grid;
        let totals = &mut self.totals;
        for line in [&mut totals.straight, &mut totals.falling, &mut totals.rising] {
            line.fill(0.0);
        }
        for (band, first) in self.bands.iter().zip((0..).step_by(BAND)) {
            let own = self.row_starts[first] as usize..self.row_starts[first + BAND] as usize;
            for sample in self.samples[own].iter_mut() {
                totals.add_to(sample, grid);
            }
            totals.absorb(band, first, grid);
        }
        for sample in &self.samples {
            found(sample.node as usize, sample.pixel, &totals.images(sample, grid));
        }
    }

    fn sort_by_row(&mut self, pixels: impl Iterator<Item = DVec2> + Clone) {
        let grid = self.grid;
        let starts = &mut self.row_starts;
        starts.fill(0);
        for pixel in pixels.clone() {
            starts[cell(pixel.y, grid).0 + 2] += 1;
        }
        (2..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        for (pixel, node) in pixels.zip(0..) {
            let next = &mut starts[cell(pixel.y, grid).0 + 1];
            self.samples[*next as usize] = NodeSample { node, pixel, sums: [0.0; 3] };
            *next += 1;
        }
    }
}

/// The pixel that holds a coordinate, and how far through it the coordinate lies.
#[inline(always)]
fn cell(coordinate: f64, grid: usize) -> (usize, f32) {
    let index = (coordinate as u32).min(grid as u32 - 1);
    (index as usize, (coordinate - f64::from(index)) as f32)
}

#[inline(always)]
fn between(line: &[f32], index: usize, along: f32) -> f32 {
    line[index] + (line[index + 1] - line[index]) * along
}

/// Bilinear interpolation on a table whose entry depends on i + j or on i − j alone. `upper` and
/// `lower` are the entries of a pixel's two left corners.
#[inline(always)]
fn across(line: &[f32], upper: usize, lower: usize, x: f32, y: f32) -> f32 {
    between(line, upper, x) * (1.0 - y) + between(line, lower, x) * y
}

struct SweepInputs<'a> {
    grid: usize,
    level: Level,
    edges: &'a [DensityEdge],
    crossing: &'a [Vec<u32>],
    background: f64,
    row_starts: &'a [u32],
}

impl SweepInputs<'_> {
    /// Sweeps the bands that start at row `first`, on as many threads as there are `deposits`.
    fn share_out(
        &self,
        first: usize,
        bands: &mut [Band],
        samples: &mut [NodeSample],
        deposits: &mut [Vec<f32>],
    ) {
        let before = |row: usize| (self.row_starts[row] - self.row_starts[first]) as usize;
        if let [deposits] = deposits {
            for (band, row) in bands.iter_mut().zip((first..).step_by(BAND)) {
                let own = &mut samples[before(row)..before(row + BAND)];
                dispatch!(self.level, simd => self.sweep(simd, row, band, own, deposits));
            }
            return;
        }
        let threads = deposits.len();
        let half = deposits.len() / 2;
        let (deposits, other_deposits) = deposits.split_at_mut(half);
        let (bands, other_bands) = bands.split_at_mut(bands.len() * half / threads);
        let middle = first + bands.len() * BAND;
        let (samples, other_samples) = samples.split_at_mut(before(middle));
        rayon::join(
            || self.share_out(first, bands, samples, deposits),
            || self.share_out(middle, other_bands, other_samples, other_deposits),
        );
    }

    #[inline(always)]
    fn deposit(&self, first: usize, deposits: &mut [f32]) {
        let stride = self.grid + LANES;
        for edge in self.crossing[first / BAND].iter().map(|&index| &self.edges[index as usize]) {
            let rows = edge.rows();
            edge.deposit(
                rows.start.max(first)..rows.end.min(first + BAND),
                |row, column, [own, next]| {
                    let pair = &mut deposits[(row - first) * stride + column..][..2];
                    (pair[0], pair[1]) = (pair[0] + own as f32, pair[1] + next as f32);
                },
            );
        }
    }

    /// Leaves `deposits` zero again.
    #[inline(always)]
    fn sweep<S: Simd>(
        &self,
        simd: S,
        first: usize,
        band: &mut Band,
        samples: &mut [NodeSample],
        deposits: &mut [f32],
    ) {
        self.deposit(first, deposits);
        let grid = self.grid;
        let sums = &mut band.sums;
        for line in [&mut sums.straight, &mut sums.falling, &mut sums.rising] {
            line.fill(0.0);
        }
        let start = |row: usize| (self.row_starts[first + row] - self.row_starts[first]) as usize;
        for (row, line) in deposits.chunks_exact_mut(grid + LANES).enumerate() {
            let own = &mut samples[start(row)..start(row + 1)];
            for sample in own.iter_mut() {
                sums.sample(sample, grid, row, |y| 1.0 - y);
            }
            let mass = sums.add_row(simd, &mut line[..grid], row, self.background as f32);
            line[grid..].fill(0.0);
            band.above[row + 1] = band.above[row] + mass;
            for sample in own.iter_mut() {
                sums.sample(sample, grid, row + 1, |y| y);
            }
        }
    }
}

impl Sums {
    /// Adds a row of deposits to the three sums, and returns its mass.
    #[inline(always)]
    fn add_row<S: Simd>(
        &mut self,
        simd: S,
        deposits: &mut [f32],
        row: usize,
        background: f32,
    ) -> f32 {
        let grid = deposits.len();
        let straight = &mut self.straight[1..];
        let falling = &mut self.falling[BAND - row..];
        let rising = &mut self.rising[row + 1..];
        let mut density_before = f32x16::splat(simd, background);
        let mut mass_before = f32x16::splat(simd, 0.0);
        let lines = straight.chunks_exact_mut(LANES).zip(falling.chunks_exact_mut(LANES));
        let lines = lines.zip(rising.chunks_exact_mut(LANES));
        for (deposits, ((straight, falling), rising)) in deposits.chunks_exact_mut(LANES).zip(lines)
        {
            let density = scan(simd, f32x16::from_slice(simd, deposits), &mut density_before);
            let mass = scan(simd, density, &mut mass_before);
            // A diagonal halves the pixel that it crosses.
            let to_centre = mass - density * 0.5;
            deposits.fill(0.0);
            (f32x16::from_slice(simd, straight) + mass).store_slice(straight);
            (f32x16::from_slice(simd, falling) + to_centre).store_slice(falling);
            (f32x16::from_slice(simd, rising) + to_centre).store_slice(rising);
        }
        // A line that passes right of the raster has all of the row to its left.
        let mass = mass_before[0];
        for sum in falling[grid..].iter_mut().chain(&mut rising[grid..]) {
            *sum += mass;
        }
        mass
    }

    /// Adds the sums at the band's row of corners `row`, weighted by how near the node is to it.
    #[inline(always)]
    fn sample(
        &self,
        sample: &mut NodeSample,
        grid: usize,
        row: usize,
        weight: impl Fn(f32) -> f32,
    ) {
        let (i, x) = cell(sample.pixel.x, grid);
        let weight = weight(cell(sample.pixel.y, grid).1);
        sample.sums[0] += weight * between(&self.straight, i, x);
        sample.sums[1] += weight * between(&self.falling, i + BAND - row, x);
        sample.sums[2] += weight * between(&self.rising, i + row, x);
    }
}

/// The running sum of the lanes, going on from `before`, which it moves to its own end.
#[inline(always)]
fn scan<S: Simd>(simd: S, mut lanes: f32x16<S>, before: &mut f32x16<S>) -> f32x16<S> {
    lanes += lanes.shift_elements_right::<1>(0.0);
    lanes += lanes.shift_elements_right::<2>(0.0);
    lanes += lanes.shift_elements_right::<4>(0.0);
    lanes += lanes.shift_elements_right::<8>(0.0);
    let sums = lanes + *before;
    *before += f32x16::splat(simd, lanes[LANES - 1]);
    sums
}

impl Totals {
    /// Adds what the bands above a node's own contribute.
    fn add_to(&self, sample: &mut NodeSample, grid: usize) {
        let (i, x) = cell(sample.pixel.x, grid);
        let (j, y) = cell(sample.pixel.y, grid);
        sample.sums[0] += between(&self.straight, i, x);
        sample.sums[1] += across(&self.falling, i + grid - j, i + grid - j - 1, x, y);
        sample.sums[2] += across(&self.rising, i + j, i + j + 1, x, y);
    }

    fn absorb(&mut self, band: &Band, first: usize, grid: usize) {
        let add = |totals: &mut [f32], own: &[f32]| {
            let (through, right) = totals.split_at_mut(grid + BAND + 1);
            for (total, own) in through.iter_mut().zip(own) {
                *total += own;
            }
            for total in right.iter_mut() {
                *total += band.above[BAND];
            }
        };
        add(&mut self.falling[grid - first - BAND..], &band.sums.falling);
        add(&mut self.rising[first..], &band.sums.rising);
        for (total, own) in self.straight.iter_mut().zip(&band.sums.straight) {
            *total += own;
        }
        (1..=BAND).for_each(|row| self.above[first + row] = self.above[first] + band.above[row]);
    }

    fn images(&self, sample: &NodeSample, grid: usize) -> Images {
        let (i, x) = cell(sample.pixel.x, grid);
        let (j, y) = cell(sample.pixel.y, grid);
        let [alpha, falling, rising] = glam::Vec3::from(sample.sums).as_dvec3().to_array();
        let all = f64::from(self.above[grid]);
        let beta = f64::from(between(&self.straight, i, x)) - alpha;
        let delta = f64::from(between(&self.above, j, y)) - alpha;
        let up = rising - falling;
        let left = f64::from(across(&self.rising, i + j, i + j + 1, x, y)) - up;
        let down = f64::from(across(&self.falling, i + grid - j, i + grid - j - 1, x, y)) - left;
        Images {
            quadrants: [alpha, beta, all - alpha - beta - delta, delta],
            wedges: [up, left, down, all - up - left - down],
        }
    }
}
