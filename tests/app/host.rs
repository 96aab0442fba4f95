//! Someone else's app, with a renderer and no window.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_cartogram::internal::{OffscreenTarget, renderer};
use bevy_cartogram::prelude::*;
use cartogram_core::{Labels, Map, Table};

use crate::maps;
use crate::pixels::{Pixel, fills};
use crate::workshop::{MAP, colored, eventually, steps};

pub const SIZE: UVec2 = UVec2::new(640, 360);

pub struct Host {
    pub app: App,
    pub target: OffscreenTarget,
}

/// A cartogram that is a quarter of its usual size, so far to the right.
pub fn cartogram(x: f32) -> impl Bundle {
    let map = Map::from_bytes("map.geojson", maps::geojson(MAP.features()).as_bytes()).unwrap();
    let table = Table::from_bytes("table.csv", colored(&steps()).as_bytes()).unwrap();
    let mut style = CartogramStyle::default();
    style.labels = Labels::None;
    (
        Cartogram::from_data(map, table),
        style,
        Transform::from_xyz(x, 0.0, 0.0).with_scale(Vec3::splat(0.25)),
    )
}

impl Host {
    pub fn new(setup: impl FnOnce(&mut App)) -> Self {
        Self::of(renderer::headless(setup).unwrap())
    }

    pub fn of(mut app: App) -> Self {
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(20)));
        let target = OffscreenTarget::new(app.world_mut(), SIZE);
        app.world_mut().spawn((Camera2d, target.target()));
        Self { app, target }
    }

    pub fn wait(&mut self, frames: usize) {
        (0..frames).for_each(|_| renderer::update(&mut self.app).unwrap());
    }

    /// Spawns a cartogram, and waits until all of it is solved.
    pub fn spawn(&mut self, cartogram: impl Bundle) -> Entity {
        let entity = self.app.world_mut().spawn(cartogram).id();
        eventually("solving", || {
            self.wait(1);
            let status = self.app.world().get::<CartogramStatus>(entity).unwrap();
            assert_eq!(status.error(), None);
            (status.progress() == 1.0
                && self.app.world().get::<ShownFrame>(entity).unwrap().is_current())
            .then_some(())
        });
        entity
    }

    pub fn change(&mut self, entity: Entity, bundle: impl Bundle) {
        self.app.world_mut().entity_mut(entity).insert(bundle);
    }

    pub fn region(&mut self, index: usize) -> Entity {
        let world = self.app.world_mut();
        world
            .query::<(Entity, &CartogramRegion)>()
            .iter(world)
            .find(|(_, region)| region.index() == index)
            .unwrap()
            .0
    }

    pub fn picture(&mut self) -> Vec<Pixel> {
        self.wait(4);
        self.target.read(&self.app).unwrap().as_chunks().0.to_vec()
    }

    /// The regions' pixels in the left half of the picture, and in the right.
    pub fn halves(&mut self) -> [[f64; 6]; 2] {
        let pixels = self.picture();
        [0, 1].map(|half| {
            fills(
                &pixels
                    .chunks(SIZE.x as usize / 2)
                    .skip(half)
                    .step_by(2)
                    .flatten()
                    .copied()
                    .collect::<Vec<_>>(),
            )
        })
    }
}
