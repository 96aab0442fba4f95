//! The meshes of a map's fills, lines and dots, and of text. A map's vertices name nodes and not
//! places, so they serve for every frame.

use bevy::mesh::VertexAttributeValues::{Uint32x3, Unorm8x4};
use bevy::prelude::*;
use cartogram_core::internal::picture::{GlyphQuad, MeshPoint, PosedMap, ResolvedStyle};

use super::{ink, pose_texture};
use crate::tessellation::Tessellation;

/// A square's corners, in two pairs.
pub(crate) const CORNERS: [Vec2; 4] =
    [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(1.0, 1.0)];

/// The two triangles that join the last four of some vertices, which come in two pairs.
pub(crate) fn last_square<V>(vertices: &[V]) -> [u32; 6] {
    let first = vertices.len() as u32 - 4;
    [0, 1, 2, 2, 1, 3].map(|corner| first + corner)
}

/// What all the vertices that ride on the mesh have.
#[derive(Default)]
struct RidingVertices {
    positions: Vec<[f32; 3]>,
    nodes: Vec<[u32; 3]>,
    indices: Vec<u32>,
}

impl RidingVertices {
    fn push(&mut self, point: &MeshPoint, z: f32) {
        self.positions.push(point.along.extend(z).into());
        self.nodes.push(point.nodes);
    }

    fn add_square(&mut self) {
        self.indices.extend(last_square(&self.positions));
    }

    /// `None` if there is nothing to draw, since Bevy cannot upload an empty mesh.
    fn into_mesh(self) -> Option<Mesh> {
        let has_triangles = !self.indices.is_empty();
        has_triangles.then(|| {
            ink::mesh(self.positions, self.indices)
                .with_inserted_attribute(ink::NODES, Uint32x3(self.nodes))
        })
    }
}

pub(super) fn fills(posed: &PosedMap, tessellation: &Tessellation) -> Option<Mesh> {
    let mut vertices = RidingVertices { indices: tessellation.indices.clone(), ..default() };
    for body in &tessellation.bodies {
        let texel = pose_texture::texel_of_fill(posed, body.parcel) as f32;
        for point in &tessellation.mesh_points[body.points.clone()] {
            vertices.push(point, texel);
        }
    }
    let mesh = vertices.into_mesh()?;
    if posed.resolved.texture.is_none() {
        return Some(mesh);
    }
    let points = tessellation.mesh_points.iter();
    let places: Vec<Vec2> =
        points.map(|point| posed.resolved.geometry.texture_place(point)).collect();
    Some(mesh.with_inserted_attribute(ink::TEXEL, places))
}

/// Each point of a line has a vertex for either side.
pub(super) fn lines(posed: &PosedMap, stratum: usize) -> Option<Mesh> {
    let mut vertices = RidingVertices::default();
    let mut colors = Vec::new();
    let mut colors_on_pale = Vec::new();
    let mut in_the_pose = Vec::new();
    let mut nodes_before = Vec::new();
    let mut nodes_after = Vec::new();
    let mut before_and_after = Vec::new();
    for set in posed.resolved.lines(&[stratum], posed.may_regroup()) {
        for line in set.lines {
            for (index, point) in line.points.iter().enumerate() {
                let before = line.points[index.saturating_sub(1)];
                let after = line.points.get(index + 1).unwrap_or(point);
                vertices.push(point, set.width);
                vertices.push(point, -set.width);
                nodes_before.extend([before.nodes; 2]);
                nodes_after.extend([after.nodes; 2]);
                before_and_after.extend([Vec4::from((before.along, after.along)); 2]);
                if index > 0 {
                    vertices.add_square();
                }
            }
            let [left, right] = line
                .parcels
                .unwrap_or_default()
                .map(|parcel| pose_texture::texel_of_fill(posed, parcel));
            let strength = pose_texture::byte_of_strength(posed, &line);
            in_the_pose
                .resize(vertices.positions.len(), [left, right, strength].map(|at| at as u32));
        }
        colors.resize(vertices.positions.len(), set.color.bytes());
        colors_on_pale.resize(vertices.positions.len(), set.color_on_pale.bytes());
    }
    let mesh = vertices
        .into_mesh()?
        .with_inserted_attribute(ink::COLOR, Unorm8x4(colors))
        .with_inserted_attribute(ink::COLOR_ON_PALE, Unorm8x4(colors_on_pale))
        .with_inserted_attribute(ink::IN_THE_POSE, Uint32x3(in_the_pose))
        .with_inserted_attribute(ink::NODES_BEFORE, Uint32x3(nodes_before))
        .with_inserted_attribute(ink::NODES_AFTER, Uint32x3(nodes_after))
        .with_inserted_attribute(ink::BEFORE_AND_AFTER, before_and_after);
    Some(mesh)
}

/// Each dot is a square, which the shader rounds.
pub(super) fn dots(resolved: &ResolvedStyle) -> Option<Mesh> {
    let mut vertices = RidingVertices::default();
    let mut colors = Vec::new();
    let mut corners = Vec::new();
    for set in resolved.dots() {
        for point in set.points {
            for corner in CORNERS {
                vertices.push(point, set.width);
                corners.push(2.0 * corner - 1.0);
            }
            vertices.add_square();
        }
        colors.resize(vertices.positions.len(), set.color.bytes());
    }
    let mesh = vertices.into_mesh()?.with_inserted_attribute(ink::COLOR, Unorm8x4(colors));
    Some(mesh.with_inserted_attribute(ink::CORNER, corners))
}

pub(super) fn text(quads: &[GlyphQuad]) -> Mesh {
    // With no text there is one square of no size, since Bevy cannot upload an empty mesh.
    let quads = if quads.is_empty() { &[GlyphQuad::default()] } else { quads };
    let mut positions = Vec::with_capacity(4 * quads.len());
    let mut texels = Vec::with_capacity(4 * quads.len());
    let mut colors = Vec::with_capacity(4 * quads.len());
    let mut indices = Vec::with_capacity(6 * quads.len());
    for quad in quads {
        positions.extend(CORNERS.map(|corner| {
            (quad.place.min + quad.place.size() * corner).extend(quad.spread).to_array()
        }));
        indices.extend(last_square(&positions));
        texels.extend(CORNERS.map(|corner| quad.texels.min + quad.texels.size() * corner));
        colors.extend([quad.color; 4]);
    }
    ink::mesh(positions, indices)
        .with_inserted_attribute(ink::COLOR, Unorm8x4(colors))
        .with_inserted_attribute(ink::TEXEL, texels)
}
