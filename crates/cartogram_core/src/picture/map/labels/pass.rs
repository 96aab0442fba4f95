//! Decides which labels a frame shows, so that the largest regions are all named and none collide.

use std::cell::OnceCell;

use super::callouts::{CalloutSearch, leader_boxes};
use super::fitting::{FittedLabel, LabelFitter, Site};
use super::land_mask::{LandMask, SAMPLES, samples};
use super::notes::{NotePlacer, NoteState};
use super::state::{LabelState, Wording};
use crate::picture::map::{MapViewport, PosedMap};
use crate::picture::{Box2, Marks};

/// The seconds that a fade lasts.
pub(super) const FADE: f32 = 0.25;
/// A wording that is shown is kept down to this share of the size that it needed to appear, and
/// with a narrower gap to its neighbours. A label at the limit then does not come and go.
pub(super) const LOYALTY: f32 = 0.86;
pub(super) const GAP_TO_APPEAR: f32 = 0.3;
pub(super) const GAP_TO_STAY: f32 = 0.04;

/// So many of the largest regions in view are always named, and half as many on the most crowded map.
const MAJOR_REGIONS: f32 = 34.0;
/// The first few are even if they are small on the screen, and never by a short name. Any other must
/// have the area of this many letters of the smallest type.
const FOREMOST_REGIONS: usize = 10;
const LEAST_MAJOR_AREA: f32 = 6.5;
/// A major region stays one until its rank or its area has got worse by this factor.
const MAJOR_LOYALTY: f32 = 1.2;
/// A lesser region gets a name beside it if its area would hold that name at this many times the smallest
/// type, as a long one's does, and if there is a slot of at most this cost: on the sea, and near.
const ROOM_IN_A_LONG_REGION: f32 = 1.45;
const MOST_COST_FOR_A_LESSER_REGION: f32 = 2.2;
/// A name may jut out of its region if this share of its box lies on it, and no more than the second on
/// other land. A name that is shown may be worse by the third.
const OVERHANG_AT_HOME: f32 = 0.5;
const OVERHANG_ABROAD: f32 = 0.36;
const OVERHANG_LOYALTY: f32 = 0.12;
/// Nor may it cover the anchor of a neighbour with this share of its region's area, which needs that for a name.
const RIVAL: f32 = 0.3;
/// A search for a slot that found none is repeated after this many seconds.
const SEARCH_INTERVAL: f32 = 0.5;
/// The side of a cell of the land's mask, in ems of the smallest type.
const MASK_CELL: f32 = 0.4;

/// How much a label is wanted. Room is given out in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Importance {
    /// A layer's point or a group, which the user asked for.
    Asked,
    /// A region that is picked out, or one of the very largest.
    Foremost,
    Major,
    Lesser,
}

/// A label that may be shown in this frame.
struct Candidate<'a> {
    /// Its index among the style's labels.
    index: usize,
    site: Site<'a>,
    importance: Importance,
    /// Its fullest wording that fits inside, if nothing else were in the way.
    inside: Option<FittedLabel>,
}

/// One pass over a map's labels. Lengths are in local units.
pub(in crate::picture::map) struct LabelPass<'a> {
    fitter: LabelFitter<'a>,
    viewport: MapViewport,
    /// Whether areas show values now, as they do not in a morph.
    shows_values: bool,
    /// The boxes of the page's text, and of the labels and leaders that are placed.
    taken: Vec<Box2>,
    land: OnceCell<LandMask>,
    pub marks: Marks,
    /// Whether another pass would differ even if the map stood still.
    pub is_fading: bool,
}

impl<'a> LabelPass<'a> {
    /// The labels keep clear of the text among some `marks`, and are added to them.
    pub fn new(posed: &'a PosedMap, viewport: MapViewport, marks: Marks) -> Self {
        let of_marks = marks.texts.iter().map(|text| text.bounds());
        Self {
            fitter: LabelFitter::new(posed, viewport),
            viewport,
            shows_values: posed.is_plain || posed.shows_values(),
            taken: viewport.covered.into_iter().chain(of_marks).collect(),
            land: OnceCell::new(),
            marks,
            is_fading: false,
        }
    }

