//! Copies the files of shows into an exhibit's folder.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use crate::base::{Error, Output, Result};
use crate::input::Source;
use crate::picture::Cards;

pub(super) struct ExhibitFiles<'a> {
    output: &'a Output,
    /// The folders that files have come from. Each has one of its own, so that no two names clash.
    origins: Vec<PathBuf>,
}

impl<'a> ExhibitFiles<'a> {
    pub fn new(output: &'a Output) -> Self {
        Self { output, origins: Vec::new() }
    }

    /// Writes a file, by its path within the exhibit. Returns its whole path.
    pub fn write(&self, within: &Path, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.output.path().join(within);
        if std::fs::read(&path).is_ok_and(|there| there != bytes) {
            let cause = format!("two different files would both be {}", within.display());
            return Err(Error::input(cause, "Rename one of them."));
        }
        let folder = path.parent().unwrap_or(&path);
        std::fs::create_dir_all(folder).map_err(|cause| self.output.failure(&cause))?;
        self.output.write(&path, |mut file| file.write_all(bytes))?;
        Ok(path)
    }

    /// The exhibit's folder for the files of another.
    fn folder_for(&mut self, origin: &Path) -> PathBuf {
        let origin = Path::new(".").join(origin);
        let origin = origin.canonicalize().unwrap_or(origin);
        if !self.origins.contains(&origin) {
            self.origins.push(origin.clone());
        }
        match self.origins.iter().position(|known| *known == origin) {
            Some(index @ 1..) => format!("data-{}", index + 1).into(),
            _ => "data".into(),
        }
    }

    /// Copies a file with its companions, and returns the copy.
    pub fn copy(&mut self, file: &Source) -> Result<Source> {
        let folder = self.folder_for(file.path().parent().unwrap_or(Path::new("")));
        let place_of = |path: &Path| folder.join(path.file_name().unwrap_or_default());
        for (path, bytes) in file.companions()? {
            self.write(&place_of(&path), &bytes)?;
        }
        self.write(&place_of(file.path()), &file.bytes()?).map(Source::new)
    }

    /// Each lies where the table's copy finds it, so that the table stays as it is.
    pub fn copy_pictures(&mut self, cards: &Cards) -> Result<()> {
        for picture in cards.all_pictures() {
            let original = Source::new(cards.folder().join(&picture));
            let within = joined_within(self.folder_for(cards.folder()), &picture).ok_or_else(|| {
                let remedy = "Put it in the table's folder or beside that, and give its path from there.";
                original.refusal("an exhibit that moves would lose this picture", remedy)
            })?;
            self.write(&within, &original.bytes()?)?;
        }
        Ok(())
    }
}

/// `None` if the path leads out of the exhibit.
fn joined_within(mut folder: PathBuf, path: &Path) -> Option<PathBuf> {
    for part in path.components() {
        match part {
            Component::Normal(name) => folder.push(name),
            Component::CurDir => {}
            Component::ParentDir => folder.pop().then_some(())?,
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(folder)
}
