//! What a visitor to an exhibit touches: large buttons and a slider along the foot of the screen,
//! and a card with a region's numbers.
//!
//! Lengths are in the page's units, of which one is about 5 mm on a 43-inch screen.

use bevy::math::{Vec2, vec2};
use cartogram_core::internal::picture::{
    Box2, Face, Marks, Page, ResolvedStyle, TextStyle, ThemeColors,
};
use cartogram_core::internal::solving::Snapshot;

/// The height of the bar and the side of a button, which a child or a gloved hand can hit.
const BAR: f32 = 11.0;
/// The page's own margin is empty, so this much of the bar may lie on it.
const OVERLAP: f32 = 2.0;
const SIDE_MARGIN: f32 = 2.5;
const BUTTON_RADIUS: f32 = 4.2;
const KNOB_RADIUS: f32 = 2.6;
/// The track ends this far inside the slider, so that the knob stays clear of the buttons.
const TRACK_INSET: f32 = 4.0;

const CARD_HEIGHT: f32 = 14.0;
const CARD_PADDING: f32 = 2.0;
/// A card's width moves in steps of this size, so that running numbers do not shake it.
const CARD_WIDTH_STEP: f32 = 6.0;

struct CardLine<'a> {
    text: &'a str,
    style: TextStyle,
    /// Above the card's foot.
    baseline: f32,
}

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
    buttons: Vec<(Control, Box2)>,
    slider: Option<Box2>,
}

impl Controls {
    /// The controls on a screen of this size, for a show that `moves`, or that `has_others` after it.
    pub fn new(screen: Vec2, moves: bool, has_others: bool) -> Self {
        let unit = Page::unit_for(screen);
        let side = BAR * unit;
        let mut bar = Box2::new(SIDE_MARGIN * unit, 0.0, screen.x - SIDE_MARGIN * unit, side);
        let mut buttons = Vec::new();
        if moves {
            buttons.push((Control::Play, bar.take_left(side)));
        }
        if has_others {
            buttons.push((Control::Next, bar.take_right(side)));
        }
        buttons.push((Control::Restart, bar.take_right(side)));
        Self { unit, buttons, slider: moves.then_some(bar) }
    }

    /// The pixels at the foot of the screen that the page must leave clear.
    pub(super) fn inset(&self) -> f32 {
        (BAR - OVERLAP) * self.unit
    }

    /// The two ends of the slider's track.
    fn track(&self) -> Option<[Vec2; 2]> {
        let slider = self.slider?;
        let inset = TRACK_INSET * self.unit;
        Some([slider.min.x + inset, slider.max.x - inset].map(|x| vec2(x, slider.centre().y)))
    }

    /// How far along the slider a finger is, even once it has left it.
    pub(super) fn along(&self, point: Vec2) -> f32 {
        let Some([from, to]) = self.track() else { return 0.0 };
        ((point.x - from.x) / (to.x - from.x).max(1.0)).clamp(0.0, 1.0)
    }

    /// The control at a point.
    pub fn at(&self, point: Vec2) -> Option<Control> {
        if let Some((button, _)) = self.buttons.iter().find(|(_, within)| within.contains(point)) {
            return Some(*button);
        }
        self.slider?.contains(point).then(|| Control::Slider(self.along(point)))
    }

    /// Draws them, with the slider so far along.
    pub(super) fn draw(
        &self,
        marks: &mut Marks,
        colors: &ThemeColors,
        is_playing: bool,
        along: f32,
    ) {
        let unit = self.unit;
        for &(control, within) in &self.buttons {
            let is_main = control == Control::Play;
            let ground = if is_main { colors.accent } else { colors.grey(0.06) };
            let ink = if is_main { colors.border } else { colors.text };
            marks.discs([within.centre()], BUTTON_RADIUS * unit, 64, ground);
            for ring in icon(control, is_playing) {
                marks.fill(
                    ring.into_iter().map(|point| within.centre() + point * unit).collect(),
                    ink,
                );
            }
        }
        if let Some([from, to]) = self.track() {
            let knob = from.lerp(to, along);
            marks.stroke(vec![vec![from, to]], unit, colors.grey(0.12));
            marks.stroke(vec![vec![from, knob]], unit, colors.accent);
            marks.discs([knob], KNOB_RADIUS * unit, 48, colors.accent);
        }
    }

    /// Draws a region's name and numbers in the lower corner of a pane that is away from `touch`.
    pub(super) fn draw_card(
        &self,
        marks: &mut Marks,
        resolved: &ResolvedStyle,
        snapshot: &Snapshot,
        region: usize,
        pane: Box2,
        touch: Vec2,
    ) {
        let unit = self.unit;
        let fonts = &resolved.fonts;
        let padding = CARD_PADDING * unit;
        let facts = resolved.facts(snapshot, region);
        let line = |text, face, size: f32, baseline: f32| {
            let style = TextStyle::new(face, size * unit, resolved.colors.border);
            CardLine {
                text,
                style: style.fitted(fonts, text, pane.width() - 2.0 * padding),
                baseline: baseline * unit,
            }
        };
        let lines = [
            line(resolved.name(region), Face::Bold, 3.4, 9.6),
            line(&facts.value, Face::Regular, 3.0, 5.6),
            line(&facts.standing, Face::Regular, 2.2, 2.2),
        ];
        let widest =
            lines.iter().map(|line| line.style.width_of(fonts, line.text)).fold(0.0, f32::max);
        let step = CARD_WIDTH_STEP * unit;
        let width = ((widest / step).ceil() * step + 2.0 * padding).min(pane.width());
        let left = if touch.x < pane.centre().x { pane.max.x - width } else { pane.min.x };
        let card = Box2::new(left, pane.min.y, left + width, pane.min.y + CARD_HEIGHT * unit);
        marks.rect(card, resolved.colors.text);
        for line in lines {
            marks.text(fonts, line.text, card.min + vec2(padding, line.baseline), line.style);
        }
    }
}

/// The shapes on a button, around its middle.
fn icon(control: Control, is_playing: bool) -> Vec<Vec<Vec2>> {
    let bar = |left: f32, right: f32| {
        vec![vec2(left, -1.7), vec2(right, -1.7), vec2(right, 1.7), vec2(left, 1.7)]
    };
    let arrow = |base: f32, tip: f32| vec![vec2(base, -1.8), vec2(tip, 0.0), vec2(base, 1.8)];
    match control {
        Control::Play if is_playing => vec![bar(-1.4, -0.4), bar(0.4, 1.4)],
        Control::Play => vec![arrow(-1.1, 2.0)],
        Control::Restart => vec![bar(-1.7, -1.1), arrow(1.5, -1.1)],
        Control::Next => vec![bar(1.1, 1.7), arrow(-1.5, 1.1)],
        Control::Slider(_) => Vec::new(),
    }
}
