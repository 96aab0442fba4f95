//! Finds the dates and the numbers in a table: one value, long, or one column per date.

use super::steps::Steps;
use super::{Cell, Instant, Join};
use crate::error::{Error, Result, some_of};
use crate::model::{Column, Reading, Table, same_name};

/// Columns of numbers that describe a region, and are taken only if there is no other.
const INCIDENTAL: [&str; 6] =
    ["geographic area", "colorgroup", "cartogram_id", "color.", "latitude", "longitude"];

pub(crate) const NO_ROW: u32 = u32::MAX;

/// The table's numbers, as written.
#[derive(Default)]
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
    /// Each step's date, or none unless all have one.
    pub dates: Vec<Instant>,
    /// The last step's value for each key that is not on the map, with a row that has that key.
    pub strays: Vec<(usize, f64)>,
    /// What had to be presumed, or looks wrong.
    pub notes: Vec<String>,
}

/// The rows that pass the filters.
pub(super) struct Rows<'a> {
    pub table: &'a Table,
    pub join: &'a Join,
    pub reading: &'a Reading,
    /// Pairs of a row and its region.
    pub kept: Vec<(usize, usize)>,
    /// The rows that name no region.
    pub strays: Vec<usize>,
    /// Columns that already have a part to play.
    taken: Vec<usize>,
}

impl Observations {
    pub fn read(table: &Table, join: &Join, reading: &Reading) -> Result<Self> {
        let mut rows = Rows::select(table, join, reading)?;
        let families = rows.families();
        let family = |name: &String| families.iter().find(|(stem, _)| same_name(stem, name));
        let value = match reading.value.as_ref().map(|name| (table.column(name, "--value"), name)) {
            Some((Err(_), name)) if let Some((stem, columns)) = family(name) => {
                return rows.wide(stem, columns);
            }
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
        let families =
            if rows.take_time_column(reading)?.is_some() { Vec::new() } else { rows.families() };
        rows.taken
            .extend(families.iter().flat_map(|(_, members)| members).map(|(column, _)| column));
        let single = rows
            .number_columns()
            .unwrap_or_default()
            .into_iter()
            .map(|index| &*table.columns[index].name);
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

    fn select(table: &'a Table, join: &'a Join, reading: &'a Reading) -> Result<Self> {
        let region =
            |row: usize| join.region_of_cell[table.columns[join.column].codes[row] as usize];
        let (mut passed, mut taken): (Vec<usize>, _) =
            ((0..table.lines.len()).collect(), vec![join.column]);
        for (heading, text) in &reading.filters {
            let (name, is_wanted) =
                heading.strip_suffix('!').map_or((&**heading, true), |name| (name, false));
            let index = table.column(name, "--where")?;
            let (column, texts) = (&table.columns[index], || {
                reading.filters.iter().filter(|(other, _)| other == heading)
            });
            let passes: Vec<bool> = column
                .distinct
                .iter()
                .map(|cell| texts().any(|(_, text)| same_name(cell, text)) == is_wanted)
                .collect();
            passed.retain(|&row| passes[column.codes[row] as usize]);
            taken.extend((is_wanted && texts().count() == 1).then_some(index));
            if passed.iter().all(|&row| region(row).is_none()) {
                let cause = format!("no row on the map has {heading}={text}");
                return Err(Error::input(
                    cause,
                    format!("That column holds {}.", some_of(&column.distinct)),
                )
                .in_file(&table.name));
            }
        }
        if let Some(&(row, cells)) = table.ragged.iter().find(|(row, _)| region(*row).is_some()) {
            let cause =
                format!("the row has {cells} cells, and the headings {}", table.columns.len());
            return Err(table.at_row(
                row,
                Error::input(cause, "Put quotes around any cell that contains the separator."),
            ));
        }
        let kept = passed.iter().filter_map(|&row| Some((row, region(row)?))).collect();
        passed.retain(|&row| region(row).is_none());
        Ok(Self { table, join, reading, kept, strays: passed, taken })
    }

    pub fn free_columns(&self) -> impl Iterator<Item = (usize, &'a Column)> {
        self.table.columns.iter().enumerate().filter(|(index, _)| !self.taken.contains(index))
    }

    /// The codes of the cells that the kept rows have in a column, in order of appearance.
    pub fn used_codes(&self, column: &Column) -> Vec<usize> {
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
        const WORDS: [&str; 14] = [
            "year", "date", "time", "period", "month", "week", "day", "step", "jahr", "datum",
            "année", "año", "fecha", "anno",
        ];
        let mut found = Vec::new();
        for (index, column) in self.free_columns() {
            let codes = self.used_codes(column);
            let cells = || codes.iter().map(|&code| column.distinct[code].as_str());
            let named = WORDS.iter().any(|word| column.name.to_lowercase().contains(word));
            let is_date = |cell: &str| Instant::parse(cell).is_some();
            // A few cells that are not dates are reported where they stand, later.
            let dates = 10 * cells().take(1000).filter(|cell| is_date(cell)).count()
                > 7 * codes.len().min(1000);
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
        let is_value = |index: &usize| {
            let name = self.table.columns[*index].name.to_lowercase();
            // A column that has no heading and counts the rows is what a data frame leaves.
            let is_counter = name.is_empty() && *index == 0;
            !self.join.other_keys.contains(index)
                && !is_counter
                && !INCIDENTAL.iter().any(|start| name.starts_with(start))
        };
        if found.iter().any(is_value) {
            found.retain(is_value);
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
    pub fn is_numeric(&self, column: &Column) -> bool {
        let cells = self.used_codes(column).into_iter().map(|code| column.distinct[code].as_str());
        let filled: Vec<&str> =
            cells.filter(|cell| Cell::parse(cell) != Cell::Missing).take(1000).collect();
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
            let stem = stem.trim_matches(['_', ' ', '-', '.']);
            match families.iter_mut().find(|(other, _)| same_name(other, stem)) {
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
        let steps =
            Steps::of(&texts, self.reading.dates, column.name.to_lowercase().contains("dat"))
                .map_err(|error| error.in_file(&self.table.name))?;
        let mut step_of_code = vec![usize::MAX; column.distinct.len()];
        codes.iter().zip(&steps.of_text).for_each(|(&code, &step)| step_of_code[code] = step);
        self.fill(&self.table.columns[value].name, steps, &[value], |row, _| {
            step_of_code[column.codes[row] as usize]
        })
    }

    fn wide(&self, name: &str, columns: &[(usize, &str)]) -> Result<Observations> {
        let (columns, dates): (Vec<usize>, Vec<&str>) = columns.iter().copied().unzip();
        let steps = Steps::of(&dates, self.reading.dates, false)
            .map_err(|error| error.in_file(&self.table.name))?;
        let of_column = steps.of_text.clone();
        self.fill(name, steps, &columns, |_, column| of_column[column])
    }
}

fn number(text: &str) -> Option<f64> {
    Cell::parse(text).number()
}
