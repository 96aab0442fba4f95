//! The core's tests through its public interface, in one binary.

mod allocation;
mod amounts;
mod baking;
mod borders;
mod choosing;
mod coordinates;
#[cfg(feature = "images")]
mod density;
mod diagnostics;
mod exporting;
mod fixtures;
mod fonts;
mod formats;
mod framing;
mod fuzzing;
mod handovers;
mod histories;
mod in_code;
mod joining;
mod labels;
mod live;
mod maps;
mod metrics;
mod motion;
mod pages;
mod parts;
mod pictures;
mod projecting;
#[cfg(feature = "provinces")]
mod provinces;
#[cfg(feature = "provinces")]
mod random_tables;
#[cfg(feature = "images")]
mod rasters;
mod reading;
mod repairing;
mod rewriting;
mod seams;
mod series;
mod sessions;
mod shapes;
mod shows;
mod spelling;
mod stills;
mod stories;
mod timeline;
