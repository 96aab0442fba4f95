//! Cuts borders where they cross the mesh's edges.
//!
//! Where a side is cut depends only on its two ends, so neighbours get the same points bit for bit.

use super::bisection::NONE;
use super::triangles::{Axes, Mesh, TrianglePoint};
use crate::base::Rows;
use crate::base::geometry::{DVec2, Ring, runs_backwards};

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

impl Run {
    pub fn start(&self) -> TrianglePoint {
        TrianglePoint { triangle: self.triangle, along: self.from }
    }
}

/// A region's rings, in the order of its polygons.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    /// Every input vertex, and every cut.
    pub points: Rows<TrianglePoint>,
    pub runs: Rows<Run>,
}

impl Outline {
    pub fn cut<'a>(mesh: &Mesh, rings: impl Iterator<Item = &'a Ring> + Clone) -> Self {
        let placement = mesh.placement;
        let mut outline = Self::default();
        // Cuts add up to a quarter to a detailed map.
        outline.points.items.reserve(rings.clone().map(Vec::len).sum::<usize>() * 5 / 4);
        let mut parts = Vec::new();
        for ring in rings {
            let Some(&first) = ring.first() else { continue };
            let mut a = placement.to_mesh(first);
            let mut location = mesh.locate(a);
            let mut axes: Axes = mesh.axes(location.triangle);
            for &next in ring[1..].iter().chain([&first]) {
                let b = placement.to_mesh(next);
                outline.points.items.push(location);
                let along = axes.along(b);
                if axes.holds(along) && axes.holds(location.along) {
                    outline.extend_run(location.triangle, location.along, along);
                    location.along = along;
                } else {
                    location = outline.cross(mesh, location.triangle, a, b, &mut parts);
                    axes = mesh.axes(location.triangle);
                }
                a = b;
            }
            outline.points.close_row();
            outline.runs.close_row();
        }
        outline
    }

    /// The rings on the map's plane when the nodes are at `nodes`, scaled about the centre.
    pub fn rings(&self, mesh: &Mesh, nodes: &[DVec2], scale: f64) -> impl Iterator<Item = Ring> {
        let place =
            move |point: &TrianglePoint| mesh.placement.to_map(mesh.place(*point, nodes) * scale);
        self.points.iter().map(move |ring| ring.iter().map(place).collect())
    }

    /// Every point of an open line on the map's plane, and every cut.
    pub fn open(mesh: &Mesh, points: impl Iterator<Item = DVec2>) -> Vec<TrianglePoint> {
        let mut points = points.map(|point| mesh.placement.to_mesh(point));
        let Some(mut a) = points.next() else { return Vec::new() };
        let mut location = mesh.locate(a);
        let mut outline = Self::default();
        let mut parts = Vec::new();
        for b in points {
            if a != b {
                outline.points.items.push(location);
                location = outline.cross(mesh, location.triangle, a, b, &mut parts);
                a = b;
            }
        }
        outline.points.items.push(location);
        outline.points.items
    }

    /// Follows a side that may leave `triangle`, and returns where it ends. `parts` is only scratch space.
    fn cross(
        &mut self,
        mesh: &Mesh,
        triangle: u32,
        a: DVec2,
        b: DVec2,
        parts: &mut Vec<SidePart>,
    ) -> TrianglePoint {
        let top = mesh.tree.climb(mesh.tree.climb(mesh.cells[triangle as usize], a), b);
        let backwards = runs_backwards(a, b);
        let (from, to) = if backwards { (b, a) } else { (a, b) };
        parts.clear();
        let side = BorderSide { mesh, from, to, least: SAME_PLACE / (b - a).abs().max_element() };
        side.divide(top, 0.0, 1.0, parts);
        let point = |t: f64| if t == 1.0 { to } else { from + (to - from) * t };
        for step in 0..parts.len() {
            let index = if backwards { parts.len() - 1 - step } else { step };
            let SidePart { triangle, start, end } = parts[index];
            let (enter, leave) = if backwards { (end, start) } else { (start, end) };
            let axes = mesh.axes(triangle);
            self.extend_run(triangle, axes.along(point(enter)), axes.along(point(leave)));
            if step + 1 < parts.len() {
                // A cut belongs to the part that ends there, in the side's fixed direction.
                let owner = parts[index - usize::from(backwards)];
                self.points.items.push(mesh.point_in(owner.triangle, point(owner.end)));
            }
        }
        mesh.point_in(mesh.triangle_of(mesh.tree.descend(top, b)), b)
    }

    fn extend_run(&mut self, triangle: u32, from: DVec2, to: DVec2) {
        let sweep = from.perp_dot(to);
        let length = from.distance(to);
        let earlier_rings = self.runs.starts[self.runs.len()] as usize;
        match self.runs.items[earlier_rings..].last_mut() {
            Some(run) if run.triangle == triangle => {
                run.to = to;
                run.sweep += sweep;
                run.length += length;
            }
            _ => self.runs.items.push(Run { triangle, from, to, sweep, length }),
        }
    }
}

/// The part of a side, from 0 to 1, that lies in one triangle.
#[derive(Clone, Copy)]
struct SidePart {
    triangle: u32,
    start: f64,
    end: f64,
}

struct BorderSide<'a> {
    mesh: &'a Mesh,
    from: DVec2,
    to: DVec2,
    /// The shortest part worth making.
    least: f64,
}

impl BorderSide<'_> {
    fn divide(&self, mut cell: u32, mut start: f64, end: f64, parts: &mut Vec<SidePart>) {
        loop {
            let here = &self.mesh.tree.cells[cell as usize];
            if here.child == NONE {
                return parts.push(SidePart { triangle: self.mesh.triangle_of(cell), start, end });
            }
            let a = here.side(self.from);
            let b = here.side(self.to);
            let child = |side: f64| here.child + u32::from(side < 0.0);
            // Where the side crosses the line between the children, or else before its start.
            let t = if a * b < 0.0 { a / (a - b) } else { -1.0 };
            if t > start + self.least && t < end - self.least {
                self.divide(child(a), start, t, parts);
                cell = child(b);
                start = t;
            } else {
                cell = child(a + (b - a) * (start + end) / 2.0);
            }
        }
    }
}
