//! Makes one column of a date that is spread over several, such as a year and a week.

use crate::base::{Error, Result, Setting};
use crate::dataset::hints::{CELLS_JUDGED, Hint};
use crate::input::{Column, PartOfYear, Period, Reading, Table, TableDate, same_name, words_of};

const YEAR_WORDS: &[&str] =
    &["year", "yr", "jahr", "annee", "ano", "anno", "jaar", "rok", "年", "年份"];
const DAY_WORDS: &[&str] = &["day", "tag", "jour", "dia", "giorno", "dag", "日"];
const DATE_WORDS: &[&str] = &["date", "datum", "fecha"];

/// The columns of a date, by their indices.
struct DateColumns {
    year: usize,
    part: usize,
    day: Option<usize>,
}

/// The table itself, if it has no such columns.
pub(in crate::dataset) fn with_dates_in_one_column(
    table: &Table,
    reading: &Reading,
) -> Result<Table> {
    let (parts, name) = match &reading.time_column {
        Some(headings) if table.find_column(headings).is_none() && headings.contains('+') => {
            (Some(DateColumns::asked_for(table, headings)?), headings.as_str())
        }
        Some(heading) if table.find_column(heading).is_some() => (None, ""),
        _ => (DateColumns::find(table, reading), "date"),
    };
    let Some(parts) = parts else { return Ok(table.clone()) };
    let indices: Vec<usize> = [parts.year, parts.part].into_iter().chain(parts.day).collect();
    let sources: Vec<&Column> = indices.iter().map(|&index| &table.columns[index]).collect();
    let dates = Column::merged(name, &sources, |row| parts.date(table, row));
    let others = (0..table.columns.len()).filter(|index| !indices.contains(index));
    Ok(table.with_columns(others.map(|index| table.columns[index].clone()).chain([dates])))
}

impl DateColumns {
    fn asked_for(table: &Table, headings: &str) -> Result<Self> {
        let mut columns = table.required_columns(headings, Setting::TimeColumn)?;
        let year = columns
            .iter()
            .position(|&index| holds_years(&table.columns[index]))
            .map(|at| columns.remove(at));
        let part = columns
            .iter()
            .position(|&index| holds_parts(&table.columns[index]))
            .map(|at| columns.remove(at));
        match (year, part, columns.len()) {
            (Some(year), Some(part), 0 | 1) => Ok(Self { year, part, day: columns.pop() }),
            _ => {
                let remedy = "Name a column of years, one whose heading or cells say month, week or quarter, and perhaps one of days.";
                Err(Error::input(format!("{headings:?} do not make a date"), remedy)
                    .about(Setting::TimeColumn)
                    .in_file(&table.name))
            }
        }
    }

    /// A column that the user names in a filter is left alone.
    fn find(table: &Table, reading: &Reading) -> Option<Self> {
        let is_free = |column: &Column| {
            !reading
                .filters
                .iter()
                .any(|(heading, _)| same_name(heading.trim_end_matches('!'), &column.name))
        };
        let find = |holds: &dyn Fn(&Column) -> bool| {
            table.columns.iter().position(|column| is_free(column) && holds(column))
        };
        if find(&|column| is_called(column, DATE_WORDS)).is_some() {
            return None;
        }
        let year = find(&is_of_years)?;
        // The finest part tells the most rows apart.
        let parts = (0..table.columns.len())
            .rev()
            .filter(|&index| is_free(&table.columns[index]) && holds_parts(&table.columns[index]));
        let months = find(&|column| {
            holds_parts(column) && matches!(first_part(column), Some(PartOfYear::Month(_)))
        });
        let day = find(&|column| is_called(column, DAY_WORDS) && column.distinct.len() <= 32)
            .filter(|_| months.is_some());
        let finest = parts.max_by_key(|&index| table.columns[index].distinct.len())?;
        let part = if day.is_some() { months? } else { finest };
        // A column `week` of one year gives the steps by itself, so that their numbers name them.
        let is_weeks = same_name(&table.columns[part].name, "week");
        let needs_no_year =
            is_weeks && table.columns[year].distinct.len() == 1 && reading.every.is_none();
        (!needs_no_year).then_some(Self { year, part, day })
    }

    /// Months are spelled as in the table. A part that is none, such as a total, is kept as it is.
    fn date(&self, table: &Table, row: usize) -> String {
        let year = table.columns[self.year].cell(row).trim_end_matches('年');
        let year = year.strip_suffix(".0").unwrap_or(year);
        let column = &table.columns[self.part];
        let cell = column.cell(row);
        match (part_in(column, cell), self.day) {
            (Some(PartOfYear::Month(month)), Some(day)) if !cell.is_ascii() => {
                format!("{year}-{month}-{}", table.columns[day].cell(row))
            }
            (Some(_), Some(day)) => format!("{year}-{cell}-{}", table.columns[day].cell(row)),
            (Some(PartOfYear::Month(_)), None) => format!("{year}-{cell}"),
            (Some(PartOfYear::Week(week)), None) => format!("{year}-W{week:02}"),
            (Some(PartOfYear::Quarter(quarter)), None) => format!("{year}-Q{quarter}"),
            (Some(PartOfYear::Half(half)), None) => format!("{year}-H{half}"),
            (None, _) => cell.to_owned(),
        }
    }
}

pub(super) fn is_of_years(column: &Column) -> bool {
    is_called(column, YEAR_WORDS) && holds_years(column)
}

fn is_called(column: &Column, list: &[&str]) -> bool {
    Hint::of(&column.name) != Hint::Amount
        && words_of(&column.name).iter().any(|word| ends_with_one_of(word, list))
}

/// German joins its words, as in `Meldejahr`.
fn ends_with_one_of(word: &str, list: &[&str]) -> bool {
    list.iter().any(|ending| word == *ending || (ending.len() > 3 && word.ends_with(ending)))
}

/// Whether most of its cells pass a test. Footnotes and totals do not.
fn mostly(column: &Column, passes: impl Fn(&str) -> bool) -> bool {
    let rows = 0..column.codes.len();
    let judged = rows.step_by(column.codes.len().div_ceil(CELLS_JUDGED).max(1));
    2 * judged.clone().filter(|&row| passes(column.cell(row))).count() > judged.count()
}

fn holds_years(column: &Column) -> bool {
    mostly(column, |cell| TableDate::parse(cell).is_some_and(|date| date.period == Period::Year))
}

/// Words such as `Jan` could be keys, so they count only under a heading that speaks of time.
fn holds_parts(column: &Column) -> bool {
    let names_a_part = words_of(&column.name)
        .iter()
        .any(|word| word.len() > 1 && PartOfYear::numbered(word, 1).is_some());
    (names_a_part || Hint::of(&column.name) == Hint::Time)
        && Hint::of(&column.name) != Hint::Amount
        && mostly(column, |cell| part_in(column, cell).is_some())
}

fn first_part(column: &Column) -> Option<PartOfYear> {
    column.distinct.iter().find_map(|cell| part_in(column, cell))
}

/// A bare number is what the heading says.
fn part_in(column: &Column, cell: &str) -> Option<PartOfYear> {
    let Ok(number) = cell.parse() else { return PartOfYear::parse(cell) };
    words_of(&column.name)
        .iter()
        .filter(|word| word.len() > 1)
        .find_map(|word| PartOfYear::numbered(word, number))
}
