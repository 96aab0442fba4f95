//! A kiosk with a renderer and no display, on a clock that the caller steps.

use std::path::Path;
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_cartogram::internal::{OffscreenTarget, renderer};
use bevy_cartogram::prelude::*;
use bevy_cartogram::{KioskPlugin, KioskShow};

use crate::maps::{self, Partition};

pub const TICK: Duration = Duration::from_millis(20);

pub struct Exhibit {
    pub app: App,
}

/// Writes a show whose map has so many columns, and whose values depend on the seed. It lasts a second.
pub fn write_show(folder: &Path, columns: usize, seed: u64) {
    let map = Partition { detail: 4, ..Partition::new(columns, 2, 0) };
    let steps: Vec<_> =
        (0..3).map(|step| Partition { seed: seed + step, ..map }.values(0.5)).collect();
    let show = format!(
        "version = 1\nmap = '{columns}.geojson'\ntable = '{columns}.csv'\ntiming = {{ seconds_per_step = 0.5, intro = 0, hold = 0 }}"
    );
    for (ending, text) in
        [("geojson", maps::geojson(map.features())), ("csv", maps::csv(&steps)), ("toml", show)]
    {
        std::fs::write(folder.join(format!("{columns}.{ending}")), text).unwrap();
    }
}

impl Exhibit {
    /// Plays a show for each number of columns, once `setup` has had its say.
    pub fn new(
        folder: &Path,
        columns: &[usize],
        setup: impl FnOnce(&mut App, &mut KioskPlugin),
    ) -> Self {
        for &columns in columns.iter() {
            write_show(folder, columns, 0);
        }
        let mut kiosk = KioskPlugin::new(
            columns.iter().map(|columns| KioskShow::file(folder.join(format!("{columns}.toml")))),
        );
        let app = renderer::headless(|app| {
            setup(app, &mut kiosk);
            app.add_plugins(kiosk).insert_resource(TimeUpdateStrategy::ManualDuration(TICK));
        });
        Self { app: app.unwrap() }
    }

    /// Draws into an image from now on.
    pub fn draw_at(&mut self, size: UVec2) {
        let world = self.app.world_mut();
        let target = OffscreenTarget::new(world, size).target();
        let camera = world.query_filtered::<Entity, With<CartogramCamera>>().single(world).unwrap();
        world.entity_mut(camera).insert(target);
    }

    pub fn update(&mut self) {
        renderer::update(&mut self.app).unwrap();
    }

    pub fn camera(&self) -> &CartogramCamera {
        self.app.world().try_query::<&CartogramCamera>().unwrap().single(self.app.world()).unwrap()
    }

    /// A component of the cartogram that is on.
    pub fn get<T: Component>(&self) -> Option<&T> {
        self.app.world().get(self.camera().shown()?)
    }

    /// The number of regions on the screen, and the first one's first value.
    pub fn showing(&self) -> Option<(usize, f64)> {
        let frame = self.get::<ShownFrame>()?.frame()?;
        Some((frame.dataset().regions().len(), frame.series().value(0.0, 0)?))
    }
}
