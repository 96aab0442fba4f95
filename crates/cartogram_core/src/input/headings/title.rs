//! Finds a table's title among the lines above its headings.

use super::GridRow;

/// What a note for screen readers speaks of, and a title does not.
const LAYOUT_WORDS: [&str; 8] = [
    "row header",
    "column header",
    "headers in",
    "this worksheet",
    "this sheet",
    "this table",
    "screen reader",
    "freeze panes",
];
/// A label before a colon, as in `Last updated: May 2020`, has at most this many words.
const LONGEST_LABEL: usize = 3;

/// The longest line of several words that is neither a labelled fact nor a note on the layout.
pub(super) fn title_in(rows: &[GridRow]) -> Option<String> {
    let lines = rows.iter().map(|row| row.cells[0].trim_matches(['#', ' ']));
    let sentences = lines.filter(|line| line.contains(' ') && !line.contains('\n'));
    let titles = sentences.filter(|line| !is_labelled(line) && !describes_the_layout(line));
    titles.max_by_key(|title| title.len()).map(str::to_owned)
}

fn is_labelled(line: &str) -> bool {
    line.split_once(':').is_some_and(|(label, _)| label.split_whitespace().count() <= LONGEST_LABEL)
}

fn describes_the_layout(line: &str) -> bool {
    let line = line.to_lowercase();
    LAYOUT_WORDS.iter().any(|words| line.contains(words))
}

#[cfg(test)]
mod tests {
    use super::super::tests::grid;
    use super::*;

    #[test]
    fn notes_and_labelled_facts_are_no_title() {
        let lines = "This worksheet has one table with column headers in row 4\n\
            Table 2. Cows by county: 2020\nLast updated: on the first day of May 2020";
        assert_eq!(title_in(&grid(lines)).unwrap(), "Table 2. Cows by county: 2020");
    }
}
