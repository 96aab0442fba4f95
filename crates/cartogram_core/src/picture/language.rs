//! Numbers, dates and the picture's own words, as people write them.

use std::collections::BTreeMap;

use jiff::civil::{DateTime, Time};
use pure_rust_locales::{Locale, locale_match};

use crate::error::{Error, Result};
use crate::model::Style;
use crate::series::{Period, Series};

/// The country of a language that is named without one, where it does not share the language's code.
const HOMES: &str = "ar_EG be_BY bn_BD ca_ES cs_CZ cy_GB da_DK el_GR en_US et_EE eu_ES fa_IR ga_IE gl_ES he_IL hi_IN \
    ja_JP ka_GE ko_KR ms_MY nb_NO nn_NO sl_SI sq_AL sr_RS sv_SE sw_KE uk_UA ur_PK vi_VN zh_CN";

/// The words of each language, in the order of the English ones. Where a list ends early, English goes on.
const WORDS: [(&str, &str); 13] = [
    (
        "en",
        "K|M|B|T|No data|Zero or less|Gap filled in|Other|Total|Source|Map|Change per year|Change per step|Area error|Shape distortion|Each region’s area shows its value|Rank|of the total|Land area",
    ),
    (
        "de",
        "Tsd.|Mio.|Mrd.|Bio.|Keine Daten|Null oder weniger|Lücke ergänzt|Sonstige|Gesamt|Quelle|Karte|Änderung pro Jahr|Änderung pro Schritt|Flächenfehler|Formverzerrung|Die Fläche jeder Region zeigt ihren Wert|Rang|der Summe|Landfläche",
    ),
    (
        "fr",
        "k|M|Md|Bn|Pas de données|Zéro ou moins|Lacune comblée|Autres|Total|Source|Carte|Variation par an|Variation par étape|Erreur de surface|Déformation|La surface de chaque région représente sa valeur|Rang|du total|Superficie",
    ),
    (
        "es",
        "mil|M|mil M|B|Sin datos|Cero o menos|Dato estimado|Otros|Total|Fuente|Mapa|Cambio anual|Cambio por paso|Error de área|Deformación|El área de cada región muestra su valor|Puesto|del total|Superficie",
    ),
    (
        "it",
        "mila|Mln|Mrd|Bln|Nessun dato|Zero o meno|Dato stimato|Altro|Totale|Fonte|Mappa|Variazione annua|Variazione per passo|Errore di area|Deformazione|L’area di ogni regione ne mostra il valore|Posizione|del totale|Superficie",
    ),
    (
        "pt",
        "mil|mi|bi|tri|Sem dados|Zero ou menos|Dado estimado|Outros|Total|Fonte|Mapa|Variação anual|Variação por passo|Erro de área|Deformação|A área de cada região mostra o seu valor|Posição|do total|Superfície",
    ),
    (
        "nl",
        "K|mln|mld|bln|Geen gegevens|Nul of minder|Aangevuld|Overig|Totaal|Bron|Kaart|Verandering per jaar|Verandering per stap|Oppervlaktefout|Vervorming|De oppervlakte van elke regio toont haar waarde|Plaats|van het totaal|Landoppervlak",
    ),
    ("pl", "tys.|mln|mld|bln"),
    ("ru", "тыс.|млн|млрд|трлн"),
    ("ja", "万|億|兆|京"),
    ("zh", "万|亿|万亿|亿亿"),
    ("ko", "만|억|조|경"),
    ("", "k|M|G|T"),
];

/// How finely a series is dated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dating {
    Years,
    Quarters,
    Months,
    Days,
    Minutes,
    /// Its steps are shown as they are spelled.
    Spelled,
}

impl Dating {
    pub fn of(series: &Series) -> Self {
        let Some(first) = series.dates.first().map(|date| date.period) else {
            return Self::Spelled;
        };
        let all = |holds: fn(DateTime) -> bool| series.dates.iter().all(|date| holds(date.start()));
        let is_few = series.steps() < 3;
        match first {
            _ if series.dates.iter().any(|date| date.period == Period::Other)
                || !all(|start| start.second() == 0) =>
            {
                Self::Spelled
            }
            Period::Quarter => Self::Quarters,
            _ if !all(|start| start.time() == Time::midnight()) => Self::Minutes,
            _ if (first == Period::Day && is_few) || !all(|start| start.day() == 1) => Self::Days,
            _ if (first == Period::Year || !is_few) && all(|start| start.month() == 1) => {
                Self::Years
            }
            _ => Self::Months,
        }
    }
}

