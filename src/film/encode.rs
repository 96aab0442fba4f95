//! Turns rendered frames into the format that a path names.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use bevy::color::{ColorToPacked, LinearRgba, Srgba};
use bevy::math::UVec2;
use cartogram_core::internal::Output;
use cartogram_core::{Error, Film, Result};

use super::ffmpeg::Ffmpeg;
use super::gif::Gif;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    Still,
    Frames,
    Gif,
    Mp4,
    WebM,
}

/// What is recorded.
#[derive(Clone, Copy, Debug)]
pub struct Reel {
    pub(super) format: Format,
    pub(super) size: UVec2,
    pub(super) fps: u32,
    pub(super) is_transparent: bool,
}

impl Reel {
    /// The format that the path names, with its usual size and rate unless the film has its own.
    pub fn new(path: &Path, film: &Film) -> Result<Self> {
        let format =
            match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
                _ if Output::names_folder(path) => Format::Frames,
                "png" => Format::Still,
                "gif" => Format::Gif,
                "mp4" => Format::Mp4,
                "webm" => Format::WebM,
                _ => return Err(Output::unknown_format(path, ".mp4, .webm, .gif, .png or /")),
            };
        let (size, fps) =
            if format == Format::Gif { ([960, 540], 20) } else { (Film::USUAL_SIZE, 30) };
        let (size, fps) = (UVec2::from(film.size.unwrap_or(size)), film.fps.unwrap_or(fps));
        if format == Format::Mp4 && size % 2 != UVec2::ZERO {
            let (cause, even) = (
                format!("an MP4 cannot be {}x{}, since both sides must be even", size.x, size.y),
                size + size % 2,
            );
            return Err(Error::input(cause, format!("Use --size {}x{}.", even.x, even.y)));
        }
        if format == Format::Gif && fps > 50 {
            return Err(Error::input(
                format!("browsers slow down a GIF of {fps} frames a second"),
                "Use --fps 50 or less.",
            ));
        }
        Ok(Self { format, size, fps, is_transparent: film.transparent && format != Format::Mp4 })
    }
}

enum Sink {
    Png,
    Gif(Gif<BufWriter<File>>),
    Ffmpeg(Ffmpeg),
}

/// Turns pictures into an output that appears whole or not at all.
pub struct Encoder {
    // It is dropped first, so that nothing writes to the output while that is removed.
    sink: Sink,
    output: Output,
    reel: Reel,
    frames: usize,
}

impl Encoder {
    /// Fails at once if the output cannot be written.
    pub fn new(path: &Path, reel: Reel) -> Result<Self> {
        let output =
            if reel.format == Format::Frames { Output::folder(path)? } else { Output::file(path)? };
        let gif = || Gif::new(BufWriter::new(File::create(output.path())?), reel);
        let sink = match reel.format {
            Format::Still | Format::Frames => Sink::Png,
            Format::Gif => Sink::Gif(gif().map_err(|cause| output.failure(&cause))?),
            Format::Mp4 | Format::WebM => Sink::Ffmpeg(Ffmpeg::start(reel, &output)?),
        };
        Ok(Self { sink, output, reel, frames: 0 })
    }

    /// Takes the next frame, as rows of RGBA from the top.
    pub fn push(&mut self, pixels: &[u8]) -> Result<()> {
        self.frames += 1;
        let mut pixels = Cow::from(pixels);
        if self.reel.is_transparent {
            pixels
                .to_mut()
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .filter(|[.., alpha]| (1..u8::MAX).contains(alpha))
                .for_each(straighten);
        }
        match &mut self.sink {
            Sink::Ffmpeg(ffmpeg) => ffmpeg.push(&pixels),
            Sink::Gif(gif) => gif.push(&pixels).map_err(|cause| self.output.failure(&cause)),
            Sink::Png => {
                let path = if self.reel.format == Format::Frames {
                    self.output.frame_path(self.frames - 1, "png")
                } else {
                    self.output.path()
                };
                self.output.write(&path, |file| png(file, self.reel, pixels))
            }
        }
    }

    /// Moves the output to its place.
    pub fn finish(self) -> Result<()> {
        match self.sink {
            Sink::Ffmpeg(mut ffmpeg) => ffmpeg.finish()?,
            Sink::Gif(gif) => gif.finish().map_err(|cause| self.output.failure(&cause))?,
            Sink::Png => {}
        }
        self.output.finish()
    }
}

/// Drawing on nothing leaves a colour multiplied by its opacity, in linear light. Files want it apart.
fn straighten(pixel: &mut [u8; 4]) {
    let drawn = LinearRgba::from(Srgba::from_u8_array(*pixel));
    *pixel = Srgba::from(LinearRgba { alpha: drawn.alpha, ..drawn / drawn.alpha }).to_u8_array();
}

fn png(file: File, reel: Reel, mut pixels: Cow<[u8]>) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    let mut encoder = png::Encoder::new(&mut out, reel.size.x, reel.size.y);
    encoder.set_color(if reel.is_transparent { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_compression(if reel.format == Format::Still {
        png::Compression::Balanced
    } else {
        png::Compression::Fast
    });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    if !reel.is_transparent {
        pixels = pixels
            .as_chunks()
            .0
            .iter()
            .map(|&[red, green, blue, _]| [red, green, blue])
            .collect::<Vec<_>>()
            .into_flattened()
            .into();
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    out.flush()
}
