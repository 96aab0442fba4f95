//! The colours of the two themes.

use crate::show::{Rgba, Style, Theme};

/// Below this lightness, paper needs light text.
const DARK_PAPER: f32 = 0.45;
/// Small labels turn white a little sooner, and hatching a little later.
const DARK_UNDER_A_LABEL: f32 = 0.55;
const DARK_UNDER_HATCHING: f32 = 0.4;

/// A fill is pale if its lightness is this near the paper's, and stands out from the second on.
const PALE: f32 = 0.11;
const STANDS_OUT: f32 = 0.15;

/// Any two fills of a theme stay apart for readers who lack one kind of cone, which a test checks.
/// None is blue, which a reader would take for water.
const LIGHT: [u32; 7] = [0xe59a73, 0xf4cf71, 0x7eb9a1, 0xb193c7, 0xd47482, 0x909642, 0xd7b6cf];
const DARK: [u32; 7] = [0xb86444, 0xae8b32, 0x2b8d79, 0x7c5c9e, 0xd0879e, 0x5a651b, 0x823c4f];

/// A style's colours, with its theme's for those that it leaves unset.
#[derive(Clone, Debug, PartialEq)]
pub struct ThemeColors {
    /// The background.
    pub paper: Rgba,
    /// The main text.
    pub text: Rgba,
    /// Lesser text.
    pub muted: Rgba,
    /// The timeline.
    pub accent: Rgba,
    /// Borders between regions.
    pub border: Rgba,
    /// Those between two pale fills, where a border in the paper's colour would not show.
    pub(crate) border_on_pale: Rgba,
    /// The coast. A theme leaves it clear, since a dark line makes a blot of every islet.
    pub coast: Rgba,
    /// That of a pale fill, which needs one.
    pub(crate) coast_on_pale: Rgba,
    /// Under the hatching of a region with no data.
    pub blank: Rgba,
    /// A layer's lines.
    pub(crate) water: Rgba,
    /// The fills of neighbours and categories.
    pub palette: Vec<Rgba>,
}

impl ThemeColors {
    /// The width of hatching's lines, and the distance between them, in the page's units.
    pub(crate) const HATCH_WIDTH: f32 = 0.13;
    pub(crate) const HATCH_SPACING: f32 = 0.57;
    /// A background of the user's own picks the theme that can be read on it.
    pub fn of(style: &Style) -> Self {
        let is_dark = style
            .background
            .map_or(style.theme == Theme::Dark, |paper| paper.lightness() < DARK_PAPER);
        let pick = |light: u32, dark: u32| Rgba::hex(if is_dark { dark } else { light });
        let paper = style.background.unwrap_or(pick(0xfbfaf7, 0x14171c));
        let text = style.text.unwrap_or(pick(0x23272e, 0xf0eee8));
        let [red, green, blue, _] = paper.bytes();
        let solid = Rgba::from([red, green, blue, u8::MAX]);
        let theme_palette = if is_dark { DARK } else { LIGHT }.map(Rgba::hex).to_vec();
        let outline = text.mixed(solid, 0.55);
        let asks_for_a_coast = style.coast_width != Style::default().coast_width;
        Self {
            paper,
            text,
            muted: text.mixed(solid, 0.32),
            accent: style.accent.unwrap_or(pick(0xa8482a, 0xeea37a)),
            border: style.border.unwrap_or(solid),
            border_on_pale: style.border.unwrap_or(text.mixed(solid, 0.66)),
            coast: style.coast.unwrap_or(outline.faded(f32::from(asks_for_a_coast))),
            coast_on_pale: style.coast.unwrap_or(outline),
            blank: solid.mixed(text, 0.07),
            water: pick(0x1f5fa8, 0x8cc4ff),
            palette: if style.palette.is_empty() { theme_palette } else { style.palette.clone() },
        }
    }

    /// The grey of no data, with this share of the text's colour mixed in.
    pub fn grey(&self, depth: f32) -> Rgba {
        self.blank.mixed(self.text, depth)
    }

    /// Whether the paper is dark.
    pub fn is_dark(&self) -> bool {
        self.paper.lightness() < DARK_PAPER
    }

    /// From 1 for a fill that is hard to tell from the paper, down to 0 for one that stands out.
    pub fn paleness(&self, fill: Rgba) -> f32 {
        let [.., opacity] = fill.bytes();
        let contrast =
            (fill.lightness() - self.paper.lightness()).abs() * f32::from(opacity) / 255.0;
        ((STANDS_OUT - contrast) / (STANDS_OUT - PALE)).clamp(0.0, 1.0)
    }

    /// The paper's colour, even if the paper is clear.
    pub fn solid_paper(&self) -> Rgba {
        let [red, green, blue, _] = self.paper.bytes();
        [red, green, blue, u8::MAX].into()
    }

    /// The colour of text that can be read on a fill.
    pub(crate) fn on(&self, fill: Rgba) -> Rgba {
        Rgba::hex(if fill.lightness() < DARK_UNDER_A_LABEL { 0xffffff } else { 0x1b1e24 })
    }

    /// The colour of hatching on a fill. `shaders/ink.wgsl` does the same.
    pub(crate) fn hatching(fill: Rgba, strength: f32) -> Rgba {
        fill.mixed(
            Rgba::hex(if fill.lightness() < DARK_UNDER_HATCHING { 0xffffff } else { 0 }),
            0.3 * strength,
        )
    }
}
