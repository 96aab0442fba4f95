//! Which region holds which land, on each date.
//!
//! The land is divided into *parcels*, and no border of any date runs through one. An *era* says which
//! region holds each parcel, and a *territory* is all that one region holds then. On a map that never
//! changes there is one era, and each region is one parcel.
//!
//! | Job | Files |
//! |---|---|
//! | Read the dates of a map's features | `lifetimes` |
//! | Lay the shapes of all dates over each other | `dated`, `slivers` |
//! | Draw a former state on its successors | `former_states` |
//! | Find which parcels border on each other | `neighbours` |

mod dated;
mod former_states;
mod lifetimes;
mod neighbours;
mod slivers;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Region;
use super::steps::Calendar;
use crate::base::geometry::Polygon;
use crate::input::Map;
pub(super) use dated::keep_features_at;
pub(super) use former_states::FormerStates;
pub(super) use lifetimes::date_features;

/// Land that has one holder on every date.
#[derive(Debug)]
pub(crate) struct Parcel {
    /// Indices into the features of [`Borders::land`].
    pub features: Vec<usize>,
    pub area: f64,
}

/// A region's hold on a parcel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Holder {
    pub region: u32,
    /// The feature of the dataset's map that the parcel is a part of. `None` if it has its own.
    pub feature: Option<u32>,
}

/// The borders of one date.
#[derive(Debug)]
pub(crate) struct Era {
    /// One for each parcel. Land that nobody holds is not drawn.
    pub holders: Vec<Option<Holder>>,
    /// The index of each region's territory, if the region exists.
    territories: Vec<Option<u32>>,
}

impl Era {
    pub fn region_of(&self, parcel: usize) -> Option<usize> {
        self.holders[parcel].map(|holder| holder.region as usize)
    }

    pub fn territory_of(&self, region: usize) -> Option<usize> {
        Some((*self.territories.get(region)?)? as usize)
    }

    /// The indices of those of the regions that exist.
    pub fn territories(&self) -> impl Iterator<Item = usize> {
        self.territories.iter().flatten().map(|&index| index as usize)
    }

    /// Adds up a number that each parcel has, for each region.
    pub fn summed_by_region(&self, of_parcels: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.territories.len()];
        for (holder, number) in self.holders.iter().zip(of_parcels) {
            if let Some(holder) = holder {
                sums[holder.region as usize] += number;
            }
        }
        sums
    }
}

/// One of the shapes that a region has had.
#[derive(Debug)]
pub(crate) struct Territory {
    pub region: usize,
    pub parcels: Vec<usize>,
    pub area: f64,
}

/// Where the parcels come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BorderKind {
    /// Each is a region.
    Fixed,
    /// They lie between the borders of a map with dates.
    Dated,
    /// Each is a country of today, which a former state may have held.
    FormerStates,
}

/// A step for which the borders were found.
#[derive(Debug)]
struct BorderStep {
    label: String,
    moment: Option<f64>,
    era: usize,
}

#[derive(Debug)]
pub(crate) struct Borders {
    pub kind: BorderKind,
    /// The map that has the parcels' shapes.
    pub land: Arc<Map>,
    pub parcels: Vec<Parcel>,
    pub eras: Vec<Era>,
    pub territories: Vec<Territory>,
    /// The most regions that exist at one time.
    pub most_regions: usize,
    /// In order of time. A map that never changes needs none.
    steps: Vec<BorderStep>,
    /// The parcels that border on each, once they have been asked for.
    neighbours: OnceLock<Vec<BTreeSet<usize>>>,
}

impl Borders {
    /// Each region is a parcel, and holds it for good.
    pub(super) fn fixed(map: &Arc<Map>, regions: &[Region]) -> Self {
        let mut borders = Self::without_eras(BorderKind::Fixed, map.clone(), parcels_of(regions));
        let own = |region: u32| Some(Holder { region, feature: None });
        let holders = (0..regions.len() as u32).map(own).collect();
        borders.add_era(holders, regions.len(), &mut FxHashMap::default());
        borders
    }

    fn without_eras(kind: BorderKind, land: Arc<Map>, parcels: Vec<Parcel>) -> Self {
        Self {
            kind,
            land,
            parcels,
            eras: Vec::new(),
            territories: Vec::new(),
            most_regions: 0,
            steps: Vec::new(),
            neighbours: OnceLock::new(),
        }
    }

    /// Adds an era for each list of holders, and gives each of a calendar's steps its era.
    fn with_eras(
        mut self,
        holders: impl Iterator<Item = Vec<Option<Holder>>>,
        regions: usize,
        calendar: Calendar,
        era_of_step: &[usize],
    ) -> Self {
        let mut known = FxHashMap::default();
        for holders in holders {
            self.add_era(holders, regions, &mut known);
        }
        for (step, &era) in era_of_step.iter().enumerate() {
            let label = calendar.labels[step].clone();
            self.steps.push(BorderStep { label, moment: calendar.moment(step), era });
        }
        self
    }

