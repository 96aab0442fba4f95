//! Draws separate lands towards the middle of the map, until the sea's barrier holds them apart.
//!
//! All the anchors of one landmass move alike, so the pull carries it and does not bend it.

use super::anchor::Anchor;
use crate::base::geometry::DVec2;

/// An anchor lies this share of its landmass's way to the middle. With more, the Americas press on Africa.
const PULL: f64 = 0.7;
/// The stiffness of an average region's anchor, on a map of area 1. At 4, a world map has a sixth more
/// distortion, and the frames of insets touch the coast.
const STIFFNESS: f64 = 1.0;
/// It follows this power of the region's area, so that an islet does not burrow into a coast.
const AREA_POWER: f64 = 0.2;
/// A region counts as at least this share of an average one.
const LEAST_PROMINENCE: f64 = 0.05;

pub(super) struct Gathering {
    /// Each region's centroid on the plain map.
    plain: Vec<DVec2>,
    /// For each region, the first of those on its landmass.
    landmasses: Vec<usize>,
}

impl Gathering {
    pub fn new(plain: Vec<DVec2>, neighbours: &[[u32; 2]]) -> Self {
        let mut landmasses: Vec<usize> = (0..plain.len()).collect();
        for &[a, b] in neighbours {
            let [a, b] = [a, b].map(|region| first_of(&mut landmasses, region as usize));
            landmasses[a.max(b)] = a.min(b);
        }
        for region in 0..landmasses.len() {
            landmasses[region] = landmasses[landmasses[region]];
        }
        Self { plain, landmasses }
    }

    pub fn has_sea_between(&self, [a, b]: [u32; 2]) -> bool {
        self.landmasses[a as usize] != self.landmasses[b as usize]
    }

    /// One for each region's centroid, when the regions have these areas.
    pub fn anchors(&self, areas: &[f64]) -> Vec<Anchor> {
        let mut moments = vec![DVec2::ZERO; areas.len()];
        let mut masses = vec![0.0; areas.len()];
        for ((&landmass, place), area) in self.landmasses.iter().zip(&self.plain).zip(areas) {
            moments[landmass] += place * area;
            masses[landmass] += area;
        }
        let land: f64 = areas.iter().sum();
        let middle = moments.iter().sum::<DVec2>() / land;
        let anchor = |region: usize| {
            let landmass = self.landmasses[region];
            let prominence = areas[region] * areas.len() as f64 / land + LEAST_PROMINENCE;
            Anchor {
                place: self.plain[region] + (middle - moments[landmass] / masses[landmass]) * PULL,
                stiffness: STIFFNESS / land * prominence.powf(AREA_POWER),
            }
        };
        (0..areas.len()).map(anchor).collect()
    }
}

/// Follows each region's link to an earlier one of its landmass, and shortens the links on the way.
fn first_of(links: &mut [usize], mut region: usize) -> usize {
    while links[region] != region {
        links[region] = links[links[region]];
        region = links[region];
    }
    region
}
