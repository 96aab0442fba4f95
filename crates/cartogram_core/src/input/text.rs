//! Bytes as text. Every format goes through here, and so do the plugin's asset loaders.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// How many bytes chardetng is shown. It reads only about 3 MB a second, so a whole download
/// would take longer than its solve.
const SAMPLE: usize = 1 << 18;
/// How many of those come before the first byte that is not UTF-8, to give its word some context.
const CONTEXT: usize = 100;

/// The text in some bytes. A byte order mark overrules the encoding that was `declared`.
pub fn decode<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Cow<'a, str> {
    declared.unwrap_or_else(|| likeliest_encoding(bytes)).decode(bytes).0
}

/// UTF-8 if the bytes are that, and otherwise chardetng's answer.
pub(super) fn likeliest_encoding(bytes: &[u8]) -> &'static Encoding {
    let Err(error) = str::from_utf8(bytes) else { return UTF_8 };
    let start = error.valid_up_to().saturating_sub(CONTEXT);
    let end = bytes.len().min(error.valid_up_to() + SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], false);
    detector.guess(None, Utf8Detection::Deny)
}

/// The encoding with this label, such as `shift_jis`, or with this code page, such as `932`.
pub(super) fn encoding_named(name: &str) -> Option<&'static Encoding> {
    match name.trim().parse() {
        Ok(code_page) => codepage::to_encoding_no_replacement(code_page),
        Err(_) => Encoding::for_label_no_replacement(name.as_bytes()),
    }
}
