//! Steps through the iterations of one solve, as the paper's first figure does.

use bevy_egui::egui::{self, Ui};

use super::{Desk, widgets};

pub fn panel(ui: &mut Ui, desk: &mut Desk, is_stepping: &mut bool) {
    let on = desk
        .status
        .adapter()
        .map_or("the CPU".to_owned(), |adapter| format!("the GPU ({adapter})"));
    ui.label(format!(
        "The transform runs on {on}. {:.0}% is solved.",
        100.0 * desk.status.progress()
    ));
    if let Some(frame) = desk.shown.frame() {
        ui.label(format!(
            "Area error: largest {:.3}%, mean {:.3}%",
            100.0 * frame.max_error(),
            100.0 * frame.mean_error()
        ));
    }
    super::steering::limits(ui, desk);
    if ui.checkbox(is_stepping, "Step through the iterations").changed() {
        desk.playback.seek(desk.playback.time.max(0.0));
        desk.playback.playing = false;
    }
    let Some(iterations) = desk.iterations.as_mut().filter(|_| *is_stepping) else { return };
    let Some(last) = iterations.frames.len().checked_sub(1) else {
        ui.spinner();
        return;
    };
    let mut index = iterations.index.min(last);
    ui.horizontal(|ui| {
        index -= usize::from(ui.button("◂").clicked() && index > 0);
        index += usize::from(ui.button("▸").clicked() && index < last);
        ui.add(egui::Slider::new(&mut index, 0..=last));
    });
    let work = iterations.frames[index].0.work();
    ui.label(format!(
        "After {} iterations of the transform and {} steps of relaxing",
        work.iterations, work.relax_steps
    ));
    let plot =
        widgets::plot("errors").legend(egui_plot::Legend::default()).show_x(false).show_y(false);
    plot.y_axis_formatter(|mark, _| {
        if mark.value.fract() == 0.0 {
            format!("{}%", 10f64.powi(mark.value as i32 + 2))
        } else {
            String::new()
        }
    })
    .show(ui, |plot| {
        for (name, which) in [("largest", 0), ("mean", 1)] {
            let points: Vec<[f64; 2]> = iterations
                .frames
                .iter()
                .zip(0u32..)
                .map(|((_, errors), at)| [at.into(), errors[which].max(1e-6).log10()])
                .collect();
            plot.line(egui_plot::Line::new(name, points).width(2.0));
        }
        plot.vline(egui_plot::VLine::new("", index as f64).color(egui::Color32::GRAY));
    });
    if index != iterations.index {
        iterations.index = index;
    }
}
