//! Finds the positive *weight* that sizes each parcel at each step: its share of its region's value,
//! or a stand-in where no area can show that value.

use super::Density;
use super::borders::{BorderKind, Borders, Era};

/// The largest share of the map that a zero may take, and of its own plain area. Thinner
/// slivers pinch their neighbours and cost more to solve.
const ZERO_OF_MAP: f64 = 1e-3;
const ZERO_OF_ITSELF: f64 = 0.05;

/// When most of the map is zero, its regions keep up to this share of their plain area, which is
/// enough to be recognised.
const ZERO_WHEN_MOST_ARE: f64 = 0.1;

/// On a map with dates, much land may have no value. No region of it is drawn larger than this share
/// of the largest value, and all of it together no larger than the second share of the total.
const EMPTY_OF_THE_LARGEST: f64 = 0.4;
const EMPTY_OF_THE_TOTAL: f64 = 0.2;

/// The regions' values at one step.
#[derive(Clone, Copy)]
pub(super) struct StepValues<'a> {
    /// NaN for a region that has no data, or does not exist.
    pub values: &'a [f64],
    /// The sum of the positive ones.
    pub total: f64,
    pub era: &'a Era,
    pub density_time: f64,
}

/// Step by step, one for each parcel.
pub(super) fn of_parcels(
    steps: &[StepValues],
    borders: &Borders,
    density: Option<&Density>,
) -> Vec<f64> {
    let parcels = borders.parcels.len();
    let of_regions: Vec<Vec<f64>> =
        steps.iter().map(|step| with_zeros_raised(step, borders)).collect();
    let mut weights = Vec::with_capacity(steps.len() * parcels);
    for (step, of_regions) in steps.iter().zip(&of_regions) {
        let shares = match density.filter(|_| borders.kind == BorderKind::Dated) {
            Some(density) => density.parcel_shares(borders, step.era, step.density_time),
            None => shares_by_land(step.era, borders),
        };
        let weight = |(parcel, share): (usize, f64)| {
            step.era.region_of(parcel).map_or(f64::NAN, |region| of_regions[region] * share)
        };
        weights.extend(shares.into_iter().enumerate().map(weight));
    }
    let totals: Vec<f64> = steps.iter().map(|step| step.total).collect();
    stand_in_for_the_missing(&mut weights, &totals, borders);
    for ((row, step), of_regions) in weights.chunks_mut(parcels).zip(steps).zip(&of_regions) {
        match borders.kind {
            BorderKind::Dated if step.total > 0.0 => keep_empty_land_modest(row, step, borders),
            BorderKind::FormerStates if step.total > 0.0 => {
                fit_to_their_states(row, of_regions, step.era)
            }
            _ => {}
        }
    }
    weights
}

/// A zero is never drawn larger than half the least positive value.
fn with_zeros_raised(step: &StepValues, borders: &Borders) -> Vec<f64> {
    let mut row = step.values.to_vec();
    if !row.contains(&0.0) {
        return row;
    }
    let plain = step.era.summed_by_region(&borders.plain_shares());
    let least = row.iter().copied().filter(|value| *value > 0.0).fold(f64::INFINITY, f64::min);
    let zero_land: f64 = row.iter().zip(&plain).filter(|(v, _)| **v == 0.0).map(|(_, p)| p).sum();
    for (value, plain) in row.iter_mut().zip(plain).filter(|(value, _)| **value == 0.0) {
        let sliver = ZERO_OF_MAP.min(ZERO_OF_ITSELF * plain);
        let share = sliver.max(ZERO_WHEN_MOST_ARE * zero_land * plain);
        *value = (share * step.total).min(least / 2.0);
    }
    row
}

/// Each parcel's share of its region, or NaN. The successors of a former state get none yet:
/// they keep the shares that they will have, so that nothing moves when it hands over.
fn shares_by_land(era: &Era, borders: &Borders) -> Vec<f64> {
    let share_of = |parcel: usize| {
        let territory = &borders.territories[era.territory_of(era.region_of(parcel)?)?];
        let is_by_land = territory.parcels.len() == 1 || borders.kind != BorderKind::FormerStates;
        let share = borders.parcels[parcel].area / territory.area;
        is_by_land.then_some(share)
    };
    (0..borders.parcels.len()).map(|parcel| share_of(parcel).unwrap_or(f64::NAN)).collect()
}

