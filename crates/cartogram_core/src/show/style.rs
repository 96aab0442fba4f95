//! The user's choices of how a picture looks.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Rgba;
use crate::base::{Error, Result};
use crate::input::Source;

/// How a picture looks. Widths are in pixels of a picture 1080 high, and grow with the picture.
///
/// A *column* here is a column of the table, or else a property of the map.
///
/// ```
/// # use cartogram_core::*;
/// let style = Style::default()
///     .with_title("Deaths per case")
///     .with_color(Coloring::ratio("deaths", "cases"))
///     .with_border(Rgba::hex(0x202020));
/// assert_eq!(style.color, "deaths/cases".parse().unwrap());
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Style {
    /// The heading. Unset, it is the name of the values.
    pub title: Option<String>,
    /// The line below it. Unset, it says how to read the map.
    pub subtitle: Option<String>,
    /// The credit at the foot. Unset, it names the table's file.
    pub source: Option<String>,
    /// Light or dark.
    pub theme: Theme,
    /// The language of numbers, dates and the legend's words, such as `de` or `en-GB`.
    pub language: String,
    /// What follows a value, such as `people`, or a pattern around it, such as `${}`.
    pub unit: String,
    /// What values are multiplied by when they are written: 1e6 for a table in millions.
    pub factor: f64,
    /// What labels say.
    pub labels: Labels,
    /// The column of names to show. Unset, a property that looks like one.
    pub names: Option<String>,
    /// The column of short names. Unset, `Label` or the postal codes of US states, if there are any.
    pub abbreviations: Option<String>,
    /// What the fills show.
    pub color: Coloring,
    /// The fills of neighbours and categories, or the stops of a scale. Empty, the theme's.
    pub palette: Vec<Rgba>,
    /// The paper's colour. Unset, the theme's, as for the four below.
    pub background: Option<Rgba>,
    /// The colour of the page's text.
    pub text: Option<Rgba>,
    /// The colour of the timeline.
    pub accent: Option<Rgba>,
    /// The colour of borders between regions.
    pub border: Option<Rgba>,
    /// The colour of the coast. Unset, only pale fills have one.
    pub coast: Option<Rgba>,
    /// The width of borders between regions. Unset, it suits their number.
    pub border_width: Option<f32>,
    /// The width of the coast.
    pub coast_width: f32,
    /// The column that gathers regions into groups, which get borders of their own.
    pub groups: Option<String>,
    /// Whether groups are labelled.
    pub group_labels: bool,
    /// The colour of borders between groups. Unset, it is near that of the text.
    pub group_border: Option<Rgba>,
    /// Their width. Unset, they are somewhat wider than those between regions.
    pub group_border_width: Option<f32>,
    /// Lines that show the deformation.
    pub grid: Grid,
    /// How many of the largest places are marked and named: those of the
    /// [density's](crate::Reading::density) points, or else the bundled towns.
    pub places: u32,
    /// A picture to warp with the land, in place of the fills: a GeoTIFF, or a PNG or a JPEG of the
    /// whole globe in longitude and latitude.
    pub texture: Option<Source>,
    /// Whether the legend is shown.
    pub legend: bool,
    /// Whether the timeline is shown.
    pub timeline: bool,
    /// Whether a story's captions are in the picture.
    pub captions: bool,
    /// How many of the largest regions a panel lists, as bars. Unset, they fill a portrait's spare room.
    pub ranking: Option<u32>,
    /// A TrueType or OpenType font for all text.
    pub font: Option<Source>,
    /// One for the date and for emphasis.
    pub bold_font: Option<Source>,
    /// One for the title.
    pub title_font: Option<Source>,
    /// Fonts for characters that the others lack.
    pub fallback_fonts: Vec<Source>,
    /// A PNG picture for the corner.
    pub logo: Option<Source>,
    /// Replacements for the picture's own words, by their English form, such as `No data`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub words: BTreeMap<String, String>,
    /// For each language's code, any text of the show and what that becomes in that [`language`](Self::language).
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub translations: BTreeMap<String, BTreeMap<String, String>>,
    /// The column with a text for each region's card in a kiosk.
    pub card_text: Option<String>,
    /// The column with a PNG or JPEG file for each region's card. Paths start at the table's folder.
    pub card_picture: Option<String>,
    /// Changes to single labels, by their region's name or key.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub label: BTreeMap<String, LabelEdit>,
    /// Points and lines that deform with the map.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub layers: Vec<Layer>,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            title: None,
            subtitle: None,
            source: None,
            theme: Theme::Light,
            language: "en".into(),
            unit: String::new(),
            factor: 1.0,
            labels: Labels::Names,
            names: None,
            abbreviations: None,
            color: Coloring::Auto,
            palette: Vec::new(),
            background: None,
            text: None,
            accent: None,
            border: None,
            coast: None,
            border_width: None,
            coast_width: 0.7,
            groups: None,
            group_labels: true,
            group_border: None,
            group_border_width: None,
            grid: Grid::None,
            places: 0,
            texture: None,
            legend: true,
            timeline: true,
            captions: true,
            ranking: None,
            font: None,
            bold_font: None,
            title_font: None,
            fallback_fonts: Vec::new(),
            logo: None,
            words: BTreeMap::new(),
            translations: BTreeMap::new(),
            card_text: None,
            card_picture: None,
            label: BTreeMap::new(),
            layers: Vec::new(),
        }
    }
}

