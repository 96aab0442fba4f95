//! One glyph of one font, at the weight that it was shaped in.

use std::sync::Arc;

use parley::FontData;
use skrifa::instance::{LocationRef, NormalizedCoord, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};

#[derive(Clone, Debug)]
pub(crate) struct Glyph {
    pub font: FontData,
    /// Where a variable font is set on each of its axes. Any other has none.
    pub variation: Arc<[i16]>,
    pub id: u32,
}

/// The font's file, its index in that, its variation and the glyph.
pub(crate) type GlyphKey = (u64, u32, Arc<[i16]>, u32);

impl Glyph {
    pub fn key(&self) -> GlyphKey {
        (self.font.data.id(), self.font.index, self.variation.clone(), self.id)
    }

    /// Traces its outline, with so many units to the em. `None` if the font has none for it.
    pub fn trace(&self, em: f32, pen: &mut impl OutlinePen) -> Option<()> {
        let font = FontRef::from_index(self.font.data.data(), self.font.index).ok()?;
        let outline = font.outline_glyphs().get(GlyphId::new(self.id))?;
        let axes: Vec<NormalizedCoord> =
            self.variation.iter().map(|&bits| NormalizedCoord::from_bits(bits)).collect();
        outline.draw((Size::new(em), LocationRef::new(&axes)), pen).ok().map(drop)
    }
}
