//! The map itself: its borders, fills, labels and layers, and how it is seen.

mod borders;
mod carrier;
pub(super) mod cells;
mod contacts;
mod extent;
mod geometry;
mod grouping;
mod holding;
mod insets;
mod labels;
pub(super) mod layers;
mod mesh_point;
mod page_motion;
mod posed;
#[cfg(feature = "images")]
mod redrawing;
mod strata;
mod stretch;
mod texture;
mod view;
#[cfg(any(feature = "raster", feature = "images"))]
mod warping;
mod wrapping;

pub(crate) use borders::APART;
pub(super) use contacts::Contacts;
pub use contacts::{LineKind, LineStrengths};
pub use geometry::{MapGeometry, RegionPiece, SIZE};
pub(super) use insets::inset_names;
pub use labels::{FloatingLabel, Sighting};
pub(super) use labels::{Label, LabelAnchor};
pub use mesh_point::MeshPoint;
pub use posed::{Emphasis, OwnLabel, OwnOutline, PosedMap, RegionEdge};
#[cfg(feature = "raster")]
pub(crate) use strata::CutBody;
pub use strata::Stratum;
pub use texture::MapTexture;
pub(super) use view::TEXT_BOXES;
pub use view::{MapViewport, Pane, View};
pub use wrapping::GlobeWrap;
