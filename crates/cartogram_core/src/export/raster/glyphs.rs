//! The outlines of glyphs, as paths that the rasteriser fills.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use skrifa::outline::OutlinePen;
use vello_cpu::kurbo::BezPath;

use crate::picture::{Glyph, GlyphKey};

/// The pixels in an em of a glyph's path. A font's outlines are rounded to a 64th of a pixel.
pub(crate) const PATH_EM: f32 = 1024.0;

#[derive(Default)]
pub(super) struct GlyphPaths(Mutex<FxHashMap<GlyphKey, Arc<BezPath>>>);

impl GlyphPaths {
    /// It is empty for a glyph with no ink.
    pub fn of(&self, glyph: &Glyph) -> Arc<BezPath> {
        let mut paths = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = paths.entry(glyph.key());
        known.or_insert_with(|| Arc::new(glyph_outline(glyph).unwrap_or_default())).clone()
    }
}

pub(crate) fn glyph_outline(glyph: &Glyph) -> Option<BezPath> {
    let mut pen = PathPen(BezPath::new());
    glyph.trace(PATH_EM, &mut pen)?;
    Some(pen.0)
}

struct PathPen(BezPath);

impl OutlinePen for PathPen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.0.quad_to((cx, cy), (x, y));
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.0.curve_to((ax, ay), (bx, by), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
