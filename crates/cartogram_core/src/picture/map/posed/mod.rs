//! One map as it is drawn now.

mod emphasis;
mod outlines;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec2;

pub use emphasis::{Emphasis, OwnLabel, OwnOutline};
pub use outlines::RegionEdge;

use super::extent::REGION_THAT_MATTERS;
use super::grouping::{GroupPlace, OwnGroups};
use super::holding::{Handover, StepHolding, handed_over};
use super::labels::{
    FloatingLabel, Label, LabelAnchor, LabelPass, LabelState, NoteState, Sighting, float_labels,
};
use super::page_motion::PageMotion;
use super::{LineStrengths, MapGeometry, MapViewport};
use crate::dataset::{Era, Status};
use crate::picture::{Box2, Fill, Marks, ResolvedStyle};
use crate::show::RegionChange;
use crate::solver::{Frame, Snapshot, SnapshotMix};

/// How far towards grey a region goes while a story picks out others. It can still be told from them.
const DIMMING: f32 = 0.6;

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
    /// Each parcel's, which is what is drawn.
    pub parcel_fills: Vec<Fill>,
    /// One for each of the geometry's contacts.
    pub line_strengths: Vec<LineStrengths>,
    /// Each region's. While its borders change, it is between those of its two territories.
    pub(crate) areas: Vec<f32>,
    parcel_areas: Vec<f64>,
    /// At the steps on either side.
    pub(super) holdings: [StepHolding; 2],
    handed_over: f32,
    /// For each of those steps, the region that has each group's label.
    pub(super) central: [Vec<Option<usize>>; 2],
    pub(super) group_places: Vec<GroupPlace>,
    pub(super) own_groups: OwnGroups,
    /// The box around the land that is drawn, and around the same on the plain map.
    pub(super) bounds: Box2,
    pub(super) plain_bounds: Box2,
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
    pub(super) emphasis: Emphasis,
    /// For the regions that the app has renamed, with those names.
    renamed: BTreeMap<usize, (String, Label)>,
    label_states: Vec<LabelState>,
    note_states: Vec<NoteState>,
}

impl PosedMap {
    /// A map that shows a frame, or only that frame's colours and labels if it `is_plain`.
    pub fn new(resolved: Arc<ResolvedStyle>, frame: &Frame, is_plain: bool) -> Self {
        let mut posed = Self {
            frame: frame.clone(),
            nodes: Vec::new(),
            anchors: vec![Vec2::ZERO; frame.dataset().regions().len()],
            fills: Vec::new(),
            parcel_fills: Vec::new(),
            line_strengths: Vec::new(),
            areas: Vec::new(),
            parcel_areas: Vec::new(),
            holdings: Default::default(),
            handed_over: 0.0,
            central: Default::default(),
            group_places: Vec::new(),
            own_groups: OwnGroups::default(),
            bounds: Box2::EMPTY,
            plain_bounds: Box2::EMPTY,
            middle: Vec2::ZERO,
            morphed: 0.0,
            is_plain,
            covered: resolved.geometry.extent.reach,
            legend_value: 0.0,
            page_motion: PageMotion::default(),
            emphasis: Emphasis::default(),
            renamed: BTreeMap::new(),
            label_states: Vec::new(),
            note_states: Vec::new(),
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
        self.rename_regions();
        self.hand_over(&mix);
        self.move_nodes();
        self.place_regions();
        self.place_groups();
        self.find_bounds();
        self.fills = self.fills_between(&mix, frame);
        self.apply_emphasis();
        let fill = |parcel: usize| self.handover().fill(parcel, &self.fills);
        self.parcel_fills = (0..self.parcel_areas.len()).map(fill).collect();
    }

    /// Shapes only the names that are new.
    fn rename_regions(&mut self) {
        let Self { renamed, emphasis, resolved, .. } = self;
        renamed.retain(|region, (name, _)| emphasis.name_of(*region) == Some(name));
        for (&region, label) in &emphasis.labels {
            let Some(name) = &label.text else { continue };
            let shaped = || (name.clone(), Label::renamed(region, name, resolved));
            renamed.entry(region).or_insert_with(shaped);
        }
    }

    /// The style's labels as the app has renamed them, and then those of the app's groups.
    pub(super) fn labels(&self) -> impl Iterator<Item = &Label> {
        let renamed = |label: &Label| Some(&self.renamed.get(&label.region()?)?.1);
        let of_the_style =
            self.resolved.labels.iter().map(move |label| renamed(label).unwrap_or(label));
        of_the_style.chain(&self.own_groups.labels)
    }

    /// Finds who holds the land. What follows from that alone is worked out only when it changes.
    fn hand_over(&mut self, mix: &SnapshotMix) {
        let holdings = self.holdings_in(mix);
        let (_, _, along) = self.frame.series.around(self.frame.time);
        let along = if holdings[0] == holdings[1] { 0.0 } else { handed_over(along) };
        let has_new_ends = self.line_strengths.is_empty() || holdings != self.holdings;
        if !has_new_ends && along == self.handed_over {
            return;
        }
        if has_new_ends {
            self.central = holdings.each_ref().map(|holding| self.central_members(holding));
        }
        self.holdings = holdings;
        self.handed_over = along;
        let geometry = &self.resolved.geometry;
        self.line_strengths = self.handover().line_strengths(&geometry.contacts);
        self.plain_bounds = self.mixed_bounds(|era| geometry.plain_bounds_in(era));
    }

    pub(super) fn handover(&self) -> Handover<'_> {
        Handover {
            borders: self.resolved.geometry.borders(),
            ends: &self.holdings,
            along: self.handed_over,
        }
    }

