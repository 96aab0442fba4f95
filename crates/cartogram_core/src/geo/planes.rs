//! Chooses an equal-area plane for a map, and projects to it with proj4rs. Lengths are in metres.
//!
//! A point goes from WGS 84 to the authalic sphere, which has the ellipsoid's areas, and from there
//! to the plane. That way Mollweide's projection, which has only a spherical form, is exact too.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::unwrap::OVERHANG;
use crate::base::geometry::{Bounds, DVec2, area_and_centroid};
use crate::base::{Error, Result};
use crate::input::{Map, Projection};

/// The radius of the sphere with the area of the WGS 84 ellipsoid.
const RADIUS: f64 = 6_371_007.180_918_475;
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
/// A map wider or taller than this, in degrees, is more than an azimuthal plane shows well.
const GLOBAL: DVec2 = DVec2::new(200.0, 140.0);
/// A map that goes round the globe beyond this latitude is of a pole.
const POLAR_LATITUDE: f64 = 45.0;
/// A cone suits a map that spans more degrees of longitude than this, is this many times as wide as
/// it is tall, and has its middle this far from the equator. Such are the USA, Canada and Russia.
const CONE_LEAST_WIDTH: f64 = 40.0;
const CONE_LEAST_ASPECT: f64 = 1.3;
const CONE_LEAST_LATITUDE: f64 = 20.0;
/// A cone whose parallels' sines have a smaller mean is a cylinder, and its formulas lose their digits.
const FLATTEST_CONE: f64 = 1e-3;
/// The cosine of the latitude at which a cylinder of the world has true shapes: about 37°.
const WORLD_CYLINDER_COSINE: f64 = 0.8;
/// Nearer a pole than this cosine, a cylinder would be a needle.
const LEAST_CYLINDER_COSINE: f64 = 0.05;
/// A point that comes back farther off than this many metres was not on the globe.
const ROUND_TRIP: f64 = 1.0;

#[derive(Debug)]
pub(crate) struct Plane {
    /// The box around the map, in degrees.
    pub extent: Bounds,
    /// The central meridian, in degrees.
    longitude: f64,
    projection: Projection,
    sphere: AuthalicSphere,
    plane: Proj,
    /// The nearest that a PROJ string comes to it.
    definition: String,
}

/// A parallel that is straight on a plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parallel {
    pub y: f64,
    /// From the central meridian to the opposite one.
    pub half_length: f64,
    /// Of its latitude on the sphere.
    pub sine: f64,
}

impl Plane {
    /// The plane that was `chosen`, or else the usual one for a map of this extent.
    pub fn for_extent(extent: Bounds, map: &Map, chosen: Option<Projection>) -> Result<Self> {
        let sphere = AuthalicSphere::new()?;
        let is_global = extent.size().cmpgt(GLOBAL).any();
        let (centre, projection) =
            if is_polar(extent) && chosen.is_none_or(|chosen| chosen == Projection::Azimuthal) {
                (DVec2::new(0.0, 90f64.copysign(extent.centre().y)), Projection::Azimuthal)
            } else if is_global {
                (extent.centre(), chosen.unwrap_or(Projection::EqualEarth))
            } else {
                let centre = middle_of_the_land(map).clamp(extent.min, extent.max);
                let usual = if suits_a_cone(extent, centre) {
                    Projection::Albers
                } else {
                    Projection::Azimuthal
                };
                (centre, chosen.unwrap_or(usual))
            };

        let origin = sphere.latitude(centre.y);
        // A cone's standard parallels lie a sixth of the way in from the map's edges.
        let parallels = [-1.0, 1.0].map(|side| extent.centre().y + side * extent.size().y / 3.0);
        let [south, north] = parallels.map(|parallel| sphere.latitude(parallel));
        let is_flat_cone = south.sin().midpoint(north.sin()).abs() <= FLATTEST_CONE;
        let projection = match projection {
            Projection::Albers if is_flat_cone => Projection::Cylindrical,
            other => other,
        };
        let cosine =
            if is_global { WORLD_CYLINDER_COSINE } else { origin.cos().max(LEAST_CYLINDER_COSINE) };
        let [origin, south, north] = [origin, south, north].map(f64::to_degrees);
        let parameters = match projection {
            Projection::EqualEarth => "eqearth".to_owned(),
            Projection::Mollweide => "moll".to_owned(),
            Projection::Azimuthal => format!("laea +lat_0={origin}"),
            Projection::Albers => format!("aea +lat_0={origin} +lat_1={south} +lat_2={north}"),
            Projection::Cylindrical => format!("cea +k_0={cosine}"),
        };
        // `+over` lets a polygon jut out past the seam, where it would otherwise wrap round.
        let plane = define(&format!("+proj={parameters} +R={RADIUS} +over"))?;
        // PROJ has no word for the way through the sphere. Its own forms on the ellipsoid are the
        // same for Equal Earth and the cylinder, and differ by about a thousandth for the next two.
        let on_the_ellipsoid = match projection {
            Projection::Azimuthal => format!("laea +lat_0={} +datum=WGS84", centre.y),
            Projection::Albers => {
                format!(
                    "aea +lat_0={} +lat_1={} +lat_2={} +datum=WGS84",
                    centre.y, parallels[0], parallels[1]
                )
            }
            Projection::EqualEarth => "eqearth +datum=WGS84".to_owned(),
            Projection::Cylindrical => {
                format!("cea +k_0={} +datum=WGS84", cosine * RADIUS / EQUATORIAL_RADIUS)
            }
            Projection::Mollweide => format!("moll +R={RADIUS}"),
        };
        let definition = format!("+proj={on_the_ellipsoid} +lon_0={} +units=m +type=crs", centre.x);
        Ok(Self { extent, longitude: centre.x, projection, sphere, plane, definition })
    }

