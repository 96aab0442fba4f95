//! Measures where a page's text lies, which the map and its labels keep clear of.

use super::Page;
use super::layout::{PageForm, key_size};
use super::nesting::nested;
use crate::picture::map::TEXT_BOXES;
use crate::picture::{Box2, Face, Marks, Pane, ResolvedStyle};

/// The room that land leaves around text, and at the edge of the page.
const CLEARANCE: f32 = 1.3;
const EDGE: f32 = 1.6;

impl Page {
    /// Lets a single map be drawn on all of the page `within`, and reach in between its text.
    pub(super) fn spread_the_map(&mut self, resolved: &ResolvedStyle, within: Box2) {
        let [Pane { clear, .. }] = self.panes[..] else { return };
        let text = self.text_boxes(resolved);
        let mut bounds = within.grown(-EDGE * self.unit);
        // What stands beside the map is no obstacle above or below it.
        if self.form == PageForm::Column {
            bounds.min.x = clear.min.x;
        }
        if self.ranking.is_some_and(|panel| panel.within.min.x > clear.max.x) {
            bounds.max.x = clear.max.x;
        }
        let obstacles = text.map(|text| text.grown(CLEARANCE * self.unit));
        let extent = &resolved.geometry.extent;
        let whole = nested(extent.reach, &extent.silhouette, &obstacles, clear, bounds);
        self.panes[0] = Pane { clear, whole, bounds: within, text };
    }

    /// The first is that of the captions.
    fn text_boxes(&self, resolved: &ResolvedStyle) -> [Box2; TEXT_BOXES] {
        let mut heading = Marks::default();
        for statistic in &resolved.statistics {
            self.draw_heading(&mut heading, resolved, statistic);
        }
        // A short subtitle leaves room under a long title.
        let titles = heading.texts.extract_if(.., |text| text.style.face == Face::Title);
        let title = titles.map(|text| text.bounds()).fold(Box2::EMPTY, Box2::union);
        let mut captions = Marks::default();
        for caption in resolved.storyboard.captions() {
            self.draw_caption(&mut captions, resolved, caption, 1.0);
        }
        let mut source = Marks::default();
        self.draw_source(&mut source, resolved);
        let key =
            self.key.map(|mut key| key.take_left(key_size(resolved, key.width(), self.unit).x));
        let key = key.filter(|key| key.width() > 0.0);
        let legend = self.squares.iter().copied().chain(key).fold(Box2::EMPTY, Box2::union);
        let [graph, logo, ranking] =
            [self.graph, self.logo, self.ranking.map(|panel| panel.within)]
                .map(|one| one.unwrap_or(Box2::EMPTY));
        [
            captions.text_bounds(),
            title,
            heading.text_bounds(),
            self.date,
            legend,
            graph,
            source.text_bounds(),
            logo,
            ranking,
        ]
    }
}
