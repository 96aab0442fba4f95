//! Decides how fine the mesh starts: finer where a region is small or will grow.

use super::bisection::Bisection;
use super::straits::open_straits;
use super::{Mesh, Placement};
use crate::arrangement::{Arrangement, SeaGive};
use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, polygon_area, sides, spans_at, thinned};

/// A part with less than this share of its region may lie in coarser triangles.
const MINOR_PART: f64 = 0.05;

/// The most triangles along one polygon's outline, as a multiple of those that a compact one
/// would get. A hairline has too little area to deserve more.
const MOST_ALONG: f64 = 12.0;

/// A region that withers gets up to this many times as many triangles.
const MOST_FOR_WITHERING: f64 = 4.0;
/// One that shrinks by more than this logarithm, a factor of 150, gets up to so many times as many again.
/// With fewer it is squeezed into a ribbon, and the solve creeps.
const SEVERE_WITHERING: f64 = 5.0;
const MOST_FOR_SEVERE_WITHERING: f64 = 9.0;
/// An outline is followed at this share of a triangle's width. Closer points land in the same triangles.
const OUTLINE_SPACING: f64 = 0.7;

/// What becomes of a region over the dates that a mesh is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AreaChange {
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

impl Mesh {
    /// A mesh that is fine enough for what becomes of each region.
    pub fn sized_for(
        arrangement: &Arrangement,
        placement: Placement,
        changes: &[AreaChange],
        fineness: Fineness,
    ) -> Self {
        let mut tree = Bisection::square();
        let levels = (fineness.per_square / 2.0).log2().ceil().max(1.0) as u8;
        // Cells 1 and 2 are the square's halves.
        tree.deepen(1, levels);
        tree.deepen(2, levels);

        let total: f64 = arrangement.parts.iter().map(|region| region.area).sum();
        for (index, (region, change)) in arrangement.parts.iter().zip(changes).enumerate() {
            let count = fineness.per_region * allowance_for(change.withering);
            let triangle_area = (region.area / count).min(total / fineness.per_map / change.growth);
            let largest = arrangement.shapes_of(index).map(polygon_area).fold(0.0, f64::max);
            for polygon in arrangement.shapes_of(index) {
                let area = polygon_area(polygon).max(1e-9 * region.area);
                let coarsening = (MINOR_PART * largest / area).max(1.0).powi(2);
                refine_for(
                    &mut tree,
                    placement,
                    polygon,
                    area,
                    triangle_area * coarsening,
                    fineness.inland,
                );
            }
        }
        if arrangement.plan.sea == SeaGive::Narrowing {
            open_straits(&mut tree, arrangement, placement);
        }
        tree.sized = tree.cells.len();
        Self::new(tree, placement)
    }
}

/// How many times as many triangles a region gets. A triangle is crushed with any region that it
/// touches, so what withers needs a narrow rim.
fn allowance_for(withering: f64) -> f64 {
    let usual = (1.0 + (withering / 2.0).powi(2)).min(MOST_FOR_WITHERING);
    // With this power, the most is reached by a region that shrinks about 200,000-fold.
    let severe = (withering / SEVERE_WITHERING).powf(2.5).clamp(1.0, MOST_FOR_SEVERE_WITHERING);
    usual * severe
}

/// Makes the triangles on a polygon's borders no larger than `limit`, and those inside it no more
/// than `inland_ratio` times that. `area` and `limit` are on the map's plane.
fn refine_for(
    tree: &mut Bisection,
    placement: Placement,
    polygon: &Polygon,
    area: f64,
    limit: f64,
    inland_ratio: f64,
) {
    let mut rings: Vec<Ring> =
        polygon.iter().map(|ring| thinned(ring, OUTLINE_SPACING * limit.sqrt())).collect();
    for point in rings.iter_mut().flatten() {
        *point = placement.to_mesh(*point);
    }
    let area = area / placement.scale.powi(2);
    let limit = limit / placement.scale.powi(2);

    let length: f64 = sides(&rings[0]).map(|(a, b)| a.distance(b)).sum();
    let slenderness = length / (MOST_ALONG * 4.0 * area.max(limit).sqrt());
    let limit = limit * slenderness.max(1.0).powi(2);
    along_borders(tree, &rings, limit);
    inland(tree, &rings, limit * inland_ratio);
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
    let bounds = Bounds::of(&rings[0]);
    let spacing = limit.sqrt();
    let mut near = 0;
    for y in spaced(bounds.min.y, bounds.max.y, spacing) {
        for [from, to] in spans_at(rings, y) {
            for x in spaced(from, to, spacing) {
                near = tree.refine_at(near, DVec2::new(x, y), limit);
            }
        }
    }
}

/// The middles of the whole steps that fit between two numbers.
fn spaced(from: f64, to: f64, spacing: f64) -> impl Iterator<Item = f64> {
    (0..((to - from) / spacing) as usize).map(move |step| from + (step as f64 + 0.5) * spacing)
}
