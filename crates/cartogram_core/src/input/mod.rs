//! From files to a [`Map`] and a [`Table`], and what their cells, dates and keys say.
//!
//! Nothing here compares a table with a map. That is the next layer but one, `dataset`.

pub mod bundled;
mod cell;
mod crs;
mod date;
mod decimal_mark;
mod formats;
#[cfg(feature = "images")]
mod georeference;
mod headings;
mod keys;
mod layer;
mod lifetime;
mod map;
mod reading;
mod reading_setters;
mod selector;
mod shape;
mod source;
mod table;
mod text;
mod tidy;

pub(crate) use cell::{CellValue, Suffix, is_digits, magnitude_named};
pub(crate) use crs::{CoordinateSystem, Crs, could_be_degrees};
pub(crate) use date::{DatedHeading, PartOfYear, Period, TableDate};
pub(crate) use decimal_mark::decimal_mark;
pub(crate) use formats::is_a_tiff;
#[cfg(feature = "images")]
pub(crate) use formats::{GeoTiff, PlacedPicture};
pub use formats::{holds_a_map, looks_like_a_map};
#[cfg(feature = "images")]
pub(crate) use georeference::Georeference;
pub use keys::folded;
pub(crate) use keys::{bare_name, loosened, same_name, words_of};
pub(crate) use layer::{LayerShapes, coordinate_columns};
pub(crate) use lifetime::{Dating, Lifetime, last_moment_of, moments_of};
pub(crate) use map::Feature;
pub use map::Map;
pub use reading::{
    Cells, Combine, DateOrder, Decimal, Every, Gaps, Negatives, Projection, Reading, Side,
};
pub use selector::Selector;
pub(crate) use selector::{FAR, WITH_DATA};
pub use shape::MapShape;
pub use source::{Source, companion_paths};
pub use table::Table;
pub(crate) use table::{Column, RowSource, TableBuilder};
pub use text::decode;
