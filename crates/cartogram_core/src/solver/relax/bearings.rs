//! The energy that keeps regions in their directions from each other, and the map where it is.
//! To first order it is the paper's relative position error, on a sample of the pairs.

use super::anchor::Anchor;
use super::gathering::Gathering;
use super::matrix::{Hessian, Pattern, outer};
use super::weights::{RegionGoal, Softening};
use crate::arrangement::SeaGive;
use crate::base::geometry::DVec2;
use crate::mesh::NONE;

/// The weight of all of one region's bearings.
const WEIGHT: f64 = 3.0;
/// In a soft sea the land is free to find better shapes. This share of that weight is left, and this
/// share of the anchors' stiffness.
const SOFT_WEIGHT: f64 = 0.5;
const SOFT_ANCHOR: f64 = 1.0 / 3.0;
/// A bearing across a narrowing sea counts for this share of one on land, or it would hold the sea open.
const ACROSS_THE_SEA: f64 = 0.2;
/// How many bearings each region takes, and is taken by.
const PARTNERS: usize = 24;
/// The stiffness of the spring from each centroid to its plain place, on a map of area 1.
const ANCHOR: f64 = 3.0;
/// The same for a tethered region of average area. With two thirds of it, a total that grows tenfold can
/// still make the first frame lurch. More distorts the regions further.
const TETHER: f64 = 2400.0;
/// An enclave's centroid can lie on its host's. Within this share of their sizes, a direction fades.
const BLUR: f64 = 0.05;
/// Up to this many regions the matrix ties every bearing. Beyond, that would fill the factor, so
/// it ties only those of neighbours, and mixing the steps makes up for the rest.
const ALL_TIED: usize = 40;

/// The inverses of the golden ratio and of the plastic number. Their multiples spread evenly over
/// the unit interval, so the sample needs no random numbers.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;
const PLASTIC_STEP: f64 = 0.754_877_666;

/// The direction from one region to another.
struct Bearing {
    regions: [u32; 2],
    /// Across that direction on the plain map.
    normal: DVec2,
    /// The pair of the matrix that ties the two, or `NONE`.
    pair: u32,
    weight: f64,
}

pub(super) struct Bearings {
    bearings: Vec<Bearing>,
    /// One for each region's centroid.
    anchors: Vec<Anchor>,
    gathering: Option<Gathering>,
}

impl Bearings {
    pub fn new(
        plain: Vec<DVec2>,
        land: f64,
        neighbours: &[[u32; 2]],
        sea: SeaGive,
        pattern: &mut Pattern,
    ) -> Self {
        let layout = pattern.layout;
        let (of_weight, of_anchor) =
            if sea == SeaGive::Firm { (1.0, 1.0) } else { (SOFT_WEIGHT, SOFT_ANCHOR) };
        let weight = of_weight * WEIGHT / (plain.len() / 2).clamp(1, PARTNERS) as f64;
        let stiffness = of_anchor * ANCHOR / land;
        let gathering =
            (sea == SeaGive::Narrowing).then(|| Gathering::new(plain.clone(), neighbours));
        let bearing = |regions @ [a, b]: [u32; 2]| {
            let tied =
                plain.len() <= ALL_TIED || neighbours.binary_search(&[a.min(b), a.max(b)]).is_ok();
            let pair = if tied {
                pattern.add(regions.map(|r| layout.centroid(r as usize) as u32))
            } else {
                NONE
            };
            let crosses_the_sea =
                gathering.as_ref().is_some_and(|lands| lands.has_sea_between(regions));
            Bearing {
                regions,
                weight: if crosses_the_sea { ACROSS_THE_SEA * weight } else { weight },
                normal: (plain[b as usize] - plain[a as usize]).perp().normalize_or_zero(),
                pair,
            }
        };
        Self {
            bearings: partners(&plain).into_iter().map(bearing).collect(),
            anchors: plain.iter().map(|&place| Anchor { place, stiffness }).collect(),
            gathering,
        }
    }

    /// Only the anchors, which keep the matrix regular.
    pub fn none(regions: usize) -> Self {
        let anchors = vec![Anchor { place: DVec2::ZERO, stiffness: ANCHOR }; regions];
        Self { bearings: Vec::new(), anchors, gathering: None }
    }

    /// Follows the areas that the regions are to have.
    pub fn aim(&mut self, areas: &[f64]) {
        if let Some(gathering) = &self.gathering {
            self.anchors = gathering.anchors(areas);
        }
    }

