//! Glyphs as signed distance fields, so that one texture serves text of any size.

use glam::{Vec2, vec2};
use rustc_hash::FxHashMap;
use skrifa::outline::OutlinePen;

use super::{Glyph, GlyphKey};
use crate::base::{Diagnostic, DiagnosticKind};
use crate::picture::Box2;

/// Texels in an em: enough for the corners of a title at 4K to stay sharp.
pub(crate) const EM: f32 = 64.0;
/// Texels from an outline to where its field ends, which leaves room for a halo.
/// `shaders/ink.wgsl` has this number too.
const SPREAD: f32 = 10.0;
/// The widest ligatures fit in this many ems. A damaged font's glyph is cut off there.
const LARGEST_TILE: f32 = 6.0 * EM;
/// The texture starts with room for a Latin page, and doubles from there.
const FIRST_ROWS: usize = 512;
/// The baseline limit for a texture. It holds about 2,500 Chinese characters.
const MOST_ROWS: usize = 8192;
/// How far to either hand of a side ink is looked for, in texels.
const BESIDE: f32 = 0.05;

/// A texture of one byte for each texel, where 128 is the outline and more is inside.
#[derive(Default)]
pub struct Atlas {
    texels: Vec<u8>,
    /// `None` is a glyph that is not drawn.
    tiles: FxHashMap<GlyphKey, Option<Tile>>,
    /// Tiles stand side by side on shelves. This is where the next one goes.
    shelf_end: usize,
    shelf_bottom: usize,
    used_rows: usize,
    /// How many glyphs found no room.
    dropped: usize,
}

/// A glyph's box in ems from its origin, and in texels.
#[derive(Clone, Copy)]
pub(crate) struct Tile {
    pub ems: Box2,
    pub texels: Box2,
}

impl Atlas {
    /// The texels in a row.
    pub const WIDTH: usize = 2048;

    /// Its rows.
    pub fn texels(&self) -> &[u8] {
        &self.texels
    }

    /// A number that changes whenever the texels do.
    pub fn version(&self) -> usize {
        self.tiles.len() - self.dropped
    }

    /// A warning, once some glyphs have found no room.
    pub fn overflow(&self) -> Option<Diagnostic> {
        (self.dropped > 0).then(|| {
            let message = "the text has more different characters than one texture holds, and some are not \
                           drawn. Show fewer labels, or write an SVG";
            Diagnostic::new(DiagnosticKind::LeftOut, message)
        })
    }

    /// `None` for a glyph with no ink, or with no room.
    pub(crate) fn tile(&mut self, glyph: &Glyph) -> Option<Tile> {
        let key = glyph.key();
        if let Some(known) = self.tiles.get(&key) {
            return *known;
        }
        let tile = GlyphOutline::of(glyph).and_then(|outline| self.draw(&outline));
        self.tiles.insert(key, tile);
        tile
    }

    fn draw(&mut self, outline: &GlyphOutline) -> Option<Tile> {
        let bounds = Box2::of(outline.sides.iter().map(|side| side[0])).grown(SPREAD);
        let origin = bounds.min.floor();
        let size = (bounds.size() + 1.0).ceil().min(Vec2::splat(LARGEST_TILE));
        let width = size.x as usize;
        let height = size.y as usize;
        let Some((left, bottom)) = self.reserve(width, height) else {
            self.dropped += 1;
            return None;
        };
        let edges = outline.edges();
        for row in 0..height {
            let texels = &mut self.texels[(bottom + row) * Self::WIDTH + left..][..width];
            draw_row(outline, &edges, origin.x, origin.y + row as f32 + 0.5, texels);
        }
        // A tile reaches from the middle of its first texel to the middle of its last.
        let corner = vec2(left as f32, bottom as f32);
        Some(Tile {
            ems: Box2 { min: (origin + 0.5) / EM, max: (origin + size - 0.5) / EM },
            texels: Box2 { min: corner + 0.5, max: corner + size - 0.5 },
        })
    }

    /// The left and the bottom of a free place of this size.
    fn reserve(&mut self, width: usize, height: usize) -> Option<(usize, usize)> {
        let fits_on_the_shelf = self.shelf_end + width <= Self::WIDTH;
        let (left, bottom) = if fits_on_the_shelf {
            (self.shelf_end, self.shelf_bottom)
        } else {
            (0, self.used_rows)
        };
        if bottom + height > MOST_ROWS {
            return None;
        }
        self.shelf_end = left + width;
        self.shelf_bottom = bottom;
        self.used_rows = self.used_rows.max(bottom + height);
        self.texels.resize(self.used_rows.next_power_of_two().max(FIRST_ROWS) * Self::WIDTH, 0);
        Some((left, bottom))
    }
}

