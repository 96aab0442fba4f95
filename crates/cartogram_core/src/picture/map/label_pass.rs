//! Fits labels inside their regions so that none collide.
//!
//! Sizes of type are in the page's units unless they say otherwise, and were set by eye.

use std::cell::OnceCell;
use std::sync::Arc;

use glam::{Vec2, vec2};

use super::label_anchor::PackedSides;
use super::label_state::{LabelState, Wording};
use super::labels::{LabelOwner, TextBlock};
use super::{Label, MapViewport, PosedMap};
use crate::picture::marks::CAPITALS;
use crate::picture::text::ShapedLine;
use crate::picture::{Align, Box2, Face, PlacedText, TextStyle};
use crate::show::{Labels, Rgba};
use crate::solver::Snapshot;

/// The seconds that a fade lasts.
const FADE: f32 = 0.25;
/// The distance between a label's lines, in ems. It is tight, since room is scarce.
const LEADING: f32 = 1.06;
/// The size of a value beside its name's.
const VALUE_SIZE: f32 = 0.86;
/// A label's box is this many ems wider than its text, and its ink this many less high than the box.
const PADDING: f32 = 0.1;
const UNINKED_HEIGHT: f32 = 0.25;
/// The share of a region's room that a label takes, so that it does not touch the border.
const FILLING: f32 = 0.98;

/// The smallest type that can be read, in units and in pixels.
const SMALLEST: f32 = 1.15;
const SMALLEST_PIXELS: f32 = 8.5;
/// A region's type starts at this size and grows by this share of the region's width, so that
/// large regions speak louder.
const BASE_SIZE: f32 = 1.2;
const SIZE_PER_WIDTH: f32 = 0.075;
const LARGEST_NAME: f32 = 4.0;
/// A short name must not outshout full ones.
const LARGEST_SHORT_NAME: f32 = 1.5;
const POINT_LABEL: f32 = 1.55;
const LARGEST_GROUP_LABEL: f32 = 2.1;
/// A group's label spans this share of its width, and counts as at least this many ems.
const GROUP_LABEL_SPAN: f32 = 0.8;
const SHORTEST_GROUP_LABEL: f32 = 3.0;

/// A wording that is shown is kept down to this share of the size that it needed to appear, and
/// with a narrower gap to its neighbours. A label at the limit then does not come and go.
const LOYALTY: f32 = 0.86;
const GAP_TO_APPEAR: f32 = 0.16;
const GAP_TO_STAY: f32 = 0.04;

/// A running number gets a width that its digits do not change, or the label would pulse: this
/// many ems for the digits, and this many for each character after them.
const DIGITS_WIDTH: f32 = 1.8;
const CHARACTER_WIDTH: f32 = 0.5;

/// One pass over a map's labels. Lengths are in local units.
pub(super) struct LabelPass<'a> {
    posed: &'a PosedMap,
    snapshot: Snapshot,
    clip: Box2,
    /// The page's unit.
    unit: f32,
    smallest: f32,
    /// Whether areas show values now, as they do not in a morph.
    shows_values: bool,
    /// The boxes of the labels that are placed.
    taken: Vec<Box2>,
    pub texts: Vec<PlacedText>,
    /// Whether another pass would differ even if the map stood still.
    pub is_fading: bool,
}

/// A label where it is in this frame.
struct Site<'a> {
    label: &'a Label,
    centre: Vec2,
    /// The area of what it names.
    area: f32,
    /// Worked out only if some wording might fit.
    outline: OnceCell<PackedSides>,
}

/// One wording of a label, at the size that its place allows.
struct FittedLabel {
    wording: Wording,
    name: Vec<Arc<ShapedLine>>,
    value: Option<Arc<ShapedLine>>,
    size: f32,
    bounds: Box2,
    /// The top of the first line.
    top: f32,
    value_opacity: f32,
}

impl<'a> LabelPass<'a> {
    pub fn new(posed: &'a PosedMap, viewport: MapViewport) -> Self {
        let unit = viewport.unit / viewport.scale;
        Self {
            posed,
            snapshot: posed.frame.snapshot(),
            clip: viewport.clip,
            unit,
            smallest: (SMALLEST * unit).max(SMALLEST_PIXELS / viewport.scale),
            shows_values: posed.is_plain || posed.shows_values(),
            taken: Vec::new(),
            texts: Vec::new(),
            is_fading: false,
        }
    }

