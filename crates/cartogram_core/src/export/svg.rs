//! A frame as SVG that a designer can edit: one named path for each region, live text and the legend.

use std::io::{self, Write};
use std::sync::Arc;

use base64::Engine;
use glam::Vec2;
use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::frames::Frame;
use crate::model::{Rgba, Style};
use crate::picture::{Align, Artwork, Colors, Face, Look, Marks, Moment, Page, Rect, Sheet, View};
use crate::show::{Plot, Show};

/// Writes the frames of one solver as SVG pictures, all in one style and at one scale.
pub struct Svg {
    sheet: Sheet,
    page: Page,
    size: Vec2,
}

impl Svg {
    /// Prepares for the frames of the solver that made `frame`. The size is in pixels.
    pub fn new(frame: &Frame, style: &Style, size: [u32; 2]) -> Result<Self> {
        let plot = Plot::new(&Show::default(), frame.dataset())?;
        let look =
            Arc::new(Look::new(style, &plot, frame, Artwork::new(frame, &plot).into(), None)?);
        let size = glam::UVec2::from(size).as_vec2();
        let page = Page::new(&look, Rect { min: Vec2::ZERO, max: size }, Page::unit_for(size));
        Ok(Self { sheet: Sheet::new(look, frame, false), page, size })
    }

    /// What cannot be drawn as the style asks, a line each.
    pub fn warnings(&self) -> &[String] {
        &self.sheet.look.warnings
    }

    /// Writes one frame.
    pub fn write(&mut self, frame: &Frame, out: impl Write) -> io::Result<()> {
        if !self.sheet.look.artwork.carries(frame) {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the frame is another solver's",
            ));
        }
        self.sheet.show(frame, Default::default(), true);
        let (view, look, Vec2 { x: width, y: height }) =
            (View::whole(&self.sheet, self.page.panes[0]), self.sheet.look.clone(), self.size);
        let flip = |point: Vec2| point.with_y(height - point.y);
        let mut pen = Pen {
            out: io::BufWriter::new(out),
            look: &look,
            place: &|point| flip(view.to_page(point)),
            scale: view.scale,
            ids: FxHashSet::default(),
        };
        writeln!(
            pen.out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" stroke-linejoin="round" stroke-linecap="round">"#
        )?;
        let id = pen.id("background");
        writeln!(
            pen.out,
            r#"<rect id="{id}" width="{width}" height="{height}"{}/>"#,
            paint("fill", look.colors.paper)
        )?;
        pen.map(&self.sheet, self.page.unit)?;
        pen.marks("labels", &self.sheet.marks(view.sight(self.page.unit), f32::INFINITY).0)?;
        (pen.place, pen.scale) = (&flip, 1.0);
        pen.marks(
            "page",
            &self.page.draw(Moment { sheets: vec![(&mut self.sheet, view)], caption: ("", 0.0) }),
        )?;
        if let (Some(bytes), Some(within)) = (look.logo(), self.page.logo) {
            let (id, size, data) =
                (pen.id("logo"), within.size(), base64::prelude::BASE64_STANDARD.encode(bytes));
            let (x, y) = (within.min.x, height - within.max.y);
            writeln!(
                pen.out,
                r#"<image id="{id}" x="{x:.1}" y="{y:.1}" width="{:.1}" height="{:.1}" xlink:href="data:image/png;base64,{data}"/>"#,
                size.x, size.y
            )?;
        }
        writeln!(pen.out, "</svg>")?;
        pen.out.flush()
    }
}

struct Pen<'a, W: Write> {
    out: io::BufWriter<W>,
    look: &'a Look,
    /// From what is being drawn to the picture, and how much larger that makes it.
    place: &'a dyn Fn(Vec2) -> Vec2,
    scale: f32,
    ids: FxHashSet<String>,
}

