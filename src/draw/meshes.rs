//! Writes the vertices of maps, and of regions that draw themselves.

use std::sync::Arc;

use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::Indices;
use bevy::prelude::*;
use cartogram_core::internal::picture::{LineStrips, MapGeometry, ResolvedStyle};

use super::ink::{self, Ink, OFFSET};
use super::{Drawn, PartOf, heights};
use crate::components::{CartogramRegion, RegionMesh};

/// The meshes of a map's fills and lines.
#[derive(Component)]
pub(super) struct MapMeshes {
    fills: Handle<Mesh>,
    lines: Handle<Mesh>,
    material: Handle<Ink>,
    /// The style and the level of detail that their triangles were made for.
    made_for: Option<(Arc<ResolvedStyle>, usize)>,
    strips: LineStrips,
}

impl MapMeshes {
    fn new(assets: &mut Assets<Mesh>, material: Handle<Ink>) -> Self {
        let fills = assets.add(ink::empty_mesh());
        let lines = assets.add(ink::empty_mesh());
        Self { fills, lines, material, made_for: None, strips: default() }
    }

    fn spawn_entities(&self, commands: &mut Commands, map: Entity, part: PartOf) {
        for (name, mesh, height) in
            [("fills", &self.fills, heights::FILLS), ("lines", &self.lines, heights::LINES)]
        {
            commands.spawn((
                Name::new(name),
                Mesh2d(mesh.clone()),
                MeshMaterial2d(self.material.clone()),
                NoFrustumCulling,
                Pickable::IGNORE,
                Transform::from_xyz(0.0, 0.0, height),
                part,
                ChildOf(map),
            ));
        }
    }

    fn is_made_for(&self, resolved: &Arc<ResolvedStyle>, level: usize) -> bool {
        self.made_for
            .as_ref()
            .is_some_and(|(style, own_level)| *own_level == level && Arc::ptr_eq(style, resolved))
    }

    fn write(&mut self, drawn: &Drawn, assets: &mut Assets<Mesh>) {
        let posed = &drawn.posed;
        let level = MapGeometry::level(drawn.viewport.scale);
        let needs_new_triangles = !self.is_made_for(&posed.resolved, level);
        if !needs_new_triangles && !drawn.has_moved {
            return;
        }
        self.made_for = Some((posed.resolved.clone(), level));
        if let Some(mut mesh) = assets.get_mut(&self.fills) {
            let fills = &drawn.prepared.fills[level];
            ink::rewrite(&mut mesh, None, |vertices| {
                if needs_new_triangles {
                    vertices.indices.clone_from(&fills.indices);
                }
                vertices.fills(posed, &fills.mesh_points, &fills.regions);
            });
        }
        if let Some(mut mesh) = assets.get_mut(&self.lines) {
            ink::rewrite(&mut mesh, Some(OFFSET), |vertices| {
                if needs_new_triangles {
                    *vertices = default();
                    self.strips = vertices.lay_lines(&posed.resolved, level);
                }
                vertices.lines(posed, &self.strips);
            });
        }
    }
}

type DrawnMap<'a> = (Entity, &'a Drawn, Option<&'a mut MapMeshes>, Option<&'a PartOf>);

pub(super) fn write_maps(
    mut commands: Commands,
    mut maps: Query<DrawnMap, Changed<Drawn>>,
    mut assets: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Ink>>,
) {
    for (entity, drawn, meshes, part) in &mut maps {
        let ink = Ink::for_map(drawn.viewport);
        if let Some(mut meshes) = meshes {
            meshes.write(drawn, &mut assets);
            if materials.get(&meshes.material) != Some(&ink) {
                _ = materials.insert(&meshes.material, ink);
            }
        } else {
            let mut meshes = MapMeshes::new(&mut assets, materials.add(ink));
            meshes.write(drawn, &mut assets);
            meshes.spawn_entities(&mut commands, entity, part.copied().unwrap_or(PartOf(entity)));
            commands.entity(entity).insert(meshes);
        }
    }
}

pub(super) fn write_regions(
    mut regions: Query<(&CartogramRegion, &ChildOf, &mut Mesh2d), With<RegionMesh>>,
    maps: Query<Ref<Drawn>>,
    mut assets: ResMut<Assets<Mesh>>,
) {
    for (region, parent, mut handle) in &mut regions {
        let is_new = handle.0 == Handle::default();
        let Some(drawn) =
            maps.get(parent.parent()).ok().filter(|drawn| is_new || drawn.is_changed())
        else {
            continue;
        };
        let Some(mesh) = mesh_of_a_region(&drawn, region.index()) else { continue };
        if is_new {
            handle.0 = assets.add(mesh);
        } else {
            _ = assets.insert(&handle.0, mesh);
        }
    }
}

/// Its positions are relative to the region's anchor, where its entity is.
fn mesh_of_a_region(
    Drawn { posed, prepared, viewport, .. }: &Drawn,
    region: usize,
) -> Option<Mesh> {
    let fills = &prepared.fills[MapGeometry::level(viewport.scale)];
    let range = fills.regions.get(region).filter(|range| !range.is_empty())?;
    let points = &fills.mesh_points[range.clone()];
    let anchor = posed.anchors[region];
    let positions: Vec<Vec3> =
        points.iter().map(|point| (point.at(&posed.nodes) - anchor).extend(0.0)).collect();
    let texture_places: Vec<Vec2> =
        points.iter().map(|point| posed.resolved.geometry.texture_place(point)).collect();
    let indices = fills.indices[fills.triangles[region].clone()]
        .iter()
        .map(|index| index - range.start as u32);
    let mesh = ink::empty_mesh()
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, texture_places)
        .with_inserted_indices(Indices::U32(indices.collect()));
    Some(mesh)
}
