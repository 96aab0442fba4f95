//! Decides how fine the mesh starts: finer where a region is small or will grow.

use super::Placement;
use super::bisection::Bisection;
use crate::dataset::Dataset;
use crate::geometry::{Bounds, DVec2, Ring, polygon_area, sides, spans_at, thinned};

/// A part with less than this share of its region may lie in coarser triangles.
const MINOR_PART: f64 = 0.05;

/// The most triangles along one polygon's outline, as a multiple of those that a compact one
/// would get. A hairline has too little area to deserve more.
const MOST_ALONG: f64 = 12.0;

/// What becomes of a region over the dates that a mesh is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    /// The most that its area is multiplied by, and at least 1.
    pub growth: f64,
    /// The mean logarithm of what its area is divided by, on the dates when it shrinks.
    pub withering: f64,
}

/// How many triangles cover things.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fineness {
    /// At least this many would cover each region, at the size of those on its border.
    pub per_region: f64,
    /// And this many the whole map, once it has grown.
    pub per_map: f64,
    /// How many times larger the triangles inside a region may be.
    pub inland: f64,
    /// At least this many cover the whole square.
    pub per_square: f64,
}

pub(super) fn bisect(
    dataset: &Dataset,
    at: Placement,
    changes: &[Change],
    fine: Fineness,
) -> Bisection {
    let mut tree = Bisection::square();
    let levels = (fine.per_square / 2.0).log2().ceil().max(1.0) as u8;
    (1..=2).for_each(|half| tree.deepen(half, levels));
    let total: f64 = dataset.regions().iter().map(|region| region.area).sum();
    for (index, (region, change)) in dataset.regions().iter().zip(changes).enumerate() {
        // A triangle is crushed with any region that it touches, so what withers needs a narrow rim.
        let count = fine.per_region * (1.0 + (change.withering / 2.0).powi(2)).min(4.0);
        let wanted = (region.area / count).min(total / fine.per_map / change.growth);
        let largest = dataset.polygons(index).map(polygon_area).fold(0.0, f64::max);
        for polygon in dataset.polygons(index) {
            let area = polygon_area(polygon).max(1e-9 * region.area);
            let limit = wanted * (MINOR_PART * largest / area).max(1.0).powi(2);
            let rough = |ring: &Ring| thinned(ring, 0.7 * limit.sqrt());
            let mut rings: Vec<Ring> = polygon.iter().map(rough).collect();
            rings.iter_mut().flatten().for_each(|point| *point = at.to_mesh(*point));
            let (limit, area) = (limit / at.scale.powi(2), area / at.scale.powi(2));
            let length: f64 = sides(&rings[0]).map(|(a, b)| a.distance(b)).sum();
            let slender = length / (MOST_ALONG * 4.0 * area.max(limit).sqrt());
            let limit = limit * slender.max(1.0).powi(2);
            along_borders(&mut tree, &rings, limit);
            inland(&mut tree, &rings, limit * fine.inland);
        }
    }
    tree.sized = tree.cells.len();
    tree
}

fn along_borders(tree: &mut Bisection, rings: &[Ring], limit: f64) {
    let mut near = 0;
    for (a, b) in rings.iter().flat_map(|ring| sides(ring)) {
        let count = (a.distance(b) / limit.sqrt()).ceil().max(1.0);
        for step in 0..count as usize {
            near = tree.refine_at(near, a.lerp(b, step as f64 / count), limit);
        }
    }
}

fn inland(tree: &mut Bisection, rings: &[Ring], limit: f64) {
    let (bounds, spacing, mut near) = (Bounds::of(&rings[0]), limit.sqrt(), 0);
    let marks = |from: f64, to: f64| {
        (0..((to - from) / spacing) as usize).map(move |step| from + (step as f64 + 0.5) * spacing)
    };
    for y in marks(bounds.min.y, bounds.max.y) {
        for x in spans_at(rings, y).into_iter().flat_map(|[from, to]| marks(from, to)) {
            near = tree.refine_at(near, DVec2::new(x, y), limit);
        }
    }
}
