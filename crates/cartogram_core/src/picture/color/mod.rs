//! The themes, and what the fills show.

mod natural_groups;
mod neighbours;
mod scale;
mod scheme;
mod scheme_builder;
mod theme;

pub(super) use scale::ColorScale;
pub use scheme::Fill;
pub(super) use scheme::{FillScheme, LabelledScale, Swatch};
pub(super) use scheme_builder::SchemeBuilder;
pub use theme::ThemeColors;
