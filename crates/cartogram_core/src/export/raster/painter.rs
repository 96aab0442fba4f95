//! Hands one picture's fills, lines, dots and marks to vello_cpu, in the order in which Bevy draws them.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use vello_cpu::color::{AlphaColor, Srgb};
use vello_cpu::kurbo::{Affine, BezPath, Cap, Circle, Join, Point, Rect, Shape, Stroke};
use vello_cpu::peniko::{Extend, ImageQuality, ImageSampler};
use vello_cpu::{Image, ImageSource, Pixmap, RenderContext, Resources};

use super::MapPicture;
use super::glyphs::{GlyphPaths, PATH_EM};
use crate::picture::{CutBody, Fill, Marks, PlacedText, ShapeMark, ThemeColors};
use crate::show::Rgba;

/// A point nearer than this many pixels to the one before is left out. Borders are fine enough for a
/// region at its largest, and so far too fine while it is small.
const SHORTEST_SIDE: f32 = 0.4;
/// How many pixels a curve may be from the true one.
const CURVE_TOLERANCE: f64 = 0.1;

/// From a map's local units, or from the page's own, to pixels from the top.
#[derive(Clone, Copy)]
struct ToPixels {
    origin: Vec2,
    scale: f32,
}

impl ToPixels {
    fn of(self, point: Vec2) -> Vec2 {
        self.origin + point * Vec2::new(self.scale, -self.scale)
    }
}

pub(super) struct PagePainter<'a> {
    context: RenderContext,
    glyphs: &'a GlyphPaths,
    /// The pixels for one of a picture 1080 high.
    style_pixel: f32,
    /// The background, if there is one.
    paper: Option<Rgba>,
    /// Kept for its memory.
    path: BezPath,
}

impl<'a> PagePainter<'a> {
    pub fn new(size: UVec2, unit: f32, glyphs: &'a GlyphPaths) -> Self {
        Self {
            context: RenderContext::new(size.x as u16, size.y as u16),
            glyphs,
            style_pixel: unit / 10.0,
            paper: None,
            path: BezPath::new(),
        }
    }

    pub fn into_pixels(mut self, is_opaque: bool) -> Vec<u8> {
        let mut pixmap = Pixmap::new(self.context.width(), self.context.height());
        self.context.flush();
        self.context.render(&mut pixmap, &mut Resources::new());
        if is_opaque {
            bytemuck::cast_vec(pixmap.take())
        } else {
            bytemuck::cast_vec(pixmap.take_unpremultiplied())
        }
    }

    fn set_color(&mut self, color: Rgba) {
        self.context.set_paint(paint(
            self.paper.map_or(color, |paper| as_if_in_linear_light(color, paper)),
        ));
    }

    pub fn background(&mut self, color: Rgba) {
        self.set_color(color);
        self.paper = Some(color);
        self.context.fill_rect(&Rect::new(
            0.0,
            0.0,
            self.context.width().into(),
            self.context.height().into(),
        ));
    }

    fn page_to_pixels(&self) -> ToPixels {
        ToPixels { origin: Vec2::Y * f32::from(self.context.height()), scale: 1.0 }
    }

    pub fn page_marks(&mut self, marks: &Marks) {
        self.marks(marks, self.page_to_pixels());
    }

    pub fn map(&mut self, map: &MapPicture) {
        let origin = self.page_to_pixels().of(map.view.to_page(Vec2::ZERO));
        let to_pixels = ToPixels { origin, scale: map.view.scale };
        let nodes: Vec<Vec2> = map.nodes.iter().map(|&node| to_pixels.of(node)).collect();
        let clip = map.view.viewport(10.0 * self.style_pixel).clip;
        let corners = [clip.min, clip.max].map(|corner| point(to_pixels.of(corner).round()));
        self.context
            .push_clip_path(&Rect::from_points(corners[0], corners[1]).to_path(CURVE_TOLERANCE));
        for &stratum in &map.strata {
            self.fills(map, stratum, &nodes);
            self.lines(map, stratum, &nodes);
        }
        self.dots(map, &nodes);
        self.context.pop_clip_path();
        self.marks(&map.marks, to_pixels);
    }

