//! Where within each country its people live, by the bundled towns. Each cell covers as much land as any other.

use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Bundled, Grid, Reading, Selector, Show, Style};
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, CartogramPlugin)).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands) {
    let mut show = Show::new(None, Some(Bundled::Population.into()));
    show.reading = Reading::default()
        .with_value("Population")
        .with_only(Selector::property("continent", "South America"))
        // For a grid of your own: Source::new("people.tif")
        .with_density([Bundled::Towns]);
    show.style = Style::default()
        .with_title("Where South Americans live")
        .with_grid(Grid::Cells)
        .with_places(12);
    commands.spawn(CartogramCamera::default());
    commands.spawn(CartogramShow::from(show));
}
