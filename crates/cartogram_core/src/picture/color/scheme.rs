//! What the fills show in each frame, and the key that explains it.

use super::{ColorScale, ThemeColors};
use crate::dataset::{RegionField, Status};
use crate::picture::MapGeometry;
use crate::show::Rgba;
use crate::solver::{Frame, Snapshot};

/// The hatching of a gap that was filled in, beside that of no data.
const FAINT: f32 = 0.45;
/// A region that is becoming a sliver darkens by this power of the way there. It is then a quarter
/// dark at nine tenths, when it is already small.
const SLIVER_FADE: i32 = 12;

/// How a region is filled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fill {
    /// Its colour.
    pub color: Rgba,
    /// How strongly it is hatched, from 0 to 1.
    pub hatch: f32,
}

impl Fill {
    pub(crate) fn plain(color: Rgba) -> Self {
        Self { color, hatch: 0.0 }
    }

    pub(super) fn no_data(colors: &ThemeColors) -> Self {
        Self { color: colors.blank, hatch: 1.0 }
    }

    pub(super) fn filled_gap(color: Rgba) -> Self {
        Self { color, hatch: FAINT }
    }

    pub(super) fn sliver(colors: &ThemeColors) -> Self {
        Self::plain(colors.muted)
    }

    pub(crate) fn mixed(self, other: Self, along: f32) -> Self {
        if self == other {
            return self;
        }
        Self {
            color: self.color.mixed(other.color, along),
            hatch: self.hatch + (other.hatch - self.hatch) * along,
        }
    }

    /// The same on the way to a sliver's fill, which comes only once the region nearly is one.
    pub(crate) fn mixed_into_a_sliver(self, sliver: Self, along: f32) -> Self {
        self.mixed(sliver, along.powi(SLIVER_FADE))
    }
}

/// Where the colours come from.
pub(super) enum FillSource {
    Colors(RegionField<Option<Rgba>>),
    Numbers(RegionField<f64>),
    Error,
    Distortion,
}

/// A colouring, resolved for one statistic.
pub(crate) struct FillScheme {
    pub(super) source: FillSource,
    pub scale: Option<LabelledScale>,
    pub swatches: Vec<Swatch>,
}

pub(crate) struct LabelledScale {
    /// What it measures.
    pub title: String,
    pub colors: ColorScale,
}

/// One entry of the key.
pub(crate) struct Swatch {
    pub fill: Fill,
    pub meaning: String,
}

/// A region's fill at one step.
#[derive(Clone, Copy)]
struct StepFill {
    fill: Fill,
    is_sliver: bool,
}

impl FillScheme {
    /// Each region's fill. It shows where the value came from, and fades from one step's to the next's.
    pub fn fills(
        &self,
        snapshot: &Snapshot,
        frame: &Frame,
        geometry: &MapGeometry,
        colors: &ThemeColors,
    ) -> Vec<Fill> {
        let (before, after, along) = snapshot.dataset.series().around(snapshot.time);
        let numbers: Vec<f64> = match &self.source {
            FillSource::Colors(_) => Vec::new(),
            FillSource::Numbers(field) => (0..field.regions)
                .map(|region| between(field, before, after, along, region))
                .collect(),
            FillSource::Error => {
                frame.errors().into_iter().map(|error| error.unwrap_or(0.0)).collect()
            }
            FillSource::Distortion => geometry.distortions(frame),
        };
        let at = |step: usize, region: usize| {
            step_fill(snapshot, step, region, self.color(step, region, &numbers), colors)
        };
        let regions = 0..snapshot.dataset.regions().len();
        regions.map(|region| fade(at(before, region), at(after, region), along as f32)).collect()
    }

    /// `numbers` are those of the present instant. Beside a step without one, the step's own serves.
    fn color(&self, step: usize, region: usize, numbers: &[f64]) -> Option<Rgba> {
        let on_the_scale = |number: f64| self.scale.as_ref()?.colors.color(number);
        match &self.source {
            FillSource::Colors(field) => field.get(step, region),
            FillSource::Numbers(field) => {
                on_the_scale(numbers[region]).or_else(|| on_the_scale(field.get(step, region)))
            }
            FillSource::Error | FillSource::Distortion => on_the_scale(numbers[region]),
        }
    }

    /// Whether some region has no colour at some step.
    pub(super) fn has_gaps(&self) -> bool {
        match &self.source {
            FillSource::Colors(field) => field.cells.contains(&None),
            FillSource::Numbers(field) => field.cells.iter().any(|number| !number.is_finite()),
            FillSource::Error | FillSource::Distortion => false,
        }
    }
}

fn between(
    field: &RegionField<f64>,
    before: usize,
    after: usize,
    along: f64,
    region: usize,
) -> f64 {
    let start = field.get(before, region);
    start + (field.get(after, region) - start) * along
}

fn step_fill(
    snapshot: &Snapshot,
    step: usize,
    region: usize,
    color: Option<Rgba>,
    colors: &ThemeColors,
) -> StepFill {
    let series = snapshot.dataset.series();
    // On the plain map no region is a sliver yet.
    let is_cartogram = snapshot.time >= 0.0;
    let fill = match (series.status(step, region), color) {
        _ if is_cartogram && series.is_empty(step) => Fill::no_data(colors),
        (Status::Zero | Status::Negative, _) if is_cartogram => {
            return StepFill { fill: Fill::sliver(colors), is_sliver: true };
        }
        (Status::NoData, _) | (_, None) => Fill::no_data(colors),
        (Status::Filled, Some(color)) => Fill::filled_gap(color),
        (_, Some(color)) => Fill::plain(color),
    };
    StepFill { fill, is_sliver: false }
}

fn fade(from: StepFill, to: StepFill, along: f32) -> Fill {
    if from.is_sliver {
        to.fill.mixed_into_a_sliver(from.fill, 1.0 - along)
    } else if to.is_sliver {
        from.fill.mixed_into_a_sliver(to.fill, along)
    } else {
        from.fill.mixed(to.fill, along)
    }
}
