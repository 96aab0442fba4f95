//! Contiguous cartograms that cannot fold, for one date or a whole series, without Bevy.
//!
//! A [`Map`] and a [`Table`], or plain numbers, make a [`Dataset`]. A [`Solver`] turns that into [`Frame`]s.
//!
//! ```
//! use cartogram_core::{Dataset, Map, MapShape, Settings, Solver};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let square = |x: f64| [[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]];
//! let map = Map::from_polygons([MapShape::new("West", square(0.0)), MapShape::new("East", square(1.0))])?;
//! let dataset = Dataset::from_values(map, "People", &[100.0, 300.0])?;
//!
//! let frame = Solver::still(&dataset, &Settings::default(), 0.0)?;
//! let areas = frame.areas();
//! assert!((areas[1] / areas[0] - 3.0).abs() < 0.03);
//! frame.write_geojson(std::io::sink())?;
//! # Ok(()) }
//! ```
//!
//! For a series, [`Solver::for_each_frame`] gives every frame in order, a [`Timeline`] gives any
//! instant while another thread solves, and a [`Follower`] tracks values as they arrive.
//!
//! Every [`Error`] and every warning is a [`Diagnostic`], whose facts a program can read.

// The layers, in the order in which data flows. Each uses only those above it.
#[macro_use]
mod base;

mod input;

mod geo;

mod dataset;

mod arrangement;

mod mesh;

mod solver;

mod timeline;

mod show;

mod picture;

mod export;

#[doc(hidden)]
pub mod internal;

pub use base::{
    Diagnostic, DiagnosticKind, Error, ErrorKind, Message, Place, Result, Setting, Spelling,
};
pub use dataset::{Dataset, Region, Series, Status};
pub use export::{Report, Svg};
#[cfg(feature = "geo-types")]
pub use geo_types;
pub use geojson;
pub use input::bundled::Bundled;
pub use input::{
    Cells, Combine, DateOrder, Decimal, Every, Gaps, Map, MapShape, Negatives, Projection, Reading,
    Selector, Side, Source, Table, bundled,
};
pub use mesh::Distortion;
pub use show::{
    Beside, Coloring, Film, Grid, LabelEdit, Labels, Layer, Note, OfferedStatistic, Rgba, Scene,
    Show, Style, Theme, Timing, demo,
};
pub use solver::{Backend, Frame, Method, Sea, Seams, Settings, Strategy, TotalArea, Within, Work};
pub use timeline::{Follower, Solver, Stride, Timeline};

#[cfg(test)]
extern crate self as cartogram_core;
#[cfg(test)]
#[path = "../tests/suite/maps.rs"]
mod maps;
