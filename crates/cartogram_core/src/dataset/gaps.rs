//! Fills the gaps in a region's series.

use super::Status;
use crate::input::Gaps;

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
