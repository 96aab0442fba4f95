//! Numbers as people write them.

use std::borrow::Cow;

use super::Decimal;

/// What publishers write for a missing value, in any letter case.
#[rustfmt::skip]
const MISSING: &[&str] = &[
    "", "na", "n/a", "n.a.", "n.a", "n.d.", "nd", "k.a.", "nan", "null", "none", "nil", "missing",
    "unknown", "no data", "not available", "-", "--", "---", "–", "—", ".", "..", "...", "…", ":",
    "x", "/", "?", "*", "\\n", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#null!", "#name?",
    "suppressed", "confidential", "withheld", "masked", "not applicable", "n.p.", "np", "n.s.", "s/d",
    "n/d", "~", "†", "‡", "•", "·", "#",
];
const CURRENCIES: [&str; 16] = [
    "US$", "R$", "A$", "C$", "USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "SEK",
    "kr", "zł",
];
/// Signs that may stand on either side of a number without changing it.
const SYMBOLS: &str = "$€£¥₹₩₽₺₪฿%* †";
/// The letters that statistical offices combine after a value, as in `12 ep`. Alone, any letter is a flag.
const FLAGS: &str = "bcdefimnprsuz";
/// Letters that are more likely to be mistyped digits than flags, if no space sets them apart.
const LIKE_DIGITS: &str = "oOlI";
/// The words for a power of ten, in any letter case, and its exponent.
#[rustfmt::skip]
const MAGNITUDES: &[(&str, i32)] = &[
    ("thousand", 3), ("thousands", 3), ("ths", 3), ("tsd", 3), ("million", 6), ("millions", 6),
    ("mn", 6), ("mio", 6), ("mln", 6), ("billion", 9), ("billions", 9), ("bn", 9), ("mrd", 9),
    ("trillion", 12), ("trillions", 12), ("tn", 12), ("lakh", 5), ("crore", 7), ("万", 4), ("亿", 8),
    ("億", 8),
];
/// The letters for a thousand, a million, a billion and a trillion.
const MAGNITUDE_LETTERS: &str = "kmbt";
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
        let (text, suffix) = Suffix::split(&text);
        if is_a_mark_for_missing(text) {
            return Self::Missing;
        }
        let (sign, digits) = sign_and_digits(text);
        let with = |mark: Decimal| {
            let size = read_digits(digits, mark, suffix.exponent())?;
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

    pub fn is_number(text: &str) -> bool {
        Self::parse(text).number().is_some()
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

pub(crate) fn is_digits(text: &str) -> bool {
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

/// What stands after a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Suffix {
    None,
    /// A remark that does not change the number, such as `p` for provisional. This is its first letter.
    Flag(char),
    /// A power of ten, by its exponent.
    Magnitude(i32),
}

impl Suffix {
    pub fn of(cell: &str) -> Self {
        Self::split(cell).1
    }

    /// `1.2M` and `1.2 million` have a magnitude. `12 ep`, `12 m` and `12E` have flags.
    fn split(text: &str) -> (&str, Self) {
        // A bar sets a second kind of flag apart, as in `12 e|C`.
        let letters = text.trim_end_matches('.');
        let before = letters.trim_end_matches(|c: char| c.is_alphabetic() || "|@".contains(c));
        let word = &letters[before.len()..];
        let value = before.trim_end();
        let is_apart = value.len() < before.len();
        let Some(first) = word.chars().next() else { return (text, Self::None) };
        let follows_a_number = value.ends_with(|c: char| c.is_ascii_digit());
        if follows_a_number && let Some(exponent) = magnitude_after_a_number(word, is_apart) {
            return (value, Self::Magnitude(exponent));
        }
        let is_a_flag = if is_apart {
            are_flags(word) && (value.len() == 1 || !value.ends_with(char::is_alphabetic))
        } else {
            follows_a_number && word.len() == 1 && !LIKE_DIGITS.contains(first)
        };
        if is_a_flag { (value, Self::Flag(first)) } else { (text, Self::None) }
    }

    fn exponent(self) -> i32 {
        if let Self::Magnitude(exponent) = self { exponent } else { 0 }
    }
}

/// The exponent of a word such as `millions`.
pub(crate) fn magnitude_named(word: &str) -> Option<i32> {
    let found = MAGNITUDES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|(_, exponent)| *exponent)
}

/// A small letter after a space is how flags are written, so it is no magnitude.
fn magnitude_after_a_number(word: &str, is_apart: bool) -> Option<i32> {
    let is_written_as_a_flag = is_apart && word.chars().all(char::is_lowercase);
    if word.len() > 1 || is_written_as_a_flag {
        return magnitude_named(word);
    }
    // A small `t` is tonnes.
    let index = MAGNITUDE_LETTERS.find(&word.to_ascii_lowercase()).filter(|_| word != "t")?;
    Some(3 * (index as i32 + 1))
}

fn are_flags(word: &str) -> bool {
    let (flags, status) = word.split_once(['|', '@']).unwrap_or((word, ""));
    let are_known = flags.len() <= 3 && flags.chars().all(|flag| FLAGS.contains(flag));
    status.len() <= 1 && (flags.len() == 1 || are_known)
}

/// A usual word for it, or a mark for a value that is withheld: `(D)`, `[c]`, `***` or `<5`.
fn is_a_mark_for_missing(text: &str) -> bool {
    let is_listed = |text: &str| MISSING.iter().any(|word| word.eq_ignore_ascii_case(text));
    let bracketed = text.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
    if let Some(inner) = bracketed {
        return is_listed(inner) || (inner.len() <= 3 && inner.chars().all(char::is_alphabetic));
    }
    let bound = text.strip_prefix(['<', '≤']).map(|rest| rest.trim_start_matches(['=', ' ']));
    is_listed(text) || text.chars().all(|c| "*.…".contains(c)) || bound.is_some_and(is_digits)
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
fn read_digits(text: &str, mark: Decimal, magnitude: i32) -> Option<f64> {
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
    // Multiplying afterwards would round: 1.1 × 100 is not 110.
    let exponent = exponent.parse::<i32>().ok()?.checked_add(magnitude)?;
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
