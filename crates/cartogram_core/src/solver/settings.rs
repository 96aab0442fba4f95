//! The user's choices of how to solve.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::arrangement::Land;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting};
use crate::dataset::Dataset;
use crate::mesh::Placement;

/// The share of the mesh's square that the map spans when it is relaxed: the pinned rim is far away.
const RELAXED_MAP_SPAN: f64 = 0.175;
/// The share that the opening's raster spans. The map then fills 0.7 of the raster.
const OPENING_RASTER_SPAN: f64 = 0.25;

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
        let ends = text.split_once("..").map(|(min, max)| (min.parse(), max.parse()));
        match (text, ends) {
            ("constant", _) => Ok(Self::Constant),
            ("proportional", _) => Ok(Self::Proportional),
            (_, Some((Ok(min), Ok(max)))) => Ok(Self::Range(min, max)),
            _ => Err(Error::input(
                format!("{text:?} is not a rule for the total area"),
                "Write constant, proportional, or a range such as 0.1..0.6.",
            )),
        }
    }
}

impl Display for TotalArea {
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
    /// On a hardware GPU if the app renders with one and it proves faster, and otherwise on the CPU.
    #[default]
    Auto,
    /// On the CPU.
    Cpu,
    /// On the renderer's adapter, even a software one. Fails if there is none.
    Gpu,
}

choices! {
    /// Whether neighbours may be drawn apart.
    Seams {
        /// Every border holds.
        None,
        /// A large region that must wither lets go of all but the neighbours at its hinge, so that
        /// it and they keep their shapes.
        Auto,
    }
}

choices! {
    /// Where in a region its value lies.
    Within {
        /// Evenly over its land.
        Even,
        /// On its separate parts, by where its people live. The map must be in degrees.
        Parts,
    }
}

choices! {
    /// What becomes of the sea between separate lands. [`Method::Paper`] leaves it to its field.
    Sea {
        /// They stay about as far apart as on the plain map.
        Plain,
        /// They draw together without touching, so that the land fills more of a picture.
        Narrow,
    }
}

/// How to solve.
///
/// ```
/// # use cartogram_core::*;
/// let settings = Settings::default().with_tolerance(0.001).with_area(TotalArea::Proportional);
/// assert!(settings.validate().is_ok());
/// assert!(settings.with_tolerance(2.0).validate().is_err());
/// ```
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
    /// Unset, [`Seams::None`]. For pictures of a bundled map, [`Seams::Auto`].
    pub seams: Option<Seams>,
    /// The names or keys of regions that let go of their neighbours, whatever the data. They count
    /// only with [`Seams::Auto`], as the next two do.
    pub add_seams: Vec<String>,
    /// Those of regions that keep all of their neighbours.
    pub forbid_seams: Vec<String>,
    /// For a region that lets go, the neighbour that it holds on to.
    pub hinges: BTreeMap<String, String>,
    /// Unset, [`Within::Even`]. For pictures of a bundled map, [`Within::Parts`]. A
    /// [density](crate::Reading::density) takes its place.
    pub within: Option<Within>,
    /// Unset, [`Sea::Plain`]. For pictures, [`Sea::Narrow`].
    pub sea: Option<Sea>,
    /// Whether `seams`, `within` and `sea` suit a picture where they are unset. The command sets it,
    /// unless it writes GeoJSON or CSV.
    pub for_pictures: bool,
    /// The largest error |o − w| / max(o, w) that a region with a positive value may keep.
    pub tolerance: f64,
    /// The most iterations of the transform (`Paper`), or steps of relaxing (`Shape`), per solve.
    /// A large mesh gets fewer steps, and how far a mesh may be refined follows this too.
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
            seams: None,
            add_seams: Vec::new(),
            forbid_seams: Vec::new(),
            hinges: BTreeMap::new(),
            within: None,
            sea: None,
            for_pictures: false,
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

setters!(Settings {
    with_method(method: Method) = method;
    with_backend(backend: Backend) = backend;
    with_strategy(strategy: Strategy) = Some(strategy);
    with_area(area: TotalArea) = area;
    with_seams(seams: Seams) = Some(seams);
    with_add_seams(add_seams: impl IntoIterator<Item: Into<String>>) = add_seams.into_iter().map(Into::into).collect();
    with_forbid_seams(forbid_seams: impl IntoIterator<Item: Into<String>>) = forbid_seams.into_iter().map(Into::into).collect();
    with_within(within: Within) = Some(within);
    with_sea(sea: Sea) = Some(sea);
    with_for_pictures(for_pictures: bool) = for_pictures;
    with_tolerance(tolerance: f64) = tolerance;
    with_max_iterations(max_iterations: u32) = max_iterations;
    with_grid(grid: u32) = Some(grid);
    with_background_density(background_density: f64) = background_density;
    with_fit(fit: f64) = fit;
    with_frames_per_step(frames_per_step: u32) = frames_per_step;
    with_memory_budget(memory_budget: usize) = memory_budget;
});

impl Settings {
    /// Blends between frames are held to the tolerance or to this, whichever is larger. No screen
    /// shows less.
    pub const FINEST_BLEND: f64 = 1e-3;

    /// Sets [`area_interval`](Self::area_interval).
    #[must_use]
    pub fn with_area_interval(mut self, first: impl Into<String>, last: impl Into<String>) -> Self {
        self.area_interval = Some((first.into(), last.into()));
        self
    }

    /// Adds to [`hinges`](Self::hinges) that a region holds on to a neighbour.
    #[must_use]
    pub fn with_hinge(mut self, region: impl Into<String>, neighbor: impl Into<String>) -> Self {
        self.hinges.insert(region.into(), neighbor.into());
        self
    }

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

