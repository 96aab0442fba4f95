//! The two parts of a solve that something else can stand in for, and where it tells of its progress.

use super::SolveGauge;
use super::det::{CpuTransform, TransformBackend};
use super::sparse::{BlockFactor, Factorisation};

/// Makes a factorisation for so many blocks, and for the pairs of them that are not zero.
pub(super) type NewFactorisation = fn(usize, &[[u32; 2]]) -> Box<dyn Factorisation>;

/// What runs the transform, and what factors the matrices.
pub struct Backends {
    /// The plugin puts a GPU here.
    pub transform: Box<dyn TransformBackend>,
    /// The benchmark `factorisation` puts faer here.
    pub factorisation: NewFactorisation,
    /// The command reads its progress from a clone of this.
    pub gauge: SolveGauge,
}

impl Backends {
    /// Everything on the CPU.
    pub fn cpu() -> Self {
        Self::with_transform(Box::new(CpuTransform))
    }

    /// The usual factorisation, with this for the transform.
    pub fn with_transform(transform: Box<dyn TransformBackend>) -> Self {
        Self {
            transform,
            factorisation: |count, pairs| Box::new(BlockFactor::new(count, pairs)),
            gauge: SolveGauge::default(),
        }
    }
}
