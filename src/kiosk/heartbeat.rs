//! A file that a supervisor can watch.

use std::path::Path;
use std::time::SystemTime;

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};

use super::KioskPlugin;
use super::playlist::Playlist;
use crate::{Playback, ShownFrame};

#[derive(Default)]
pub(super) struct Pulse {
    /// The second of the next beat.
    due: f64,
    /// Where the show was at the last beat.
    place: Option<(f64, Option<f64>)>,
    writing: Option<Task<std::io::Result<()>>>,
    has_failed: bool,
}

/// Beats while frames are drawn and the show moves on, or rests because a visitor has paused it.
pub(super) fn beat(
    (kiosk, playlist, time, frames): (
        Res<KioskPlugin>,
        Res<Playlist>,
        Res<Time<Real>>,
        Res<FrameCount>,
    ),
    cartograms: Query<(&Playback, &ShownFrame)>,
    mut pulse: Local<Pulse>,
) {
    if let Some(outcome) = pulse.writing.as_mut().and_then(check_ready) {
        outcome
            .as_ref()
            .err()
            .filter(|_| !pulse.has_failed)
            .inspect(|cause| warn!("cannot write the heartbeat: {cause}"));
        (pulse.writing, pulse.has_failed) = (None, outcome.is_err());
    }
    let (now, cartogram) = (
        time.elapsed_secs_f64(),
        playlist.current.as_ref().and_then(|slot| cartograms.get(slot.cartogram).ok()),
    );
    let (Some(path), Some((playback, shown)), true) =
        (kiosk.heartbeat.clone(), cartogram, now >= pulse.due && pulse.writing.is_none())
    else {
        return;
    };
    let place = Some((playback.time, playback.story_seconds()));
    if shown.is_current() && (!playback.playing || pulse.place != place) {
        (pulse.due, pulse.place) = (now.floor() + 1.0, place);
        let frame = frames.0;
        pulse.writing = Some(IoTaskPool::get().spawn(async move { write(&path, frame) }));
    }
}

/// The seconds since 1970 and the frame's number. A reader never finds the file empty.
fn write(path: &Path, frame: u32) -> std::io::Result<()> {
    let (seconds, draft) = (
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs(),
        path.with_added_extension("new"),
    );
    std::fs::write(&draft, format!("{seconds} {frame}\n"))
        .and_then(|()| std::fs::rename(draft, path))
}