    /// As a PROJ string, for other programs.
    pub fn definition(&self) -> &str {
        &self.definition
    }

    /// Whether a point lies within half a turn of the central meridian, where no other has its place.
    pub fn is_within_one_turn(&self, degrees: DVec2) -> bool {
        (degrees.x - self.longitude).abs() <= 180.0
    }

    pub fn name(&self) -> &'static str {
        match self.projection {
            Projection::Azimuthal => "Lambert azimuthal equal-area",
            Projection::Albers => "Albers equal-area conic",
            Projection::EqualEarth => "Equal Earth",
            Projection::Mollweide => "Mollweide",
            Projection::Cylindrical => "cylindrical equal-area",
        }
    }

    /// The same place, with a longitude within half a turn of the middle of the map.
    pub fn nearest_turn(&self, degrees: DVec2) -> DVec2 {
        degrees + DVec2::X * 360.0 * ((self.extent.centre().x - degrees.x) / 360.0).round()
    }

    pub fn project(&self, degrees: DVec2) -> DVec2 {
        let longitude = (degrees.x - self.longitude).to_radians();
        let latitude = self.sphere.latitude(degrees.y);
        // Only the point opposite an azimuthal plane's centre has no place. It is the whole rim.
        let on_the_rim = (0.0, -2.0 * RADIUS);
        transform_xy(&self.sphere.geographic, &self.plane, longitude, latitude)
            .unwrap_or(on_the_rim)
            .into()
    }

    /// From the south pole to the north pole, so many steps apart. `None` unless parallels are straight here.
    pub fn parallels(&self, steps: u16) -> Option<Vec<Parallel>> {
        if matches!(self.projection, Projection::Azimuthal | Projection::Albers) {
            return None;
        }
        let parallel = |step: u16| {
            let degrees = 180.0 * f64::from(step) / f64::from(steps) - 90.0;
            let quarter_turn = self.project(DVec2::new(self.longitude + 90.0, degrees));
            let sine = self.sphere.latitude(degrees).sin();
            Parallel { y: quarter_turn.y, half_length: 2.0 * quarter_turn.x, sine }
        };
        Some((0..=steps).map(parallel).collect())
    }

    /// The central meridian, in degrees.
    pub fn longitude(&self) -> f64 {
        self.longitude
    }

    /// `None` for a point that is off the globe.
    pub fn unproject(&self, point: DVec2) -> Option<DVec2> {
        // proj4rs ignores `+over` when it inverts Mollweide's, where x is in proportion to the longitude.
        let narrowing = if self.projection == Projection::Mollweide { 2.0 } else { 1.0 };
        let (longitude, latitude) =
            transform_xy(&self.plane, &self.sphere.geographic, point.x / narrowing, point.y)
                .ok()?;
        let from_centre = longitude.to_degrees() * narrowing;
        let degrees =
            DVec2::new(self.longitude + from_centre, self.sphere.geodetic_degrees(latitude)?);
        let comes_back = self.project(degrees).distance(point) < ROUND_TRIP;
        (comes_back && from_centre.abs() <= 180.0 + OVERHANG).then_some(degrees)
    }
}

