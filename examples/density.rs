//! Where within each country its people live, by the bundled towns. Each cell covers as much land as any other.

use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Grid, Show, Source};
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, CartogramPlugin)).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands) -> Result {
    let mut show = Show::new(None, Some(Source::new("bundled:population")));
    show.reading.value = Some("Population".into());
    show.reading.only = vec!["continent=South America".into()];
    // For a grid of your own: Source::new("people.tif")
    show.reading.density = vec![Source::new("bundled:towns")];
    let mut style = CartogramStyle::titled("Where South Americans live");
    style.grid = Grid::Cells;
    style.places = 12;
    commands.spawn(CartogramCamera::default());
    commands.spawn((Cartogram::from_dataset(show.dataset()?), style, Playback::looping()));
    Ok(())
}
