//! Borders as strips that `shaders/border.wgsl` widens on the screen.

use bevy::asset::{RenderAssetUsages, load_internal_asset, uuid_handle};
use bevy::mesh::{Indices, MeshVertexBufferLayoutRef, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{AlphaMode2d, Material2d, Material2dKey, Material2dPlugin};
use cartogram_core::internal::Rider;

const SHADER: Handle<Shader> = uuid_handle!("5f0b8a5e-6c0e-4c55-9d0a-0c6a1f3b7e20");

pub(crate) struct BorderPlugin;

impl Plugin for BorderPlugin {
    fn build(&self, app: &mut App) {
        load_internal_asset!(app, SHADER, "../../shaders/border.wgsl", Shader::from_wgsl);
        app.add_plugins(Material2dPlugin::<BorderMaterial>::default());
    }
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
pub(crate) struct BorderMaterial {
    #[uniform(0)]
    pub color: LinearRgba,
    #[uniform(0)]
    pub width: f32,
}

impl Material2d for BorderMaterial {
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
        let attributes = [
            Mesh::ATTRIBUTE_POSITION.at_shader_location(0),
            Mesh::ATTRIBUTE_UV_0.at_shader_location(1),
        ];
        descriptor.vertex.buffers = vec![layout.0.get_layout(&attributes)?];
        Ok(())
    }
}

/// Two vertices for each point of each line, yet to be placed.
pub(super) fn mesh(lines: &[Vec<Rider>]) -> Mesh {
    let (mut indices, mut first) = (Vec::new(), 0);
    for line in lines {
        let sides = (0..line.len() as u32 - 1).map(|side| first + 2 * side);
        indices.extend(sides.flat_map(|at| [at, at + 1, at + 2, at + 2, at + 1, at + 3]));
        first += 2 * line.len() as u32;
    }
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, vec![[0.0f32; 3]; first as usize])
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, vec![[0.0f32; 2]; first as usize])
        .with_inserted_indices(Indices::U32(indices))
}

/// Writes the two vertices of each of a line's points.
pub(super) fn place(points: &[Vec2], positions: &mut [[f32; 3]], offsets: &mut [[f32; 2]]) {
    let vertices = positions.as_chunks_mut::<2>().0.iter_mut().zip(offsets.as_chunks_mut::<2>().0);
    let mut before = None;
    for (index, (&point, (positions, offsets))) in points.iter().zip(vertices).enumerate() {
        let after =
            points.get(index + 1).and_then(|next| (*next - point).try_normalize()).or(before);
        let ahead = after.unwrap_or(Vec2::X);
        let sum = before.unwrap_or(ahead) + ahead;
        // A mitre, which a sharp turn shortens instead of lengthening without end.
        let offset = sum.perp() * (2.0 / sum.length_squared().max(1.5));
        *positions = [point.extend(1.0).into(), point.extend(-1.0).into()];
        *offsets = [offset.into(), (-offset).into()];
        before = after;
    }
}
