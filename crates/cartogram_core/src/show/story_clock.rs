//! How long each part of a story lasts, and what is on the screen at each second.

use super::storyboard::ResolvedScene;
use super::{
    Caption, FocusChange, RegionChange, Shot, ShownNote, StoryMoment, Storyboard, Timing, TrackTime,
};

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

/// Seconds that differ by less than this differ only by rounding.
const AN_INSTANT: f64 = 1e-9;

/// When a scene is on, in seconds from the story's start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SceneSpan {
    /// When it starts.
    pub start: f64,
    /// When its caption, its notes and its narration start.
    pub words_start: f64,
    /// How long its narration lasts, or 0.
    pub narration: f64,
    /// When it is most like its still: its map has arrived, and its words have not begun to go.
    pub rest: f64,
    /// When it ends.
    pub end: f64,
}

/// A caption, and the seconds at which it comes and goes.
#[derive(Clone, Debug, PartialEq)]
pub struct Cue {
    /// When it starts to fade in.
    pub start: f64,
    /// When it has faded out.
    pub end: f64,
    /// What it says.
    pub text: String,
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
    /// The part of the playing for which its words wait: none, or all.
    waiting: f64,
}

impl SceneLength {
    fn total(self) -> f64 {
        self.playing + self.morphing + self.holding
    }

    /// Makes it end with a narration that starts with its words. What moves speeds up if it must.
    fn fitted_to(self, narration: f64) -> Self {
        let narrated = self.playing - self.waiting;
        let moving = narrated + self.morphing;
        let share = (narration / moving).min(1.0);
        Self {
            playing: self.waiting + share * narrated,
            morphing: share * self.morphing,
            holding: (narration - moving).max(0.0),
            ..self
        }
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
        let waits =
            resolved.scene.wait.unwrap_or(timing.captions_wait && resolved.narration.is_none());
        let waiting = if waits && resolved.has_words() { playing } else { 0.0 };
        let mut length = SceneLength { playing, morphing, holding: 0.0, waiting };
        if let Some(narration) = resolved.narration {
            length = length.fitted_to(narration);
            length.holding += resolved.scene.hold.unwrap_or(0.0);
        } else {
            // A viewer reads while the map plays, but only half the time while it morphs.
            let left_to_read = seconds_to_take_in(resolved) - (playing - waiting) - morphing / 2.0;
            length.holding = resolved.scene.hold.unwrap_or(left_to_read.max(0.0));
        }
        if index + 1 == self.scenes.len() {
            length.holding += timing.hold;
        }
        length
    }

    /// When each scene is on.
    pub fn spans(&self, timing: &Timing) -> Vec<SceneSpan> {
        let mut start = timing.intro;
        let mut spans = Vec::new();
        for index in 0..self.scenes.len() {
            let length = self.length_of(index, timing);
            let end = start + length.total();
            let arrived = end - length.holding;
            let rest = (end - FADE).max(arrived).min(end - AN_INSTANT).max(start);
            let narration = self.scenes[index].narration.unwrap_or(0.0);
            let words_start = start + length.waiting;
            spans.push(SceneSpan { start, words_start, narration, rest, end });
            start = end;
        }
        spans
    }

