//! What lies on the straight line between two sets of nodes. Along it a triangle's area is a
//! quadratic, and so is a region's, so a whole blend can be checked at once.

use std::sync::Arc;

use glam::DVec3;

use super::Coverage;
use crate::base::geometry::{DVec2, pick};

pub(crate) fn nodes_between(from: &[DVec2], to: &[DVec2], along: f64) -> Arc<[DVec2]> {
    from.iter().zip(to).map(|(a, b)| *a + (*b - *a) * along).collect()
}

/// The regions' areas along a blend that flips no triangle.
pub(crate) struct Blend {
    /// For each region, the coefficients of a + b t + c t².
    areas: Vec<DVec3>,
}

impl Blend {
    /// `None` if any triangle is flipped at any instant.
    pub fn new(coverage: &Coverage, from: &[DVec2], to: &[DVec2]) -> Option<Self> {
        let mut areas = vec![DVec3::ZERO; coverage.region_count()];
        for (&corners, owners) in coverage.mesh.triangles.iter().zip(coverage.owners.iter()) {
            let terms = twice_the_area(pick(from, corners), pick(to, corners));
            if reaches_zero(terms) {
                return None;
            }
            for &(region, share) in owners {
                areas[region as usize] += terms * (share / 2.0);
            }
        }
        Some(Self { areas })
    }

    pub fn areas(&self, along: f64) -> Vec<f64> {
        self.areas.iter().map(|terms| terms.x + (terms.y + terms.z * along) * along).collect()
    }
}

/// The coefficients of a + b t + c t², for a triangle that moves from some corners to others.
#[inline(always)]
fn twice_the_area([p, q, r]: [DVec2; 3], [later_p, later_q, later_r]: [DVec2; 3]) -> DVec3 {
    let u = q - p;
    let v = r - p;
    let du = (later_q - later_p) - u;
    let dv = (later_r - later_p) - v;
    DVec3::new(u.perp_dot(v), u.perp_dot(dv) + du.perp_dot(v), du.perp_dot(dv))
}

/// Whether a + b t + c t² is zero or less anywhere from 0 to 1.
#[inline(always)]
fn reaches_zero(DVec3 { x: a, y: b, z: c }: DVec3) -> bool {
    let has_its_minimum_inside = b < 0.0 && -b < 2.0 * c;
    a <= 0.0 || a + b + c <= 0.0 || (has_its_minimum_inside && b * b >= 4.0 * a * c)
}
