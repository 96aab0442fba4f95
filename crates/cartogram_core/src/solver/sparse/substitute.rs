//! Solves with a factor, on two threads.
//!
//! Two *crowns* of subtrees share only the rows of the *trunk* above them. Each works on a vector of
//! its own, so the arithmetic is the same however many threads there are.

use std::cmp::Reverse;

use fearless_simd::{Simd, dispatch};
use glam::DVec2;

use super::dense::{self, PAD};
use super::spare::aligned;
use super::tree::{FrontShape, FrontTree};

/// A factor with fewer values than this is solved before another thread could wake.
const THREADED_VALUES: usize = 100_000;
/// The crowns are even enough once the smaller has this share of the larger.
const EVEN: f64 = 0.9;
/// The trunk gets at most this many fronts in the search for that.
const LONGEST_TRUNK: usize = 100;

pub(super) struct FactorSolver {
    /// The trunk works on the first crown's vector.
    crowns: [Crown; 2],
    trunk: Vec<usize>,
}

struct Crown {
    fronts: Vec<usize>,
    vector: PermutedVector,
}

struct PermutedVector {
    /// In the order of elimination.
    x: Vec<DVec2>,
    /// Room for the rows of one front.
    local: Vec<f64>,
}

/// A tree and its numbers.
#[derive(Clone, Copy)]
pub(super) struct Factored<'a> {
    pub tree: &'a FrontTree,
    pub values: &'a [f64],
}

impl FactorSolver {
    pub fn new(tree: &FrontTree) -> Self {
        let (tops, mut trunk) = two_crowns(tree);
        trunk.sort_unstable();
        let widest = (0..tree.fronts()).map(|front| tree.shape(front).side).max().unwrap_or(0);
        let crown = |mut tops: Vec<u32>| {
            tops.sort_unstable();
            Crown {
                fronts: tops.iter().flat_map(|&top| tree.first_front(top)..=top as usize).collect(),
                vector: PermutedVector {
                    x: vec![DVec2::ZERO; tree.analysis.order.len()],
                    local: vec![0.0; widest + PAD],
                },
            }
        };
        Self { crowns: tops.map(crown), trunk }
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&mut self, factored: Factored, vector: &mut [DVec2]) {
        let analysis = &factored.tree.analysis;
        let trunk_rows = self.trunk.iter().flat_map(|&front| analysis.pivots(front));
        let [first, second] = &mut self.crowns;
        for row in trunk_rows.clone() {
            first.vector.x[row] = vector[analysis.order[row] as usize];
            second.vector.x[row] = DVec2::ZERO;
        }
        in_both(first, second, |crown| {
            for row in crown.fronts.iter().flat_map(|&front| analysis.pivots(front)) {
                crown.vector.x[row] = vector[analysis.order[row] as usize];
            }
            factored.forwards(&crown.fronts, &mut crown.vector);
        });
        for row in trunk_rows.clone() {
            first.vector.x[row] += second.vector.x[row];
        }
        factored.forwards(&self.trunk, &mut first.vector);
        factored.backwards(&self.trunk, &mut first.vector);
        for row in trunk_rows {
            second.vector.x[row] = first.vector.x[row];
            vector[analysis.order[row] as usize] = first.vector.x[row];
        }
        in_both(first, second, |crown| factored.backwards(&crown.fronts, &mut crown.vector));
        for crown in &self.crowns {
            for row in crown.fronts.iter().flat_map(|&front| analysis.pivots(front)) {
                vector[analysis.order[row] as usize] = crown.vector.x[row];
            }
        }
    }
}

fn in_both(first: &mut Crown, second: &mut Crown, work: impl Fn(&mut Crown) + Sync) {
    if second.fronts.is_empty() {
        work(first);
    } else {
        rayon::join(|| work(first), || work(second));
    }
}

