//! When a story's captions and voices come, on the clock of a film.

use cartogram_core::Show;
use cartogram_core::internal::story::{Cue, FrameRate, Storyboard};

use super::sound::{Soundtrack, Voice};

/// A film rounds each stretch of its story to whole frames, so its seconds drift from the story's.
pub(super) struct FilmCues<'a> {
    show: &'a Show,
    storyboard: &'a Storyboard,
    /// The second of the story that each frame shows.
    frames: Vec<f64>,
    rate: f64,
}

impl<'a> FilmCues<'a> {
    pub fn new(show: &'a Show, storyboard: &'a Storyboard, rate: FrameRate) -> Self {
        let rate = rate.per_second();
        Self { show, storyboard, frames: storyboard.frames(&show.timing, rate).collect(), rate }
    }

    /// The start of the first frame that shows a second of the story, or a later one.
    fn in_the_film(&self, second: f64) -> f64 {
        const ROUNDING_ERROR: f64 = 1e-6;
        self.frames.partition_point(|&shown| shown < second - ROUNDING_ERROR) as f64 / self.rate
    }

    /// A caption that no frame shows is left out.
    pub fn subtitles(&self) -> Vec<Cue> {
        let mut cues = self.storyboard.cues(&self.show.timing);
        for cue in &mut cues {
            cue.start = self.in_the_film(cue.start);
            cue.end = self.in_the_film(cue.end);
            cue.text = self.show.style.translated(&cue.text);
        }
        cues.retain(|cue| cue.start < cue.end);
        cues
    }

    pub fn soundtrack(&self) -> Soundtrack {
        let mut voices = Vec::new();
        for (scene, span) in self.show.story.iter().zip(self.storyboard.spans(&self.show.timing)) {
            if let Some(file) = scene.narration.clone() {
                let start = self.in_the_film(span.words_start);
                voices.push(Voice { file, start, end: start + span.narration });
            }
        }
        let seconds = self.frames.len() as f64 / self.rate;
        Soundtrack { track: self.show.film.audio.clone(), voices, seconds }
    }
}
