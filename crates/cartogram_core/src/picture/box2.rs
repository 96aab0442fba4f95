//! Upright boxes in a picture.

use glam::{Vec2, vec2};

/// An upright box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Box2 {
    /// The lower left corner.
    pub min: Vec2,
    /// The upper right corner.
    pub max: Vec2,
}

impl Box2 {
    /// Adds nothing to a union.
    pub const EMPTY: Self = Self { min: Vec2::INFINITY, max: Vec2::NEG_INFINITY };
    /// Holds everything.
    pub const ALL: Self = Self { min: Vec2::splat(-1e30), max: Vec2::splat(1e30) };

    /// The box with these edges.
    pub fn new(left: f32, bottom: f32, right: f32, top: f32) -> Self {
        Self { min: vec2(left, bottom), max: vec2(right, top) }
    }

    /// The box of this size around a point.
    pub fn around(centre: Vec2, size: Vec2) -> Self {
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

    /// From left to right.
    pub fn width(self) -> f32 {
        self.max.x - self.min.x
    }

    /// From bottom to top.
    pub fn height(self) -> f32 {
        self.max.y - self.min.y
    }

    pub(super) fn corners(self) -> [Vec2; 2] {
        [self.min, self.max]
    }

    /// A line around it, which ends where it starts.
    pub(super) fn outline(self) -> [Vec2; 5] {
        let Self { min, max } = self;
        [min, vec2(max.x, min.y), max, vec2(min.x, max.y), min]
    }

    pub(crate) fn shifted(self, by: Vec2) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    /// The line that runs around it at a distance, anticlockwise.
    pub(crate) fn rounded_outline(self, distance: f32) -> Vec<Vec2> {
        const STEPS_PER_CORNER: u8 = 6;
        let Self { min, max } = self;
        let corners = [max, Vec2::new(min.x, max.y), min, Vec2::new(max.x, min.y)];
        let mut ring = Vec::new();
        for (quarter, corner) in (0u8..).zip(corners) {
            for step in 0..=STEPS_PER_CORNER {
                let quarters = f32::from(quarter) + f32::from(step) / f32::from(STEPS_PER_CORNER);
                ring.push(
                    corner + distance * Vec2::from_angle(quarters * std::f32::consts::FRAC_PI_2),
                );
            }
        }
        ring
    }

    /// Its middle.
    pub fn centre(self) -> Vec2 {
        self.min.midpoint(self.max)
    }

    /// Whether it holds a point.
    pub fn contains(self, point: Vec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    pub(super) fn encloses(self, other: Self) -> bool {
        self.union(other) == self
    }

    /// Whether two boxes have some area in common.
    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// So far along the way to another, from 0 to 1.
    pub(super) fn towards(self, other: Self, along: f32) -> Self {
        Self { min: self.min.lerp(other.min, along), max: self.max.lerp(other.max, along) }
    }

    /// About the origin.
    pub(super) fn scaled(self, by: f32) -> Self {
        Self { min: self.min * by, max: self.max * by }
    }

    /// Larger by so much on every side.
    #[must_use]
    pub fn grown(self, by: f32) -> Self {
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

    /// Cuts a band off the left, and returns it.
    pub fn take_left(&mut self, width: f32) -> Self {
        self.min.x += width;
        Self::new(self.min.x - width, self.min.y, self.min.x, self.max.y)
    }

    /// Cuts a band off the right, and returns it.
    pub fn take_right(&mut self, width: f32) -> Self {
        self.max.x -= width;
        Self::new(self.max.x, self.min.y, self.max.x + width, self.max.y)
    }

    /// Adds the parts of a line that lie inside.
    pub(super) fn clip(self, points: impl IntoIterator<Item = Vec2>, into: &mut Vec<Vec<Vec2>>) {
        let mut before = None;
        let mut last_part_goes_on = false;
        for b in points {
            let Some(a) = before.replace(b).filter(|&a| a != b) else { continue };
            let (enter, leave) = self.span_inside(a, b);
            if enter < leave {
                match into.last_mut() {
                    Some(part) if last_part_goes_on => part.push(a.lerp(b, leave)),
                    _ => into.push(vec![a.lerp(b, enter), a.lerp(b, leave)]),
                }
            }
            last_part_goes_on = enter < leave && leave == 1.0;
        }
    }

    /// How far along a segment it enters the box and leaves it, from 0 to 1.
    fn span_inside(self, a: Vec2, b: Vec2) -> (f32, f32) {
        if self.contains(a) && self.contains(b) {
            return (0.0, 1.0);
        }
        let at_min = (self.min - a) / (b - a);
        let at_max = (self.max - a) / (b - a);
        (at_min.min(at_max).max_element().max(0.0), at_min.max(at_max).min_element().min(1.0))
    }
}
