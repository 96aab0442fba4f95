//! Where a region's label sits, and how much room it has there.

use glam::{BVec4A, Vec2, Vec4, vec2};

use crate::base::geometry::{
    Bounds, DVec2, Polygon, Ring, area_and_centroid, encloses, spans_at, thinned,
};
use crate::picture::Box2;
use crate::picture::map::MeshPoint;
use crate::picture::map::carrier::Carrier;
use crate::picture::map::mesh_point::{bounds_at, ring_at};

/// The shape of a usual label.
const LABEL: Vec2 = vec2(2.0, 1.0);
/// The rough outline has about this many points along the region's width. Finer bays hold no label.
const OUTLINE_POINTS: f64 = 25.0;
/// Places are tried on this many rows, and this many on each span of a row. Both are odd, so that
/// the very middle is one.
const ROWS: usize = 17;
const PLACES_PER_SPAN: usize = 9;
/// What a place loses for its distance from the middle, so that among roomy ones the central one wins.
const OFF_CENTRE_COST: f32 = 0.12;
/// Where land is scaled evenly, a place must have this share of the most room on the plain map. In a
/// round region, that is the middle half of its width.
const LEAST_PLAIN_ROOM: f32 = 0.5;
/// About the box of a town's dot and name, in local units. It is wide, since most labels are wider than the usual one.
const TOWN_NAME: Vec2 = vec2(150.0, 26.0);
/// The most previews that a place is tried on.
const PREVIEWS_TRIED: usize = 4;

/// A region's main polygon, and the roomiest places in it. Each place stays with the land under
/// it, so a label never jumps.
#[derive(Default)]
pub(in crate::picture) struct LabelAnchor {
    /// Its rough outline, and the holes that matter. Each ends where it starts.
    rings: Vec<Vec<MeshPoint>>,
    on_the_plain_map: MeshPoint,
    over_the_series: MeshPoint,
}

impl LabelAnchor {
    /// `peak` is the highest density in the polygon, over its mean. The label keeps away from the
    /// names of some `towns`.
    pub(in crate::picture::map) fn new(
        carrier: Carrier,
        polygon: &Polygon,
        peak: f64,
        towns: &[MeshPoint],
        rest: &[Vec2],
        previews: &[Vec<Vec2>],
    ) -> Self {
        let (area, centroid) = area_and_centroid(polygon);
        let spacing = (area.abs() / peak).sqrt() / OUTLINE_POINTS;
        let mut rough: Vec<Ring> = polygon.iter().map(|ring| thinned(ring, spacing)).collect();
        rough.retain(|ring| ring.len() > 2);
        let closed = |ring: &Ring| carrier.ring(ring);
        let mut anchor = Self { rings: rough.iter().map(closed).collect(), ..Self::default() };

        let mut places = places_inside(carrier, &rough, Bounds::of(&polygon[0]));
        if peak > 1.0 {
            places.extend(places_at_nodes(carrier, &rough, Bounds::of(&polygon[0])));
        }
        let middle = carrier.point(centroid);
        let tried = previews.iter().step_by(previews.len().div_ceil(PREVIEWS_TRIED).max(1));
        anchor.on_the_plain_map = anchor.roomiest(&places, towns, [rest]).unwrap_or(middle);
        if peak <= 1.0 {
            anchor.keep_the_roomy(&mut places, rest);
        }
        anchor.over_the_series =
            anchor.roomiest(&places, towns, tried.map(Vec::as_slice)).unwrap_or(middle);
        anchor
    }

    /// Previews are solved on a coarse mesh, on which a swollen neighbour drags a region's edge to its middle.
    /// In the frames, that edge stays an edge.
    fn keep_the_roomy(&self, places: &mut Vec<MeshPoint>, rest: &[Vec2]) {
        let outline = self.outline(rest);
        let rooms: Vec<f32> =
            places.iter().map(|place| outline.room(place.at(rest), LABEL)).collect();
        let least = LEAST_PLAIN_ROOM * rooms.iter().copied().fold(0.0, f32::max);
        let mut is_roomy = rooms.iter().map(|room| *room >= least);
        places.retain(|_| is_roomy.next() == Some(true));
    }

