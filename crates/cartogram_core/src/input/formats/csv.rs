//! Delimited text.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord};

use super::grid::{self, SAMPLE};
use crate::base::{Error, Place, Result, Setting, limits};
use crate::input::Table;
use crate::input::headings::GridRow;

/// In rising order of preference, where they do equally well.
const SEPARATORS: [u8; 4] = [b'|', b'\t', b';', b','];
/// The separator is judged on at most this many bytes, which hold a sample of even very wide rows.
const SAMPLE_BYTES: usize = 1 << 20;

pub(super) fn read(name: &str, text: &str) -> Result<Table> {
    refuse_other_formats(text).map_err(|error| error.in_file(name))?;
    // The parser counts lines by their line feeds.
    let text: Cow<str> =
        if text.contains('\n') { text.into() } else { text.replace('\r', "\n").into() };
    limits::ROWS.check(occurrences(&text, b'\n'), name)?;
    let separator = separator(&text);
    let text = without_space_before_quotes(&text, separator);
    let widest = text.split('\n').map(|line| occurrences(line, separator)).max();
    limits::COLUMNS.check(widest.unwrap_or(0), name)?;

    // An open quote runs to the end of the file, so only the last record can have one.
    let may_end_in_a_quote = !text.trim_end().ends_with('"');
    let mut open_quote_line = None;
    let rows = records(&text, separator).map(|cells| {
        let line = line_of(&cells, &text);
        open_quote_line = (may_end_in_a_quote && swallows_rows(&cells, separator)).then_some(line);
        GridRow { line, cells }
    });
    let table = grid::table(name, rows)?;
    if let Some(line) = open_quote_line {
        let error = Error::input("a quote is opened and never closed", "Close it, or remove it.");
        return Err(error.in_file(name).at(Place::Line(line as usize)));
    }
    Ok(Table { has_semicolons: separator == b';', ..table })
}

fn refuse_other_formats(text: &str) -> Result<()> {
    let start = text.trim_start().chars().take(5).collect::<String>().to_lowercase();
    if ["{", "[{", "<!doc", "<html", "%pdf-"].iter().any(|magic| start.starts_with(magic)) {
        let cause = "this is a web page, a PDF or JSON, and not a table";
        return Err(Error::input(cause, "Download the table as CSV."));
    }
    if start.contains('\0') {
        let remedy = message![
            "Save it as UTF-8, or name its encoding, as in ",
            Setting::Encoding.set_to("utf-16le"),
            "."
        ];
        let error =
            Error::input("it has zero bytes, as UTF-16 without a byte order mark does", remedy);
        return Err(error.offering(["utf-16le", "utf-16be"]));
    }
    Ok(())
}

fn occurrences(text: &str, wanted: u8) -> usize {
    text.bytes().filter(|&byte| byte == wanted).count()
}

/// A flexible reader of valid text has no errors to report.
fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> + '_ {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok)
}

/// The parser places a record before the blank lines, and the half of a line end, that precede it.
fn line_of(record: &StringRecord, text: &str) -> u32 {
    let Some(position) = record.position() else { return 0 };
    let rest = &text.as_bytes()[position.byte() as usize..];
    let line_ends = rest.iter().take_while(|byte| b"\r\n".contains(byte));
    position.line() as u32 + line_ends.filter(|&&byte| byte == b'\n').count() as u32
}

/// Whether the last cell holds what look like several rows.
fn swallows_rows(record: &StringRecord, separator: u8) -> bool {
    let last = record.iter().next_back().unwrap_or_default();
    last.split('\n').filter(|line| line.contains(char::from(separator))).count() > 1
}

/// The separator that splits the most rows alike.
fn separator(text: &str) -> u8 {
    let text = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    SEPARATORS.into_iter().max_by_key(|&separator| merit(text, separator)).unwrap_or(b',')
}

/// A score for the number of rows that have one width, and then that width.
fn merit(text: &str, separator: u8) -> (usize, usize) {
    let text = without_space_before_quotes(text, separator);
    let widths = records(&text, separator).take(SAMPLE).map(|row| row.len());
    let mut widths: Vec<usize> = widths.filter(|&width| width > 1).collect();
    widths.sort_unstable();
    let runs = widths.chunk_by(usize::eq).map(|same| (same.len(), same[0]));
    let (rows, width) = runs.max().unwrap_or_default();
    // A comma must do a quarter better than the others, since it is also a decimal mark.
    let score_per_row = if separator == b',' { 4 } else { 5 };
    (rows * score_per_row, width)
}

/// A space between a separator and an opening quote would make the quote a plain character.
fn without_space_before_quotes(text: &str, separator: u8) -> Cow<'_, str> {
    let separator = char::from(separator);
    let loose = format!("{separator} \"");
    if !text.contains(&loose) {
        return text.into();
    }
    let mut tight = String::with_capacity(text.len());
    for (index, part) in text.split_inclusive('"').enumerate() {
        let is_outside_quotes = index % 2 == 0;
        match part.strip_suffix(&loose) {
            Some(before) if is_outside_quotes => tight += &format!("{before}{separator}\""),
            _ => tight += part,
        }
    }
    tight.into()
}
