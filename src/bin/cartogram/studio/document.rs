//! The show that is being edited, and its files.

use std::path::PathBuf;
use std::time::Instant;

use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use bevy_cartogram::internal::Watcher;
use bevy_cartogram::prelude::*;
use cartogram_core::{Error, Result, Show, Source, Style};

use crate::args::Kind;

/// A show, and the file that it is kept in.
#[derive(Clone)]
struct Draft {
    show: Show,
    file: Option<PathBuf>,
}

#[derive(Resource)]
pub struct Document {
    pub show: Show,
    pub file: Option<PathBuf>,
    /// Why a file could not be used.
    pub error: Option<Error>,
    /// What was last done, and when.
    pub notice: Option<(String, Instant)>,
    /// The show that the cartogram was last given, and the text that was last opened or saved.
    sent: Show,
    saved: Show,
    /// What to go back to if the files that were just read turn out to be no good.
    fallback: Option<Draft>,
    /// What was last asked for and is not shown, to try again once its files change or are completed.
    wanted: Option<Draft>,
    loading: Option<(Task<Result<Draft>>, Arrival)>,
    watcher: Watcher,
}

#[derive(Clone, Copy, PartialEq)]
enum Arrival {
    /// Another show, which plays from its start.
    New,
    /// The show file, changed by something else.
    Reopened,
    Changed,
}

/// The same show with no contents in memory.
fn bare(show: &Show) -> Show {
    let mut bare = show.clone();
    bare.files_mut().for_each(|file| *file = Source::new(file.path()));
    bare
}

impl Document {
    pub fn new(show: Show, file: Option<PathBuf>) -> Self {
        let watcher = Watcher::default();
        watcher.watch(show.paths().into_iter().chain(file.clone()));
        Self {
            sent: show.clone(),
            saved: bare(&show),
            show,
            file,
            error: None,
            notice: None,
            fallback: None,
            wanted: None,
            loading: None,
            watcher,
        }
    }

    pub fn is_saved(&self) -> bool {
        bare(&self.show) == self.saved
    }

    pub fn tell(&mut self, outcome: Result<String>) {
        (self.notice, self.error) =
            (outcome.clone().ok().map(|notice| (notice, Instant::now())), outcome.err());
    }

    fn watch(&self) {
        let wanted = self
            .wanted
            .iter()
            .flat_map(|draft| draft.show.paths().into_iter().chain(draft.file.clone()));
        self.watcher.watch(self.show.paths().into_iter().chain(self.file.clone()).chain(wanted));
    }

    pub fn save(&mut self, path: PathBuf) {
        let outcome = self.show.save(&path).map(|()| format!("Saved {}", path.display()));
        if outcome.is_ok() {
            (self.file, self.saved) = (Some(path), bare(&self.show));
            self.watch();
        }
        self.tell(outcome);
    }

    /// Reads a draft's files on another thread, or its show file if that is what has changed.
    fn load(&mut self, mut draft: Draft, reopens: bool, arrival: Arrival) {
        self.wanted = Some(draft.clone());
        self.watch();
        let read = async move {
            if let Some(file) = draft.file.as_ref().filter(|_| reopens) {
                draft.show = Show::open(file)?;
            }
            Ok(Draft { show: draft.show.loaded()?, ..draft })
        };
        self.loading = Some((IoTaskPool::get().spawn(read), arrival));
    }

    /// Makes a change that names a file.
    pub fn edit(&mut self, change: impl FnOnce(&mut Show)) {
        let mut draft = Draft { show: self.show.clone(), file: self.file.clone() };
        change(&mut draft.show);
        self.load(draft, false, Arrival::Changed);
    }

    /// Opens a show, or a map and a table. Either of those pairs with the other that came before it.
    pub fn open(&mut self, paths: &[PathBuf]) {
        let find = |kind: Kind| {
            paths
                .iter()
                .filter(|path| !is_companion(path))
                .find(|path| Kind::of(path) == kind)
                .map(Source::new)
        };
        if let Some(file) = find(Kind::Show) {
            return self.load(
                Draft { show: self.show.clone(), file: Some(file.path().into()) },
                true,
                Arrival::New,
            );
        }
        let (map, table) = (find(Kind::Map), find(Kind::Table));
        if map.is_none() && table.is_none() {
            return self.edit(|show| {
                (show.style.font, show.style.logo) = (
                    find(Kind::Font).or(show.style.font.take()),
                    find(Kind::Picture).or(show.style.logo.take()),
                )
            });
        }
        let before = self.wanted.as_ref().map_or(&self.show, |draft| &draft.show);
        let own = |file: &Option<Source>| file.clone().filter(Source::is_file);
        let mut show =
            Show::new(map.or_else(|| own(&before.map)), table.or_else(|| own(&before.table)));
        (show.style, show.film) = (house_style(&self.show.style), self.show.film.clone());
        self.load(Draft { show, file: None }, false, Arrival::New);
    }

