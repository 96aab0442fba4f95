//! The least that plays a cartogram. A click flies to a country, and one on the sea flies back.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, fly)
        .run()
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

fn fly(mut taps: MessageReader<CartogramTapped>, mut camera: Single<&mut CartogramCamera>) {
    for tap in taps.read() {
        camera.fly_to(tap.region);
    }
}
