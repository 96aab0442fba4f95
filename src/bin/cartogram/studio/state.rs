//! What the panels read and change, and the actions that both buttons and keys ask for.

use std::sync::Weak;

use bevy::prelude::*;
use bevy_cartogram::internal::{Iterations, StepDirection};
use bevy_cartogram::prelude::*;
use cartogram_core::Dataset;
use cartogram_core::internal::picture::Typesetter;

use super::dialog::{FilePicker, FilePurpose};
use super::exhibit::ExhibitForm;
use super::export::Export;
use super::import::Import;
use super::story::StoryEditor;
use super::{Document, banner};

/// What the panels remember.
#[derive(Resource, Default)]
pub struct Panels {
    pub is_hidden: bool,
    pub picker: Option<FilePicker>,
    pub export: Option<Export>,
    pub exports_subtitles: bool,
    pub exhibit: ExhibitForm,
    pub story: StoryEditor,
    /// Where the map was last clicked, in its file's own coordinates.
    pub last_tap: Option<[f64; 2]>,
    pub has_quit: bool,
    pub search: String,
    pub wants_search: bool,
    /// Whether keys went to a field or a list in the last frame.
    pub was_typing: bool,
    /// The show's own statistic, and the names that it offers to choose from.
    pub dataset: Option<Dataset>,
    pub statistics: Vec<String>,
    pub columns: Vec<String>,
    /// What is left out of it, or in doubt.
    pub banner: Option<String>,
    /// The fonts that egui has.
    pub fonts: Weak<Typesetter>,
}

/// All that a panel may read and change.
pub struct Studio<'a> {
    pub document: &'a mut Document,
    pub panels: &'a mut Panels,
    pub playback: &'a mut Playback,
    pub pins: &'a mut Vec<usize>,
    pub camera: &'a mut CartogramCamera,
    pub iterations: Option<Mut<'a, Iterations>>,
    /// Whether the iterations should be there in the next frame.
    pub wants_iterations: bool,
    pub shown: &'a ShownFrame,
    pub status: &'a CartogramStatus,
}

impl Studio<'_> {
    /// The show's own statistic.
    pub fn dataset(&self) -> Option<Dataset> {
        self.panels.dataset.clone()
    }

    /// Takes up the dataset on the screen, if it is new. Pins stay only on the same regions.
    pub fn follow(&mut self, shown: &Dataset) {
        let known = self.panels.dataset.as_ref();
        if known.is_some_and(|known| std::ptr::eq(known.series(), shown.series())) {
            return;
        }
        if !known.is_some_and(|known| known.has_regions_of(shown)) {
            self.pins.clear();
            self.panels.story = StoryEditor::default();
        }
        self.panels.banner = banner::text_for(shown);
        self.panels.statistics = shown.statistics();
        self.panels.columns = shown.columns();
        self.panels.dataset = Some(shown.clone());
    }

    pub fn end(&self) -> f64 {
        self.panels.dataset.as_ref().map_or(0.0, |dataset| dataset.series().end())
    }

    pub fn play_or_pause(&mut self) {
        self.playback.playing = !self.playback.playing;
        if self.playback.playing && !self.playback.looping && self.playback.time >= self.end() {
            self.playback.seek(self.playback.interval.map_or(0.0, |[first, _]| first));
        }
    }

    pub fn step(&mut self, direction: StepDirection) {
        if let Some(dataset) = &self.panels.dataset {
            self.playback.step(direction, dataset.series());
        }
    }

    pub fn tell_story(&mut self) {
        self.playback.seek_story(0.0);
        self.playback.playing = true;
        self.camera.fly_to([]);
    }

    pub fn open_the_import(&mut self) {
        self.document.import = Import::of(&self.document.show);
    }

    /// Asks where, unless the show has a file.
    pub fn save(&mut self) {
        match self.document.file.clone() {
            Some(file) => self.document.save(file),
            None => self.pick_a_file(FilePurpose::Save),
        }
    }

    pub fn pick_a_file(&mut self, purpose: FilePurpose) {
        self.panels.picker = Some(FilePicker::open(purpose, self.document));
    }
}
