//! A copy of a show that worked, with its files, to fall back on when they are broken.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Show;
use crate::base::{Error, Output, Result, Setting};
use crate::input::Source;

const SHOW_FILE: &str = "show.toml";
/// The hexadecimal digits of a hash that name a folder. Two of a cache's few will not share 64 bits.
const NAME_LENGTH: usize = 16;

/// The folder in a cache that holds the copy of one show.
#[derive(Clone, Debug)]
pub struct LastGoodCopy {
    folder: PathBuf,
}

impl LastGoodCopy {
    /// The place for the show that is made of these files.
    pub fn new(cache: &Path, files: &[PathBuf]) -> Self {
        let mut hasher = blake3::Hasher::new();
        for file in files {
            let whole = std::path::absolute(file).unwrap_or_else(|_| file.clone());
            hasher.update(whole.as_os_str().as_encoded_bytes()).update(&[0]);
        }
        Self { folder: cache.join("last-good").join(&hasher.finalize().to_hex()[..NAME_LENGTH]) }
    }

    /// The copy, loaded, if there is one.
    pub fn load(&self) -> Option<Show> {
        Show::open(self.folder.join(SHOW_FILE)).and_then(Show::loaded).ok()
    }

    /// Replaces the copy. Whenever the power fails, the folder holds the old copy or the new.
    pub fn store(&self, show: &Show) -> Result<()> {
        std::fs::create_dir_all(&self.folder).map_err(|cause| self.failure(&cause))?;
        let mut copy = show.clone();
        let mut used = Vec::new();
        for file in copy.files_mut() {
            let loaded = file.loaded()?;
            // A folder named by the contents never changes, so the old show file stays whole.
            let hash = loaded.hash().map(|hash| hash.to_hex()).unwrap_or_default();
            let folder = self.folder.join(&hash[..NAME_LENGTH]);
            *file = Source::new(self.copy_into(&folder, file.path(), &loaded.bytes()?)?);
            for (path, bytes) in loaded.companions()? {
                self.copy_into(&folder, &path, &bytes)?;
            }
            used.push(folder);
        }
        copy.save(self.folder.join(SHOW_FILE))?;
        self.remove_all_but(&used).map_err(|cause| self.failure(&cause))
    }

    /// Returns the path of the copy.
    fn copy_into(&self, folder: &Path, original: &Path, bytes: &[u8]) -> Result<PathBuf> {
        let path = folder.join(original.file_name().unwrap_or_default());
        if std::fs::read(&path).ok().as_deref() != Some(bytes) {
            std::fs::create_dir_all(folder).map_err(|cause| self.failure(&cause))?;
            Output::replace(&path, |mut file| file.write_all(bytes))?;
        }
        Ok(path)
    }

    fn remove_all_but(&self, used: &[PathBuf]) -> io::Result<()> {
        for entry in std::fs::read_dir(&self.folder)?.flatten() {
            let path = entry.path();
            if path.is_dir() && !used.contains(&path) {
                std::fs::remove_dir_all(path)?;
            }
        }
        Ok(())
    }

    fn failure(&self, cause: &io::Error) -> Error {
        let remedy = message!["Choose another ", Setting::Cache, "."];
        Error::system(format!("cannot keep a copy: {cause}"), remedy).in_file(self.folder.display())
    }
}

impl Show {
    /// Fails if the table looks like a part of what an `earlier` show had. A table that is cut
    /// short is still a valid one, so reading it would not tell.
    #[doc(hidden)]
    pub fn refuse_if_cut_short(&self, earlier: &Self) -> Result<()> {
        let (Some(table), Some(before)) = (&self.table, &earlier.table) else { return Ok(()) };
        let is_same_file = table.path().file_name() == before.path().file_name();
        if is_same_file && looks_cut_short(&table.bytes()?, &before.bytes()?) {
            let remedy = "Copy it again. If it is meant to be shorter, end it with an empty line.";
            return Err(table.refusal("it looks half written", remedy));
        }
        Ok(())
    }
}

fn looks_cut_short(new: &[u8], old: &[u8]) -> bool {
    // Losing only a line end, of up to two bytes, loses no data.
    let is_shorter = new.len() + 2 < old.len();
    let is_text = !new.contains(&0);
    let lost_its_line_end = is_text && old.ends_with(b"\n") && !new.ends_with(b"\n");
    is_shorter && (old.starts_with(new) || lost_its_line_end)
}
