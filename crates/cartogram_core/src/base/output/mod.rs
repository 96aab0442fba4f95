//! Files and folders that appear whole or not at all.

mod staging;

use std::io;
use std::path::{Path, PathBuf};

use super::{Error, Result};
use staging::Staging;

/// A longer chain of links is a loop. Linux gives up after as many.
const MOST_LINKS: usize = 40;

/// Output that is written beside its destination, and moved there once it is complete. Dropping
/// it leaves the destination as it was.
#[derive(Debug)]
pub struct Output {
    destination: PathBuf,
    staging: Staging,
    is_folder: bool,
    is_durable: bool,
}

impl Output {
    /// One file. Fails at once if it could not be written. A link, a pipe or a device is written through.
    pub fn file(destination: &Path) -> Result<Self> {
        if destination.is_dir() {
            let error = Error::input("this is a folder", "Name a file, or end the path with /.");
            return Err(error.in_file(destination.display()));
        }
        if is_special(destination) {
            return Self::within(&std::env::temp_dir(), destination, false);
        }
        Self::within(parent(&link_target(destination)), destination, false)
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

    /// A folder that is filled at the [path](Self::path). It replaces nothing but an empty one.
    pub fn new_folder(destination: &Path) -> Result<Self> {
        let is_empty = destination.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        if destination.exists() && !is_empty {
            let error =
                Error::input("something is there already", "Name a new folder, or an empty one.");
            return Err(error.in_file(destination.display()));
        }
        let destination = real_path(destination.components().as_path());
        let output = Self::within(parent(&destination), &destination, false)?;
        std::fs::create_dir(output.path()).map_err(|cause| output.failure(&cause))?;
        Ok(output)
    }

    /// Fails if a file, or a frame of a folder, would take the place of one of `inputs`.
    pub fn refuse_inputs(destination: &Path, inputs: &[PathBuf]) -> Result<()> {
        let Ok(destination) = destination.canonicalize() else { return Ok(()) };
        let is_replaced = |input: &&PathBuf| {
            input.canonicalize().is_ok_and(|input| takes_the_place_of(&destination, &input))
        };
        match inputs.iter().find(is_replaced) {
            Some(input) => {
                let error = Error::input(
                    "this is one of the inputs",
                    "Choose another name for the output.",
                );
                Err(error.in_file(input.display()))
            }
            None => Ok(()),
        }
    }

    /// Removes whatever any output has written so far, for a process that is about to be ended.
    pub fn abandon_all() {
        Staging::remove_all();
    }

    /// Whether two paths lead to one file, or the first to a frame of the second, although neither may exist yet.
    pub fn clashes(file: &Path, other: &Path) -> bool {
        !is_special(file) && takes_the_place_of(&real_path(other), &real_path(file))
    }

    fn within(folder: &Path, destination: &Path, is_folder: bool) -> Result<Self> {
        let staging = Staging::new(folder)
            .map_err(|cause| cannot_write_in(folder, &cause).in_file(destination.display()))?;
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
        let moved = if self.is_folder { self.move_frames() } else { self.move_file() };
        moved.map_err(|cause| self.failure(&cause))
    }

    fn move_file(&self) -> io::Result<()> {
        if self.is_durable {
            // Without this, a power cut could leave the new name on an empty file.
            std::fs::File::options().append(true).open(self.path())?.sync_all()?;
        }
        // Windows moves no folder onto an empty one.
        if self.path().is_dir() && self.destination.is_dir() {
            std::fs::remove_dir(&self.destination)?;
        }
        put_in_place(&self.path(), &self.destination)
    }

    /// Frames past the new last one go, or they would be taken for part of this series.
    fn move_frames(&self) -> io::Result<()> {
        std::fs::create_dir_all(&self.destination)?;
        let mut count = 0;
        let mut extension = std::ffi::OsString::new();
        for entry in std::fs::read_dir(self.staging.path())? {
            let path = entry?.path();
            put_in_place(&path, &self.destination.join(path.file_name().unwrap_or_default()))?;
            count += 1;
            extension = path.extension().unwrap_or_default().to_owned();
        }
        for frame in count.. {
            let stale =
                self.destination.join(format!("frame-{frame:05}")).with_extension(&extension);
            if !stale.is_file() {
                break;
            }
            std::fs::remove_file(stale)?;
        }
        Ok(())
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether `file` is `destination`, or a frame in that folder. Both are real paths.
fn takes_the_place_of(destination: &Path, file: &Path) -> bool {
    let is_frame = file.file_name().unwrap_or_default().to_string_lossy().starts_with("frame-");
    file == destination || (is_frame && file.parent() == Some(destination))
}

/// A pipe or a device, which a file must not replace.
fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Where a chain of links ends, whether or not a file is there. Any other path is its own end.
fn link_target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(parent(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

/// Like `canonicalize`, for a file that may not exist yet.
fn real_path(path: &Path) -> PathBuf {
    let target = link_target(path);
    let in_its_folder = || Some(parent(&target).canonicalize().ok()?.join(target.file_name()?));
    target.canonicalize().ok().or_else(in_its_folder).unwrap_or(target)
}

/// A file that is replaced keeps its mode, and a link keeps pointing to it.
fn put_in_place(written: &Path, destination: &Path) -> io::Result<()> {
    let write_through = || {
        let mut out = std::fs::File::create(destination)?;
        io::copy(&mut std::fs::File::open(written)?, &mut out).map(drop)
    };
    if is_special(destination) {
        return write_through();
    }
    if let Ok(before) = destination.metadata() {
        std::fs::set_permissions(written, before.permissions())?;
    }
    match std::fs::rename(written, link_target(destination)) {
        Err(cause) if cause.kind() == io::ErrorKind::CrossesDevices => write_through(),
        outcome => outcome,
    }
}

fn cannot_write_in(folder: &Path, cause: &io::Error) -> Error {
    let remedy =
        format!("Check that the folder {} exists and that you may write to it.", folder.display());
    Error::input(format!("cannot write here: {}", cause.kind()), remedy)
}
