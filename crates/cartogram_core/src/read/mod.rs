//! Turns files into a [`Map`] or a [`Table`]: one file per format.

mod csv;
mod geojson;
mod overlay;
mod topojson;

use std::path::Path;

use crate::error::{Error, Result};
use crate::model::{Map, Table};
pub(crate) use overlay::Overlay;

impl Map {
    /// Reads a GeoJSON or TopoJSON file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&path.display().to_string(), &contents(path)?)
    }

    /// Reads GeoJSON or TopoJSON from memory. `name` stands for the file's name in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes);
        // Telling the formats apart first would cost a pass over every GeoJSON file.
        geojson::read(name, &text).or_else(|error| match topojson::is_topology(&text) {
            true => topojson::read(name, &text),
            false => Err(error),
        })
    }
}

impl Table {
    /// Reads a CSV file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&path.display().to_string(), &contents(path)?)
    }

    /// Reads CSV from memory. `name` stands for the file's name in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        csv::read(name, &decode(bytes))
    }
}

pub(crate) fn contents(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| {
        let remedy = "Check the path, and that you may read the file.";
        Error::input(format!("cannot read the file: {cause}"), remedy).in_file(path.display())
    })
}

/// Text by its byte order mark, or as UTF-8 if it is that, or else as Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    let is_utf8 = encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len();
    if is_utf8 { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 }.decode(bytes).0
}

/// Places a JSON parser's complaint in the file.
pub(crate) fn json_error(name: &str, format: &str, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    let remedy = match error.is_eof() {
        true => "The file ends too early: download or export it again.",
        false => "Correct the file there, or export the map again as GeoJSON.",
    };
    let located =
        Error::input(format!("this is not valid {format}: {cause}"), remedy).in_file(name);
    match error.line() {
        0 => located,
        line => located.at(format!("line {line}, column {}", error.column())),
    }
}
