//! Writes frames as GeoJSON, CSV and SVG, and what they cost as a report.

mod csv;
mod geojson;
#[cfg(feature = "raster")]
pub(crate) mod raster;
mod report;
mod svg;

pub use report::Report;
pub use svg::Svg;
