//! A list of shapes and text, which Bevy, the rasteriser and SVG all draw.

use std::sync::Arc;

use glam::{Vec2, vec2};

use super::text::ShapedLine;
use super::{Box2, Face, Typesetter};
use crate::show::Rgba;

/// The height of capitals in the bundled fonts, in ems.
pub(super) const CAPITALS: f32 = 0.66;
/// How far their letters reach above the baseline, and below it.
const ASCENDERS: f32 = 0.72;
const DESCENDERS: f32 = 0.2;
/// A paragraph's first baseline lies this far below its top, and its lines this far apart.
const FIRST_BASELINE: f32 = 0.8;
const LEADING: f32 = 1.22;
/// A paragraph that is too long shrinks in steps of this share, down to the second. Any smaller,
/// and it would look like a lesser kind of text.
const SHRINKING: f32 = 0.92;
const SMALLEST: f32 = 0.7;

/// A shape that is filled or stroked.
#[derive(Clone, Debug, PartialEq)]
pub struct ShapeMark {
    /// Its rings, or its open lines if it is stroked.
    pub paths: Vec<Vec<Vec2>>,
    /// Its colour.
    pub color: Rgba,
    /// The width of its lines, or `None` if it is filled.
    pub stroke: Option<f32>,
}

/// Which part of a line of text lies at its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Middle,
    Right,
}

impl Align {
    /// The share of a line's width that lies to the left of its place.
    pub fn share(self) -> f32 {
        match self {
            Self::Left => 0.0,
            Self::Middle => 0.5,
            Self::Right => 1.0,
        }
    }
}

/// How text is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextStyle {
    pub(crate) face: Face,
    pub(crate) size: f32,
    pub(crate) color: Rgba,
    pub(crate) align: Align,
    /// An outline that sets it off from what lies behind.
    pub(crate) halo: Option<Rgba>,
}

impl TextStyle {
    /// Text that starts at its place.
    pub fn new(face: Face, size: f32, color: Rgba) -> Self {
        Self { face, size, color, align: Align::Left, halo: None }
    }

    pub(super) fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }

    /// How wide a line of text would be.
    pub fn width_of(self, fonts: &Typesetter, text: &str) -> f32 {
        fonts.line(text, self.face).width * self.size
    }

    /// The same, made smaller if `text` would be wider than `width`.
    pub fn fitted(self, fonts: &Typesetter, text: &str, width: f32) -> Self {
        // Empty text must not divide by zero.
        let ems = fonts.line(text, self.face).width.max(0.1);
        Self { size: self.size.min(width.max(0.0) / ems), ..self }
    }
}

/// One line of text at its place.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedText {
    pub(crate) line: Arc<ShapedLine>,
    /// On the baseline.
    pub(crate) at: Vec2,
    pub(crate) style: TextStyle,
}

impl PlacedText {
    /// How far a halo spreads beyond its letters, in ems.
    pub(crate) const HALO: f32 = 0.11;

    /// Each text with a colour and how far that spreads, in the order of drawing: all halos come first.
    pub(crate) fn coats(texts: &[Self]) -> impl Iterator<Item = (&Self, Rgba, f32)> {
        let halos = texts.iter().filter_map(|text| Some((text, text.style.halo?, Self::HALO)));
        halos.chain(texts.iter().map(|text| (text, text.style.color, 0.0)))
    }

    /// What it says.
    pub fn words(&self) -> &str {
        &self.line.text
    }

    /// Its colour.
    pub fn color(&self) -> Rgba {
        self.style.color
    }

    /// The left end of the baseline.
    pub(crate) fn start(&self) -> Vec2 {
        self.at - Vec2::X * self.line.width * self.style.size * self.style.align.share()
    }

    /// The box from the descenders to the ascenders.
    pub fn bounds(&self) -> Box2 {
        let start = self.start();
        let size = self.style.size;
        Box2 {
            min: start - vec2(0.0, DESCENDERS * size),
            max: start + vec2(self.line.width, ASCENDERS) * size,
        }
    }
}

/// Shapes in the order of drawing, and text over them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    /// The shapes.
    pub shapes: Vec<ShapeMark>,
    /// The text.
    pub texts: Vec<PlacedText>,
}

impl Marks {
    /// Adds a filled ring.
    pub fn fill(&mut self, ring: Vec<Vec2>, color: Rgba) {
        self.shapes.push(ShapeMark { paths: vec![ring], color, stroke: None });
    }

    /// Adds a filled box.
    pub fn rect(&mut self, Box2 { min, max }: Box2, color: Rgba) {
        self.fill(vec![min, vec2(max.x, min.y), max, vec2(min.x, max.y)], color);
    }

    /// Adds a filled box with round corners.
    pub fn rounded(&mut self, within: Box2, radius: f32, color: Rgba) {
        self.fill(within.grown(-radius).rounded_outline(radius), color);
    }

    /// Adds open lines.
    pub fn stroke(&mut self, paths: Vec<Vec<Vec2>>, width: f32, color: Rgba) {
        self.shapes.push(ShapeMark { paths, color, stroke: Some(width) });
    }

    /// Adds discs, each as a polygon of so many sides.
    pub fn discs(
        &mut self,
        centres: impl IntoIterator<Item = Vec2>,
        radius: f32,
        sides: u8,
        color: Rgba,
    ) {
        let corner = |at: u8| {
            Vec2::from_angle(f32::from(at) / f32::from(sides) * std::f32::consts::TAU) * radius
        };
        let corners: Vec<Vec2> = (0..sides).map(corner).collect();
        let paths = centres
            .into_iter()
            .map(|centre| corners.iter().map(|corner| centre + corner).collect());
        self.shapes.push(ShapeMark { paths: paths.collect(), color, stroke: None });
    }

    /// The box around all of its text.
    pub(super) fn text_bounds(&self) -> Box2 {
        self.texts.iter().map(PlacedText::bounds).fold(Box2::EMPTY, Box2::union)
    }

    /// Sets a line, and returns its width.
    pub fn text(&mut self, fonts: &Typesetter, text: &str, at: Vec2, style: TextStyle) -> f32 {
        let line = fonts.line(text, style.face);
        let width = line.width * style.size;
        if !text.is_empty() {
            self.texts.push(PlacedText { line, at, style });
        }
        width
    }

    /// Sets a line so that the middle of its capitals is level with a point.
    pub fn level_text(&mut self, fonts: &Typesetter, text: &str, at: Vec2, style: TextStyle) {
        self.text(fonts, text, at - Vec2::Y * style.size * CAPITALS / 2.0, style);
    }

    /// Sets at most so many lines from the top of a box, in smaller type if need be, and returns their height.
    pub fn paragraph(
        &mut self,
        fonts: &Typesetter,
        text: &str,
        within: Box2,
        mut style: TextStyle,
        most_lines: usize,
    ) -> f32 {
        let smallest = SMALLEST * style.size;
        let mut lines = fonts.wrap(text, style.face, within.width() / style.size);
        while lines.len() > most_lines && style.size > smallest {
            style.size *= SHRINKING;
            lines = fonts.wrap(text, style.face, within.width() / style.size);
        }
        if lines.len() > most_lines {
            lines.truncate(most_lines);
            lines[most_lines - 1].push('…');
        }
        let x = within.min.x + within.width() * style.align.share();
        for (row, line) in lines.iter().enumerate() {
            let y = within.max.y - style.size * (FIRST_BASELINE + LEADING * row as f32);
            self.text(fonts, line, vec2(x, y), style);
        }
        lines.len() as f32 * LEADING * style.size
    }
}
