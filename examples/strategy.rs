//! A small game on live values: territories swell with their owners' armies.
//!
//! You are blue. Click one of your states, then any other to send half of its army there.

use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Dataset, Labels, Reading, Table, bundled};
use bevy_cartogram::prelude::*;

const NEUTRAL: Color = Color::srgb(0.85, 0.83, 0.78);
const YOU: Color = Color::srgb(0.40, 0.63, 0.87);
const RIVAL: Color = Color::srgb(0.85, 0.51, 0.42);

#[derive(Resource)]
struct Game {
    /// Each state's owner and army.
    states: Vec<(Color, f64)>,
    turn: Timer,
}

impl Game {
    fn march(&mut self, from: usize, to: usize) {
        self.states[from].1 /= 2.0;
        let (side, sent) = self.states[from];
        let (owner, army) = self.states[to];
        self.states[to] = if owner == side {
            (owner, army + sent)
        } else {
            (if sent > army { side } else { owner }, (army - sent).abs().max(2.0))
        };
    }
}

fn main() -> AppExit {
    let systems = (rival, show).chain().before(CartogramSystems::Load);
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, systems)
        .run()
}

fn setup(mut commands: Commands) -> Result {
    let rows = ["WA", "OR", "CA", "NV", "ID", "MT", "WY", "UT", "CO", "AZ", "NM"]
        .map(|state| [state, "10"]);
    let mut reading = Reading::default();
    reading.only = vec!["data".into()];
    let dataset = Dataset::new(
        bundled::map("us-states")?,
        Some(&Table::from_rows("armies", ["state", "army"], rows)),
        &reading,
    )?;
    let mut states = vec![(NEUTRAL, 10.0); dataset.regions().len()];
    (states[dataset.region_named("WA")?], states[dataset.region_named("NM")?]) =
        ((YOU, 30.0), (RIVAL, 30.0));
    commands.insert_resource(Game { states, turn: Timer::from_seconds(3.0, TimerMode::Repeating) });
    let mut style = CartogramStyle::titled("Take the West");
    style.subtitle = Some("Click a blue state, then its target".into());
    style.source = Some(String::new());
    style.labels = Labels::Values;
    commands.spawn(CartogramCamera::default());
    commands.spawn((Cartogram::from_dataset(dataset), style)).observe(click);
    Ok(())
}

/// A click on a region bubbles up to its cartogram.
fn click(
    click: On<Pointer<Click>>,
    regions: Query<&CartogramRegion>,
    mut chosen: Single<&mut Highlight>,
    mut game: ResMut<Game>,
) {
    let Ok(state) = regions.get(click.original_event_target()).map(CartogramRegion::index) else {
        return;
    };
    match chosen.pop().filter(|&from| game.states[from].0 == YOU) {
        Some(from) if from != state => game.march(from, state),
        None if game.states[state].0 == YOU => chosen.push(state),
        _ => {}
    }
}

/// Armies grow, and the rival's strongest marches on the weakest state that it does not hold.
fn rival(time: Res<Time>, mut game: ResMut<Game>) {
    if game.turn.tick(time.delta()).just_finished() {
        for (_, army) in game.states.iter_mut().filter(|(owner, _)| *owner != NEUTRAL) {
            *army = (*army + 3.0).min(200.0);
        }
        let mut order: Vec<usize> = (0..game.states.len()).collect();
        order.sort_by(|&a, &b| game.states[a].1.total_cmp(&game.states[b].1));
        let is_own = |state: &&usize| game.states[**state].0 == RIVAL;
        if let (Some(&from), Some(&to)) =
            (order.iter().rfind(is_own), order.iter().find(|state| !is_own(state)))
        {
            game.march(from, to);
        }
    }
}

fn show(
    mut commands: Commands,
    game: Res<Game>,
    cartogram: Single<(Entity, Option<&LiveValues>), With<Cartogram>>,
    regions: Query<(Entity, &CartogramRegion)>,
) {
    let (entity, shown) = *cartogram;
    let armies = LiveValues::new(game.states.iter().map(|(_, army)| army.round()).collect());
    if shown != Some(&armies) {
        commands.entity(entity).insert(armies);
    }
    for (entity, region) in &regions {
        commands.entity(entity).insert(RegionColor::new(game.states[region.index()].0));
    }
}
