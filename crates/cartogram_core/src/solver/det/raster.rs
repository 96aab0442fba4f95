//! Rasterises density by exact coverage, so that a region smaller than a pixel keeps its mass.
//!
//! Each edge across which density changes deposits that change in the pixels it crosses. The sum
//! of the deposits along a row, from the left, is the density.

use std::ops::Range;

use super::TransformPlan;
use super::areas::Densities;
use crate::base::geometry::DVec2;

/// An edge in pixels, running from low y to high.
#[derive(Clone, Copy)]
pub(super) struct DensityEdge {
    low: DVec2,
    top: f64,
    /// dx / dy.
    slope: f64,
    /// The density on its right less that on its left.
    rise: f64,
    rows: [u32; 2],
}

pub(super) fn edges(
    plan: &TransformPlan,
    areas: &Densities,
    nodes: &[DVec2],
    grid: usize,
) -> impl Iterator<Item = DensityEdge> {
    plan.edges.iter().filter_map(move |&[from, to, left, right]| {
        let a = plan.to_pixels(nodes[from as usize], grid);
        let b = plan.to_pixels(nodes[to as usize], grid);
        let rise = areas.contrast(plan, right) - areas.contrast(plan, left);
        let (low, high, rise) = if a.y < b.y { (a, b, rise) } else { (b, a, -rise) };
        let slope = (high.x - low.x) / (high.y - low.y);
        let whole = high.y as u32;
        let rows = [low.y as u32, whole + u32::from(high.y > f64::from(whole))];
        (high.y - low.y > 1e-12).then_some(DensityEdge { low, top: high.y, slope, rise, rows })
    })
}

impl DensityEdge {
    pub fn rows(&self) -> Range<usize> {
        self.rows[0] as usize..self.rows[1] as usize
    }

    /// Calls `add(row, column, amounts)` for some of the edge's rows, with the amounts for that
    /// column and the next. Columns run to `grid`.
    #[inline(always)]
    pub fn deposit(&self, rows: Range<usize>, mut add: impl FnMut(usize, usize, [f64; 2])) {
        let mut bottom = self.low.y.max(rows.start as f64);
        let mut level = rows.start as f64;
        let mut before = self.low.x + (bottom - self.low.y) * self.slope;
        for row in rows {
            level += 1.0;
            let top = if level < self.top { level } else { self.top };
            let after = self.low.x + (top - self.low.y) * self.slope;
            let (left, right) = if before < after { (before, after) } else { (after, before) };
            let mut column = left as u32;
            let amount = self.rise * (top - bottom);
            let mut share = |column: u32, amount: f64, middle: f64| {
                let beyond = amount * middle;
                add(row, column as usize, [amount - beyond, beyond]);
            };
            let mut from = left - f64::from(column);
            let mut to = right - f64::from(column);
            if to <= 1.0 {
                share(column, amount, (from + to) / 2.0);
            } else {
                let per_pixel = amount / (to - from);
                while to > 1.0 {
                    share(column, per_pixel * (1.0 - from), (from + 1.0) / 2.0);
                    column += 1;
                    from = 0.0;
                    to -= 1.0;
                }
                share(column, per_pixel * to, to / 2.0);
            }
            bottom = top;
            before = after;
        }
    }
}
