//! The clock of a cartogram.

use std::f64::consts::PI;

use bevy::prelude::*;
use cartogram_core::internal::story::{StoryMoment, Storyboard, TrackTime, eased};
use cartogram_core::{Series, Timing};

/// The time of the plain map, one step before the first.
const PLAIN_MAP: f64 = -1.0;

/// Plays a [`Cartogram`](crate::Cartogram). By default it is paused on the first step.
///
/// It either tells the [story](crate::CartogramStory), or roams the series freely. Setting
/// [`time`](Self::time) leaves the story. Playing waits wherever the frames ahead are not solved yet.
///
/// ```
/// # use bevy_cartogram::prelude::*;
/// let mut playback = Playback::looping();
/// assert_eq!(playback.story_seconds(), Some(0.0));
/// playback.seek(2.5);
/// assert_eq!((playback.time, playback.story_seconds()), (2.5, None));
/// ```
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
    story: Option<StoryPosition>,
    /// The seconds that it has rested on the last step, outside the story.
    rested: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
struct StoryPosition {
    seconds: f64,
    /// The time that those seconds were last found to be. If [`Playback::time`] is another, the app
    /// has set it, and so has left the story.
    time: f64,
}

/// The clock that moves a cartogram's [`Playback`] and its [live values](crate::LiveValues).
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default)]
#[non_exhaustive]
pub enum CartogramClock {
    /// [`Time<Virtual>`], which pauses and slows with the game.
    #[default]
    Virtual,
    /// [`Time<Real>`], which runs while the game is paused.
    Real,
}

/// Which way to step through a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepDirection {
    /// To the step before.
    Back,
    /// To the step after.
    Forward,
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
        let story = Some(StoryPosition { seconds: 0.0, time: PLAIN_MAP });
        Self { time: PLAIN_MAP, story, playing: true, ..default() }
    }

    /// Paused at a time.
    pub fn paused_at(time: f64) -> Self {
        Self { time, ..default() }
    }

    /// How many seconds into its story it is, unless it has left the story.
    pub fn story_seconds(&self) -> Option<f64> {
        self.story.filter(|story| story.time == self.time).map(|story| story.seconds)
    }

    /// Goes to so many seconds into the story.
    pub fn seek_story(&mut self, seconds: f64) {
        // NaN equals nothing, so it would look as if the app had set the time.
        if self.time.is_nan() {
            self.time = 0.0;
        }
        self.story = Some(StoryPosition { seconds: seconds.max(0.0), time: self.time });
    }

    /// Goes to a time of the series, and leaves the story even if that is the time already.
    pub fn seek(&mut self, time: f64) {
        self.time = time;
        self.story = None;
    }

    /// Pauses on the step before, or on the one after.
    #[doc(hidden)]
    pub fn step(&mut self, direction: StepDirection, series: &Series) {
        let time = match direction {
            StepDirection::Back => self.time.ceil() - 1.0,
            StepDirection::Forward => self.time.floor() + 1.0,
        };
        self.seek(time.clamp(0.0, series.end()));
        self.playing = false;
    }

    /// What it asks to have on the screen.
    pub(crate) fn moment(&self, storyboard: &Storyboard) -> StoryMoment {
        if let Some(seconds) = self.story_seconds() {
            return storyboard.moment(seconds, &self.timing);
        }
        let end = storyboard.dataset(0).series().end();
        // NaN fails this test too.
        let time = if self.time > PLAIN_MAP { self.time.min(end) } else { PLAIN_MAP };
        StoryMoment::at(TrackTime { track: 0, time })
    }

    /// Moves on by so many seconds of the app's clock.
    pub(crate) fn advance(&mut self, delta: f64, storyboard: &Storyboard) {
        let delta = delta * self.speed.max(0.0);
        if !self.playing || delta == 0.0 {
            return;
        }
        match self.story_seconds() {
            Some(seconds) => {
                self.advance_in_the_story(seconds + delta, storyboard.seconds(&self.timing))
            }
            None => self.advance_in_the_series(delta, storyboard.dataset(0).series()),
        }
    }

    fn advance_in_the_story(&mut self, seconds: f64, length: f64) {
        if seconds < length {
            self.seek_story(seconds);
        } else if self.looping && length > 0.0 {
            self.seek_story(seconds % length);
        } else {
            self.seek_story(length);
            self.playing = self.looping;
        }
    }

    fn advance_in_the_series(&mut self, delta: f64, series: &Series) {
        let interval = self.interval.unwrap_or([0.0, f64::INFINITY]);
        let [first, last] = interval.map(|time| time.max(0.0).min(series.end()));
        if self.time < 0.0 {
            let along = uneased(self.time.max(PLAIN_MAP) - PLAIN_MAP) + delta / self.timing.intro;
            self.time = PLAIN_MAP + eased(along);
        } else if self.time < last {
            let steps = delta / self.timing.step_seconds(series).max(f64::MIN_POSITIVE);
            self.time = series.time_at(series.clock_at(self.time.max(first)) + steps).min(last);
            self.rested = 0.0;
        } else if !self.looping {
            self.playing = false;
        } else if self.rested < self.timing.hold {
            self.rested += delta;
        } else {
            self.time = first;
            self.rested = 0.0;
        }
    }

    /// Makes its time the one that a moment shows, without leaving the story.
    pub(crate) fn take_time_from(&mut self, moment: &StoryMoment, storyboard: &Storyboard) {
        let time = storyboard.time_in(0, moment.at);
        self.story = self.story_seconds().map(|seconds| StoryPosition { seconds, time });
        self.time = time;
    }
}

/// The inverse of [`eased`].
fn uneased(share: f64) -> f64 {
    (1.0 - 2.0 * share).acos() / PI
}
