//! Which show is on, and which comes next.

use bevy::prelude::*;
use cartogram_core::{OfferedStatistic, Spelling};

use super::KioskPlugin;
use super::choices::VisitorChoices;
use super::entry::{PlaylistEntry, ShowVersion};
use super::visitor::Visitor;
use crate::camera::CartogramCamera;
use crate::components::{
    CartogramCache, CartogramStatus, LogSpelling, Playback, ShownFrame, StepDirection,
};
use crate::show::CartogramShow;

/// A cartogram that is on the screen, or hidden and waiting for its turn.
pub(super) struct SpawnedShow {
    cartogram: Entity,
    pub entry: usize,
    pub version: ShowVersion,
    /// Whether that version has been found to work.
    is_proven: bool,
    /// What was made of that version for a visitor.
    choices: VisitorChoices,
    /// Its own, and then those that a visitor can choose instead.
    pub statistics: Vec<OfferedStatistic>,
}

/// Where in the list a visitor has asked to go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Skip {
    Step(StepDirection),
    To(usize),
}

#[derive(Resource)]
pub(super) struct Playlist {
    pub entries: Vec<PlaylistEntry>,
    pub camera: Entity,
    pub current: Option<SpawnedShow>,
    next: Option<SpawnedShow>,
    pub skip: Option<Skip>,
    /// Whether the log has said that no show can be played, since one last could.
    has_said_it_is_empty: bool,
}

impl Playlist {
    pub fn new(kiosk: &KioskPlugin, camera: Entity) -> Self {
        let entries = kiosk
            .shows
            .iter()
            .map(|source| PlaylistEntry::new(source, kiosk.cache.as_deref()))
            .collect();
        Self { entries, camera, current: None, next: None, skip: None, has_said_it_is_empty: false }
    }

    /// The cartogram that is on the screen.
    pub fn cartogram(&self) -> Option<Entity> {
        self.current.as_ref().map(|spawned| spawned.cartogram)
    }

    /// The entries that have something to play now.
    pub fn playable(&self) -> Vec<usize> {
        (0..self.entries.len()).filter(|&index| self.entries[index].version().is_some()).collect()
    }

    /// The next entry that has something to play, other than the current one.
    fn upcoming(&self) -> Option<usize> {
        let count = self.entries.len();
        let mut others: Vec<usize> = match &self.current {
            Some(current) => (current.entry + 1..count).chain(0..current.entry).collect(),
            None => (0..count).collect(),
        };
        match self.skip {
            Some(Skip::Step(StepDirection::Back)) => others.reverse(),
            Some(Skip::To(wanted)) => others.retain(|&index| index == wanted),
            _ => {}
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
        self.next = Some(SpawnedShow {
            cartogram: cartogram.id(),
            entry,
            version,
            is_proven: false,
            choices: default(),
            statistics: Vec::new(),
        });
    }
}

impl SpawnedShow {
    /// Tells the entry whether this version has worked, once that is known. A visitor's choice that
    /// does not work is only undone.
    fn judge(
        &mut self,
        entry: &mut PlaylistEntry,
        status: &mut CartogramStatus,
        shown: &ShownFrame,
        choices: &mut VisitorChoices,
        spelling: Spelling,
    ) {
        if let Some(error) = status.error.take() {
            let was_chosen = self.choices != default();
            if was_chosen {
                self.statistics.retain(|offer| Some(offer) != self.choices.statistic.as_ref());
                *choices = VisitorChoices { statistic: None, language: None, ..*choices };
            }
            if was_chosen && self.is_proven {
                warn!("{}", error.diagnostic().render(spelling));
            } else {
                entry.reject(&self.version, &error, spelling);
            }
        } else if let Some(resolved) = shown.resolved.as_ref().filter(|_| !self.is_proven) {
            self.is_proven = true;
            entry.accept(&self.version, spelling);
            if self.choices.statistic.is_none() {
                self.statistics = self.version.offered_statistics(resolved.dataset());
            }
            info!("ready: {}", resolved.dataset().summary_parts().drawn);
        }
    }

    /// Makes a cartogram's show that of a version, as a visitor has chosen it.
    fn follow(
        &mut self,
        version: &ShowVersion,
        choices: VisitorChoices,
        show: &mut Mut<CartogramShow>,
    ) {
        if *version != self.version || choices != self.choices {
            **show = choices.applied_to(version).into();
            self.is_proven &= *version == self.version;
            self.version = version.clone();
            self.choices = choices;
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

/// Tries each new version and each choice on its cartogram, and goes back to the good one if it fails.
pub(super) fn try_new_versions(
    mut commands: Commands,
    playlist: ResMut<Playlist>,
    mut choices: ResMut<VisitorChoices>,
    mut cartograms: Query<(&mut CartogramShow, &mut CartogramStatus, &ShownFrame)>,
    spelling: Res<LogSpelling>,
) {
    let Playlist { entries, current, next, .. } = playlist.into_inner();
    for (slot, is_on) in [(current, true), (next, false)] {
        let Some(spawned) = slot else { continue };
        let Ok((mut show, mut status, shown)) = cartograms.get_mut(spawned.cartogram) else {
            continue;
        };
        if status.is_preparing() {
            continue;
        }
        let entry = &mut entries[spawned.entry];
        spawned.judge(entry, &mut status, shown, &mut choices, spelling.0);
        let own = VisitorChoices {
            statistic: choices.statistic.clone().filter(|_| is_on),
            language: choices.language.clone(),
            ..default()
        };
        match entry.version() {
            Some(version) => spawned.follow(version, own, &mut show),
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
) {
    let upcoming = playlist.upcoming();
    despawn(&mut commands, playlist.next.take_if(|next| Some(next.entry) != upcoming));
    let Some(upcoming) = upcoming else {
        playlist.skip = None;
        if playlist.current.is_none() && !playlist.has_said_it_is_empty {
            error!("no show can be played. It waits for their files to change");
        }
        playlist.has_said_it_is_empty = playlist.current.is_none();
        return;
    };
    // On a weak machine, the show that is on comes first.
    let is_under_way = playlist
        .cartogram()
        .is_none_or(|current| frames.get(current).is_ok_and(ShownFrame::is_current));
    if playlist.next.is_none() && (is_under_way || playlist.skip.is_some()) {
        playlist.spawn_next(&mut commands, upcoming, &kiosk);
    }
}

/// Puts the next show on when the current one ends or is skipped. A show that is alone starts again.
pub(super) fn change_shows(
    mut commands: Commands,
    mut playlist: ResMut<Playlist>,
    mut visitor: ResMut<Visitor>,
    mut choices: ResMut<VisitorChoices>,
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
    if playlist.skip.is_none() {
        choices.set_if_neq(default());
    }
    if let Some(next) = playlist.next.take_if(|next| next.is_proven) {
        choices.statistic = None;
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