    fn arrive(&mut self, draft: Draft, arrival: Arrival) {
        self.fallback
            .get_or_insert_with(|| Draft { show: self.show.clone(), file: self.file.clone() });
        if arrival != Arrival::Changed {
            self.saved = bare(&draft.show);
        }
        (self.show, self.file, self.error, self.wanted) =
            (draft.show.clone(), draft.file.clone(), None, Some(draft));
        self.watch();
    }

    /// Keeps what was read if it could be shown, and otherwise goes back.
    fn settle(&mut self, error: Option<&Error>) {
        match (self.fallback.take(), error) {
            (Some(good), Some(error)) => {
                (self.show, self.file, self.error) = (good.show, good.file, Some(error.clone()))
            }
            (Some(_), None) => self.wanted = None,
            _ => {}
        }
    }
}

/// The files that come with a shapefile.
fn is_companion(path: &std::path::Path) -> bool {
    ["dbf", "shx", "prj", "cpg"].contains(&crate::args::extension(path).as_str())
}

/// What of a style does not depend on the data.
fn house_style(style: &Style) -> Style {
    let (mut kept, usual) = (style.clone(), Style::default());
    (kept.title, kept.subtitle, kept.source, kept.names, kept.abbreviations, kept.groups) =
        default();
    (kept.unit, kept.factor, kept.color, kept.layers) =
        (usual.unit, usual.factor, usual.color, usual.layers);
    kept
}

/// Takes up dropped and changed files, and hands the show to the cartogram whenever it has changed.
pub fn follow(
    mut document: ResMut<Document>,
    mut drops: MessageReader<FileDragAndDrop>,
    cartogram: Single<(&mut CartogramShow, &mut Playback, &CartogramStatus)>,
    mut camera: Single<&mut CartogramCamera>,
    mut restarts: Local<bool>,
) {
    let (mut given, mut playback, status) = cartogram.into_inner();
    let dropped = |drop: &FileDragAndDrop| {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            Some(path_buf.clone())
        } else {
            None
        }
    };
    let (dropped, changed): (Vec<PathBuf>, _) =
        (drops.read().filter_map(dropped).collect(), document.watcher.changed());
    if !dropped.is_empty() {
        document.open(&dropped);
    } else if !changed.is_empty() {
        let is_wanted = |draft: &Draft| {
            draft.show.paths().iter().chain(&draft.file).any(|path| changed.contains(path))
        };
        let other = document.wanted.clone().filter(|draft| {
            is_wanted(draft)
                && (draft.show.paths(), &draft.file) != (document.show.paths(), &document.file)
        });
        let draft = other
            .unwrap_or_else(|| Draft { show: document.show.clone(), file: document.file.clone() });
        let reopens = draft.file.as_ref().is_some_and(|file| changed.contains(file));
        document.load(draft, reopens, if reopens { Arrival::Reopened } else { Arrival::Changed });
    }
    if !status.is_preparing() && document.sent == document.show && document.loading.is_none() {
        if std::mem::take(&mut *restarts) && status.error().is_none() {
            *playback = Playback::looping();
            playback.timing = document.show.timing;
            camera.fly_to([]);
        }
        document.settle(status.error());
    }
    if let Some((read, arrival)) =
        document.loading.as_mut().and_then(|(task, arrival)| Some((check_ready(task)?, *arrival)))
    {
        (document.loading, *restarts) = (None, arrival == Arrival::New && read.is_ok());
        match read {
            Ok(draft) => document.arrive(draft, arrival),
            Err(error) => document.error = Some(error),
        }
    }
    if document.sent != document.show {
        document.sent = document.show.clone();
        *given = document.show.clone().into();
    }
    document.notice.take_if(|(_, since)| since.elapsed().as_secs() >= 4);
}