    fn fills(&mut self, map: &MapPicture, stratum: usize, nodes: &[Vec2]) {
        let geometry = &map.resolved.geometry;
        let fill_of = |body: &CutBody| map.fills[body.parcel];
        let mut bodies: Vec<&CutBody> = geometry.cut_bodies(stratum).iter().collect();
        bodies.retain(|body| fill_of(body).color.bytes()[3] > 0);
        // Parcels with no border between them are filled as one, from the same points, or a hairline would show.
        let are_joined = !geometry.borders().are_fixed() || map.resolved.texture.is_some();
        let shortest_side = if are_joined { 0.0 } else { SHORTEST_SIDE };
        if are_joined {
            bodies.sort_by_key(|body| {
                (body.piece, fill_of(body).color.bytes(), fill_of(body).hatch.to_bits())
            });
        }
        for carried in bodies.chunk_by(|a, b| a.piece == b.piece) {
            let texture = self.warped_texture(map, carried[0].piece, nodes);
            for alike in carried.chunk_by(|a, b| are_joined && fill_of(a) == fill_of(b)) {
                self.path.truncate(0);
                for ring in alike.iter().flat_map(|body| &body.rings) {
                    self.add_line(ring.iter().map(|point| point.at(nodes)), shortest_side);
                }
                self.fill_the_path(fill_of(alike[0]), texture.as_ref());
            }
        }
    }

    /// The map's texture on a loose piece or on the fixed land, and where on the page that lies.
    fn warped_texture(
        &self,
        map: &MapPicture,
        piece: Option<usize>,
        nodes: &[Vec2],
    ) -> Option<(Image, Affine)> {
        let size = UVec2::new(self.context.width().into(), self.context.height().into());
        let warped =
            map.resolved.texture.as_ref()?.warped(&map.resolved.geometry, piece, nodes, size);
        let [width, height] = warped.level.size.to_array().map(|side| side as u16);
        let pixmap =
            Pixmap::from_parts(bytemuck::cast_slice(&warped.level.pixels).to_vec(), width, height);
        let sampler = ImageSampler::new().with_quality(ImageQuality::Low);
        let image = Image { image: ImageSource::Pixmap(Arc::new(pixmap)), sampler };
        Some((image, Affine::translate(point(warped.corner.as_vec2()).to_vec2())))
    }

    fn fill_the_path(&mut self, fill: Fill, texture: Option<&(Image, Affine)>) {
        if fill.hatch > 0.0 {
            self.context.set_paint(hatching(fill, self.style_pixel));
        } else {
            self.set_color(fill.color);
        }
        self.context.fill_path(&self.path);
        let Some((image, placing)) = texture.filter(|_| fill.texture > 0.0) else { return };
        self.context.push_opacity_layer(fill.texture * f32::from(fill.color.bytes()[3]) / 255.0);
        self.context.set_paint(image.clone());
        self.context.set_paint_transform(*placing);
        self.context.fill_path(&self.path);
        self.context.reset_paint_transform();
        self.context.pop_layer();
    }

    fn lines(&mut self, map: &MapPicture, stratum: usize, nodes: &[Vec2]) {
        for set in map.resolved.lines(&[stratum], map.may_regroup) {
            let width = set.width * self.style_pixel;
            self.context
                .set_stroke(Stroke::new(width.into()).with_join(Join::Bevel).with_caps(Cap::Butt));
            for line in &set.lines {
                let color =
                    set.color_of(line, &map.fills, &map.line_strengths, &map.resolved.colors);
                if let [.., 0] = color.bytes() {
                    continue;
                }
                self.set_color(color);
                self.path.truncate(0);
                self.add_line(line.points.iter().map(|point| point.at(nodes)), SHORTEST_SIDE);
                self.context.stroke_path(&self.path);
            }
        }
    }

    fn dots(&mut self, map: &MapPicture, nodes: &[Vec2]) {
        for set in map.resolved.dots() {
            let radius = set.width * self.style_pixel / 2.0;
            let disc = Circle::new(Point::ZERO, radius.into()).to_path(CURVE_TOLERANCE);
            self.set_color(set.color);
            for centre in set.points {
                self.context.set_transform(Affine::translate(point(centre.at(nodes)).to_vec2()));
                self.context.fill_path(&disc);
            }
        }
        self.context.reset_transform();
    }

    fn add_line(&mut self, mut points: impl Iterator<Item = Vec2>, shortest_side: f32) {
        let Some(mut kept) = points.next() else { return };
        self.path.move_to(point(kept));
        let mut last = kept;
        for next in points {
            if next.distance_squared(kept) > shortest_side * shortest_side {
                self.path.line_to(point(next));
                kept = next;
            }
            last = next;
        }
        if last != kept {
            self.path.line_to(point(last));
        }
    }

