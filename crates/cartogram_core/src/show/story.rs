//! What a user writes to tell a story.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::{Error, Result};
use crate::dataset::Series;

/// One part of a story. It plays on to its date, morphs to its statistic, and then holds.
/// Its caption, highlight and focus last throughout.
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
    /// The seconds to stay. Unset, until the caption can have been read.
    pub hold: Option<f64>,
    /// The words to show.
    pub caption: String,
    /// The names or keys of regions to pick out.
    pub highlight: Vec<String>,
    /// Those of regions for the camera to fly to and follow. Without any, it shows the whole map.
    pub focus: Vec<String>,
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
}

impl Default for Timing {
    fn default() -> Self {
        Self { seconds_per_step: None, intro: 2.0, hold: 2.0 }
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
        for scene in story {
            check_seconds("seconds", scene.seconds, 0.0)?;
            check_seconds("hold", scene.hold, 0.0)?;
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