    /// What a region holds at the nearer step. It is empty if the region does not exist.
    pub fn parcels_of(&self, region: usize) -> &[usize] {
        self.frame.parcels_of(region)
    }

    /// The region that holds a parcel at the nearer step.
    pub fn region_of(&self, parcel: usize) -> Option<usize> {
        self.nearer_era().region_of(parcel)
    }

    pub(super) fn nearer_era(&self) -> &Era {
        self.handover().eras()[self.handover().nearer()]
    }

    /// Whether an app has put regions in groups of its own.
    pub fn may_regroup(&self) -> bool {
        !self.emphasis.groups.is_empty()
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

    /// Keeps in view all that another map has been seen to cover.
    #[cfg(feature = "raster")]
    pub(crate) fn widen_view_like(&mut self, other: &Self) {
        self.covered = self.covered.union(other.covered);
    }

    /// What the map's lengths are, over what they would be at the series' largest total.
    pub(super) fn size_beside_the_largest(&self) -> f32 {
        let of_the_drawn =
            self.frame.scale / self.frame.series.over_the_drawn(self.frame.time).sqrt();
        of_the_drawn as f32 / self.resolved.geometry.largest_scale
    }

    fn move_nodes(&mut self) {
        let geometry = &self.resolved.geometry;
        self.nodes = geometry.nodes_of(&self.frame);
        self.parcel_areas =
            geometry.parcel_areas(&self.frame.nodes, geometry.scale * self.frame.scale);
        geometry.enlarge_loose_pieces(&mut self.parcel_areas, self.frame.opening);
    }

    fn area_of(&self, parcels: &[usize]) -> f64 {
        parcels.iter().map(|&parcel| self.parcel_areas[parcel]).sum()
    }

    /// A region that does not exist keeps the anchor that it had, and has no area.
    fn place_regions(&mut self) {
        let resolved = self.resolved.clone();
        let place = |posed: &Self, territory: usize| {
            let anchor = resolved.label_anchors[territory].position(&posed.nodes, posed.morphed);
            (
                anchor,
                posed.area_of(&resolved.geometry.borders().territories[territory].parcels) as f32,
            )
        };
        self.areas = vec![0.0; self.anchors.len()];
        for region in 0..self.anchors.len() {
            let Some([before, after]) = self.handover().territories(region) else { continue };
            let (anchor, area) = place(self, before);
            let (later_anchor, later_area) =
                if before == after { (anchor, area) } else { place(self, after) };
            self.anchors[region] = anchor.lerp(later_anchor, self.handed_over);
            self.areas[region] = area + (later_area - area) * self.handed_over;
        }
    }

    fn find_bounds(&mut self) {
        let geometry = &self.resolved.geometry;
        // Live values may make a speck large, and then its label's place keeps it in view.
        let least = REGION_THAT_MATTERS * self.areas.iter().sum::<f32>() / self.morphed;
        let is_large = |&region: &usize| self.areas[region] > least;
        let of_anchors = self.mixed_bounds(|era| {
            let existing =
                (0..self.areas.len()).filter(|&region| era.territory_of(region).is_some());
            Box2::of(existing.filter(is_large).map(|region| self.anchors[region]))
        });
        let of_the_coasts = self.mixed_bounds(|era| geometry.bounds_in(era, &self.nodes));
        self.middle = geometry.extent.middle(of_the_coasts);
        self.bounds = of_the_coasts.union(of_anchors);
    }

    /// Between a box of the era before and one of the era after.
    fn mixed_bounds(&self, bounds_in: impl Fn(&Era) -> Box2) -> Box2 {
        let boxes = self.handover().weighted_eras().map(|(era, _)| bounds_in(era));
        let filled = boxes.filter(|bounds| *bounds != Box2::EMPTY);
        filled
            .reduce(|before, after| before.towards(after, self.handed_over))
            .unwrap_or(Box2::EMPTY)
    }

    /// The anchors of a region's territories on either side, unless it has none.
    pub(super) fn anchors_of(&self, region: usize) -> Option<[&LabelAnchor; 2]> {
        let territories = self.handover().territories(region)?;
        Some(territories.map(|territory| &self.resolved.label_anchors[territory]))
    }

    /// The box around a region's main land. While it does not exist, that is the land that it held last.
    pub(super) fn bounds_of(&self, region: usize) -> Option<Box2> {
        let geometry = &self.resolved.geometry;
        let any_territory = || {
            let territory =
                geometry.borders().territories.iter().rposition(|one| one.region == region)?;
            Some([&geometry.label_anchors[territory]; 2])
        };
        let [before, after] = self
            .anchors_of(region)
            .or_else(any_territory)?
            .map(|anchor| anchor.bounds(&self.nodes));
        Some(if before == after { before } else { before.towards(after, self.handed_over) })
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
        if self.may_regroup() {
            self.color_by_own_groups();
        }
        if let Some(texture) = &self.resolved.texture {
            for fill in &mut self.fills {
                *fill = fill.textured(texture.mean);
            }
        }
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
            let fill = &mut self.fills[region];
            fill.color = fill.color.mixed(self.resolved.colors.blank, dimming);
            fill.texture *= 1.0 - dimming;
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
                area += self.area_of(self.frame.parcels_of(region));
            }
        }
        (self.shows_values() && area > 0.0).then(|| value / area)
    }

    /// The region at a point.
    pub fn region_at(&self, point: Vec2) -> Option<usize> {
        self.frame.region_at(self.resolved.geometry.to_plane(point))
    }

    /// The outlines, frames, notes and labels, after fading for `seconds`, and whether any fade goes on. The
    /// page's own motion moves on too, so the page is drawn after this.
    pub fn marks(&mut self, viewport: MapViewport, seconds: f32) -> (Marks, bool) {
        let mut marks = Marks::default();
        self.draw_outlines(&mut marks, viewport);
        self.annotate(marks, viewport, seconds)
    }

    /// Adds all of that but the outlines to some marks.
    pub(crate) fn annotate(
        &mut self,
        mut marks: Marks,
        viewport: MapViewport,
        seconds: f32,
    ) -> (Marks, bool) {
        self.draw_insets(&mut marks, viewport);
        let mut states = self.take_label_states();
        let mut pass = LabelPass::new(self, viewport, marks);
        let note_states = pass.place_notes(&self.note_states, seconds);
        pass.place_all(&mut states, seconds);
        let LabelPass { marks, is_fading, .. } = pass;
        self.label_states = states;
        self.note_states = note_states;
        let page_is_moving = self.advance_page(seconds);
        (marks, is_fading || page_is_moving)
    }

    /// The labels of a map in a 3D scene, after fading for `seconds`, and whether any fade goes on. `sight`
    /// tells how a local point on a region appears, and `unit` is the [page's](crate::picture::Page::unit).
    pub fn floating_labels(
        &mut self,
        sight: impl Fn(Vec2, Option<usize>) -> Option<Sighting>,
        unit: f32,
        seconds: f32,
    ) -> (Vec<FloatingLabel>, bool) {
        let mut states = self.take_label_states();
        let outcome = float_labels(self, &mut states, sight, unit, seconds);
        self.label_states = states;
        outcome
    }

    /// One for each label.
    fn take_label_states(&mut self) -> Vec<LabelState> {
        let mut states = std::mem::take(&mut self.label_states);
        states.resize(self.labels().count(), LabelState::default());
        states
    }
}

fn distance_from_the_plain_map(mix: &SnapshotMix) -> f32 {
    let from = f32::from(mix.from.time >= 0.0);
    let to = f32::from(mix.to.time >= 0.0);
    from + (to - from) * mix.along as f32
}
