//! Keeps the GPU's copy of each map up to date, and the meshes of regions that draw themselves.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::image::{ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use cartogram_core::internal::picture::{MapTexture, MeshPoint, ResolvedStyle};

use super::ink::{self, Ink};
use super::{Drawn, PartOf, heights, pose_texture, vertices};
use crate::components::{CartogramRegion, RegionMesh, Solid};

/// What draws a map. Only the texture changes from frame to frame.
#[derive(Component)]
pub(super) struct MapMeshes {
    /// The style and the strata that they were made for.
    resolved: Arc<ResolvedStyle>,
    strata: Vec<usize>,
    /// Whether they have lines for any groups that an app may make.
    may_regroup: bool,
    entities: Vec<Entity>,
    pose: Handle<Image>,
    texture: Option<Handle<Image>>,
    material: Handle<Ink>,
}

impl MapMeshes {
    fn suit(&self, drawn: &Drawn) -> bool {
        self.strata == drawn.posed.strata(drawn.viewport.scale)
            && (self.may_regroup || !drawn.posed.may_regroup())
            && Arc::ptr_eq(&self.resolved, &drawn.posed.resolved)
    }
}

#[derive(SystemParam)]
pub(super) struct MapUploader<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    images: ResMut<'w, Assets<Image>>,
    materials: ResMut<'w, Assets<Ink>>,
}

impl MapUploader<'_, '_> {
    fn spawn(&mut self, map: Entity, part: PartOf, drawn: &Drawn) {
        let posed = &drawn.posed;
        let strata = posed.strata(drawn.viewport.scale);
        let mut image = pose_texture::sized_for(posed);
        pose_texture::write(posed, &mut image);
        let pose = self.images.add(image);
        let texture =
            posed.resolved.texture.as_ref().map(|texture| self.images.add(image_of(texture)));
        let material =
            self.materials.add(Ink::for_map(drawn.viewport, pose.clone(), texture.clone()));
        let mut entities = Vec::new();
        for (name, mesh, height) in stacked_meshes(drawn, &strata) {
            let Some(mesh) = mesh else { continue };
            let bundle = (
                Name::new(name),
                Mesh2d(self.meshes.add(mesh)),
                MeshMaterial2d(material.clone()),
                NoFrustumCulling,
                Pickable::IGNORE,
                Transform::from_xyz(0.0, 0.0, height),
                part,
                ChildOf(map),
            );
            entities.push(self.commands.spawn(bundle).id());
        }
        let resolved = posed.resolved.clone();
        let may_regroup = posed.may_regroup();
        self.commands.entity(map).insert(MapMeshes {
            resolved,
            strata,
            may_regroup,
            entities,
            pose,
            texture,
            material,
        });
    }

    fn despawn(&mut self, meshes: &MapMeshes) {
        for &entity in &meshes.entities {
            self.commands.entity(entity).try_despawn();
        }
    }

    fn update(&mut self, meshes: &MapMeshes, drawn: &Drawn) {
        if drawn.has_moved
            && let Some(mut image) = self.images.get_mut(&meshes.pose)
        {
            pose_texture::write(&drawn.posed, &mut image);
        }
        let ink = Ink::for_map(drawn.viewport, meshes.pose.clone(), meshes.texture.clone());
        if self.materials.get(&meshes.material) != Some(&ink) {
            _ = self.materials.insert(&meshes.material, ink);
        }
    }
}

/// With all of its levels, and filtered for land that is squeezed far more one way than the other.
pub(crate) fn image_of(texture: &MapTexture) -> Image {
    let UVec2 { x: width, y: height } = texture.levels[0].size;
    let size = Extent3d { width, height, ..default() };
    let mut image = Image::new_uninit(
        size,
        TextureDimension::D2,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::RENDER_WORLD,
    );
    image.data = Some(
        texture.levels.iter().flat_map(|level| level.pixels.as_flattened()).copied().collect(),
    );
    image.texture_descriptor.mip_level_count = texture.levels.len() as u32;
    image.sampler = ImageSampler::Descriptor(ImageSamplerDescriptor {
        anisotropy_clamp: 8,
        ..ImageSamplerDescriptor::linear()
    });
    image
}

/// Each mesh of a map, if it has anything to draw, with its name and its z.
fn stacked_meshes(drawn: &Drawn, strata: &[usize]) -> Vec<(&'static str, Option<Mesh>, f32)> {
    let posed = &drawn.posed;
    let step = heights::LOWER_STRATA / strata.len() as f32;
    let mut meshes = Vec::new();
    for (index, &stratum) in strata.iter().enumerate() {
        let of_fills = heights::FILLS + step * index as f32;
        let of_lines =
            if index + 1 < strata.len() { of_fills + step / 2.0 } else { heights::LINES };
        meshes.push(("fills", vertices::fills(posed, &drawn.prepared.fills[stratum]), of_fills));
        meshes.push(("lines", vertices::lines(posed, stratum), of_lines));
    }
    meshes.push(("dots", vertices::dots(&posed.resolved), heights::DOTS));
    meshes
}

type DrawnMap<'a> = (Entity, &'a Drawn, Option<&'a MapMeshes>, Option<&'a PartOf>);

/// Takes away what was drawn of a map in 2D, once it is a solid.
pub(super) fn clear_solids(
    maps: Query<(Entity, &MapMeshes), With<Solid>>,
    mut uploader: MapUploader,
) {
    for (entity, meshes) in &maps {
        uploader.despawn(meshes);
        uploader.commands.entity(entity).try_remove::<MapMeshes>();
    }
}

type NeedsWriting = (Or<(Changed<Drawn>, Without<MapMeshes>)>, Without<Solid>);

pub(super) fn write_maps(maps: Query<DrawnMap, NeedsWriting>, mut uploader: MapUploader) {
    for (entity, drawn, meshes, part) in &maps {
        match meshes {
            Some(meshes) if meshes.suit(drawn) => uploader.update(meshes, drawn),
            outdated => {
                outdated.inspect(|meshes| uploader.despawn(meshes));
                uploader.spawn(entity, part.copied().unwrap_or(PartOf(entity)), drawn);
            }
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
    let parcels = posed.parcels_of(region);
    let mut points: Vec<MeshPoint> = Vec::new();
    let mut indices = Vec::new();
    for fills in posed.strata(viewport.scale).into_iter().map(|stratum| &prepared.fills[stratum]) {
        for body in fills.bodies.iter().filter(|body| parcels.contains(&body.parcel)) {
            let renumbered = |index: &u32| index - body.points.start as u32 + points.len() as u32;
            indices.extend(fills.indices[body.indices.clone()].iter().map(renumbered));
            points.extend(&fills.mesh_points[body.points.clone()]);
        }
    }
    if points.is_empty() {
        return None;
    }
    let anchor = posed.anchors[region];
    let position = |point: &MeshPoint| (point.at(&posed.nodes) - anchor).extend(0.0).to_array();
    let texture_places: Vec<Vec2> =
        points.iter().map(|point| posed.resolved.geometry.texture_place(point)).collect();
    let mesh = ink::mesh(points.iter().map(position).collect(), indices);
    Some(mesh.with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, texture_places))
}
