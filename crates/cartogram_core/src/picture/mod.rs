//! Composes the picture of a frame, for a renderer or for SVG.
//!
//! A map is drawn in *local* units: the plain map is centred on the origin, and its longer side is
//! [`SIZE`]. A page is drawn in pixels from its lower left corner. In both, y is up.
//!
//! | Type | Lasts as long as | Holds |
//! |---|---|---|
//! | [`MapGeometry`] | the mesh | borders at several levels of detail, and where labels sit |
//! | [`ResolvedStyle`] | the style | fonts, colours, names and layers |
//! | [`Page`] | the picture's size | where the title, the legend and the maps go |
//! | [`PosedMap`] | the map on the screen | one frame's nodes and fills, and the fading of labels |
//! | [`Marks`] | one frame | the shapes and the text to draw |

mod box2;
mod cards;
mod color;
mod facts;
mod lines;
mod map;
mod marks;
mod page;
mod resolved_style;
mod round_numbers;
mod text;

pub use box2::Box2;
pub use cards::Cards;
pub use color::{Fill, ThemeColors};
pub use facts::{RegionFacts, from_the_largest};
pub use lines::{DotSet, Line, LineSet};
#[cfg(feature = "raster")]
pub(crate) use map::{APART, CutBody};
pub use map::{
    Emphasis, FloatingLabel, GlobeWrap, LineKind, LineStrengths, MapGeometry, MapTexture,
    MapViewport, MeshPoint, OwnLabel, OwnOutline, Pane, PosedMap, RegionEdge, RegionPiece, SIZE,
    Sighting, Stratum, View,
};
pub(crate) use marks::Align;
pub use marks::{Marks, PlacedText, ShapeMark, TextStyle};
pub use page::{Page, PageContent, PaneContent};
pub use resolved_style::ResolvedStyle;
pub use text::{Atlas, Face, GlyphQuad, Language, Typesetter};
#[cfg(feature = "raster")]
pub(crate) use text::{Glyph, GlyphKey};
