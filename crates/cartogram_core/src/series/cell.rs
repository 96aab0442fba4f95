//! Numbers as people write them.

use std::borrow::Cow;

use crate::model::Decimal;

const MISSING: &str = "|na|n/a|n.a.|n.a|n.d.|nd|k.a.|nan|null|none|nil|missing|unknown|no data|not available|-|--|---|–|—|.|..|...|…|:|x|/|?|*|\\n\
                       |#n/a|#div/0!|#value!|#ref!|#num!|#null!|#name?";
const CURRENCIES: [&str; 16] = [
    "US$", "R$", "A$", "C$", "USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR", "CAD", "AUD", "SEK",
    "kr", "zł",
];
/// The letters that statistical offices put after a value. None is short for a thousand or a million.
const FLAGS: &str = "bcdefnprsuz";

/// What a cell says, when a number is expected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    /// The number if the decimal mark is a point, and if it is a comma. It has at least one.
    Number([Option<f64>; 2]),
    Missing,
    Text,
}

impl Cell {
    pub fn parse(text: &str) -> Self {
        if text.len() < 16 && !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Self::Number([text.parse().ok(); 2]);
        }
        let text = narrowed(text);
        let unflagged = match text.rsplit_once(' ') {
            Some((value, flags))
                if flags.len() <= 3
                    && flags != "bn"
                    && flags.chars().all(|flag| FLAGS.contains(flag)) =>
            {
                value.trim_end()
            }
            _ => &text,
        };
        if MISSING.split('|').any(|word| word.eq_ignore_ascii_case(unflagged)) {
            return Self::Missing;
        }
        let (sign, digits) = bare(unflagged);
        // Larger numbers could overflow when they are summed.
        match [(b'.', b','), (b',', b'.')].map(|(point, gap)| {
            read(digits, point, gap)
                .map(|number| sign * number)
                .filter(|number| number.abs() < 1e150)
        }) {
            [None, None] => Self::Text,
            readings => Self::Number(readings),
        }
    }

    /// The number with a decimal point if it can have one, and otherwise with a decimal comma.
    pub fn number(self) -> Option<f64> {
        self.with(Decimal::Point).or(self.with(Decimal::Comma))
    }

    pub fn with(self, mark: Decimal) -> Option<f64> {
        if let Self::Number(readings) = self { readings[mark as usize] } else { None }
    }

    /// A number as text that can be read in only one way.
    pub fn written(number: f64) -> String {
        let text = number.to_string();
        if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) {
            text + "0"
        } else {
            text
        }
    }
}

/// Full-width digits, and every kind of space, minus and apostrophe, as ASCII.
fn narrowed(text: &str) -> Cow<'_, str> {
    let narrow = |c: char| match c {
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        '−' => '-',
        '’' => '\'',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect() }
}

/// The sign, and the digits without any currency, percent sign or footnote.
fn bare(text: &str) -> (f64, &str) {
    let is_symbol = |c: char| "$€£¥₹₩₽₺₪฿%* †".contains(c);
    let text = text
        .strip_suffix(']')
        .and_then(|text| text.rsplit_once('['))
        .map_or(text, |(number, _)| number);
    let (mut sign, mut text) = text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'))
        .map_or((1.0, text), |inner| (-1.0, inner));
    for _ in 0..2 {
        // A code must stand apart, or the key `EUR27` would be a sum of money.
        let is_apart = |rest: &&str, code: &str| code.ends_with('$') || rest.starts_with(' ');
        let plain = |code: &&str| {
            text.strip_prefix(code)
                .filter(|rest| is_apart(rest, code))
                .or_else(|| text.strip_suffix(code))
        };
        text = CURRENCIES.iter().find_map(plain).unwrap_or(text).trim_matches(is_symbol);
        (sign, text) = match text.strip_prefix(['-', '–']).filter(|_| sign > 0.0) {
            Some(rest) => (-1.0, rest),
            None => (sign, text.strip_prefix('+').unwrap_or(text)),
        };
    }
    (sign, text)
}

/// Thousands are set apart by `gap`, a space or an apostrophe: in threes, or in twos as in India.
fn read(text: &str, point: u8, gap: u8) -> Option<f64> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(char::from(point)).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split([char::from(gap), ' ', '\'']).collect();
    let is_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            let all = |length: usize| {
                (1..=length).contains(&first.len())
                    && middle.iter().all(|group| group.len() == length)
            };
            last.len() == 3 && !first.starts_with('0') && (all(3) || all(2))
        }
        _ => true,
    };
    let is_digits =
        groups.iter().chain([&fraction]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    (is_grouped && is_digits)
        .then(|| format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok())?
}
