//! A region's numbers in words, for whoever points at it.

use super::ResolvedStyle;
use crate::dataset::Status;
use crate::solver::Snapshot;

/// What there is to say of a region at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct RegionFacts {
    /// Its value, with every digit.
    pub value: String,
    /// Its share and its rank.
    pub standing: String,
}

impl ResolvedStyle {
    /// A region's value, share and rank.
    pub fn facts(&self, snapshot: &Snapshot, region: usize) -> RegionFacts {
        self.facts_among(&falling_values(snapshot), snapshot, region)
    }

    /// Those of every region that exists, from the largest.
    pub fn all_facts(&self, snapshot: &Snapshot) -> Vec<(usize, RegionFacts)> {
        let values = falling_values(snapshot);
        let regions = from_the_largest(snapshot).into_iter();
        regions.map(|region| (region, self.facts_among(&values, snapshot, region))).collect()
    }

    /// `values` are all that are known, from the largest.
    fn facts_among(&self, values: &[f64], snapshot: &Snapshot, region: usize) -> RegionFacts {
        let series = snapshot.dataset.series();
        let time = snapshot.time;
        let language = &self.language;
        let Some(value) = series.value(time, region) else {
            let value = language.word("No data").to_owned();
            return RegionFacts { value, standing: String::new() };
        };
        let rank = 1 + values.partition_point(|&other| other > value);
        let share = language.percent(value / series.total(time).max(f64::MIN_POSITIVE));
        let mut standing = format!(
            "{share} {} · {} {rank} / {}",
            language.word("of the total"),
            language.word("Rank"),
            values.len()
        );
        if series.status_at(time, region) == Status::Filled {
            standing = format!("{standing} · {}", language.word("Gap filled in"));
        }
        if time.max(0.0).fract() > 0.0 {
            standing = format!("{standing} · {}", language.word("Estimated between dates"));
            let value = format!("≈ {}", language.value(self.statistic(series).shown(value)));
            return RegionFacts { value, standing };
        }
        RegionFacts { value: language.exact(value), standing }
    }
}

fn falling_values(Snapshot { dataset, time }: &Snapshot) -> Vec<f64> {
    let mut values = dataset.series().values_at(*time);
    values.retain(|value| !value.is_nan());
    values.sort_by(|a, b| b.total_cmp(a));
    values
}

/// The regions that exist. Those with no data come last.
pub fn from_the_largest(Snapshot { dataset, time }: &Snapshot) -> Vec<usize> {
    let series = dataset.series();
    let value = |region: &usize| series.value(*time, *region).unwrap_or(-1.0);
    let mut regions: Vec<usize> = (0..dataset.regions().len()).collect();
    regions.retain(|&region| series.exists(*time, region));
    regions.sort_by(|a, b| value(b).total_cmp(&value(a)));
    regions
}
