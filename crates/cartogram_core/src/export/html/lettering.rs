//! Lines of text as the outlines of their glyphs, so that a page needs no font and shapes nothing.

use serde::Serialize;
use vello_cpu::kurbo::{PathEl, Point};

use super::numbering::{Numbered, as_differences};
use crate::export::raster::{PATH_EM, glyph_outline};
use crate::picture::{Face, Glyph, GlyphKey, PlacedText};

#[derive(Serialize)]
pub(super) struct Lettering {
    /// The units in an em.
    em: f32,
    /// How far a halo spreads, in ems.
    halo: f32,
    /// As SVG's path data, with y down.
    glyphs: Numbered<GlyphKey, String>,
    lines: Numbered<(String, Face), SetLine>,
}

#[derive(Serialize)]
struct SetLine {
    width: i32,
    glyphs: Vec<i32>,
    /// The x and the y of each glyph from the one before. The first is from the line's start.
    offsets: String,
}

impl Lettering {
    pub fn new() -> Self {
        Self {
            em: PATH_EM,
            halo: PlacedText::HALO,
            glyphs: Numbered::default(),
            lines: Numbered::default(),
        }
    }

    /// The number of a text's line.
    pub fn line(&mut self, text: &PlacedText) -> i32 {
        self.lines.number((text.line.text.clone(), text.line.face), || {
            let mut glyphs = Vec::new();
            let mut offsets = Vec::new();
            for placed in &text.line.glyphs {
                glyphs.push(self.glyphs.number(placed.glyph.key(), || path_data(&placed.glyph)));
                let offset = (placed.offset * PATH_EM).round().as_ivec2();
                offsets.extend([offset.x, -offset.y]);
            }
            let width = (text.line.width * PATH_EM).round() as i32;
            SetLine { width, glyphs, offsets: as_differences(&offsets, 2) }
        })
    }
}

fn path_data(glyph: &Glyph) -> String {
    let written = |letter: char, points: &[Point]| {
        let pairs = points.iter().map(|point| format!("{:.0} {:.0} ", point.x, -point.y));
        format!("{letter}{}", pairs.collect::<String>().trim_end())
    };
    let command = |element: PathEl| match element {
        PathEl::MoveTo(to) => written('M', &[to]),
        PathEl::LineTo(to) => written('L', &[to]),
        PathEl::QuadTo(control, to) => written('Q', &[control, to]),
        PathEl::CurveTo(first, second, to) => written('C', &[first, second, to]),
        PathEl::ClosePath => written('Z', &[]),
    };
    glyph_outline(glyph).unwrap_or_default().iter().map(command).collect()
}
