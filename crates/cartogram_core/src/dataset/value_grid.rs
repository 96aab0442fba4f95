//! Puts a table's numbers in their slots, and deals with several for one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cells::CellReader;
use super::roles::{Role, role_of};
use super::selection::{Selection, filters_on};
use super::totals::{SlotEntry, keep_totals};
use crate::base::{Diagnostic, Error, Result, Setting, some_of};
use crate::input::{Column, Combine};

/// Stands for the row of a value that the table does not have.
pub(super) const NO_ROW: u32 = u32::MAX;
/// A column with at most this many texts sorts rows into kinds, such as sexes or units.
const MOST_KINDS: usize = 12;

/// A slot for each region at each step, while they are being filled.
pub(super) struct ValueGrid<'a> {
    selection: &'a Selection<'a>,
    labels: &'a [String],
    regions: usize,
    pub values: Vec<f64>,
    pub rows: Vec<u32>,
    /// How many values a slot's mean is of, where that is more than one.
    counts: FxHashMap<usize, f64>,
}

impl<'a> ValueGrid<'a> {
    pub fn new(selection: &'a Selection<'a>, labels: &'a [String]) -> Self {
        let regions = selection.join.regions.len();
        let slots = labels.len() * regions;
        Self {
            selection,
            labels,
            regions,
            values: vec![f64::NAN; slots],
            rows: vec![NO_ROW; slots],
            counts: FxHashMap::default(),
        }
    }

    /// Returns a note if rows were found to be totals.
    pub fn fill(&mut self, reader: &CellReader) -> Result<Option<Diagnostic>> {
        let mut has_repeats = false;
        reader.for_each(|entry| has_repeats |= self.add(entry).is_some())?;
        let combine = self.selection.reading.combine;
        if !has_repeats || !matches!(combine, None | Some(Combine::Sum)) {
            return Ok(None);
        }
        // Few tables have several rows for a slot, so only those are read a second time.
        let mut entries = Vec::new();
        reader.for_each(|entry| entries.push(entry))?;
        let all = entries.len();
        let note = keep_totals(&mut entries, self.selection);
        if entries.len() == all && combine.is_some() {
            return Ok(note);
        }
        *self = Self::new(self.selection, self.labels);
        for entry in entries {
            if let Some(earlier_row) = self.add(entry).filter(|_| combine.is_none()) {
                return Err(self.second_value(earlier_row, entry));
            }
        }
        Ok(note)
    }

    /// Returns the row that filled the slot before, if one did.
    fn add(&mut self, SlotEntry { slot, row, value }: SlotEntry) -> Option<usize> {
        let earlier_row = std::mem::replace(&mut self.rows[slot], row as u32);
        if !value.is_nan() {
            self.combine(slot, value);
        }
        (earlier_row != NO_ROW).then_some(earlier_row as usize)
    }

    fn combine(&mut self, slot: usize, number: f64) {
        let earlier = self.values[slot];
        let how = self.selection.reading.combine.unwrap_or(Combine::Last);
        let mut count = 1.0;
        if how == Combine::Mean && !earlier.is_nan() {
            count = *self.counts.entry(slot).and_modify(|count| *count += 1.0).or_insert(2.0);
        }
        self.values[slot] = how.apply(earlier, number, count);
    }

    /// From the first step that has a number to the last.
    pub fn steps_with_numbers(&self) -> Result<Range<usize>> {
        let has_a_number = |row: &[f64]| row.iter().any(|value| !value.is_nan());
        let first = self.values.chunks(self.regions).position(has_a_number);
        let last = self.values.chunks(self.regions).rposition(has_a_number);
        let (Some(first), Some(last)) = (first, last) else {
            let table = self.selection.table;
            let remedy = message!["Choose another column with ", Setting::Value, "."];
            let error = Error::input("there are no numbers for any region of the map", remedy);
            return Err(error.in_file(&table.name).offering(table.headings()));
        };
        Ok(first..last + 1)
    }

    /// The error for two rows in one slot. It names the column that tells them apart, if one does.
    fn second_value(&self, first: usize, SlotEntry { slot, row, .. }: SlotEntry) -> Error {
        let selection = self.selection;
        let key = &selection.join.regions[slot % self.regions].key;
        let label = &self.labels[slot / self.regions];
        let when = if label.is_empty() { String::new() } else { format!(" for {label}") };
        let cause =
            format!("{key:?} already has a value{when}, on {}", selection.table.place_of(first));

        let tells_apart = |(index, column): &(usize, &Column)| {
            column.code(first) != column.code(row)
                && matches!(
                    role_of(selection, *index).role,
                    Role::Dimension | Role::Name | Role::Code | Role::Date
                )
        };
        let differing = selection.free_columns().filter(tells_apart).map(|(_, column)| column);
        let differing = differing.min_by_key(|column| column.distinct.len() > MOST_KINDS);
        let or_add_up = message![", or add them up with ", Setting::Combine.set_to("sum"), "."];
        let error = match differing {
            Some(column) if column.distinct.len() <= MOST_KINDS => {
                let holds = format!(
                    "Column {:?} holds {}. Keep one kind with ",
                    column.name,
                    some_of(&column.distinct)
                );
                let filter = Setting::Filters.set_to(format!("{}=TEXT", column.name));
                Error::input(cause, message![holds, filter, or_add_up]).offering(filters_on(column))
            }
            Some(column) => {
                let name = &column.name;
                let theirs = format!(
                    "Their {name:?} is {:?} and {:?}. ",
                    column.cell(first),
                    column.cell(row)
                );
                let filter = Setting::Filters.set_to(format!("{name}!={}", column.cell(first)));
                let remedy = message![
                    theirs,
                    "Join by it with ",
                    Setting::Key,
                    ", drop one with ",
                    filter,
                    or_add_up
                ];
                Error::input(cause, remedy).offering([name])
            }
            None => {
                let name_dates = message!["Remove one, name the dates with ", Setting::TimeColumn];
                Error::input(
                    cause,
                    message![name_dates, ", or say how to merge them with ", Setting::Combine, "."],
                )
            }
        };
        selection.table.at_row(row, error)
    }
}