    /// The captions in order. One that goes on through several scenes is one cue.
    pub fn cues(&self, timing: &Timing) -> Vec<Cue> {
        let mut cues: Vec<Cue> = Vec::new();
        for (index, span) in self.spans(timing).into_iter().enumerate() {
            let text = &self.scenes[index].scene.caption;
            let goes_on = index > 0 && self.scenes[index - 1].scene.caption == *text;
            match cues.last_mut() {
                _ if text.trim().is_empty() => {}
                Some(last) if goes_on => last.end = span.end,
                _ => cues.push(Cue { start: span.words_start, end: span.end, text: text.clone() }),
            }
        }
        cues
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
    pub fn frames(&self, timing: &Timing, fps: f64) -> impl Iterator<Item = f64> + use<> {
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
            let time = eased(seconds / timing.intro) - 1.0;
            return StoryMoment::at(TrackTime { track: 0, time });
        }
        seconds -= timing.intro;
        let nothing = ResolvedScene::default();
        let mut before = &nothing;
        for (index, scene) in self.scenes.iter().enumerate() {
            let length = self.length_of(index, timing);
            if seconds < length.total() || self.stays_on(index) {
                return StoryMoment {
                    at: self.position_in(scene, length, seconds),
                    scene: Some(index),
                    caption: self.caption_in(index, before, seconds, length),
                    notes: self.notes_in(index, seconds, length),
                    ..regions_between(before, scene, seconds, length.total())
                };
            }
            seconds -= length.total();
            before = scene;
        }
        let at = TrackTime { track: self.ending.unwrap_or(0), time: eased(seconds / MORPH) };
        StoryMoment { at, ..regions_between(before, &nothing, seconds, MORPH) }
    }

    /// A scene once all of it has arrived, however briefly the story stays there.
    pub fn still_of(&self, index: usize) -> StoryMoment {
        let scene = &self.scenes[index];
        StoryMoment {
            at: scene.end,
            scene: Some(index),
            caption: Caption { text: scene.scene.caption.clone(), opacity: 1.0 },
            notes: scene.notes.clone(),
            ..regions_between(scene, scene, f64::INFINITY, 0.0)
        }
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
        length: SceneLength,
    ) -> Caption {
        let text = &self.scenes[index].scene.caption;
        let shares_it = |other: &ResolvedScene| other.scene.caption == *text;
        let goes_on = self.stays_on(index) || self.scenes.get(index + 1).is_some_and(shares_it);
        let since_it_came = if shares_it(before) { FADE } else { seconds - length.waiting };
        let until_it_goes = if goes_on { FADE } else { length.total() - seconds };
        if since_it_came < 0.0 {
            return Caption::default();
        }
        Caption { text: text.clone(), opacity: progress(since_it_came.min(until_it_goes), FADE) }
    }

    fn notes_in(&self, index: usize, seconds: f64, length: SceneLength) -> Vec<ShownNote> {
        let until_they_go = if self.stays_on(index) { FADE } else { length.total() - seconds };
        let opacity = progress((seconds - length.waiting).min(until_they_go), FADE);
        let notes = self.scenes[index].notes.iter().filter(|_| opacity > 0.0);
        notes.map(|note| ShownNote { opacity, ..note.clone() }).collect()
    }
}

fn seconds_to_take_in(scene: &ResolvedScene) -> f64 {
    match scene.texts().map(|text| text.chars().count()).sum() {
        0_usize if scene.highlight.is_empty() && scene.focus == Shot::default() => 0.0,
        letters => (NOTICING + letters as f64 / READING_SPEED).max(SHORTEST_SCENE),
    }
}

fn frames_of_a_stretch(start: f64, length: f64, fps: f64) -> impl Iterator<Item = f64> {
    let count = (length * fps).round();
    (0..count as u64).map(move |frame| start + length * frame as f64 / count)
}

/// A time that only rounding keeps from a step is that step, and shows its date.
fn snapped(time: f64) -> f64 {
    if (time - time.round()).abs() < AN_INSTANT { time.round() } else { time }
}

/// The highlight and the focus, so many seconds into a scene of this length.
fn regions_between(
    before: &ResolvedScene,
    scene: &ResolvedScene,
    seconds: f64,
    length: f64,
) -> StoryMoment {
    let along = |usual_seconds: f64| progress(seconds, usual_seconds.min(length));
    StoryMoment {
        highlight: RegionChange {
            from: before.highlight.clone(),
            to: scene.highlight.clone(),
            along: along(2.0 * FADE),
        },
        focus: FocusChange {
            from: before.focus.clone(),
            to: scene.focus.clone(),
            along: along(FLIGHT),
        },
        ..StoryMoment::default()
    }
}
