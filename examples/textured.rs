//! A texture that warps with the map: each region draws itself, with the app's own material.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy_cartogram::prelude::*;

#[derive(Resource)]
struct Cloth(Handle<ColorMaterial>);

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, CartogramPlugin))
        .add_systems(Startup, setup)
        .add_observer(dress)
        .run()
}

fn setup(
    mut commands: Commands,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<ColorMaterial>>,
) {
    let size = Extent3d { width: 1024, height: 440, ..default() };
    let texel = |at: u32| {
        let x = at % size.width;
        let y = at / size.width;
        Color::oklch(0.72 + 0.14 * ((x / 16 + y / 16) % 2) as f32, 0.1, y as f32 * 0.7)
            .to_srgba()
            .to_u8_array()
    };
    let texels = (0..size.width * size.height).flat_map(texel).collect();
    let checks = Image::new(
        size,
        TextureDimension::D2,
        texels,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    commands.insert_resource(Cloth(materials.add(images.add(checks))));
    commands.spawn(CartogramCamera::default());
    commands.spawn((
        Cartogram::demo(),
        CartogramStyle::titled("Equal squares of land"),
        Playback::looping(),
    ));
}

fn dress(region: On<Add, CartogramRegion>, mut commands: Commands, cloth: Res<Cloth>) {
    commands.entity(region.entity).insert((RegionMesh::default(), MeshMaterial2d(cloth.0.clone())));
}
