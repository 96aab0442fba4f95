//! A story made definite: which series must be solved, and which dates and regions each scene means.

use std::sync::Arc;

use glam::DVec2;

use super::{Beside, Note, NoteTarget, Scene, Shot, Show, ShownNote, Timing, narration};
use crate::base::{Error, Place, Result};
use crate::dataset::Dataset;
use crate::input::same_name;
use crate::solver::{Model, Snapshot};
use crate::timeline::Timeline;

/// A story as its author wrote it. The fields are those of a [`Show`].
#[derive(Clone, Copy)]
pub struct StoryOutline<'a> {
    /// The scenes.
    pub scenes: &'a [Scene],
    /// Whether it ends by morphing back to its start.
    pub loops: bool,
    /// A second map.
    pub beside: Option<&'a Beside>,
    /// How fast it plays.
    pub timing: &'a Timing,
}

/// A series to solve.
#[derive(Clone, Debug)]
pub enum Track {
    /// One of the table's statistics.
    Statistic(Dataset),
    /// A morph from one snapshot to another, in one step.
    Morph(Box<[Snapshot; 2]>),
}

/// A time in one of a storyboard's tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TrackTime {
    /// The track's index.
    pub track: usize,
    /// The time in it.
    pub time: f64,
}

/// What is shown beside the main map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SecondMap {
    /// The undeformed map.
    Plain,
    /// The track with this index.
    Track(usize),
}

/// A show's story, resolved against its data.
#[derive(Clone, Debug)]
pub struct Storyboard {
    /// The first is the show's own statistic.
    pub tracks: Vec<Track>,
    /// What is shown beside the main map, if anything.
    pub beside: Option<SecondMap>,
    pub(super) scenes: Vec<ResolvedScene>,
    /// The track that leads back to the start.
    pub(super) ending: Option<usize>,
    has_story: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ResolvedScene {
    pub scene: Scene,
    pub start: TrackTime,
    /// The time that it plays to, in the track that it starts on.
    pub plays_to: f64,
    /// The track of the morph that follows.
    pub morph: Option<usize>,
    pub end: TrackTime,
    pub highlight: Vec<usize>,
    pub focus: Shot,
    pub notes: Vec<ShownNote>,
    /// The seconds that its narration lasts.
    pub narration: Option<f64>,
}

impl ResolvedScene {
    /// Its caption and its notes.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let notes = self.notes.iter().map(|note| note.text.as_str());
        [self.scene.caption.as_str()].into_iter().chain(notes).filter(|text| !text.is_empty())
    }

    pub fn has_words(&self) -> bool {
        self.texts().next().is_some() || self.narration.is_some()
    }
}

impl Track {
    /// Whether the two have the same frames, given that they are of one map and one table.
    fn is_like(&self, other: &Self) -> bool {
        let are_alike = |a: &Dataset, b: &Dataset| a.series().name() == b.series().name();
        match (self, other) {
            (Self::Statistic(own), Self::Statistic(other)) => are_alike(own, other),
            (Self::Morph(own), Self::Morph(other)) => {
                let mut ends = own.iter().zip(other.iter());
                ends.all(|(a, b)| are_alike(&a.dataset, &b.dataset) && a.time == b.time)
            }
            _ => false,
        }
    }
}

impl Storyboard {
    /// Finds the dates, regions and statistics that a show names.
    pub fn new(show: &Show, dataset: &Dataset) -> Result<Self> {
        let outline = StoryOutline {
            scenes: &show.story,
            loops: show.loops,
            beside: show.beside.as_ref(),
            timing: &show.timing,
        };
        Self::of_outline(outline, dataset)
    }

