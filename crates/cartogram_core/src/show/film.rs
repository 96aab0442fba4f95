//! What a show is recorded as.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::{Error, Result, Setting};
use crate::input::Source;

/// What a [`Show`](super::Show) is recorded as.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredFilm", into = "StoredFilm")]
#[non_exhaustive]
pub struct Film {
    /// The width and the height in pixels. Unset, 1920 by 1080, or half that for a GIF.
    pub size: Option<[u32; 2]>,
    /// Frames a second. Unset, 30, or 20 for a GIF.
    pub fps: Option<u32>,
    /// Whether [`fps`](Self::fps) stands for 1000/1001 of itself: 23.976 for 24, 29.97 for 30, 59.94 for 60.
    pub ntsc: bool,
    /// Whether the background is left out, where the format can do that.
    pub transparent: bool,
    /// A sound track. It is cut or padded to the film's length, and faded out.
    pub audio: Option<Source>,
}

/// A [`Film`] in a show file, where its rate is one number.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StoredFilm {
    size: Option<[u32; 2]>,
    fps: Option<FrameRate>,
    transparent: bool,
    audio: Option<Source>,
}

impl From<StoredFilm> for Film {
    fn from(StoredFilm { size, fps, transparent, audio }: StoredFilm) -> Self {
        let mut film = Self { size, transparent, audio, ..Self::default() };
        film.set_rate(fps);
        film
    }
}

impl From<Film> for StoredFilm {
    fn from(film: Film) -> Self {
        Self { size: film.size, fps: film.rate(), transparent: film.transparent, audio: film.audio }
    }
}

impl Film {
    /// The least and the most that a side can be. The most is WebGPU's baseline limit for a texture.
    pub const SIDES: std::ops::RangeInclusive<u32> = 16..=8192;
    /// The size of a picture whose format has none of its own.
    pub const USUAL_SIZE: [u32; 2] = [1920, 1080];

    /// Its own rate, if it has one.
    #[doc(hidden)]
    pub fn rate(&self) -> Option<FrameRate> {
        self.fps.map(|nominal| FrameRate { nominal, is_ntsc: self.ntsc })
    }

    /// Sets both fields of its rate.
    #[doc(hidden)]
    pub fn set_rate(&mut self, rate: Option<FrameRate>) {
        self.fps = rate.map(|rate| rate.nominal);
        self.ntsc = rate.is_some_and(|rate| rate.is_ntsc);
    }

    pub(super) fn validate(&self) -> Result<()> {
        if let Some([width, height]) = self.size
            && !(Self::SIDES.contains(&width) && Self::SIDES.contains(&height))
        {
            let cause = format!("a picture cannot be {width}x{height}");
            return Err(
                Error::input(cause, "Give each side from 16 to 8192 pixels.").about(Setting::Size)
            );
        }
        match self.rate().filter(|rate| !rate.is_possible()) {
            Some(rate) => Err(FrameRate::refusal(rate)),
            None => Ok(()),
        }
    }
}

/// Frames a second: a whole number, or one of the rates of NTSC television.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct FrameRate {
    nominal: u32,
    is_ntsc: bool,
}

impl FrameRate {
    /// No screen shows more frames a second.
    const WHOLE: std::ops::RangeInclusive<u32> = 1..=240;
    /// The nominal rates of NTSC.
    pub const NTSC: [u32; 3] = [24, 30, 60];
    /// Editors write 23.976 as 23.98.
    const ROUNDING: f64 = 0.005;

    /// Exactly so many frames a second.
    pub const fn whole(nominal: u32) -> Self {
        Self { nominal, is_ntsc: false }
    }

    /// 1000/1001 of so many.
    pub const fn ntsc(nominal: u32) -> Self {
        Self { nominal, is_ntsc: true }
    }

    /// So many frames in so many seconds.
    pub fn fraction(self) -> [u32; 2] {
        if self.is_ntsc { [self.nominal.saturating_mul(1000), 1001] } else { [self.nominal, 1] }
    }

    /// As one number.
    pub fn per_second(self) -> f64 {
        let [frames, seconds] = self.fraction();
        f64::from(frames) / f64::from(seconds)
    }

    /// Itself, or a whole rate that is lower.
    #[must_use]
    pub fn at_most(self, most: u32) -> Self {
        if self.nominal > most { Self::whole(most) } else { self }
    }

    fn is_possible(self) -> bool {
        if self.is_ntsc {
            Self::NTSC.contains(&self.nominal)
        } else {
            Self::WHOLE.contains(&self.nominal)
        }
    }

    /// As people write it.
    fn rounded(self) -> f64 {
        (1000.0 * self.per_second()).round() / 1000.0
    }

    fn refusal(rate: impl fmt::Display) -> Error {
        let cause = format!("a film cannot have {rate} frames a second");
        let remedy = "Use a whole number from 1 to 240, or 23.976, 29.97 or 59.94.";
        Error::input(cause, remedy).about(Setting::Fps)
    }
}

impl TryFrom<f64> for FrameRate {
    type Error = Error;

    fn try_from(number: f64) -> Result<Self> {
        let nominal = number.round() as u32;
        let rate = Self { nominal, is_ntsc: f64::from(nominal) != number };
        let is_meant = (rate.per_second() - number).abs() < Self::ROUNDING;
        if is_meant && rate.is_possible() { Ok(rate) } else { Err(Self::refusal(number)) }
    }
}

impl FromStr for FrameRate {
    type Err = Error;

    /// Reads `25`, `29.97` or `30000/1001`.
    fn from_str(text: &str) -> Result<Self> {
        let (frames, seconds) = text.split_once('/').unwrap_or((text, "1"));
        match (frames.parse::<f64>(), seconds.parse::<f64>()) {
            (Ok(frames), Ok(seconds)) => Self::try_from(frames / seconds),
            _ => Err(Self::refusal(text)),
        }
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rounded().fmt(f)
    }
}

impl Serialize for FrameRate {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_ntsc {
            serializer.serialize_f64(self.rounded())
        } else {
            serializer.serialize_u32(self.nominal)
        }
    }
}
