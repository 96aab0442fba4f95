//! The hidden folder in which an output is written, and what becomes of it if the process is ended.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

const PREFIX: &str = ".cartogram-";
/// The file that a process keeps locked for as long as it lives, and the folder beside it for the output.
const LOCK: &str = "lock";
const CONTENTS: &str = "contents";
/// How often to try removing a folder to which another thread may be adding a frame.
const REMOVAL_TRIES: usize = 10;

#[derive(Debug)]
pub(super) struct Staging {
    /// It is closed first, since Windows does not remove an open file.
    _lock: File,
    folder: TempDir,
}

/// The folders of all outputs.
fn under_way() -> MutexGuard<'static, Vec<PathBuf>> {
    static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Staging {
    /// It also removes what killed runs have left in that place.
    pub fn new(within: &Path) -> io::Result<Self> {
        remove_orphans(within);
        // It is held from the start, or an interruption could miss a folder that is there already.
        let mut folders = under_way();
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(within)?;
        fs::create_dir(folder.path().join(CONTENTS))?;
        let mut lock = File::create(folder.path().join(LOCK))?;
        // It stays empty until it is locked, and for good on a disk that has no locks.
        if lock.try_lock().is_ok() {
            writeln!(lock, "{}", std::process::id())?;
        }
        folders.push(folder.path().to_owned());
        Ok(Self { _lock: lock, folder })
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join(CONTENTS)
    }

    pub fn remove_all() {
        for folder in under_way().iter() {
            for _ in 0..REMOVAL_TRIES {
                if fs::remove_dir_all(folder).is_ok() || !folder.exists() {
                    break;
                }
            }
        }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        under_way().retain(|folder| folder != self.folder.path());
    }
}

fn remove_orphans(within: &Path) {
    let entries = fs::read_dir(within).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX)) {
        if is_an_orphan(&entry.path()) {
            // One that cannot be removed harms nothing.
            _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// Its lock was taken once, and is free now.
fn is_an_orphan(folder: &Path) -> bool {
    let lock = folder.join(LOCK);
    let was_taken = lock.symlink_metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
    was_taken && File::open(lock).is_ok_and(|lock| lock.try_lock().is_ok())
}