    pub(crate) fn seams_for(&self, dataset: &Dataset) -> Seams {
        self.seams.unwrap_or(if self.arranges(dataset) { Seams::Auto } else { Seams::None })
    }

    pub(crate) fn within_for(&self, dataset: &Dataset) -> Within {
        self.within.unwrap_or(if self.arranges(dataset) { Within::Parts } else { Within::Even })
    }

    /// A user's own map is drawn as it came, and the paper's method as it was published. A density
    /// shrinks empty land by itself.
    fn arranges(&self, dataset: &Dataset) -> bool {
        self.for_pictures
            && dataset.map.is_bundled()
            && self.method == Method::Shape
            && dataset.series.density.is_none()
    }

    pub(crate) fn narrows_the_sea(&self) -> bool {
        let usual = if self.for_pictures { Sea::Narrow } else { Sea::Plain };
        self.method == Method::Shape && self.sea.unwrap_or(usual) == Sea::Narrow
    }

    /// Where the mesh lies.
    pub(crate) fn placement(&self, land: &Land) -> Placement {
        let span = if self.method == Method::Paper { self.fit } else { RELAXED_MAP_SPAN };
        Placement::fitting(land.bounds, span)
    }

    /// The share of the mesh's square that the transform's raster spans.
    pub(super) fn raster_span(&self) -> f64 {
        if self.method == Method::Paper { 1.0 } else { OPENING_RASTER_SPAN }
    }

    /// Refuses the first setting that is out of range.
    pub fn validate(&self) -> Result<()> {
        if !(1e-9..1.0).contains(&self.tolerance) {
            return Err(out_of_range(
                Setting::Tolerance,
                self.tolerance,
                "Use a number from 1e-9 to below 1.",
            ));
        }
        // 4096² of f32 is the largest square that fits WebGPU's baseline binding size.
        if !self.grid().is_power_of_two() || !(16..=4096).contains(&self.grid()) {
            return Err(out_of_range(
                Setting::Grid,
                self.grid(),
                "Use a power of two from 16 to 4096.",
            ));
        }
        if !(0.01..=100.0).contains(&self.background_density) {
            let remedy = "Use a ratio from 0.01 to 100.";
            return Err(out_of_range(Setting::BackgroundDensity, self.background_density, remedy));
        }
        if !(0.05..1.0).contains(&self.fit) {
            return Err(out_of_range(Setting::Fit, self.fit, "Use 0.05 to below 1."));
        }
        if !(1..=1000).contains(&self.frames_per_step) {
            return Err(out_of_range(
                Setting::FramesPerStep,
                self.frames_per_step,
                "Use 1 to 1000.",
            ));
        }
        if let TotalArea::Range(min, max) = self.area
            && !(0.0 < min && min <= max && max < 1.0)
        {
            let remedy = "Use two fractions with 0 < MIN <= MAX < 1, such as 0.1..0.6.";
            return Err(out_of_range(Setting::Area, self.area, remedy));
        }
        Ok(())
    }

    /// A note for each setting that was changed but has no effect on the chosen method.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let usual = Self::default();
        let shape = || Setting::Method.set_to("shape");
        let mut messages = Vec::new();
        if self.method == Method::Shape {
            if self.background_density != usual.background_density {
                messages.push(message![Setting::BackgroundDensity, " has no effect on ", shape()]);
            }
            if self.fit != usual.fit && !matches!(self.area, TotalArea::Range(..)) {
                messages.push(message![Setting::Fit, " has no effect on ", shape()]);
            }
            if self.grid.is_some() {
                let but = ", only on its opening moves";
                messages.push(message![
                    Setting::Grid,
                    " has no effect on the result of ",
                    shape(),
                    but
                ]);
            }
        } else if self.strategy == Some(Strategy::Anchored) {
            let reason = " has no measure of distortion to anchor, so it solves directly";
            messages.push(message![Setting::Method.set_to("paper"), reason]);
        }
        messages
            .into_iter()
            .map(|message| Diagnostic::new(DiagnosticKind::NoEffect, message))
            .collect()
    }

    /// The [diagnostics](Self::diagnostics), and a note for each setting that has no effect on this map.
    pub fn diagnostics_for(&self, dataset: &Dataset) -> Vec<Diagnostic> {
        let mut notes = self.diagnostics();
        if self.within == Some(Within::Parts) && dataset.origin.plane_layout.main.is_none() {
            let reason =
                " has no effect, since the map came projected and no town can be placed on it";
            let message = message![Setting::Within.set_to("parts"), reason];
            notes.push(Diagnostic::new(DiagnosticKind::NoEffect, message));
        }
        let Self { add_seams, forbid_seams, hinges, .. } = self;
        let names_seams = !(add_seams.is_empty() && forbid_seams.is_empty() && hinges.is_empty());
        if names_seams && self.seams_for(dataset) == Seams::None {
            let message = message![
                "the seams that the show names have no effect without ",
                Setting::Seams.set_to("auto")
            ];
            notes.push(Diagnostic::new(DiagnosticKind::NoEffect, message));
        }
        notes
    }

    /// The [diagnostics](Self::diagnostics) as text, a line each.
    pub fn notes(&self) -> Vec<String> {
        Diagnostic::lines(&self.diagnostics())
    }
}

fn out_of_range(setting: Setting, value: impl Display, remedy: &str) -> Error {
    Error::input(message![setting, format!(" cannot be {value}")], remedy)
}
