//! How long a file of sound lasts.

use crate::base::Result;
use crate::input::Source;

#[cfg(feature = "narration")]
pub(super) fn seconds_of(file: &Source) -> Result<f64> {
    end_of_sound(file.bytes()?).map_err(|cause| {
        let remedy = "Save it as WAV, MP3, M4A, FLAC, Ogg or Opus.";
        file.refusal(format!("cannot tell how long this narration lasts: {cause}"), remedy)
    })
}

/// The second at which the last packet ends. A header cannot be trusted for that: a program that
/// streams its sound, as a speech synthesiser does, writes the header before it knows the length.
#[cfg(feature = "narration")]
fn end_of_sound(bytes: std::sync::Arc<[u8]>) -> symphonia::core::errors::Result<f64> {
    use std::io::{Cursor, ErrorKind};

    use symphonia::core::errors::Error;
    use symphonia::core::formats::{FormatOptions, TrackType, probe::Hint};
    use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions};
    use symphonia::core::meta::MetadataOptions;

    const SILENT: Error = Error::DecodeError("it holds no sound");
    let stream =
        MediaSourceStream::new(Box::new(Cursor::new(bytes)), MediaSourceStreamOptions::default());
    let probe = symphonia::default::get_probe();
    let mut reader =
        probe.probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default())?;
    let track = reader.default_track(TrackType::Audio).ok_or(SILENT)?;
    let track_id = track.id;
    let tick = track.time_base.ok_or(SILENT)?;
    let mut ticks = 0.0;
    loop {
        match reader.next_packet() {
            Ok(Some(packet)) if packet.track_id == track_id => {
                ticks = packet.pts.get() as f64 + packet.dur.get() as f64;
            }
            Ok(Some(_)) => {}
            Ok(None) => break,
            // A streamed WAV promises more than it holds.
            Err(Error::IoError(cause)) if cause.kind() == ErrorKind::UnexpectedEof => break,
            Err(cause) => return Err(cause),
        }
    }
    let seconds = ticks * f64::from(tick.numer.get()) / f64::from(tick.denom.get());
    if seconds > 0.0 { Ok(seconds) } else { Err(SILENT) }
}

#[cfg(not(feature = "narration"))]
pub(super) fn seconds_of(file: &Source) -> Result<f64> {
    Err(file.refusal("this build reads no sound", "Turn on the feature `narration`."))
}
