//! A story made definite: which series must be solved, and what is on the screen at each second.

use super::{Beside, Scene, Show, Timing};
use crate::dataset::Dataset;
use crate::error::Result;
use crate::model::same_name;
use crate::solve::Subject;

/// The seconds that a morph between statistics, a flight of the camera and a fade last.
const MORPH: f64 = 2.0;
const FLIGHT: f64 = 1.8;
const FADE: f64 = 0.4;
/// Characters that a viewer reads in a second, while also watching the map.
const READING: f64 = 20.0;

/// A series to solve.
#[derive(Clone, Debug)]
pub enum Track {
    /// One of the table's statistics.
    Statistic(Dataset),
    /// A morph from one subject to another, in one step.
    Bridge(Box<[Subject; 2]>),
}

/// A show's story, resolved against its data.
#[derive(Clone, Debug)]
pub struct Plot {
    /// The first is the show's own statistic.
    pub tracks: Vec<Track>,
    /// What is shown beside the main map: a track, or `None` for the plain map.
    pub beside: Option<Option<usize>>,
    acts: Vec<Act>,
    /// The track that leads back to the start.
    ending: Option<usize>,
    is_told: bool,
}

#[derive(Clone, Debug, Default)]
struct Act {
    scene: Scene,
    /// The statistic that it starts on, and the times that it plays from and to.
    track: usize,
    times: [f64; 2],
    /// The morph that follows, and where that arrives.
    bridge: Option<usize>,
    arrival: (usize, f64),
    highlight: Vec<usize>,
    focus: Vec<usize>,
}

/// What a story shows at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cue {
    /// The track to show.
    pub track: usize,
    /// The time in it.
    pub time: f64,
    /// The caption, and its opacity.
    pub caption: (String, f32),
    /// The regions that were picked out, those that are, and how far the change has got.
    pub highlight: ([Vec<usize>; 2], f32),
    /// The same for the regions that the camera follows.
    pub focus: ([Vec<usize>; 2], f32),
}

/// Starts and stops gently.
pub fn eased(along: f64) -> f64 {
    (1.0 - (along.clamp(0.0, 1.0) * std::f64::consts::PI).cos()) / 2.0
}

impl Plot {
    /// Finds the dates, regions and statistics that a show names.
    pub fn new(show: &Show, dataset: &Dataset) -> Result<Self> {
        let is_told = show.loops || !show.story.is_empty();
        let tracks = vec![Track::Statistic(dataset.clone())];
        let mut plot = Self { tracks, beside: None, acts: Vec::new(), ending: None, is_told };
        let mut here = (0, 0.0);
        for (scene, number) in show.story.iter().zip(1..) {
            let act = plot
                .act(scene, here)
                .map_err(|error| error.at(format!("scene {number} of the story")))?;
            here = act.arrival;
            plot.acts.push(act);
        }
        if show.story.is_empty() {
            here.1 = dataset.series().end();
            plot.acts.push(Act { times: [0.0, here.1], arrival: here, ..Act::default() });
        }
        if show.loops {
            plot.ending =
                Some(plot.bridge(here, (0, if show.timing.intro > 0.0 { -1.0 } else { 0.0 })));
        }
        plot.beside = match &show.beside {
            Some(Beside::Statistic(name)) => Some(Some(plot.statistic(name)?)),
            other => other.as_ref().map(|_| None),
        };
        Ok(plot)
    }

