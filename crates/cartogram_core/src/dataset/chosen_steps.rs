//! From a statistic's numbers to its series: which steps are drawn, and within which borders.

use std::ops::Range;
use std::sync::Arc;

use super::borders::{BorderKind, FormerStates};
use super::observations::Observations;
use super::series::SeriesSteps;
use super::steps::Calendar;
use super::{Borders, Density, Region, Series};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, counted, some_of};
use crate::input::{Map, Reading, Table};

/// A statistic's numbers once they are adjusted, and the steps that are drawn.
pub(super) struct ChosenSteps {
    observations: Observations,
    steps: Range<usize>,
}

impl ChosenSteps {
    /// Those from `Reading::from` to `Reading::to`, but for any before the map's first date.
    pub fn of(
        observations: Observations,
        reading: &Reading,
        map: &Map,
        table: &Table,
    ) -> Result<Self> {
        let in_the_table = |error: Error| error.in_file(&table.name);
        let observations = observations.adjusted(reading).map_err(in_the_table)?;
        let steps = asked_steps(observations.calendar(), reading).map_err(in_the_table)?;
        let mut chosen = Self { observations, steps };
        if map.dating.is_some() {
            chosen.start_with_the_map(map)?;
        }
        Ok(chosen)
    }

    fn calendar(&self) -> Calendar<'_> {
        self.observations.calendar().part(self.steps.clone())
    }

    fn start_with_the_map(&mut self, map: &Map) -> Result<()> {
        let first =
            map.features.iter().map(|feature| feature.lifetime.first).fold(f64::INFINITY, f64::min);
        let calendar = self.calendar();
        let is_early = |&step: &usize| calendar.moment(step).is_some_and(|moment| moment < first);
        let early = &calendar.labels[..(0..self.steps.len()).take_while(is_early).count()];
        if early.len() == self.steps.len() {
            let cause = format!("all of its shapes are later than {}", early[early.len() - 1]);
            let remedy = message![
                "Use a map of the table's dates, or ignore its own with ",
                Setting::ValidFrom.set_to(""),
                "."
            ];
            return Err(Error::input(cause, remedy).in_file(&map.name));
        }
        if !early.is_empty() {
            let message = format!(
                "left out {} before its first shape: {}",
                counted(early.len(), "date"),
                some_of(early)
            );
            self.steps.start += early.len();
            self.observations
                .notes
                .push(Diagnostic::new(DiagnosticKind::LeftOut, message).in_file(&map.name));
        }
        Ok(())
    }

    /// The borders of a map at these steps, with the map and any further notes.
    pub fn borders(
        &self,
        mut map: Map,
        regions: &[Region],
        former_states: &FormerStates,
    ) -> Result<(Arc<Map>, Borders, Vec<Diagnostic>)> {
        if map.dating.is_some() {
            let borders = Borders::dated(&mut map, regions, self.calendar())?;
            return Ok((map.into(), borders, Vec::new()));
        }
        let map = Arc::new(map);
        let (borders, notes) = if former_states.are_none() {
            (Borders::fixed(&map, regions), Vec::new())
        } else {
            former_states.borders(&map, regions, &self.observations)
        };
        Ok((map, borders, notes))
    }

    /// The series, with the notes on how its numbers were read and on which have stand-ins.
    pub fn into_series(
        mut self,
        borders: &Arc<Borders>,
        density: &Option<Arc<Density>>,
        reading: &Reading,
        regions: &[Region],
        table: &Table,
    ) -> Result<(Series, Vec<Diagnostic>)> {
        let mut notes = std::mem::take(&mut self.observations.notes);
        notes.extend(self.note_on_borrowed_borders(borders));
        let steps =
            SeriesSteps::by_date(self.observations.calendar(), self.steps, borders, density);
        let series = Series::new(self.observations, steps, reading, regions)
            .map_err(|error| error.in_file(&table.name))?;
        notes.extend(series.note_on_the_absent(regions).map(|note| note.in_file(&table.name)));
        notes.extend(series.substitutions(regions));
        Ok((series, notes))
    }

    /// The borders are found for the dates of the first statistic, and another may have more.
    fn note_on_borrowed_borders(&self, borders: &Borders) -> Option<Diagnostic> {
        if borders.kind != BorderKind::Dated {
            return None;
        }
        let calendar = self.calendar();
        let is_new = |&step: &usize| {
            calendar.moment(step).is_some() && !borders.has_a_step_at(calendar.moment(step))
        };
        let new: Vec<&String> =
            (0..self.steps.len()).filter(is_new).map(|step| &calendar.labels[step]).collect();
        let message = format!(
            "{:?} is drawn within the borders of an earlier date on {}",
            self.observations.name,
            some_of(&new)
        );
        (!new.is_empty()).then(|| Diagnostic::new(DiagnosticKind::Presumed, message))
    }
}

/// The steps from `Reading::from` to `Reading::to`.
fn asked_steps(calendar: Calendar, reading: &Reading) -> Result<Range<usize>> {
    let first = match &reading.from {
        Some(date) => calendar.step_from(date).map_err(|error| error.about(Setting::From))?,
        None => 0,
    };
    let last = match &reading.to {
        Some(date) => calendar.step_until(date).map_err(|error| error.about(Setting::To))?,
        None => calendar.labels.len() - 1,
    };
    if first > last {
        let cause = message!["no step lies between ", Setting::From, " and ", Setting::To];
        return Err(Error::input(cause, "Widen the range."));
    }
    Ok(first..last + 1)
}
