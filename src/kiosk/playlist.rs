//! Which show is on, and which comes next.

use bevy::prelude::*;
use cartogram_core::Spelling;

use super::KioskPlugin;
use super::entry::{PlaylistEntry, ShowVersion};
use super::visitor::Visitor;
use crate::camera::CartogramCamera;
use crate::components::{
    CartogramCache, CartogramStatus, LogSpelling, Playback, ShownFrame, StepDirection,
};
use crate::show::CartogramShow;

/// The exit status for bad input, as the command has it.
const NOTHING_TO_PLAY: u8 = 2;

/// A cartogram that is on the screen, or hidden and waiting for its turn.
struct SpawnedShow {
    cartogram: Entity,
    entry: usize,
    version: ShowVersion,
    /// Whether that version has been found to work.
    is_proven: bool,
}

#[derive(Resource)]
pub(super) struct Playlist {
    entries: Vec<PlaylistEntry>,
    pub camera: Entity,
    current: Option<SpawnedShow>,
    next: Option<SpawnedShow>,
    /// The way through the list that a visitor has asked to go.
    pub skip: Option<StepDirection>,
}

impl Playlist {
    pub fn new(kiosk: &KioskPlugin, camera: Entity) -> Self {
        let entries = kiosk
            .shows
            .iter()
            .map(|source| PlaylistEntry::new(source, kiosk.cache.as_deref()))
            .collect();
        Self { entries, camera, current: None, next: None, skip: None }
    }

    /// The cartogram that is on the screen.
    pub fn cartogram(&self) -> Option<Entity> {
        self.current.as_ref().map(|spawned| spawned.cartogram)
    }

    pub fn has_others(&self) -> bool {
        self.entries.len() > 1
    }

    /// The next entry that has something to play, other than the current one.
    fn upcoming(&self) -> Option<usize> {
        let count = self.entries.len();
        let mut others: Vec<usize> = match &self.current {
            Some(current) => (current.entry + 1..count).chain(0..current.entry).collect(),
            None => (0..count).collect(),
        };
        if self.skip == Some(StepDirection::Back) {
            others.reverse();
        }
        others.into_iter().find(|&index| self.entries[index].is_playable())
    }

    fn spawn_next(&mut self, commands: &mut Commands, entry: usize, kiosk: &KioskPlugin) {
        let Some(version) = self.entries[entry].version().cloned() else { return };
        let mut playback = Playback::once();
        playback.playing = false;
        let mut cartogram =
            commands.spawn((CartogramShow::from(version.to_show()), playback, Visibility::Hidden));
        if let Some(cache) = &kiosk.cache {
            cartogram.insert(CartogramCache::new(cache));
        }
        self.next =
            Some(SpawnedShow { cartogram: cartogram.id(), entry, version, is_proven: false });
    }
}

impl SpawnedShow {
    /// Tells the entry whether this version has worked, once that is known.
    fn judge(
        &mut self,
        entry: &mut PlaylistEntry,
        status: &mut CartogramStatus,
        shown: &ShownFrame,
        spelling: Spelling,
    ) {
        if let Some(error) = status.error.take() {
            entry.reject(&self.version, &error, spelling);
        } else if let Some(frame) = shown.frame().filter(|_| !self.is_proven) {
            self.is_proven = true;
            entry.accept(&self.version, spelling);
            info!("ready: {}", frame.dataset().summary_parts().drawn);
        }
    }
}

fn despawn(commands: &mut Commands, spawned: Option<SpawnedShow>) {
    if let Some(spawned) = spawned {
        commands.entity(spawned.cartogram).despawn();
    }
}

pub(super) fn load_changed_shows(mut playlist: ResMut<Playlist>, spelling: Res<LogSpelling>) {
    for entry in &mut playlist.entries {
        entry.follow_the_disk(spelling.0);
    }
}

/// Tries each new version on its cartogram, and goes back to the good one if it fails.
pub(super) fn try_new_versions(
    mut commands: Commands,
    playlist: ResMut<Playlist>,
    mut cartograms: Query<(&mut CartogramShow, &mut CartogramStatus, &ShownFrame)>,
    spelling: Res<LogSpelling>,
) {
    let Playlist { entries, current, next, .. } = playlist.into_inner();
    for slot in [current, next] {
        let Some(spawned) = slot else { continue };
        let Ok((mut show, mut status, shown)) = cartograms.get_mut(spawned.cartogram) else {
            continue;
        };
        if status.is_preparing() {
            continue;
        }
        let entry = &mut entries[spawned.entry];
        spawned.judge(entry, &mut status, shown, spelling.0);
        match entry.version() {
            Some(version) if *version == spawned.version => {}
            Some(version) => {
                *show = version.to_show().into();
                spawned.version = version.clone();
                spawned.is_proven = false;
            }
            None => despawn(&mut commands, slot.take()),
        }
    }
}

/// Spawns the next show out of sight, so that it is solved when its turn comes.
pub(super) fn prepare_the_next_show(
    mut commands: Commands,
    mut playlist: ResMut<Playlist>,
    kiosk: Res<KioskPlugin>,
    frames: Query<&ShownFrame>,
    mut exit: MessageWriter<AppExit>,
) {
    let upcoming = playlist.upcoming();
    despawn(&mut commands, playlist.next.take_if(|next| Some(next.entry) != upcoming));
    let Some(upcoming) = upcoming else {
        playlist.skip = None;
        if playlist.current.is_none() {
            error!("no show can be played");
            exit.write(AppExit::from_code(NOTHING_TO_PLAY));
        }
        return;
    };
    // On a weak machine, the show that is on comes first.
    let is_under_way = playlist
        .cartogram()
        .is_none_or(|current| frames.get(current).is_ok_and(ShownFrame::is_current));
    if playlist.next.is_none() && is_under_way {
        playlist.spawn_next(&mut commands, upcoming, &kiosk);
    }
}

/// Puts the next show on when the current one ends or is skipped. A show that is alone starts again.
pub(super) fn change_shows(
    mut commands: Commands,
    mut playlist: ResMut<Playlist>,
    mut visitor: ResMut<Visitor>,
    mut cartograms: Query<(&mut Playback, &mut Visibility)>,
    mut cameras: Query<&mut CartogramCamera>,
) {
    let has_ended = |current: Entity| {
        !visitor.is_there() && cartograms.get(current).is_ok_and(|(playback, _)| !playback.playing)
    };
    let is_time = playlist.skip.is_some() || playlist.cartogram().is_none_or(has_ended);
    let Some(mut camera) = cameras.get_mut(playlist.camera).ok().filter(|_| is_time) else {
        return;
    };
    if let Some(next) = playlist.next.take_if(|next| next.is_proven) {
        camera.cartogram = Some(next.cartogram);
        camera.fly_to([]);
        playlist.skip = None;
        despawn(&mut commands, playlist.current.replace(next));
        visitor.forget();
    } else if playlist.upcoming().is_some() {
        return;
    }
    if let Some((mut playback, mut visibility)) =
        playlist.cartogram().and_then(|current| cartograms.get_mut(current).ok())
    {
        play_from_the_start(&mut playback);
        *visibility = Visibility::Inherited;
    }
}

pub(super) fn play_from_the_start(playback: &mut Playback) {
    playback.seek_story(0.0);
    playback.playing = true;
    playback.looping = false;
}
