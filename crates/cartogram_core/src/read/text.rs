//! Bytes as text, in whatever encoding they have.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

/// Text by its byte order mark, or as UTF-8 or UTF-16 if it is that, or else in the likeliest older encoding.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding(bytes).decode(bytes).0
}

pub(super) fn encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(400)];
    let mostly_zero = |first: usize| {
        4 * start.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() > start.len()
    };
    match (mostly_zero(0), mostly_zero(1), Encoding::utf8_valid_up_to(bytes)) {
        (true, false, _) => UTF_16BE,
        (false, true, _) => UTF_16LE,
        (.., valid) if valid == bytes.len() => UTF_8,
        (.., valid) => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector
                .feed(&bytes[valid.saturating_sub(100)..bytes.len().min(valid + (1 << 18))], false);
            detector.guess(None, Utf8Detection::Deny)
        }
    }
}

/// An encoding by its name or by the number of its code page.
pub(super) fn named(label: &str) -> Option<&'static Encoding> {
    let label = label.trim().trim_start_matches("ANSI ");
    let known = [
        ("65001", "utf-8"),
        ("932", "shift_jis"),
        ("936", "gbk"),
        ("949", "euc-kr"),
        ("950", "big5"),
    ]
    .into_iter()
    .find(|(page, _)| label.trim_start_matches("CP") == *page);
    let spellings = [
        known.map_or(label, |(_, name)| name).to_owned(),
        format!("windows-{label}"),
        format!("iso{label}"),
    ];
    spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

pub(super) fn decode_as<'a>(bytes: &'a [u8], label: &str) -> Result<Cow<'a, str>> {
    let refusal = || {
        Error::input(
            format!("the encoding {label:?} is not known"),
            "Name it as a browser does, such as windows-1250 or shift_jis.",
        )
    };
    named(label).map(|encoding| encoding.decode(bytes).0).ok_or_else(refusal)
}
