//! The square that gives the map's scale, and the key to its colours.

use glam::{Vec2, vec2};

use crate::picture::color::{FillScheme, LabelledScale, Swatch};
use crate::picture::marks::CAPITALS;
use crate::picture::round_numbers::round_below;
use crate::picture::{
    Align, Box2, Face, Fill, Language, Marks, PosedMap, ResolvedStyle, TextStyle, ThemeColors,
};

/// The most that the square's side can be.
pub(super) const SQUARE: f32 = 6.0;
/// Its value stays until its area is below this share of the most, so that it seldom changes.
const SMALLEST_SQUARE: f64 = 0.2;
const SQUARE_TEXT: f32 = 2.1;
const AFTER_THE_SQUARE: f32 = 1.2;
/// The most ems that are kept free for the square's text.
const LONGEST_SQUARE_TEXT: f32 = 12.0;

const KEY_TEXT: f32 = 1.85;
const TICK_TEXT: f32 = 1.7;
/// The width and the height of a scale of colours with its text, and the bands that it is drawn in.
const RAMP: Vec2 = vec2(30.0, 6.2);
const RAMP_BANDS: u8 = 30;
/// Swatches stand beside a scale if this much room is left there, and otherwise under it.
const ROOM_FOR_SWATCHES: f32 = 17.0;
const SWATCH: f32 = 1.6;
/// From a swatch's left edge to its text, and from one row of them to the next.
const SWATCH_INDENT: f32 = 2.4;
const SWATCH_ROW: f32 = 2.7;

/// The width that the square and its text may take.
pub(super) fn square_width(resolved: &ResolvedStyle, unit: f32) -> f32 {
    // One of these is as wide as a round number gets: "500 M", or "5,000万" where digits come in fours.
    let ems = |number: f64| {
        resolved.fonts.line(&square_text(&resolved.language, number), Face::Regular).width
    };
    let widest = ems(5e8).max(ems(5e7));
    (SQUARE + 1.4 + SQUARE_TEXT * widest.min(LONGEST_SQUARE_TEXT)) * unit
}

fn square_text(language: &Language, number: f64) -> String {
    language.with_unit(language.round_number(number))
}

/// A square of a round value, at `scale` pixels for each local unit. While areas show no values there is none.
pub(super) fn draw_square(
    marks: &mut Marks,
    posed: &mut PosedMap,
    scale: f32,
    within: Box2,
    unit: f32,
) {
    let Some(density) = posed.density() else { return };
    let resolved = &posed.resolved;
    let value_of_a_pixel = density * resolved.language.factor() / f64::from(scale * scale);
    let most = value_of_a_pixel * f64::from(SQUARE * unit).powi(2);
    if !(SMALLEST_SQUARE * most..=most).contains(&posed.legend_value) {
        posed.legend_value = round_below(most);
    }
    // No fraction stands for whole things. If one of them takes more than the square's room, there is none.
    if posed.legend_value < 1.0
        && resolved.statistic(posed.frame.snapshot().dataset.series()).is_whole
    {
        return;
    }
    let side = (posed.legend_value / value_of_a_pixel).sqrt() as f32;
    let corner = vec2(within.min.x, within.centre().y - side / 2.0);
    marks.rect(
        Box2 { min: corner, max: corner + side },
        resolved.colors.muted.mixed(resolved.colors.blank, 0.45),
    );

    let text = square_text(&resolved.language, posed.legend_value);
    let style = TextStyle::new(Face::Regular, SQUARE_TEXT * unit, resolved.colors.text);
    let style =
        style.fitted(&resolved.fonts, &text, within.width() - side - AFTER_THE_SQUARE * unit);
    let at = vec2(
        corner.x + side + AFTER_THE_SQUARE * unit,
        within.centre().y - style.size * CAPITALS / 2.0,
    );
    marks.text(&resolved.fonts, &text, at, style);
}

