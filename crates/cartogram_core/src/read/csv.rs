//! Delimited text, with or without a row of headings.

use csv::{ReaderBuilder, StringRecord};

use crate::error::{Error, Result};
use crate::model::{Table, TableBuilder};
use crate::series::{Cell, Instant};

/// How many rows are looked at to find the separator and the headings.
const SAMPLE: usize = 50;

pub(super) fn read(name: &str, text: &str) -> Result<Table> {
    let separator = separator(text);
    let mut sample: Vec<_> = records(text, separator).take(SAMPLE).collect();
    let titles = titles(&sample);
    sample.drain(..titles);
    let Some(first) = sample.first() else {
        let remedy = "Use a table with a column of region names and a column of numbers.";
        return Err(Error::input("the table is empty", remedy).in_file(name));
    };
    let headed = has_headings(&sample);
    let mut builder = match headed {
        true => TableBuilder::new(name, first),
        false => TableBuilder::new(name, (1..=first.len()).map(|n| format!("column {n}"))),
    };
    for record in records(text, separator).skip(titles + usize::from(headed)) {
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

/// The separator that splits the most rows alike.
fn separator(text: &str) -> u8 {
    let agreement = |&separator: &u8| {
        let (rows, width) = most_common(records(text, separator).take(SAMPLE).map(|row| row.len()));
        (width > 1, rows, width)
    };
    [b'|', b'\t', b';', b','].into_iter().max_by_key(agreement).unwrap_or(b',')
}

/// How often the most common number occurs, and that number. Of equals, the largest.
fn most_common(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut numbers: Vec<usize> = numbers.collect();
    numbers.sort_unstable();
    numbers.chunk_by(usize::eq).map(|same| (same.len(), same[0])).max().unwrap_or_default()
}

/// How many rows stand above the table: those that fill few cells, and one that only groups the
/// headings below it.
fn titles(sample: &[StringRecord]) -> usize {
    let filled = |row: &StringRecord| row.iter().filter(|cell| !cell.trim().is_empty()).count();
    let (width, fullest) = (
        most_common(sample.iter().map(StringRecord::len)).1,
        sample.iter().map(filled).max().unwrap_or(0),
    );
    let is_title = |row: &&StringRecord| {
        (fullest > 2 && 2 * filled(row) < fullest) || (filled(row) == 1 && row.len() < width)
    };
    let titles = sample.iter().take_while(is_title).count();
    let has_number = |row: &StringRecord| {
        row.iter().any(|cell| Cell::parse(cell.trim()) != Cell::Text && !cell.trim().is_empty())
    };
    let is_dated = |row: &StringRecord| {
        row.iter().filter(|cell| Instant::parse(cell.trim()).is_some()).count()
            > 1.max(filled(row) / 2)
    };
    match &sample[titles..] {
        [group, headings, below @ ..]
            if !has_number(group)
                && is_dated(headings)
                && !below.iter().any(is_dated)
                && !below.is_empty()
                && filled(group) < filled(headings) =>
        {
            titles + 1
        }
        _ => titles,
    }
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
