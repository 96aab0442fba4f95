//! One iteration written plainly: a whole raster, eight whole images, no SIMD and no threads.

use super::areas::Densities;
use super::field::{self, Images};
use super::{TransformJob, raster};
use crate::base::geometry::DVec2;

/// Everything that one iteration computes before its guard.
#[derive(Clone, Debug, Default)]
pub struct ScalarTrace {
    /// Each region's area.
    pub areas: Vec<f64>,
    /// The largest error.
    pub max_error: f64,
    /// The density less its mean: `grid` rows of `grid` pixels.
    pub density: Vec<f64>,
    /// α, β, γ, δ, αₜ, βₜ, γₜ and δₜ at the pixels' corners: `grid + 1` rows of `grid + 1`.
    pub images: Vec<[f64; 8]>,
    /// Each node's displacement.
    pub field: Vec<[f64; 2]>,
    /// The sums that the images are made of, kept so that a benchmark does not time allocating them.
    sums: [Vec<f64>; 5],
}

impl ScalarTrace {
    /// The iteration that starts from `nodes`.
    pub fn of(job: &TransformJob, nodes: &[[f64; 2]]) -> Self {
        let mut trace = Self::default();
        trace.compute(job, nodes);
        trace
    }

    pub(super) fn compute(&mut self, job: &TransformJob, nodes: &[[f64; 2]]) {
        let plan = &*job.plan;
        let grid = job.grid as usize;
        let nodes = bytemuck::cast_slice(nodes);
        let mut areas = Densities::default();
        areas.measure(job, nodes);
        let Self { density, images, sums, .. } = self;
        density.clear();
        density.resize(grid * grid, 0.0);
        for edge in raster::edges(plan, &areas, nodes, grid) {
            edge.deposit(edge.rows(), |row, first, amounts| {
                for (column, amount) in (first..grid).zip(amounts) {
                    density[row * grid + column] += amount;
                }
            });
        }
        for row in density.chunks_mut(grid) {
            row[0] += areas.background;
            (1..grid).for_each(|column| row[column] += row[column - 1]);
        }
        integral_images(density, grid, sums, images);
        let step = |(&node, &freedom): (&DVec2, &DVec2)| {
            let pixel = plan.to_pixels(node, grid);
            let here = bilinear(images, grid, pixel);
            (field::displacement(plan, node, pixel, &here, grid) * freedom).to_array()
        };
        self.field = nodes.iter().zip(&plan.freedom).map(step).collect();
        self.areas = areas.regions;
        self.max_error = areas.max_error;
    }
}

/// The tilted images come from sums of the column sums along the diagonals.
pub(super) fn integral_images(
    density: &[f64],
    n: usize,
    sums: &mut [Vec<f64>; 5],
    into: &mut Vec<[f64; 8]>,
) {
    let at = |i: usize, j: usize| j * (n + 1) + i;
    for table in sums.iter_mut() {
        table.clear();
        table.resize((n + 1) * (n + 1), 0.0);
    }
    let [alpha, up_left, up_right, down_left, down_right] = sums;
    for j in 0..n {
        let mut row = 0.0;
        for i in 0..n {
            row += density[j * n + i];
            alpha[at(i + 1, j + 1)] = alpha[at(i + 1, j)] + row;
        }
    }
    // The mass above a pixel's centre, in its column.
    let column =
        |i: usize, j: usize| alpha[at(i + 1, j)] - alpha[at(i, j)] + density[j * n + i] / 2.0;
    let all = alpha[at(n, n)];
    for j in 0..n {
        for i in 0..n {
            up_left[at(i + 1, j + 1)] = up_left[at(i, j)] + column(i, j);
            up_right[at(i, j + 1)] = up_right[at(i + 1, j)] + column(i, j);
        }
    }
    for i in 0..=n {
        down_left[at(i, n)] = alpha[at(i, n)];
        down_right[at(i, n)] = all - alpha[at(i, n)];
    }
    for j in (0..n).rev() {
        for i in 0..n {
            down_left[at(i + 1, j)] = down_left[at(i, j + 1)] + column(i, j);
            down_right[at(i, j)] = down_right[at(i + 1, j + 1)] + column(i, j);
        }
    }
    let images = |index: usize| {
        let a = alpha[index];
        let j = index / (n + 1);
        let i = index % (n + 1);
        let b = alpha[at(i, n)] - a;
        let d = alpha[at(n, j)] - a;
        let up = up_left[index] + up_right[index];
        let left = down_left[index] - up_left[index];
        let right = down_right[index] - up_right[index];
        [a, b, all - a - b - d, d, up, left, all - up - left - right, right]
    };
    into.clear();
    into.extend((0..alpha.len()).map(images));
}

fn bilinear(images: &[[f64; 8]], grid: usize, pixel: DVec2) -> Images {
    let corner = pixel.floor().min(DVec2::splat(grid as f64 - 1.0));
    let DVec2 { x, y } = pixel - corner;
    let at = corner.y as usize * (grid + 1) + corner.x as usize;
    let row = |at: usize, image: usize| images[at][image] * (1.0 - x) + images[at + 1][image] * x;
    let value = |image: usize| row(at, image) * (1.0 - y) + row(at + grid + 1, image) * y;
    Images { quadrants: [0, 1, 2, 3].map(value), wedges: [4, 5, 6, 7].map(value) }
}
