//! The timeline: the total M(t) over the whole series, with the playhead on it.

use glam::{Vec2, vec2};
use jiff::civil::DateTime;

use crate::dataset::Series;
use crate::picture::round_numbers::round_below;
use crate::picture::text::DatePrecision;
use crate::picture::{Align, Box2, Face, Marks, ResolvedStyle, TextStyle};

/// The most points that the curve is drawn with: about one for every other pixel.
const POINTS: usize = 400;
const TEXT: f32 = 1.8;
const AXIS_HEIGHT: f32 = 2.6;
/// Dates on the axis are at least about this far apart.
const TICK_SPACING: f32 = 11.0;
/// The round distances between dates, in months: from one month to five centuries.
const TICK_MONTHS: [i32; 14] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 300, 600, 1200, 2400, 6000];

/// A date on the axis.
struct Tick {
    clock: f64,
    text: String,
}

struct Graph<'a> {
    resolved: &'a ResolvedStyle,
    series: &'a Series,
    /// The box of the curve itself.
    area: Box2,
    /// The total at its top.
    peak: f64,
    unit: f32,
}

pub(super) fn draw(
    marks: &mut Marks,
    resolved: &ResolvedStyle,
    series: &Series,
    time: f64,
    mut within: Box2,
    unit: f32,
) {
    let axis = within.take_bottom(AXIS_HEIGHT * unit);
    within.min.y = within.min.y.round();
    // The playhead's disc needs room above the peak.
    within.max.y -= 0.9 * unit;
    let peak =
        (0..series.steps()).map(|step| series.total(step as f64)).fold(f64::MIN_POSITIVE, f64::max);
    let mut graph = Graph { resolved, series, area: within, peak, unit };
    if peak > f64::MIN_POSITIVE {
        graph.draw_level(marks);
    }
    graph.draw_curve(marks, time);
    graph.draw_axis(marks, axis);
    graph.draw_playhead(marks, time);
}

