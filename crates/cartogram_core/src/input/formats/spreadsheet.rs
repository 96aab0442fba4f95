//! Excel and OpenDocument workbooks, through calamine.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetVisible, Sheets};
use csv::StringRecord;
use rustc_hash::FxHashMap;

use super::archive::Archive;
use super::grid;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, limits, some_of};
use crate::input::headings::GridRow;
use crate::input::{CellValue, Table, TableDate, decode, same_name};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A cell that holds something.
struct FilledCell {
    row: u32,
    column: u32,
    data: Data,
}

struct Worksheet<'a> {
    name: &'a str,
    cells: Vec<FilledCell>,
    numbers: usize,
}

fn damaged(name: &str, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read this spreadsheet: {cause}"), "Save it again, or as CSV.")
        .in_file(name)
}

/// Reads the sheet that is `wanted`, or else the visible one with the most numbers.
pub(super) fn read(
    name: &str,
    bytes: &[u8],
    archive: Option<Archive>,
    wanted: Option<&str>,
) -> Result<Table> {
    if let Some(content) = archive.and_then(|mut archive| archive.read("content.xml").ok()) {
        limits::SHEET_CELLS.check(spanned_cells(&decode(&content, None)), name)?;
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|cause| damaged(name, cause))?;
    let names = book.sheet_names();
    let mut best: Option<Worksheet> = None;
    let mut with_numbers = Vec::new();
    let allowed = allowed_sheets(&book, wanted);
    for sheet in &allowed {
        let cells = filled_cells(name, &mut book, sheet)?;
        let numbers = cells.iter().filter(|cell| is_number(&cell.data)).count();
        if numbers > 1 {
            with_numbers.push(sheet);
        }
        if best.as_ref().is_none_or(|best| numbers > best.numbers) {
            best = Some(Worksheet { name: sheet, cells, numbers });
        }
    }
    let Some(best) = best else {
        let wanted = wanted.unwrap_or_default();
        let error = Error::unknown_name(format!("it has no sheet {wanted:?}"), wanted, &names);
        return Err(error.about(Setting::Sheet).in_file(name));
    };
    let note =
        (with_numbers.len() > 1).then(|| took_the_fullest(best.name, &with_numbers).in_file(name));
    let mut cells = best.cells;
    fill_merged_cells(name, &mut cells, &merged_ranges(&mut book, best.name))?;
    Ok(Table { notes: Vec::from_iter(note), ..table_of(name, cells)? })
}

/// A hidden sheet is read only by its name, or if there is no other.
fn allowed_sheets(book: &Workbook, wanted: Option<&str>) -> Vec<String> {
    let all = book.sheets_metadata();
    let has_visible = all.iter().any(|sheet| sheet.visible == SheetVisible::Visible);
    let allowed = all.iter().filter(|sheet| match wanted {
        Some(wanted) => same_name(&sheet.name, wanted),
        None => sheet.visible == SheetVisible::Visible || !has_visible,
    });
    allowed.map(|sheet| sheet.name.clone()).collect()
}

/// calamine gives none for OpenDocument. There, as in CSV, the blanks under a name or a date are filled later.
fn merged_ranges(book: &mut Workbook, sheet: &str) -> Vec<Dimensions> {
    match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(sheet).unwrap_or_default(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(sheet).unwrap_or_default(),
        _ => Vec::new(),
    }
}

/// A name or a date that is merged downwards belongs to each of its rows. An amount does not, or it
/// would count several times. What is merged sideways is a heading, and the headings see to it.
fn fill_merged_cells(name: &str, cells: &mut Vec<FilledCell>, merged: &[Dimensions]) -> Result<()> {
    let last_row = cells.iter().map(|cell| cell.row).max().unwrap_or(0);
    let ends: FxHashMap<(u32, u32), u32> =
        merged.iter().map(|range| (range.start, range.end.0.min(last_row))).collect();
    for index in 0..cells.len() {
        let FilledCell { row, column, .. } = cells[index];
        let Some(&end) = ends.get(&(row, column)).filter(|&&end| end > row) else { continue };
        let data = cells[index].data.clone();
        if !is_number(&data) || TableDate::parse(&text(&data)).is_some() {
            limits::SHEET_CELLS.check(cells.len() + (end - row) as usize, name)?;
            cells.extend((row + 1..=end).map(|row| FilledCell { row, column, data: data.clone() }));
        }
    }
    Ok(())
}

