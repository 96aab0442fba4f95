//! Numbers and the picture's own words, as people write them.

use std::collections::BTreeMap;

use pure_rust_locales::{Locale, locale_match};

use super::titles::with_a_capital;
use super::words;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result};
use crate::show::Style;

/// The locales of the languages whose code is not also that of their country.
#[rustfmt::skip]
const HOME_LOCALES: &[&str] = &[
    "ar_EG", "be_BY", "bn_BD", "ca_ES", "cs_CZ", "cy_GB", "da_DK", "el_GR", "en_US", "et_EE", "eu_ES",
    "fa_IR", "ga_IE", "gl_ES", "he_IL", "hi_IN", "ja_JP", "ka_GE", "ko_KR", "ms_MY", "nb_NO", "nn_NO",
    "sl_SI", "sq_AL", "sr_RS", "sv_SE", "sw_KE", "uk_UA", "ur_PK", "vi_VN", "zh_CN",
];
/// The English names of large numbers.
const MAGNITUDES: [&str; 4] = ["K", "M", "B", "T"];
/// The powers of ten that they stand for: usually, in East Asia, and as lakh and crore in South Asia.
const THOUSANDS: [i32; 4] = [3, 6, 9, 12];
const MYRIADS: [i32; 4] = [4, 8, 12, 16];
const LAKHS: [i32; 4] = [3, 5, 7, 12];
/// Numbers with a power of ten in this range are written out in digits.
const PLAIN_POWERS: std::ops::Range<i32> = -5..4;
/// A unit of more letters than this is a word, and too long for every label.
const LONGEST_SYMBOL: usize = 3;
const NO_BREAK_SPACE: &str = "\u{a0}";

/// A style's way of writing.
#[derive(Clone, Debug)]
pub struct Language {
    pub(super) locale: Locale,
    pub(super) code: String,
    /// In capitals, or empty.
    pub(super) country: String,
    words: BTreeMap<String, String>,
    /// The style's, into this language.
    translations: BTreeMap<String, String>,
    place_names: BTreeMap<&'static str, &'static str>,
    unit: String,
    factor: f64,
}

/// What becomes of zeros at the end of a number's three figures.
#[derive(Clone, Copy, PartialEq)]
enum TrailingZeros {
    /// `1.50 M`, so that a running number keeps its width.
    Keep,
    /// `1.5 M`, for a round number.
    Drop,
}

impl Language {
    /// Fails if the language is not known.
    pub fn of(style: &Style) -> Result<Self> {
        let (code, country) =
            style.language.split_once(['-', '_']).unwrap_or((&style.language, ""));
        let code = code.to_lowercase();
        let country = country.to_uppercase();
        let Some(locale) = locale_of(&code, &country) else {
            let cause = format!("the language {:?} is not known", style.language);
            return Err(Error::input(
                cause,
                "Give its code, such as de, or add the country, as in pt-BR.",
            ));
        };
        let mut words = words::translations(&code, &country);
        for (english, word) in &style.words {
            if !words::english().contains(&english.as_str()) {
                let cause = format!("the picture has no word {english:?} to replace");
                return Err(Error::unknown_name(cause, english, words::english()));
            }
            words.insert(english.clone(), word.clone());
        }
        let place_names = words::place_names(&code, &country);
        let translations = style.present_translations();
        let unit = translations.get(&style.unit).unwrap_or(&style.unit).clone();
        let factor = style.factor;
        Ok(Self { locale, code, country, words, translations, place_names, unit, factor })
    }

    /// One of the show's own texts in this language, or else as it is.
    pub fn translated<'a>(&'a self, text: &'a str) -> &'a str {
        self.translations.get(text).map_or(text, String::as_str)
    }

    /// What its speakers call it.
    pub fn own_name(&self) -> String {
        let name = locale_match!(self.locale => LC_ADDRESS::LANG_NAME).unwrap_or(&self.code);
        with_a_capital(name)
    }

    /// A note if the picture's own words stay English.
    pub(crate) fn missing_words(&self, style: &Style) -> Option<Diagnostic> {
        (!words::has_language(&self.code) && style.words.is_empty()).then(|| {
            let message = format!(
                "the page's own words and the countries' names are not known in {:?}, and stay English. \
                 A show file's words and labels can replace them",
                self.code
            );
            Diagnostic::new(DiagnosticKind::Advice, message)
        })
    }

    pub(super) fn is_english(&self) -> bool {
        self.code == "en" || !words::has_language(&self.code)
    }

