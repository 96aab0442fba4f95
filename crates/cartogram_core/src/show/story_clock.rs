//! How long each part of a story lasts, and what is on the screen at each second.

use super::storyboard::ResolvedScene;
use super::{Storyboard, Timing, TrackTime};

/// The seconds of a morph between statistics, which is as long as the usual intro.
const MORPH: f64 = 2.0;
/// A flight of the camera ends just before a morph that starts with it.
const FLIGHT: f64 = 1.8;
/// A caption fades quickly, so that its time goes to reading. A highlight takes twice as long.
const FADE: f64 = 0.4;
/// Characters that a viewer reads in a second, while also watching the map.
const READING_SPEED: f64 = 20.0;
/// The seconds until a viewer has noticed a caption.
const NOTICING: f64 = 0.8;
/// A scene that shows anything new lasts at least this long.
const SHORTEST_SCENE: f64 = 2.5;

/// What a story shows at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StoryMoment {
    /// The track to show, and the time in it.
    pub at: TrackTime,
    /// The words under the map.
    pub caption: Caption,
    /// The regions that are picked out.
    pub highlight: RegionChange,
    /// The regions that the camera follows.
    pub focus: RegionChange,
}

/// A caption while it fades in or out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Caption {
    /// What it says.
    pub text: String,
    /// From 0 to 1.
    pub opacity: f32,
}

/// One set of regions that is giving way to another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegionChange {
    /// The regions before.
    pub from: Vec<usize>,
    /// The regions after.
    pub to: Vec<usize>,
    /// How far the change has got, from 0 to 1.
    pub along: f32,
}

/// Starts and stops gently.
pub fn eased(along: f64) -> f64 {
    (1.0 - (along.clamp(0.0, 1.0) * std::f64::consts::PI).cos()) / 2.0
}

/// How far a flight or a fade has got, so many seconds into its length.
pub fn progress(seconds: f64, length: f64) -> f32 {
    if seconds >= length { 1.0 } else { eased(seconds / length) as f32 }
}

/// The seconds that a scene spends on each of its parts, which come in this order.
#[derive(Clone, Copy)]
struct SceneLength {
    playing: f64,
    morphing: f64,
    holding: f64,
}

impl SceneLength {
    fn total(self) -> f64 {
        self.playing + self.morphing + self.holding
    }
}

impl Storyboard {
    fn length_of(&self, index: usize, timing: &Timing) -> SceneLength {
        let resolved = &self.scenes[index];
        let series = self.dataset(resolved.start.track).series();
        let steps =
            (series.clock_at(resolved.plays_to) - series.clock_at(resolved.start.time)).abs();
        let playing = resolved.scene.seconds.unwrap_or(steps * timing.step_seconds(series));
        let morphing = if resolved.morph.is_some() { MORPH } else { 0.0 };
        // A viewer reads while the map plays, but only half the time while it morphs.
        let left_to_read = (seconds_to_take_in(resolved) - playing - morphing / 2.0).max(0.0);
        let final_rest = if index + 1 == self.scenes.len() { timing.hold } else { 0.0 };
        SceneLength {
            playing,
            morphing,
            holding: resolved.scene.hold.unwrap_or(left_to_read) + final_rest,
        }
    }

    /// The seconds of each stretch in which one thing moves, from the intro to the ending.
    fn stretches(&self, timing: &Timing) -> Vec<f64> {
        let mut stretches = vec![timing.intro];
        for index in 0..self.scenes.len() {
            let length = self.length_of(index, timing);
            stretches.extend([length.playing, length.morphing, length.holding]);
        }
        if self.loops() {
            stretches.push(MORPH);
        }
        stretches
    }

    /// How long it lasts.
    pub fn seconds(&self, timing: &Timing) -> f64 {
        self.stretches(timing).iter().sum()
    }

    /// The second that each frame of a film shows. Each stretch lasts a whole number of frames, so
    /// that it ends exactly where the next one starts. A loop leaves out the last, which is the first.
    pub fn frames(&self, timing: &Timing, fps: u32) -> impl Iterator<Item = f64> + use<> {
        let mut start = 0.0;
        let mut stretches = Vec::new();
        for length in self.stretches(timing) {
            stretches.push(frames_of_a_stretch(start, length, fps));
            start += length;
        }
        stretches.into_iter().flatten().chain((!self.loops()).then_some(start))
    }

