//! The numbers: assembles and eliminates each front, and solves with the result.

use fearless_simd::{Level, Simd, dispatch};
use glam::{DMat2, DVec2};

use super::analyse::Analysis;
use super::dense::{self, PAD};
use super::spare::{self, aligned};
use super::{Blocks, Factorisation};

/// A subtree with fewer multiplications than this is not worth a thread.
const THREADED_WORK: f64 = 1e6;

/// Assembling a front takes about as long as eliminating this many more pivots.
const ASSEMBLY_IN_PIVOTS: usize = 8;

/// Our own [`Factorisation`].
pub(crate) struct BlockFactor {
    tree: FrontTree,
    /// Front by front: the reciprocals of its pivots, then its columns of L.
    values: Vec<f64>,
    permuted: Vec<DVec2>,
    local: Vec<f64>,
}

struct FrontTree {
    analysis: Analysis,
    level: Level,
    /// Where each front's values start.
    offsets: Vec<usize>,
    /// One for each front.
    subtrees: Vec<Subtree>,
}

/// A front and all that lie below it.
#[derive(Clone, Copy)]
struct Subtree {
    first_front: usize,
    /// In multiplications.
    work: f64,
}

/// A front's dimensions, in numbers and not in blocks.
#[derive(Clone, Copy)]
struct FrontShape {
    pivots: usize,
    size: usize,
    side: usize,
}

impl FrontShape {
    fn stored(self) -> usize {
        self.pivots.next_multiple_of(PAD) + self.pivots * self.side
    }
}

impl BlockFactor {
    /// `pairs` are the places of the blocks off the diagonal, each once.
    pub fn new(count: usize, pairs: &[[u32; 2]]) -> Self {
        let analysis = Analysis::new(count, pairs);
        let mut tree =
            FrontTree { analysis, level: Level::new(), offsets: vec![0], subtrees: Vec::new() };
        let mut widest = 0;
        for front in 0..tree.analysis.children.len() {
            let shape = tree.shape(front);
            widest = shape.side.max(widest);
            tree.offsets.push(tree.offsets[front] + shape.stored());
            let work = ((shape.pivots + ASSEMBLY_IN_PIVOTS) * shape.size * shape.size) as f64 / 2.0;
            let mut subtree = Subtree { first_front: front, work };
            for &child in &tree.analysis.children[front] {
                subtree.first_front = subtree.first_front.min(tree.first_front(child));
                subtree.work += tree.work(child);
            }
            tree.subtrees.push(subtree);
        }
        Self {
            values: vec![0.0; tree.offsets[tree.offsets.len() - 1] + PAD],
            permuted: vec![DVec2::ZERO; count],
            local: vec![0.0; widest + PAD],
            tree,
        }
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
        let of_front = |front: usize| &values[tree.offsets[front]..][..tree.shape(front).pivots];
        let mut inverses = (0..tree.subtrees.len()).flat_map(of_front);
        inverses.try_fold(0, |negative, inverse| {
            inverse.is_finite().then(|| negative + usize::from(*inverse < 0.0))
        })
    }

    fn solve(&mut self, vector: &mut [DVec2]) {
        let tree = &self.tree;
        let x = &mut self.permuted;
        let values = &self.values[aligned(&self.values)..];
        let start = aligned(&self.local);
        for (x, &block) in x.iter_mut().zip(&tree.analysis.order) {
            *x = vector[block as usize];
        }
        dispatch!(tree.level, simd => tree.substitute(simd, values, x, &mut self.local[start..]));
        for (x, &block) in x.iter().zip(&tree.analysis.order) {
            vector[block as usize] = *x;
        }
    }
}

impl FrontTree {
    fn first_front(&self, top: u32) -> usize {
        self.subtrees[top as usize].first_front
    }

    fn work(&self, top: u32) -> f64 {
        self.subtrees[top as usize].work
    }

    fn shape(&self, front: usize) -> FrontShape {
        let pivots = 2 * self.analysis.pivots(front).len();
        let size = pivots + 2 * self.analysis.below.range(front).len();
        FrontShape { pivots, size, side: size.next_multiple_of(PAD) }
    }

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

    /// The reciprocals of a front's pivots, and its columns of L.
    #[inline(always)]
    fn stored<'a>(&self, values: &'a [f64], front: usize) -> (&'a [f64], &'a [f64]) {
        let shape = self.shape(front);
        values[self.offsets[front]..][..shape.stored()].split_at(shape.pivots.next_multiple_of(PAD))
    }

    #[inline(always)]
    fn substitute<S: Simd>(&self, simd: S, values: &[f64], x: &mut [DVec2], local: &mut [f64]) {
        self.substitute_forwards(simd, values, x, local);
        self.substitute_backwards(simd, values, x, local);
    }

    /// Solves with L and D.
    #[inline(always)]
    fn substitute_forwards<S: Simd>(
        &self,
        simd: S,
        values: &[f64],
        x: &mut [DVec2],
        local: &mut [f64],
    ) {
        for front in 0..self.subtrees.len() {
            let FrontShape { pivots, side, .. } = self.shape(front);
            let (inverse, columns) = self.stored(values, front);
            let local = &mut local[..side];
            let own = self.analysis.pivots(front);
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
                self.analysis.below[front].iter().zip(local[pivots..].as_chunks().0)
            {
                x[row as usize] += DVec2::from_array(*change);
            }
        }
    }

    /// Solves with Lᵀ.
    #[inline(always)]
    fn substitute_backwards<S: Simd>(
        &self,
        simd: S,
        values: &[f64],
        x: &mut [DVec2],
        local: &mut [f64],
    ) {
        for front in (0..self.subtrees.len()).rev() {
            let FrontShape { pivots, side, .. } = self.shape(front);
            let (_, columns) = self.stored(values, front);
            let local = &mut local[..side];
            let own = self.analysis.pivots(front);
            dense::clear(simd, local);
            for (&row, known) in
                self.analysis.below[front].iter().zip(local[pivots..].as_chunks_mut().0)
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
}
