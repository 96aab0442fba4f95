//! What every other layer stands on: diagnostics, plane geometry, limits and atomic files.

#[macro_use]
mod macros;

mod diagnostic;
mod error;
pub(crate) mod geometry;
pub(crate) mod limits;
mod message;
mod output;
mod rows;
mod setting;
pub(crate) mod slicing;
mod wording;

pub use diagnostic::{Diagnostic, DiagnosticKind, Place};
pub use error::{Error, ErrorKind, Result};
pub use message::{Message, Spelling};
pub use output::Output;
pub(crate) use rows::Rows;
pub use setting::Setting;
pub(crate) use wording::{counted, nearest_name, printable, some_of, suggestion};
