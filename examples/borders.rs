//! Borders that change: an island's three realms split and unite. Each shape has its first and last year.

use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Map, Table};
use bevy_cartogram::prelude::*;
use serde_json::{Value, json};

const PEOPLE: &str = "\
realm,1700,1750,1800,1850
Old Kingdom,300,420,,
Uplands,,,180,
Lowlands,,,520,900
Marches,100,260,300,
Northern Union,,,,700
";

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
    let collection = json!({ "type": "FeatureCollection", "features": realms });
    let map = Map::from_bytes("island.geojson", collection.to_string().as_bytes())?;
    let table = Table::from_bytes("people.csv", PEOPLE.as_bytes())?;
    commands.spawn(CartogramCamera::default());
    commands.spawn((
        Cartogram::from_data(map, table),
        CartogramStyle::titled("The people of an island"),
        Playback::looping(),
    ));
    Ok(())
}

/// The slice of the island between two angles, in degrees from the east.
fn realm(name: &str, [start, end]: [u32; 2], [from, to]: [u32; 2]) -> Value {
    let mut ring = vec![[0.0, 0.0]];
    ring.extend((from..=to).map(coast));
    ring.push(ring[0]);
    json!({
        "type": "Feature",
        "properties": { "name": name, "start": start, "end": end },
        "geometry": { "type": "Polygon", "coordinates": [ring] },
    })
}

/// The longitude and latitude of the coast at an angle.
fn coast(degrees: u32) -> [f64; 2] {
    let angle = f64::from(degrees % 360).to_radians();
    let radius = 2.0 + 0.3 * (3.0 * angle).sin() + 0.12 * (8.0 * angle).cos();
    [1.4 * radius * angle.cos(), radius * angle.sin()]
}
