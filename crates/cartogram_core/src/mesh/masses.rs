//! How much of each region's value lies in each triangle, where it has a density.

use rayon::prelude::*;

use super::Coverage;
use crate::arrangement::{Spread, SpreadMoment};
use crate::base::geometry::{DVec2, triangle_area};
use crate::dataset::layers_at;

/// A triangle is sampled at up to this many points along a leg. A larger one is still to be refined.
const MOST_SAMPLES: f64 = 48.0;
/// The rounds in which triangles' areas are fitted to the regions'. By then only specks are off.
const FITTING_ROUNDS: usize = 60;

/// For each layer, and for each of a coverage's shares, the fraction of that region's value that it holds.
#[derive(Debug)]
pub(crate) struct TriangleMasses {
    layers: Vec<Vec<f32>>,
    /// The same for even land.
    even: Vec<f32>,
}

impl TriangleMasses {
    pub(super) fn new(coverage: &Coverage, spread: &Spread) -> Self {
        let regions = (0..coverage.region_count()).into_par_iter();
        let densities: Vec<Vec<f32>> =
            regions.flat_map_iter(|region| densities_of(coverage, spread, region)).collect();
        let areas: Vec<f64> = coverage.mesh.areas(coverage.mesh.rest()).collect();
        let fractions = |density_of: &dyn Fn(usize) -> f32| {
            let shares = coverage.shares.items.iter().enumerate();
            let mut masses: Vec<f32> = shares
                .map(|(at, &(triangle, share))| {
                    (share.max(0.0) * areas[triangle as usize]) as f32 * density_of(at)
                })
                .collect();
            for region in 0..coverage.region_count() {
                normalise(&mut masses[coverage.shares.range(region)]);
            }
            masses
        };
        let layers =
            (0..spread.layer_count()).map(|layer| fractions(&|at| densities[at][layer])).collect();
        Self { layers, even: fractions(&|_| 1.0) }
    }

    fn fraction(&self, at: usize, moment: SpreadMoment) -> f64 {
        let by_density: f64 = layers_at(moment.density_time)
            .map(|(layer, weight)| weight * f64::from(self.layers[layer][at]))
            .sum();
        moment.strength * by_density + (1.0 - moment.strength) * f64::from(self.even[at])
    }
}

fn normalise(masses: &mut [f32]) {
    let sum = masses.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    for mass in masses {
        *mass /= sum;
    }
}

/// For each triangle that a region covers, its mean density there in each layer.
fn densities_of(
    coverage: &Coverage,
    spread: &Spread,
    region: usize,
) -> impl Iterator<Item = Vec<f32>> {
    let Coverage { mesh, arrangement, .. } = coverage;
    let piece = arrangement
        .piece_of(arrangement.parts[region].polygons[0])
        .map(|one| &arrangement.plan.pieces[one]);
    let on_the_plain_map = move |corner: DVec2| {
        let arranged = mesh.placement.to_map(corner);
        piece.map_or(arranged, |piece| piece.origin_of(arranged, 1.0))
    };
    coverage.shares[region].iter().map(move |&(triangle, _)| match &spread.rasters[region] {
        Some(raster) => {
            let corners = mesh.corners(triangle as usize, mesh.rest()).map(on_the_plain_map);
            raster.densities_around(points_in(corners, raster.cell))
        }
        None => vec![1.0; spread.layer_count()],
    })
}

/// The centres of the equal triangles, with legs of at most `spacing`, into which one divides.
fn points_in(corners @ [a, b, c]: [DVec2; 3], spacing: f64) -> impl Iterator<Item = DVec2> {
    let leg = (2.0 * triangle_area(corners)).sqrt();
    let count = (leg / spacing).ceil().clamp(2.0, MOST_SAMPLES) as usize;
    (0..count * count).map(move |index| {
        let along =
            (DVec2::new((index % count) as f64, (index / count) as f64) + 1.0 / 3.0) / count as f64;
        // Those beyond the hypotenuse are the centres of the triangles that point the other way.
        let along = if along.element_sum() > 1.0 { 1.0 - along } else { along };
        a + (b - a) * along.x + (c - a) * along.y
    })
}

impl Coverage {
    /// The area that the land in each triangle should have, while the regions have these `areas`.
    /// It is empty if there is no density.
    pub fn land_targets(&self, areas: &[f64], moment: Option<SpreadMoment>) -> Vec<f64> {
        let Some((masses, moment)) = self.masses.as_ref().zip(moment) else { return Vec::new() };
        let mut targets = vec![0.0; self.mesh.triangles.len()];
        for (region, area) in areas.iter().enumerate() {
            for at in self.shares.range(region) {
                targets[self.shares.items[at].0 as usize] += area * masses.fraction(at, moment);
            }
        }
        targets
    }

    /// The same for each whole triangle, or zero for the sea.
    pub fn triangle_targets(&self, areas: &[f64], moment: Option<SpreadMoment>) -> Vec<f64> {
        let of_the_land = self.land_targets(areas, moment);
        if of_the_land.is_empty() {
            return of_the_land;
        }
        let whole =
            |(triangle, target): (usize, f64)| target / self.land(triangle).max(f64::MIN_POSITIVE);
        self.fitted_to(areas, of_the_land.into_iter().enumerate().map(whole).collect())
    }

    /// Scales the triangles' `targets` until they give the regions these `areas`, and the sea's to zero. A
    /// triangle scales all that is in it alike, so that takes Richardson and Lucy's iteration.
    pub fn fitted_to(&self, areas: &[f64], mut targets: Vec<f64>) -> Vec<f64> {
        let lands: Vec<f64> =
            (0..targets.len()).map(|triangle| self.land(triangle).max(f64::MIN_POSITIVE)).collect();
        for _ in 0..FITTING_ROUNDS {
            let ratios: Vec<f64> = areas
                .iter()
                .zip(self.sums(&targets))
                .map(|(wanted, got)| wanted / got.max(f64::MIN_POSITIVE))
                .collect();
            for ((target, owners), land) in targets.iter_mut().zip(self.owners.iter()).zip(&lands) {
                *target *= owners
                    .iter()
                    .map(|&(region, share)| share.max(0.0) / land * ratios[region as usize])
                    .sum::<f64>();
            }
        }
        targets
    }
}
