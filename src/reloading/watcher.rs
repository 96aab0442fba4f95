//! Notices files that have changed on the disk. It polls them, since network shares and replaced
//! folders send no notices.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

/// How often it looks. A file counts as written once two looks agree, so a change shows within a second.
const PAUSE: Duration = Duration::from_millis(400);

/// A file's length and time of change, or `None` if it is not there.
type Stamp = Option<(u64, Option<SystemTime>)>;

struct WatchedFile {
    path: PathBuf,
    /// As it was when last reported.
    reported: Stamp,
    /// As it was at the last look.
    seen: Stamp,
}

/// Watches files from a thread of its own, which ends when this is dropped.
pub struct Watcher {
    lists: Sender<Vec<WatchedFile>>,
    changes: Mutex<Receiver<Vec<PathBuf>>>,
}

fn stamp(path: &Path) -> Stamp {
    std::fs::metadata(path).ok().map(|found| (found.len(), found.modified().ok()))
}

/// The files that have changed, once none of them is still being written.
fn changed_files(files: &mut [WatchedFile]) -> Vec<PathBuf> {
    let mut is_any_being_written = false;
    for file in files.iter_mut() {
        let now = stamp(&file.path);
        is_any_being_written |= now != file.seen;
        file.seen = now;
    }
    let mut changed = Vec::new();
    if !is_any_being_written {
        for file in files.iter_mut().filter(|file| file.reported != file.seen) {
            file.reported = file.seen;
            changed.push(file.path.clone());
        }
    }
    changed
}

fn keep_watch(lists: &Receiver<Vec<WatchedFile>>, changes: &Sender<Vec<PathBuf>>) {
    let mut files = Vec::new();
    loop {
        match lists.recv_timeout(PAUSE) {
            Ok(list) => files = list,
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                let changed = changed_files(&mut files);
                if !changed.is_empty() {
                    _ = changes.send(changed);
                }
            }
        }
    }
}

impl Default for Watcher {
    fn default() -> Self {
        let (lists, from_owner) = channel();
        let (to_owner, changes) = channel();
        let thread = std::thread::Builder::new().name("cartogram watcher".into());
        if let Err(cause) = thread.spawn(move || keep_watch(&from_owner, &to_owner)) {
            bevy::log::warn!("changed files will not be noticed: {cause}");
        }
        Self { lists, changes: changes.into() }
    }
}

impl Watcher {
    /// Watches these files in place of any others. Call it before reading them, so that no change is missed.
    pub fn watch(&self, paths: impl IntoIterator<Item = PathBuf>) {
        let as_it_is_now = |path: PathBuf| {
            let now = stamp(&path);
            WatchedFile { path, reported: now, seen: now }
        };
        _ = self.lists.send(paths.into_iter().map(as_it_is_now).collect());
    }

    /// The files that have changed since this was last asked.
    pub fn changed(&self) -> Vec<PathBuf> {
        self.changes.lock().unwrap_or_else(PoisonError::into_inner).try_iter().flatten().collect()
    }
}
