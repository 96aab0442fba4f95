//! The story editor, undo, and the question before work is discarded.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use bevy_egui::egui::{self, Event};
use cartogram_core::{Scene, Show};

use super::{Rig, left_button};
use crate::studio::Document;
use crate::studio::leaving::Departure;

const FARMS: &str = "state,year,cows,pigs\nOhio,2000,1,9\nOhio,2001,2,7\nOhio,2002,4,5\nIndiana,2000,3,1\nIndiana,2001,3,2\nIndiana,2002,2,6\n";

const BY_HAND: &str = "\
# Our farms
version = 1
table = 'farms.csv'

[reading]
value = 'cows' # not the pigs
only = ['data']

# The opening
[[story]]
caption = 'Start'

# The turn
[[story]]
date = '2002'
caption = 'End'
";

impl Rig {
    fn of_the_farms() -> Self {
        let mut rig = Self::new();
        std::fs::write(rig.folder.path().join("farms.csv"), FARMS).unwrap();
        let file = rig.folder.path().join("show.toml");
        std::fs::write(&file, BY_HAND).unwrap();
        rig.document_mut().open(&[file]);
        rig.until("the farms", |rig| {
            rig.panels.statistics.len() == 2
                && rig.get::<Playback>().playing
                && !rig.document().history.can_undo()
        });
        rig.click("Pause");
        rig
    }

    fn document_mut(&mut self) -> &mut Document {
        self.app.world_mut().resource_mut::<Document>().into_inner()
    }

    fn story(&self) -> &[Scene] {
        &self.document().show.story
    }

    fn captions(&self) -> Vec<&str> {
        self.story().iter().map(|scene| scene.caption.as_str()).collect()
    }

    fn type_and_enter(&mut self, text: &str) {
        self.frame(Vec::new());
        self.frame(vec![Event::Text(text.into())]);
        let key = egui::Key::Enter;
        let press = |pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: default(),
        };
        self.frame(vec![press(true), press(false)]);
        self.frame(Vec::new());
    }

    fn until_it_shows(&mut self, caption: &str) {
        self.until(caption, |rig| {
            let shown = &rig.get::<ShownFrame>().moment().caption;
            shown.text == caption && shown.opacity > 0.99
        });
    }

    fn seek(&mut self, time: f64) {
        self.app.world_mut().get_mut::<Playback>(self.cartogram).unwrap().seek(time);
    }
}

#[test]
fn a_scene_takes_the_date_the_camera_the_pins_and_the_statistic_of_the_view() {
    let mut rig = Rig::of_the_farms();
    rig.seek(1.0);
    let name = rig.find("Statistic").unwrap();
    rig.click_at(name.left_center() + egui::vec2(150.0, 0.0));
    rig.click("pigs");
    rig.until("the pigs", |rig| {
        rig.get::<CartogramStatus>().has_caught_up()
            && rig.panels.dataset.as_ref().unwrap().series().name() == "pigs"
    });
    let ohio = rig.panels.dataset.as_ref().unwrap().region_named("Ohio").unwrap();
    rig.pins = vec![ohio];
    rig.camera.fly_to([ohio]);
    rig.camera.zoom = 1.5;
    rig.camera.pan = Vec2::new(10.0, -20.0);
    rig.click("Add a scene");
    rig.type_and_enter("Pigs");
    rig.until_it_shows("Pigs");

    let scene = &rig.story()[2];
    assert_eq!((scene.date.as_deref(), scene.statistic.as_deref()), (Some("2001"), Some("pigs")));
    assert_eq!(
        (&scene.highlight[..], &scene.focus[..]),
        (&["Ohio".to_owned()][..], &["Ohio".to_owned()][..])
    );
    assert_eq!((scene.zoom, scene.pan), (Some(1.5), Some([10.0, -20.0])));
    assert_eq!(rig.document().show.reading.value.as_deref(), Some("cows"));
    let snapshot = rig.get::<ShownFrame>().frame().unwrap().snapshot();
    assert_eq!(snapshot.dataset.series().value(snapshot.time, ohio), Some(7.0));
    assert!(rig.camera.zoom == 1.0 && rig.get::<ShownFrame>().moment().focus.to.zoom == 1.5);
}

