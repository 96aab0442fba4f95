//! The page around the map: the title, the date, the legend, the timeline and the source.
//!
//! Sizes are in the page's *units*, which are 10 pixels on a page whose shorter side is 1080. They
//! were set by eye. `layout` decides once where everything goes, and `draw` fills those places in
//! each frame.

mod draw;
mod graph;
mod layout;
mod legend;
mod nesting;
mod ranking;
mod text_boxes;

pub use draw::{PageContent, PaneContent};
pub use layout::Page;
