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
    /// How far the style's texture covers it, from 0 to 1.
    pub texture: f32,
}

impl Fill {
    pub(crate) fn plain(color: Rgba) -> Self {
        Self { color, ..Self::default() }
    }

    pub(super) fn no_data(colors: &ThemeColors) -> Self {
        Self { hatch: 1.0, ..Self::plain(colors.blank) }
    }

    pub(super) fn filled_gap(color: Rgba) -> Self {
        Self { hatch: FAINT, ..Self::plain(color) }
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
            texture: self.texture + (other.texture - self.texture) * along,
        }
    }

    /// Under a texture of this mean colour. Hatching still shows through.
    pub(crate) fn textured(self, mean: Rgba) -> Self {
        Self { color: mean.mixed(self.color, self.hatch), texture: 1.0 - self.hatch, ..self }
    }

    /// Mixed on the way to a sliver's fill, which comes only once the region nearly is one.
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
    /// Each group's colour, if fills show the groups or would if there were any.
    pub group_colors: Option<Vec<Rgba>>,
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
    pub(super) explains: FillKind,
}

/// Why a region has its fill.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FillKind {
    Color(Rgba),
    NoData,
    FilledGap,
    Sliver,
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
        let fill = |region: usize| {
            let [before, after] = steps_that_fill(snapshot, region);
            fade(at(before, region), at(after, region), along as f32)
        };
        (0..snapshot.dataset.regions().len()).map(fill).collect()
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

    /// The indices of the swatches that explain a region's fill, each with how near its step is, from 0 to 1.
    pub fn swatches_of(
        &self,
        snapshot: &Snapshot,
        region: usize,
    ) -> impl Iterator<Item = (usize, f32)> {
        let (_, _, along) = snapshot.dataset.series().around(snapshot.time);
        let [before, after] = steps_that_fill(snapshot, region);
        let along = along as f32;
        [(before, 1.0 - along), (after, along)].into_iter().flat_map(move |(step, nearness)| {
            let color = match &self.source {
                FillSource::Colors(field) => field.get(step, region),
                FillSource::Numbers(field) if !field.get(step, region).is_finite() => None,
                _ => Some(Rgba::default()),
            };
            let kind = fill_kind(snapshot, step, region, color);
            // A gap that was filled in has its category's colour too.
            let category = color.filter(|_| kind == FillKind::FilledGap).map(FillKind::Color);
            let explains_it =
                move |swatch: &Swatch| swatch.explains == kind || Some(swatch.explains) == category;
            let indices =
                self.swatches.iter().enumerate().filter(move |(_, swatch)| explains_it(swatch));
            indices.map(move |(index, _)| (index, (2.0 * nearness).min(1.0)))
        })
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

/// The steps on either side. A region that begins or ends keeps the fill of the one at which it exists.
fn steps_that_fill(snapshot: &Snapshot, region: usize) -> [usize; 2] {
    let series = snapshot.dataset.series();
    let (before, after, _) = series.around(snapshot.time);
    match [before, after].map(|step| series.status(step, region)) {
        [Status::Absent, _] => [after; 2],
        [_, Status::Absent] => [before; 2],
        _ => [before, after],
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
    let kind = fill_kind(snapshot, step, region, color);
    let fill = match kind {
        FillKind::Color(color) => Fill::plain(color),
        FillKind::NoData => Fill::no_data(colors),
        FillKind::FilledGap => Fill::filled_gap(color.unwrap_or(colors.blank)),
        FillKind::Sliver => Fill::sliver(colors),
    };
    StepFill { fill, is_sliver: kind == FillKind::Sliver }
}

fn fill_kind(snapshot: &Snapshot, step: usize, region: usize, color: Option<Rgba>) -> FillKind {
    let series = snapshot.dataset.series();
    // On the plain map no region is a sliver yet.
    let is_cartogram = snapshot.time >= 0.0;
    match (series.status(step, region), color) {
        _ if is_cartogram && series.is_empty(step) => FillKind::NoData,
        (Status::Zero | Status::Negative, _) if is_cartogram => FillKind::Sliver,
        (Status::NoData, _) | (_, None) => FillKind::NoData,
        (Status::Filled, Some(_)) => FillKind::FilledGap,
        (_, Some(color)) => FillKind::Color(color),
    }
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
