//! LDLᵀ of a sparse symmetric matrix of 2×2 blocks, without pivoting.
//!
//! Relaxing factors the same pattern again and again, and its fronts are a few dozen rows wide.
//! This is a multifrontal solver that knows the blocks. The ordering is faer's, and faer is its
//! test oracle.
//!
//! It stays for as long as a whole solve is at least 1.3 times as fast with it as with faer's LDLᵀ.
//! `benches/factorisation.rs` measures that, and `docs/benchmarks.md` has the figures.

mod analyse;
mod dense;
mod factor;
mod spare;
mod substitute;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use factor::BlockFactor;

use glam::{DMat2, DVec2};

use crate::base::slicing::BoxedWork;

/// The factor of one pattern, whose values can be replaced.
pub trait Factorisation: Send + Sync {
    /// Factors a matrix. Returns how many pivots are negative, or `None` if one is zero.
    fn factor(&mut self, matrix: &Blocks) -> Option<usize>;

    /// The same, as work that may pause on the way.
    fn factor_in_slices<'a>(&'a mut self, matrix: &'a Blocks) -> BoxedWork<'a, Option<usize>> {
        Box::pin(async { self.factor(matrix) })
    }

    /// Replaces a right-hand side by the solution.
    fn solve(&mut self, vector: &mut [DVec2]);
}

/// The values of a symmetric matrix whose pattern is a list of pairs of block indices.
#[derive(Clone, Debug)]
pub struct Blocks {
    /// The blocks on the diagonal.
    pub diagonal: Vec<DMat2>,
    /// For the pair (a, b), the block in the rows of a and the columns of b.
    pub pairs: Vec<DMat2>,
}

impl Blocks {
    pub(crate) fn zeros(count: usize, pairs: usize) -> Self {
        Self { diagonal: vec![DMat2::ZERO; count], pairs: vec![DMat2::ZERO; pairs] }
    }

    /// Adds a matrix whose blocks and pairs are the first of this one's.
    pub(crate) fn add(&mut self, other: &Self) {
        let diagonals = self.diagonal.iter_mut().zip(&other.diagonal);
        for (sum, block) in diagonals.chain(self.pairs.iter_mut().zip(&other.pairs)) {
            *sum += *block;
        }
    }

    pub(crate) fn clear(&mut self) {
        self.diagonal.fill(DMat2::ZERO);
        self.pairs.fill(DMat2::ZERO);
    }
}
