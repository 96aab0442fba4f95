//! Turns rendered frames into PNG files, or into a film through ffmpeg.

use std::io::{self, BufWriter, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use bevy::math::UVec2;
use cartogram_core::internal::Output;
use cartogram_core::{Error, Result};

use crate::inputs::extension;
use crate::outputs;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Still,
    Frames,
    Mp4,
    WebM,
}

impl Format {
    pub fn of(path: &Path, size: UVec2) -> Result<Self> {
        let format = match extension(path).as_str() {
            _ if outputs::is_folder(path) => Self::Frames,
            "png" => Self::Still,
            "mp4" => Self::Mp4,
            "webm" => Self::WebM,
            _ => return Err(outputs::unknown_format(path, ".mp4, .webm, .png or /")),
        };
        if format == Self::Mp4 && size % 2 != UVec2::ZERO {
            let even = size + size % 2;
            let cause =
                format!("an MP4 cannot be {}x{}, since both sides must be even", size.x, size.y);
            return Err(Error::input(cause, format!("Use --size {}x{}.", even.x, even.y)));
        }
        Ok(format)
    }
}

pub struct Encoder {
    output: Output,
    format: Format,
    size: UVec2,
    ffmpeg: Option<Ffmpeg>,
    frames: usize,
}

impl Encoder {
    pub fn new(output: Output, format: Format, size: UVec2, fps: u32) -> Result<Self> {
        let codec = match format {
            Format::Mp4 => Some(
                "-c:v libx264 -preset fast -tune animation -crf 17 -movflags +faststart -f mp4",
            ),
            Format::WebM => Some("-c:v libvpx-vp9 -crf 24 -b:v 0 -row-mt 1 -cpu-used 4 -f webm"),
            Format::Still | Format::Frames => None,
        };
        let ffmpeg = codec.map(|codec| Ffmpeg::start(codec, size, fps, &output)).transpose()?;
        Ok(Self { output, format, size, ffmpeg, frames: 0 })
    }

    /// Takes the next frame, as rows of RGBA from the top.
    pub fn push(&mut self, pixels: &[u8]) -> Result<()> {
        self.frames += 1;
        if let Some(ffmpeg) = &mut self.ffmpeg {
            return ffmpeg.push(pixels);
        }
        let path = match self.format {
            Format::Frames => self.output.frame_path(self.frames - 1, "png"),
            _ => self.output.path(),
        };
        outputs::write(&self.output, &path, |file| png(file, self.size, pixels))
    }

    pub fn finish(mut self) -> Result<()> {
        self.ffmpeg.iter_mut().try_for_each(Ffmpeg::finish)?;
        self.output.finish()
    }
}

fn png(file: std::fs::File, size: UVec2, pixels: &[u8]) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    let mut encoder = png::Encoder::new(&mut out, size.x, size.y);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let opaque: Vec<[u8; 3]> =
        pixels.as_chunks().0.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(opaque.as_flattened())?;
    writer.finish()?;
    out.flush()
}

struct Ffmpeg {
    process: Child,
    /// Reads its complaints as they come, so that it never blocks on them.
    complaints: Option<JoinHandle<String>>,
}

impl Ffmpeg {
    fn start(codec: &str, size: UVec2, fps: u32, output: &Output) -> Result<Self> {
        // Tagging the colours without converting them with the same matrix would shift them.
        let colours = "-vf scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+full_chroma_int,format=yuv420p \
                       -colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv";
        let input =
            format!("-v error -f rawvideo -pix_fmt rgba -s {}x{} -r {fps} -i -", size.x, size.y);
        let mut destination = std::ffi::OsString::from("file:");
        destination.push(output.path());
        let mut command = Command::new("ffmpeg");
        command
            .args([&input, colours, codec].into_iter().flat_map(str::split_whitespace))
            .arg(destination);
        let started =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        let mut process = started.map_err(|cause| {
            let remedy =
                "Install ffmpeg and put it on the PATH, or record PNG frames with -o FOLDER/.";
            Error::input(format!("cannot start ffmpeg: {}", cause.kind()), remedy)
        })?;
        let complaints = process.stderr.take().map(|mut pipe| {
            std::thread::spawn(move || {
                let mut bytes = Vec::new();
                _ = pipe.read_to_end(&mut bytes);
                String::from_utf8_lossy(&bytes).into_owned()
            })
        });
        Ok(Self { process, complaints })
    }

    fn push(&mut self, pixels: &[u8]) -> Result<()> {
        match self.process.stdin.as_mut().map(|pipe| pipe.write_all(pixels)) {
            Some(Ok(())) => Ok(()),
            _ => Err(self.failure()),
        }
    }

    fn finish(&mut self) -> Result<()> {
        if self.process.wait().is_ok_and(|status| status.success()) {
            Ok(())
        } else {
            Err(self.failure())
        }
    }

    fn failure(&mut self) -> Error {
        let status =
            self.process.wait().map_or_else(|cause| cause.to_string(), |status| status.to_string());
        let said = self.complaints.take().and_then(|thread| thread.join().ok()).unwrap_or_default();
        let cause = format!(
            "ffmpeg stopped ({status}): {}",
            said.lines().next().unwrap_or("it gave no reason")
        );
        Error::system(
            cause,
            "Check the free space on the disk, or record PNG frames with -o FOLDER/.",
        )
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // It has usually ended already.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
