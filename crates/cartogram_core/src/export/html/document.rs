//! The page's markup: its controls, its still and its words for screen readers, around the script and its data.

use std::io;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::PageData;
use super::library::FactSheet;
use super::staging::PageStage;
use crate::base::{Error, Result};
use crate::export::markup::escaped;
use crate::export::raster::{PagePicture, Rasteriser};
use crate::picture::ResolvedStyle;

const TEMPLATE: &str = include_str!("../../../player/page.html");
const STYLE: &str = include_str!("../../../player/page.css");
/// Each comes after those that it imports.
const MODULES: [&str; 8] = [
    include_str!("../../../player/data.js"),
    include_str!("../../../player/curve.js"),
    include_str!("../../../player/land.js"),
    include_str!("../../../player/reel.js"),
    include_str!("../../../player/painter.js"),
    include_str!("../../../player/transport.js"),
    include_str!("../../../player/reader.js"),
    include_str!("../../../player/main.js"),
];
/// The description names so many of the largest regions.
const DESCRIBED: usize = 3;

pub(super) struct PageDocument<'a> {
    resolved: &'a ResolvedStyle,
    data: &'a PageData<'a>,
    title: &'a str,
    /// What is there before the script has run, or if it never does.
    still: PagePicture,
    sheet: FactSheet,
}

impl<'a> PageDocument<'a> {
    pub fn new(resolved: &'a ResolvedStyle, data: &'a PageData, opening: PageStage) -> Self {
        let snapshot = opening.maps[0].frame.snapshot();
        Self {
            resolved,
            data,
            title: resolved.title(snapshot.dataset.series()),
            sheet: FactSheet::new(resolved, &snapshot),
            still: opening.into_picture(),
        }
    }

    /// Fills each `{{name}}` of the template. What it fills in is never searched again, so no text can name another.
    pub fn to_html(&self) -> Result<String> {
        let mut html = String::new();
        for stretch in TEMPLATE.split_inclusive("}}") {
            let (fixed, name) = stretch.split_once("{{").unwrap_or((stretch, ""));
            let filling = self.filling(name.trim_end_matches("}}")).map_err(|cause| {
                Error::system(format!("cannot make the page: {cause}"), "Please report this.")
            })?;
            html.extend([fixed, &filling]);
        }
        Ok(html)
    }

    fn filling(&self, name: &str) -> io::Result<String> {
        let resolved = self.resolved;
        let [width, height] = self.data.layouts[0].size;
        Ok(match name {
            "" => String::new(),
            "language" => escaped(&resolved.style.language.replace('_', "-")),
            "title" => escaped(self.title),
            "description" => escaped(&self.description()),
            "style" => format!("{}\n{STYLE}", self.colors()),
            "size" => format!(r#"width="{width}" height="{height}""#),
            "still" => self.still_as_png()?,
            "logo" => self.logo(),
            "story" => self.story(),
            "heading" => escaped(&[&*self.sheet.statistic, &self.sheet.date].join(" ")),
            "rows" => self.rows(),
            "data" => self.packed_data()?,
            "script" => script(),
            word => escaped(resolved.language.word(word)),
        })
    }

    fn colors(&self) -> String {
        let colors = &self.resolved.colors;
        let [width, height] = self.data.layouts[0].size;
        let scheme = if colors.is_dark() { "dark" } else { "light" };
        format!(
            ":root {{ color-scheme: {scheme}; --paper: {}; --text: {}; --muted: {}; --accent: {}; \
             --faint: {}; --proportions: {width} / {height}; }}",
            colors.solid_paper(),
            colors.text,
            colors.muted,
            colors.accent,
            colors.grey(0.06),
        )
    }

    fn description(&self) -> String {
        let FactSheet { date, total, regions, values, .. } = &self.sheet;
        let mut parts = vec![self.title.to_owned(), self.resolved.subtitle.clone()];
        parts.extend([date.clone(), total.clone()]);
        for (&region, value) in regions.iter().zip(values).take(DESCRIBED) {
            parts.push(format!("{}: {value}", self.resolved.name(region)));
        }
        parts.push(self.resolved.source.clone());
        parts.retain(|part| !part.is_empty());
        parts.join(". ")
    }

    fn story(&self) -> String {
        let told = self.data.scenes.iter().filter(|scene| !scene.words.is_empty());
        told.map(|scene| format!("<li>{}</li>", escaped(&scene.words))).collect()
    }

    fn rows(&self) -> String {
        let FactSheet { regions, values, standings, .. } = &self.sheet;
        let mut rows = String::new();
        for (index, &region) in regions.iter().enumerate() {
            let [name, value, standing] =
                [self.resolved.name(region), &values[index], &standings[index]].map(escaped);
            rows += &format!(
                r#"<tr><th scope="row">{name}</th><td>{value}</td><td>{standing}</td></tr>"#
            );
        }
        rows
    }

    /// It lies over the still, and the script paints it from there.
    fn logo(&self) -> String {
        let layout = &self.data.layouts[0];
        let (Some(png), Some(within)) = (self.resolved.logo(), layout.logo) else {
            return String::new();
        };
        let [left, top, width] =
            [0, 1, 2].map(|at| 100.0 * within[at] / layout.size[at % 2] as f32);
        let place = format!("left:{left}%;top:{top}%;width:{width}%");
        let data = BASE64_STANDARD.encode(png);
        format!(r#"<img id="logo" alt="" style="{place}" src="data:image/png;base64,{data}">"#)
    }

    fn still_as_png(&self) -> io::Result<String> {
        let [width, height] = self.data.layouts[0].size;
        let pixels = Rasteriser::default().draw(&self.still, [width, height].into());
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::High);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        writer.finish()?;
        Ok(BASE64_STANDARD.encode(png))
    }

    /// As base64, no text of the user's can end the element that holds it.
    fn packed_data(&self) -> io::Result<String> {
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::best());
        io::Write::write_all(&mut packer, &serde_json::to_vec(self.data)?)?;
        Ok(BASE64_STANDARD.encode(packer.finish()?))
    }
}

/// The modules as one, in which they need not import each other.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|module| module.lines());
    lines.filter(|line| !line.starts_with("import ")).flat_map(|line| [line, "\n"]).collect()
}
