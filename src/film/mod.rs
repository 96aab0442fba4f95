//! Records a show as a film, a still or a folder of frames, with no display.

mod adapter;
mod cpu;
mod encode;
mod ffmpeg;
mod format;
mod frames;
mod gif;
mod offscreen;
mod pixels;
pub mod renderer;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use bevy::prelude::Bundle;
use cartogram_core::internal::story::Storyboard;
use cartogram_core::{
    Dataset, Diagnostic, DiagnosticKind, Error, Frame, Message, Result, Setting, Settings, Show,
};

use crate::components::{
    Cartogram, CartogramSettings, CartogramStatus, CartogramStory, CartogramStyle, Playback,
};
use crate::solving::OnlyTime;
use encode::Encoder;
use format::FileKind;
use format::FilmFormat;
use frames::FrameRenderer;
pub use offscreen::OffscreenTarget;
use pixels::PendingPixels;

/// The most frames that are being drawn or wait to be encoded, which bounds the memory. That many
/// threads draw faster than x264 encodes.
const MOST_QUEUED: usize = 6;
/// Nearly four days at the usual rate. A longer film comes from a mistake in its settings.
const MOST_FRAMES: f64 = 1e7;
/// In a draft, the edge of even a large region is then under a pixel from its place.
const DRAFT_TOLERANCE: f64 = 0.04;

/// Who draws a film's frames. Both draw the same marks, and each gives the same pixels every time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Renderer {
    /// Bevy on a hardware GPU, and otherwise the CPU.
    #[default]
    Auto,
    /// Bevy, even on a software adapter. Fails if there is none.
    Gpu,
    /// The CPU, which needs no graphics driver.
    Cpu,
}

/// A [`Show`] that is about to be recorded. It starts a renderer of its own, and needs no display.
///
/// ```no_run
/// # fn main() -> bevy_cartogram::cartogram_core::Result<()> {
/// use bevy_cartogram::{Recording, cartogram_core::demo};
///
/// Recording::new(demo::show(), "demo.gif")?.run()?;
/// # Ok(()) }
/// ```
pub struct Recording {
    show: Show,
    dataset: Dataset,
    storyboard: Storyboard,
    path: PathBuf,
    format: FilmFormat,
    /// The time of a still.
    time: Option<f64>,
    renderer: Renderer,
}

/// How far a [`Recording`] has got.
#[non_exhaustive]
pub struct Progress<'a> {
    /// How many frames have been drawn.
    pub drawn: usize,
    /// The one that was drawn just now. `None` while the next one is being solved.
    pub frame: Option<&'a Frame>,
    /// How solving is going.
    pub status: &'a CartogramStatus,
}

impl Recording {
    /// Reads the show's data. The path ends in `.mp4`, `.webm`, `.gif`, `.png` for a still of the
    /// last step, or `/` for a folder of PNG frames. The first two need ffmpeg on the `PATH`.
    pub fn new(show: Show, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        show.validate()?;
        show.refuse_as_output(&path)?;
        let format = FilmFormat::new(&path, &show.film)?;
        let dataset = show.dataset()?;
        let storyboard = Storyboard::new(&show, &dataset)?;
        let time = (format.kind == FileKind::Still).then(|| dataset.series().end());
        let frames = storyboard.seconds(&show.timing) * f64::from(format.fps);
        if time.is_none() && frames > MOST_FRAMES {
            return Err(too_long(frames));
        }
        Ok(Self { show, dataset, storyboard, path, format, time, renderer: Renderer::Auto })
    }

    /// Records only one [time](cartogram_core::Series), without the story.
    #[must_use]
    pub fn at(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Chooses who draws the frames.
    #[must_use]
    pub fn with_renderer(self, renderer: Renderer) -> Self {
        Self { renderer, ..self }
    }

    /// Makes it a small, quick preview, of the same length and proportions.
    #[must_use]
    pub fn as_draft(mut self) -> Self {
        self.format = self.format.as_draft();
        self.show.solver.tolerance = self.show.solver.tolerance.max(DRAFT_TOLERANCE);
        self
    }

    /// How it is solved, which a [draft](Self::as_draft) changes.
    pub fn settings(&self) -> &Settings {
        &self.show.solver
    }

    /// The show's map and values.
    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// How many frames it has.
    pub fn frames(&self) -> usize {
        self.seconds().count()
    }

    /// A note for each setting that has no effect, or that hides what the data would show.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let is_still = self.time.is_some();
        let mut notes = if is_still {
            self.show.solver.diagnostics_for(&self.dataset)
        } else {
            self.show.diagnostics(&self.dataset)
        };
        if self.show.film.transparent && !self.format.is_transparent {
            let message = Message::from("an MP4 cannot be transparent, so ")
                .and(Setting::Transparent)
                .and(" has no effect. A .webm can be");
            notes.push(Diagnostic::new(DiagnosticKind::NoEffect, message));
        }
        notes
    }

