//! How long a file of sound lasts.

use crate::base::Result;
use crate::input::Source;

#[cfg(feature = "narration")]
pub(super) fn seconds_of(file: &Source) -> Result<f64> {
    use lofty::config::ParseOptions;
    use lofty::file::AudioFile;

    let unreadable = |cause: &dyn std::fmt::Display| {
        let remedy = "Save it as WAV, MP3, M4A, FLAC, Ogg or Opus.";
        file.refusal(format!("cannot tell how long this narration lasts: {cause}"), remedy)
    };
    let probe = lofty::probe::Probe::new(std::io::Cursor::new(file.bytes()?))
        .options(ParseOptions::new().read_tags(false))
        .guess_file_type()
        .map_err(|cause| unreadable(&cause))?;
    let length = probe.read().map_err(|cause| unreadable(&cause))?.properties().duration();
    if length.is_zero() {
        return Err(unreadable(&"it holds no sound"));
    }
    Ok(length.as_secs_f64())
}

#[cfg(not(feature = "narration"))]
pub(super) fn seconds_of(file: &Source) -> Result<f64> {
    Err(file.refusal("this build reads no sound", "Turn on the feature `narration`."))
}
