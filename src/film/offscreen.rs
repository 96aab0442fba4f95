//! An image for a camera to draw into, whose pixels can be read back.
//!
//! Bevy's screenshots would make a texture and a buffer for every frame, and draw it a second time.

use std::sync::mpsc::channel;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::Buffer;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use cartogram_core::Result;

use super::renderer;

/// What a camera of a [headless](renderer::headless) app draws on.
pub struct OffscreenTarget {
    image: Handle<Image>,
    size: UVec2,
    /// Its rows are padded.
    buffer: Buffer,
}

impl OffscreenTarget {
    /// A target of so many pixels.
    pub fn new(world: &mut World, size: UVec2) -> Self {
        let mut image =
            Image::new_target_texture(size.x, size.y, wgpu::TextureFormat::Rgba8UnormSrgb, None);
        image.texture_descriptor.usage |= wgpu::TextureUsages::COPY_SRC;
        let buffer = world.resource::<RenderDevice>().create_buffer(&wgpu::BufferDescriptor {
            label: Some("offscreen target"),
            size: u64::from(padded_row(size)) * u64::from(size.y),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let image = world.resource_mut::<Assets<Image>>().add(Image { data: None, ..image });
        Self { image, size, buffer }
    }

    /// The component that aims a camera at it.
    pub fn target(&self) -> RenderTarget {
        self.image.clone().into()
    }

    /// What was last drawn, as rows of RGBA from the top.
    pub fn read(&self, app: &App) -> Result<Vec<u8>> {
        let world = app.sub_app(RenderApp).world();
        let device = world.resource::<RenderDevice>();
        let row = padded_row(self.size);
        let images = world.resource::<RenderAssets<GpuImage>>();
        let texture = &images.get(&self.image).ok_or_else(renderer::failure)?.texture;
        let mut commands = device.create_command_encoder(&default());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row), ..default() };
        commands.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &self.buffer, layout },
            texture.size(),
        );
        world.resource::<RenderQueue>().submit([commands.finish()]);
        let (sender, mapped) = channel();
        self.buffer.map_async(wgpu::MapMode::Read, .., move |outcome| _ = sender.send(outcome));
        renderer::wait(app)?;
        mapped.try_recv().ok().and_then(|outcome| outcome.ok()).ok_or_else(renderer::failure)?;
        let pixels = {
            let bytes = self.buffer.get_mapped_range(..);
            let rows = bytes.chunks(row as usize).map(|row| &row[..4 * self.size.x as usize]);
            rows.collect::<Vec<_>>().concat()
        };
        self.buffer.unmap();
        Ok(pixels)
    }
}

fn padded_row(size: UVec2) -> u32 {
    (4 * size.x).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}
