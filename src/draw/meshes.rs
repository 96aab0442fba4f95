//! Writes the vertices of maps, and of regions that draw themselves.

use std::sync::Arc;

use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::Indices;
use bevy::prelude::*;
use cartogram_core::internal::{Artwork, Look, Strips};

use super::ink::{self, Ink, OFFSET};
use super::{Drawn, Part};
use crate::{CartogramRegion, RegionMesh};

/// The meshes of a map's fills and lines, and what they were made for.
#[derive(Component)]
pub(crate) struct Meshes {
    handles: [Handle<Mesh>; 2],
    material: Handle<Ink>,
    made_for: Option<(Arc<Look>, usize)>,
    strips: Strips,
}

impl Meshes {
    fn write(&mut self, drawn: &Drawn, assets: &mut Assets<Mesh>) {
        let level = Artwork::level(drawn.sight.scale);
        let is_new = self
            .made_for
            .as_ref()
            .is_none_or(|(look, before)| *before != level || !Arc::ptr_eq(look, &drawn.sheet.look));
        if !is_new && !drawn.has_moved {
            return;
        }
        self.made_for = Some((drawn.sheet.look.clone(), level));
        let (sheet, fills) = (&drawn.sheet, &drawn.ready.fills[level]);
        if let Some(mut mesh) = assets.get_mut(&self.handles[0]) {
            ink::rewrite(&mut mesh, None, |vertices| {
                if is_new {
                    vertices.indices.clone_from(&fills.indices);
                }
                vertices.fills(sheet, &fills.riders, &fills.regions);
            });
        }
        if let Some(mut mesh) = assets.get_mut(&self.handles[1]) {
            ink::rewrite(&mut mesh, Some(OFFSET), |vertices| {
                if is_new {
                    *vertices = default();
                    self.strips = vertices.lay_lines(&sheet.look, level);
                }
                vertices.lines(sheet, &self.strips);
            });
        }
    }
}

type Maps<'a> = (Entity, &'a Drawn, Option<&'a mut Meshes>, Option<&'a Part>);

pub(crate) fn write_maps(
    mut commands: Commands,
    mut maps: Query<Maps, Changed<Drawn>>,
    (mut assets, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<Ink>>),
) {
    for (entity, drawn, meshes, part) in &mut maps {
        let ink = Ink::new(drawn.sight.clip, drawn.sight.unit, None);
        if let Some(mut meshes) = meshes {
            meshes.write(drawn, &mut assets);
            if materials.get(&meshes.material) != Some(&ink) {
                _ = materials.insert(&meshes.material, ink);
            }
            continue;
        }
        let mut meshes = Meshes {
            handles: [(); 2].map(|()| assets.add(ink::empty_mesh())),
            material: materials.add(ink),
            made_for: None,
            strips: default(),
        };
        meshes.write(drawn, &mut assets);
        for (handle, (name, height)) in meshes.handles.iter().zip([("fills", 0.0), ("lines", 0.1)])
        {
            let mesh = (
                Mesh2d(handle.clone()),
                MeshMaterial2d(meshes.material.clone()),
                NoFrustumCulling,
                Pickable::IGNORE,
            );
            commands.spawn((
                Name::new(name),
                mesh,
                Transform::from_xyz(0.0, 0.0, height),
                Part(part.map_or(entity, |part| part.0)),
                ChildOf(entity),
            ));
        }
        commands.entity(entity).insert(meshes);
    }
}

pub(crate) fn write_regions(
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
        let (fills, sheet, index) =
            (&drawn.ready.fills[Artwork::level(drawn.sight.scale)], &drawn.sheet, region.index());
        let Some(range) = fills.regions.get(index).filter(|range| !range.is_empty()) else {
            continue;
        };
        let (riders, indices) =
            (fills.riders[range.clone()].iter(), &fills.indices[fills.triangles[index].clone()]);
        let positions: Vec<Vec3> = riders
            .clone()
            .map(|rider| (rider.at(&sheet.nodes) - sheet.anchors[index]).extend(0.0))
            .collect();
        let mesh = ink::empty_mesh()
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
            .with_inserted_attribute(
                Mesh::ATTRIBUTE_UV_0,
                riders.map(|rider| sheet.look.artwork.texture_place(rider)).collect::<Vec<_>>(),
            )
            .with_inserted_indices(Indices::U32(
                indices.iter().map(|index| index - range.start as u32).collect(),
            ));
        match is_new {
            true => handle.0 = assets.add(mesh),
            false => _ = assets.insert(&handle.0, mesh),
        }
    }
}
