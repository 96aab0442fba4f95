//! LDLᵀ of a sparse symmetric matrix of 2×2 blocks, without pivoting.
//!
//! Relaxing factors the same pattern again and again, and its fronts are a few dozen rows wide.
//! At that size a general library spends most of its time between its kernels, so this is a
//! multifrontal solver that knows the blocks. The ordering is faer's, and faer is its test oracle.

mod analyse;
mod dense;
mod factor;
mod spare;
#[cfg(test)]
mod tests;

pub(crate) use factor::Factor;

use glam::DMat2;

/// The values of a symmetric matrix whose pattern is a list of pairs of block indices.
#[derive(Clone, Debug)]
pub(crate) struct Blocks {
    pub diagonal: Vec<DMat2>,
    /// For the pair (a, b), the block in the rows of a and the columns of b.
    pub pairs: Vec<DMat2>,
}

impl Blocks {
    pub fn zeros(count: usize, pairs: usize) -> Self {
        Self { diagonal: vec![DMat2::ZERO; count], pairs: vec![DMat2::ZERO; pairs] }
    }

    pub fn clear(&mut self) {
        self.diagonal.fill(DMat2::ZERO);
        self.pairs.fill(DMat2::ZERO);
    }
}
