//! Colours, as show files write them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::{Error, Result};

/// A colour in sRGB, with its opacity. As text it is written as in CSS: `#1f77b4` or `teal`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(try_from = "String", into = "String")]
pub struct Rgba([u8; 4]);

impl Rgba {
    /// An opaque colour written as `0xRRGGBB`.
    pub const fn hex(rgb: u32) -> Self {
        Self((rgb << 8 | 0xff).to_be_bytes())
    }

    /// Red, green, blue and opacity.
    pub const fn bytes(self) -> [u8; 4] {
        self.0
    }

    /// The same with its opacity multiplied by a share from 0 to 1.
    #[must_use]
    pub fn faded(mut self, share: f32) -> Self {
        self.0[3] = (f32::from(self.0[3]) * share + 0.5) as u8;
        self
    }

    /// The colour so far along the way to another, from 0 to 1.
    #[must_use]
    pub fn mixed(self, other: Self, along: f32) -> Self {
        let channel =
            |at: usize| f32::from(self.0[at]) * (1.0 - along) + f32::from(other.0[at]) * along;
        Self(std::array::from_fn(|at| (channel(at) + 0.5) as u8))
    }

    /// About how light it looks, from 0 to 1.
    pub(crate) fn lightness(self) -> f32 {
        // Squaring stands in for sRGB's curve, and the weights are those of BT.709.
        let [red, green, blue, _] = self.0.map(|channel| (f32::from(channel) / 255.0).powi(2));
        (0.2126 * red + 0.7152 * green + 0.0722 * blue).sqrt()
    }
}

impl From<[u8; 4]> for Rgba {
    fn from(bytes: [u8; 4]) -> Self {
        Self(bytes)
    }
}

impl FromStr for Rgba {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refusal = || {
            Error::input(
                format!("{text:?} is not a colour"),
                "Write it like #1f77b4, or name it as CSS does.",
            )
        };
        // Bare digits would make a colour of any code or number.
        if !text.is_ascii() || text.trim().bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(refusal());
        }
        csscolorparser::parse(text).map(|color| Self(color.to_rgba8())).map_err(|_| refusal())
    }
}

impl fmt::Display for Rgba {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = if self.0[3] == u8::MAX { &self.0[..3] } else { &self.0 };
        f.write_str("#")?;
        shown.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

stored_as_text!(Rgba);
