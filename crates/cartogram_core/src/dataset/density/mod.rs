//! Where within the regions their values lie, from grids or from weighted points.
//!
//! Each date of those has a *layer*. A *density time* counts layers from zero, as a series' time counts steps.
//!
//! | Job | Files |
//! |---|---|
//! | Read the files, and put what they hold on the plane | `files`, `grids`, `points`, `gathering` |
//! | Make a table of values, if there is none | `values` |
//! | Share something out by where people live | `census` |

mod census;
mod files;
mod gathering;
#[cfg(feature = "images")]
mod grids;
mod points;
mod values;

use super::borders::{Borders, Era};
use crate::base::geometry::{DVec2, Polygon};
use crate::base::{Diagnostic, DiagnosticKind, Error, Result, Setting, some_of};
use crate::geo::SortedPoints;
pub(crate) use census::{COASTAL_REACH, Census, CensusSource, relative_densities};
pub(super) use files::DensityFiles;
use gathering::GatheredLayer;
pub(crate) use points::{NamedPlace, named_towns};
pub(super) use values::{
    bundled_map_for_density, gives_the_values, keep_covered_features, table_of_sums,
};

/// An amount at a place on the land.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Deposit {
    /// Polygons are numbered by parcel, and within a parcel in order.
    pub polygon: u32,
    pub place: DVec2,
    pub amount: f64,
}

#[derive(Debug)]
pub(crate) struct DensityLayer {
    moment: Option<f64>,
    /// In the order of their polygons.
    deposits: Vec<Deposit>,
    /// One for each parcel.
    of_parcels: Vec<Census>,
}

impl DensityLayer {
    fn new(gathered: &GatheredLayer, reach: f64, borders: &Borders) -> Self {
        let parcels = 0..borders.parcels.len();
        let (parcel_of_polygon, polygons): (Vec<usize>, Vec<&Polygon>) = parcels
            .flat_map(|parcel| borders.polygons(parcel).map(move |one| (parcel, one)))
            .unzip();
        let places: Vec<DVec2> = gathered.amounts.iter().map(|(place, _)| *place).collect();
        let owners = SortedPoints::new(&places).nearest_among(&polygons, reach);
        let mut deposits = Vec::new();
        let mut of_parcels = vec![Census::default(); borders.parcels.len()];
        for (&(place, amount), owner) in gathered.amounts.iter().zip(owners) {
            let Some(owner) = owner else { continue };
            deposits.push(Deposit { polygon: owner.polygon, place, amount });
            of_parcels[parcel_of_polygon[owner.polygon as usize]].add(Census::of_one(amount));
        }
        deposits.sort_by_key(|deposit| deposit.polygon);
        Self { moment: gathered.moment, deposits, of_parcels }
    }

    pub fn on(&self, polygon: usize) -> &[Deposit] {
        let first = self.deposits.partition_point(|one| (one.polygon as usize) < polygon);
        &self.deposits[first..self.deposits.partition_point(|one| one.polygon as usize <= polygon)]
    }

    pub fn census_of(&self, polygon: usize) -> Census {
        let deposits = self.on(polygon);
        Census { towns: deposits.len(), people: deposits.iter().map(|one| one.amount).sum() }
    }
}

#[derive(Debug)]
pub(crate) struct Density {
    /// In order of time.
    pub layers: Vec<DensityLayer>,
    /// The standard deviation of the smoothing, on the plane.
    pub scale: f64,
    pub census_source: CensusSource,
    /// The points that have names, if any do.
    pub places: Vec<NamedPlace>,
    /// The files' names.
    pub sources: Vec<String>,
    /// Of the files, and of how they were read.
    pub hash: blake3::Hash,
    /// A phrase for the summary.
    pub description: String,
}

impl Density {
    pub(super) fn new(files: DensityFiles, borders: &Borders) -> Result<Self> {
        let layers: Vec<DensityLayer> = files
            .layers
            .iter()
            .map(|layer| DensityLayer::new(layer, files.reach, borders))
            .collect();
        if layers.iter().all(|layer| layer.deposits.is_empty()) {
            return Err(nothing_on_the_map(&files.sources[0]));
        }
        let description = files.description();
        let DensityFiles { scale, census_source, places, sources, hash, .. } = files;
        Ok(Self { layers, scale, census_source, places, sources, hash, description })
    }

    /// The density time of a step's moment. Before the first layer and after the last, that one holds.
    /// A step without a date gets the last.
    pub(super) fn time_at(&self, moment: Option<f64>) -> f64 {
        let after = match moment {
            Some(_) => self.layers.partition_point(|layer| layer.moment <= moment),
            None => self.layers.len(),
        };
        let moment_of = |layer: usize| self.layers.get(layer)?.moment;
        let before = after.saturating_sub(1);
        match (moment_of(before), moment, moment_of(after)) {
            (Some(from), Some(now), Some(to)) if before < after => {
                before as f64 + (now - from) / (to - from)
            }
            _ => before as f64,
        }
    }

    /// Each parcel's share of the region that holds it in an era, at a density time.
    pub(super) fn parcel_shares(&self, borders: &Borders, era: &Era, time: f64) -> Vec<f64> {
        let mut shares = vec![0.0; borders.parcels.len()];
        for territory in era.territories().map(|index| &borders.territories[index]) {
            for (layer, weight) in layers_at(time) {
                let land = |&parcel: &usize| {
                    (borders.parcels[parcel].area, self.layers[layer].of_parcels[parcel])
                };
                let lands: Vec<(f64, Census)> = territory.parcels.iter().map(land).collect();
                for (&parcel, density) in
                    territory.parcels.iter().zip(relative_densities(&lands, self.census_source))
                {
                    shares[parcel] +=
                        weight * density * borders.parcels[parcel].area / territory.area;
                }
            }
        }
        shares
    }

    /// A note on the regions of an era that nothing lies on.
    pub(super) fn note_on_bare_regions<'a>(
        &self,
        era: &Era,
        names: impl Iterator<Item = &'a str>,
    ) -> Option<Diagnostic> {
        let parcels = 0..era.holders.len();
        let amount =
            |parcel: usize| self.layers.iter().map(|layer| layer.of_parcels[parcel].people).sum();
        let amounts = era.summed_by_region(&parcels.map(amount).collect::<Vec<f64>>());
        let is_bare = |(region, _): &(usize, &str)| {
            amounts[*region] == 0.0 && era.territory_of(*region).is_some()
        };
        let bare: Vec<&str> = names.enumerate().filter(is_bare).map(|(_, name)| name).collect();
        let message =
            format!("it has nothing on {}, so any value there is spread evenly", some_of(&bare));
        (!bare.is_empty())
            .then(|| Diagnostic::new(DiagnosticKind::Presumed, message).in_file(&self.sources[0]))
    }
}

/// The layers on either side of a density time, with how much each counts.
pub(crate) fn layers_at(time: f64) -> impl Iterator<Item = (usize, f64)> + Clone {
    let both = [(time as usize, 1.0 - time.fract()), (time as usize + 1, time.fract())];
    both.into_iter().filter(|(_, weight)| *weight > 0.0)
}

fn nothing_on_the_map(file: &str) -> Error {
    let remedy = message![
        "Give ",
        Setting::Density,
        " a grid or points that lie there, with the longitude as x."
    ];
    Error::input("none of its amounts lies on the map", remedy).in_file(file)
}
