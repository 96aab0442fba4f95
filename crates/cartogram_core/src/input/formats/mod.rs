//! Tells a file's format by its contents, and hands it to that format's reader.

mod archive;
mod csv;
mod dbase;
mod foreign;
mod geojson;
#[cfg(feature = "geopackage")]
mod geopackage;
#[cfg(feature = "images")]
mod geotiff;
mod grid;
mod kml;
#[cfg(feature = "images")]
mod picture;
mod shapefile;
#[cfg(feature = "spreadsheets")]
mod spreadsheet;
mod topojson;

use std::path::Path;

pub(super) use self::geojson::{features_of, json_error, point_of};
use self::shapefile::Shapefile;
use super::table::TableFile;
use super::{Map, Reading, Source, Table, text};
use crate::base::{Error, Result, Setting, limits};
use archive::Archive;
pub use archive::holds_a_map;
#[cfg(feature = "images")]
pub(crate) use {geotiff::GeoTiff, picture::PlacedPicture};

/// How the older Excel format starts.
const XLS_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";
const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// Whether a file starts as a map does, and not as a table. This is for one whose name does not tell.
pub fn looks_like_a_map(source: &Source) -> Result<bool> {
    let packed = source.bytes()?;
    let bytes = archive::gunzipped(&source.name(), &packed)?;
    if archive::is_zip(&bytes) {
        return Ok(archive::has_a_map(std::io::Cursor::new(&bytes)));
    }
    let start = text::decode(&bytes[..bytes.len().min(foreign::START)], None);
    let is_binary_map = bytes.starts_with(&shapefile::MAGIC) || bytes.starts_with(SQLITE_MAGIC);
    Ok(is_binary_map
        || start.trim_start().starts_with(['{', '<', '\x1e'])
        || foreign::is_a_map(&bytes))
}

impl Map {
    /// Reads GeoJSON, TopoJSON, a shapefile, a GeoPackage or KML, which may be zipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(&Source::new(path.as_ref()).loaded()?, &Reading::default())
    }

    /// The same from memory, where a shapefile must be zipped. `name` stands for the file's name in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::from_source(&Source::from_bytes(name, bytes), &Reading::default())
    }

    /// Reads the layer that `reading` asks for.
    #[doc(hidden)]
    pub fn from_source(source: &Source, reading: &Reading) -> Result<Self> {
        let name = source.name();
        let layer = reading.map_layer.as_deref();
        let packed = source.bytes()?;
        let bytes = archive::gunzipped(&name, &packed)?;
        let map = if archive::is_zip(&bytes) {
            Self::parse_archive(&name, &bytes, layer)?
        } else if bytes.starts_with(&shapefile::MAGIC) {
            Shapefile::beside(source, &bytes)?.read(&name)?
        } else {
            Self::parse(&name, &bytes, layer)?
        };
        Ok(Self { source: Some(source.clone()), layer: reading.map_layer.clone(), ..map })
    }

    /// The map, read again if `reading` asks for a layer that it was not read with. It lets go of its file.
    pub(crate) fn reread_for(mut self, reading: &Reading) -> Result<Self> {
        if let Some(source) = self.source.take()
            && asks_for_another(&reading.map_layer, &self.layer)
        {
            self = Self { source: None, ..Self::from_source(&source, reading)? };
        }
        Ok(self)
    }

    fn parse_archive(name: &str, bytes: &[u8], layer: Option<&str>) -> Result<Self> {
        let mut archive = Archive::open(name, bytes)?;
        let (member, note) = archive.choose(archive::MAP_ENDINGS, layer, Setting::MapLayer)?;
        let bytes = archive.read(&member)?;
        let mut map = if archive::has_ending(&member, "shp") {
            Shapefile::in_archive(&mut archive, &member, &bytes)?.read(name)?
        } else {
            Self::parse(name, &bytes, None)?
        };
        map.notes.extend(note);
        Ok(map)
    }

    /// Reads a map that is one file.
    pub(super) fn parse(name: &str, bytes: &[u8], layer: Option<&str>) -> Result<Self> {
        if bytes.starts_with(SQLITE_MAGIC) {
            return read_geopackage(name, bytes, layer);
        }
        let outcome = Self::parse_text(name, &text::decode(bytes, None), layer);
        outcome.map_err(|error| foreign::refusal(name, bytes).unwrap_or(error))
    }

    fn parse_text(name: &str, text: &str, layer: Option<&str>) -> Result<Self> {
        if text.trim_start().starts_with('<') {
            return kml::read(name, text);
        }
        refuse_too_many_positions(name, text)?;
        // Telling the formats apart first would cost a pass over every GeoJSON file.
        match geojson::read(name, text) {
            Err(_) if topojson::is_topology(text) => topojson::read(name, text, layer),
            outcome => outcome,
        }
    }
}

