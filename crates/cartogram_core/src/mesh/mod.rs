//! The triangle mesh that carries the map, so that no deformation can fold it.
//!
//! A [`Mesh`] knows nothing of regions. A [`Coverage`] is one set of regions cut along a mesh, and
//! one mesh can carry several. Every border is cut where it crosses a mesh edge, and each of its
//! points belongs to one triangle. Solvers move only the mesh's nodes and never flip a triangle, so
//! the deformation is one-to-one, and a region's area is a fixed sum of shares of triangles' areas.

mod bisection;
mod blend;
mod coverage;
mod cut;
mod kinks;
mod masses;
pub(crate) mod measures;
mod pieces;
mod placement;
mod pose;
mod shares;
mod sizing;
mod straits;
mod triangles;

pub(crate) use bisection::{Bisection, NONE, TreeCell};
pub(crate) use blend::{Blend, nodes_between};
pub(crate) use coverage::Coverage;
pub(crate) use cut::{Outline, Run};
pub(crate) use kinks::kinks;
pub use measures::Distortion;
pub(crate) use placement::Placement;
pub(crate) use pose::{Legs, MeshPose};
pub(crate) use sizing::{AreaChange, Fineness};
pub(crate) use triangles::{Mesh, TrianglePoint};
