//! The kind of file that a path names, with its size and its rate.

use std::path::Path;

use bevy::math::UVec2;
use cartogram_core::internal::files::Output;
use cartogram_core::internal::story::FrameRate;
use cartogram_core::{Error, Film, Message, Result, Setting};

const USUAL_FPS: u32 = 30;
/// A GIF compresses poorly, so it is smaller and slower than a video.
const GIF_SIZE: [u32; 2] = [960, 540];
const GIF_FPS: u32 = 20;
/// A web page is scaled to its window, and blends between its samples. At this rate a label's fade has four.
const PAGE_SIZE: [u32; 2] = [1280, 720];
const PAGE_FPS: u32 = 15;
/// Browsers lengthen any delay under two hundredths of a second.
const FASTEST_GIF: u32 = 50;
/// The most pixels on a draft's longer side, at which captions can still be read, and its most
/// frames a second, at which motion can still be judged.
const DRAFT_SIDE: u32 = 640;
const DRAFT_FPS: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FileKind {
    Still,
    Frames,
    Gif,
    Mp4,
    WebM,
    Mov,
    Html,
}

impl FileKind {
    fn of(path: &Path) -> Result<Self> {
        if Output::names_folder(path) {
            return Ok(Self::Frames);
        }
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "png" => Ok(Self::Still),
            "gif" => Ok(Self::Gif),
            "mp4" => Ok(Self::Mp4),
            "webm" => Ok(Self::WebM),
            "mov" => Ok(Self::Mov),
            "html" | "htm" => Ok(Self::Html),
            _ => Err(Output::unknown_format(path, ".mp4, .webm, .mov, .gif, .html, .png or /")),
        }
    }

    /// Whether ffmpeg writes it, and so it can have sound.
    pub fn is_a_video(self) -> bool {
        matches!(self, Self::Mp4 | Self::WebM | Self::Mov)
    }
}

/// What is recorded.
#[derive(Clone, Copy, Debug)]
pub struct FilmFormat {
    pub(super) kind: FileKind,
    pub(super) size: UVec2,
    pub(super) rate: FrameRate,
    pub(super) is_transparent: bool,
}

impl FilmFormat {
    /// The format that the path names, with its usual size and rate unless the film has its own.
    pub fn new(path: &Path, film: &Film) -> Result<Self> {
        let kind = FileKind::of(path)?;
        let (usual_size, usual_fps) = match kind {
            FileKind::Gif => (GIF_SIZE, GIF_FPS),
            FileKind::Html => (PAGE_SIZE, PAGE_FPS),
            _ => (Film::USUAL_SIZE, USUAL_FPS),
        };
        let size = UVec2::from(film.size.unwrap_or(usual_size));
        let rate = film.rate().unwrap_or(FrameRate::whole(usual_fps));
        let even = size + size % 2;
        if kind == FileKind::Mp4 && size != even {
            let cause =
                format!("an MP4 cannot be {}x{}, since both sides must be even", size.x, size.y);
            let remedy = Message::from("Use ")
                .and(Setting::Size.set_to(format!("{}x{}", even.x, even.y)))
                .and(".");
            return Err(Error::input(cause, remedy));
        }
        if kind == FileKind::Gif && rate.per_second() > FASTEST_GIF.into() {
            let cause = format!("browsers slow down a GIF of {rate} frames a second");
            let remedy =
                Message::from("Use ").and(Setting::Fps.set_to(FASTEST_GIF)).and(" or less.");
            return Err(Error::input(cause, remedy));
        }
        let is_transparent = film.transparent && !matches!(kind, FileKind::Mp4 | FileKind::Html);
        Ok(Self { kind, size, rate, is_transparent })
    }

    pub(super) fn as_draft(self) -> Self {
        let longer = self.size.max_element();
        if longer <= DRAFT_SIDE {
            return Self { rate: self.rate.at_most(DRAFT_FPS), ..self };
        }
        let size = (self.size * DRAFT_SIDE / longer).max(UVec2::splat(*Film::SIDES.start()));
        Self { size: size + size % 2, rate: self.rate.at_most(DRAFT_FPS), ..self }
    }
}
