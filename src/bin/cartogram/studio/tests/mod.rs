//! Drives the panels one frame at a time, with no window. Widgets are found by their text.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use bevy_egui::egui::{self, Event, Pos2};
use cartogram_core::{Show, Source, TotalArea};

use super::{Document, Import, Panels, Studio, following, layout};

mod story;

const TABLE: &str = "state,2000,2001,2002\nOhio,10,20,30\nIndiana,30,20,15\n";

struct Rig {
    app: App,
    cartogram: Entity,
    context: egui::Context,
    panels: Panels,
    pins: Vec<usize>,
    camera: CartogramCamera,
    /// What the last frame wrote, and where.
    texts: Vec<(String, egui::Rect)>,
    folder: tempfile::TempDir,
}

impl Rig {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let table = folder.path().join("table.csv");
        std::fs::write(&table, TABLE).unwrap();
        let mut show = Show::new(None, Some(Source::new(table))).loaded().unwrap();
        show.reading.only = vec!["data".into()];
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins,
            AssetPlugin::default(),
            CartogramPlugin,
            following::plugin,
        ));
        app.add_message::<FileDragAndDrop>().insert_resource(Document::new(show.clone(), None));
        app.world_mut().spawn(CartogramCamera::default());
        let cartogram =
            app.world_mut().spawn((CartogramShow::from(show), Playback::default())).id();
        let mut rig = Self {
            app,
            cartogram,
            context: default(),
            panels: default(),
            pins: Vec::new(),
            camera: default(),
            texts: Vec::new(),
            folder,
        };
        rig.until("the panels", |rig| rig.find("Total area").is_some());
        rig
    }

    fn document(&self) -> &Document {
        self.app.world().resource()
    }

    fn get<T: Component>(&self) -> &T {
        self.app.world().get(self.cartogram).unwrap()
    }

    fn frame(&mut self, events: Vec<Event>) {
        self.app.update();
        let shown = self.get::<ShownFrame>().clone();
        let status = self.get::<CartogramStatus>().clone();
        let mut playback = self.get::<Playback>().clone();
        let mut studio = Studio {
            document: self.app.world_mut().resource_mut::<Document>().into_inner(),
            panels: &mut self.panels,
            playback: &mut playback,
            pins: &mut self.pins,
            camera: &mut self.camera,
            iterations: None,
            wants_iterations: false,
            shown: &shown,
            status: &status,
        };
        if let Some(resolved) = shown.resolved_style() {
            studio.follow(resolved.dataset());
        }
        let screen_rect = Some(egui::Rect::from_min_size(Pos2::ZERO, egui::vec2(1200.0, 900.0)));
        self.context.begin_pass(egui::RawInput { events, screen_rect, ..default() });
        layout::draw_panels(&self.context, &mut studio);
        let mut output = self.context.end_pass();
        output.textures_delta.clear();
        self.texts = output.shapes.iter().filter_map(|clipped| text_of(&clipped.shape)).collect();
        self.app.world_mut().entity_mut(self.cartogram).insert(playback);
    }

    /// Runs frames until something holds. The limit only turns a hang into a failure.
    #[track_caller]
    fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        let started = std::time::Instant::now();
        while !holds(self) {
            assert!(
                started.elapsed().as_secs() < 240,
                "gave up waiting for {what}: {:?}",
                self.texts
            );
            self.frame(Vec::new());
        }
    }

    fn find(&self, text: &str) -> Option<egui::Rect> {
        self.texts.iter().rev().find(|(own, _)| own.ends_with(text)).map(|(_, rect)| *rect)
    }

    fn click_at(&mut self, pos: Pos2) {
        self.frame(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            self.frame(vec![left_button(pos, pressed)]);
        }
    }

    /// Waits until the text is there and has stopped moving, as a new window does in its first frames.
    #[track_caller]
    fn click(&mut self, text: &str) {
        self.until(text, |rig| rig.find(text).is_some());
        let mut before = None;
        while std::mem::replace(&mut before, self.find(text)) != self.find(text) {
            self.frame(Vec::new());
        }
        self.click_at(before.unwrap().center());
    }
}

fn left_button(pos: Pos2, pressed: bool) -> Event {
    let button = egui::PointerButton::Primary;
    Event::PointerButton { pos, button, pressed, modifiers: default() }
}

fn text_of(shape: &egui::Shape) -> Option<(String, egui::Rect)> {
    let egui::Shape::Text(text) = shape else { return None };
    Some((text.galley.text().to_owned(), text.visual_bounding_rect()))
}

#[test]
fn a_choice_from_a_list_reaches_the_cartogram() {
    let mut rig = Rig::new();
    rig.click("Constant");
    rig.click("Proportional to the total");
    rig.until("the new setting", |rig| {
        rig.get::<CartogramSettings>().area == TotalArea::Proportional
    });
    assert!(!rig.document().is_saved());
}

