//! Finds the larger units of a crowded map, such as the states of counties, to colour it by.
//!
//! With a colour for each of thousands of regions, a map is confetti.

use crate::dataset::Dataset;

/// A map with more regions than this is crowded. The world's countries are fewer.
pub(super) const CROWDED: usize = 260;
/// Groups have at least this many regions on average, and none has more than this share of them.
const LEAST_MEMBERS: usize = 4;
const LARGEST_GROUP: f64 = 0.4;
/// They are compact: at least this share of the pairs of neighbours lies within one.
const NEIGHBOURS_TOGETHER: f64 = 0.7;

/// Each region's group, by the property or the column that makes the most compact ones.
pub(super) fn natural_groups(dataset: &Dataset, neighbours: &[[usize; 2]]) -> Option<Vec<u32>> {
    let statistics = dataset.statistics();
    let columns = dataset.columns().into_iter().filter(|column| !statistics.contains(column));
    let candidates =
        columns.filter_map(|column| Some(dataset.texts(&column)?.codes.latest().to_vec()));
    let rated = candidates
        .filter(|groups| are_evenly_sized(groups))
        .map(|groups| (togetherness(&groups, neighbours), groups));
    let (share, groups) = rated.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (share >= NEIGHBOURS_TOGETHER).then_some(groups)
}

fn are_evenly_sized(groups: &[u32]) -> bool {
    let mut sorted = groups.to_vec();
    sorted.sort_unstable();
    let sizes: Vec<usize> = sorted.chunk_by(u32::eq).map(<[u32]>::len).collect();
    let is_modest = |&size: &usize| size as f64 <= LARGEST_GROUP * groups.len() as f64;
    sizes.len() * LEAST_MEMBERS <= groups.len() && sizes.iter().all(is_modest)
}

fn togetherness(groups: &[u32], neighbours: &[[usize; 2]]) -> f64 {
    let together = neighbours.iter().filter(|&&[a, b]| groups[a] == groups[b]).count();
    together as f64 / neighbours.len().max(1) as f64
}
