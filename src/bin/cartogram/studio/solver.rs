//! Steps through the iterations of one solve, as the paper's first figure does.

use bevy::ecs::change_detection::Mut;
use bevy_cartogram::internal::{Iterations, TracedIteration};
use bevy_egui::egui::{self, Ui};

use super::{Studio, steering, widgets};

/// The foot of the graph's logarithmic axis, a hundred times under the finest tolerance on offer.
const LEAST_ERROR: f64 = 1e-6;

pub fn panel(ui: &mut Ui, studio: &mut Studio) {
    let processor = studio
        .status
        .adapter()
        .map_or("the CPU".to_owned(), |adapter| format!("the GPU ({adapter})"));
    ui.label(format!(
        "The transform runs on {processor}. {:.0}% is solved.",
        100.0 * studio.status.progress()
    ));
    if let Some(frame) = studio.shown.frame() {
        ui.label(format!(
            "Area error: largest {:.3}%, mean {:.3}%",
            100.0 * frame.max_error(),
            100.0 * frame.mean_error()
        ));
    }
    steering::limits(ui, studio);
    if ui.checkbox(&mut studio.wants_iterations, "Step through the iterations").changed() {
        studio.playback.seek(studio.playback.time.max(0.0));
        studio.playback.playing = false;
    }
    if let Some(iterations) = studio.iterations.as_mut().filter(|_| studio.wants_iterations) {
        stepper(ui, iterations);
    }
}

fn stepper(ui: &mut Ui, iterations: &mut Mut<Iterations>) {
    let Some(last) = iterations.frames.len().checked_sub(1) else {
        ui.spinner();
        return;
    };
    let mut index = iterations.index.min(last);
    ui.horizontal(|ui| {
        if ui.button("◂").clicked() {
            index = index.saturating_sub(1);
        }
        if ui.button("▸").clicked() {
            index = last.min(index + 1);
        }
        ui.add(egui::Slider::new(&mut index, 0..=last));
    });
    let work = iterations.frames[index].frame.work();
    ui.label(format!(
        "After {} iterations of the transform and {} steps of relaxing",
        work.iterations, work.relax_steps
    ));
    error_graph(ui, &iterations.frames, index);
    if index != iterations.index {
        iterations.index = index;
    }
}

fn error_graph(ui: &mut Ui, frames: &[TracedIteration], chosen: usize) {
    let graph = widgets::plot("errors")
        .legend(egui_plot::Legend::default())
        .y_axis_formatter(|mark, _| percent_at(mark.value));
    graph.show(ui, |plot| {
        plot.line(error_line("largest", frames.iter().map(|frame| frame.max_error)));
        plot.line(error_line("mean", frames.iter().map(|frame| frame.mean_error)));
        plot.vline(egui_plot::VLine::new("", chosen as f64).color(egui::Color32::GRAY));
    });
}

fn error_line(name: &str, errors: impl Iterator<Item = f64>) -> egui_plot::Line<'static> {
    let points: Vec<[f64; 2]> =
        errors.zip(0u32..).map(|(error, at)| [at.into(), error.max(LEAST_ERROR).log10()]).collect();
    egui_plot::Line::new(name, points).width(2.0)
}

/// Only whole powers of ten are labelled.
fn percent_at(logarithm: f64) -> String {
    if logarithm.fract() == 0.0 {
        format!("{}%", 10f64.powi(logarithm as i32 + 2))
    } else {
        String::new()
    }
}
