//! Warps a texture with the mesh on the CPU, as `shaders/ink.wgsl` does on the GPU.

use glam::{Affine2, Mat2, UVec2, Vec2};

use super::texture::TextureLevel;
use super::{MapGeometry, MapTexture, MeshPoint};
use crate::picture::Box2;

/// A texture as it lies on the page. It is clear where there is no land.
pub(crate) struct WarpedTexture {
    /// Its first pixel among the page's, which are counted from the top.
    pub corner: UVec2,
    pub level: TextureLevel,
}

impl MapTexture {
    /// On a loose piece, or with `None` on the fixed land. `nodes` are in the pixels of a page of this `size`.
    pub(crate) fn warped(
        &self,
        geometry: &MapGeometry,
        piece: Option<usize>,
        nodes: &[Vec2],
        size: UVec2,
    ) -> WarpedTexture {
        let carrier = geometry.carrier(piece);
        let mut triangles = Vec::new();
        for (index, &corners) in geometry.mesh().triangles.iter().enumerate() {
            let carried = carrier.nodes(corners);
            let is_needed = if piece.is_some() {
                carried != corners
            } else {
                geometry.coverage.land(index) > 0.0
            };
            if is_needed {
                triangles.push(carried);
            }
        }
        let bounds = Box2::of(triangles.as_flattened().iter().map(|&node| nodes[node as usize]));
        let corner = bounds.min.as_uvec2().min(size - 1);
        let end = bounds.max.ceil().as_uvec2().clamp(corner + 1, size);
        let mut level = TextureLevel {
            size: end - corner,
            pixels: vec![[0; 4]; (end - corner).element_product() as usize],
        };
        for triangle in triangles {
            let places = [Vec2::ZERO, Vec2::X, Vec2::Y]
                .map(|along| geometry.texture_place(&MeshPoint { nodes: triangle, along }));
            let corners = triangle.map(|node| nodes[node as usize] - corner.as_vec2());
            self.draw_triangle(&mut level, corners, places);
        }
        WarpedTexture { corner, level }
    }

    /// The `corners` are in pixels, and the `places` are theirs in the texture.
    fn draw_triangle(&self, onto: &mut TextureLevel, corners: [Vec2; 3], places: [Vec2; 3]) {
        let to_place = spanning(places) * spanning(corners).inverse();
        if !to_place.is_finite() {
            return;
        }
        let texels_in_a_pixel =
            to_place.matrix2.determinant().abs() * self.levels[0].size.as_vec2().element_product();
        let level = &self.levels
            [((texels_in_a_pixel.log2() / 2.0 + 0.5) as usize).min(self.levels.len() - 1)];
        let bounds = Box2::of(corners);
        for row in bounds.min.y.round() as u32..(bounds.max.y.round() as u32).min(onto.size.y) {
            let y = row as f32 + 0.5;
            let [left, right] = span_at(corners, y).map(|x| x.round() as u32);
            for column in left..right.min(onto.size.x) {
                let color =
                    level.color_at(to_place.transform_point2(Vec2::new(column as f32 + 0.5, y)));
                onto.pixels[(row * onto.size.x + column) as usize] =
                    color.to_array().map(|channel| (channel + 0.5) as u8);
            }
        }
    }
}

/// From the triangle with legs of 1 along the axes to this one.
fn spanning([a, b, c]: [Vec2; 3]) -> Affine2 {
    Affine2::from_mat2_translation(Mat2::from_cols(b - a, c - a), a)
}

/// Where a level line enters a triangle, and where it leaves. Two triangles agree on a side that they share.
fn span_at([a, b, c]: [Vec2; 3], y: f32) -> [f32; 2] {
    let mut span = [f32::INFINITY, f32::NEG_INFINITY];
    for (from, to) in [(a, b), (b, c), (c, a)] {
        let (top, bottom) = if from.y < to.y { (from, to) } else { (to, from) };
        if top.y < y && y <= bottom.y {
            let x = top.x + (bottom.x - top.x) * (y - top.y) / (bottom.y - top.y);
            span = [span[0].min(x), span[1].max(x)];
        }
    }
    span
}
