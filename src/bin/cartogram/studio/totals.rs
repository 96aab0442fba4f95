//! The paper's graph of the total M(t). Dragging across it selects the interval that is played, and
//! whose totals set the scale of the area.

use bevy_egui::egui::{self, Ui};
use cartogram_core::Series;

use super::Studio;
use super::widgets::color;

const HEIGHT: f32 = 64.0;

/// Where times and totals lie on the screen.
struct TotalsAxes<'a> {
    series: &'a Series,
    within: egui::Rect,
}

impl TotalsAxes<'_> {
    fn x(&self, time: f64) -> f32 {
        self.within.left()
            + self.within.width() * (self.series.clock_at(time) / self.series.end()) as f32
    }

    fn step_at(&self, x: f32) -> f64 {
        let along = f64::from((x - self.within.left()) / self.within.width()).clamp(0.0, 1.0);
        self.series.time_at(along * self.series.end()).round()
    }

    fn curve(&self) -> Vec<egui::Pos2> {
        let times = (0..self.series.steps()).map(|step| step as f64);
        let peak =
            times.clone().map(|time| self.series.total(time)).fold(f64::MIN_POSITIVE, f64::max);
        let y = |time: f64| {
            self.within.bottom() - self.within.height() * (self.series.total(time) / peak) as f32
        };
        times.map(|time| egui::pos2(self.x(time), y(time))).collect()
    }
}

pub fn graph(ui: &mut Ui, studio: &mut Studio, series: &Series) {
    let Some(resolved) = studio.shown.resolved_style() else { return };
    let (response, painter) = ui
        .allocate_painter(egui::vec2(ui.available_width(), HEIGHT), egui::Sense::click_and_drag());
    let axes = TotalsAxes { series, within: response.rect.shrink(2.0) };
    select_an_interval(ui, &response, &axes, studio);

    let [first, last] = studio.playback.interval.unwrap_or([0.0, series.end()]);
    let accent = color(resolved.colors.accent);
    let ink = ui.visuals().text_color();
    let selected =
        egui::Rect::from_x_y_ranges(axes.x(first)..=axes.x(last), response.rect.y_range());
    painter.rect_filled(response.rect, 3.0, ui.visuals().extreme_bg_color);
    painter.rect_filled(selected, 3.0, accent.gamma_multiply(0.14));
    painter.line(axes.curve(), (1.6, accent));
    painter.vline(axes.x(studio.playback.time), response.rect.y_range(), (1.0, ink));
    let caption =
        format!("Total M(t), {} to {}", resolved.date(series, first), resolved.date(series, last));
    let corner = axes.within.right_bottom() - egui::vec2(4.0, 0.0);
    painter.text(
        corner,
        egui::Align2::RIGHT_BOTTOM,
        caption,
        egui::FontId::proportional(12.0),
        ink,
    );
    response.on_hover_text("Drag to select an interval. Click to select everything.");
}

fn select_an_interval(ui: &Ui, response: &egui::Response, axes: &TotalsAxes, studio: &mut Studio) {
    let series = axes.series;
    let interval = &mut studio.document.show.solver.area_interval;
    if response.dragged()
        && let Some(from) = ui.input(|input| input.pointer.press_origin())
        && let Some(to) = response.interact_pointer_pos()
    {
        let first = axes.step_at(from.x.min(to.x));
        let last = axes.step_at(from.x.max(to.x));
        *interval =
            (first < last).then(|| (series.label(first).to_owned(), series.label(last).to_owned()));
        studio.playback.seek(first);
    } else if response.clicked() {
        *interval = None;
    }
    let step = |label: &String| series.step_named(label).ok().map(|step| step as f64);
    studio.playback.interval =
        interval.as_ref().and_then(|(first, last)| Some([step(first)?, step(last)?]));
}
