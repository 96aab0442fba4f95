//! One show of a playlist: its files, and which version of them is good.

use std::path::Path;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use cartogram_core::internal::files::LastGoodCopy;
use cartogram_core::{Error, Result, Show, Spelling};

use super::KioskShow;
use super::choices::VisitorChoices;
use crate::reloading::{LastGood, Watcher};

/// A show with its files in memory. Two are equal only if they came from one reading of the disk.
#[derive(Clone, Deref)]
pub(super) struct ShowVersion(Arc<Show>);

impl PartialEq for ShowVersion {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl ShowVersion {
    pub fn to_show(&self) -> Show {
        Show::clone(&self.0)
    }
}

struct ReadFromDisk {
    show: Result<Show>,
    /// The copy in the cache, if there was no good version in memory.
    copy: Option<ShowVersion>,
}

pub(super) struct PlaylistEntry {
    source: KioskShow,
    watcher: Arc<Watcher>,
    copy: Option<LastGoodCopy>,
    versions: LastGood<ShowVersion>,
    /// Whether its files have changed since they were last read.
    is_stale: bool,
    /// Whether the files on the disk are known to be broken.
    has_failed: bool,
    reading: Option<Task<ReadFromDisk>>,
    copying: Option<Task<()>>,
}

impl PlaylistEntry {
    pub fn new(source: &KioskShow, cache: Option<&Path>) -> Self {
        Self {
            source: source.clone(),
            watcher: default(),
            copy: cache.map(|cache| source.last_good_copy(cache)),
            versions: default(),
            is_stale: true,
            has_failed: false,
            reading: None,
            copying: None,
        }
    }

    /// The version to play.
    pub fn version(&self) -> Option<&ShowVersion> {
        self.versions.newest()
    }

    /// What a menu calls it.
    pub fn title(&self, choices: &VisitorChoices) -> String {
        let Some(show) = self.version() else { return String::new() };
        let style = show.style.in_language(choices.language_of(show));
        style.translated(&style.title.clone().unwrap_or_else(|| self.source.name(show)))
    }

    /// Whether it has something to play, or may soon have.
    pub fn is_playable(&self) -> bool {
        self.version().is_some() || self.reading.is_some()
    }

    /// Reads what has changed, on another thread.
    pub fn follow_the_disk(&mut self, spelling: Spelling) {
        self.is_stale |= !self.watcher.changed().is_empty();
        if let Some(read) = self.reading.as_mut().and_then(check_ready) {
            self.reading = None;
            self.take_up(read, spelling);
        }
        if self.is_stale && self.reading.is_none() {
            self.is_stale = false;
            let good = self.versions.good().cloned();
            let work = read(self.source.clone(), self.watcher.clone(), good, self.copy.clone());
            self.reading = Some(IoTaskPool::get().spawn(work));
        }
    }

    fn take_up(&mut self, read: ReadFromDisk, spelling: Spelling) {
        if let Some(copy) = read.copy.filter(|_| self.versions.good().is_none()) {
            self.versions.fall_back_on(copy);
        }
        match read.show {
            Ok(show)
                if !self.has_failed && self.version().is_some_and(|known| ***known == show) => {}
            Ok(show) => self.versions.propose(ShowVersion(show.into())),
            Err(error) => {
                self.versions.withdraw();
                self.report(&error, spelling);
            }
        }
    }

    fn report(&mut self, error: &Error, spelling: Spelling) {
        let outlook =
            if self.versions.good().is_some() { " The last good data plays on." } else { "" };
        warn!("{}{outlook}", error.diagnostic().render(spelling));
        self.has_failed = true;
    }

    /// A version could not be solved or drawn.
    pub fn reject(&mut self, version: &ShowVersion, error: &Error, spelling: Spelling) {
        self.versions.reject(version);
        self.report(error, spelling);
    }

    /// A version has been shown. If it is new, it replaces the copy in the cache.
    pub fn accept(&mut self, version: &ShowVersion, spelling: Spelling) {
        if !self.versions.accept(version) {
            return;
        }
        self.has_failed = false;
        if let Some(copy) = self.copy.clone() {
            let work = store(copy, version.clone(), self.copying.take(), spelling);
            self.copying = Some(IoTaskPool::get().spawn(work));
        }
    }
}

async fn read(
    source: KioskShow,
    watcher: Arc<Watcher>,
    good: Option<ShowVersion>,
    copy: Option<LastGoodCopy>,
) -> ReadFromDisk {
    let copy = copy
        .filter(|_| good.is_none())
        .and_then(|copy| copy.load())
        .map(|show| ShowVersion(show.into()));
    let last_good = good.as_ref().or(copy.as_ref()).map(|version| &*version.0);
    ReadFromDisk { show: source.load(&watcher, last_good), copy }
}

/// It waits for the `earlier` copy, so that two never write to the folder at once.
async fn store(
    copy: LastGoodCopy,
    version: ShowVersion,
    earlier: Option<Task<()>>,
    spelling: Spelling,
) {
    if let Some(earlier) = earlier {
        earlier.await;
    }
    if let Err(error) = copy.store(&version) {
        warn!("{}", error.diagnostic().render(spelling));
    }
}
