//! Finds the dates and the numbers in a table: one value, long, or one column per date.

use super::{Cell, Instant, Join};
use crate::error::{Error, Result, counted, some_of};
use crate::model::{Column, Reading, Table, same_name};

/// More values than this are refused before they are allocated.
const MOST_VALUES: usize = 200_000_000;

pub(crate) const NO_ROW: u32 = u32::MAX;

/// The table's numbers, as written.
pub(crate) struct Observations {
    /// What the numbers are called.
    pub name: String,
    /// Each step as the table spells it, in order of time.
    pub labels: Vec<String>,
    /// Each step's place in time, in any unit.
    pub positions: Vec<f64>,
    /// Step by step, one per region. NaN is missing.
    pub values: Vec<f64>,
    /// The table's row for each value, or `NO_ROW`.
    pub rows: Vec<u32>,
}

/// The steps that a list of texts stands for.
struct Steps {
    labels: Vec<String>,
    positions: Vec<f64>,
    /// The step of each text.
    of_text: Vec<usize>,
}

impl Steps {
    /// Texts that are neither all dates nor all numbers are steps in the order given.
    fn of(texts: &[&str]) -> Self {
        let instants: Option<Vec<_>> = texts.iter().map(|text| Instant::parse(text)).collect();
        let numbers = || texts.iter().map(|text| number(text)).collect::<Option<Vec<_>>>();
        let places = (instants.as_deref().map(Instant::positions).or_else(numbers))
            .unwrap_or_else(|| (0..texts.len()).map(|index| index as f64).collect());
        let mut order: Vec<usize> = (0..texts.len()).collect();
        order.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let mut steps = Self { labels: vec![], positions: vec![], of_text: vec![0; texts.len()] };
        for index in order {
            if steps.positions.last() != Some(&places[index]) {
                steps.positions.push(places[index]);
                steps.labels.push(texts[index].to_owned());
            }
            steps.of_text[index] = steps.labels.len() - 1;
        }
        steps
    }
}

/// The rows that pass the filters and name a region.
struct Rows<'a> {
    table: &'a Table,
    join: &'a Join,
    /// Pairs of a row and its region.
    kept: Vec<(usize, usize)>,
    /// Columns that already have a part to play.
    taken: Vec<usize>,
}

impl Observations {
    pub fn read(table: &Table, join: &Join, reading: &Reading) -> Result<Self> {
        let mut rows = Rows::select(table, join, reading)?;
        let families = rows.families();
        let family = |name: &String| families.iter().find(|(stem, _)| same_name(stem, name));
        let value = match reading.value.as_ref().map(|name| (table.column(name, "--value"), name)) {
            Some((Err(_), name)) if let Some((stem, columns)) = family(name) => return rows.wide(stem, columns),
            other => other.map(|(column, _)| column).transpose()?,
        };
        rows.taken.extend(value);
        let time = rows.take_time_column(reading)?;
        if let Some(time) = time {
            let value = value.map_or_else(|| rows.only_value_column(), Ok)?;
            return rows.long(time, value);
        }
        if let Some(value) = value {
            return rows.wide(&table.columns[value].name, &[(value, "")]);
        }
        match families.iter().rev().max_by_key(|(_, members)| members.len()) {
            Some((stem, columns)) => rows.wide(stem, columns),
            None => {
                let value = rows.number_columns()?[0];
                rows.wide(&table.columns[value].name, &[(value, "")])
            }
        }
    }

    /// What else `Reading::value` could name.
    pub fn names(table: &Table, join: &Join, reading: &Reading) -> Result<Vec<String>> {
        let mut rows = Rows::select(table, join, reading)?;
        let families = if rows.take_time_column(reading)?.is_some() { Vec::new() } else { rows.families() };
        rows.taken.extend(families.iter().flat_map(|(_, members)| members).map(|(column, _)| column));
        let single = rows.number_columns().unwrap_or_default().into_iter().map(|index| &*table.columns[index].name);
        Ok(families.iter().map(|(stem, _)| *stem).chain(single).map(str::to_owned).collect())
    }
}

