//! Chooses which land lets go of its neighbours, by trying.
//!
//! Whether a large, empty region is ruined depends on the whole map: Russia's neighbours wither too,
//! and yet it must reach from Norway to Korea. So a few dates are solved roughly, the worst of those
//! regions let go, and the dates are solved again to see what that gained.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::dates::{MeshedDate, most_different};
use super::probes::coarse_coverage;
use super::{AreaRule, Backends, Engine, Method, Settings};
use crate::arrangement::{Arrangement, ArrangementPlan, LoosePiece, Loosening, Survey, fit_pieces};
use crate::base::geometry::{DVec2, Ring};
use crate::base::{Error, Result, Setting};
use crate::dataset::Dataset;
use crate::mesh::measures::shape;
use crate::mesh::{Coverage, Outline};

/// A polygon is large if it has this share of the land. Mongolia has one and a half times that.
const LARGE: f64 = 0.008;
/// It withers if it shrinks, and its lengths shrink to this share of some neighbour's.
const WITHERING: f64 = 0.7;
/// This share of its outline must lie on the sea. With less, as with Libya, a seam reads as a lake.
const LEAST_OPEN_SHARE: f64 = 0.33;
/// One with more of its outline on the sea has no neighbours to let go of.
const ISLAND: f64 = 0.95;
/// A polygon's *harm* is its shape distortion, times this power of its size over `LARGE`. A giant is
/// known to every reader, and bends the most neighbours.
const SIZE_POWER: f64 = 0.15;
/// With this harm a polygon is no longer recognised. With less than the second it keeps its neighbours.
const RUINED: f64 = 0.5;
const BENT: f64 = 0.35;
/// If none is ruined, those with this share of the worst harm let go together.
const NEARLY_THE_WORST: f64 = 0.85;
/// Seams are good enough once they leave this share of the map's mean distortion, and are worth
/// having if they leave the second.
const GOOD_ENOUGH: f64 = 0.88;
const WORTH_ANY_SEAM: f64 = 0.93;
/// Until then, a round is kept if it leaves this share of the distortion before it. After that it
/// must be good enough by itself.
const WORTH_A_ROUND: f64 = 0.97;
const ROUNDS: usize = 4;
/// The most dates that are tried.
const DATES: usize = 3;
/// A trial stops after this many steps. It usually needs a third of them, and what is left is specks.
const MOST_STEPS: u32 = 40;
/// A smaller share of the map is left out of the mean, as too small to be known by its shape.
const LEAST_MEASURED_SHARE: f64 = 1e-3;
/// Rows per unit of length, which measure a distortion to about 0.01.
const ROUGH_MEASURE: f64 = 30.0;

/// One set of pieces for all the dates. `contiguous` is the same map without seams.
pub(super) async fn loose_pieces(
    dataset: &Dataset,
    contiguous: &Arc<Arrangement>,
    survey: &Survey,
    dates: &[MeshedDate<'_>],
    settings: &Settings,
) -> Result<Vec<LoosePiece>> {
    let land = &*contiguous.land;
    let scales = usual_scales(contiguous, dates);
    let search = SeamSearch::new(dataset, contiguous, dates, settings)?;
    search.check_hinges(survey, settings)?;
    let mut asked_for = Loosening { land, survey, scales: &scales, polygons: Vec::new() };
    for name in &settings.add_seams {
        search.add_by_name(&mut asked_for, name)?;
    }
    let can_go =
        |polygon: usize| search.may_go(&asked_for, polygon) && is_open(&asked_for, polygon);
    if !(0..land.polygons.len()).any(can_go) {
        return Ok(fit_pieces(&asked_for, &search.hinges));
    }
    let first = search.try_out(asked_for).await?;
    let best = search.improve(&first).await?.filter(|best| best.mean < WORTH_ANY_SEAM * first.mean);
    Ok(best.unwrap_or(first).pieces)
}

/// The largest that the region of this name has held.
fn parcel_named(dataset: &Dataset, name: &str) -> Result<usize> {
    dataset.borders().main_parcel(dataset.region_named(name)?).ok_or_else(|| {
        let cause = format!("{name:?} exists on none of the dates");
        Error::input(cause, "Take it out of the seams.").about(Setting::Seams)
    })
}

fn is_open(loosening: &Loosening, polygon: usize) -> bool {
    loosening.open_share(polygon) > LEAST_OPEN_SHARE
}

/// For each polygon, the root of the mean of what its area is multiplied by.
fn usual_scales(arrangement: &Arrangement, dates: &[MeshedDate]) -> Vec<f64> {
    let mut mean_shares = vec![0.0; arrangement.parts.len()];
    for date in dates {
        for (mean, share) in mean_shares.iter_mut().zip(date.shares(arrangement).shares) {
            *mean += share / dates.len() as f64;
        }
    }
    let mut scales = vec![1.0; arrangement.land.polygons.len()];
    for (part, share) in arrangement.parts.iter().zip(mean_shares) {
        for &polygon in &part.polygons {
            scales[polygon] = (share * arrangement.land.area / part.area).sqrt();
        }
    }
    scales
}

/// What came of solving with some polygons loose.
struct Trial<'a> {
    loosening: Loosening<'a>,
    pieces: Vec<LoosePiece>,
    /// The shape distortion of the polygons that matter. A date counts by how large a polygon is then.
    distortions: BTreeMap<usize, f64>,
    /// Their mean, by their areas on the cartogram.
    mean: f64,
}

