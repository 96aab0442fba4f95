//! The numbers: assembles and eliminates each front.

use fearless_simd::{Simd, dispatch};
use glam::{DMat2, DVec2};

use super::analyse::Analysis;
use super::dense::{self, PAD};
use super::spare::{self, aligned};
use super::substitute::{FactorSolver, Factored};
use super::tree::{FrontShape, FrontTree};
use super::{Blocks, Factorisation};
use crate::base::slicing::{BoxedWork, finish, pause};

/// A subtree with fewer multiplications than this is not worth a thread.
const THREADED_WORK: f64 = 1e6;

/// So many fronts are factored between two looks at the clock, which costs as much as a small one.
const FRONTS_BETWEEN_PAUSES: usize = 16;

/// Our own [`Factorisation`].
pub(crate) struct BlockFactor {
    tree: FrontTree,
    /// Front by front: the reciprocals of its pivots, then its columns of L.
    values: Vec<f64>,
    solver: FactorSolver,
}

impl BlockFactor {
    /// `pairs` are the places of the blocks off the diagonal, each once.
    pub fn new(count: usize, pairs: &[[u32; 2]]) -> Self {
        finish(Self::analysing(count, pairs))
    }

    /// The same, as work that may pause on the way.
    pub async fn analysing(count: usize, pairs: &[[u32; 2]]) -> Self {
        let analysis = Analysis::new(count, pairs).await;
        pause().await;
        let tree = FrontTree::new(analysis);
        Self {
            values: vec![0.0; tree.offsets[tree.fronts()] + PAD],
            solver: FactorSolver::new(&tree),
            tree,
        }
    }

    /// `None` if one is zero.
    fn negative_pivots(&self) -> Option<usize> {
        let tree = &self.tree;
        let values = &self.values[aligned(&self.values)..];
        let of_front = |front: usize| &values[tree.offsets[front]..][..tree.shape(front).pivots];
        let mut inverses = (0..tree.fronts()).flat_map(of_front);
        inverses.try_fold(0, |negative, inverse| {
            inverse.is_finite().then(|| negative + usize::from(*inverse < 0.0))
        })
    }
}

impl Factorisation for BlockFactor {
    fn factor(&mut self, matrix: &Blocks) -> Option<usize> {
        let tree = &self.tree;
        let start = aligned(&self.values);
        let values = &mut self.values[start..];
        let mut updates = Vec::new();
        tree.forest(matrix, &tree.analysis.roots, values, &mut updates);
        updates.into_iter().for_each(spare::put);
        self.negative_pivots()
    }

    fn factor_in_slices<'a>(&'a mut self, matrix: &'a Blocks) -> BoxedWork<'a, Option<usize>> {
        Box::pin(async {
            let start = aligned(&self.values);
            let fronts = self.tree.fronts();
            let mut updates = Vec::new();
            for first in (0..fronts).step_by(FRONTS_BETWEEN_PAUSES) {
                pause().await;
                let some = first..fronts.min(first + FRONTS_BETWEEN_PAUSES);
                self.tree.in_turn(matrix, some, 0, &mut self.values[start..], &mut updates);
            }
            updates.into_iter().for_each(spare::put);
            self.negative_pivots()
        })
    }

    fn solve(&mut self, vector: &mut [DVec2]) {
        let values = &self.values[aligned(&self.values)..];
        self.solver.solve(Factored { tree: &self.tree, values }, vector);
    }
}

impl FrontTree {
    /// Factors the subtrees of some siblings, whose values start at `values`, and pushes their
    /// eliminated fronts on `updates`. Threads change who does a front, never its arithmetic.
    fn forest(
        &self,
        matrix: &Blocks,
        tops: &[u32],
        values: &mut [f64],
        updates: &mut Vec<Vec<f64>>,
    ) {
        let (Some(&first), Some(&last)) = (tops.first(), tops.last()) else { return };
        let begin = self.first_front(first);
        let end = last as usize + 1;
        let Some((left, right)) = self.halves_for_two_threads(tops) else {
            return self.in_turn(matrix, begin..end, begin, values, updates);
        };
        let fork = self.first_front(left[0]);
        let middle = self.first_front(right[0]);
        let join = right[right.len() - 1] as usize + 1;

        self.in_turn(matrix, begin..fork, begin, values, updates);
        let forked_values = &mut values[self.offsets[fork] - self.offsets[begin]..];
        let (left_values, right_values) =
            forked_values.split_at_mut(self.offsets[middle] - self.offsets[fork]);
        let mut right_updates = Vec::new();
        rayon::join(
            || self.forest(matrix, left, left_values, updates),
            || self.forest(matrix, right, right_values, &mut right_updates),
        );
        updates.append(&mut right_updates);
        self.in_turn(matrix, join..end, begin, values, updates);
    }

