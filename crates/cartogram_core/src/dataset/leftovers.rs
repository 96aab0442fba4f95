//! Says what of a table is not on the map, and how much of the total that is.

use rustc_hash::FxHashSet;

use super::Region;
use super::cells::RowValue;
use super::join::Join;
use super::observations::Observations;
use super::sums::rows_that_are_sums;
use super::totals::names_the_whole;
use crate::base::{Diagnostic, DiagnosticKind, Setting, counted, nearest_name, some_of};
use crate::input::{CellValue, Column, Table, bundled};

/// Words that only the names of groups of regions have.
#[rustfmt::skip]
const GROUP_WORDS: &[&str] = &[
    "total", "subtotal", "income", "countries", "members", "aggregate", "oecd", "ida", "ibrd", "eu",
    "euro", "european", "excluding", "dividend", "situations", "region", "regions", "world",
    "africa", "europe", "asia", "america", "americas", "oceania", "saharan", "mediterranean",
    "baltics",
];
/// Where more regions than this have a value, a value as large as all of theirs is their sum.
const FEW_REGIONS: usize = 5;
/// A published sum may fall short of its rounded parts by a little.
const ROUNDED_SUM: f64 = 0.999;
/// Near spellings are sought for this many keys among this many regions, since each pair is compared.
const KEYS_COMPARED: usize = 200;
const REGIONS_COMPARED: usize = 500;
const SPELLINGS_SHOWN: usize = 10;
/// Codes that differ by a letter are different places, so nothing is suggested for them.
const LONGEST_CODE: usize = 3;

/// What a join left over on either side.
pub(super) struct Leftovers {
    pub summary: String,
    /// The share of the last step's total that is not on the map.
    pub share: f64,
    /// The keys that name no region and no aggregate, from the largest value down.
    pub unknown_keys: Vec<String>,
    /// One for each kind of row that was left out, and one for each near spelling.
    pub notes: Vec<Diagnostic>,
}

/// Why a row is not on the map.
#[derive(PartialEq)]
enum LeftoverKind {
    /// It is a sum of other rows.
    Aggregate,
    /// It is a part of one of the map's regions.
    Subdivision,
    Unknown,
}

impl Leftovers {
    pub fn find(
        table: &Table,
        join: &Join,
        observations: &Observations,
        regions: &[Region],
        map: &str,
    ) -> Self {
        let rows = LeftoverRows::new(table, join, observations, regions.len());
        let of_kind = |kind: LeftoverKind| -> Vec<RowValue> {
            observations
                .unjoined
                .iter()
                .copied()
                .filter(|&value| rows.kind_of(value) == kind)
                .collect()
        };
        let aggregates = of_kind(LeftoverKind::Aggregate);
        let subdivisions = of_kind(LeftoverKind::Subdivision);
        let mut unknown = of_kind(LeftoverKind::Unknown);
        unknown.sort_by(|a, b| b.value.total_cmp(&a.value));
        let lost = rows.share_off_the_map(&aggregates, &unknown);
        let share = lost.map(|share| format!("{:.2}% of the total", 100.0 * share));
        unknown.extend(rows.unknown_on_earlier_dates(observations));
        let unknown = rows.one_for_each_key(&unknown);
        let unknown_keys: Vec<String> =
            unknown.iter().map(|one| rows.keys.cell(one.row).to_owned()).collect();

        let matched = join.matched_regions();
        let unmatched = (0..regions.len()).filter(|index| !matched.contains(index));
        let without_rows: Vec<&Region> = unmatched.map(|index| &regions[index]).collect();
        let amount = share.as_ref().map_or(String::new(), |share| format!(", with {share}"));
        let mut notes = Vec::new();
        notes.extend(rows.note(&rows.one_for_each_key(&aggregates), "aggregate", "of other rows"));
        notes.extend(rows.note(
            &rows.one_for_each_key(&subdivisions),
            "subdivision",
            "of the map's regions",
        ));
        notes.extend(rows.note(&unknown, "key", &format!("not on the map{amount}")));
        notes.extend(note_on_ambiguous_keys(join, &unknown_keys));
        notes.extend(known_causes(map, &unknown_keys));
        notes.extend(near_spellings(&unknown_keys, &without_rows));

        let last_label = observations.labels.last().map_or("", String::as_str);
        Self {
            summary: summary(unknown.len(), &without_rows, share, last_label),
            share: lost.unwrap_or(0.0),
            unknown_keys,
            notes: notes.into_iter().map(|note| note.in_file(&table.name)).collect(),
        }
    }
}

