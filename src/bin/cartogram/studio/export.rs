//! Exports a still or a film on another thread, while the studio goes on.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::JoinHandle;
use std::time::Instant;

use bevy_cartogram::Recording;
use bevy_egui::egui::{self, Ui};
use cartogram_core::internal::files::Output;
use cartogram_core::{Error, Film, Result, Show, Solver, Svg};

use super::Studio;
use super::widgets::{choice, row, slider};
use crate::args::extension;

#[derive(Default)]
struct ExportProgress {
    drawn: AtomicUsize,
    frames: AtomicUsize,
    is_stopped: AtomicBool,
}

/// An export under way. Dropping it stops it, and leaves nothing behind.
pub struct Export {
    thread: Option<JoinHandle<Result<String>>>,
    counts: Arc<ExportProgress>,
    started: Instant,
}

impl Export {
    /// A still shows `time`.
    pub fn start(show: Show, path: PathBuf, time: f64) -> Self {
        let counts = Arc::new(ExportProgress::default());
        let own = counts.clone();
        let thread = std::thread::spawn(move || {
            write(show, &path, time.max(0.0), &own).map(|()| format!("Exported {}", path.display()))
        });
        Self { thread: Some(thread), counts, started: Instant::now() }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.counts.is_stopped.store(true, Relaxed);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn write(show: Show, path: &Path, time: f64, counts: &ExportProgress) -> Result<()> {
    if extension(path) == "svg" {
        show.refuse_as_output(path)?;
        let frame = Solver::still(&show.dataset()?, &show.solver, time)?;
        let mut picture =
            Svg::new(&frame, &show.style, show.film.size.unwrap_or(Film::USUAL_SIZE))?;
        return Output::replace(path, |file| picture.write(&frame, file));
    }
    let recording = Recording::new(show, path)?;
    let recording = if extension(path) == "png" { recording.at(time) } else { recording };
    counts.frames.store(recording.frames(), Relaxed);
    recording.run_with(|progress| {
        counts.drawn.store(progress.drawn, Relaxed);
        if counts.is_stopped.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })
}

/// Reports an export that has ended.
pub fn finish(studio: &mut Studio) {
    let has_ended =
        |export: &mut Export| export.thread.as_ref().is_none_or(JoinHandle::is_finished);
    let Some(thread) =
        studio.panels.export.take_if(has_ended).and_then(|mut export| export.thread.take())
    else {
        return;
    };
    let crash =
        || Error::system("the export stopped unexpectedly", "Please report this, with the show.");
    studio.document.tell(thread.join().unwrap_or_else(|_| Err(crash())));
}

pub fn progress(ui: &mut Ui, studio: &mut Studio) {
    let Some(Export { counts, started, .. }) = &studio.panels.export else { return };
    let drawn = counts.drawn.load(Relaxed);
    let frames = counts.frames.load(Relaxed).max(1);

    let text = if drawn == 0 {
        "Solving".to_owned()
    } else {
        let left = started.elapsed().mul_f64(frames.saturating_sub(drawn) as f64 / drawn as f64);
        format!("{drawn} of {frames}, {} left", indicatif::HumanDuration(left))
    };
    ui.horizontal(|ui| {
        if ui.button("Stop").clicked() {
            counts.is_stopped.store(true, Relaxed);
        }
        ui.add(egui::ProgressBar::new(drawn as f32 / frames as f32).text(text));
    });
}

pub fn settings(ui: &mut Ui, studio: &mut Studio) {
    let usual = studio
        .dataset()
        .map_or(1.0, |dataset| studio.document.show.timing.step_seconds(dataset.series()));
    let show = &mut studio.document.show;
    let mut pace = usual;
    let sizes = [[1280, 720], [1920, 1080], [3840, 2160], [1080, 1080], [1080, 1350], [1080, 1920]];
    overriding(ui, "Size", &mut show.film.size, sizes, |[width, height]| {
        format!("{width} × {height}")
    });
    overriding(ui, "Rate", &mut show.film.fps, [20, 24, 25, 30, 50, 60], |fps| {
        format!("{fps} frames a second")
    });
    slider(ui, "Step, seconds", &mut pace, 0.02..=10.0);
    if pace != usual {
        show.timing.seconds_per_step = Some(pace);
    }
    slider(ui, "Intro", &mut show.timing.intro, 0.0..=10.0);
    slider(ui, "Hold", &mut show.timing.hold, 0.0..=10.0);
    row(ui, "", |ui| {
        ui.checkbox(&mut show.loops, "Loops");
        ui.checkbox(&mut show.film.transparent, "Transparent");
    });
}

/// A choice that is left to the film's format unless one is made.
fn overriding<T: PartialEq + Copy>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    offers: impl IntoIterator<Item = T>,
    write: impl Fn(T) -> String,
) {
    let named = |own: Option<T>| (own, own.map_or("The format's own".to_owned(), &write));
    let offers = [None].into_iter().chain(offers.into_iter().map(Some));
    choice(ui, name, value, &named(*value).1, offers.map(named));
}
