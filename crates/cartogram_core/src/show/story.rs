//! What a user writes to tell a story.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::{Error, Place, Result};
use crate::dataset::Series;
use crate::input::Source;

/// One part of a story. It plays on to its date, morphs to its statistic, and then holds.
/// Its highlight and focus last throughout. So does its caption, unless that [waits](Self::wait).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scene {
    /// The step to play to, spelled as in the table. Unset, the date stays.
    pub date: Option<String>,
    /// The seconds that playing there takes. Unset, it goes at the show's pace.
    pub seconds: Option<f64>,
    /// The statistic to morph to.
    pub statistic: Option<String>,
    /// The seconds to stay. Unset, until the caption can have been read. With a narration, a pause after that.
    pub hold: Option<f64>,
    /// The words to show.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub caption: String,
    /// Whether the caption, the notes and the narration wait until the date is reached. Unset, they do
    /// if the show's [captions wait](Timing::captions_wait) and there is no narration.
    pub wait: Option<bool>,
    /// A file of sound that a film plays. The scene then lasts as long as that does.
    pub narration: Option<Source>,
    /// The names or keys of regions to pick out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub highlight: Vec<String>,
    /// Those of regions for the camera to fly to and follow. Without any, it shows the whole map.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub focus: Vec<String>,
    /// How many times closer the camera is than the view that fits.
    pub zoom: Option<f64>,
    /// How far it is to the right of that view and above it, in thousandths of the plain map's longer side.
    pub pan: Option<[f64; 2]>,
    /// Words that point at the map.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
}

/// A few words of a [`Scene`], with a line to a region or to a place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Note {
    /// What it says.
    pub text: String,
    /// The name or the key of the region that it points at.
    pub region: Option<String>,
    /// Or else a point in the map file's own coordinates, usually a longitude and a latitude.
    pub place: Option<[f64; 2]>,
}

impl Scene {
    /// Far beyond what a pointer can reach, and within what an `f32` can draw.
    const ZOOMS: std::ops::RangeInclusive<f64> = 1e-3..=1e4;
    const FARTHEST_PAN: f64 = 1e4;

    fn validate(&self) -> Result<()> {
        check_seconds("seconds", self.seconds, 0.0)?;
        check_seconds("hold", self.hold, 0.0)?;
        if let Some(zoom) = self.zoom.filter(|zoom| !Self::ZOOMS.contains(zoom)) {
            return Err(Error::input(format!("zoom cannot be {zoom}"), "Use 0.001 to 10000."));
        }
        let is_near = |pan: &[f64; 2]| pan.iter().all(|way| way.abs() <= Self::FARTHEST_PAN);
        if let Some(pan) = self.pan.filter(|pan| !is_near(pan)) {
            return Err(Error::input(format!("pan cannot be {pan:?}"), "Use -10000 to 10000."));
        }
        Ok(())
    }
}

/// How fast a show plays.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Timing {
    /// How long a step of average length lasts. Unset, it suits the number of steps.
    pub seconds_per_step: Option<f64>,
    /// The seconds that the morph from the plain map lasts.
    pub intro: f64,
    /// The seconds of rest at the end.
    pub hold: f64,
    /// Whether captions wait for their scenes' dates. They do in a show that the command makes, and in
    /// a show file from version 3 on. In code they do not, unless this is set.
    pub captions_wait: bool,
}

impl Default for Timing {
    fn default() -> Self {
        Self { seconds_per_step: None, intro: 2.0, hold: 2.0, captions_wait: false }
    }
}

impl Timing {
    /// How long a step of this series lasts. Unless it is set, a series lasts about half a minute,
    /// with no step longer than a second and a half.
    pub fn step_seconds(&self, series: &Series) -> f64 {
        const USUAL_LENGTH: f64 = 30.0;
        const LONGEST_STEP: f64 = 1.5;
        self.seconds_per_step
            .unwrap_or_else(|| (USUAL_LENGTH / series.end().max(1.0)).min(LONGEST_STEP))
    }

    pub(super) fn validate(&self, story: &[Scene]) -> Result<()> {
        // Time is divided by the length of a step, so that cannot be zero.
        check_seconds("seconds_per_step", self.seconds_per_step, 1e-4)?;
        check_seconds("intro", Some(self.intro), 0.0)?;
        check_seconds("hold", Some(self.hold), 0.0)?;
        for (scene, number) in story.iter().zip(1..) {
            scene.validate().map_err(|error| error.at(Place::Scene(number)))?;
        }
        Ok(())
    }
}

fn check_seconds(name: &str, seconds: Option<f64>, least: f64) -> Result<()> {
    const AN_HOUR: f64 = 3600.0;
    match seconds {
        Some(seconds) if !(least..=AN_HOUR).contains(&seconds) => Err(Error::input(
            format!("{name} cannot be {seconds}"),
            format!("Use {least} to {AN_HOUR} seconds."),
        )),
        _ => Ok(()),
    }
}

/// What is shown beside a cartogram, on the same clock.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Beside {
    /// The undeformed map. As text, `map`.
    Map,
    /// Another of the table's statistics. As text, its name, or `column:NAME`.
    Statistic(String),
}

impl FromStr for Beside {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(if text == "map" {
            Self::Map
        } else {
            Self::Statistic(text.strip_prefix("column:").unwrap_or(text).into())
        })
    }
}

impl fmt::Display for Beside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Map => f.write_str("map"),
            Self::Statistic(name) if name.parse().as_ref() == Ok(self) => f.write_str(name),
            Self::Statistic(name) => write!(f, "column:{name}"),
        }
    }
}

stored_as_text!(Beside);
