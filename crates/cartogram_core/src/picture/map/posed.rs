//! One map as it is drawn now.

use std::sync::Arc;

use glam::Vec2;

use super::extent::{REGION_THAT_MATTERS, bounds_of};
use super::labels::{LabelPass, LabelState};
use super::page_motion::PageMotion;
use super::{MapGeometry, MapViewport};
use crate::dataset::Status;
use crate::picture::{Box2, Fill, Marks, ResolvedStyle};
use crate::show::{RegionChange, Rgba};
use crate::solver::{Frame, Snapshot, SnapshotMix};

/// How far towards grey a region goes while a story picks out others. It can still be told from them.
const DIMMING: f32 = 0.6;
/// The width of an outline, in pixels of a picture 1080 high.
const OUTLINE: f32 = 2.2;
/// An outline is at least this many of the picture's own pixels wide.
const THINNEST_OUTLINE: f32 = 2.0;

/// The regions that stand out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Emphasis {
    /// Those that a story picks out. All others are dimmed.
    pub highlight: RegionChange,
    /// Those that are only outlined.
    pub outlined: Vec<usize>,
    /// Those with a fill of the app's own.
    pub colors: Vec<(usize, Rgba)>,
}

/// A frame in local units, with its fills and the state of its labels.
pub struct PosedMap {
    /// How it looks.
    pub resolved: Arc<ResolvedStyle>,
    /// What it shows.
    pub frame: Frame,
    /// The mesh's nodes.
    pub nodes: Vec<Vec2>,
    /// Where each region's label sits.
    pub anchors: Vec<Vec2>,
    /// Each region's fill.
    pub fills: Vec<Fill>,
    pub(crate) areas: Vec<f32>,
    pub(super) bounds: Box2,
    /// What the camera keeps in place.
    pub(super) middle: Vec2,
    /// How far the map is from the plain one, from 0 to 1.
    pub(super) morphed: f32,
    /// Whether it is the plain map, beside a cartogram.
    pub(crate) is_plain: bool,
    /// All that the series has been seen to cover around its middle, as it would at its largest total.
    pub(super) covered: Box2,
    /// The value of the legend's square.
    pub(crate) legend_value: f64,
    pub(crate) page_motion: PageMotion,
    emphasis: Emphasis,
    label_states: Vec<LabelState>,
}

impl PosedMap {
    /// A map that shows a frame, or only that frame's colours and labels if it `is_plain`.
    pub fn new(resolved: Arc<ResolvedStyle>, frame: &Frame, is_plain: bool) -> Self {
        let mut posed = Self {
            frame: frame.clone(),
            nodes: Vec::new(),
            anchors: Vec::new(),
            fills: Vec::new(),
            areas: Vec::new(),
            bounds: Box2::EMPTY,
            middle: Vec2::ZERO,
            morphed: 0.0,
            is_plain,
            covered: resolved.geometry.extent.reach,
            legend_value: 0.0,
            page_motion: PageMotion::default(),
            emphasis: Emphasis::default(),
            label_states: vec![LabelState::default(); resolved.labels.len()],
            resolved,
        };
        posed.show(frame, Emphasis::default());
        posed.advance_page(f32::INFINITY);
        posed
    }

    /// Moves to a frame.
    pub fn show(&mut self, frame: &Frame, emphasis: Emphasis) {
        let mix = frame.snapshots();
        self.frame = if self.is_plain { frame.undeformed() } else { frame.clone() };
        self.morphed = if self.is_plain { 0.0 } else { distance_from_the_plain_map(&mix) };
        self.emphasis = emphasis;
        self.move_nodes();
        self.fills = self.fills_between(&mix, frame);
        self.apply_emphasis();
    }

