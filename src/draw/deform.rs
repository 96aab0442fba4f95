//! Spawns a cartogram's parts, and moves their vertices to the shown frame.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy::sprite_render::AlphaMode2d;
use cartogram_core::Frame;
use cartogram_core::internal::{Rider, fill};

use super::borders::{self, BorderMaterial};
use super::{Artwork, color};
use crate::solving::{Ready, Solving};
use crate::{CartogramRegion, CartogramStyle, ShownFrame};

/// The parts of a cartogram, and the frame that they were last moved to.
#[derive(Component)]
pub(crate) struct Drawn {
    ready: Arc<Ready>,
    meshes: Option<Meshes>,
    pub regions: Vec<Entity>,
    /// Each region's area, and the box around the map, in the entity's units.
    pub areas: Vec<f32>,
    pub bounds: Rect,
    nodes: Vec<Vec2>,
    fills: Vec<Option<u32>>,
}

struct Meshes {
    fill: Handle<Mesh>,
    borders: Handle<Mesh>,
    material: Handle<BorderMaterial>,
    entities: [Entity; 2],
}

impl Drawn {
    pub fn artwork(&self) -> &Artwork {
        &self.ready.artwork
    }

    fn at(&self, rider: &Rider) -> Vec2 {
        let [a, b, c] = rider.nodes.map(|node| self.nodes[node as usize]);
        a + (b - a) * rider.along[0] + (c - a) * rider.along[1]
    }
}

/// All are missing in an app without a renderer, which then gets no meshes.
#[derive(SystemParam)]
pub(crate) struct Stores<'w> {
    meshes: Option<ResMut<'w, Assets<Mesh>>>,
    fills: Option<ResMut<'w, Assets<ColorMaterial>>>,
    borders: Option<ResMut<'w, Assets<BorderMaterial>>>,
}

impl Stores<'_> {
    fn spawn(
        &mut self,
        commands: &mut Commands,
        parent: Entity,
        artwork: &Artwork,
        style: &CartogramStyle,
    ) -> Option<Meshes> {
        let (meshes, fills, materials) =
            (self.meshes.as_mut()?, self.fills.as_mut()?, self.borders.as_mut()?);
        let fill = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(
                Mesh::ATTRIBUTE_POSITION,
                vec![[0.0f32; 3]; artwork.fill.len()],
            )
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![[0.0f32; 4]; artwork.fill.len()])
            .with_inserted_indices(Indices::U32(artwork.fill_indices.clone()));
        let (fill, borders) = (meshes.add(fill), meshes.add(borders::mesh(&artwork.borders)));
        let flat = fills.add(ColorMaterial { alpha_mode: AlphaMode2d::Opaque, ..default() });
        let material = materials.add(border_material(style));
        let part = |name, mesh: &Handle<Mesh>, z| {
            (
                Name::new(name),
                Mesh2d(mesh.clone()),
                Transform::from_xyz(0.0, 0.0, z),
                NoFrustumCulling,
                ChildOf(parent),
            )
        };
        let entities = [
            commands.spawn((part("fills", &fill, 0.0), MeshMaterial2d(flat))).id(),
            commands.spawn((part("borders", &borders, 0.1), MeshMaterial2d(material.clone()))).id(),
        ];
        Some(Meshes { fill, borders, material, entities })
    }
}

fn border_material(style: &CartogramStyle) -> BorderMaterial {
    BorderMaterial { color: style.border_color.into(), width: style.border_width.max(0.0) }
}

pub(crate) fn spawn_parts(
    mut commands: Commands,
    cartograms: Query<(Entity, &Solving, &CartogramStyle, Option<&Drawn>)>,
    mut stores: Stores,
) {
    for (entity, solving, style, old) in &cartograms {
        let ready = solving.ready();
        if old.is_some_and(|old| Arc::ptr_eq(&old.ready, &ready)) {
            continue;
        }
        let regions = ready.plain.dataset().regions();
        // The same regions keep their entities, and whatever the app has attached to them.
        let same = |old: &&Drawn| {
            old.ready
                .plain
                .dataset()
                .regions()
                .iter()
                .map(|r| r.key())
                .eq(regions.iter().map(|r| r.key()))
        };
        let kept = old.filter(same).map(|old| old.regions.clone());
        let old_regions = old.filter(|_| kept.is_none()).into_iter().flat_map(|old| &old.regions);
        for &part in old
            .iter()
            .flat_map(|old| &old.meshes)
            .flat_map(|meshes| &meshes.entities)
            .chain(old_regions)
        {
            commands.entity(part).try_despawn();
        }
        let spawn = |(index, region): (usize, &cartogram_core::Region)| {
            commands
                .spawn((
                    CartogramRegion { index },
                    Name::new(region.name().to_owned()),
                    ChildOf(entity),
                ))
                .id()
        };
        let drawn = Drawn {
            regions: kept.unwrap_or_else(|| regions.iter().enumerate().map(spawn).collect()),
            meshes: stores.spawn(&mut commands, entity, &ready.artwork, style),
            areas: vec![0.0; regions.len()],
            bounds: ready.artwork.plain_bounds,
            nodes: Vec::new(),
            fills: vec![None; regions.len()],
            ready: ready.clone(),
        };
        commands.entity(entity).insert(drawn);
    }
}

