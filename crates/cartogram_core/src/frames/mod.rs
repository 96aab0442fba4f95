//! Frames in time: how each is reached, what lies between two, and which are kept.

mod bake;
mod blend;
mod frame;
mod live;
mod programme;
mod segments;
mod store;
mod strategy;

pub use frame::Frame;
pub use live::{Follower, Stride};
pub use programme::Programme;
pub(crate) use segments::boundaries;
pub use store::Timeline;
