//! Colours a map so that neighbours differ.

use std::collections::BTreeSet;

/// For each of so many `parts`, which are regions or groups, the index of one of so many `colors`.
///
/// Each takes the least used colour that none of its neighbours has. Those with the fewest
/// neighbours are set aside for last, so that six colours are enough for any plane map.
pub(super) fn color_indices(parts: usize, neighbours: &[[usize; 2]], colors: usize) -> Vec<usize> {
    let mut around = vec![BTreeSet::new(); parts];
    for &[a, b] in neighbours.iter().filter(|[a, b]| a != b) {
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
    chosen.into_iter().flatten().collect()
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
