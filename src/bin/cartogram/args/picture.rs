//! The flags of the picture and of the film.

use std::path::PathBuf;

use cartogram_core::internal::story::FrameRate;
use cartogram_core::{Beside, Coloring, Film, Grid, Labels, Layer, Rgba, Show, Source, Theme};
use clap::Args;

use super::{one_of, seconds, set};

#[derive(Args, Clone)]
#[command(next_help_heading = "Picture")]
pub struct PictureFlags {
    /// In pixels [default: 1920x1080; 960x540 for a GIF, 1280x720 for a page, or 1440x810 for a window]
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<[u32; 2]>,
    /// The heading [default: the name of the values]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The line below it
    #[arg(long, value_name = "TEXT")]
    subtitle: Option<String>,
    /// The credit at the foot [default: the table's name]
    #[arg(long, value_name = "TEXT")]
    source: Option<String>,
    /// [default: light]
    #[arg(long, value_parser = one_of(&[("light", Theme::Light), ("dark", Theme::Dark)]))]
    theme: Option<Theme>,
    /// What labels say [default: names]
    #[arg(long, value_parser = one_of(&[
        ("none", Labels::None), ("names", Labels::Names), ("values", Labels::Values), ("shares", Labels::Shares)]))]
    labels: Option<Labels>,
    /// What follows a value, such as people, or a pattern around it, such as '${}'
    #[arg(long, value_name = "TEXT")]
    unit: Option<String>,
    /// What values are multiplied by when they are written: 1e6 for a table in millions
    #[arg(long, value_name = "N")]
    factor: Option<f64>,
    /// What the fills show: neighbors, growth, error, distortion, a COLUMN, COLUMN/COLUMN or category:COLUMN
    #[arg(long, value_name = "WHAT", alias = "colour")]
    color: Option<Coloring>,
    /// Your own fills, or the stops of a scale, such as '#fee,#c00'
    #[arg(long, value_name = "COLORS", value_delimiter = ',')]
    palette: Option<Vec<Rgba>>,
    /// The colour of the paper
    #[arg(long, value_name = "COLOR")]
    background: Option<Rgba>,
    /// The column of names to show
    #[arg(long, value_name = "COLUMN")]
    names: Option<String>,
    /// The column of short names
    #[arg(long, value_name = "COLUMN")]
    abbreviations: Option<String>,
    /// The column that gathers regions into groups, with borders and labels of their own
    #[arg(long, value_name = "COLUMN")]
    groups: Option<String>,
    /// Lines that show the deformation [default: none]
    #[arg(long, value_parser = one_of(&[("none", Grid::None), ("squares", Grid::Squares), ("graticule", Grid::Graticule), ("cells", Grid::Cells)]))]
    lines: Option<Grid>,
    /// Mark and name the N largest places
    #[arg(long, value_name = "N")]
    places: Option<u32>,
    /// A picture to warp with the land: a GeoTIFF, or a PNG or JPEG of the whole globe
    #[arg(long, value_name = "FILE")]
    texture: Option<PathBuf>,
    /// Points and lines to deform with the map, as GeoJSON or a table of places. May be repeated
    #[arg(long, value_name = "FILE")]
    layer: Vec<PathBuf>,
    /// A second map: `map` for the plain one, or the name of another statistic
    #[arg(long, value_name = "WHAT")]
    beside: Option<Beside>,
    /// A panel of the N largest regions [default: as many as fill a portrait's spare room]
    #[arg(long, value_name = "N")]
    ranking: Option<u32>,
    /// The language of the page and of bundled countries, such as de or en-GB [default: en]
    #[arg(long, value_name = "CODE")]
    language: Option<String>,
    /// A font for all text
    #[arg(long, value_name = "FILE")]
    font: Option<PathBuf>,
    /// A font for characters that the others lack. May be repeated
    #[arg(long, value_name = "FILE")]
    fallback_font: Vec<PathBuf>,
    /// A PNG picture for the corner
    #[arg(long, value_name = "FILE")]
    logo: Option<PathBuf>,
    /// The column with a text for each region's card in a kiosk
    #[arg(long, value_name = "COLUMN")]
    card_text: Option<String>,
    /// The column with a picture's file for each region's card in a kiosk
    #[arg(long, value_name = "COLUMN")]
    card_picture: Option<String>,
    /// Frames a second: a whole number, or 23.976, 29.97 or 59.94 [default: 30, or 20 for a GIF]
    #[arg(long, value_name = "N", help_heading = "Film")]
    fps: Option<FrameRate>,
    /// A sound track, which is cut or padded to the film and faded out
    #[arg(long, value_name = "FILE", help_heading = "Film")]
    audio: Option<PathBuf>,
    /// Keep the story's captions out of the picture
    #[arg(long, help_heading = "Film")]
    no_captions: bool,
    /// How long a step lasts [default: about half a minute for the series]
    #[arg(long, value_name = "S", help_heading = "Film", value_parser = seconds(1e-4))]
    seconds_per_step: Option<f64>,
    /// Seconds spent morphing from the plain map [default: 2]
    #[arg(long, value_name = "S", help_heading = "Film", value_parser = seconds(0.0))]
    intro: Option<f64>,
    /// Seconds spent resting on the last step [default: 2]
    #[arg(long, value_name = "S", help_heading = "Film", value_parser = seconds(0.0))]
    hold: Option<f64>,
    /// End by morphing back to the start
    #[arg(long = "loop", help_heading = "Film")]
    loops: bool,
    /// Leave out the show's story, and play from the first step to the last
    #[arg(long, help_heading = "Film")]
    no_story: bool,
    /// Leave out the background of a PNG, a GIF, a WebM or a .mov
    #[arg(long, help_heading = "Film")]
    transparent: bool,
}

