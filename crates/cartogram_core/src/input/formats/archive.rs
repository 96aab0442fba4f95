//! Zip and gzip, unpacked in memory and within a limit.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, limits, some_of};
use crate::input::same_name;

/// The endings that are looked for in an archive, from the most wanted.
pub(super) const MAP_ENDINGS: &[&str] = &["shp", "gpkg", "geojson", "topojson", "kml", "json"];
pub(super) const TABLE_ENDINGS: &[&str] = &["csv", "tsv"];

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn has_ending(name: &str, ending: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, own)| own.eq_ignore_ascii_case(ending))
}

fn is_of_a_workbook(member: &str) -> bool {
    member.starts_with("xl/") || member == "content.xml"
}

fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    let remedy = "Download it again, or unpack it yourself.";
    Error::input(format!("cannot unpack it: {cause}"), remedy).in_file(name)
}

/// Unpacks into nothing, so that a bomb is refused before it takes any memory.
fn unpacked_size(name: &str, packed: impl Read) -> Result<usize> {
    let mut limited = packed.take(limits::BYTES.most as u64 + 1);
    let size = io::copy(&mut limited, &mut io::sink()).map_err(|cause| damaged(name, cause))?;
    limits::BYTES.check(size as usize, name)?;
    Ok(size as usize)
}

/// The bytes themselves, unless they are gzip.
pub(super) fn gunzipped<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>> {
    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes.into());
    }
    let mut plain = Vec::with_capacity(unpacked_size(name, MultiGzDecoder::new(bytes))?);
    MultiGzDecoder::new(bytes).read_to_end(&mut plain).map_err(|cause| damaged(name, cause))?;
    Ok(plain.into())
}

/// A zip file.
pub(super) struct Archive<'a> {
    name: &'a str,
    zip: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// Without those that a Mac adds.
    members: Vec<Member>,
}

struct Member {
    path: String,
    size: usize,
}

impl Member {
    /// Whether this is its whole path, or its name without the folder and the ending.
    fn is_called(&self, wanted: &str) -> bool {
        let stem = Path::new(&self.path).file_stem().unwrap_or_default().to_string_lossy();
        same_name(&self.path, wanted) || same_name(&stem, wanted)
    }
}

impl<'a> Archive<'a> {
    pub fn open(name: &'a str, bytes: &'a [u8]) -> Result<Self> {
        let mut zip =
            zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(name, cause))?;
        let stated_size = zip.decompressed_size().unwrap_or(0);
        limits::BYTES.check(stated_size.try_into().unwrap_or(usize::MAX), name)?;
        // The sizes that an archive states may be false, so each is measured.
        let mut members = Vec::new();
        let mut total = 0;
        for index in 0..zip.len() {
            let file = zip.by_index(index).map_err(|cause| damaged(name, cause))?;
            let path = file.name().map_err(|cause| damaged(name, cause))?.to_string();
            let size = unpacked_size(name, file)?;
            total += size;
            limits::BYTES.check(total, name)?;
            if !path.contains("__MACOSX") {
                members.push(Member { path, size });
            }
        }
        Ok(Self { name, zip, members })
    }

    pub fn is_spreadsheet(&self) -> bool {
        self.members.iter().any(|member| is_of_a_workbook(&member.path))
    }

    /// The path of the member that is `wanted`. Otherwise it is the largest, with a note if
    /// `setting` could have chosen another.
    pub fn choose(
        &self,
        endings: &[&str],
        wanted: Option<&str>,
        setting: Setting,
    ) -> Result<(String, Option<Diagnostic>)> {
        let found = self.with_the_first_of(endings);
        if self.members.iter().any(|member| has_ending(&member.path, "gdbtable")) {
            return Err(super::foreign::of_a_map(self.name, "an Esri file geodatabase"));
        }
        if found.is_empty() {
            let cause = format!("it holds no file that ends in {}", some_of(endings));
            return Err(
                Error::input(cause, "Unpack it, and name the right file.").in_file(self.name)
            );
        }
        let paths: Vec<&str> = found.iter().map(|member| member.path.as_str()).collect();
        let allowed =
            found.iter().filter(|member| wanted.is_none_or(|wanted| member.is_called(wanted)));
        let Some(chosen) = allowed.max_by_key(|member| member.size) else {
            let wanted = wanted.unwrap_or_default();
            let error = Error::unknown_name(format!("it holds no {wanted:?}"), wanted, paths);
            return Err(error.about(setting).in_file(self.name));
        };
        let had_a_choice = wanted.is_none() && found.len() > 1;
        let note = had_a_choice
            .then(|| took_the_largest(&chosen.path, &paths, setting).in_file(self.name));
        Ok((chosen.path.clone(), note))
    }

    /// The members with the first of these endings that any has.
    fn with_the_first_of(&self, endings: &[&str]) -> Vec<&Member> {
        for ending in endings {
            let found: Vec<&Member> =
                self.members.iter().filter(|member| has_ending(&member.path, ending)).collect();
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    pub fn read(&mut self, path: &str) -> Result<Vec<u8>> {
        let mut file = self.zip.by_name(path).map_err(|cause| damaged(self.name, cause))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(|cause| damaged(self.name, cause))?;
        Ok(bytes)
    }

    /// The member whose path is `path` but for its ending.
    pub fn read_beside(&mut self, path: &str, ending: &str) -> Result<Option<Vec<u8>>> {
        let wanted = Path::new(path).with_extension(ending).to_string_lossy().into_owned();
        match self.members.iter().find(|member| same_name(&member.path, &wanted)) {
            Some(member) => self.read(&member.path.clone()).map(Some),
            None => Ok(None),
        }
    }
}

/// The note that one of several parts of a file was read.
pub(super) fn took_the_largest(chosen: &str, all: &[&str], setting: Setting) -> Diagnostic {
    let done = format!("read {chosen:?}, the largest of {}. ", some_of(all));
    Diagnostic::new(DiagnosticKind::Presumed, message![done, setting, " chooses another"])
        .offering(all)
}

/// Whether a zip file has a map in it, and not only tables. One that cannot be read counts as a map.
pub fn holds_a_map(path: &Path) -> bool {
    std::fs::File::open(path).map_or(true, has_a_map)
}

pub(super) fn has_a_map(file: impl Read + Seek) -> bool {
    let Ok(zip) = zip::ZipArchive::new(file) else { return true };
    let holds =
        |ending: &&str| zip.file_names().flatten().any(|member| has_ending(&member, ending));
    // A `.json` beside a table is more likely to describe the table than to be a map.
    let mut sure_endings = MAP_ENDINGS.iter().filter(|ending| **ending != "json");
    let is_a_workbook = zip.file_names().flatten().any(|member| is_of_a_workbook(&member));
    !(is_a_workbook || TABLE_ENDINGS.iter().any(holds)) || sure_endings.any(holds)
}
