//! Reads a reading's files of density into one layer for each date.

use super::gathering::{GatheredLayer, Gatherer};
use super::{COASTAL_REACH, CensusSource, NamedPlace, points};
use crate::base::{Diagnostic, Error, Result, Setting, counted, limits, some_of};
use crate::dataset::steps::{Calendar, Numbers, Steps};
use crate::geo::PlaneLayout;
use crate::input::{Cells, Feature, Map, Reading, Source, TableDate, bundled, is_a_tiff};

/// As shares of the root of the land's area: the usual scale of smoothing, which is about ten pixels,
/// and the least, below which no mesh could follow.
const USUAL_SCALE: f64 = 0.01;
const LEAST_SCALE: f64 = 0.002;
/// The side of a bin, as a share of the scale and at least as a share of that root.
const BIN_OF_THE_SCALE: f64 = 0.125;
const LEAST_BIN: f64 = 0.001;
/// A coast is out by about this share of the map's longer side.
const COAST_ERROR: f64 = 2.5e-3;
const METRES_IN_A_KILOMETRE: f64 = 1000.0;

/// What the files hold, on the map's plane.
pub(in crate::dataset) struct DensityFiles {
    /// In order of time.
    pub(super) layers: Vec<GatheredLayer>,
    pub(super) scale: f64,
    pub(super) census_source: CensusSource,
    /// What lies within this distance of the land belongs to it.
    pub(super) reach: f64,
    pub(super) places: Vec<NamedPlace>,
    pub(super) sources: Vec<String>,
    pub(super) hash: blake3::Hash,
    /// What the grids' cells are taken to hold. `None` if there are only points.
    pub(super) cells: Option<Cells>,
    /// What the amounts are called, if a file says so.
    pub(super) name: String,
    /// The plane's units for one of `Reading::density_scale`.
    unit: f64,
    pub notes: Vec<Diagnostic>,
}

/// The map that the files are read for.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub map: &'a Map,
    pub layout: &'a PlaneLayout,
    pub reading: &'a Reading,
    bin: f64,
    /// How far its coasts may be out.
    pub coast_error: f64,
    wants_sums: bool,
}

impl<'a> Ground<'a> {
    pub fn gatherer(self, reach: f64) -> Gatherer<'a> {
        Gatherer::new(self.map, self.bin, reach, self.wants_sums)
    }
}

impl DensityFiles {
    /// `None` if the reading names none. The map must be laid out.
    pub fn read(
        map: &Map,
        layout: &PlaneLayout,
        reading: &Reading,
        wants_sums: bool,
    ) -> Result<Option<Self>> {
        if reading.density.is_empty() {
            return Ok(None);
        }
        let width = map.latest_features().map(Feature::area).sum::<f64>().sqrt();
        let unit = if layout.is_on_the_earth() { METRES_IN_A_KILOMETRE } else { 1.0 };
        let scale = scale_of(reading, width, unit)?;
        let of_the_side = COAST_ERROR * map.bounds().size().max_element();
        let coast_error =
            if layout.is_on_the_earth() { of_the_side.min(COASTAL_REACH) } else { of_the_side };
        let bin = f64::max(BIN_OF_THE_SCALE * scale, LEAST_BIN * width);
        let ground = Ground { map, layout, reading, bin, coast_error, wants_sums };

        let Reading { density_value, density_scale, cells, .. } = reading;
        let mut files = Self {
            layers: Vec::new(),
            scale,
            census_source: CensusSource::Whole,
            reach: coast_error,
            places: Vec::new(),
            sources: reading.density.iter().map(Source::name).collect(),
            hash: blake3::hash(format!("{density_value:?} {density_scale:?} {cells:?}").as_bytes()),
            cells: None,
            name: String::new(),
            unit,
            notes: Vec::new(),
        };
        for file in &reading.density {
            files.add(&file.loaded()?, ground).map_err(|error| error.in_file(file.name()))?;
        }
        files.put_in_order(reading)?;
        Ok(Some(files))
    }

