//! A style's logo, at the size and the place that a page gives it.

use bevy::prelude::*;
use cartogram_core::internal::picture::{Page, ResolvedStyle};
use image::RgbaImage;
use image::imageops::FilterType;

pub(crate) struct ScaledLogo {
    /// It has a pixel for each of the page's.
    pub picture: RgbaImage,
    /// Its lower left corner, in whole pixels.
    pub corner: Vec2,
}

impl ScaledLogo {
    pub fn new(resolved: &ResolvedStyle, layout: &Page) -> Option<Self> {
        let within = layout.logo?;
        let picture =
            image::load_from_memory_with_format(resolved.logo()?, image::ImageFormat::Png)
                .inspect_err(|cause| warn!("the logo cannot be drawn: {cause}"))
                .ok()?;
        let size = within.size().round().as_uvec2().max(UVec2::ONE);
        // Bevy would take 16 bits a channel for linear light.
        let picture = picture.resize_exact(size.x, size.y, FilterType::Triangle).into_rgba8();
        Some(Self { picture, corner: within.min.round() })
    }

    pub(super) fn into_sprite(self, images: &mut Assets<Image>) -> (Sprite, Transform) {
        let middle = self.corner + UVec2::from(self.picture.dimensions()).as_vec2() / 2.0;
        let image = Image::from_dynamic(self.picture.into(), true, default());
        (Sprite::from_image(images.add(image)), Transform::from_translation(middle.extend(0.0)))
    }
}
