//! A value for every region at every step, and at every instant between.

mod land;
mod making;
mod notes;

use std::sync::Arc;

use super::steps::Calendar;
use super::{Borders, Density};
use crate::base::Result;
use crate::input::TableDate;
pub(super) use making::SeriesSteps;

/// Where a region's value at a step came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// A positive number from the table.
    Measured,
    /// A gap in the table, filled as [`Gaps`](crate::Gaps) says.
    Filled,
    /// Zero. The region is a sliver.
    Zero,
    /// A negative number, counted as zero.
    Negative,
    /// Nothing is known. The region's area says nothing.
    NoData,
    /// The region does not exist on this date, and takes no area.
    Absent,
}

/// Each status but the usual one, and what is done about it.
const SUBSTITUTIONS: [(Status, &str); 4] = [
    (Status::Zero, "zero, and shrunk to a sliver"),
    (Status::Negative, "negative, and shrunk to a sliver as if zero"),
    (Status::Filled, "missing, and filled in"),
    (Status::NoData, "missing, and drawn as no data"),
];

/// A value for every region at every step.
///
/// A *time* counts steps from zero, so 2.5 is halfway from the third step to the fourth. A *clock*
/// reading is the same, but stretched so that each step lasts as long as it did in the world.
#[derive(Clone, Debug)]
pub struct Series {
    name: String,
    labels: Vec<String>,
    /// Empty unless every step is a date.
    pub(crate) dates: Vec<TableDate>,
    clock: Vec<f64>,
    regions: usize,
    /// Step by step. Never negative; NaN is no data.
    values: Vec<f64>,
    statuses: Vec<Status>,
    /// Which of the unusual statuses occur.
    kinds: Vec<Status>,
    pub(crate) borders: Arc<Borders>,
    /// The index of each step's era.
    eras: Vec<usize>,
    /// Where within the regions the values lie, if that is known, and the density time of each step.
    pub(crate) density: Option<Arc<Density>>,
    density_times: Vec<f64>,
    /// What sizes each parcel, step by step: always positive.
    weights: Vec<f64>,
    /// The slots of the values that regions had while they did not exist.
    unplaced: Vec<usize>,
    /// Each step's sum of positive values.
    totals: Vec<f64>,
    /// The table's row for each value. Empty if the values came from elsewhere.
    pub(in crate::dataset) rows: Vec<u32>,
}

impl Series {
    /// What the table calls the values. May be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of steps: at least one.
    pub fn steps(&self) -> usize {
        self.labels.len()
    }

    /// The time of the last step.
    pub fn end(&self) -> f64 {
        (self.steps() - 1) as f64
    }

    /// The last step at or before `time`, as the table spells it. Empty if the table has no dates.
    pub fn label(&self, time: f64) -> &str {
        &self.labels[self.around(time).0]
    }

    /// The step that the table spells like this.
    pub fn step_named(&self, label: &str) -> Result<usize> {
        self.calendar().step(label)
    }

    /// The same, or for a date that has no step, the last before it or else the first.
    pub(crate) fn step_nearest(&self, label: &str) -> Result<usize> {
        self.calendar().step_until(label).or_else(|_| self.calendar().step_from(label))
    }

    /// Where a region's value at a step came from. A step or a region that is not there has no data.
    pub fn status(&self, step: usize, region: usize) -> Status {
        if step >= self.steps() || region >= self.regions {
            return Status::NoData;
        }
        self.statuses[step * self.regions + region]
    }

    /// Whether any value has this status, other than [`Status::Measured`].
    pub(crate) fn has(&self, status: Status) -> bool {
        self.kinds.contains(&status)
    }

    pub(crate) fn nearest_step(&self, time: f64) -> usize {
        let (before, after, along) = self.around(time);
        if along < 0.5 { before } else { after }
    }

    /// The same at any time: between two steps, the status of whichever is not measured.
    pub(crate) fn status_at(&self, time: f64, region: usize) -> Status {
        if self.is_changing(time, region) {
            return self.status(self.nearest_step(time), region);
        }
        let (before, after, _) = self.around(time);
        match [before, after].map(|step| self.status(step, region)) {
            [Status::Measured, status] | [_, status @ Status::NoData] | [status, _] => status,
        }
    }

