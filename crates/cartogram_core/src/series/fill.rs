//! Reads the chosen cells of a table into a value for each region at each step.

use rustc_hash::FxHashMap;

use super::layout::Rows;
use super::notation::decimal_mark;
use super::steps::Steps;
use super::{Cell, NO_ROW, Observations};
use crate::error::{Error, Result, counted, some_of};
use crate::limits;
use crate::model::{Column, Combine, Decimal};

/// Words for what does not add up.
const RATES: &str = "rate rates ratio percent percentage pct share proportion per percap capita hab density average avg mean median index \
                     expectancy exp incidence prevalence quote anteil taux tasa";

impl Rows<'_> {
    /// `step` takes a row, and the place of a column among `columns`.
    pub fn fill(
        &self,
        name: &str,
        steps: Steps,
        columns: &[usize],
        step: impl Fn(usize, usize) -> usize,
    ) -> Result<Observations> {
        let (table, regions) = (self.table, self.join.regions.len());
        limits::STEPS.check(steps.labels.len(), &table.name)?;
        limits::VALUES.check(steps.labels.len() * regions, &table.name)?;
        let columns: Vec<&Column> = columns.iter().map(|&column| &table.columns[column]).collect();
        let cells = || {
            columns.iter().flat_map(|column| {
                self.used_codes(column).into_iter().map(|code| column.distinct[code].as_str())
            })
        };
        let (mark, doubt) = self
            .reading
            .decimal
            .map_or_else(|| decimal_mark(table, cells()), |mark| Ok((mark, None)))?;
        let size = steps.labels.len() * regions;
        let (mut values, mut rows, mut counts) =
            (vec![f64::NAN; size], vec![NO_ROW; size], FxHashMap::<usize, f64>::default());
        for (place, column) in columns.iter().enumerate() {
            let numbers: Vec<Cell> = column.distinct.iter().map(|cell| Cell::parse(cell)).collect();
            for &(row, region) in &self.kept {
                let (slot, cell) =
                    (step(row, place) * regions + region, numbers[column.codes[row] as usize]);
                let first = std::mem::replace(&mut rows[slot], row as u32);
                if first != NO_ROW && self.reading.combine.is_none() {
                    return Err(self.repeated(
                        [first as usize, row],
                        region,
                        &steps.labels[slot / regions],
                    ));
                }
                let Some(number) = cell.with(mark) else {
                    (cell == Cell::Missing)
                        .then_some(())
                        .ok_or_else(|| self.no_number(column, row, mark))?;
                    continue;
                };
                values[slot] = match (values[slot], self.reading.combine) {
                    (earlier, _) if earlier.is_nan() => number,
                    (earlier, Some(Combine::Sum)) => earlier + number,
                    (earlier, Some(Combine::Mean)) => {
                        earlier
                            + (number - earlier)
                                / *counts
                                    .entry(slot)
                                    .and_modify(|count| *count += 1.0)
                                    .or_insert(2.0)
                    }
                    (earlier, Some(Combine::Min)) => earlier.min(number),
                    (earlier, Some(Combine::Max)) => earlier.max(number),
                    (earlier, Some(Combine::First)) => earlier,
                    _ => number,
                };
            }
        }
        let is_known =
            |step: &usize| values[step * regions..][..regions].iter().any(|value| !value.is_nan());
        let (Some(first), Some(last)) =
            ((0..steps.labels.len()).find(is_known), (0..steps.labels.len()).rfind(is_known))
        else {
            return Err(Error::input(
                "there are no numbers for any region of the map",
                "Choose another column with --value.",
            )
            .in_file(&table.name));
        };
        let name = if name.is_empty() || name.eq_ignore_ascii_case("value") {
            self.constants().next().unwrap_or(name)
        } else {
            name
        };
        let blank = steps.labels[..first].iter().chain(&steps.labels[last + 1..]);
        let dropped = (blank.clone().count() > 0).then(|| {
            format!(
                "{}: left out {} with no numbers: {}",
                table.name,
                counted(blank.clone().count(), "date"),
                some_of(blank)
            )
        });
        let at_the_end = self.strays.iter().flat_map(|&row| {
            columns.iter().enumerate().map(move |(place, column)| (row, place, column))
        });
        let strays = at_the_end
            .filter(|&(row, place, _)| step(row, place) == last)
            .filter_map(|(row, _, column)| Some((row, Cell::parse(column.cell(row)).with(mark)?)));
        let (kept, slots) = (first..=last, first * regions..(last + 1) * regions);
        Ok(Observations {
            name: name.into(),
            strays: strays.collect(),
            notes: doubt
                .into_iter()
                .chain(dropped)
                .chain(self.rate_warning(name, cells()))
                .collect(),
            labels: steps.labels[kept.clone()].to_vec(),
            positions: steps.positions[kept.clone()].to_vec(),
            dates: steps.dates.get(kept).unwrap_or_default().to_vec(),
            values: values[slots.clone()].to_vec(),
            rows: rows[slots].to_vec(),
        })
    }

    /// The words that every row has in a column that names what is counted.
    fn constants(&self) -> impl Iterator<Item = &str> {
        const NAMING: [&str; 6] = ["indicator", "series", "variable", "measure", "item", "subject"];
        let naming = self.table.columns.iter().filter(|column| {
            NAMING.iter().any(|word| column.name.to_lowercase().starts_with(word))
        });
        naming.filter_map(|column| {
            if let [only] = self.used_codes(column)[..] {
                Some(column.distinct[only].as_str())
            } else {
                None
            }
        })
    }

    fn rate_warning<'a>(
        &self,
        name: &str,
        mut cells: impl Iterator<Item = &'a str>,
    ) -> Option<String> {
        let is_rate = |text: &&str| {
            // A capital after a small letter starts a word, as in `lifeExp`.
            let starts =
                text.chars().zip([' '].into_iter().chain(text.chars())).flat_map(|(c, before)| {
                    (c.is_uppercase() && before.is_lowercase())
                        .then_some(' ')
                        .into_iter()
                        .chain([c])
                });
            let words = starts.collect::<String>().to_lowercase();
            text.contains('%')
                || words
                    .split(|c: char| !c.is_alphabetic())
                    .any(|word| RATES.split_whitespace().any(|rate| rate == word))
        };
        let chosen = self
            .reading
            .filters
            .iter()
            .filter(|(heading, _)| !heading.ends_with('!'))
            .map(|(_, text)| text.as_str());
        let sign = [name]
            .into_iter()
            .chain(chosen)
            .find(is_rate)
            .or_else(|| cells.find(|cell| cell.contains('%')))?;
        let advice = "Area is for things that add up: size the regions by a count, and colour them by this with --color";
        Some(format!("{}: {sign:?} looks like a rate or a percentage. {advice}", self.table.name))
    }

    fn no_number(&self, column: &Column, row: usize, mark: Decimal) -> Error {
        let (cell, heading) = (column.cell(row), &column.name);
        let remedy = format!(
            "Write it like 1234{}5, or leave the cell empty if it is missing.",
            if mark == Decimal::Point { '.' } else { ',' }
        );
        self.table.at_row(
            row,
            Error::input(format!("{cell:?} in column {heading:?} is not a number"), remedy),
        )
    }

    /// Names the column that tells two rows apart, if one does.
    fn repeated(&self, [first, row]: [usize; 2], region: usize, label: &str) -> Error {
        let when = if label.is_empty() { String::new() } else { format!(" for {label}") };
        let cause = format!(
            "{:?} already has a value{when}, on line {}",
            self.join.regions[region].0, self.table.lines[first]
        );
        let differs = self
            .free_columns()
            .map(|(_, column)| column)
            .find(|column| column.codes[first] != column.codes[row] && !self.is_numeric(column));
        let remedy = match differs {
            Some(column) if column.distinct.len() <= 12 => {
                format!("Column {:?} holds {}. Keep one kind with --where {}=TEXT, or add them up with --combine sum.", column.name, some_of(&column.distinct), column.name)
            }
            Some(column) => {
                let (name, a, b) = (&column.name, column.cell(first), column.cell(row));
                format!("Their {name:?} is {a:?} and {b:?}. Join by it with --key, drop one with --where '{name}!={a}', or add them up with --combine sum.")
            }
            None => "Remove one, name the dates with --time-column, or say how to merge them with --combine.".to_owned(),
        };
        self.table.at_row(row, Error::input(cause, remedy))
    }
}
