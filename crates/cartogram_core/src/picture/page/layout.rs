//! Decides where everything goes on a page of one size. Text is measured by drawing it into nothing.

use glam::{Vec2, vec2};

use super::draw::{ESTIMATE, ESTIMATE_NOTE, TOTAL, total_line};
use super::legend;
use super::ranking::{HIGHEST_ROW, RankingPanel, USUAL_ROW};
use crate::picture::{Box2, Face, Marks, Pane, ResolvedStyle};

const MARGIN: f32 = 3.6;
const BARE_MARGIN: f32 = 2.0;
/// A page wider than this has room for the legend and the timeline side by side.
const WIDE: f32 = 125.0;
/// A page is a portrait if it is this many times as tall as it is wide.
const PORTRAIT: f32 = 1.2;
/// A column of text is taken only if it leaves the map this many times as large as bands do.
const COLUMN_ADVANTAGE: f32 = 1.1;
/// The column takes this share of the page's width, within what a line of text can be.
const COLUMN_SHARE: f32 = 0.32;
const NARROWEST_COLUMN: f32 = 44.0;
const WIDEST_COLUMN: f32 = 60.0;
/// If the text leaves a map less than this share of the page's shorter side, the page has none.
const SMALLEST_MAP: f32 = 0.2;

/// The most of the page's width that the date takes, on a wide page and on a narrow one.
const DATE_SHARE_WHEN_WIDE: f32 = 0.35;
const DATE_SHARE: f32 = 0.38;
const LARGEST_DATE: f32 = 7.6;
/// The widest date and total are sought at this many times, and another date may be this much wider.
const TIMES_MEASURED: u32 = 24;
const DATE_SLACK: f32 = 1.04;

/// The most that the legend takes of a band that it has with the timeline.
const LEGEND_SHARE: f32 = 0.66;
const GRAPH_HEIGHT: f32 = 8.0;
const GRAPH_HEIGHT_IN_A_COLUMN: f32 = 12.0;
const WIDEST_GRAPH: f32 = 110.0;
/// A longer line of a caption is hard to read.
const WIDEST_CAPTION: f32 = 150.0;
const LOGO_HEIGHT: f32 = 4.6;
/// The most of the page's width that a logo takes.
const LOGO_SHARE: f32 = 0.3;

/// A ranking beside the map is this wide, or at most this share of the page.
const RANKING_WIDTH: f32 = 40.0;
const RANKING_SHARE: f32 = 0.3;
const GAP_TO_THE_RANKING: f32 = 3.0;
/// One under the map takes at most this share of their room from it. Unasked, it takes only what the map
/// cannot use, if that holds at least the first number of rows, and has at most the second.
const RANKING_SHARE_OF_HEIGHT: f32 = 0.45;
const FEWEST_UNASKED_ROWS: usize = 4;
const MOST_UNASKED_ROWS: usize = 15;

/// With two maps: the gap between them, the height of each one's name, and about what the name and
/// the square take together.
const GAP_BETWEEN_MAPS: f32 = 4.0;
const MAP_NAME_HEIGHT: f32 = 4.2;
const NAME_AND_SQUARE: f32 = 11.0;

/// How the text is arranged around the maps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum PageForm {
    /// Above and below them.
    #[default]
    Bands,
    /// The same on a tall page, with the date under the heading and room for a ranking.
    Portrait,
    /// To their left.
    Column,
    /// There is none.
    Bare,
}

/// Where everything goes on a page of one size. Nothing moves from frame to frame.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Page {
    /// What sizes are measured in: 10 pixels on a page whose shorter side is 1080.
    pub unit: f32,
    /// One for each map.
    pub panes: Vec<Pane>,
    /// Where the logo goes.
    pub logo: Option<Box2>,
    pub(super) form: PageForm,
    pub(super) heading: Box2,
    pub(super) date: Box2,
    pub(super) date_size: f32,
    pub(super) caption: Box2,
    /// If there are two maps, one for each.
    pub(super) map_names: Vec<Box2>,
    /// The legend's square for each map.
    pub(super) squares: Vec<Box2>,
    pub(super) key: Option<Box2>,
    pub(super) graph: Option<Box2>,
    pub(super) ranking: Option<RankingPanel>,
    pub(super) source: Box2,
}

