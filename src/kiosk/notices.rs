//! What a kiosk says of itself: that it can be touched, that it is busy, and that it has nothing to show yet.

use std::f32::consts::TAU;

use bevy::math::{Vec2, vec2};
use cartogram_core::Rgba;
use cartogram_core::internal::picture::{Box2, Face, Marks, Page, TextStyle};

use super::signage::Signage;

pub(super) const INVITATION: &str = "Touch the map to explore";
const WAITING: &str = "One moment, please";

/// In the page's units.
const TEXT: f32 = 3.2;
const SIGN: f32 = 2.6;
const GAP: f32 = 1.8;
const PILL_HEIGHT: f32 = 8.4;
const PILL_PADDING: f32 = 3.0;
const CALM_TITLE: f32 = 5.5;
const CALM_DOT: f32 = 1.3;
/// The seconds of one ripple, or of one breath. Anything faster would look like an alarm.
const PULSE: f64 = 2.4;
/// The seconds of one turn of the sign that it is busy.
const TURN: f64 = 1.2;

/// How far a cycle has got, from 0 to 1. It stays exact after months.
fn phase(seconds: f64, period: f64) -> f32 {
    (seconds / period).fract() as f32
}

fn arc(centre: Vec2, radius: f32, start: f32, turns: f32) -> Vec<Vec2> {
    const STEPS: u8 = 40;
    let angle = |step: u8| TAU * (start + turns * f32::from(step) / f32::from(STEPS));
    (0..=STEPS).map(|step| centre + radius * Vec2::from_angle(angle(step))).collect()
}

/// Words on a pill in the middle of some room. Returns the middle of the sign before them.
fn pill(
    marks: &mut Marks,
    signage: &Signage,
    text: &str,
    room: Box2,
    unit: f32,
    ground: Rgba,
) -> Vec2 {
    let fonts = &signage.fonts;
    let besides_the_words = (2.0 * PILL_PADDING + 2.0 * SIGN + GAP) * unit;
    let style = TextStyle::new(Face::Bold, TEXT * unit, signage.colors.solid_paper());
    let style = style.fitted(fonts, text, room.width() - besides_the_words);
    let size = vec2(style.width_of(fonts, text) + besides_the_words, PILL_HEIGHT * unit);
    let whole = Box2::around(room.centre(), size);
    marks.rounded(whole, size.y / 2.0, ground);
    let sign = vec2(whole.min.x + (PILL_PADDING / 2.0 + SIGN) * unit, whole.centre().y);
    marks.level_text(fonts, text, sign + Vec2::X * (SIGN + GAP) * unit, style);
    sign
}

/// A ripple, as if a finger had touched.
pub(super) fn invite(
    marks: &mut Marks,
    signage: &Signage,
    text: &str,
    room: Box2,
    unit: f32,
    seconds: f64,
) {
    let ink = signage.colors.solid_paper();
    let centre = pill(marks, signage, text, room, unit, signage.colors.text);
    let along = phase(seconds, PULSE);
    let ripple = arc(centre, (1.0 + (SIGN - 1.0) * along) * unit, 0.0, 1.0);
    marks.stroke(vec![ripple], 0.35 * unit, ink.faded(1.0 - along));
    marks.discs([centre], 1.1 * unit, 32, ink);
}

pub(super) fn say_it_is_busy(
    marks: &mut Marks,
    signage: &Signage,
    room: Box2,
    unit: f32,
    seconds: f64,
) {
    let text = signage.language.word(WAITING);
    let centre = pill(marks, signage, text, room, unit, signage.colors.text);
    let turning = arc(centre, 0.7 * SIGN * unit, -phase(seconds, TURN), 0.75);
    marks.stroke(vec![turning], 0.45 * unit, signage.colors.solid_paper());
}

/// The title of what is to come, over a few dots that breathe.
pub(super) fn calm_screen(
    marks: &mut Marks,
    signage: &Signage,
    title: &str,
    screen: Vec2,
    seconds: f64,
) {
    let Signage { fonts, colors, language, .. } = signage;
    let unit = Page::unit_for(screen);
    let middle = screen / 2.0;
    let lines = [
        (title, TextStyle::new(Face::Title, CALM_TITLE * unit, colors.text), 9.0),
        (language.word(WAITING), TextStyle::new(Face::Regular, TEXT * unit, colors.muted), -7.5),
    ];
    for (text, style, height) in lines {
        let style = style.fitted(fonts, text, 0.9 * screen.x);
        let start = middle + vec2(-style.width_of(fonts, text) / 2.0, height * unit);
        marks.level_text(fonts, text, start, style);
    }
    for place in [-1.0f32, 0.0, 1.0] {
        let breath = (TAU * (phase(seconds, PULSE) - place / 6.0)).sin();
        let centre = middle + Vec2::X * place * 4.0 * CALM_DOT * unit;
        marks.discs([centre], CALM_DOT * unit * (1.0 + 0.3 * breath), 40, colors.accent);
    }
}
