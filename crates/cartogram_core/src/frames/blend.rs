//! What lies on the straight line between two sets of nodes. Along it a triangle's area is a
//! quadratic, and so is a region's, so a whole blend can be checked at once.

use std::sync::Arc;

use glam::DVec3;

use crate::carrier::Carrier;
use crate::geometry::{DVec2, pick};

pub(super) fn between(from: &[DVec2], to: &[DVec2], along: f64) -> Arc<[DVec2]> {
    from.iter().zip(to).map(|(a, b)| *a + (*b - *a) * along).collect()
}

/// The regions' areas along a blend that flips no triangle.
pub(super) struct Blend {
    /// For each region, the coefficients of a + b t + c t².
    areas: Vec<DVec3>,
}

impl Blend {
    /// `None` if any triangle is flipped at any instant.
    pub fn new(carrier: &Carrier, from: &[DVec2], to: &[DVec2]) -> Option<Self> {
        let mut areas = vec![DVec3::ZERO; carrier.plain.len()];
        for (&corners, owners) in carrier.mesh.triangles.iter().zip(carrier.owners.iter()) {
            let ([p, q, r], [later_p, later_q, later_r]) = (pick(from, corners), pick(to, corners));
            let (u, v, later_u, later_v) = (q - p, r - p, later_q - later_p, later_r - later_p);
            let (du, dv) = (later_u - u, later_v - v);
            let (a, b, c) = (u.perp_dot(v), u.perp_dot(dv) + du.perp_dot(v), du.perp_dot(dv));
            let dips_through_zero = b < 0.0 && -b < 2.0 * c && b * b >= 4.0 * a * c;
            if a <= 0.0 || a + b + c <= 0.0 || dips_through_zero {
                return None;
            }
            for &(region, share) in owners {
                areas[region as usize] += DVec3::new(a, b, c) * (share / 2.0);
            }
        }
        Some(Self { areas })
    }

    pub fn areas(&self, along: f64) -> Vec<f64> {
        self.areas.iter().map(|terms| terms.x + (terms.y + terms.z * along) * along).collect()
    }
}