    fn act(&mut self, scene: &Scene, (track, from): (usize, f64)) -> Result<Act> {
        let dataset = self.dataset(track).clone();
        // A range of dates may have cut off those that the story names.
        let is_cut = dataset.origin.reading.from.is_some() || dataset.origin.reading.to.is_some();
        let step = |date: &String| {
            if is_cut {
                dataset.series().step_nearest(date)
            } else {
                dataset.series().step_named(date)
            }
        };
        let to = scene.date.as_ref().map_or(Ok(from), |date| Ok(step(date)? as f64))?;
        let next = scene.statistic.as_ref().map_or(Ok(track), |name| self.statistic(name))?;
        let arrival = (next, self.dataset(next).series().time_like(dataset.series(), to));
        let regions = |names: &[String]| {
            names.iter().map(|name| dataset.region_named(name)).collect::<Result<_>>()
        };
        Ok(Act {
            scene: scene.clone(),
            track,
            times: [from, to],
            bridge: (next != track).then(|| self.bridge((track, to), arrival)),
            arrival,
            highlight: regions(&scene.highlight)?,
            focus: regions(&scene.focus)?,
        })
    }

    fn statistic(&mut self, name: &str) -> Result<usize> {
        if let Some((known, _)) =
            self.statistics().find(|(_, dataset)| same_name(dataset.series().name(), name))
        {
            return Ok(known);
        }
        self.tracks.push(Track::Statistic(self.dataset(0).statistic(name)?));
        Ok(self.tracks.len() - 1)
    }

    fn bridge(&mut self, from: (usize, f64), to: (usize, f64)) -> usize {
        let ends =
            [from, to].map(|(track, time)| Subject { dataset: self.dataset(track).clone(), time });
        self.tracks.push(Track::Bridge(ends.into()));
        self.tracks.len() - 1
    }

    /// The tracks that are statistics, with their numbers.
    pub fn statistics(&self) -> impl Iterator<Item = (usize, &Dataset)> {
        self.tracks.iter().enumerate().filter_map(|(index, track)| match track {
            Track::Statistic(dataset) => Some((index, dataset)),
            Track::Bridge(_) => None,
        })
    }

    /// A track's statistic, or the one that it morphs into.
    pub fn dataset(&self, track: usize) -> &Dataset {
        match &self.tracks[track] {
            Track::Statistic(dataset) => dataset,
            Track::Bridge(ends) => &ends[1].dataset,
        }
    }

    /// How many steps a track has.
    pub fn steps(&self, track: usize) -> usize {
        if matches!(self.tracks[track], Track::Bridge(_)) {
            2
        } else {
            self.dataset(track).series().steps()
        }
    }

    /// The time in the track of a statistic that goes with a time in any track.
    pub fn time_in(&self, statistic: usize, track: usize, time: f64) -> f64 {
        let like = |dataset: &Dataset, time: f64| {
            self.dataset(statistic).series().time_like(dataset.series(), time)
        };
        match &self.tracks[track] {
            Track::Statistic(dataset) => like(dataset, time),
            Track::Bridge(ends) => {
                like(&ends[0].dataset, ends[0].time) * (1.0 - time)
                    + like(&ends[1].dataset, ends[1].time) * time
            }
        }
    }

    /// Whether there is more to it than playing from the first step to the last.
    pub fn is_told(&self) -> bool {
        self.is_told
    }

    /// Whether it ends where it starts.
    pub fn loops(&self) -> bool {
        self.ending.is_some()
    }

    /// Every caption.
    pub fn captions(&self) -> impl Iterator<Item = &str> {
        self.acts.iter().map(|act| act.scene.caption.as_str()).filter(|caption| !caption.is_empty())
    }

    /// The seconds that an act spends playing, morphing and holding.
    fn parts(&self, act: &Act, timing: &Timing) -> [f64; 3] {
        let (series, scene) = (self.dataset(act.track).series(), &act.scene);
        let steps = (series.clock_at(act.times[1]) - series.clock_at(act.times[0])).abs();
        let (playing, morphing) = (
            scene.seconds.unwrap_or(steps * timing.step_seconds(series)),
            act.bridge.map_or(0.0, |_| MORPH),
        );
        let needed = match scene.caption.chars().count() {
            0 if scene.highlight.is_empty() && scene.focus.is_empty() => 0.0,
            letters => (0.8 + letters as f64 / READING).max(2.5),
        };
        let is_last = self.acts.last().is_some_and(|last| std::ptr::eq(last, act));
        let rest = if is_last { timing.hold } else { 0.0 };
        [
            playing,
            morphing,
            scene.hold.unwrap_or((needed - playing - morphing / 2.0).max(0.0)) + rest,
        ]
    }

