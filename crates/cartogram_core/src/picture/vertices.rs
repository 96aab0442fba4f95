//! Fills, lines and text as the vertices that `shaders/ink.wgsl` draws.

use std::ops::Range;

use glam::{Vec2, vec2};

use super::atlas::EM;
use super::{Look, Rider, Sheet, Text, Typesetter};
use crate::model::Rgba;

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

/// Every line of a look at one level of detail, end to end, so that a frame reads them in one sweep.
#[derive(Default)]
pub struct Strips {
    riders: Vec<Rider>,
    /// Each line's riders, and its width.
    lines: Vec<(Range<usize>, f32)>,
}

impl Vertices {
    /// Moves and colours the vertices of fills. `regions` says which `riders` are whose.
    pub fn fills(&mut self, sheet: &Sheet, riders: &[Rider], regions: &[Range<usize>]) {
        self.positions.resize(riders.len(), [0.0; 3]);
        self.inks.resize(riders.len(), [0; 4]);
        for (range, fill) in regions.iter().zip(&sheet.fills) {
            self.inks[range.clone()].fill(fill.color.bytes());
            let placed =
                riders[range.clone()].iter().map(|rider| rider.at(&sheet.nodes).extend(fill.hatch));
            self.positions[range.clone()]
                .iter_mut()
                .zip(placed)
                .for_each(|(to, position)| *to = position.into());
        }
    }

    /// Makes the triangles and the colours of lines, with two vertices for each point.
    pub fn lay_lines(&mut self, look: &Look, level: usize) -> Strips {
        let mut strips = Strips::default();
        for (_, color, width, lines) in look.lines(level) {
            for line in lines {
                let own = strips.riders.len()..strips.riders.len() + line.len();
                let sides = (own.start..own.end - 1).map(|side| 2 * side as u32);
                self.indices
                    .extend(sides.flat_map(|at| [at, at + 1, at + 2, at + 2, at + 1, at + 3]));
                self.inks.resize(2 * own.end, color.bytes());
                strips.riders.extend(line);
                strips.lines.push((own, width));
            }
        }
        strips
    }

    /// Moves the vertices that [`lay_lines`](Self::lay_lines) made.
    pub fn lines(&mut self, sheet: &Sheet, Strips { riders, lines }: &Strips) {
        self.positions.resize(2 * riders.len(), [0.0; 3]);
        self.extras.resize(2 * riders.len(), [0.0; 2]);
        let (positions, extras) = (self.positions.as_chunks_mut().0, self.extras.as_chunks_mut().0);
        for (own, width) in lines {
            let mut points = riders[own.clone()].iter().map(|rider| rider.at(&sheet.nodes));
            let (mut before, mut point) = (None, points.next().unwrap_or_default());
            for (position, extra) in positions[own.clone()].iter_mut().zip(&mut extras[own.clone()])
            {
                let next = points.next().unwrap_or(point);
                let after = (next - point).try_normalize().or(before);
                let ahead = after.unwrap_or(Vec2::X);
                let sum = before.unwrap_or(ahead) + ahead;
                // A mitre, which a sharp turn shortens instead of lengthening without end.
                let offset = sum.perp() * (2.0 / sum.length_squared().max(1.5));
                *position = [point.extend(*width).into(), point.extend(-width).into()];
                *extra = [offset.into(), (-offset).into()];
                (before, point) = (after, next);
            }
        }
    }

    /// A square for each glyph, after one for each halo.
    pub fn texts(texts: &[Text], fonts: &Typesetter) -> Self {
        let (mut all, mut atlas) = (Self::default(), fonts.atlas());
        let halos = texts.iter().filter_map(|text| Some((text, text.set.halo?, 0.11 * EM)));
        for (text, color, spread) in
            halos.chain(texts.iter().map(|text| (text, text.set.color, 0.0)))
        {
            let (start, size): (Vec2, f32) = (text.start(), text.set.size);
            for (place, tile) in text
                .line
                .glyphs
                .iter()
                .filter_map(|(font, glyph, place)| Some((*place, atlas.tile(font, *glyph)?)))
            {
                let first = all.positions.len() as u32;
                all.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
                for corner in [vec2(0.0, 0.0), vec2(1.0, 0.0), vec2(0.0, 1.0), vec2(1.0, 1.0)] {
                    all.positions.push(
                        (start + (place + tile.ems.min + tile.ems.size() * corner) * size)
                            .extend(spread)
                            .into(),
                    );
                    all.extras.push((tile.texels.min + tile.texels.size() * corner).into());
                    all.inks.push(Rgba::bytes(color));
                }
            }
        }
        all
    }
}
