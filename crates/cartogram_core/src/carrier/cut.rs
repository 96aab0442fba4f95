//! Cuts borders where they cross the mesh's edges.
//!
//! Where a side is cut depends only on its two ends, so neighbours get the same points bit for bit.

use super::Placement;
use super::bisection::NONE;
use super::mesh::{Axes, Mesh, Spot};
use crate::geometry::{DVec2, Ring, runs_backwards};
use crate::rows::Rows;

/// Cuts nearer than this to each other, in mesh units, are one cut made twice by rounding.
const SAME_PLACE: f64 = 2e-15;

/// An unbroken stretch of a ring inside one triangle, measured along that triangle's legs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub triangle: u32,
    pub from: DVec2,
    pub to: DVec2,
    /// The sum of the cross products of its successive points.
    pub sweep: f64,
    /// Its length as it winds.
    pub length: f64,
}

/// A region's rings, in the order of its polygons.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    /// Every input vertex, and every cut.
    pub spots: Rows<Spot>,
    pub runs: Rows<Run>,
}

impl Outline {
    pub fn cut<'a>(
        mesh: &Mesh,
        placement: Placement,
        rings: impl Iterator<Item = &'a Ring> + Clone,
    ) -> Self {
        let mut outline = Self::default();
        outline.spots.items.reserve(rings.clone().map(Vec::len).sum::<usize>() * 5 / 4);
        let mut parts = Vec::new();
        for ring in rings {
            let Some(&first) = ring.first() else { continue };
            let mut a = placement.to_mesh(first);
            let mut spot = mesh.locate(a);
            let mut axes: Axes = mesh.axes(spot.triangle);
            for &next in ring[1..].iter().chain([&first]) {
                let b = placement.to_mesh(next);
                outline.spots.items.push(spot);
                let along = axes.along(b);
                if axes.holds(along) && axes.holds(spot.along) {
                    outline.extend_run(spot.triangle, spot.along, along);
                    spot.along = along;
                } else {
                    spot = outline.cross(mesh, spot.triangle, a, b, &mut parts);
                    axes = mesh.axes(spot.triangle);
                }
                a = b;
            }
            outline.spots.close_row();
            outline.runs.close_row();
        }
        outline
    }

    /// The spots of an open line: every point, and every cut.
    pub fn open(
        mesh: &Mesh,
        placement: Placement,
        points: impl Iterator<Item = DVec2>,
    ) -> Vec<Spot> {
        let (mut outline, mut parts) = (Self::default(), Vec::new());
        let mut points = points.map(|point| placement.to_mesh(point));
        let Some(mut a) = points.next() else { return Vec::new() };
        let mut spot = mesh.locate(a);
        for b in points {
            if a != b {
                outline.spots.items.push(spot);
                (spot, a) = (outline.cross(mesh, spot.triangle, a, b, &mut parts), b);
            }
        }
        outline.spots.items.push(spot);
        outline.spots.items
    }

    /// Follows a side that may leave `triangle`, and returns the spot of its end.
    fn cross(
        &mut self,
        mesh: &Mesh,
        triangle: u32,
        a: DVec2,
        b: DVec2,
        parts: &mut Vec<Part>,
    ) -> Spot {
        let top = mesh.tree.climb(mesh.tree.climb(mesh.cells[triangle as usize], a), b);
        let backwards = runs_backwards(a, b);
        let (from, to) = if backwards { (b, a) } else { (a, b) };
        parts.clear();
        let side = Side { mesh, from, to, least: SAME_PLACE / (b - a).abs().max_element() };
        side.divide(top, 0.0, 1.0, parts);
        let point = |t: f64| if t == 1.0 { to } else { from + (to - from) * t };
        for step in 0..parts.len() {
            let index = if backwards { parts.len() - 1 - step } else { step };
            let Part { triangle, start, end } = parts[index];
            let (enter, leave) = if backwards { (end, start) } else { (start, end) };
            let axes = mesh.axes(triangle);
            self.extend_run(triangle, axes.along(point(enter)), axes.along(point(leave)));
            if step + 1 < parts.len() {
                // A cut belongs to the part that ends there, in the side's fixed direction.
                let owner = parts[index - usize::from(backwards)];
                self.spots.items.push(mesh.spot_in(owner.triangle, point(owner.end)));
            }
        }
        mesh.spot_in(mesh.triangle_of(mesh.tree.descend(top, b)), b)
    }

    fn extend_run(&mut self, triangle: u32, from: DVec2, to: DVec2) {
        let (sweep, length) = (from.perp_dot(to), from.distance(to));
        let earlier_rings = self.runs.starts[self.runs.len()] as usize;
        match self.runs.items[earlier_rings..].last_mut() {
            Some(run) if run.triangle == triangle => {
                (run.to, run.sweep, run.length) = (to, run.sweep + sweep, run.length + length);
            }
            _ => self.runs.items.push(Run { triangle, from, to, sweep, length }),
        }
    }
}

/// The part of a side, from 0 to 1, that lies in one triangle.
#[derive(Clone, Copy)]
struct Part {
    triangle: u32,
    start: f64,
    end: f64,
}

struct Side<'a> {
    mesh: &'a Mesh,
    from: DVec2,
    to: DVec2,
    /// The shortest part worth making.
    least: f64,
}

impl Side<'_> {
    fn divide(&self, mut cell: u32, mut start: f64, end: f64, parts: &mut Vec<Part>) {
        loop {
            let here = &self.mesh.tree.cells[cell as usize];
            if here.child == NONE {
                return parts.push(Part { triangle: self.mesh.triangle_of(cell), start, end });
            }
            let (a, b) = (here.side(self.from), here.side(self.to));
            let child = |side: f64| here.child + u32::from(side < 0.0);
            let t = if a * b < 0.0 { a / (a - b) } else { -1.0 };
            if t > start + self.least && t < end - self.least {
                self.divide(child(a), start, t, parts);
                (cell, start) = (child(b), t);
            } else {
                cell = child(a + (b - a) * (start + end) / 2.0);
            }
        }
    }
}