impl Table {
    /// Reads CSV or TSV, which may be zipped, or a spreadsheet.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(&Source::new(path.as_ref()).loaded()?, &Reading::default())
    }

    /// The same from memory. `name` stands for the file's name in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::from_source(&Source::from_bytes(name, bytes), &Reading::default())
    }

    /// Reads the sheet that `reading` asks for, in its encoding.
    #[doc(hidden)]
    pub fn from_source(source: &Source, reading: &Reading) -> Result<Self> {
        let table = Self::parse(&source.name(), &source.bytes()?, reading)?;
        let file = TableFile {
            source: source.clone(),
            sheet: reading.sheet.clone(),
            encoding: reading.encoding.clone(),
        };
        Ok(Self { file: Some(file), ..table })
    }

    /// The table, read again if `reading` asks for a sheet or an encoding that it was not read
    /// with. It lets go of its file.
    pub(crate) fn reread_for(&self, reading: &Reading) -> Result<Self> {
        if let Some(file) = &self.file
            && (asks_for_another(&reading.sheet, &file.sheet)
                || asks_for_another(&reading.encoding, &file.encoding))
        {
            return Self::parse(&self.name, &file.source.bytes()?, reading);
        }
        Ok(Self { file: None, ..self.clone() })
    }

    fn parse(name: &str, packed: &[u8], reading: &Reading) -> Result<Self> {
        let sheet = reading.sheet.as_deref();
        let bytes = archive::gunzipped(name, packed)?;
        if bytes.starts_with(XLS_MAGIC) {
            return read_spreadsheet(name, &bytes, None, sheet);
        }
        if !archive::is_zip(&bytes) {
            return Self::parse_text(name, &bytes, reading);
        }
        let mut archive = Archive::open(name, &bytes)?;
        if archive.is_spreadsheet() {
            return read_spreadsheet(name, &bytes, Some(archive), sheet);
        }
        let (member, note) = archive.choose(archive::TABLE_ENDINGS, sheet, Setting::Sheet)?;
        let table = Self::parse_text(name, &archive.read(&member)?, reading)?;
        Ok(Self { notes: Vec::from_iter(note), ..table })
    }

    fn parse_text(name: &str, bytes: &[u8], reading: &Reading) -> Result<Self> {
        let declared = match &reading.encoding {
            Some(label) => {
                Some(text::encoding_named(label).ok_or_else(|| unknown_encoding(label))?)
            }
            None => None,
        };
        if let Some(refusal) = foreign::refusal(name, bytes) {
            return Err(refusal);
        }
        csv::read(name, &text::decode(bytes, declared))
    }
}

/// Parsed, a position takes ten times the room of its text, so they are counted first.
fn refuse_too_many_positions(name: &str, json: &str) -> Result<()> {
    if json.len() < "[0,0]".len() * limits::VERTICES.most {
        return Ok(());
    }
    let starts_a_number =
        |list: &&str| list.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-');
    limits::VERTICES.check(json.split('[').filter(starts_a_number).count(), name)
}

fn asks_for_another(wanted: &Option<String>, used: &Option<String>) -> bool {
    wanted.is_some() && wanted != used
}

fn unknown_encoding(label: &str) -> Error {
    let remedy = "Name it as a browser does, such as windows-1250 or shift_jis.";
    Error::input(format!("the encoding {label:?} is not known"), remedy).about(Setting::Encoding)
}

#[cfg(feature = "geopackage")]
use geopackage::read as read_geopackage;

#[cfg(not(feature = "geopackage"))]
fn read_geopackage(name: &str, _: &[u8], _: Option<&str>) -> Result<Map> {
    let remedy = "Save it as GeoJSON, or turn on the feature `geopackage`.";
    Err(Error::input("this build cannot read a GeoPackage", remedy).in_file(name))
}

#[cfg(feature = "spreadsheets")]
use spreadsheet::read as read_spreadsheet;

#[cfg(not(feature = "spreadsheets"))]
fn read_spreadsheet(name: &str, _: &[u8], _: Option<Archive>, _: Option<&str>) -> Result<Table> {
    let remedy = "Save it as CSV, or turn on the feature `spreadsheets`.";
    Err(Error::input("this build cannot read spreadsheets", remedy).in_file(name))
}

/// In either byte order, and as BigTIFF too.
pub(crate) fn is_a_tiff(bytes: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|magic| bytes.starts_with(*magic))
}