impl Page {
    /// The unit of a page of this size. One under 720 pixels gets up to 1.6 times its share, to stay legible.
    pub fn unit_for(size: Vec2) -> f32 {
        let short = size.min_element().max(1.0);
        let boost = (720.0 / short).powf(0.47).clamp(1.0, 1.6);
        short / 108.0 * boost
    }

    /// Lays out a part of the screen: in bands, or with a column if that leaves the map clearly larger.
    pub fn new(resolved: &ResolvedStyle, within: Box2, unit: f32) -> Self {
        let inside = within.grown(-(MARGIN * unit).round());
        let smallest = SMALLEST_MAP * within.size().min_element();
        let has_room =
            |page: &Self| page.panes.iter().all(|pane| pane.clear.size().min_element() > smallest);
        let forms = [
            Some(Self::in_bands(resolved, inside, unit)),
            Self::with_column(resolved, inside, unit),
        ];
        let mut pages: Vec<Self> = forms.into_iter().flatten().filter(has_room).collect();
        for page in &mut pages {
            page.spread_the_map(resolved, within);
        }
        let is_better = |next: &Self, best: &Self| {
            next.map_scale(resolved) > COLUMN_ADVANTAGE * best.map_scale(resolved)
        };
        if let Some(best) =
            pages.into_iter().reduce(|best, next| if is_better(&next, &best) { next } else { best })
        {
            return best;
        }
        let mut bare = Self::bare(resolved, within, unit);
        for pane in &mut bare.panes {
            let clear = Box2::around(pane.clear.centre(), pane.clear.size().max(Vec2::ONE));
            *pane = Pane { clear, whole: clear, ..*pane };
        }
        bare
    }

    /// Whether there was room for anything but its maps.
    pub fn has_text(&self) -> bool {
        self.form != PageForm::Bare
    }

    /// A page with nothing but its maps.
    pub fn bare(resolved: &ResolvedStyle, within: Box2, unit: f32) -> Self {
        let boxes = split_into_panes(resolved, within.grown(-BARE_MARGIN * unit), unit);
        let mut panes: Vec<Pane> =
            boxes.into_iter().map(|clear| Pane::within(clear, unit)).collect();
        if let [only] = &mut panes[..] {
            only.bounds = within;
        }
        Self { unit, panes, form: PageForm::Bare, ..Self::default() }
    }

    /// Pixels for each local unit, in the smallest pane.
    fn map_scale(&self, resolved: &ResolvedStyle) -> f32 {
        let scales = self
            .panes
            .iter()
            .map(|pane| (pane.whole.size() / resolved.geometry.extent.reach.size()).min_element());
        scales.fold(f32::INFINITY, f32::min)
    }

    /// Each part is cut off `rest` in turn, with a gap, and the maps get what is left.
    fn in_bands(resolved: &ResolvedStyle, mut rest: Box2, unit: f32) -> Self {
        let mut page = Self { unit, form: PageForm::Bands, ..Self::default() };
        let is_wide = rest.width() > WIDE * unit;
        let is_portrait = rest.height() > PORTRAIT * rest.width();
        if is_portrait {
            page.place_heading_over_the_date(resolved, &mut rest);
        } else {
            page.place_heading_beside_the_date(resolved, &mut rest, is_wide);
        }
        page.place_source_and_logo(resolved, &mut rest);
        page.place_legend_and_graph(resolved, &mut rest, is_wide);
        rest.take_bottom(1.6 * unit);

        if is_portrait {
            page.place_ranking_under_the_map(resolved, &mut rest);
        } else {
            page.place_ranking_beside_the_map(resolved, &mut rest);
        }

        page.caption =
            Box2::around(rest.centre(), vec2(rest.width().min(WIDEST_CAPTION * unit), 0.0));
        let band = rest.take_bottom(page.caption_height(resolved));
        page.caption.min.y = band.min.y;
        page.caption.max.y = band.max.y - 1.2 * unit;
        page.place_maps(resolved, rest);
        page
    }

