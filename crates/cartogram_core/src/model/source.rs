use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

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
        Self { path: path.into(), contents: Some(Contents { hash: blake3::hash(&bytes), bytes }) }
    }

    /// Its path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its contents: those that were loaded, or else what is on the disk now.
    pub fn bytes(&self) -> Result<Arc<[u8]>> {
        match (&self.contents, self.bundled_name()) {
            (Some(contents), _) => Ok(contents.bytes.clone()),
            (None, Some(name)) => Ok(crate::bundled::bytes(name)?.into()),
            (None, None) => Ok(crate::read::contents(&self.path)?.into()),
        }
    }

    /// Whether it is a file on the disk, and not a bundled one.
    pub fn is_file(&self) -> bool {
        self.bundled_name().is_none()
    }

    /// The same contents under another path.
    pub(crate) fn moved(&self, path: PathBuf) -> Self {
        Self { path, contents: self.contents.clone() }
    }

    pub(crate) fn bundled_name(&self) -> Option<&str> {
        self.path.to_str()?.strip_prefix("bundled:")
    }

    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Places an error in this file.
    pub(crate) fn refusal(&self, cause: impl Into<String>, remedy: &str) -> Error {
        Error::input(cause, remedy).in_file(self.path.display())
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        let hash = |source: &Self| source.contents.as_ref().map(|contents| contents.hash);
        self.path == other.path && hash(self) == hash(other)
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
