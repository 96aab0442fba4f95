//! A frame as the vertex shader reads it: each node's place, each parcel's fill, and then the strengths
//! of each contact's lines.
//!
//! It is a texture of integers, since WebGL2 has no storage buffers, and those keep every bit.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use cartogram_core::internal::picture::{Line, PosedMap};

/// `POSE_WIDTH` in `shaders/ink.wgsl`. WebGL2's 2,048 rows then hold two million nodes.
const WIDTH: usize = 1024;

type Texel = [u32; 2];

/// The texel that holds a parcel's fill.
pub(super) fn texel_of_fill(posed: &PosedMap, parcel: usize) -> usize {
    posed.nodes.len() + parcel
}

fn texel_of_contact(posed: &PosedMap, contact: usize) -> usize {
    texel_of_fill(posed, posed.parcel_fills.len()) + contact
}

/// The byte that holds a line's strength, as four times its texel plus its place there. The last byte of
/// any contact's texel is always full.
pub(super) fn byte_of_strength(posed: &PosedMap, line: &Line) -> usize {
    let (contact, byte) = line.fades_as.map_or((0, 3), |(contact, kind)| (contact, kind as usize));
    4 * texel_of_contact(posed, contact) + byte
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
    blank(texel_of_contact(posed, posed.line_strengths.len()))
}

pub(super) fn write(posed: &PosedMap, image: &mut Image) {
    let Some(bytes) = &mut image.data else { return };
    let (nodes, rest) = bytes.split_at_mut(size_of_val(&posed.nodes[..]));
    nodes.copy_from_slice(bytemuck::cast_slice(&posed.nodes));
    let texels: &mut [[[u8; 4]; 2]] = rest.as_chunks_mut().0.as_chunks_mut().0;
    let (fills, contacts) = texels.split_at_mut(posed.parcel_fills.len());
    for ([color, shares], fill) in fills.iter_mut().zip(&posed.parcel_fills) {
        *color = fill.color.bytes();
        let paleness = posed.resolved.colors.paleness(fill.color);
        *shares =
            [fill.hatch, paleness, fill.texture, 0.0].map(|share| (255.0 * share).round() as u8);
    }
    for ([strengths, _], &[border, group_border, coast]) in
        contacts.iter_mut().zip(&posed.line_strengths)
    {
        *strengths = [border, group_border, coast, u8::MAX];
    }
}
