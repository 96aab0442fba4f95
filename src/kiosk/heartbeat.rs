//! A file that a supervisor can watch.

use std::path::Path;
use std::time::SystemTime;

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};

use super::KioskPlugin;
use super::playlist::Playlist;
use crate::components::{Playback, ShownFrame};

#[derive(Default)]
pub(super) struct Heartbeat {
    /// The second of the next beat.
    due: f64,
    /// Where the show was at the last beat.
    place: Option<(f64, Option<f64>)>,
    writing: Option<Task<std::io::Result<()>>>,
    has_failed: bool,
}

impl Heartbeat {
    /// A failure is logged once, until a write works again.
    fn finish_writing(&mut self) {
        let Some(outcome) = self.writing.as_mut().and_then(check_ready) else { return };
        if let Err(cause) = &outcome
            && !self.has_failed
        {
            warn!("cannot write the heartbeat: {cause}");
        }
        self.writing = None;
        self.has_failed = outcome.is_err();
    }
}

/// Beats while frames are drawn and the show moves on, or rests because a visitor has paused it.
pub(super) fn beat(
    kiosk: Res<KioskPlugin>,
    playlist: Res<Playlist>,
    time: Res<Time<Real>>,
    frames: Res<FrameCount>,
    cartograms: Query<(&Playback, &ShownFrame)>,
    mut heartbeat: Local<Heartbeat>,
) {
    heartbeat.finish_writing();
    let now = time.elapsed_secs_f64();
    if now < heartbeat.due || heartbeat.writing.is_some() {
        return;
    }
    let Some(path) = kiosk.heartbeat.clone() else { return };
    let Some(Ok((playback, shown))) = playlist.cartogram().map(|entity| cartograms.get(entity))
    else {
        return;
    };
    let place = Some((playback.time, playback.story_seconds()));
    let is_stuck = playback.playing && heartbeat.place == place;
    if shown.is_current() && !is_stuck {
        let frame = frames.0;
        heartbeat.due = now.floor() + 1.0;
        heartbeat.place = place;
        heartbeat.writing = Some(IoTaskPool::get().spawn(async move { write(&path, frame) }));
    }
}

/// The seconds since 1970 and the frame's number. A reader never finds the file empty.
fn write(path: &Path, frame: u32) -> std::io::Result<()> {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let draft = path.with_added_extension("new");
    std::fs::write(&draft, format!("{seconds} {frame}\n"))
        .and_then(|()| std::fs::rename(draft, path))
}
