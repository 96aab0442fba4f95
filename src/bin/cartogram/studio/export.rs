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
use cartogram_core::internal::Output;
use cartogram_core::{Error, Film, Result, Show, Solver, Svg};

use super::Desk;
use super::widgets::{choice, row, slider};
use crate::args::extension;

#[derive(Default)]
struct Tally {
    drawn: AtomicUsize,
    frames: AtomicUsize,
    is_stopped: AtomicBool,
}

/// An export under way. Dropping it stops it, and leaves nothing behind.
pub struct Export {
    thread: Option<JoinHandle<Result<String>>>,
    tally: Arc<Tally>,
    started: Instant,
}

impl Export {
    /// A still shows `time`.
    pub fn start(show: Show, path: PathBuf, time: f64) -> Self {
        let tally = Arc::new(Tally::default());
        let own = tally.clone();
        let thread = std::thread::spawn(move || {
            write(show, &path, time.max(0.0), &own).map(|()| format!("Exported {}", path.display()))
        });
        Self { thread: Some(thread), tally, started: Instant::now() }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.tally.is_stopped.store(true, Relaxed);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn write(show: Show, path: &Path, time: f64, tally: &Tally) -> Result<()> {
    if extension(path) == "svg" {
        show.refuse_as_output(path)?;
        let frame = Solver::still(&show.dataset()?, &show.solver, time)?;
        let mut picture =
            Svg::new(&frame, &show.style, show.film.size.unwrap_or(Film::USUAL_SIZE))?;
        return Output::replace(path, |file| picture.write(&frame, file));
    }
    let recording = Recording::new(show, path)?;
    let recording = if extension(path) == "png" { recording.at(time) } else { recording };
    tally.frames.store(recording.frames(), Relaxed);
    recording.run_with(|progress| {
        tally.drawn.store(progress.drawn, Relaxed);
        if tally.is_stopped.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })
}

/// Reports an export that has ended.
pub fn finish(desk: &mut Desk) {
    let ended = desk
        .panels
        .export
        .take_if(|export| export.thread.as_ref().is_none_or(JoinHandle::is_finished));
    if let Some(thread) = ended.and_then(|mut export| export.thread.take()) {
        desk.document.tell(thread.join().unwrap_or_else(|_| {
            Err(Error::system(
                "the export stopped unexpectedly",
                "Please report this, with the show.",
            ))
        }));
    }
}

pub fn progress(ui: &mut Ui, desk: &mut Desk) {
    let Some(Export { tally, started, .. }) = &desk.panels.export else { return };
    let (drawn, frames) = (tally.drawn.load(Relaxed), tally.frames.load(Relaxed).max(1));
    let left = |drawn: usize| {
        indicatif::HumanDuration(
            started.elapsed().mul_f64(frames.saturating_sub(drawn) as f64 / drawn as f64),
        )
    };
    let text = if drawn == 0 {
        "Solving".to_owned()
    } else {
        format!("{drawn} of {frames}, {} left", left(drawn))
    };
    ui.horizontal(|ui| {
        tally.is_stopped.fetch_or(ui.button("Stop").clicked(), Relaxed);
        ui.add(egui::ProgressBar::new(drawn as f32 / frames as f32).text(text));
    });
}

pub fn settings(ui: &mut Ui, desk: &mut Desk) {
    let usual = desk
        .dataset()
        .map_or(1.0, |dataset| desk.document.show.timing.step_seconds(dataset.series()));
    let (show, mut pace) = (&mut desk.document.show, usual);
    let sizes = [[1280, 720], [1920, 1080], [3840, 2160], [1080, 1080], [1080, 1350], [1080, 1920]];
    overriding(ui, "Size", &mut show.film.size, sizes, |[width, height]| {
        format!("{width} × {height}")
    });
    overriding(ui, "Rate", &mut show.film.fps, [20, 24, 25, 30, 50, 60], |fps| {
        format!("{fps} frames a second")
    });
    slider(ui, "Step, seconds", &mut pace, 0.02..=10.0);
    show.timing.seconds_per_step =
        Some(pace).filter(|pace| *pace != usual).or(show.timing.seconds_per_step);
    slider(ui, "Intro", &mut show.timing.intro, 0.0..=10.0);
    slider(ui, "Hold", &mut show.timing.hold, 0.0..=10.0);
    row(ui, "", |ui| {
        (
            ui.checkbox(&mut show.loops, "Loops"),
            ui.checkbox(&mut show.film.transparent, "Transparent"),
        )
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
