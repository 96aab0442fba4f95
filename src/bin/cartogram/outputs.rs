//! Where results go: checked before any work is done, and written whole or not at all.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once};

use cartogram_core::internal::Output;
use cartogram_core::{Error, Result};

use crate::args::Inputs;

/// The temporary folders to remove on Ctrl-C.
static STAGING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub fn is_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}

/// A file, or a folder if the path names one.
pub fn open(path: &Path, inputs: &Inputs) -> Result<Output> {
    if is_folder(path) { guarded(Output::folder(path)?) } else { open_file(path, inputs) }
}

pub fn open_file(path: &Path, inputs: &Inputs) -> Result<Output> {
    if let Ok(real) = path.canonicalize()
        && inputs
            .map
            .iter()
            .chain(&inputs.table)
            .any(|input| input.canonicalize().is_ok_and(|input| input == real))
    {
        return Err(Error::input(
            "this is one of the inputs",
            "Choose another name for the output.",
        )
        .in_file(path.display()));
    }
    guarded(Output::file(path)?)
}

fn guarded(output: Output) -> Result<Output> {
    static HANDLER: Once = Once::new();
    STAGING.lock().iter_mut().for_each(|folders| folders.push(output.staging().to_owned()));
    // If no handler can be set, an interruption leaves a hidden folder behind, and loses nothing.
    HANDLER.call_once(|| _ = ctrlc::set_handler(interrupted));
    Ok(output)
}

fn interrupted() {
    for folder in STAGING.lock().iter().flat_map(|folders| folders.iter()) {
        // Another thread may be adding a frame at this moment.
        _ = (0..10).find(|_| std::fs::remove_dir_all(folder).is_ok() || !folder.exists());
    }
    crate::progress::say("error: interrupted. Nothing was written.");
    std::process::exit(1);
}

/// Writes one file of an output.
pub fn write(
    output: &Output,
    path: &Path,
    contents: impl FnOnce(File) -> std::io::Result<()>,
) -> Result<()> {
    File::create(path).and_then(contents).map_err(|cause| output.failure(&cause))
}

pub fn unknown_format(path: &Path, known: &str) -> Error {
    Error::input(
        "this command cannot write that kind of file",
        format!("End the name with {known}."),
    )
    .in_file(path.display())
}
