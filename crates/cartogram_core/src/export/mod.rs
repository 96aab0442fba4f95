//! Writes frames as GeoJSON, CSV, SVG, pixels and a web page, shows as an exhibit, and what they cost as a report.

mod csv;
pub(crate) mod exhibit;
mod geojson;
#[cfg(feature = "raster")]
pub(crate) mod html;
mod markup;
#[cfg(feature = "raster")]
pub(crate) mod raster;
mod report;
mod svg;

pub use report::Report;
pub use svg::Svg;
