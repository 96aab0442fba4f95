//! Recording moving frames of the demo at 1080p with no GPU, beside x264 encoding them again.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

/// The demo's 30 steps, with eight frames for each and one more.
const RECORDING: &str =
    "record -o film.mp4 --renderer cpu --fps 30 --seconds-per-step 0.2667 --intro 0 --hold 0";
const ENCODING: &str = "-v error -y -i film.mp4 -c:v libx264 -preset veryfast -crf 18 again.mp4";
const COUNTING: &str = "-v error -of csv=p=0 -show_entries stream=nb_frames film.mp4";

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mut recording = f64::INFINITY;
    let mut encoding = f64::INFINITY;
    // They take turns, since the machine's speed drifts.
    for _ in 0..2 {
        recording = recording.min(run_in(folder, env!("CARGO_BIN_EXE_cartogram"), RECORDING).0);
        encoding = encoding.min(run_in(folder, "ffmpeg", ENCODING).0);
    }
    let frames = run_in(folder, "ffprobe", COUNTING).1;
    println!(
        "\nRecording {} frames at 1080p: {recording:.1} s, or {:.1} times x264's {encoding:.1} s",
        frames.trim(),
        recording / encoding
    );
}

/// The seconds that a program took, and what it printed.
fn run_in(folder: &Path, program: &str, line: &str) -> (f64, String) {
    let started = Instant::now();
    let output = Command::new(program).args(line.split(' ')).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (started.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout).into_owned())
}