    /// `known` has the territories of the earlier eras, by their region and parcels, so that they are used again.
    fn add_era(
        &mut self,
        holders: Vec<Option<Holder>>,
        regions: usize,
        known: &mut FxHashMap<(usize, Vec<usize>), u32>,
    ) {
        let mut held = vec![Vec::new(); regions];
        for (parcel, holder) in holders.iter().enumerate() {
            if let Some(holder) = holder {
                held[holder.region as usize].push(parcel);
            }
        }
        let mut territories = vec![None; regions];
        for (region, parcels) in held.into_iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            let new = self.territories.len() as u32;
            let index = *known.entry((region, parcels.clone())).or_insert(new);
            if index == new {
                let area = parcels.iter().map(|&parcel| self.parcels[parcel].area).sum();
                self.territories.push(Territory { region, parcels, area });
            }
            territories[region] = Some(index);
        }
        let era = Era { holders, territories };
        self.most_regions = self.most_regions.max(era.territories().count());
        self.eras.push(era);
    }

    pub fn are_fixed(&self) -> bool {
        self.kind == BorderKind::Fixed
    }

    /// The era of a step of any series: that of the same step, or of the last one before it. A step
    /// with no date gets the latest.
    pub(super) fn era_of(&self, label: &str, moment: Option<f64>) -> usize {
        let Some(last) = self.steps.last() else { return 0 };
        let step = match moment.filter(|_| last.moment.is_some()) {
            Some(_) => {
                &self.steps[self.steps.partition_point(|one| one.moment <= moment).max(1) - 1]
            }
            None => self.steps.iter().find(|step| step.label == label).unwrap_or(last),
        };
        step.era
    }

    /// Whether the borders were found for this very moment.
    pub(super) fn has_a_step_at(&self, moment: Option<f64>) -> bool {
        let first = self.steps.partition_point(|step| step.moment < moment);
        self.steps.get(first).is_some_and(|step| step.moment == moment)
    }

    /// What a region holds in an era. It is empty if the region does not exist.
    pub fn parcels_of(&self, region: usize, era: &Era) -> &[usize] {
        era.territory_of(region).map_or(&[], |territory| &self.territories[territory].parcels)
    }

    pub fn polygons(&self, parcel: usize) -> impl Iterator<Item = &Polygon> + Clone {
        self.parcels[parcel].features.iter().flat_map(|&index| &self.land.features[index].polygons)
    }

    /// The area of all parcels.
    pub fn area(&self) -> f64 {
        self.parcels.iter().map(|parcel| parcel.area).sum()
    }

    pub fn has_the_parcels_of(&self, other: &Self) -> bool {
        let area = |parcel: &Parcel| parcel.area;
        self.parcels.iter().map(area).eq(other.parcels.iter().map(area))
    }

    /// Each parcel's share of the undeformed land.
    pub fn plain_shares(&self) -> Vec<f64> {
        let total = self.area();
        self.parcels.iter().map(|parcel| parcel.area / total).collect()
    }

    /// For each parcel, whether a region ever holds it together with another.
    pub fn shared_parcels(&self) -> Vec<bool> {
        let mut is_shared = vec![false; self.parcels.len()];
        for territory in self.territories.iter().filter(|territory| territory.parcels.len() > 1) {
            for &parcel in &territory.parcels {
                is_shared[parcel] = true;
            }
        }
        is_shared
    }

    /// For each region, the first of its line. A region that begins takes over from the one that
    /// ends then with most of its land.
    pub fn lineages(&self) -> Vec<u32> {
        let mut lineages: Vec<u32> = (0..self.eras[0].territories.len() as u32).collect();
        for [before, after] in self.eras.array_windows() {
            for (predecessor, heir) in self.successions(before, after) {
                lineages[heir] = lineages[predecessor];
            }
        }
        lineages
    }

    fn successions(&self, before: &Era, after: &Era) -> Vec<(usize, usize)> {
        let mut overlaps: BTreeMap<(usize, usize), f64> = BTreeMap::new();
        for (index, parcel) in self.parcels.iter().enumerate() {
            if let Some((old, new)) = before.region_of(index).zip(after.region_of(index))
                && after.territory_of(old).is_none()
                && before.territory_of(new).is_none()
            {
                *overlaps.entry((old, new)).or_default() += parcel.area;
            }
        }
        let mut largest_first = Vec::from_iter(overlaps);
        largest_first.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut paired = BTreeSet::new();
        let mut successions = Vec::new();
        for ((old, new), _) in largest_first {
            if !paired.contains(&old) && !paired.contains(&new) {
                paired.extend([old, new]);
                successions.push((old, new));
            }
        }
        successions
    }

    /// The largest parcel that a region has held.
    pub fn main_parcel(&self, region: usize) -> Option<usize> {
        let held = self.eras.iter().flat_map(|era| self.parcels_of(region, era)).copied();
        held.max_by(|&a, &b| self.parcels[a].area.total_cmp(&self.parcels[b].area))
    }
}

fn parcels_of(regions: &[Region]) -> Vec<Parcel> {
    let parcel = |region: &Region| Parcel { features: region.features.clone(), area: region.area };
    regions.iter().map(parcel).collect()
}

/// The different ones among some items, in order of appearance, and the index of each item among those.
fn numbered<T: Clone + Eq + std::hash::Hash>(
    items: impl Iterator<Item = T>,
) -> (Vec<T>, Vec<usize>) {
    let mut distinct = Vec::new();
    let mut index_of_item = FxHashMap::default();
    let mut indices = Vec::new();
    for item in items {
        let index = *index_of_item.entry(item).or_insert_with_key(|item| {
            distinct.push(item.clone());
            distinct.len() - 1
        });
        indices.push(index);
    }
    (distinct, indices)
}
