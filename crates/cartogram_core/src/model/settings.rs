use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// How the map is deformed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Opens with the density-equalizing transform, then relaxes the mesh until the areas are
    /// exact and the shapes have settled.
    #[default]
    Shape,
    /// The transform alone, as published. It bends shapes more, and misses on hard maps.
    Paper,
}

/// Where each frame of a series starts, and what its distortion is measured against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Starts from the previous frame, but measures distortion against the plain map: cheap, and
    /// without memory. [`Method::Paper`] has no measure of distortion, so it solves directly.
    Anchored,
    /// Solves every frame from the plain map.
    Direct,
    /// Takes the previous frame as the map to deform. Distortion builds up over time.
    Cumulative,
}

/// How the map's total area follows the total value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum TotalArea {
    /// The map keeps its area, and shows shares.
    #[default]
    Constant,
    /// A unit of value has the same area on every date. The largest total has the plain map's.
    Proportional,
    /// The map covers these fractions of the paper's square domain, at the smallest total and
    /// at the largest.
    Range(f64, f64),
}

impl FromStr for TotalArea {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let range = text.split_once("..");
        match (text, range.and_then(|(min, max)| min.parse().ok().zip(max.parse().ok()))) {
            ("constant", _) => Ok(Self::Constant),
            ("proportional", _) => Ok(Self::Proportional),
            (_, Some((min, max))) => Ok(Self::Range(min, max)),
            _ => Err(Error::input(
                format!("{text:?} is not a rule for the total area"),
                "Write constant, proportional, or a range such as 0.1..0.6.",
            )),
        }
    }
}

impl std::fmt::Display for TotalArea {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Constant => f.write_str("constant"),
            Self::Proportional => f.write_str("proportional"),
            Self::Range(min, max) => write!(f, "{min}..{max}"),
        }
    }
}

stored_as_text!(TotalArea);

/// Where the density-equalizing transform runs. Relaxing always runs on the CPU, and so does
/// everything in a program without Bevy's renderer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Backend {
    /// On a hardware GPU if the app renders with one, and otherwise on the CPU.
    #[default]
    Auto,
    /// On the CPU.
    Cpu,
    /// On the renderer's adapter, even a software one. Fails if there is none.
    Gpu,
}

/// How to solve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// How the map is deformed.
    pub method: Method,
    /// Where the transform runs.
    pub backend: Backend,
    /// Unset, it is anchored for [`Method::Shape`] and direct for [`Method::Paper`].
    pub strategy: Option<Strategy>,
    /// How the total area follows the total value.
    pub area: TotalArea,
    /// The first and last step, spelled as in the table, whose totals set the scale of `area`.
    /// Unset, all steps do.
    pub area_interval: Option<(String, String)>,
    /// The largest error |o − w| / max(o, w) that a region with a positive value may keep.
    pub tolerance: f64,
    /// The most iterations of the transform (`Paper`), or steps of relaxing (`Shape`), per solve.
    pub max_iterations: u32,
    /// The side of the density raster in pixels. Unset, it is 1024 for `Paper`, and 128 for the
    /// opening moves of `Shape`.
    pub grid: Option<u32>,
    /// The background's density over the map's mean density. Only `Paper` has a background.
    pub background_density: f64,
    /// The share of the paper's square domain that the map's longer side spans.
    pub fit: f64,
    /// How many frames are solved from one step to the next.
    pub frames_per_step: u32,
    /// The most bytes that stored frames may take. Those far from the playhead go first, and are
    /// solved again when they are needed.
    pub memory_budget: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Shape,
            backend: Backend::Auto,
            strategy: None,
            area: TotalArea::Constant,
            area_interval: None,
            tolerance: 0.01,
            max_iterations: 512,
            grid: None,
            background_density: 1.0,
            fit: 0.9,
            frames_per_step: 10,
            memory_budget: 512 << 20,
        }
    }
}

impl Settings {
    /// Blends between frames are held to the tolerance or to this, whichever is larger. No screen
    /// shows less.
    pub const FINEST_BLEND: f64 = 1e-3;

    /// The strategy that is really used.
    pub fn strategy(&self) -> Strategy {
        match (self.method, self.strategy) {
            (Method::Paper, None | Some(Strategy::Anchored)) => Strategy::Direct,
            (_, chosen) => chosen.unwrap_or(Strategy::Anchored),
        }
    }

    pub(crate) fn grid(&self) -> u32 {
        self.grid.unwrap_or(if self.method == Method::Paper { 1024 } else { 128 })
    }

    /// Refuses the first setting that is out of range.
    pub fn validate(&self) -> Result<()> {
        let check = |holds: bool, flag: &str, value: &dyn std::fmt::Display, allowed: &str| {
            let refusal = || Error::input(format!("{flag} cannot be {value}"), allowed);
            holds.then_some(()).ok_or_else(refusal)
        };
        let (grid, density, frames) = (self.grid(), self.background_density, self.frames_per_step);
        let tolerance = (1e-9..1.0).contains(&self.tolerance);
        check(tolerance, "--tolerance", &self.tolerance, "Use a number from 1e-9 to below 1.")?;
        // 4096² of f32 is the largest square that fits WebGPU's baseline binding size.
        let square = grid.is_power_of_two() && (16..=4096).contains(&grid);
        check(square, "--grid", &grid, "Use a power of two from 16 to 4096.")?;
        let ratio = (0.01..=100.0).contains(&density);
        check(ratio, "--background-density", &density, "Use a ratio from 0.01 to 100.")?;
        check((0.05..1.0).contains(&self.fit), "--fit", &self.fit, "Use 0.05 to below 1.")?;
        check((1..=1000).contains(&frames), "--frames-per-step", &frames, "Use 1 to 1000.")?;
        if let TotalArea::Range(min, max) = self.area {
            let ordered = 0.0 < min && min <= max && max < 1.0;
            let allowed = "Use two fractions with 0 < MIN <= MAX < 1, such as 0.1..0.6.";
            check(ordered, "--area", &format_args!("{min}..{max}"), allowed)?;
        }
        Ok(())
    }

    /// A line for each setting that was changed but has no effect on the chosen method.
    pub fn notes(&self) -> Vec<String> {
        let (shape, default) = (self.method == Method::Shape, Self::default());
        let fit_matters = matches!(self.area, TotalArea::Range(..));
        [
            (
                shape && self.background_density != default.background_density,
                "--background-density has no effect on --method shape",
            ),
            (
                shape && self.fit != default.fit && !fit_matters,
                "--fit has no effect on --method shape",
            ),
            (
                shape && self.grid.is_some(),
                "--grid has no effect on the result of --method shape, only on its opening moves",
            ),
            (
                !shape && self.strategy == Some(Strategy::Anchored),
                "--method paper has no measure of distortion to anchor, so it solves directly",
            ),
        ]
        .into_iter()
        .filter(|&(applies, _)| applies)
        .map(|(_, note)| note.to_owned())
        .collect()
    }
}
