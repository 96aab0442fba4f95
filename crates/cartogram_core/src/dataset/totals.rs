//! Finds the totals among the rows of one region and date, so that they are not added to their parts.

use rayon::prelude::*;

use super::selection::Selection;
use crate::base::{Diagnostic, DiagnosticKind, Setting};
use crate::input::{Column, folded, words_of};

/// What the sum of everything is called.
#[rustfmt::skip]
const WHOLE_NAMES: &[&str] = &[
    "world", "total", "totals", "sum", "all", "grandtotal", "overall", "global", "insgesamt", "gesamt",
    "zusammen", "summe", "totale", "totaal", "ensemble", "monde", "mundo", "welt", "ogolem", "всего",
    "итого", "合计", "总计", "合計", "総数", "全国", "계",
];
/// Among kinds, these name a total too, and so does whatever starts with one of `TOTAL_WORDS`.
const TOTAL_KINDS: &[&str] = &["t", "tot", "both", "bothsexes", "annual", "persons"];
const TOTAL_WORDS: &[&str] = &["total", "all"];
/// A pattern holds if this many in ten of the slots that could show it do.
const SLOTS_IN_TEN: usize = 9;
/// Published parts are rounded, so their sum may miss the total by this share.
const ROUNDING: f64 = 0.002;
/// Small counts often add up by chance. A total of n does so about once in n, and a large one once in
/// 1 / (2 × `ROUNDING`). The odds of all the slots together must be longer than these.
const LEAST_ODDS: f64 = 1000.0;

/// One cell of the table, and where it goes among the values.
#[derive(Clone, Copy)]
pub(super) struct SlotEntry {
    pub slot: usize,
    pub row: usize,
    /// NaN is missing.
    pub value: f64,
}

pub(super) fn names_the_whole(text: &str) -> bool {
    WHOLE_NAMES.contains(&folded(text).as_str())
}

/// For a cell among kinds or dates, such as `All ages`.
pub(super) fn names_a_total(text: &str) -> bool {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return false;
    }
    let starts_so = words_of(text).first().is_some_and(|word| TOTAL_WORDS.contains(&word.as_str()))
        && !text.to_lowercase().contains("other");
    starts_so || names_the_whole(text) || TOTAL_KINDS.contains(&folded(text).as_str())
}

/// Leaves out the parts of each slot that has their total, and sorts the rest by slot. Returns a note
/// on that, or on totals that there may be.
pub(super) fn keep_totals(
    entries: &mut Vec<SlotEntry>,
    selection: &Selection,
) -> Option<Diagnostic> {
    entries.par_sort_by_key(|entry| entry.slot);
    let named = keep_named_totals(entries, selection);
    let odds = SumEvidence::of(entries);
    let example = |entry: SlotEntry| selection.table.place_of(entry.row);
    if let Some(total) = odds.example.filter(|_| odds.is_convincing()) {
        let slots = entries.chunk_by(|a, b| a.slot == b.slot);
        *entries = slots
            .flat_map(|slot| sum_among(slot).map_or(slot, std::slice::from_ref))
            .copied()
            .collect();
        return Some(took_totals(format!(
            "one row of each region is the sum of its others, as {} is",
            example(total)
        )));
    }
    named.or_else(|| {
        let total = odds.example.filter(|_| 2 * odds.with_a_sum >= odds.slots)?;
        let doubt = format!(
            "{} is the sum of its region's other rows. If it is their total, leave it out with ",
            example(total)
        );
        Some(Diagnostic::new(DiagnosticKind::Advice, message![doubt, Setting::Filters]))
    })
}

fn took_totals(reason: String) -> Diagnostic {
    let message = message![
        format!("{reason}. Only such totals were read; "),
        Setting::Filters,
        " chooses a part instead"
    ];
    Diagnostic::new(DiagnosticKind::Presumed, message)
}

/// Keeps the rows of each slot that are called a total in the most columns, if those are the largest.
fn keep_named_totals(entries: &mut Vec<SlotEntry>, selection: &Selection) -> Option<Diagnostic> {
    let kinds = selection.free_columns().map(|(_, column)| {
        (column, column.distinct.iter().map(|cell| names_a_total(cell)).collect())
    });
    let kinds: Vec<(&Column, Vec<bool>)> = kinds
        .filter(|(_, is_total): &(_, Vec<bool>)| {
            is_total.contains(&true) && is_total.contains(&false)
        })
        .collect();
    let (column, is_total) = kinds.first()?;
    let totals_in = |entry: &SlotEntry| {
        kinds.iter().filter(|(column, is_total)| is_total[column.code(entry.row)]).count()
    };
    let mut kept = Vec::new();
    let mut thinned = 0;
    let mut with_the_largest = 0;
    for slot in entries.chunk_by(|a, b| a.slot == b.slot) {
        let most = slot.iter().map(totals_in).max()?;
        let (totals, parts): (Vec<SlotEntry>, Vec<SlotEntry>) =
            slot.iter().partition(|entry| totals_in(entry) == most);
        thinned += usize::from(!parts.is_empty());
        // A total that is missing is smaller than nothing.
        with_the_largest += usize::from(
            !parts.is_empty()
                && largest(&totals).partial_cmp(&largest(&parts)) != Some(std::cmp::Ordering::Less),
        );
        kept.extend(totals);
    }
    if thinned == 0 || 10 * with_the_largest < SLOTS_IN_TEN * thinned {
        return None;
    }
    *entries = kept;
    let name = &column.distinct[is_total.iter().position(|is_total| *is_total)?];
    Some(took_totals(format!("column {:?} has {name:?} beside its parts", column.name)))
}

/// NaN if all are missing.
fn largest(entries: &[SlotEntry]) -> f64 {
    entries.iter().map(|entry| entry.value).fold(f64::NAN, f64::max)
}

/// The entry that the others add up to. They may do so several times over, as sexes and ages both do.
fn sum_among(slot: &[SlotEntry]) -> Option<&SlotEntry> {
    let total = largest(slot);
    let times =
        slot.iter().map(|entry| entry.value).filter(|value| !value.is_nan()).sum::<f64>() / total;
    let adds_up = times.round() >= 2.0 && (times - times.round()).abs() <= ROUNDING;
    slot.iter().find(|entry| adds_up && entry.value == total)
}

/// How many slots have a row that is the sum of the others.
#[derive(Default)]
struct SumEvidence {
    /// Those with three rows or more, of which one is the largest.
    slots: usize,
    with_a_sum: usize,
    log_of_the_odds: f64,
    example: Option<SlotEntry>,
}

impl SumEvidence {
    fn of(entries: &[SlotEntry]) -> Self {
        let mut evidence = Self::default();
        for slot in entries.chunk_by(|a, b| a.slot == b.slot).filter(|slot| slot.len() > 2) {
            let most = largest(slot);
            if slot.iter().filter(|entry| entry.value == most).count() > 1
                || slot.iter().any(|entry| entry.value.is_nan())
            {
                continue;
            }
            evidence.slots += 1;
            if let Some(&total) = sum_among(slot) {
                let longest = 0.5 / ROUNDING;
                evidence.with_a_sum += 1;
                evidence.log_of_the_odds +=
                    if total.value.fract() == 0.0 { total.value.min(longest) } else { longest }
                        .ln();
                evidence.example.get_or_insert(total);
            }
        }
        evidence
    }

    fn is_convincing(&self) -> bool {
        10 * self.with_a_sum >= SLOTS_IN_TEN * self.slots && self.log_of_the_odds >= LEAST_ODDS.ln()
    }
}
