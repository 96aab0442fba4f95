//! Follows the regions' groups, which change with the date or when an app says so.

use glam::Vec2;

use super::holding::{StepHolding, at_both_ends};
use super::{Label, PosedMap};
use crate::picture::{Fill, ResolvedStyle};
use crate::show::Rgba;
use crate::solver::SnapshotMix;

/// The groups that an app has named and the style has not. They are numbered after the style's.
#[derive(Default)]
pub(super) struct OwnGroups {
    names: Vec<String>,
    pub labels: Vec<Label>,
}

impl OwnGroups {
    fn number_of(&mut self, name: &str, resolved: &ResolvedStyle) -> u32 {
        let known = &resolved.names.groups.texts;
        if let Some(group) = known.iter().chain(&self.names).position(|other| other == name.trim())
        {
            return group as u32;
        }
        let group = known.len() + self.names.len();
        self.names.push(name.trim().to_owned());
        self.labels.extend(Label::of_a_group(group, name.trim(), &resolved.style, &resolved.fonts));
        group as u32
    }
}

/// Where a group's label sits, and the area of its regions.
#[derive(Clone, Copy, Default)]
pub(super) struct GroupPlace {
    pub centre: Vec2,
    pub area: f32,
}

impl PosedMap {
    /// The borders and the groups at the steps on either side of a frame.
    pub(super) fn holdings_in(&mut self, mix: &SnapshotMix) -> [StepHolding; 2] {
        let series = &self.frame.series;
        let (before, after, _) = series.around(self.frame.time);
        let shown = if self.frame.is_between_statistics() {
            [&mix.from, &mix.to]
                .map(|end| (end.dataset.series(), end.dataset.series().nearest_step(end.time)))
        } else {
            [before, after].map(|step| (&**series, step))
        };
        let groups = shown.map(|(series, step)| self.resolved.groups_at(series, step).to_vec());
        let [first, second] = groups;
        let mut ends = [
            StepHolding { era: series.era_index(before), groups: first },
            StepHolding { era: series.era_index(after), groups: second },
        ];
        let regions = self.frame.dataset().regions().len();
        for (region, name) in self.emphasis.groups.iter().filter(|(region, _)| *region < regions) {
            let group = self.own_groups.number_of(name, &self.resolved);
            for end in &mut ends {
                end.groups.resize(regions, 0);
                end.groups[*region] = group;
            }
        }
        ends
    }

    /// For each group, its member that lies nearest to its centre of mass on the plain map.
    pub(super) fn central_members(&self, holding: &StepHolding) -> Vec<Option<usize>> {
        let geometry = &self.resolved.geometry;
        let era = &geometry.borders().eras[holding.era];
        let mut members: Vec<Vec<(usize, Vec2)>> = vec![Vec::new(); self.group_count()];
        for (region, &group) in holding.groups.iter().enumerate() {
            if let Some(territory) = era.territory_of(region) {
                let place = geometry.label_anchors[territory].position(&geometry.rest, 0.0);
                members[group as usize].push((region, place));
            }
        }
        members.iter().map(|members| central_member(members, &self.resolved.region_sizes)).collect()
    }

    fn group_count(&self) -> usize {
        self.resolved.names.groups.texts.len() + self.own_groups.names.len()
    }

    /// A group that has no members at the nearer step keeps its place, and has no area.
    pub(super) fn place_groups(&mut self) {
        let handover = self.handover();
        let mut areas = vec![[0.0; 2]; self.group_count()];
        for (end, (holding, era)) in handover.ends.iter().zip(handover.eras()).enumerate() {
            for (region, &group) in holding.groups.iter().enumerate() {
                if era.territory_of(region).is_some() {
                    areas[group as usize][end] += self.areas[region];
                }
            }
        }
        let along = handover.along;
        self.group_places.resize(areas.len(), GroupPlace::default());
        for (group, place) in self.group_places.iter_mut().enumerate() {
            let central = self.central.each_ref().map(|all| all.get(group).copied().flatten());
            let Some([before, after]) = at_both_ends(central) else { continue };
            let [from, to] = at_both_ends(areas[group].map(|area| (area > 0.0).then_some(area)))
                .unwrap_or_default();
            place.centre = self.anchors[before].lerp(self.anchors[after], along);
            place.area = from + (to - from) * along;
        }
    }

    /// Whether any region is in a group at the nearer step.
    pub(super) fn has_members(&self, group: usize) -> bool {
        self.central[self.handover().nearer()].get(group).is_some_and(Option::is_some)
    }

    /// Where fills show the groups, a region that an app has put in one takes its colour.
    pub(super) fn color_by_own_groups(&mut self) {
        let statistic = self.resolved.statistic(self.frame.snapshot().dataset.series());
        let Some(known) = &statistic.scheme.group_colors else { return };
        let mut colors = known.clone();
        while colors.len() < self.group_count() {
            colors.push(least_used(&self.resolved.colors.palette, &colors[1.min(colors.len())..]));
        }
        for (region, _) in &self.emphasis.groups {
            let group = self.holdings[0].groups.get(*region);
            if let Some((fill, &group)) = self.fills.get_mut(*region).zip(group)
                && fill.hatch < 1.0
            {
                *fill = Fill { color: colors[group as usize], ..*fill };
            }
        }
    }
}

/// `members` are regions with their places, and `sizes` are those of all regions.
fn central_member(members: &[(usize, Vec2)], sizes: &[f64]) -> Option<usize> {
    let size: f64 = members.iter().map(|(region, _)| sizes[*region]).sum();
    let middle: Vec2 =
        members.iter().map(|(region, place)| place * (sizes[*region] / size) as f32).sum();
    let nearest =
        members.iter().min_by(|a, b| a.1.distance(middle).total_cmp(&b.1.distance(middle)));
    nearest.map(|(region, _)| *region)
}

fn least_used(palette: &[Rgba], used: &[Rgba]) -> Rgba {
    let uses = |color: &Rgba| used.iter().filter(|other| *other == color).count();
    palette.iter().copied().min_by_key(uses).unwrap_or_default()
}
