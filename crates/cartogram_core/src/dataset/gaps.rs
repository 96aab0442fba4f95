//! Finds a positive stand-in for every value that no area can show.

use super::Status;
use crate::input::Gaps;

/// The largest share of the map that a zero may take, and of its own plain area. Thinner
/// slivers pinch their neighbours and cost more to solve.
const ZERO_OF_MAP: f64 = 1e-3;
const ZERO_OF_ITSELF: f64 = 0.05;

/// When most of the map is zero, its regions keep up to this share of their plain area, which is
/// enough to be recognised.
const ZERO_WHEN_MOST_ARE: f64 = 0.1;

/// Fills the gaps inside one region's series, as the policy says. NaN is missing.
pub(super) fn fill(values: &mut [f64], statuses: &mut [Status], positions: &[f64], policy: Gaps) {
    let known: Vec<usize> = (0..values.len()).filter(|&step| !values[step].is_nan()).collect();
    if known.is_empty() || policy == Gaps::NoData {
        return;
    }
    if policy == Gaps::Zero {
        for (value, status) in values.iter_mut().zip(statuses).filter(|(value, _)| value.is_nan()) {
            *value = 0.0;
            *status = Status::Filled;
        }
        return;
    }
    for &[before, after] in known.array_windows() {
        for step in before + 1..after {
            let passed =
                (positions[step] - positions[before]) / (positions[after] - positions[before]);
            let along = if policy == Gaps::Hold { 0.0 } else { passed };
            values[step] = values[before] + (values[after] - values[before]) * along;
            statuses[step] = Status::Filled;
        }
    }
}

/// Returns what sizes each region at each step: its value if that is positive, or a stand-in.
/// `totals` are the steps' sums, and `plain` is each region's share of the undeformed map.
pub(super) fn weights(values: &[f64], totals: &[f64], plain: &[f64]) -> Vec<f64> {
    let regions = plain.len();
    let mut weights = values.to_vec();
    for (row, &total) in weights.chunks_mut(regions).zip(totals) {
        raise_zeros(row, total, plain);
    }

    // A region without data keeps the share of its nearest date, so it enters without a jolt.
    let filled_steps: Vec<usize> = (0..totals.len()).filter(|&step| totals[step] > 0.0).collect();
    for region in 0..regions {
        let slot = |step: usize| step * regions + region;
        let (missing, known): (Vec<usize>, Vec<usize>) =
            filled_steps.iter().partition(|&&step| values[slot(step)].is_nan());
        for step in missing {
            if let Some(other) = nearest(&known, step) {
                weights[slot(step)] = weights[slot(other)] * (totals[step] / totals[other]);
            }
        }
    }

    // What is left keeps its plain area: regions that never have data, and empty dates.
    for (step, row) in weights.chunks_mut(regions).enumerate() {
        if totals[step] > 0.0 {
            keep_plain_areas(row, plain);
            continue;
        }
        let total = nearest(&filled_steps, step).map_or(1.0, |other| totals[other]);
        for (weight, share) in row.iter_mut().zip(plain) {
            *weight = share * total;
        }
    }
    weights
}

/// Gives each region without a weight the mean density of those that have one.
fn keep_plain_areas(row: &mut [f64], plain: &[f64]) {
    let mut mass = 0.0;
    let mut area = 0.0;
    for (weight, share) in row.iter().zip(plain).filter(|(weight, _)| **weight > 0.0) {
        mass += weight;
        area += share;
    }
    for (weight, share) in row.iter_mut().zip(plain).filter(|(weight, _)| weight.is_nan()) {
        *weight = share * mass / area;
    }
}

/// A zero is never drawn larger than half the least positive value.
fn raise_zeros(row: &mut [f64], total: f64, plain: &[f64]) {
    let least = row.iter().copied().filter(|value| *value > 0.0).fold(f64::INFINITY, f64::min);
    let zero_land: f64 = row.iter().zip(plain).filter(|(v, _)| **v == 0.0).map(|(_, p)| p).sum();
    for (value, plain) in row.iter_mut().zip(plain).filter(|(value, _)| **value == 0.0) {
        let sliver = ZERO_OF_MAP.min(ZERO_OF_ITSELF * plain);
        let share = sliver.max(ZERO_WHEN_MOST_ARE * zero_land * plain);
        *value = (share * total).min(least / 2.0);
    }
}

fn nearest(sorted: &[usize], step: usize) -> Option<usize> {
    let after = sorted.partition_point(|&other| other < step);
    let around = &sorted[after.saturating_sub(1)..sorted.len().min(after + 1)];
    around.iter().copied().min_by_key(|other| other.abs_diff(step))
}