    /// Keeps the present frame in view from now on. A frame that is only a stand-in must not do
    /// that, since it depends on timing.
    pub fn widen_view(&mut self) {
        if self.morphed == 1.0 {
            let around_the_middle = self.bounds.shifted(-self.middle);
            let at_the_largest_total =
                around_the_middle.scaled(self.size_beside_the_largest().recip());
            self.covered = self.covered.union(at_the_largest_total);
        }
    }

    /// What the map's lengths are, over what they would be at the series' largest total.
    pub(super) fn size_beside_the_largest(&self) -> f32 {
        self.frame.scale as f32 / self.resolved.geometry.largest_scale
    }

    fn move_nodes(&mut self) {
        let geometry = &self.resolved.geometry;
        self.nodes = geometry.nodes_of(&self.frame);
        self.areas = geometry.areas(&self.frame.nodes, geometry.scale * self.frame.scale);
        geometry.enlarge_loose_pieces(&mut self.areas, self.frame.opening);
        self.anchors.clear();
        self.anchors.extend(
            geometry.label_anchors.iter().map(|anchor| anchor.position(&self.nodes, self.morphed)),
        );

        // Live values may make a speck large, and then its label's place keeps it in view.
        let least = REGION_THAT_MATTERS * self.areas.iter().sum::<f32>() / self.morphed;
        let large = self.anchors.iter().zip(&self.areas).filter(|(_, area)| **area > least);
        let of_anchors = Box2::of(large.map(|(anchor, _)| *anchor));
        let of_the_coasts = bounds_of(&geometry.extent.coasts, &self.nodes);
        self.middle = geometry.extent.middle(of_the_coasts);
        self.bounds = of_the_coasts.union(of_anchors);
    }

    /// The indices of the geometry's strata to draw at so many pixels for each local unit, from the bottom up.
    pub fn strata(&self, scale: f32) -> Vec<usize> {
        self.resolved.geometry.strata_at(MapGeometry::level(scale), self.frame.opening == 1.0)
    }

    fn fills_between(&self, mix: &SnapshotMix, frame: &Frame) -> Vec<Fill> {
        let along = mix.along as f32;
        let mut fills = self.fills_of(&mix.to, frame);
        if along >= 1.0 {
            return fills;
        }
        let series = mix.to.dataset.series();
        for (region, (to, from)) in
            fills.iter_mut().zip(self.fills_of(&mix.from, frame)).enumerate()
        {
            *to = match series.status_at(mix.to.time, region) {
                Status::Zero | Status::Negative => from.mixed_into_a_sliver(*to, along),
                _ => from.mixed(*to, along),
            };
        }
        fills
    }

    fn fills_of(&self, snapshot: &Snapshot, frame: &Frame) -> Vec<Fill> {
        let resolved = &self.resolved;
        let scheme = &resolved.statistic(snapshot.dataset.series()).scheme;
        scheme.fills(snapshot, frame, &resolved.geometry, &resolved.colors)
    }

    fn apply_emphasis(&mut self) {
        for &(region, color) in &self.emphasis.colors {
            if let Some(fill) = self.fills.get_mut(region) {
                *fill = Fill::plain(color);
            }
        }
        let highlight = &self.emphasis.highlight;
        if highlight.from.is_empty() && highlight.to.is_empty() {
            return;
        }
        for region in 0..self.fills.len() {
            let dimming = DIMMING * self.dimmed(region);
            self.fills[region].color =
                self.fills[region].color.mixed(self.resolved.colors.blank, dimming);
        }
    }

    /// How far a region has stepped back for those that a story picks out, from 0 to 1.
    pub(super) fn dimmed(&self, region: usize) -> f32 {
        let RegionChange { from, to, along } = &self.emphasis.highlight;
        let is_dim = |picked: &[usize]| f32::from(!picked.is_empty() && !picked.contains(&region));
        is_dim(from) * (1.0 - along) + is_dim(to) * along
    }

    /// Whether a region is picked out or outlined.
    pub(super) fn stands_out(&self, region: usize) -> bool {
        self.emphasis.highlight.to.contains(&region) || self.emphasis.outlined.contains(&region)
    }