    /// The place with the most room, summed over some positions of the nodes.
    fn roomiest<'a>(
        &self,
        places: &[MeshPoint],
        towns: &[MeshPoint],
        poses: impl IntoIterator<Item = &'a [Vec2]>,
    ) -> Option<MeshPoint> {
        let mut scores = vec![0.0; places.len()];
        for nodes in poses {
            let outline = self.outline(nodes);
            let middle = self.bounds(nodes).centre();
            for (score, place) in scores.iter_mut().zip(places) {
                let at = place.at(nodes);
                let room = towns
                    .iter()
                    .map(|town| room_beside(town.at(nodes), at))
                    .fold(outline.room(at, LABEL), f32::min);
                *score += room - OFF_CENTRE_COST * at.distance(middle);
            }
        }
        places.iter().zip(scores).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| *place)
    }

    /// The label's place, so far along the morph from the plain map.
    pub fn position(&self, nodes: &[Vec2], morphed: f32) -> Vec2 {
        self.on_the_plain_map.at(nodes).lerp(self.over_the_series.at(nodes), morphed)
    }

    /// The sides as they lie now.
    pub fn outline(&self, nodes: &[Vec2]) -> PackedSides {
        let mut sides = Vec::with_capacity(self.rings.iter().map(|ring| ring.len() / 4 + 1).sum());
        for ring in &self.rings {
            let Some((first, rest)) = ring.split_first() else { continue };
            // A ring ends where it starts, and is padded with sides of no length there.
            let start = first.at(nodes);
            let mut before = start;
            for four in rest.chunks(4) {
                let [a, b, c, d] =
                    std::array::from_fn(|at| four.get(at).map_or(start, |point| point.at(nodes)));
                sides.push([
                    Vec4::new(before.x, a.x, b.x, c.x),
                    Vec4::new(before.y, a.y, b.y, c.y),
                    Vec4::new(a.x, b.x, c.x, d.x),
                    Vec4::new(a.y, b.y, c.y, d.y),
                ]);
                before = d;
            }
        }
        PackedSides(sides)
    }

    pub fn bounds(&self, nodes: &[Vec2]) -> Box2 {
        self.rings.first().map_or(Box2::EMPTY, |outer| bounds_at(outer, nodes))
    }

    pub fn rings_at(&self, nodes: &[Vec2]) -> Vec<Ring> {
        self.rings.iter().map(|ring| ring_at(ring, nodes)).collect()
    }
}

/// How many times a usual label at a place can be magnified before it meets a town's name.
fn room_beside(town: Vec2, place: Vec2) -> f32 {
    let gap = (town + Vec2::Y * TOWN_NAME.y / 4.0 - place).abs() - TOWN_NAME / 2.0;
    (2.0 * gap / LABEL).max_element().max(0.0)
}

fn places_inside(carrier: Carrier, rings: &[Ring], bounds: Bounds) -> Vec<MeshPoint> {
    let mut places = Vec::new();
    for y in evenly(bounds.min.y, bounds.max.y, ROWS) {
        for [from, to] in spans_at(rings, y) {
            places
                .extend(evenly(from, to, PLACES_PER_SPAN).map(|x| carrier.point(DVec2::new(x, y))));
        }
    }
    places
}

/// Where a density swells a small part of the land, the mesh has most of its nodes there.
fn places_at_nodes(carrier: Carrier, rings: &[Ring], bounds: Bounds) -> Vec<MeshPoint> {
    let nodes = carrier.mesh.rest().iter().map(|&node| carrier.mesh.placement.to_map(node));
    let near: Vec<DVec2> = nodes.filter(|&node| bounds.contains(node)).collect();
    let some = near.iter().step_by(near.len().div_ceil(2 * ROWS * PLACES_PER_SPAN).max(1));
    some.filter(|&&node| encloses(rings, node)).map(|&node| carrier.point(node)).collect()
}

/// The middles of so many equal parts of a range.
fn evenly(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |part| from + (to - from) * (part as f64 + 0.5) / count as f64)
}

/// An outline's sides, four at a time: the x and the y of their starts, and of their ends.
#[derive(Default)]
pub(crate) struct PackedSides(Vec<[Vec4; 4]>);

impl PackedSides {
    pub fn holds(&self, point: Vec2) -> bool {
        let mut crossings = BVec4A::FALSE;
        for &[ax, ay, bx, by] in &self.0 {
            crossings ^= cross_the_ray([ax - point.x, ay - point.y, bx - point.x, by - point.y]);
        }
        is_odd(crossings)
    }

    /// How many times a box of this `size`, centred on a point, can be magnified and stay inside.
    pub fn room(&self, centre: Vec2, size: Vec2) -> f32 {
        let mut least = Vec4::INFINITY;
        let mut crossings = BVec4A::FALSE;
        let scale = 2.0 / size;
        for &[ax, ay, bx, by] in &self.0 {
            let ax = (ax - centre.x) * scale.x;
            let bx = (bx - centre.x) * scale.x;
            let ay = (ay - centre.y) * scale.y;
            let by = (by - centre.y) * scale.y;
            let turn = ax * by - ay * bx;
            crossings ^= cross_the_ray([ax, ay, bx, by]);
            // A growing square meets a side once no axis parts them: its own two, or the side's normal.
            let length = (bx - ax).abs() + (by - ay).abs();
            let across = turn.abs() / length.max(Vec4::splat(f32::MIN_POSITIVE));
            let apart = |a: Vec4, b: Vec4| a.min(b).max(-a.max(b));
            least = least.min(apart(ax, bx).max(apart(ay, by)).max(across));
        }
        if is_odd(crossings) { least.min_element() } else { 0.0 }
    }
}

/// Which of four sides cross the ray to the right of the origin. It is inside if an odd number do.
#[inline(always)]
fn cross_the_ray([ax, ay, bx, by]: [Vec4; 4]) -> BVec4A {
    let spans = ay.cmple(Vec4::ZERO) ^ by.cmple(Vec4::ZERO);
    let turn = ax * by - ay * bx;
    spans & !(turn.cmpgt(Vec4::ZERO) ^ by.cmpgt(ay))
}

fn is_odd(crossings: BVec4A) -> bool {
    crossings.bitmask().count_ones() % 2 == 1
}
