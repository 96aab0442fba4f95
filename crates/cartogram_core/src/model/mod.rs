//! What the user supplies: a map, a table, how to read them and how to solve them.

mod map;
mod reading;
mod settings;
mod table;

pub(crate) use map::Feature;
pub use map::Map;
pub use reading::{Gaps, Negatives, Reading};
pub use settings::{Method, Settings, Strategy, TotalArea};
pub(crate) use table::Column;
pub use table::Table;
pub(crate) use table::TableBuilder;
