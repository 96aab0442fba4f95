//! Live values: every country pulses to its own beat, and the map follows.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, pulse.before(CartogramSystems::Solve))
        .run()
}

fn setup(mut commands: Commands) {
    commands.spawn(CartogramCamera::default());
    commands.spawn((Cartogram::demo(), CartogramStyle::titled("Live values")));
}

fn pulse(mut commands: Commands, time: Res<Time>, cartogram: Single<(Entity, &ShownFrame)>) {
    let (entity, shown) = *cartogram;
    let Some(dataset) = shown.dataset() else { return };
    let value = |region: usize| {
        let beat = (0.5 * time.elapsed_secs_f64() + region as f64).sin();
        dataset.series().value(0.0, region).map_or(f64::NAN, |people| people * 1.5f64.powf(beat))
    };
    commands
        .entity(entity)
        .insert(LiveValues::new((0..dataset.regions().len()).map(value).collect()));
}
