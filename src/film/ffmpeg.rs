//! Encodes MP4 and WebM through ffmpeg.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use cartogram_core::internal::files::{Output, decode};
use cartogram_core::{Error, Result};

use super::format::{FileKind, FilmFormat};

/// At these qualities, borders one pixel wide show no ringing. `faststart` lets a page play the film as it loads.
const H264: &str =
    "-c:v libx264 -preset veryfast -tune animation -crf 17 -movflags +faststart -f mp4";
const VP9: &str = "-c:v libvpx-vp9 -crf 24 -b:v 0 -row-mt 1 -cpu-used 4 -f webm";

pub(super) struct Ffmpeg {
    process: Child,
    /// Reads its complaints as they come, so that it never blocks on them.
    complaints: Option<JoinHandle<String>>,
}

impl Ffmpeg {
    pub fn start(format: FilmFormat, output: &Output) -> Result<Self> {
        // The prefix keeps a name with a colon from being taken for a protocol.
        let mut destination = std::ffi::OsString::from("file:");
        destination.push(output.path());
        let mut command = Command::new("ffmpeg");
        command.args(arguments(format).split_whitespace()).arg(destination);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut process = command.spawn().map_err(|cause| {
            let remedy = "Install ffmpeg and put it on the PATH, or record a .gif or a FOLDER/ of PNG frames.";
            Error::input(format!("cannot start ffmpeg: {}", cause.kind()), remedy)
        })?;
        let complaints =
            process.stderr.take().map(|pipe| std::thread::spawn(|| read_to_the_end(pipe)));
        Ok(Self { process, complaints })
    }

    pub fn push(&mut self, pixels: &[u8]) -> Result<()> {
        match self.process.stdin.as_mut().map(|pipe| pipe.write_all(pixels)) {
            Some(Ok(())) => Ok(()),
            _ => {
                let said = self.said();
                Err(self.failure(&said))
            }
        }
    }

    /// Before version 6.1, ffmpeg can report success although the end of the film was not written.
    pub fn finish(&mut self) -> Result<()> {
        let has_succeeded = self.process.wait().is_ok_and(|status| status.success());
        let said = self.said();
        if has_succeeded && !said.contains("Error writing") && !said.contains("Error closing") {
            Ok(())
        } else {
            Err(self.failure(&said))
        }
    }

    /// Waits for it to end.
    fn said(&mut self) -> String {
        _ = self.process.wait();
        self.complaints.take().and_then(|thread| thread.join().ok()).unwrap_or_default()
    }

    fn failure(&mut self, said: &str) -> Error {
        let status =
            self.process.wait().map_or_else(|cause| cause.to_string(), |status| status.to_string());
        let cause = format!(
            "ffmpeg stopped ({status}): {}",
            said.lines().next().unwrap_or("it gave no reason")
        );
        Error::system(cause, "Check the free space on the disk, or record a FOLDER/ of PNG frames.")
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // It has usually ended already.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn arguments(FilmFormat { kind, size, fps, is_transparent }: FilmFormat) -> String {
    let input = format!(
        "-v error -xerror -f rawvideo -pix_fmt rgba -s {}x{} -r {fps} -i -",
        size.x, size.y
    );
    let pixels = if is_transparent { "yuva420p" } else { "yuv420p" };
    // Tagging the colours without converting them with the same matrix would shift them.
    let conversion = format!(
        "-vf scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+full_chroma_int,\
         format={pixels},setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709"
    );
    let tags = "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv";
    let codec = if kind == FileKind::Mp4 { H264 } else { VP9 };
    format!("{input} {conversion} {tags} {codec}")
}

fn read_to_the_end(mut pipe: impl Read) -> String {
    let mut bytes = Vec::new();
    _ = pipe.read_to_end(&mut bytes);
    decode(&bytes, None).into_owned()
}
