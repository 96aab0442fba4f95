//! Finds the table in a grid of cells: its headings, below any titles and above its rows.
//!
//! Footers and rows of units need no finding. They name no region, so the join passes them over.

use csv::StringRecord;
use rustc_hash::FxHashSet;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Column, Table, TableBuilder};
use crate::series::{Cell, Instant};

/// How many rows are looked at to find the separator and the headings.
pub(super) const SAMPLE: usize = 120;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Blank,
    Missing,
    Text,
    /// A date, which may be a number too.
    Date,
    Number,
}

fn kind(cell: &str) -> Kind {
    match (cell.trim(), Cell::parse(cell.trim())) {
        ("", _) => Kind::Blank,
        (_, Cell::Missing) => Kind::Missing,
        (cell, _) if Instant::parse(cell).is_some() => Kind::Date,
        (_, Cell::Text) => Kind::Text,
        _ => Kind::Number,
    }
}

/// `rows` have their lines in the file.
pub(super) fn table(name: &str, rows: impl Iterator<Item = (u32, StringRecord)>) -> Result<Table> {
    let mut rows = rows.filter(|(_, row)| row.iter().any(|cell| !cell.trim().is_empty()));
    let mut sample: Vec<(u32, StringRecord)> = rows.by_ref().take(SAMPLE).collect();
    let kinds: Vec<Vec<Kind>> =
        sample.iter().map(|(_, row)| row.iter().map(kind).collect()).collect();
    let Some(widest) = kinds.iter().map(Vec::len).max() else {
        return Err(Error::input(
            "the table is empty",
            "Use a table with a column of region names and a column of numbers.",
        )
        .in_file(name));
    };
    limits::COLUMNS.check(widest, name)?;
    let heading_row = heading_row(&sample, &kinds);
    let titles =
        sample[..heading_row.unwrap_or(0)].iter().map(|(_, row)| row[0].trim_matches(['#', ' ']));
    let title = titles
        .filter(|title| title.contains(' ') && !title.contains([':', '\n']))
        .max_by_key(|title| title.len())
        .map(str::to_owned);
    let headings: Vec<String> = match heading_row {
        Some(index) => sample
            .drain(..=index)
            .next_back()
            .iter()
            .flat_map(|(_, row)| row)
            .map(|cell| cell.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect(),
        None => (1..=widest).map(|number| format!("column {number}")).collect(),
    };
    let (mut builder, mut ragged) = (TableBuilder::new(name, &headings), Vec::new());
    for (index, (line, row)) in sample.into_iter().chain(rows).enumerate() {
        limits::CELLS.check(index * headings.len(), name)?;
        ragged.extend(
            row.iter()
                .skip(headings.len())
                .any(|cell| !cell.trim().is_empty())
                .then_some((index, row.len())),
        );
        builder.push(line, &row);
    }
    let table = builder.finish();
    if table.lines.is_empty() {
        return Err(Error::input(
            "the table has headings and no rows",
            "Export it again, with its rows.",
        )
        .in_file(name));
    }
    Ok(Table { ragged: ragged.into(), title, ..unpacked(table) })
}

/// The fullest row that names the columns of numbers below it, and has no row of data above it.
fn heading_row(sample: &[(u32, StringRecord)], kinds: &[Vec<Kind>]) -> Option<usize> {
    let count =
        |row: &[Kind], wanted: &[Kind]| row.iter().filter(|kind| wanted.contains(kind)).count();
    let filled = |index: usize| kinds[index].len() - count(&kinds[index], &[Kind::Blank]);
    let below = |index: usize, column: usize| {
        kinds[index + 1..].iter().filter_map(move |row| row.get(column).copied())
    };
    let names_numbers = |index: usize| {
        let own = &kinds[index];
        let share = |column: usize, wanted: &[Kind]| {
            let known =
                below(index, column).filter(|kind| !matches!(kind, Kind::Blank | Kind::Missing));
            known.clone().filter(|kind| wanted.contains(kind)).count() as f32
                / known.count().max(1) as f32
        };
        let columns = |kind: Kind| (0..own.len()).filter(move |&column| own[column] == kind);
        // A date above dates is in a row of data, unless it is one of a run of years.
        let years: Vec<i32> = columns(Kind::Date)
            .filter_map(|column| sample[index].1[column].trim().parse().ok())
            .collect();
        let is_run = count(own, &[Kind::Date]) > 2
            || matches!(years[..], [a, b] if (1..=25).contains(&a.abs_diff(b)));
        let is_data = count(own, &[Kind::Number]) > 0
            || columns(Kind::Date).any(|column| share(column, &[Kind::Date]) > 0.7 && !is_run);
        let names = columns(Kind::Text)
            .chain(columns(Kind::Date))
            .any(|column| share(column, &[Kind::Number, Kind::Date]) >= 0.5);
        let has_none_below =
            kinds[index + 1..].iter().all(|row| count(row, &[Kind::Number, Kind::Date]) == 0);
        // Regions' codes may be headings too, after a word for the dates.
        let has_codes = index == 0 && own[0] == Kind::Text && share(0, &[Kind::Date]) == 1.0;
        has_codes
            || !is_data && (names || index == 0 && has_none_below && count(own, &[Kind::Date]) != 1)
    };
    // A line such as `Rows: 51` is set apart from the table, or is narrower than it.
    let is_data = |above: usize, index: usize| {
        let is_apart = sample[above..=index].windows(2).any(|pair| pair[1].0 > pair[0].0 + 1)
            || sample[above].1[0].ends_with(':');
        count(&kinds[above], &[Kind::Number]) > 0 && filled(above) >= filled(index) && !is_apart
    };
    let distinct =
        |index: usize| sample[index].1.iter().map(str::trim).collect::<FxHashSet<_>>().len();
    let is_remark = |index: usize| {
        sample[index].1[0].starts_with('#')
            && kinds.get(index + 1).is_some_and(|next| count(next, &[Kind::Number]) == 0)
    };
    // Values from 1000 to 2999 look like years, but lie under the real ones.
    let dates = |above: usize, index: usize| {
        let mut own =
            (0..kinds[index].len()).filter(|&column| kinds[index][column] == Kind::Date).peekable();
        own.peek().is_some()
            && filled(above) + 1 >= filled(index)
            && own.all(|column| kinds[above].get(column) == Some(&Kind::Date))
    };
    let possible = (0..kinds.len().min(SAMPLE / 3)).filter(|&index| {
        !is_remark(index)
            && names_numbers(index)
            && !(0..index).any(|above| is_data(above, index) || dates(above, index))
    });
    // Of equals, the one that data follows at once.
    let leads_data = |index: usize| {
        sample.get(index + 1).is_some_and(|(line, _)| {
            *line == sample[index].0 + 1
                && count(&kinds[index + 1], &[Kind::Number, Kind::Date]) > 0
        })
    };
    let best =
        possible.rev().max_by_key(|&index| (distinct(index), filled(index), leads_data(index)))?;
    // A title alone above a table without headings is much narrower than its rows.
    (best + 1..kinds.len())
        .take(1)
        .all(|next| {
            3 * filled(best) > filled(next) && (kinds[best].len() > 1 || kinds[next].len() == 1)
        })
        .then_some(best)
}

/// A first column such as `unit,geo\time` packs several, which become columns of their own.
fn unpacked(table: Table) -> Table {
    let first = &table.columns[0];
    let names: Vec<&str> = first.name.split('\\').next().unwrap_or_default().split(',').collect();
    if first.name.contains(", ")
        || names.len() < 2
        || names.len() > 20
        || first.distinct.iter().any(|cell| cell.split(',').count() != names.len())
    {
        return table;
    }
    let parts =
        Table::from_rows("", names, (0..table.lines.len()).map(|row| first.cell(row).split(',')));
    Table {
        columns: parts
            .columns
            .iter()
            .chain(&table.columns[1..])
            .cloned()
            .collect::<Vec<Column>>()
            .into(),
        ..table.clone()
    }
}
