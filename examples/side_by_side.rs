//! Two statistics on one clock. Pointing at a country outlines it in both.

use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Beside, demo};
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, CartogramPlugin)).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands) {
    let mut show = demo::show();
    show.story = Vec::new();
    show.loops = false;
    show.reading = show.reading.with_value("Under 15");
    show.beside = Some(Beside::Statistic("65 and over".into()));
    show.style = show.style.with_title("The young and the old");
    commands.spawn(CartogramCamera::default());
    commands.spawn(CartogramShow::from(show));
}
