//! Words, numbers and dates: how they are written, shaped and drawn.

mod atlas;
mod dates;
mod font_files;
mod glyph;
mod language;
mod names;
mod quads;
mod short_names;
mod system_fonts;
mod titles;
mod typesetter;
mod words;

pub use atlas::Atlas;
use atlas::EM;
pub(super) use dates::DatePrecision;
pub(crate) use glyph::{Glyph, GlyphKey};
pub use language::Language;
pub(super) use names::{Groups, Names, broken};
pub use quads::GlyphQuad;
pub(super) use titles::source_line;
pub(crate) use typesetter::ShapedLine;
pub use typesetter::{Face, Typesetter};
