//! Delimited text.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord};

use super::grid::{self, SAMPLE};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Table;

pub(super) fn read(name: &str, text: &str) -> Result<Table> {
    let start = text.trim_start().as_bytes();
    if start.starts_with(b"{")
        || start.starts_with(b"[{")
        || start.get(..5).is_some_and(|start| {
            [&b"<!doc"[..], b"<html", b"%pdf-"].contains(&&start.to_ascii_lowercase()[..])
        })
    {
        return Err(Error::input(
            "this is a web page, a PDF or JSON, and not a table",
            "Download the table as CSV.",
        )
        .in_file(name));
    }
    // The parser counts lines by their line feeds.
    let text: Cow<str> =
        if text.contains('\n') { text.into() } else { text.replace('\r', "\n").into() };
    limits::ROWS.check(text.bytes().filter(|byte| *byte == b'\n').count(), name)?;
    let separator = separator(&text);
    let text = tightened(&text, char::from(separator));
    let longest =
        text.split('\n').map(|line| line.bytes().filter(|byte| *byte == separator).count()).max();
    limits::COLUMNS.check(longest.unwrap_or(0), name)?;
    let mut unclosed = None;
    let rows = records(&text, separator).map(|record| {
        // A record's position is before the blank lines and the half of a line end that precede it.
        let line = record.position().map_or(0, |position| {
            let ends = text.as_bytes()[position.byte() as usize..]
                .iter()
                .take_while(|byte| b"\r\n".contains(byte));
            position.line() as u32 + ends.filter(|byte| **byte == b'\n').count() as u32
        });
        let swallows_rows = |cell: &str| {
            cell.split('\n').filter(|line| line.contains(char::from(separator))).count() > 1
        };
        unclosed = record
            .iter()
            .next_back()
            .filter(|cell| swallows_rows(cell) && !text.trim_end().ends_with('"'))
            .map(|_| line);
        (line, record)
    });
    let table = grid::table(name, rows)?;
    match unclosed {
        Some(line) => {
            Err(Error::input("a quote is opened and never closed", "Close it, or remove it.")
                .in_file(name)
                .at(format!("line {line}")))
        }
        None => Ok(Table { has_semicolons: separator == b';', ..table }),
    }
}

/// A flexible reader of valid text has no errors to report.
fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> + '_ {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok)
}

/// The separator that splits the most rows alike. A comma must do clearly better, since it has other uses.
fn separator(text: &str) -> u8 {
    let text = &text[..text.floor_char_boundary(1 << 20)];
    let agreement = |&separator: &u8| {
        let mut widths: Vec<usize> = records(&tightened(text, separator.into()), separator)
            .take(SAMPLE)
            .map(|row| row.len())
            .filter(|width| *width > 1)
            .collect();
        widths.sort_unstable();
        let (rows, width) =
            widths.chunk_by(usize::eq).map(|same| (same.len(), same[0])).max().unwrap_or_default();
        (rows * if separator == b',' { 4 } else { 5 }, width)
    };
    [b'|', b'\t', b';', b','].into_iter().max_by_key(agreement).unwrap_or(b',')
}

/// Without the spaces between a separator and an opening quote, which would make the quote a plain character.
fn tightened(text: &str, separator: char) -> Cow<'_, str> {
    let loose = format!("{separator} \"");
    if !text.contains(&loose) {
        return text.into();
    }
    let parts = text.split_inclusive('"').enumerate().map(|(index, part)| {
        match part.strip_suffix(&loose).filter(|_| index % 2 == 0) {
            Some(before) => Cow::Owned(format!("{before}{separator}\"")),
            None => part.into(),
        }
    });
    parts.collect::<String>().into()
}
