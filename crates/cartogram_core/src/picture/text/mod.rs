//! Words, numbers and dates: how they are written, shaped and drawn.

mod atlas;
mod dates;
mod language;
mod names;
mod quads;
mod titles;
mod typesetter;
mod words;

pub use atlas::Atlas;
use atlas::EM;
pub(super) use dates::DatePrecision;
pub use language::Language;
pub(super) use names::{Groups, Names, abbreviated, broken};
pub use quads::GlyphQuad;
pub(super) use titles::{source_line, title_of};
pub(crate) use typesetter::ShapedLine;
pub use typesetter::{Face, Typesetter};
