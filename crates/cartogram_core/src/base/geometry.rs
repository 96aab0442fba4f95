//! Rings, polygons and boxes in the plane.

pub(crate) use glam::DVec2;

/// A closed curve. The first point is not repeated at the end.
pub(crate) type Ring = Vec<DVec2>;

/// An outer ring, anticlockwise, followed by its holes, clockwise.
pub(crate) type Polygon = Vec<Ring>;

/// Each side of a ring, the closing one last.
pub(crate) fn sides<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    let closing = ring.last().copied().zip(ring.first().copied());
    ring.windows(2).map(|pair| (pair[0], pair[1])).chain(closing)
}

/// Positive for an anticlockwise ring.
pub(crate) fn ring_area(ring: &[DVec2]) -> f64 {
    // Summing about a point of the ring keeps a speck far from the origin precise.
    let Some(&origin) = ring.first() else { return 0.0 };
    sides(ring).map(|(a, b)| (a - origin).perp_dot(b - origin)).sum::<f64>() / 2.0
}

pub(crate) fn polygon_area(polygon: &Polygon) -> f64 {
    polygon.iter().map(|ring| ring_area(ring)).sum()
}

/// A triangle's corners. Unlike `array::map`, this is always inlined, which the hot loops need.
#[inline(always)]
pub(crate) fn pick(nodes: &[DVec2], [a, b, c]: [u32; 3]) -> [DVec2; 3] {
    [nodes[a as usize], nodes[b as usize], nodes[c as usize]]
}

/// Of a point that stands for a complex number.
#[inline(always)]
pub(crate) fn conjugate(number: DVec2) -> DVec2 {
    DVec2::new(number.x, -number.y)
}

#[inline(always)]
pub(crate) fn triangle_area([a, b, c]: [DVec2; 3]) -> f64 {
    (b - a).perp_dot(c - a) / 2.0
}

/// The area and the centroid of what the rings enclose.
pub(crate) fn area_and_centroid<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> (f64, DVec2) {
    // As in `ring_area`, everything is measured from the first point.
    let mut origin = None;
    let mut twice_area = 0.0;
    let mut moment = DVec2::ZERO;
    for ring in rings {
        let Some(&first) = ring.first() else { continue };
        let origin = *origin.get_or_insert(first);
        for (from, to) in sides(ring) {
            let a = from - origin;
            let b = to - origin;
            twice_area += a.perp_dot(b);
            moment += (a + b) * a.perp_dot(b);
        }
    }
    let offset = if twice_area == 0.0 { DVec2::ZERO } else { moment / (3.0 * twice_area) };
    (twice_area / 2.0, origin.unwrap_or_default() + offset)
}

/// Turns the outer ring anticlockwise and the holes clockwise.
pub(crate) fn orient(polygon: &mut Polygon) {
    for (index, ring) in polygon.iter_mut().enumerate() {
        if (ring_area(ring) < 0.0) == (index == 0) {
            ring.reverse();
        }
    }
}

/// Whether a segment runs against the fixed order of its ends. Whatever is computed on a shared
/// border is computed in that order, so that both neighbours get the same bits.
pub(crate) fn runs_backwards(a: DVec2, b: DVec2) -> bool {
    (a.x, a.y) > (b.x, b.y)
}

/// The bits of a side's ends, in their fixed order. Both neighbours get the same key for it.
pub(crate) type SideKey = [PointKey; 2];
pub(crate) type PointKey = [u64; 2];

pub(crate) fn side_key((a, b): (DVec2, DVec2)) -> SideKey {
    let ends = if runs_backwards(a, b) { [b, a] } else { [a, b] };
    ends.map(point_key)
}

pub(crate) fn point_key(point: DVec2) -> PointKey {
    // Adding zero makes negative zero positive.
    (point + 0.0).to_array().map(f64::to_bits)
}

/// The spans of the line at height `y` that lie inside the rings, from left to right.
pub(crate) fn spans_at<'a>(rings: impl IntoIterator<Item = &'a Ring>, y: f64) -> Vec<[f64; 2]> {
    let mut crossings: Vec<f64> = rings
        .into_iter()
        .flat_map(|ring| sides(ring))
        .filter(|(a, b)| (a.y <= y) != (b.y <= y))
        .map(|(a, b)| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y))
        .collect();
    crossings.sort_unstable_by(f64::total_cmp);
    crossings.as_chunks().0.to_vec()
}

pub(crate) fn encloses<'a>(rings: impl IntoIterator<Item = &'a Ring>, point: DVec2) -> bool {
    spans_at(rings, point.y).iter().any(|&[from, to]| from <= point.x && point.x < to)
}

/// A point well inside a polygon: the middle of its widest span, on a few lines across it.
pub(crate) fn point_inside(polygon: &Polygon) -> DVec2 {
    /// They keep off the round numbers where a grid's sides are.
    const HEIGHTS: [f64; 3] = [0.2361, 0.4857, 0.7639];
    let bounds = Bounds::of(&polygon[0]);
    let mut best = bounds.centre();
    let mut widest = 0.0;
    for y in HEIGHTS.map(|share| bounds.min.y + share * bounds.size().y) {
        for [from, to] in spans_at(polygon, y) {
            if to - from > widest {
                widest = to - from;
                best = DVec2::new(from.midpoint(to), y);
            }
        }
    }
    best
}

/// The point of a segment that is nearest to another point.
pub(crate) fn nearest_on_side(a: DVec2, b: DVec2, point: DVec2) -> DVec2 {
    let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    a.lerp(b, along.clamp(0.0, 1.0))
}

pub(crate) fn nearest_on_ring(ring: &[DVec2], point: DVec2) -> DVec2 {
    let distance = |other: &DVec2| other.distance_squared(point);
    let candidates = sides(ring).map(|(a, b)| nearest_on_side(a, b, point));
    candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(point)
}

/// Drops every point that is nearer than `spacing` to the last one kept.
pub(crate) fn thinned(ring: &[DVec2], spacing: f64) -> Ring {
    let mut kept: Ring = Vec::new();
    for &point in ring {
        if kept.last().is_none_or(|last| last.distance_squared(point) >= spacing * spacing) {
            kept.push(point);
        }
    }
    kept
}

/// An upright box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: DVec2,
    pub max: DVec2,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    pub fn of<'a>(points: impl IntoIterator<Item = &'a DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, &p| all.with(p))
    }

    pub fn with(self, point: DVec2) -> Self {
        self.union(Self { min: point, max: point })
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn grown(self, by: f64) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    pub fn contains(self, point: DVec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// Anticlockwise from the lower left.
    pub fn corners(self) -> Ring {
        let Self { min, max } = self;
        vec![min, min.with_x(max.x), max, max.with_x(min.x)]
    }

    pub fn centre(self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    /// The distance between two boxes; zero if they meet.
    pub fn gap(self, other: Self) -> f64 {
        (self.min - other.max).max(other.min - self.max).max(DVec2::ZERO).length()
    }
}
