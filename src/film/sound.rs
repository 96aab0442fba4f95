//! A film's sound: a track under all of it, and each scene's narration.

use std::io::Write;
use std::path::PathBuf;

use cartogram_core::internal::files::Output;
use cartogram_core::{Error, Result, Source};

use super::ffmpeg::{Ffmpeg, FfmpegLine};

/// Samples a second, as video has them.
const SAMPLE_RATE: f64 = 48_000.0;
/// The seconds in which the track fades out, and the most of a short film that this takes.
const FADE_OUT: f64 = 2.0;
const LONGEST_FADE: f64 = 0.25;
/// While someone speaks, the track has this share of its amplitude, which is 12 dB less.
const UNDER_A_VOICE: f64 = 0.25;
/// The seconds in which it gives way, and comes back.
const GIVING_WAY: f64 = 0.4;

/// A scene's narration, and the seconds of the film for which it is heard.
pub(super) struct Voice {
    pub file: Source,
    pub start: f64,
    pub end: f64,
}

#[derive(Default)]
pub(super) struct Soundtrack {
    pub track: Option<Source>,
    pub voices: Vec<Voice>,
    /// The film's length.
    pub seconds: f64,
}

impl Soundtrack {
    /// Writes all of it as one file beside the output's, which goes when the output is in its place.
    pub fn mix(&self, output: &Output) -> Result<Option<PathBuf>> {
        let mut parts: Vec<(&Source, String)> = Vec::new();
        parts.extend(self.track.iter().map(|track| (track, self.fading())));
        for Voice { file, start, .. } in &self.voices {
            parts.push((file, format!("adelay={}S:all=1", samples(*start))));
        }
        if parts.is_empty() {
            return Ok(None);
        }
        let mut line = FfmpegLine::default();
        let mut graph = String::new();
        let mut outputs = String::new();
        for (index, (file, filters)) in parts.iter().enumerate() {
            line = line.words("-i").file(&self.decoded(file, index, output)?);
            graph += &format!("[{index}]{filters}[part{index}];");
            outputs += &format!("[part{index}]");
        }
        let mixing = format!("amix=inputs={}:duration=longest:normalize=0", parts.len());
        let length = samples(self.seconds);
        let fitting = format!("asetpts=N/SR/TB,apad=whole_len={length},atrim=end_sample={length}");
        let line =
            line.words(&format!("-filter_complex {graph}{outputs}{mixing},{fitting} -f w64"));
        let mixed = output.path().with_added_extension("mixed");
        Ffmpeg::start(&line.file(&mixed))?.finish()?;
        Ok(Some(mixed))
    }

    /// The filters that lower the track under each voice, and fade it out at the film's end.
    fn fading(&self) -> String {
        let mut depth = "0".to_owned();
        for Voice { start, end, .. } in &self.voices {
            depth += &format!("+clip(min(t-{start:.3},{end:.3}-t)/{GIVING_WAY}+1,0,1)");
        }
        let fade = FADE_OUT.min(LONGEST_FADE * self.seconds);
        let lowering = format!("volume='1-{}*min({depth},1)':eval=frame", 1.0 - UNDER_A_VOICE);
        // The volume changes between blocks of samples, so those must be too short to hear.
        format!("asetnsamples=256,{lowering},afade=t=out:st={:.6}:d={fade:.6}", self.seconds - fade)
    }

    /// Each file is decoded by itself, so that a bad one can be named. It may be only in memory.
    fn decoded(&self, file: &Source, index: usize, output: &Output) -> Result<PathBuf> {
        let copy = output.path().with_added_extension(format!("sound-{index}"));
        let bytes = file.bytes()?;
        output.write(&copy, |mut copy| copy.write_all(&bytes))?;
        let decoded = copy.with_added_extension("decoded");
        let form = format!("-map 0:a:0 -t {:.6} -ac 2 -ar {SAMPLE_RATE} -f w64", self.seconds);
        let line = FfmpegLine::default().words("-i").file(&copy).words(&form).file(&decoded);
        let mut ffmpeg = Ffmpeg::start(&line)?;
        match ffmpeg.complaint() {
            None => Ok(decoded),
            Some(said) if decoded.exists() => Err(ffmpeg.failure(&said)),
            Some(_) => {
                let remedy = "Save it as WAV, MP3, M4A, FLAC, Ogg or Opus.";
                Err(Error::input("ffmpeg finds no sound in it", remedy)
                    .in_file(file.path().display()))
            }
        }
    }
}

fn samples(seconds: f64) -> u64 {
    (seconds * SAMPLE_RATE).round() as u64
}
