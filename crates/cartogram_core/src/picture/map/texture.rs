//! A picture on the box of the plain map, at several sizes.

use glam::{UVec2, Vec2, Vec4};

use crate::show::Rgba;

/// A picture that spans the plain map's box. It is opaque, and in sRGB.
pub struct MapTexture {
    /// Each has half the sides of the one before, down to one pixel.
    pub levels: Vec<TextureLevel>,
    /// The mean colour of the picture, which also stands where it has none.
    pub(crate) mean: Rgba,
}

/// A texture at one size.
pub struct TextureLevel {
    /// Its width and height.
    pub size: UVec2,
    /// Row by row from the top.
    pub pixels: Vec<[u8; 4]>,
}

impl TextureLevel {
    /// Between the four pixels around a place that runs from 0 to 1 each way.
    #[cfg_attr(
        not(any(feature = "raster", feature = "images")),
        expect(dead_code, reason = "only the GPU draws it then")
    )]
    pub(super) fn color_at(&self, place: Vec2) -> Vec4 {
        let last = self.size - 1;
        let at = (place * self.size.as_vec2() - 0.5).clamp(Vec2::ZERO, last.as_vec2());
        let first = at.as_uvec2();
        let next = (first + 1).min(last);
        let along = at - first.as_vec2();
        let pixel = |x: u32, y: u32| {
            Vec4::from(self.pixels[y as usize * self.size.x as usize + x as usize].map(f32::from))
        };
        let row = |y: u32| pixel(first.x, y).lerp(pixel(next.x, y), along.x);
        row(first.y).lerp(row(next.y), along.y)
    }
}

#[cfg(not(feature = "images"))]
impl MapTexture {
    pub(crate) fn read(
        file: &crate::input::Source,
        _: &crate::dataset::Dataset,
    ) -> crate::base::Result<Self> {
        Err(file.refusal("this build reads no pictures", "Turn on the feature `images`."))
    }
}