    fn place_heading_beside_the_date(
        &mut self,
        resolved: &ResolvedStyle,
        rest: &mut Box2,
        is_wide: bool,
    ) {
        let share = if is_wide { DATE_SHARE_WHEN_WIDE } else { DATE_SHARE };
        let date = self.size_date(resolved, share * rest.width());
        self.heading = Box2 { max: rest.max - Vec2::X * (date.x + 3.0 * self.unit), ..*rest };
        self.date = Box2 { min: rest.max - date, max: rest.max };
        rest.take_top(self.heading_height(resolved).max(date.y) + 1.6 * self.unit);
    }

    /// The heading has the whole width, and the date and the total start under it at the left.
    fn place_heading_over_the_date(&mut self, resolved: &ResolvedStyle, rest: &mut Box2) {
        self.form = PageForm::Portrait;
        self.heading = *rest;
        rest.take_top(self.heading_height(resolved) + 2.5 * self.unit);
        let date = self.size_date(resolved, rest.width());
        self.date = rest.take_top(date.y).take_left(date.x);
        rest.take_top(1.6 * self.unit);
    }

    fn place_ranking_beside_the_map(&mut self, resolved: &ResolvedStyle, rest: &mut Box2) {
        let Some(wanted) = resolved.style.ranking.filter(|&rows| rows > 0) else { return };
        let within = rest.take_right((RANKING_WIDTH * self.unit).min(RANKING_SHARE * rest.width()));
        rest.take_right(GAP_TO_THE_RANKING * self.unit);
        self.ranking = RankingPanel::new(within, most_rows(resolved, wanted as usize), self.unit);
    }

    fn place_ranking_under_the_map(&mut self, resolved: &ResolvedStyle, rest: &mut Box2) {
        let unit = self.unit;
        let gap = GAP_TO_THE_RANKING * unit;
        let map = resolved.geometry.extent.reach.size();
        let maps = if resolved.has_second_map { 2.0 } else { 1.0 };
        let for_a_map = rest.width() * map.y / map.x + (maps - 1.0) * NAME_AND_SQUARE * unit;
        let for_captions = self.caption_height_across(resolved, *rest);
        let spare = rest.height() - maps * for_a_map - for_captions - 3.0 * gap;
        let rows = match resolved.style.ranking {
            Some(wanted) => wanted as usize,
            None => match (spare / (USUAL_ROW * unit)) as usize {
                ..FEWEST_UNASKED_ROWS => 0,
                // With no names there would be only codes to list.
                _ if resolved.names.labels.iter().all(String::is_empty) => 0,
                rows => rows.min(MOST_UNASKED_ROWS),
            },
        };
        let rows = most_rows(resolved, rows);
        if rows > 0 {
            let taken =
                (rows as f32 * USUAL_ROW * unit).min(RANKING_SHARE_OF_HEIGHT * rest.height());
            let height = spare.min(rows as f32 * HIGHEST_ROW * unit).max(taken);
            rest.take_bottom(gap / 2.0);
            self.ranking = RankingPanel::new(rest.take_bottom(height), rows, unit);
            rest.take_bottom(gap);
        }
    }

    fn caption_height_across(&self, resolved: &ResolvedStyle, caption: Box2) -> f32 {
        Self { caption, ..self.clone() }.caption_height(resolved)
    }

    /// They share one band on a wide page. Otherwise the timeline lies under the legend.
    fn place_legend_and_graph(&mut self, resolved: &ResolvedStyle, rest: &mut Box2, is_wide: bool) {
        let unit = self.unit;
        let share_a_band = is_wide && has_graph(resolved);
        if has_graph(resolved) && !share_a_band {
            self.graph = Some(rest.take_bottom(GRAPH_HEIGHT * unit));
            rest.take_bottom(2.0 * unit);
        }
        let has_square = resolved.style.legend && !resolved.has_second_map;
        let square = if has_square {
            vec2(legend::square_width(resolved, unit) + 2.0 * unit, legend::SQUARE * unit)
        } else {
            Vec2::ZERO
        };
        let room_for_the_key =
            rest.width() * if share_a_band { LEGEND_SHARE } else { 1.0 } - square.x;
        let key = key_size(resolved, room_for_the_key, unit);
        let graph_height = if share_a_band { GRAPH_HEIGHT * unit } else { 0.0 };

        let mut band = rest.take_bottom(key.y.max(square.y).max(graph_height));
        if has_square {
            self.squares.push(band.take_left(square.x));
        }
        if resolved.style.legend {
            let centre = band.min + vec2(room_for_the_key, band.height()) / 2.0;
            self.key = Some(Box2::around(centre, vec2(room_for_the_key, key.y)));
        }
        if share_a_band {
            let gap = if key.x + square.x > 0.0 { 4.0 * unit } else { 0.0 };
            band.take_left(key.x + gap);
            self.graph = Some(band.take_right(band.width().min(WIDEST_GRAPH * unit)));
        }
    }

