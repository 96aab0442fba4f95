//! Makes one vertex of those that differ only by rounding, so that neighbours share their borders.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::base::geometry::{DVec2, PointKey, Ring, point_key};
use crate::base::{Diagnostic, DiagnosticKind, counted};
use crate::input::{Feature, Map};

/// Rounding moves a vertex by less than this share of the map: that is six or seven digits.
const OF_THE_MAP: f64 = 1e-6;
/// It also moves it by less than this share of the sides that meet there, so no detail is lost.
const OF_A_SIDE: f64 = 1e-3;
/// Vertices are swept along this slant, which neither a grid's rows nor a honeycomb's follow.
const SWEEP: DVec2 = DVec2::new(0.798, 0.602);
/// The most vertices ahead that one is compared with, which keeps a line along the slant from taking quadratic time.
const MOST_AHEAD: usize = 256;

#[derive(Clone, Copy)]
struct SweptVertex {
    along: f64,
    point: DVec2,
    /// How far it may move.
    reach: f64,
}

pub(super) fn weld(map: &mut Map) {
    let moves = moves(&distinct_vertices(map));
    if moves.is_empty() {
        return;
    }
    for point in map.features.iter_mut().flat_map(Feature::points_mut) {
        *point = moves.get(&point_key(*point)).copied().unwrap_or(*point);
    }
    let message =
        format!("welded {} that differed from another by rounding", counted(moves.len(), "point"));
    map.tidied.push(Diagnostic::new(DiagnosticKind::Repaired, message).in_file(&map.name));
}

/// In the order of the sweep.
fn distinct_vertices(map: &Map) -> Vec<SweptVertex> {
    let farthest = OF_THE_MAP * map.bounds().size().max_element();
    let mut all: Vec<SweptVertex> =
        map.polygons().flatten().flat_map(|ring| vertices_of(ring, farthest)).collect();
    all.par_sort_unstable_by(|a, b| {
        let by_place = a.along.total_cmp(&b.along).then(a.point.x.total_cmp(&b.point.x));
        by_place.then(a.point.y.total_cmp(&b.point.y)).then(a.reach.total_cmp(&b.reach))
    });
    all.dedup_by_key(|vertex| vertex.point);
    all
}

fn vertices_of(ring: &Ring, farthest: f64) -> impl Iterator<Item = SweptVertex> {
    (0..ring.len()).map(move |index| {
        let [before, point, after] =
            [ring.len() - 1, 0, 1].map(|step| ring[(index + step) % ring.len()]);
        let shorter_side = point.distance_squared(before).min(point.distance_squared(after)).sqrt();
        SweptVertex {
            along: point.dot(SWEEP),
            point,
            reach: farthest.min(OF_A_SIDE * shorter_side),
        }
    })
}

/// Where each vertex goes that moves. It goes to one that stays, so none moves farther than its reach.
fn moves(vertices: &[SweptVertex]) -> FxHashMap<PointKey, DVec2> {
    let mut moves = FxHashMap::default();
    for (index, vertex) in vertices.iter().enumerate() {
        let ahead = vertices[index + 1..].iter().take(MOST_AHEAD);
        for other in ahead.take_while(|other| other.along - vertex.along <= vertex.reach) {
            let is_near = vertex.point.distance(other.point) <= vertex.reach.min(other.reach);
            if is_near && !moves.contains_key(&point_key(vertex.point)) {
                moves.entry(point_key(other.point)).or_insert(vertex.point);
            }
        }
    }
    moves
}
