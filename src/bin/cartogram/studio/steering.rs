//! The paper's steering: the statistic, the graph of M(t) with its interval, the area and the method.

use bevy_egui::egui::{self, Ui};
use cartogram_core::{Backend, Method, Sea, Seams, Settings, Strategy, TotalArea, Within};

use super::widgets::{choice, row, slider};
use super::{Studio, totals};

pub fn values(ui: &mut Ui, studio: &mut Studio) {
    let Some(dataset) = studio.dataset() else { return };
    let series = dataset.series();
    if studio.panels.statistics.len() > 1 {
        statistic(ui, studio, series.name());
    }
    if series.steps() > 1 {
        totals::graph(ui, studio, series);
        total_area(ui, &mut studio.document.show.solver.area);
    }
}

fn statistic(ui: &mut Ui, studio: &mut Studio, shown: &str) {
    let value = &mut studio.document.show.reading.value;
    let mut chosen = value.clone().unwrap_or_else(|| shown.to_owned());
    let offers = studio.panels.statistics.iter().map(|name| (name.clone(), name));
    if choice(ui, "Statistic", &mut chosen, shown, offers) {
        *value = Some(chosen);
        // Outside the story, the map morphs to the new statistic.
        studio.playback.seek(studio.playback.time.max(0.0));
    }
}

fn total_area(ui: &mut Ui, area: &mut TotalArea) {
    // The largest map is then nearly three times the smallest, and leaves room around it.
    const USUAL_RANGE: TotalArea = TotalArea::Range(0.15, 0.4);
    let range = if let TotalArea::Range(..) = area { *area } else { USUAL_RANGE };
    let rules = [
        (TotalArea::Constant, "Constant"),
        (TotalArea::Proportional, "Proportional to the total"),
        (range, "Within a range"),
    ];
    choice(ui, "Total area", area, "", rules);
    if let TotalArea::Range(least, most) = area {
        slider(ui, "Smallest", least, 0.02..=0.9);
        *most = most.max(*least);
        slider(ui, "Largest", most, 0.02..=0.9);
        *least = least.min(*most);
    }
}

pub fn method(ui: &mut Ui, studio: &mut Studio) {
    let solver = &mut studio.document.show.solver;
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
    arrangement(ui, solver);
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

fn arrangement(ui: &mut Ui, solver: &mut Settings) {
    let seams =
        [(None, "Automatic"), (Some(Seams::Auto), "Where they help"), (Some(Seams::None), "None")];
    choice(ui, "Seams", &mut solver.seams, "", seams);
    let sharing = [
        (None, "Automatic"),
        (Some(Within::Parts), "By their people"),
        (Some(Within::Even), "By their land"),
    ];
    choice(ui, "Islands", &mut solver.within, "", sharing);
    let seas = [(None, "Automatic"), (Some(Sea::Narrow), "Narrow"), (Some(Sea::Plain), "Plain")];
    choice(ui, "Sea", &mut solver.sea, "", seas);
}

pub fn limits(ui: &mut Ui, studio: &mut Studio) {
    let solver = &mut studio.document.show.solver;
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
