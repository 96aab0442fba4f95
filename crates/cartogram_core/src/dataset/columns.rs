//! The rest of a dataset's table and of its map's properties, region by region and step by step.

use rustc_hash::{FxHashMap, FxHashSet};

use super::value_grid::NO_ROW;
use super::{Dataset, Series};
use crate::base::{Error, Result, Setting};
use crate::input::{CellValue, Combine, DatedHeading, Feature, Reading, same_name};

/// Something for each region: once, or at each step of a series.
#[derive(Clone, Debug)]
pub(crate) struct RegionField<T> {
    pub regions: usize,
    /// Step by step.
    pub cells: Vec<T>,
}

impl<T: Copy> RegionField<T> {
    /// `cell` takes a step and a region.
    pub fn from_fn(steps: usize, regions: usize, cell: impl Fn(usize, usize) -> T) -> Self {
        Self {
            regions,
            cells: (0..steps * regions).map(|at| cell(at / regions, at % regions)).collect(),
        }
    }

    pub fn steps(&self) -> usize {
        self.cells.len() / self.regions
    }

    /// The last step holds from then on.
    pub fn get(&self, step: usize, region: usize) -> T {
        self.cells[step.min(self.steps() - 1) * self.regions + region]
    }

    /// Each region's cell at a step, or at the last if that is earlier.
    pub fn row(&self, step: usize) -> &[T] {
        &self.cells[step.min(self.steps() - 1) * self.regions..][..self.regions]
    }

    /// The row for a step of an `other` series than its `own`. Values without dates get the latest.
    pub fn row_like(&self, own: &Series, other: &Series, step: usize) -> &[T] {
        if self.steps() == 1 || other.labels()[step].is_empty() {
            return self.latest();
        }
        self.row(own.time_like(other, step as f64) as usize)
    }

    /// Each region's cell at the last step.
    pub fn latest(&self) -> &[T] {
        self.row(self.steps())
    }

    pub fn map<U>(&self, change: impl Fn(T) -> U) -> RegionField<U> {
        RegionField {
            regions: self.regions,
            cells: self.cells.iter().copied().map(change).collect(),
        }
    }
}

/// A column as text.
pub(crate) struct RegionTexts {
    /// In order of appearance, after the empty text.
    pub distinct: Vec<String>,
    pub codes: RegionField<u32>,
}

impl RegionTexts {
    const EMPTY: u32 = 0;

    fn new(regions: usize, cells: impl Iterator<Item: AsRef<str>>) -> Self {
        let mut distinct = vec![String::new()];
        let mut code_of_text = FxHashMap::from_iter([(String::new(), Self::EMPTY)]);
        let mut codes = Vec::new();
        for cell in cells {
            let text = cell.as_ref().trim();
            if !code_of_text.contains_key(text) {
                code_of_text.insert(text.to_owned(), distinct.len() as u32);
                distinct.push(text.to_owned());
            }
            codes.push(code_of_text[text]);
        }
        // What is written on only some of a region's rows holds for those after, and then for those before.
        for at in regions..codes.len() {
            if codes[at] == Self::EMPTY {
                codes[at] = codes[at - regions];
            }
        }
        for at in (0..codes.len() - regions).rev() {
            if codes[at] == Self::EMPTY {
                codes[at] = codes[at + regions];
            }
        }
        Self { distinct, codes: RegionField { regions, cells: codes } }
    }

    /// Each region's text at the last step.
    pub fn latest(&self) -> impl Iterator<Item = &str> {
        self.codes.latest().iter().map(|&code| self.distinct[code as usize].as_str())
    }

    pub fn are_numbers(&self) -> bool {
        let cells = || self.distinct.iter().map(|text| CellValue::parse(text));
        cells().all(|cell| cell != CellValue::Text)
            && cells().any(|cell| cell != CellValue::Missing)
    }

    fn as_numbers(&self) -> RegionField<f64> {
        let number = |text: &String| CellValue::parse(text).number().unwrap_or(f64::NAN);
        let numbers: Vec<f64> = self.distinct.iter().map(number).collect();
        self.codes.map(|code| numbers[code as usize])
    }
}