impl Graph<'_> {
    fn x(&self, clock: f64) -> f32 {
        self.area.min.x + self.area.width() * (clock / self.series.end()) as f32
    }

    fn y(&self, total: f64) -> f32 {
        self.area.min.y + self.area.height() * (total / self.peak) as f32
    }

    fn point(&self, time: f64) -> Vec2 {
        vec2(self.x(self.series.clock_at(time)), self.y(self.series.total(time)))
    }

    /// The width of thin lines, in whole pixels so that they are sharp.
    fn hairline(&self) -> f32 {
        (0.1 * self.unit).round().max(1.0)
    }

    fn text_style(&self) -> TextStyle {
        TextStyle::new(Face::Regular, TEXT * self.unit, self.resolved.colors.muted)
    }

    /// A line at a round total near the peak. Its number takes its room from the left of the curve.
    fn draw_level(&mut self, marks: &mut Marks) {
        let language = &self.resolved.language;
        let step = round_below(self.peak / 4.0);
        let step = if self.resolved.statistic(self.series).is_whole { step.max(1.0) } else { step };
        let level = (self.peak / step).floor() * step;
        let y = self.y(level).round();
        let text = language.round_number(level * language.factor());
        let width = marks.text(
            &self.resolved.fonts,
            &text,
            vec2(self.area.min.x, y - 0.55 * self.unit),
            self.text_style(),
        );
        self.area.min.x += width + 0.9 * self.unit;
        marks.rect(
            Box2::new(self.area.min.x, y, self.area.max.x, y + self.hairline()),
            self.resolved.colors.grey(0.1),
        );
    }

    /// Grey throughout, and coloured as far as it has played.
    fn draw_curve(&self, marks: &mut Marks, time: f64) {
        let colors = &self.resolved.colors;
        let steps = (0..self.series.steps() - 1).step_by(self.series.steps().div_ceil(POINTS));
        let times = steps.map(|step| step as f64).chain([self.series.end()]);
        let whole: Vec<Vec2> = times.map(|time| self.point(time)).collect();
        let here = self.point(time);
        let past: Vec<Vec2> =
            whole.iter().copied().take_while(|point| point.x < here.x).chain([here]).collect();
        marks.fill(self.area_under(&whole), colors.grey(0.04));
        marks.fill(self.area_under(&past), colors.blank.mixed(colors.accent, 0.3));
        marks.stroke(vec![past], 0.22 * self.unit, colors.accent);
    }

    fn area_under(&self, curve: &[Vec2]) -> Vec<Vec2> {
        let base = [curve[curve.len() - 1].with_y(self.area.min.y), self.area.min];
        [&base, curve].concat()
    }

    /// A date that would touch the one before it is left out.
    fn draw_axis(&self, marks: &mut Marks, within: Box2) {
        let fonts = &self.resolved.fonts;
        let color = self.resolved.colors.muted;
        let base = self.area.min.y;
        marks
            .rect(Box2::new(self.area.min.x, base - self.hairline(), self.area.max.x, base), color);

        let style = self.text_style().aligned(Align::Middle);
        let mut free_from = f32::NEG_INFINITY;
        let mut notches = Vec::new();
        for Tick { clock, text } in self.round_dates().unwrap_or_else(|| self.first_and_last_date())
        {
            let half_width = style.width_of(fonts, &text) / 2.0;
            let middle =
                self.x(clock).min(within.max.x - half_width).max(within.min.x + half_width);
            if middle - half_width > free_from {
                marks.text(fonts, &text, vec2(middle, within.min.y + 0.4 * self.unit), style);
                let x = self.x(clock).floor() + self.hairline() / 2.0;
                notches
                    .push(vec![vec2(x, base - self.hairline()), vec2(x, base - 0.55 * self.unit)]);
                free_from = middle + half_width + 1.5 * self.unit;
            }
        }
        marks.stroke(notches, self.hairline(), color);
    }

    fn draw_playhead(&self, marks: &mut Marks, time: f64) {
        let here = self.point(time);
        let color = self.resolved.colors.accent;
        marks.stroke(vec![vec![here.with_y(self.area.min.y), here]], 0.16 * self.unit, color);
        marks.discs([here], 0.62 * self.unit, 24, color);
    }

    fn first_and_last_date(&self) -> Vec<Tick> {
        [0.0, self.series.end()]
            .map(|time| Tick { clock: time, text: self.resolved.date(self.series, time) })
            .into()
    }

    /// `None` if the series has no dates, or fewer than two round ones.
    fn round_dates(&self) -> Option<Vec<Tick>> {
        let first = month_number(self.series.dates.first()?.start());
        let last = month_number(self.series.dates.last()?.start());
        let most = f64::from(self.area.width() / (TICK_SPACING * self.unit)).max(2.0);
        let is_yearly = self.resolved.statistic(self.series).precision == DatePrecision::Years;
        let fits = |months: &i32| {
            (*months >= 12 || !is_yearly) && f64::from((last - first) / months) <= most
        };
        let step = TICK_MONTHS.into_iter().find(fits)?;
        let precision = if step >= 12 { DatePrecision::Years } else { DatePrecision::Months };
        let ticks: Vec<Tick> = (first / step..=last / step)
            .filter_map(|index| self.tick_at(index * step, precision))
            .collect();
        (ticks.len() >= 2).then_some(ticks)
    }

    /// `None` for a month that starts before the series does.
    fn tick_at(&self, month: i32, precision: DatePrecision) -> Option<Tick> {
        let dates = &self.series.dates;
        let date =
            DateTime::new((month / 12) as i16, (month % 12 + 1) as i8, 1, 0, 0, 0, 0).ok()?;
        if date < dates[0].start() {
            return None;
        }
        let after = dates.partition_point(|other| other.start() < date).clamp(1, dates.len() - 1);
        let before = dates[after - 1].start();
        let along = date
            .duration_since(before)
            .div_duration_f64(dates[after].start().duration_since(before));
        Some(Tick {
            clock: self.series.clock_at(after as f64 - 1.0 + along),
            text: self.resolved.language.write_date(date, precision),
        })
    }
}

/// Counted from January of the year 0.
fn month_number(date: DateTime) -> i32 {
    12 * i32::from(date.year()) + i32::from(date.month()) - 1
}
