//! Topology distortion: how many pairs of neighbours one map has and the other lacks.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::geometry::{Ring, side_key, sides};

pub(super) fn distortion(plain: &[Vec<Ring>], deformed: &[Vec<Ring>]) -> f64 {
    let before = neighbours(plain);
    let after = neighbours(deformed);
    before.symmetric_difference(&after).count() as f64 / before.union(&after).count().max(1) as f64
}

/// The pairs of regions that have a side in common, the lower of each first.
fn neighbours(regions: &[Vec<Ring>]) -> FxHashSet<[usize; 2]> {
    let mut owners = FxHashMap::default();
    let mut pairs = FxHashSet::default();
    for (region, rings) in regions.iter().enumerate() {
        for (a, b) in rings.iter().flat_map(|ring| sides(ring)).filter(|(a, b)| a != b) {
            let first = *owners.entry(side_key((a, b))).or_insert(region);
            if first != region {
                pairs.insert([first, region]);
            }
        }
    }
    pairs
}
