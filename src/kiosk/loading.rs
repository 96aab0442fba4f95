//! Reads a kiosk's shows from the disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cartogram_core::internal::files::LastGoodCopy;
use cartogram_core::{Result, Show};

use crate::reloading::Watcher;

/// One of a [`KioskPlugin`](super::KioskPlugin)'s shows: the path of a show file, or a [`Show`].
#[derive(Clone)]
pub struct KioskShow {
    file: Option<PathBuf>,
    open: Arc<dyn Fn() -> Result<Show> + Send + Sync>,
}

impl KioskShow {
    /// A show file, which is read again whenever it changes.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self { file: Some(path.clone()), open: Arc::new(move || Show::open(&path)) }
    }

    /// The same show, with a change that is made each time that it is read.
    #[must_use]
    pub fn with(self, change: impl Fn(&mut Show) + Send + Sync + 'static) -> Self {
        let open = move || {
            let mut show = (self.open)()?;
            change(&mut show);
            Ok(show)
        };
        Self { file: self.file, open: Arc::new(open) }
    }

    /// The name of its file, or else of the table's, for a show that has no title.
    pub(super) fn name(&self, show: &Show) -> String {
        let file = self
            .file
            .clone()
            .or_else(|| Some(show.table.as_ref()?.path().into()))
            .unwrap_or_default();
        file.file_stem().unwrap_or_default().to_string_lossy().replace(['_', '-'], " ")
    }

    /// The paths of the files that it names, or none if it cannot be read.
    fn named_files(&self) -> Vec<PathBuf> {
        (self.open)().map(|show| show.paths()).unwrap_or_default()
    }

    pub(super) fn last_good_copy(&self, cache: &Path) -> LastGoodCopy {
        match &self.file {
            Some(file) => LastGoodCopy::new(cache, std::slice::from_ref(file)),
            None => LastGoodCopy::new(cache, &self.named_files()),
        }
    }

    /// Reads it and all its files, and watches them. `good` is the last version that worked.
    pub(super) fn load(&self, watcher: &Watcher, good: Option<&Show>) -> Result<Show> {
        watcher.watch(self.file.iter().cloned().chain(self.named_files()));
        let show = (self.open)()?.loaded()?;
        if let Some(good) = good {
            show.refuse_if_cut_short(good)?;
        }
        Ok(show)
    }
}

impl From<Show> for KioskShow {
    fn from(show: Show) -> Self {
        Self { file: None, open: Arc::new(move || Ok(show.clone())) }
    }
}