    /// A region's value at a time. It is `None` while the region has no data or does not exist, and
    /// if there is no such region. Between two steps it is on the straight line between them, where a
    /// zero counts as the sliver that stands for it. While a region's borders change, it is what the
    /// land stands for that the region holds at the nearer step.
    pub fn value(&self, time: f64, region: usize) -> Option<f64> {
        if region >= self.regions {
            return None;
        }
        if self.is_changing(time, region) {
            let nearer = self.value(self.nearest_step(time) as f64, region);
            return nearer.map(|value| if value > 0.0 { self.weight(time, region) } else { value });
        }
        let (before, after, along) = self.around(time);
        let a = self.values[before * self.regions + region];
        let b = self.values[after * self.regions + region];
        if a.is_nan() || b.is_nan() {
            None
        } else if along == 0.0 || a == b {
            Some(a)
        } else if self.is_empty(before) || self.is_empty(after) {
            Some(a + (b - a) * along)
        } else {
            Some(self.weight(time, region))
        }
    }

    /// Each region's [value](Self::value) at a time, with NaN for no data, as live values are given.
    pub fn values_at(&self, time: f64) -> Vec<f64> {
        (0..self.regions).map(|region| self.value(time, region).unwrap_or(f64::NAN)).collect()
    }

    /// The sum of all known values at a time.
    pub fn total(&self, time: f64) -> f64 {
        let (before, after, along) = self.around(time);
        self.totals[before] + (self.totals[after] - self.totals[before]) * along
    }

    /// The time that a clock reading stands for. Both run from 0 to [`end`](Self::end).
    pub fn time_at(&self, clock: f64) -> f64 {
        let after = self.clock.partition_point(|&reading| reading <= clock);
        match (after.checked_sub(1), self.clock.get(after)) {
            (Some(step), Some(next)) => {
                step as f64 + (clock - self.clock[step]) / (next - self.clock[step])
            }
            (Some(_), None) => self.end(),
            (None, _) => 0.0,
        }
    }

    /// The clock reading at a time.
    pub fn clock_at(&self, time: f64) -> f64 {
        let (before, after, along) = self.around(time);
        self.clock[before] + (self.clock[after] - self.clock[before]) * along
    }

    /// The time in this series of the date that another one has at `time`, or the nearest to it.
    pub fn time_like(&self, other: &Self, time: f64) -> f64 {
        if time < 0.0 || self.labels == other.labels {
            return time;
        }
        let (before, after, along) = other.around(time);
        let [a, b] = [before, after]
            .map(|step| self.calendar().step_until(&other.labels[step]).unwrap_or(0) as f64);
        a + (b - a) * along
    }

    /// A region's place by value at a time, from 1 for the largest, or `None` while it has no data.
    pub fn rank(&self, time: f64, region: usize) -> Option<usize> {
        let own = self.value(time, region)?;
        Some(1 + (0..self.regions).filter(|&other| self.value(time, other) > Some(own)).count())
    }

    /// The last [moment](crate::input::Lifetime) of a step, if the steps are dates or numbers.
    pub(crate) fn moment(&self, step: usize) -> Option<f64> {
        self.calendar().moment(step)
    }

    fn calendar(&self) -> Calendar<'_> {
        Calendar { labels: &self.labels, dates: &self.dates }
    }

    pub(crate) fn labels(&self) -> &[String] {
        &self.labels
    }

    /// The regions whose area shows a positive value at this time, so that the tolerance binds them.
    pub(crate) fn counted(&self, time: f64) -> Vec<bool> {
        let (before, after, _) = self.around(time);
        let shown = !self.is_empty(before) && !self.is_empty(after);
        (0..self.regions).map(|r| shown && self.value(time, r).is_some_and(|v| v > 0.0)).collect()
    }

    /// Whether every number from the table is a whole one.
    pub(crate) fn is_whole(&self) -> bool {
        let mut all = self.values.iter().zip(&self.statuses);
        all.all(|(value, status)| *status != Status::Measured || value.fract() == 0.0)
    }

    /// Whether no region has a positive value at a step.
    pub(crate) fn is_empty(&self, step: usize) -> bool {
        self.totals[step] == 0.0
    }

    /// The steps on either side of a time, which are one step if the time is whole.
    pub(crate) fn around(&self, time: f64) -> (usize, usize, f64) {
        let time = if time > 0.0 { time.min(self.end()) } else { 0.0 };
        (time as usize, time.ceil() as usize, time.fract())
    }
}