pub(crate) fn restyle(
    cartograms: Query<(&CartogramStyle, &Drawn), Changed<CartogramStyle>>,
    mut stores: Stores,
) {
    for (style, drawn) in &cartograms {
        if let (Some(meshes), Some(materials)) = (&drawn.meshes, &mut stores.borders)
            && let Some(mut material) = materials.get_mut(&meshes.material)
        {
            *material = border_material(style);
        }
    }
}

pub(crate) fn deform(
    mut cartograms: Query<(&ShownFrame, &mut Drawn), Changed<ShownFrame>>,
    mut regions: Query<&mut Transform, With<CartogramRegion>>,
    mut assets: Option<ResMut<Assets<Mesh>>>,
) {
    for (shown, drawn) in &mut cartograms {
        let (Some(frame), drawn) = (&shown.frame, drawn.into_inner()) else { continue };
        let artwork = &drawn.ready.artwork;
        drawn.nodes.clear();
        drawn.nodes.extend(frame.nodes().map(|node| artwork.to_local(node)));
        drawn.areas =
            frame.areas().iter().map(|area| (area * artwork.scale.powi(2)) as f32).collect();
        for (&entity, label) in drawn.regions.iter().zip(&artwork.labels) {
            if let Ok(mut transform) = regions.get_mut(entity) {
                transform.translation = drawn.at(label).extend(0.2);
            }
        }
        let (Some(meshes), Some(assets)) = (&drawn.meshes, &mut assets) else { continue };
        let (fill, borders) = (meshes.fill.id(), meshes.borders.id());
        if let Some(mut mesh) = assets.get_mut(fill) {
            write_fill(drawn, frame, &mut mesh);
        }
        if let Some(mut mesh) = assets.get_mut(borders) {
            write_borders(drawn, &mut mesh);
        }
    }
}

fn write_fill(drawn: &mut Drawn, frame: &Frame, mesh: &mut Mesh) {
    let artwork = &drawn.ready.artwork;
    if let Some(VertexAttributeValues::Float32x3(positions)) =
        mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    {
        positions
            .iter_mut()
            .zip(&artwork.fill)
            .for_each(|(to, rider)| *to = drawn.at(rider).extend(0.0).into());
    }
    let Some(VertexAttributeValues::Float32x4(colors)) = mesh.attribute_mut(Mesh::ATTRIBUTE_COLOR)
    else {
        return;
    };
    for (region, last) in drawn.fills.iter_mut().enumerate() {
        let fill = fill(frame, region, artwork.colours[region]);
        if last.replace(fill) != Some(fill) {
            colors[artwork.regions[region].clone()].fill(color(fill).to_linear().to_f32_array());
        }
    }
}

fn write_borders(drawn: &mut Drawn, mesh: &mut Mesh) {
    use VertexAttributeValues::{Float32x2, Float32x3};
    let mut attributes = mesh.attributes_mut().map(|(_, values)| values);
    let (Some(Float32x3(positions)), Some(Float32x2(offsets))) =
        (attributes.next(), attributes.next())
    else {
        return;
    };
    let (mut points, mut first, mut bounds) = (Vec::new(), 0, Rect::EMPTY);
    for line in &drawn.ready.artwork.borders {
        points.clear();
        points.extend(line.iter().map(|rider| drawn.at(rider)));
        bounds = points.iter().fold(bounds, |bounds, &point| bounds.union_point(point));
        borders::place(&points, &mut positions[first..], &mut offsets[first..]);
        first += 2 * points.len();
    }
    drawn.bounds = bounds;
}
