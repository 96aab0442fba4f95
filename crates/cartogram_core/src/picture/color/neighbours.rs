//! Colours a map so that neighbours differ.

use std::collections::BTreeSet;

/// For each region, the index of one of so many `colors`. With `groups`, each group gets one.
///
/// Each takes the least used colour that none of its neighbours has. Those with the fewest
/// neighbours are set aside for last, so that six colours are enough for any plane map.
pub(super) fn color_indices(
    regions: usize,
    neighbours: &[[usize; 2]],
    groups: Option<&[u32]>,
    colors: usize,
) -> Vec<usize> {
    let part_of = |region: usize| groups.map_or(region, |groups| groups[region] as usize);
    let parts = (0..regions).map(part_of).max().map_or(0, |last| last + 1);
    let mut around = vec![BTreeSet::new(); parts];
    for [a, b] in neighbours.iter().map(|pair| pair.map(part_of)).filter(|[a, b]| a != b) {
        around[a].insert(b);
        around[b].insert(a);
    }

    let mut chosen: Vec<Option<usize>> = vec![None; parts];
    let mut uses = vec![0; colors];
    for part in least_crowded_first(&around).into_iter().rev() {
        let clashes = |color: usize| {
            around[part].iter().filter(|&&other| chosen[other] == Some(color)).count()
        };
        let color = (0..colors).min_by_key(|&color| (clashes(color), uses[color])).unwrap_or(0);
        chosen[part] = Some(color);
        uses[color] += 1;
    }
    (0..regions).map(|region| chosen[part_of(region)].unwrap_or(0)).collect()
}

/// Takes away the part with the fewest neighbours left, again and again.
fn least_crowded_first(around: &[BTreeSet<usize>]) -> Vec<usize> {
    let mut left: Vec<usize> = around.iter().map(BTreeSet::len).collect();
    let mut queue: BTreeSet<(usize, usize)> = left.iter().copied().zip(0..).collect();
    let mut order = Vec::new();
    while let Some((_, part)) = queue.pop_first() {
        order.push(part);
        for &other in &around[part] {
            if queue.remove(&(left[other], other)) {
                left[other] -= 1;
                queue.insert((left[other], other));
            }
        }
    }
    order
}
