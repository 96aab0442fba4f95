//! Finds a place beside a region for its name, in the open sea if that is near.
//!
//! A place is one of a fixed set of slots around the label's anchor, so it moves with the land. A label
//! keeps its slot until that has become clearly worse, and then fades to another.

use glam::Vec2;

use super::anchor::PackedSides;
use super::land_mask::LandMask;
use crate::picture::Box2;

const DIRECTIONS: u8 = 16;
/// From the anchor to the edge of the label, in ems.
const DISTANCES: [f32; 9] = [0.7, 1.1, 1.6, 2.2, 3.0, 4.0, 5.5, 7.5, 10.0];
/// Costs are in ems of leader line over the sea. These are for a label that lies wholly on land, for each
/// em of its leader over other regions, and for lying above or below the anchor instead of beside it.
const COST_OF_LAND: f32 = 14.0;
const COST_OF_CROSSING: f32 = 0.8;
const COST_OF_SLOPE: f32 = 0.3;
/// A leader within its own region costs this share of one over the sea.
const COST_AT_HOME: f32 = 0.3;
/// A label that is not on the sea has at least this cost, since any land under it looks cluttered.
const COST_OF_TOUCHING_LAND: f32 = 1.5;
/// A slot is kept until its cost has risen by this much.
const LOYALTY: f32 = 3.0;
/// The water that a label wants around it, and the spacing of the points at which a leader is tested, in ems.
const CLEARANCE: f32 = 0.15;
const LEADER_STEP: f32 = 0.5;
/// A new slot is this many ems clear of other labels, so that it is not lost again at once.
const GAP_TO_APPEAR: f32 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot {
    direction: u8,
    distance: u8,
}

/// A slot, and the least that it has cost since it was chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Callout {
    pub slot: Slot,
    cost: f32,
}

impl Slot {
    fn heading(self) -> Vec2 {
        Vec2::from_angle(f32::from(self.direction) / f32::from(DIRECTIONS) * std::f32::consts::TAU)
    }

    /// What it costs at least, if the first ems of its leader are `at_home`.
    fn cost_of_length(self, at_home: f32) -> f32 {
        let length = DISTANCES[usize::from(self.distance)];
        let at_home = at_home.min(length);
        (length - at_home) + COST_AT_HOME * at_home
    }

    /// Where the leader from an anchor ends, for type of this size.
    pub fn leader_end(self, anchor: Vec2, em: f32) -> Vec2 {
        anchor + self.heading() * DISTANCES[usize::from(self.distance)] * em
    }

    /// The box of a label that the leader points into: at its side, or for a steep one at its top or bottom.
    pub fn bounds(self, anchor: Vec2, em: f32, size: Vec2) -> Box2 {
        let outward = self.heading() / self.heading().abs().max_element();
        let side = Vec2::new((2.0 * outward.x).clamp(-1.0, 1.0), outward.y.powi(3));
        Box2::around(self.leader_end(anchor, em) + side * size / 2.0, size)
    }
}

/// One label's search.
pub(super) struct CalloutSearch<'a, IsFree: Fn(Box2) -> bool> {
    pub anchor: Vec2,
    /// The size of its type, and of its box.
    pub em: f32,
    pub size: Vec2,
    pub outline: &'a PackedSides,
    pub land: &'a LandMask,
    /// Whether a box is clear of the other labels and of the page.
    pub is_free: IsFree,
}

impl<IsFree: Fn(Box2) -> bool> CalloutSearch<'_, IsFree> {
    /// The same callout, if its slot is free and not much worse than it was.
    pub fn keep(&self, held: Callout) -> Option<Callout> {
        let cost = self.cost(held.slot, self.length_at_home(held.slot));
        let is_kept = cost < held.cost + LOYALTY && self.has_room(held.slot, 0.0);
        is_kept.then_some(Callout { cost: cost.min(held.cost), ..held })
    }

    /// The cheapest free slot, unless that costs more than `most`.
    pub fn find(&self, most: f32) -> Option<Callout> {
        let mut best: Option<Callout> = None;
        for direction in 0..DIRECTIONS {
            let at_home = self.length_at_home(Slot { direction, distance: 0 });
            for distance in 0..DISTANCES.len() as u8 {
                let slot = Slot { direction, distance };
                let to_beat = best.map_or(most, |best| best.cost);
                // The farther slots in this direction cost more still.
                if slot.cost_of_length(at_home) >= to_beat {
                    break;
                }
                let cost = self.cost(slot, at_home);
                if cost < to_beat && self.has_room(slot, GAP_TO_APPEAR) {
                    best = Some(Callout { slot, cost });
                }
            }
        }
        best
    }

    /// The ems that a leader runs before it leaves its own region.
    fn length_at_home(&self, slot: Slot) -> f32 {
        let is_at_home =
            |ems: &f32| self.outline.holds(self.anchor + slot.heading() * ems * self.em);
        steps_up_to(DISTANCES[DISTANCES.len() - 1]).take_while(is_at_home).last().unwrap_or(0.0)
    }

    fn cost(&self, slot: Slot, at_home: f32) -> f32 {
        let length = DISTANCES[usize::from(slot.distance)];
        let is_over_other_land = |ems: &f32| {
            *ems > at_home && self.land.is_land(self.anchor + slot.heading() * ems * self.em)
        };
        let crossing = LEADER_STEP * steps_up_to(length).filter(is_over_other_land).count() as f32;
        let bounds = slot.bounds(self.anchor, self.em, self.size);
        let on_land = self.land.share_of(bounds.grown(CLEARANCE * self.em));
        slot.cost_of_length(at_home)
            + COST_OF_CROSSING * crossing
            + COST_OF_SLOPE * slot.heading().y.abs()
            + COST_OF_LAND * on_land
            + if on_land > 0.0 { COST_OF_TOUCHING_LAND } else { 0.0 }
    }

    /// Whether the label, with a gap of so many ems, and its leader are clear of all others.
    fn has_room(&self, slot: Slot, gap: f32) -> bool {
        let bounds = slot.bounds(self.anchor, self.em, self.size).grown(gap * self.em);
        let end = slot.leader_end(self.anchor, self.em);
        (self.is_free)(bounds) && leader_boxes([self.anchor, end], self.em).all(&self.is_free)
    }
}

fn steps_up_to(ems: f32) -> impl Iterator<Item = f32> {
    (1..=(ems / LEADER_STEP) as u8).map(|step| f32::from(step) * LEADER_STEP)
}

/// Small boxes along a leader, which other labels and leaders keep clear of.
pub(super) fn leader_boxes([from, to]: [Vec2; 2], em: f32) -> impl Iterator<Item = Box2> {
    let heading = (to - from).normalize_or_zero();
    let size = Vec2::splat(LEADER_STEP * em / 2.0);
    steps_up_to(from.distance(to) / em)
        .map(move |ems| Box2::around(from + heading * ems * em, size))
}
