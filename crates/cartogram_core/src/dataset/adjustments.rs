//! Takes changes, gathers steps into periods, and smooths, in that order.

use jiff::civil::Date;

use super::observations::Observations;
use super::steps::{Numbers, Steps};
use super::value_grid::NO_ROW;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, some_of};
use crate::input::{Combine, Every, Reading};

/// Values that never fall over so many steps, in any region, are likely to be running totals.
const STEPS_OF_A_RUNNING_TOTAL: usize = 20;

impl Observations {
    /// Applies `Reading::changes`, `Reading::every` and `Reading::smooth`.
    pub fn adjusted(mut self, reading: &Reading) -> Result<Self> {
        if reading.changes {
            if reading.every.is_some() {
                // What changed during a gap still belongs to its period.
                self.change_each_region(hold_over_gaps);
            }
            self.change_each_region(take_changes);
        }
        if let Some(every) = reading.every {
            self = self.gathered(every, reading)?;
        }
        if reading.smooth > 1 {
            self.change_each_region(|values| smooth(values, reading.smooth));
        }
        Ok(self)
    }

    /// Whether each region has one value throughout, as a column of populations beside daily counts has.
    pub fn is_constant(&self) -> bool {
        self.holds_for_each_step(|before, after| before == after)
    }

    fn regions(&self) -> usize {
        self.values.len() / self.labels.len()
    }

    /// Missing values are passed over.
    fn holds_for_each_step(&self, holds: impl Fn(f64, f64) -> bool) -> bool {
        (0..self.regions()).all(|region| {
            let known = self.values[region..]
                .iter()
                .step_by(self.regions())
                .filter(|value| !value.is_nan());
            known.is_sorted_by(|before, after| holds(**before, **after))
        })
    }

    fn change_each_region(&mut self, change: impl Fn(&mut [f64])) {
        let regions = self.regions();
        for region in 0..regions {
            let mut own: Vec<f64> =
                self.values[region..].iter().step_by(regions).copied().collect();
            change(&mut own);
            for (slot, value) in self.values[region..].iter_mut().step_by(regions).zip(own) {
                *slot = value;
            }
        }
    }

    fn gathered(mut self, every: Every, reading: &Reading) -> Result<Self> {
        if self.dates.is_empty() {
            let cause = message![Setting::Every, " needs dates, and the table's steps are none"];
            return Err(Error::input(
                cause,
                message!["Leave it out, or name the dates with ", Setting::TimeColumn, "."],
            ));
        }
        let labels: Vec<String> =
            self.dates.iter().map(|date| period_of(date.start().date(), every)).collect();
        let periods =
            Steps::of(&Vec::from_iter(labels.iter().map(String::as_str)), None, Numbers::AreSteps)?;
        let how = reading.combine.unwrap_or(Combine::Sum);
        if how == Combine::Sum {
            self.notes.extend(self.note_on_running_totals(reading));
            self.notes.extend(note_on_short_periods(&periods));
        }
        let regions = self.regions();
        let mut values = Vec::new();
        let mut rows = Vec::new();
        let mut first_step = 0;
        for period in periods.of_text.chunk_by(usize::eq) {
            for region in 0..regions {
                let slots =
                    (first_step..first_step + period.len()).map(|step| step * regions + region);
                values.push(combined(slots.clone().map(|slot| self.values[slot]), how));
                rows.push(
                    slots
                        .rev()
                        .map(|slot| self.rows[slot])
                        .find(|&row| row != NO_ROW)
                        .unwrap_or(NO_ROW),
                );
            }
            first_step += period.len();
        }
        Ok(Self {
            labels: periods.labels,
            positions: periods.positions,
            dates: periods.dates,
            values,
            rows,
            ..self
        })
    }

    fn note_on_running_totals(&self, reading: &Reading) -> Option<Diagnostic> {
        let never_falls = self.labels.len() >= STEPS_OF_A_RUNNING_TOTAL
            && self.holds_for_each_step(|before, after| before <= after);
        let message = message![
            "the values never fall, so adding them up may be wrong. For running totals add ",
            Setting::Changes,
            ", and for levels ",
            Setting::Combine.set_to("last"),
        ];
        (never_falls && !reading.changes).then(|| Diagnostic::new(DiagnosticKind::Advice, message))
    }
}

/// As a table would spell it.
fn period_of(date: Date, every: Every) -> String {
    match every {
        Every::Week => {
            format!("{}-W{:02}", date.iso_week_date().year(), date.iso_week_date().week())
        }
        Every::Month => format!("{}-{:02}", date.year(), date.month()),
        Every::Year => date.year().to_string(),
    }
}

/// A note, if the table starts or ends within a period. One month may be a tenth shorter than another.
fn note_on_short_periods(periods: &Steps) -> Option<Diagnostic> {
    let lengths: Vec<usize> = periods.of_text.chunk_by(usize::eq).map(<[usize]>::len).collect();
    let longest = *lengths.iter().max()?;
    let ends =
        [0, lengths.len() - 1].into_iter().filter(|&period| 10 * lengths[period] < 9 * longest);
    let short: Vec<&String> = ends.map(|period| &periods.labels[period]).collect();
    let message = format!(
        "the table covers only a part of {}, whose sums are smaller for it",
        some_of(&short)
    );
    (!short.is_empty()).then(|| Diagnostic::new(DiagnosticKind::Advice, message))
}

/// NaN if all are missing.
fn combined(values: impl Iterator<Item = f64>, how: Combine) -> f64 {
    let known = values.filter(|value| !value.is_nan()).zip(1..);
    known.fold(f64::NAN, |so_far, (value, count)| how.apply(so_far, value, count.into()))
}

fn hold_over_gaps(values: &mut [f64]) {
    let end = values.iter().rposition(|value| !value.is_nan()).unwrap_or(0);
    for step in 1..end {
        if values[step].is_nan() {
            values[step] = values[step - 1];
        }
    }
}

/// Turns running totals into the change since the step before.
fn take_changes(values: &mut [f64]) {
    // A running total that starts late had been zero. The one at the first step has no change.
    let mut before = if values[0].is_nan() { 0.0 } else { f64::NAN };
    for value in values {
        let total = *value;
        *value = total - before;
        if !total.is_nan() || before != 0.0 {
            before = total;
        }
    }
}

/// Replaces each known value by the mean of those in a window of so many steps around it.
fn smooth(values: &mut [f64], width: usize) {
    let raw = values.to_vec();
    for (step, value) in values.iter_mut().enumerate().filter(|(_, value)| !value.is_nan()) {
        let start = step.saturating_sub(width / 2);
        let end = raw.len().min(step.saturating_add((width - 1) / 2) + 1);
        let known = raw[start..end].iter().filter(|value| !value.is_nan());
        *value = known.clone().sum::<f64>() / known.count() as f64;
    }
}
