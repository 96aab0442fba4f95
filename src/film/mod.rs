//! Records a show as a film, a still or a folder of frames, with no display.

mod encode;
mod ffmpeg;
mod gif;
mod plate;
pub mod renderer;
mod shoot;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};

use cartogram_core::internal::Plot;
use cartogram_core::{Dataset, Error, Frame, Result, Show};

use crate::{
    Cartogram, CartogramSettings, CartogramStatus, CartogramStory, CartogramStyle, Playback,
};
use encode::Format;
pub use encode::{Encoder, Reel};
pub use plate::Plate;
use shoot::Shoot;

/// The most frames that wait between drawing and encoding, which bounds the memory.
const QUEUED: usize = 2;
const MOST_FRAMES: f64 = 1e7;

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
    plot: Plot,
    path: PathBuf,
    reel: Reel,
    /// The time of a still.
    time: Option<f64>,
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
        let (reel, dataset) = (Reel::new(&path, &show.film)?, show.dataset()?);
        let (plot, end) = (Plot::new(&show, &dataset)?, dataset.series().end());
        let frames = plot.seconds(&show.timing) * f64::from(reel.fps);
        if frames > MOST_FRAMES && reel.format != Format::Still {
            let remedy = "Lower --seconds-per-step or --fps, or choose dates with --from and --to.";
            return Err(Error::input(format!("the film would have {frames:.0} frames"), remedy));
        }
        Ok(Self {
            show,
            dataset,
            plot,
            path,
            reel,
            time: (reel.format == Format::Still).then_some(end),
        })
    }

    /// Records only one [time](cartogram_core::Series), without the story.
    #[must_use]
    pub fn at(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// The show's map and values.
    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// How many frames it has.
    pub fn frames(&self) -> usize {
        self.seconds().count()
    }

    /// A line for each setting that has no effect, or that hides what the data would show.
    pub fn notes(&self) -> Vec<String> {
        let notes = if self.time.is_some() {
            self.show.solver.notes()
        } else {
            self.show.notes(&self.dataset)
        };
        let opaque =
            "an MP4 cannot be transparent, so it keeps its background. A .webm can".to_owned();
        notes
            .into_iter()
            .chain((self.show.film.transparent != self.reel.is_transparent).then_some(opaque))
            .collect()
    }

    /// The second of the story that each frame shows.
    fn seconds(&self) -> impl Iterator<Item = Option<f64>> {
        let film = self
            .time
            .is_none()
            .then(|| self.plot.frames(&self.show.timing, self.reel.fps).map(Some));
        film.into_iter().flatten().chain(self.time.map(|_| None))
    }

    /// Records it. The output appears whole or not at all.
    pub fn run(self) -> Result<()> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// The same, and tells `watch` how far it has got. If that breaks, it fails and writes nothing.
    pub fn run_with(self, watch: impl FnMut(Progress) -> ControlFlow<()>) -> Result<()> {
        let mut encoder = Encoder::new(&self.path, self.reel)?;
        let (to_encoder, pictures) = sync_channel::<Arc<Vec<u8>>>(QUEUED);
        let (drawn, encoded) = std::thread::scope(|scope| {
            let encoding =
                scope.spawn(|| pictures.into_iter().try_for_each(|pixels| encoder.push(&pixels)));
            (
                self.draw(to_encoder, watch),
                encoding.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        });
        encoded.and(drawn)?;
        encoder.finish()
    }

    /// Sends every picture, unless the encoder stops taking them.
    fn draw(
        &self,
        encoder: SyncSender<Arc<Vec<u8>>>,
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<()> {
        let (mut story, mut playback) =
            (CartogramStory::of_show(&self.show), Playback::paused_at(self.time.unwrap_or(0.0)));
        if self.time.is_some() {
            (story.scenes, story.loops) = (Vec::new(), false);
        }
        playback.timing = self.show.timing;
        let (settings, style) = (
            CartogramSettings::from(self.show.solver.clone()),
            CartogramStyle::from(self.show.style.clone()),
        );
        let mut shoot = Shoot::new(
            (Cartogram::from_dataset(self.dataset.clone()), settings, style, story, playback),
            self.reel,
        )?;
        for (before, seconds) in self.seconds().enumerate() {
            seconds.into_iter().for_each(|seconds| shoot.aim(seconds));
            let pixels = loop {
                let taken = shoot.update()?;
                let progress = Progress {
                    drawn: before + usize::from(taken.is_some()),
                    frame: taken.as_ref().map(|(frame, _)| frame),
                    status: &shoot.status(),
                };
                if watch(progress).is_break() {
                    return Err(Error::system("recording was stopped", "Nothing was written."));
                } else if let Some((_, pixels)) = taken {
                    break pixels;
                }
            };
            if encoder.send(pixels).is_err() {
                break;
            }
        }
        Ok(())
    }
}
