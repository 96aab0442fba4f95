//! What a visitor to an exhibit touches: large buttons and a slider along the foot of the screen,
//! and a card with a region's numbers.

use glam::{Vec2, vec2};

use super::marks::Type;
use super::{Face, Look, Marks, Rect};
use crate::solve::Subject;

/// Something to touch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    /// Plays or pauses.
    Play,
    /// Starts the show again.
    Restart,
    /// Goes on to the next show.
    Next,
    /// The slider, so far along from 0 to 1.
    Slider(f32),
}

/// The controls of a screen of one size, in its pixels.
pub struct Controls {
    unit: f32,
    buttons: Vec<(Control, Rect)>,
    slider: Option<Rect>,
}

impl Controls {
    /// The height of the bar, in the page's units: about 5 cm on a 43-inch screen.
    pub const HEIGHT: f32 = 11.0;

    /// The controls for a show that `moves`, or that `has_others` after it.
    pub fn new(width: f32, unit: f32, moves: bool, has_others: bool) -> Self {
        let (mut bar, side) = (
            Rect::new(2.5 * unit, 0.0, width - 2.5 * unit, Self::HEIGHT * unit),
            Self::HEIGHT * unit,
        );
        let mut buttons: Vec<_> =
            moves.then(|| (Control::Play, bar.take_left(side))).into_iter().collect();
        buttons.extend(has_others.then(|| (Control::Next, bar.take_right(side))));
        buttons.push((Control::Restart, bar.take_right(side)));
        Self { unit, buttons, slider: moves.then_some(bar) }
    }

    fn track(&self, slider: Rect) -> [f32; 2] {
        [slider.min.x + 4.0 * self.unit, slider.max.x - 4.0 * self.unit]
    }

    /// How far along the slider a finger is, even once it has left it.
    pub fn along(&self, point: Vec2) -> f32 {
        self.slider
            .map(|slider| self.track(slider))
            .map_or(0.0, |[from, to]| ((point.x - from) / (to - from).max(1.0)).clamp(0.0, 1.0))
    }

    /// The control at a point.
    pub fn at(&self, point: Vec2) -> Option<Control> {
        let slider = self.slider.map(|slider| (Control::Slider(self.along(point)), slider));
        self.buttons
            .iter()
            .copied()
            .chain(slider)
            .find(|(_, within)| within.contains(point))
            .map(|(control, _)| control)
    }

    /// Draws them, with the slider so far along.
    pub fn draw(&self, marks: &mut Marks, look: &Look, is_playing: bool, along: f32) {
        let (unit, colors) = (self.unit, &look.colors);
        for (control, within) in &self.buttons {
            let (ground, ink) = if *control == Control::Play {
                (colors.accent, colors.border)
            } else {
                (colors.blank.mixed(colors.text, 0.06), colors.text)
            };
            marks.discs([within.centre()], 4.2 * unit, 64, ground);
            let bar = |left: f32, right: f32| {
                vec![vec2(left, -1.7), vec2(right, -1.7), vec2(right, 1.7), vec2(left, 1.7)]
            };
            let arrow = |from: f32, to: f32| vec![vec2(from, -1.8), vec2(to, 0.0), vec2(from, 1.8)];
            let icon = match control {
                Control::Play if is_playing => vec![bar(-1.4, -0.4), bar(0.4, 1.4)],
                Control::Restart => vec![bar(-1.7, -1.1), arrow(1.5, -1.1)],
                Control::Next => vec![bar(1.1, 1.7), arrow(-1.5, 1.1)],
                _ => vec![arrow(-1.1, 2.0)],
            };
            icon.into_iter().for_each(|ring| {
                marks.fill(
                    ring.into_iter().map(|point| within.centre() + point * unit).collect(),
                    ink,
                )
            });
        }
        if let Some(slider) = self.slider {
            let [from, to] = self.track(slider).map(|x| vec2(x, slider.centre().y));
            marks.stroke(vec![vec![from, to]], unit, colors.blank.mixed(colors.text, 0.12));
            marks.stroke(vec![vec![from, from.lerp(to, along)]], unit, colors.accent);
            marks.discs([from.lerp(to, along)], 2.6 * unit, 48, colors.accent);
        }
    }

    /// Draws a region's name and numbers in the lower corner of a pane that is away from `touch`.
    pub fn draw_card(
        &self,
        marks: &mut Marks,
        look: &Look,
        subject: &Subject,
        region: usize,
        pane: Rect,
        touch: Vec2,
    ) {
        let (unit, colors, [value, standing]) =
            (self.unit, &look.colors, look.facts(subject, region));
        let lines = [
            (look.name(region), Face::Bold, 3.4),
            (&value, Face::Regular, 3.0),
            (&standing, Face::Regular, 2.2),
        ]
        .map(|(text, face, size)| {
            (
                text,
                Type::new(face, size * unit, colors.border).fitted(
                    &look.fonts,
                    text,
                    pane.size().x - 4.0 * unit,
                ),
            )
        });
        // Its width moves in steps, so that running numbers do not shake it.
        let widest = lines
            .iter()
            .map(|(text, set)| look.fonts.line(text, set.face).width * set.size)
            .fold(0.0, f32::max);
        let width = ((widest / (6.0 * unit)).ceil() * 6.0 * unit + 4.0 * unit).min(pane.size().x);
        let left = if touch.x < pane.centre().x { pane.max.x - width } else { pane.min.x };
        marks
            .rect(Rect::new(left, pane.min.y, left + width, pane.min.y + 14.0 * unit), colors.text);
        for ((text, set), height) in lines.into_iter().zip([9.6, 5.6, 2.2]) {
            marks.text(&look.fonts, text, vec2(left + 2.0 * unit, pane.min.y + height * unit), set);
        }
    }
}
