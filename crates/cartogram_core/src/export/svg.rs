//! A frame as SVG that a designer can edit: one named path for each region, live text and the legend.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

use base64::Engine;
use glam::Vec2;
use rustc_hash::FxHashSet;

use super::markup::escaped;
use crate::base::slicing::finish;
use crate::base::{Diagnostic, Result};
use crate::picture::{
    Align, Box2, Emphasis, Fill, Line, MapGeometry, Marks, Page, PageContent, PaneContent,
    PlacedText, PosedMap, ResolvedStyle, ShapeMark, ThemeColors, View,
};
use crate::show::{Caption, Rgba, Show, Storyboard, Style};
use crate::solver::Frame;

/// Writes the frames of one solver as SVG pictures, all in one style and at one scale.
pub struct Svg {
    posed: PosedMap,
    page: Page,
    size: Vec2,
    warnings: Vec<String>,
}

impl Svg {
    /// Prepares for the frames of the solver that made `frame`. The size is in pixels.
    pub fn new(frame: &Frame, style: &Style, size: [u32; 2]) -> Result<Self> {
        let storyboard = Storyboard::new(&Show::default(), frame.dataset())?;
        let geometry = Arc::new(finish(MapGeometry::new(frame, &storyboard)));
        let resolved =
            Arc::new(finish(ResolvedStyle::new(style, &storyboard, frame, geometry, None))?);
        let size = glam::UVec2::from(size).as_vec2();
        Ok(Self {
            page: Page::new(&resolved, Box2 { min: Vec2::ZERO, max: size }, Page::unit_for(size)),
            warnings: Diagnostic::lines(&resolved.diagnostics),
            posed: PosedMap::new(resolved, frame, false),
            size,
        })
    }

    /// What cannot be drawn as the style asks.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.posed.resolved.diagnostics
    }

    /// The [diagnostics](Self::diagnostics) as text, a line each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes one frame.
    pub fn write(&mut self, frame: &Frame, out: impl Write) -> io::Result<()> {
        let resolved = self.posed.resolved.clone();
        if !resolved.geometry.carries(frame) {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the frame is another solver's",
            ));
        }
        self.posed.show(frame, Emphasis::default());
        self.posed.widen_view();
        let view = View::whole(&self.posed, self.page.panes[0]);
        // Every fade has ended after an endless time.
        let (labels, _) = self.posed.marks(view.viewport(self.page.unit), f32::INFINITY);
        let maps = vec![PaneContent { posed: &mut self.posed, view }];
        let page = self.page.draw(PageContent { maps, caption: &Caption::default() });

        let mut svg = SvgWriter {
            out: io::BufWriter::new(out),
            resolved: &resolved,
            size: self.size,
            unit: self.page.unit,
            view: Some(view),
            ids: FxHashSet::default(),
        };
        svg.begin()?;
        svg.regions(&self.posed)?;
        #[cfg(feature = "images")]
        svg.texture(&self.posed)?;
        svg.lines(&self.posed)?;
        svg.dots(&self.posed, view.viewport(self.page.unit).clip)?;
        svg.marks("labels", &labels)?;
        svg.view = None;
        svg.marks("page", &page)?;
        if let (Some(png), Some(within)) = (resolved.logo(), self.page.logo) {
            svg.image(
                "logo",
                png,
                svg.place(Vec2::new(within.min.x, within.max.y)),
                within.size(),
            )?;
        }
        svg.end()
    }
}

struct SvgWriter<'a, W: Write> {
    out: io::BufWriter<W>,
    resolved: &'a ResolvedStyle,
    size: Vec2,
    unit: f32,
    /// Set while what is drawn is in the map's local units, and not in the page's pixels.
    view: Option<View>,
    ids: FxHashSet<String>,
}

