//! The square that gives the map's scale, and the key to its colours.

use glam::{Vec2, vec2};

use super::look::Topic;
use super::marks::{CAPITALS, Type};
use super::scale::round_below;
use super::{Align, Colors, Face, Look, Marks, Rect, Sheet};

/// The most that the square's side can be, and the width of a scale of colours, in the page's units.
pub(super) const SQUARE: f32 = 6.0;
const RAMP: f32 = 30.0;

/// The width that the square and its label may take.
pub(super) fn square_width(look: &Look, unit: f32) -> f32 {
    let widest = look
        .fonts
        .line(&look.language.value(5e8 / look.language.factor(), true), Face::Regular)
        .width;
    (SQUARE + 1.4 + 2.1 * widest.min(12.0)) * unit
}

/// A square of a round value, at `scale` pixels for each local unit. While areas show no values there is none.
pub(super) fn square(marks: &mut Marks, sheet: &mut Sheet, scale: f32, within: Rect, unit: f32) {
    let (Some(density), look) = (sheet.density(), &sheet.look) else { return };
    let for_a_pixel = density * look.language.factor() / f64::from(scale * scale);
    let most = for_a_pixel * f64::from(SQUARE * unit).powi(2);
    // The value stays for as long as its square is of a useful size.
    if !(0.2 * most..=most).contains(&sheet.square) {
        sheet.square = round_below(most);
    }
    let side = (sheet.square / for_a_pixel).sqrt() as f32;
    let corner = vec2(within.min.x, within.centre().y - side / 2.0);
    marks.rect(
        Rect { min: corner, max: corner + side },
        look.colors.muted.mixed(look.colors.blank, 0.45),
    );
    let written = look.language.value(sheet.square / look.language.factor(), true);
    let set = Type::new(Face::Regular, 2.1 * unit, look.colors.text).fitted(
        &look.fonts,
        &written,
        within.size().x - side - 1.2 * unit,
    );
    marks.text(
        &look.fonts,
        &written,
        vec2(corner.x + side + 1.2 * unit, within.centre().y - set.size * CAPITALS / 2.0),
        set,
    );
}

/// Draws the key from the top left of a box, and returns the size that it took.
pub(super) fn key(marks: &mut Marks, look: &Look, topic: &Topic, within: Rect, unit: f32) -> Vec2 {
    let (fonts, small) = (&*look.fonts, Type::new(Face::Regular, 1.85 * unit, look.colors.text));
    let (mut left, mut top, mut used) = (within.min.x, within.max.y, Vec2::ZERO);
    if let Some((title, scale)) = &topic.paint.scale {
        const BANDS: u8 = 30;
        let width = (RAMP * unit).min(within.size().x);
        marks.text(
            fonts,
            title,
            vec2(left, top - 1.5 * unit),
            Type { face: Face::Bold, ..small }.fitted(fonts, title, width),
        );
        let edge = |band: u8| (left + width * f32::from(band) / f32::from(BANDS)).round();
        for band in 0..BANDS {
            let bar = Rect::new(
                edge(band),
                (top - 3.8 * unit).round(),
                edge(band + 1),
                (top - 2.4 * unit).round(),
            );
            marks.rect(bar, scale.along(f32::from(band) / f32::from(BANDS - 1)));
        }
        for (along, written) in scale.ticks(&look.language) {
            let align = if along <= 0.0 {
                Align::Left
            } else if along >= 1.0 {
                Align::Right
            } else {
                Align::Middle
            };
            marks.text(
                fonts,
                &written,
                vec2(left + width * along, top - 5.7 * unit),
                Type { size: 1.7 * unit, color: look.colors.muted, align, ..small },
            );
        }
        used = vec2(width, 6.2 * unit);
        match within.size().x - width > 17.0 * unit {
            true => left += width + 3.0 * unit,
            false => top -= 7.0 * unit,
        }
    }
    let (mut x, side) = (left, (1.6 * unit).round());
    for (fill, name) in &topic.paint.swatches {
        let set = small.fitted(fonts, name, within.max.x - left - 2.4 * unit);
        let width = 2.4 * unit + fonts.line(name, set.face).width * set.size;
        if x > left && x + width > within.max.x {
            (x, top) = (left, top - 2.7 * unit);
        }
        let corner = vec2(x, top - 1.8 * unit).round();
        let swatch = Rect { min: corner, max: corner + side };
        marks.rect(swatch, fill.color);
        if fill.hatch > 0.0 {
            let mut lines = Vec::new();
            for offset in [-0.75, -0.25, 0.25, 0.75].map(|share| Vec2::X * share * side) {
                swatch
                    .grown(-0.05 * unit)
                    .clip([swatch.min + offset, swatch.max + offset], &mut lines);
            }
            marks.stroke(lines, (0.13 * unit).max(1.0), Colors::hatching(fill.color, fill.hatch));
        }
        marks.text(fonts, name, vec2(x + 2.4 * unit, top - 1.6 * unit), set);
        used = used.max(vec2(x + width - within.min.x, within.max.y - top + 2.2 * unit));
        x += width + 2.0 * unit;
    }
    used
}
