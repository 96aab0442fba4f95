//! What a column's heading and cells suggest, before the table meets a map.

use crate::input::{CellValue, Column, DatedHeading, Table, TableDate, is_digits, words_of};

/// A column is judged by this many of its distinct cells.
pub(super) const CELLS_JUDGED: usize = 1000;
/// A column holds dates if more than this many of ten cells do. The others are reported later, by line.
const DATES_IN_TEN: usize = 7;

#[rustfmt::skip]
const AMOUNT_WORDS: &[&str] = &[
    "value", "values", "valor", "valeur", "valore", "wert", "n", "count", "total", "sum", "amount",
    "quantity", "anzahl", "population", "pop", "people", "persons", "einwohner", "cases", "deaths",
    "votes", "seats", "gdp", "sales", "estimate",
];
/// These make a heading a code's if they stand first or last, as in `cod_uf` and `Area Code`.
#[rustfmt::skip]
const CODE_WORDS: &[&str] = &[
    "code", "cod", "codigo", "codice", "kod", "cd", "cve", "id", "key", "zip", "postcode", "plz",
    "schlussel", "nr", "level", "colorgroup", "代码", "コード",
];
/// The names of systems of codes, and of the fields that hold them. These count anywhere.
#[rustfmt::skip]
const CODE_SYSTEMS: &[&str] = &[
    "fips", "geofips", "geoid", "statefp", "countyfp", "iso", "ags", "insee", "ibge", "istat", "teryt",
    "nuts", "sumlev", "locid", "uid", "gid",
];
#[rustfmt::skip]
const PLACE_WORDS: &[&str] = &[
    "country", "state", "county", "province", "region", "division", "district", "canton", "kanton",
    "prefecture", "department", "departement", "municipality", "geo", "place", "uf",
];
const ROW_WORDS: &[&str] = &[
    "objectid",
    "fid",
    "oid",
    "ogcfid",
    "no",
    "row",
    "rownumber",
    "unnamed",
    "sno",
    "slno",
    "srno",
    "serial",
    "lfdnr",
    "序号",
];
const RANK_WORDS: &[&str] =
    &["rank", "ranking", "rang", "rango", "platz", "posicao", "position", "排名", "順位"];
const COORDINATE_WORDS: &[&str] = &[
    "lat",
    "lon",
    "lng",
    "latitude",
    "longitude",
    "intptlat",
    "intptlon",
    "intptlong",
    "easting",
    "northing",
];
/// Headings that are coordinates only by themselves, or after one of `POINT_WORDS`.
const SHORT_COORDINATES: &[&str] = &["x", "y", "long"];
const POINT_WORDS: &[&str] = &["centroid", "center", "centre", "point", "label"];
/// How the headings start, without their spaces, of numbers that describe a shape or another number.
#[rustfmt::skip]
const INCIDENTAL: &[&str] = &[
    "geographicarea", "shapearea", "shapeleng", "shapelength", "aland", "awater", "color", "marginoferror", "moe",
    "standarderror", "decimals", "footnote", "flag",
];
#[rustfmt::skip]
const TIME_WORDS: &[&str] = &[
    "year", "yr", "date", "time", "period", "month", "week", "day", "step", "quarter", "jahr", "monat",
    "woche", "datum", "zeit", "annee", "mois", "ano", "mes", "fecha", "anno", "jaar", "rok", "年", "年份",
];

/// What a heading says that its column holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Hint {
    Amount,
    /// A code, or a kind of place, for which any number is a code.
    Code,
    RowNumber,
    Rank,
    Coordinate,
    /// A number about a shape or about another number.
    Incidental,
    Time,
    None,
}

impl Hint {
    pub fn of(heading: &str) -> Self {
        // What stands in brackets is a unit or a remark.
        let main = heading.split_once(" (").map_or(heading, |(main, _)| main);
        let words = words_of(main);
        let joined = words.concat();
        let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
        let is_in = |list: &[&str], word: Option<&String>| {
            word.is_some_and(|word| list.contains(&word.as_str()))
        };
        let is_a_point =
            (words.len() == 1 && !heading.contains(char::is_numeric)) || has(POINT_WORDS);
        if has(RANK_WORDS) {
            Self::Rank
        } else if ROW_WORDS.contains(&joined.as_str()) || heading == "#" {
            Self::RowNumber
        } else if has(COORDINATE_WORDS) || (is_a_point && is_in(SHORT_COORDINATES, words.last())) {
            Self::Coordinate
        } else if (1..=words.len())
            .any(|count| INCIDENTAL.contains(&words[..count].concat().as_str()))
        {
            Self::Incidental
        } else if is_in(CODE_WORDS, words.last()) || has(CODE_SYSTEMS) {
            Self::Code
        } else if has(AMOUNT_WORDS) {
            Self::Amount
        } else if has(TIME_WORDS) && DatedHeading::parse(heading).is_none() {
            Self::Time
        } else if is_in(CODE_WORDS, words.first())
            || (words.len() <= 2 && is_in(PLACE_WORDS, words.last()))
        {
            Self::Code
        } else {
            Self::None
        }
    }
}

/// Whether a heading has a word for time in it, even within another word.
pub(super) fn mentions_time(heading: &str) -> bool {
    let words = words_of(heading);
    let is_long = |word: &str| word.len() > 3;
    words.iter().any(|own| {
        TIME_WORDS.iter().any(|word| own == word || (is_long(word) && own.contains(word)))
    })
}

