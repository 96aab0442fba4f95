//! Relaxes the mesh to the least distorted map that has exactly the wanted areas.
//!
//! The energy depends on the plain map and the targets alone, never on the path taken, so a still
//! and a frame reached by playing settle in the same place. Its three parts are
//!
//! - `strain`: each triangle wants its region's scale with no shear or turn, and resists collapse;
//! - `outlines`: each border wants to lie on a scaled copy of the plain one, and may slide along it;
//! - `bearings`: regions want to keep their directions from each other. With `gathering`, separate
//!   lands also want to be near.
//!
//! With a density, `spreading` also gives each triangle an area of its own.
//!
//! `weights` says how much each counts, and `areas` holds the constraints. `system` puts them all
//! into one `matrix`, and `step` is Newton's method on it, sped up by `mixing` and kept from folding
//! by `limiting`.
//!
//! The frames between two poses of a series have a simpler energy: the strain from shapes that they
//! are given, `moorings` that keep the land in place, and at times springs that tether the regions'
//! centroids.

mod anchor;
mod areas;
mod bearings;
mod gathering;
mod limiting;
mod matrix;
mod mixing;
mod moorings;
mod outlines;
mod spreading;
mod step;
mod strain;
mod system;
mod weights;

pub(crate) use matrix::State;
pub(crate) use step::{Effort, Relaxer, StopRule};
pub(crate) use system::{Reference, TweenGoal};
