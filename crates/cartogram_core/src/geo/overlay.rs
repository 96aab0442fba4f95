//! Cuts polygons with i_overlay, and puts their points back where they were.

use glam::I64Vec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};
use i_overlay::float::string_overlay::FloatStringOverlay;
use i_overlay::string::rule::StringRule;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, orient, side_key, sides};

/// Points are matched on a grid of this many cells a side: far coarser than i_overlay's rounding,
/// and far finer than any map's detail.
const CELLS: f64 = 1e11;
/// Rounding may have moved a point just across the edge of its cell, so the cells beside it are tried too.
const NUDGES: [[f64; 2]; 5] = [[0.0, 0.0], [0.3, 0.3], [0.3, -0.3], [-0.3, 0.3], [-0.3, -0.3]];

/// The outermost face reaches this share of the whole beyond it. Any margin will do.
const FRAME: f64 = 0.1;

/// What `rings` enclose and `others` do not. Holes run clockwise.
pub(crate) fn difference(rings: &[Ring], others: &[Ring]) -> Vec<Polygon> {
    without(rings, others, FillRule::NonZero)
}

/// What some polygons cover together, without the borders between them.
pub(crate) fn union<'a>(polygons: impl IntoIterator<Item = &'a Polygon>) -> Vec<Polygon> {
    difference(&Vec::from_iter(polygons.into_iter().flatten().cloned()), &[])
}

/// The faces into which the sides of some polygons divide the plane around them, which is a face too.
/// Their points are rounded to about a billionth of the whole, and neighbours share theirs exactly.
pub(crate) fn faces<'a>(polygons: impl Iterator<Item = &'a Polygon> + Clone) -> Vec<Polygon> {
    let mut seen = FxHashSet::default();
    let all_sides = polygons.clone().flatten().flat_map(|ring| sides(ring));
    let cuts: Vec<Vec<[f64; 2]>> = all_sides
        .filter(|&side| seen.insert(side_key(side)))
        .map(|(a, b)| vec![a.into(), b.into()])
        .collect();
    let bounds = Bounds::of(polygons.flatten().flatten());
    let frame = as_arrays(&[bounds.grown(FRAME * bounds.size().max_element()).corners()]);

    let mut overlay = FloatStringOverlay::<[f64; 2], i32>::from_shape_and_string(&frame, &cuts);
    let Some(graph) = overlay.build_graph_view(FillRule::NonZero) else { return Vec::new() };
    let mut options = OverlayOptions::<f64, i32>::default();
    options.preserve_output_collinear = true;
    options.clean_result = false;
    let as_ring = |ring: Vec<[f64; 2]>| ring.into_iter().map(DVec2::from).collect();
    let shapes = graph.extract_shapes_custom(StringRule::Slice, options);
    shapes.into_iter().map(|shape| shape.into_iter().map(as_ring).collect()).collect()
}

/// What some rings enclose an odd number of times.
pub(super) fn enclosed_oddly(rings: &[Ring]) -> Vec<Polygon> {
    without(rings, &[], FillRule::EvenOdd)
}

fn without(rings: &[Ring], others: &[Ring], rule: FillRule) -> Vec<Polygon> {
    let mut options = OverlayOptions::<f64, i64>::ogc();
    options.preserve_input_collinear = true;
    options.preserve_output_collinear = true;
    let mut overlay = FloatOverlay::<[f64; 2], i64>::from_subj_and_clip_custom(
        &as_arrays(rings),
        &as_arrays(others),
        options,
        Default::default(),
    );
    let shapes = overlay.overlay(OverlayRule::Difference, rule);
    let originals = OriginalPoints::new(others.iter().chain(rings).flatten());
    shapes.iter().map(|shape| originals.restore_polygon(shape)).collect()
}

fn as_arrays(rings: &[Ring]) -> Vec<Vec<[f64; 2]>> {
    rings.iter().map(|ring| bytemuck::cast_slice(ring).to_vec()).collect()
}

/// i_overlay works on whole numbers, but neighbours are known by points that are exactly equal.
struct OriginalPoints {
    bounds: Bounds,
    by_cell: FxHashMap<I64Vec2, DVec2>,
}

impl OriginalPoints {
    fn new<'a>(points: impl Iterator<Item = &'a DVec2> + Clone) -> Self {
        let mut originals =
            Self { bounds: Bounds::of(points.clone()), by_cell: FxHashMap::default() };
        for &point in points {
            originals.by_cell.insert(originals.cell(point, DVec2::ZERO), point);
        }
        originals
    }

    fn cell(&self, point: DVec2, nudge: DVec2) -> I64Vec2 {
        let in_cells = (point - self.bounds.min) * (CELLS / self.bounds.size().max_element());
        (in_cells + nudge).round().as_i64vec2()
    }

    /// A point where two sides crossed is new, and stays as it is.
    fn restore(&self, point: DVec2) -> DVec2 {
        let mut cells = NUDGES.into_iter().map(|nudge| self.cell(point, nudge.into()));
        cells.find_map(|cell| self.by_cell.get(&cell).copied()).unwrap_or(point)
    }

    fn restore_polygon(&self, shape: &[Vec<[f64; 2]>]) -> Polygon {
        let mut polygon = Polygon::new();
        for points in shape {
            let mut ring: Ring = points.iter().map(|&point| self.restore(point.into())).collect();
            ring.dedup();
            polygon.push(ring);
        }
        orient(&mut polygon);
        polygon
    }
}
