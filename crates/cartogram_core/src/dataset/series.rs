//! A value for every region at every step, and at every instant between.

use std::ops::Range;
use std::sync::Arc;

use super::observations::Observations;
use super::steps::Calendar;
use super::weights::{self, StepValues};
use super::{Borders, Density, Era, Region, gaps};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, counted, some_of};
use crate::input::{Negatives, Reading, TableDate};

/// A total that grows by this factor is a story in itself, which a map of shares does not tell.
const NOTABLE_GROWTH: f64 = 1.25;
/// Shares hardly change if less than this much of the map changes hands, and less than a quarter
/// of what the total does.
const SMALL_SHIFT: f64 = 0.1;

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
    pub(super) rows: Vec<u32>,
}

/// Which of some observations' steps a series has, and the borders and the density at each.
pub(super) struct SeriesSteps {
    pub steps: Range<usize>,
    pub borders: Arc<Borders>,
    /// One index for each of those steps.
    pub eras: Vec<usize>,
    pub density: Option<Arc<Density>>,
    /// One for each of those steps.
    pub density_times: Vec<f64>,
}

impl SeriesSteps {
    /// Each step gets the borders and the density of its date.
    pub fn by_date(
        calendar: Calendar,
        steps: Range<usize>,
        borders: &Arc<Borders>,
        density: &Option<Arc<Density>>,
    ) -> Self {
        let era_of = |step: usize| match borders.are_fixed() {
            true => 0,
            false => borders.era_of(&calendar.labels[step], calendar.moment(step)),
        };
        let density_time = |step: usize| {
            density.as_ref().map_or(0.0, |density| density.time_at(calendar.moment(step)))
        };
        Self {
            eras: steps.clone().map(era_of).collect(),
            density_times: steps.clone().map(density_time).collect(),
            steps,
            borders: borders.clone(),
            density: density.clone(),
        }
    }
}

impl Series {
    /// Takes some of the observations' `steps`, each in one of the `eras`, and applies the policies of
    /// `reading` for gaps and negative values.
    pub(super) fn new(
        mut observations: Observations,
        SeriesSteps { steps, borders, eras, density, density_times }: SeriesSteps,
        reading: &Reading,
        regions: &[Region],
    ) -> Result<Self> {
        let statuses = apply_policies(&mut observations, reading, regions, &steps)?;
        let slots = steps.start * regions.len()..steps.end * regions.len();
        let mut series = Self {
            name: observations.name,
            labels: observations.labels[steps.clone()].to_vec(),
            dates: observations.dates.get(steps.clone()).unwrap_or_default().to_vec(),
            clock: clock_readings(&observations.positions[steps], reading.even_steps),
            regions: regions.len(),
            values: observations.values[slots.clone()].to_vec(),
            statuses: statuses[slots.clone()].to_vec(),
            rows: observations.rows.get(slots).unwrap_or_default().to_vec(),
            borders,
            eras,
            density,
            density_times,
            kinds: Vec::new(),
            weights: Vec::new(),
            unplaced: Vec::new(),
            totals: Vec::new(),
        };
        series.leave_out_the_absent();
        let unusual = SUBSTITUTIONS.into_iter().map(|(status, _)| status);
        series.kinds = unusual.filter(|status| series.statuses.contains(status)).collect();
        series.totals = series.values.chunks(series.regions).map(positive_sum).collect();
        series.weights = series.weights_of_parcels();
        Ok(series)
    }

    fn leave_out_the_absent(&mut self) {
        if self.borders.are_fixed() {
            return;
        }
        for slot in 0..self.values.len() {
            if self.era(slot / self.regions).territory_of(slot % self.regions).is_some() {
                continue;
            }
            if self.statuses[slot] == Status::Measured {
                self.unplaced.push(slot);
            }
            self.values[slot] = f64::NAN;
            self.statuses[slot] = Status::Absent;
        }
    }

    fn weights_of_parcels(&self) -> Vec<f64> {
        let of_step = |(step, values)| StepValues {
            values,
            total: self.totals[step],
            era: self.era(step),
            density_time: self.density_times[step],
        };
        let steps: Vec<StepValues> =
            self.values.chunks(self.regions).enumerate().map(of_step).collect();
        weights::of_parcels(&steps, &self.borders, self.density.as_deref())
    }

    /// Gives the land that has no value at this series' one step the shares that it has in another.
    pub(super) fn keep_empty_land_as_in(&mut self, other: &Self, step: usize) {
        if self.borders.are_fixed() || self.is_empty(0) || other.is_empty(step) {
            return;
        }
        let scale = self.totals[0] / other.totals[step];
        for (parcel, weight) in other.parcel_weights(step as f64).into_iter().enumerate() {
            if self.era(0).region_of(parcel).is_none_or(|region| self.values[region].is_nan()) {
                self.weights[parcel] = weight * scale;
            }
        }
    }

