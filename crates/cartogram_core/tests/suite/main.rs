//! The core's tests through its public interface, in one binary.

mod allocation;
mod exporting;
mod live;
mod maps;
mod metrics;
mod projecting;
mod reading;
mod series;
mod stills;
mod timeline;