    /// Fades a label for `seconds` towards what there is room for. Earlier labels take precedence.
    pub fn place(&mut self, label: &Label, state: &mut LabelState, seconds: f32) {
        let site = self.site_of(label);
        let holds_two_letters = site.area >= 2.0 * self.smallest * self.smallest;
        if state.wording.is_none() && !(holds_two_letters && self.clip.contains(site.centre)) {
            return;
        }
        let best = self.fullest_that_fits(&site, state.wording);
        let wanted = best.as_ref().map(|fitted| fitted.wording);
        state.fade_towards(wanted, seconds / FADE);

        let current = if state.wording == wanted {
            best
        } else {
            state.wording.and_then(|wording| self.fit(&site, wording))
        };
        let shown = current.map(|fitted| self.with_what_is_leaving(fitted, &site, state));
        let Some(shown) = shown.filter(|shown| self.is_free(shown.bounds)) else {
            *state = LabelState::default();
            self.is_fading |= wanted.is_some();
            return;
        };
        self.taken.push(shown.bounds);
        self.write(label, &shown, state.opacity);
        self.is_fading |= state.wording != wanted || state.opacity < 1.0 || state.leaving.is_some();
    }

    fn site_of<'b>(&self, label: &'b Label) -> Site<'b> {
        let posed = self.posed;
        let (centre, area) = match &label.owner {
            LabelOwner::Point { point, width } => {
                // A width is in tenths of a unit, and half of it lies above the point.
                let above = Vec2::Y * self.unit * (1.0 + width / 20.0);
                (point.at(&posed.nodes) + above, f32::INFINITY)
            }
            LabelOwner::Group { members, central } => {
                (posed.anchors[*central], members.iter().map(|&region| posed.areas[region]).sum())
            }
            LabelOwner::Region(region) => (posed.anchors[*region], posed.areas[*region]),
        };
        Site { label, centre, area, outline: OnceCell::new() }
    }

    fn is_free(&self, bounds: Box2) -> bool {
        self.clip.encloses(bounds) && !self.taken.iter().any(|other| other.overlaps(bounds))
    }

    fn fullest_that_fits(&self, site: &Site, shown: Option<Wording>) -> Option<FittedLabel> {
        for wording in
            Wording::ALL.into_iter().filter(|wording| self.shows_values || !wording.has_value())
        {
            let to_appear = self.smallest * size_needed(wording);
            let (needed, gap) = if shown == Some(wording) {
                (LOYALTY * to_appear, GAP_TO_STAY)
            } else {
                (to_appear, GAP_TO_APPEAR)
            };
            if self.largest_possible(site, wording) >= needed
                && let Some(fitted) = self.fit(site, wording)
                && fitted.size >= needed
                && self.is_free(fitted.bounds.grown(gap * self.smallest))
            {
                return Some(fitted);
            }
        }
        None
    }

    /// The size that a wording cannot pass in a region of this area, whatever its shape. Most
    /// wordings are ruled out by this, before they are written and fitted.
    fn largest_possible(&self, site: &Site, wording: Wording) -> f32 {
        let LabelOwner::Region(_) = site.label.owner else { return f32::INFINITY };
        let name = name_in(site.label, wording);
        let lines = name.lines.len() as f32 + if wording.has_value() { VALUE_SIZE } else { 0.0 };
        let filling_the_area =
            (site.area / ((name.width + PADDING) * (LEADING * lines - UNINKED_HEIGHT))).sqrt();
        let in_proportion = BASE_SIZE * self.unit + SIZE_PER_WIDTH * site.area.sqrt();
        let largest = if wording == Wording::Short { LARGEST_SHORT_NAME } else { LARGEST_NAME };
        filling_the_area.min(in_proportion).min(largest * self.unit)
    }

    /// `None` if the label has no such wording.
    fn fit(&self, site: &Site, wording: Wording) -> Option<FittedLabel> {
        let name = name_in(site.label, wording);
        if name.lines.is_empty() {
            return None;
        }
        let value =
            if wording.has_value() { Some(self.value_line(site.label, wording)?) } else { None };
        let value_width = value.as_ref().map_or(0.0, |line| VALUE_SIZE * steady_width(line));
        let lines = name.lines.len() as f32 + if value.is_some() { VALUE_SIZE } else { 0.0 };
        let ems = vec2(name.width.max(value_width) + PADDING, LEADING * lines);
        let size = match site.label.owner {
            LabelOwner::Point { .. } => POINT_LABEL * self.unit,
            LabelOwner::Group { .. } => {
                let spanning =
                    GROUP_LABEL_SPAN * site.area.sqrt() / ems.x.max(SHORTEST_GROUP_LABEL);
                spanning.min(LARGEST_GROUP_LABEL * self.unit)
            }
            LabelOwner::Region(region) => {
                let anchor = &self.posed.resolved.geometry.label_anchors[region];
                let outline = site.outline.get_or_init(|| anchor.outline(&self.posed.nodes));
                let room = outline.room(site.centre, ems - Vec2::Y * UNINKED_HEIGHT);
                (FILLING * room).min(self.largest_possible(site, wording))
            }
        };
        let bounds = Box2::around(site.centre, ems * size);
        Some(FittedLabel {
            wording,
            name: name.lines.clone(),
            value,
            size,
            bounds,
            top: bounds.max.y,
            value_opacity: 1.0,
        })
    }

    /// A short unit is always written. A long one has a wording of its own.
    fn value_line(&self, label: &Label, wording: Wording) -> Option<Arc<ShapedLine>> {
        let LabelOwner::Region(region) = label.owner else { return None };
        let resolved = &self.posed.resolved;
        let language = &resolved.language;
        let series = self.snapshot.dataset.series();
        let value = series.value(self.snapshot.time, region)?;
        let text = match (resolved.style.labels, wording) {
            (Labels::Values, Wording::WithUnit) if language.has_long_unit() => {
                language.value(value)
            }
            (Labels::Values, Wording::WithValue) if language.has_long_unit() => {
                language.number(value * language.factor())
            }
            (Labels::Values, Wording::WithValue) => language.value(value),
            (Labels::Shares, Wording::WithValue) => {
                language.percent(value / series.total(self.snapshot.time))
            }
            _ => return None,
        };
        Some(resolved.fonts.line(&text, Face::Regular))
    }

    /// Part of the way from the wording that the label is leaving, if there is still room for that.
    fn with_what_is_leaving(
        &self,
        new: FittedLabel,
        site: &Site,
        state: &LabelState,
    ) -> FittedLabel {
        let Some(leaving) = state.leaving else { return new };
        let Some(old) = self.fit(site, leaving.wording).filter(|old| self.is_free(old.bounds))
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

    fn write(&mut self, label: &Label, fitted: &FittedLabel, opacity: f32) {
        let (color, halo) = self.color_and_halo(label, opacity);
        let name = fitted.name.iter().map(|line| (line, fitted.size, opacity));
        let value = fitted
            .value
            .iter()
            .map(|line| (line, fitted.size * VALUE_SIZE, opacity * fitted.value_opacity));
        let mut top = fitted.top;
        for (line, size, opacity) in name.chain(value) {
            // Capitals are centred in their line, and then raised a little for the descenders.
            let baseline = top - size * (LEADING + CAPITALS - 0.1) / 2.0;
            let style = TextStyle {
                halo,
                ..TextStyle::new(line.face, size, color.faded(opacity)).aligned(Align::Middle)
            };
            self.texts.push(PlacedText {
                line: line.clone(),
                at: vec2(fitted.bounds.centre().x, baseline),
                style,
            });
            top -= LEADING * size;
        }
    }

    /// A label needs a halo unless it lies on a fill of ours, since anything else may be under it.
    fn color_and_halo(&self, label: &Label, opacity: f32) -> (Rgba, Option<Rgba>) {
        const HALO_OPACITY: f32 = 0.85;
        let colors = &self.posed.resolved.colors;
        if let LabelOwner::Region(region) = label.owner {
            let fill = self.posed.fills[region].color;
            let [.., fill_opacity] = fill.bytes();
            if fill_opacity > u8::MAX / 2 {
                return (colors.on(fill).faded(1.0 - self.posed.dimmed(region) / 2.0), None);
            }
        }
        (colors.text, Some(colors.border.faded(HALO_OPACITY * opacity)))
    }
}

fn name_in(label: &Label, wording: Wording) -> &TextBlock {
    if wording == Wording::Short { &label.short } else { &label.name }
}

/// As a multiple of the smallest type. A value must still be legible at its lesser size, and a long
/// unit is worth repeating only in the largest regions.
fn size_needed(wording: Wording) -> f32 {
    match wording {
        Wording::WithUnit => 2.2,
        Wording::WithValue => 1.12,
        Wording::Name | Wording::Short => 1.0,
    }
}

fn steady_width(value: &ShapedLine) -> f32 {
    let after_the_digits =
        value.text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    value.width.max(CHARACTER_WIDTH * after_the_digits.chars().count() as f32 + DIGITS_WIDTH)
}