/// Replaces each NaN. `totals` are the steps' sums.
fn stand_in_for_the_missing(weights: &mut [f64], totals: &[f64], borders: &Borders) {
    let plain = &borders.plain_shares();
    let parcels = plain.len();
    // Land without a value keeps the share of its nearest date, so it enters without a jolt.
    let filled_steps: Vec<usize> = (0..totals.len()).filter(|&step| totals[step] > 0.0).collect();
    for parcel in 0..parcels {
        let slot = |step: usize| step * parcels + parcel;
        let (missing, known): (Vec<usize>, Vec<usize>) =
            filled_steps.iter().partition(|&&step| weights[slot(step)].is_nan());
        for step in missing {
            if let Some(other) = nearest(&known, step) {
                weights[slot(step)] = weights[slot(other)] * (totals[step] / totals[other]);
            }
        }
    }

    // What is left keeps its plain area: land that never has a value, and empty dates.
    for (step, row) in weights.chunks_mut(parcels).enumerate() {
        if totals[step] > 0.0 {
            if borders.kind == BorderKind::Dated {
                give_the_typical_density(row, plain);
            }
            keep_plain_areas(row, plain, totals[step]);
            continue;
        }
        let total = nearest(&filled_steps, step).map_or(1.0, |other| totals[other]);
        for (weight, share) in row.iter_mut().zip(plain) {
            *weight = share * total;
        }
    }
}

/// Gives each parcel without a weight the mean density of those that have one, or else of the `total`.
fn keep_plain_areas(row: &mut [f64], plain: &[f64], total: f64) {
    let mut mass = 0.0;
    let mut area = 0.0;
    for (weight, share) in row.iter().zip(plain).filter(|(weight, _)| **weight > 0.0) {
        mass += weight;
        area += share;
    }
    for (weight, share) in row.iter_mut().zip(plain).filter(|(weight, _)| weight.is_nan()) {
        *weight = if area > 0.0 { share * mass / area } else { share * total };
    }
}

/// The same with the geometric mean of the land's density, which a few crowded regions hardly raise.
/// On a historical map, land that nobody counted is seldom crowded.
fn give_the_typical_density(row: &mut [f64], plain: &[f64]) {
    let mut logarithms = 0.0;
    let mut area = 0.0;
    for (weight, share) in row.iter().zip(plain).filter(|(weight, _)| **weight > 0.0) {
        logarithms += share * (weight / share).ln();
        area += share;
    }
    for (weight, share) in row.iter_mut().zip(plain).filter(|(weight, _)| weight.is_nan()) {
        *weight = share * (logarithms / area).exp();
    }
}

/// Scales the parcels of each former state so that they add up to its weight.
fn fit_to_their_states(row: &mut [f64], of_regions: &[f64], era: &Era) {
    let sums = era.summed_by_region(row);
    for (parcel, weight) in row.iter_mut().enumerate() {
        if let Some(region) = era.region_of(parcel).filter(|&region| of_regions[region] > 0.0) {
            *weight *= of_regions[region] / sums[region];
        }
    }
}

/// Gives each region without a value one density, so that it keeps its shape, and limits its size.
/// Land that nobody holds is limited in the same way, since it is about to appear or has just gone.
fn keep_empty_land_modest(row: &mut [f64], step: &StepValues, borders: &Borders) {
    let largest = EMPTY_OF_THE_LARGEST * step.values.iter().copied().fold(0.0, f64::max);
    let sums = step.era.summed_by_region(row);
    let is_empty = |&parcel: &usize| {
        step.era.region_of(parcel).is_none_or(|region| step.values[region].is_nan())
    };
    let empty: Vec<usize> = (0..row.len()).filter(is_empty).collect();
    for &parcel in &empty {
        let territory = step.era.region_of(parcel).and_then(|region| step.era.territory_of(region));
        row[parcel] = match territory.map(|index| &borders.territories[index]) {
            Some(territory) => {
                sums[territory.region].min(largest) * borders.parcels[parcel].area / territory.area
            }
            None => row[parcel].min(largest),
        };
    }
    let all: f64 = empty.iter().map(|&parcel| row[parcel]).sum();
    let shrinkage = (EMPTY_OF_THE_TOTAL * step.total / all).min(1.0);
    for parcel in empty {
        row[parcel] *= shrinkage;
    }
}

fn nearest(sorted: &[usize], step: usize) -> Option<usize> {
    let after = sorted.partition_point(|&other| other < step);
    let around = &sorted[after.saturating_sub(1)..sorted.len().min(after + 1)];
    around.iter().copied().min_by_key(|other| other.abs_diff(step))
}
