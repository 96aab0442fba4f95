//! Weighs one way to join a table. Its score is the regions that it places, times a factor for each rule.

use crate::dataset::hints::{ColumnHints, Hint};

/// All but ruled out. It still wins if there is nothing else, and a note then says so.
const UNLIKELY: f64 = 0.02;
/// Numbers with nothing for or against them, as the first column and elsewhere. Keys usually come first.
const BARE_NUMBERS_FIRST: f64 = 0.6;
const BARE_NUMBERS: f64 = 0.3;
/// Codes of something that may not be a place, as in `Item Code`.
const OTHER_CODES: f64 = 0.7;
/// Numbers from 1 to their count fit any numbered map, and are as likely to be ranks or row numbers.
const COUNTING_NUMBERS: f64 = 0.4;
/// A property that groups the features, such as a county's state, loses to one that places most of those rows singly.
const GROUPS: f64 = 0.6;
/// Where two ways place the same rows, the simpler wins, and then the one whose heading is the property's name.
const TIE_BREAK: f64 = 1e-4;

/// What a column of names says of the rows that numbers place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::dataset) enum Testimony {
    Confirms,
    Contradicts,
    None,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::dataset) struct JoinEvidence {
    /// Among the rows that pass the filters: the distinct keys, those that fit some feature, and their regions.
    pub keys: usize,
    pub fitting_keys: usize,
    pub regions: usize,
    pub hints: ColumnHints,
    /// Its heading names a kind of place, or a system of codes for places.
    pub is_headed_as_a_place: bool,
    /// Its keys are the numbers from 1 to their count.
    pub counts_from_one: bool,
    /// Its property is one that many features share.
    pub is_of_groups: bool,
    pub is_first_column: bool,
    pub has_the_propertys_name: bool,
    /// It is one whole column.
    pub is_plain: bool,
    /// Some other column could hold the values.
    pub leaves_amounts: bool,
    pub names: Testimony,
}

impl JoinEvidence {
    pub fn score(&self) -> f64 {
        let factors = [
            self.for_being_codes(),
            self.for_the_share_that_fits(),
            self.for_leaving_amounts(),
            self.for_groups(),
            self.for_ties(),
        ];
        self.regions as f64 * factors.iter().product::<f64>()
    }

    pub fn has_words(&self) -> bool {
        !self.hints.cells.are_numbers
    }

    pub fn is_mostly_keys(&self) -> bool {
        2 * self.fitting_keys > self.keys
    }

    /// Whether anything but their fit says that these are keys.
    pub fn is_backed(&self) -> bool {
        self.for_being_codes() == 1.0
    }

    /// Whether it is all but ruled out.
    pub fn is_unlikely(&self) -> bool {
        self.for_being_codes() == UNLIKELY
    }

    /// Small counts look like codes, so numbers need more than their fit.
    fn for_being_codes(&self) -> f64 {
        if self.has_words() {
            return 1.0;
        }
        match (self.names, self.hints.heading) {
            (Testimony::Confirms, hint) if hint != Hint::Amount => 1.0,
            (Testimony::Contradicts, _) => UNLIKELY,
            _ if self.is_headed_as_a_place || self.has_the_propertys_name => 1.0,
            (_, Hint::Code) => OTHER_CODES,
            _ if self.hints.cells.has_leading_zeros => 1.0,
            (_, Hint::None | Hint::RowNumber) if self.is_first_column => BARE_NUMBERS_FIRST,
            (_, Hint::None | Hint::RowNumber) => BARE_NUMBERS,
            _ => UNLIKELY,
        }
    }

    /// A long column of counts hits many codes by chance, and misses more.
    fn for_the_share_that_fits(&self) -> f64 {
        if self.is_backed() {
            return 1.0;
        }
        let share = self.fitting_keys as f64 / self.keys.max(1) as f64;
        share * share * if self.counts_from_one { COUNTING_NUMBERS } else { 1.0 }
    }

    fn for_groups(&self) -> f64 {
        if self.is_of_groups { GROUPS } else { 1.0 }
    }

    /// A reading needs values as well as keys.
    fn for_leaving_amounts(&self) -> f64 {
        if self.leaves_amounts { 1.0 } else { UNLIKELY }
    }

    fn for_ties(&self) -> f64 {
        1.0 + TIE_BREAK * (2.0 * f64::from(self.is_plain) + f64::from(self.has_the_propertys_name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dataset::hints::names_a_place;
    use crate::input::Column;

    fn evidence(heading: &str, cells: [&str; 3]) -> JoinEvidence {
        JoinEvidence {
            keys: 3,
            fitting_keys: 3,
            regions: 3,
            hints: ColumnHints::of(&Column::new(heading, cells)),
            is_headed_as_a_place: names_a_place(heading),
            counts_from_one: false,
            is_of_groups: false,
            is_first_column: false,
            has_the_propertys_name: false,
            is_plain: true,
            leaves_amounts: true,
            names: Testimony::None,
        }
    }

    #[test]
    fn each_rule_puts_one_reading_above_another() {
        let numbers = ["13", "47", "29"];
        let bare = evidence("k7", numbers);
        let names = evidence("k7", ["Ohio", "Iowa", "Utah"]);
        let codes = evidence("fips", numbers);
        for (rule, better, worse) in [
            ("words beat numbers", names, bare),
            ("a code's heading", codes, bare),
            ("an amount's heading", bare, evidence("cases", numbers)),
            ("leading zeros", evidence("k7", ["01", "47", "29"]), bare),
            ("the first column", JoinEvidence { is_first_column: true, ..bare }, bare),
            ("the property's name", JoinEvidence { has_the_propertys_name: true, ..bare }, bare),
            ("names that confirm", JoinEvidence { names: Testimony::Confirms, ..bare }, bare),
            (
                "names that contradict",
                bare,
                JoinEvidence { names: Testimony::Contradicts, ..codes },
            ),
            ("a place's code", codes, evidence("Item Code", numbers)),
            ("numbers that count", bare, JoinEvidence { counts_from_one: true, ..bare }),
            ("groups", names, JoinEvidence { is_of_groups: true, ..names }),
            ("misses", bare, JoinEvidence { keys: 9, ..bare }),
            ("no values left", bare, JoinEvidence { leaves_amounts: false, ..codes }),
            ("more regions", JoinEvidence { regions: 4, is_plain: false, ..names }, names),
            ("the simpler of equals", names, JoinEvidence { is_plain: false, ..names }),
        ] {
            assert!(better.score() > worse.score(), "{rule}");
        }
    }
}