/// What is needed to tell why rows are left over.
struct LeftoverRows<'a> {
    table: &'a Table,
    join: &'a Join,
    keys: &'a Column,
    joined_keys: FxHashSet<&'a str>,
    /// The codes that other codes in the table go on from, as DE11 does from DE1.
    parent_codes: FxHashSet<&'a str>,
    /// The rows whose numbers are the sums of other rows'.
    sums: FxHashSet<usize>,
    /// The sum of the map's values on the last date.
    on_the_map: f64,
    /// How many regions have a share in it.
    regions: usize,
}

impl<'a> LeftoverRows<'a> {
    fn new(table: &'a Table, join: &'a Join, observations: &Observations, regions: usize) -> Self {
        let keys = &join.keys;
        let joined_keys: FxHashSet<&str> = join.joined_keys().collect();
        let unjoined_keys = observations.unjoined.iter().map(|value| keys.cell(value.row));
        let parent_codes =
            joined_keys.iter().copied().chain(unjoined_keys).flat_map(parents_of).collect();
        let last_values = &observations.values[observations.values.len() - regions..];
        let on_the_map = last_values.iter().filter(|value| **value > 0.0).sum();
        let regions = last_values.iter().filter(|value| **value > 0.0).count();
        let sums = rows_that_are_sums(&observations.unjoined, &observations.joined, on_the_map);
        Self { table, join, keys, joined_keys, parent_codes, sums, on_the_map, regions }
    }

    fn kind_of(&self, RowValue { row, value }: RowValue) -> LeftoverKind {
        let key = self.keys.cell(row);
        let is_sum_of_the_map = self.regions > FEW_REGIONS
            && self.on_the_map > 0.0
            && value >= ROUNDED_SUM * self.on_the_map;
        let is_named_so =
            self.is_whole(row) || self.descriptions(row).any(|text| names_a_group(&text));
        if self.join.ambiguous_keys.binary_search(&self.keys.code(row)).is_ok() {
            LeftoverKind::Unknown
        } else if is_named_so
            || is_sum_of_the_map
            || self.sums.contains(&row)
            || self.parent_codes.contains(key)
        {
            LeftoverKind::Aggregate
        } else if parents_of(key).any(|parent| self.joined_keys.contains(parent)) {
            LeftoverKind::Subdivision
        } else {
            LeftoverKind::Unknown
        }
    }

    /// A row's cells, in small letters, in the columns that differ for most keys.
    fn descriptions(&self, row: usize) -> impl Iterator<Item = String> {
        let varied = self
            .table
            .columns
            .iter()
            .filter(|column| 2 * column.distinct.len() > self.keys.distinct.len());
        varied.map(move |column| column.cell(row).to_lowercase())
    }

    fn is_whole(&self, row: usize) -> bool {
        self.descriptions(row).any(|text| names_the_whole(&text))
    }

    /// The total is the table's own if it has one, and otherwise the sum of all that is no aggregate.
    fn share_off_the_map(&self, aggregates: &[RowValue], unknown: &[RowValue]) -> Option<f64> {
        let stated =
            aggregates.iter().find(|one| self.is_whole(one.row) && one.value >= self.on_the_map);
        let off_the_map: f64 = unknown.iter().map(|one| one.value.max(0.0)).sum();
        let total = stated.map_or(self.on_the_map + off_the_map, |stated| stated.value);
        (total > 0.0).then(|| (1.0 - self.on_the_map / total).max(0.0))
    }

    /// A key with no value on the last date may have had one before. Titles and footnotes never do.
    fn unknown_on_earlier_dates(&self, observations: &Observations) -> Vec<RowValue> {
        let mut seen: FxHashSet<usize> =
            observations.unjoined.iter().map(|one| self.keys.code(one.row)).collect();
        let mut found = Vec::new();
        for &row in &observations.unjoined_rows {
            let is_new = seen.insert(self.keys.code(row));
            let value = RowValue { row, value: 0.0 };
            if is_new && self.has_a_number(row) && self.kind_of(value) == LeftoverKind::Unknown {
                found.push(value);
            }
        }
        found
    }

    /// The first of each key's values.
    fn one_for_each_key(&self, values: &[RowValue]) -> Vec<RowValue> {
        let mut seen = FxHashSet::default();
        values.iter().copied().filter(|one| seen.insert(self.keys.code(one.row))).collect()
    }

    fn has_a_number(&self, row: usize) -> bool {
        let mut columns = self.table.columns.iter().enumerate();
        columns.any(|(index, column)| {
            !self.join.columns.contains(&index) && CellValue::is_number(column.cell(row))
        })
    }

    /// A note such as `left out 2 aggregates of other rows: "EU", "World"`, unless there are none.
    fn note(&self, values: &[RowValue], noun: &str, rest: &str) -> Option<Diagnostic> {
        if values.is_empty() {
            return None;
        }
        let names = self.column_of_names();
        let called = values.iter().map(|one| match names {
            Some(names) => format!("{} {}", self.keys.cell(one.row), names.cell(one.row)),
            None => self.keys.cell(one.row).to_owned(),
        });
        let message =
            format!("left out {} {rest}: {}", counted(values.len(), noun), some_of(called));
        Some(Diagnostic::new(DiagnosticKind::LeftOut, message))
    }