    /// What is shown so many seconds after the start.
    pub fn moment(&self, mut seconds: f64, timing: &Timing) -> StoryMoment {
        if seconds < timing.intro {
            let at = TrackTime { track: 0, time: eased(seconds / timing.intro) - 1.0 };
            return StoryMoment { at, ..StoryMoment::default() };
        }
        seconds -= timing.intro;
        let nothing = ResolvedScene::default();
        let mut before = &nothing;
        for (index, scene) in self.scenes.iter().enumerate() {
            let length = self.length_of(index, timing);
            if seconds < length.total() || self.stays_on(index) {
                return StoryMoment {
                    at: self.position_in(scene, length, seconds),
                    caption: self.caption_in(index, before, seconds, length.total()),
                    ..regions_between(before, scene, seconds, length.total())
                };
            }
            seconds -= length.total();
            before = scene;
        }
        let at = TrackTime { track: self.ending.unwrap_or(0), time: eased(seconds / MORPH) };
        StoryMoment { at, ..regions_between(before, &nothing, seconds, MORPH) }
    }

    /// The last scene of a story that does not loop never ends.
    fn stays_on(&self, index: usize) -> bool {
        index + 1 == self.scenes.len() && !self.loops()
    }

    fn position_in(&self, scene: &ResolvedScene, length: SceneLength, seconds: f64) -> TrackTime {
        if seconds < length.playing {
            let series = self.dataset(scene.start.track).series();
            let from = series.clock_at(scene.start.time);
            let to = series.clock_at(scene.plays_to);
            let time = series.time_at(from + (to - from) * seconds / length.playing);
            return TrackTime { time: snapped(time), ..scene.start };
        }
        match scene.morph {
            Some(track) if seconds < length.playing + length.morphing => {
                TrackTime { track, time: eased((seconds - length.playing) / length.morphing) }
            }
            _ => scene.end,
        }
    }

    /// A caption that two scenes share does not fade between them.
    fn caption_in(
        &self,
        index: usize,
        before: &ResolvedScene,
        seconds: f64,
        length: f64,
    ) -> Caption {
        let text = &self.scenes[index].scene.caption;
        let shares_it = |other: &ResolvedScene| other.scene.caption == *text;
        let goes_on = self.stays_on(index) || self.scenes.get(index + 1).is_some_and(shares_it);
        let since_it_came = if shares_it(before) { FADE } else { seconds };
        let until_it_goes = if goes_on { FADE } else { length - seconds };
        Caption {
            text: text.clone(),
            opacity: eased(since_it_came.min(until_it_goes) / FADE) as f32,
        }
    }
}

fn seconds_to_take_in(ResolvedScene { scene, .. }: &ResolvedScene) -> f64 {
    match scene.caption.chars().count() {
        0 if scene.highlight.is_empty() && scene.focus.is_empty() => 0.0,
        letters => (NOTICING + letters as f64 / READING_SPEED).max(SHORTEST_SCENE),
    }
}

fn frames_of_a_stretch(start: f64, length: f64, fps: u32) -> impl Iterator<Item = f64> {
    let count = (length * f64::from(fps)).round();
    (0..count as u64).map(move |frame| start + length * frame as f64 / count)
}

/// A time that only rounding keeps from a step is that step, and shows its date.
fn snapped(time: f64) -> f64 {
    if (time - time.round()).abs() < 1e-9 { time.round() } else { time }
}

/// The highlight and the focus, so many seconds into a scene of this length.
fn regions_between(
    before: &ResolvedScene,
    scene: &ResolvedScene,
    seconds: f64,
    length: f64,
) -> StoryMoment {
    let change = |from: &[usize], to: &[usize], usual_seconds: f64| RegionChange {
        from: from.to_vec(),
        to: to.to_vec(),
        along: progress(seconds, usual_seconds.min(length)),
    };
    StoryMoment {
        highlight: change(&before.highlight, &scene.highlight, 2.0 * FADE),
        focus: change(&before.focus, &scene.focus, FLIGHT),
        ..StoryMoment::default()
    }
}
