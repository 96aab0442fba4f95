//! What moves on the page in its own time, and not by the frame: the ranking's bars, the key's swatches
//! and the note on estimates.

use super::{Emphasis, PosedMap};
use crate::solver::Snapshot;

/// The rest of a bar's way halves in this many seconds, so that an overtaking takes about half a second.
const HALF_LIFE: f32 = 0.09;
/// A bar that is nearer to its row than this many rows is on it.
const ARRIVED: f32 = 0.01;
/// The seconds in which the note fades once the show rests on a date. It outlasts the single frame that
/// a playing show spends on one.
const NOTE_FADE: f32 = 0.6;
/// No page has room for more bars.
const MOST_BARS: usize = 60;
/// A region with this share of the land is about 6 pixels a side at 1080p, and its fill is worth a swatch.
const SEEN_SHARE: f32 = 8e-5;
/// The seconds in which a swatch comes or goes.
const SWATCH_FADE: f32 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RankingBar {
    pub region: usize,
    /// Counted from 0 at the top. It has a fraction while the bar moves.
    pub row: f32,
}

#[derive(Default)]
pub(crate) struct PageMotion {
    /// The largest regions, from the largest.
    pub bars: Vec<RankingBar>,
    /// How far each swatch of the key has come in, from 0 to 1.
    pub swatches: Vec<f32>,
    /// The seconds that the note on estimates has left.
    note_left: f32,
}

impl PosedMap {
    /// Moves on by `seconds`, and returns whether the page will move further even if the map stands still.
    pub(super) fn advance_page(&mut self, seconds: f32) -> bool {
        let snapshot = self.frame.snapshot();
        let needed = self.swatches_needed(&snapshot);
        let motion = &mut self.page_motion;
        let moving = [
            motion.advance_note(&snapshot, seconds),
            motion.advance_bars(largest_regions(&snapshot, &self.emphasis), seconds),
            motion.advance_swatches(&needed, seconds),
        ];
        moving.contains(&true)
    }

    /// For each swatch of the key, whether what it explains can be seen.
    fn swatches_needed(&self, snapshot: &Snapshot) -> Vec<bool> {
        let scheme = &self.resolved.statistic(snapshot.dataset.series()).scheme;
        let least = SEEN_SHARE * self.areas.iter().sum::<f32>();
        let mut needed = vec![false; scheme.swatches.len()];
        for (region, area) in self.areas.iter().enumerate() {
            for (swatch, share) in scheme.swatches_of(snapshot, region) {
                needed[swatch] |= share * area > least;
            }
        }
        needed
    }
}

impl PageMotion {
    fn advance_swatches(&mut self, needed: &[bool], seconds: f32) -> bool {
        self.swatches.resize(needed.len(), 0.0);
        for (presence, &is_needed) in self.swatches.iter_mut().zip(needed) {
            let change = if is_needed { seconds } else { -seconds } / SWATCH_FADE;
            *presence = (*presence + change).clamp(0.0, 1.0);
        }
        self.swatches
            .iter()
            .zip(needed)
            .any(|(&presence, &is_needed)| presence != f32::from(is_needed))
    }

    fn advance_note(&mut self, snapshot: &Snapshot, seconds: f32) -> bool {
        let is_between_dates = snapshot.time.max(0.0).fract() > 0.0;
        self.note_left =
            if is_between_dates { NOTE_FADE } else { (self.note_left - seconds).max(0.0) };
        !is_between_dates && self.note_left > 0.0
    }

    fn advance_bars(&mut self, largest: Vec<usize>, seconds: f32) -> bool {
        let mut is_moving = false;
        let left = (-seconds / HALF_LIFE).exp2();
        let mut bars = Vec::new();
        for (rank, region) in largest.into_iter().enumerate() {
            let before = self.bars.iter().find(|bar| bar.region == region);
            let way = left * (before.map_or(MOST_BARS as f32, |bar| bar.row) - rank as f32);
            is_moving |= way.abs() > ARRIVED;
            bars.push(RankingBar {
                region,
                row: rank as f32 + if way.abs() > ARRIVED { way } else { 0.0 },
            });
        }
        self.bars = bars;
        is_moving
    }

    /// The opacity of the note that the numbers are estimates.
    pub fn note_opacity(&self) -> f32 {
        (2.0 * self.note_left / NOTE_FADE).min(1.0)
    }
}

/// A bar would give away a value that the app hides.
fn largest_regions(Snapshot { dataset, time }: &Snapshot, emphasis: &Emphasis) -> Vec<usize> {
    let with_its_value = |region: usize| Some((region, dataset.series().value(*time, region)?));
    let mut all: Vec<(usize, f64)> =
        (0..dataset.regions().len()).filter_map(with_its_value).collect();
    all.retain(|(region, value)| *value > 0.0 && !emphasis.hides_value_of(*region));
    let larger_first = |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    if all.len() > MOST_BARS {
        all.select_nth_unstable_by(MOST_BARS, larger_first);
        all.truncate(MOST_BARS);
    }
    all.sort_unstable_by(larger_first);
    all.into_iter().map(|(region, _)| region).collect()
}