    /// A note on the values of regions that did not exist at the time.
    pub(super) fn note_on_the_absent(&self, regions: &[Region]) -> Option<Diagnostic> {
        let called = |slot: &usize| {
            let name = regions[slot % self.regions].name();
            format!("{name} {}", self.labels[slot / self.regions]).trim_end().to_owned()
        };
        let message = format!(
            "left out {} whose region has no land on that date: {}",
            counted(self.unplaced.len(), "value"),
            some_of(self.unplaced.iter().map(called))
        );
        (!self.unplaced.is_empty()).then(|| Diagnostic::new(DiagnosticKind::LeftOut, message))
    }

    /// A note for each kind of value that has a stand-in.
    pub(super) fn substitutions(&self, regions: &[Region]) -> Vec<Diagnostic> {
        let mut messages = Vec::new();
        for (status, what) in SUBSTITUTIONS.into_iter().filter(|(status, _)| self.has(*status)) {
            let count = self.statuses.iter().filter(|&&other| other == status).count();
            let verb = if count == 1 { "is" } else { "are" };
            let affected = (0..self.regions).filter(|&region| self.ever_has(region, status));
            let names = some_of(affected.map(|region| regions[region].name()));
            messages.push(format!("{} {verb} {what}: {names}", counted(count, "value")));
        }
        let empty: Vec<usize> = (0..self.steps()).filter(|&step| self.is_empty(step)).collect();
        if !empty.is_empty() {
            let dates = some_of(empty.iter().map(|&step| &self.labels[step]));
            let when = if self.steps() > 1 { format!(" on {dates}") } else { String::new() };
            messages
                .push(format!("no region has a positive value{when}, so the plain map is shown"));
        }
        messages
            .into_iter()
            .map(|message| Diagnostic::new(DiagnosticKind::Substituted, message))
            .collect()
    }

