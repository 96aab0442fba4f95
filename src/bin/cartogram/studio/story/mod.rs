//! The story editor: which scene is chosen, and what its buttons and keys do.

mod order;
pub mod scene;
pub mod strip;

use bevy::math::Vec2;
use cartogram_core::internal::story::{SceneSpan, Shot};
use cartogram_core::{Dataset, Scene};

use super::Studio;

#[derive(Default)]
pub struct StoryEditor {
    /// The index of the scene that is being edited.
    pub chosen: Option<usize>,
    pub wants_the_caption: bool,
    /// Set while the picture should rest on that scene, however its length changes.
    resting: Option<Resting>,
    /// Whether to play from that scene instead, once the cartogram has it.
    wants_a_preview: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Resting {
    /// The cartogram does not have the scene yet, and is paused at this time.
    Waiting(f64),
    There,
}

impl StoryEditor {
    /// The scene that the picture rests on.
    pub fn shown(&self) -> Option<usize> {
        self.chosen.filter(|_| self.resting == Some(Resting::There))
    }
}

impl Studio<'_> {
    /// Shows a scene as its still is.
    pub fn choose_scene(&mut self, index: usize) {
        self.playback.playing = false;
        self.panels.story.chosen = Some(index);
        self.panels.story.resting = Some(Resting::Waiting(self.playback.time));
        self.panels.story.wants_a_preview = false;
    }

    /// `None` until the cartogram has caught up with the story.
    fn span_of(&self, index: usize) -> Option<SceneSpan> {
        let show = &self.document.show;
        let storyboard = &self.shown.resolved_style()?.storyboard;
        storyboard.tells(&show.story).then(|| storyboard.spans(&show.timing).get(index).copied())?
    }

    /// Keeps the picture on the chosen scene, until the user plays or seeks.
    pub fn rest_on_the_chosen_scene(&mut self) {
        let editor = &mut self.panels.story;
        editor.chosen.take_if(|index| *index >= self.document.show.story.len());
        let (Some(index), Some(resting)) = (editor.chosen, editor.resting) else { return };
        let has_sought = self.playback.story_seconds().is_none()
            && resting != Resting::Waiting(self.playback.time);
        if self.playback.playing || has_sought {
            editor.resting = None;
            return;
        }
        let Some(span) = self.span_of(index) else { return };
        if self.panels.story.wants_a_preview {
            self.tell_story();
            self.playback.seek_story(span.start);
            return;
        }
        self.playback.seek_story(span.rest);
        if self.panels.story.resting.replace(Resting::There) != Some(Resting::There) {
            self.camera.fly_to([]);
        }
    }

    pub fn preview_from(&mut self, index: usize) {
        self.choose_scene(index);
        self.panels.story.wants_a_preview = true;
    }

    /// After the chosen one, or else at the end.
    pub fn add_scene(&mut self) {
        let mut scene = Scene::default();
        let Some(dataset) = self.take_the_view(&mut scene) else { return };
        let story = &mut self.document.show.story;
        let index = self.panels.story.chosen.map_or(story.len(), |chosen| chosen + 1);
        order::insert(story, index, scene, &dataset);
        self.choose_scene(index);
        self.panels.story.wants_the_caption = true;
        self.panels.is_hidden = false;
    }

    /// Gives a scene the view on the screen, and keeps its words.
    pub fn retake_scene(&mut self, index: usize) {
        let mut scene = self.document.show.story[index].clone();
        let Some(dataset) = self.take_the_view(&mut scene) else { return };
        order::replace(&mut self.document.show.story, index, scene, &dataset);
        self.choose_scene(index);
    }

    pub fn move_scene(&mut self, from: usize, to: usize) {
        let Some(dataset) = self.dataset() else { return };
        order::shift(&mut self.document.show.story, from, to, &dataset);
        self.choose_scene(to);
    }

    pub fn delete_scene(&mut self, index: usize) {
        let Some(dataset) = self.dataset() else { return };
        order::remove(&mut self.document.show.story, index, &dataset);
        self.panels.story = StoryEditor::default();
    }

    /// Sets a scene's date, statistic, highlight and camera. Returns the statistic that the story starts on.
    fn take_the_view(&mut self, scene: &mut Scene) -> Option<Dataset> {
        let snapshot = self.shown.frame()?.snapshot();
        let dataset = &snapshot.dataset;
        let series = dataset.series();
        let moment = self.shown.moment();
        let named = |regions: &[usize]| regions.iter().map(|&one| name_of(dataset, one)).collect();
        // The frame may only stand in for the date that was asked for.
        let time = series.time_like(self.dataset()?.series(), self.playback.time);
        scene.date = (series.steps() > 1).then(|| series.label(time.round()).to_owned());
        scene.statistic = (self.panels.statistics.len() > 1).then(|| series.name().to_owned());
        scene.highlight =
            named(if self.pins.is_empty() { &moment.highlight.to } else { self.pins });
        let shot = match self.camera.followed() {
            [] => moment.focus.to.clone(),
            followed => Shot { regions: followed.to_vec(), ..Shot::default() },
        };
        scene.focus = named(&shot.regions);
        scene.zoom =
            Some(rounded(shot.zoom * self.camera.zoom, 1000.0)).filter(|&zoom| zoom != 1.0);
        let pan = shot.pan + self.camera.pan;
        scene.pan = (pan != Vec2::ZERO).then(|| pan.to_array().map(|way| rounded(way, 10.0)));
        self.pins.clear();
        self.go_back_to_the_opening_statistic()
    }

    /// To view another statistic, the user has changed the show's own. The story must still start on the old one.
    fn go_back_to_the_opening_statistic(&mut self) -> Option<Dataset> {
        let shown = self.dataset()?;
        let opening = self.document.history.when_the_story_was_written().reading.value.clone();
        let show = &mut self.document.show;
        if show.story.is_empty() || show.reading.value == opening {
            return Some(shown);
        }
        show.reading.value = opening;
        Some(show.dataset().unwrap_or(shown))
    }
}

/// A region's name, unless that would find another.
fn name_of(dataset: &Dataset, index: usize) -> String {
    let region = &dataset.regions()[index];
    let is_its_own = dataset.region_named(region.name()).is_ok_and(|found| found == index);
    if is_its_own { region.name() } else { region.key() }.to_owned()
}

/// To a whole number of parts, so that the file stays easy to read.
fn rounded(number: f32, parts: f64) -> f64 {
    (f64::from(number) * parts).round() / parts
}
