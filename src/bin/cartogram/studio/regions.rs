//! Pointing at regions, pinning them and finding them.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use bevy_egui::egui;
use cartogram_core::Series;
use cartogram_core::internal::files::folded;
use cartogram_core::internal::picture::ResolvedStyle;
use cartogram_core::internal::solving::Snapshot;

use super::{Panels, Studio, widgets};

/// Okabe and Ito's colours, one for each pin.
const PINS: [[u8; 3]; 5] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0]];

/// More matches would push the other panels out of sight.
const MATCHES_SHOWN: usize = 6;

fn pin_color(pin: usize) -> egui::Color32 {
    let [red, green, blue] = PINS[pin];
    egui::Color32::from_rgb(red, green, blue)
}

fn add_pin(pins: &mut Vec<usize>, region: usize) {
    pins.retain(|&other| other != region);
    pins.push(region);
    pins.drain(..pins.len().saturating_sub(PINS.len()));
}

/// A click pins a region or unpins it, and one on the sea unpins them all.
pub fn pin(
    mut taps: MessageReader<CartogramTapped>,
    cartogram: Single<(&mut Highlight, &ShownFrame)>,
    mut panels: ResMut<Panels>,
) {
    /// A ten-thousandth of a degree is about ten metres.
    const PARTS: f64 = 1e4;
    let (mut pins, shown) = cartogram.into_inner();
    for tap in taps.read() {
        let place = tap.local.and_then(|local| shown.to_place(local));
        panels.last_tap = place.map(|place| place.map(|way| (way * PARTS).round() / PARTS));
        match tap.region {
            Some(region) if !pins.contains(&region) => add_pin(&mut pins, region),
            Some(region) => pins.retain(|&pinned| pinned != region),
            None => pins.clear(),
        }
    }
}

pub fn tooltip(context: &egui::Context, studio: &Studio) {
    let (Some(resolved), Some(frame)) = (studio.shown.resolved_style(), studio.shown.frame())
    else {
        return;
    };
    let Some(region) =
        studio.camera.pointed().filter(|&region| region < frame.dataset().regions().len())
    else {
        return;
    };
    let Some(pointer) = context.pointer_hover_pos() else { return };
    let facts = resolved.facts(&frame.snapshot(), region);
    let contents = |ui: &mut egui::Ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label(egui::RichText::new(resolved.name(region)).strong().size(16.0));
        for line in [facts.value, facts.standing].into_iter().filter(|line| !line.is_empty()) {
            ui.label(line);
        }
    };
    egui::Area::new("tooltip".into())
        .order(egui::Order::Tooltip)
        .interactable(false)
        .fixed_pos(pointer + egui::vec2(16.0, 18.0))
        .show(context, |ui| egui::Frame::popup(ui.style()).show(ui, contents));
}

pub fn find(ui: &mut egui::Ui, studio: &mut Studio) {
    let field = egui::TextEdit::singleline(&mut studio.panels.search)
        .hint_text("Find a region")
        .desired_width(f32::INFINITY);
    let field = ui.add(field);
    if std::mem::take(&mut studio.panels.wants_search) {
        field.request_focus();
    }
    let wanted = folded(&studio.panels.search);
    let Some(resolved) = studio.shown.resolved_style().filter(|_| !wanted.is_empty()) else {
        return;
    };
    let found = regions_matching(resolved, &wanted);
    if found.is_empty() {
        ui.weak("No region has that name");
    }
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    for (place, &region) in found.iter().take(MATCHES_SHOWN).enumerate() {
        let is_best = place == 0;
        if ui.selectable_label(is_best, resolved.name(region)).clicked() || (is_entered && is_best)
        {
            add_pin(studio.pins, region);
            studio.panels.last_tap = None;
            studio.camera.fly_to([region]);
            studio.panels.search.clear();
        }
    }
}

/// Names that start with the text come first, then keys that equal it, and shorter names before longer ones.
fn regions_matching(resolved: &ResolvedStyle, wanted: &str) -> Vec<usize> {
    let mut ranked = Vec::new();
    for (index, region) in resolved.dataset().regions().iter().enumerate() {
        let name = folded(resolved.name(index));
        let by_key = (folded(region.key()) == wanted).then_some(1);
        if let Some(rank) = name.find(wanted).or(by_key) {
            ranked.push((rank, name.len(), index));
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|(.., index)| index).collect()
}

/// The pinned regions, and their values over time.
pub fn history(ui: &mut egui::Ui, studio: &mut Studio) {
    let (Some(resolved), Some(frame)) = (studio.shown.resolved_style(), studio.shown.frame())
    else {
        return;
    };
    let snapshot = frame.snapshot();
    for (pin, region) in studio.pins.clone().into_iter().enumerate() {
        let name = egui::RichText::new(resolved.name(region)).color(pin_color(pin));
        let value = resolved.facts(&snapshot, region).value;
        ui.horizontal(|ui| pin_row(ui, studio, region, name, value));
    }
    if !studio.pins.is_empty() && snapshot.dataset.series().steps() > 1 {
        history_graph(ui, resolved, &snapshot, studio.pins);
    }
}

fn pin_row(
    ui: &mut egui::Ui,
    studio: &mut Studio,
    region: usize,
    name: egui::RichText,
    value: String,
) {
    if ui.small_button("×").on_hover_text("Unpin").clicked() {
        studio.pins.retain(|&other| other != region);
    }
    let is_followed = studio.camera.followed() == [region];
    if ui.selectable_label(is_followed, name).on_hover_text("Follow it").clicked() {
        studio.camera.fly_to((!is_followed).then_some(region));
    }
    ui.add(egui::Label::new(value).truncate());
}

fn history_graph(ui: &mut egui::Ui, resolved: &ResolvedStyle, snapshot: &Snapshot, pins: &[usize]) {
    let series = snapshot.dataset.series();
    let date = |clock: f64| {
        if (0.0..=series.end()).contains(&clock) {
            resolved.date(series, series.time_at(clock))
        } else {
            String::new()
        }
    };
    let graph = widgets::plot("history")
        .include_y(0.0)
        .x_axis_formatter(|mark, _| date(mark.value))
        .y_axis_formatter(|mark, _| {
            resolved.language.round_number(mark.value * resolved.style.factor)
        });
    graph.show(ui, |plot| {
        for (pin, &region) in pins.iter().enumerate() {
            for line in lines_of(series, region) {
                plot.line(
                    egui_plot::Line::new(resolved.name(region), line)
                        .color(pin_color(pin))
                        .width(2.0),
                );
            }
        }
        plot.vline(
            egui_plot::VLine::new("now", series.clock_at(snapshot.time)).color(egui::Color32::GRAY),
        );
    });
}

/// A region's values against the clock. A line stops where there is no data.
fn lines_of(series: &Series, region: usize) -> Vec<Vec<[f64; 2]>> {
    let point = |time: f64| Some([series.clock_at(time), series.value(time, region)?]);
    let points: Vec<Option<[f64; 2]>> =
        (0..series.steps()).map(|step| point(step as f64)).collect();
    points.split(Option::is_none).map(|run| run.iter().flatten().copied().collect()).collect()
}