/// Whether a heading is a word for time and nothing else.
pub(super) fn is_a_word_for_time(heading: &str) -> bool {
    Hint::of(heading) == Hint::Time && words_of(heading).len() == 1
}

/// Whether the heading of some codes says that they are those of places, or says nothing but `code`.
pub(super) fn names_a_place(heading: &str) -> bool {
    let words = words_of(heading);
    let is_in = |list: &[&str], word: &String| list.contains(&word.as_str());
    let is_of_places =
        |word: &String| is_in(CODE_SYSTEMS, word) || is_in(PLACE_WORDS, word) || word == "area";
    words.iter().any(is_of_places) || words.iter().all(|word| is_in(CODE_WORDS, word))
}

/// What some distinct cells of a column are, apart from those that are missing.
#[derive(Clone, Copy, Debug)]
pub(super) struct CellFacts {
    /// A column of numbers with some typing errors is still one of numbers.
    pub are_numbers: bool,
    pub are_whole_numbers: bool,
    pub are_dates: bool,
    /// No amount is written with a leading zero.
    pub has_leading_zeros: bool,
}

impl CellFacts {
    pub fn of<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        let known = cells.into_iter().filter(|cell| CellValue::parse(cell) != CellValue::Missing);
        let judged: Vec<&str> = known.take(CELLS_JUDGED).collect();
        let numbers: Vec<f64> =
            judged.iter().filter_map(|cell| CellValue::parse(cell).number()).collect();
        let is_marks = |cell: &&str| cell.chars().all(|c| c.is_ascii_digit() || ",.' ".contains(c));
        let is_padded = |cell: &&str| cell.len() > 1 && cell.starts_with('0') && is_digits(cell);
        let dates = TableDate::respelled(&judged, false)
            .iter()
            .filter(|cell| TableDate::parse(cell).is_some())
            .count();
        Self {
            are_numbers: !judged.is_empty()
                && (2 * numbers.len() >= judged.len() || judged.iter().all(is_marks)),
            are_whole_numbers: !numbers.is_empty()
                && numbers.iter().all(|number| number.fract() == 0.0 && *number >= 0.0),
            are_dates: 10 * dates > DATES_IN_TEN * judged.len(),
            has_leading_zeros: judged.iter().any(is_padded),
        }
    }
}

/// What is known of a column from its heading and its cells alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct ColumnHints {
    pub heading: Hint,
    pub cells: CellFacts,
}

impl ColumnHints {
    pub fn of(column: &Column) -> Self {
        Self::with_cells(&column.name, CellFacts::of(column.distinct.iter().map(String::as_str)))
    }

    pub fn of_each(table: &Table) -> Vec<Self> {
        table.columns.iter().map(Self::of).collect()
    }

    /// A heading that its numbers belie says nothing: a code is a whole number, and `days` are no dates.
    pub fn with_cells(heading: &str, cells: CellFacts) -> Self {
        let heading = match Hint::of(heading) {
            Hint::Code | Hint::RowNumber if cells.are_numbers && !cells.are_whole_numbers => {
                Hint::None
            }
            Hint::Time if !cells.are_dates && !is_a_word_for_time(heading) => Hint::None,
            hint => hint,
        };
        Self { heading, cells }
    }

    pub fn could_be_amounts(&self) -> bool {
        self.cells.are_numbers
            && !self.cells.has_leading_zeros
            && matches!(self.heading, Hint::Amount | Hint::None)
    }

    pub fn seem_codes(&self) -> bool {
        self.heading == Hint::Code || self.cells.has_leading_zeros
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_heading_gives_its_hint() {
        for (hint, headings) in [
            (
                Hint::Amount,
                &["OBS_VALUE", "Population (people)", "cases by state", "deaths last year"][..],
            ),
            (
                Hint::Code,
                &[
                    "Area Code (M49)",
                    "cod_uf",
                    "GEO_ID",
                    "countyFIPS",
                    "STATE",
                    "iso_num",
                    "Population code",
                ],
            ),
            (Hint::RowNumber, &["OBJECTID", "Unnamed: 0", "S. No.", "#"]),
            (Hint::Rank, &["rank_2020", "Population rank"]),
            (Hint::Coordinate, &["lat", "Long_", "centroid_x", "Y"]),
            (Hint::Incidental, &["Shape_Length", "ALAND20", "Margin of Error!!Total"]),
            (Hint::Time, &["Year", "TIME_PERIOD", "Año"]),
            (Hint::None, &["long-term jobless", "area", "Colorado", "state parks", "idle land"]),
        ] {
            for heading in headings {
                assert_eq!(Hint::of(heading), hint, "{heading}");
            }
        }
    }

    #[test]
    fn cells_can_belie_a_heading() {
        let could_be_amounts = |heading, cells: [&str; 2]| {
            ColumnHints::of(&Column::new(heading, cells)).could_be_amounts()
        };
        assert!(
            !could_be_amounts("level", ["40", "50"]) && could_be_amounts("level", ["4.5", "5"])
        );
        assert!(
            !could_be_amounts("census year", ["2010", "2011"])
                && could_be_amounts("waiting time", ["12", "40"])
        );
        assert!(!could_be_amounts("x1", ["01", "12"]) && could_be_amounts("cows", ["0", "12"]));
    }
}
