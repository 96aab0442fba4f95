//! A small game on a generated map. Provinces swell with their armies, and fog hides all that is far away.

use bevy::math::{DVec2, dvec2};
use bevy::prelude::*;
use bevy::time::common_conditions::on_timer;
use bevy_cartogram::cartogram_core::{Dataset, Labels, Map, MapShape, Style};
use bevy_cartogram::prelude::*;

const YOU: Realm = ("You", Color::srgb(0.40, 0.63, 0.87));
const RIVAL: Realm = ("Rival", Color::srgb(0.85, 0.51, 0.42));
const NOBODY: Realm = ("", Color::srgb(0.87, 0.85, 0.78));
const FOG: Realm = ("", Color::srgb(0.55, 0.57, 0.60));

type Realm = (&'static str, Color);

#[derive(Resource)]
struct Game {
    map: Dataset,
    owners: Vec<Realm>,
    armies: Vec<f64>,
}

impl Game {
    /// A realm's strongest province beside the target sends half of its army there.
    fn march(&mut self, realm: Realm, target: usize) {
        let Some(from) = self.strongest_beside(realm, target) else { return };
        let sent = (self.armies[from] / 2.0).floor();
        self.armies[from] -= sent;
        self.armies[target] += if self.owners[target] == realm { sent } else { -sent };
        if self.armies[target] <= 0.0 {
            self.owners[target] = realm;
            self.armies[target] = (-self.armies[target]).max(4.0);
        }
    }

    fn strongest_beside(&self, realm: Realm, province: usize) -> Option<usize> {
        let own = self.map.neighbors(province).into_iter().filter(|&one| self.owners[one] == realm);
        own.max_by_key(|&one| self.armies[one] as u32)
    }
}

fn main() -> AppExit {
    let turn = turn.run_if(on_timer(std::time::Duration::from_secs(2)));
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, turn.before(CartogramSystems::Load))
        .add_systems(Update, show.after(CartogramSystems::Solve).before(CartogramSystems::Deform))
        .run()
}

/// One hexagon of an island that is 11 wide.
fn province(index: u8) -> MapShape {
    let (column, row) = (index % 11, index / 11);
    let centre = dvec2(f64::from(2 * column + row % 2) * 0.75f64.sqrt(), f64::from(row) * 1.5);
    let corner = |at: u16| centre + DVec2::from_angle(f64::from(30 + 60 * at).to_radians());
    MapShape::new(format!("{}{}", char::from(b'A' + column), row + 1), (0..6).map(corner))
}

fn setup(mut commands: Commands) -> Result {
    let mut owners = vec![NOBODY; 77];
    let mut armies = vec![8.0; 77];
    for (capital, realm) in [(35, YOU), (41, RIVAL)] {
        (owners[capital], armies[capital]) = (realm, 60.0);
    }
    let map = Dataset::from_values(Map::from_polygons((0..77).map(province))?, "Armies", &armies)?;
    let style = Style::default()
        .with_title("Take the island")
        .with_subtitle("Click a province beside your own to march on it")
        .with_labels(Labels::Values)
        .with_group_labels(false)
        .with_group_border_width(3.0);
    let cartogram = (Cartogram::from_dataset(map.clone()), LiveValues::new(armies.clone()));
    commands.spawn((cartogram, CartogramStyle::from(style))).observe(click);
    commands.spawn(CartogramCamera::default());
    commands.insert_resource(Game { map, owners, armies });
    Ok(())
}

fn click(click: On<Pointer<Click>>, regions: Query<&CartogramRegion>, mut game: ResMut<Game>) {
    if let Ok(region) = regions.get(click.original_event_target()) {
        game.march(YOU, region.index());
    }
}

/// Armies grow, and the rival marches on the weakest province that it can reach.
fn turn(mut game: ResMut<Game>) {
    let Game { owners, armies, .. } = &mut *game;
    for (_, army) in owners.iter().zip(armies).filter(|(owner, _)| **owner != NOBODY) {
        *army = (*army + 2.0).min(99.0);
    }
    let foreign = (0..game.owners.len()).filter(|&one| game.owners[one] != RIVAL);
    let in_reach = foreign.filter(|&one| game.strongest_beside(RIVAL, one).is_some());
    if let Some(target) = in_reach.min_by_key(|&one| game.armies[one] as u32) {
        game.march(RIVAL, target);
    }
}

fn show(
    mut commands: Commands,
    game: Res<Game>,
    mut live: Single<&mut LiveValues>,
    regions: Query<(Entity, &CartogramRegion)>,
) {
    live.values.clone_from(&game.armies);
    for (entity, region) in &regions {
        let owner = game.owners[region.index()];
        let is_seen = owner == YOU || game.strongest_beside(YOU, region.index()).is_some();
        let ((name, color), label) =
            if is_seen { (owner, default()) } else { (FOG, RegionLabel::hidden()) };
        commands.entity(entity).insert((RegionGroup::new(name), RegionColor::new(color), label));
    }
}
