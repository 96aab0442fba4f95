//! Headings that take several rows, such as years above quarters.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::CellKind::{Date, Number, Text};
use super::Sample;
use crate::input::PartOfYear;

/// More rows of headings than this are a preamble.
const TALLEST_STACK: usize = 6;

impl Sample<'_> {
    /// The rows of headings: the `main` one, and those around it if it does not tell the numbers apart alone.
    pub(super) fn stack_around(&self, main: usize) -> Range<usize> {
        let mut stack = main..main + 1;
        while stack.len() < TALLEST_STACK
            && !self.names_each_number(&stack)
            && self.continues_below(stack.end)
        {
            stack.end += 1;
        }
        if self.names_each_number(&stack) && !self.has_parts_of_years(main) {
            return stack;
        }
        while stack.len() < TALLEST_STACK
            && stack.start > 0
            && self.continues_above(stack.start - 1)
        {
            stack.start -= 1;
        }
        stack
    }

    /// Each column's texts from the top down. A text reaches over the blanks to its right, as a
    /// merged cell does, until the next text in its own row or in one above.
    pub(super) fn stacked_names(&self, stack: &Range<usize>) -> Vec<String> {
        let rows = &self.rows[stack.clone()];
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let mut reaching = vec![""; rows.len()];
        let mut names = Vec::with_capacity(width);
        for column in 0..width {
            let cells = rows.iter().map(|row| row.cells.get(column).unwrap_or_default().trim());
            let cells: Vec<&str> = cells.collect();
            // The heading of the regions does not reach over the numbers, and the lowest row reaches nowhere.
            let is_new =
                |level: &usize| !cells[*level].is_empty() && cells[*level] != reaching[*level];
            let lowest = cells.len() - 1;
            let first_new =
                if column <= 1 { 0 } else { (0..lowest).find(is_new).unwrap_or(lowest) };
            reaching[first_new..].copy_from_slice(&cells[first_new..]);

            let mut parts = reaching.clone();
            parts.dedup();
            let words: Vec<&str> = parts.iter().flat_map(|part| part.split_whitespace()).collect();
            names.push(words.join(" "));
        }
        names
    }

    /// Whether each column of numbers has a name that no other has. The first may be row numbers.
    fn names_each_number(&self, stack: &Range<usize>) -> bool {
        let names = self.stacked_names(stack);
        let holds_numbers =
            |column: &usize| self.share_below(stack.end - 1, *column, &[Number, Date]) >= 0.5;
        let mut seen = FxHashSet::from_iter([""]);
        (1..names.len()).filter(holds_numbers).all(|column| seen.insert(&names[column]))
    }

    /// Quarters or months, which need the years above them.
    fn has_parts_of_years(&self, row: usize) -> bool {
        self.rows[row].cells.iter().filter(|cell| PartOfYear::parse(cell.trim()).is_some()).count()
            > 1
    }

    /// A row with words or dates and no numbers, that is not the last.
    fn continues_below(&self, row: usize) -> bool {
        if row + 1 >= self.rows.len() || self.count(row, &[Number]) > 0 {
            return false;
        }
        let first = self.rows[row].cells[0].trim();
        let has_no_region = first.is_empty() || first == self.rows[row - 1].cells[0].trim();
        let has_words = self.columns_of(row, Text).filter(|&column| column > 0).count() > 1;
        let has_dates = has_no_region && self.count(row, &[Date]) > 1;
        let is_of_words = has_words && (has_no_region || self.count(row, &[Date]) == 0);
        has_dates || (is_of_words && !self.is_followed_by_its_like(row))
    }

    /// A row of data that lacks its numbers has its words in the same columns as the next row.
    fn is_followed_by_its_like(&self, row: usize) -> bool {
        self.has_numbers(row + 1) && self.columns_of(row, Text).eq(self.columns_of(row + 1, Text))
    }

    /// A row that touches the one below, and has more than a title's first cell.
    fn continues_above(&self, row: usize) -> bool {
        let touches = self.rows[row].line + 1 == self.rows[row + 1].line;
        let mut beyond_the_first = self.rows[row].cells.iter().skip(1).map(str::trim);
        let first = self.rows[row].cells[0].trim();
        touches
            && self.count(row, &[Number]) == 0
            && beyond_the_first.any(|cell| !cell.is_empty() && cell != first)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Headings;
    use super::super::tests::grid;

    #[test]
    fn rows_are_stacked_only_where_one_is_not_enough() {
        for (rule, text, names) in [
            (
                "years above quarters",
                "Output,,,\n,2022,,2023\n,Q1,Q2,Q1\nOhio,1,2,3",
                ",2022 Q1,2022 Q2,2023 Q1",
            ),
            ("one year above quarters", ",2022,\nname,Q1,Q2\nOhio,1,2", "name,2022 Q1,2022 Q2"),
            (
                "the fuller row is the upper",
                "name,2020,,2021,,2022,\n,f,m,f,m,f,m\nOhio,1,2,3,4,5,6",
                "name,2020 f,2020 m,2021 f,2021 m,2022 f,2022 m",
            ),
            (
                "kinds above years",
                ",cows,,pigs,\nname,2020,2021,2020,2021\nOhio,1,2,3,4",
                "name,cows 2020,cows 2021,pigs 2020,pigs 2021",
            ),
            (
                "years under the fuller row",
                "name,cows,,pigs,\n,2020,2021,2020,2021\nOhio,1,2,3,4",
                "name,cows 2020,cows 2021,pigs 2020,pigs 2021",
            ),
            ("one row is enough", ",people,people\nname,1990,2000\nOhio,1,2", "name,1990,2000"),
        ] {
            assert_eq!(Headings::find(&grid(text)).unwrap().names.join(","), names, "{rule}");
        }
    }
}
