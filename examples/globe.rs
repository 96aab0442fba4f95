//! The world's population on a globe that turns.

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, turn)
        .run()
}

fn setup(mut commands: Commands) {
    let of_radius_one = Transform::from_scale(Vec3::splat(1.0 / Cartogram3d::GLOBE_RADIUS));
    commands.spawn((Cartogram::demo(), Cartogram3d::globe(), Playback::looping(), of_radius_one));
    let sun = DirectionalLight { illuminance: 3000.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(-1.0, 1.5, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let viewpoint = Transform::from_xyz(0.0, 0.8, 2.8).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, viewpoint));
}

fn turn(time: Res<Time>, mut globe: Single<&mut Transform, With<Cartogram>>) {
    globe.rotate_y(-0.1 * time.delta_secs());
}
