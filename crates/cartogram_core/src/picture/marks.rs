//! A list of shapes and text, which Bevy and SVG both draw.

use std::sync::Arc;

use glam::{Vec2, vec2};

use super::typesetter::{Face, Line, Typesetter};
use crate::model::Rgba;

/// The height of capitals, and the distance between lines, in ems.
pub(super) const CAPITALS: f32 = 0.66;
pub(super) const LEADING: f32 = 1.22;

/// An upright box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    /// The lower left corner.
    pub min: Vec2,
    /// The upper right corner.
    pub max: Vec2,
}

impl Rect {
    /// Adds nothing to a union.
    pub const EMPTY: Self = Self { min: Vec2::INFINITY, max: Vec2::NEG_INFINITY };
    /// Holds everything.
    pub const ALL: Self = Self { min: Vec2::splat(-1e30), max: Vec2::splat(1e30) };

    pub(super) fn new(left: f32, bottom: f32, right: f32, top: f32) -> Self {
        Self { min: vec2(left, bottom), max: vec2(right, top) }
    }

    pub(super) fn around(centre: Vec2, size: Vec2) -> Self {
        Self { min: centre - size / 2.0, max: centre + size / 2.0 }
    }

    pub(super) fn of(points: impl IntoIterator<Item = Vec2>) -> Self {
        points
            .into_iter()
            .fold(Self::EMPTY, |all, point| all.union(Self { min: point, max: point }))
    }

    /// Its width and height.
    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    /// Its middle.
    pub fn centre(self) -> Vec2 {
        self.min.midpoint(self.max)
    }

    /// Whether it holds a point.
    pub fn contains(self, point: Vec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// Whether two boxes have some area in common.
    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub(super) fn grown(self, by: f32) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    /// Cuts a band off the top, and returns it.
    pub(super) fn take_top(&mut self, height: f32) -> Self {
        self.max.y -= height;
        Self::new(self.min.x, self.max.y, self.max.x, self.max.y + height)
    }

    pub(super) fn take_bottom(&mut self, height: f32) -> Self {
        self.min.y += height;
        Self::new(self.min.x, self.min.y - height, self.max.x, self.min.y)
    }

    pub(super) fn take_left(&mut self, width: f32) -> Self {
        self.min.x += width;
        Self::new(self.min.x - width, self.min.y, self.min.x, self.max.y)
    }

    pub(super) fn take_right(&mut self, width: f32) -> Self {
        self.max.x -= width;
        Self::new(self.max.x, self.min.y, self.max.x + width, self.max.y)
    }

    /// The parts of a line that lie inside.
    pub(super) fn clip(self, points: impl IntoIterator<Item = Vec2>, into: &mut Vec<Vec<Vec2>>) {
        let (mut before, mut open) = (None, false);
        for b in points {
            let Some(a) = before.replace(b).filter(|&a| a != b) else { continue };
            let (mut enter, mut leave) = (0.0f32, 1.0f32);
            if !self.contains(a) || !self.contains(b) {
                let [low, high] = [self.min, self.max].map(|edge| (edge - a) / (b - a));
                (enter, leave) =
                    (low.min(high).max_element().max(0.0), low.max(high).min_element().min(1.0));
            }
            match into.last_mut() {
                _ if enter >= leave => {}
                Some(line) if open => line.push(a.lerp(b, leave)),
                _ => into.push(vec![a.lerp(b, enter), a.lerp(b, leave)]),
            }
            open = enter < leave && leave == 1.0;
        }
    }
}

/// A shape that is filled or stroked.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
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

/// How text is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Type {
    pub face: Face,
    pub size: f32,
    pub color: Rgba,
    pub align: Align,
    /// An outline that sets it off from what lies behind.
    pub halo: Option<Rgba>,
}

impl Type {
    pub fn new(face: Face, size: f32, color: Rgba) -> Self {
        Self { face, size, color, align: Align::Left, halo: None }
    }