impl<W: Write> Pen<'_, W> {
    /// A name as an id that nothing else has. Editors show ids as the names of layers.
    fn id(&mut self, name: &str) -> String {
        let mut stem: String = deunicode::deunicode(name)
            .trim()
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
            .collect();
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) {
            stem.insert(0, '_');
        }
        let numbered = (2..).map(|number: usize| format!("{stem}-{number}"));
        let id = [stem.clone()]
            .into_iter()
            .chain(numbered)
            .find(|id| !self.ids.contains(id))
            .unwrap_or_default();
        self.ids.insert(id.clone());
        id
    }

    fn path(&mut self, points: impl IntoIterator<Item = Vec2>, is_closed: bool) -> io::Result<()> {
        for (at, point) in points.into_iter().map(self.place).enumerate() {
            write!(self.out, "{}{:.3} {:.3}", if at == 0 { 'M' } else { 'L' }, point.x, point.y)?;
        }
        self.out.write_all(if is_closed { b"Z" } else { b"" })
    }

    fn map(&mut self, sheet: &Sheet, unit: f32) -> io::Result<()> {
        let (look, mut patterns) = (self.look, Vec::new());
        let id = self.id("regions");
        writeln!(self.out, r#"<g id="{id}">"#)?;
        for (region, fill) in sheet.fills.iter().enumerate() {
            let (id, name) = (self.id(look.name(region)), escaped(look.name(region)));
            if fill.hatch > 0.0 && patterns.iter().all(|(other, _)| other != fill) {
                patterns.push((*fill, self.id("hatching")));
            }
            let pattern = patterns.iter().find(|(other, _)| other == fill);
            let fill = pattern.map_or_else(
                || paint("fill", fill.color),
                |(_, id)| format!(r#" fill="url(#{id})""#),
            );
            write!(self.out, r#"<path id="{id}" data-name="{name}"{fill} d=""#)?;
            for ring in sheet.frame.plane_rings(region) {
                self.path(ring.into_iter().map(|point| look.artwork.to_local(point.into())), true)?;
            }
            writeln!(self.out, r#""><title>{name}</title></path>"#)?;
        }
        writeln!(self.out, "</g><defs>")?;
        for (fill, id) in patterns {
            let (side, ink) =
                (0.57 * unit, paint("fill", Colors::hatching(fill.color, fill.hatch)));
            write!(
                self.out,
                r#"<pattern id="{id}" width="{side:.2}" height="{side:.2}" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">"#
            )?;
            writeln!(
                self.out,
                r#"<rect width="{side:.2}" height="{side:.2}"{}/><rect width="{:.2}" height="{side:.2}"{ink}/></pattern>"#,
                paint("fill", fill.color),
                0.13 * unit
            )?;
        }
        writeln!(self.out, "</defs>")?;
        for (name, color, width, lines) in look.lines(look.artwork.details.len() - 1) {
            let id = self.id(name);
            write!(
                self.out,
                r#"<g id="{id}"><path fill="none"{} stroke-width="{:.2}" d=""#,
                paint("stroke", color),
                width * unit / 10.0
            )?;
            lines.into_iter().try_for_each(|line| {
                self.path(line.iter().map(|rider| rider.at(&sheet.nodes)), false)
            })?;
            writeln!(self.out, r#""/></g>"#)?;
        }
        Ok(())
    }

    fn marks(&mut self, name: &str, marks: &Marks) -> io::Result<()> {
        let id = self.id(name);
        writeln!(self.out, r#"<g id="{id}">"#)?;
        for mark in &marks.shapes {
            match mark.stroke {
                Some(width) => write!(
                    self.out,
                    r#"<path fill="none"{} stroke-width="{:.2}" d=""#,
                    paint("stroke", mark.color),
                    width * self.scale
                )?,
                None => write!(self.out, r#"<path{} d=""#, paint("fill", mark.color))?,
            }
            mark.paths
                .iter()
                .try_for_each(|path| self.path(path.iter().copied(), mark.stroke.is_none()))?;
            writeln!(self.out, r#""/>"#)?;
        }
        let families = [Face::Regular, Face::Bold, Face::Title]
            .map(|face| self.look.fonts.family(face).unwrap_or(("Arial".into(), 400.0)));
        for text in &marks.texts {
            let (at, size, (family, weight)) = (
                (self.place)(text.at),
                text.set.size * self.scale,
                &families[text.set.face as usize],
            );
            let family = escaped(&family.replace(['\'', '\\'], ""));
            let generic =
                if family.contains("Serif") { "Georgia, serif" } else { "Calibri, sans-serif" };
            let anchor = match text.set.align {
                Align::Left => "start",
                Align::Middle => "middle",
                Align::Right => "end",
            };
            let halo = text.set.halo.map(|halo| {
                format!(
                    r#"{} stroke-width="{:.2}" paint-order="stroke""#,
                    paint("stroke", halo),
                    0.22 * size
                )
            });
            write!(
                self.out,
                r#"<text x="{:.1}" y="{:.1}" font-family="'{family}', {generic}" font-weight="{weight}" font-size="{size:.1}" "#,
                at.x, at.y
            )?;
            writeln!(
                self.out,
                r#"text-anchor="{anchor}"{}{}>{}</text>"#,
                paint("fill", text.set.color),
                halo.unwrap_or_default(),
                escaped(text.words())
            )?;
        }
        writeln!(self.out, "</g>")
    }
}

/// Editors do not all read a colour with eight digits, so its opacity is set apart.
fn paint(attribute: &str, color: Rgba) -> String {
    let [red, green, blue, alpha] = color.bytes();
    let opacity = if alpha == u8::MAX {
        String::new()
    } else {
        format!(r#" {attribute}-opacity="{:.2}""#, f32::from(alpha) / 255.0)
    };
    format!(r##" {attribute}="#{red:02x}{green:02x}{blue:02x}"{opacity}"##)
}

/// XML has no way to write most control characters, so they are left out.
fn escaped(text: &str) -> String {
    let allowed =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