#[test]
fn the_buttons_step_and_the_slider_seeks() {
    let mut rig = Rig::new();
    for (button, time) in [("▸", 1.0), ("▸", 2.0), ("▸", 2.0), ("◂", 1.0), ("◂", 0.0), ("◂", 0.0)]
    {
        rig.click(button);
        assert_eq!(rig.get::<Playback>().time, time);
    }
    // The slider fills the bar between these two.
    let left = rig.find("▸").unwrap().right_center();
    let right = rig.find("Loop").unwrap().left_center();
    rig.click_at(left.lerp(right, 0.5));
    assert!((rig.get::<Playback>().time - 1.0).abs() < 0.1);
}

#[test]
fn a_table_from_the_dialog_opens_and_one_that_fits_no_map_falls_back() {
    let mut rig = Rig::new();
    std::fs::write(rig.folder.path().join("other.csv"), "state,cows\nOhio,40\nTexas,60\n").unwrap();
    std::fs::write(rig.folder.path().join("wrong.csv"), "state,cows\nAtlantis,40\n").unwrap();
    let open = |rig: &mut Rig, name: &str| {
        rig.click("Open");
        rig.click(name);
        rig.click("Open");
    };
    let shows_cows = |rig: &Rig| {
        rig.get::<ShownFrame>().frame().is_some_and(|frame| frame.series().name() == "cows")
    };
    open(&mut rig, "other.csv");
    rig.until("the other table", |rig| {
        shows_cows(rig) && !rig.get::<CartogramStatus>().is_preparing()
    });
    open(&mut rig, "wrong.csv");
    rig.until("the error", |rig| rig.document().error.is_some());
    assert!(shows_cows(&rig));
    assert!(rig.document().show.table.as_ref().unwrap().path().ends_with("other.csv"));
}

#[test]
fn an_ambiguous_table_becomes_a_saved_show_with_no_flag() {
    let mut rig = Rig::new();
    let mut table = "state,year,kind,cows,pigs\n".to_owned();
    for (state, pigs) in [("Ohio", 10), ("Indiana", 20), ("Ilinois", 30), ("Kentucky", 40)] {
        for year in 2000..2003 {
            table += &format!(
                "{state},{year},young,{},{}\n{state},{year},old,{year}.5,7\n",
                year % 7,
                pigs + year % 10
            );
        }
    }
    std::fs::write(rig.folder.path().join("farms.csv"), table).unwrap();
    for text in ["Open", "farms.csv", "Open"] {
        rig.click(text);
    }
    // Both columns of numbers have this menu, and the last one is found.
    for text in ["Other amounts", "Make it the value", "Use kind=young", "It is Illinois"] {
        rig.click(text);
    }
    for text in ["The first", "2001", "Only the regions that have rows"] {
        rig.click(text);
    }
    rig.until("the reading", |rig| rig.find("from 2001 to 2002; nothing is left out").is_some());
    rig.until("the table to be drawn", |rig| {
        rig.document().import.as_ref().is_some_and(Import::can_be_drawn)
    });
    rig.click("Draw it");
    rig.until("the pigs", |rig| {
        rig.panels.dataset.as_ref().is_some_and(|dataset| dataset.series().name() == "pigs")
    });
    assert!(!rig.document().is_saved());
    rig.click("Save as");
    rig.click("Save");
    rig.until("the show file", |rig| rig.document().file.is_some());

    let saved = Show::open(rig.document().file.as_ref().unwrap()).unwrap().dataset().unwrap();
    let illinois = saved.region_named("Illinois").unwrap();
    assert_eq!(
        (saved.regions().len(), saved.series().steps(), saved.series().value(0.0, illinois)),
        (4, 2, Some(31.0))
    );
}

#[test]
fn what_is_left_out_is_a_banner_that_leads_to_the_table() {
    let mut rig = Rig::new();
    std::fs::write(rig.folder.path().join("table.csv"), format!("{TABLE}Atlantis,1,1,5\n"))
        .unwrap();
    rig.app.world_mut().resource_mut::<Document>().edit(|_| {});
    rig.until("the banner", |rig| {
        rig.find("1 key is not on the map, with 10.0% of the total.").is_some()
    });
    rig.click("Review");
    rig.until("the key", |rig| {
        rig.find("Atlantis").is_some() && rig.find("Pair it with").is_some()
    });
    rig.click("Cancel");
    rig.until("the panels", |rig| rig.find("Total area").is_some());
}

#[test]
fn the_window_outlives_its_monitor() {
    let mut rig = Rig::new();
    let world = rig.app.world_mut();
    let monitor = world.spawn_empty().id();
    let window = world.spawn((Window::default(), bevy::window::OnMonitor(monitor))).id();
    rig.app.update();
    rig.app.world_mut().despawn(monitor);
    rig.app.update();
    assert!(rig.app.world().get::<Window>(window).is_some());
}
