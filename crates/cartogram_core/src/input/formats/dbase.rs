//! The table that goes with a shapefile, read by the dbase crate.

use std::io::Cursor;

use dbase::encoding::{DynEncoding, EncodingRs};
use dbase::{CodePageMark, FieldIndex, FieldValue};
use geojson::{JsonObject, JsonValue};

use crate::base::{Error, Result, limits};
use crate::input::text;

/// The header, and each field's description after it, are this long.
const BLOCK: usize = 32;
/// Where a field's description has the letter of its type.
const TYPE_OFFSET: usize = 11;

/// Where the header has the byte that names its code page.
const LANGUAGE_OFFSET: usize = 29;
/// The code pages of DOS that the web's list of encodings lacks.
const DOS_CODE_PAGES: [(&str, CodePageMark); 5] = [
    ("437", CodePageMark::CP437),
    ("850", CodePageMark::CP850),
    ("852", CodePageMark::CP852),
    ("861", CodePageMark::CP861),
    ("865", CodePageMark::CP865),
];
/// Where a field's description has its width.
const WIDTH_OFFSET: usize = 16;
/// A property takes about as much memory as this many cells of a table.
const CELLS_PER_PROPERTY: usize = 10;

/// Each record's properties, or `None` for one that was deleted. `code_page` is the text of the `.cpg` file.
pub(super) fn records(
    name: &str,
    bytes: &[u8],
    code_page: Option<&str>,
) -> Result<Vec<Option<JsonObject>>> {
    let refusal =
        || Error::input("its .dbf is damaged", super::shapefile::EXPORT_AGAIN).in_file(name);
    let damaged = |_: dbase::Error| refusal();
    let mut bytes = bytes.to_vec();
    if !fields_fill_a_record(&bytes) {
        return Err(refusal());
    }
    set_any_valid_date(&mut bytes);
    let is_number = retype_as_text(&mut bytes);
    let declared = code_page.and_then(declared_encoding);
    let encoding = declared.unwrap_or_else(|| own_encoding(&bytes));
    let mut file =
        dbase::File::open_with_encoding(Cursor::new(bytes), encoding).map_err(damaged)?;
    let fields: Vec<String> =
        file.fields().iter().map(|field| field.name().trim().to_owned()).collect();
    limits::FEATURES.check(file.num_records(), name)?;
    limits::CELLS.check(CELLS_PER_PROPERTY * file.num_records() * fields.len(), name)?;

    let mut all = Vec::new();
    // The crate's own iterator skips deleted records, which would pair each later one with the wrong shape.
    while let Some(mut record) = file.record(all.len()) {
        if record.is_deleted().map_err(damaged)? {
            all.push(None);
            continue;
        }
        let mut properties = JsonObject::new();
        for (index, (field, &is_number)) in fields.iter().zip(&is_number).enumerate() {
            let value = record.read_field(FieldIndex(index)).map_err(damaged)?;
            properties.insert(field.clone(), to_json(value, is_number));
        }
        all.push(Some(properties));
    }
    Ok(all)
}

/// The crate takes a record's length from the fields' widths. If the header states a longer one, it
/// would read each record from the wrong place. Some writers leave out the flag's byte.
fn fields_fill_a_record(bytes: &[u8]) -> bool {
    let Some(header) = bytes.first_chunk::<BLOCK>() else { return false };
    let stated = usize::from(u16::from_le_bytes([header[10], header[11]]));
    let widths: usize = field_widths(bytes).iter().sum();
    stated <= widths + 1 && widths < usize::from(u16::MAX)
}

/// The crate refuses a file whose day of writing is left as zeros. Nothing here reads that day.
fn set_any_valid_date(bytes: &mut [u8]) {
    if let Some(year_month_day) = bytes.get_mut(1..4) {
        year_month_day.fill(1);
    }
}

/// A `.cpg` file holds a label or a code page, as its last word: `UTF-8`, `ANSI 1252` or `88591`.
fn declared_encoding(code_page: &str) -> Option<DynEncoding> {
    let word = code_page.split_whitespace().last()?;
    match text::encoding_named(word) {
        Some(encoding) => Some(EncodingRs::from(encoding).into()),
        None => match DOS_CODE_PAGES.iter().find(|(number, _)| word.ends_with(number)) {
            Some((_, mark)) => mark.to_encoding(),
            None => DynEncoding::from_name(word),
        },
    }
}

/// The encoding of a file with no `.cpg`. Writers of UTF-8 often leave an older code page in the
/// header, so that counts only for other text.
fn own_encoding(bytes: &[u8]) -> DynEncoding {
    let likeliest = text::likeliest_encoding(&whole_letters(bytes));
    let stated = match CodePageMark::from(bytes[LANGUAGE_OFFSET]) {
        CodePageMark::Undefined | CodePageMark::Invalid | CodePageMark::Utf8 => None,
        mark => mark.to_encoding().filter(|_| likeliest != encoding_rs::UTF_8),
    };
    stated.unwrap_or_else(|| EncodingRs::from(likeliest).into())
}

/// The records' text. A field that is full may end in half a letter, so what follows its last ASCII is left out.
fn whole_letters(bytes: &[u8]) -> Vec<u8> {
    let widths = field_widths(bytes);
    let start = usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    let records =
        bytes.get(start..).unwrap_or_default().chunks_exact(1 + widths.iter().sum::<usize>());
    let mut text = Vec::new();
    for record in records {
        let mut rest = &record[1..];
        for &width in &widths {
            let field = rest.split_off(..width).unwrap_or_default();
            text.extend(&field[..field.iter().rposition(u8::is_ascii).map_or(0, |last| last + 1)]);
        }
    }
    text
}

fn field_widths(bytes: &[u8]) -> Vec<usize> {
    let fields = bytes.as_chunks::<BLOCK>().0.iter().skip(1).take_while(|field| field[0] != b'\r');
    fields.map(|field| usize::from(field[WIDTH_OFFSET])).collect()
}

/// Declares each field that is stored as text to be plain text, and returns which held numbers.
///
/// Left to itself the crate reads an `F` field as `f32`, so that 123456789 becomes 123456792. It
/// also refuses a whole file for one bad date, or for a memo whose own file is missing.
fn retype_as_text(bytes: &mut [u8]) -> Vec<bool> {
    let blocks = bytes.as_chunks_mut::<BLOCK>().0.iter_mut();
    let mut is_number = Vec::new();
    for field in blocks.skip(1).take_while(|field| field[0] != b'\r') {
        is_number.push(b"NF".contains(&field[TYPE_OFFSET]));
        if b"NFDLM".contains(&field[TYPE_OFFSET]) {
            field[TYPE_OFFSET] = b'C';
        }
    }
    is_number
}

fn to_json(value: FieldValue, is_number: bool) -> JsonValue {
    match value {
        FieldValue::Character(text) if is_number => number_in(&text.unwrap_or_default()),
        FieldValue::Character(text) => text.unwrap_or_default().trim().into(),
        FieldValue::Integer(number) => number.into(),
        FieldValue::Double(number) => number.into(),
        _ => JsonValue::Null,
    }
}

/// A whole number stays whole, so that it can be a key.
fn number_in(digits: &str) -> JsonValue {
    match digits.parse::<i64>() {
        Ok(whole) => whole.into(),
        Err(_) => digits.parse::<f64>().map_or(JsonValue::Null, JsonValue::from),
    }
}
