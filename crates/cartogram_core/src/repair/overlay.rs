//! Cuts polygons with i_overlay, and puts their points back where they were.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::overlay::{FloatOverlay, OverlayOptions};
use rustc_hash::FxHashMap;

use crate::geometry::{Bounds, DVec2, Polygon, Ring, orient};

/// What `rings` enclose and `others` do not.
pub(super) fn without(rings: &[Ring], others: &[Ring], rule: FillRule) -> Vec<Polygon> {
    let plain = |rings: &[Ring]| -> Vec<Vec<[f64; 2]>> {
        rings.iter().map(|ring| bytemuck::cast_slice(ring).to_vec()).collect()
    };
    let mut options = OverlayOptions::<f64, i64>::ogc();
    (options.preserve_input_collinear, options.preserve_output_collinear) = (true, true);
    let shapes = FloatOverlay::<[f64; 2], i64>::from_subj_and_clip_custom(
        &plain(rings),
        &plain(others),
        options,
        Default::default(),
    )
    .overlay(OverlayRule::Difference, rule);
    // It works on a grid of whole numbers, and neighbours are known by points that are exactly equal.
    let points = || others.iter().chain(rings).flatten();
    let bounds = Bounds::of(points());
    let cell = |point: DVec2| (point - bounds.min) * (1e11 / bounds.size().max_element());
    let known: FxHashMap<_, DVec2> =
        points().map(|&point| (cell(point).round().as_i64vec2(), point)).collect();
    let restored = |point: [f64; 2]| {
        let near = [
            DVec2::ZERO,
            DVec2::new(0.3, 0.3),
            DVec2::new(0.3, -0.3),
            DVec2::new(-0.3, 0.3),
            DVec2::new(-0.3, -0.3),
        ];
        near.iter()
            .find_map(|nudge| known.get(&(cell(point.into()) + nudge).round().as_i64vec2()))
            .copied()
            .unwrap_or(point.into())
    };
    let polygon = |shape: Vec<Vec<[f64; 2]>>| {
        let mut polygon: Polygon =
            shape.into_iter().map(|ring| ring.into_iter().map(restored).collect()).collect();
        polygon.iter_mut().for_each(Ring::dedup);
        orient(&mut polygon);
        polygon
    };
    shapes.into_iter().map(polygon).collect()
}
