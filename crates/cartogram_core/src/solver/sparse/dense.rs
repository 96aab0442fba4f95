//! The SIMD kernels on one front: a square matrix by columns, of which the lower half counts.
//! Its side is padded to a multiple of [`PAD`], and what lies above the diagonal is never read
//! into a result.

use fearless_simd::prelude::*;
use rayon::prelude::*;

/// The widest vector, in `f64`s.
pub(super) const PAD: usize = 8;
/// Columns updated together.
const GROUP: usize = 4;
/// Pivots applied together, so that their columns stay in the cache.
const PANEL: usize = 64;
/// A panel's update is shared among threads from this many multiplications.
const THREADED_WORK: usize = 4_000_000;

/// Eliminates the first `inverse.len()` of `size` columns, leaving L in them and the Schur
/// complement in the rest. `inverse` gets the reciprocals of the pivots.
#[inline(always)]
pub(super) fn eliminate<S: Simd>(
    simd: S,
    front: &mut [f64],
    side: usize,
    size: usize,
    inverse: &mut [f64],
) {
    let pivots = inverse.len();
    let mut diagonal = [0.0; PANEL];
    for start in (0..pivots).step_by(PANEL) {
        let end = pivots.min(start + PANEL);
        let mut weights = [[0.0; GROUP]; PANEL];
        for first in (start..end).step_by(GROUP) {
            let (done, rest) = front.split_at_mut(first * side);
            let group = &mut rest[..GROUP * side];
            if first > start {
                update(simd, group, side, first, &done[start * side..], &diagonal, &mut weights);
            }
            for pivot in first..end.min(first + GROUP) {
                diagonal[pivot - start] = group[(pivot - first) * side + pivot];
                inverse[pivot] = diagonal[pivot - start].recip();
                eliminate_in_group(simd, group, side, first, pivot, inverse[pivot]);
            }
        }
        let next = end.next_multiple_of(GROUP);
        let (done, rest) = front[..size.next_multiple_of(GROUP) * side].split_at_mut(next * side);
        let panel = &done[start * side..end * side];
        if panel.len() * (size - end) < THREADED_WORK {
            for (group, first) in rest.chunks_exact_mut(GROUP * side).zip((next..).step_by(GROUP)) {
                update(simd, group, side, first, panel, &diagonal, &mut weights);
            }
        } else {
            rest.par_chunks_exact_mut(GROUP * side).enumerate().for_each(|(index, group)| {
                let first = next + index * GROUP;
                let weights = &mut [[0.0; GROUP]; PANEL];
                simd.vectorize(
                    #[inline(always)]
                    || update(simd, group, side, first, panel, &diagonal, weights),
                );
            });
        }
    }
}

/// Takes a panel's L D Lᵀ from a group of columns, from the diagonal down.
#[inline(always)]
fn update<S: Simd>(
    simd: S,
    group: &mut [f64],
    side: usize,
    first: usize,
    panel: &[f64],
    diagonal: &[f64],
    weights: &mut [[f64; GROUP]],
) {
    for ((weights, column), pivot) in weights.iter_mut().zip(panel.chunks_exact(side)).zip(diagonal)
    {
        let column = &column[first..first + GROUP];
        *weights = std::array::from_fn(|offset| -pivot * column[offset]);
    }
    let lanes = S::f64s::LEN;
    let mut row = first / lanes * lanes;
    while row + 3 * lanes <= side {
        tile::<S, 3>(simd, group, side, row, panel, weights);
        row += 3 * lanes;
    }
    match (side - row) / lanes {
        2 => tile::<S, 2>(simd, group, side, row, panel, weights),
        1 => tile::<S, 1>(simd, group, side, row, panel, weights),
        _ => {}
    }
}