    /// `None` if the column is too short for all that it must hold.
    fn with_column(resolved: &ResolvedStyle, mut all: Box2, unit: f32) -> Option<Self> {
        let mut column = all.take_left(
            (COLUMN_SHARE * all.width()).clamp(NARROWEST_COLUMN * unit, WIDEST_COLUMN * unit),
        );
        all.take_left(5.0 * unit);
        let mut page = Self { unit, form: PageForm::Column, heading: column, ..Self::default() };
        column.take_top(page.heading_height(resolved) + 3.5 * unit);
        let date = page.size_date(resolved, column.width());
        page.date = column.take_top(date.y).take_left(date.x);
        column.take_top(2.0 * unit);
        page.caption = column;
        column.take_top(page.caption_height(resolved));

        page.place_source_and_logo(resolved, &mut column);
        if has_graph(resolved) {
            page.graph = Some(column.take_bottom(GRAPH_HEIGHT_IN_A_COLUMN * unit));
            column.take_bottom(3.0 * unit);
        }
        if resolved.style.legend {
            let height = key_size(resolved, column.width(), unit).y;
            page.key = Some(column.take_bottom(height));
            column.take_bottom(height.min(2.0 * unit));
            if !resolved.has_second_map {
                page.squares.push(column.take_bottom(legend::SQUARE * unit));
            }
        }
        page.place_ranking_beside_the_map(resolved, &mut all);
        page.place_maps(resolved, all);
        (column.height() >= 0.0).then_some(page)
    }

    fn place_maps(&mut self, resolved: &ResolvedStyle, within: Box2) {
        /// A pane keeps this many times the height that its map needs.
        const HEADROOM: f32 = 1.15;
        let unit = self.unit;
        let mut boxes = split_into_panes(resolved, within, unit);
        let map = resolved.geometry.extent.reach.size();
        for pane in boxes.iter_mut().filter(|_| resolved.has_second_map) {
            // A pane that is much taller than its map would leave its name far above it.
            let needed = HEADROOM * pane.width() * map.y / map.x;
            let spare = (pane.height() - (NAME_AND_SQUARE + 1.0) * unit - needed).max(0.0);
            pane.take_top(spare / 2.0);
            pane.take_bottom(spare / 2.0);
            self.map_names.push(pane.take_top(MAP_NAME_HEIGHT * unit));
            if resolved.style.legend {
                self.squares.push(pane.take_bottom((legend::SQUARE + 1.4) * unit));
            }
        }
        self.panes = boxes.into_iter().map(|clear| Pane::within(clear, unit)).collect();
    }

    /// Both reach a little into the bottom margin.
    fn place_source_and_logo(&mut self, resolved: &ResolvedStyle, rest: &mut Box2) {
        let unit = self.unit;
        let mut logo_size = Vec2::ZERO;
        if let Some(logo) = &resolved.logo {
            logo_size = vec2(logo.aspect, 1.0)
                * (LOGO_HEIGHT * unit).min(LOGO_SHARE * rest.width() / logo.aspect);
            let bottom = rest.min.y - unit;
            self.logo =
                Some(Box2::new(rest.max.x - logo_size.x, bottom, rest.max.x, bottom + logo_size.y));
        }
        self.source = *rest;
        self.source.max.x -= 1.2 * logo_size.x;
        let height = self.draw_source(&mut Marks::default(), resolved);
        self.source.max.y = rest.min.y + height - 1.4 * unit;
        rest.take_bottom(height.max(logo_size.y) + 0.2 * unit);
    }

