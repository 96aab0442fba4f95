//! The table that goes with a shapefile.

use encoding_rs::Encoding;
use geojson::{JsonObject, JsonValue};

use crate::error::Result;
use crate::limits;

/// Each record's properties, or `None` for one that was deleted. It is all `None` if the file is damaged.
pub(super) fn records(
    name: &str,
    bytes: &[u8],
    encoding: Option<&'static Encoding>,
) -> Result<Option<Vec<Option<JsonObject>>>> {
    let Some(&[_, _, _, _, a, b, c, d, e, f, g, h]) = bytes.first_chunk() else { return Ok(None) };
    let (count, start, length) = (
        u32::from_le_bytes([a, b, c, d]) as usize,
        usize::from(u16::from_le_bytes([e, f])),
        usize::from(u16::from_le_bytes([g, h])),
    );
    let (Some(header), Some(body), 1..) = (
        bytes.get(32..start),
        bytes.get(start..).and_then(|body| body.get(..count.checked_mul(length)?)),
        length,
    ) else {
        return Ok(None);
    };
    let encoding = encoding.unwrap_or_else(|| super::text::encoding(body));
    let text = |bytes: &[u8]| {
        encoding
            .decode_without_bom_handling(bytes.split(|byte| *byte == 0).next().unwrap_or_default())
            .0
            .trim()
            .to_owned()
    };
    let fields = header.as_chunks::<32>().0.iter().take_while(|field| field[0] != b'\r');
    let fields: Vec<(String, u8, usize)> =
        fields.map(|field| (text(&field[..11]), field[11], usize::from(field[16]))).collect();
    limits::FEATURES.check(count, name)?;
    limits::CELLS.check(10 * count * fields.len(), name)?;
    let record = |record: &[u8]| {
        let (mut rest, mut properties) = (&record[1..], JsonObject::new());
        for (name, kind, width) in &fields {
            let cell;
            (cell, rest) = rest.split_at_checked(*width)?;
            let value = match (kind, text(cell)) {
                (b'N' | b'F', digits) => digits
                    .parse::<i64>()
                    .map(JsonValue::from)
                    .or_else(|_| digits.parse::<f64>().map(JsonValue::from))
                    .unwrap_or_default(),
                (_, words) => words.into(),
            };
            properties.insert(name.clone(), value);
        }
        Some((record[0] != b'*').then_some(properties))
    };
    Ok(body.chunks(length).map(record).collect())
}
