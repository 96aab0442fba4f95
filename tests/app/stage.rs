//! An app with no renderer, on a clock that the tests step.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_cartogram::prelude::*;
use cartogram_core::Frame;

use crate::maps;
use crate::workshop::{Workshop, eventually};

pub struct Stage {
    pub app: App,
    pub entity: Entity,
    pub shop: Workshop,
}

impl Stage {
    pub fn new(table: &'static str, rest: impl Bundle) -> Self {
        let shop = Workshop::new();
        let mut app = App::new();
        shop.write("strangers.csv", "name,n\nAtlantis,4\n");
        shop.write("empty.csv", "");
        let assets = AssetPlugin {
            file_path: shop.path("").display().to_string(),
            watch_for_changes_override: Some(true),
            ..default()
        };
        app.add_plugins((MinimalPlugins, assets, CartogramPlugin));
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(20)));
        app.finish();
        let server = app.world().resource::<AssetServer>();
        let cartogram = Cartogram::new(server.load("map.geojson"), server.load(table));
        Self { entity: app.world_mut().spawn((cartogram, rest)).id(), app, shop }
    }

    /// Paused on the first step, with everything solved.
    pub fn solved() -> Self {
        let mut stage = Self::new("table.csv", ());
        stage.until("solving", |stage| {
            stage.get::<CartogramStatus>().progress() == 1.0
                && stage.get::<ShownFrame>().is_current()
        });
        stage
    }

    pub fn get<T: Component>(&self) -> &T {
        self.app.world().get(self.entity).unwrap()
    }

    pub fn insert(&mut self, bundle: impl Bundle) {
        self.app.world_mut().entity_mut(self.entity).insert(bundle);
    }

    pub fn frame(&self) -> &Frame {
        self.get::<ShownFrame>().frame().unwrap()
    }

    pub fn shows(&self, values: &[f64]) -> bool {
        self.get::<ShownFrame>().is_current() && maps::error(self.frame(), values) < 0.01
    }

    pub fn time_after(&mut self, frames: usize) -> f64 {
        (0..frames).for_each(|_| self.app.update());
        self.frame().time()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, mut holds: impl FnMut(&Self) -> bool) {
        eventually(what, || {
            self.app.update();
            holds(self).then_some(())
        });
    }

    pub fn play(&mut self, change: impl FnOnce(&mut Playback)) {
        change(&mut self.app.world_mut().get_mut::<Playback>(self.entity).unwrap());
    }
}
