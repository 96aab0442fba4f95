//! The clock of a cartogram, and the frame that it picks.

use bevy::prelude::*;
use cartogram_core::Series;

use crate::ShownFrame;
use crate::solving::Solving;

/// Plays a [`Cartogram`](crate::Cartogram)'s series. By default it is paused on the first step.
///
/// Playing waits wherever the frames ahead are not solved yet.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Playback {
    /// The [time](Series), in steps from the first. Set it to seek. From −1 to 0 the plain map
    /// morphs into the first step.
    pub time: f64,
    /// Whether time moves.
    pub playing: bool,
    /// Whether it starts again after the last step. Otherwise it pauses there.
    pub looping: bool,
    /// How many times faster than normal it plays.
    pub speed: f64,
    /// How long a step of average length lasts. Unset, it suits the number of steps.
    pub seconds_per_step: Option<f64>,
    /// The seconds that the morph from the plain map lasts.
    pub intro: f64,
    /// The seconds that a loop rests on the last step.
    pub hold: f64,
    rested: f64,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            time: 0.0,
            playing: false,
            looping: false,
            speed: 1.0,
            seconds_per_step: None,
            intro: 2.0,
            hold: 2.0,
            rested: 0.0,
        }
    }
}

impl Playback {
    /// Morphs from the plain map, and then plays the series over and over.
    pub fn looping() -> Self {
        Self { looping: true, ..Self::once() }
    }

    /// Morphs from the plain map, plays the series, and pauses on its last step.
    pub fn once() -> Self {
        Self { time: -1.0, playing: true, ..default() }
    }

    /// Paused at a time.
    pub fn paused_at(time: f64) -> Self {
        Self { time, ..default() }
    }

    /// How long a step of this series lasts at normal speed. Unless it is set, a series lasts
    /// about half a minute, with no step longer than a second and a half.
    pub fn step_seconds(&self, series: &Series) -> f64 {
        self.seconds_per_step.unwrap_or_else(|| (30.0 / series.end().max(1.0)).min(1.5))
    }

    /// The time that is reached so many seconds after the first step. Negative seconds lie in the
    /// intro, which eases in and out.
    pub fn time_after(&self, seconds: f64, series: &Series) -> f64 {
        if seconds >= 0.0 {
            return series.time_at(seconds / self.step_seconds(series).max(f64::MIN_POSITIVE));
        }
        let left = (-seconds / self.intro).min(1.0);
        ((left * std::f64::consts::PI).cos() - 1.0) / 2.0
    }

    /// The inverse of [`time_after`](Self::time_after).
    fn seconds(&self, series: &Series) -> f64 {
        match self.time < 0.0 {
            true => -self.intro * (1.0 + 2.0 * self.time.max(-1.0)).acos() / std::f64::consts::PI,
            false => series.clock_at(self.time) * self.step_seconds(series),
        }
    }

    /// The playback `delta` seconds later.
    fn advanced(&self, delta: f64, series: &Series) -> Self {
        let (mut next, delta) = (self.clone(), delta * self.speed.max(0.0));
        if !self.playing || delta == 0.0 {
            return next;
        }
        if self.time < series.end() {
            (next.time, next.rested) = (self.time_after(self.seconds(series) + delta, series), 0.0);
        } else if !self.looping {
            next.playing = false;
        } else if self.rested < self.hold {
            next.rested += delta;
        } else {
            (next.time, next.rested) = (0.0, 0.0);
        }
        next
    }
}

pub(crate) fn advance(
    clock: Res<Time>,
    mut cartograms: Query<(&mut Solving, &mut Playback, &mut ShownFrame)>,
) {
    let delta = clock.delta_secs_f64();
    for (mut solving, mut playback, mut shown) in &mut cartograms {
        if solving.is_live() {
            if let Some(frame) = solving.follow(delta) {
                *shown = ShownFrame { frame: Some(frame), is_current: true };
            }
            continue;
        }
        let ready = solving.ready();
        let series = ready.plain.series();
        let within = |time: f64| if time > -1.0 { time.min(series.end()) } else { -1.0 };
        let was_current = solving.shown_time == Some(within(playback.time));
        let mut next =
            if was_current { playback.advanced(delta, series) } else { playback.clone() };
        next.time = within(next.time);
        if solving.shown_time == Some(next.time) {
            playback.set_if_neq(next);
            continue;
        }
        let time = next.time;
        if let Some(frame) = ready.timeline.sample(time) {
            *shown = ShownFrame { frame: Some(frame), is_current: true };
            solving.shown_time = Some(time);
            playback.set_if_neq(next);
        } else if !was_current || time < playback.time {
            // A seek, or the start of a loop: answer at once, with what there is.
            let frame = ready.timeline.nearest(time).unwrap_or_else(|| ready.plain.clone());
            *shown = ShownFrame { frame: Some(frame), is_current: false };
            solving.shown_time = None;
            playback.set_if_neq(next);
        }
        // Waiting at the end of what is solved must not look like staying there.
        solving.seek(time);
    }
}
