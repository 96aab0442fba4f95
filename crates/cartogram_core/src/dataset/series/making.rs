//! Makes a series from observations: fills its gaps, and gives each step its borders and its weights.

use std::ops::Range;
use std::sync::Arc;

use super::{SUBSTITUTIONS, Series, Status};
use crate::base::{Error, Result, Setting};
use crate::dataset::observations::Observations;
use crate::dataset::steps::Calendar;
use crate::dataset::weights::{self, StepValues};
use crate::dataset::{Borders, Density, Region, gaps};
use crate::input::{Negatives, Reading};

/// Which of some observations' steps a series has, and the borders and the density at each.
pub(in crate::dataset) struct SeriesSteps {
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
    pub(in crate::dataset) fn new(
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
    pub(in crate::dataset) fn keep_empty_land_as_in(&mut self, other: &Self, step: usize) {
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