    /// The name of a country by its two-letter code, or of a continent by its English name.
    pub(crate) fn place_name(&self, key: &str) -> Option<&'static str> {
        self.place_names.get(key).copied()
    }

    /// Every word that the picture may need.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.words.values().chain(self.translations.values()).map(String::as_str)
    }

    /// One of the picture's own words.
    pub fn word<'a>(&'a self, english: &'a str) -> &'a str {
        let word = self.translations.get(english).or(self.words.get(english));
        word.map_or(english, String::as_str)
    }

    /// A number with so many decimals, and its thousands set apart.
    fn digits(&self, number: f64, decimals: usize) -> String {
        let text = format!("{:.decimals$}", number.abs());
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let mut written = String::new();
        let rounds_to_zero = !text.contains(|c| ('1'..='9').contains(&c));
        if number < 0.0 && !rounds_to_zero {
            written.push('−');
        }
        for (at, digit) in whole.chars().enumerate() {
            if at > 0 && self.starts_a_group(whole.len() - at) {
                written.push_str(locale_match!(self.locale => LC_NUMERIC::THOUSANDS_SEP));
            }
            written.push(digit);
        }
        if !fraction.is_empty() {
            written.push_str(locale_match!(self.locale => LC_NUMERIC::DECIMAL_POINT));
            written.push_str(fraction);
        }
        written
    }

    /// Whether a separator stands before the last so many digits. The locale gives the sizes of the
    /// groups from the right, and its last size repeats.
    fn starts_a_group(&self, digits: usize) -> bool {
        let (first, rest) = match *locale_match!(self.locale => LC_NUMERIC::GROUPING) {
            [first, .., rest] | [first @ rest] if first > 0 && rest > 0 => (first, rest),
            _ => (3, 3),
        };
        digits as i64 >= first && (digits as i64 - first) % rest == 0
    }

    /// The powers of ten that have names, and what stands between a number and such a name.
    fn named_powers(&self) -> ([i32; 4], &'static str) {
        match (&*self.code, &*self.country) {
            ("ja" | "zh" | "ko", _) => (MYRIADS, ""),
            ("hi" | "bn", _) | ("en", "IN") => (LAKHS, NO_BREAK_SPACE),
            _ => (THOUSANDS, NO_BREAK_SPACE),
        }
    }

    /// A number to three figures, as `1.46 B`.
    pub fn number(&self, number: f64) -> String {
        self.three_figures(number, TrailingZeros::Keep)
    }

    /// The same without zeros after its point.
    pub fn round_number(&self, number: f64) -> String {
        self.three_figures(number, TrailingZeros::Drop)
    }

    fn three_figures(&self, number: f64, zeros: TrailingZeros) -> String {
        if number == 0.0 {
            return "0".into();
        }
        if !number.is_finite() {
            return "–".into();
        }
        let scientific = format!("{number:.2e}");
        let (mantissa, power) = scientific.split_once('e').unwrap_or_default();
        let dropped = if zeros == TrailingZeros::Drop {
            mantissa.len() - mantissa.trim_end_matches('0').len()
        } else {
            0
        };
        let decimals_at = |power: i32| (2 - dropped as i32 - power).max(0) as usize;
        let mantissa: f64 = mantissa.parse().unwrap_or(0.0);
        let power: i32 = power.parse().unwrap_or(0);
        if PLAIN_POWERS.contains(&power) {
            return self.digits(number, if number.fract() == 0.0 { 0 } else { decimals_at(power) });
        }

        let (powers, gap) = self.named_powers();
        // The last name serves for as many powers as the one before it.
        let is_named = power < 2 * powers[3] - powers[2];
        let named =
            MAGNITUDES.into_iter().zip(powers).rfind(|(_, from)| is_named && *from <= power);
        let Some((magnitude, from)) = named else {
            return format!("{}e{power}", self.digits(mantissa, decimals_at(0)));
        };
        let leading_power = power - from;
        let leading = self.digits(mantissa * 10f64.powi(leading_power), decimals_at(leading_power));
        format!("{leading}{gap}{}", self.word(magnitude))
    }

    /// A share from 0 to 1, as `12.5 %`. A small one gets the decimals that show its first figure.
    pub fn percent(&self, share: f64) -> String {
        const ROUNDS_TO_A_TENTH: f64 = 0.095;
        const MOST_DECIMALS: f64 = 5.0;
        let percent = 100.0 * share;
        let is_small = percent != 0.0 && percent.abs() < ROUNDS_TO_A_TENTH;
        let decimals =
            if is_small { (-percent.abs().log10()).ceil().min(MOST_DECIMALS) as usize } else { 1 };
        format!("{}{NO_BREAK_SPACE}%", self.digits(percent, decimals))
    }

    /// A round share, as `5 %`.
    pub fn round_percent(&self, share: f64) -> String {
        format!("{}{NO_BREAK_SPACE}%", self.round_number(100.0 * share))
    }

    pub(crate) fn has_long_unit(&self) -> bool {
        self.unit.replace("{}", "").trim().chars().count() > LONGEST_SYMBOL
    }

    /// What the table's values are multiplied by when they are written.
    pub(crate) fn factor(&self) -> f64 {
        self.factor
    }

    pub(crate) fn with_unit(&self, number: String) -> String {
        match &*self.unit {
            "" => number,
            pattern if pattern.contains("{}") => pattern.replacen("{}", &number, 1),
            unit => format!("{number} {unit}"),
        }
    }

    /// One of the table's values, with the unit.
    pub fn value(&self, value: f64) -> String {
        self.with_unit(self.number(value * self.factor))
    }

    /// The same without a long unit.
    pub(crate) fn brief_value(&self, value: f64) -> String {
        if self.has_long_unit() { self.number(value * self.factor) } else { self.value(value) }
    }

    /// A value with every whole digit, as far as an `f64` has them.
    pub fn exact(&self, value: f64) -> String {
        let number = value * self.factor;
        self.with_unit(if (1e3..1e18).contains(&number) {
            self.digits(number, 0)
        } else {
            self.number(number)
        })
    }
}

fn locale_of(code: &str, country: &str) -> Option<Locale> {
    let home = HOME_LOCALES.iter().find(|home| home.split('_').next() == Some(code));
    let name = match (country, home) {
        ("", Some(home)) => (*home).to_owned(),
        ("", None) => format!("{code}_{}", code.to_uppercase()),
        (country, _) => format!("{code}_{country}"),
    };
    Locale::try_from(name.as_str()).ok()
}
