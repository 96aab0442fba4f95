use super::steps::Calendar;
use super::{Instant, Observations, gaps};
use crate::error::{Error, Result, counted, some_of};
use crate::model::{Negatives, Reading};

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
    pub(crate) dates: Vec<Instant>,
    clock: Vec<f64>,
    regions: usize,
    /// Step by step. Never negative; NaN is no data.
    values: Vec<f64>,
    statuses: Vec<Status>,
    /// Which of the unusual statuses occur.
    kinds: Vec<Status>,
    /// What sizes each region: always positive.
    weights: Vec<f64>,
    /// Each step's sum of positive values.
    totals: Vec<f64>,
    /// The table's row for each value. Empty if the values came from elsewhere.
    pub(crate) rows: Vec<u32>,
}

impl Series {
    /// `plain` is each region's share of the undeformed map, and `names` are for `notes`.
    pub(crate) fn new(
        mut read: Observations,
        reading: &Reading,
        plain: &[f64],
        names: &[&str],
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let (regions, steps) = (plain.len(), read.labels.len());
        let calendar = Calendar { labels: &read.labels, dates: &read.dates };
        let first = reading.from.as_ref().map_or(Ok(0), |t| calendar.bound(t, true))?;
        let last = reading.to.as_ref().map_or(Ok(steps - 1), |t| calendar.bound(t, false))?;
        notes.append(&mut read.notes);
        if first > last {
            return Err(Error::input("no step lies between --from and --to", "Widen the range."));
        }
        let mut statuses = vec![Status::Measured; read.values.len()];
        for (region, name) in names.iter().enumerate() {
            let mut own: Vec<f64> =
                read.values[region..].iter().step_by(regions).copied().collect();
            transform(&mut own, reading);
            if reading.negatives == Negatives::Refuse
                && let Some(step) = (first..=last).find(|&step| own[step] < 0.0)
            {
                let cause = format!("{name} has the value {} {}", own[step], read.labels[step]);
                let remedy = "Correct it, or count it as zero with --negatives zero.";
                return Err(Error::input(cause.trim_end(), remedy));
            }
            let mut marks: Vec<Status> = own.iter_mut().map(|v| classify(v, reading)).collect();
            gaps::fill(&mut own, &mut marks, &read.positions, reading.gaps);
            for step in 0..steps {
                read.values[step * regions + region] = own[step];
                statuses[step * regions + region] = marks[step];
            }
        }
        let cells = first * regions..(last + 1) * regions;
        let values = read.values[cells.clone()].to_vec();
        let span = read.positions[last] - read.positions[first];
        let clock = (first..=last).map(|step| match reading.even_steps || span == 0.0 {
            true => (step - first) as f64,
            false => (read.positions[step] - read.positions[first]) * (last - first) as f64 / span,
        });
        let series = Self {
            name: read.name,
            labels: read.labels[first..=last].to_vec(),
            dates: read.dates.get(first..=last).unwrap_or_default().to_vec(),
            clock: clock.collect(),
            regions,
            weights: gaps::weights(&values, plain),
            // An empty sum is negative zero.
            totals: values
                .chunks(regions)
                .map(|row| row.iter().filter(|v| **v > 0.0).sum::<f64>() + 0.0)
                .collect(),
            rows: read.rows.get(cells.clone()).unwrap_or_default().to_vec(),
            values,
            kinds: SUBSTITUTIONS
                .into_iter()
                .map(|(status, _)| status)
                .filter(|status| statuses[cells.clone()].contains(status))
                .collect(),
            statuses: statuses[cells].to_vec(),
        };
        series.describe(names, notes);
        Ok(series)
    }

    /// A series of the given rows of values, with the default policies. NaN is no data.
    pub(crate) fn of_rows(labels: Vec<String>, values: Vec<f64>, plain: &[f64]) -> Result<Self> {
        let positions = (0..labels.len()).map(|step| step as f64).collect();
        let read = Observations { labels, positions, values, ..Observations::default() };
        Self::new(read, &Reading::default(), plain, &vec![""; plain.len()], &mut Vec::new())
    }