#[test]
fn typing_a_caption_solves_nothing_again_and_is_one_step_to_undo() {
    let mut rig = Rig::of_the_farms();
    rig.click("End");
    rig.until_it_shows("End");
    let geometry = rig.get::<ShownFrame>().resolved_style().unwrap().geometry.clone();
    rig.panels.story.wants_the_caption = true;
    rig.frame(Vec::new());
    rig.frame(vec![Event::Text(" of".into())]);
    rig.type_and_enter(" it all, and then a good many more words to read");
    let caption = rig.captions()[1].to_owned();
    assert!(caption.contains(" of it all"));
    rig.until_it_shows(&caption);
    assert!(std::sync::Arc::ptr_eq(
        &geometry,
        &rig.get::<ShownFrame>().resolved_style().unwrap().geometry
    ));
    rig.click("Undo");
    assert!(rig.captions() == ["Start", "End"] && rig.document().is_saved());
    rig.click("Redo");
    assert_eq!(rig.captions()[1], caption);
}

#[test]
fn scenes_keep_their_dates_and_comments_when_they_are_moved_and_saved() {
    let mut rig = Rig::of_the_farms();
    let [from, to] = ["Start", "End"].map(|caption| rig.find(caption).unwrap().center());
    for event in [
        Event::PointerMoved(from),
        left_button(from, true),
        Event::PointerMoved(from.lerp(to, 0.2)),
        Event::PointerMoved(to),
        left_button(to, false),
    ] {
        rig.frame(vec![event]);
    }
    assert_eq!(rig.captions(), ["End", "Start"]);
    rig.until_it_shows("Start");
    assert_eq!(rig.get::<Playback>().time, 0.0);

    let file = rig.document().file.clone().unwrap();
    rig.document_mut().save(file.clone());
    let saved = std::fs::read_to_string(&file).unwrap();
    let places =
        ["# Our farms", "# not the pigs", "# The turn", "'End'", "# The opening", "'Start'"];
    assert!(places.map(|text| saved.find(text).unwrap()).is_sorted(), "{saved}");
    assert_eq!(Show::open(&file).unwrap().story, rig.story());

    rig.click("Earlier");
    rig.until_it_shows("Start");
    rig.click("Later");
    rig.until("the scene", |rig| rig.panels.story.shown() == Some(1));
    rig.click("Play from here");
    rig.until("the preview", |rig| {
        rig.get::<Playback>().playing && rig.get::<Playback>().time > 1.0
    });
    rig.click("Delete");
    assert_eq!(rig.captions(), ["End"]);
}

#[test]
fn a_preview_waits_for_a_scene_that_the_cartogram_does_not_have_yet() {
    let mut rig = Rig::of_the_farms();
    rig.click("End");
    rig.until_it_shows("End");
    // The story changes between the press and the release, and its morph needs another solver.
    let pos = rig.find("Play from here").unwrap().center();
    rig.frame(vec![Event::PointerMoved(pos)]);
    rig.frame(vec![left_button(pos, true)]);
    rig.document_mut().show.story[1].statistic = Some("pigs".into());
    rig.frame(vec![left_button(pos, false)]);
    rig.until("the preview", |rig| rig.get::<Playback>().playing);
    rig.frame(Vec::new());
    assert_eq!(rig.get::<ShownFrame>().moment().scene, Some(1));
}

#[test]
fn opening_and_quitting_ask_before_they_discard_work() {
    let mut rig = Rig::of_the_farms();
    let table = rig.folder.path().join("table.csv");
    rig.click("Add a scene");
    rig.document_mut().open(std::slice::from_ref(&table));
    rig.click("Cancel");
    rig.document_mut().departure = Some(Departure::Quit);
    rig.click("Cancel");
    assert!(rig.story().len() == 3 && !rig.panels.has_quit);

    rig.document_mut().departure = Some(Departure::Quit);
    rig.click("Save them");
    rig.until("it to quit", |rig| rig.panels.has_quit);
    assert_eq!(Show::open(rig.folder.path().join("show.toml")).unwrap().story.len(), 3);

    rig.click("Delete");
    rig.document_mut().open(&[table]);
    rig.click("Discard them");
    rig.until("the other table", |rig| rig.story().is_empty());
    assert!(rig.document().show.timing.captions_wait);
}
