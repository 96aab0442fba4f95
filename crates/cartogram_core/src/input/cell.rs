//! Numbers as people write them.

use std::borrow::Cow;

use super::Decimal;

/// What publishers write for a missing value, in any letter case.
#[rustfmt::skip]
const MISSING: &[&str] = &[
    "", "na", "n/a", "n.a.", "n.a", "n.d.", "nd", "k.a.", "nan", "null", "none", "nil", "missing",
    "unknown", "no data", "not available", "-", "--", "---", "–", "—", ".", "..", "...", "…", ":",
    "x", "/", "?", "*", "\\n", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#null!", "#name?",
];
const CURRENCIES: [&str; 16] = [
    "US$", "R$", "A$", "C$", "USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "SEK",
    "kr", "zł",
];
/// Signs that may stand on either side of a number without changing it.
const SYMBOLS: &str = "$€£¥₹₩₽₺₪฿%* †";
/// The letters that statistical offices put after a value. None is short for a thousand or a million.
const FLAGS: &str = "bcdefnprsuz";
/// Every whole number of up to this many digits is exact in an `f64`.
const EXACT_DIGITS: usize = 15;

/// What a cell says, when a number is expected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CellValue {
    /// Its value if the decimal mark is a point, and if it is a comma. It has at least one.
    Number {
        with_point: Option<f64>,
        with_comma: Option<f64>,
    },
    Missing,
    Text,
}

impl CellValue {
    /// Numbers of this size could overflow when they are summed and squared.
    pub const TOO_LARGE: f64 = 1e150;

    pub fn parse(text: &str) -> Self {
        if (1..=EXACT_DIGITS).contains(&text.len()) && is_digits(text) {
            let number = text.parse().ok();
            return Self::Number { with_point: number, with_comma: number };
        }
        let text = as_ascii(text);
        let text = without_flags(&text);
        if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) {
            return Self::Missing;
        }
        let (sign, digits) = sign_and_digits(text);
        let with = |mark: Decimal| {
            let size = read_digits(digits, mark)?;
            (size.abs() < Self::TOO_LARGE).then_some(sign * size)
        };
        match (with(Decimal::Point), with(Decimal::Comma)) {
            (None, None) => Self::Text,
            (with_point, with_comma) => Self::Number { with_point, with_comma },
        }
    }

    /// The number with a decimal point if it can have one, and otherwise with a decimal comma.
    pub fn number(self) -> Option<f64> {
        self.with(Decimal::Point).or(self.with(Decimal::Comma))
    }

    pub fn with(self, mark: Decimal) -> Option<f64> {
        match (self, mark) {
            (Self::Number { with_point, .. }, Decimal::Point) => with_point,
            (Self::Number { with_comma, .. }, Decimal::Comma) => with_comma,
            _ => None,
        }
    }

    /// A number as text that can be read in only one way. Three decimals would look like thousands.
    pub fn written(number: f64) -> String {
        let text = number.to_string();
        match text.split_once('.') {
            Some((_, decimals)) if decimals.len() == 3 => text + "0",
            _ => text,
        }
    }
}

pub(super) fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Full-width digits, and every kind of space, minus and apostrophe, as ASCII.
fn as_ascii(text: &str) -> Cow<'_, str> {
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;
    let plain = |c: char| match c {
        '！'..='～' => char::from((u32::from(c) - FULL_WIDTH_OFFSET) as u8),
        '−' => '-',
        '’' => '\'',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(plain).collect() }
}

/// `1234 ep` is 1234, estimated and provisional. But `bn` is billions, and stays.
fn without_flags(text: &str) -> &str {
    let Some((value, flags)) = text.rsplit_once(' ') else { return text };
    let are_flags =
        flags.len() <= 3 && flags != "bn" && flags.chars().all(|flag| FLAGS.contains(flag));
    if are_flags { value.trim_end() } else { text }
}

/// The sign, and the digits without any currency, percent sign or footnote.
fn sign_and_digits(text: &str) -> (f64, &str) {
    let mut text = without_footnote(text);
    let mut is_negative = false;
    // Accountants put a loss in brackets.
    if let Some(inner) = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')) {
        is_negative = true;
        text = inner;
    }
    // Twice, since the sign may come before the currency or after it.
    for _ in 0..2 {
        text = without_currency(text).trim_matches(|c| SYMBOLS.contains(c));
        match text.strip_prefix(['-', '–']) {
            Some(rest) if !is_negative => {
                is_negative = true;
                text = rest;
            }
            _ => text = text.strip_prefix('+').unwrap_or(text),
        }
    }
    (if is_negative { -1.0 } else { 1.0 }, text)
}

/// `1234[a]` is 1234.
fn without_footnote(text: &str) -> &str {
    match text.strip_suffix(']').and_then(|text| text.rsplit_once('[')) {
        Some((number, _)) => number,
        None => text,
    }
}

fn without_currency(text: &str) -> &str {
    for code in CURRENCIES {
        // A code before the number must stand apart, or the key `EUR27` would be a sum of money.
        if let Some(rest) = text.strip_prefix(code)
            && (code.ends_with('$') || rest.starts_with(' '))
        {
            return rest;
        }
        if let Some(rest) = text.strip_suffix(code) {
            return rest;
        }
    }
    text
}

/// Thousands may be set apart by the other mark, a space or an apostrophe.
fn read_digits(text: &str, mark: Decimal) -> Option<f64> {
    let (point, separator) = match mark {
        Decimal::Point => ('.', ','),
        Decimal::Comma => (',', '.'),
    };
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split([separator, ' ', '\'']).collect();
    let are_digits = groups.iter().all(|group| is_digits(group)) && is_digits(fraction);
    if !are_digits || !are_thousands(&groups) {
        return None;
    }
    format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok()
}

/// Whether digits are grouped in threes, or in twos and a last three as in India, or not at all.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, middle @ .., last] = groups else { return true };
    let are_groups_of = |length: usize| {
        (1..=length).contains(&first.len()) && middle.iter().all(|group| group.len() == length)
    };
    last.len() == 3 && !first.starts_with('0') && (are_groups_of(3) || are_groups_of(2))
}
