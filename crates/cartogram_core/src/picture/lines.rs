//! The lines and the dots that ride on a map, with their colours and widths.

use super::map::APART;
use super::map::layers::{LayerLine, LayerLines, LayerPoints};
use super::{Fill, LineKind, LineStrengths, MapGeometry, MeshPoint, ResolvedStyle, ThemeColors};
use crate::dataset::{RegionField, Series};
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
    /// The parcels on its two hands. A coast has one parcel twice, and a line across the map has none.
    pub parcels: Option<[usize; 2]>,
    /// The contact whose [strength](super::PosedMap::line_strengths) as some kind of line it has. A
    /// user's line is always there.
    pub fades_as: Option<(usize, LineKind)>,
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

impl<'a> Line<'a> {
    /// A parcel's contact with the sea has the parcel's number, and is a coast whenever anybody holds it.
    fn of_a_layer(LayerLine { points, parcel }: &'a LayerLine) -> Self {
        let fades_as = parcel.map(|parcel| (parcel, LineKind::Coast));
        Self { points, parcels: parcel.map(|parcel| [parcel; 2]), fades_as }
    }
}

impl<'a> LineSet<'a> {
    pub(super) fn empty(name: &'a str, [color, color_on_pale]: [Rgba; 2], width: f32) -> Self {
        Self { name, color, color_on_pale, width, lines: Vec::new() }
    }

    /// A line's colour while the parcels have these fills, and the contacts these strengths.
    /// `shaders/ink.wgsl` does the same.
    pub fn color_of(
        &self,
        line: &Line,
        fills: &[Fill],
        strengths: &[LineStrengths],
        colors: &ThemeColors,
    ) -> Rgba {
        let [left, right] =
            line.parcels.unwrap_or_default().map(|parcel| colors.paleness(fills[parcel].color));
        let strength =
            line.fades_as.map_or(u8::MAX, |(contact, kind)| strengths[contact][kind as usize]);
        self.color.mixed(self.color_on_pale, left.min(right)).faded(f32::from(strength) / 255.0)
    }
}

/// For each contact, whether it is drawn as each kind of line in any era, with the `groups` of a series.
pub(super) fn line_kinds(
    geometry: &MapGeometry,
    series: &Series,
    groups: Option<&RegionField<u32>>,
) -> Vec<[bool; 3]> {
    let groups_at = |step: usize| groups.map_or(&[][..], |groups| groups.row(step));
    let mut holdings: Vec<(usize, &[u32])> =
        (0..series.steps()).map(|step| (series.era_index(step), groups_at(step))).collect();
    // Another statistic may have other dates, and live values have the latest groups.
    holdings.extend((0..series.borders.eras.len()).map(|era| (era, groups_at(series.steps()))));
    holdings.dedup();
    let mut kinds = vec![[false; 3]; geometry.contacts.len()];
    for (era, groups) in holdings {
        for (contact, kinds) in kinds.iter_mut().enumerate() {
            if let Some(kind) = geometry.contacts.kind(contact, &series.borders.eras[era], groups) {
                kinds[kind as usize] = true;
            }
        }
    }
    kinds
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

    /// Every line that some strata may have, in the order of drawing. The top stratum has the layers' too.
    /// If an app `may_regroup` the regions, any border may lie between groups.
    pub fn lines(&self, strata: &[usize], may_regroup: bool) -> Vec<LineSet<'_>> {
        let mut sets = self.borders(strata, may_regroup);
        if strata.iter().any(|&stratum| self.geometry.is_on_top(stratum)) {
            for LayerLines { name, lines, color, width } in &self.layer_lines {
                let lines = lines.iter().map(Line::of_a_layer).collect();
                sets.push(LineSet { lines, ..LineSet::empty(name, [*color; 2], *width) });
            }
        }
        sets.retain(|set| set.width > 0.0 && !set.lines.is_empty());
        sets
    }

    fn borders(&self, strata: &[usize], may_regroup: bool) -> Vec<LineSet<'_>> {
        let colors = &self.colors;
        let usual_width =
            BORDER_WIDTH - CROWDED_THINNING * self.geometry.coverage.crowding() as f32;
        let width = self.style.border_width.unwrap_or(usual_width);
        let usual_group_width = width.max(THINNEST_BASE_FOR_GROUPS) * GROUP_BORDER_RATIO;
        let group_width = self.style.group_border_width.unwrap_or(usual_group_width);
        let group_color = self.style.group_border.unwrap_or(colors.text.mixed(colors.border, 0.25));
        let inner = LineSet::empty("borders", [colors.border, colors.border_on_pale], width);
        let between_groups = LineSet::empty("group-borders", [group_color; 2], group_width);
        let coast =
            LineSet::empty("coast", [colors.coast, colors.coast_on_pale], self.style.coast_width);
        let mut sets = vec![inner, between_groups, coast];
        let borders = strata.iter().flat_map(|&stratum| &self.geometry.strata[stratum].borders);
        for border in borders.filter(|border| !border.is_of_a_speck) {
            let other = if border.other < APART { border.other } else { border.parcel };
            let parcels = Some([border.parcel, other].map(|parcel| parcel as usize));
            let [as_a_border, as_a_group_border, as_a_coast] = self.line_kinds[border.contact];
            let may_be_either =
                may_regroup && other != border.parcel && (as_a_border || as_a_group_border);
            let kinds = [
                (LineKind::Border, as_a_border || may_be_either),
                (LineKind::GroupBorder, as_a_group_border || may_be_either),
                (LineKind::Coast, as_a_coast),
            ];
            for (kind, _) in kinds.into_iter().filter(|(_, occurs)| *occurs) {
                let fades_as = Some((border.contact, kind));
                sets[kind as usize].lines.push(Line { points: &border.points, parcels, fades_as });
            }
        }
        sets
    }
}
