//! Reads a table of weighted points, which may have dates, and the bundled towns.

use std::collections::BTreeMap;

use super::files::{DensityFiles, Ground};
use super::gathering::PlacedSample;
use crate::base::geometry::DVec2;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, counted, limits, some_of};
use crate::dataset::hints::{ColumnHints, Hint};
use crate::geo::{PlaneLayout, cannot_place_degrees};
use crate::input::{
    CellValue, Column, DatedHeading, Reading, Source, Table, bundled, coordinate_columns,
    decimal_mark, same_name,
};

/// The headings of a column that names the points, from the best.
const NAME_HEADINGS: [&str; 6] = ["name", "city", "town", "place", "city_name", "label"];

/// A point on the plane.
#[derive(Clone, Debug)]
pub(crate) struct NamedPlace {
    pub name: String,
    pub place: DVec2,
    /// Its largest, over all dates.
    pub amount: f64,
}

/// The bundled towns that have names. There are none if the map's place on the Earth is not known.
pub(crate) fn named_towns(layout: &PlaneLayout) -> Vec<NamedPlace> {
    let named = bundled::towns().into_iter().filter_map(|town| {
        Some(NamedPlace {
            name: town.name?.to_owned(),
            place: layout.place_degrees(town.degrees)?,
            amount: town.people,
        })
    });
    named.collect()
}

pub(super) fn read_towns(files: &mut DensityFiles, ground: Ground) -> Result<()> {
    let mut samples = Vec::new();
    for town in bundled::towns() {
        let Some(place) = ground.layout.place_degrees(town.degrees) else {
            let cause = "the map is projected and names no coordinate system that is known, so no town can be placed on it";
            return Err(Error::input(cause, "Use a map in degrees, or give the map its .prj."));
        };
        samples.push(PlacedSample { place, amount: town.people, ground: 0.0 });
    }
    let mut gatherer = ground.gatherer(ground.coast_error);
    gatherer.add(&samples);
    files.name = "people in towns".to_owned();
    files.push(gatherer.finish(""))
}

/// `date` is that of the whole file, and counts if the table has none.
pub(super) fn read_table(
    files: &mut DensityFiles,
    file: &Source,
    date: &str,
    ground: Ground,
) -> Result<()> {
    let table = Table::from_source(file, &Reading::default())?;
    table.refuse_if_empty()?;
    let places = places_of(&table, ground, &mut files.notes)?;
    let weights = Weighing::of(&table, ground.reading)?;
    files.name.clone_from(&weights.name);
    files.notes.extend(weights.note(&table));

    let mut largest = vec![0.0f64; places.len()];
    for (label, amounts) in weights.by_date(&table, ground.reading, &mut files.notes)? {
        let mut samples = Vec::new();
        for (row, amount) in amounts {
            largest[row] = largest[row].max(amount);
            samples.extend(places[row].map(|place| PlacedSample { place, amount, ground: 0.0 }));
        }
        let mut gatherer = ground.gatherer(ground.coast_error);
        gatherer.add(&samples);
        files.push(gatherer.finish(if label.is_empty() { date } else { label }))?;
    }
    if let Some(names) = NAME_HEADINGS.iter().find_map(|heading| table.column_named(heading)) {
        let named = |row: usize| {
            Some(NamedPlace {
                name: names.cell(row).to_owned(),
                place: places[row]?,
                amount: largest[row],
            })
        };
        files
            .places
            .extend((0..places.len()).filter_map(named).filter(|place| !place.name.is_empty()));
    }
    Ok(())
}

/// Each row's place on the plane, unless it has none.
fn places_of(
    table: &Table,
    ground: Ground,
    notes: &mut Vec<Diagnostic>,
) -> Result<Vec<Option<DVec2>>> {
    let [xs, ys] = coordinate_columns(table)?.map(|column| coordinates_in(column, table));
    let point = |(x, y): (Option<f64>, Option<f64>)| Some(DVec2::new(x?, y?));
    let mut places: Vec<Option<DVec2>> = xs?.into_iter().zip(ys?).map(point).collect();
    if ground.layout.locate_all(places.iter_mut().flatten()).is_none() {
        return Err(cannot_place_degrees(&table.name));
    }
    for place in &mut places {
        *place = place.filter(|point| point.is_finite()).map(|point| ground.layout.project(point));
    }
    if let Some(first) = places.iter().position(Option::is_none) {
        let count = places.iter().filter(|place| place.is_none()).count();
        let message = format!("left out {} without possible coordinates", counted(count, "row"));
        notes.push(
            Diagnostic::new(DiagnosticKind::LeftOut, message)
                .in_file(&table.name)
                .at(table.place_of(first)),
        );
    }
    Ok(places)
}

/// No coordinate has its thousands set apart, so any one mark in it is the decimal one.
fn coordinates_in(column: &Column, table: &Table) -> Result<Vec<Option<f64>>> {
    numbers_in(column, table, |cell| CellValue::parse(&cell.replace(',', ".")).number())
}

/// For each row. Text that is no number and no sign of a missing one is refused.
fn numbers_in(
    column: &Column,
    table: &Table,
    read: impl Fn(&str) -> Option<f64>,
) -> Result<Vec<Option<f64>>> {
    let numbers: Vec<Option<f64>> = column.distinct.iter().map(|cell| read(cell)).collect();
    let is_text = |&row: &usize| {
        numbers[column.code(row)].is_none()
            && CellValue::parse(column.cell(row)) != CellValue::Missing
    };
    if let Some(row) = (0..table.row_count()).find(is_text) {
        let cause =
            format!("{:?} in the column {:?} is not a number", column.cell(row), column.name);
        return Err(table.at_row(row, Error::input(cause, "Correct it, or empty the cell.")));
    }
    Ok(column.codes.iter().map(|&code| numbers[code as usize]).collect())
}

