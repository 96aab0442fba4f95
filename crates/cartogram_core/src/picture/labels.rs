//! Labels that sit inside their regions, never collide, and fade instead of flickering.

use std::cell::OnceCell;
use std::sync::Arc;

use glam::{Vec2, vec2};

use super::layers::Places;
use super::marks::{CAPITALS, Type};
use super::names::{Names, abbreviated, broken};
use super::seat::Sides;
use super::typesetter::Line;
use super::{Align, Artwork, Face, Look, Rect, Rider, Sheet, Sight, Text, Typesetter};
use crate::dataset::Dataset;
use crate::model::{Labels, Style};
use crate::solve::Subject;

/// The seconds that a fade lasts.
const FADE: f32 = 0.25;
/// The distance between a label's lines, and the size of a value beside the name's.
const LEADING: f32 = 1.06;
const LESSER: f32 = 0.86;
/// A wording that is shown is kept down to this share of the size that it needed to appear.
const LOYALTY: f32 = 0.86;

/// Something that may be labelled. Earlier ones take precedence.
pub(super) struct Label {
    owner: Owner,
    name: Block,
    short: Block,
}

/// Lines of text, and the width of the widest. Most labels are ruled out by that alone.
#[derive(Default)]
struct Block {
    lines: Vec<Arc<Line>>,
    width: f32,
}

enum Owner {
    /// A point, and its width.
    Place(Rider, f32),
    /// A group's regions, and the one in its middle.
    Group(Vec<usize>, usize),
    Region(usize),
}

/// What a label says, from the fullest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
enum Wording {
    WithUnit,
    WithValue,
    Name,
    Short,
}

/// What a label shows now, and how strongly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Shown {
    wording: Option<Wording>,
    opacity: f32,
    /// The wording that it is turning from while its name stays, and how much of that is left.
    leaving: Option<(Wording, f32)>,
}

impl Shown {
    /// Goes so many fades' worth towards a wording. While only the value comes or goes, the name stays.
    fn fade(&mut self, wanted: Option<Wording>, mut step: f32) {
        let has_name =
            |wording: Option<Wording>| wording.is_some_and(|wording| wording <= Wording::Name);
        let keeps_name = has_name(wanted) && has_name(self.wording);
        if self.wording != wanted && keeps_name && self.leaving.is_none() {
            (self.leaving, self.wording) = (self.wording.map(|wording| (wording, 1.0)), wanted);
        } else if self.wording != wanted && !keeps_name && self.opacity <= step {
            step -= self.opacity;
            *self = Self { wording: wanted, ..Self::default() };
        }
        self.leaving = self
            .leaving
            .map(|(wording, left)| (wording, left - step / 1.6))
            .filter(|(_, left)| *left > 0.0);
        self.opacity = (self.opacity
            + if self.wording == wanted || keeps_name { step } else { -step })
        .clamp(0.0, 1.0);
    }
}

pub(super) fn prepare(
    style: &Style,
    names: &Names,
    places: &[Places],
    dataset: &Dataset,
    artwork: &Artwork,
    fonts: &Typesetter,
) -> Vec<Label> {
    let set = |lines: Vec<&str>, face: Face| {
        let lines: Vec<_> = lines.into_iter().map(|line| fonts.line(line, face)).collect();
        Block { width: lines.iter().map(|line| line.width).fold(0.0, f32::max), lines }
    };
    let mut labels = Vec::new();
    for places in places {
        let named = places.points.iter().filter(|(_, name)| !name.is_empty());
        labels.extend(named.map(|(rider, name)| Label {
            owner: Owner::Place(*rider, places.width),
            name: set(vec![name], Face::Regular),
            short: Block::default(),
        }));
    }
    if style.labels == Labels::None {
        return labels;
    }
    let (series, regions) = (dataset.series(), 0..names.full.len());
    let weight = |region: usize| {
        [0.0, 0.5, 1.0].map(|share| series.weight(share * series.end(), region)).iter().sum::<f64>()
    };
    if let Some((groups, titles)) = names.groups.as_ref().filter(|_| style.group_labels) {
        let mut members = vec![Vec::new(); titles.len()];
        regions.clone().for_each(|region| members[groups[region] as usize].push(region));
        let size = |members: &[usize]| members.iter().map(|&region| weight(region)).sum::<f64>();
        let mut groups: Vec<_> = members
            .into_iter()
            .zip(titles)
            .skip(1)
            .filter(|(members, _)| !members.is_empty())
            .collect();
        groups.sort_by(|a, b| size(&b.0).total_cmp(&size(&a.0)));
        for (members, title) in groups {
            let place = |region: usize| artwork.seats[region].anchor(&artwork.rest, 0.0);
            let middle: Vec2 = members
                .iter()
                .map(|&region| place(region) * (weight(region) / size(&members)) as f32)
                .sum();
            let central = members
                .iter()
                .copied()
                .min_by(|&a, &b| place(a).distance(middle).total_cmp(&place(b).distance(middle)));
            let (name, short) = (
                set(broken(&title.to_uppercase()), Face::Bold),
                set(vec![&abbreviated(title).to_uppercase()], Face::Bold),
            );
            labels.push(Label { owner: Owner::Group(members, central.unwrap_or(0)), name, short });
        }
    }
    let face =
        if names.groups.is_some() && style.group_labels { Face::Regular } else { Face::Bold };
    labels.extend(regions.filter(|&region| !names.full[region].is_empty()).map(|region| Label {
        owner: Owner::Region(region),
        name: set(broken(&names.full[region]), face),
        short: set(vec![&names.short[region]], face),
    }));
    labels
}