fn took_the_fullest(sheet: &str, all: &[&String]) -> Diagnostic {
    let done =
        format!("read the sheet {sheet:?}, which has the most numbers of {}. ", some_of(all));
    let message = message![done, Setting::Sheet, " chooses another"];
    Diagnostic::new(DiagnosticKind::Presumed, message).offering(all)
}

fn table_of(name: &str, mut cells: Vec<FilledCell>) -> Result<Table> {
    cells.sort_by_key(|cell| (cell.row, cell.column));
    let left = cells.iter().map(|cell| cell.column).min().unwrap_or(0);
    let right = cells.iter().map(|cell| cell.column).max().unwrap_or(0);
    limits::COLUMNS.check((right - left) as usize, name)?;
    let rows = cells.chunk_by(|a, b| a.row == b.row);
    grid::table(name, rows.map(|row| grid_row(row, left, right)))
}

/// One row's cells, from the column `left` to the column `right`.
fn grid_row(filled: &[FilledCell], left: u32, right: u32) -> GridRow {
    let mut cells = vec![String::new(); (right - left) as usize + 1];
    for cell in filled {
        cells[(cell.column - left) as usize] = text(&cell.data);
    }
    GridRow { line: filled[0].row.saturating_add(1), cells: StringRecord::from(cells) }
}

fn filled_cells(name: &str, book: &mut Workbook, sheet: &str) -> Result<Vec<FilledCell>> {
    let mut cells = Vec::new();
    // Asking an xlsx file for a whole range would allocate every cell up to the farthest.
    if let Sheets::Xlsx(book) = book {
        let Ok(mut reader) = book.worksheet_cells_reader(sheet) else { return Ok(cells) };
        while let Some(cell) = reader.next_cell().map_err(|cause| damaged(name, cause))? {
            let (row, column) = cell.get_position();
            let data = Data::from(cell.get_value().clone());
            if data != Data::Empty {
                cells.push(FilledCell { row, column, data });
            }
            limits::SHEET_CELLS.check(cells.len(), name)?;
        }
        return Ok(cells);
    }
    let range = book.worksheet_range(sheet).map_err(|cause| damaged(name, cause))?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, data) in range.used_cells() {
        cells.push(FilledCell {
            row: top + row as u32,
            column: left + column as u32,
            data: data.clone(),
        });
    }
    Ok(cells)
}

fn is_number(data: &Data) -> bool {
    CellValue::is_number(&text(data))
}

fn text(data: &Data) -> String {
    match data {
        Data::Float(number) => CellValue::written(*number),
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

/// How many cells an OpenDocument file spans once its repeats are written out. A few bytes can
/// make that billions, and calamine would allocate them all.
fn spanned_cells(content: &str) -> usize {
    let mut earlier_sheets = 0usize;
    let mut sheet = SheetExtent::default();
    let tags = content.split('<').filter_map(|tag| tag.split('>').next()?.strip_prefix("table:"));
    for tag in tags {
        match tag.split([' ', '/', '\n']).next() {
            Some("table") => {
                earlier_sheets = earlier_sheets.saturating_add(sheet.cells());
                sheet = SheetExtent::default();
            }
            Some("table-row") => {
                sheet.row = sheet.row.saturating_add(repeats(tag, "rows-repeated"));
                sheet.column = 0;
            }
            Some("table-cell" | "covered-table-cell") => {
                sheet.column = sheet.column.saturating_add(repeats(tag, "columns-repeated"));
                if tag.contains("value") || tag.contains("formula") {
                    sheet.filled_rows = sheet.row;
                    sheet.filled_columns = sheet.filled_columns.max(sheet.column);
                }
            }
            _ => {}
        }
    }
    earlier_sheets.saturating_add(sheet.cells())
}

/// How far a scan has got in a sheet, and how far the cells with a value reach.
#[derive(Default)]
struct SheetExtent {
    row: usize,
    column: usize,
    filled_rows: usize,
    filled_columns: usize,
}

impl SheetExtent {
    fn cells(&self) -> usize {
        self.filled_rows.saturating_mul(self.filled_columns)
    }
}

fn repeats(tag: &str, attribute: &str) -> usize {
    let value = tag.split_once(attribute).and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    value.and_then(|value| value.parse().ok()).unwrap_or(1)
}