    /// Places the story's notes, which the labels then keep clear of. Returns their new states.
    pub fn place_notes(&mut self, earlier: &[NoteState], seconds: f32) -> Vec<NoteState> {
        let posed = self.fitter.posed;
        let notes = &posed.emphasis.notes;
        let mut states = NoteState::of_notes(notes, earlier);
        if notes.is_empty() {
            return states;
        }
        let mut marks = std::mem::take(&mut self.marks);
        let taken = std::mem::take(&mut self.taken);
        let mut placer = NotePlacer { posed, viewport: self.viewport, land: self.land(), taken };
        let mut is_moving = false;
        for (note, state) in notes.iter().zip(&mut states) {
            is_moving |= placer.place(&mut marks, note, state, seconds);
        }
        self.taken = placer.taken;
        self.marks = marks;
        self.is_fading |= is_moving;
        states
    }

    /// Fades each label for `seconds` towards what there is room for.
    pub fn place_all(&mut self, states: &mut [LabelState], seconds: f32) {
        let mut candidates = self.candidates(states);
        // A name that fits inside comes before any that would cover it, and one that is shown before a new one.
        candidates.sort_by_key(|candidate| {
            let is_new = states[candidate.index].wording.is_none();
            match candidate.importance {
                Importance::Asked => (Importance::Asked, false, false),
                importance => {
                    (importance.max(Importance::Major), candidate.inside.is_none(), is_new)
                }
            }
        });
        for candidate in candidates {
            let state = &mut states[candidate.index];
            self.place(candidate, state, seconds);
        }
    }

    /// The points and the groups, and then the regions in view from the largest.
    fn candidates(&self, states: &mut [LabelState]) -> Vec<Candidate<'a>> {
        let posed = self.fitter.posed;
        let holds_two_letters = 2.0 * self.fitter.smallest.powi(2);
        let sites = posed.labels().map(|label| self.fitter.site_of(label));
        let mut sites: Vec<(usize, Site)> = sites.enumerate().collect();
        sites.retain(|(index, site)| {
            let may_appear = self.viewport.clip.contains(site.centre) && self.fitter.exists(site);
            states[*index].wording.is_some() || may_appear
        });
        sites.sort_by_key(|(_, site)| site.label.region().is_some());
        let first_region = sites.partition_point(|(_, site)| site.label.region().is_none());
        sites[first_region..].sort_by(|(_, a), (_, b)| b.area.total_cmp(&a.area));

