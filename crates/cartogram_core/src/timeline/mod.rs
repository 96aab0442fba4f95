//! Frames in time: how each is reached, what lies between two, and which are kept.
//!
//! A series is divided into `segments`, and a `walk` solves one of them a step at a time, along a
//! `route` between its ends. A [`Timeline`] stores the keyframes, and blends between them. `live`
//! follows values that have no series.

mod blends;
mod keyframe;
mod live;
mod resuming;
mod route;
mod segments;
mod solved;
mod solver;
mod store;
mod trial;
mod walk;

pub(crate) use blends::is_true_between;
pub(crate) use keyframe::Keyframe;
pub use live::{Follower, Stride};
pub use solver::Solver;
pub(crate) use store::SegmentJob;
pub use store::Timeline;
