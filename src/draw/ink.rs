//! The material of `shaders/ink.wgsl`: fills, lines, dots and text.

use bevy::asset::{RenderAssetUsages, load_internal_asset, uuid_handle};
use bevy::mesh::{
    Indices, MeshVertexAttribute, MeshVertexBufferLayoutRef, PrimitiveTopology, VertexFormat,
};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{AlphaMode2d, Material2d, Material2dKey, Material2dPlugin};
use cartogram_core::internal::picture::{Box2, MapViewport};

use super::pose_texture;

const SHADER: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e20");

const FUNCTIONS: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e22");

/// Text has no pose, and Bevy's stand-in for a missing texture does not hold integers.
const NO_POSE: Handle<Image> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e21");

pub(crate) const fn attribute(
    name: &'static str,
    location: u64,
    format: VertexFormat,
) -> MeshVertexAttribute {
    MeshVertexAttribute::new(name, 0x6361_7274_0000 + location, format)
}

// The shader's `Vertex` says what these mean.
pub(crate) const COLOR: MeshVertexAttribute =
    attribute("Cartogram_Color", 1, VertexFormat::Unorm8x4);
pub(crate) const TEXEL: MeshVertexAttribute =
    attribute("Cartogram_Texel", 2, VertexFormat::Float32x2);
pub(super) const NODES: MeshVertexAttribute =
    attribute("Cartogram_Nodes", 3, VertexFormat::Uint32x3);
pub(super) const NODES_BEFORE: MeshVertexAttribute =
    attribute("Cartogram_NodesBefore", 4, VertexFormat::Uint32x3);
pub(super) const NODES_AFTER: MeshVertexAttribute =
    attribute("Cartogram_NodesAfter", 5, VertexFormat::Uint32x3);
pub(super) const BEFORE_AND_AFTER: MeshVertexAttribute =
    attribute("Cartogram_BeforeAndAfter", 6, VertexFormat::Float32x4);
pub(super) const CORNER: MeshVertexAttribute =
    attribute("Cartogram_Corner", 7, VertexFormat::Float32x2);
pub(super) const COLOR_ON_PALE: MeshVertexAttribute =
    attribute("Cartogram_ColorOnPale", 8, VertexFormat::Unorm8x4);
pub(super) const IN_THE_POSE: MeshVertexAttribute =
    attribute("Cartogram_InThePose", 9, VertexFormat::Uint32x3);

/// In the order of their locations. Bevy shares a pipeline between equal layouts, so no two kinds of
/// mesh may use the same ones.
const ATTRIBUTES: [MeshVertexAttribute; 10] = [
    Mesh::ATTRIBUTE_POSITION,
    COLOR,
    TEXEL,
    NODES,
    NODES_BEFORE,
    NODES_AFTER,
    BEFORE_AND_AFTER,
    CORNER,
    COLOR_ON_PALE,
    IN_THE_POSE,
];

pub(crate) struct InkPlugin;

impl Plugin for InkPlugin {
    fn build(&self, app: &mut App) {
        load_internal_asset!(app, FUNCTIONS, "../../shaders/ink_functions.wgsl", Shader::from_wgsl);
        load_internal_asset!(app, SHADER, "../../shaders/ink.wgsl", Shader::from_wgsl);
        // Inserting fails only for a handle that has been dropped.
        _ = app
            .world_mut()
            .resource_mut::<Assets<Image>>()
            .insert(&NO_POSE, pose_texture::blank(1));
        app.add_plugins(Material2dPlugin::<Ink>::default());
    }
}

#[derive(Asset, TypePath, AsBindGroup, Clone, PartialEq)]
pub(crate) struct Ink {
    #[uniform(0)]
    clip: Vec4,
    #[uniform(0)]
    pixel: f32,
    #[texture(1)]
    #[sampler(2)]
    /// The atlas of glyphs, or a map's texture.
    picture: Option<Handle<Image>>,
    #[texture(3, sample_type = "u_int", visibility(vertex))]
    pose: Handle<Image>,
}

impl Ink {
    pub fn for_map(
        MapViewport { clip, unit, .. }: MapViewport,
        pose: Handle<Image>,
        picture: Option<Handle<Image>>,
    ) -> Self {
        // A style's widths are in pixels of a picture 1080 high, where the page's unit is 10.
        Self { clip: Vec4::from((clip.min, clip.max)), pixel: unit / 10.0, picture, pose }
    }

    pub fn for_text(atlas: Handle<Image>) -> Self {
        let clip = Vec4::from((Box2::ALL.min, Box2::ALL.max));
        Self { clip, pixel: 1.0, picture: Some(atlas), pose: NO_POSE }
    }
}

impl Material2d for Ink {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn alpha_mode(&self) -> AlphaMode2d {
        AlphaMode2d::Blend
    }

    fn specialize(
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        _: Material2dKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let has = |attribute: MeshVertexAttribute| layout.0.contains(attribute);
        let kinds: &[&str] = match [NODES, NODES_BEFORE, CORNER, TEXEL].map(has) {
            [false, ..] => &["TEXT", "SAMPLED"],
            [_, true, ..] => &["LINE"],
            [_, _, true, _] => &["DOT"],
            [.., true] => &["FILL", "SAMPLED"],
            _ => &["FILL"],
        };
        specialize_for(descriptor, layout, &ATTRIBUTES, kinds)
    }
}

/// Binds those of a shader's `attributes` that a mesh has, by their order, and defines its `kinds`.
pub(crate) fn specialize_for(
    descriptor: &mut RenderPipelineDescriptor,
    layout: &MeshVertexBufferLayoutRef,
    attributes: &[MeshVertexAttribute],
    kinds: &[&str],
) -> Result<(), SpecializedMeshPipelineError> {
    let present =
        attributes.iter().zip(0..).filter(|(attribute, _)| layout.0.contains(**attribute));
    let attributes: Vec<_> =
        present.map(|(attribute, location)| attribute.at_shader_location(location)).collect();
    descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];
    descriptor.vertex.shader_defs.extend(kinds.iter().map(|&kind| kind.into()));
    if let Some(fragment) = &mut descriptor.fragment {
        fragment.shader_defs.extend(kinds.iter().map(|&kind| kind.into()));
    }
    Ok(())
}

/// A mesh of triangles, to which more attributes can be added.
pub(crate) fn mesh(positions: Vec<[f32; 3]>, indices: Vec<u32>) -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_indices(Indices::U32(indices))
}
