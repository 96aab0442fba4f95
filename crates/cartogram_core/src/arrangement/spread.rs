//! How a density spreads each parcel's value over its parts, and within them.

use rayon::prelude::*;

use super::smoothing::PartRaster;
use super::{Arrangement, Part};
use crate::base::geometry::Polygon;
use crate::dataset::{Census, Density, layers_at, relative_densities};

/// From even land to a usual density is about this far, as a Hellinger distance.
const FROM_EVEN_LAND: f64 = 0.7;

#[derive(Debug)]
pub(crate) struct Spread {
    /// For each part, on the plain map. One that has none is even.
    pub rasters: Vec<Option<PartRaster>>,
    /// For each layer, each part's share of its parcel.
    shares: Vec<Vec<f64>>,
    /// For each layer, how much the density has changed since the first, as a sum of Hellinger distances.
    mileages: Vec<f64>,
}

/// How the values lie within the parts at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SpreadMoment {
    pub density_time: f64,
    /// From 0 for even land to 1 for the density itself.
    pub strength: f64,
    mileage: f64,
}

impl SpreadMoment {
    /// About how far the land's widths change on the way to another, as a share of themselves.
    pub fn distance(self, other: Self) -> f64 {
        (self.mileage - other.mileage).abs()
            + FROM_EVEN_LAND * (self.strength - other.strength).abs()
    }
}

impl Spread {
    pub(super) fn new(arrangement: &Arrangement, density: &Density) -> Self {
        let raster = |part: &Part| raster_of(arrangement, part, density);
        let rasters: Vec<Option<PartRaster>> = arrangement.parts.par_iter().map(raster).collect();
        let shares = (0..density.layers.len())
            .map(|layer| part_shares(arrangement, density, layer))
            .collect();

        let mut mileages = vec![0.0];
        for layer in 1..density.layers.len() {
            let differences = rasters.iter().zip(arrangement.part_shares());
            let squared = differences.filter_map(|(raster, share)| {
                Some(share * raster.as_ref()?.difference([layer - 1, layer]))
            });
            mileages.push(mileages[layer - 1] + squared.fold(0.0, |sum, one| sum + one).sqrt());
        }
        Self { rasters, shares, mileages }
    }

    pub fn layer_count(&self) -> usize {
        self.shares.len()
    }

    pub(super) fn share_of(&self, part: usize, density_time: f64) -> f64 {
        layers_at(density_time).map(|(layer, weight)| weight * self.shares[layer][part]).sum()
    }

    pub fn moment(&self, density_time: f64, strength: f64) -> SpreadMoment {
        let mileage =
            layers_at(density_time).map(|(layer, weight)| weight * self.mileages[layer]).sum();
        SpreadMoment { density_time, strength, mileage }
    }
}

fn plain_area(arrangement: &Arrangement, part: &Part) -> f64 {
    part.polygons.iter().map(|&polygon| arrangement.land.polygons[polygon].area).sum()
}

fn raster_of(arrangement: &Arrangement, part: &Part, density: &Density) -> Option<PartRaster> {
    let shapes: Vec<&Polygon> =
        part.polygons.iter().map(|&one| arrangement.land.shape(one)).collect();
    let mut raster = PartRaster::over(&shapes, plain_area(arrangement, part), density.scale)?;
    for layer in &density.layers {
        raster.add_layer(
            part.polygons.iter().flat_map(|&polygon| layer.on(polygon)),
            density.census_source,
        );
    }
    Some(raster)
}

/// Each part's share of its parcel in one layer.
fn part_shares(arrangement: &Arrangement, density: &Density, layer: usize) -> Vec<f64> {
    let land_of = |part: &Part| {
        let mut census = Census::default();
        for &polygon in &part.polygons {
            census.add(density.layers[layer].census_of(polygon));
        }
        (plain_area(arrangement, part), census)
    };
    let mut shares = Vec::new();
    for parts in arrangement.parts.chunk_by(|a, b| a.parcel == b.parcel) {
        let lands: Vec<(f64, Census)> = parts.iter().map(land_of).collect();
        let whole: f64 = lands.iter().map(|(area, _)| area).sum();
        let densities = relative_densities(&lands, density.census_source);
        shares
            .extend(lands.iter().zip(densities).map(|((area, _), density)| density * area / whole));
    }
    shares
}
