//! A run of pictures, in every layout.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use super::actors::{Actor, Cast};
use super::as_painted;
use super::curve::{Changes, Curve, CurveFitter};
use super::frames::FrameSource;
use super::library::PageLibrary;
use super::staging::{PageStage, SizedLayout};
use crate::base::Result;
use crate::picture::{PosedMap, ResolvedStyle, ThemeColors};
use crate::show::StoryMoment;

/// Colours are whole numbers, and come back as the same ones.
const COLOR_TOLERANCE: f64 = 0.5;

#[derive(Serialize)]
pub(super) struct Reel {
    length: usize,
    /// The nearest step of the show's own statistic.
    steps: Changes,
    /// One for each pane. They are the same in every layout.
    colors: Vec<PaneColors<Curve>>,
    /// One for each layout.
    casts: Vec<Vec<Actor>>,
}

#[derive(Serialize)]
struct PaneColors<Changing> {
    /// Each parcel's colour, and then that of its hatching.
    fills: Vec<Changing>,
    /// Each parcel's region, or −1.
    holders: Vec<Changes>,
    /// For each stratum, the colour of each line of each set in turn.
    lines: BTreeMap<usize, Vec<Changing>>,
}

impl PaneColors<CurveFitter> {
    fn new() -> Self {
        Self { fills: Vec::new(), holders: Vec::new(), lines: BTreeMap::new() }
    }

    fn add(&mut self, sample: u32, posed: &PosedMap, strata: impl Iterator<Item = usize>) {
        let resolved = &*posed.resolved;
        self.holders.resize(posed.parcel_fills.len(), Changes::default());
        for (parcel, fill) in posed.parcel_fills.iter().enumerate() {
            let color = as_painted(fill.color, resolved);
            let hatching = ThemeColors::hatching(fill.color, fill.hatch).bytes();
            let hatching =
                if fill.hatch > 0.0 { hatching } else { [color[0], color[1], color[2], 0] };
            let numbers = [color, hatching].map(|bytes| bytes.map(f32::from));
            fitter_of(&mut self.fills, parcel).add(sample, numbers.as_flattened());
            self.holders[parcel].add(sample, posed.region_of(parcel).map_or(-1, |one| one as i32));
        }
        for stratum in strata {
            let fitters = self.lines.entry(stratum).or_default();
            let sets = resolved.lines(&[stratum], false);
            let lines = sets.iter().flat_map(|set| set.lines.iter().map(move |line| (set, line)));
            for (index, (set, line)) in lines.enumerate() {
                let color = set.color_of(
                    line,
                    &posed.parcel_fills,
                    &posed.line_strengths,
                    &resolved.colors,
                );
                fitter_of(fitters, index).add(sample, &as_painted(color, resolved).map(f32::from));
            }
        }
    }

    fn finish(self) -> PaneColors<Curve> {
        let finished = |all: Vec<CurveFitter>| all.into_iter().map(CurveFitter::finish).collect();
        PaneColors {
            fills: finished(self.fills),
            holders: self.holders,
            lines: self.lines.into_iter().map(|(stratum, all)| (stratum, finished(all))).collect(),
        }
    }
}

/// The list grows as the first sample is added.
fn fitter_of(fitters: &mut Vec<CurveFitter>, index: usize) -> &mut CurveFitter {
    if index == fitters.len() {
        fitters.push(CurveFitter::new(COLOR_TOLERANCE));
    }
    &mut fitters[index]
}

/// Records the reels of one page.
pub(super) struct ReelRecorder<'a> {
    pub source: FrameSource<'a>,
    pub resolved: &'a Arc<ResolvedStyle>,
    pub layouts: &'a [SizedLayout],
    pub library: PageLibrary,
}

impl ReelRecorder<'_> {
    /// The moments are so many seconds apart. With `None`, each is a still.
    pub fn record(&mut self, moments: &[StoryMoment], seconds: Option<f32>) -> Result<Reel> {
        let storyboard = self.source.storyboard;
        let mut stages: Vec<PageStage> =
            self.layouts.iter().map(|layout| PageStage::new(layout, self.resolved)).collect();
        let mut casts: Vec<Cast> = stages.iter().map(|_| Cast::default()).collect();
        let mut colors = Vec::new();
        let mut steps = Changes::default();
        for (moment, sample) in moments.iter().zip(0..) {
            let panes = self.source.panes(moment.at)?;
            stages.par_iter_mut().for_each(|stage| stage.show(&panes, moment, seconds));
            for (stage, cast) in stages.iter().zip(&mut casts) {
                cast.add(sample, &stage.appearances(&panes, &mut self.library));
            }
            colors.resize_with(panes.len(), PaneColors::new);
            for (colors, posed) in colors.iter_mut().zip(&stages[0].maps) {
                colors.add(sample, posed, self.library.land.strata.keys().copied());
            }
            steps.add(sample, storyboard.time_in(0, moment.at).max(0.0).round() as i32);
            self.source.watcher.composed(&panes[0].frame)?;
        }
        Ok(Reel {
            length: moments.len(),
            steps,
            colors: colors.into_iter().map(PaneColors::finish).collect(),
            casts: casts.into_iter().map(Cast::finish).collect(),
        })
    }
}