    /// The same for a story that is not part of a [`Show`].
    pub fn of_outline(outline: StoryOutline, dataset: &Dataset) -> Result<Self> {
        outline.timing.validate(outline.scenes)?;
        let mut storyboard = Self {
            tracks: vec![Track::Statistic(dataset.clone())],
            beside: None,
            scenes: Vec::new(),
            ending: None,
            has_story: outline.loops || !outline.scenes.is_empty(),
        };
        let mut here = TrackTime::default();
        for (scene, number) in outline.scenes.iter().zip(1..) {
            let resolved =
                storyboard.resolve(scene, here).map_err(|error| error.at(Place::Scene(number)))?;
            here = resolved.end;
            storyboard.scenes.push(resolved);
        }
        if outline.scenes.is_empty() {
            here.time = dataset.series().end();
            storyboard.scenes.push(ResolvedScene {
                plays_to: here.time,
                end: here,
                ..ResolvedScene::default()
            });
        }
        if outline.loops {
            let start =
                TrackTime { track: 0, time: if outline.timing.intro > 0.0 { -1.0 } else { 0.0 } };
            storyboard.ending = Some(storyboard.add_morph(here, start));
        }
        storyboard.beside = match outline.beside {
            Some(Beside::Statistic(name)) => {
                Some(SecondMap::Track(storyboard.track_of_statistic(name)?))
            }
            Some(Beside::Map) => Some(SecondMap::Plain),
            None => None,
        };
        Ok(storyboard)
    }

    /// Another story of the same data. `None` if it needs other frames than this one's.
    pub fn retold(&self, outline: StoryOutline) -> Result<Option<Self>> {
        let new = Self::of_outline(outline, self.dataset(0))?;
        let has_the_same_frames = new.beside == self.beside
            && new.tracks.len() == self.tracks.len()
            && new.tracks.iter().zip(&self.tracks).all(|(new, old)| new.is_like(old));
        Ok(has_the_same_frames.then(|| Self { tracks: self.tracks.clone(), ..new }))
    }

    fn resolve(&mut self, scene: &Scene, start: TrackTime) -> Result<ResolvedScene> {
        let dataset = self.dataset(start.track).clone();
        let plays_to = match &scene.date {
            Some(date) => step_of(&dataset, date)? as f64,
            None => start.time,
        };
        let track = match &scene.statistic {
            Some(name) => self.track_of_statistic(name)?,
            None => start.track,
        };
        let end = TrackTime {
            track,
            time: self.dataset(track).series().time_like(dataset.series(), plays_to),
        };
        let played = TrackTime { time: plays_to, ..start };
        Ok(ResolvedScene {
            scene: scene.clone(),
            start,
            plays_to,
            morph: (track != start.track).then(|| self.add_morph(played, end)),
            end,
            highlight: regions_named(&dataset, &scene.highlight)?,
            focus: Shot {
                regions: regions_named(&dataset, &scene.focus)?,
                zoom: scene.zoom.unwrap_or(1.0) as f32,
                pan: DVec2::from(scene.pan.unwrap_or_default()).as_vec2(),
            },
            notes: scene
                .notes
                .iter()
                .map(|note| shown_note(&dataset, note))
                .collect::<Result<_>>()?,
            narration: scene.narration.as_ref().map(narration::seconds_of).transpose()?,
        })
    }

    /// Adds the track if it is new.
    fn track_of_statistic(&mut self, name: &str) -> Result<usize> {
        let known = self.statistics().find(|(_, dataset)| same_name(dataset.series().name(), name));
        if let Some((track, _)) = known {
            return Ok(track);
        }
        self.tracks.push(Track::Statistic(self.dataset(0).statistic(name)?));
        Ok(self.tracks.len() - 1)
    }

    fn add_morph(&mut self, from: TrackTime, to: TrackTime) -> usize {
        let ends = [from, to]
            .map(|end| Snapshot { dataset: self.dataset(end.track).clone(), time: end.time });
        self.tracks.push(Track::Morph(ends.into()));
        self.tracks.len() - 1
    }

    /// The tracks that are statistics, with their indices.
    pub fn statistics(&self) -> impl Iterator<Item = (usize, &Dataset)> {
        self.tracks.iter().enumerate().filter_map(|(index, track)| match track {
            Track::Statistic(dataset) => Some((index, dataset)),
            Track::Morph(_) => None,
        })
    }

