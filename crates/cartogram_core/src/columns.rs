//! The rest of a dataset's table and of its map's properties, region by region and step by step.

use rustc_hash::FxHashMap;

use crate::dataset::{Dataset, Origin};
use crate::error::{Error, Result, suggestion};
use crate::model::{Reading, same_name};
use crate::series::{Cell, NO_ROW, Observations};

/// Something for each region: once, or at each step of a series.
#[derive(Clone, Debug)]
pub(crate) struct Field<T> {
    pub regions: usize,
    pub cells: Vec<T>,
}

impl<T: Copy> Field<T> {
    pub fn get(&self, step: usize, region: usize) -> T {
        self.cells[step.min(self.cells.len() / self.regions - 1) * self.regions + region]
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Field<U> {
        Field { regions: self.regions, cells: self.cells.iter().copied().map(change).collect() }
    }
}

/// A column as text.
pub(crate) struct Texts {
    /// In order of appearance, after the empty text.
    pub distinct: Vec<String>,
    pub codes: Field<u32>,
}

impl Texts {
    fn new(regions: usize, cells: impl Iterator<Item: AsRef<str>>) -> Self {
        let (mut distinct, mut known) =
            (vec![String::new()], FxHashMap::from_iter([(String::new(), 0)]));
        let mut code = |cell: &str| {
            known.get(cell).copied().unwrap_or_else(|| {
                distinct.push(cell.to_owned());
                *known.entry(cell.to_owned()).or_insert(distinct.len() as u32 - 1)
            })
        };
        let mut cells: Vec<u32> = cells.map(|cell| code(cell.as_ref().trim())).collect();
        // What is written on only some of a region's rows holds for the rows around them.
        let later = (regions..cells.len()).map(|at| (at, at - regions));
        for (at, beside) in later.clone().chain(later.rev().map(|(at, earlier)| (earlier, at))) {
            if cells[at] == 0 {
                cells[at] = cells[beside];
            }
        }
        Self { distinct, codes: Field { regions, cells } }
    }

    /// Each region's text at the last step.
    pub fn latest(&self) -> impl Iterator<Item = &str> {
        (0..self.codes.regions)
            .map(|region| &*self.distinct[self.codes.get(usize::MAX, region) as usize])
    }

    pub fn are_numbers(&self) -> bool {
        let cells = || self.distinct.iter().map(|text| Cell::parse(text));
        cells().all(|cell| cell != Cell::Text) && cells().any(|cell| cell != Cell::Missing)
    }
}

impl Dataset {
    /// What a [`Style`](crate::Style) can name: the table's statistics and other columns, and the
    /// map's properties.
    pub fn columns(&self) -> Vec<String> {
        let headings = self.origin.table.columns.iter().map(|column| &*column.name);
        let undated = headings.filter(|name| crate::series::Instant::in_heading(name).is_none());
        let (statistics, mut seen) = (self.statistics(), rustc_hash::FxHashSet::default());
        let all =
            statistics.iter().map(String::as_str).chain(undated).chain(self.map.property_names());
        all.filter(|name| !name.is_empty() && seen.insert(*name)).map(str::to_owned).collect()
    }

    /// A column of the table, or else a property of the map.
    pub(crate) fn texts(&self, name: &str) -> Option<Texts> {
        let (table, regions) = (&self.origin.table, self.regions().len());
        if let (Ok(column), false) = (table.column(name, ""), self.series.rows.is_empty()) {
            let cell = |&row: &u32| {
                if row == NO_ROW { "" } else { table.columns[column].cell(row as usize) }
            };
            return Some(Texts::new(regions, self.series.rows.iter().map(cell)));
        }
        let property =
            self.map.property_names().into_iter().find(|other| same_name(other, name))?;
        let cells = self
            .regions()
            .iter()
            .map(|region| self.map.features[region.features[0]].text(property));
        Some(Texts::new(regions, cells.map(Option::unwrap_or_default)))
    }

    /// The same, or an error that says which `setting` asked for it.
    pub(crate) fn needed_texts(&self, name: &str, setting: &str) -> Result<Texts> {
        self.texts(name).ok_or_else(|| {
            let cause =
                format!("{setting} names {name:?}, which neither the table nor the map has");
            Error::input(cause, suggestion(name, self.columns().iter().map(String::as_str)))
        })
    }

    /// A statistic or a property as numbers, as written, with NaN where one is missing.
    pub(crate) fn numbers(&self, name: &str) -> Result<Field<f64>> {
        let (Origin { table, join, reading, .. }, regions) = (&*self.origin, self.regions().len());
        if same_name(name, self.series.name()) {
            let value = |at: usize| {
                self.series.value((at / regions) as f64, at % regions).unwrap_or(f64::NAN)
            };
            return Ok(Field {
                regions,
                cells: (0..self.series.steps() * regions).map(value).collect(),
            });
        }
        if table.column(name, "").is_err()
            && !self.statistics().iter().any(|other| same_name(other, name))
        {
            let texts = self.needed_texts(name, "--color")?;
            let numbers: Vec<_> =
                texts.distinct.iter().map(|text| Cell::parse(text).number()).collect();
            return Ok(texts.codes.map(|code| numbers[code as usize].unwrap_or(f64::NAN)));
        }
        let read = Observations::read(
            table,
            join,
            &Reading { value: Some(name.into()), ..reading.clone() },
        )?;
        if read.labels.len() == 1 {
            return Ok(Field { regions, cells: read.values });
        }
        let rows: FxHashMap<_, _> = read.labels.iter().zip(read.values.chunks(regions)).collect();
        let missing = vec![f64::NAN; regions];
        let cells = self
            .series
            .labels()
            .iter()
            .flat_map(|label| rows.get(label).copied().unwrap_or(&missing));
        Ok(Field { regions, cells: cells.copied().collect() })
    }
}
