//! Equal-area planes for WGS 84, in metres.
//!
//! Each is the spherical projection of the authalic sphere, which has the ellipsoid's areas.

use crate::geometry::{Bounds, DVec2, Polygon, area_and_centroid};
use crate::model::{Map, Projection};

/// The radius of the sphere with the area of the WGS 84 ellipsoid.
const RADIUS: f64 = 6_371_007.180_918_475;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_141_316;

#[derive(Debug)]
pub(crate) struct Plane {
    /// The box around the map, in degrees.
    pub extent: Bounds,
    /// The central meridian, in degrees.
    longitude: f64,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    /// Lambert's azimuthal plane about a latitude.
    Azimuthal {
        sine: f64,
        cosine: f64,
    },
    /// Albers' cone, with its constants n and C and the radius of its origin.
    Conic {
        n: f64,
        c: f64,
        origin: f64,
    },
    /// Equal Earth, by Šavrič, Patterson and Jenny (2018).
    EqualEarth,
    Mollweide,
    /// With the cosine of the latitude at which shapes are true.
    Cylindrical {
        cosine: f64,
    },
}

impl Plane {
    pub fn for_extent(extent: Bounds, map: &Map, chosen: Option<Projection>) -> Self {
        let (size, middle) = (extent.size(), extent.centre());
        let (is_global, is_polar) = (
            size.x > 200.0 || size.y > 140.0,
            size.x > 200.0 && (extent.min.y > 45.0 || extent.max.y < -45.0),
        );
        if is_polar && chosen.is_none_or(|chosen| chosen == Projection::Azimuthal) {
            return Self {
                extent,
                longitude: 0.0,
                kind: Kind::Azimuthal { sine: middle.y.signum(), cosine: 0.0 },
            };
        }
        let centre =
            if is_global { middle } else { middle_of_the_land(map).clamp(extent.min, extent.max) };
        let is_wide = size.x > 40.0 && size.x * centre.y.to_radians().cos() > 1.3 * size.y;
        let suits_a_cone = is_wide && extent.min.y * extent.max.y > 0.0 && centre.y.abs() > 20.0;
        let usual = if is_global {
            Projection::EqualEarth
        } else if suits_a_cone {
            Projection::Albers
        } else {
            Projection::Azimuthal
        };
        let [south, north] = [-1.0, 1.0].map(|side| authalic_sine(middle.y + side * size.y / 3.0));
        let (sine, n, c) = (authalic_sine(centre.y), (south + north) / 2.0, 1.0 + south * north);
        let cosine = (1.0 - sine * sine).max(0.0).sqrt();
        let kind = match chosen.unwrap_or(usual) {
            Projection::EqualEarth => Kind::EqualEarth,
            Projection::Mollweide => Kind::Mollweide,
            Projection::Azimuthal => Kind::Azimuthal { sine, cosine },
            Projection::Albers if n.abs() > 1e-3 => {
                Kind::Conic { n, c, origin: (c - 2.0 * n * sine).max(0.0).sqrt() / n }
            }
            // A cone that straddles the equator evenly is a cylinder.
            Projection::Albers | Projection::Cylindrical => {
                Kind::Cylindrical { cosine: if is_global { 0.8 } else { cosine.max(0.05) } }
            }
        };
        Self { extent, longitude: centre.x, kind }
    }

