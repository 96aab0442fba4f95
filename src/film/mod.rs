//! Records a show as a film, a still, a folder of frames or a web page, with no display.

mod adapter;
mod cpu;
mod cues;
mod encode;
mod ffmpeg;
mod format;
mod frames;
mod gif;
mod notes;
mod offscreen;
mod pixels;
pub mod renderer;
mod sound;
#[cfg(test)]
mod tests;
mod video;
mod web_page;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use bevy::prelude::Bundle;
use cartogram_core::internal::files::Output;
use cartogram_core::internal::picture::HtmlPage;
use cartogram_core::internal::story::{Storyboard, SubtitleFormat};
use cartogram_core::{Dataset, Diagnostic, Error, Frame, Message, Result, Setting, Settings, Show};

use crate::components::{
    Cartogram, CartogramSettings, CartogramStatus, CartogramStory, CartogramStyle, Playback,
};
use crate::solving::OnlyTime;
use cues::FilmCues;
use encode::Encoder;
use format::FileKind;
use format::FilmFormat;
use frames::FrameRenderer;
pub use offscreen::OffscreenTarget;
use pixels::PendingPixels;
use sound::Soundtrack;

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
    subject: Subject,
    renderer: Renderer,
    subtitles: Option<(PathBuf, SubtitleFormat)>,
}

