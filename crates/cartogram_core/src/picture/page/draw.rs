//! Fills a page's places for one frame.

use glam::{Vec2, vec2};

use super::layout::Arrangement;
use super::{Page, graph, legend};
use crate::picture::resolved_style::StatisticStyle;
use crate::picture::text::title_of;
use crate::picture::{Align, Box2, Face, Marks, PosedMap, ResolvedStyle, TextStyle, View};
use crate::show::Caption;
use crate::solver::Snapshot;

/// The sizes of type.
const TITLE: f32 = 4.5;
const SUBTITLE: f32 = 2.35;
const CAPTION: f32 = 2.9;
const SOURCE: f32 = 1.7;
const MAP_NAME: f32 = 2.4;
pub(super) const TOTAL: f32 = 2.5;
/// A heading wider than this gets two lines for its title, and a narrower one four.
const WIDE_HEADING: f32 = 90.0;
const SOURCE_LINES: usize = 3;

/// What a page shows at one moment.
pub struct PageContent<'a> {
    /// One for each pane.
    pub maps: Vec<PaneContent<'a>>,
    /// The story's caption.
    pub caption: &'a Caption,
}

/// A map, and how it is seen.
pub struct PaneContent<'a> {
    /// The map. It remembers the value of its legend's square.
    pub posed: &'a mut PosedMap,
    /// How it is seen.
    pub view: View,
}

impl Page {
    /// Everything but the maps and the logo.
    pub fn draw(&self, PageContent { mut maps, caption }: PageContent) -> Marks {
        let mut marks = Marks::default();
        let Some(main) = maps.first().filter(|_| self.arrangement != Arrangement::Bare) else {
            return marks;
        };
        let resolved = &*main.posed.resolved.clone();
        let snapshot = main.posed.frame.snapshot();
        let series = snapshot.dataset.series();
        let statistic = resolved.statistic(series);

        self.draw_heading(&mut marks, resolved, statistic);
        self.draw_source(&mut marks, resolved);
        self.draw_date_and_total(&mut marks, resolved, &snapshot);
        self.draw_caption(&mut marks, resolved, &caption.text, caption.opacity);
        if let Some(within) = self.key {
            legend::draw_key(&mut marks, resolved, &statistic.scheme, within, self.unit);
        }
        if let Some(within) = self.graph.filter(|_| series.steps() > 1) {
            graph::draw(&mut marks, resolved, series, snapshot.time.max(0.0), within, self.unit);
        }
        for (map, within) in maps.iter().zip(&self.map_names) {
            self.draw_map_name(&mut marks, map.posed, *within);
        }
        for (map, within) in maps.iter_mut().zip(&self.squares) {
            legend::draw_square(&mut marks, map.posed, map.view.scale, *within, self.unit);
        }
        marks
    }

    /// Returns its height, as the caption and the source do.
    pub(super) fn draw_heading(
        &self,
        marks: &mut Marks,
        resolved: &ResolvedStyle,
        statistic: &StatisticStyle,
    ) -> f32 {
        let lines = if self.heading.width() > WIDE_HEADING * self.unit { 2 } else { 4 };
        let title = TextStyle::new(Face::Title, TITLE * self.unit, resolved.colors.text);
        let subtitle = TextStyle::new(Face::Regular, SUBTITLE * self.unit, resolved.colors.muted);
        let mut rest = self.heading;
        let title_height = marks.paragraph(&resolved.fonts, &statistic.title, rest, title, lines);
        rest.take_top(title_height + 0.3 * self.unit);
        title_height
            + marks.paragraph(&resolved.fonts, &resolved.subtitle, rest, subtitle, lines + 1)
    }

    pub(super) fn draw_caption(
        &self,
        marks: &mut Marks,
        resolved: &ResolvedStyle,
        text: &str,
        opacity: f32,
    ) -> f32 {
        let (align, lines) = if self.arrangement == Arrangement::Column {
            (Align::Left, 7)
        } else {
            (Align::Middle, 4)
        };
        let style =
            TextStyle::new(Face::Regular, CAPTION * self.unit, resolved.colors.text.faded(opacity));
        marks.paragraph(&resolved.fonts, text, self.caption, style.aligned(align), lines)
    }

    pub(super) fn draw_source(&self, marks: &mut Marks, resolved: &ResolvedStyle) -> f32 {
        let style = TextStyle::new(Face::Regular, SOURCE * self.unit, resolved.colors.muted);
        marks.paragraph(&resolved.fonts, &resolved.source, self.source, style, SOURCE_LINES)
    }

    fn draw_date_and_total(
        &self,
        marks: &mut Marks,
        resolved: &ResolvedStyle,
        snapshot: &Snapshot,
    ) {
        let fonts = &resolved.fonts;
        let series = snapshot.dataset.series();
        let is_in_a_column = self.arrangement == Arrangement::Column;
        let (x, align) = if is_in_a_column {
            (self.date.min.x, Align::Left)
        } else {
            (self.date.max.x, Align::Right)
        };

        let baseline = self.date.max.y - 0.72 * self.date_size;
        let style = TextStyle::new(Face::Bold, self.date_size, resolved.colors.text).aligned(align);
        marks.text(fonts, &resolved.date(series, snapshot.time), vec2(x, baseline), style);

        // A total between those that were measured may jut out by a tenth before it shrinks.
        let total = total_line(resolved, resolved.statistic(series), series.total(snapshot.time));
        let style =
            TextStyle::new(Face::Regular, TOTAL * self.unit, resolved.colors.text).aligned(align);
        let baseline = baseline - 0.22 * self.date_size - TOTAL * self.unit;
        marks.text(
            fonts,
            &total,
            vec2(x, baseline),
            style.fitted(fonts, &total, 1.1 * self.date.width()),
        );
    }

    /// Under a rule one pixel high.
    fn draw_map_name(&self, marks: &mut Marks, posed: &PosedMap, within: Box2) {
        let resolved = &posed.resolved;
        let top = within.max.y.round();
        marks.rect(
            Box2::new(within.min.x, top - 1.0, within.max.x, top),
            resolved.colors.grey(0.15),
        );

        let name = if posed.is_plain {
            resolved.language.word("Land area").to_owned()
        } else {
            title_of(&posed.frame.snapshot().dataset)
        };
        let under_the_rule = Box2 { max: within.max - Vec2::Y * 0.7 * self.unit, ..within };
        let style = TextStyle::new(Face::Bold, MAP_NAME * self.unit, resolved.colors.text);
        marks.paragraph(&resolved.fonts, &name, under_the_rule, style, 1);
    }
}

/// The total, under its statistic's name where the title does not tell which that is.
pub(super) fn total_line(
    resolved: &ResolvedStyle,
    statistic: &StatisticStyle,
    total: f64,
) -> String {
    let is_unnamed = resolved.statistics.len() > 1 && resolved.style.title.is_some();
    let name = if is_unnamed {
        title_of(&statistic.dataset)
    } else {
        resolved.language.word("Total").to_owned()
    };
    format!("{name}: {}", resolved.language.value(total))
}