    pub fn aligned(self, align: Align) -> Self {
        Self { align, ..self }
    }

    /// The same, made smaller if `text` would be wider than `width`.
    pub fn fitted(self, fonts: &Typesetter, text: &str, width: f32) -> Self {
        Self {
            size: self.size.min(width.max(0.0) / fonts.line(text, self.face).width.max(0.1)),
            ..self
        }
    }
}

/// One line of text at its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub(crate) line: Arc<Line>,
    /// On the baseline.
    pub(crate) at: Vec2,
    pub(crate) set: Type,
}

impl Text {
    /// What it says.
    pub fn words(&self) -> &str {
        &self.line.text
    }

    /// Its colour.
    pub fn color(&self) -> Rgba {
        self.set.color
    }

    /// The left end of the baseline.
    pub(super) fn start(&self) -> Vec2 {
        self.at - Vec2::X * self.line.width * self.set.size * f32::from(self.set.align as u8) / 2.0
    }

    /// The box from the descenders to the ascenders.
    pub fn bounds(&self) -> Rect {
        let (start, size) = (self.start(), self.set.size);
        Rect { min: start - vec2(0.0, 0.2 * size), max: start + vec2(self.line.width, 0.72) * size }
    }
}

/// Shapes in the order of drawing, and text over them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    /// The shapes.
    pub shapes: Vec<Mark>,
    /// The text.
    pub texts: Vec<Text>,
}

impl Marks {
    pub(super) fn fill(&mut self, ring: Vec<Vec2>, color: Rgba) {
        self.shapes.push(Mark { paths: vec![ring], color, stroke: None });
    }

    pub(super) fn rect(&mut self, Rect { min, max }: Rect, color: Rgba) {
        self.fill(vec![min, vec2(max.x, min.y), max, vec2(min.x, max.y)], color);
    }

    pub(super) fn stroke(&mut self, paths: Vec<Vec<Vec2>>, width: f32, color: Rgba) {
        self.shapes.push(Mark { paths, color, stroke: Some(width) });
    }

    pub(super) fn discs(
        &mut self,
        centres: impl IntoIterator<Item = Vec2>,
        radius: f32,
        sides: u8,
        color: Rgba,
    ) {
        let corner = |at: u8| {
            Vec2::from_angle(f32::from(at) / f32::from(sides) * std::f32::consts::TAU) * radius
        };
        let paths =
            centres.into_iter().map(|centre| (0..sides).map(|at| centre + corner(at)).collect());
        self.shapes.push(Mark { paths: paths.collect(), color, stroke: None });
    }

    /// Sets a line, and returns its width.
    pub(super) fn text(&mut self, fonts: &Typesetter, text: &str, at: Vec2, set: Type) -> f32 {
        let line = fonts.line(text, set.face);
        let width = line.width * set.size;
        self.texts.extend((!text.is_empty()).then_some(Text { line, at, set }));
        width
    }

    /// Sets at most so many lines from the top of a box, in smaller type if need be, and returns their height.
    pub(super) fn paragraph(
        &mut self,
        fonts: &Typesetter,
        text: &str,
        within: Rect,
        mut set: Type,
        most: usize,
    ) -> f32 {
        let (width, smallest) = (within.size().x, 0.7 * set.size);
        let mut lines = fonts.wrap(text, set.face, width / set.size);
        while lines.len() > most && set.size > smallest {
            set.size *= 0.92;
            lines = fonts.wrap(text, set.face, width / set.size);
        }
        if lines.len() > most {
            lines.truncate(most);
            lines[most - 1].push('…');
        }
        let x = within.min.x + width * f32::from(set.align as u8) / 2.0;
        for (line, row) in lines.iter().zip(0u8..) {
            self.text(
                fonts,
                line,
                vec2(x, within.max.y - set.size * (0.8 + LEADING * f32::from(row))),
                set,
            );
        }
        lines.len() as f32 * LEADING * set.size
    }
}