    /// A code means more to its reader with a name beside it.
    fn column_of_names(&self) -> Option<&'a Column> {
        let are_codes = self.keys.distinct.iter().all(|key| !key.contains(char::is_lowercase));
        let other =
            self.join.naming_columns.iter().find(|index| !self.join.columns.contains(index))?;
        are_codes.then_some(&self.table.columns[*other])
    }
}

/// `text` is in small letters. Two countries have such a word in their names.
fn names_a_group(text: &str) -> bool {
    let has_word = text.split(|c: char| !c.is_alphabetic()).any(|word| GROUP_WORDS.contains(&word));
    let is_a_country = text.starts_with("united states") || text == "south africa";
    (has_word && !is_a_country) || text.ends_with("small states") || text.starts_with("owid_")
}

/// The codes of which a code is a subdivision, as DE and DE1 are of DE11, and 01 is of 01001.
fn parents_of(code: &str) -> impl Iterator<Item = &str> {
    // A code that ends in Z is what Eurostat calls the rest of a country.
    let is_code = code.bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase())
        && (code.contains(|c: char| c.is_ascii_digit()) || code.ends_with('Z'));
    // Numbers must differ by three digits, or 12 would be the parent of 123 in any numbered list.
    let shortest_step = if code.starts_with(|c: char| c.is_ascii_digit()) { 3 } else { 1 };
    let longest = if is_code { code.len().saturating_sub(shortest_step) } else { 0 };
    (2..=longest).map(|end| &code[..end])
}

fn note_on_ambiguous_keys(join: &Join, unknown: &[String]) -> Option<Diagnostic> {
    let ambiguous: FxHashSet<&String> =
        join.ambiguous_keys.iter().map(|&key| &join.keys.distinct[key]).collect();
    let keys: Vec<&String> = unknown.iter().filter(|key| ambiguous.contains(key)).collect();
    let message = message![
        format!(
            "several regions are called {}. Add a column that tells them apart, such as their state, ",
            some_of(&keys)
        ),
        "or keep one of each with ",
        Setting::Only,
    ];
    (!keys.is_empty()).then(|| Diagnostic::new(DiagnosticKind::Advice, message))
}

/// Why a bundled map lacks some keys, where that is known.
fn known_causes(map: &str, unknown: &[String]) -> Vec<Diagnostic> {
    let causes: std::collections::BTreeSet<&str> =
        unknown.iter().filter_map(|key| bundled::why_it_lacks(map, key)).collect();
    let note = |cause: &str| {
        format!("{cause}. {map} has the borders of 2017, so name a map of your table's date")
    };
    causes.into_iter().map(|cause| Diagnostic::new(DiagnosticKind::Advice, note(cause))).collect()
}

/// The region with no row whose name or key is most like a key, if any is near enough.
pub(super) fn nearest_region<'a>(key: &str, without_rows: &[&'a Region]) -> Option<&'a str> {
    let free =
        without_rows.iter().take(REGIONS_COMPARED).flat_map(|region| [region.key(), region.name()]);
    let is_a_word = key.chars().filter(|c| c.is_alphabetic()).count() > LONGEST_CODE;
    nearest_name(key, free).filter(|near| is_a_word && *near != key)
}

fn near_spellings(unknown: &[String], without_rows: &[&Region]) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    for key in unknown.iter().take(KEYS_COMPARED) {
        if let Some(near) = nearest_region(key, without_rows) {
            let alias = format!("{key}={near}");
            let message = message![
                format!("{key:?} is not on the map. If it means {near:?}, add "),
                Setting::Aliases.set_to(&alias)
            ];
            notes.push(Diagnostic::new(DiagnosticKind::Advice, message).offering([alias]));
        }
    }
    notes.truncate(SPELLINGS_SHOWN);
    notes
}

fn summary(
    unknown_keys: usize,
    without_rows: &[&Region],
    share: Option<String>,
    last_label: &str,
) -> String {
    let keys = counted(unknown_keys, "key");
    let regions = counted(without_rows.len(), "region");
    let mut summary = format!("{keys} of the table and {regions} of the map");
    if !without_rows.is_empty() {
        summary += &format!(" ({})", some_of(without_rows.iter().map(|region| region.name())));
    }
    if let Some(share) = share {
        let when = if last_label.is_empty() { String::new() } else { format!(" on {last_label}") };
        summary += &format!("; {share}{when} is not on the map");
    }
    summary
}
