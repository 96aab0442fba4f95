//! A copy of a show that worked, with its files, to fall back on when they are broken.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Show;
use crate::error::{Error, Result};
use crate::export::Output;
use crate::model::Source;

const SHOW: &str = "show.toml";

impl Show {
    /// The folder in a cache for the copy of the show that is made of these files.
    #[doc(hidden)]
    pub fn keeping_place(cache: &Path, files: &[PathBuf]) -> PathBuf {
        let whole: Vec<PathBuf> = files
            .iter()
            .map(|file| std::path::absolute(file).unwrap_or_else(|_| file.clone()))
            .collect();
        let hash = whole.iter().fold(blake3::Hasher::new(), |mut hasher, file| {
            hasher.update(file.as_os_str().as_encoded_bytes()).update(&[0]);
            hasher
        });
        cache.join("last-good").join(&hash.finalize().to_hex()[..16])
    }

    /// Replaces the copy in a folder. Whenever the power fails, the folder holds the old copy or the new.
    #[doc(hidden)]
    pub fn keep(&self, folder: &Path) -> Result<()> {
        let failure = |cause: std::io::Error| {
            Error::system(format!("cannot keep a copy: {cause}"), "Choose another --cache.")
                .in_file(folder.display())
        };
        let (mut copy, mut used) = (self.clone(), vec![folder.join(SHOW)]);
        std::fs::create_dir_all(folder).map_err(failure)?;
        for file in copy.files_mut() {
            let bytes = file.bytes()?;
            let own = folder.join(&blake3::hash(&bytes).to_hex()[..16]);
            *file = Source::new(own.join(file.path().file_name().unwrap_or_default()));
            if file.bytes().ok().is_none_or(|there| there != bytes) {
                std::fs::create_dir_all(&own).map_err(failure)?;
                Output::replace(file.path(), |mut out| out.write_all(&bytes))?;
            }
            used.push(own);
        }
        copy.save(folder.join(SHOW))?;
        let entries =
            std::fs::read_dir(folder).map_err(failure)?.flatten().map(|entry| entry.path());
        entries
            .filter(|path| path.is_dir() && !used.contains(path))
            .try_for_each(std::fs::remove_dir_all)
            .map_err(failure)
    }

    /// The copy in a folder, loaded.
    #[doc(hidden)]
    pub fn kept(folder: &Path) -> Option<Self> {
        Self::open(folder.join(SHOW)).and_then(Self::loaded).ok()
    }

    /// Fails if the table looks like a part of what an `earlier` show had. A table that is cut
    /// short is still a valid one, so reading it would not tell.
    #[doc(hidden)]
    pub fn refuse_if_cut_short(&self, earlier: &Self) -> Result<()> {
        let (Some(table), Some(before)) = (&self.table, &earlier.table) else { return Ok(()) };
        let (new, old) = (table.bytes()?, before.bytes()?);
        let lost_its_end = old.ends_with(b"\n") && !new.ends_with(b"\n") && !new.contains(&0);
        match table.path().file_name() == before.path().file_name()
            && new.len() + 2 < old.len()
            && (old.starts_with(&new) || lost_its_end)
        {
            true => Err(table.refusal(
                "it looks half written",
                "Copy it again. If it is meant to be shorter, end it with an empty line.",
            )),
            false => Ok(()),
        }
    }
}
