//! Which show is on, which comes next, and which version of each is good.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use cartogram_core::{Error, Result, Show};

use super::visitor::Visitor;
use super::{KioskPlugin, KioskShow, Watcher};
use crate::{
    CartogramCache, CartogramCamera, CartogramShow, CartogramStatus, Playback, ShownFrame,
};

/// A show with its files in memory.
type Version = Arc<Show>;

struct Entry {
    source: KioskShow,
    watcher: Arc<Watcher>,
    keeping_place: Option<PathBuf>,
    is_stale: bool,
    /// Gives what is on the disk, and the last good version.
    loading: Option<Task<(Result<Show>, Option<Version>)>>,
    keeping: Option<Task<()>>,
    good: Option<Version>,
    /// A version that has been read, but not yet shown.
    untried: Option<Version>,
    error: Option<Error>,
}

/// A cartogram that is on the screen, or hidden and waiting for its turn.
pub(super) struct Slot {
    pub cartogram: Entity,
    entry: usize,
    version: Version,
    /// Whether that version has been found to work.
    is_proven: bool,
}

#[derive(Resource)]
pub(super) struct Playlist {
    entries: Vec<Entry>,
    pub camera: Entity,
    pub current: Option<Slot>,
    next: Option<Slot>,
    /// The way through the list that a visitor has asked to go.
    pub skip: Option<isize>,
}

impl Entry {
    fn version(&self) -> Option<&Version> {
        self.untried.as_ref().or(self.good.as_ref())
    }

    fn reject(&mut self, error: Error) {
        warn!("{error}{}", if self.good.is_some() { " The last good data plays on." } else { "" });
        (self.untried, self.error) = (None, Some(error));
    }

    fn accept(&mut self, version: &Version) {
        if self.untried.take_if(|untried| Arc::ptr_eq(untried, version)).is_some() {
            (self.good, self.error) = (Some(version.clone()), None);
            let (version, place, earlier) =
                (version.clone(), self.keeping_place.clone(), self.keeping.take());
            let keep = async move {
                if let Some(earlier) = earlier {
                    earlier.await;
                }
                place
                    .map(|place| version.keep(&place))
                    .and_then(Result::err)
                    .inspect(|error| warn!("{error}"));
            };
            self.keeping = Some(IoTaskPool::get().spawn(keep));
        }
    }
}

impl Playlist {
    pub fn new(kiosk: &KioskPlugin, camera: Entity) -> Self {
        let entry = |source: &KioskShow| Entry {
            source: source.clone(),
            watcher: default(),
            keeping_place: kiosk.cache.as_ref().map(|cache| source.keeping_place(cache)),
            is_stale: true,
            loading: None,
            keeping: None,
            good: None,
            untried: None,
            error: None,
        };
        Self {
            entries: kiosk.shows.iter().map(entry).collect(),
            camera,
            current: None,
            next: None,
            skip: None,
        }
    }

    pub fn has_others(&self) -> bool {
        self.entries.len() > 1
    }

    /// The next entry that has something to play, other than the current one.
    fn upcoming(&self) -> Option<usize> {
        let (count, here) =
            (self.entries.len() as isize, self.current.as_ref().map(|slot| slot.entry));
        let ahead = (1..=count).map(|step| {
            (here.map_or(-1, |here| here as isize) + step * self.skip.unwrap_or(1))
                .rem_euclid(count) as usize
        });
        let has_promise = |entry: &Entry| entry.version().is_some() || entry.loading.is_some();
        ahead.filter(|&index| Some(index) != here).find(|&index| has_promise(&self.entries[index]))
    }
}

/// Reads what has changed, on another thread.
pub(super) fn load(mut playlist: ResMut<Playlist>) {
    for entry in &mut playlist.entries {
        entry.is_stale |= !entry.watcher.changed().is_empty();
        if let Some((read, good)) = entry.loading.as_mut().and_then(check_ready) {
            (entry.loading, entry.good) = (None, entry.good.take().or(good));
            match read {
                Ok(show)
                    if entry.error.is_none()
                        && entry.version().is_some_and(|known| **known == show) => {}
                Ok(show) => entry.untried = Some(show.into()),
                Err(error) => entry.reject(error),
            }
        }
        if entry.loading.is_none() && std::mem::take(&mut entry.is_stale) {
            let (source, watcher, good, place) = (
                entry.source.clone(),
                entry.watcher.clone(),
                entry.good.clone(),
                entry.keeping_place.clone(),
            );
            entry.loading = Some(IoTaskPool::get().spawn(async move {
                let good = good.or_else(|| Show::kept(&place?).map(Arc::new));
                (source.load(&watcher, good.as_deref()), good)
            }));
        }
    }
}

