//! Borders that change: an island's three realms split and unite. Each shape has its first and last year.

use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Map, MapShape, Table};
use bevy_cartogram::prelude::*;

const NONE: f64 = f64::NAN;
const PEOPLE: [(&str, [f64; 4]); 5] = [
    ("Old Kingdom", [300.0, 420.0, NONE, NONE]),
    ("Uplands", [NONE, NONE, 180.0, NONE]),
    ("Lowlands", [NONE, NONE, 520.0, 900.0]),
    ("Marches", [100.0, 260.0, 300.0, NONE]),
    ("Northern Union", [NONE, NONE, NONE, 700.0]),
];

fn main() -> AppExit {
    App::new().add_plugins((DefaultPlugins, CartogramPlugin)).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands) -> Result {
    let realms = [
        realm("Old Kingdom", [1700, 1779], [150, 360]),
        realm("Uplands", [1780, 1829], [150, 240]),
        realm("Lowlands", [1780, 1850], [240, 360]),
        realm("Marches", [1700, 1829], [0, 150]),
        realm("Northern Union", [1830, 1850], [0, 240]),
    ];
    let map = Map::from_polygons(realms)?;
    let table = Table::from_numbers("people", ["realm", "1700", "1750", "1800", "1850"], PEOPLE);
    commands.spawn(CartogramCamera::default());
    commands.spawn((
        Cartogram::from_data(map, table),
        CartogramStyle::titled("The people of an island"),
        Playback::looping(),
    ));
    Ok(())
}

/// The slice of the island between two angles, in degrees from the east.
fn realm(name: &str, [start, end]: [u32; 2], [from, to]: [u32; 2]) -> MapShape {
    let ring = [[0.0, 0.0]].into_iter().chain((from..=to).map(coast));
    MapShape::new(name, ring).with_property("start", start).with_property("end", end)
}

/// The point of the coast at an angle.
fn coast(degrees: u32) -> [f64; 2] {
    let angle = f64::from(degrees % 360).to_radians();
    let radius = 2.0 + 0.3 * (3.0 * angle).sin() + 0.12 * (8.0 * angle).cos();
    [1.4 * radius * angle.cos(), radius * angle.sin()]
}
