//! Words, numbers and dates: how they are written, shaped and drawn.

mod atlas;
mod dates;
mod language;
mod names;
mod titles;
mod typesetter;
mod words;

pub use atlas::Atlas;
pub(super) use atlas::{EM, Tile};
pub(super) use dates::DatePrecision;
pub use language::Language;
pub(super) use names::{Groups, Names, abbreviated, broken};
pub(super) use titles::{source_line, title_of};
pub(crate) use typesetter::ShapedLine;
pub use typesetter::{Face, Typesetter};