/// The tops of each crown's subtrees, and the fronts of the trunk. The top of the largest subtree goes
/// to the trunk until the rest can be shared evenly.
fn two_crowns(tree: &FrontTree) -> ([Vec<u32>; 2], Vec<usize>) {
    let mut tops = tree.analysis.roots.clone();
    let mut trunk = Vec::new();
    if tree.offsets[tree.fronts()] < THREADED_VALUES {
        return ([tops, Vec::new()], trunk);
    }
    loop {
        tops.sort_by_key(|&top| Reverse(tree.stored_under(top)));
        let mut crowns = [Vec::new(), Vec::new()];
        let mut sizes = [0.0, 0.0];
        for &top in &tops {
            let smaller = usize::from(sizes[1] < sizes[0]);
            crowns[smaller].push(top);
            sizes[smaller] += tree.stored_under(top) as f64;
        }
        if trunk.len() == LONGEST_TRUNK || sizes[0].min(sizes[1]) >= EVEN * sizes[0].max(sizes[1]) {
            return (crowns, trunk);
        }
        let largest = tops.swap_remove(0) as usize;
        trunk.push(largest);
        tops.extend(&tree.analysis.children[largest]);
    }
}

impl Factored<'_> {
    /// Solves with these fronts' part of L and D.
    fn forwards(self, fronts: &[usize], PermutedVector { x, local }: &mut PermutedVector) {
        let start = aligned(local);
        dispatch!(self.tree.level, simd => for &front in fronts {
            self.forwards_in(simd, front, x, &mut local[start..]);
        });
    }

    /// Solves with their part of Lᵀ.
    fn backwards(self, fronts: &[usize], PermutedVector { x, local }: &mut PermutedVector) {
        let start = aligned(local);
        dispatch!(self.tree.level, simd => for &front in fronts.iter().rev() {
            self.backwards_in(simd, front, x, &mut local[start..]);
        });
    }

    /// The reciprocals of a front's pivots, and its columns of L.
    #[inline(always)]
    fn stored(&self, front: usize) -> (&[f64], &[f64]) {
        let shape = self.tree.shape(front);
        self.values[self.tree.offsets[front]..][..shape.stored()]
            .split_at(shape.pivots.next_multiple_of(PAD))
    }

    #[inline(always)]
    fn forwards_in<S: Simd>(self, simd: S, front: usize, x: &mut [DVec2], local: &mut [f64]) {
        let FrontShape { pivots, side, .. } = self.tree.shape(front);
        let (inverse, columns) = self.stored(front);
        let local = &mut local[..side];
        let own = self.tree.analysis.pivots(front);
        dense::clear(simd, local);
        for (at, pair) in columns.chunks_exact(2 * side).enumerate() {
            let pivot = 2 * at;
            let x = &mut x[own.start + at];
            let first = x.x + local[pivot];
            let second = x.y + local[pivot + 1] - first * pair[pivot + 1];
            *x = DVec2::new(first * inverse[pivot], second * inverse[pivot + 1]);
            let top = pivot / PAD * PAD;
            dense::subtract_pair(
                simd,
                &mut local[top..],
                [&pair[top..side], &pair[side + top..]],
                [first, second],
            );
        }
        for (&row, change) in
            self.tree.analysis.below[front].iter().zip(local[pivots..].as_chunks().0)
        {
            x[row as usize] += DVec2::from_array(*change);
        }
    }

    #[inline(always)]
    fn backwards_in<S: Simd>(self, simd: S, front: usize, x: &mut [DVec2], local: &mut [f64]) {
        let FrontShape { pivots, side, .. } = self.tree.shape(front);
        let (_, columns) = self.stored(front);
        let local = &mut local[..side];
        let own = self.tree.analysis.pivots(front);
        dense::clear(simd, local);
        for (&row, known) in
            self.tree.analysis.below[front].iter().zip(local[pivots..].as_chunks_mut().0)
        {
            *known = x[row as usize].to_array();
        }
        for (at, pair) in columns.chunks_exact(2 * side).enumerate().rev() {
            let pivot = 2 * at;
            let x = &mut x[own.start + at];
            let top = pivot / PAD * PAD;
            let [first, second] =
                dense::dot_pair(simd, &local[top..], [&pair[top..side], &pair[side + top..]]);
            x.y -= second;
            x.x -= first + pair[pivot + 1] * x.y;
            x.write_to_slice(&mut local[pivot..]);
        }
    }
}
