//! The numbers: assembles and eliminates each front, and solves with the result.

use fearless_simd::{Level, Simd, dispatch};
use glam::{DMat2, DVec2};

use super::Blocks;
use super::analyse::Analysis;
use super::dense::{self, PAD};
use super::spare::{self, aligned};

/// A subtree with fewer multiplications than this is not worth a thread.
const THREADED_WORK: f64 = 1e6;

/// The factor of one pattern, whose values can be replaced.
pub(crate) struct Factor {
    tree: Tree,
    /// Front by front: the reciprocals of its pivots, then its columns of L.
    values: Vec<f64>,
    permuted: Vec<DVec2>,
    local: Vec<f64>,
}

struct Tree {
    analysis: Analysis,
    level: Level,
    /// Where each front's values start.
    offsets: Vec<usize>,
    /// The first front of each front's subtree, and the work in that subtree.
    subtrees: Vec<(usize, f64)>,
}

/// A front's dimensions, in numbers and not in blocks.
#[derive(Clone, Copy)]
struct Shape {
    pivots: usize,
    size: usize,
    side: usize,
}

impl Shape {
    fn stored(self) -> usize {
        self.pivots.next_multiple_of(PAD) + self.pivots * self.side
    }
}

impl Factor {
    /// `pairs` are the places of the blocks off the diagonal, each once.
    pub fn new(count: usize, pairs: &[[u32; 2]]) -> Self {
        let analysis = Analysis::new(count, pairs);
        let mut tree =
            Tree { analysis, level: Level::new(), offsets: vec![0], subtrees: Vec::new() };
        let mut widest = 0;
        for front in 0..tree.analysis.children.len() {
            let shape = tree.shape(front);
            widest = shape.side.max(widest);
            tree.offsets.push(tree.offsets[front] + shape.stored());
            let own = (front, ((shape.pivots + 8) * shape.size * shape.size) as f64 / 2.0);
            let children = tree.analysis.children[front].iter().map(|&c| tree.subtrees[c as usize]);
            tree.subtrees.push(children.fold(own, |a, b| (a.0.min(b.0), a.1 + b.1)));
        }
        Self {
            values: vec![0.0; tree.offsets[tree.offsets.len() - 1] + PAD],
            permuted: vec![DVec2::ZERO; count],
            local: vec![0.0; widest + PAD],
            tree,
        }
    }

    /// Factors a matrix. Returns how many pivots are negative, or `None` if one is zero.
    pub fn factor(&mut self, matrix: &Blocks) -> Option<usize> {
        let (tree, start) = (&self.tree, aligned(&self.values));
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

    /// Replaces a right-hand side by the solution.
    pub fn solve(&mut self, vector: &mut [DVec2]) {
        let (tree, x) = (&self.tree, &mut self.permuted);
        let (values, start) = (&self.values[aligned(&self.values)..], aligned(&self.local));
        x.iter_mut().zip(&tree.analysis.order).for_each(|(x, &block)| *x = vector[block as usize]);
        dispatch!(tree.level, simd => tree.substitute(simd, values, x, &mut self.local[start..]));
        x.iter().zip(&tree.analysis.order).for_each(|(x, &block)| vector[block as usize] = *x);
    }
}

impl Tree {
    fn shape(&self, front: usize) -> Shape {
        let pivots = 2 * self.analysis.pivots(front).len();
        let size = pivots + 2 * self.analysis.below.range(front).len();
        Shape { pivots, size, side: size.next_multiple_of(PAD) }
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
        let (begin, mut fork) = (self.subtrees[first as usize].0, last as usize + 1);
        let mut siblings = tops;
        // Go down the heaviest branch until the work can be halved.
        while siblings.iter().map(|&top| self.subtrees[top as usize].1).sum::<f64>() > THREADED_WORK
        {
            if let Some(split) = self.halfway(siblings) {
                let [start, middle] = [0, split].map(|at| self.subtrees[siblings[at] as usize].0);
                self.in_turn(matrix, begin..start, begin, values, updates);
                let own = &mut values[self.offsets[start] - self.offsets[begin]..];
                let (left, right) = own.split_at_mut(self.offsets[middle] - self.offsets[start]);
                let mut others = Vec::new();
                rayon::join(
                    || self.forest(matrix, &siblings[..split], left, updates),
                    || self.forest(matrix, &siblings[split..], right, &mut others),
                );
                updates.append(&mut others);

                fork = siblings[siblings.len() - 1] as usize + 1;
                return self.in_turn(matrix, fork..last as usize + 1, begin, values, updates);
            }
            let work = |top: &&u32| self.subtrees[**top as usize].1 as u64;
            siblings = siblings
                .iter()
                .max_by_key(work)
                .map_or(&[], |&top| &self.analysis.children[top as usize]);
        }
        self.in_turn(matrix, begin..fork, begin, values, updates);
    }

