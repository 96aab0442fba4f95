//! The clock of a cartogram, and the frame that it picks.

use std::f64::consts::PI;

use bevy::prelude::*;
use cartogram_core::internal::{Cue, Plot, eased};
use cartogram_core::{Series, Timeline, Timing};

use crate::ShownFrame;
use crate::solving::{Iterations, Solving};

/// The seconds that the morph to a newly chosen statistic lasts.
const ARRIVAL: f64 = 1.5;

/// Plays a [`Cartogram`](crate::Cartogram). By default it is paused on the first step.
///
/// It either tells the [story](crate::CartogramStory), or roams the series freely. Setting
/// [`time`](Self::time) leaves the story. Playing waits wherever the frames ahead are not solved yet.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default)]
#[non_exhaustive]
pub struct Playback {
    /// The [time](Series), in steps from the first. Set it to seek. From −1 to 0 the plain map
    /// morphs into the first step.
    pub time: f64,
    /// Whether time moves.
    pub playing: bool,
    /// Whether it starts again at the end. Otherwise it pauses there.
    pub looping: bool,
    /// How many times faster than normal it plays.
    pub speed: f64,
    /// How long a step, the intro and the rest at the end last.
    pub timing: Timing,
    /// The times between which it plays, outside the story. Unset, the whole series.
    pub interval: Option<[f64; 2]>,
    /// The seconds into the story, and the time that they were last found to be.
    story: Option<(f64, f64)>,
    rested: f64,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            time: 0.0,
            playing: false,
            looping: false,
            speed: 1.0,
            timing: default(),
            interval: None,
            story: None,
            rested: 0.0,
        }
    }
}

impl Playback {
    /// Tells the story over and over. Without one, it morphs from the plain map and plays the series.
    pub fn looping() -> Self {
        Self { looping: true, ..Self::once() }
    }

    /// The same once, and then it pauses.
    pub fn once() -> Self {
        Self { time: -1.0, story: Some((0.0, -1.0)), playing: true, ..default() }
    }

    /// Paused at a time.
    pub fn paused_at(time: f64) -> Self {
        Self { time, ..default() }
    }

    /// How many seconds into its story it is, unless it has left the story.
    pub fn story_seconds(&self) -> Option<f64> {
        self.story.filter(|&(_, time)| time == self.time).map(|(seconds, _)| seconds)
    }

    /// Goes to so many seconds into the story.
    pub fn seek_story(&mut self, seconds: f64) {
        self.time = if self.time.is_nan() { 0.0 } else { self.time };
        self.story = Some((seconds.max(0.0), self.time));
    }

    /// Goes to a time of the series, and leaves the story even if that is the time already.
    pub fn seek(&mut self, time: f64) {
        (self.time, self.story) = (time, None);
    }

    /// What it asks for.
    pub(crate) fn cue(&self, plot: &Plot) -> Cue {
        let time =
            if self.time > -1.0 { self.time.min(plot.dataset(0).series().end()) } else { -1.0 };
        self.story_seconds()
            .map_or(Cue { time, ..default() }, |seconds| plot.cue(seconds, &self.timing))
    }

    /// The playback `delta` seconds later.
    fn advanced(&self, delta: f64, plot: &Plot) -> Self {
        let (mut next, delta) = (self.clone(), delta * self.speed.max(0.0));
        if !self.playing || delta == 0.0 {
            return next;
        }
        let Some(seconds) = self.story_seconds() else {
            return next.roamed(delta, plot.dataset(0).series());
        };
        match plot.seconds(&self.timing) {
            length if seconds + delta < length => next.seek_story(seconds + delta),
            length if self.looping && length > 0.0 => next.seek_story((seconds + delta) % length),
            length => (next.story, next.playing) = (Some((length, self.time)), self.looping),
        }
        next
    }

