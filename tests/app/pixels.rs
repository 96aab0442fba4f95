//! Pictures and films as ffmpeg reads them.

use std::path::Path;
use std::process::Command;

use crate::workshop::{COLORS, finish};

pub type Pixel = [u8; 4];

/// All the pixels of a picture or a film.
pub fn decode(path: &Path) -> Vec<Pixel> {
    // ffmpeg's own decoder drops a WebM's transparency.
    let decoder =
        path.extension().filter(|ending| *ending == "webm").map(|_| ["-c:v", "libvpx-vp9"]);
    let flags =
        "-sws_flags accurate_rnd+full_chroma_int -fps_mode passthrough -f rawvideo -pix_fmt rgba -"
            .split(' ');
    let output = Command::new("ffmpeg")
        .args(["-v", "error"])
        .args(decoder.iter().flatten())
        .arg("-i")
        .arg(path)
        .args(flags)
        .output();
    output.unwrap().stdout.as_chunks().0.to_vec()
}

/// Its width, height, rate and number of frames.
pub fn probe(path: &Path) -> String {
    let flags = "-v error -count_frames -of csv=p=0 -show_entries stream=width,height,r_frame_rate,nb_read_frames".split(' ');
    finish(Command::new("ffprobe").args(flags).arg(path)).printed.trim().to_owned()
}

pub fn is(pixel: &Pixel, color: u32) -> bool {
    pixel[..3] == color.to_be_bytes()[1..]
}

/// How many pixels each of the workshop's regions has.
pub fn fills(pixels: &[Pixel]) -> [f64; 6] {
    COLORS.map(|color| pixels.iter().filter(|pixel| is(pixel, color)).count() as f64)
}

/// How many pixels are not grey.
pub fn colorful(pixels: &[Pixel]) -> usize {
    pixels.iter().filter(|[r, g, b, _]| r.max(g).max(b) - r.min(g).min(b) > 20).count()
}

/// The middle of the pixels of a colour, from the upper left corner.
pub fn middle(pixels: &[Pixel], width: usize, color: u32) -> [usize; 2] {
    let own: Vec<usize> = (0..pixels.len()).filter(|&at| is(&pixels[at], color)).collect();
    [
        own.iter().map(|at| at % width).sum::<usize>() / own.len(),
        own.iter().map(|at| at / width).sum::<usize>() / own.len(),
    ]
}
