//! Adds up the density on each feature, where no table gives the values.

use std::collections::BTreeMap;

use super::gathering::GatheredLayer;
use super::{DensityFiles, nothing_on_the_map};
use crate::base::slicing::finish;
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting};
use crate::geo::{self, InsetSides};
use crate::input::{CellValue, Feature, Map, Reading, RowSource, Table, TableBuilder, bundled};

/// A feature has no value if a grid has numbers for less than this share of it.
const LEAST_COVER: f64 = 0.5;
/// If more than this share of a grid lies beyond the land's reach, what lies just outside the map is
/// other land and not the sea, and does not count.
const GOES_ON_BEYOND: f64 = 0.1;
/// Files with this share of their amounts in one country are of that country. The rest is border towns,
/// which the world's simple outlines put on the wrong side.
const ONE_COUNTRY: f64 = 0.98;

/// Whether the files of density give the values, if there is no table. A map's own property does if it is asked for.
pub(in crate::dataset) fn gives_the_values(reading: &Reading) -> bool {
    !reading.density.is_empty() && reading.value.is_none()
}

/// The bundled map for files of density that come with none: the provinces of their country if they are
/// of one, and otherwise the countries that they cover.
pub(in crate::dataset) fn bundled_map_for_density(reading: &Reading) -> Result<Map> {
    let mut world = bundled::map("world")?;
    if !reading.only.is_empty() {
        return Ok(world);
    }
    let mut covered = covered_features(&world, reading)?;
    let total: f64 = covered.values().sum();
    let is_of_one_country = covered.values().any(|&amount| amount > ONE_COUNTRY * total);
    covered.retain(|_, amount| !is_of_one_country || *amount > ONE_COUNTRY * total);
    world.features.retain(|feature| covered.contains_key(&feature.number));
    let country = world.features[0].text("iso_a2").filter(|_| is_of_one_country);
    match bundled::list().iter().find(|map| Some(map.country) == country.as_deref()) {
        Some(provinces) => bundled::map(provinces.name),
        None => Ok(world),
    }
}

/// Drops those features that would get no value and are `dispensable` then.
pub(in crate::dataset) fn keep_covered_features(
    map: &mut Map,
    reading: &Reading,
    is_dispensable: impl Fn(&Feature) -> bool,
) -> Result<()> {
    if map.features.iter().any(&is_dispensable) {
        let covered = covered_features(map, reading)?;
        map.features.retain(|one| covered.contains_key(&one.number) || !is_dispensable(one));
    }
    Ok(())
}

/// The sum over all dates of each feature that has any, by its number. There is at least one.
fn covered_features(map: &Map, reading: &Reading) -> Result<BTreeMap<usize, f64>> {
    let mut laid_out = map.clone();
    let layout = finish(geo::lay_out(&mut laid_out, reading, &InsetSides::default()))?;
    // The scale was chosen for the land that is left.
    let reading = Reading { density_scale: None, ..reading.clone() };
    let files = DensityFiles::read(&laid_out, &layout, &reading, true)?;
    let files = files.expect("only files of density give values");
    let mut covered = BTreeMap::new();
    for (index, feature) in laid_out.features.iter().enumerate() {
        let values = files.layers.iter().filter_map(|layer| files.value_of(layer, index, feature));
        covered.insert(feature.number, values.sum::<f64>());
    }
    covered.retain(|_, sum| *sum > 0.0);
    if covered.is_empty() {
        return Err(nothing_on_the_map(&files.sources[0]));
    }
    Ok(covered)
}

/// A row for each feature on each date. The first column, under the heading `key`, has its number.
pub(in crate::dataset) fn table_of_sums(
    files: &mut DensityFiles,
    map: &Map,
    key: &str,
) -> Result<Table> {
    if map.dating.is_some() {
        let remedy = message![
            "Name a table of values, or keep one date's shapes with `cartogram project`, and give ",
            Setting::Density,
            " then."
        ];
        return Err(Error::input(
            "its borders change, so a grid or points cannot give its values",
            remedy,
        )
        .in_file(&map.name));
    }
    if files.layers.iter().all(|layer| layer.within_reach == 0.0) {
        return Err(nothing_on_the_map(&files.sources[0]));
    }
    let has_dates = files.layers[0].moment.is_some();
    let name = files.name_of_the_values();
    let headings = [key, &name].into_iter().chain(has_dates.then_some("date"));
    let mut builder = TableBuilder::new(&files.sources[0], headings);
    for layer in &files.layers {
        for (index, feature) in map.features.iter().enumerate() {
            let value = files.value_of(layer, index, feature).map(CellValue::written);
            builder.push(
                feature.number as u32,
                [feature.number.to_string(), value.unwrap_or_default(), layer.label.clone()],
            );
        }
    }
    files.notes.extend(files.note_on_the_sums());
    let mut table = builder.finish();
    table.row_source = RowSource::Features;
    Ok(table)
}

impl DensityFiles {
    /// `index` is the feature's. Points say nothing of one that has none on any date.
    fn value_of(&self, layer: &GatheredLayer, index: usize, feature: &Feature) -> Option<f64> {
        let sum = layer.sums[index];
        let is_covered = match self.cells {
            Some(_) => sum.ground > LEAST_COVER * feature.area(),
            None => self.layers.iter().any(|layer| layer.sums[index].within_reach() > 0.0),
        };
        is_covered
            .then(|| if self.counts_the_coast(layer) { sum.within_reach() } else { sum.on_land })
    }

    fn counts_the_coast(&self, layer: &GatheredLayer) -> bool {
        self.cells.is_none() || layer.within_reach > (1.0 - GOES_ON_BEYOND) * layer.total
    }

    /// Their heading, or else the words of the first file's name.
    fn name_of_the_values(&self) -> String {
        if !self.name.is_empty() {
            return self.name.clone();
        }
        let stem = std::path::Path::new(&self.sources[0])
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let words: Vec<&str> =
            stem.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 1).collect();
        if words.is_empty() { "value".to_owned() } else { words.join(" ") }
    }

    /// Says how much of the last date lies off the land.
    fn note_on_the_sums(&self) -> Option<Diagnostic> {
        let layer = self.layers.last().filter(|_| bundled::name_in(&self.sources[0]).is_none())?;
        let on_land: f64 = layer.sums.iter().map(|sum| sum.on_land).sum();
        let near: f64 = layer.sums.iter().map(|sum| sum.off_the_coast).sum();
        let near = if self.counts_the_coast(layer) { near } else { 0.0 };
        let [near, far] = [near, layer.total - on_land - near]
            .map(|amount| 100.0 * amount.max(0.0) / layer.total);
        let message = format!(
            "of its amounts around the map, {near:.1}% lies just off the land and goes to the nearest region, and {far:.1}% is left out"
        );
        (near + far >= 0.05).then(|| {
            Diagnostic::new(DiagnosticKind::LeftOut, message)
                .in_file(&self.sources[self.sources.len() - 1])
        })
    }
}