/// What of a show is recorded.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Whole,
    /// One time of the series, outside the story.
    Time(f64),
    /// One second of the story.
    Second(f64),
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
    /// Reads the show's data. The path ends in `.mp4`, `.webm`, `.mov`, `.gif`, `.html` for an interactive
    /// page, `.png` for a still of the last step, or `/` for a folder of PNG frames. The first three need
    /// ffmpeg on the `PATH`.
    pub fn new(show: Show, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        show.validate()?;
        show.refuse_as_output(&path)?;
        let format = FilmFormat::new(&path, &show.film)?;
        let dataset = show.dataset()?;
        let storyboard = Storyboard::new(&show, &dataset)?;
        let is_a_still = format.kind == FileKind::Still;
        let subject =
            if is_a_still { Subject::Time(dataset.series().end()) } else { Subject::Whole };
        let frames = storyboard.seconds(&show.timing) * format.rate.per_second();
        if !is_a_still && frames > MOST_FRAMES {
            return Err(too_long(frames));
        }
        let renderer = Renderer::Auto;
        Ok(Self { show, dataset, storyboard, path, format, subject, renderer, subtitles: None })
    }

    /// Records only one [time](cartogram_core::Series), without the story.
    #[must_use]
    pub fn at(self, time: f64) -> Self {
        Self { subject: Subject::Time(time), ..self }
    }

    /// Records only a still of the scene with this index, with its caption, notes, highlight and focus.
    pub fn of_scene(mut self, index: usize) -> Result<Self> {
        /// Longer than any flight or fade.
        const TIME_TO_ARRIVE: f64 = 10.0;
        if self.format.kind == FileKind::Html {
            let remedy = format!("Record all of it, and add #scene={} to its address.", index + 1);
            return Err(Error::input("a page holds every scene", remedy));
        }
        let count = self.show.story.len();
        let scene = self.show.story.get_mut(index).ok_or_else(|| no_such_scene(index, count))?;
        scene.hold = Some(TIME_TO_ARRIVE);
        self.storyboard = Storyboard::new(&self.show, &self.dataset)?;
        let span = self.storyboard.spans(&self.show.timing)[index];
        Ok(Self { subject: Subject::Second(span.end - TIME_TO_ARRIVE / 2.0), ..self })
    }

    /// Also writes the captions as subtitles. The path ends in `.vtt` or `.srt`.
    pub fn with_subtitles(self, path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = SubtitleFormat::of(path)?;
        self.show.refuse_as_output(path)?;
        if self.subject != Subject::Whole || self.format.kind == FileKind::Html {
            return Err(Error::input(
                "only a film has subtitles",
                "Record one, or leave them out.",
            ));
        }
        if self.storyboard.captions().next().is_none() {
            let remedy = "Give the scenes of its story captions, or leave the subtitles out.";
            return Err(Error::input("this show has no captions to make subtitles of", remedy));
        }
        Ok(Self { subtitles: Some((path.to_owned(), format)), ..self })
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
        if self.format.kind == FileKind::Html {
            self.page().frames()
        } else {
            self.seconds().count()
        }
    }

    /// A note for each setting that has no effect, or that hides what the data would show.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut notes = if self.subject == Subject::Whole {
            self.show.diagnostics(&self.dataset)
        } else {
            self.show.solver.diagnostics_for(&self.dataset)
        };
        notes.extend(notes::without_effect(&self.show, self.format));
        notes
    }

    /// The [diagnostics](Self::diagnostics) as text, a line each.
    pub fn notes(&self) -> Vec<String> {
        self.diagnostics().iter().map(Diagnostic::to_string).collect()
    }

    /// The one time that is recorded, if the story is left out.
    fn only_time(&self) -> Option<f64> {
        let Subject::Time(time) = self.subject else { return None };
        Some(time)
    }

    /// The second of the story that each frame shows, or `None` for a frame outside the story.
    fn seconds(&self) -> Box<dyn Iterator<Item = Option<f64>>> {
        match self.subject {
            Subject::Whole => {
                let rate = self.format.rate.per_second();
                Box::new(self.storyboard.frames(&self.show.timing, rate).map(Some))
            }
            Subject::Time(_) => Box::new([None].into_iter()),
            Subject::Second(second) => Box::new([Some(second)].into_iter()),
        }
    }

    fn page(&self) -> HtmlPage<'_> {
        let FilmFormat { size, rate, .. } = self.format;
        HtmlPage::new(
            &self.show,
            &self.storyboard,
            size.into(),
            rate.per_second(),
            self.only_time(),
        )
    }

    /// Records it. The output appears whole or not at all.
    pub fn run(self) -> Result<()> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// The same, and tells `watch` how far it has got. If that breaks, it fails and writes nothing.
    pub fn run_with(self, watch: impl FnMut(Progress) -> ControlFlow<()>) -> Result<()> {
        if self.format.kind == FileKind::Html {
            return web_page::write(&self.page(), &self.path, watch);
        }
        let cues = (self.subject == Subject::Whole)
            .then(|| FilmCues::new(&self.show, &self.storyboard, self.format.rate));
        let sound = cues.as_ref().map_or_else(Soundtrack::default, FilmCues::soundtrack);
        let subtitles = cues.as_ref().map(|cues| self.write_subtitles(cues)).transpose()?.flatten();
        let mut encoder = Encoder::new(&self.path, self.format, &sound)?;
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let (to_encoder, pictures) = sync_channel(threads.min(MOST_QUEUED));
        std::thread::scope(|scope| {
            let encoding = scope.spawn(|| encode(pictures, &mut encoder));
            let drawn = self.draw(to_encoder, watch);
            let encoded = encoding.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            encoded.and(drawn)
        })?;
        encoder.finish()?;
        subtitles.map_or(Ok(()), Output::finish)
    }

    /// They appear only once their output is finished.
    fn write_subtitles(&self, cues: &FilmCues) -> Result<Option<Output>> {
        let Some((path, format)) = &self.subtitles else { return Ok(None) };
        let output = Output::file(path)?;
        output.write(&output.path(), |file| format.write(&cues.subtitles(), file))?;
        Ok(Some(output))
    }

    /// The entity to record. One time leaves out the story.
    fn cartogram(&self) -> impl Bundle {
        let mut story = CartogramStory::of_show(&self.show);
        if self.only_time().is_some() {
            story.scenes.clear();
            story.loops = false;
        }
        let mut playback = Playback::paused_at(self.only_time().unwrap_or(0.0));
        playback.timing = self.show.timing;
        let settings = CartogramSettings::from(self.show.solver.clone());
        let style = CartogramStyle::from(self.show.style.clone());
        (
            Cartogram::from_dataset(self.dataset.clone()),
            settings,
            style,
            story,
            playback,
            OnlyTime(self.only_time()),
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
            return Err(stopped());
        }
        if let Some(rendered) = rendered {
            return Ok(rendered.pixels);
        }
    }
}

fn stopped() -> Error {
    Error::system("recording was stopped", "Nothing was written.")
}

fn no_such_scene(index: usize, count: usize) -> Error {
    let remedy = match count {
        0 => "This show has no story, so choose a date instead.".to_owned(),
        _ => format!("Choose one from 1 to {count}."),
    };
    Error::input(format!("there is no scene {}", index.saturating_add(1)), remedy)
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
