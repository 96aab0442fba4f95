//! Files and folders that appear whole or not at all.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

use crate::error::{Error, Result};

/// Output that is written beside its destination, and moved there once it is complete. Dropping
/// it leaves the destination as it was.
#[derive(Debug)]
pub struct Output {
    destination: PathBuf,
    staging: TempDir,
    is_folder: bool,
    is_durable: bool,
}

/// The temporary folders of all outputs.
fn under_way() -> MutexGuard<'static, Vec<PathBuf>> {
    static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Drop for Output {
    fn drop(&mut self) {
        under_way().retain(|folder| folder != self.staging.path());
    }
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

    /// Whether a path stands for a folder.
    pub fn names_folder(path: &Path) -> bool {
        path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
    }

    /// The error for a path whose ending is none of those `known`.
    pub fn unknown_format(path: &Path, known: &str) -> Error {
        Error::input(
            "this command cannot write that kind of file",
            format!("End the name with {known}."),
        )
        .in_file(path.display())
    }

    /// Writes a file that is either the old one or the new one, even after a power cut.
    pub fn replace(
        destination: &Path,
        contents: impl FnOnce(std::fs::File) -> io::Result<()>,
    ) -> Result<()> {
        let mut output = Self::file(destination)?;
        output.is_durable = true;
        output.write(&output.path(), contents)?;
        output.finish()
    }

    /// Writes one file of this output.
    pub fn write(
        &self,
        path: &Path,
        contents: impl FnOnce(std::fs::File) -> io::Result<()>,
    ) -> Result<()> {
        std::fs::File::create(path).and_then(contents).map_err(|cause| self.failure(&cause))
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

    /// Fails if a file, or a frame of a folder, would take the place of one of `inputs`.
    pub fn refuse_inputs(destination: &Path, inputs: &[PathBuf]) -> Result<()> {
        let Ok(real) = destination.canonicalize() else { return Ok(()) };
        let is_frame = |input: &Path| {
            input.parent() == Some(&real)
                && input
                    .file_name()
                    .is_some_and(|name| name.to_string_lossy().starts_with("frame-"))
        };
        match inputs
            .iter()
            .find(|input| input.canonicalize().is_ok_and(|input| input == real || is_frame(&input)))
        {
            Some(input) => Err(Error::input(
                "this is one of the inputs",
                "Choose another name for the output.",
            )
            .in_file(input.display())),
            None => Ok(()),
        }
    }

    /// Removes whatever any output has written so far, for a process that is about to be ended.
    pub fn abandon_all() {
        for folder in under_way().iter() {
            // Another thread may be adding a frame at this moment.
            _ = (0..10).find(|_| std::fs::remove_dir_all(folder).is_ok() || !folder.exists());
        }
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
        under_way().push(staging.path().to_owned());
        Ok(Self { destination: destination.to_owned(), staging, is_folder, is_durable: false })
    }

    /// Where to write a single file.
    pub fn path(&self) -> PathBuf {
        self.staging.path().join(self.destination.file_name().unwrap_or_default())
    }

    /// Where to write a frame of a folder.
    pub fn frame_path(&self, frame: usize, extension: &str) -> PathBuf {
        self.staging.path().join(format!("frame-{frame:05}.{extension}"))
    }

    /// The error for a failure to write this output. A writer's own error keeps its remedy.
    pub fn failure(&self, cause: &io::Error) -> Error {
        if let Some(own) = cause.get_ref().and_then(|inner| inner.downcast_ref::<Error>()) {
            return own.clone().in_file(self.destination.display());
        }
        let remedy = "Check the free space on that disk, and that you may write to it.";
        Error::system(format!("cannot write it: {cause}"), remedy)
            .in_file(self.destination.display())
    }

    /// Moves what was written into place.
    pub fn finish(self) -> Result<()> {
        let moved = if self.is_folder {
            self.move_frames()
        } else {
            // Without the first step, a power cut could leave the new name on an empty file.
            let synced = std::fs::File::options()
                .append(true)
                .open(self.path())
                .and_then(|file| if self.is_durable { file.sync_all() } else { Ok(()) });
            synced.and_then(|()| std::fs::rename(self.path(), &self.destination))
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
