//! Composes the picture of a frame, for a renderer or for SVG.
//!
//! A map is drawn in *local* units: the plain map is centred on the origin, and its longer side is
//! [`SIZE`]. A page is drawn in pixels from its lower left corner. In both, y is up.

mod artwork;
mod atlas;
mod borders;
mod controls;
mod graph;
mod labels;
mod language;
mod layers;
mod legend;
mod look;
mod marks;
mod names;
mod page;
mod paint;
mod scale;
mod seat;
mod sheet;
mod theme;
mod typesetter;
mod vertices;
mod view;

pub use artwork::{Artwork, Detail, Rider, SIZE};
pub use atlas::Atlas;
pub use controls::{Control, Controls};
pub use language::Language;
pub use look::Look;
pub(crate) use marks::Align;
pub use marks::{Mark, Marks, Rect, Text};
pub use page::{Moment, Page};
pub use paint::Fill;
pub use sheet::{Emphasis, Sheet};
pub use theme::Colors;
pub(crate) use typesetter::Face;
pub use typesetter::Typesetter;
pub use vertices::{Strips, Vertices};
pub use view::{Sight, View};
