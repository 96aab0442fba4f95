//! Fills, lines and text as the vertices that `shaders/ink.wgsl` draws.

use std::ops::Range;

use glam::{Vec2, vec2};

use super::{MeshPoint, PosedMap};
use crate::picture::text::{EM, Tile};
use crate::picture::{PlacedText, ResolvedStyle, Typesetter};
use crate::show::Rgba;

/// How far a halo spreads, in texels.
const HALO: f32 = 0.11 * EM;
/// The two triangles of a square whose corners come in two pairs.
const SQUARE: [u32; 6] = [0, 1, 2, 2, 1, 3];
/// A mitre is shortened once a line turns by about 105°, where it would start to grow without end.
const SHARPEST_MITRE: f32 = 1.5;

/// The attributes of a mesh. Each method keeps the memory that it finds.
#[derive(Default)]
pub struct Vertices {
    /// The third number is a fill's hatching, a line's signed width, or how far a glyph is spread.
    pub positions: Vec<[f32; 3]>,
    /// Colours in sRGB.
    pub inks: Vec<[u8; 4]>,
    /// The way to a line's edge, or a glyph's texel. Fills have none.
    pub extras: Vec<[f32; 2]>,
    /// The triangles.
    pub indices: Vec<u32>,
}

/// Every line of a style at one level of detail, end to end, so that a frame reads them in one sweep.
#[derive(Default)]
pub struct LineStrips {
    mesh_points: Vec<MeshPoint>,
    /// Each line's points, and its width.
    lines: Vec<(Range<usize>, f32)>,
}

impl Vertices {
    /// Moves and colours the vertices of fills. `regions` says which `points` are whose.
    pub fn fills(&mut self, posed: &PosedMap, points: &[MeshPoint], regions: &[Range<usize>]) {
        self.positions.resize(points.len(), [0.0; 3]);
        self.inks.resize(points.len(), [0; 4]);
        for (range, fill) in regions.iter().zip(&posed.fills) {
            self.inks[range.clone()].fill(fill.color.bytes());
            for (position, point) in
                self.positions[range.clone()].iter_mut().zip(&points[range.clone()])
            {
                *position = point.at(&posed.nodes).extend(fill.hatch).into();
            }
        }
    }

    /// Makes the triangles and the colours of lines, with two vertices for each point.
    pub fn lay_lines(&mut self, resolved: &ResolvedStyle, level: usize) -> LineStrips {
        let mut strips = LineStrips::default();
        for set in resolved.lines(level) {
            for line in set.lines {
                let own = strips.mesh_points.len()..strips.mesh_points.len() + line.len();
                for side in own.start..own.end - 1 {
                    self.indices.extend(SQUARE.map(|corner| 2 * side as u32 + corner));
                }
                self.inks.resize(2 * own.end, set.color.bytes());
                strips.mesh_points.extend(line);
                strips.lines.push((own, set.width));
            }
        }
        strips
    }

    /// Moves the vertices that [`lay_lines`](Self::lay_lines) made.
    pub fn lines(&mut self, posed: &PosedMap, LineStrips { mesh_points, lines }: &LineStrips) {
        self.positions.resize(2 * mesh_points.len(), [0.0; 3]);
        self.extras.resize(2 * mesh_points.len(), [0.0; 2]);
        let positions = self.positions.as_chunks_mut().0;
        let extras = self.extras.as_chunks_mut().0;
        for (own, width) in lines {
            let mut points =
                mesh_points[own.clone()].iter().map(|mesh_point| mesh_point.at(&posed.nodes));
            let mut before = None;
            let mut point = points.next().unwrap_or_default();
            for (position, extra) in positions[own.clone()].iter_mut().zip(&mut extras[own.clone()])
            {
                let next = points.next().unwrap_or(point);
                let after = (next - point).try_normalize().or(before);
                let ahead = after.unwrap_or(Vec2::X);
                let sum = before.unwrap_or(ahead) + ahead;
                let offset = sum.perp() * (2.0 / sum.length_squared().max(SHARPEST_MITRE));
                *position = [point.extend(*width).into(), point.extend(-width).into()];
                *extra = [offset.into(), (-offset).into()];
                before = after;
                point = next;
            }
        }
    }

    /// A square for each glyph, after one for each halo.
    pub fn texts(texts: &[PlacedText], fonts: &Typesetter) -> Self {
        let mut vertices = Self::default();
        let mut atlas = fonts.atlas();
        let halos = texts.iter().filter_map(|text| Some((text, text.style.halo?, HALO)));
        let letters = texts.iter().map(|text| (text, text.style.color, 0.0));
        for (text, color, spread) in halos.chain(letters) {
            for glyph in &text.line.glyphs {
                if let Some(tile) = atlas.tile(&glyph.font, glyph.id) {
                    vertices.add_glyph(text, glyph.offset, tile, color, spread);
                }
            }
        }
        vertices
    }

    fn add_glyph(&mut self, text: &PlacedText, offset: Vec2, tile: Tile, color: Rgba, spread: f32) {
        let first = self.positions.len() as u32;
        self.indices.extend(SQUARE.map(|corner| first + corner));
        for corner in [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(1.0, 1.0)] {
            let in_ems = offset + tile.ems.min + tile.ems.size() * corner;
            self.positions.push((text.start() + in_ems * text.style.size).extend(spread).into());
            self.extras.push((tile.texels.min + tile.texels.size() * corner).into());
            self.inks.push(color.bytes());
        }
    }
}