/// Tries each new version on its cartogram, and goes back to the good one if it fails.
pub(super) fn judge(
    mut commands: Commands,
    playlist: ResMut<Playlist>,
    mut cartograms: Query<(&mut CartogramShow, &mut CartogramStatus, &ShownFrame)>,
) {
    let Playlist { entries, current, next, .. } = playlist.into_inner();
    for place in [current, next] {
        let Some(slot) = place else { continue };
        let (Ok((mut show, mut status, shown)), entry) =
            (cartograms.get_mut(slot.cartogram), &mut entries[slot.entry])
        else {
            continue;
        };
        if status.is_preparing() {
            continue;
        }
        if let Some(error) = status.error.take() {
            entry.good.take_if(|good| Arc::ptr_eq(good, &slot.version));
            let newer = entry.untried.take().filter(|untried| !Arc::ptr_eq(untried, &slot.version));
            entry.reject(error);
            entry.untried = newer;
        } else if !slot.is_proven && shown.frame().is_some() {
            slot.is_proven = true;
            entry.accept(&slot.version);
            info!(
                "ready: {}",
                shown.frame().map_or(String::new(), |frame| frame.dataset().summary().join("; "))
            );
        }
        match entry.version() {
            Some(version) if Arc::ptr_eq(version, &slot.version) => {}
            Some(version) => {
                (*show, slot.version, slot.is_proven) =
                    ((**version).clone().into(), version.clone(), false)
            }
            None => {
                place.take().into_iter().for_each(|slot| commands.entity(slot.cartogram).despawn())
            }
        }
    }
}

/// Prepares the next show out of sight, and puts it on when the current one ends.
pub(super) fn turn(
    mut commands: Commands,
    (mut playlist, mut visitor, kiosk): (ResMut<Playlist>, ResMut<Visitor>, Res<KioskPlugin>),
    mut cartograms: Query<(&mut Playback, &mut Visibility, &ShownFrame)>,
    mut cameras: Query<&mut CartogramCamera>,
    mut exit: MessageWriter<AppExit>,
) {
    let (upcoming, Ok(mut camera)) = (playlist.upcoming(), cameras.get_mut(playlist.camera)) else {
        return;
    };
    if upcoming.is_none() && playlist.current.is_none() {
        error!("no show can be played");
        exit.write(AppExit::from_code(2));
    }
    playlist.skip = playlist.skip.filter(|_| upcoming.is_some());
    playlist
        .next
        .take_if(|slot| Some(slot.entry) != upcoming)
        .into_iter()
        .for_each(|slot| commands.entity(slot.cartogram).despawn());
    // On a weak machine, the show that is on comes first.
    let is_under_way = playlist.current.as_ref().is_none_or(|slot| {
        cartograms.get(slot.cartogram).is_ok_and(|(.., shown)| shown.is_current())
    });
    if let Some((entry, version)) = upcoming
        .filter(|_| playlist.next.is_none() && is_under_way)
        .and_then(|entry| Some((entry, playlist.entries[entry].version()?.clone())))
    {
        let mut playback = Playback::once();
        playback.playing = false;
        let mut cartogram =
            commands.spawn((CartogramShow::from((*version).clone()), playback, Visibility::Hidden));
        kiosk.cache.iter().for_each(|cache| _ = cartogram.insert(CartogramCache::new(cache)));
        playlist.next = Some(Slot { cartogram: cartogram.id(), entry, version, is_proven: false });
    }
    let has_ended = |slot: &Slot| {
        !visitor.is_there()
            && cartograms.get(slot.cartogram).is_ok_and(|(playback, ..)| !playback.playing)
    };
    if playlist.skip.is_none() && !playlist.current.as_ref().is_none_or(has_ended) {
        return;
    }
    match playlist.next.take_if(|slot| slot.is_proven) {
        Some(slot) => {
            (camera.cartogram, playlist.skip) = (Some(slot.cartogram), None);
            playlist
                .current
                .replace(slot)
                .into_iter()
                .for_each(|old| commands.entity(old.cartogram).despawn());
            camera.fly_to([]);
            visitor.forget();
        }
        None if upcoming.is_some() => return,
        None => {}
    }
    if let Some((mut playback, mut visibility, _)) =
        playlist.current.as_ref().and_then(|slot| cartograms.get_mut(slot.cartogram).ok())
    {
        playback.seek_story(0.0);
        (playback.playing, playback.looping, *visibility) = (true, false, Visibility::Inherited);
    }
}
