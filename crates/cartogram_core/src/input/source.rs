//! A file that is named now, and read now or later.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::bundled;
use crate::base::{Error, Result, limits};

/// A file that a show or a style uses: its path, and its contents once they are loaded. Cheap to clone.
///
/// A path that starts with `bundled:` names [one of the bundled files](crate::bundled).
#[derive(Clone, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect), reflect(opaque))]
#[serde(from = "PathBuf", into = "PathBuf")]
pub struct Source {
    path: PathBuf,
    contents: Option<Contents>,
}

#[derive(Clone)]
struct Contents {
    bytes: Arc<[u8]>,
    /// The files that go with a shapefile, each under its ending in small letters.
    companions: Vec<(String, Arc<[u8]>)>,
    /// Of the bytes and the companions.
    hash: blake3::Hash,
}

impl Source {
    /// A file that is read when it is needed.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), contents: None }
    }

    /// A file in memory. `path` stands for it in messages, and its ending tells its format.
    pub fn from_bytes(path: impl Into<PathBuf>, bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes = bytes.into();
        let contents = Contents { hash: blake3::hash(&bytes), bytes, companions: Vec::new() };
        Self { path: path.into(), contents: Some(contents) }
    }

    /// Adds one of the [`companion_paths`] to a file that is in memory.
    #[doc(hidden)]
    pub fn add_companion(&mut self, path: &Path, bytes: impl Into<Arc<[u8]>>) {
        let Some(contents) = &mut self.contents else { return };
        let bytes = bytes.into();
        contents.hash = blake3::keyed_hash(contents.hash.as_bytes(), &bytes);
        contents.companions.push((ending_of(path), bytes));
    }

    /// Its path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its contents: those that were loaded, or else what is on the disk now.
    pub fn bytes(&self) -> Result<Arc<[u8]>> {
        match (&self.contents, self.bundled_name()) {
            (Some(contents), _) => Ok(contents.bytes.clone()),
            (None, Some(name)) => Ok(bundled::bytes(name)?.into()),
            (None, None) => Ok(read_file(&self.path)?.into()),
        }
    }

    /// Whether it is a file on the disk, and not a bundled one.
    pub fn is_file(&self) -> bool {
        self.bundled_name().is_none()
    }

    /// The contents of the companion with this ending, such as `dbf`, if there is one.
    pub(crate) fn companion(&self, ending: &str) -> Result<Option<Arc<[u8]>>> {
        if let Some(contents) = &self.contents {
            let found =
                contents.companions.iter().find(|(own, _)| own.eq_ignore_ascii_case(ending));
            return Ok(found.map(|(_, bytes)| bytes.clone()));
        }
        let paths = companion_paths(&self.path);
        match paths
            .iter()
            .find(|path| ending_of(path).eq_ignore_ascii_case(ending) && path.is_file())
        {
            Some(path) => Ok(Some(read_file(path)?.into())),
            None => Ok(None),
        }
    }

    /// The path and the contents of each companion that there is.
    pub(crate) fn companions(&self) -> Result<Vec<(PathBuf, Arc<[u8]>)>> {
        let mut found = Vec::new();
        for path in companion_paths(&self.path) {
            if let Some(bytes) = self.companion(&ending_of(&path))? {
                found.push((path, bytes));
            }
        }
        Ok(found)
    }

    /// The same file with its contents and its companions in memory.
    #[doc(hidden)]
    pub fn loaded(&self) -> Result<Self> {
        if self.contents.is_some() {
            return Ok(self.clone());
        }
        let mut loaded = Self::from_bytes(&self.path, self.bytes()?);
        for (path, bytes) in self.companions()? {
            loaded.add_companion(&path, bytes);
        }
        Ok(loaded)
    }

    /// A hash of the contents and the companions, if they are in memory.
    pub(crate) fn hash(&self) -> Option<blake3::Hash> {
        self.contents.as_ref().map(|contents| contents.hash)
    }

    /// The same contents under another path.
    pub(crate) fn moved(&self, path: PathBuf) -> Self {
        Self { path, contents: self.contents.clone() }
    }

    fn bundled_name(&self) -> Option<&str> {
        bundled::name_in(self.path.to_str()?)
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Places an error in this file.
    pub(crate) fn refusal(&self, cause: impl Into<String>, remedy: &str) -> Error {
        Error::input(cause.into(), remedy).in_file(self.path.display())
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path && self.hash() == other.hash()
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(f)
    }
}

impl From<PathBuf> for Source {
    fn from(path: PathBuf) -> Self {
        Self::new(path)
    }
}

impl From<Source> for PathBuf {
    fn from(source: Source) -> Self {
        source.path
    }
}

/// The files that may go with a shapefile. Any other file has none.
pub fn companion_paths(path: &Path) -> Vec<PathBuf> {
    let endings = match path.extension().and_then(|ending| ending.to_str()) {
        Some("shp") => ["dbf", "prj", "cpg", "shx"],
        Some(other) if other.eq_ignore_ascii_case("shp") => ["DBF", "PRJ", "CPG", "SHX"],
        _ => return Vec::new(),
    };
    endings.iter().map(|ending| companion_path(path, ending)).collect()
}

/// Files that have passed through Windows may have their endings in either case.
fn companion_path(path: &Path, ending: &str) -> PathBuf {
    let spellings = [ending.to_owned(), ending.to_lowercase(), ending.to_uppercase()];
    let mut paths = spellings.into_iter().map(|ending| path.with_extension(ending));
    paths.find(|path| path.is_file()).unwrap_or_else(|| path.with_extension(ending))
}

fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A file's bytes, within the limit.
fn read_file(path: &Path) -> Result<Vec<u8>> {
    let name = path.display().to_string();
    let failure = |cause: std::io::Error| {
        let remedy = "Check the path, and that you may read the file.";
        Error::input(format!("cannot read the file: {cause}"), remedy).in_file(&name)
    };
    let file = std::fs::File::open(path).map_err(failure)?;
    let length = file.metadata().map_or(0, |found| found.len().try_into().unwrap_or(usize::MAX));
    limits::BYTES.check(length, &name)?;
    // A pipe or a device has no length, so what arrives is checked too.
    let mut bytes = Vec::with_capacity(length + 1);
    file.take(limits::BYTES.most as u64 + 1).read_to_end(&mut bytes).map_err(failure)?;
    limits::BYTES.check(bytes.len(), &name)?;
    Ok(bytes)
}
