//! Rasterises density by exact coverage, so that a region smaller than a pixel keeps its mass.
//!
//! Each edge across which density changes deposits that change in the pixels it crosses. The sum
//! of the deposits along a row, from the left, is the density.

use std::ops::Range;

use super::Plan;
use super::areas::Areas;
use crate::geometry::DVec2;

/// An edge in pixels, running from low y to high.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    low: DVec2,
    top: f64,
    /// dx / dy.
    slope: f64,
    /// The density on its right less that on its left.
    rise: f64,
    rows: [u32; 2],
}

pub(super) fn edges(
    plan: &Plan,
    areas: &Areas,
    nodes: &[DVec2],
    grid: usize,
) -> impl Iterator<Item = Edge> {
    plan.edges.iter().filter_map(move |&[from, to, left, right]| {
        let [a, b] = [from, to].map(|node| plan.to_pixels(nodes[node as usize], grid));
        let rise = areas.contrast(plan, right) - areas.contrast(plan, left);
        let (low, high, rise) = if a.y < b.y { (a, b, rise) } else { (b, a, -rise) };
        let slope = (high.x - low.x) / (high.y - low.y);
        let whole = high.y as u32;
        let rows = [low.y as u32, whole + u32::from(high.y > f64::from(whole))];
        (high.y - low.y > 1e-12).then_some(Edge { low, top: high.y, slope, rise, rows })
    })
}

impl Edge {
    pub fn rows(&self) -> Range<usize> {
        self.rows[0] as usize..self.rows[1] as usize
    }

    /// Calls `add(column, amount)` for one of the edge's rows. Columns run to `grid + 1`.
    #[inline(always)]
    pub fn deposit(&self, row: usize, mut add: impl FnMut(usize, f64)) {
        let (bottom, top) = (self.low.y.max(row as f64), self.top.min(row as f64 + 1.0));
        let [a, b] = [bottom, top].map(|y| self.low.x + (y - self.low.y) * self.slope);
        let (left, right) = if a < b { (a, b) } else { (b, a) };
        let (first, last) = (left as u32, right as u32);
        let amount = self.rise * (top - bottom);
        let mut share = |column: u32, amount: f64, from: f64, to: f64| {
            let beyond = amount * ((from + to) / 2.0 - f64::from(column));
            add(column as usize, amount - beyond);
            add(column as usize + 1, beyond);
        };
        if first == last {
            return share(first, amount, left, right);
        }
        let per_pixel = amount / (right - left);
        for column in first..last + 1 {
            let (from, to) = (left.max(f64::from(column)), right.min(f64::from(column + 1)));
            share(column, per_pixel * (to - from), from, to);
        }
    }
}
