//! Says what of a table is not on the map, and how much of the total that is.

use rustc_hash::FxHashSet;

use super::{Join, Observations, folded};
use crate::dataset::Region;
use crate::error::{counted, nearest_name, some_of};
use crate::model::Table;

/// What the sum of everything is called.
const WHOLES: &str = "world total totals sum all grandtotal overall global insgesamt gesamt summe totale ensemble monde mundo welt";
/// Words that only the names of groups of regions have.
const GROUPS: &str = "total subtotal income countries members aggregate oecd ida ibrd eu euro european excluding dividend situations region regions \
                      world africa europe asia america americas oceania saharan mediterranean baltics";

/// The codes of which a code is a subdivision, as DE and DE1 are of DE11, and 01 is of 01001.
fn stems_of(code: &str) -> impl Iterator<Item = &str> {
    let is_code = code.bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase())
        && (code.contains(|c: char| c.is_ascii_digit()) || code.ends_with('Z'));
    let least = if code.starts_with(|c: char| c.is_ascii_digit()) { 3 } else { 1 };
    (2..(code.len() + 1).saturating_sub(least)).filter(move |_| is_code).map(|end| &code[..end])
}

/// The summary's line on what is left over, and a warning for each kind of it.
pub(crate) fn describe_leftovers(
    table: &Table,
    join: &Join,
    read: &Observations,
    regions: &[Region],
) -> (String, Vec<String>) {
    let (keys, last) =
        (&table.columns[join.column], &read.values[read.values.len() - regions.len()..]);
    let mapped: f64 = last.iter().filter(|value| **value > 0.0).sum();
    let joined = || {
        keys.distinct
            .iter()
            .zip(&join.region_of_cell)
            .filter(|(_, region)| region.is_some())
            .map(|(key, _)| key)
    };
    // A code such as DE1 stands for all whose codes go on from it.
    let all_codes =
        joined().map(String::as_str).chain(read.strays.iter().map(|(row, _)| keys.cell(*row)));
    let stems: FxHashSet<&str> = all_codes.flat_map(stems_of).collect();
    let known: FxHashSet<&str> = joined().map(String::as_str).collect();
    let is_part = |row: usize| stems_of(keys.cell(row)).any(|stem| known.contains(stem));
    let is_varied = |column: usize| 2 * table.columns[column].distinct.len() > keys.distinct.len();
    let texts = |row: usize| {
        (0..table.columns.len())
            .filter(move |&column| is_varied(column))
            .map(move |column| table.columns[column].cell(row).to_lowercase())
    };
    let is_whole =
        |row: usize| texts(row).any(|text| WHOLES.split(' ').any(|word| word == folded(&text)));
    let is_group = |&(row, value): &(usize, f64)| {
        let has_word = |text: &str| {
            text.split(|c: char| !c.is_alphabetic())
                .any(|word| GROUPS.split_whitespace().any(|group| group == word))
        };
        let is_named = texts(row).any(|text| {
            has_word(&text) && !text.starts_with("united states") && text != "south africa"
                || text.ends_with("small states")
                || text.starts_with("owid_")
        });
        is_named
            || is_whole(row)
            || stems.contains(keys.cell(row))
            || (regions.len() > 5 && value >= 0.999 * mapped && mapped > 0.0)
    };
    let (groups, mut others): (Vec<_>, Vec<_>) = read.strays.iter().copied().partition(is_group);
    let parts: Vec<_> = others.extract_if(.., |(row, _)| is_part(*row)).collect();
    others.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut warnings, summed) =
        (Vec::new(), others.iter().map(|(_, value)| value.max(0.0)).sum::<f64>());
    let whole = groups
        .iter()
        .find(|(row, value)| is_whole(*row) && *value >= mapped)
        .map_or(mapped + summed, |(_, value)| *value);
    let share = format!("{:.2}% of the total", 100.0 * (1.0 - mapped / whole).max(0.0));
    let mut seen: FxHashSet<u32> = read.strays.iter().map(|(row, _)| keys.codes[*row]).collect();
    // A key with no value on the last date may have had one before. Titles and footnotes never do.
    let has_number = |row: usize| {
        table.columns.iter().enumerate().any(|(at, column)| {
            at != join.column && super::Cell::parse(column.cell(row)).number().is_some()
        })
    };
    let unmatched = (0..table.lines.len()).filter(|&row| {
        join.region_of_cell[keys.codes[row] as usize].is_none()
            && seen.insert(keys.codes[row])
            && has_number(row)
    });
    others.extend(
        unmatched.map(|row| (row, 0.0)).filter(|stray| !is_group(stray) && !is_part(stray.0)),
    );
    // A code means more to its reader with a name beside it.
    let naming = table.columns.iter().enumerate().find(|(at, _)| {
        *at != join.column
            && join.other_keys.contains(at)
            && keys.distinct.iter().all(|key| !key.contains(char::is_lowercase))
    });
    let called = |(row, _): &(usize, f64)| {
        naming.map_or(keys.cell(*row).to_owned(), |(_, names)| {
            format!("{} {}", keys.cell(*row), names.cell(*row))
        })
    };
    for (rows, noun, what) in
        [(&groups, "aggregate", "of other rows"), (&parts, "subdivision", "of the map's regions")]
    {
        warnings.extend((!rows.is_empty()).then(|| {
            format!(
                "{}: left out {} {what}: {}",
                table.name,
                counted(rows.len(), noun),
                some_of(rows.iter().map(called))
            )
        }));
    }
    if !others.is_empty() {
        let amount = if whole > 0.0 { format!(", with {share}") } else { String::new() };
        warnings.push(format!(
            "{}: left out {} not on the map{amount}: {}",
            table.name,
            counted(others.len(), "key"),
            some_of(others.iter().map(called))
        ));
    }
    let matched: FxHashSet<usize> = join.region_of_cell.iter().flatten().copied().collect();
    let bare: Vec<&Region> = regions
        .iter()
        .enumerate()
        .filter(|(index, _)| !matched.contains(index))
        .map(|(_, region)| region)
        .collect();
    let words = others
        .iter()
        .take(200)
        .map(|(row, _)| keys.cell(*row))
        .filter(|key| key.contains(char::is_lowercase));
    for (key, near) in words
        .filter_map(|key| {
            Some((key, nearest_name(key, bare.iter().take(500).map(|region| region.key()))?))
        })
        .take(10)
    {
        warnings.push(format!(
            "{}: {key:?} is not on the map. If it means {near:?}, spell it so",
            table.name
        ));
    }
    let when = Some(&read.labels[read.labels.len() - 1])
        .filter(|label| !label.is_empty())
        .map_or(String::new(), |label| format!(" on {label}"));
    let names = if bare.is_empty() {
        String::new()
    } else {
        format!(" ({})", some_of(bare.iter().map(|region| region.name())))
    };
    let amount =
        if whole > 0.0 { format!("; {share}{when} is not on the map") } else { String::new() };
    (
        format!(
            "left over: {} of the table and {} of the map{names}{amount}",
            counted(others.len(), "key"),
            counted(bare.len(), "region")
        ),
        warnings,
    )
}