impl Style {
    /// The widest that any line can be.
    pub(crate) const WIDEST_LINE: f32 = 100.0;

    /// Refuses the first number that is out of range.
    pub(crate) fn validate(&self) -> Result<()> {
        let widths = self
            .layers
            .iter()
            .map(|layer| layer.width)
            .chain(self.border_width)
            .chain(self.group_border_width)
            .chain([self.coast_width]);
        if let Some(width) =
            widths.into_iter().find(|width| !(0.0..=Self::WIDEST_LINE).contains(width))
        {
            return Err(Error::input(
                format!("a line cannot be {width} wide"),
                format!("Use a width from 0 to {}.", Self::WIDEST_LINE),
            ));
        }
        let mut offsets = self.label.values().filter_map(|edit| edit.offset).flatten();
        if let Some(offset) = offsets.find(|offset| !(-2000.0..=2000.0).contains(offset)) {
            let cause = format!("a label cannot be moved by {offset}");
            return Err(Error::input(cause, "Use an offset from -2000 to 2000."));
        }
        if !(1e-30..=1e30).contains(&self.factor) {
            return Err(Error::input(
                format!("the factor cannot be {}", self.factor),
                "Use a positive number, such as 1e6.",
            ));
        }
        Ok(())
    }

    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut Source> {
        let single = [
            &mut self.font,
            &mut self.bold_font,
            &mut self.title_font,
            &mut self.logo,
            &mut self.texture,
        ];
        let layers = self.layers.iter_mut().map(|layer| &mut layer.file);
        single.into_iter().flatten().chain(&mut self.fallback_fonts).chain(layers)
    }
}

/// A change to one region's label.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LabelEdit {
    /// What the region is called on the page.
    pub text: Option<String>,
    /// How far the label is moved to the right and up, in pixels of a picture 1080 high. If that
    /// takes it off its region, it gets a leader line.
    pub offset: Option<[f32; 2]>,
    /// Whether the label is left out.
    pub hide: bool,
}

/// The colours of everything that a [`Style`] leaves unset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Theme {
    /// Dark text on paper.
    #[default]
    Light,
    /// Light text on a dark ground.
    Dark,
}

/// What a region's label says, where there is room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Labels {
    /// There are no labels.
    None,
    /// Its name.
    #[default]
    Names,
    /// Its name and its value.
    Values,
    /// Its name and its share of the total.
    Shares,
}

/// Lines that are straight or regular on the plain map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Grid {
    /// No lines.
    #[default]
    None,
    /// Squares of equal area.
    Squares,
    /// Meridians and parallels. A planar map gets squares.
    Graticule,
    /// Small squares of equal area, on the land alone. They show a [density](crate::Reading::density).
    Cells,
}

/// What the fills show. Any scale is one for the whole series.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Coloring {
    /// The `Color` column if there is one. Otherwise neighbours differ: whole groups if there are
    /// groups, and single regions if not.
    #[default]
    Auto,
    /// Nothing: neighbours differ.
    Neighbors,
    /// A column of colours, numbers or categories, or two columns of numbers as `deaths/cases`.
    Column(String),
    /// A column of categories, even if they are numbers. As text, `category:NAME`.
    Category(String),
    /// How fast each value changes.
    Growth,
    /// The error of each region's area.
    Error,
    /// How far each region's shape is from its plain one.
    Distortion,
}

impl Coloring {
    /// One column of numbers over another.
    pub fn ratio(over: &str, under: &str) -> Self {
        Self::Column(format!("{over}/{under}"))
    }
}

const COLORINGS: [(&str, Coloring); 5] = [
    ("auto", Coloring::Auto),
    ("neighbors", Coloring::Neighbors),
    ("growth", Coloring::Growth),
    ("error", Coloring::Error),
    ("distortion", Coloring::Distortion),
];

impl FromStr for Coloring {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let word = if text == "neighbours" { "neighbors" } else { text };
        if let Some((_, coloring)) = COLORINGS.into_iter().find(|(name, _)| *name == word) {
            return Ok(coloring);
        }
        Ok(match text.strip_prefix("category:") {
            Some(name) => Self::Category(name.into()),
            None => Self::Column(text.strip_prefix("column:").unwrap_or(text).into()),
        })
    }
}

impl fmt::Display for Coloring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Column(name) if name.parse().as_ref() == Ok(self) => f.write_str(name),
            Self::Column(name) => write!(f, "column:{name}"),
            Self::Category(name) => write!(f, "category:{name}"),
            _ => f.write_str(
                COLORINGS.iter().find(|(_, other)| other == self).map_or("", |(name, _)| name),
            ),
        }
    }
}

stored_as_text!(Coloring);

/// The user's own points and lines, such as cities and rivers, in the map file's coordinates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "reflect", derive(bevy_reflect::Reflect))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Layer {
    /// GeoJSON, or a table with columns of longitude and latitude.
    pub file: Source,
    /// Unset, lines are blue and points are the colour of text.
    pub color: Option<Rgba>,
    /// The width of lines. Points are four times as wide.
    #[serde(default = "Layer::usual_width")]
    pub width: f32,
    /// The property that labels the points. Unset, it is `name`. Empty, they have no labels.
    pub label: Option<String>,
}

impl Layer {
    /// A layer with the usual look.
    pub fn new(file: Source) -> Self {
        Self { file, color: None, width: Self::usual_width(), label: None }
    }

    fn usual_width() -> f32 {
        1.8
    }
}
