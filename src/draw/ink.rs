//! The material of fills, lines and text: `shaders/ink.wgsl`.

use bevy::asset::{RenderAssetUsages, load_internal_asset, uuid_handle};
use bevy::mesh::{
    Indices, MeshVertexAttribute, MeshVertexBufferLayoutRef, PrimitiveTopology,
    VertexAttributeValues, VertexFormat,
};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{AlphaMode2d, Material2d, Material2dKey, Material2dPlugin};
use cartogram_core::internal::picture::{Box2, MapViewport, Vertices};

const SHADER: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e20");

const INK: MeshVertexAttribute =
    MeshVertexAttribute::new("Cartogram_Ink", 0x6361_7274_0001, VertexFormat::Unorm8x4);
/// What marks a mesh as one of lines, or of text.
pub(super) const OFFSET: MeshVertexAttribute =
    MeshVertexAttribute::new("Cartogram_Offset", 0x6361_7274_0002, VertexFormat::Float32x2);
pub(super) const TEXEL: MeshVertexAttribute =
    MeshVertexAttribute::new("Cartogram_Texel", 0x6361_7274_0003, VertexFormat::Float32x2);

pub(crate) struct InkPlugin;

impl Plugin for InkPlugin {
    fn build(&self, app: &mut App) {
        load_internal_asset!(app, SHADER, "../../shaders/ink.wgsl", Shader::from_wgsl);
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
    atlas: Option<Handle<Image>>,
}

impl Ink {
    pub fn for_map(MapViewport { clip, unit, .. }: MapViewport) -> Self {
        // A style's widths are in pixels of a picture 1080 high, where the page's unit is 10.
        Self { clip: Vec4::from((clip.min, clip.max)), pixel: unit / 10.0, atlas: None }
    }

    pub fn for_text(atlas: Handle<Image>) -> Self {
        Self { clip: Vec4::from((Box2::ALL.min, Box2::ALL.max)), pixel: 1.0, atlas: Some(atlas) }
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
        let mut attributes =
            vec![Mesh::ATTRIBUTE_POSITION.at_shader_location(0), INK.at_shader_location(1)];
        // Bevy shares a pipeline between equal layouts, so each kind has a location of its own.
        let kind = if layout.0.contains(OFFSET) {
            attributes.push(OFFSET.at_shader_location(2));
            "LINE"
        } else if layout.0.contains(TEXEL) {
            attributes.push(TEXEL.at_shader_location(3));
            "TEXT"
        } else {
            "FILL"
        };
        descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];
        descriptor.vertex.shader_defs.push(kind.into());
        if let Some(fragment) = &mut descriptor.fragment {
            fragment.shader_defs.push(kind.into());
        }
        Ok(())
    }
}

pub(super) fn empty_mesh() -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
}

/// Lends a mesh's vertices to the core. `extra` is its third attribute, if it has one.
pub(super) fn rewrite(
    mesh: &mut Mesh,
    extra: Option<MeshVertexAttribute>,
    write: impl FnOnce(&mut Vertices),
) {
    use VertexAttributeValues::{Float32x2, Float32x3, Unorm8x4};
    let mut vertices = Vertices::default();
    if let (Some(Float32x3(positions)), Some(Unorm8x4(inks)), Some(Indices::U32(indices))) = (
        mesh.remove_attribute(Mesh::ATTRIBUTE_POSITION),
        mesh.remove_attribute(INK),
        mesh.remove_indices(),
    ) {
        vertices = Vertices { positions, inks, indices, extras: Vec::new() };
    }
    if let Some(Float32x2(extras)) = extra.and_then(|extra| mesh.remove_attribute(extra)) {
        vertices.extras = extras;
    }
    write(&mut vertices);
    // Bevy cannot upload a mesh with nothing in it.
    if vertices.indices.is_empty() || vertices.positions.is_empty() {
        vertices = Vertices {
            positions: vec![[0.0; 3]],
            inks: vec![[0; 4]],
            extras: vec![[0.0; 2]],
            indices: vec![0; 3],
        };
    }
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, vertices.positions);
    mesh.insert_attribute(INK, Unorm8x4(vertices.inks));
    mesh.insert_indices(Indices::U32(vertices.indices));
    if let Some(extra) = extra {
        mesh.insert_attribute(extra, vertices.extras);
    }
}