impl<W: Write> SvgWriter<'_, W> {
    /// In SVG, y runs down.
    fn place(&self, point: Vec2) -> Vec2 {
        let on_the_page = self.view.map_or(point, |view| view.to_page(point));
        on_the_page.with_y(self.size.y - on_the_page.y)
    }

    fn scale(&self) -> f32 {
        self.view.map_or(1.0, |view| view.scale)
    }

    /// A name as an id that nothing else has. Editors show ids as the names of layers.
    fn new_id(&mut self, name: &str) -> String {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-';
        let mut stem = deunicode::deunicode(name).trim().replace(|c| !is_allowed(c), "_");
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert(0, '_');
        }
        let mut id = stem.clone();
        let mut number = 1;
        while !self.ids.insert(id.clone()) {
            number += 1;
            id = format!("{stem}-{number}");
        }
        id
    }

    fn begin(&mut self) -> io::Result<()> {
        let size = format!(r#"width="{}" height="{}""#, self.size.x, self.size.y);
        let namespaces =
            r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;
        let round = r#"stroke-linejoin="round" stroke-linecap="round""#;
        writeln!(
            self.out,
            r#"<svg {namespaces} {size} viewBox="0 0 {} {}" {round}>"#,
            self.size.x, self.size.y
        )?;
        let id = self.new_id("background");
        writeln!(
            self.out,
            r#"<rect id="{id}" {size}{}/>"#,
            paint("fill", self.resolved.colors.paper)
        )
    }

    fn end(mut self) -> io::Result<()> {
        writeln!(self.out, "</svg>")?;
        self.out.flush()
    }

    fn open_path(&mut self, points: impl IntoIterator<Item = Vec2>) -> io::Result<()> {
        for (index, point) in points.into_iter().enumerate() {
            let Vec2 { x, y } = self.place(point);
            write!(self.out, "{}{x:.3} {y:.3}", if index == 0 { 'M' } else { 'L' })?;
        }
        Ok(())
    }

    fn closed_path(&mut self, points: impl IntoIterator<Item = Vec2>) -> io::Result<()> {
        self.open_path(points)?;
        write!(self.out, "Z")
    }

    fn regions(&mut self, posed: &PosedMap) -> io::Result<()> {
        let resolved = self.resolved;
        let group = self.new_id("regions");
        writeln!(self.out, r#"<g id="{group}">"#)?;
        let mut patterns = Vec::new();
        for (region, (&fill, polygons)) in
            posed.fills.iter().zip(posed.frame.all_polygons()).enumerate()
        {
            if !posed.frame.series().exists(posed.frame.time(), region) {
                continue;
            }
            let id = self.new_id(resolved.name(region));
            let name = escaped(resolved.name(region));
            let fill = self.fill_attribute(fill, &mut patterns);
            write!(self.out, r#"<path id="{id}" data-name="{name}"{fill} d=""#)?;
            for ring in polygons.into_iter().flat_map(|own| own.polygon) {
                self.closed_path(
                    ring.into_iter().map(|point| resolved.geometry.to_local(point.into())),
                )?;
            }
            writeln!(self.out, r#""><title>{name}</title></path>"#)?;
        }
        writeln!(self.out, "</g><defs>")?;
        for (fill, id) in patterns {
            self.hatching(fill, &id)?;
        }
        writeln!(self.out, "</defs>")
    }

    /// The texture as it is warped, in a picture for the fixed land and one for each loose piece.
    #[cfg(feature = "images")]
    fn texture(&mut self, posed: &PosedMap) -> io::Result<()> {
        let ResolvedStyle { geometry, texture: Some(texture), .. } = self.resolved else {
            return Ok(());
        };
        let nodes: Vec<Vec2> = posed.nodes.iter().map(|&node| self.place(node)).collect();
        for stratum in posed.strata(self.scale()) {
            for carried in geometry.cut_bodies(stratum).chunk_by(|a, b| a.piece == b.piece) {
                let clip = self.new_id("land");
                write!(self.out, r#"<clipPath id="{clip}"><path d=""#)?;
                let textured =
                    carried.iter().filter(|body| posed.parcel_fills[body.parcel].texture >= 0.5);
                for ring in textured.flat_map(|body| &body.rings) {
                    self.closed_path(ring.iter().map(|point| point.at(&posed.nodes)))?;
                }
                write!(self.out, r#""/></clipPath><g clip-path="url(#{clip})">"#)?;
                let warped =
                    texture.warped(geometry, carried[0].piece, &nodes, self.size.as_uvec2());
                let (pixels, size) = (warped.level.pixels.as_flattened(), warped.level.size);
                let mut png = io::Cursor::new(Vec::new());
                image::write_buffer_with_format(
                    &mut png,
                    pixels,
                    size.x,
                    size.y,
                    image::ColorType::Rgba8,
                    image::ImageFormat::Png,
                )
                .map_err(io::Error::other)?;
                self.image("texture", png.get_ref(), warped.corner.as_vec2(), size.as_vec2())?;
                writeln!(self.out, "</g>")?;
            }
        }
        Ok(())
    }

    /// A hatched fill refers to a pattern. `patterns` has the id of each so far.
    fn fill_attribute(&mut self, fill: Fill, patterns: &mut Vec<(Fill, String)>) -> String {
        if fill.hatch > 0.0 && patterns.iter().all(|(other, _)| *other != fill) {
            patterns.push((fill, self.new_id("hatching")));
        }
        match patterns.iter().find(|(other, _)| *other == fill) {
            Some((_, id)) => format!(r#" fill="url(#{id})""#),
            None => paint("fill", fill.color),
        }
    }

    fn hatching(&mut self, fill: Fill, id: &str) -> io::Result<()> {
        let side = ThemeColors::HATCH_SPACING * self.unit;
        let width = ThemeColors::HATCH_WIDTH * self.unit;
        let size = format!(r#"width="{side:.2}" height="{side:.2}""#);
        let ink = paint("fill", ThemeColors::hatching(fill.color, fill.hatch));
        write!(
            self.out,
            r#"<pattern id="{id}" {size} patternUnits="userSpaceOnUse" patternTransform="rotate(45)">"#
        )?;
        write!(self.out, r#"<rect {size}{}/>"#, paint("fill", fill.color))?;
        writeln!(self.out, r#"<rect width="{width:.2}" height="{side:.2}"{ink}/></pattern>"#)
    }

    /// Borders and layers, at the finest level of detail.
    fn lines(&mut self, posed: &PosedMap) -> io::Result<()> {
        for set in self.resolved.lines(&posed.strata(f32::INFINITY), false) {
            let mut by_color: BTreeMap<[u8; 4], Vec<&Line>> = BTreeMap::new();
            for line in &set.lines {
                let color = set.color_of(
                    line,
                    &posed.parcel_fills,
                    &posed.line_strengths,
                    &self.resolved.colors,
                );
                by_color.entry(color.bytes()).or_default().push(line);
            }
            by_color.retain(|[.., opacity], _| *opacity > 0);
            let id = self.new_id(set.name);
            write!(self.out, r#"<g id="{id}">"#)?;
            for (color, lines) in by_color {
                write!(
                    self.out,
                    r#"<path{} d=""#,
                    stroke(color.into(), set.width * self.unit / 10.0)
                )?;
                for line in lines {
                    self.open_path(line.points.iter().map(|point| point.at(&posed.nodes)))?;
                }
                write!(self.out, r#""/>"#)?;
            }
            writeln!(self.out, "</g>")?;
        }
        Ok(())
    }

    fn dots(&mut self, posed: &PosedMap, clip: Box2) -> io::Result<()> {
        for set in self.resolved.dots() {
            let id = self.new_id("points");
            let radius = set.width * self.unit / 20.0;
            writeln!(self.out, r#"<g id="{id}"{}>"#, paint("fill", set.color))?;
            let centres = set.points.iter().map(|point| point.at(&posed.nodes));
            for centre in centres.filter(|&centre| clip.contains(centre)) {
                let Vec2 { x, y } = self.place(centre);
                writeln!(self.out, r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius:.2}"/>"#)?;
            }
            writeln!(self.out, "</g>")?;
        }
        Ok(())
    }

    fn marks(&mut self, name: &str, marks: &Marks) -> io::Result<()> {
        let id = self.new_id(name);
        writeln!(self.out, r#"<g id="{id}">"#)?;
        for shape in &marks.shapes {
            self.shape(shape)?;
        }
        for text in &marks.texts {
            self.text(text)?;
        }
        writeln!(self.out, "</g>")
    }

    fn shape(&mut self, shape: &ShapeMark) -> io::Result<()> {
        let attributes = match shape.stroke {
            Some(width) => stroke(shape.color, width * self.scale()),
            None => paint("fill", shape.color),
        };
        write!(self.out, r#"<path{attributes} d=""#)?;
        for path in &shape.paths {
            match shape.stroke {
                Some(_) => self.open_path(path.iter().copied())?,
                None => self.closed_path(path.iter().copied())?,
            }
        }
        writeln!(self.out, r#""/>"#)
    }

    fn text(&mut self, text: &PlacedText) -> io::Result<()> {
        let Vec2 { x, y } = self.place(text.at);
        let size = text.style.size * self.scale();
        let (family, weight) =
            self.resolved.fonts.family(text.style.face).unwrap_or(("Arial".into(), 400.0));
        let family = escaped(&family.replace(['\'', '\\'], ""));
        let generic =
            if family.contains("Serif") { "Georgia, serif" } else { "Calibri, sans-serif" };
        let font = format!(
            r#"font-family="'{family}', {generic}" font-weight="{weight}" font-size="{size:.1}""#
        );
        let anchor = match text.style.align {
            Align::Left => "start",
            Align::Middle => "middle",
            Align::Right => "end",
        };
        let mut ink = paint("fill", text.style.color);
        if let Some(halo) = text.style.halo {
            ink += &format!(
                r#"{} stroke-width="{:.2}" paint-order="stroke""#,
                paint("stroke", halo),
                2.0 * PlacedText::HALO * size
            );
        }
        let words = escaped(text.words());
        writeln!(
            self.out,
            r#"<text x="{x:.1}" y="{y:.1}" {font} text-anchor="{anchor}"{ink}>{words}</text>"#
        )
    }

    /// `corner` is the upper left one, in SVG's own coordinates.
    fn image(&mut self, name: &str, png: &[u8], corner: Vec2, size: Vec2) -> io::Result<()> {
        let id = self.new_id(name);
        let place = format!(
            r#"x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}""#,
            corner.x, corner.y, size.x, size.y
        );
        let data = base64::prelude::BASE64_STANDARD.encode(png);
        writeln!(
            self.out,
            r#"<image id="{id}" {place} xlink:href="data:image/png;base64,{data}"/>"#
        )
    }
}

fn stroke(color: Rgba, width: f32) -> String {
    format!(r#" fill="none"{} stroke-width="{width:.2}""#, paint("stroke", color))
}

/// Editors do not all read a colour with eight digits, so its opacity is set apart.
fn paint(attribute: &str, color: Rgba) -> String {
    let [red, green, blue, alpha] = color.bytes();
    let mut written = format!(r##" {attribute}="#{red:02x}{green:02x}{blue:02x}""##);
    if alpha < u8::MAX {
        written += &format!(r#" {attribute}-opacity="{:.2}""#, f32::from(alpha) / 255.0);
    }
    written
}
