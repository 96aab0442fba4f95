//! From a table to a value for every region at every step.

mod cell;
mod fill;
mod gaps;
mod instant;
mod join;
mod keys;
mod layout;
mod leftovers;
mod notation;
mod rescue;
mod reshape;
mod steps;
mod values;

pub(crate) use cell::Cell;
pub(crate) use instant::{Instant, Period};
pub(crate) use join::Join;
pub use keys::folded;
pub(crate) use keys::loosened;
pub(crate) use layout::{NO_ROW, Observations};
pub(crate) use leftovers::describe_leftovers;
pub(crate) use reshape::reshaped;
pub use values::{Series, Status};
