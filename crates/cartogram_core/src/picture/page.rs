//! Lays out the page around the map: the title, the date, the legend, the timeline and the source.

use glam::{Vec2, vec2};

use super::look::{Topic, heading};
use super::marks::Type;
use super::{Align, Face, Look, Marks, Rect, Sheet, View, graph, legend};

/// The sizes of type, in the page's units.
const TITLE: f32 = 4.5;
const SUBTITLE: f32 = 2.35;
const CAPTION: f32 = 2.9;
const SOURCE: f32 = 1.7;
const TOTAL: f32 = 2.5;

/// Where everything goes on a page of one size. Nothing moves from frame to frame.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Page {
    /// What sizes are measured in: 10 pixels on a page whose shorter side is 1080.
    pub unit: f32,
    /// One for each map.
    pub panes: Vec<Rect>,
    /// Where the logo goes.
    pub logo: Option<Rect>,
    is_bare: bool,
    has_column: bool,
    heading: Rect,
    date: Rect,
    date_size: f32,
    caption: Rect,
    /// For each map, its name, if there are two, and its square.
    names: Vec<Rect>,
    squares: Vec<Rect>,
    key: Option<Rect>,
    graph: Option<Rect>,
    source: Rect,
}

/// What a page shows at one moment.
pub struct Moment<'a> {
    /// Each map, and how it is seen.
    pub sheets: Vec<(&'a mut Sheet, View)>,
    /// The caption, and its opacity.
    pub caption: (&'a str, f32),
}

impl Page {
    /// The unit of a page of this size. A small page gets larger type than its share, to stay legible.
    pub fn unit_for(size: Vec2) -> f32 {
        let short = size.min_element().max(1.0);
        short / 108.0 * (1080.0 / short).powf(0.3).clamp(1.0, 1.6)
    }

    /// Lays out a part of the screen: in bands, or with a column if that leaves the map clearly larger.
    pub fn new(look: &Look, within: Rect, unit: f32) -> Self {
        let inside = within.grown(-(3.6 * unit).round());
        let size = |page: &Self| {
            page.panes
                .iter()
                .map(|pane| (pane.size() / look.artwork.reach.size()).min_element())
                .fold(f32::INFINITY, f32::min)
        };
        let (bands, column) =
            (Self::in_bands(look, inside, unit), Self::with_column(look, inside, unit));
        let best = column.filter(|column| size(column) > 1.1 * size(&bands)).unwrap_or(bands);
        if best
            .panes
            .iter()
            .all(|pane| pane.size().min_element() > 0.2 * within.size().min_element())
        {
            return best;
        }
        let mut bare = Self::bare(look, within, unit);
        bare.panes
            .iter_mut()
            .for_each(|pane| *pane = Rect::around(pane.centre(), pane.size().max(Vec2::ONE)));
        bare
    }

    /// A page with nothing but its maps.
    pub fn bare(look: &Look, within: Rect, unit: f32) -> Self {
        let panes = split(look, within.grown(-2.0 * unit), unit);
        Self { unit, panes, is_bare: true, ..Self::default() }
    }

    fn in_bands(look: &Look, mut rest: Rect, unit: f32) -> Self {
        let is_wide = rest.size().x > 125.0 * unit;
        let mut page = Self { unit, ..Self::default() };
        let date = page.measure_date(look, if is_wide { 0.35 } else { 0.38 } * rest.size().x);
        page.heading = Rect { max: rest.max - Vec2::X * (date.x + 3.0 * unit), ..rest };
        page.date =
            rest.take_top(page.heading_height(look).max(date.y) + 1.6 * unit).take_right(date.x);
        page.place_source(look, &mut rest);
        let square = if look.panes == 1 && look.style.legend {
            legend::square_width(look, unit) + 2.0 * unit
        } else {
            0.0
        };
        let has_graph = has_graph(look);
        let room = rest.size().x * if is_wide && has_graph { 0.56 } else { 1.0 } - square;
        let key = key_size(look, room, unit);
        let legend = key.y.max(if square > 0.0 { legend::SQUARE * unit } else { 0.0 });
        let shares_band = is_wide && has_graph;
        if has_graph && !shares_band {
            page.graph = Some(rest.take_bottom(9.0 * unit));
            rest.take_bottom(2.0 * unit);
        }
        let mut band = rest.take_bottom(if shares_band { legend.max(9.0 * unit) } else { legend });
        page.squares.extend((square > 0.0).then(|| band.take_left(square)));
        page.key = look
            .style
            .legend
            .then(|| Rect::around(band.min + vec2(room, band.size().y) / 2.0, vec2(room, key.y)));
        band.take_left(key.x + if key.x + square > 0.0 { 4.0 * unit } else { 0.0 });
        page.graph =
            page.graph.or(shares_band.then(|| band.take_right(band.size().x.min(110.0 * unit))));
        rest.take_bottom(1.6 * unit);
        page.caption = Rect::around(rest.centre(), vec2(rest.size().x.min(150.0 * unit), 0.0));
        let band = rest.take_bottom(page.caption_height(look));
        (page.caption.min.y, page.caption.max.y) = (band.min.y, band.max.y - 1.2 * unit);
        page.place_maps(look, rest);
        page
    }

    /// `None` if the column is too short for all that it must hold.
    fn with_column(look: &Look, mut all: Rect, unit: f32) -> Option<Self> {
        let mut rest = all.take_left((0.32 * all.size().x).clamp(44.0 * unit, 60.0 * unit));
        all.take_left(5.0 * unit);
        let mut page = Self { unit, has_column: true, heading: rest, ..Self::default() };
        rest.take_top(page.heading_height(look) + 3.5 * unit);
        page.date = rest.take_top(page.measure_date(look, rest.size().x).y + 2.0 * unit);
        page.caption = rest;
        rest.take_top(page.caption_height(look));
        page.place_source(look, &mut rest);
        if has_graph(look) {
            page.graph = Some(rest.take_bottom(12.0 * unit));
            rest.take_bottom(3.0 * unit);
        }
        if look.style.legend {
            let height = key_size(look, rest.size().x, unit).y;
            page.key = Some(rest.take_bottom(height));
            rest.take_bottom(height.min(2.0 * unit));
            page.squares.extend((look.panes == 1).then(|| rest.take_bottom(legend::SQUARE * unit)));
        }
        page.place_maps(look, all);
        (rest.size().y >= 0.0).then_some(page)
    }

    fn place_maps(&mut self, look: &Look, within: Rect) {
        self.panes = split(look, within, self.unit);
        for pane in self.panes.iter_mut().filter(|_| look.panes > 1) {
            // A pane that is much taller than its map would leave its name far above it.
            let spare = (pane.size().y
                - 12.0 * self.unit
                - 1.15 * pane.size().x * look.artwork.reach.size().y / look.artwork.reach.size().x)
                .max(0.0);
            pane.take_top(spare / 2.0);
            pane.take_bottom(spare / 2.0);
            self.names.push(pane.take_top(4.2 * self.unit));
            self.squares.extend(
                look.style.legend.then(|| pane.take_bottom((legend::SQUARE + 1.4) * self.unit)),
            );
        }
    }

    fn place_source(&mut self, look: &Look, rest: &mut Rect) {
        let logo = look.logo.as_ref().map_or(Vec2::ZERO, |logo| {
            vec2(logo.aspect, 1.0) * (4.6 * self.unit).min(0.3 * rest.size().x / logo.aspect)
        });
        self.logo = look.logo.as_ref().map(|_| {
            Rect::new(
                rest.max.x - logo.x,
                rest.min.y - self.unit,
                rest.max.x,
                rest.min.y - self.unit + logo.y,
            )
        });
        self.source = Rect { max: vec2(rest.max.x - 1.2 * logo.x, 0.0), ..*rest };
        let height = self.write_source(&mut Marks::default(), look);
        self.source.max.y = rest.min.y + height - 1.4 * self.unit;
        rest.take_bottom(height.max(logo.y) + 0.2 * self.unit);
    }

    /// Sets the date's size so that the widest fits, and returns the size of the date and the total.
    fn measure_date(&mut self, look: &Look, most: f32) -> Vec2 {
        let (mut date, mut total) = (0.0f32, 0.0f32);
        for topic in &look.topics {
            let series = topic.dataset.series();
            for time in (0..=24).map(|at| (series.end() * f64::from(at) / 24.0).round()) {
                let written = Some(look.date(series, time)).filter(|date| !date.is_empty());
                date = date.max(
                    written.map_or(0.0, |date| look.fonts.line(&date, Face::Bold).width * 1.04),
                );
                total = total.max(
                    look.fonts
                        .line(&total_line(look, topic, series.total(time)), Face::Regular)
                        .width
                        * TOTAL
                        * self.unit,
                );
            }
        }
        self.date_size = if date > 0.0 { (7.6 * self.unit).min(most / date) } else { 0.0 };
        vec2(
            (date * self.date_size).max(total).min(most),
            0.94 * self.date_size + 1.3 * TOTAL * self.unit,
        )
    }

    fn heading_height(&self, look: &Look) -> f32 {
        look.topics
            .iter()
            .map(|topic| self.write_heading(&mut Marks::default(), look, topic))
            .fold(0.0, f32::max)
    }

    fn caption_height(&self, look: &Look) -> f32 {
        let height = |caption: &String| {
            self.write_caption(&mut Marks::default(), look, (caption, 1.0)) + 1.8 * self.unit
        };
        look.captions.iter().map(height).fold(0.0, f32::max)
    }

    fn write_heading(&self, marks: &mut Marks, look: &Look, topic: &Topic) -> f32 {
        let (mut rest, most) =
            (self.heading, if self.heading.size().x > 90.0 * self.unit { 2 } else { 4 });
        let title = marks.paragraph(
            &look.fonts,
            &topic.title,
            rest,
            Type::new(Face::Title, TITLE * self.unit, look.colors.text),
            most,
        );
        rest.take_top(title + 0.3 * self.unit);
        title
            + marks.paragraph(
                &look.fonts,
                &look.subtitle,
                rest,
                Type::new(Face::Regular, SUBTITLE * self.unit, look.colors.muted),
                most + 1,
            )
    }

    fn write_caption(
        &self,
        marks: &mut Marks,
        look: &Look,
        (caption, opacity): (&str, f32),
    ) -> f32 {
        let (align, most) = if self.has_column { (Align::Left, 7) } else { (Align::Middle, 4) };
        let set = Type::new(Face::Regular, CAPTION * self.unit, look.colors.text.faded(opacity))
            .aligned(align);
        marks.paragraph(&look.fonts, caption, self.caption, set, most)
    }

    fn write_source(&self, marks: &mut Marks, look: &Look) -> f32 {
        marks.paragraph(
            &look.fonts,
            &look.source,
            self.source,
            Type::new(Face::Regular, SOURCE * self.unit, look.colors.muted),
            3,
        )
    }

    /// Everything but the maps and the logo.
    pub fn draw(&self, Moment { mut sheets, caption }: Moment) -> Marks {
        let mut marks = Marks::default();
        let Some((first, _)) = sheets.first().filter(|_| !self.is_bare) else { return marks };
        let (look, subject, unit) = (first.look.clone(), first.frame.subject(), self.unit);
        let (series, fonts) = (subject.dataset.series(), &*look.fonts);
        let topic = look.topic(series);
        self.write_heading(&mut marks, &look, topic);
        self.write_source(&mut marks, &look);
        let (x, align) = if self.has_column {
            (self.date.min.x, Align::Left)
        } else {
            (self.date.max.x, Align::Right)
        };
        let baseline = self.date.max.y - 0.72 * self.date_size;
        marks.text(
            fonts,
            &look.date(series, subject.time),
            vec2(x, baseline),
            Type::new(Face::Bold, self.date_size, look.colors.text).aligned(align),
        );
        let total = total_line(&look, topic, series.total(subject.time));
        let set = Type::new(Face::Regular, TOTAL * unit, look.colors.text).aligned(align).fitted(
            fonts,
            &total,
            1.1 * self.date.size().x,
        );
        marks.text(fonts, &total, vec2(x, baseline - 0.22 * self.date_size - TOTAL * unit), set);
        self.write_caption(&mut marks, &look, caption);
        if let Some(within) = self.key {
            legend::key(&mut marks, &look, topic, within, unit);
        }
        if let Some(within) = self.graph.filter(|_| series.steps() > 1) {
            graph::draw(&mut marks, &look, series, subject.time.max(0.0), within, unit);
        }
        for ((sheet, _), within) in sheets.iter().zip(&self.names) {
            let name = if sheet.is_plain {
                look.language.word("Land area").to_owned()
            } else {
                heading(&sheet.frame.subject().dataset)
            };
            marks.rect(
                Rect::new(
                    within.min.x,
                    within.max.y.round() - 1.0,
                    within.max.x,
                    within.max.y.round(),
                ),
                look.colors.blank.mixed(look.colors.text, 0.15),
            );
            marks.paragraph(
                fonts,
                &name,
                Rect { max: within.max - Vec2::Y * 0.7 * unit, ..*within },
                Type::new(Face::Bold, 2.4 * unit, look.colors.text),
                1,
            );
        }
        for ((sheet, view), within) in sheets.iter_mut().zip(&self.squares) {
            legend::square(&mut marks, sheet, view.scale, *within, unit);
        }
        marks
    }
}

fn has_graph(look: &Look) -> bool {
    look.style.timeline && look.topics.iter().any(|topic| topic.dataset.series().steps() > 1)
}

fn key_size(look: &Look, width: f32, unit: f32) -> Vec2 {
    let size = |topic: &Topic| {
        legend::key(&mut Marks::default(), look, topic, Rect::new(0.0, 0.0, width, 0.0), unit)
    };
    look.topics.iter().filter(|_| look.style.legend).map(size).fold(Vec2::ZERO, Vec2::max)
}

/// The total, under its statistic's name where the title does not tell which that is.
fn total_line(look: &Look, topic: &Topic, total: f64) -> String {
    let is_unnamed = look.topics.len() > 1 && look.style.title.is_some();
    let name =
        if is_unnamed { heading(&topic.dataset) } else { look.language.word("Total").to_owned() };
    format!("{name}: {}", look.language.value(total, false))
}

/// A pane for each map: side by side or one above the other, whichever shows them larger.
fn split(look: &Look, mut within: Rect, unit: f32) -> Vec<Rect> {
    let (size, map, gap) = (within.size(), look.artwork.reach.size(), 4.0 * unit);
    let scale = |pane: Vec2| ((pane - Vec2::Y * 11.0 * unit) / map).min_element();
    match look.panes {
        1 => vec![within],
        _ if scale(size * vec2(0.5, 1.0)) >= scale(size * vec2(1.0, 0.5)) => {
            vec![within.take_left((size.x - gap) / 2.0), within.take_right((size.x - gap) / 2.0)]
        }
        _ => {
            vec![within.take_top((size.y - unit) / 2.0), within.take_bottom((size.y - unit) / 2.0)]
        }
    }
}
