//! Which moments of a show a page holds, and where a reader can stop among them.

use serde::Serialize;

use crate::picture::Language;
use crate::show::{Show, StoryMoment, Storyboard, TrackTime};

/// Seconds. A story that dwells on a few dates may set a pace at which all of them would take hours.
const LONGEST_SERIES: f64 = 600.0;

/// The moments of a page's three reels.
pub(super) struct Programme {
    /// The show as it is played.
    pub film: Vec<StoryMoment>,
    /// From the first date to the last. It is empty if there is no story, since the film is then that.
    pub series: Vec<StoryMoment>,
    /// Each date, and then each scene.
    pub stills: Vec<StoryMoment>,
    /// For each date, its sample in the series, or else in the film.
    date_samples: Vec<f64>,
    scenes: Vec<SceneSamples>,
}

struct SceneSamples {
    index: usize,
    start: usize,
    rest: usize,
}

/// A date that a reader can stop at.
#[derive(Serialize)]
pub(super) struct DateStop {
    /// As the table spells it, for the page's address.
    label: String,
    sample: f64,
}

/// A scene that a reader can stop at.
#[derive(Serialize)]
pub(super) struct SceneStop {
    /// Counted from 1, among all scenes.
    number: usize,
    /// The film's samples at which it starts, and at which it is most like its still.
    start: usize,
    rest: usize,
    /// Its caption and its notes.
    pub words: String,
}

impl Programme {
    /// So many samples a second.
    pub fn new(show: &Show, storyboard: &Storyboard, rate: f64) -> Self {
        let seconds: Vec<f64> = storyboard.frames(&show.timing, rate).collect();
        let film: Vec<StoryMoment> =
            seconds.iter().map(|&second| storyboard.moment(second, &show.timing)).collect();
        let series =
            if show.story.is_empty() { Vec::new() } else { series(show, storyboard, rate) };
        let steps = 0..storyboard.dataset(0).series().steps();
        let dated = if series.is_empty() { &film } else { &series };
        let date_samples = steps.clone().map(|step| sample_of(dated, step as f64)).collect();

        let sample_by = |second: f64| seconds.partition_point(|&own| own <= second).max(1) - 1;
        let spans = storyboard.spans(&show.timing);
        let samples_of = |index: usize| SceneSamples {
            index,
            start: sample_by(spans[index].start),
            rest: sample_by(spans[index].rest),
        };
        let scenes: Vec<SceneSamples> = stopping_scenes(show).into_iter().map(samples_of).collect();
        let dates = steps.map(|step| own_statistic_at(step as f64));
        let stills =
            dates.chain(scenes.iter().map(|scene| storyboard.still_of(scene.index))).collect();
        Self { film, series, stills, date_samples, scenes }
    }

    /// A page with nothing to play.
    pub fn of_one_time(time: f64) -> Self {
        Self {
            film: Vec::new(),
            series: Vec::new(),
            stills: vec![own_statistic_at(time)],
            date_samples: vec![0.0],
            scenes: Vec::new(),
        }
    }

    /// The still to show where nothing may move: the first scene's, or else the last date's.
    pub fn opening(&self) -> usize {
        self.date_samples.len() - usize::from(self.scenes.is_empty())
    }

    pub fn dates(&self, storyboard: &Storyboard) -> Vec<DateStop> {
        let series = storyboard.dataset(0).series();
        let stop = |(still, &sample): (&StoryMoment, &f64)| DateStop {
            label: series.label(still.at.time).to_owned(),
            sample,
        };
        self.stills.iter().zip(&self.date_samples).map(stop).collect()
    }

    pub fn scenes(&self, language: &Language) -> Vec<SceneStop> {
        let mut stops = Vec::new();
        for (scene, still) in self.scenes.iter().zip(&self.stills[self.date_samples.len()..]) {
            let texts = [&still.caption.text].into_iter();
            let texts = texts.chain(still.notes.iter().map(|note| &note.text));
            let words: Vec<&str> = texts.map(|text| language.translated(text)).collect();
            let SceneSamples { index, start, rest } = *scene;
            let words = words.join(" ").trim().to_owned();
            stops.push(SceneStop { number: index + 1, start, rest, words });
        }
        stops
    }
}

fn own_statistic_at(time: f64) -> StoryMoment {
    StoryMoment::at(TrackTime { track: 0, time })
}

fn series(show: &Show, storyboard: &Storyboard, rate: f64) -> Vec<StoryMoment> {
    let series = storyboard.dataset(0).series();
    let seconds = series.end() * show.timing.step_seconds(series);
    let last = (seconds.min(LONGEST_SERIES) * rate).ceil();
    let time_of = |sample: u64| series.time_at(series.end() * sample as f64 / last.max(1.0));
    (0..=last as u64).map(|sample| own_statistic_at(time_of(sample))).collect()
}

/// Where a reel that plays the series first reaches a time. It may lie between two samples.
fn sample_of(moments: &[StoryMoment], time: f64) -> f64 {
    let playing = moments.partition_point(|moment| moment.at.track == 0);
    let after = moments[..playing].partition_point(|moment| moment.at.time < time);
    let Some(before) = after.checked_sub(1) else { return 0.0 };
    let Some(to) = moments[..playing].get(after) else { return before as f64 };
    let from = moments[before].at.time;
    before as f64 + (time - from) / (to.at.time - from)
}

/// A scene that only plays on to the next is no place to stop.
fn stopping_scenes(show: &Show) -> Vec<usize> {
    let only_plays_on = |index: usize| {
        let scene = &show.story[index];
        let next_stays = show.story.get(index + 1).is_some_and(|next| next.date.is_none());
        next_stays
            && scene.caption.is_empty()
            && scene.notes.is_empty()
            && scene.highlight.is_empty()
    };
    (0..show.story.len()).filter(|&index| !only_plays_on(index)).collect()
}
