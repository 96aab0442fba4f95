//! Finds which parcels share a stretch of border.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Borders, Era};
use crate::base::geometry::{Bounds, DVec2, SideKey, side_key, sides};

/// Two sides lie along each other if they are no farther apart than this share of their common length.
/// A straight border on the globe is that far from its chords on the plane.
const WIDEST_GAP: f64 = 5e-3;
/// They must have this share of the shorter one in common. Less is a corner, with rounding.
const LEAST_OVERLAP: f64 = 1e-3;

#[derive(Clone, Copy)]
struct ParcelSide {
    parcel: usize,
    from: DVec2,
    to: DVec2,
}

impl ParcelSide {
    fn reach(&self) -> Bounds {
        Bounds::of([&self.from, &self.to]).grown(WIDEST_GAP * self.from.distance(self.to))
    }

    /// Neighbours run along their border in opposite directions.
    fn lies_along(&self, other: &Self) -> bool {
        let (direction, length) = (self.to - self.from).normalize_and_length();
        let [start, end] = [other.to, other.from].map(|point| point - self.from);
        let [first, last] = [start, end].map(|point| point.dot(direction));
        let common = [first.max(0.0), last.min(length)];
        let overlap = common[1] - common[0];
        let gap_at =
            |along: f64| direction.perp_dot(start.lerp(end, (along - first) / (last - first)));
        overlap > LEAST_OVERLAP * length.min(start.distance(end))
            && common.into_iter().all(|along| gap_at(along).abs() <= WIDEST_GAP * overlap)
    }
}

impl Borders {
    pub fn neighbours_of(&self, region: usize, era: &Era) -> Vec<usize> {
        let around = self.neighbours.get_or_init(|| self.find_neighbours());
        let parcels = self.parcels_of(region, era).iter().flat_map(|&parcel| &around[parcel]);
        let mut regions: BTreeSet<usize> = parcels.filter_map(|&one| era.region_of(one)).collect();
        regions.remove(&region);
        regions.into_iter().collect()
    }

    fn find_neighbours(&self) -> Vec<BTreeSet<usize>> {
        let mut pairs = Vec::new();
        let mut unshared = FxHashMap::<SideKey, ParcelSide>::default();
        for parcel in 0..self.parcels.len() {
            for (from, to) in self.polygons(parcel).flatten().flat_map(|ring| sides(ring)) {
                let key = side_key((from, to));
                match unshared.remove(&key) {
                    Some(twin) => pairs.push([parcel, twin.parcel]),
                    None => _ = unshared.insert(key, ParcelSide { parcel, from, to }),
                }
            }
        }
        pairs.extend(pairs_along_each_other(unshared.into_values()));
        let mut around = vec![BTreeSet::new(); self.parcels.len()];
        for [a, b] in pairs {
            around[a].insert(b);
            around[b].insert(a);
        }
        around
    }
}

/// The parcels whose borders meet without having the same points, as the bricks of a wall do.
fn pairs_along_each_other(sides: impl Iterator<Item = ParcelSide>) -> Vec<[usize; 2]> {
    let mut sides: Vec<(Bounds, ParcelSide)> = sides.map(|side| (side.reach(), side)).collect();
    sides.sort_by(|a, b| a.0.min.x.total_cmp(&b.0.min.x));
    let mut pairs = Vec::new();
    for (index, (reach, side)) in sides.iter().enumerate() {
        let ahead = sides[index + 1..].iter().take_while(|(other, _)| other.min.x <= reach.max.x);
        for (other_reach, other) in ahead.filter(|(_, other)| other.parcel != side.parcel) {
            if reach.gap(*other_reach) <= 0.0 && side.lies_along(other) {
                pairs.push([side.parcel, other.parcel]);
            }
        }
    }
    pairs
}
