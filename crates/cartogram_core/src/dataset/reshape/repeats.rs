//! Fills the blanks under a name or a date that is written once for several rows, as merged cells are saved.

use crate::base::{Diagnostic, DiagnosticKind};
use crate::dataset::hints::ColumnHints;
use crate::input::{Column, Table};

/// Such columns are the first of a table.
pub(in crate::dataset) fn with_repeats_written_out(mut table: Table) -> Table {
    for index in 0..table.columns.len() {
        let column = &table.columns[index];
        // Something must tell the rows of a run apart. Without it, they are remarks or percentages.
        let has_kinds = |other: &Column| {
            let hints = ColumnHints::of(other);
            hints.cells.are_dates || !hints.could_be_amounts()
        };
        if !heads_runs_of_blanks(column) || !table.columns[index + 1..].iter().any(has_kinds) {
            break;
        }
        let message =
            format!("each blank in column {:?} was read as the cell above it", column.name);
        let mut columns = table.columns.to_vec();
        columns[index] = filled_downwards(column);
        table = table.with_columns(columns);
        table.notes.push(Diagnostic::new(DiagnosticKind::Presumed, message).in_file(&table.name));
    }
    table
}

/// Whether it starts with a word or a date, and nearly each of those has a blank below it. A footnote has none.
fn heads_runs_of_blanks(column: &Column) -> bool {
    let Some(blank) = column.distinct.iter().position(String::is_empty).filter(|&code| code > 0)
    else {
        return false;
    };
    let is_blank = |code: &u32| *code as usize == blank;
    let end = column.codes.iter().rposition(is_blank).unwrap_or(0);
    let rows = &column.codes[..=end];
    let filled = rows.iter().filter(|code| !is_blank(code)).count();
    let heads =
        rows.array_windows().filter(|[above, below]| !is_blank(above) && is_blank(below)).count();
    let hints = ColumnHints::of(column);
    heads > 1
        && 4 * heads >= 3 * filled
        && 2 * end >= column.codes.len()
        && !hints.could_be_amounts()
}

fn filled_downwards(column: &Column) -> Column {
    let mut above = "";
    let cells = (0..column.codes.len()).map(|row| {
        if !column.cell(row).is_empty() {
            above = column.cell(row);
        }
        above
    });
    Column::new(&column.name, cells)
}