    /// The seconds of each stretch in which one thing moves, from the intro to the ending.
    pub fn stretches(&self, timing: &Timing) -> Vec<f64> {
        let acts = self.acts.iter().flat_map(|act| self.parts(act, timing));
        [timing.intro].into_iter().chain(acts).chain(self.ending.map(|_| MORPH)).collect()
    }

    /// How long it lasts.
    pub fn seconds(&self, timing: &Timing) -> f64 {
        self.stretches(timing).iter().sum()
    }

    /// The second that each frame of a film shows. Each stretch lasts a whole number of frames, so
    /// that it ends exactly where the next one starts. A loop leaves out the last, which is the first.
    pub fn frames(&self, timing: &Timing, fps: u32) -> impl Iterator<Item = f64> + use<> {
        let spans = self
            .stretches(timing)
            .into_iter()
            .scan(0.0, |start, length| Some((std::mem::replace(start, *start + length), length)));
        let frames = move |(start, length): (f64, f64)| {
            let count = (length * f64::from(fps)).round();
            (0..count as u64).map(move |frame| start + length * frame as f64 / count)
        };
        spans.flat_map(frames).chain((!self.loops()).then_some(self.seconds(timing)))
    }

    /// What is shown so many seconds after the start.
    pub fn cue(&self, mut seconds: f64, timing: &Timing) -> Cue {
        if seconds < timing.intro {
            return Cue { time: eased(seconds / timing.intro) - 1.0, ..Cue::default() };
        }
        seconds -= timing.intro;
        let bare = Act::default();
        let mut before = &bare;
        for (index, act) in self.acts.iter().enumerate() {
            let ([playing, morphing, holding], after) =
                (self.parts(act, timing), self.acts.get(index + 1));
            let (length, is_final) =
                (playing + morphing + holding, after.is_none() && self.ending.is_none());
            if seconds >= length && !is_final {
                (seconds, before) = (seconds - length, act);
                continue;
            }
            let series = self.dataset(act.track).series();
            let [from, to] = act.times.map(|time| series.clock_at(time));
            let (track, time) = match act.bridge {
                _ if seconds < playing => {
                    (act.track, snapped(series.time_at(from + (to - from) * seconds / playing)))
                }
                Some(bridge) if seconds < playing + morphing => {
                    (bridge, eased((seconds - playing) / morphing))
                }
                _ => act.arrival,
            };
            let goes_on = |other: &Act| other.scene.caption == act.scene.caption;
            let rising = if goes_on(before) { FADE } else { seconds };
            let falling =
                if is_final || after.is_some_and(goes_on) { FADE } else { length - seconds };
            let caption = (act.scene.caption.clone(), eased(rising.min(falling) / FADE) as f32);
            return Cue { track, time, caption, ..change(before, act, seconds, length) };
        }
        Cue {
            track: self.ending.unwrap_or(0),
            time: eased(seconds / MORPH),
            ..change(before, &bare, seconds, MORPH)
        }
    }
}

/// A time that only rounding keeps from a step is that step, and shows its date.
fn snapped(time: f64) -> f64 {
    if (time - time.round()).abs() < 1e-9 { time.round() } else { time }
}

/// The highlight and the focus, so many seconds into an act.
fn change(before: &Act, act: &Act, seconds: f64, length: f64) -> Cue {
    let along = |usual: f64| {
        if seconds >= length { 1.0 } else { eased(seconds / usual.min(length)) as f32 }
    };
    Cue {
        highlight: ([before.highlight.clone(), act.highlight.clone()], along(2.0 * FADE)),
        focus: ([before.focus.clone(), act.focus.clone()], along(FLIGHT)),
        ..Cue::default()
    }
}
