//! From a table's cells to one positive number per region and step.

mod cell;
mod gaps;
mod instant;
mod join;
mod layout;
mod values;

pub(crate) use cell::Cell;
pub(crate) use instant::Instant;
pub(crate) use join::Join;
pub(crate) use layout::{NO_ROW, Observations};
pub use values::{Series, Status};
pub use join::folded;
