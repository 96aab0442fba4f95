//! What a reader should be told about a series.

use super::{SUBSTITUTIONS, Series, Status};
use crate::base::{Diagnostic, DiagnosticKind, counted, some_of};
use crate::dataset::Region;

/// A total that grows by this factor is a story in itself, which a map of shares does not tell.
const NOTABLE_GROWTH: f64 = 1.25;
/// Shares hardly change if less than this much of the map changes hands, and less than a quarter
/// of what the total does.
const SMALL_SHIFT: f64 = 0.1;

impl Series {
    /// A note on the values of regions that did not exist at the time.
    pub(in crate::dataset) fn note_on_the_absent(&self, regions: &[Region]) -> Option<Diagnostic> {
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
    pub(in crate::dataset) fn substitutions(&self, regions: &[Region]) -> Vec<Diagnostic> {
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
}