    /// Moves the anchors to these places, and makes each as stiff as its region is large.
    pub fn tether(&mut self, places: &[DVec2], areas: &[f64]) {
        let land: f64 = areas.iter().sum();
        let per_area = TETHER * areas.len() as f64 / (land * land);
        for ((anchor, &place), area) in self.anchors.iter_mut().zip(places).zip(areas) {
            *anchor = Anchor { place, stiffness: ANCHOR / land + per_area * area };
        }
    }

    #[cfg(test)]
    pub fn keep_only_the_anchors(&mut self) {
        self.bearings.clear();
    }

    /// Returns the energy, and leaves its gradient by the centroids in `pulls`.
    pub fn evaluate(
        &self,
        centroids: &[DVec2],
        goals: &[RegionGoal],
        softening: Softening,
        pulls: &mut Vec<DVec2>,
    ) -> f64 {
        let knee = softening.knee();
        let mut energy = 0.0;
        pulls.clear();
        for (&centroid, anchor) in centroids.iter().zip(&self.anchors) {
            energy += anchor.energy(centroid);
            pulls.push(anchor.gradient(centroid));
        }
        for bearing in &self.bearings {
            let (sine, slope) = bearing.turn(centroids, goals);
            let angle = (knee * knee + sine * sine).sqrt();
            let force = slope * (bearing.weight * sine / angle);
            energy += bearing.weight * angle;
            pulls[bearing.regions[0] as usize] -= force;
            pulls[bearing.regions[1] as usize] += force;
        }
        energy
    }

    /// Leaves out the curvature of the angles themselves, which can be negative.
    pub fn add_hessian(
        &self,
        centroids: &[DVec2],
        goals: &[RegionGoal],
        softening: Softening,
        flat: f64,
        hessian: &mut Hessian,
    ) {
        let own = &mut hessian.blocks.diagonal[hessian.layout.centroid(0)..][..goals.len()];
        for (block, anchor) in own.iter_mut().zip(&self.anchors) {
            *block += anchor.hessian();
        }
        for bearing in &self.bearings {
            let (sine, slope) = bearing.turn(centroids, goals);
            let squared = softening.knee().powi(2) + sine * sine;
            let block = outer(
                slope,
                slope * (bearing.weight * (1.0 - flat * sine * sine / squared) / squared.sqrt()),
            );
            for region in bearing.regions {
                own[region as usize] += block;
            }
            if let Some(between) = hessian.blocks.pairs.get_mut(bearing.pair as usize) {
                *between -= block;
            }
        }
    }
}

impl Bearing {
    /// The sine of the angle that it has turned through, and the gradient of that.
    #[inline(always)]
    fn turn(&self, centroids: &[DVec2], goals: &[RegionGoal]) -> (f64, DVec2) {
        let from = self.regions[0] as usize;
        let to = self.regions[1] as usize;
        let offset = centroids[to] - centroids[from];
        let blur = BLUR * (goals[from].size + goals[to].size);
        let inverse = (offset.length_squared() + blur * blur).sqrt().recip();
        let sine = self.normal.dot(offset) * inverse;
        (sine, (self.normal - offset * (sine * inverse)) * inverse)
    }
}

/// Every pair of regions if there are few, and otherwise an even sample of them. None is repeated.
fn partners(centroids: &[DVec2]) -> Vec<[u32; 2]> {
    // Ordered by place, on a slant that no grid shares, so that the features' order does not matter.
    let place = |region: &u32| centroids[*region as usize].dot(DVec2::new(1.0, 0.012_345));
    let mut order: Vec<u32> = (0..centroids.len() as u32).collect();
    order.sort_by(|a, b| place(a).total_cmp(&place(b)));
    let count = order.len();
    let half = order.len() / 2;
    let mut pairs = Vec::new();
    let bands = half.min(PARTNERS);
    for (at, &from) in order.iter().enumerate() {
        for band in 0..bands {
            // One partner from each band of distances in that order, scattered within it.
            let near = band * half / bands;
            let far = (band + 1) * half / bands;
            let scatter = (at as f64 * GOLDEN_STEP + band as f64 * PLASTIC_STEP).fract();
            let stride = 1 + near + (scatter * (far - near) as f64) as usize;
            if 2 * stride < count || at < half {
                pairs.push([from, order[(at + stride) % count]]);
            }
        }
    }
    pairs
}