/// Draws the key from the top left of a box, and returns the size that it took. A swatch fades by its
/// `presence`, and those after it close up. One that has none is drawn in full.
pub(super) fn draw_key(
    marks: &mut Marks,
    resolved: &ResolvedStyle,
    scheme: &FillScheme,
    presence: &[f32],
    within: Box2,
    unit: f32,
) -> Vec2 {
    let mut used = Vec2::ZERO;
    let mut rest = within;
    if let Some(scale) = &scheme.scale {
        let width = (RAMP.x * unit).min(within.width());
        draw_scale(marks, resolved, scale, vec2(within.min.x, within.max.y), width, unit);
        used = vec2(width, RAMP.y * unit);
        if within.width() - width > ROOM_FOR_SWATCHES * unit {
            rest.take_left(width + 3.0 * unit);
        } else {
            rest.take_top(7.0 * unit);
        }
    }
    let mut corner = vec2(rest.min.x, rest.max.y);
    for (index, Swatch { fill, meaning, .. }) in scheme.swatches.iter().enumerate() {
        let presence = presence.get(index).copied().unwrap_or(1.0);
        if presence == 0.0 {
            continue;
        }
        let opacity = (2.0 * presence - 1.0).max(0.0);
        let fill = &Fill { color: fill.color.faded(opacity), ..*fill };
        let style =
            TextStyle::new(Face::Regular, KEY_TEXT * unit, resolved.colors.text.faded(opacity));
        let style = style.fitted(&resolved.fonts, meaning, rest.width() - SWATCH_INDENT * unit);
        let width = SWATCH_INDENT * unit + style.width_of(&resolved.fonts, meaning);
        if corner.x > rest.min.x && corner.x + width > rest.max.x {
            corner = vec2(rest.min.x, corner.y - SWATCH_ROW * unit);
        }
        draw_swatch(marks, *fill, vec2(corner.x, corner.y - 1.8 * unit).round(), unit);
        marks.text(&resolved.fonts, meaning, corner + vec2(SWATCH_INDENT, -SWATCH) * unit, style);
        used =
            used.max(vec2(corner.x + width - within.min.x, within.max.y - corner.y + 2.2 * unit));
        corner.x += (width + 2.0 * unit) * (2.0 * presence).min(1.0);
    }
    used
}

/// Its title, its bar and its ticks, from the top down. Edges lie on whole pixels, so that no seam shows.
fn draw_scale(
    marks: &mut Marks,
    resolved: &ResolvedStyle,
    scale: &LabelledScale,
    top_left: Vec2,
    width: f32,
    unit: f32,
) {
    let fonts = &resolved.fonts;
    let Vec2 { x: left, y: top } = top_left;
    let title = TextStyle::new(Face::Bold, KEY_TEXT * unit, resolved.colors.text).fitted(
        fonts,
        &scale.title,
        width,
    );
    marks.text(fonts, &scale.title, vec2(left, top - 1.5 * unit), title);

    let edge = |band: u8| (left + width * f32::from(band) / f32::from(RAMP_BANDS)).round();
    for band in 0..RAMP_BANDS {
        let bar = Box2::new(
            edge(band),
            (top - 3.8 * unit).round(),
            edge(band + 1),
            (top - 2.4 * unit).round(),
        );
        marks.rect(bar, scale.colors.along(f32::from(band) / f32::from(RAMP_BANDS - 1)));
    }

    for (along, text) in scale.colors.ticks(&resolved.language) {
        let align = match along {
            ..=0.0 => Align::Left,
            1.0.. => Align::Right,
            _ => Align::Middle,
        };
        let style =
            TextStyle::new(Face::Regular, TICK_TEXT * unit, resolved.colors.muted).aligned(align);
        marks.text(fonts, &text, vec2(left + width * along, top - 5.7 * unit), style);
    }
}

fn draw_swatch(marks: &mut Marks, fill: Fill, corner: Vec2, unit: f32) {
    let side = (SWATCH * unit).round();
    let swatch = Box2 { min: corner, max: corner + side };
    marks.rect(swatch, fill.color);
    if fill.hatch == 0.0 {
        return;
    }
    // Four diagonals, whose round ends stay inside.
    let inside = swatch.grown(-0.05 * unit);
    let mut lines = Vec::new();
    for share in [-0.75, -0.25, 0.25, 0.75] {
        let offset = Vec2::X * share * side;
        inside.clip([swatch.min + offset, swatch.max + offset], &mut lines);
    }
    marks.stroke(
        lines,
        (ThemeColors::HATCH_WIDTH * unit).max(1.0),
        ThemeColors::hatching(fill.color, fill.hatch)
            .faded(f32::from(fill.color.bytes()[3]) / 255.0),
    );
}
