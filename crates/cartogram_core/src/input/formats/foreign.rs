//! Names a format that is not read, and says how to convert it.

use crate::base::{Error, Setting};

/// A format is known by this many bytes from its start.
pub(super) const START: usize = 2000;

/// How a format shows.
enum Signature {
    StartsWith(&'static [u8]),
    /// In XML or JSON, near the start.
    Mentions(&'static str),
}

use Signature::{Mentions, StartsWith};

#[derive(Clone, Copy, PartialEq)]
enum Conversion {
    /// GDAL reads it as a map.
    Map,
    /// It may be a map or a table.
    MapOrTable,
    Table,
    Unpack,
    Drawing,
    Picture,
    Grid,
}

#[rustfmt::skip]
const FORMATS: &[(Signature, &str, Conversion)] = &[
    (StartsWith(b"fgb\x03"), "FlatGeobuf", Conversion::Map),
    (StartsWith(b"PMTiles"), "PMTiles", Conversion::Map),
    (StartsWith(b"!table"), "a MapInfo table", Conversion::Map),
    (StartsWith(b"Version 300"), "MapInfo MIF", Conversion::Map),
    (StartsWith(b"  0\r\nSECTION"), "DXF", Conversion::Map),
    (StartsWith(b"  0\nSECTION"), "DXF", Conversion::Map),
    (StartsWith(b"POLYGON ("), "well-known text", Conversion::Map),
    (StartsWith(b"MULTIPOLYGON ("), "well-known text", Conversion::Map),
    (Mentions("opengis.net/gml"), "GML", Conversion::Map),
    (Mentions("esriGeometry"), "Esri JSON", Conversion::Map),
    (Mentions("<osm"), "OpenStreetMap XML", Conversion::Map),
    (Mentions("<gpx"), "GPX", Conversion::Map),
    (Mentions("<svg"), "SVG", Conversion::Drawing),
    (StartsWith(b"PAR1"), "Parquet", Conversion::MapOrTable),
    (StartsWith(b"ARROW1"), "Arrow or Feather", Conversion::MapOrTable),
    (StartsWith(b"<stata_dta>"), "a Stata file", Conversion::Table),
    (StartsWith(b"$FL2"), "an SPSS file", Conversion::Table),
    (StartsWith(b"X\n\0\0\0"), "an R object", Conversion::Table),
    (StartsWith(b"RDX"), "an R workspace", Conversion::Table),
    (StartsWith(b"CHARSET="), "PC-Axis", Conversion::Table),
    (StartsWith(b"7z\xbc\xaf"), "a 7z archive", Conversion::Unpack),
    (StartsWith(b"Rar!\x1a"), "a RAR archive", Conversion::Unpack),
    (StartsWith(b"\xfd7zXZ"), "an xz archive", Conversion::Unpack),
    (StartsWith(b"BZh9"), "a bzip2 archive", Conversion::Unpack),
    (StartsWith(b"\x28\xb5\x2f\xfd"), "a Zstandard archive", Conversion::Unpack),
    (StartsWith(b"II*\0"), "a TIFF picture", Conversion::Grid),
    (StartsWith(b"MM\0*"), "a TIFF picture", Conversion::Grid),
    (StartsWith(b"\x89PNG"), "a PNG picture", Conversion::Picture),
    (StartsWith(b"\xff\xd8\xff"), "a JPEG picture", Conversion::Picture),
];

const WITH_GDAL: &str =
    "Convert it with `ogr2ogr map.geojson FILE`, or export it from QGIS as GeoJSON.";

/// The error for a file in one of these formats.
pub(super) fn refusal(name: &str, bytes: &[u8]) -> Option<Error> {
    let (format, conversion) = recognise(bytes)?;
    let remedy = match conversion {
        Conversion::Map => WITH_GDAL,
        Conversion::MapOrTable => {
            "Convert a map with `ogr2ogr map.geojson FILE`, and a table with `ogr2ogr table.csv FILE`."
        }
        Conversion::Table => "Export it as CSV from the program that made it.",
        Conversion::Unpack => "Unpack it, and name the file inside.",
        Conversion::Drawing => {
            "Convert it with `mapshaper FILE -o map.geojson`, or use the map that it was drawn from."
        }
        Conversion::Grid => {
            let remedy = message![
                "Use a map whose regions are polygons, and give a grid of values with ",
                Setting::Density,
                "."
            ];
            return Some(
                Error::input(format!("this is {format}, which is no map or table"), remedy)
                    .in_file(name),
            );
        }
        Conversion::Picture => "Use a map whose regions are polygons, such as GeoJSON.",
    };
    Some(not_read(name, format, remedy))
}

/// The error for a map in a format that was known in another way.
pub(super) fn of_a_map(name: &str, format: &str) -> Error {
    not_read(name, format, WITH_GDAL)
}

pub(super) fn is_a_map(bytes: &[u8]) -> bool {
    recognise(bytes).is_some_and(|(_, conversion)| conversion == Conversion::Map)
}

fn not_read(name: &str, format: &str, remedy: &str) -> Error {
    Error::input(format!("this is {format}, which is not read"), remedy).in_file(name)
}

fn recognise(bytes: &[u8]) -> Option<(&'static str, Conversion)> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(START)]);
    let is_markup = start.trim_start_matches(['\u{feff}', ' ', '\n']).starts_with(['<', '{']);
    let found = FORMATS.iter().find(|(signature, ..)| match signature {
        StartsWith(magic) => bytes.starts_with(magic),
        Mentions(text) => is_markup && start.contains(text),
    });
    found.map(|(_, format, conversion)| (*format, *conversion))
}
