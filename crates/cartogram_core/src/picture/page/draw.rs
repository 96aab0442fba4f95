//! Fills a page's places for one frame.

use glam::{Vec2, vec2};

use super::layout::PageForm;
use super::{Page, graph, legend};
use crate::picture::resolved_style::StatisticStyle;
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
pub(super) const ESTIMATE: f32 = 1.7;
pub(super) const ESTIMATE_NOTE: &str = "Estimated between dates";
/// A veil is so many layers of paper, each this opaque, so that a sixth of the map shows under the text.
/// Each layer reaches this much further than the last, and so the veil has no edge. With
/// fainter layers, their rounding would add up and tint the paper.
const VEIL_LAYERS: u8 = 8;
const LAYER_OPACITY: f32 = 0.2;
const LAYER_REACH: f32 = 0.3;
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
        let Some(main) = maps.first().filter(|_| self.has_text()) else {
            return marks;
        };
        let resolved = &*main.posed.resolved.clone();
        let snapshot = main.posed.frame.snapshot();
        let series = snapshot.dataset.series();
        let statistic = resolved.statistic(series);

        for map in &maps {
            self.draw_veils(&mut marks, map, caption);
        }
        self.draw_heading(&mut marks, resolved, statistic);
        self.draw_source(&mut marks, resolved);
        self.draw_date_and_total(
            &mut marks,
            resolved,
            &snapshot,
            main.posed.page_motion.note_opacity(),
        );
        self.draw_caption(&mut marks, resolved, &caption.text, caption.opacity);
        if let Some(within) = self.key {
            let presence = &main.posed.page_motion.swatches;
            legend::draw_key(&mut marks, resolved, &statistic.scheme, presence, within, self.unit);
        }
        if let Some(panel) = self.ranking {
            panel.draw(&mut marks, main.posed);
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

    /// A map that is zoomed runs on under the text, which then lies on veils. One of two maps ends at
    /// its pane, which then gets an edge.
    fn draw_veils(&self, marks: &mut Marks, map: &PaneContent, caption: &Caption) {
        let opacity = map.view.departure(map.posed);
        let resolved = &map.posed.resolved;
        if opacity == 0.0 {
            return;
        }
        if resolved.has_second_map {
            let edge = map.view.pane.bounds.outline().to_vec();
            marks.stroke(
                vec![edge],
                (0.1 * self.unit).max(1.0),
                resolved.colors.grey(0.2).faded(opacity),
            );
            return;
        }
        let paper = resolved.colors.solid_paper().faded(LAYER_OPACITY * opacity);
        let mut words = Marks::default();
        self.draw_caption(&mut words, resolved, &caption.text, 1.0);
        // The first box holds every caption, and only the present one needs a veil.
        let [_, lasting @ ..] = map.view.pane.text;
        let lasting = lasting.into_iter().map(|text| (text, 1.0));
        let texts = lasting.chain([(words.text_bounds(), caption.opacity)]);
        for (text, opacity) in texts.filter(|(text, _)| *text != Box2::EMPTY) {
            for layer in 1..=VEIL_LAYERS {
                let reach = f32::from(layer) * LAYER_REACH * self.unit;
                marks.fill(text.rounded_outline(reach), paper.faded(opacity));
            }
        }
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
        if !resolved.style.captions {
            return 0.0;
        }
        let text = resolved.language.translated(text);
        let (align, lines) =
            if self.form == PageForm::Column { (Align::Left, 7) } else { (Align::Middle, 4) };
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
        note_opacity: f32,
    ) {
        let fonts = &resolved.fonts;
        let series = snapshot.dataset.series();
        let (x, align) = if self.form != PageForm::Bands {
            (self.date.min.x, Align::Left)
        } else {
            (self.date.max.x, Align::Right)
        };

        let baseline = self.date.max.y - 0.72 * self.date_size;
        let style = TextStyle::new(Face::Bold, self.date_size, resolved.colors.text).aligned(align);
        marks.text(fonts, &resolved.date(series, snapshot.time), vec2(x, baseline), style);

        // A total between those that were measured may jut out by a tenth before it shrinks.
        let total = total_line(
            resolved,
            resolved.statistic(series),
            series.total(snapshot.time),
            note_opacity > 0.5,
        );
        let style =
            TextStyle::new(Face::Regular, TOTAL * self.unit, resolved.colors.text).aligned(align);
        let baseline = baseline - 0.22 * self.date_size - TOTAL * self.unit;
        marks.text(
            fonts,
            &total,
            vec2(x, baseline),
            style.fitted(fonts, &total, 1.1 * self.date.width()),
        );

        if note_opacity > 0.0 {
            let note = resolved.language.word(ESTIMATE_NOTE);
            let color = resolved.colors.muted.faded(note_opacity);
            let style = TextStyle { size: ESTIMATE * self.unit, color, ..style };
            let at = vec2(x, baseline - 1.4 * style.size);
            marks.text(fonts, note, at, style.fitted(fonts, note, self.date.width()));
        }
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
            resolved.language.title_of(&posed.frame.snapshot().dataset)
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
    is_estimated: bool,
) -> String {
    let is_unnamed = resolved.statistics.len() > 1 && resolved.style.title.is_some();
    let name = if is_unnamed {
        resolved.language.title_of(&statistic.dataset)
    } else {
        resolved.language.word("Total").to_owned()
    };
    let about = if is_estimated { "≈\u{a0}" } else { "" };
    format!("{name}: {about}{}", resolved.language.value(statistic.shown(total)))
}