impl Dataset {
    /// What a [`Style`](crate::Style) can name: the table's statistics and other columns, and the
    /// map's properties.
    pub fn columns(&self) -> Vec<String> {
        let statistics = self.statistics();
        let undated =
            self.origin.table.headings().filter(|name| DatedHeading::parse(name).is_none());
        let all =
            statistics.iter().map(String::as_str).chain(undated).chain(self.map.property_names());
        let mut seen = FxHashSet::default();
        all.filter(|name| !name.is_empty() && seen.insert(*name)).map(str::to_owned).collect()
    }

    /// A column of the table, or else a property of the map.
    pub(crate) fn texts(&self, name: &str) -> Option<RegionTexts> {
        let regions = self.regions();
        if let Some(column) = self.origin.table.column_named(name)
            && !self.series.rows.is_empty()
        {
            let cell = |&row: &u32| if row == NO_ROW { "" } else { column.cell(row as usize) };
            return Some(RegionTexts::new(regions.len(), self.series.rows.iter().map(cell)));
        }
        let property =
            self.map.property_names().into_iter().find(|other| same_name(other, name))?;
        let steps = if self.map.dating.is_some() { self.series.steps() } else { 1 };
        let slots =
            (0..steps).flat_map(|step| (0..regions.len()).map(move |region| (step, region)));
        let cells = slots.map(|(step, region)| self.feature_at(step, region).text(property));
        Some(RegionTexts::new(regions.len(), cells.map(Option::unwrap_or_default)))
    }

    /// The feature that gives a region its properties at a step.
    fn feature_at(&self, step: usize, region: usize) -> &Feature {
        let era = self.series.era(step);
        let parcel = self.borders().parcels_of(region, era).first();
        let held_as = parcel.and_then(|&parcel| era.holders[parcel]?.feature);
        &self.map.features[held_as.map_or(self.regions()[region].features[0], |one| one as usize)]
    }

    /// The same, or an error that says which setting asked for it.
    pub(crate) fn required_texts(&self, name: &str, setting: Setting) -> Result<RegionTexts> {
        self.texts(name).ok_or_else(|| {
            let cause = message![
                setting,
                format!(" names {name:?}, which neither the table nor the map has")
            ];
            Error::unknown_name(cause, name, self.columns())
        })
    }

    /// A statistic or a property as numbers, adjusted as the values are, with NaN where one is missing.
    pub(crate) fn numbers(&self, name: &str) -> Result<RegionField<f64>> {
        let regions = self.regions().len();
        if same_name(name, self.series.name()) {
            let value = |step: usize, region: usize| {
                self.series.value(step as f64, region).unwrap_or(f64::NAN)
            };
            return Ok(RegionField::from_fn(self.series.steps(), regions, value));
        }
        let is_in_the_table = self.origin.table.find_column(name).is_some()
            || self.statistics().iter().any(|other| same_name(other, name));
        if !is_in_the_table {
            return Ok(self.required_texts(name, Setting::Color)?.as_numbers());
        }
        let observations = self.observations_of(name)?;
        if observations.labels.len() == 1 {
            return Ok(RegionField { regions, cells: observations.values });
        }
        let reading = &self.origin.reading;
        // A number that never changes is no running total, and is not added up over a period.
        let as_a_level =
            Reading { changes: false, combine: Some(Combine::Last), ..reading.clone() };
        let reading = if observations.is_constant() { &as_a_level } else { reading };
        let observations = observations.adjusted(reading)?;
        let row_of_label: FxHashMap<&String, &[f64]> =
            observations.labels.iter().zip(observations.values.chunks(regions)).collect();
        let missing = vec![f64::NAN; regions];
        let rows = self
            .series
            .labels()
            .iter()
            .map(|label| row_of_label.get(label).copied().unwrap_or(&missing));
        Ok(RegionField { regions, cells: rows.flatten().copied().collect() })
    }
}