/// A style's way of writing.
#[derive(Clone, Debug)]
pub struct Language {
    locale: Locale,
    code: String,
    words: BTreeMap<String, String>,
    unit: String,
    factor: f64,
}

impl Language {
    pub(super) fn of(style: &Style) -> Result<Self> {
        let (code, country) =
            style.language.split_once(['-', '_']).unwrap_or((&style.language, ""));
        let code = code.to_lowercase();
        let home = HOMES
            .split_whitespace()
            .find(|home| home.split('_').next() == Some(&code))
            .map(str::to_owned);
        let name = home.filter(|_| country.is_empty());
        let name = name.unwrap_or_else(|| {
            format!("{code}_{}", if country.is_empty() { &code } else { country }.to_uppercase())
        });
        let locale = Locale::try_from(name.as_str()).map_err(|_| {
            Error::input(
                format!("the language {:?} is not known", style.language),
                "Give its code, such as de, or add the country, as in pt-BR.",
            )
        })?;
        let own =
            WORDS.iter().find(|(other, _)| *other == code).unwrap_or(&WORDS[WORDS.len() - 1]).1;
        let mut words: BTreeMap<String, String> =
            WORDS[0].1.split('|').zip(own.split('|')).map(|(a, b)| (a.into(), b.into())).collect();
        for (english, word) in &style.words {
            if !WORDS[0].1.split('|').any(|known| known == english) {
                let cause = format!("the picture has no word {english:?} to replace");
                return Err(Error::input(
                    cause,
                    crate::error::suggestion(english, WORDS[0].1.split('|')),
                ));
            }
            words.insert(english.clone(), word.clone());
        }
        Ok(Self { locale, code, words, unit: style.unit.clone(), factor: style.factor })
    }

    /// One of the picture's own words.
    pub fn word<'a>(&'a self, english: &'a str) -> &'a str {
        self.words.get(english).map_or(english, String::as_str)
    }

    fn counts_in_myriads(&self) -> bool {
        matches!(&*self.code, "ja" | "zh" | "ko")
    }

    /// A number with so many decimals, and its thousands set apart.
    fn digits(&self, number: f64, decimals: usize) -> String {
        let (point, gap) = (
            locale_match!(self.locale => LC_NUMERIC::DECIMAL_POINT),
            locale_match!(self.locale => LC_NUMERIC::THOUSANDS_SEP),
        );
        let text = format!("{:.decimals$}", number.abs());
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let mut written =
            String::from(if number < 0.0 && text.contains(|c| ('1'..='9').contains(&c)) {
                "−"
            } else {
                ""
            });
        for (at, digit) in whole.chars().enumerate() {
            written.push_str(if at > 0 && (whole.len() - at) % 3 == 0 { gap } else { "" });
            written.push(digit);
        }
        if fraction.is_empty() { written } else { written + point + fraction }
    }

    /// A number to three figures, as `1.46 B`. If it `is_round`, it has no zeros after its point.
    pub fn number(&self, number: f64, is_round: bool) -> String {
        if number == 0.0 || !number.is_finite() {
            return if number == 0.0 { "0" } else { "–" }.into();
        }
        let figures = format!("{number:.2e}");
        let (mantissa, power) = figures.split_once('e').unwrap_or_default();
        let (power, group) =
            (power.parse::<i32>().unwrap_or(0), if self.counts_in_myriads() { 4 } else { 3 });
        let zeros = if is_round {
            (mantissa.len() - mantissa.trim_end_matches('0').len()) as i32
        } else {
            0
        };
        let written =
            |number: f64, power: i32| self.digits(number, (2 - zeros - power).max(0) as usize);
        let mantissa: f64 = mantissa.parse().unwrap_or(0.0);
        match (power, power / group) {
            (..-5, _) | (_, 5..) => format!("{}e{power}", written(mantissa, 0)),
            (..4, _) if number.fract() == 0.0 => self.digits(number, 0),
            (..4, _) => written(number, power),
            (_, step) => {
                let (suffix, left) =
                    (self.word(["K", "M", "B", "T"][step as usize - 1]), power - step * group);
                let gap = if self.counts_in_myriads() { "" } else { "\u{a0}" };
                format!("{}{gap}{suffix}", written(mantissa * 10f64.powi(left), left))
            }
        }
    }

