//! What the user supplies: a map, a table, how to read them and how to solve them.

/// Lets serde store a type as the text that its `Display` writes and its `FromStr` reads.
macro_rules! stored_as_text {
    ($name:ty) => {
        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> std::result::Result<Self, String> {
                text.parse::<Self>().map_err(|error| error.to_string())
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.to_string()
            }
        }
    };
}

mod color;
mod map;
mod reading;
mod settings;
mod source;
mod style;
mod table;

pub use color::Rgba;
pub use map::Map;
pub(crate) use map::{Feature, Quirks, System};
pub use reading::{Combine, DateOrder, Decimal, Gaps, Negatives, Projection, Reading, Side};
pub use settings::{Backend, Method, Settings, Strategy, TotalArea};
pub use source::Source;
pub use style::{Coloring, Grid, Labels, Layer, Style, Theme};
pub use table::Table;
pub(crate) use table::{Column, TableBuilder, same_name};