/// The rows of one date, each with its amount.
type RowAmounts = Vec<(usize, f64)>;

/// The columns that weigh the points. With none, each point counts as one.
struct Weighing<'a> {
    name: String,
    /// Each with the date in its heading, which is empty if there is only one.
    columns: Vec<(&'a str, &'a Column)>,
    /// The dates of a long table.
    dates: Option<&'a Column>,
}

impl<'a> Weighing<'a> {
    fn of(table: &'a Table, reading: &Reading) -> Result<Self> {
        let hinted = || table.columns.iter().zip(ColumnHints::of_each(table));
        let dates =
            hinted().find(|(_, hints)| hints.heading == Hint::Time).map(|(column, _)| column);
        if let Some(column) =
            reading.density_value.as_ref().and_then(|name| table.column_named(name))
        {
            return Ok(Self { name: column.name.clone(), columns: vec![("", column)], dates });
        }
        let mut by_stem: BTreeMap<String, Vec<(&str, &Column)>> = BTreeMap::new();
        for (column, _) in
            hinted().filter(|(_, hints)| hints.could_be_amounts() || hints.heading == Hint::Amount)
        {
            let dated = DatedHeading::parse(&column.name).filter(|_| dates.is_none());
            let (stem, date) =
                dated.map_or((column.name.clone(), ""), |dated| (dated.stem, dated.date));
            by_stem.entry(stem).or_default().push((date, column));
        }
        let stem = chosen_stem(&by_stem, reading)?.unwrap_or_default();
        Ok(Self { columns: by_stem.remove(&stem).unwrap_or_default(), name: stem, dates })
    }

    fn note(&self, table: &Table) -> Option<Diagnostic> {
        let message = message![
            "each point counts as one, since no column of amounts was found. ",
            Setting::DensityValue,
            " names one"
        ];
        self.columns
            .is_empty()
            .then(|| Diagnostic::new(DiagnosticKind::Presumed, message).in_file(&table.name))
    }

    /// The amounts under each date, which is empty if there are no dates.
    fn by_date(
        &self,
        table: &'a Table,
        reading: &Reading,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<BTreeMap<&'a str, RowAmounts>> {
        limits::DENSITY_DATES.check(
            self.dates.map_or(self.columns.len(), |dates| dates.distinct.len()),
            &table.name,
        )?;
        let cells =
            self.columns.iter().flat_map(|(_, column)| &column.distinct).map(String::as_str);
        let (mark, doubt) = match reading.decimal {
            Some(mark) => (mark, None),
            None => decimal_mark(table, cells)?,
        };
        notes.extend(doubt);
        let mut columns = Vec::new();
        for &(date, column) in &self.columns {
            columns
                .push((date, numbers_in(column, table, |cell| CellValue::parse(cell).with(mark))?));
        }
        if columns.is_empty() {
            columns.push(("", vec![Some(1.0); table.row_count()]));
        }
        let mut layers: BTreeMap<&str, RowAmounts> = BTreeMap::new();
        for (date, amounts) in columns {
            for (row, amount) in amounts.into_iter().enumerate() {
                let date = self.dates.map_or(date, |dates| dates.cell(row));
                if self.dates.is_some() && date.is_empty() && amount.is_none() {
                    continue;
                }
                if amount < Some(0.0) && amount.is_some() {
                    let error = Error::input(
                        "a point cannot have a negative amount",
                        "Correct it, or empty the cell.",
                    );
                    return Err(table.at_row(row, error));
                }
                if self.dates.is_some() && date.is_empty() {
                    return Err(table.at_row(
                        row,
                        Error::input("this point has no date", "Give it one, or remove the row."),
                    ));
                }
                layers.entry(date).or_default().extend(amount.map(|amount| (row, amount)));
            }
        }
        Ok(layers)
    }
}

/// The one that was asked for, or the only one, or the only one with dates or a heading such as `population`.
fn chosen_stem(
    by_stem: &BTreeMap<String, Vec<(&str, &Column)>>,
    reading: &Reading,
) -> Result<Option<String>> {
    if let Some(asked) = &reading.density_value {
        let found = by_stem.keys().find(|stem| same_name(stem, asked)).cloned();
        let unknown =
            || Error::unknown_name(format!("there is no column {asked:?}"), asked, by_stem.keys());
        return found.map(Some).ok_or_else(unknown);
    }
    let all: Vec<&String> = by_stem.keys().collect();
    let dated = all.iter().copied().filter(|stem| by_stem[*stem].len() > 1).collect();
    let amounts = all.iter().copied().filter(|stem| Hint::of(stem) == Hint::Amount).collect();
    match [dated, amounts, all].into_iter().find(|stems| !stems.is_empty()).as_deref() {
        None => Ok(None),
        Some([only]) => Ok(Some((*only).clone())),
        Some(several) => {
            let cause = format!("any of {} could weigh its points", some_of(several));
            Err(Error::input(cause, message!["Choose one with ", Setting::DensityValue, "."])
                .offering(several))
        }
    }
}
