//! A cartogram on a screen in a 3D scene: its camera draws into an image.

use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_cartogram::prelude::*;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_systems(Update, stroll)
        .run()
}

fn setup(
    mut commands: Commands,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let picture =
        images.add(Image::new_target_texture(1280, 720, TextureFormat::Rgba8UnormSrgb, None));
    commands.spawn((
        CartogramCamera::default(),
        Camera { order: -1, ..default() },
        RenderTarget::from(picture.clone()),
    ));
    commands.spawn(CartogramShow::demo());

    let glass = materials.add(StandardMaterial {
        base_color_texture: Some(picture),
        unlit: true,
        ..default()
    });
    commands.spawn((
        Mesh3d(meshes.add(Rectangle::new(3.2, 1.8))),
        MeshMaterial3d(glass),
        Transform::from_xyz(0.0, 1.4, 0.06),
    ));
    let stone = MeshMaterial3d(materials.add(Color::srgb(0.35, 0.36, 0.4)));
    commands.spawn((
        Mesh3d(meshes.add(Cuboid::new(3.4, 2.45, 0.1))),
        stone.clone(),
        Transform::from_xyz(0.0, 1.2, 0.0),
    ));
    commands.spawn((Mesh3d(meshes.add(Plane3d::new(Vec3::Y, Vec2::splat(6.0)))), stone));
    commands.spawn((PointLight::default(), Transform::from_xyz(2.0, 4.0, 3.0)));
    commands.spawn((Camera3d::default(), Tonemapping::None));
}

fn stroll(time: Res<Time>, mut visitor: Single<&mut Transform, With<Camera3d>>) {
    let aside = 1.5 * (0.3 * time.elapsed_secs()).sin();
    **visitor = Transform::from_xyz(aside, 1.6, 3.8).looking_at(Vec3::Y * 1.3, Vec3::Y);
}
