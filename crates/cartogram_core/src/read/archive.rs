//! Zip and gzip, unpacked in memory and within a limit.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;

use crate::error::{Error, Result, some_of, suggestion};
use crate::limits;
use crate::model::same_name;

pub(super) const MAPS: &[&str] = &["shp", "geojson", "topojson", "json"];
pub(super) const TABLES: &[&str] = &["csv", "tsv"];

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn has_ending(name: &str, ending: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, own)| own.eq_ignore_ascii_case(ending))
}

fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot unpack it: {cause}"), "Download it again, or unpack it yourself.")
        .in_file(name)
}

/// Unpacks into nothing first, so that a bomb is refused before it takes any memory.
fn measure(name: &str, packed: impl Read) -> Result<usize> {
    let length = io::copy(&mut packed.take(limits::BYTES.most as u64 + 1), &mut io::sink())
        .map_err(|cause| damaged(name, cause))? as usize;
    limits::BYTES.check(length, name).map(|()| length)
}

pub(super) fn gunzipped<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>> {
    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes.into());
    }
    let mut plain = Vec::with_capacity(measure(name, flate2::read::MultiGzDecoder::new(bytes))?);
    flate2::read::MultiGzDecoder::new(bytes)
        .read_to_end(&mut plain)
        .map_err(|cause| damaged(name, cause))?;
    Ok(plain.into())
}

pub(super) struct Archive {
    name: String,
    zip: zip::ZipArchive<Cursor<Vec<u8>>>,
    /// Each file's name and size, without those that a Mac adds.
    members: Vec<(String, usize)>,
}

impl Archive {
    pub fn open(name: &str, bytes: &[u8]) -> Result<Self> {
        let mut zip = zip::ZipArchive::new(Cursor::new(bytes.to_vec()))
            .map_err(|cause| damaged(name, cause))?;
        limits::BYTES
            .check(zip.decompressed_size().unwrap_or(0).try_into().unwrap_or(usize::MAX), name)?;
        let (mut members, mut total) = (Vec::new(), 0);
        for index in 0..zip.len() {
            // The sizes that an archive states may be false.
            let file = zip.by_index(index).map_err(|cause| damaged(name, cause))?;
            let member = (
                file.name().map_err(|cause| damaged(name, cause))?.to_string(),
                measure(name, file)?,
            );
            total += member.1;
            limits::BYTES.check(total, name)?;
            members.push(member);
        }
        members.retain(|(member, _)| !member.contains("__MACOSX"));
        Ok(Self { name: name.to_owned(), zip, members })
    }

    pub fn is_spreadsheet(&self) -> bool {
        self.members.iter().any(|(member, _)| member.starts_with("xl/") || member == "content.xml")
    }

    /// The member that is `wanted`, or else the largest with the first of the `endings` that any has, with a note if there were others.
    pub fn choose(
        &self,
        endings: &[&str],
        wanted: Option<&str>,
        flag: &str,
    ) -> Result<(String, Option<String>)> {
        let with = |ending: &&str| {
            self.members.iter().filter(|(member, _)| has_ending(member, ending)).collect::<Vec<_>>()
        };
        let (found, stem) = (
            endings.iter().map(with).find(|found| !found.is_empty()).unwrap_or_default(),
            |member: &'_ str| Path::new(member).with_extension(""),
        );
        let is_wanted = |member: &str, wanted: &str| {
            same_name(member, wanted)
                || stem(member)
                    .file_name()
                    .is_some_and(|stem| same_name(&stem.to_string_lossy(), wanted))
        };
        let names = || found.iter().map(|(member, _)| member.as_str());
        match (
            found
                .iter()
                .filter(|(member, _)| wanted.is_none_or(|wanted| is_wanted(member, wanted)))
                .max_by_key(|(_, size)| size),
            wanted,
        ) {
            (Some((member, _)), None) if found.len() > 1 => Ok((
                member.clone(),
                Some(format!(
                    "{}: read {member:?}, the largest of {}. {flag} chooses another",
                    self.name,
                    some_of(names())
                )),
            )),
            (Some((member, _)), _) => Ok((member.clone(), None)),
            (None, Some(wanted)) if !found.is_empty() => {
                Err(Error::input(format!("it holds no {wanted:?}"), suggestion(wanted, names()))
                    .in_file(&self.name))
            }
            _ => Err(Error::input(
                format!("it holds no file that ends in {}", some_of(endings)),
                "Unpack it, and name the right file.",
            )
            .in_file(&self.name)),
        }
    }

    pub fn read(&mut self, member: &str) -> Result<Vec<u8>> {
        let (mut bytes, name) = (Vec::new(), &self.name);
        self.zip
            .by_name(member)
            .map_err(|cause| damaged(name, cause))?
            .read_to_end(&mut bytes)
            .map_err(|cause| damaged(name, cause))?;
        Ok(bytes)
    }

    /// The member whose name is that of `other` but for its ending.
    pub fn beside(&mut self, other: &str, ending: &str) -> Result<Option<Vec<u8>>> {
        let wanted = Path::new(other).with_extension(ending);
        let found = self
            .members
            .iter()
            .find(|(member, _)| same_name(member, &wanted.to_string_lossy()))
            .cloned();
        found.map(|(member, _)| self.read(&member)).transpose()
    }
}

/// The files that may go with a shapefile. Any other file has none.
pub fn companions(path: &Path) -> Vec<PathBuf> {
    let endings = match path.extension().and_then(|ending| ending.to_str()) {
        Some("shp") => &["dbf", "prj", "cpg"][..],
        Some("SHP") => &["DBF", "PRJ", "CPG"],
        _ => &[],
    };
    endings.iter().map(|ending| path.with_extension(ending)).collect()
}

/// A shapefile and its companions as one archive.
pub fn pack(files: Vec<(PathBuf, Vec<u8>)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        let name = format!("map.{}", path.extension().unwrap_or_default().display());
        // Writing to memory cannot fail.
        _ = zip
            .start_file(
                name,
                SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored),
            )
            .map(|()| zip.write_all(&bytes));
    }
    zip.finish().map(Cursor::into_inner).unwrap_or_default()
}

/// Whether a zip file has a map in it, and not only tables.
pub fn holds_a_map(path: &Path) -> bool {
    let zip = std::fs::File::open(path).ok().and_then(|file| zip::ZipArchive::new(file).ok());
    zip.is_none_or(|zip| {
        !zip.file_names()
            .flatten()
            .any(|member| TABLES.iter().any(|ending| has_ending(&member, ending)))
            || zip
                .file_names()
                .flatten()
                .any(|member| MAPS[..3].iter().any(|ending| has_ending(&member, ending)))
    })
}