    /// A share from 0 to 1, as `12.5 %`.
    pub fn percent(&self, share: f64, is_round: bool) -> String {
        let percent = 100.0 * share;
        let decimals = if percent.abs() < 0.095 && percent != 0.0 {
            (-percent.abs().log10()).ceil().min(5.0) as usize
        } else {
            1
        };
        format!(
            "{}\u{a0}%",
            if is_round { self.number(percent, true) } else { self.digits(percent, decimals) }
        )
    }

    /// Whether the unit is a word, and so too long for every label.
    pub(super) fn has_long_unit(&self) -> bool {
        self.unit.replace("{}", "").trim().chars().count() > 3
    }

    pub(super) fn factor(&self) -> f64 {
        self.factor
    }

    fn with_unit(&self, number: String) -> String {
        match &*self.unit {
            "" => number,
            pattern if pattern.contains("{}") => pattern.replacen("{}", &number, 1),
            unit => format!("{number} {unit}"),
        }
    }

    /// One of the table's values, with the unit.
    pub fn value(&self, value: f64, is_round: bool) -> String {
        self.with_unit(self.number(value * self.factor, is_round))
    }

    /// The same with every whole digit.
    pub fn exact(&self, value: f64) -> String {
        let number = value * self.factor;
        self.with_unit(if (1e3..1e18).contains(&number) {
            self.digits(number, 0)
        } else {
            self.number(number, false)
        })
    }

    /// The date at a time. It runs on between steps that lie several years, months or days apart, as the values do.
    pub(super) fn date(&self, series: &Series, dating: Dating, time: f64) -> String {
        let (before, after, along) = series.around(time);
        let [a, b] = [before, after].map(|step| series.dates.get(step).map(|date| date.start()));
        let (Some(a), Some(b)) = (a, b) else { return series.label(time).to_owned() };
        let passed = |steps: i64| (steps as f64 * along + 1e-9) as i64;
        let years = i64::from(b.year() - a.year());
        let span = match dating {
            Dating::Years => jiff::Span::new().try_years(passed(years)),
            Dating::Months => {
                jiff::Span::new().try_months(passed(12 * years + i64::from(b.month() - a.month())))
            }
            Dating::Days => jiff::Span::new().try_days(passed(b.duration_since(a).as_hours() / 24)),
            Dating::Spelled => return series.label(time).to_owned(),
            _ => Ok(jiff::Span::new()),
        };
        self.write_date(span.and_then(|span| a.checked_add(span)).unwrap_or(a), dating)
    }

    pub(super) fn write_date(&self, date: DateTime, dating: Dating) -> String {
        let (year, number, day) = (date.year(), date.month(), date.day());
        let month = locale_match!(self.locale => LC_TIME::ABMON)[number as usize - 1].trim();
        let [y, m, d] =
            if self.code == "ko" { ["년 ", "월 ", "일"] } else { ["年", "月", "日"] };
        match (dating, &*self.code) {
            (Dating::Years, _) => year.to_string(),
            (Dating::Quarters, "fr" | "es" | "it" | "pt") => {
                format!("T{} {year}", (number + 2) / 3)
            }
            (Dating::Quarters, _) => format!("Q{} {year}", (number + 2) / 3),
            (Dating::Minutes, _) => format!(
                "{}, {:02}:{:02}",
                self.write_date(date, Dating::Days),
                date.hour(),
                date.minute()
            ),
            (Dating::Months, _) if self.counts_in_myriads() => {
                format!("{year}{y}{number}{}", m.trim())
            }
            _ if self.counts_in_myriads() => format!("{year}{y}{number}{m}{day}{d}"),
            (Dating::Months, _) => format!("{month} {year}"),
            _ if self.locale == Locale::en_US => format!("{month} {day}, {year}"),
            (_, "de" | "da" | "nb" | "nn" | "fi" | "cs" | "sk" | "sl" | "hr" | "et") => {
                format!("{day}. {month} {year}")
            }
            (_, "hu") => format!("{year}. {month} {day}."),
            _ => format!("{day} {month} {year}"),
        }
    }

    /// Text with every character that numbers, dates and words may need.
    pub(super) fn sample(&self, dating: Dating) -> String {
        let months = (1..=12)
            .map(|month| self.write_date(DateTime::constant(2000, month, 1, 0, 0, 0, 0), dating));
        let numbers =
            [1234.0, 1.5e4, 1.5e8, 1.5e9, 1.5e12, 1.5e6].map(|number| self.value(number, false));
        months.chain(numbers).chain(["0123456789%+−".to_owned()]).collect()
    }
}
