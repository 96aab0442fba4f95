//! Finds a positive stand-in for every value that no area can show.

use super::Status;
use crate::model::Gaps;

/// The largest share of the map that a zero may take, and of its own plain area. Thinner
/// slivers pinch their neighbours and cost more to solve.
const ZERO_OF_MAP: f64 = 1e-3;
const ZERO_OF_ITSELF: f64 = 0.05;

/// Fills the gaps inside one region's series, as the policy says. NaN is missing.
pub(super) fn fill(values: &mut [f64], statuses: &mut [Status], positions: &[f64], policy: Gaps) {
    let known: Vec<usize> = (0..values.len()).filter(|&step| !values[step].is_nan()).collect();
    if policy == Gaps::Zero && !known.is_empty() {
        for (value, status) in values.iter_mut().zip(statuses).filter(|(v, _)| v.is_nan()) {
            (*value, *status) = (0.0, Status::Filled);
        }
    } else if policy != Gaps::NoData {
        for &[before, after] in known.array_windows() {
            for step in before + 1..after {
                let along = match policy {
                    Gaps::Hold => 0.0,
                    _ => {
                        (positions[step] - positions[before])
                            / (positions[after] - positions[before])
                    }
                };
                values[step] = values[before] + (values[after] - values[before]) * along;
                statuses[step] = Status::Filled;
            }
        }
    }
}

/// Returns what sizes each region at each step: its value if that is positive, or a stand-in.
/// `plain` is each region's share of the undeformed map.
pub(super) fn weights(values: &[f64], plain: &[f64]) -> Vec<f64> {
    let regions = plain.len();
    let rows: Vec<&[f64]> = values.chunks(regions).collect();
    let totals: Vec<f64> = rows.iter().map(|row| row.iter().filter(|v| **v > 0.0).sum()).collect();
    let mut weights = values.to_vec();
    for (row, &total) in weights.chunks_mut(regions).zip(&totals) {
        raise_zeros(row, total, plain);
    }
    let live: Vec<usize> = (0..rows.len()).filter(|&step| totals[step] > 0.0).collect();
    for region in 0..regions {
        // A region without data keeps the share of its nearest date, so it enters without a jolt.
        let known: Vec<usize> =
            live.iter().copied().filter(|&step| !rows[step][region].is_nan()).collect();
        for &step in live.iter().filter(|&&step| rows[step][region].is_nan()) {
            weights[step * regions + region] = match nearest(&known, step) {
                Some(other) => weights[other * regions + region] * (totals[step] / totals[other]),
                None => f64::NAN,
            };
        }
    }
    for (step, row) in weights.chunks_mut(regions).enumerate() {
        // What is left keeps its plain area: regions that never have data, and empty dates.
        let (mass, area) = match totals[step] > 0.0 {
            true => (row.iter().zip(plain).filter(|(w, _)| **w > 0.0))
                .fold((0.0, 0.0), |(mass, area), (w, p)| (mass + w, area + p)),
            false => (nearest(&live, step).map_or(1.0, |other| totals[other]), 1.0),
        };
        for (weight, plain) in row.iter_mut().zip(plain) {
            if weight.is_nan() || totals[step] == 0.0 {
                *weight = plain * mass / area;
            }
        }
    }
    weights
}

/// A zero is never drawn larger than half the least positive value.
fn raise_zeros(row: &mut [f64], total: f64, plain: &[f64]) {
    let least = row.iter().copied().filter(|value| *value > 0.0).fold(f64::INFINITY, f64::min);
    let zero_land: f64 = row.iter().zip(plain).filter(|(v, _)| **v == 0.0).map(|(_, p)| p).sum();
    for (value, plain) in row.iter_mut().zip(plain).filter(|(value, _)| **value == 0.0) {
        // When most of the map is zero, its regions keep enough area to be recognised.
        let share = ZERO_OF_MAP.min(ZERO_OF_ITSELF * plain).max(0.1 * zero_land * plain);
        *value = (share * total).min(least / 2.0);
    }
}

fn nearest(sorted: &[usize], step: usize) -> Option<usize> {
    let after = sorted.partition_point(|&other| other < step);
    let around = &sorted[after.saturating_sub(1)..sorted.len().min(after + 1)];
    around.iter().copied().min_by_key(|other| other.abs_diff(step))
}