/// Fills the texels at height `y`, from `left` on.
fn draw_row(outline: &GlyphOutline, edges: &[[Vec2; 2]], left: f32, y: f32, texels: &mut [u8]) {
    let is_near = |[a, b]: &[Vec2; 2]| a.y.min(b.y) < y + SPREAD && a.y.max(b.y) > y - SPREAD;
    let near: Vec<[Vec2; 2]> = edges.iter().copied().filter(is_near).collect();
    let crossings: Vec<(f32, i32)> = outline.crossings(y).collect();
    for (column, texel) in texels.iter_mut().enumerate() {
        let point = vec2(left + column as f32 + 0.5, y);
        let squared =
            near.iter().map(|&side| squared_distance(point, side)).fold(SPREAD * SPREAD, f32::min);
        let sign = if is_inside(crossings.iter().copied(), point.x) { 1.0 } else { -1.0 };
        *texel = (128.0 + 127.0 * (sign * squared.sqrt()) / SPREAD).round() as u8;
    }
}

fn squared_distance(point: Vec2, [a, b]: [Vec2; 2]) -> f32 {
    let along = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
    point.distance_squared(a.lerp(b, along))
}

/// By the non-zero rule, given each crossing of a level line as its x and its direction.
fn is_inside(crossings: impl Iterator<Item = (f32, i32)>, x: f32) -> bool {
    crossings.filter(|&(at, _)| at < x).map(|(_, direction)| direction).sum::<i32>() != 0
}

/// A glyph's contours, as straight sides, in texels.
#[derive(Default)]
struct GlyphOutline {
    sides: Vec<[Vec2; 2]>,
    start: Vec2,
    here: Vec2,
}

impl GlyphOutline {
    /// `None` for a glyph with no ink.
    fn of(glyph: &Glyph) -> Option<Self> {
        let mut outline = Self::default();
        glyph.trace(EM, &mut outline)?;
        (!outline.sides.is_empty()).then_some(outline)
    }

    /// The sides with ink on only one hand. Where contours overlap, some have it on both.
    fn edges(&self) -> Vec<[Vec2; 2]> {
        let is_edge = |&[a, b]: &[Vec2; 2]| {
            let aside = (b - a).perp().normalize() * BESIDE;
            self.holds(a.midpoint(b) + aside) != self.holds(a.midpoint(b) - aside)
        };
        self.sides.iter().copied().filter(is_edge).collect()
    }

    fn crossings(&self, y: f32) -> impl Iterator<Item = (f32, i32)> {
        let crossing = self.sides.iter().filter(move |[a, b]| (a.y <= y) != (b.y <= y));
        crossing.map(move |[a, b]| {
            (a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y), if a.y < b.y { 1 } else { -1 })
        })
    }

    fn holds(&self, point: Vec2) -> bool {
        is_inside(self.crossings(point.y), point.x)
    }

    /// Adds a cubic curve from where the pen is, by de Casteljau's method.
    fn add_curve(&mut self, [b, c, d]: [Vec2; 3]) {
        /// By Wang's formula, this keeps the sides within a twentieth of a texel of the curve.
        const SIDES_PER_ROOT_OF_BEND: f32 = 3.75;
        const MOST_SIDES: f32 = 16.0;
        let a = self.here;
        let bend = (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length());
        let sides = (SIDES_PER_ROOT_OF_BEND * bend.sqrt()).ceil().clamp(1.0, MOST_SIDES) as u8;
        for side in 1..=sides {
            let along = f32::from(side) / f32::from(sides);
            let middle = b.lerp(c, along);
            let first = a.lerp(b, along).lerp(middle, along);
            let second = middle.lerp(c.lerp(d, along), along);
            self.add_side(first.lerp(second, along));
        }
    }

    fn add_side(&mut self, to: Vec2) {
        if to != self.here {
            self.sides.push([self.here, to]);
        }
        self.here = to;
    }
}

impl OutlinePen for GlyphOutline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.start = vec2(x, y);
        self.here = self.start;
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add_side(vec2(x, y));
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        let control = vec2(cx, cy);
        let end = vec2(x, y);
        self.add_curve([self.here.lerp(control, 2.0 / 3.0), end.lerp(control, 2.0 / 3.0), end]);
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.add_curve([vec2(ax, ay), vec2(bx, by), vec2(x, y)]);
    }

    fn close(&mut self) {
        self.add_side(self.start);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use parley::FontData;
    use parley::fontique::Blob;

    use super::*;

    #[test]
    fn a_full_atlas_says_so_and_keeps_what_it_has() {
        let font = FontData::new(Blob::new(Arc::new(dejavu::sans::bold())), 0);
        let glyph = |id| Glyph { font: font.clone(), variation: [].into(), id };
        let mut atlas = Atlas::default();
        let letter_a = atlas.tile(&glyph(36)).unwrap();
        assert!(atlas.overflow().is_none());
        // DejaVu has more glyphs than fit.
        let first_dropped =
            (0..6000).find(|&id| atlas.tile(&glyph(id)).is_none() && atlas.overflow().is_some());
        assert!(first_dropped.is_some_and(|glyph| glyph > 2000), "{first_dropped:?}");
        assert_eq!(atlas.overflow().unwrap().kind(), DiagnosticKind::LeftOut);
        assert_eq!(atlas.tile(&glyph(36)).unwrap().texels, letter_a.texels);
        assert_eq!(atlas.texels().len(), MOST_ROWS * Atlas::WIDTH);
    }
}