    pub fn name(&self) -> &'static str {
        match self.kind {
            Kind::Azimuthal { .. } => "Lambert azimuthal equal-area",
            Kind::Conic { .. } => "Albers equal-area conic",
            Kind::EqualEarth => "Equal Earth",
            Kind::Mollweide => "Mollweide",
            Kind::Cylindrical { .. } => "cylindrical equal-area",
        }
    }

    /// The same place, with a longitude within half a turn of the middle of the map.
    pub fn nearest_turn(&self, degrees: DVec2) -> DVec2 {
        degrees + DVec2::X * 360.0 * ((self.extent.centre().x - degrees.x) / 360.0).round()
    }

    /// By Newton's method, from the middle of the map and else from its corners.
    pub fn unproject(&self, point: DVec2) -> Option<DVec2> {
        const NUDGE: f64 = 1e-6;
        let from = |mut degrees: DVec2| {
            for _ in 0..60 {
                let here = self.project(degrees);
                if here.distance(point) < 1e-4 {
                    return ((degrees.x - self.longitude).abs() <= 180.0 + super::unwrap::OVERHANG)
                        .then_some(degrees);
                }
                let [east, north] = [DVec2::X, DVec2::Y]
                    .map(|way| (self.project(degrees + way * NUDGE) - here) / NUDGE);
                let step = DVec2::new((point - here).perp_dot(north), east.perp_dot(point - here))
                    / east.perp_dot(north);
                degrees += step.clamp_length_max(20.0);
                degrees.y = degrees.y.clamp(-89.9999, 89.9999);
            }
            None
        };
        [self.extent.centre(), self.extent.min, self.extent.max].into_iter().find_map(from)
    }

    pub fn project(&self, degrees: DVec2) -> DVec2 {
        let (turn, s) = ((degrees.x - self.longitude).to_radians(), authalic_sine(degrees.y));
        let unit = match self.kind {
            Kind::Azimuthal { sine, cosine } => {
                let (c, (east, ahead)) = ((1.0 - s * s).max(0.0).sqrt(), turn.sin_cos());
                let scale = (2.0 / (1.0 + sine * s + cosine * c * ahead).max(1e-9)).sqrt();
                DVec2::new(c * east, cosine * s - sine * c * ahead) * scale
            }
            Kind::Conic { n, c, origin } => {
                let radius = (c - 2.0 * n * s).max(0.0).sqrt() / n;
                let (east, ahead) = (n * turn).sin_cos();
                DVec2::new(radius * east, origin - radius * ahead)
            }
            Kind::Cylindrical { cosine } => DVec2::new(turn * cosine, s / cosine),
            Kind::Mollweide => {
                use std::f64::consts::{PI, SQRT_2};
                // Newton's method for t + sin t = π s, from a start that is close even at the poles.
                let improved = |t: f64, _| t - (t + t.sin() - PI * s) / (1.0 + t.cos()).max(1e-12);
                let theta = (0..6)
                    .fold((PI - (6.0 * PI * (1.0 - s.abs())).cbrt()).copysign(s), improved)
                    / 2.0;
                DVec2::new(2.0 * SQRT_2 / PI * turn * theta.cos(), SQRT_2 * theta.sin())
            }
            Kind::EqualEarth => {
                const A: [f64; 4] = [1.340264, -0.081106, 0.000893, 0.003796];
                let m = 3f64.sqrt() / 2.0;
                let theta = (m * s).asin();
                let (t2, t6) = (theta * theta, theta.powi(6));
                let slope = A[0] + 3.0 * A[1] * t2 + t6 * (7.0 * A[2] + 9.0 * A[3] * t2);
                let x = turn * (1.0 - m * m * s * s).sqrt() / (m * slope);
                DVec2::new(x, theta * (A[0] + A[1] * t2 + t6 * (A[2] + A[3] * t2)))
            }
        };
        unit * RADIUS
    }
}

/// The mean of the middle half of the land, on each axis. North is then up where most of the map
/// is, whatever far parts stretch its extent.
fn middle_of_the_land(map: &Map) -> DVec2 {
    let weighed = |polygon: &Polygon| {
        let (area, centroid) = area_and_centroid(&polygon[..1]);
        (area.abs().max(1e-30) * centroid.y.to_radians().cos().max(1e-6), centroid)
    };
    let mut parts: Vec<(f64, DVec2)> = map.polygons().map(weighed).collect();
    let total: f64 = parts.iter().map(|(area, _)| area).sum();
    DVec2::from_array([0, 1].map(|axis| {
        parts.sort_by(|a, b| a.1[axis].total_cmp(&b.1[axis]));
        let (mut passed, mut mean) = (0.0f64, 0.0);
        for (area, centroid) in &parts {
            let before = passed.clamp(0.25, 0.75);
            passed += area / total;
            mean += 2.0 * (passed.clamp(0.25, 0.75) - before) * centroid[axis];
        }
        mean
    }))
}

/// The sine of the authalic latitude. The series leaves out terms below 1e-11.
fn authalic_sine(latitude: f64) -> f64 {
    let zone = |s: f64| {
        let e = ECCENTRICITY_SQUARED * s * s;
        s * (1.0 + e * (2.0 / 3.0 + e * (3.0 / 5.0 + e * (4.0 / 7.0 + e * (5.0 / 9.0)))))
    };
    zone(latitude.clamp(-90.0, 90.0).to_radians().sin()) / zone(1.0)
}