    /// A timeline for each track, on the mesh of the first one's model. The statistics share the memory budget.
    pub(super) fn empty_timelines(&self, model: &Arc<Model>) -> Result<Vec<Timeline>> {
        let budget = model.settings.memory_budget / self.statistics().count();
        let mut timelines = vec![Timeline::of(model.clone(), budget)];
        for track in &self.tracks[1..] {
            let model = match track {
                Track::Statistic(dataset) => model.of_statistic(dataset)?,
                Track::Morph(ends) => model.of_morph((**ends).clone())?,
            };
            timelines.push(Timeline::of(Arc::new(model), budget));
        }
        Ok(timelines)
    }

    /// A track's statistic, or the one that it morphs into.
    pub fn dataset(&self, track: usize) -> &Dataset {
        match &self.tracks[track] {
            Track::Statistic(dataset) => dataset,
            Track::Morph(ends) => &ends[1].dataset,
        }
    }

    /// How many steps a track has.
    pub fn steps(&self, track: usize) -> usize {
        match &self.tracks[track] {
            Track::Statistic(dataset) => dataset.series().steps(),
            Track::Morph(_) => 2,
        }
    }

    /// The time in the track of a statistic that goes with a time in any track.
    pub fn time_in(&self, statistic: usize, TrackTime { track, time }: TrackTime) -> f64 {
        let series = self.dataset(statistic).series();
        match &self.tracks[track] {
            Track::Statistic(dataset) => series.time_like(dataset.series(), time),
            Track::Morph(ends) => {
                let [from, to] =
                    ends.each_ref().map(|end| series.time_like(end.dataset.series(), end.time));
                from * (1.0 - time) + to * time
            }
        }
    }

    /// Whether there is more to it than playing from the first step to the last.
    pub fn has_story(&self) -> bool {
        self.has_story
    }

    /// Whether these are its scenes.
    pub fn tells(&self, scenes: &[Scene]) -> bool {
        self.scenes.iter().map(|resolved| &resolved.scene).eq(scenes)
    }

    /// Whether it ends where it starts.
    pub fn loops(&self) -> bool {
        self.ending.is_some()
    }

    /// Every caption and every note.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.scenes.iter().flat_map(ResolvedScene::texts)
    }

    /// Every caption.
    pub fn captions(&self) -> impl Iterator<Item = &str> {
        self.scenes
            .iter()
            .map(|resolved| resolved.scene.caption.as_str())
            .filter(|caption| !caption.is_empty())
    }
}

/// A range of dates may have cut off those that the story names, and then the nearest will do.
fn step_of(dataset: &Dataset, date: &str) -> Result<usize> {
    let reading = &dataset.origin.reading;
    if reading.from.is_some() || reading.to.is_some() {
        dataset.series().step_nearest(date)
    } else {
        dataset.series().step_named(date)
    }
}

fn regions_named(dataset: &Dataset, names: &[String]) -> Result<Vec<usize>> {
    names.iter().map(|name| dataset.region_named(name)).collect()
}

fn shown_note(dataset: &Dataset, note: &Note) -> Result<ShownNote> {
    let target = match (&note.region, note.place) {
        (Some(name), None) => NoteTarget::Region(dataset.region_named(name)?),
        (None, Some(place)) => NoteTarget::Point(point_on_the_map(dataset, place)?),
        _ => {
            let cause = format!("the note {:?} must point at one thing", note.text);
            return Err(Error::input(cause, "Give it either a region or a place."));
        }
    };
    Ok(ShownNote { text: note.text.clone(), target, opacity: 1.0 })
}

fn point_on_the_map(dataset: &Dataset, place: [f64; 2]) -> Result<[f64; 2]> {
    /// A place at sea may lie this share of the map's size beyond its land.
    const OFFSHORE: f64 = 0.1;
    let point = dataset.project(place);
    let land = dataset.bounds();
    let reach = land.grown(OFFSHORE * land.size().max_element());
    let at = DVec2::from(point);
    if at.cmpge(reach.min).all() && at.cmple(reach.max).all() {
        return Ok(point);
    }
    let remedy = "Give its longitude and then its latitude, or the map file's own coordinates.";
    Err(Error::input(format!("the place {place:?} is not on the map"), remedy))
}
