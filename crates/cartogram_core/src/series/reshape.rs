//! Brings tables of other shapes to the one that the join expects: a row for each region, and dates in one column.

use super::keys::Index;
use super::{Cell, Instant, Join};
use crate::error::Result;
use crate::limits;
use crate::model::{Map, Reading, Table, TableBuilder};

/// The table with its regions in rows, with a first row that was taken for headings given back,
/// and with a year and a month that stood apart in one column.
pub(crate) fn reshaped(table: &Table, map: &Map, reading: &Reading) -> Result<Table> {
    let headings = Table::from_rows(
        "",
        ["heading"],
        table
            .columns
            .iter()
            .map(|column| [&column.name])
            .filter(|[name]| Instant::parse(name).is_none()),
    );
    let across = Join::fit(
        map,
        &headings,
        &Reading { map_key: reading.map_key.clone(), ..Reading::default() },
    )
    .matches;
    let table =
        match across {
            0 => table.clone(),
            _ if across > 1 && across > Join::fit(map, table, reading).matches => {
                melted(table, map, &headings)?
            }
            _ if table.columns.iter().any(|column| {
                Cell::parse(&column.name) != Cell::Text && !column.name.is_empty()
            }) && lacks_its_first(table, map, reading) =>
            {
                headless(table)
            }
            _ => table.clone(),
        };
    Ok(with_whole_dates(table, reading))
}

/// Whether the heading of the key column names a region.
fn lacks_its_first(table: &Table, map: &Map, reading: &Reading) -> bool {
    Join::find(map, table, reading).is_ok_and(|join| {
        let index = Index::new(join.regions.iter().map(|(key, _)| key.clone()).zip(0..));
        index.find(&table.columns[join.column].name).is_some()
    })
}

fn headless(table: &Table) -> Table {
    let mut builder = TableBuilder::new(
        &table.name,
        (1..=table.columns.len()).map(|number| format!("column {number}")),
    );
    builder.push(table.lines[0].saturating_sub(1), table.columns.iter().map(|column| &column.name));
    table.lines.iter().enumerate().for_each(|(row, &line)| {
        builder.push(line, table.columns.iter().map(|column| column.cell(row)))
    });
    Table { has_semicolons: table.has_semicolons, ..builder.finish() }
}

/// A table with a column for each region, as a long one. The columns before the first region's say what each row is.
fn melted(table: &Table, map: &Map, headings: &Table) -> Result<Table> {
    let join = Join::find(map, headings, &Reading::default())?;
    let is_region = |name: &String| {
        headings.columns[0]
            .distinct
            .iter()
            .zip(&join.region_of_cell)
            .any(|(other, region)| other == name && region.is_some())
    };
    let first = table.columns.iter().position(|column| is_region(&column.name)).unwrap_or(0);
    let is_label = |at: usize| {
        at == 0
            || table.columns[at]
                .distinct
                .iter()
                .all(|cell| Instant::parse(cell).is_some() || Cell::parse(cell) == Cell::Text)
    };
    let (labels, regions) =
        table.columns.split_at((0..first).take_while(|&at| is_label(at)).count());
    limits::ROWS.check(regions.len() * table.lines.len(), &table.name)?;
    let mut builder = TableBuilder::new(
        &table.name,
        labels.iter().map(|column| &*column.name).chain(["region", "value"]),
    );
    for (row, &line) in table
        .lines
        .iter()
        .enumerate()
        .filter(|(row, _)| regions.iter().any(|column| !column.cell(*row).is_empty()))
    {
        for region in regions {
            builder.push(
                line,
                labels
                    .iter()
                    .map(|column| column.cell(row))
                    .chain([&*region.name, region.cell(row)]),
            );
        }
    }
    Ok(Table { has_semicolons: table.has_semicolons, ..builder.finish() })
}

/// Columns named year, and month, quarter or day, become one.
fn with_whole_dates(table: Table, reading: &Reading) -> Table {
    let is_asked_for = |name: &str| {
        reading
            .filters
            .iter()
            .map(|(heading, _)| heading)
            .chain(&reading.time_column)
            .any(|heading| heading.eq_ignore_ascii_case(name))
    };
    let named = |name: &str| table.column(name, "").ok().filter(|_| !is_asked_for(name));
    let (Some(year), Some(part)) = (named("year"), named("month").or(named("quarter"))) else {
        return table;
    };
    let parts: Vec<usize> =
        [year, part].into_iter().chain(named("day").filter(|_| named("month").is_some())).collect();
    let date = |row: usize| {
        let quarter = |at: usize| {
            if at == part
                && named("month").is_none()
                && !table.columns[at].cell(row).starts_with(['Q', 'q'])
            {
                "Q"
            } else {
                ""
            }
        };
        parts
            .iter()
            .map(|&at| format!("{}{}", quarter(at), table.columns[at].cell(row)))
            .collect::<Vec<_>>()
            .join("-")
    };
    if named("date").is_some() || table.lines.is_empty() || Instant::parse(&date(0)).is_none() {
        return table;
    }
    let dates = Table::from_rows("", ["date"], (0..table.lines.len()).map(|row| [date(row)]));
    let others = table
        .columns
        .iter()
        .enumerate()
        .filter(|(at, _)| !parts.contains(at))
        .map(|(_, column)| column);
    Table { columns: others.chain(&*dates.columns).cloned().collect(), ..table.clone() }
}