    fn describe(&self, names: &[&str], notes: &mut Vec<String>) {
        for (status, what) in SUBSTITUTIONS {
            let count = self.statuses.iter().filter(|&&other| other == status).count();
            let has = |region: &usize| (0..self.steps()).any(|s| self.status(s, *region) == status);
            if count > 0 {
                let regions = some_of((0..self.regions).filter(has).map(|region| names[region]));
                notes.push(format!("{} {what}: {regions}", counted(count, "value") + verb(count)));
            }
        }
        let empty: Vec<_> = (0..self.steps()).filter(|&s| self.total(s as f64) == 0.0).collect();
        if !empty.is_empty() {
            let dates = some_of(empty.iter().map(|&step| &self.labels[step]));
            let when = if self.steps() > 1 { format!(" on {dates}") } else { String::new() };
            notes.push(format!("no region has a positive value{when}, so the plain map is shown"));
        }
    }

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
        self.calendar().bound(label, false).or_else(|_| self.calendar().bound(label, true))
    }

    /// Where a region's value at a step came from.
    pub fn status(&self, step: usize, region: usize) -> Status {
        self.statuses[step * self.regions + region]
    }

    /// Whether any value has this status, other than [`Status::Measured`].
    pub(crate) fn has(&self, status: Status) -> bool {
        self.kinds.contains(&status)
    }

    /// The same at any time: between two steps, the status of whichever is not measured.
    pub(crate) fn status_at(&self, time: f64, region: usize) -> Status {
        let (before, after, _) = self.around(time);
        match [before, after].map(|step| self.status(step, region)) {
            [Status::Measured, status] | [_, status @ Status::NoData] | [status, _] => status,
        }
    }

    /// A region's value at a time, or `None` while it has no data. Between two steps it is on the
    /// straight line between them, where a zero counts as the sliver that stands for it.
    pub fn value(&self, time: f64, region: usize) -> Option<f64> {
        let (before, after, along) = self.around(time);
        let [a, b] = [before, after].map(|step| self.values[step * self.regions + region]);
        match (a.is_nan() || b.is_nan(), along == 0.0 || a == b) {
            (true, _) => None,
            (_, true) => Some(a),
            _ if self.is_empty(before) || self.is_empty(after) => Some(a + (b - a) * along),
            _ => Some(self.weight(time, region)),
        }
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
            .map(|step| self.calendar().bound(&other.labels[step], false).unwrap_or(0) as f64);
        a + (b - a) * along
    }

    /// A region's place by value at a time, from 1 for the largest, or `None` while it has no data.
    pub fn rank(&self, time: f64, region: usize) -> Option<usize> {
        let own = self.value(time, region)?;
        Some(1 + (0..self.regions).filter(|&other| self.value(time, other) > Some(own)).count())
    }

    /// The smallest total and the largest, if they differ much while the shares hardly do. At a
    /// constant area, such a series barely moves.
    pub(crate) fn unseen_growth(&self) -> Option<[f64; 2]> {
        let [least, most] = [f64::min, f64::max]
            .map(|pick| self.totals.iter().copied().reduce(pick).unwrap_or(0.0));
        let shares = |step: usize| {
            let weights = self.weights(step as f64);
            let total: f64 = weights.iter().sum();
            weights.into_iter().map(move |weight| weight / total)
        };
        let moved = |step: usize| {
            shares(0).zip(shares(step)).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
        };
        let is_unseen = least > 0.0
            && most > 1.25 * least
            && (0..self.steps()).all(|step| moved(step) < (0.25 * (1.0 - least / most)).min(0.1));
        is_unseen.then_some([least, most])
    }

    fn calendar(&self) -> Calendar<'_> {
        Calendar { labels: &self.labels, dates: &self.dates }
    }

    pub(crate) fn labels(&self) -> &[String] {
        &self.labels
    }

    /// What sizes a region at a time: its value, or the stand-in for it.
    pub(crate) fn weight(&self, time: f64, region: usize) -> f64 {
        let (before, after, along) = self.around(time);
        let [a, b] = [before, after].map(|step| self.weights[step * self.regions + region]);
        a + (b - a) * along
    }

    pub(crate) fn weights(&self, time: f64) -> Vec<f64> {
        (0..self.regions).map(|region| self.weight(time, region)).collect()
    }

    /// The regions whose area shows a positive value at this time, so that the tolerance binds them.
    pub(crate) fn counted(&self, time: f64) -> Vec<bool> {
        let (before, after, _) = self.around(time);
        let shown = !self.is_empty(before) && !self.is_empty(after);
        (0..self.regions).map(|r| shown && self.value(time, r).is_some_and(|v| v > 0.0)).collect()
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

fn verb(count: usize) -> &'static str {
    if count == 1 { " is" } else { " are" }
}

/// Applies the changes that were asked for to one region's values.
fn transform(values: &mut [f64], reading: &Reading) {
    if reading.changes {
        // A running total that starts late had been zero. The one at the first step has no change.
        let mut before = if values[0].is_nan() { 0.0 } else { f64::NAN };
        for value in values.iter_mut() {
            let total = *value;
            *value = total - before;
            if !total.is_nan() || before != 0.0 {
                before = total;
            }
        }
    }
    if reading.smooth > 1 {
        let raw = values.to_vec();
        let (behind, ahead) = (reading.smooth / 2, (reading.smooth - 1) / 2);
        for (step, value) in values.iter_mut().enumerate().filter(|(_, value)| !value.is_nan()) {
            let window =
                &raw[step.saturating_sub(behind)..raw.len().min(step.saturating_add(ahead) + 1)];
            let known = || window.iter().filter(|value| !value.is_nan());
            *value = known().sum::<f64>() / known().count() as f64;
        }
    }
}

fn classify(value: &mut f64, reading: &Reading) -> Status {
    let (shown, status) = match *value {
        v if v > 0.0 => (v, Status::Measured),
        0.0 => (0.0, Status::Zero),
        v if v < 0.0 && reading.negatives != Negatives::Missing => (0.0, Status::Negative),
        _ => (f64::NAN, Status::NoData),
    };
    *value = shown;
    status
}
