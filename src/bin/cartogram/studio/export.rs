//! Exports a still, a film, a page or an exhibit on another thread, while the studio goes on.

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
use cartogram_core::internal::story::FrameRate;
use cartogram_core::{Error, Film, Result, Show, Solver, Svg};

use super::Studio;
use super::dialog::FilePurpose;
use super::widgets::{choice, file_row, row, slider};
use crate::args::extension;

#[derive(Default)]
pub struct ExportProgress {
    drawn: AtomicUsize,
    frames: AtomicUsize,
    is_stopped: AtomicBool,
}

impl ExportProgress {
    /// It breaks if the export should stop.
    pub fn reach(&self, drawn: usize, frames: usize) -> ControlFlow<()> {
        self.drawn.store(drawn, Relaxed);
        self.frames.store(frames, Relaxed);
        if self.is_stopped.load(Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// An export under way. Dropping it stops it, and leaves nothing behind.
pub struct Export {
    thread: Option<JoinHandle<Result<String>>>,
    counts: Arc<ExportProgress>,
    started: Instant,
}

impl Export {
    pub fn start(
        path: PathBuf,
        write: impl FnOnce(&Path, &ExportProgress) -> Result<()> + Send + 'static,
    ) -> Self {
        let counts = Arc::new(ExportProgress::default());
        let own = counts.clone();
        let thread = std::thread::spawn(move || {
            write(&path, &own).map(|()| format!("Exported {}", path.display()))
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

/// What the user saw and had set as an export began.
struct PictureExport {
    show: Show,
    time: f64,
    /// The scene that the picture rested on.
    scene: Option<usize>,
    has_subtitles: bool,
}

/// In the format that the path names.
pub fn picture(studio: &mut Studio, path: PathBuf) {
    let show = studio.document.show.clone();
    let export = PictureExport {
        time: studio.playback.time.max(0.0),
        scene: studio.panels.story.shown(),
        has_subtitles: studio.panels.exports_subtitles && !show.story.is_empty(),
        show,
    };
    studio.panels.export = Some(Export::start(path, |path, progress| export.write(path, progress)));
}

impl PictureExport {
    fn write(self, path: &Path, progress: &ExportProgress) -> Result<()> {
        let Self { show, time, scene, has_subtitles } = self;
        if extension(path) == "svg" {
            show.refuse_as_output(path)?;
            let frame = Solver::still(&show.dataset()?, &show.solver, time)?;
            let mut picture =
                Svg::new(&frame, &show.style, show.film.size.unwrap_or(Film::USUAL_SIZE))?;
            return Output::replace(path, |file| picture.write(&frame, file));
        }
        let whole = Recording::new(show, path)?;
        let recording = match (extension(path).as_str(), scene) {
            ("png", Some(index)) => whole.of_scene(index)?,
            ("png", None) => whole.at(time),
            ("mp4" | "webm" | "mov", _) if has_subtitles => {
                whole.with_subtitles(path.with_extension("srt"))?
            }
            _ => whole,
        };
        let frames = recording.frames();
        recording.run_with(|reached| progress.reach(reached.drawn, frames))
    }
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
    let mut rates: Vec<FrameRate> = [20, 24, 25, 30, 50, 60].map(FrameRate::whole).into();
    rates.extend(FrameRate::NTSC.map(FrameRate::ntsc));
    rates.sort_by(|a, b| a.per_second().total_cmp(&b.per_second()));
    let mut rate = show.film.rate();
    overriding(ui, "Rate", &mut rate, rates, |rate| format!("{rate} frames a second"));
    show.film.set_rate(rate);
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
    row(ui, "Captions", |ui| ui.checkbox(&mut show.timing.captions_wait, "Wait for their dates"));
    row(ui, "", |ui| ui.checkbox(&mut show.style.captions, "In the picture"));
    row(ui, "", |ui| ui.checkbox(&mut studio.panels.exports_subtitles, "In a file of subtitles"));
    if file_row(ui, "Sound track", &mut show.film.audio) {
        studio.pick_a_file(FilePurpose::Audio);
    }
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