    fn ever_has(&self, region: usize, status: Status) -> bool {
        (0..self.steps()).any(|step| self.status(step, region) == status)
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

    /// Whether a region exists at a time. Between two steps, the borders are those of the nearer.
    pub fn exists(&self, time: f64, region: usize) -> bool {
        self.era_at(time).territory_of(region).is_some()
    }

    pub(crate) fn era(&self, step: usize) -> &Era {
        &self.borders.eras[self.eras[step]]
    }

    pub(crate) fn era_index(&self, step: usize) -> usize {
        self.eras[step]
    }

    /// The index among this series' eras of the one that another series has at a time.
    pub(crate) fn era_like(&self, other: &Self, time: f64) -> usize {
        let step = other.nearest_step(time);
        if Arc::ptr_eq(&self.borders, &other.borders) {
            return other.eras[step];
        }
        self.borders.era_of(&other.labels[step], other.moment(step))
    }

    /// How far a time lies among the [density's](Density) layers.
    pub(crate) fn density_time(&self, time: f64) -> f64 {
        let (before, after, along) = self.around(time);
        let [from, to] = [before, after].map(|step| self.density_times[step]);
        (from + (to - from) * along).min(from.max(to))
    }

    /// The time in this series' density of the date that another series has at a time.
    pub(crate) fn density_time_like(&self, other: &Self, time: f64) -> f64 {
        match (&self.density, &other.density) {
            (Some(own), Some(theirs)) if own.hash == theirs.hash => other.density_time(time),
            (Some(own), _) => own.time_at(other.moment(other.nearest_step(time))),
            (None, _) => 0.0,
        }
    }

    /// That of the nearer step.
    pub(crate) fn era_at(&self, time: f64) -> &Era {
        self.era(self.nearest_step(time))
    }

    pub(crate) fn nearest_step(&self, time: f64) -> usize {
        let (before, after, along) = self.around(time);
        if along < 0.5 { before } else { after }
    }

    /// Whether a region holds other land after a time than before it.
    fn is_changing(&self, time: f64, region: usize) -> bool {
        let (before, after, _) = self.around(time);
        self.eras[before] != self.eras[after]
            && self.era(before).territory_of(region) != self.era(after).territory_of(region)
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

    /// The largest total over the smallest, if they differ much while the shares hardly do. At a
    /// constant area, such a series barely moves.
    pub(crate) fn unseen_growth(&self) -> Option<f64> {
        let least = self.totals.iter().copied().fold(f64::INFINITY, f64::min);
        let most = self.totals.iter().copied().fold(0.0, f64::max);
        if least <= 0.0 || most <= NOTABLE_GROWTH * least {
            return None;
        }
        let small = ((1.0 - least / most) / 4.0).min(SMALL_SHIFT);
        (0..self.steps())
            .all(|step| self.shift_since_the_start(step) < small)
            .then_some(most / least)
    }

    /// The share of the map that has changed hands by a step.
    fn shift_since_the_start(&self, step: usize) -> f64 {
        let pairs = self.shares(0.0).into_iter().zip(self.shares(step as f64));
        pairs.map(|(first, now)| (first - now).abs()).sum::<f64>() / 2.0
    }

    /// Each parcel's share of the land at a time.
    pub(crate) fn shares(&self, time: f64) -> Vec<f64> {
        let weights = self.parcel_weights(time);
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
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

    /// What sizes a region at a time: its value, or the stand-in for it.
    pub(crate) fn weight(&self, time: f64, region: usize) -> f64 {
        let parcels = self.borders.parcels_of(region, self.era_at(time)).iter();
        parcels.fold(0.0, |sum, &parcel| sum + self.parcel_weight(time, parcel))
    }

    fn parcel_weight(&self, time: f64, parcel: usize) -> f64 {
        let (before, after, along) = self.around(time);
        let parcels = self.borders.parcels.len();
        let [a, b] = [before, after].map(|step| self.weights[step * parcels + parcel]);
        a + (b - a) * along
    }

    pub(crate) fn parcel_weights(&self, time: f64) -> Vec<f64> {
        (0..self.borders.parcels.len()).map(|parcel| self.parcel_weight(time, parcel)).collect()
    }

    /// The weight of all the land that is drawn. Land that appears or goes counts in part.
    pub(crate) fn drawn_weight(&self, time: f64) -> f64 {
        let all: f64 = self.parcel_weights(time).iter().sum();
        if self.borders.are_fixed() {
            return all;
        }
        let (before, after, along) = self.around(time);
        let [a, b] = [before, after].map(|step| {
            let unheld = (0..self.borders.parcels.len())
                .filter(|&one| self.era(step).region_of(one).is_none());
            unheld.fold(0.0, |sum, parcel| sum + self.parcel_weight(step as f64, parcel))
        });
        all - (a + (b - a) * along)
    }

    /// The weight of all land over that of the land that is drawn.
    pub(crate) fn over_the_drawn(&self, time: f64) -> f64 {
        if self.borders.are_fixed() {
            return 1.0;
        }
        self.parcel_weights(time).iter().sum::<f64>() / self.drawn_weight(time)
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

/// Changes the values as `reading` says, and returns where each came from. Steps outside those
/// `chosen` take part, so that a range shows what the whole series would.
fn apply_policies(
    observations: &mut Observations,
    reading: &Reading,
    regions: &[Region],
    chosen: &Range<usize>,
) -> Result<Vec<Status>> {
    let mut statuses = vec![Status::Measured; observations.values.len()];
    for (index, region) in regions.iter().enumerate() {
        let slots = (index..statuses.len()).step_by(regions.len());
        let mut own: Vec<f64> = slots.clone().map(|slot| observations.values[slot]).collect();
        if reading.negatives == Negatives::Refuse
            && let Some(step) = chosen.clone().find(|&step| own[step] < 0.0)
        {
            let cause = format!(
                "{} has the value {} {}",
                region.name(),
                own[step],
                observations.labels[step]
            );
            let remedy = message![
                "Correct it, or count it as zero with ",
                Setting::Negatives.set_to("zero"),
                "."
            ];
            return Err(Error::input(cause.trim_end(), remedy));
        }
        let mut own_statuses: Vec<Status> =
            own.iter_mut().map(|value| classify(value, reading)).collect();
        gaps::fill(&mut own, &mut own_statuses, &observations.positions, reading.gaps);
        for (step, slot) in slots.enumerate() {
            observations.values[slot] = own[step];
            statuses[slot] = own_statuses[step];
        }
    }
    Ok(statuses)
}

/// The steps' positions in time, stretched to run from 0 to the number of the last step.
fn clock_readings(positions: &[f64], even_steps: bool) -> Vec<f64> {
    let last = positions.len() - 1;
    let span = positions[last] - positions[0];
    if even_steps || span == 0.0 {
        return (0..=last).map(|step| step as f64).collect();
    }
    positions.iter().map(|position| (position - positions[0]) * last as f64 / span).collect()
}

fn positive_sum(values: &[f64]) -> f64 {
    // `sum` would give negative zero for no values.
    values.iter().filter(|value| **value > 0.0).fold(0.0, |sum, value| sum + value)
}

/// Makes a value zero or NaN if no area can show it, and says why.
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
