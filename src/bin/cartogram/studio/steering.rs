//! The paper's steering: the statistic, the graph of M(t) with its interval, the area and the method.

use bevy_egui::egui::{self, Ui};
use cartogram_core::{Backend, Method, Series, Strategy, TotalArea};

use super::Desk;
use super::widgets::{choice, color, row, slider};

pub fn values(ui: &mut Ui, desk: &mut Desk) {
    let Some(dataset) = desk.dataset() else { return };
    let (series, show) = (dataset.series(), &mut desk.document.show);
    let mut statistic = show.reading.value.clone().unwrap_or_else(|| series.name().to_owned());
    if desk.panels.choices.0.len() > 1
        && choice(
            ui,
            "Statistic",
            &mut statistic,
            series.name(),
            desk.panels.choices.0.iter().map(|name| (name.clone(), name)),
        )
    {
        show.reading.value = Some(statistic);
        desk.playback.seek(desk.playback.time.max(0.0));
    }
    if series.steps() < 2 {
        return;
    }
    totals(ui, desk, series);
    let area = &mut desk.document.show.solver.area;
    let range = if let TotalArea::Range(..) = area { *area } else { TotalArea::Range(0.15, 0.4) };
    choice(
        ui,
        "Total area",
        area,
        "",
        [
            (TotalArea::Constant, "Constant"),
            (TotalArea::Proportional, "Proportional to the total"),
            (range, "Within a range"),
        ],
    );
    if let TotalArea::Range(least, most) = area {
        slider(ui, "Smallest", least, 0.02..=0.9);
        *most = most.max(*least);
        slider(ui, "Largest", most, 0.02..=0.9);
        *least = least.min(*most);
    }
}

/// Dragging across the graph selects the interval that is played, and whose totals set the scale of the area.
fn totals(ui: &mut Ui, desk: &mut Desk, series: &Series) {
    let (Some(look), interval) = (desk.shown.look(), &mut desk.document.show.solver.area_interval)
    else {
        return;
    };
    let (response, painter) =
        ui.allocate_painter(egui::vec2(ui.available_width(), 64.0), egui::Sense::click_and_drag());
    let (within, accent, end) =
        (response.rect.shrink(2.0), color(look.colors.accent), series.end());
    let time_at = |x: f32| {
        series.time_at(f64::from((x - within.left()) / within.width()).clamp(0.0, 1.0) * end)
    };
    let x = |time: f64| within.left() + within.width() * (series.clock_at(time) / end) as f32;
    if let Some((from, to)) = ui
        .input(|input| input.pointer.press_origin())
        .zip(response.interact_pointer_pos())
        .filter(|_| response.dragged())
    {
        let [first, last] = [from.x.min(to.x), from.x.max(to.x)].map(|x| time_at(x).round());
        *interval =
            (first < last).then(|| (series.label(first).to_owned(), series.label(last).to_owned()));
        desk.playback.seek(first);
    } else if response.clicked() {
        *interval = None;
    }
    let step = |label: &String| series.step_named(label).ok().map(|step| step as f64);
    desk.playback.interval =
        interval.as_ref().and_then(|(first, last)| Some([step(first)?, step(last)?]));
    let [first, last] = desk.playback.interval.unwrap_or([0.0, end]);
    painter.rect_filled(response.rect, 3.0, ui.visuals().extreme_bg_color);
    painter.rect_filled(
        egui::Rect::from_x_y_ranges(x(first)..=x(last), response.rect.y_range()),
        3.0,
        accent.gamma_multiply(0.14),
    );
    let times = || (0..series.steps()).map(|step| step as f64);
    let peak = times().map(|time| series.total(time)).fold(f64::MIN_POSITIVE, f64::max);
    painter.line(
        times()
            .map(|time| {
                egui::pos2(
                    x(time),
                    within.bottom() - within.height() * (series.total(time) / peak) as f32,
                )
            })
            .collect(),
        (1.6, accent),
    );
    painter.vline(x(desk.playback.time), response.rect.y_range(), (1.0, ui.visuals().text_color()));
    let caption =
        format!("Total M(t), {} to {}", look.date(series, first), look.date(series, last));
    painter.text(
        within.right_bottom() - egui::vec2(4.0, 0.0),
        egui::Align2::RIGHT_BOTTOM,
        caption,
        egui::FontId::proportional(12.0),
        ui.visuals().text_color(),
    );
    response.on_hover_text("Drag to select an interval. Click to select everything.");
}

pub fn method(ui: &mut Ui, desk: &mut Desk) {
    let solver = &mut desk.document.show.solver;
    choice(
        ui,
        "Method",
        &mut solver.method,
        "",
        [(Method::Shape, "Shape: exact areas"), (Method::Paper, "Paper: as published")],
    );
    let strategies = [
        (None, "The method's own"),
        (Some(Strategy::Anchored), "Anchored"),
        (Some(Strategy::Direct), "Direct"),
        (Some(Strategy::Cumulative), "Cumulative"),
    ];
    choice(ui, "Strategy", &mut solver.strategy, "", strategies);
    let paper = ui.add_enabled_ui(solver.method == Method::Paper, |ui| {
        slider(ui, "Background", &mut solver.background_density, 0.1..=10.0);
        slider(ui, "Fit scale", &mut solver.fit, 0.3..=0.99);
        let sizes =
            [128, 256, 512, 1024, 2048].map(|side: u32| (Some(side), format!("{side} × {side}")));
        let other = solver.grid.unwrap_or(0).to_string();
        choice(
            ui,
            "Raster",
            &mut solver.grid,
            &other,
            [(None, "The method's own".to_owned())].into_iter().chain(sizes),
        );
    });
    paper.response.on_disabled_hover_text("These belong to the paper's method.");
}

pub fn limits(ui: &mut Ui, desk: &mut Desk) {
    let solver = &mut desk.document.show.solver;
    choice(
        ui,
        "Back end",
        &mut solver.backend,
        "",
        [
            (Backend::Auto, "A real GPU if there is one"),
            (Backend::Cpu, "CPU"),
            (Backend::Gpu, "GPU"),
        ],
    );
    slider(ui, "Tolerance", &mut solver.tolerance, 1e-4..=0.2);
    row(ui, "Iterations", |ui| {
        ui.add(
            egui::DragValue::new(&mut solver.max_iterations)
                .range(0..=100_000)
                .clamp_existing_to_range(false)
                .prefix("at most "),
        )
    });
}
