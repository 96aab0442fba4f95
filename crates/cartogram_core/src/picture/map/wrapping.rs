//! Wraps a map of the world on a sphere, with its areas.
//!
//! The map's projection keeps areas, and so does its inverse. But a cartogram may outgrow the outline of
//! the world. It is then shrunk until it fits, which changes every area by the same factor.

use std::f64::consts::PI;

use glam::{Vec2, Vec3};

use super::PosedMap;
use crate::base::geometry::DVec2;
use crate::base::{Error, Result, Setting};
use crate::geo::Parallel;

/// With a parallel every quarter of a degree, areas between two are true to a thousandth, up to 80°.
const PARALLELS: u16 = 720;
/// A cartogram stays below the latitude with this sine, which is 80°. Nearer a pole it would be pinched.
const HIGHEST_SINE: f64 = 0.985;
/// It leaves this share of each parallel free, since its coasts are known only roughly.
const MARGIN: f64 = 0.01;
/// So many halvings find how far to shrink it, to well under a pixel.
const HALVINGS: u32 = 16;

/// The way from local units to a sphere.
pub struct GlobeWrap {
    parallels: Vec<Parallel>,
    /// The central meridian, in radians.
    longitude: f64,
    /// The least that any whole cartogram has needed so far. Keeping to it, the globe does not breathe.
    least_scale: f64,
    /// Where the local origin lies on the plane, and the length of a local unit there, both after shrinking.
    origin: DVec2,
    unit: f64,
}

impl GlobeWrap {
    /// Fails unless the map is in degrees, and on a plane whose parallels are straight.
    pub fn new(posed: &PosedMap) -> Result<Self> {
        let plane = posed.frame.dataset().origin.plane_layout.main.as_ref();
        let Some((plane, parallels)) = plane.and_then(|one| Some((one, one.parallels(PARALLELS)?)))
        else {
            let remedy = message![
                "Use a map in degrees. For a part of the world, add ",
                Setting::Projection.set_to("equal-earth"),
                "."
            ];
            return Err(Error::input("this map cannot be wrapped on a globe", remedy));
        };
        let longitude = plane.longitude().to_radians();
        let mut wrap =
            Self { parallels, longitude, least_scale: 1.0, origin: DVec2::ZERO, unit: 1.0 };
        wrap.fit(posed);
        Ok(wrap)
    }

    /// Makes room for the map as it is now. The plain map stays as it is on the Earth.
    pub fn fit(&mut self, posed: &PosedMap) {
        let geometry = &posed.resolved.geometry;
        let on_the_plane = |local: Vec2| DVec2::from(geometry.to_plane(local));
        let coasts = geometry.edges_in(&geometry.extent.coasts, posed.nearer_era());
        let points = coasts.flat_map(|coast| &coast.points).map(|point| point.at(&posed.nodes));
        let points = points.chain(posed.anchors.iter().copied()).map(on_the_plane);
        let needed = points.fold(self.least_scale, |scale, point| self.largest_scale(point, scale));
        if posed.morphed == 1.0 {
            self.least_scale = needed;
        }
        let scale = 1.0 + (needed - 1.0) * f64::from(posed.morphed);
        self.origin = on_the_plane(Vec2::ZERO) * scale;
        self.unit = on_the_plane(Vec2::X).x * scale - self.origin.x;
    }

    /// The largest scale up to `most` at which a point of the plane lies on the globe.
    fn largest_scale(&self, point: DVec2, most: f64) -> f64 {
        let fits = |scale: f64| {
            let parallel = self.parallel_at(point.y * scale);
            parallel.sine.abs() <= HIGHEST_SINE
                && point.x.abs() * scale <= (1.0 - MARGIN) * parallel.half_length
        };
        if fits(most) {
            return most;
        }
        let [mut fitting, mut too_large] = [0.0, most];
        for _ in 0..HALVINGS {
            let middle = f64::midpoint(fitting, too_large);
            *if fits(middle) { &mut fitting } else { &mut too_large } = middle;
        }
        fitting
    }

    /// Beyond a pole, it is that pole's.
    fn parallel_at(&self, y: f64) -> Parallel {
        let above =
            self.parallels.partition_point(|one| one.y < y).clamp(1, self.parallels.len() - 1);
        let [south, north] = [self.parallels[above - 1], self.parallels[above]];
        let along = ((y - south.y) / (north.y - south.y)).clamp(0.0, 1.0);
        Parallel {
            y,
            half_length: south.half_length + (north.half_length - south.half_length) * along,
            sine: south.sine + (north.sine - south.sine) * along,
        }
    }

    /// Where a local point lies on the sphere of radius 1. North is +Y, and the meridian of Greenwich faces +Z.
    pub fn direction(&self, local: Vec2) -> Vec3 {
        let point = self.origin + local.as_dvec2() * self.unit;
        let Parallel { half_length, sine, .. } = self.parallel_at(point.y);
        // In Mollweide's projection a pole has no length.
        let longitude = self.longitude + PI * point.x / half_length.max(1.0);
        let (east, ahead) = (longitude as f32).sin_cos();
        let cosine = (1.0 - sine * sine).max(0.0).sqrt() as f32;
        Vec3::new(cosine * east, sine as f32, cosine * ahead)
    }
}