struct SeamSearch<'a> {
    dataset: &'a Dataset,
    contiguous: &'a Arrangement,
    dates: &'a [MeshedDate<'a>],
    /// For each parcel, whether it keeps all of its neighbours.
    is_forbidden: Vec<bool>,
    /// The parcel that a parcel holds on to.
    hinges: BTreeMap<usize, usize>,
}

impl<'a> SeamSearch<'a> {
    fn new(
        dataset: &'a Dataset,
        contiguous: &'a Arrangement,
        dates: &'a [MeshedDate],
        settings: &Settings,
    ) -> Result<Self> {
        // No seam may run through a region.
        let mut is_forbidden = dataset.borders().shared_parcels();
        for name in &settings.forbid_seams {
            is_forbidden[parcel_named(dataset, name)?] = true;
        }
        let named = |name: &String| parcel_named(dataset, name);
        let hinge = |(region, holder): (&String, &String)| Ok((named(region)?, named(holder)?));
        Ok(Self {
            dataset,
            contiguous,
            dates,
            is_forbidden,
            hinges: settings.hinges.iter().map(hinge).collect::<Result<_>>()?,
        })
    }

    fn check_hinges(&self, survey: &Survey, settings: &Settings) -> Result<()> {
        let land = &self.contiguous.land;
        for (region, holder) in &settings.hinges {
            let own = land.of_parcel(parcel_named(self.dataset, region)?);
            let held_on_to = parcel_named(self.dataset, holder)?;
            let mut around = own.flat_map(|own| survey.surroundings[own].borders.keys());
            if !around.any(|&other| land.polygons[other].parcel == held_on_to) {
                let cause =
                    format!("{region:?} cannot hold on to {holder:?}, since they share no border");
                return Err(Error::input(cause, "Name one of its neighbours in hinges.")
                    .about(Setting::Seams));
            }
        }
        Ok(())
    }

    fn add_by_name(&self, loosening: &mut Loosening, name: &str) -> Result<()> {
        let land = loosening.land;
        let own = land.of_parcel(parcel_named(self.dataset, name)?);
        let Some(body) = land.largest(own).filter(|&body| !loosening.contains(body)) else {
            return Ok(());
        };
        let cause = if land.borders.shared_parcels()[land.polygons[body].parcel] {
            format!("{name:?} cannot let go of land that was once of one region with it")
        } else if !self.is_allowed(body) {
            format!("{name:?} is in forbid_seams too")
        } else if land.has_an_enclave(body) {
            format!("{name:?} cannot let go of the region that lies inside it")
        } else if loosening.neighbours(body).next().is_none() {
            format!("{name:?} has no neighbour to let go of")
        } else {
            loosening.add(body, |polygon| self.is_allowed(polygon));
            return Ok(());
        };
        Err(Error::input(cause, "Take it out of add_seams.").about(Setting::Seams))
    }

    fn is_allowed(&self, polygon: usize) -> bool {
        !self.is_forbidden[self.contiguous.land.polygons[polygon].parcel]
    }

    /// Whether a polygon is large and withers beside its neighbours.
    fn may_go(&self, loosening: &Loosening, polygon: usize) -> bool {
        let Loosening { land, survey, scales, .. } = *loosening;
        let borders = &survey.surroundings[polygon].borders;
        let is_an_island = survey.surroundings[polygon].open_share(|_| false) > ISLAND;
        let largest_around = borders.keys().map(|&other| scales[other]).fold(0.0, f64::max);
        land.polygons[polygon].area > LARGE * land.area
            && scales[polygon] < f64::min(WITHERING * largest_around, 1.0)
            && !is_an_island
            && !loosening.contains(polygon)
            && self.is_allowed(polygon)
            && !land.has_an_enclave(polygon)
    }

