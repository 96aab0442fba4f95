//! What lies on the straight line between two sets of nodes. Along it a triangle's area is a
//! quadratic, and so is a region's, so a whole blend can be checked at once.

use std::sync::Arc;

use crate::carrier::Carrier;
use crate::geometry::DVec2;

pub(super) fn between(from: &[DVec2], to: &[DVec2], along: f64) -> Arc<[DVec2]> {
    from.iter().zip(to).map(|(a, b)| *a + (*b - *a) * along).collect()
}

/// The regions' areas along a blend that flips no triangle.
pub(super) struct Blend {
    /// For each region, the coefficients of a + b t + c t².
    areas: Vec<[f64; 3]>,
}

impl Blend {
    /// `None` if any triangle is flipped at any instant.
    pub fn new(carrier: &Carrier, from: &[DVec2], to: &[DVec2]) -> Option<Self> {
        let count = carrier.mesh.triangles.len();
        let mut terms: [Vec<f64>; 3] = std::array::from_fn(|_| Vec::with_capacity(count));
        for triangle in 0..count {
            let [[u, v], [later_u, later_v]] = [from, to].map(|nodes| {
                let [p, q, r] = carrier.mesh.corners(triangle, nodes);
                [q - p, r - p]
            });
            let (du, dv) = (later_u - u, later_v - v);
            let (a, b, c) = (u.perp_dot(v), u.perp_dot(dv) + du.perp_dot(v), du.perp_dot(dv));
            let dips_through_zero = b < 0.0 && -b < 2.0 * c && b * b >= 4.0 * a * c;
            if a <= 0.0 || a + b + c <= 0.0 || dips_through_zero {
                return None;
            }
            terms.iter_mut().zip([a, b, c]).for_each(|(terms, term)| terms.push(term / 2.0));
        }
        let [a, b, c] = terms.each_ref().map(|terms| carrier.sum_by_region(terms));
        Some(Self { areas: a.zip(b).zip(c).map(|((a, b), c)| [a, b, c]).collect() })
    }

    pub fn areas(&self, along: f64) -> Vec<f64> {
        self.areas.iter().map(|[a, b, c]| a + (b + c * along) * along).collect()
    }
}
