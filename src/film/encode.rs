//! Turns rendered frames into the format that a path names.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use cartogram_core::Result;
use cartogram_core::internal::files::Output;

use super::ffmpeg::Ffmpeg;
use super::format::{FileKind, FilmFormat};
use super::gif::Gif;
use super::sound::Soundtrack;
use super::video;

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
    format: FilmFormat,
    frames: usize,
}

impl Encoder {
    /// Fails at once if the output cannot be written.
    pub fn new(path: &Path, format: FilmFormat, sound: &Soundtrack) -> Result<Self> {
        let output = if format.kind == FileKind::Frames {
            Output::folder(path)?
        } else {
            Output::file(path)?
        };
        let gif = || Gif::new(BufWriter::new(File::create(output.path())?), format);
        let sink = match format.kind {
            FileKind::Gif => Sink::Gif(gif().map_err(|cause| output.failure(&cause))?),
            kind if kind.is_a_video() => Sink::Ffmpeg(video::start(format, sound, &output)?),
            _ => Sink::Png,
        };
        Ok(Self { sink, output, format, frames: 0 })
    }

    /// Takes the next frame, as rows of RGBA from the top.
    pub fn push(&mut self, pixels: &[u8]) -> Result<()> {
        let number = self.frames;
        self.frames += 1;
        match &mut self.sink {
            Sink::Ffmpeg(ffmpeg) => ffmpeg.push(pixels),
            Sink::Gif(gif) => gif.push(pixels).map_err(|cause| self.output.failure(&cause)),
            Sink::Png => {
                let is_a_folder = self.format.kind == FileKind::Frames;
                let path = if is_a_folder {
                    self.output.frame_path(number, "png")
                } else {
                    self.output.path()
                };
                self.output.write(&path, |file| write_png(file, self.format, pixels))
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

fn write_png(file: File, format: FilmFormat, rgba: &[u8]) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    let mut encoder = png::Encoder::new(&mut out, format.size.x, format.size.y);
    encoder.set_color(if format.is_transparent {
        png::ColorType::Rgba
    } else {
        png::ColorType::Rgb
    });
    // A still is kept, but a film's frames only wait for an editor.
    let is_still = format.kind == FileKind::Still;
    encoder.set_compression(if is_still {
        png::Compression::Balanced
    } else {
        png::Compression::Fast
    });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    if format.is_transparent {
        writer.write_image_data(rgba)?;
    } else {
        let rgb: Vec<[u8; 3]> =
            rgba.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
        writer.write_image_data(rgb.as_flattened())?;
    }
    writer.finish()?;
    out.flush()
}
