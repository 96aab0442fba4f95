//! The lines and the dots that ride on a map, with their colours and widths.

use super::map::SEA;
use super::map::layers::{LayerLines, LayerPoints};
use super::{Fill, MeshPoint, ResolvedStyle, ThemeColors};
use crate::show::Rgba;

/// Borders are this wide, and thinner by the second number on the most crowded map.
const BORDER_WIDTH: f32 = 1.25;
const CROWDED_THINNING: f32 = 0.65;
/// A group's border is this many times as wide as a region's, or as the second number if that is wider.
const GROUP_BORDER_RATIO: f32 = 1.6;
const THINNEST_BASE_FOR_GROUPS: f32 = 0.7;
/// The rim that sets a layer's point off from any fill is about as wide as a border.
const POINT_RIM: f32 = 1.2;

/// Lines of one kind.
pub struct LineSet<'a> {
    pub(crate) name: &'a str,
    /// Their colour.
    pub color: Rgba,
    /// The colour that they take where the fills on both hands are [pale](ThemeColors::paleness).
    pub color_on_pale: Rgba,
    /// In pixels of a picture 1080 high.
    pub width: f32,
    /// The lines.
    pub lines: Vec<Line<'a>>,
}

/// A line on the map.
pub struct Line<'a> {
    /// Its points.
    pub points: &'a [MeshPoint],
    /// The regions on its two hands. A coast has one region twice, and a layer's line any.
    pub regions: [usize; 2],
}

/// Discs of one kind.
pub struct DotSet<'a> {
    /// Their colour.
    pub color: Rgba,
    /// In pixels of a picture 1080 high.
    pub width: f32,
    /// Their centres.
    pub points: &'a [MeshPoint],
}

impl<'a> LineSet<'a> {
    fn empty(name: &'a str, [color, color_on_pale]: [Rgba; 2], width: f32) -> Self {
        Self { name, color, color_on_pale, width, lines: Vec::new() }
    }

    /// A line's colour while the regions have these fills. `shaders/ink.wgsl` does the same.
    pub(crate) fn color_of(&self, line: &Line, fills: &[Fill], colors: &ThemeColors) -> Rgba {
        let [left, right] = line.regions.map(|region| colors.paleness(fills[region].color));
        self.color.mixed(self.color_on_pale, left.min(right))
    }
}

impl ResolvedStyle {
    /// The layers' points and the rims around them, in the order of drawing.
    pub fn dots(&self) -> Vec<DotSet<'_>> {
        let mut sets = Vec::new();
        for LayerPoints { points, color, width, .. } in &self.layer_points {
            sets.push(DotSet { color: self.colors.border, width: width + 2.0 * POINT_RIM, points });
            sets.push(DotSet { color: *color, width: *width, points });
        }
        sets.retain(|set| !set.points.is_empty());
        sets
    }

    /// Every line of some strata, in the order of drawing. The top stratum has the layers' too.
    pub fn lines(&self, strata: &[usize]) -> Vec<LineSet<'_>> {
        let mut sets = self.borders(strata);
        if strata.iter().any(|&stratum| self.geometry.is_on_top(stratum)) {
            for LayerLines { name, lines, color, width } in &self.layer_lines {
                let lines = lines.iter().map(|points| Line { points, regions: [0; 2] }).collect();
                sets.push(LineSet { lines, ..LineSet::empty(name, [*color; 2], *width) });
            }
        }
        sets.retain(|set| set.width > 0.0 && !set.lines.is_empty());
        sets
    }

    fn borders(&self, strata: &[usize]) -> Vec<LineSet<'_>> {
        let colors = &self.colors;
        let usual_width =
            BORDER_WIDTH - CROWDED_THINNING * self.geometry.coverage.crowding() as f32;
        let width = self.style.border_width.unwrap_or(usual_width);
        let group_width = width.max(THINNEST_BASE_FOR_GROUPS) * GROUP_BORDER_RATIO;
        let group_color = colors.text.mixed(colors.border, 0.25);
        let mut inner = LineSet::empty("borders", [colors.border, colors.border_on_pale], width);
        let mut between_groups = LineSet::empty("group-borders", [group_color; 2], group_width);
        let mut coast =
            LineSet::empty("coast", [colors.coast, colors.coast_on_pale], self.style.coast_width);
        let group_of =
            |region: usize| self.names.groups.as_ref().map(|groups| groups.of_region[region]);
        for border in strata.iter().flat_map(|&stratum| &self.geometry.strata[stratum].borders) {
            let region = border.region as usize;
            let other = border.other as usize;
            let regions = [region, if other < self.names.full.len() { other } else { region }];
            let set = if border.is_of_a_speck {
                continue;
            } else if border.other == SEA {
                &mut coast
            } else if group_of(regions[0]) != group_of(regions[1]) {
                &mut between_groups
            } else {
                &mut inner
            };
            set.lines.push(Line { points: &border.points, regions });
        }
        vec![inner, between_groups, coast]
    }
}
