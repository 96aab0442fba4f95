//! Delimited text, with or without a row of headings.

use csv::{ReaderBuilder, StringRecord};

use crate::error::{Error, Result};
use crate::model::{Table, TableBuilder};
use crate::series::{Cell, Instant};

/// How many rows are looked at to find the separator and the headings.
const SAMPLE: usize = 50;

pub(super) fn read(name: &str, text: &str) -> Result<Table> {
    let separator = separator(text);
    let sample: Vec<_> = records(text, separator).take(SAMPLE).collect();
    let Some(first) = sample.first() else {
        let remedy = "Use a table with a column of region names and a column of numbers.";
        return Err(Error::input("the table is empty", remedy).in_file(name));
    };
    let headed = has_headings(&sample);
    let mut builder = match headed {
        true => TableBuilder::new(name, first),
        false => TableBuilder::new(name, (1..=first.len()).map(|n| format!("column {n}"))),
    };
    for record in records(text, separator).skip(usize::from(headed)) {
        let line = record.position().map_or(0, |position| position.line() as u32);
        if record.iter().skip(first.len()).any(|cell| !cell.trim().is_empty()) {
            let cause =
                format!("the row has {} cells, and the first {}", record.len(), first.len());
            let remedy = "Put quotes around any cell that contains the separator.";
            return Err(Error::input(cause, remedy).in_file(name).at(format!("line {line}")));
        }
        builder.push(line, &record);
    }
    Ok(builder.finish())
}

/// The rows that are not blank. A flexible reader of valid text has no errors to report.
fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> + '_ {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let records = builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    records.filter(|record| record.iter().any(|cell| !cell.trim().is_empty()))
}

/// The separator that splits the first row, and gives the most rows as many cells as it has.
fn separator(text: &str) -> u8 {
    let agreement = |&separator: &u8| {
        let widths: Vec<_> = records(text, separator).take(SAMPLE).map(|row| row.len()).collect();
        let first = widths.first().copied().unwrap_or(0);
        (first > 1, widths.iter().filter(|&&width| width == first).count(), first)
    };
    [b'|', b'\t', b';', b','].into_iter().max_by_key(agreement).unwrap_or(b',')
}

/// The first row is data if every column of numbers has a number there too, unless those are
/// the dates of a wide table.
fn has_headings(sample: &[StringRecord]) -> bool {
    let is_number = |cell: &str| matches!(Cell::parse(cell.trim()), Cell::Number(_));
    let below = |column: usize| sample[1..].iter().filter_map(move |row| row.get(column));
    let numeric: Vec<_> =
        sample[0].iter().enumerate().filter(|&(column, _)| below(column).any(is_number)).collect();
    let is_date = |cell: &str| Instant::parse(cell.trim()).is_some();
    let dates_above_values = numeric.iter().all(|&(_, cell)| is_date(cell))
        && numeric.iter().any(|&(column, _)| !below(column).all(is_date));
    numeric.iter().any(|&(_, cell)| !is_number(cell)) || numeric.is_empty() || dates_above_values
}