        let mut candidates = Vec::new();
        let mut rank = 0;
        for (index, site) in sites {
            let state = &mut states[index];
            let importance = self.importance_of(&site, rank, state.is_major);
            state.is_major = importance <= Importance::Major;
            rank += usize::from(self.has_a_value(&site));
            if state.wording.is_some() || state.is_major || site.area >= holds_two_letters {
                let inside = self.fullest_inside(&site, state.held(), |_| true);
                candidates.push(Candidate { index, site, importance, inside });
            }
        }
        candidates
    }

    fn has_a_value(&self, site: &Site) -> bool {
        let snapshot = &self.fitter.snapshot;
        let value =
            site.label.region().and_then(|one| snapshot.dataset.series().value(snapshot.time, one));
        value.is_some_and(|value| value > 0.0)
    }

    /// `rank` is the number of larger regions in view.
    fn importance_of(&self, site: &Site, rank: usize, was_major: bool) -> Importance {
        let posed = self.fitter.posed;
        let Some(region) = site.label.region() else { return Importance::Asked };
        if posed.stands_out(region) || site.label.offset.is_some() {
            return Importance::Foremost;
        }
        let slack = if was_major { MAJOR_LOYALTY } else { 1.0 };
        let crowding = posed.resolved.geometry.coverage.crowding() as f32;
        let is_among_the_largest = (rank as f32) < slack * MAJOR_REGIONS * (1.0 - crowding / 2.0);
        let letters = slack * site.area / self.fitter.smallest.powi(2);
        if !is_among_the_largest || !self.has_a_value(site) {
            Importance::Lesser
        } else if rank < FOREMOST_REGIONS && letters > 1.0 {
            Importance::Foremost
        } else if letters > LEAST_MAJOR_AREA {
            Importance::Major
        } else {
            Importance::Lesser
        }
    }

    fn place(&mut self, mut candidate: Candidate, state: &mut LabelState, seconds: f32) {
        state.wait -= seconds.min(SEARCH_INTERVAL);
        let best = self.best_wording(&mut candidate, state);
        let site = &candidate.site;
        let wanted = best.as_ref().map(|fitted| fitted.wording);
        state.callout = state.callout.filter(|held| wanted == Some(Wording::Beside(held.slot)));
        state.fade_towards(wanted, seconds / FADE);

        let current = if state.wording == wanted {
            best
        } else {
            state.wording.and_then(|wording| self.fitter.fit(site, wording))
        };
        let shown = current.map(|fitted| self.with_what_is_leaving(fitted, site, state));
        let Some(shown) = shown.filter(|shown| self.is_free(shown.bounds)) else {
            *state = LabelState { wording: None, opacity: 0.0, leaving: None, ..*state };
            self.is_fading |= wanted.is_some();
            return;
        };
        self.taken.push(shown.bounds);
        self.taken
            .extend(shown.leader.into_iter().flat_map(|leader| leader_boxes(leader, shown.size)));
        self.fitter.write(&mut self.marks, site.label, &shown, state.opacity);
        self.is_fading |= state.wording != wanted || state.opacity < 1.0 || state.leaving.is_some();
    }

    fn is_free(&self, bounds: Box2) -> bool {
        self.viewport.clip.encloses(bounds)
            && !self.taken.iter().any(|other| other.overlaps(bounds))
    }

    /// Whether a wording is clear of the others. One that is not shown yet needs a wider gap.
    fn has_room(&self, fitted: &FittedLabel, shown: Option<Wording>) -> bool {
        let gap = if shown == Some(fitted.wording) { GAP_TO_STAY } else { GAP_TO_APPEAR };
        self.is_free(fitted.bounds.grown(gap * self.fitter.smallest))
    }

    fn best_wording(
        &self,
        candidate: &mut Candidate,
        state: &mut LabelState,
    ) -> Option<FittedLabel> {
        let Candidate { site, importance, inside, .. } = candidate;
        let shown = state.held();
        if !self.fitter.exists(site) {
            return None;
        }
        if site.label.offset.is_some() {
            return self.fitter.fit(site, Wording::Moved);
        }
        let has_room = |fitted: &FittedLabel| self.has_room(fitted, shown);
        let inside = match inside.take() {
            Some(fitted) if !has_room(&fitted) => self.fullest_inside(site, shown, has_room),
            fitted => fitted,
        };
        let short = || self.inside(site, Wording::Short, shown).filter(has_room);
        let overhanging = || self.overhanging(site, shown).filter(has_room);
        let is_long = || {
            let slack = if shown.is_some() { LOYALTY } else { 1.0 };
            let needed = slack * ROOM_IN_A_LONG_REGION * self.fitter.smallest;
            self.has_a_value(site)
                && self.fitter.size_filling_the_area(site, Wording::Name) >= needed
        };
        if site.label.region().is_some_and(|region| self.fitter.posed.is_named_on_a_frame(region)) {
            return inside.filter(|fitted| fitted.wording.has_value());
        }
        inside.or_else(|| match importance {
            Importance::Asked => None,
            Importance::Foremost => {
                overhanging().or_else(|| self.beside(site, state, f32::INFINITY))
            }
            Importance::Major => {
                short().or_else(overhanging).or_else(|| self.beside(site, state, f32::INFINITY))
            }
            Importance::Lesser if is_long() => short()
                .or_else(overhanging)
                .or_else(|| self.beside(site, state, MOST_COST_FOR_A_LESSER_REGION)),
            Importance::Lesser => short(),
        })
    }

    fn fullest_inside(
        &self,
        site: &Site,
        shown: Option<Wording>,
        is_allowed: impl Fn(&FittedLabel) -> bool,
    ) -> Option<FittedLabel> {
        let wordings =
            Wording::INSIDE.into_iter().filter(|one| self.shows_values || !one.has_value());
        wordings.filter_map(|wording| self.inside(site, wording, shown)).find(is_allowed)
    }

    /// A wording, if it fits inside at a size that can be read.
    fn inside(&self, site: &Site, wording: Wording, shown: Option<Wording>) -> Option<FittedLabel> {
        let slack = if shown == Some(wording) { LOYALTY } else { 1.0 };
        let needed = slack * self.fitter.smallest * size_needed(wording);
        if self.fitter.largest_possible(site, wording) < needed {
            return None;
        }
        self.fitter.fit(site, wording).filter(|fitted| fitted.size >= needed)
    }

    /// The name on its region, if enough of it lies there that no reader could give it to a neighbour.
    fn overhanging(&self, site: &Site, shown: Option<Wording>) -> Option<FittedLabel> {
        let fitted = self.fitter.fit(site, Wording::Overhanging)?;
        let outline = self.fitter.outline(site)?;
        let slack = if shown == Some(Wording::Overhanging) { OVERHANG_LOYALTY } else { 0.0 };
        let mut outside = 0.0;
        let mut abroad = 0.0;
        for point in samples(fitted.bounds.grown(-0.2 * fitted.size)) {
            if outline.holds(point) {
                continue;
            }
            outside += 1.0 / SAMPLES;
            if self.land().is_land(point) {
                abroad += 1.0 / SAMPLES;
            }
            if 1.0 - outside <= OVERHANG_AT_HOME - slack || abroad >= OVERHANG_ABROAD + slack {
                return None;
            }
        }
        let claimed = fitted.bounds.grown((OVERHANG_LOYALTY - 2.0 * slack) * fitted.size);
        (!self.covers_a_rival(site, claimed)).then_some(fitted)
    }

    fn covers_a_rival(&self, site: &Site, bounds: Box2) -> bool {
        let PosedMap { anchors, areas, .. } = self.fitter.posed;
        let own = site.label.region();
        let least_area = RIVAL * site.area;
        areas.iter().zip(anchors).enumerate().any(|(region, (&area, &anchor))| {
            area > least_area && bounds.contains(anchor) && Some(region) != own
        })
    }

    /// The name in the slot that it has, or else in a new one that costs at most `most_cost`.
    fn beside(&self, site: &Site, state: &mut LabelState, most_cost: f32) -> Option<FittedLabel> {
        if state.callout.is_none() && state.wait > 0.0 {
            return None;
        }
        let search = CalloutSearch {
            anchor: site.centre,
            em: self.fitter.size_outside(site),
            size: self.fitter.box_outside(site),
            outline: self.fitter.outline(site)?,
            land: self.land(),
            is_free: |bounds| self.is_free(bounds),
        };
        let kept = state.callout.and_then(|held| search.keep(held));
        state.callout = kept.or_else(|| search.find(most_cost));
        state.wait = if state.callout.is_none() { SEARCH_INTERVAL } else { 0.0 };
        self.fitter.fit(site, Wording::Beside(state.callout?.slot))
    }

    fn land(&self) -> &LandMask {
        let posed = self.fitter.posed;
        self.land.get_or_init(|| {
            let clip = self.viewport.clip;
            let within =
                Box2 { min: clip.min.max(posed.bounds.min), max: clip.max.min(posed.bounds.max) };
            let geometry = &posed.resolved.geometry;
            let coasts = geometry.edges_in(&geometry.extent.coasts, posed.nearer_era());
            LandMask::new(coasts, &posed.nodes, within, MASK_CELL * self.fitter.smallest)
        })
    }

    /// Part of the way from the wording that the label is leaving, if there is still room for that.
    fn with_what_is_leaving(
        &self,
        new: FittedLabel,
        site: &Site,
        state: &LabelState,
    ) -> FittedLabel {
        let Some(leaving) = state.leaving else { return new };
        let Some(old) =
            self.fitter.fit(site, leaving.wording).filter(|old| self.is_free(old.bounds))
        else {
            return new;
        };
        let size = new.size + (old.size - new.size) * leaving.left;
        let top = new.top + (old.top - new.top) * leaving.left;
        let bounds = new.bounds.union(old.bounds);
        // The old value fades out in the first half, and the new one in during the second.
        let value_opacity = (2.0 * leaving.left - 1.0).abs();
        FittedLabel {
            size,
            top,
            bounds,
            value_opacity,
            ..if leaving.left > 0.5 { old } else { new }
        }
    }
}

/// As a multiple of the smallest type. A value must still be legible at its lesser size, and a long
/// unit is worth repeating only in the largest regions.
pub(super) fn size_needed(wording: Wording) -> f32 {
    match wording {
        Wording::WithUnit => 2.2,
        Wording::WithValue => 1.12,
        _ => 1.0,
    }
}
