//! Gives one wording of a label its size and its box.
//!
//! Sizes of type are in the page's units unless they say otherwise, and were set by eye.

use std::cell::OnceCell;
use std::sync::Arc;

use glam::{Vec2, vec2};

use super::Label;
use super::anchor::PackedSides;
use super::state::Wording;
use super::texts::{LabelOwner, TextBlock};
use crate::picture::map::{MapViewport, PosedMap};
use crate::picture::text::ShapedLine;
use crate::picture::{Box2, Face};
use crate::show::Labels;
use crate::solver::Snapshot;

/// The distance between a label's lines, in ems. It is tight, since room is scarce.
pub(super) const LEADING: f32 = 1.06;
/// The size of a value beside its name's.
pub(super) const VALUE_SIZE: f32 = 0.86;
/// A label's box is this many ems wider than its text, and its ink this many less high than the box.
const PADDING: f32 = 0.1;
const UNINKED_HEIGHT: f32 = 0.25;
/// The share of a region's room that a label takes, so that it does not touch the border.
const FILLING: f32 = 0.98;
/// A floating label has this share of the size at which its ink would have its region's area. It is then
/// about as wide as the region.
const FLOATING_FILLING: f32 = 0.62;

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
/// A name that does not fit inside is this many times the smallest type. Beside a large region it grows
/// by this share of the region's width, up to the last size.
const OUTSIDE_SIZE: f32 = 1.1;
const OUTSIDE_SIZE_PER_WIDTH: f32 = 0.035;
const LARGEST_OUTSIDE: f32 = 1.8;
const POINT_LABEL: f32 = 1.55;
const LARGEST_GROUP_LABEL: f32 = 2.1;
/// A group's label spans this share of its width, and counts as at least this many ems.
const GROUP_LABEL_SPAN: f32 = 0.8;
const SHORTEST_GROUP_LABEL: f32 = 3.0;

/// A running number gets a width that its digits do not change, or the label would pulse: this
/// many ems for the digits, and this many for each character after them.
const DIGITS_WIDTH: f32 = 1.8;
const CHARACTER_WIDTH: f32 = 0.5;

/// A label where it is in this frame.
pub(super) struct Site<'a> {
    pub label: &'a Label,
    pub centre: Vec2,
    /// The area of what it names.
    pub area: f32,
    /// Worked out only if some wording might fit.
    outline: OnceCell<PackedSides>,
}

/// One wording of a label, at the size that its place allows.
pub(super) struct FittedLabel {
    pub wording: Wording,
    pub name: Vec<Arc<ShapedLine>>,
    pub value: Option<Arc<ShapedLine>>,
    pub size: f32,
    pub bounds: Box2,
    /// The top of the first line.
    pub top: f32,
    pub value_opacity: f32,
    /// From its region to its box.
    pub leader: Option<[Vec2; 2]>,
}

/// Fits the labels of one frame. Lengths are in local units.
pub(super) struct LabelFitter<'a> {
    pub posed: &'a PosedMap,
    pub snapshot: Snapshot,
    /// The page's unit.
    pub unit: f32,
    /// The smallest type.
    pub smallest: f32,
    /// Whether labels face a camera in a 3D scene, and so do not lie within their regions' outlines.
    pub floats: bool,
}

impl<'a> LabelFitter<'a> {
    pub fn new(posed: &'a PosedMap, viewport: MapViewport) -> Self {
        let unit = viewport.unit / viewport.scale;
        let smallest = (SMALLEST * unit).max(SMALLEST_PIXELS / viewport.scale);
        Self { posed, snapshot: posed.frame.snapshot(), unit, smallest, floats: false }
    }