    fn add(&mut self, file: &Source, ground: Ground) -> Result<()> {
        let date = date_in_the_name(file);
        let bytes = file.bytes()?;
        self.hash = blake3::keyed_hash(self.hash.as_bytes(), &bytes);
        self.hash = blake3::keyed_hash(self.hash.as_bytes(), date.as_bytes());
        if bundled::name_in(&file.name()) == Some("towns") {
            self.census_source = CensusSource::Towns;
            return points::read_towns(self, ground);
        }
        if !is_a_tiff(&bytes) {
            return points::read_table(self, file, &date, ground);
        }
        #[cfg(feature = "images")]
        return super::grids::read(self, file, &date, ground);
        #[cfg(not(feature = "images"))]
        Err(file.refusal("this build reads no GeoTIFF", "Turn on the feature `images`."))
    }

    pub(super) fn push(&mut self, layer: GatheredLayer) -> Result<()> {
        self.layers.push(layer);
        limits::DENSITY_DATES.check(self.layers.len(), &self.sources[0])
    }

    fn put_in_order(&mut self, reading: &Reading) -> Result<()> {
        let labels: Vec<&str> = self.layers.iter().map(|layer| layer.label.as_str()).collect();
        let steps = Steps::of(&labels, reading.dates, Numbers::AreSteps)
            .map_err(|error| error.in_file(&self.sources[0]))?;
        let calendar = Calendar { labels: &steps.labels, dates: &steps.dates };
        let moments: Vec<Option<f64>> =
            steps.of_text.iter().map(|&step| calendar.moment(step)).collect();
        if labels.len() > 1 && (steps.labels.len() < labels.len() || moments.contains(&None)) {
            let cause = format!("{} do not each have a date of their own", some_of(&self.sources));
            let remedy = "Put the date in each file's name, as in people-2020.tif, or join tiles with `gdal_merge`.";
            return Err(Error::input(cause, remedy).about(Setting::Density));
        }
        for (layer, moment) in self.layers.iter_mut().zip(moments) {
            layer.moment = moment;
        }
        self.layers.sort_by(|a, b| a.moment.unwrap_or(0.0).total_cmp(&b.moment.unwrap_or(0.0)));
        Ok(())
    }

    pub(super) fn description(&self) -> String {
        let dates = match &self.layers[..] {
            [first, .., last] => format!(
                ", {} from {} to {}",
                counted(self.layers.len(), "date"),
                first.label,
                last.label
            ),
            _ => String::new(),
        };
        let unit = if self.unit == 1.0 { "" } else { " km" };
        format!(
            "{}{dates}, smoothed over {}{unit}",
            some_of(&self.sources),
            rounded(self.scale / self.unit)
        )
    }
}

/// The scale of smoothing on the plane, for land with the area of a square of this `width`.
fn scale_of(reading: &Reading, width: f64, unit: f64) -> Result<f64> {
    let Some(asked) = reading.density_scale else { return Ok(USUAL_SCALE * width) };
    let least = rounded(LEAST_SCALE * width / unit);
    if asked >= least && asked.is_finite() {
        return Ok((asked * unit).min(width));
    }
    let cause = message![Setting::DensityScale, format!(" cannot be {asked} on this map")];
    Err(Error::input(cause, format!("Use {least} or more, or a map of less land.")))
}

/// To two digits.
fn rounded(number: f64) -> f64 {
    format!("{number:.1e}").parse().unwrap_or(number)
}

/// The first year in a file's name, with any month and day that hyphens join to it. It may be empty.
fn date_in_the_name(file: &Source) -> String {
    const YEAR: usize = "2020".len();
    let stem = file.path().file_stem().unwrap_or_default().to_string_lossy();
    for word in stem.split(|c: char| !c.is_ascii_digit() && c != '-') {
        let numbers: Vec<&str> =
            word.split('-').skip_while(|number| number.len() != YEAR).collect();
        let counts = (1..=numbers.len())
            .rev()
            .filter(|&count| numbers[1..count].iter().all(|one| one.len() == 2));
        if let Some(date) = counts
            .map(|count| numbers[..count].join("-"))
            .find(|text| TableDate::parse(text).is_some())
        {
            return date;
        }
    }
    String::new()
}