    /// The regions that stand out.
    pub fn emphasis(&self) -> &Emphasis {
        &self.emphasis
    }

    /// Whether every region's area shows its value.
    pub(super) fn shows_values(&self) -> bool {
        self.morphed == 1.0
            && (!self.frame.is_between_statistics() || self.frame.time.fract() == 0.0)
    }

    /// The value that a square local unit stands for, if areas show values.
    pub(crate) fn density(&self) -> Option<f64> {
        let Snapshot { dataset, time } = self.frame.snapshot();
        let mut value = 0.0;
        let mut area = 0.0;
        for (region, is_counted) in dataset.series().counted(time).into_iter().enumerate() {
            if is_counted {
                value += dataset.series().weight(time, region);
                area += f64::from(self.areas[region]);
            }
        }
        (self.shows_values() && area > 0.0).then(|| value / area)
    }

    /// The region at a point.
    pub fn region_at(&self, point: Vec2) -> Option<usize> {
        self.frame.region_at(self.resolved.geometry.to_plane(point))
    }

    /// The outlines, frames and labels, after fading for `seconds`, and whether any fade goes on. The
    /// page's own motion moves on too, so the page is drawn after this.
    pub fn marks(&mut self, viewport: MapViewport, seconds: f32) -> (Marks, bool) {
        let mut marks = Marks::default();
        self.draw_outlines(&mut marks, viewport);
        self.draw_insets(&mut marks, viewport);
        let mut states = std::mem::take(&mut self.label_states);
        let mut pass = LabelPass::new(self, viewport, marks);
        pass.place_all(&mut states, seconds);
        let LabelPass { marks, is_fading, .. } = pass;
        self.label_states = states;
        let page_is_moving = self.advance_page(seconds);
        (marks, is_fading || page_is_moving)
    }

    fn draw_outlines(&self, marks: &mut Marks, viewport: MapViewport) {
        let RegionChange { from, to, along } = &self.emphasis.highlight;
        // A region that stays picked out must not fade halfway.
        let mut steady: Vec<usize> =
            to.iter().copied().filter(|region| from.contains(region)).collect();
        steady.extend(&self.emphasis.outlined);
        let width = (OUTLINE * viewport.style_pixel()).max(THINNEST_OUTLINE / viewport.scale);
        for (regions, opacity) in [(from, 1.0 - along), (to, *along), (&steady, 1.0)] {
            if !regions.is_empty() && opacity > 0.0 {
                marks.stroke(
                    self.outlines(regions, viewport),
                    width,
                    self.resolved.colors.text.faded(opacity),
                );
            }
        }
    }

    fn outlines(&self, regions: &[usize], viewport: MapViewport) -> Vec<Vec<Vec2>> {
        let mut lines = Vec::new();
        let level = MapGeometry::level(viewport.scale);
        for border in self.resolved.geometry.borders(level, self.frame.opening == 1.0) {
            if regions.contains(&(border.region as usize))
                || regions.contains(&(border.other as usize))
            {
                let points: Vec<Vec2> =
                    border.points.iter().map(|point| point.at(&self.nodes)).collect();
                viewport.clip.clip(a_pixel_apart(&points, viewport.scale), &mut lines);
            }
        }
        lines
    }
}

fn distance_from_the_plain_map(mix: &SnapshotMix) -> f32 {
    let from = f32::from(mix.from.time >= 0.0);
    let to = f32::from(mix.to.time >= 0.0);
    from + (to - from) * mix.along as f32
}

/// Points that lie within a pixel of each other only cost time. The last one always stays.
fn a_pixel_apart(points: &[Vec2], scale: f32) -> Vec<Vec2> {
    let mut kept: Vec<Vec2> = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        if index + 1 == points.len()
            || kept.last().is_none_or(|last| point.distance(*last) * scale > 1.0)
        {
            kept.push(point);
        }
    }
    kept
}