impl PictureFlags {
    pub fn change(&self, show: &mut Show) {
        let style = &mut show.style;
        set(&mut style.title, &self.title);
        set(&mut style.subtitle, &self.subtitle);
        set(&mut style.source, &self.source);
        set(&mut style.theme, &self.theme);
        set(&mut style.labels, &self.labels);
        set(&mut style.unit, &self.unit);
        set(&mut style.factor, &self.factor);
        set(&mut style.color, &self.color);
        set(&mut style.palette, &self.palette);
        set(&mut style.background, &self.background);
        set(&mut style.names, &self.names);
        set(&mut style.abbreviations, &self.abbreviations);
        set(&mut style.groups, &self.groups);
        set(&mut style.grid, &self.lines);
        set(&mut style.places, &self.places);
        set(&mut style.texture, &self.texture.clone().map(Source::new));
        set(&mut style.ranking, &self.ranking);
        set(&mut style.language, &self.language);
        set(&mut style.font, &self.font.clone().map(Source::new));
        set(&mut style.logo, &self.logo.clone().map(Source::new));
        set(&mut style.card_text, &self.card_text);
        set(&mut style.card_picture, &self.card_picture);
        style.captions &= !self.no_captions;
        style.fallback_fonts.extend(self.fallback_font.iter().map(Source::new));
        style.layers.extend(self.layer.iter().map(|file| Layer::new(Source::new(file))));
        set(&mut show.beside, &self.beside);
        set(&mut show.film.size, &self.size);
        show.film.set_rate(self.fps.or(show.film.rate()));
        set(&mut show.film.audio, &self.audio.clone().map(Source::new));
        set(&mut show.timing.seconds_per_step, &self.seconds_per_step);
        set(&mut show.timing.intro, &self.intro);
        set(&mut show.timing.hold, &self.hold);
        if self.no_story {
            *show = show.without_its_story();
        }
        show.loops |= self.loops;
        show.film.transparent |= self.transparent;
    }

    /// Whether the flags ask for the steps alone, with no intro and no rest.
    pub fn is_bare(&self) -> bool {
        (self.intro, self.hold) == (Some(0.0), Some(0.0))
    }
}

fn size(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |text: &str| text.parse().ok().filter(|side| Film::SIDES.contains(side));
    let both = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    both.ok_or("write it as 1920x1080, with each side from 16 to 8192")
}
