//! The energy that keeps regions in their directions from each other, and the map where it is.

use glam::DMat2;

use super::matrix::{Hessian, Pattern, outer};
use super::system::{Reading, Wants};
use crate::carrier::NONE;
use crate::geometry::DVec2;
use crate::tune;

/// The direction from one region to another.
struct Bearing {
    regions: [u32; 2],
    /// Across that direction on the plain map.
    normal: DVec2,
    weight: f64,
    /// The pair of the matrix that ties the two, if they are near enough to be worth one.
    pair: u32,
}

pub(super) struct Bearings {
    bearings: Vec<Bearing>,
    centres: Vec<DVec2>,
    /// The stiffness of the spring from each region to its plain place.
    anchor: f64,
    pub ease: f64,
}

impl Bearings {
    pub fn new(plain: &Reading, neighbours: &[[u32; 2]], pattern: &mut Pattern) -> Self {
        let (centres, land) = (&plain.centroids, plain.areas.iter().sum::<f64>());
        let count = centres.len();
        // Ordered by place, so that the order of the features does not matter.
        let mut order: Vec<u32> = (0..count as u32).collect();
        order.sort_by(|&a, &b| centres[a as usize].x.total_cmp(&centres[b as usize].x));
        let (half, most) = (count / 2, tune!("PARTNERS", 24.0) as usize);
        let strides = half.min(most);
        let each = tune!("BEAR", 3.0) / strides.max(1) as f64;
        let mut bearings = Vec::new();
        for (at, &from) in order.iter().enumerate() {
            for step in 0..strides {
                // One partner from each band of distances in that order, scattered within it.
                let (near, far) = (step * half / strides, (step + 1) * half / strides);
                let scatter =
                    (at as f64 * 0.618_033_988_749_895 + step as f64 * 0.754_877_666).fract();
                let stride = 1 + near + (scatter * (far - near) as f64) as usize;
                if 2 * stride == count && at >= half {
                    continue;
                }
                let regions = [from, order[(at + stride) % count]];
                let [a, b] = regions.map(|region| centres[region as usize]);
                let key = [regions[0].min(regions[1]), regions[0].max(regions[1])];
                let tied = count <= tune!("DENSE", 40.0) as usize
                    || neighbours.binary_search(&key).is_ok();
                let pair = if tied {
                    pattern.add(regions.map(|r| pattern.layout.centroid(r as usize) as u32))
                } else {
                    NONE
                };
                bearings.push(Bearing {
                    regions,
                    normal: (b - a).perp().normalize_or_zero(),
                    weight: each,
                    pair,
                });
            }
        }
        Self { ease: 0.0, bearings, centres: centres.to_vec(), anchor: tune!("ANCHOR", 3.0) / land }
    }

    #[cfg(test)]
    pub fn keep_only_the_anchors(&mut self) {
        self.bearings.clear();
    }

    pub fn evaluate(&self, places: &[DVec2], wants: &[Wants], gradient: &mut Vec<DVec2>) -> f64 {
        gradient.clear();
        gradient.resize(places.len(), DVec2::ZERO);
        let mut energy = 0.0;
        let (knee, soft) =
            (tune!("BKNEE", 0.03) + tune!("EASEK", 0.06) * self.ease, tune!("SOFT", 0.05));
        for ((place, centre), gradient) in places.iter().zip(&self.centres).zip(&mut *gradient) {
            energy += self.anchor * place.distance_squared(*centre);
            *gradient += (place - centre) * (2.0 * self.anchor);
        }
        for bearing in &self.bearings {
            let (sine, slope) = bearing.turn(places, wants, soft);
            let angle = (knee * knee + sine * sine).sqrt();
            let force = slope * (bearing.weight * sine / angle);
            energy += bearing.weight * angle;
            gradient[bearing.regions[0] as usize] -= force;
            gradient[bearing.regions[1] as usize] += force;
        }
        energy
    }

    /// Far regions get only their own blocks, since tying them would fill the factor.
    pub fn add_hessian(&self, y: &[DVec2], wants: &[Wants], exactness: f64, hessian: &mut Hessian) {
        let first = hessian.layout.centroid(0);
        let (knee, soft) =
            (tune!("BKNEE", 0.03) + tune!("EASEK", 0.06) * self.ease, tune!("SOFT", 0.05));
        let own = &mut hessian.blocks.diagonal[first..][..wants.len()];
        own.iter_mut().for_each(|block| *block += DMat2::IDENTITY * (2.0 * self.anchor));
        for bearing in &self.bearings {
            let (sine, slope) = bearing.turn(y, wants, soft);
            let squared = knee * knee + sine * sine;
            let curvature =
                bearing.weight * (1.0 - exactness * sine * sine / squared) / squared.sqrt();
            let block = outer(slope, slope * curvature);
            bearing.regions.into_iter().for_each(|region| own[region as usize] += block);
            if let Some(between) = hessian.blocks.pairs.get_mut(bearing.pair as usize) {
                *between -= block;
            }
        }
    }
}

impl Bearing {
    /// The sine of the angle that it has turned through, and the gradient of that.
    #[inline(always)]
    fn turn(&self, places: &[DVec2], wants: &[Wants], soft: f64) -> (f64, DVec2) {
        let [from, to] = self.regions.map(|region| region as usize);
        // An enclave's centre can lie on its host's, where a direction means nothing.
        let (offset, blur) =
            (places[to] - places[from], soft * (wants[from].size + wants[to].size));
        let inverse = (offset.length_squared() + blur * blur).sqrt().recip();
        let sine = self.normal.dot(offset) * inverse;
        (sine, (self.normal - offset * (sine * inverse * tune!("TRUEANGLE", 1.0))) * inverse)
    }
}
