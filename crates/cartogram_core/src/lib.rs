//! Contiguous cartograms that cannot fold, for one date or a whole series, without Bevy.
//!
//! A [`Map`] and a [`Table`] make a [`Dataset`]. A [`Solver`] turns that into [`Frame`]s.
//!
//! ```
//! use cartogram_core::{Dataset, Map, Reading, Settings, Solver, Table};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let map = Map::from_bytes("pair.geojson", br#"{"type": "FeatureCollection", "features": [
//!     {"type": "Feature", "properties": {"name": "West"}, "geometry":
//!         {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}},
//!     {"type": "Feature", "properties": {"name": "East"}, "geometry":
//!         {"type": "Polygon", "coordinates": [[[1, 0], [2, 0], [2, 1], [1, 1], [1, 0]]]}}]}"#)?;
//! let table = Table::from_bytes("people.csv", b"name,people\nWest,100\nEast,300\n")?;
//! let dataset = Dataset::new(map, Some(&table), &Reading::default())?;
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

#[macro_use]
mod model;

pub mod bundled;
mod carrier;
mod columns;
mod dataset;
pub mod demo;
mod det;
mod error;
mod export;
mod frames;
mod geometry;
mod limits;
mod metrics;
mod picture;
mod prepare;
mod project;
mod read;
mod relax;
mod repair;
mod rows;
mod series;
mod show;
mod solve;
mod sparse;

pub use dataset::{Dataset, Region};
pub use error::{Error, ErrorKind, Result};
pub use export::{Report, Svg};
pub use frames::{Follower, Frame, Stride, Timeline};
pub use metrics::Distortion;
pub use model::{
    Backend, Coloring, Combine, DateOrder, Decimal, Gaps, Grid, Labels, Layer, Map, Method,
    Negatives, Projection, Reading, Rgba, Settings, Side, Source, Strategy, Style, Table, Theme,
    TotalArea,
};
pub use series::{Series, Status};
pub use show::{Beside, Film, Scene, Show, Timing};
pub use solve::{Solver, Work};

/// What `bevy_cartogram` needs to draw frames and to run the transform on a GPU. Like every other
/// hidden item, it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::det::*;
    pub use crate::export::Output;
    pub use crate::frames::Programme;
    pub use crate::picture::*;
    pub use crate::read::{companions, holds_a_map, pack};
    pub use crate::series::folded;
    pub use crate::show::{Cue, Plot, Track, eased};
    pub use crate::solve::Subject;
}

#[cfg(test)]
extern crate self as cartogram_core;
#[cfg(test)]
#[path = "../tests/suite/maps.rs"]
mod maps;
