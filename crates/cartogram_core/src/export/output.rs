//! Files and folders that appear whole or not at all.

use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::{Error, Result};

/// Output that is written beside its destination, and moved there once it is complete. Dropping
/// it leaves the destination as it was.
#[derive(Debug)]
pub struct Output {
    destination: PathBuf,
    staging: TempDir,
    is_folder: bool,
}

impl Output {
    /// One file. Fails at once if it could not be written.
    pub fn file(destination: &Path) -> Result<Self> {
        if destination.is_dir() {
            let error = Error::input("this is a folder", "Name a file, or end the path with /.");
            return Err(error.in_file(destination.display()));
        }
        Self::within(parent(destination), destination, false)
    }

    /// A folder of files named `frame-00000` and so on.
    pub fn folder(destination: &Path) -> Result<Self> {
        if destination.components().as_path().is_file() {
            let error =
                Error::input("this is a file", "Name a folder, or one that does not exist yet.");
            return Err(error.in_file(destination.display()));
        }
        let nearest = destination.ancestors().find(|folder| folder.is_dir());
        Self::within(nearest.unwrap_or(Path::new(".")), destination, true)
    }

    fn within(folder: &Path, destination: &Path, is_folder: bool) -> Result<Self> {
        let staging =
            tempfile::Builder::new().prefix(".cartogram-").tempdir_in(folder).map_err(|cause| {
                let remedy = format!(
                    "Check that the folder {} exists and that you may write to it.",
                    folder.display()
                );
                let error = Error::input(format!("cannot write here: {}", cause.kind()), remedy);
                error.in_file(destination.display())
            })?;
        Ok(Self { destination: destination.to_owned(), staging, is_folder })
    }

    /// Where to write a single file.
    pub fn path(&self) -> PathBuf {
        self.staging.path().join(self.destination.file_name().unwrap_or_default())
    }

    /// Where to write a frame of a folder.
    pub fn frame_path(&self, frame: usize, extension: &str) -> PathBuf {
        self.staging.path().join(format!("frame-{frame:05}.{extension}"))
    }

    /// The temporary folder, for removing it if the process is interrupted.
    pub fn staging(&self) -> &Path {
        self.staging.path()
    }

    /// The error for a failure to write this output.
    pub fn failure(&self, cause: &io::Error) -> Error {
        let remedy = "Check the free space on that disk, and that you may write to it.";
        Error::system(format!("cannot write it: {cause}"), remedy)
            .in_file(self.destination.display())
    }

    /// Moves what was written into place.
    pub fn finish(self) -> Result<()> {
        let moved = if self.is_folder {
            self.move_frames()
        } else {
            std::fs::rename(self.path(), &self.destination)
        };
        moved.map_err(|cause| self.failure(&cause))
    }

    /// Frames past the new last one go, or they would be taken for part of this series.
    fn move_frames(&self) -> io::Result<()> {
        std::fs::create_dir_all(&self.destination)?;
        let (mut count, mut extension) = (0, None);
        for entry in std::fs::read_dir(self.staging.path())? {
            let path = entry?.path();
            std::fs::rename(&path, self.destination.join(path.file_name().unwrap_or_default()))?;
            (count, extension) = (count + 1, path.extension().map(std::ffi::OsStr::to_owned));
        }
        let stale = |frame: usize| {
            self.destination
                .join(format!("frame-{frame:05}"))
                .with_extension(extension.clone().unwrap_or_default())
        };
        (count..).map(stale).take_while(|path| path.is_file()).try_for_each(std::fs::remove_file)
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
