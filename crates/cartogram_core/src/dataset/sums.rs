//! Finds the rows off the map that are only sums of other rows, by their numbers.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::cells::RowValue;

/// A published sum may miss that of its rounded parts by this share.
const ROUNDING: f64 = 2e-5;
/// Small whole numbers often add up by chance, so a sum counts only if its parts are this large on average.
const LEAST_MEAN: f64 = 50.0;
/// A row that equals a single other row is its sum only from this size on.
const LEAST_SINGLE: f64 = 5000.0;

/// Both lists are in the order of their rows. A sum stands next to its parts, or is the sum of all.
/// Rows that together make up such a sum, as a country's broad regions do, are sums too.
pub(super) fn rows_that_are_sums(
    unjoined: &[RowValue],
    joined: &[RowValue],
    on_the_map: f64,
) -> FxHashSet<usize> {
    let of_joined = RunningSums::of(joined);
    let mut all = [unjoined, joined].concat();
    all.sort_by_key(|one| one.row);
    let of_all = RunningSums::of(&all);
    let is_a_sum_by_itself = |one: &RowValue| {
        let among_joined = joined.partition_point(|other| other.row < one.row);
        let among_all = all.partition_point(|other| other.row < one.row);
        // Some of its parts may be off the map, but not all.
        let has_a_region = |run: Range<usize>| {
            run.len() > 1
                && [run.start, run.end - 1].iter().any(|&end| {
                    joined.binary_search_by_key(&all[end].row, |other| other.row).is_ok()
                })
        };
        adds_up(one.value, on_the_map, joined.len())
            || of_joined.run_beside(among_joined, among_joined, one.value).is_some()
            || of_all.run_beside(among_all, among_all + 1, one.value).is_some_and(has_a_region)
    };
    let mut is_a_sum: Vec<bool> = unjoined.iter().map(is_a_sum_by_itself).collect();
    let of_unjoined = RunningSums::of(unjoined);
    for index in (0..unjoined.len()).filter(|&index| is_a_sum[index]).collect::<Vec<_>>() {
        if let Some(run) = of_unjoined.run_beside(index, index + 1, unjoined[index].value) {
            is_a_sum[run].fill(true);
        }
    }
    let rest: Vec<f64> = unjoined
        .iter()
        .zip(&is_a_sum)
        .filter(|(_, is_a_sum)| !**is_a_sum)
        .map(|(one, _)| one.value)
        .collect();
    if adds_up(on_the_map, rest.iter().sum(), rest.len()) {
        is_a_sum.fill(true);
    }
    unjoined
        .iter()
        .zip(is_a_sum)
        .filter(|(_, is_a_sum)| *is_a_sum)
        .map(|(one, _)| one.row)
        .collect()
}

fn adds_up(total: f64, sum: f64, parts: usize) -> bool {
    let least = if parts == 1 { LEAST_SINGLE } else { LEAST_MEAN * parts as f64 };
    let has_many_digits = total.fract() != 0.0 && total.to_string().len() > "12.3".len();
    let is_no_chance = total >= least || (has_many_digits && parts > 1);
    parts > 0 && is_no_chance && (total - sum).abs() <= ROUNDING * total
}

/// The sum of the first so many values, for each number of them.
struct RunningSums(Vec<f64>);

impl RunningSums {
    fn of(values: &[RowValue]) -> Self {
        let mut sums = vec![0.0];
        for one in values {
            sums.push(sums[sums.len() - 1] + one.value.max(0.0));
        }
        Self(sums)
    }

    /// The values that end at `end`, or start at `start`, and add up to `total`.
    fn run_beside(&self, end: usize, start: usize, total: f64) -> Option<Range<usize>> {
        let nearly = total * (1.0 - ROUNDING);
        let after = start
            ..self.0.partition_point(|sum| *sum < self.0[start] + nearly).min(self.0.len() - 1);
        let before =
            self.0.partition_point(|sum| *sum <= self.0[end] - nearly).saturating_sub(1)..end;
        [after, before]
            .into_iter()
            .find(|run| adds_up(total, self.0[run.end] - self.0[run.start], run.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A negative number stands for a row that is off the map.
    fn sums_among(values: &[f64]) -> Vec<usize> {
        let rows = |sign: f64| -> Vec<RowValue> {
            let all =
                values.iter().enumerate().map(|(row, value)| RowValue { row, value: value * sign });
            all.filter(|one| one.value > 0.0).collect()
        };
        let on_the_map = rows(1.0).iter().map(|one| one.value).sum();
        let mut found = Vec::from_iter(rows_that_are_sums(&rows(-1.0), &rows(1.0), on_the_map));
        found.sort();
        found
    }

    #[test]
    fn each_rule_finds_its_sums() {
        for (rule, values, sums) in [
            ("above its parts", &[-700.0, 300.0, 400.0, -90.0, 555.0][..], &[0][..]),
            ("below its parts", &[555.0, 300.0, 400.0, -700.0, -90.0], &[3]),
            ("the parts of a sum", &[-900.0, -450.0, -450.0, 200.0, 700.0, 55.0], &[0, 1, 2]),
            ("parts of the whole, anywhere", &[200.0, -450.0, 700.0, -505.0, 55.0], &[1, 3]),
            ("a part that is off the map", &[-790.0, 300.0, -90.0, 400.0, 555.0], &[0]),
            ("small counts", &[-7.0, 3.0, 4.0], &[]),
        ] {
            assert_eq!(sums_among(values), sums, "{rule}");
        }
    }
}
