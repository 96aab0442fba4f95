//! Runs ffmpeg.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use cartogram_core::internal::files::decode;
use cartogram_core::{Error, Result};

/// What ffmpeg says when it cannot write its file.
const OF_THE_DISK: [&str; 5] =
    ["No space left", "too large", "quota", "Error writing", "Error closing"];

/// What ffmpeg is told.
#[derive(Default)]
pub(super) struct FfmpegLine(Vec<OsString>);

impl FfmpegLine {
    /// Adds words that are ours, and hold no spaces.
    #[must_use]
    pub fn words(mut self, words: &str) -> Self {
        self.0.extend(words.split_whitespace().map(OsString::from));
        self
    }

    /// The prefix keeps a name with a colon from being taken for a protocol.
    #[must_use]
    pub fn file(mut self, path: &Path) -> Self {
        let mut argument = OsString::from("file:");
        argument.push(path);
        self.0.push(argument);
        self
    }
}

pub(super) struct Ffmpeg {
    process: Child,
    /// Reads its complaints as they come, so that it never blocks on them.
    complaints: Option<JoinHandle<String>>,
}

impl Ffmpeg {
    pub fn start(line: &FfmpegLine) -> Result<Self> {
        let mut command = Command::new("ffmpeg");
        command.args(["-v", "error"]).args(&line.0);
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut process = command.spawn().map_err(|cause| {
            let remedy = "Install ffmpeg and put it on the PATH, or record a .gif or a FOLDER/ of PNG frames.";
            Error::input(format!("cannot start ffmpeg: {}", cause.kind()), remedy)
        })?;
        let complaints =
            process.stderr.take().map(|pipe| std::thread::spawn(|| read_to_the_end(pipe)));
        Ok(Self { process, complaints })
    }

    /// Returns whether it took them. If not, it has ended, and its complaint says why.
    pub fn offer(&mut self, pixels: &[u8]) -> bool {
        self.process.stdin.as_mut().is_some_and(|pipe| pipe.write_all(pixels).is_ok())
    }

    pub fn push(&mut self, pixels: &[u8]) -> Result<()> {
        if self.offer(pixels) {
            return Ok(());
        }
        let said = self.said();
        Err(self.failure(&said))
    }

    pub fn finish(&mut self) -> Result<()> {
        self.complaint().map_or(Ok(()), |said| Err(self.failure(&said)))
    }

    /// Waits for it to end, and returns what it said if it failed. Before version 6.1, ffmpeg can
    /// report success although the end of the film was not written.
    pub fn complaint(&mut self) -> Option<String> {
        let has_succeeded = self.process.wait().is_ok_and(|status| status.success());
        let said = self.said();
        let has_written = !said.contains("Error writing") && !said.contains("Error closing");
        (!has_succeeded || !has_written).then_some(said)
    }

    /// Waits for it to end.
    fn said(&mut self) -> String {
        _ = self.process.wait();
        self.complaints.take().and_then(|thread| thread.join().ok()).unwrap_or_default()
    }

    pub fn failure(&mut self, said: &str) -> Error {
        let status =
            self.process.wait().map_or_else(|cause| cause.to_string(), |status| status.to_string());
        let cause = format!(
            "ffmpeg stopped ({status}): {}",
            said.lines().next().unwrap_or("it gave no reason")
        );
        let remedy = if OF_THE_DISK.iter().any(|words| said.contains(words)) {
            "Check the free space on the disk."
        } else {
            "Try another build of ffmpeg, or record a FOLDER/ of PNG frames."
        };
        Error::system(cause, remedy)
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // It has usually ended already.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn read_to_the_end(mut pipe: impl Read) -> String {
    let mut bytes = Vec::new();
    _ = pipe.read_to_end(&mut bytes);
    decode(&bytes, None).into_owned()
}
