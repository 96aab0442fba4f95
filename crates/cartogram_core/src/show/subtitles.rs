//! Captions as a file of subtitles.

use std::io::{self, Write};
use std::path::Path;

use super::Cue;
use crate::base::{Output, Result};

/// It has no width, and keeps a player from reading what follows as markup.
const WORD_JOINER: char = '\u{2060}';

/// A kind of file of subtitles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SubtitleFormat {
    /// For the web.
    WebVtt,
    /// For video editors and sites.
    Srt,
}

impl SubtitleFormat {
    /// The one that a path's ending names.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "vtt" => Ok(Self::WebVtt),
            "srt" => Ok(Self::Srt),
            _ => Err(Output::unknown_format(path, ".vtt or .srt")),
        }
    }

    /// Writes a whole file.
    pub fn write(self, cues: &[Cue], out: impl Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        if self == Self::WebVtt {
            writeln!(out, "WEBVTT\n")?;
        }
        for (Cue { start, end, text }, number) in cues.iter().zip(1..) {
            writeln!(out, "{number}\n{} --> {}", self.timestamp(*start), self.timestamp(*end))?;
            // An empty line would end the cue.
            for line in text.lines().filter(|line| !line.trim().is_empty()) {
                writeln!(out, "{}", self.escaped(&line.replace(char::is_control, " ")))?;
            }
            writeln!(out)?;
        }
        out.flush()
    }

    /// It is rounded down, so that it never falls after the start of its frame.
    fn timestamp(self, seconds: f64) -> String {
        const ROUNDING_ERROR: f64 = 1e-6;
        let all = (1000.0 * seconds + ROUNDING_ERROR) as u64;
        let mark = if self == Self::WebVtt { '.' } else { ',' };
        let hours = all / 3_600_000;
        let minutes = all / 60_000 % 60;
        format!("{hours:02}:{minutes:02}:{:02}{mark}{:03}", all / 1000 % 60, all % 1000)
    }

    /// SRT has no escapes, but players read tags and codes in braces in it.
    fn escaped(self, line: &str) -> String {
        match self {
            Self::WebVtt => line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
            Self::Srt => line
                .replace('<', &format!("<{WORD_JOINER}"))
                .replace('{', &format!("{{{WORD_JOINER}"))
                .replace("-->", &format!("--{WORD_JOINER}>")),
        }
    }
}