#[inline(always)]
fn tile<S: Simd, const TALL: usize>(
    simd: S,
    group: &mut [f64],
    side: usize,
    row: usize,
    panel: &[f64],
    weights: &[[f64; GROUP]],
) {
    let lanes = S::f64s::LEN;
    let mut sums = [[S::f64s::splat(simd, 0.0); TALL]; GROUP];
    for (column, weights) in panel.chunks_exact(side).zip(weights) {
        let column = &column[row..row + TALL * lanes];
        // In this order the sums, the column and one weight just fit AVX2's sixteen registers.
        let mut values = [S::f64s::splat(simd, 0.0); TALL];
        for part in 0..TALL {
            values[part] = S::f64s::from_slice(simd, &column[part * lanes..][..lanes]);
        }
        for offset in 0..GROUP {
            for part in 0..TALL {
                sums[offset][part] = values[part].mul_add(weights[offset], sums[offset][part]);
            }
        }
    }
    for (offset, sums) in sums.iter().enumerate() {
        let column = &mut group[offset * side + row..][..TALL * lanes];
        for (part, sum) in sums.iter().enumerate() {
            let target = &mut column[part * lanes..][..lanes];
            (S::f64s::from_slice(simd, target) + *sum).store_slice(target);
        }
    }
}

/// Scales a pivot's column, and takes it from the later columns of its group.
#[inline(always)]
fn eliminate_in_group<S: Simd>(
    simd: S,
    group: &mut [f64],
    side: usize,
    first: usize,
    pivot: usize,
    inverse: f64,
) {
    let lanes = S::f64s::LEN;
    let top = first / PAD * PAD;
    let (column, later) = group[(pivot - first) * side..].split_at_mut(side);
    for (other, row) in later.chunks_exact_mut(side).zip(pivot + 1..) {
        add_scaled(simd, &mut other[top..], &column[top..], -column[row] * inverse);
    }
    for part in column[top..].chunks_exact_mut(lanes) {
        (S::f64s::from_slice(simd, part) * inverse).store_slice(part);
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, target: &mut [f64], source: &[f64], scale: f64) {
    let lanes = S::f64s::LEN;
    for (target, source) in target.chunks_exact_mut(lanes).zip(source.chunks_exact(lanes)) {
        let sum =
            S::f64s::from_slice(simd, source).mul_add(scale, S::f64s::from_slice(simd, target));
        sum.store_slice(target);
    }
}

/// Zeroes a short column without the cost of a call.
#[inline(always)]
pub(super) fn clear<S: Simd>(simd: S, column: &mut [f64]) {
    // An optimiser that can see the zero turns this loop into that call.
    let zero = S::f64s::splat(simd, std::hint::black_box(0.0));
    for part in column.chunks_exact_mut(S::f64s::LEN) {
        zero.store_slice(part);
    }
}

/// Takes two columns of L, times the two solved entries, from `x`.
#[inline(always)]
pub(super) fn subtract_pair<S: Simd>(
    simd: S,
    x: &mut [f64],
    columns: [&[f64]; 2],
    solved: [f64; 2],
) {
    let lanes = S::f64s::LEN;
    let columns = columns[0].chunks_exact(lanes).zip(columns[1].chunks_exact(lanes));
    for (x, (a, b)) in x.chunks_exact_mut(lanes).zip(columns) {
        let once = S::f64s::from_slice(simd, a).mul_add(-solved[0], S::f64s::from_slice(simd, x));
        S::f64s::from_slice(simd, b).mul_add(-solved[1], once).store_slice(x);
    }
}

/// The products of two columns of L with `x`.
#[inline(always)]
pub(super) fn dot_pair<S: Simd>(simd: S, x: &[f64], columns: [&[f64]; 2]) -> [f64; 2] {
    let lanes = S::f64s::LEN;
    let mut first = S::f64s::splat(simd, 0.0);
    let mut second = S::f64s::splat(simd, 0.0);
    let columns = columns[0].chunks_exact(lanes).zip(columns[1].chunks_exact(lanes));
    for (x, (a, b)) in x.chunks_exact(lanes).zip(columns) {
        let x = S::f64s::from_slice(simd, x);
        first = S::f64s::from_slice(simd, a).mul_add(x, first);
        second = S::f64s::from_slice(simd, b).mul_add(x, second);
    }
    [first.reduce_sum(), second.reduce_sum()]
}
