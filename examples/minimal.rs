//! The smallest app: the world's population from 1950 to 2100, in a loop.
use bevy::prelude::*;
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, CartogramPlugin)).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands) {
    commands.spawn(CartogramCamera::titled("The world by population"));
    commands.spawn((Cartogram::demo(), Playback::looping()));
}
