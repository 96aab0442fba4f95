//! A cartogram as solids. Area shows Africa's people, and height the share of them who are children. Click to outline one.

use std::f32::consts::FRAC_PI_2;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy_cartogram::cartogram_core::{Dataset, Selector, demo};
use bevy_cartogram::prelude::*;

#[derive(Resource)]
struct Young(Dataset);

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            raise.after(CartogramSystems::Advance).before(CartogramSystems::Deform),
        )
        .run()
}

fn setup(mut commands: Commands) -> Result {
    let mut show = demo::show();
    show.reading = show.reading.with_only(Selector::property("continent", "Africa"));
    let people = show.dataset()?;
    commands.insert_resource(Young(people.statistic("Under 15")?));
    let on_the_floor =
        Transform::from_rotation(Quat::from_rotation_x(-FRAC_PI_2)).with_scale(Vec3::splat(0.01));
    commands
        .spawn((
            Cartogram::from_dataset(people),
            Cartogram3d::default(),
            Playback::looping(),
            on_the_floor,
        ))
        .observe(outline);

    let sun = DirectionalLight { illuminance: 3000.0, shadow_maps_enabled: true, ..default() };
    let shadows =
        CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 22.0, ..default() };
    commands.spawn((
        sun,
        shadows.build(),
        Transform::from_xyz(-2.0, 5.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    let viewpoint = Transform::from_xyz(0.5, 7.6, 5.4).looking_at(Vec3::X * 0.5, Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, viewpoint));
    Ok(())
}

fn raise(
    mut commands: Commands,
    young: Res<Young>,
    shown: Single<&ShownFrame>,
    regions: Query<(Entity, &CartogramRegion)>,
) {
    let Some(frame) = shown.frame() else { return };
    for (entity, region) in &regions {
        let count = |dataset: &Dataset| dataset.series().value(frame.time(), region.index());
        let share =
            count(&young.0).zip(count(frame.dataset())).map_or(0.0, |(some, all)| some / all);
        commands.entity(entity).insert(RegionHeight::new(150.0 * share as f32));
    }
}

fn outline(
    click: On<Pointer<Click>>,
    regions: Query<&CartogramRegion>,
    mut highlight: Single<&mut Highlight>,
) {
    ***highlight =
        Vec::from_iter(regions.get(click.original_event_target()).map(CartogramRegion::index));
}
