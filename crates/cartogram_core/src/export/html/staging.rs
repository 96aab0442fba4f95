//! Composes the pictures of one layout, and lists their marks in the numbers that the page's script takes.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use serde::Serialize;

use super::actors::{ActorRole, Appearance, PARTS_OF_A_PIXEL};
use super::as_painted;
use super::frames::PaneFrame;
use super::library::PageLibrary;
use crate::export::raster::{MapPicture, PagePicture, Stripes};
use crate::picture::{
    Box2, Emphasis, Marks, OwnOutline, Page, PageContent, PaneContent, PlacedText, PosedMap,
    ResolvedStyle, ShapeMark, View,
};
use crate::show::{Rgba, StoryMoment};

/// Widths and sizes of type are counted in so many parts of a pixel. A long line multiplies their error.
const PARTS_OF_A_WIDTH: f32 = 256.0;
/// A time is counted in so many parts of a step, and the logarithm of a scale in so many parts of one.
const PARTS_OF_A_STEP: f32 = 8192.0;
const PARTS_OF_A_DOUBLING: f32 = 65536.0;
/// Shapes are numbered this far apart, so that the tolerance cannot change their order.
const BETWEEN_SHAPES: f32 = 2.0;

/// What the script divides an actor's numbers by.
#[derive(Serialize)]
pub(super) struct NumberParts {
    pixel: f32,
    width: f32,
    step: f32,
    doubling: f32,
}

pub(super) const NUMBER_PARTS: NumberParts = NumberParts {
    pixel: PARTS_OF_A_PIXEL,
    width: PARTS_OF_A_WIDTH,
    step: PARTS_OF_A_STEP,
    doubling: PARTS_OF_A_DOUBLING,
};

/// A page of one size. Boxes are a left, a top, a width and a height, in its pixels from the top.
#[derive(Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SizedLayout {
    #[serde(skip)]
    pub page: Page,
    pub size: [u32; 2],
    /// Its pixels for one of a picture 1080 high.
    style_pixel: f32,
    /// The width of the line around the region that a reader points at.
    outline: f32,
    stripes: Stripes,
    panes: Vec<[f32; 4]>,
    pub logo: Option<[f32; 4]>,
}

impl SizedLayout {
    pub fn new(resolved: &ResolvedStyle, size: [u32; 2], unit: f32) -> Self {
        let corner = UVec2::from(size).as_vec2();
        let page = Page::new(resolved, Box2 { min: Vec2::ZERO, max: corner }, unit);
        let from_the_top = |within: Box2| {
            let [min, max] = [within.min, within.max].map(Vec2::round);
            [min.x, corner.y - max.y, max.x - min.x, max.y - min.y]
        };
        let style_pixel = unit / 10.0;
        Self {
            size,
            style_pixel,
            outline: OwnOutline::usual_width(style_pixel) * style_pixel,
            stripes: Stripes::new(style_pixel),
            panes: page.panes.iter().map(|pane| from_the_top(pane.bounds)).collect(),
            logo: page.logo.map(from_the_top),
            page,
        }
    }
}

/// One layout while a reel is recorded. It keeps its maps, whose labels fade from sample to sample.
pub(super) struct PageStage<'a> {
    layout: &'a SizedLayout,
    resolved: &'a Arc<ResolvedStyle>,
    pub maps: Vec<PosedMap>,
    pub views: Vec<View>,
    /// Each map's, in its local units and without outlines, and then the page's.
    marks: Vec<Marks>,
}

impl<'a> PageStage<'a> {
    pub fn new(layout: &'a SizedLayout, resolved: &'a Arc<ResolvedStyle>) -> Self {
        Self { layout, resolved, maps: Vec::new(), views: Vec::new(), marks: Vec::new() }
    }

    /// Shows a moment so many seconds after the last. With `None` it starts afresh, as a still does.
    pub fn show(&mut self, panes: &[PaneFrame], moment: &StoryMoment, seconds: Option<f32>) {
        let page = &self.layout.page;
        let seconds = seconds.filter(|_| !self.maps.is_empty());
        if seconds.is_none() {
            let new_map = |pane: &PaneFrame| {
                PosedMap::new(self.resolved.clone(), &pane.frame, pane.at.is_none())
            };
            let earlier = std::mem::replace(&mut self.maps, panes.iter().map(new_map).collect());
            // The stills of dates follow each other, and must not change their scale where the series does not.
            for (posed, earlier) in
                self.maps.iter_mut().zip(&earlier).filter(|_| moment.scene.is_none())
            {
                posed.widen_view_like(earlier);
            }
        }
        self.views.clear();
        self.marks.clear();
        let mut maps = Vec::new();
        for ((posed, shown), &pane) in self.maps.iter_mut().zip(panes).zip(&page.panes) {
            posed.show(&shown.frame, Emphasis::of(moment));
            posed.widen_view();
            let view = View::following(posed, pane, &moment.focus);
            let fading = seconds.unwrap_or(f32::INFINITY);
            self.marks.push(posed.annotate(Marks::default(), view.viewport(page.unit), fading).0);
            self.views.push(view);
            maps.push(PaneContent { posed, view });
        }
        self.marks.push(page.draw(PageContent { maps, caption: &moment.caption }));
    }