/// One wording of a label, at the size that its place allows.
struct Setting {
    wording: Wording,
    /// Each line, and its size beside the first's.
    lines: Vec<(Arc<Line>, f32)>,
    size: f32,
    bounds: Rect,
    /// The top of the first line, and how strongly the value is shown.
    top: f32,
    value: f32,
}

impl Setting {
    /// The same, on its way from an earlier setting of which so much is left.
    fn after(self, earlier: Option<(Self, f32)>) -> Self {
        let Some((earlier, left)) = earlier else { return self };
        let mix = |new: f32, old: f32| new + (old - new) * left;
        let (size, top, bounds) = (
            mix(self.size, earlier.size),
            mix(self.top, earlier.top),
            self.bounds.union(earlier.bounds),
        );
        Self {
            size,
            top,
            bounds,
            value: (2.0 * left - 1.0).abs(),
            ..if left > 0.5 { earlier } else { self }
        }
    }
}

impl Label {
    /// The size that a wording cannot pass in a region of this area, whatever its shape. Most
    /// wordings are ruled out by this, before they are written and fitted.
    fn largest(&self, wording: Wording, area: f32, unit: f32) -> f32 {
        let Owner::Region(_) = self.owner else { return f32::INFINITY };
        // A short name must not outshout full ones.
        let (named, most) =
            if wording == Wording::Short { (&self.short, 1.5) } else { (&self.name, 4.0) };
        let width = named.width + 0.1;
        let lines = named.lines.len() as f32 + if wording < Wording::Name { LESSER } else { 0.0 };
        let filling = (area / (width * (LEADING * lines - 0.25))).sqrt();
        filling.min(1.2 * unit + 0.075 * area.sqrt()).min(most * unit)
    }
}

/// One pass over a sheet's labels.
pub(super) struct Pass<'a> {
    pub look: &'a Look,
    pub sheet: &'a Sheet,
    pub subject: &'a Subject,
    pub sight: Sight,
    /// Whether areas show values now, as they do not in a morph.
    pub shows_values: bool,
}