/// Columns whose headings are one stem and a date: the stem, and each column with its date.
type Family<'a> = (&'a str, Vec<(usize, &'a str)>);

impl<'a> Rows<'a> {
    fn take_time_column(&mut self, reading: &Reading) -> Result<Option<usize>> {
        let time = match &reading.time_column {
            Some(name) => Some(self.table.column(name, "--time-column")?),
            None => self.time_column()?,
        };
        self.taken.extend(time);
        Ok(time)
    }

    fn select(table: &'a Table, join: &'a Join, reading: &Reading) -> Result<Self> {
        let codes = &table.columns[join.column].codes;
        let region = |(row, &code): (usize, &u32)| Some((row, join.region_of_cell[code as usize]?));
        let kept = codes.iter().enumerate().filter_map(region).collect();
        let mut rows = Self { table, join, kept, taken: vec![join.column] };
        for (heading, text) in &reading.filters {
            let index = table.column(heading, "--where")?;
            let column = &table.columns[index];
            rows.kept.retain(|&(row, _)| column.cell(row) == text.trim());
            rows.taken.push(index);
            if rows.kept.is_empty() {
                let cause = format!("no row on the map has {heading}={text}");
                let remedy = format!("That column holds {}.", some_of(&column.distinct));
                return Err(Error::input(cause, remedy).in_file(&table.name));
            }
        }
        Ok(rows)
    }

    fn free_columns(&self) -> impl Iterator<Item = (usize, &'a Column)> {
        self.table.columns.iter().enumerate().filter(|(index, _)| !self.taken.contains(index))
    }

    /// The codes of the cells that the kept rows have in a column, in order of appearance.
    fn used_codes(&self, column: &Column) -> Vec<usize> {
        let mut seen = vec![false; column.distinct.len()];
        let codes = self.kept.iter().map(|&(row, _)| column.codes[row] as usize);
        codes.filter(|&code| !std::mem::replace(&mut seen[code], true)).collect()
    }

    /// Whether some region has two different cells in this column.
    fn varies_within_a_region(&self, column: &Column) -> bool {
        let mut first = vec![None; self.join.regions.len()];
        let code = |row: usize| column.codes[row];
        self.kept.iter().any(|&(row, region)| *first[region].get_or_insert(code(row)) != code(row))
    }

    /// A column of dates that tells a region's rows apart, or that is one date throughout.
    fn time_column(&self) -> Result<Option<usize>> {
        const WORDS: [&str; 8] = ["year", "date", "time", "period", "month", "week", "day", "step"];
        let mut found = Vec::new();
        for (index, column) in self.free_columns() {
            let codes = self.used_codes(column);
            let cells = || codes.iter().map(|&code| column.distinct[code].as_str());
            let named = WORDS.iter().any(|word| column.name.to_lowercase().contains(word));
            let is_date = |cell: &str| Instant::parse(cell).is_some();
            // A few cells that are not dates are reported where they stand, later.
            let dates = 10 * cells().filter(|cell| is_date(cell)).count() > 7 * codes.len();
            let counts = WORDS.iter().any(|word| word.eq_ignore_ascii_case(&column.name))
                && cells().all(|cell| number(cell).is_some());
            let tells_apart = self.varies_within_a_region(column) || (named && codes.len() == 1);
            if (dates || counts) && tells_apart {
                found.push((self.repeat(index).is_none(), dates, named, index));
            }
        }
        found.sort_by_key(|&(unique, dates, named, _)| std::cmp::Reverse((unique, dates, named)));
        match found[..] {
            [(true, true, false, a), (true, true, false, b), ..]
                if self.used_codes(&self.table.columns[a]).len()
                    == self.used_codes(&self.table.columns[b]).len() =>
            {
                let names = some_of([a, b].map(|index| &self.table.columns[index].name));
                let cause = format!("the columns {names} could each hold the dates");
                Err(Error::input(cause, "Choose one with --time-column.").in_file(&self.table.name))
            }
            [(.., best), ..] => Ok(Some(best)),
            [] => Ok(None),
        }
    }

    /// A row whose region and cell in this column were seen before.
    fn repeat(&self, column: usize) -> Option<usize> {
        let (codes, mut seen) =
            (&self.table.columns[column].codes, rustc_hash::FxHashSet::default());
        self.kept
            .iter()
            .find(|&&(row, region)| !seen.insert((region, codes[row])))
            .map(|kept| kept.0)
    }

    /// The free columns that hold mostly numbers, and not codes for the regions unless nothing
    /// else does. Never empty.
    fn number_columns(&self) -> Result<Vec<usize>> {
        let mut found: Vec<usize> =
            self.free_columns().filter(|(_, c)| self.is_numeric(c)).map(|(i, _)| i).collect();
        if found.iter().any(|index| !self.join.other_keys.contains(index)) {
            found.retain(|index| !self.join.other_keys.contains(index));
        }
        if found.is_empty() {
            let names = some_of(self.table.columns.iter().map(|column| &column.name));
            let remedy = "Add a column of plain numbers such as 1234.5, or name it with --value.";
            let error = Error::input(format!("there are no numbers to show in {names}"), remedy);
            return Err(error.in_file(&self.table.name));
        }
        Ok(found)
    }

    /// A column of numbers with some typing errors is still the column that was meant.
    fn is_numeric(&self, column: &Column) -> bool {
        let cells = self.used_codes(column).into_iter().map(|code| column.distinct[code].as_str());
        let filled: Vec<&str> = cells.filter(|cell| Cell::parse(cell) != Cell::Missing).collect();
        let numbers = filled.iter().filter(|cell| number(cell).is_some()).count();
        let digits = |cell: &&str| cell.chars().all(|c| c.is_ascii_digit() || ",.' ".contains(c));
        !filled.is_empty() && (2 * numbers >= filled.len() || filled.iter().all(digits))
    }

    fn only_value_column(&self) -> Result<usize> {
        let mut found = self.number_columns()?;
        let varies = |index: &usize| self.varies_within_a_region(&self.table.columns[*index]);
        let one_step = !(0..self.table.columns.len()).any(|index| varies(&index));
        if found.iter().any(varies) {
            found.retain(varies);
        }
        if found.len() > 1 && !one_step {
            let names = some_of(found.iter().map(|&index| &self.table.columns[index].name));
            let cause = format!("the columns {names} all hold numbers");
            return Err(Error::input(cause, "Choose one with --value.").in_file(&self.table.name));
        }
        Ok(found[0])
    }

    fn families(&self) -> Vec<Family<'a>> {
        let mut families: Vec<Family> = Vec::new();
        for (index, column) in self.free_columns() {
            let Some((stem, date)) = Instant::in_heading(&column.name) else { continue };
            let stem = stem.trim_end_matches(['_', ' ', '-', '.']);
            match families.iter_mut().find(|(other, _)| *other == stem) {
                Some((_, members)) => members.push((index, date)),
                None => families.push((stem, vec![(index, date)])),
            }
        }
        families.retain(|(stem, members)| members.len() > 1 || stem.is_empty());
        families
    }

    fn long(&self, time: usize, value: usize) -> Result<Observations> {
        let column = &self.table.columns[time];
        let codes = self.used_codes(column);
        let texts: Vec<&str> = codes.iter().map(|&code| column.distinct[code].as_str()).collect();
        let odd: Vec<_> = texts.iter().filter(|text| Instant::parse(text).is_none()).collect();
        let all_numbers = texts.iter().all(|text| number(text).is_some());
        if !odd.is_empty() && 2 * odd.len() < texts.len() && !all_numbers {
            let row = self.kept.iter().find(|&&(row, _)| column.cell(row) == *odd[0]);
            let cause = format!("{:?} in column {:?} is not a date", odd[0], column.name);
            let error = Error::input(cause, "Write dates as 2020, 2020-Q2, 2020-04 or 2020-04-06.");
            return Err(self.table.at_row(row.map_or(0, |kept| kept.0), error));
        }
        let steps = Steps::of(&texts);
        let mut step_of_code = vec![0; column.distinct.len()];
        codes.iter().zip(&steps.of_text).for_each(|(&code, &step)| step_of_code[code] = step);
        let step = |row: usize| step_of_code[column.codes[row] as usize];
        let cells = self.kept.iter().map(|&(row, region)| (row, value, step(row), region));
        self.fill(&self.table.columns[value].name, steps, cells)
    }

    fn wide(&self, name: &str, columns: &[(usize, &str)]) -> Result<Observations> {
        let steps = Steps::of(&columns.iter().map(|&(_, date)| date).collect::<Vec<_>>());
        let of_column = steps.of_text.clone();
        let cells = self.kept.iter().flat_map(|&(row, region)| {
            columns.iter().zip(&of_column).map(move |(&(c, _), &step)| (row, c, step, region))
        });
        self.fill(name, steps, cells)
    }

    /// `cells` gives a row, a column, a step and a region.
    fn fill(
        &self,
        name: &str,
        steps: Steps,
        cells: impl Iterator<Item = (usize, usize, usize, usize)>,
    ) -> Result<Observations> {
        let (table, regions) = (self.table, self.join.regions.len());
        if steps.labels.len().saturating_mul(regions) > MOST_VALUES {
            let size = format!("{} by {regions} regions", counted(steps.labels.len(), "step"));
            let error = Error::input(format!("{size} is too many values"), "Use fewer dates.");
            return Err(error.in_file(&table.name));
        }
        let mut values = vec![f64::NAN; steps.labels.len() * regions];
        let mut rows = vec![NO_ROW; values.len()];
        for (row, column, step, region) in cells {
            let (slot, column) = (step * regions + region, &table.columns[column]);
            let first = std::mem::replace(&mut rows[slot], row as u32);
            if first != NO_ROW {
let first = table.lines[first as usize];
                let (key, label) = (&self.join.regions[region].0, &steps.labels[step]);
                let when = if label.is_empty() { String::new() } else { format!(" for {label}") };
                let cause = format!("{key:?} already has a value{when}, on line {first}");
                let remedy = "Remove one, keep one kind of row with --where COLUMN=TEXT, \
                              or name the dates with --time-column.";
                return Err(table.at_row(row, Error::input(cause, remedy)));
            }
            match Cell::parse(column.cell(row)) {
                Cell::Number(number) => values[slot] = number,
                Cell::Missing => {}
                Cell::Text => {
                    let (cell, heading) = (column.cell(row), &column.name);
                    let cause = format!("{cell:?} in column {heading:?} is not a number");
                    let remedy = "Write it like 1234.5, or leave the cell empty if it is missing.";
                    return Err(table.at_row(row, Error::input(cause, remedy)));
                }
            }
        }
        if values.iter().all(|value| value.is_nan()) {
            let cause = "there are no numbers for any region of the map";
            let error = Error::input(cause, "Choose another column with --value.");
            return Err(error.in_file(&table.name));
        }
        Ok(Observations {
            name: name.into(),
            labels: steps.labels,
            positions: steps.positions,
            values,
            rows,
        })
    }
}

fn number(text: &str) -> Option<f64> {
    Cell::parse(text).number()
}
