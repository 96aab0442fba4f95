//! The core's tests through its public interface, in one binary.

mod allocation;
mod baking;
mod diagnostics;
mod exporting;
mod fixtures;
mod fuzzing;
mod joining;
mod live;
mod maps;
mod metrics;
mod motion;
mod pictures;
mod projecting;
mod reading;
mod repairing;
mod series;
mod sessions;
mod shapes;
mod shows;
mod spelling;
mod stills;
mod timeline;