    /// The last of the rounds that were worth their seams, if any was.
    async fn improve<'b>(&self, first: &Trial<'b>) -> Result<Option<Trial<'b>>> {
        let mut best: Option<Trial> = None;
        for _ in 0..ROUNDS {
            let last = best.as_ref().unwrap_or(first);
            let is_good_enough = last.mean < GOOD_ENOUGH * first.mean;
            let Some(more) = self.with_the_worst(last) else { break };
            let trial = self.try_out(more).await?;
            if trial.mean > last.mean * if is_good_enough { GOOD_ENOUGH } else { WORTH_A_ROUND } {
                break;
            }
            best = Some(trial);
        }
        Ok(best)
    }

    /// A trial's loose polygons, and those that it harmed most. `None` if no more can go.
    fn with_the_worst<'b>(&self, trial: &Trial<'b>) -> Option<Loosening<'b>> {
        let land = trial.loosening.land;
        let mut harmed = Vec::new();
        for (&polygon, distortion) in &trial.distortions {
            let size = land.polygons[polygon].area / (LARGE * land.area);
            if self.may_go(&trial.loosening, polygon) {
                harmed.push((polygon, distortion * size.powf(SIZE_POWER)));
            }
        }
        harmed.sort_by(|a, b| b.1.total_cmp(&a.1));

        let (mut loosening, worst) = self.with_one_more(&trial.loosening, &harmed, BENT)?;
        let least_harm = (NEARLY_THE_WORST * worst).clamp(BENT, RUINED);
        // Each that goes may open the way to the sea for another.
        while let Some((more, _)) = self.with_one_more(&loosening, &harmed, least_harm) {
            loosening = more;
        }
        Some(loosening)
    }

    /// Adds the first of the `harmed` that lies on the sea and does not hold the map together. Returns its harm too.
    fn with_one_more<'b>(
        &self,
        loosening: &Loosening<'b>,
        harmed: &[(usize, f64)],
        least_harm: f64,
    ) -> Option<(Loosening<'b>, f64)> {
        for &(polygon, harm) in harmed.iter().take_while(|(_, harm)| *harm > least_harm) {
            let mut more = loosening.clone();
            let can_go = !loosening.contains(polygon) && is_open(loosening, polygon);
            if can_go && more.add(polygon, |other| self.is_allowed(other)) {
                return Some((more, harm));
            }
        }
        None
    }

    /// With the usual settings, so that the seams depend on the data alone.
    async fn try_out<'b>(&self, loosening: Loosening<'b>) -> Result<Trial<'b>> {
        let settings = Settings { max_iterations: MOST_STEPS, ..Settings::default() };
        let pieces = fit_pieces(&loosening, &self.hinges);
        let plan = ArrangementPlan { pieces: pieces.clone(), ..self.contiguous.plan.clone() };
        let arrangement = Arrangement::new(self.contiguous.land.clone(), plan);
        let coverage = coarse_coverage(&arrangement, self.dates, &settings).await;
        let area = AreaRule::new(self.dataset, &settings)?;
        let mut engine = Engine::new(Backends::cpu(), &settings, &area, coverage.clone());

        let mut trial = Trial { loosening, pieces, distortions: BTreeMap::new(), mean: 0.0 };
        let probes = most_different(&arrangement, self.dates, DATES);
        let mut weights: BTreeMap<usize, f64> = BTreeMap::new();
        for shares in &probes {
            let targets = shares.clone().targets(Method::Shape, &coverage);
            let state = engine.probe(&targets, true).await?.state;
            for (part, polygon, distortion) in distortions(&coverage, &shares.shares, state.nodes())
            {
                *trial.distortions.entry(polygon).or_default() += shares.shares[part] * distortion;
                *weights.entry(polygon).or_default() += shares.shares[part];
                trial.mean += shares.shares[part] * distortion / probes.len() as f64;
            }
        }
        for (distortion, weight) in trial.distortions.values_mut().zip(weights.values()) {
            *distortion /= weight;
        }
        Ok(trial)
    }
}

/// Each part that is large on the plain map or on the cartogram, its largest polygon, and the distortion of that.
fn distortions(coverage: &Coverage, shares: &[f64], nodes: &[DVec2]) -> Vec<(usize, usize, f64)> {
    let arrangement = &coverage.arrangement;
    let land = &arrangement.land;
    let measured = |part: usize| {
        let polygon = land.largest(arrangement.parts[part].polygons.iter().copied())?;
        if shares[part] < LEAST_MEASURED_SHARE && land.polygons[polygon].area < LARGE * land.area {
            return None;
        }
        let outline = Outline::cut(&coverage.mesh, arrangement.shape(polygon)?.iter());
        let rings: Vec<Ring> = outline.rings(&coverage.mesh, nodes, 1.0).collect();
        Some((part, polygon, shape::distortion(land.shape(polygon), &rings, ROUGH_MEASURE)))
    };
    (0..shares.len()).into_par_iter().filter_map(measured).collect()
}