    fn roamed(mut self, delta: f64, series: &Series) -> Self {
        let [first, last] = self
            .interval
            .unwrap_or([0.0, f64::INFINITY])
            .map(|time| time.max(0.0).min(series.end()));
        if self.time < 0.0 {
            let along = (-1.0 - 2.0 * self.time.max(-1.0)).acos() / PI + delta / self.timing.intro;
            self.time = eased(along) - 1.0;
        } else if self.time < last {
            let clock = series.clock_at(self.time.max(first))
                + delta / self.timing.step_seconds(series).max(f64::MIN_POSITIVE);
            (self.time, self.rested) = (series.time_at(clock).min(last), 0.0);
        } else if !self.looping {
            self.playing = false;
        } else if self.rested < self.timing.hold {
            self.rested += delta;
        } else {
            (self.time, self.rested) = (first, 0.0);
        }
        self
    }

    /// Makes its time the one that a cue shows.
    fn at(mut self, cue: &Cue, plot: &Plot) -> Self {
        let time = plot.time_in(0, cue.track, cue.time);
        (self.story, self.time) = (self.story_seconds().map(|seconds| (seconds, time)), time);
        self
    }
}

impl ShownFrame {
    /// Shows exactly what a cue asks for, if that is solved.
    fn pick(&mut self, solving: &mut Solving, cue: &Cue) -> bool {
        let Some((frame, beside)) = solving.ready.frames(cue, Timeline::sample) else {
            return false;
        };
        (self.frame, self.beside, self.cue, self.is_current) =
            (Some(frame), beside, cue.clone(), true);
        solving.cue = Some(cue.clone());
        true
    }
}

pub(crate) fn advance(
    clock: Res<Time>,
    mut cartograms: Query<(&mut Solving, &mut Playback, &mut ShownFrame, Option<Ref<Iterations>>)>,
) {
    let delta = clock.delta_secs_f64();
    for (mut solving, mut playback, mut shown, iterations) in &mut cartograms {
        if solving.is_live() {
            if let Some(frame) = solving.follow(delta) {
                (shown.frame, shown.cue, shown.is_current) = (Some(frame), default(), true);
            }
        } else if let Some(iterations) =
            iterations.filter(|iterations| !iterations.frames.is_empty())
        {
            if iterations.is_changed() {
                let (frame, _) =
                    &iterations.frames[iterations.index.min(iterations.frames.len() - 1)];
                (shown.frame, shown.cue, shown.is_current, solving.cue) =
                    (Some(frame.clone()), default(), false, None);
            }
        } else if let Some((along, (track, time))) = solving.arriving.zip(solving.ready.arrival) {
            let next = along + delta / ARRIVAL;
            let cue = Cue { track, time: eased(next), ..default() };
            solving.seek(&cue);
            if shown.pick(&mut solving, &cue) {
                (solving.arriving, shown.is_current) = ((next < 1.0).then_some(next), false);
                solving.ready.timelines[0].seek(time);
                playback.seek(time);
            }
        } else {
            play(&mut solving, &mut playback, &mut shown, delta);
        }
    }
}

fn play(
    solving: &mut Solving,
    playback: &mut Mut<Playback>,
    shown: &mut Mut<ShownFrame>,
    delta: f64,
) {
    let ready = solving.ready.clone();
    let was_current = solving.cue == Some(playback.cue(&ready.plot));
    let next = if was_current { playback.advanced(delta, &ready.plot) } else { playback.clone() };
    let cue = next.cue(&ready.plot);
    let next = next.at(&cue, &ready.plot);
    if solving.cue.as_ref() == Some(&cue) {
        playback.set_if_neq(next);
        return;
    }
    if shown.bypass_change_detection().pick(solving, &cue) {
        shown.set_changed();
        playback.set_if_neq(next);
    } else if !was_current {
        // A seek: answer at once, with what there is.
        if let Some((frame, beside)) = ready.frames(&cue, Timeline::nearest) {
            (shown.frame, shown.beside) = (Some(frame), beside);
        }
        shown.reborrow().map_unchanged(|shown| &mut shown.is_current).set_if_neq(false);
        solving.cue = None;
        playback.set_if_neq(next);
    }
    // Waiting at the end of what is solved must not look like staying there.
    solving.seek(&cue);
}
