//! Finds a feature's rings that touch in a way that the Simple Features standard does not allow.

use rustc_hash::FxHashMap;

use crate::base::geometry::{PointKey, Polygon, point_key};

/// Whether a ring comes back to one of its vertices, or two rings have several in common. Two parts
/// then share a side or close off a lake, or a hole cuts its polygon in two.
pub(super) fn has_touching_rings(polygons: &[Polygon]) -> bool {
    let mut vertices: Vec<(PointKey, usize)> = Vec::new();
    for (index, ring) in polygons.iter().flatten().enumerate() {
        vertices.extend(ring.iter().map(|&point| (point_key(point), index)));
    }
    vertices.sort_unstable();
    let mut touches = FxHashMap::<[usize; 2], usize>::default();
    for [a, b] in vertices.array_windows().filter(|[a, b]| a.0 == b.0) {
        *touches.entry([a.1, b.1]).or_default() += 1;
    }
    touches.into_iter().any(|([a, b], count)| a == b || count > 1)
}