    /// Where to part siblings so that both sides are worth a thread.
    fn halfway(&self, siblings: &[u32]) -> Option<usize> {
        let work = |top: &u32| self.subtrees[*top as usize].1;
        let (all, mut before, mut best) = (siblings.iter().map(work).sum::<f64>(), 0.0, (0.0, 0));
        for (top, split) in siblings.iter().zip(1..) {
            before += work(top);
            if before.min(all - before) > best.0 {
                best = (before.min(all - before), split);
            }
        }
        (best.0 > THREADED_WORK / 8.0).then_some(best.1)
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
            let (shape, children) = (self.shape(front), &self.analysis.children[front]);
            let stored = &mut values[self.offsets[front] - self.offsets[begin]..][..shape.stored()];
            let mut buffer = spare::take(shape.side * shape.side);
            let (start, first_child) = (aligned(&buffer), updates.len() - children.len());
            let dense = &mut buffer[start..][..shape.side * shape.side];
            let from_children = &updates[first_child..];
            dispatch!(self.level, simd => self.one(simd, matrix, front, dense, from_children, stored));
            updates.drain(first_child..).for_each(spare::put);
            updates.push(buffer);
        }
    }

    #[inline(always)]
    fn one<S: Simd>(
        &self,
        simd: S,
        matrix: &Blocks,
        front: usize,
        dense: &mut [f64],
        children: &[Vec<f64>],
        stored: &mut [f64],
    ) {
        let Shape { pivots, size, side } = self.shape(front);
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
            (0..PAD)
                .for_each(|row| column[row] = if row > pivot % PAD { column[row] } else { 0.0 });
        }
    }

    /// Adds a child's Schur complement to its parent's front.
    #[inline(always)]
    fn inherit(&self, child: usize, update: &[f64], dense: &mut [f64], side: usize) {
        let (shape, rows) =
            (self.shape(child), &self.analysis.in_parent[self.analysis.below.range(child)]);
        for (at, &column) in rows.iter().enumerate() {
            let first = shape.pivots + 2 * at;
            let source =
                |column: usize| update[column * shape.side..][first..shape.size].as_chunks::<2>().0;
            let (left, right) = dense[2 * column as usize * side..][..2 * side].split_at_mut(side);
            let (left, right) = (left.as_chunks_mut::<2>().0, right.as_chunks_mut::<2>().0);
            for ((&row, a), b) in rows[at..].iter().zip(source(first)).zip(source(first + 1)) {
                let (left, right) = (&mut left[row as usize], &mut right[row as usize]);
                *left = [left[0] + a[0], left[1] + a[1]];
                *right = [right[0] + b[0], right[1] + b[1]];
            }
        }
    }

    #[inline(always)]
    fn substitute<S: Simd>(&self, simd: S, values: &[f64], x: &mut [DVec2], local: &mut [f64]) {
        let parts = |front: usize| {
            let shape = self.shape(front);
            let stored = &values[self.offsets[front]..][..shape.stored()];
            (shape, stored.split_at(shape.pivots.next_multiple_of(PAD)))
        };
        for front in 0..self.subtrees.len() {
            let (Shape { pivots, side, .. }, (inverse, columns)) = parts(front);
            let (local, own) = (&mut local[..side], self.analysis.pivots(front));
            dense::clear(simd, local);
            for (at, pair) in columns.chunks_exact(2 * side).enumerate() {
                let (pivot, x) = (2 * at, &mut x[own.start + at]);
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
        for front in (0..self.subtrees.len()).rev() {
            let (Shape { pivots, side, .. }, (_, columns)) = parts(front);
            let (local, own) = (&mut local[..side], self.analysis.pivots(front));
            dense::clear(simd, local);
            for (&row, known) in
                self.analysis.below[front].iter().zip(local[pivots..].as_chunks_mut().0)
            {
                *known = x[row as usize].to_array();
            }
            for (at, pair) in columns.chunks_exact(2 * side).enumerate().rev() {
                let (pivot, x) = (2 * at, &mut x[own.start + at]);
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
