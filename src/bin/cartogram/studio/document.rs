//! The show that is being edited, and its files.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use bevy_cartogram::internal::{LastGood, Watcher};
use cartogram_core::{Error, Result, Show, Source, Style};

use super::history::UndoHistory;
use super::import::Import;
use super::leaving::Departure;
use crate::args::{InputKind, extension};

/// Long enough to read a path.
const NOTICE_TIME: Duration = Duration::from_secs(4);

/// A show, and the file that it is kept in.
#[derive(Clone, PartialEq)]
struct Draft {
    show: Show,
    file: Option<PathBuf>,
}

impl Draft {
    fn paths(&self) -> Vec<PathBuf> {
        self.show.paths().into_iter().chain(self.file.clone()).collect()
    }

    async fn read(mut self, reason: LoadReason) -> Result<Self> {
        if let Some(file) = self.file.as_ref().filter(|_| reason.reads_the_show_file()) {
            self.show = Show::open(file)?;
            // As it is for a show that the command line names.
            self.show.solver.for_pictures = true;
        }
        Ok(Self { show: self.show.loaded()?, ..self })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum LoadReason {
    /// Another show, which plays from its start.
    Opened,
    /// Another show, whose reading the user has settled.
    Imported,
    /// Something else has changed the show file.
    ShowFileChanged,
    /// The files that the show names are other ones, or have changed.
    FilesChanged,
}

impl LoadReason {
    fn reads_the_show_file(self) -> bool {
        matches!(self, Self::Opened | Self::ShowFileChanged)
    }
}

#[derive(Resource)]
pub struct Document {
    pub show: Show,
    pub file: Option<PathBuf>,
    /// Why a file could not be used.
    pub error: Option<Error>,
    /// The table that is being read, while its panel is open.
    pub import: Option<Import>,
    pub history: UndoHistory,
    /// What the user has asked for, while that waits for them to save or to discard their work.
    pub departure: Option<Departure>,
    /// What it last wrote to its file, so that this is not taken for a change by something else.
    written: Option<Vec<u8>>,
    /// What was last done, and when.
    notice: Option<(String, Instant)>,
    /// The show as it was last opened or saved, with no contents in memory.
    saved: Show,
    /// What was just read, and what to go back to if that cannot be shown.
    versions: LastGood<Draft>,
    /// What was last asked for and is not shown, to try again once its files change or are completed.
    wanted: Option<Draft>,
    loading: Option<(Task<Result<Draft>>, LoadReason)>,
    /// Whether what was just read is another show.
    is_newly_opened: bool,
    watcher: Watcher,
}

impl Document {
    pub fn new(show: Show, file: Option<PathBuf>) -> Self {
        let document = Self {
            saved: without_contents(&show),
            history: UndoHistory::new(&show),
            departure: None,
            written: None,
            show,
            file,
            error: None,
            import: None,
            notice: None,
            versions: default(),
            wanted: None,
            loading: None,
            is_newly_opened: false,
            watcher: default(),
        };
        document.watch();
        document
    }

    fn draft(&self) -> Draft {
        Draft { show: self.show.clone(), file: self.file.clone() }
    }

    fn watch(&self) {
        let wanted = self.wanted.iter().flat_map(Draft::paths);
        self.watcher.watch(self.draft().paths().into_iter().chain(wanted));
    }

    /// Where a dialog starts: beside the show file, or else beside the data.
    pub fn folder(&self) -> PathBuf {
        let near = self.file.clone().or_else(|| self.show.paths().into_iter().next());
        let beside =
            near.and_then(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()));
        beside.or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }

    pub fn is_saved(&self) -> bool {
        without_contents(&self.show) == self.saved
    }

    /// Shows what was done, or why it could not be.
    pub fn tell(&mut self, outcome: Result<String>) {
        self.error = outcome.as_ref().err().cloned();
        self.notice = outcome.ok().map(|notice| (notice, Instant::now()));
    }

    pub fn notice(&self) -> Option<&str> {
        let (text, since) = self.notice.as_ref()?;
        (since.elapsed() < NOTICE_TIME).then_some(text)
    }

    pub fn save(&mut self, path: PathBuf) {
        let outcome = self.show.save_like(&path, self.file.as_deref());
        let outcome = outcome.map(|()| format!("Saved {}", path.display()));
        if outcome.is_ok() {
            self.written = std::fs::read(&path).ok();
            self.file = Some(path);
            self.saved = without_contents(&self.show);
            self.watch();
        }
        self.tell(outcome);
    }

    /// Makes a step to undo of what has been changed, unless that may yet fail.
    pub fn record(&mut self) {
        if self.loading.is_none() && self.versions.untried().is_none() {
            self.history.record(&self.show);
        }
    }

    pub fn undo(&mut self) {
        self.history.undo(&mut self.show);
        self.watch();
    }

    pub fn redo(&mut self) {
        self.history.redo(&mut self.show);
        self.watch();
    }

    /// Reads a draft's files on another thread.
    fn load(&mut self, draft: Draft, reason: LoadReason) {
        self.wanted = Some(draft.clone());
        self.watch();
        self.loading = Some((IoTaskPool::get().spawn(draft.read(reason)), reason));
    }

    /// Makes a change that names a file.
    pub fn edit(&mut self, change: impl FnOnce(&mut Show)) {
        let mut draft = self.draft();
        change(&mut draft.show);
        self.load(draft, LoadReason::FilesChanged);
    }

    /// Shows what the import panel has made. It is another show unless it has this one's table.
    pub fn accept_import(&mut self) {
        let Some(Import { show, .. }) = self.import.take() else { return };
        let path_of = |show: &Show| show.table.as_ref().map(|table| table.path().to_owned());
        if path_of(&show) == path_of(&self.show) {
            self.edit(|own| *own = show);
        } else {
            let file = self.wanted.as_ref().and_then(|wanted| wanted.file.clone());
            self.load(Draft { show, file }, LoadReason::Imported);
        }
    }

    /// Opens a show, or a map and a table, or a font and a logo. If that would discard work, it asks first.
    pub fn open(&mut self, paths: &[PathBuf]) {
        let is_an_ornament =
            |path: &PathBuf| matches!(InputKind::of(path), InputKind::Font | InputKind::Picture);
        if self.is_saved() || paths.iter().all(is_an_ornament) {
            self.open_at_once(paths);
        } else {
            self.departure = Some(Departure::Open(paths.to_vec()));
        }
    }

    pub fn open_at_once(&mut self, paths: &[PathBuf]) {
        let find = |kind: InputKind| {
            paths.iter().find(|path| !is_companion(path) && InputKind::of(path) == kind)
        };
        let source = |kind: InputKind| find(kind).map(Source::new);
        if let Some(file) = find(InputKind::Show) {
            self.load(Draft { file: Some(file.clone()), ..self.draft() }, LoadReason::Opened);
        } else if find(InputKind::Map).is_some() || find(InputKind::Table).is_some() {
            self.open_data(source(InputKind::Map), source(InputKind::Table));
        } else {
            self.edit(|show| {
                show.style.font = source(InputKind::Font).or(show.style.font.take());
                show.style.logo = source(InputKind::Picture).or(show.style.logo.take());
            });
        }
    }

    /// A map or a table that comes alone pairs with the other that came before it.
    fn open_data(&mut self, map: Option<Source>, table: Option<Source>) {
        let before = self.wanted.as_ref().map_or(&self.show, |draft| &draft.show);
        let users_own = |file: &Option<Source>| file.clone().filter(Source::is_file);
        let mut show = Show::new(
            map.or_else(|| users_own(&before.map)),
            table.or_else(|| users_own(&before.table)),
        );
        show.style = house_style(&self.show.style);
        show.film = self.show.film.clone();
        show.timing.captions_wait = true;
        show.solver.for_pictures = true;
        self.load(Draft { show, file: None }, LoadReason::Opened);
    }

    fn is_its_own_save(&self, path: &Path) -> bool {
        let is_as_written =
            |written: &Vec<u8>| std::fs::read(path).is_ok_and(|now| now == *written);
        self.file.as_deref() == Some(path) && self.written.as_ref().is_some_and(is_as_written)
    }

    /// Reads again whatever has changed on the disk.
    pub fn reload_changed_files(&mut self) {
        let mut changed = self.watcher.changed();
        changed.retain(|path| !self.is_its_own_save(path));
        if changed.is_empty() {
            return;
        }
        let current = self.draft();
        let is_other_and_changed = |wanted: &Draft| {
            wanted.paths() != current.paths()
                && wanted.paths().iter().any(|path| changed.contains(path))
        };
        let draft = self.wanted.clone().filter(is_other_and_changed).unwrap_or(current);
        let is_show_file = draft.file.as_ref().is_some_and(|file| changed.contains(file));
        self.load(
            draft,
            if is_show_file { LoadReason::ShowFileChanged } else { LoadReason::FilesChanged },
        );
    }

    /// Takes up what has been read, as a version that is yet to be tried.
    pub fn finish_loading(&mut self) {
        let Some((task, reason)) = &mut self.loading else { return };
        let reason = *reason;
        let Some(read) = check_ready(task) else { return };
        self.loading = None;
        self.is_newly_opened =
            matches!(reason, LoadReason::Opened | LoadReason::Imported) && read.is_ok();
        match read {
            Ok(draft) => self.try_out(draft, reason),
            Err(error) => self.error = Some(error),
        }
    }

    fn try_out(&mut self, draft: Draft, reason: LoadReason) {
        if self.versions.untried().is_none() {
            self.versions.fall_back_on(self.draft());
        }
        if reason.reads_the_show_file() {
            self.saved = without_contents(&draft.show);
            self.written = None;
        }
        self.versions.propose(draft.clone());
        self.wanted = Some(draft.clone());
        self.show = draft.show;
        self.file = draft.file;
        self.error = None;
        self.import = None;
        self.watch();
    }

    /// Keeps what was read if the cartogram took it, and otherwise goes back. Returns whether
    /// another show is now on the screen.
    pub fn settle(&mut self, failure: Option<&Error>) -> bool {
        let Some(tried) = self.versions.untried().filter(|_| self.loading.is_none()).cloned()
        else {
            return false;
        };
        let Some(error) = failure else {
            self.versions.accept(&tried);
            self.wanted = None;
            if self.is_newly_opened {
                self.history = UndoHistory::new(&self.show);
            }
            return self.is_newly_opened;
        };
        self.versions.reject(&tried);
        if let Some(good) = self.versions.good().cloned() {
            self.show = good.show;
            self.file = good.file;
        }
        self.import = Import::to_settle(&tried.show, error).filter(|_| self.is_newly_opened);
        self.error = self.import.is_none().then(|| error.clone());
        false
    }
}

pub fn without_contents(show: &Show) -> Show {
    let mut bare = show.clone();
    for file in bare.files_mut() {
        *file = Source::new(file.path());
    }
    bare
}

/// The files that come with a shapefile.
fn is_companion(path: &Path) -> bool {
    ["dbf", "shx", "prj", "cpg"].contains(&extension(path).as_str())
}

/// What of a style does not depend on the data.
fn house_style(style: &Style) -> Style {
    let usual = Style::default();
    let mut kept = style.clone();
    kept.title = usual.title;
    kept.subtitle = usual.subtitle;
    kept.source = usual.source;
    kept.names = usual.names;
    kept.abbreviations = usual.abbreviations;
    kept.groups = usual.groups;
    kept.unit = usual.unit;
    kept.factor = usual.factor;
    kept.color = usual.color;
    kept.translations = usual.translations;
    kept.card_text = usual.card_text;
    kept.card_picture = usual.card_picture;
    kept.layers = usual.layers;
    kept
}
