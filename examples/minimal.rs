//! The least that plays a cartogram.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, CartogramPlugin)).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands) {
    commands.spawn(CartogramCamera::default());
    // For your own files: Cartogram::new(assets.load("map.geojson"), assets.load("values.csv"))
    commands.spawn((
        Cartogram::demo(),
        CartogramStyle::titled("World population"),
        Playback::looping(),
    ));
}
