//! Glyphs as signed distance fields, so that one texture serves text of any size.

use glam::{Vec2, vec2};
use parley::FontData;
use rustc_hash::FxHashMap;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};

use super::Rect;

/// Texels in an em, and from an outline to where its field ends. `shaders/ink.wgsl` has the second too.
pub(super) const EM: f32 = 64.0;
const SPREAD: f32 = 10.0;
/// The baseline limit for a texture. It holds about 2,500 Chinese characters.
const MOST_ROWS: usize = 8192;

/// A texture of one byte for each texel, where 128 is the outline and more is inside.
#[derive(Default)]
pub struct Atlas {
    texels: Vec<u8>,
    tiles: FxHashMap<(u64, u32, u32), Option<Tile>>,
    /// Where the next tile goes, and the end of the rows in use.
    cursor: [usize; 2],
    used: usize,
}

/// A glyph's box in ems from its origin, and in texels.
#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub ems: Rect,
    pub texels: Rect,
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
        self.tiles.len()
    }

    /// `None` for a glyph with no ink.
    pub(super) fn tile(&mut self, font: &FontData, glyph: u32) -> Option<Tile> {
        let key = (font.data.id(), font.index, glyph);
        self.tiles.get(&key).copied().unwrap_or_else(|| {
            let tile = self.draw(font, glyph);
            *self.tiles.entry(key).or_insert(tile)
        })
    }

    fn draw(&mut self, font: &FontData, glyph: u32) -> Option<Tile> {
        let mut outline = Outline::default();
        let glyph = FontRef::from_index(font.data.data(), font.index)
            .ok()?
            .outline_glyphs()
            .get(GlyphId::new(glyph))?;
        glyph.draw((Size::new(EM), LocationRef::default()), &mut outline).ok()?;
        let bounds =
            Rect::of(outline.sides.first().and(Some(&outline.sides))?.iter().map(|side| side[0]))
                .grown(SPREAD);
        let (origin, size) =
            (bounds.min.floor(), (bounds.size() + 1.0).ceil().min(Vec2::splat(6.0 * EM)));
        let (width, height) = (size.x as usize, size.y as usize);
        let [left, bottom] =
            if self.cursor[0] + width > Self::WIDTH { [0, self.used] } else { self.cursor };
        if bottom + height > MOST_ROWS {
            return None;
        }
        (self.cursor, self.used) = ([left + width, bottom], self.used.max(bottom + height));
        self.texels.resize(self.used.next_power_of_two().max(512) * Self::WIDTH, 0);
        // Where a glyph's contours overlap, some sides have ink on both hands.
        let is_edge = |&&[a, b]: &&[Vec2; 2]| {
            let (middle, aside) = (a.midpoint(b), (b - a).perp().normalize() * 0.05);
            outline.holds(middle + aside) != outline.holds(middle - aside)
        };
        let edges: Vec<[Vec2; 2]> = outline.sides.iter().filter(is_edge).copied().collect();
        for row in 0..height {
            let y = origin.y + row as f32 + 0.5;
            let near: Vec<_> = edges
                .iter()
                .filter(|[a, b]| a.y.min(b.y) < y + SPREAD && a.y.max(b.y) > y - SPREAD)
                .collect();
            let crossings: Vec<(f32, i32)> = outline.crossings(y).collect();
            for column in 0..width {
                let point = vec2(origin.x + column as f32 + 0.5, y);
                let to_side = |&&[a, b]: &&[Vec2; 2]| {
                    point.distance_squared(
                        a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)),
                    )
                };
                let distance = near.iter().map(to_side).fold(SPREAD * SPREAD, f32::min).sqrt();
                let signed =
                    if winds(crossings.iter().copied(), point.x) { distance } else { -distance };
                self.texels[(bottom + row) * Self::WIDTH + left + column] =
                    (128.0 + 127.0 * signed / SPREAD).round() as u8;
            }
        }
        let corner = vec2(left as f32, bottom as f32);
        let ems = Rect { min: (origin + 0.5) / EM, max: (origin + size - 0.5) / EM };
        Some(Tile { ems, texels: Rect { min: corner + 0.5, max: corner + size - 0.5 } })
    }
}

fn winds(crossings: impl Iterator<Item = (f32, i32)>, x: f32) -> bool {
    crossings.filter(|&(at, _)| at < x).map(|(_, way)| way).sum::<i32>() != 0
}

/// A glyph's contours, as straight sides.
#[derive(Default)]
struct Outline {
    sides: Vec<[Vec2; 2]>,
    start: Vec2,
    here: Vec2,
}

impl Outline {
    fn crossings(&self, y: f32) -> impl Iterator<Item = (f32, i32)> {
        let crossing = self.sides.iter().filter(move |[a, b]| (a.y <= y) != (b.y <= y));
        crossing.map(move |[a, b]| {
            (a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y), if a.y < b.y { 1 } else { -1 })
        })
    }

    fn holds(&self, point: Vec2) -> bool {
        winds(self.crossings(point.y), point.x)
    }

    fn curve(&mut self, [b, c, d]: [Vec2; 3]) {
        let a = self.here;
        let steps = (1.5 * (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length()).sqrt() * 2.5)
            .ceil()
            .clamp(1.0, 16.0) as u8;
        for along in (1..=steps).map(|step| f32::from(step) / f32::from(steps)) {
            let middle = b.lerp(c, along);
            let point = a
                .lerp(b, along)
                .lerp(middle, along)
                .lerp(middle.lerp(c.lerp(d, along), along), along);
            self.line_to(point.x, point.y);
        }
    }
}

impl OutlinePen for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        (self.start, self.here) = (vec2(x, y), vec2(x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let side = [std::mem::replace(&mut self.here, vec2(x, y)), vec2(x, y)];
        self.sides.extend((side[0] != side[1]).then_some(side));
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        let (control, end) = (vec2(cx, cy), vec2(x, y));
        self.curve([self.here.lerp(control, 2.0 / 3.0), end.lerp(control, 2.0 / 3.0), end]);
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.curve([vec2(ax, ay), vec2(bx, by), vec2(x, y)]);
    }

    fn close(&mut self) {
        self.line_to(self.start.x, self.start.y);
    }
}