    pub fn site_of<'b>(&self, label: &'b Label) -> Site<'b> {
        let posed = self.posed;
        let (centre, area) = match &label.owner {
            LabelOwner::Point { point, width } => {
                // A width is in tenths of a unit, and half of it lies above the point.
                let above = Vec2::Y * self.unit * (1.0 + width / 20.0);
                (point.at(&posed.nodes) + above, f32::INFINITY)
            }
            LabelOwner::Group(group) => {
                (posed.group_places[*group].centre, posed.group_places[*group].area)
            }
            LabelOwner::Region(region) => (posed.anchors[*region], posed.areas[*region]),
        };
        Site { label, centre, area, outline: OnceCell::new() }
    }

    /// The outline of a site's region. Any other site has none.
    pub fn outline<'b>(&self, site: &'b Site) -> Option<&'b PackedSides> {
        let LabelOwner::Region(region) = site.label.owner else { return None };
        let anchor = self.posed.anchors_of(region)?[self.posed.handover().nearer()];
        Some(site.outline.get_or_init(|| anchor.outline(&self.posed.nodes)))
    }

    /// Whether a site has a name, and what it names is there at the nearer step.
    pub fn exists(&self, site: &Site) -> bool {
        match site.label.owner {
            _ if site.label.name.lines.is_empty() => false,
            LabelOwner::Point { .. } => true,
            LabelOwner::Group(group) => self.posed.has_members(group),
            LabelOwner::Region(region) => !self.posed.frame.parcels_of(region).is_empty(),
        }
    }

    /// How many times a box of this size can be magnified in a site's region. While its borders change,
    /// that is between the rooms of its two territories, so that its label does not jump in size.
    fn room(&self, site: &Site, size: Vec2) -> f32 {
        let posed = self.posed;
        let LabelOwner::Region(region) = site.label.owner else { return 0.0 };
        let changing =
            posed.anchors_of(region).filter(|[before, after]| !std::ptr::eq(*before, *after));
        let Some(anchors) = changing else {
            return self.outline(site).map_or(0.0, |outline| outline.room(site.centre, size));
        };
        let [before, after] = anchors.map(|anchor| {
            anchor.outline(&posed.nodes).room(anchor.position(&posed.nodes, posed.morphed), size)
        });
        before + (after - before) * posed.handover().along
    }

    /// The size that a wording cannot pass in a region of this area, whatever its shape. Most
    /// wordings are ruled out by this, before they are written and fitted.
    pub fn largest_possible(&self, site: &Site, wording: Wording) -> f32 {
        let LabelOwner::Region(_) = site.label.owner else { return f32::INFINITY };
        let in_proportion = BASE_SIZE * self.unit + SIZE_PER_WIDTH * site.area.sqrt();
        let largest = if wording == Wording::Short { LARGEST_SHORT_NAME } else { LARGEST_NAME };
        self.size_filling_the_area(site, wording).min(in_proportion).min(largest * self.unit)
    }

    /// The size at which a wording's ink has the area of the region.
    pub fn size_filling_the_area(&self, site: &Site, wording: Wording) -> f32 {
        let name = name_in(site.label, wording);
        let lines = name.lines.len() as f32 + if wording.has_value() { VALUE_SIZE } else { 0.0 };
        (site.area / ((name.width + PADDING) * (LEADING * lines - UNINKED_HEIGHT))).sqrt()
    }

    /// `None` if the label has no such wording.
    pub fn fit(&self, site: &Site, wording: Wording) -> Option<FittedLabel> {
        let name = name_in(site.label, wording);
        if name.lines.is_empty() {
            return None;
        }
        let value =
            if wording.has_value() { Some(self.value_line(site.label, wording)?) } else { None };
        let value_width = value.as_ref().map_or(0.0, |line| VALUE_SIZE * steady_width(line));
        let lines = name.lines.len() as f32 + if value.is_some() { VALUE_SIZE } else { 0.0 };
        let ems = vec2(name.width.max(value_width) + PADDING, LEADING * lines);
        let size = self.size_of(site, wording, ems);
        let (bounds, leader) = self.place_of(site, wording, size, ems * size);
        Some(FittedLabel {
            wording,
            name: name.lines.clone(),
            value,
            size,
            bounds,
            top: bounds.max.y,
            value_opacity: 1.0,
            leader,
        })
    }

    /// The size of type for a box of so many ems.
    fn size_of(&self, site: &Site, wording: Wording, ems: Vec2) -> f32 {
        match (&site.label.owner, wording) {
            (LabelOwner::Point { .. }, _) => POINT_LABEL * self.unit,
            (LabelOwner::Group(_), _) => {
                let spanning =
                    GROUP_LABEL_SPAN * site.area.sqrt() / ems.x.max(SHORTEST_GROUP_LABEL);
                spanning.min(LARGEST_GROUP_LABEL * self.unit)
            }
            (_, Wording::Overhanging) => OUTSIDE_SIZE * self.smallest,
            (_, Wording::Beside(_) | Wording::Moved) => self.size_outside(site),
            _ if self.floats => {
                let filling = FLOATING_FILLING * self.size_filling_the_area(site, wording);
                filling.min(self.largest_possible(site, wording))
            }
            _ => {
                let ink = ems - Vec2::Y * UNINKED_HEIGHT;
                (FILLING * self.room(site, ink)).min(self.largest_possible(site, wording))
            }
        }
    }

    pub fn size_outside(&self, site: &Site) -> f32 {
        let in_proportion = self.unit + OUTSIDE_SIZE_PER_WIDTH * site.area.sqrt();
        in_proportion.min(LARGEST_OUTSIDE * self.unit).max(OUTSIDE_SIZE * self.smallest)
    }

    /// The box of the name beside its region.
    pub fn box_outside(&self, site: &Site) -> Vec2 {
        let name = &site.label.name;
        vec2(name.width + PADDING, LEADING * name.lines.len() as f32) * self.size_outside(site)
    }

    /// A box of this size, and any leader to it, for type of the size `em`.
    fn place_of(
        &self,
        site: &Site,
        wording: Wording,
        em: f32,
        size: Vec2,
    ) -> (Box2, Option<[Vec2; 2]>) {
        match (wording, site.label.offset) {
            (Wording::Beside(slot), _) => {
                let leader = [site.centre, slot.leader_end(site.centre, em)];
                (slot.bounds(site.centre, em, size), Some(leader))
            }
            (Wording::Moved, Some(offset)) => {
                let bounds = Box2::around(site.centre + offset * self.unit / 10.0, size);
                let is_at_home = self.outline(site).is_some_and(|own| own.holds(bounds.centre()));
                let leader = [site.centre, site.centre.clamp(bounds.min, bounds.max)];
                (bounds, (!is_at_home).then_some(leader))
            }
            _ => (Box2::around(site.centre, size), None),
        }
    }

    /// A short unit is always written. A long one has a wording of its own.
    fn value_line(&self, label: &Label, wording: Wording) -> Option<Arc<ShapedLine>> {
        let region = label.region().filter(|&one| !self.posed.emphasis().hides_value_of(one))?;
        let resolved = &self.posed.resolved;
        let language = &resolved.language;
        let series = self.snapshot.dataset.series();
        let value = resolved.statistic(series).shown(series.value(self.snapshot.time, region)?);
        let text = match (resolved.style.labels, wording) {
            (Labels::Values, Wording::WithUnit) if language.has_long_unit() => {
                language.value(value)
            }
            (Labels::Values, Wording::WithValue) => language.brief_value(value),
            (Labels::Shares, Wording::WithValue) => {
                language.percent(value / series.total(self.snapshot.time))
            }
            _ => return None,
        };
        Some(resolved.fonts.line(&text, Face::Regular))
    }
}

fn name_in(label: &Label, wording: Wording) -> &TextBlock {
    if wording == Wording::Short { &label.short } else { &label.name }
}

fn steady_width(value: &ShapedLine) -> f32 {
    let after_the_digits =
        value.text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    value.width.max(CHARACTER_WIDTH * after_the_digits.chars().count() as f32 + DIGITS_WIDTH)
}
