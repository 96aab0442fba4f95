//! One map as it is drawn now.

use std::sync::Arc;

use glam::Vec2;

use super::artwork::SPECK;
use super::labels::{Pass, Shown};
use super::{Artwork, Fill, Look, Marks, Rect, Sight};
use crate::frames::Frame;
use crate::model::Rgba;
use crate::series::Status;

/// The regions that stand out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Emphasis {
    /// Those that a story picked out, those that it does, and how far the change has got. All others are dimmed.
    pub told: ([Vec<usize>; 2], f32),
    /// Those that are only outlined.
    pub outlined: Vec<usize>,
    /// Those with a fill of the app's own.
    pub colors: Vec<(usize, Rgba)>,
}

/// A frame in local units, with its fills and the state of its labels.
pub struct Sheet {
    /// How it looks.
    pub look: Arc<Look>,
    /// What it shows.
    pub frame: Frame,
    /// The mesh's nodes.
    pub nodes: Vec<Vec2>,
    /// Each region's middle.
    pub anchors: Vec<Vec2>,
    /// Each region's fill.
    pub fills: Vec<Fill>,
    pub(super) areas: Vec<f32>,
    pub(super) bounds: Rect,
    /// How far the map is from the plain one, from 0 to 1.
    pub(super) morphed: f32,
    /// Whether it is the plain map, beside a cartogram.
    pub(super) is_plain: bool,
    /// All that the series has been seen to cover.
    pub(super) covered: Rect,
    /// The value of the legend's square.
    pub(super) square: f64,
    emphasis: Emphasis,
    labels: Vec<Shown>,
}

impl Sheet {
    /// A sheet that shows a frame, or only that frame's colours and labels if it `is_plain`.
    pub fn new(look: Arc<Look>, frame: &Frame, is_plain: bool) -> Self {
        let mut sheet = Self {
            frame: frame.clone(),
            nodes: Vec::new(),
            anchors: Vec::new(),
            fills: Vec::new(),
            areas: Vec::new(),
            bounds: Rect::EMPTY,
            morphed: 0.0,
            is_plain,
            covered: look.artwork.reach,
            square: 0.0,
            emphasis: Emphasis::default(),
            labels: vec![Shown::default(); look.labels.len()],
            look,
        };
        sheet.show(frame, Emphasis::default(), false);
        sheet
    }

    /// Moves to a frame. One that is only a stand-in must not widen the view, since it depends on timing.
    pub fn show(&mut self, frame: &Frame, emphasis: Emphasis, widens: bool) {
        let (look, artwork) = (&*self.look, &*self.look.artwork);
        self.frame = if self.is_plain { frame.undeformed() } else { frame.clone() };
        let scale = artwork.scale * self.frame.scale;
        self.nodes.clear();
        self.nodes.extend(self.frame.nodes.iter().map(|&node| (node * scale).as_vec2()));
        self.areas = artwork
            .carrier
            .areas(&self.frame.nodes)
            .into_iter()
            .map(|area| (area * scale * scale) as f32)
            .collect();
        let (ends, along) = frame.subjects();
        let ([from, to], along) =
            ([0, 1].map(|end| if ends[end].time < 0.0 { 0.0 } else { 1.0 }), along as f32);
        self.morphed = if self.is_plain { 0.0 } else { from + (to - from) * along };
        self.anchors.clear();
        self.anchors
            .extend(artwork.seats.iter().map(|seat| seat.anchor(&self.nodes, self.morphed)));
        let grown = self
            .anchors
            .iter()
            .zip(&self.areas)
            .filter(|(_, area)| **area > SPECK * SPECK)
            .map(|(anchor, _)| *anchor);
        self.bounds =
            Rect::of(artwork.coasts.iter().map(|rider| rider.at(&self.nodes)).chain(grown));
        if widens && self.morphed == 1.0 {
            self.covered = self.covered.union(self.bounds);
        }
        let fills = |end: usize| {
            look.topic(ends[end].dataset.series()).paint.fills(
                &ends[end],
                frame,
                artwork,
                &look.colors,
            )
        };
        self.fills = fills(1);
        if along < 1.0 {
            // What will be a sliver darkens only once it nearly is one.
            let is_sliver = |end: usize, region: usize| {
                matches!(
                    ends[end].dataset.series().status_at(ends[end].time, region),
                    Status::Zero | Status::Negative
                )
            };
            for (region, (to, from)) in self.fills.iter_mut().zip(fills(0)).enumerate() {
                *to = from.mixed(*to, if is_sliver(1, region) { along.powi(12) } else { along });
            }
        }
        self.emphasis = emphasis;
        for &(region, color) in
            self.emphasis.colors.iter().filter(|(region, _)| *region < self.areas.len())
        {
            self.fills[region] = Fill::plain(color);
        }
        if self.emphasis.told.0.iter().any(|regions| !regions.is_empty()) {
            for region in 0..self.fills.len() {
                self.fills[region].color =
                    self.fills[region].color.mixed(look.colors.blank, 0.6 * self.dimmed(region));
            }
        }
    }