    /// What it shows, for the rasteriser.
    pub fn into_picture(mut self) -> PagePicture {
        let page = &self.layout.page;
        let mut maps = Vec::new();
        for (posed, &view) in self.maps.iter_mut().zip(&self.views) {
            let (marks, _) = posed.marks(view.viewport(page.unit), f32::INFINITY);
            maps.push(MapPicture::new(posed, view, marks));
        }
        let background = Some(self.resolved.colors.solid_paper());
        PagePicture {
            layout: page.clone(),
            background,
            maps,
            marks: self.marks.pop().unwrap_or_default(),
        }
    }

    /// What it shows, for the script. The library gains whatever that refers to.
    pub fn appearances(&self, panes: &[PaneFrame], library: &mut PageLibrary) -> Vec<Appearance> {
        let mut all = Vec::new();
        for (layer, marks) in self.marks.iter().enumerate() {
            if let Some(pane) = panes.get(layer) {
                all.push(self.map(layer, pane, library));
                all.extend(self.outlines(layer, library));
            }
            let shapes = marks.shapes.iter().enumerate();
            all.extend(shapes.map(|(order, shape)| self.shape(layer, order, shape)));
            all.extend(marks.texts.iter().map(|text| self.text(layer, text, library)));
        }
        all
    }

    /// From a layer's own units to parts of a pixel from the top.
    fn place(&self, layer: usize, point: Vec2) -> [f32; 2] {
        let on_the_page = self.views.get(layer).map_or(point, |view| view.to_page(point));
        let from_the_top = on_the_page.with_y(self.layout.size[1] as f32 - on_the_page.y);
        (from_the_top * PARTS_OF_A_PIXEL).to_array()
    }

    fn width(&self, layer: usize, width: f32) -> f32 {
        width * self.views.get(layer).map_or(1.0, |view| view.scale) * PARTS_OF_A_WIDTH
    }

    fn color(&self, color: Rgba) -> [f32; 4] {
        as_painted(color, self.resolved).map(f32::from)
    }

    fn map(&self, layer: usize, pane: &PaneFrame, library: &mut PageLibrary) -> Appearance {
        let posed = &self.maps[layer];
        let scale = self.views[layer].scale * posed.frame.scale as f32;
        let time = pane.at.map_or(0.0, |at| at.time as f32);
        let strata =
            self.resolved.geometry.strata_at(library.land.level, posed.frame.opening == 1.0);
        // Its origin is among its looks, since a flight may move that by any distance.
        let [x, y] = self.place(layer, Vec2::ZERO);
        Appearance {
            layer,
            role: ActorRole::Map { motion: library.motion(pane.at, scale), strata },
            looks: vec![time * PARTS_OF_A_STEP, scale.log2() * PARTS_OF_A_DOUBLING, x, y],
            places: Vec::new(),
            says: library.sheet(&pane.frame.snapshot()),
            may_change: true,
        }
    }

    fn outlines(&self, layer: usize, library: &mut PageLibrary) -> Vec<Appearance> {
        let mut all = Vec::new();
        for set in self.maps[layer].outlines(self.views[layer].viewport(self.layout.page.unit)) {
            let paths =
                set.lines.iter().map(|line| library.land.paths.number(line.points)).collect();
            let width = set.width * self.layout.style_pixel * PARTS_OF_A_WIDTH;
            all.push(Appearance {
                layer,
                role: ActorRole::Outline { paths },
                looks: [&self.color(set.color)[..], &[width]].concat(),
                places: Vec::new(),
                says: 0,
                may_change: false,
            });
        }
        all
    }

    fn shape(&self, layer: usize, order: usize, shape: &ShapeMark) -> Appearance {
        let lengths = shape.paths.iter().map(Vec::len).collect();
        let width = self.width(layer, shape.stroke.unwrap_or(0.0));
        Appearance {
            layer,
            role: ActorRole::Shape { stroked: shape.stroke.is_some(), lengths },
            looks: [&self.color(shape.color)[..], &[width, order as f32 * BETWEEN_SHAPES]].concat(),
            places: shape.paths.iter().flatten().flat_map(|&at| self.place(layer, at)).collect(),
            says: 0,
            may_change: false,
        }
    }

    /// Its place is the one that it is aligned to, which stays put while a running number changes its width.
    fn text(&self, layer: usize, text: &PlacedText, library: &mut PageLibrary) -> Appearance {
        let halo = text.style.halo.map_or([0.0; 4], |halo| self.color(halo));
        let size = self.width(layer, text.style.size);
        Appearance {
            layer,
            role: ActorRole::Text { align: text.style.align.share() },
            looks: [&self.color(text.style.color)[..], &[size], &halo].concat(),
            places: self.place(layer, text.at).into(),
            says: library.lettering.line(text),
            may_change: text.words().contains(char::is_numeric),
        }
    }
}
