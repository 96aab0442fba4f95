//! Which polygons may let go of their neighbours together, without the map falling apart.

use std::collections::BTreeMap;

use super::{Land, Survey};
use crate::base::geometry::{Bounds, DVec2, thinned};

/// Land that a seam cuts off may stay where it is if larger land lies within this share of the root of
/// its area. Scandinavia does, without Russia. Anything farther would look adrift.
const WITHIN_SIGHT: f64 = 0.12;
/// Land with less than this share of a loose polygon's area is an islet off its coast.
const ISLET: f64 = 0.002;

/// The polygons that let go, in the order in which they were added.
#[derive(Clone)]
pub(crate) struct Loosening<'a> {
    pub land: &'a Land,
    pub survey: &'a Survey,
    /// What the lengths of each polygon are usually multiplied by.
    pub scales: &'a [f64],
    pub polygons: Vec<usize>,
}

impl Loosening<'_> {
    pub fn contains(&self, polygon: usize) -> bool {
        self.polygons.contains(&polygon)
    }

    /// The share of a polygon's outline that lies on the sea, or on what has let go.
    pub fn open_share(&self, polygon: usize) -> f64 {
        self.survey.surroundings[polygon].open_share(|other| self.contains(other))
    }

    /// A polygon's usual area on the cartogram.
    pub(super) fn shown_area(&self, polygon: usize) -> f64 {
        self.scales[polygon].powi(2) * self.land.polygons[polygon].area
    }

    /// The polygons that border on one, but for islets.
    pub fn neighbours(&self, polygon: usize) -> impl Iterator<Item = usize> {
        let least_area = ISLET * self.land.polygons[polygon].area;
        let all = self.survey.surroundings[polygon].borders.keys().copied();
        all.filter(move |&other| self.land.polygons[other].area > least_area)
    }

    /// The land that stays fixed around a polygon, as separate landmasses from the largest.
    fn landmasses_around(&self, polygon: usize) -> Vec<Vec<usize>> {
        let landmass_of = self.survey.landmasses(|other| other == polygon || self.contains(other));
        let fixed = self.neighbours(polygon).filter(|&other| !self.contains(other));
        let mut members: BTreeMap<usize, Vec<usize>> =
            fixed.map(|other| (landmass_of[other], Vec::new())).collect();
        for (other, landmass) in landmass_of.iter().enumerate() {
            members.entry(*landmass).and_modify(|members| members.push(other));
        }
        let size = |members: &[usize]| members.iter().map(|&one| self.shown_area(one)).sum::<f64>();
        let mut landmasses: Vec<Vec<usize>> = members.into_values().collect();
        landmasses.sort_by(|a, b| size(b).total_cmp(&size(a)));
        landmasses
    }

    /// Adds a polygon, with any single one that it alone held, and returns whether that leaves no
    /// land adrift. `may_go` says which of those may let go too.
    pub fn add(&mut self, polygon: usize, may_go: impl Fn(usize) -> bool) -> bool {
        let landmasses = self.landmasses_around(polygon);
        self.polygons.push(polygon);
        let mut holds_together = true;
        for (index, cut_off) in landmasses.iter().enumerate().skip(1) {
            match self.without_islets(cut_off)[..] {
                [only] if may_go(only) && !self.land.has_an_enclave(only) => {
                    self.polygons.push(only);
                }
                _ => holds_together &= self.is_within_sight(cut_off, &landmasses[..index].concat()),
            }
        }
        holds_together
    }

    fn without_islets(&self, landmass: &[usize]) -> Vec<usize> {
        let area = |polygon: &usize| self.land.polygons[*polygon].area;
        let least_area = 10.0 * ISLET * landmass.iter().map(area).sum::<f64>();
        landmass.iter().copied().filter(|polygon| area(polygon) > least_area).collect()
    }

    fn is_within_sight(&self, landmass: &[usize], other: &[usize]) -> bool {
        let area: f64 = landmass.iter().map(|&polygon| self.land.polygons[polygon].area).sum();
        let sight = WITHIN_SIGHT * area.sqrt();
        let own = self.rough_outlines(landmass, sight / 4.0);
        let around = Bounds::of(&own).grown(sight);
        let mut theirs = self.rough_outlines(other, sight / 4.0);
        theirs.retain(|&point| around.contains(point));
        own.iter().any(|point| theirs.iter().any(|other| other.distance(*point) < sight))
    }

    fn rough_outlines(&self, polygons: &[usize], spacing: f64) -> Vec<DVec2> {
        polygons
            .iter()
            .flat_map(|&polygon| thinned(&self.land.shape(polygon)[0], spacing))
            .collect()
    }
}
