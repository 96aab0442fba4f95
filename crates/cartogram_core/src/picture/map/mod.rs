//! The map itself: its borders, fills, labels and layers, and how it is seen.

mod borders;
mod geometry;
mod label_anchor;
mod label_pass;
mod label_state;
mod labels;
pub(super) mod layers;
mod mesh_point;
mod posed;

mod view;

pub(super) use borders::SEA;
pub use geometry::{DetailLevel, MapGeometry, SIZE};
pub(super) use labels::Label;
pub use mesh_point::MeshPoint;
pub use posed::{Emphasis, PosedMap};

pub use view::{MapViewport, View};
