//! A frame as the vertex shader reads it: each node's place, and then each region's fill.
//!
//! It is a texture of integers, since WebGL2 has no storage buffers, and those keep every bit.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use cartogram_core::internal::picture::PosedMap;

/// `POSE_WIDTH` in `shaders/ink.wgsl`. WebGL2's 2,048 rows then hold two million nodes.
const WIDTH: usize = 1024;

type Texel = [u32; 2];

/// The texel that holds a region's fill.
pub(super) fn texel_of_fill(posed: &PosedMap, region: usize) -> usize {
    posed.nodes.len() + region
}

pub(super) fn blank(texels: usize) -> Image {
    let size = Extent3d { width: WIDTH as u32, height: texels.div_ceil(WIDTH) as u32, ..default() };
    let bytes = vec![0; texels.next_multiple_of(WIDTH) * size_of::<Texel>()];
    Image::new(
        size,
        TextureDimension::D2,
        bytes,
        TextureFormat::Rg32Uint,
        RenderAssetUsages::default(),
    )
}

/// One of the right size for a map. Bevy keeps such a texture on the GPU while its texels change.
pub(super) fn sized_for(posed: &PosedMap) -> Image {
    blank(texel_of_fill(posed, posed.fills.len()))
}

pub(super) fn write(posed: &PosedMap, image: &mut Image) {
    let Some(bytes) = &mut image.data else { return };
    let (nodes, fills) = bytes.split_at_mut(size_of_val(&posed.nodes[..]));
    nodes.copy_from_slice(bytemuck::cast_slice(&posed.nodes));
    for ([color, shares], fill) in
        fills.as_chunks_mut().0.as_chunks_mut().0.iter_mut().zip(&posed.fills)
    {
        *color = fill.color.bytes();
        let paleness = posed.resolved.colors.paleness(fill.color);
        *shares = [fill.hatch, paleness, 0.0, 0.0].map(|share| (255.0 * share).round() as u8);
    }
}