/// Converts latitudes between WGS 84 and its authalic sphere. The height on an equal-area cylinder
/// around the ellipsoid is in proportion to the sine of the latitude on that sphere.
#[derive(Debug)]
struct AuthalicSphere {
    /// Longitude and latitude in radians. It names no datum, so proj4rs shifts nothing.
    geographic: Proj,
    cylinder: Proj,
    height_of_the_pole: f64,
}

impl AuthalicSphere {
    fn new() -> Result<Self> {
        let geographic = define(GEOGRAPHIC)?;
        let cylinder = define("+proj=cea +ellps=WGS84")?;
        let pole =
            transform_xy(&geographic, &cylinder, 0.0, 90f64.to_radians()).map_err(failure)?;
        Ok(Self { geographic, cylinder, height_of_the_pole: pole.1 })
    }

    /// The latitude on the sphere, in radians.
    fn latitude(&self, geodetic_degrees: f64) -> f64 {
        let geodetic = geodetic_degrees.clamp(-90.0, 90.0).to_radians();
        let height = transform_xy(&self.geographic, &self.cylinder, 0.0, geodetic)
            .map_or(f64::NAN, |point| point.1);
        (height / self.height_of_the_pole).clamp(-1.0, 1.0).asin()
    }

    fn geodetic_degrees(&self, latitude: f64) -> Option<f64> {
        // Rounding must not take a pole past the cylinder's end.
        let height = latitude.sin() * self.height_of_the_pole * (1.0 - 2.0 * f64::EPSILON);
        let (_, geodetic) = transform_xy(&self.cylinder, &self.geographic, 0.0, height).ok()?;
        Some(geodetic.to_degrees())
    }
}

const GEOGRAPHIC: &str = "+proj=longlat +ellps=WGS84";

fn define(definition: &str) -> Result<Proj> {
    Proj::from_proj_string(definition).map_err(failure)
}

fn failure(cause: proj4rs::errors::Error) -> Error {
    Error::input(
        format!("the map cannot be projected: {cause}"),
        "Project it yourself, to an equal-area plane.",
    )
}

fn is_polar(extent: Bounds) -> bool {
    extent.size().x > GLOBAL.x && (extent.min.y > POLAR_LATITUDE || extent.max.y < -POLAR_LATITUDE)
}

fn suits_a_cone(extent: Bounds, centre: DVec2) -> bool {
    let size = extent.size();
    let true_width = size.x * centre.y.to_radians().cos();
    let is_wide = size.x > CONE_LEAST_WIDTH && true_width > CONE_LEAST_ASPECT * size.y;
    let is_in_one_hemisphere = extent.min.y * extent.max.y > 0.0;
    is_wide && is_in_one_hemisphere && centre.y.abs() > CONE_LEAST_LATITUDE
}

/// The mean of the middle half of the land, on each axis. North is then up where most of the map
/// is, whatever far parts stretch its extent.
fn middle_of_the_land(map: &Map) -> DVec2 {
    let mut parts = Vec::new();
    for polygon in map.polygons() {
        let (square_degrees, centroid) = area_and_centroid(&polygon[..1]);
        // The floors give a flat part, or one at a pole, some weight.
        let area = square_degrees.abs().max(1e-30) * centroid.y.to_radians().cos().max(1e-6);
        parts.push((centroid, area));
    }
    let along =
        |axis: usize| parts.iter().map(|(centroid, area)| (centroid[axis], *area)).collect();
    DVec2::new(interquartile_mean(along(0)), interquartile_mean(along(1)))
}

/// Takes pairs of a value and its weight.
fn interquartile_mean(mut weighted: Vec<(f64, f64)>) -> f64 {
    let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
    weighted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut passed = 0.0f64;
    let mut mean = 0.0;
    for (value, weight) in weighted {
        let before = passed.clamp(0.25, 0.75);
        passed += weight / total;
        mean += 2.0 * (passed.clamp(0.25, 0.75) - before) * value;
    }
    mean
}