    /// Sets the date's size so that the widest fits, and returns the size of the date with the total under it.
    fn size_date(&mut self, resolved: &ResolvedStyle, most_width: f32) -> Vec2 {
        let mut date_ems = 0.0f32;
        let mut total_width = 0.0f32;
        for statistic in &resolved.statistics {
            let series = statistic.dataset.series();
            for sample in 0..=TIMES_MEASURED {
                let time = (series.end() * f64::from(sample) / f64::from(TIMES_MEASURED)).round();
                let date = resolved.date(series, time);
                if !date.is_empty() {
                    date_ems =
                        date_ems.max(resolved.fonts.line(&date, Face::Bold).width * DATE_SLACK);
                }
                let total = total_line(resolved, statistic, series.total(time), series.steps() > 1);
                total_width = total_width
                    .max(resolved.fonts.line(&total, Face::Regular).width * TOTAL * self.unit);
            }
        }
        self.date_size = if date_ems > 0.0 {
            (LARGEST_DATE * self.unit).min(most_width / date_ems)
        } else {
            0.0
        };
        let mut note = Vec2::ZERO;
        if has_several_dates(resolved) {
            let ems =
                resolved.fonts.line(resolved.language.word(ESTIMATE_NOTE), Face::Regular).width;
            note = vec2(ems, 1.3) * ESTIMATE * self.unit;
        }
        let width = (date_ems * self.date_size).max(total_width).max(note.x).min(most_width);
        vec2(width, 0.94 * self.date_size + 1.3 * TOTAL * self.unit + note.y)
    }

    fn heading_height(&self, resolved: &ResolvedStyle) -> f32 {
        let heights = resolved
            .statistics
            .iter()
            .map(|statistic| self.draw_heading(&mut Marks::default(), resolved, statistic));
        heights.fold(0.0, f32::max)
    }

    /// With a gap, unless there are no captions.
    fn caption_height(&self, resolved: &ResolvedStyle) -> f32 {
        let heights = resolved
            .storyboard
            .captions()
            .filter(|_| resolved.style.captions)
            .map(|text| self.draw_caption(&mut Marks::default(), resolved, text, 1.0));
        heights.map(|height| height + 1.8 * self.unit).fold(0.0, f32::max)
    }
}

fn has_several_dates(resolved: &ResolvedStyle) -> bool {
    resolved.statistics.iter().any(|statistic| statistic.dataset.series().steps() > 1)
}

fn has_graph(resolved: &ResolvedStyle) -> bool {
    resolved.style.timeline && has_several_dates(resolved)
}

fn most_rows(resolved: &ResolvedStyle, wanted: usize) -> usize {
    wanted.min(resolved.dataset().regions().len())
}

/// The size that holds the key of any statistic.
pub(super) fn key_size(resolved: &ResolvedStyle, width: f32, unit: f32) -> Vec2 {
    if !resolved.style.legend {
        return Vec2::ZERO;
    }
    let within = Box2::new(0.0, 0.0, width, 0.0);
    let schemes = resolved.statistics.iter().map(|statistic| &statistic.scheme);
    schemes
        .map(|scheme| legend::draw_key(&mut Marks::default(), resolved, scheme, &[], within, unit))
        .fold(Vec2::ZERO, Vec2::max)
}

/// A pane for each map: side by side or one above the other, whichever shows them larger.
fn split_into_panes(resolved: &ResolvedStyle, mut within: Box2, unit: f32) -> Vec<Box2> {
    if !resolved.has_second_map {
        return vec![within];
    }
    let size = within.size();
    let map_scale = |pane: Vec2| {
        ((pane - Vec2::Y * NAME_AND_SQUARE * unit) / resolved.geometry.extent.reach.size())
            .min_element()
    };
    if map_scale(size * vec2(0.5, 1.0)) >= map_scale(size * vec2(1.0, 0.5)) {
        let width = (size.x - GAP_BETWEEN_MAPS * unit) / 2.0;
        vec![within.take_left(width), within.take_right(width)]
    } else {
        let height = (size.y - unit) / 2.0;
        vec![within.take_top(height), within.take_bottom(height)]
    }
}
