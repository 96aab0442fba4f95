//! Codes whose parts stand in columns of their own, such as a state's and a county's.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::map_keys::distinct_texts;
use super::{KeySource, MapKeys};
use crate::dataset::hints::ColumnHints;
use crate::input::{Column, Table, is_digits, loosened};

/// So many columns of codes are tried in pairs, and the second of a pair has at most so many digits.
const MOST_CODE_COLUMNS: usize = 8;
const WIDEST_PART: usize = 5;

/// One way to put some columns together.
struct SplitCode<'a> {
    parts: Vec<&'a Column>,
    /// The digits of the last part, whose leading zeros a spreadsheet may have dropped.
    width: usize,
}

/// The codes that fit a map, of the columns that were `asked` for or else of any two of codes. They
/// are judged on a `sample` of the rows.
pub(super) fn split_codes(
    table: &Table,
    hints: &[ColumnHints],
    asked: Option<&[usize]>,
    keys: &MapKeys,
    sample: &[usize],
) -> Vec<KeySource<'static>> {
    let mut sources = Vec::new();
    for columns in lists_of_columns(hints, asked) {
        let parts: Vec<&Column> = columns.iter().map(|&index| &table.columns[index]).collect();
        let narrowest = longest_code(parts[parts.len() - 1]);
        let is_padded = hints[columns[columns.len() - 1]].cells.has_leading_zeros;
        let widths = narrowest..=if is_padded { narrowest } else { WIDEST_PART.max(narrowest) };
        let codes = widths.map(|width| SplitCode { parts: parts.clone(), width });
        let mut fitting: Vec<(SplitCode, &str)> = codes
            .filter_map(|code| {
                code.property_that_fits(keys, sample).map(|property| (code, property))
            })
            .collect();
        if fitting.len() > 1
            && fitting.iter().any(|(code, property)| code.follows_the_groups(keys, property))
        {
            fitting.retain(|(code, property)| code.follows_the_groups(keys, property));
        }
        sources.extend(fitting.iter().map(|(code, _)| code.as_source(&columns)));
    }
    sources
}

fn lists_of_columns(hints: &[ColumnHints], asked: Option<&[usize]>) -> Vec<Vec<usize>> {
    let is_a_part =
        |index: &usize| hints[*index].seem_codes() && hints[*index].cells.are_whole_numbers;
    let parts: Vec<usize> = (0..hints.len()).filter(is_a_part).take(MOST_CODE_COLUMNS).collect();
    match asked {
        Some([_]) => Vec::new(),
        Some(columns) => vec![columns.to_vec(), columns.iter().rev().copied().collect()],
        None => parts
            .iter()
            .flat_map(|&a| parts.iter().filter(move |&&b| b != a).map(move |&b| vec![a, b]))
            .collect(),
    }
}

fn longest_code(column: &Column) -> usize {
    let codes = column.distinct.iter().map(|cell| without_decimals(cell));
    codes.filter(|code| is_digits(code)).map(str::len).max().unwrap_or(0)
}

/// A data frame writes 5 as `5.0`.
fn without_decimals(cell: &str) -> &str {
    cell.strip_suffix(".0").unwrap_or(cell)
}

impl SplitCode<'_> {
    fn text(&self, row: usize) -> String {
        let mut cells: Vec<&str> =
            self.parts.iter().map(|part| without_decimals(part.cell(row))).collect();
        let last = cells.pop().unwrap_or_default();
        format!("{}{}{last}", cells.concat(), "0".repeat(self.width.saturating_sub(last.len())))
    }

    /// Any two short codes make one that fits somewhere, so three in four must.
    fn property_that_fits<'a>(&self, keys: &MapKeys<'a>, sample: &[usize]) -> Option<&'a str> {
        // A last part of zero stands for the whole, as a state's own row does among its counties'.
        let of_parts = sample
            .iter()
            .filter(|&&row| loosened(self.parts[self.parts.len() - 1].cell(row)) != "0");
        let texts = Vec::from_iter(FxHashSet::from_iter(of_parts.map(|&row| self.text(row))));
        let counts = keys.count_by_property(&texts).into_iter().zip(&keys.properties);
        let (count, property) = counts.max_by_key(|(count, _)| *count)?;
        (count > 0 && 4 * count >= 3 * texts.len()).then_some(property)
    }

    /// 10 and 1 may be 10001 or 01001. The right cut leaves as many first parts as the map has states,
    /// or groups of another kind.
    fn follows_the_groups(&self, keys: &MapKeys, property: &str) -> bool {
        let codes = keys.map.features.iter().filter_map(|feature| feature.text(property));
        let first_parts: FxHashSet<String> = codes
            .filter_map(|code| Some(code.get(..code.len().checked_sub(self.width)?)?.to_owned()))
            .collect();
        keys.properties.iter().any(|other| distinct_texts(keys.map, other) == first_parts.len())
    }

    fn as_source(&self, columns: &[usize]) -> KeySource<'static> {
        let names: Vec<&str> = self.parts.iter().map(|part| part.name.as_str()).collect();
        let texts = Column::merged(&names.join("+"), &self.parts, |row| self.text(row));
        let hints = ColumnHints::with_cells("code", ColumnHints::of(&texts).cells);
        KeySource { texts: Cow::Owned(texts), columns: columns.to_vec(), hints }
    }
}