    /// How far a region has stepped back for those that a story picks out, from 0 to 1.
    pub(super) fn dimmed(&self, region: usize) -> f32 {
        let ([before, now], along) = &self.emphasis.told;
        let is_dim =
            |picked: &Vec<usize>| f32::from(!picked.is_empty() && !picked.contains(&region));
        is_dim(before) * (1.0 - along) + is_dim(now) * along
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
    pub(super) fn density(&self) -> Option<f64> {
        let subject = self.frame.subject();
        let (series, mut sums) = (subject.dataset.series(), (0.0, 0.0));
        for (region, _) in
            series.counted(subject.time).into_iter().enumerate().filter(|(_, counts)| *counts)
        {
            sums = (
                sums.0 + series.weight(subject.time, region),
                sums.1 + f64::from(self.areas[region]),
            );
        }
        (self.shows_values() && sums.1 > 0.0).then(|| sums.0 / sums.1)
    }

    /// The region at a point.
    pub fn region_at(&self, point: Vec2) -> Option<usize> {
        self.frame.region_at(self.look.artwork.to_plane(point))
    }

    /// The outlines, points and labels, after fading for `seconds`, and whether any fade goes on.
    pub fn marks(&mut self, sight: Sight, seconds: f32) -> (Marks, bool) {
        let (mut states, subject) = (std::mem::take(&mut self.labels), self.frame.subject());
        let shows_values = self.is_plain || self.shows_values();
        let (texts, is_fading) =
            Pass { look: &self.look, sheet: self, subject: &subject, sight, shows_values }
                .run(&mut states, seconds);
        self.labels = states;
        let (mut marks, pixel, colors) = (
            Marks { texts, shapes: Vec::new() },
            sight.unit / 10.0 / sight.scale,
            &self.look.colors,
        );
        for places in &self.look.places {
            let inside = sight.clip.grown(-places.width * pixel);
            let points: Vec<Vec2> = places
                .points
                .iter()
                .map(|(rider, _)| rider.at(&self.nodes))
                .filter(|&point| inside.contains(point))
                .collect();
            if !points.is_empty() {
                marks.discs(
                    points.iter().copied(),
                    (places.width / 2.0 + 1.2) * pixel,
                    14,
                    colors.border,
                );
                marks.discs(points, places.width / 2.0 * pixel, 14, places.color);
            }
        }
        let Emphasis { told: ([before, now], along), outlined, .. } = &self.emphasis;
        let both: Vec<usize> = now
            .iter()
            .copied()
            .filter(|region| before.contains(region))
            .chain(outlined.iter().copied())
            .collect();
        for (regions, opacity) in [(before, 1.0 - along), (now, *along), (&both, 1.0)] {
            if !regions.is_empty() && opacity > 0.0 {
                marks.stroke(
                    self.outlines(regions, sight),
                    (2.2 * pixel).max(2.0 / sight.scale),
                    colors.text.faded(opacity),
                );
            }
        }
        (marks, is_fading)
    }

    fn outlines(&self, regions: &[usize], sight: Sight) -> Vec<Vec<Vec2>> {
        let (mut lines, borders) =
            (Vec::new(), &self.look.artwork.details[Artwork::level(sight.scale)].borders);
        for (_, line) in borders
            .iter()
            .filter(|(sides, _)| sides.iter().any(|&side| regions.contains(&(side as usize))))
        {
            let (mut kept, last) = (Vec2::INFINITY, line.len() - 1);
            // Points that lie within a pixel of each other only cost time.
            let points = line.iter().map(|rider| rider.at(&self.nodes)).enumerate().filter(
                |&(index, point)| {
                    let is_new = index == last || point.distance(kept) * sight.scale > 1.0;
                    kept = if is_new { point } else { kept };
                    is_new
                },
            );
            sight.clip.clip(points.map(|(_, point)| point), &mut lines);
        }
        lines
    }
}
