//! Writes frames as GeoJSON and SVG, and what they cost as a report.

mod csv;
mod geojson;
mod output;
mod report;
mod svg;

pub use output::Output;
pub use report::Report;
pub use svg::Svg;
