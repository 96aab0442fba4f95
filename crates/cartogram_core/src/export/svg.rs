//! A frame as SVG: one named path for each region, and its name as live text.

use std::io::{self, Write};

use crate::drawing::{self, INK};
use crate::frames::Frame;
use crate::geometry::DVec2;

/// The picture's longer side and its margin, in SVG units.
const SIDE: f64 = 1600.0;
const MARGIN: f64 = 20.0;

impl Frame {
    /// Writes the frame as an SVG picture.
    pub fn write_svg(&self, out: impl Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        let [min, max] = self.bounds().map(DVec2::from);
        let scale = (SIDE - 2.0 * MARGIN) / (max - min).max_element();
        let on_page = |point: DVec2| DVec2::new(point.x - min.x, max.y - point.y) * scale + MARGIN;
        let (size, regions) =
            (((max - min) * scale + 2.0 * MARGIN).ceil(), self.dataset().regions());
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}">"#,
            size.x, size.y
        )?;
        writeln!(
            out,
            r#"<g id="regions" stroke="white" stroke-width="0.6" stroke-linejoin="round">"#
        )?;
        for (index, colour) in drawing::colours(&self.model.carrier).into_iter().enumerate() {
            let fill = drawing::fill(self, index, colour);
            let name = escaped(regions[index].name());
            write!(
                out,
                r##"<path id="region-{index}" data-name="{name}" fill="#{fill:06x}" d=""##
            )?;
            for ring in self.plane_rings(index) {
                for (at, point) in ring.into_iter().map(on_page).enumerate() {
                    write!(
                        out,
                        "{}{:.3} {:.3}",
                        if at == 0 { 'M' } else { 'L' },
                        point.x,
                        point.y
                    )?;
                }
                write!(out, "Z")?;
            }
            writeln!(out, r#""><title>{name}</title></path>"#)?;
        }
        writeln!(
            out,
            r##"</g><g id="labels" font-family="sans-serif" text-anchor="middle" fill="#{INK:06x}">"##
        )?;
        for (index, area) in self.areas().into_iter().enumerate() {
            let name = regions[index].name();
            let height = drawing::label_height(area * scale * scale, [name]).min(28.0);
            if height >= 7.0 {
                let at = on_page(
                    self.map_point(drawing::label_point(self.dataset(), index).into()).into(),
                );
                let (x, y, name) = (at.x, at.y + 0.35 * height, escaped(name));
                writeln!(
                    out,
                    r#"<text x="{x:.1}" y="{y:.1}" font-size="{height:.1}">{name}</text>"#
                )?;
            }
        }
        writeln!(out, "</g></svg>")?;
        out.flush()
    }
}

/// XML has no way to write most control characters, so they are left out.
fn escaped(text: &str) -> String {
    let allowed =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
