//! Pointing at regions, pinning them and finding them.

use bevy::prelude::*;
use bevy_cartogram::prelude::*;
use bevy_egui::egui;
use cartogram_core::internal::folded;

use super::{Desk, widgets};

/// Okabe and Ito's colours, one for each pin.
const PINS: [[u8; 3]; 5] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0]];

fn add_pin(pins: &mut Vec<usize>, region: usize) {
    pins.retain(|&other| other != region);
    pins.push(region);
    pins.drain(..pins.len().saturating_sub(PINS.len()));
}

/// A click pins a region or unpins it, and one on the sea unpins them all.
pub fn pin(mut taps: MessageReader<CartogramTapped>, mut pins: Single<&mut Highlight>) {
    for tap in taps.read() {
        match tap.region {
            Some(region) if !pins.contains(&region) => add_pin(&mut pins, region),
            region => pins.retain(|&pinned| region.is_some_and(|region| region != pinned)),
        }
    }
}

pub fn tooltip(context: &egui::Context, desk: &Desk) {
    let (Some(region), Some(look), Some(frame), Some(pointer)) =
        (desk.camera.pointed(), desk.shown.look(), desk.shown.frame(), context.pointer_hover_pos())
    else {
        return;
    };
    if region >= frame.dataset().regions().len() {
        return;
    }
    let area = egui::Area::new("tooltip".into())
        .order(egui::Order::Tooltip)
        .interactable(false)
        .fixed_pos(pointer + egui::vec2(16.0, 18.0));
    area.show(context, |ui| {
        egui::Frame::popup(ui.style()).show(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.label(egui::RichText::new(look.name(region)).strong().size(16.0));
            look.facts(&frame.subject(), region)
                .into_iter()
                .filter(|line| !line.is_empty())
                .for_each(|line| _ = ui.label(line));
        });
    });
}

pub fn find(ui: &mut egui::Ui, desk: &mut Desk) {
    let field = ui.add(
        egui::TextEdit::singleline(&mut desk.panels.search)
            .hint_text("Find a region")
            .desired_width(f32::INFINITY),
    );
    if std::mem::take(&mut desk.panels.wants_search) {
        field.request_focus();
    }
    let (Some(look), wanted) = (desk.shown.look(), folded(&desk.panels.search)) else { return };
    let rank = |region: usize| {
        let name = folded(look.name(region));
        Some((
            name.find(&wanted)
                .or((folded(look.dataset().regions()[region].key()) == wanted).then_some(1))?,
            name.len(),
            region,
        ))
    };
    let mut found: Vec<_> = (0..look.dataset().regions().len())
        .filter(|_| !wanted.is_empty())
        .filter_map(rank)
        .collect();
    found.sort_unstable();
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
    for (place, &(.., region)) in found.iter().take(6).enumerate() {
        if ui.selectable_label(place == 0, look.name(region)).clicked()
            || (is_entered && place == 0)
        {
            add_pin(desk.pins, region);
            desk.camera.fly_to([region]);
            desk.panels.search.clear();
        }
    }
    if found.is_empty() && !wanted.is_empty() {
        ui.weak("No region has that name");
    }
}

/// The pinned regions, and their values over time.
pub fn history(ui: &mut egui::Ui, desk: &mut Desk) {
    let (Some(look), Some(frame), false) =
        (desk.shown.look(), desk.shown.frame(), desk.pins.is_empty())
    else {
        return;
    };
    let subject = frame.subject();
    let (series, color) = (subject.dataset.series(), |pin: usize| {
        egui::Color32::from_rgb(PINS[pin][0], PINS[pin][1], PINS[pin][2])
    });
    for (pin, region) in desk.pins.clone().into_iter().enumerate() {
        ui.horizontal(|ui| {
            let is_followed = desk.camera.followed() == [region];
            if ui.small_button("×").on_hover_text("Unpin").clicked() {
                desk.pins.retain(|&other| other != region);
            }
            if ui
                .selectable_label(
                    is_followed,
                    egui::RichText::new(look.name(region)).color(color(pin)),
                )
                .on_hover_text("Follow it")
                .clicked()
            {
                desk.camera.fly_to((!is_followed).then_some(region));
            }
            ui.add(egui::Label::new(&look.facts(&subject, region)[0]).truncate());
        });
    }
    if series.steps() < 2 {
        return;
    }
    let date = |clock: f64| {
        if (0.0..=series.end()).contains(&clock) {
            look.date(series, series.time_at(clock))
        } else {
            String::new()
        }
    };
    let plot = widgets::plot("history")
        .include_y(0.0)
        .show_x(false)
        .show_y(false)
        .x_axis_formatter(|mark, _| date(mark.value))
        .y_axis_formatter(|mark, _| look.language.number(mark.value * look.style.factor, true));
    plot.show(ui, |plot| {
        for (pin, &region) in desk.pins.iter().enumerate() {
            let point = |step: usize| {
                series.value(step as f64, region).map(|value| [series.clock_at(step as f64), value])
            };
            // A line stops where there is no data.
            for run in (0..series.steps()).map(point).collect::<Vec<_>>().split(Option::is_none) {
                plot.line(
                    egui_plot::Line::new(
                        look.name(region),
                        run.iter().flatten().copied().collect::<Vec<_>>(),
                    )
                    .color(color(pin))
                    .width(2.0),
                );
            }
        }
        plot.vline(
            egui_plot::VLine::new("now", series.clock_at(subject.time)).color(egui::Color32::GRAY),
        );
    });
}