    fn marks(&mut self, marks: &Marks, to_pixels: ToPixels) {
        for shape in &marks.shapes {
            self.shape(shape, to_pixels);
        }
        for (text, color, spread) in PlacedText::coats(&marks.texts) {
            self.text(text, color, spread, to_pixels);
        }
    }

    fn shape(&mut self, shape: &ShapeMark, to_pixels: ToPixels) {
        self.path.truncate(0);
        for points in &shape.paths {
            self.add_line(points.iter().map(|&point| to_pixels.of(point)), SHORTEST_SIDE);
        }
        self.set_color(shape.color);
        match shape.stroke {
            Some(width) => {
                self.context.set_stroke(
                    Stroke::new((width * to_pixels.scale).into()).with_join(Join::Bevel),
                );
                self.context.stroke_path(&self.path);
            }
            None => self.context.fill_path(&self.path),
        }
    }

    /// With a `spread`, in ems, it draws a halo.
    fn text(&mut self, text: &PlacedText, color: Rgba, spread: f32, to_pixels: ToPixels) {
        let size = text.style.size * to_pixels.scale;
        let scale = f64::from(size / PATH_EM);
        self.path.truncate(0);
        for placed in &text.line.glyphs {
            let origin = point(to_pixels.of(text.start() + placed.offset * text.style.size));
            let placing = Affine::new([scale, 0.0, 0.0, -scale, origin.x, origin.y]);
            self.path.extend(self.glyphs.of(&placed.glyph).iter().map(|element| placing * element));
        }
        self.set_color(color);
        if spread > 0.0 {
            self.context.set_stroke(Stroke::new((2.0 * spread * size).into()));
            self.context.stroke_path(&self.path);
        } else {
            self.context.fill_path(&self.path);
        }
    }
}

fn point(at: Vec2) -> Point {
    Point::new(at.x.into(), at.y.into())
}

fn paint(color: Rgba) -> AlphaColor<Srgb> {
    let [red, green, blue, alpha] = color.bytes();
    AlphaColor::from_rgba8(red, green, blue, alpha)
}

/// Bevy blends light, and vello_cpu blends sRGB's numbers. This gives a translucent colour the opacity
/// with which it looks as light on the paper as it does in Bevy.
pub(crate) fn as_if_in_linear_light(color: Rgba, paper: Rgba) -> Rgba {
    /// Between colours nearer than this in lightness, the two ways agree.
    const ALIKE: f32 = 0.05;
    let [red, green, blue, alpha] = color.bytes();
    let opacity = f32::from(alpha) / 255.0;
    let [over, under] = [color, paper].map(Rgba::lightness);
    if (over - under).abs() < ALIKE {
        return color;
    }
    let blended = (opacity * over * over + (1.0 - opacity) * under * under).sqrt();
    Rgba::from([red, green, blue, u8::MAX]).faded((blended - under) / (over - under))
}

/// The diagonal lines of hatching, in pixels, as `shaders/ink.wgsl` draws them.
#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct Stripes {
    /// Along either axis.
    period: f32,
    width: f32,
}

impl Stripes {
    pub fn new(style_pixel: f32) -> Self {
        Self { period: (8.0 * style_pixel.max(0.6)).round(), width: 1.3 * style_pixel }
    }
}

/// One period of the stripes.
fn hatching(fill: Fill, style_pixel: f32) -> Image {
    let Stripes { period, width } = Stripes::new(style_pixel);
    let ink = ThemeColors::hatching(fill.color, fill.hatch);
    let mut tile = Pixmap::new(period as u16, period as u16);
    for y in 0..tile.height() {
        for x in 0..tile.width() {
            let diagonal = f32::from(x + y + 1) / period;
            let apart = (diagonal.fract() - 0.5).abs() * period * std::f32::consts::FRAC_1_SQRT_2;
            let covered = (width / 2.0 + 0.5 - apart).clamp(0.0, 1.0);
            tile.set_pixel(x, y, paint(fill.color.mixed(ink, covered)).premultiply().to_rgba8());
        }
    }
    let sampler = ImageSampler::new().with_extend(Extend::Repeat).with_quality(ImageQuality::Low);
    Image { image: ImageSource::Pixmap(Arc::new(tile)), sampler }
}
