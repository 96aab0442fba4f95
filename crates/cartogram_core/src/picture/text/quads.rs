//! Text as squares of the atlas, for `shaders/ink.wgsl` to draw.

use super::{EM, Typesetter};
use crate::picture::{Box2, PlacedText};

/// One glyph, or its halo.
#[derive(Clone, Copy, Debug, Default)]
pub struct GlyphQuad {
    /// Where it is drawn.
    pub place: Box2,
    /// Where it lies in the atlas.
    pub texels: Box2,
    /// In sRGB.
    pub color: [u8; 4],
    /// How many texels its ink spreads beyond its outline.
    pub spread: f32,
}

impl GlyphQuad {
    /// One for each glyph, after one for each halo.
    pub fn all(texts: &[PlacedText], fonts: &Typesetter) -> Vec<Self> {
        let mut quads = Vec::new();
        let mut atlas = fonts.atlas();
        for (text, color, spread) in PlacedText::coats(texts) {
            for placed in &text.line.glyphs {
                let Some(tile) = atlas.tile(&placed.glyph) else { continue };
                let origin = text.start() + placed.offset * text.style.size;
                let place = Box2 {
                    min: origin + tile.ems.min * text.style.size,
                    max: origin + tile.ems.max * text.style.size,
                };
                quads.push(Self {
                    place,
                    texels: tile.texels,
                    color: color.bytes(),
                    spread: spread * EM,
                });
            }
        }
        quads
    }
}
