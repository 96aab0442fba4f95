//! The timeline: the total M(t) over the whole series, with the playhead on it.

use glam::{Vec2, vec2};
use jiff::civil::DateTime;

use super::language::Dating;
use super::marks::Type;
use super::scale::round_below;
use super::{Align, Face, Look, Marks, Rect};
use crate::series::Series;

/// The most points that the curve is drawn with.
const POINTS: usize = 400;

pub(super) fn draw(
    marks: &mut Marks,
    look: &Look,
    series: &Series,
    time: f64,
    mut within: Rect,
    unit: f32,
) {
    let (colors, end, small) =
        (&look.colors, series.end(), Type::new(Face::Regular, 1.8 * unit, look.colors.muted));
    let peak =
        (0..series.steps()).map(|step| series.total(step as f64)).fold(f64::MIN_POSITIVE, f64::max);
    let level = (peak / round_below(peak / 4.0)).floor() * round_below(peak / 4.0);
    let axis = within.take_bottom(2.6 * unit);
    within.min.y = within.min.y.round();
    within.max.y -= 0.9 * unit;
    let hair = (0.1 * unit).round().max(1.0);
    let height = move |total: f64| within.min.y + within.size().y * (total / peak) as f32;
    if peak > f64::MIN_POSITIVE {
        let (y, written) =
            (height(level).round(), look.language.number(level * look.language.factor(), true));
        let width = marks.text(&look.fonts, &written, vec2(within.min.x, y - 0.55 * unit), small);
        within.min.x += width + 0.9 * unit;
        marks.rect(
            Rect::new(within.min.x, y, within.max.x, y + hair),
            colors.blank.mixed(colors.text, 0.1),
        );
    }
    let x = |clock: f64| within.min.x + within.size().x * (clock / end) as f32;
    let point = |time: f64| vec2(x(series.clock_at(time)), height(series.total(time)));
    let steps = (0..series.steps() - 1)
        .step_by(series.steps().div_ceil(POINTS))
        .map(|step| step as f64)
        .chain([end]);
    let (curve, here): (Vec<Vec2>, Vec2) = (steps.map(point).collect(), point(time));
    let under = |curve: &[Vec2]| {
        [vec2(curve[curve.len() - 1].x, within.min.y), within.min]
            .into_iter()
            .chain(curve.iter().copied())
            .collect()
    };
    let past: Vec<Vec2> =
        curve.iter().copied().take_while(|point| point.x < here.x).chain([here]).collect();
    marks.fill(under(&curve), colors.blank.mixed(colors.text, 0.04));
    marks.fill(under(&past), colors.blank.mixed(colors.accent, 0.3));
    marks.stroke(vec![past], 0.22 * unit, colors.accent);
    marks.rect(
        Rect::new(within.min.x, within.min.y - hair, within.max.x, within.min.y),
        colors.muted,
    );
    let (mut free, mut notches) = (f32::NEG_INFINITY, Vec::new());
    for (clock, written) in ticks(look, series, f64::from(within.size().x / (11.0 * unit))) {
        let half = look.fonts.line(&written, Face::Regular).width * small.size / 2.0;
        let middle = x(clock).min(axis.max.x - half).max(axis.min.x + half);
        if middle - half > free {
            marks.text(
                &look.fonts,
                &written,
                vec2(middle, axis.min.y + 0.4 * unit),
                small.aligned(Align::Middle),
            );
            let notch = x(clock).floor() + hair / 2.0;
            notches.push(vec![
                vec2(notch, within.min.y - hair),
                vec2(notch, within.min.y - 0.55 * unit),
            ]);
            free = middle + half + 1.5 * unit;
        }
    }
    marks.stroke(notches, hair, colors.muted);
    marks.stroke(vec![vec![here.with_y(within.min.y), here]], 0.16 * unit, colors.accent);
    marks.discs([here], 0.62 * unit, 24, colors.accent);
}

/// At most about so many round dates, as readings of the clock.
fn ticks(look: &Look, series: &Series, most: f64) -> Vec<(f64, String)> {
    let (end, dates) = (series.end(), &series.dates);
    let ends = || [0.0, end].map(|time| (time, look.date(series, time))).into();
    let [Some(first), Some(last)] =
        [dates.first(), dates.last()].map(|date| date.map(|date| date.start()))
    else {
        return ends();
    };
    let month = |date: DateTime| 12 * i32::from(date.year()) + i32::from(date.month()) - 1;
    let (months, least) = (
        month(last) - month(first),
        if look.topic(series).dating == Dating::Years { 12 } else { 1 },
    );
    let fits = |step: &i32| *step >= least && f64::from(months / step) <= most.max(2.0);
    let Some(step) =
        [1, 2, 3, 6, 12, 24, 60, 120, 240, 300, 600, 1200, 2400, 6000].into_iter().find(fits)
    else {
        return ends();
    };
    let tick = |at: i32| {
        let date = DateTime::new((at / 12) as i16, (at % 12 + 1) as i8, 1, 0, 0, 0, 0)
            .ok()
            .filter(|&date| date >= first)?;
        let start = |step: usize| dates[step].start();
        let after = dates.partition_point(|other| other.start() < date).clamp(1, dates.len() - 1);
        let along = date
            .duration_since(start(after - 1))
            .div_duration_f64(start(after).duration_since(start(after - 1)));
        let written =
            look.language.write_date(date, if step >= 12 { Dating::Years } else { Dating::Months });
        Some((series.clock_at(after as f64 - 1.0 + along), written))
    };
    let round: Vec<_> =
        (month(first) / step..=month(last) / step).filter_map(|index| tick(index * step)).collect();
    if round.len() < 2 { ends() } else { round }
}
