//! Draws a cartogram as two meshes, one of fills and one of borders. They are tessellated once,
//! and only their vertices move.

mod borders;
mod deform;
mod tessellate;

use bevy::prelude::*;

pub(crate) use borders::BorderPlugin;
pub(crate) use deform::{Drawn, deform, restyle, spawn_parts};
pub(crate) use tessellate::Artwork;

/// A colour written as `0xRRGGBB` in sRGB.
pub(crate) fn color(rgb: u32) -> Color {
    let [_, red, green, blue] = rgb.to_be_bytes();
    Color::srgb_u8(red, green, blue)
}
