//! How ffmpeg is to encode each kind of video.

use cartogram_core::internal::files::Output;
use cartogram_core::{Error, Result};

use super::ffmpeg::{Ffmpeg, FfmpegLine};
use super::format::{FileKind, FilmFormat};
use super::sound::Soundtrack;

/// An encoder's name, and its settings. At these qualities, borders one pixel wide show no ringing.
type VideoEncoder = (&'static str, &'static str);

/// A build of ffmpeg under the LGPL lacks the first. The others take only a bit rate.
const H264: [VideoEncoder; 7] = [
    ("libx264", "-preset veryfast -tune animation -crf 17"),
    ("libopenh264", BY_BIT_RATE),
    ("h264_videotoolbox", BY_BIT_RATE),
    ("h264_mf", BY_BIT_RATE),
    ("h264_nvenc", BY_BIT_RATE),
    ("h264_qsv", BY_BIT_RATE),
    ("h264_amf", BY_BIT_RATE),
];
const VP9: [VideoEncoder; 1] = [("libvpx-vp9", "-crf 24 -b:v 0 -row-mt 1 -cpu-used 4")];
const PRORES_4444: [VideoEncoder; 1] = [("prores_ks", "-profile:v 4444 -vendor apl0")];

const BY_BIT_RATE: &str = "-b:v";
/// That is 12 Mbit/s at 1080p and 30 frames a second, which is generous for flat colours.
const BITS_PER_PIXEL: f64 = 0.2;
/// Hardware encoders refuse a smaller picture.
const TRIAL_SIDE: u32 = 256;

/// All that differs between the kinds of video.
struct VideoKind {
    codec: &'static str,
    encoders: &'static [VideoEncoder],
    pixels: &'static str,
    sound: &'static str,
    container: &'static str,
    /// What to record if no encoder works.
    instead: &'static str,
}

impl VideoKind {
    fn of(format: FilmFormat) -> Self {
        match format.kind {
            FileKind::Mp4 => Self {
                codec: "H.264",
                encoders: &H264,
                pixels: "yuv420p",
                sound: "-c:a aac -b:a 192k",
                // A page can then play the film as it loads.
                container: "-movflags +faststart -f mp4",
                instead: "a WebM, by ending the name with .webm",
            },
            FileKind::Mov => Self {
                codec: "ProRes",
                encoders: &PRORES_4444,
                pixels: "yuva444p10le",
                sound: "-c:a pcm_s16le",
                container: "-f mov",
                instead: "a FOLDER/ of PNG frames",
            },
            _ => Self {
                codec: "VP9",
                encoders: &VP9,
                pixels: if format.is_transparent { "yuva420p" } else { "yuv420p" },
                sound: "-c:a libopus -b:a 160k",
                container: "-f webm",
                instead: "an .mp4",
            },
        }
    }

    /// The settings of the first encoder that works. ffmpeg also lists those that need hardware
    /// which is not there, so each is tried on a frame.
    fn working_encoder(&self, format: FilmFormat) -> Result<String> {
        for (index, &encoder) in self.encoders.iter().enumerate() {
            let settings = settings_of(encoder, format);
            let input = format!("-f rawvideo -pix_fmt rgba -s {TRIAL_SIDE}x{TRIAL_SIDE} -i -");
            let line = format!("{input} -pix_fmt {} {settings} -f null -", self.pixels);
            let mut trial = Ffmpeg::start(&FfmpegLine::default().words(&line))?;
            trial.offer(&vec![0; 4 * TRIAL_SIDE.pow(2) as usize]);
            match trial.complaint() {
                None => return Ok(settings),
                // The first needs no hardware, so if it is there and fails, the fault is another.
                Some(said) if index == 0 && !lacks_the_encoder(&said) => {
                    return Err(trial.failure(&said));
                }
                Some(_) => {}
            }
        }
        let (usual, _) = self.encoders[0];
        let cause = format!("this ffmpeg has no encoder for {}", self.codec);
        Err(Error::input(
            cause,
            format!("Record {}, or install an ffmpeg with {usual}.", self.instead),
        ))
    }
}

/// Without an encoder, ffmpeg may complain of that encoder's settings first.
fn lacks_the_encoder(said: &str) -> bool {
    ["Unknown encoder", "Encoder not found", "Unrecognized option"]
        .iter()
        .any(|one| said.contains(one))
}

fn settings_of((name, settings): VideoEncoder, format: FilmFormat) -> String {
    if settings != BY_BIT_RATE {
        return format!("-c:v {name} {settings}");
    }
    let pixels = f64::from(format.size.element_product()) * format.rate.per_second();
    format!("-c:v {name} {BY_BIT_RATE} {:.0}", BITS_PER_PIXEL * pixels)
}

/// Starts an ffmpeg that takes frames of RGBA.
pub(super) fn start(format: FilmFormat, sound: &Soundtrack, output: &Output) -> Result<Ffmpeg> {
    let kind = VideoKind::of(format);
    let encoder = kind.working_encoder(format)?;
    let [frames, seconds] = format.rate.fraction();
    let size = format!("{}x{}", format.size.x, format.size.y);
    let mut line = FfmpegLine::default()
        .words(&format!("-xerror -f rawvideo -pix_fmt rgba -s {size} -r {frames}/{seconds} -i -"));
    if let Some(mixed) = sound.mix(output)? {
        line = line.words("-i").file(&mixed).words(kind.sound);
    }
    // Tagging the colours without converting them with the same matrix would shift them.
    let conversion = format!(
        "-vf scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd+full_chroma_int,\
         format={},setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709",
        kind.pixels
    );
    let tags = "-colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv";
    let line = line.words(&conversion).words(tags).words(&encoder).words(kind.container);
    Ffmpeg::start(&line.file(&output.path()))
}
