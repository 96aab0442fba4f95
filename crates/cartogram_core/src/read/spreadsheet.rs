//! Excel and OpenDocument workbooks, through calamine.

use std::io::Cursor;

use calamine::{Data, Reader, Sheets};
use csv::StringRecord;

use super::archive::Archive;
use crate::error::{Error, Result, some_of, suggestion};
use crate::limits;
use crate::model::{Table, same_name};
use crate::series::Cell;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;
/// Each cell that holds something, with its row and column.
type Cells = Vec<((u32, u32), Data)>;

fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read this spreadsheet: {cause}"), "Save it again, or as CSV.")
        .in_file(name)
}

/// Reads the sheet that is `wanted`, or else the one with the most numbers.
pub(super) fn read(
    name: &str,
    bytes: &[u8],
    archive: Option<Archive>,
    wanted: Option<&str>,
) -> Result<Table> {
    if let Some(content) = archive.and_then(|mut archive| archive.read("content.xml").ok()) {
        limits::SHEET_CELLS.check(repeated_cells(&String::from_utf8_lossy(&content)), name)?;
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|cause| damaged(name, cause))?;
    let (names, mut best, mut with_numbers) =
        (book.sheet_names(), None::<(usize, &String, Cells)>, Vec::new());
    for sheet in names.iter().filter(|sheet| wanted.is_none_or(|wanted| same_name(sheet, wanted))) {
        let cells = cells(name, &mut book, sheet)?;
        let numbers =
            cells.iter().filter(|(_, cell)| Cell::parse(&text(cell)).number().is_some()).count();
        with_numbers.extend((numbers > 1).then_some(sheet));
        best = best.filter(|(most, ..)| *most >= numbers).or(Some((numbers, sheet, cells)));
    }
    let Some((_, sheet, mut cells)) = best else {
        let wanted = wanted.unwrap_or_default();
        return Err(Error::input(
            format!("it has no sheet {wanted:?}"),
            suggestion(wanted, names.iter().map(String::as_str)),
        )
        .in_file(name));
    };
    cells.sort_by_key(|(place, _)| *place);
    let columns = || cells.iter().map(|((_, column), _)| *column as usize);
    let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    limits::COLUMNS.check(right - left, name)?;
    let row = |own: &[((u32, u32), Data)]| {
        let mut row = vec![String::new(); right - left + 1];
        own.iter().for_each(|((_, column), cell)| row[*column as usize - left] = text(cell));
        (own[0].0.0.saturating_add(1), StringRecord::from(row))
    };
    let note = (with_numbers.len() > 1).then(|| format!("{name}: read the sheet {sheet:?}, which has the most numbers of {}. --sheet chooses another", some_of(with_numbers)));
    super::grid::table(name, cells.chunk_by(|a, b| a.0.0 == b.0.0).map(row))
        .map(|table| Table { note, ..table })
}

fn cells(name: &str, book: &mut Workbook, sheet: &str) -> Result<Cells> {
    let mut cells = Cells::new();
    // Asking an xlsx file for a whole range would allocate every cell up to the farthest.
    if let Sheets::Xlsx(book) = book {
        let Ok(mut reader) = book.worksheet_cells_reader(sheet) else { return Ok(cells) };
        while let Some(cell) = reader.next_cell().map_err(|cause| damaged(name, cause))? {
            cells.extend(
                Some((cell.get_position(), Data::from(cell.get_value().clone())))
                    .filter(|(_, cell)| *cell != Data::Empty),
            );
            limits::SHEET_CELLS.check(cells.len(), name)?;
        }
        return Ok(cells);
    }
    let range = book.worksheet_range(sheet).map_err(|cause| damaged(name, cause))?;
    let (top, left) = range.start().unwrap_or_default();
    Ok(range
        .used_cells()
        .map(|(row, column, cell)| ((top + row as u32, left + column as u32), cell.clone()))
        .collect())
}

fn text(cell: &Data) -> String {
    match cell {
        Data::Float(number) => Cell::written(*number),
        Data::DateTime(date) if date.is_datetime() => match date.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
            }
        },
        Data::Error(_) => "#N/A".into(),
        other => other.to_string(),
    }
}

/// How many cells an OpenDocument file spans once its repeats are written out, which a few bytes can make billions.
fn repeated_cells(content: &str) -> usize {
    let repeats = |tag: &str, attribute: &str| -> usize {
        tag.split_once(attribute)
            .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)?.parse().ok())
            .unwrap_or(1)
    };
    let (mut before, [mut row, mut column], [mut rows, mut columns]) =
        (0usize, [0usize; 2], [0usize; 2]);
    for tag in content.split('<').filter_map(|tag| tag.split('>').next()?.strip_prefix("table:")) {
        match tag.split([' ', '/', '\n']).next() {
            Some("table") => {
                (before, row, rows, columns) =
                    (before.saturating_add(rows.saturating_mul(columns)), 0, 0, 0)
            }
            Some("table-row") => {
                (row, column) = (row.saturating_add(repeats(tag, "rows-repeated")), 0)
            }
            Some("table-cell" | "covered-table-cell") => {
                column = column.saturating_add(repeats(tag, "columns-repeated"));
                if tag.contains("value") || tag.contains("formula") {
                    (rows, columns) = (row, columns.max(column));
                }
            }
            _ => {}
        }
    }
    before.saturating_add(rows.saturating_mul(columns))
}
