//! A story's notes: a few words on a slip of paper, with a line to a region or a place.

use glam::{Vec2, vec2};

use super::anchor::PackedSides;
use super::callouts::{Callout, CalloutSearch, leader_boxes};
use super::land_mask::LandMask;
use crate::picture::map::{MapViewport, PosedMap};
use crate::picture::{Box2, Face, Marks, TextStyle};
use crate::show::{NoteTarget, ShownNote};

/// The size of the type in the page's units: between a label's and a caption's.
const TEXT: f32 = 2.3;
/// These are in ems.
const WIDEST: f32 = 13.0;
const PADDING: f32 = 0.55;
const ROUNDING: f32 = 0.25;
const LINE_WIDTH: f32 = 0.07;
const DOT_RADIUS: f32 = 0.2;
/// A note is laid out as if its type were this much larger, so that its line is long enough to be seen.
const REACH: f32 = 2.0;
/// A line to a region ends this share of the way from its label to its border, so that the label stays.
const TOWARDS_THE_BORDER: f32 = 0.8;
const MOST_LINES: usize = 6;
/// The rest of the way to a new place halves in this many seconds.
const HALF_LIFE: f32 = 0.12;
/// A note that is nearer to its place than this many ems is there.
const ARRIVED: f32 = 0.02;

/// Where a note is, while it is shown.
#[derive(Clone)]
pub(in crate::picture::map) struct NoteState {
    text: String,
    target: NoteTarget,
    callout: Option<Callout>,
    /// From what it points at to its middle, in ems.
    offset: Option<Vec2>,
}

impl NoteState {
    /// One for each note: its `earlier` state, or else a new one.
    pub(super) fn of_notes(notes: &[ShownNote], earlier: &[Self]) -> Vec<Self> {
        let state_of = |note: &ShownNote| {
            let known =
                earlier.iter().find(|old| old.text == note.text && old.target == note.target);
            let text = note.text.clone();
            known.cloned().unwrap_or(Self {
                text,
                target: note.target,
                callout: None,
                offset: None,
            })
        };
        notes.iter().map(state_of).collect()
    }
}

/// Lengths are in local units.
pub(super) struct NotePlacer<'a> {
    pub posed: &'a PosedMap,
    pub viewport: MapViewport,
    pub land: &'a LandMask,
    /// The boxes that are not free. Each note adds its own.
    pub taken: Vec<Box2>,
}

