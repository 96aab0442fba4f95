//! The material of `shaders/solid_ink.wgsl`, and the entities that are drawn with it.

use bevy::asset::{load_internal_asset, uuid_handle};
use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::mesh::VertexAttributeValues::Unorm8x4;
use bevy::mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef, VertexFormat};
use bevy::pbr::{MaterialPipeline, MaterialPipelineKey};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;

use super::SolidPart;
use crate::draw::{COLOR, PartOf, TEXEL, attribute, last_square, mesh, specialize_for};

const SHADER: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e23");

// The shader's `Vertex` says what these mean.
const CORNER: MeshVertexAttribute = attribute("Cartogram_SolidCorner", 10, VertexFormat::Float32x4);
pub(super) const AHEAD: MeshVertexAttribute =
    attribute("Cartogram_Ahead", 11, VertexFormat::Float32x3);

/// In the order of their locations.
const ATTRIBUTES: [MeshVertexAttribute; 5] =
    [Mesh::ATTRIBUTE_POSITION, COLOR, CORNER, TEXEL, AHEAD];

/// Bevy draws what is translucent from the farthest. Labels count as this much nearer, which puts them over the lines.
const LABELS_AHEAD: f32 = 1e4;

pub(super) struct SolidInkPlugin;

impl Plugin for SolidInkPlugin {
    fn build(&self, app: &mut App) {
        load_internal_asset!(app, SHADER, "../../shaders/solid_ink.wgsl", Shader::from_wgsl);
        app.add_plugins(MaterialPlugin::<SolidInk>::default());
    }
}

#[derive(Asset, TypePath, AsBindGroup, Clone, PartialEq)]
pub(super) struct SolidInk {
    /// WebGL2 takes no smaller uniform.
    #[uniform(0)]
    pixel: Vec4,
    #[texture(1)]
    #[sampler(2)]
    atlas: Option<Handle<Image>>,
}

impl SolidInk {
    /// `unit` is the page's. A style's widths are in pixels of a picture 1080 high, where it is 10.
    pub fn for_lines(unit: f32) -> Self {
        Self { pixel: Vec4::splat(unit / 10.0), atlas: None }
    }

    pub fn for_text(atlas: Handle<Image>) -> Self {
        Self { pixel: Vec4::ONE, atlas: Some(atlas) }
    }
}

impl Material for SolidInk {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode {
        AlphaMode::Blend
    }

    fn depth_bias(&self) -> f32 {
        if self.atlas.is_some() { LABELS_AHEAD } else { 0.0 }
    }

    fn enable_prepass() -> bool {
        false
    }

    fn enable_shadows() -> bool {
        false
    }

    fn specialize(
        _: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        _: MaterialPipelineKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let kinds: &[&str] = if layout.0.contains(TEXEL) { &["TEXT"] } else { &[] };
        descriptor.primitive.cull_mode = None;
        specialize_for(descriptor, layout, &ATTRIBUTES, kinds)
    }
}

/// What all vertices of ink have.
#[derive(Default)]
pub(super) struct InkVertices {
    positions: Vec<[f32; 3]>,
    colors: Vec<[u8; 4]>,
    corners: Vec<Vec4>,
    indices: Vec<u32>,
}

impl InkVertices {
    pub fn push(&mut self, position: Vec3, color: [u8; 4], corner: Vec4) {
        self.positions.push(position.into());
        self.colors.push(color);
        self.corners.push(corner);
    }

    pub fn add_square(&mut self) {
        self.indices.extend(last_square(&self.positions));
    }

    /// `None` if there is nothing to draw, since Bevy cannot upload an empty mesh.
    pub fn into_mesh(self) -> Option<Mesh> {
        let has_triangles = !self.indices.is_empty();
        has_triangles.then(|| {
            mesh(self.positions, self.indices)
                .with_inserted_attribute(COLOR, Unorm8x4(self.colors))
                .with_inserted_attribute(CORNER, self.corners)
        })
    }
}

/// A child of a cartogram that draws one mesh of ink.
pub(super) struct InkEntity {
    entity: Entity,
    mesh: Handle<Mesh>,
    material: Handle<SolidInk>,
}

#[derive(SystemParam)]
pub(super) struct Inker<'w, 's> {
    pub commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: ResMut<'w, Assets<SolidInk>>,
}

/// Inserting an asset fails only for a handle that has been dropped.
impl Inker<'_, '_> {
    pub fn spawn(&mut self, cartogram: Entity, name: &'static str) -> InkEntity {
        let material = self.materials.reserve_handle();
        let bundle = (
            Name::new(name),
            MeshMaterial3d(material.clone()),
            Transform::IDENTITY,
            Visibility::Inherited,
            NoFrustumCulling,
            Pickable::IGNORE,
            SolidPart,
            PartOf(cartogram),
            ChildOf(cartogram),
        );
        InkEntity {
            entity: self.commands.spawn(bundle).id(),
            mesh: self.meshes.reserve_handle(),
            material,
        }
    }

    pub fn set_mesh(&mut self, ink: &InkEntity, mesh: Option<Mesh>) {
        let mut entity = self.commands.entity(ink.entity);
        let Some(mesh) = mesh else {
            entity.try_insert(Visibility::Hidden);
            return;
        };
        _ = self.meshes.insert(&ink.mesh, mesh);
        entity.try_insert(Visibility::Inherited).try_insert_if_new(Mesh3d(ink.mesh.clone()));
    }

    pub fn set_material(&mut self, ink: &InkEntity, material: SolidInk) {
        _ = self.materials.insert(&ink.material, material);
    }
}