    /// Goes down the heaviest branch until some siblings' work can be halved.
    fn halves_for_two_threads<'a>(
        &'a self,
        mut siblings: &'a [u32],
    ) -> Option<(&'a [u32], &'a [u32])> {
        while siblings.iter().map(|&top| self.work(top)).sum::<f64>() > THREADED_WORK {
            if let Some(split) = self.halfway(siblings) {
                return Some(siblings.split_at(split));
            }
            let heaviest = siblings.iter().max_by_key(|&&top| self.work(top) as u64)?;
            siblings = &self.analysis.children[*heaviest as usize];
        }
        None
    }

    /// Where to part siblings most evenly, if even the smaller side is worth a thread.
    fn halfway(&self, siblings: &[u32]) -> Option<usize> {
        let all: f64 = siblings.iter().map(|&top| self.work(top)).sum();
        let mut before = 0.0;
        let mut best = None;
        // Waking a thread costs about an eighth of the least work that is shared at all.
        let mut smaller_side = THREADED_WORK / 8.0;
        for (&top, split) in siblings.iter().zip(1..) {
            before += self.work(top);
            if before.min(all - before) > smaller_side {
                smaller_side = before.min(all - before);
                best = Some(split);
            }
        }
        best
    }

    /// Factors a range of fronts. `values` starts at the front `begin`.
    fn in_turn(
        &self,
        matrix: &Blocks,
        fronts: std::ops::Range<usize>,
        begin: usize,
        values: &mut [f64],
        updates: &mut Vec<Vec<f64>>,
    ) {
        for front in fronts {
            let shape = self.shape(front);
            let children = &self.analysis.children[front];
            let stored = &mut values[self.offsets[front] - self.offsets[begin]..][..shape.stored()];
            let mut buffer = spare::take(shape.side * shape.side);
            let start = aligned(&buffer);
            let first_child = updates.len() - children.len();
            let dense = &mut buffer[start..][..shape.side * shape.side];
            let from_children = &updates[first_child..];
            dispatch!(self.level, simd => self.factor_front(simd, matrix, front, dense, from_children, stored));
            updates.drain(first_child..).for_each(spare::put);
            updates.push(buffer);
        }
    }

    /// Assembles a front in `dense`, eliminates its pivots, and stores their columns.
    #[inline(always)]
    fn factor_front<S: Simd>(
        &self,
        simd: S,
        matrix: &Blocks,
        front: usize,
        dense: &mut [f64],
        children: &[Vec<f64>],
        stored: &mut [f64],
    ) {
        let FrontShape { pivots, size, side } = self.shape(front);
        for (column, at) in dense.chunks_exact_mut(side).zip(0..) {
            dense::clear(simd, &mut column[at / PAD * PAD..]);
        }
        let mut put = |row: usize, column: usize, block: DMat2| {
            block.x_axis.write_to_slice(&mut dense[2 * column * side + 2 * row..]);
            block.y_axis.write_to_slice(&mut dense[(2 * column + 1) * side + 2 * row..]);
        };
        for (at, &block) in self.analysis.order[self.analysis.pivots(front)].iter().enumerate() {
            put(at, at, matrix.diagonal[block as usize]);
        }
        for entry in &self.analysis.entries[front] {
            let block = matrix.pairs[entry.pair as usize];
            put(
                entry.row as usize,
                entry.column as usize,
                if entry.transposed { block.transpose() } else { block },
            );
        }
        for (&child, update) in self.analysis.children[front].iter().zip(children) {
            self.inherit(child as usize, &update[aligned(update)..], dense, side);
        }
        let (inverse, columns) = stored.split_at_mut(pivots.next_multiple_of(PAD));
        dense::eliminate(simd, dense, side, size, &mut inverse[..pivots]);
        for (pivot, (column, source)) in
            columns.chunks_exact_mut(side).zip(dense.chunks_exact(side)).enumerate()
        {
            column[pivot / PAD * PAD..].copy_from_slice(&source[pivot / PAD * PAD..]);
            // The solves run whole vectors over the diagonal, and need zeros there.
            let column = &mut column[pivot / PAD * PAD..][..PAD];
            for (row, entry) in column.iter_mut().enumerate() {
                *entry = if row > pivot % PAD { *entry } else { 0.0 };
            }
        }
    }

    /// Adds a child's Schur complement to its parent's front.
    #[inline(always)]
    fn inherit(&self, child: usize, update: &[f64], dense: &mut [f64], side: usize) {
        let shape = self.shape(child);
        let rows = &self.analysis.in_parent[self.analysis.below.range(child)];
        for (at, &column) in rows.iter().enumerate() {
            let first = shape.pivots + 2 * at;
            let source =
                |column: usize| update[column * shape.side..][first..shape.size].as_chunks::<2>().0;
            let (left, right) = dense[2 * column as usize * side..][..2 * side].split_at_mut(side);
            let left = left.as_chunks_mut::<2>().0;
            let right = right.as_chunks_mut::<2>().0;
            for ((&row, a), b) in rows[at..].iter().zip(source(first)).zip(source(first + 1)) {
                let left = &mut left[row as usize];
                let right = &mut right[row as usize];
                *left = [left[0] + a[0], left[1] + a[1]];
                *right = [right[0] + b[0], right[1] + b[1]];
            }
        }
    }
}