impl NotePlacer<'_> {
    fn em(&self) -> f32 {
        TEXT * self.viewport.unit / self.viewport.scale
    }

    /// Draws a note after it has moved for `seconds`. Returns whether it will move further.
    pub fn place(
        &mut self,
        marks: &mut Marks,
        note: &ShownNote,
        state: &mut NoteState,
        seconds: f32,
    ) -> bool {
        let Some(anchor) = self.anchor_of(note).filter(|_| !note.text.is_empty()) else {
            return false;
        };
        let em = self.em();
        let size = self.write(&mut Marks::default(), note, Vec2::ZERO) + 2.0 * PADDING * em;
        let outline = &self.outline_of(note);
        let wanted = (self.best_middle(anchor, outline, size, state) - anchor) / em;
        let way =
            state.offset.map_or(Vec2::ZERO, |now| now - wanted) * (-seconds / HALF_LIFE).exp2();
        let is_moving = way.length() > ARRIVED;
        let offset = if is_moving { wanted + way } else { wanted };
        state.offset = Some(offset);

        let slip = Box2::around(anchor + offset * em, size);
        let end = anchor.clamp(slip.min, slip.max);
        let dot = anchor.lerp(end, TOWARDS_THE_BORDER * share_within(outline, anchor, end));
        self.draw(marks, note, [dot, end], slip);
        self.taken.push(slip);
        self.taken.push(Box2::around(dot, Vec2::splat(3.0 * DOT_RADIUS * em)));
        self.taken.extend(leader_boxes([dot, end], em));
        is_moving
    }

    /// That of its region. A place has none.
    fn outline_of(&self, note: &ShownNote) -> PackedSides {
        let NoteTarget::Region(region) = note.target else { return PackedSides::default() };
        let anchors = self.posed.anchors_of(region);
        anchors
            .map(|two| two[self.posed.handover().nearer()].outline(&self.posed.nodes))
            .unwrap_or_default()
    }

    /// `None` while it is out of view, or its region does not exist.
    fn anchor_of(&self, note: &ShownNote) -> Option<Vec2> {
        let posed = self.posed;
        let anchor = match note.target {
            NoteTarget::Region(region) => {
                posed.anchors_of(region).map(|_| posed.anchors[region])?
            }
            NoteTarget::Point(point) => posed.resolved.geometry.mesh_point(point).at(&posed.nodes),
        };
        self.viewport.clip.contains(anchor).then_some(anchor)
    }

    /// In the open sea if that is near. With no room anywhere, it is over the anchor and within the view.
    fn best_middle(
        &self,
        anchor: Vec2,
        outline: &PackedSides,
        size: Vec2,
        state: &mut NoteState,
    ) -> Vec2 {
        let clip = self.viewport.clip;
        let is_free = |bounds: Box2| {
            clip.encloses(bounds) && !self.taken.iter().any(|other| other.overlaps(bounds))
        };
        let em = REACH * self.em();
        let search = CalloutSearch { anchor, em, size, outline, land: self.land, is_free };
        let kept = state.callout.and_then(|held| search.keep(held));
        state.callout = kept.or_else(|| search.find(f32::INFINITY));
        match state.callout {
            Some(callout) => callout.slot.bounds(anchor, em, size).centre(),
            None => {
                (anchor + Vec2::Y * size.y).min(clip.max - size / 2.0).max(clip.min + size / 2.0)
            }
        }
    }

    fn draw(&self, marks: &mut Marks, note: &ShownNote, leader: [Vec2; 2], slip: Box2) {
        let em = self.em();
        let colors = &self.posed.resolved.colors;
        let ink = colors.text.faded(note.opacity);
        let paper = colors.solid_paper().faded(note.opacity);
        let mut edge = slip.grown(-ROUNDING * em).rounded_outline(ROUNDING * em);
        marks.fill(edge.clone(), paper);
        edge.push(edge[0]);
        marks.stroke(vec![edge, leader.into()], LINE_WIDTH * em, ink);
        marks.discs([leader[0]], (DOT_RADIUS + LINE_WIDTH) * em, 20, paper);
        marks.discs([leader[0]], DOT_RADIUS * em, 20, ink);
        self.write(marks, note, vec2(slip.min.x, slip.max.y) + vec2(PADDING, -PADDING) * em);
    }

    /// Into marks, from its upper left corner. Returns the size of the words.
    fn write(&self, marks: &mut Marks, note: &ShownNote, corner: Vec2) -> Vec2 {
        let resolved = &self.posed.resolved;
        let style =
            TextStyle::new(Face::Regular, self.em(), resolved.colors.text.faded(note.opacity));
        let within = Box2 { min: corner, max: corner + Vec2::X * WIDEST * self.em() };
        let text = resolved.language.translated(&note.text);
        let mut words = Marks::default();
        words.paragraph(&resolved.fonts, text, within, style, MOST_LINES);
        let bounds = words.text_bounds();
        marks.texts.append(&mut words.texts);
        (vec2(bounds.max.x, corner.y) - vec2(corner.x, bounds.min.y)).max(Vec2::ZERO)
    }
}

/// The share of a line that lies within an outline before it first leaves that.
fn share_within(outline: &PackedSides, from: Vec2, to: Vec2) -> f32 {
    const STEPS: u8 = 16;
    /// Enough to find the border to a fraction of a pixel, so that the dot does not jump as the map moves.
    const HALVINGS: usize = 8;
    let is_within = |along: f32| outline.holds(from.lerp(to, along));
    let steps = (1..=STEPS).map(|step| f32::from(step) / f32::from(STEPS));
    let mut within = steps.take_while(|&along| is_within(along)).last().unwrap_or(0.0);
    let mut stride = f32::from(STEPS).recip();
    for _ in 0..HALVINGS {
        stride /= 2.0;
        if is_within(within + stride) {
            within += stride;
        }
    }
    within.min(1.0)
}