    /// The [diagnostics](Self::diagnostics) as text, a line each.
    pub fn notes(&self) -> Vec<String> {
        self.diagnostics().iter().map(Diagnostic::to_string).collect()
    }

    /// The second of the story that each frame shows. A still is one frame outside the story.
    fn seconds(&self) -> impl Iterator<Item = Option<f64>> {
        let film = self
            .time
            .is_none()
            .then(|| self.storyboard.frames(&self.show.timing, self.format.fps).map(Some));
        film.into_iter().flatten().chain(self.time.map(|_| None))
    }

    /// Records it. The output appears whole or not at all.
    pub fn run(self) -> Result<()> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// The same, and tells `watch` how far it has got. If that breaks, it fails and writes nothing.
    pub fn run_with(self, watch: impl FnMut(Progress) -> ControlFlow<()>) -> Result<()> {
        let mut encoder = Encoder::new(&self.path, self.format)?;
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let (to_encoder, pictures) = sync_channel(threads.min(MOST_QUEUED));
        std::thread::scope(|scope| {
            let encoding = scope.spawn(|| encode(pictures, &mut encoder));
            let drawn = self.draw(to_encoder, watch);
            let encoded = encoding.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            encoded.and(drawn)
        })?;
        encoder.finish()
    }

    /// The entity to record. A still leaves out the story.
    fn cartogram(&self) -> impl Bundle {
        let mut story = CartogramStory::of_show(&self.show);
        if self.time.is_some() {
            story.scenes.clear();
            story.loops = false;
        }
        let mut playback = Playback::paused_at(self.time.unwrap_or(0.0));
        playback.timing = self.show.timing;
        let settings = CartogramSettings::from(self.show.solver.clone());
        let style = CartogramStyle::from(self.show.style.clone());
        (
            Cartogram::from_dataset(self.dataset.clone()),
            settings,
            style,
            story,
            playback,
            OnlyTime(self.time),
        )
    }

    /// Sends every picture, unless the encoder stops taking them.
    fn draw(
        &self,
        encoder: SyncSender<PendingPixels>,
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut renderer = FrameRenderer::new(
            self.cartogram(),
            self.format,
            self.renderer,
            self.show.solver.backend,
        )?;
        for (drawn, seconds) in self.seconds().enumerate() {
            if let Some(seconds) = seconds {
                renderer.seek(seconds);
            }
            let pixels = wait_for_a_picture(&mut renderer, drawn, &mut watch)?;
            if encoder.send(pixels).is_err() {
                break;
            }
        }
        Ok(())
    }
}

fn encode(pictures: Receiver<PendingPixels>, encoder: &mut Encoder) -> Result<()> {
    let mut pixels = Vec::new();
    for picture in pictures {
        picture.replace(&mut pixels);
        encoder.push(&pixels)?;
    }
    Ok(())
}

fn wait_for_a_picture(
    renderer: &mut FrameRenderer,
    drawn_before: usize,
    watch: &mut impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<PendingPixels> {
    loop {
        let rendered = renderer.update()?;
        let frame = rendered.as_ref().map(|rendered| &rendered.frame);
        let drawn = drawn_before + usize::from(frame.is_some());
        if watch(Progress { drawn, frame, status: &renderer.status() }).is_break() {
            return Err(Error::system("recording was stopped", "Nothing was written."));
        }
        if let Some(rendered) = rendered {
            return Ok(rendered.pixels);
        }
    }
}

fn too_long(frames: f64) -> Error {
    let slower = Message::from("Lower ").and(Setting::SecondsPerStep).and(" or ").and(Setting::Fps);
    let remedy = slower
        .and(", or choose dates with ")
        .and(Setting::From)
        .and(" and ")
        .and(Setting::To)
        .and(".");
    Error::input(format!("the film would have {frames:.0} frames"), remedy)
}
