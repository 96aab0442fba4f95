//! Moves longitudes by whole turns, so that no ring jumps and no country is torn in two.
//!
//! Nothing is cut. The planes are defined a little past ±180° from their centre, so a polygon
//! that crosses the seam simply juts out on one side.

use crate::base::geometry::{Bounds, DVec2, Polygon, Ring, ring_area};
use crate::input::{Feature, Map};

/// How far past the seam a part may lie to stay with the rest of its feature, in degrees.
pub(super) const OVERHANG: f64 = 35.0;

/// A map with no stretch of this many degrees free of land is of the whole world.
const LEAST_GAP: usize = 30;

/// A side that spans at least this many degrees is meant to go the short way, across the antimeridian.
/// RFC 7946 has no such sides, but many files do. A shorter one is taken as it stands.
const LEAST_JUMP: f64 = 270.0;
/// Beyond this latitude a side of half a turn is short, so there any such side is a jump.
const NEAR_A_POLE: f64 = 60.0;

/// Takes the jumps out of one polygon's rings, and keeps its holes in it.
pub(super) fn make_continuous(polygon: &mut Polygon) {
    let all = follow_polygon(polygon);
    let longitude = all[0].bounds.centre().x;
    for (ring, turns) in polygon.iter_mut().zip(all) {
        turns.apply(ring, turns.towards(longitude));
    }
}

/// Returns the extent of the map as laid out.
pub(super) fn lay_out(map: &mut Map) -> Bounds {
    // For each feature, each of its polygons, and each of their rings.
    let turns: Vec<Vec<Vec<Turns>>> = map.features.iter_mut().map(follow_feature).collect();
    let centre = centre_longitude(turns.iter().flatten().map(|rings| rings[0].bounds));
    for (feature, turns) in map.features.iter_mut().zip(turns) {
        place_feature(feature, &turns, centre);
    }
    map.bounds()
}

/// Puts a feature's largest part near the map's `centre`, and its other parts near that one.
fn place_feature(feature: &mut Feature, turns: &[Vec<Turns>], centre: f64) {
    let largest = turns.iter().map(|rings| &rings[0]).max_by(|a, b| a.area.total_cmp(&b.area));
    let home = largest.map_or(centre, |ring| ring.longitude_near(centre));
    for (polygon, rings) in feature.polygons.iter_mut().zip(turns) {
        let mut longitude = rings[0].longitude_near(home);
        if (longitude - centre).abs() >= 180.0 + OVERHANG {
            longitude = rings[0].longitude_near(centre);
        }
        for (ring, turns) in polygon.iter_mut().zip(rings) {
            turns.apply(ring, turns.towards(longitude));
        }
    }
}

/// The whole turns that make a ring continuous. They are added only once the ring's place is
/// known, so that a point shared by two rings is rounded in the same way in both.
struct Turns {
    /// One for each point, or none if the ring never jumps.
    each: Vec<f64>,
    bounds: Bounds,
    area: f64,
}

impl Turns {
    /// How many more turns bring the ring nearest to a longitude.
    fn towards(&self, longitude: f64) -> f64 {
        ((longitude - self.bounds.centre().x) / 360.0).round()
    }

    /// Where the ring's middle then is.
    fn longitude_near(&self, longitude: f64) -> f64 {
        self.bounds.centre().x + 360.0 * self.towards(longitude)
    }

    fn apply(&self, ring: &mut Ring, more: f64) {
        for (index, point) in ring.iter_mut().enumerate() {
            point.x += 360.0 * (self.each.get(index).unwrap_or(&0.0) + more);
        }
    }
}

fn follow_feature(feature: &mut Feature) -> Vec<Vec<Turns>> {
    feature.polygons.iter_mut().map(follow_polygon).collect()
}

fn follow_polygon(polygon: &mut Polygon) -> Vec<Turns> {
    polygon.iter_mut().map(follow).collect()
}

fn follow(ring: &mut Ring) -> Turns {
    let bounds = Bounds::of(&*ring);
    if bounds.size().x <= 180.0 {
        return Turns { each: Vec::new(), bounds, area: ring_area(ring).abs() };
    }
    let (mut each, mut winding) = count_turns(ring);
    if winding != 0.0 {
        // The ring goes round a pole. Open it at the antimeridian and close it along that pole.
        let off_seam = |i: &usize| (ring[*i].x.abs() - 180.0).abs();
        let start = (0..ring.len()).min_by(|a, b| off_seam(a).total_cmp(&off_seam(b)));
        ring.rotate_left(start.unwrap_or(0));
        (each, winding) = count_turns(ring);
        let first = ring[0];
        let pole = 90f64.copysign(bounds.centre().y);
        ring.extend([first, first.with_y(pole), first.with_y(pole)]);
        each.extend([winding, winding, 0.0]);
    }
    let followed: Ring = ring.iter().zip(&each).map(|(p, n)| *p + DVec2::X * 360.0 * *n).collect();
    Turns { each, bounds: Bounds::of(&followed), area: ring_area(&followed).abs() }
}

/// The turns at each point, and after coming back to the first.
fn count_turns(ring: &[DVec2]) -> (Vec<f64>, f64) {
    let mut each = Vec::with_capacity(ring.len());
    let mut turns = 0.0;
    for side in 0..ring.len() {
        each.push(turns);
        let [before, a, b, after] =
            [ring.len() - 1, 0, 1, 2].map(|step| ring[(side + step) % ring.len()]);
        // A band round the globe goes up the antimeridian, all the way across, and down again.
        let closes_a_band = (a.x - b.x).abs() == 360.0
            && before.x == a.x
            && after.x == b.x
            && (before.y > a.y) == (after.y > b.y);
        if is_a_jump(a, b) && !closes_a_band {
            turns += ((a.x - b.x) / 360.0).round();
        }
    }
    (each, turns)
}

fn is_a_jump(a: DVec2, b: DVec2) -> bool {
    let span = (a.x - b.x).abs();
    let latitude = a.y.abs().min(b.y.abs());
    latitude < 90.0 && (span >= LEAST_JUMP || (span > 180.0 && latitude > NEAR_A_POLE))
}

/// The meridian opposite the widest stretch without land, or Greenwich for a map of the world.
fn centre_longitude(parts: impl Iterator<Item = Bounds>) -> f64 {
    let mut land = [false; 360];
    for part in parts {
        let west = part.min.x.floor() as i64;
        for degree in west..=(part.max.x.floor() as i64).min(west + 359) {
            land[degree.rem_euclid(360) as usize] = true;
        }
    }
    let gap_from = |start: usize| (0..360).take_while(|step| !land[(start + step) % 360]).count();
    match (0..360).map(|start| (gap_from(start), start)).max() {
        Some((gap, start)) if gap >= LEAST_GAP => (start as f64 + gap as f64 / 2.0) % 360.0 - 180.0,
        _ => 0.0,
    }
}
