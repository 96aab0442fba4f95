//! Turns files into a [`Map`] or a [`Table`]: one file per format.

mod archive;
mod csv;
mod dbase;
mod geojson;
mod grid;
mod overlay;
mod shapefile;
#[cfg(feature = "spreadsheets")]
mod spreadsheet;
mod text;
mod topojson;

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Map, Reading, Table};
pub use archive::{companions, holds_a_map, pack};
pub(crate) use overlay::Overlay;
pub(crate) use text::decode;

impl Map {
    /// Reads GeoJSON, TopoJSON or a shapefile, which may be zipped.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&path.display().to_string(), &contents(path)?)
    }

    /// The same from memory, where a shapefile must be zipped. `name` stands for the file's name in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::parse(name, bytes, None)
    }

    /// `part` names an object of a topology, or a member of an archive.
    pub(crate) fn parse(name: &str, bytes: &[u8], part: Option<&str>) -> Result<Self> {
        let (mut bytes, mut part) = (archive::gunzipped(name, bytes)?, part);
        if archive::is_zip(&bytes) {
            let mut archive = archive::Archive::open(name, &bytes)?;
            let (member, note) = archive.choose(archive::MAPS, part.take(), "--map-layer")?;
            if archive::has_ending(&member, "shp") {
                return shapefile::read(name, &mut archive, &member).map(|map| map.with_note(note));
            }
            bytes = archive.read(&member)?.into();
        }
        if bytes.starts_with(&shapefile::MAGIC) {
            return Err(Error::input(
                "a shapefile needs its .dbf beside it",
                "Keep the files together, or zip them.",
            )
            .in_file(name));
        }
        let text = decode(&bytes);
        // Telling the formats apart first would cost a pass over every GeoJSON file.
        geojson::read(name, &text).or_else(|error| {
            if topojson::is_topology(&text) {
                topojson::read(name, &text, part)
            } else {
                Err(error)
            }
        })
    }
}

impl Table {
    /// Reads CSV or TSV, which may be zipped, or a spreadsheet.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&path.display().to_string(), &contents(path)?)
    }

    /// The same from memory. `name` stands for the file's name in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::parse(name, bytes, &Reading::default())
    }

    pub(crate) fn parse(name: &str, bytes: &[u8], reading: &Reading) -> Result<Self> {
        let (mut bytes, mut note) = (archive::gunzipped(name, bytes)?, None);
        let mut archive =
            archive::is_zip(&bytes).then(|| archive::Archive::open(name, &bytes)).transpose()?;
        if archive.as_ref().is_some_and(archive::Archive::is_spreadsheet)
            || bytes.starts_with(b"\xd0\xcf\x11\xe0")
        {
            #[cfg(feature = "spreadsheets")]
            return spreadsheet::read(name, &bytes, archive, reading.sheet.as_deref());
            #[cfg(not(feature = "spreadsheets"))]
            return Err(Error::input(
                "this build cannot read spreadsheets",
                "Save it as CSV, or turn on the feature `spreadsheets`.",
            )
            .in_file(name));
        }
        if let Some(archive) = &mut archive {
            let member;
            (member, note) =
                archive.choose(archive::TABLES, reading.sheet.as_deref(), "--sheet")?;
            bytes = archive.read(&member)?.into();
        }
        let text = reading
            .encoding
            .as_ref()
            .map_or_else(|| Ok(decode(&bytes)), |label| text::decode_as(&bytes, label))?;
        csv::read(name, &text).map(|table| Self { note, ..table })
    }
}

/// A file's bytes. Those of a shapefile are an archive of it and its companions.
pub(crate) fn contents(path: &Path) -> Result<Vec<u8>> {
    let bytes = bytes_of(path)?;
    let beside: Vec<_> = companions(path)
        .into_iter()
        .filter(|file| bytes.starts_with(&shapefile::MAGIC) && file.is_file())
        .collect();
    match beside.is_empty() {
        true => Ok(bytes),
        false => Ok(pack(
            [Ok((path.to_owned(), bytes))]
                .into_iter()
                .chain(beside.into_iter().map(|file| Ok((file.clone(), bytes_of(&file)?))))
                .collect::<Result<Vec<_>>>()?,
        )),
    }
}

fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    let failure = |cause: std::io::Error| {
        Error::input(
            format!("cannot read the file: {cause}"),
            "Check the path, and that you may read the file.",
        )
        .in_file(&name)
    };
    let file = std::fs::File::open(path).map_err(failure)?;
    let length = file.metadata().map_or(0, |found| found.len().try_into().unwrap_or(usize::MAX));
    limits::BYTES.check(length, &name)?;
    // A pipe or a device has no length.
    let mut bytes = Vec::with_capacity(length + 1);
    file.take(limits::BYTES.most as u64 + 1).read_to_end(&mut bytes).map_err(failure)?;
    limits::BYTES.check(bytes.len(), &name).map(|()| bytes)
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
