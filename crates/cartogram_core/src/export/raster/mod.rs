//! Draws a composed page into pixels on the CPU, with vello_cpu. It lays out nothing itself.

mod glyphs;
mod painter;

use std::sync::Arc;

use glam::{UVec2, Vec2};

use crate::picture::{Fill, LineStrengths, Marks, Page, PosedMap, ResolvedStyle, View};
use crate::show::Rgba;
use glyphs::GlyphPaths;
pub(super) use glyphs::{PATH_EM, glyph_outline};
use painter::PagePainter;
pub(super) use painter::{Stripes, as_if_in_linear_light};

/// All that is drawn of one map in one frame. It borrows nothing, so any thread can draw it.
pub struct MapPicture {
    /// How it looks.
    pub resolved: Arc<ResolvedStyle>,
    nodes: Vec<Vec2>,
    /// Each parcel's.
    fills: Vec<Fill>,
    line_strengths: Vec<LineStrengths>,
    may_regroup: bool,
    strata: Vec<usize>,
    view: View,
    /// Its outlines and labels, in local units.
    marks: Marks,
}

impl MapPicture {
    /// A map as it is posed now, with its marks.
    pub fn new(posed: &PosedMap, view: View, marks: Marks) -> Self {
        Self {
            resolved: posed.resolved.clone(),
            nodes: posed.nodes.clone(),
            fills: posed.parcel_fills.clone(),
            line_strengths: posed.line_strengths.clone(),
            may_regroup: posed.may_regroup(),
            strata: posed.strata(view.scale),
            view,
            marks,
        }
    }
}

/// All that is drawn in one frame, but for the logo.
pub struct PagePicture {
    /// Where things go.
    pub layout: Page,
    /// `None` leaves it transparent.
    pub background: Option<Rgba>,
    /// One for each pane.
    pub maps: Vec<MapPicture>,
    /// What lies around the maps, in pixels.
    pub marks: Marks,
}

/// Draws pictures, on any number of threads at once. The same picture always gives the same pixels.
#[derive(Default)]
pub struct Rasteriser {
    glyphs: GlyphPaths,
}

impl Rasteriser {
    /// Rows of RGBA from the top, not multiplied by their opacity. No side may pass 65,535.
    pub fn draw(&self, picture: &PagePicture, size: UVec2) -> Vec<u8> {
        let mut painter = PagePainter::new(size, picture.layout.unit, &self.glyphs);
        if let Some(color) = picture.background {
            painter.background(color);
        }
        for map in &picture.maps {
            painter.map(map);
        }
        painter.page_marks(&picture.marks);
        let is_opaque = picture.background.is_some_and(|color| color.bytes()[3] == u8::MAX);
        painter.into_pixels(is_opaque)
    }
}
