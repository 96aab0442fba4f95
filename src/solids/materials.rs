//! Gives regions the colours of their fills, and a globe its sea.

use std::sync::Arc;

use bevy::prelude::*;
use cartogram_core::internal::picture::{Fill, MapTexture};

use super::SolidPart;
use super::relief::Relief;
use crate::components::{Cartogram3d, CartogramRegion};
use crate::draw::{Drawn, PartOf, color, image_of};
use crate::regions::RegionEntities;

/// Matt, so that no highlight hides a colour.
const ROUGHNESS: f32 = 0.9;
const REFLECTANCE: f32 = 0.2;
/// With this many sectors, the sea's outline is smooth on a globe that fills a 4K screen.
const SEA_SECTORS: u32 = 128;

/// The material that the plugin made for a region. The app may have put another in its place.
#[derive(Component)]
pub(super) struct Dressed(Handle<StandardMaterial>);

/// The textures of styles that are in use, as images.
#[derive(Default)]
pub(super) struct Textures(Vec<(Arc<MapTexture>, Handle<Image>)>);

impl Textures {
    fn image_of(&mut self, texture: &Arc<MapTexture>, images: &mut Assets<Image>) -> Handle<Image> {
        if let Some((_, image)) = self.0.iter().find(|(known, _)| Arc::ptr_eq(known, texture)) {
            return image.clone();
        }
        let image = images.add(image_of(texture));
        self.0.push((texture.clone(), image.clone()));
        image
    }

    fn forget_the_unused(&mut self) {
        self.0.retain(|(texture, _)| Arc::strong_count(texture) > 1);
    }
}

fn matt(base_color: Color) -> StandardMaterial {
    StandardMaterial {
        perceptual_roughness: ROUGHNESS,
        reflectance: REFLECTANCE,
        ..base_color.into()
    }
}

fn material_of(fill: &Fill, texture: Option<&Handle<Image>>) -> StandardMaterial {
    match texture.filter(|_| fill.texture > 0.5) {
        Some(image) => {
            StandardMaterial { base_color_texture: Some(image.clone()), ..matt(Color::WHITE) }
        }
        None => matt(color(fill.color)),
    }
}

pub(super) fn dress(
    mut commands: Commands,
    cartograms: Query<(&Cartogram3d, &Drawn, &RegionEntities), Changed<Relief>>,
    regions: Query<Option<&Dressed>, With<CartogramRegion>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut images: ResMut<Assets<Image>>,
    mut textures: Local<Textures>,
) {
    textures.forget_the_unused();
    for (_, drawn, own) in cartograms.iter().filter(|(solid, ..)| !solid.has_own_materials) {
        let texture =
            drawn.posed.resolved.texture.as_ref().map(|one| textures.image_of(one, &mut images));
        for (&entity, fill) in own.entities.iter().zip(&drawn.posed.fills) {
            let wanted = material_of(fill, texture.as_ref());
            let is_right = |material: &StandardMaterial| {
                material.base_color == wanted.base_color
                    && material.base_color_texture == wanted.base_color_texture
            };
            match regions.get(entity) {
                Ok(Some(Dressed(handle))) if materials.get(handle).is_some_and(is_right) => {}
                Ok(Some(Dressed(handle))) => _ = materials.insert(handle, wanted),
                _ => {
                    let handle = materials.add(wanted);
                    commands
                        .entity(entity)
                        .try_insert_if_new((MeshMaterial3d(handle.clone()), Dressed(handle)));
                }
            }
        }
    }
}

/// A globe's sea and its colour.
#[derive(Component)]
pub(super) struct Sea(Entity, Color);

pub(super) fn fill_the_sea(
    mut commands: Commands,
    cartograms: Query<(Entity, &Cartogram3d, &Relief, Option<&Sea>)>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    for (cartogram, solid, relief, sea) in &cartograms {
        let wanted = solid.sea.filter(|_| relief.is_a_globe());
        if wanted == sea.map(|Sea(_, color)| *color) {
            continue;
        }
        if let Some(Sea(old, _)) = sea {
            commands.entity(*old).try_despawn();
            commands.entity(cartogram).try_remove::<Sea>();
        }
        let Some(color) = wanted else { continue };
        let sphere = Sphere::new(Cartogram3d::GLOBE_RADIUS).mesh().uv(SEA_SECTORS, SEA_SECTORS / 2);
        let look = (Mesh3d(meshes.add(sphere)), MeshMaterial3d(materials.add(matt(color))));
        let sea = commands
            .spawn((Name::new("sea"), look, SolidPart, PartOf(cartogram), ChildOf(cartogram)))
            .id();
        commands.entity(cartogram).try_insert(Sea(sea, color));
    }
}
