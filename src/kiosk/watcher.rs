//! Notices files that have changed on the disk. It looks at them, and asks the system for no
//! notices, which network shares and replaced folders do not give.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

/// How often it looks. A file counts as written once two looks agree.
const PAUSE: Duration = Duration::from_millis(400);

type Stamp = Option<(u64, Option<SystemTime>)>;

/// Watches files from a thread of its own, which ends when this is dropped.
pub struct Watcher {
    orders: Sender<Vec<(PathBuf, Stamp)>>,
    changes: Mutex<Receiver<Vec<PathBuf>>>,
}

fn stamp(path: &PathBuf) -> Stamp {
    std::fs::metadata(path).ok().map(|found| (found.len(), found.modified().ok()))
}

impl Default for Watcher {
    fn default() -> Self {
        let ((orders, ordered), (changed, changes)) = (channel(), channel());
        let watch = move || {
            // Each file as it was when last reported, and at the last look.
            let mut files: Vec<(PathBuf, Stamp, Stamp)> = Vec::new();
            loop {
                match ordered.recv_timeout(PAUSE) {
                    Ok::<Vec<(PathBuf, Stamp)>, _>(wanted) => {
                        files =
                            wanted.into_iter().map(|(path, stamp)| (path, stamp, stamp)).collect()
                    }
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        let moving = files
                            .iter_mut()
                            .map(|(path, _, seen)| std::mem::replace(seen, stamp(path)) != *seen)
                            .filter(|moves| *moves)
                            .count();
                        let new = files
                            .iter()
                            .filter(|(_, reported, seen)| moving == 0 && reported != seen);
                        let new: Vec<PathBuf> = new.map(|(path, ..)| path.clone()).collect();
                        if !new.is_empty() {
                            files.iter_mut().for_each(|(_, reported, seen)| *reported = *seen);
                            _ = changed.send(new);
                        }
                    }
                }
            }
        };
        if let Err(cause) =
            std::thread::Builder::new().name("cartogram watcher".into()).spawn(watch)
        {
            bevy::log::warn!("changed files will not be noticed: {cause}");
        }
        Self { orders, changes: changes.into() }
    }
}

impl Watcher {
    /// Watches these files in place of any others. Call it before reading them, so that no change is missed.
    pub fn watch(&self, paths: impl IntoIterator<Item = PathBuf>) {
        _ = self.orders.send(paths.into_iter().map(|path| (path.clone(), stamp(&path))).collect());
    }

    /// The files that have changed since this was last asked.
    pub fn changed(&self) -> Vec<PathBuf> {
        self.changes.lock().unwrap_or_else(PoisonError::into_inner).try_iter().flatten().collect()
    }
}
