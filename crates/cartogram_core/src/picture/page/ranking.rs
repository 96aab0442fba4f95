//! A panel of the largest regions, as bars that change places.

use glam::vec2;

use crate::picture::marks::CAPITALS;
use crate::picture::{Align, Box2, Face, Marks, PosedMap, TextStyle};

/// The height of a row: the least that can be read, the usual, and the most.
pub(super) const LOWEST_ROW: f32 = 2.3;
pub(super) const USUAL_ROW: f32 = 4.6;
pub(super) const HIGHEST_ROW: f32 = 5.6;
/// The type's size and a bar's thickness, as shares of a row.
const TEXT: f32 = 0.56;
const BAR: f32 = 0.7;
/// In a narrow panel, the type is at most this share of its width.
const TEXT_PER_WIDTH: f32 = 0.048;
/// The ems that are kept for a name, for a number, and between each and its bar.
const NAME_ROOM: f32 = 7.5;
const NUMBER_ROOM: f32 = 3.6;
const GAP: f32 = 0.5;

/// Where the panel lies, and how many rows it has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct RankingPanel {
    pub within: Box2,
    pub rows: usize,
}

impl RankingPanel {
    /// Up to `wanted` rows, in the middle of a box. `None` if none fit.
    pub fn new(within: Box2, wanted: usize, unit: f32) -> Option<Self> {
        let rows = wanted.min((within.height() / (LOWEST_ROW * unit)) as usize);
        let height = within.height().min(rows as f32 * HIGHEST_ROW * unit);
        (rows > 0).then(|| Self {
            within: Box2::around(within.centre(), vec2(within.width(), height)),
            rows,
        })
    }

    /// A bar fades as it passes the last row.
    pub fn draw(self, marks: &mut Marks, posed: &PosedMap) {
        let resolved = &posed.resolved;
        let snapshot = posed.frame.snapshot();
        let series = snapshot.dataset.series();
        let value_of = |region: usize| series.value(snapshot.time, region).unwrap_or(0.0);
        let bars = &posed.page_motion.bars;
        let largest = bars.iter().map(|bar| value_of(bar.region)).fold(f64::MIN_POSITIVE, f64::max);

        let row_height = self.within.height() / self.rows as f32;
        let em = (TEXT * row_height).min(TEXT_PER_WIDTH * self.within.width());
        let start = (self.within.min.x + (NAME_ROOM + GAP) * em).round();
        let longest = self.within.max.x - start - (NUMBER_ROOM + GAP) * em;
        for bar in bars.iter().filter(|bar| bar.row < self.rows as f32).rev() {
            let opacity = (self.rows as f32 - bar.row).min(1.0);
            let middle =
                self.within.max.y - (bar.row.min(self.rows as f32 - 0.6) + 0.5) * row_height;
            let value = value_of(bar.region);
            let end = start + (longest * (value / largest) as f32).max(1.0);
            let half = BAR * row_height / 2.0;
            let color = posed.fills[bar.region].color.faded(opacity);
            marks.rect(Box2::new(start, middle - half, end, middle + half), color);

            let baseline = middle - CAPITALS * em / 2.0;
            let name = posed.emphasis().name_of(bar.region).unwrap_or(resolved.name(bar.region));
            let style = TextStyle::new(Face::Regular, em, resolved.colors.text.faded(opacity));
            let fitted = style.aligned(Align::Right).fitted(&resolved.fonts, name, NAME_ROOM * em);
            marks.text(&resolved.fonts, name, vec2(start - GAP * em, baseline), fitted);

            let number = resolved.language.brief_value(resolved.statistic(series).shown(value));
            let style = TextStyle { color: resolved.colors.muted.faded(opacity), ..style };
            let fitted = style.fitted(&resolved.fonts, &number, self.within.max.x - end - GAP * em);
            marks.text(&resolved.fonts, &number, vec2(end + GAP * em, baseline), fitted);
        }
    }
}