impl Pass<'_> {
    /// Fades each label for `seconds` towards what there is room for. Returns the text, and whether any fade goes on.
    pub fn run(&self, states: &mut [Shown], seconds: f32) -> (Vec<Text>, bool) {
        let unit = self.sight.unit / self.sight.scale;
        let least = (1.15 * unit).max(8.5 / self.sight.scale);
        let (mut texts, mut taken, mut is_fading) = (Vec::new(), Vec::<Rect>::new(), false);
        for (label, state) in self.look.labels.iter().zip(states) {
            let (centre, area) = self.place(label, unit);
            if state.wording.is_none()
                && (area < 2.0 * least * least || !self.sight.clip.contains(centre))
            {
                continue;
            }
            let outline = OnceCell::new();
            let set = |wording: Wording| self.set(label, wording, centre, area, &outline, unit);
            let is_free = |bounds: Rect| {
                self.sight.clip.union(bounds) == self.sight.clip
                    && !taken.iter().any(|other| other.overlaps(bounds))
            };
            let needs = |wording: Wording| {
                let needed = least * [2.2, 1.12, 1.0, 1.0][wording as usize];
                if state.wording == Some(wording) {
                    (LOYALTY * needed, 0.04)
                } else {
                    (needed, 0.16)
                }
            };
            let suits = |setting: &Setting| {
                let (needed, margin) = needs(setting.wording);
                setting.size >= needed && is_free(setting.bounds.grown(margin * least))
            };
            let offered = [Wording::WithUnit, Wording::WithValue, Wording::Name, Wording::Short];
            let wanted = offered
                .into_iter()
                .filter(|&wording| self.shows_values || wording >= Wording::Name)
                .filter(|&wording| label.largest(wording, area, unit) >= needs(wording).0)
                .filter_map(set)
                .find(suits);
            let wording = wanted.as_ref().map(|setting| setting.wording);
            state.fade(wording, seconds / FADE);
            let is_wanted = state.wording == wording;
            let earlier = state.leaving.and_then(|(wording, left)| Some((set(wording)?, left)));
            let setting = if is_wanted { wanted } else { state.wording.and_then(set) };
            let setting = setting.map(|setting| {
                setting.after(earlier.filter(|(earlier, _)| is_free(earlier.bounds)))
            });
            match setting.filter(|setting| is_free(setting.bounds)) {
                Some(setting) => {
                    taken.push(setting.bounds);
                    self.write(label, &setting, state.opacity, &mut texts);
                    is_fading |= !is_wanted || state.opacity < 1.0 || state.leaving.is_some();
                }
                None => (*state, is_fading) = (Shown::default(), is_fading || wording.is_some()),
            }
        }
        (texts, is_fading)
    }

    /// Where a label goes, and the area of what it names.
    fn place(&self, label: &Label, unit: f32) -> (Vec2, f32) {
        match &label.owner {
            Owner::Place(rider, width) => {
                (rider.at(&self.sheet.nodes) + Vec2::Y * unit * (1.0 + width / 20.0), f32::INFINITY)
            }
            Owner::Group(members, middle) => (
                self.sheet.anchors[*middle],
                members.iter().map(|&region| self.sheet.areas[region]).sum(),
            ),
            Owner::Region(region) => (self.sheet.anchors[*region], self.sheet.areas[*region]),
        }
    }

    fn value(&self, region: usize, wording: Wording) -> Option<String> {
        let (series, language, time) =
            (self.subject.dataset.series(), &self.look.language, self.subject.time);
        let value = series.value(time, region)?;
        match (self.look.style.labels, wording == Wording::WithUnit, language.has_long_unit()) {
            (Labels::Values, true, true) | (Labels::Values, false, false) => {
                Some(language.value(value, false))
            }
            (Labels::Values, false, true) => {
                Some(language.number(value * language.factor(), false))
            }
            (Labels::Shares, false, _) => Some(language.percent(value / series.total(time), false)),
            _ => None,
        }
    }

    fn set(
        &self,
        label: &Label,
        wording: Wording,
        centre: Vec2,
        area: f32,
        outline: &OnceCell<Sides>,
        unit: f32,
    ) -> Option<Setting> {
        let named = if wording == Wording::Short { &label.short } else { &label.name };
        let mut width = named.lines.first().map(|_| named.width)?;
        let mut lines = Vec::with_capacity(named.lines.len() + 1);
        lines.extend(named.lines.iter().map(|line| (line.clone(), 1.0)));
        if wording < Wording::Name {
            let Owner::Region(region) = label.owner else { return None };
            let line = self.look.fonts.line(&self.value(region, wording)?, Face::Regular);
            // A running number gets a width that its digits do not change, or the label would pulse.
            let steady = 0.5
                * line
                    .text
                    .trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',')
                    .chars()
                    .count() as f32
                + 1.8;
            width = width.max(LESSER * line.width.max(steady));
            lines.push((line, LESSER));
        }
        let ems = vec2(width + 0.1, LEADING * lines.iter().map(|(_, size)| size).sum::<f32>());
        let size = match label.owner {
            Owner::Place(..) => 1.55 * unit,
            Owner::Group(..) => (0.8 * area.sqrt() / ems.x.max(3.0)).min(2.1 * unit),
            Owner::Region(region) => {
                let outline = outline
                    .get_or_init(|| self.look.artwork.seats[region].outline(&self.sheet.nodes));
                // Ink fills less than the box's height.
                (0.98 * outline.room(centre, ems - Vec2::Y * 0.25))
                    .min(label.largest(wording, area, unit))
            }
        };
        let bounds = Rect::around(centre, ems * size);
        Some(Setting { wording, lines, size, bounds, top: bounds.max.y, value: 1.0 })
    }

    fn write(&self, label: &Label, setting: &Setting, opacity: f32, into: &mut Vec<Text>) {
        let colors = &self.look.colors;
        let (color, halo) = match label.owner {
            // A region with no fill of ours may have anything under its label.
            Owner::Region(region) if self.sheet.fills[region].color.bytes()[3] > 127 => (
                colors
                    .on(self.sheet.fills[region].color)
                    .faded(1.0 - 0.5 * self.sheet.dimmed(region)),
                None,
            ),
            _ => (colors.text, Some(colors.border.faded(0.85 * opacity))),
        };
        let (x, mut top) = (setting.bounds.centre().x, setting.top);
        for (line, share) in &setting.lines {
            let (size, opacity) =
                (setting.size * share, opacity * if *share < 1.0 { setting.value } else { 1.0 });
            let set = Type {
                halo,
                ..Type::new(line.face, size, color.faded(opacity)).aligned(Align::Middle)
            };
            into.push(Text {
                line: line.clone(),
                at: vec2(x, top - size * (LEADING + CAPITALS - 0.1) / 2.0),
                set,
            });
            top -= LEADING * size;
        }
    }
}
